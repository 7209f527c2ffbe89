"""Quotes that cannot be yields, or hardly. The user hears of them only for the days that are used.

The bounds are ours. No day of the Fed's, Treasury's or the HQM curves in the tests passes them.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Mask
from pensionlens.core.codes import markets as codes
from pensionlens.core.errors import listed
from pensionlens.core.notices import Notice
from pensionlens.methods.curves.market import Quotes

LOWEST, HIGHEST = -0.10, 0.25
_PLACEHOLDERS = (-0.0999, -0.099, -0.09, -0.01, 0.0999, 0.09999)  # typed in percent, as -9.99 or -1
_NEAR_DAYS = 35
_MOST_FINDINGS = 20


def without_placeholders(quotes: Quotes) -> Quotes:
    """Drop the zeros, codes and impossible figures that stand where a quote is missing."""
    yields = quotes.yields
    missing = (yields < LOWEST) | (yields > HIGHEST)
    suspect = ((yields == 0) & (quotes.maturities > 0)) | np.isin(yields, _PLACEHOLDERS)
    if suspect.any():
        missing |= suspect & _out_of_line(quotes, np.where(missing | suspect, np.nan, yields))
    if not missing.any():
        return quotes
    sound = np.where(missing, np.nan, yields)
    kept = ~np.isnan(sound).all(axis=1)
    if not kept.any():
        raise codes.NO_RATES(file=quotes.file, coded=True)
    left_out = replace(quotes, yields=np.where(missing, yields, np.nan))
    days = None if quotes.days is None else quotes.days[kept]
    return replace(quotes, yields=sound[kept], days=days, left_out=left_out)


def check_served_quotes(quotes: Quotes) -> pd.DataFrame:
    """Check the days that `quotes` has served so far."""
    notices: list[Notice] = []
    for row, asked in sorted(quotes.served):
        notices += [*_check_placeholders(quotes, row, asked), *_check_neighbors(quotes, row)]
    notices = list(dict.fromkeys(notices))
    if len(notices) > _MOST_FINDINGS:
        notices[_MOST_FINDINGS:] = [codes.MORE_ODD_QUOTES(more=len(notices) - _MOST_FINDINGS)]
    if quotes.monthly and any(asked != _day(quotes, row) for row, asked in quotes.served):
        notices.append(codes.MONTHLY_CURVE())
    return findings.combine(findings.of_notice(each, file=quotes.file) for each in notices)


def _out_of_line(quotes: Quotes, sound: Floats) -> Mask:
    """Mark the quotes far from the nearest sound ones of their day or, if it has none, of other days."""
    yields, terms = quotes.yields, np.log(np.maximum(quotes.maturities, 0.01))

    def nearest(values: Floats) -> tuple[Floats, Floats]:
        frame = pd.DataFrame(values)
        return frame.ffill().to_numpy(), frame.bfill().to_numpy()

    def beyond(sides: tuple[Floats, Floats], zero_gap: Floats | float) -> Mask:
        low, high, gap = np.fmin(*sides), np.fmax(*sides), np.where(yields == 0, zero_gap, 0.015)
        return np.asarray((low - yields > gap) | ((yields != 0) & (yields - high > gap)))

    shorter, longer = (side.T for side in nearest(sound.T))
    span = nearest(np.where(np.isnan(sound), np.nan, terms).T)[1].T - terms
    # A curve may truly rise from zero, but does not fall to it.
    far = beyond((shorter, longer), np.where(np.isnan(shorter), 0.005 + 0.0075 * span, 0.0025))
    days = quotes.days
    if days is not None and len(days) > 1 and np.median(np.diff(days)).astype(int) < _NEAR_DAYS:
        far |= np.isnan(sound).all(axis=1, keepdims=True) & beyond(nearest(sound), 0.005)
        far |= far.any(axis=1, keepdims=True) & (np.nan_to_num(yields) == 0).all(axis=1, keepdims=True)
    return far


def _check_placeholders(quotes: Quotes, row: int, asked: date | None) -> Iterator[Notice]:
    """Report the placeholders of the day used, and of any later day that they kept from being used."""
    if (dropped := quotes.left_out) is None:
        return
    rows = [0]
    if dropped.days is not None and quotes.days is not None:
        used = quotes.days[row]
        # The newest day also serves whoever names no date, and would have had a later one.
        last = dropped.days[-1] if used == quotes.days[-1] else max(used, np.datetime64(asked))
        rows = np.flatnonzero((dropped.days >= used) & (dropped.days <= last)).tolist()
    for i in rows:
        if columns := np.flatnonzero(~np.isnan(dropped.yields[i])).tolist():
            named = listed((_quote(dropped, i, column) for column in columns), 4)
            yield codes.MISSING_QUOTE(day=_day(dropped, i), quotes=named)


def _check_neighbors(quotes: Quotes, row: int) -> Iterator[Notice]:
    """Report a quote far from both its neighbors, a leap between maturities, or a day unlike the next."""
    columns = np.flatnonzero(~np.isnan(quotes.yields[row]) & (quotes.maturities > 0))
    rates, terms = quotes.yields[row, columns], quotes.maturities[columns]
    day = _day(quotes, row)
    spikes = np.zeros(len(rates), dtype=bool)
    spikes[1:-1] = _apart(rates[1:-1], np.array([rates[:-2], rates[2:]]), 0.0125) & (terms[1:-1] >= 1)
    for i in np.flatnonzero(spikes):
        before, quote, after = (_quote(quotes, row, column) for column in columns[i - 1 : i + 2])
        yield codes.ODD_QUOTE(day=day, quote=quote, before=before, after=after)
    leaps = np.abs(np.diff(rates)) > 0.0125 + 0.015 * np.diff(np.log(terms))
    leaps |= (terms[:-1] >= 1) & (rates[:-1] > 0.005) & (rates[1:] < rates[:-1] / 4)
    for i in np.flatnonzero(leaps & ~spikes[:-1] & ~spikes[1:]):
        before, after = (_quote(quotes, row, column) for column in columns[i : i + 2])
        yield codes.CURVE_LEAPS(day=day, before=before, after=after)
    if quotes.days is not None and len(rates):
        around = [i for i in (row - 1, row + 1) if 0 <= i < len(quotes.days)]
        around = [i for i in around if abs(quotes.days[i] - quotes.days[row]).astype(int) < _NEAR_DAYS]
        if around and _apart(rates, quotes.yields[around][:, columns], 0.025).mean() > 0.5:
            others = " and ".join(str(_day(quotes, i)) for i in around)
            yield codes.ODD_DAY(day=day, quote=_quote(quotes, row, columns[-1]), others=others)


def _apart(rates: Floats, neighbors: Floats, gap: float) -> Mask:
    """Mark the rates that are beyond all `neighbors` by `gap`, or by a factor of four where rates are low."""
    low, high = neighbors.min(axis=0), neighbors.max(axis=0)
    below = (rates < low - gap) | ((low > 0.004) & (rates < low / 4))
    return np.asarray(below | (rates > high + gap) | ((rates > high + 0.0075) & (rates > 4 * high)))


def _day(quotes: Quotes, row: int) -> date | None:
    return None if quotes.days is None else quotes.days[row].item()


def _quote(quotes: Quotes, row: int, column: int) -> Notice:
    """Name a quote, as in '0.04% at 10 years'. A lone series has no term to name."""
    years, rate = quotes.maturities[column], quotes.yields[row, column]
    term = f"{years * 12:.3g} months" if years < 1 else "1 year" if years == 1 else f"{years:g} years"
    shown_term = term if len(quotes.maturities) > 1 else ""
    return codes.QUOTE(readable=not np.isinf(rate), percent=rate * 100, term=shown_term)
