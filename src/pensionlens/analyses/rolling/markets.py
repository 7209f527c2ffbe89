"""The date to roll to, and what a fund earned in each month up to it."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.analyses.restating.assumptions import EstimateAssumptions
from pensionlens.core import findings
from pensionlens.core.arrays import Dates, Floats, Mask, first_known, nearest_month
from pensionlens.core.errors import InputError
from pensionlens.core.frames import floats
from pensionlens.methods.curves.market import MAX_GAP_DAYS, Market, Quotes, RowCurves
from pensionlens.methods.markets import returns as markets
from pensionlens.methods.markets.returns import MonthlyReturns, month_end

_WHOLE = 1.005  # shares are rounded


@dataclass(frozen=True)
class AsOf:
    """`quotes` give the return on bonds where `returns` lack it. No spread or tax is applied to them."""

    day: date
    returns: MonthlyReturns
    quotes: Quotes | None
    assumed: EstimateAssumptions
    short_of_today: bool = False  # today was asked for, and the files end earlier

    @property
    def month(self) -> np.datetime64:
        return np.datetime64(nearest_month(np.array([self.day], "datetime64[D]"))[0], "M")

    @property
    def options(self) -> dict[str, object]:
        """For the provenance."""
        return {"as_of": self.day.isoformat(), "market_returns": self.returns.description}

    def summarize(self, rows: pd.DataFrame) -> dict[str, Any]:
        """Give the narrative the returns and the asset mixes that these rows are rolled forward on."""
        own, by_mix = self.mix(rows)[2], "fund" not in self.returns.series
        return {
            "day": self.day,
            "short_of_today": self.short_of_today,
            "returns": self.returns.description,
            "own_mix": by_mix and own.any(),
            "usual_mix": by_mix and not own.all(),
            "stocks": self.assumed.stock_weight,
            "bonds": self.assumed.bond_weight,
        }

    def in_words(self, rows: pd.DataFrame) -> str:  # TRANSITIONAL
        from pensionlens.narrative import phrase

        return phrase("restate_phrases", "roll_forward", self.summarize(rows))

    def months(self, span: int) -> Dates:
        return np.asarray(self.month + np.arange(1 - span, 1))

    def days(self, span: int) -> Dates:
        """The start, and the end of each of the last `span` months, none of them after `day`."""
        return np.minimum(month_end(self.months(span + 1)), np.datetime64(self.day, "D"))

    def mix(self, rows: pd.DataFrame) -> tuple[Floats, Floats, Mask]:
        """Each fund's shares of stocks and of bonds, and whether they are its own, which track better."""
        stocks, bonds = floats(rows, "stock_share"), floats(rows, "bond_share")
        own = (stocks + bonds > 0) & (stocks + bonds <= _WHOLE) & (bonds >= 0) & self.takes_own_mix
        return (
            np.where(own, stocks, self.assumed.stock_weight),
            np.where(own, bonds, self.assumed.bond_weight),
            own,
        )

    @property
    def takes_own_mix(self) -> bool:
        return not self.assumed.model_fields_set & {"stock_weight", "bond_weight"}

    def fund_returns(self, rows: pd.DataFrame, span: int) -> tuple[Floats, pd.DataFrame]:
        """Each plan's in the last `span` months, NaN where there is none; and what stood in for a series."""
        months, given = self.months(span), self.returns
        if "fund" in given.series:
            return np.tile(given.of("fund", months), (len(rows), 1)), findings.combine()
        in_stocks, in_bonds = (share[:, None].astype(np.float64) for share in self.mix(rows)[:2])
        stocks, lagged = given.of("stocks", months), given.of("stocks", months - markets.LAG)
        bonds = given.of("bonds", months)
        if self.quotes is not None and np.isnan(bonds).any():
            bonds = first_known(bonds, markets.bond_returns(self._curves(span)))
        other = first_known(given.of("other", months), markets.other_returns(stocks, lagged))
        cash, used = given.of("cash", months), ~np.isnan(stocks)
        found = [
            _stand_in(
                months[used & np.isnan(bonds) & ~np.isnan(cash)] if in_bonds.any() else months[:0],
                "bonds_assumed",
                "bonds earn the return on cash, which misses what changes of rates did to their prices. Add "
                "a "
                "--curve that covers them.",
            ),
            _stand_in(
                months[used & np.isnan(lagged) & np.isnan(given.of("other", months))],
                "lag_assumed",
                "private assets follow the month's own return on stocks, not that of a quarter before. Start "
                "the returns three months earlier.",
            ),
        ]
        bonds = np.where(in_bonds > 0, first_known(bonds, cash), 0.0)
        return markets.fund_returns(stocks, bonds, other, in_stocks, in_bonds), findings.combine(found)

    def _curves(self, span: int) -> RowCurves:
        """A date late in a month stands for its end, whose curve is used once there is one."""
        assert self.quotes is not None
        ends, last = month_end(self.months(span + 1)), self.quotes.days
        return Market(self.quotes).on_each(ends if last is None or ends[-1] <= last[-1] else self.days(span))


def last_day(returns: MonthlyReturns, quotes: Quotes | None) -> tuple[date, str]:
    """The last date that can be had, and why."""
    end = date.fromisoformat(str(month_end(returns.months)[-1]))
    if quotes is not None and quotes.days is not None:
        last = quotes.days[-1:].astype("datetime64[D]")
        quoted = date.fromisoformat(
            str((month_end(last.astype("datetime64[M]")) if quotes.monthly else last)[0])
        )
        if (end - quoted).days > MAX_GAP_DAYS * (not quotes.monthly):
            return quoted, f"the curve ends on {quoted}"
    return end, f"the returns end with {end:%B %Y}"


def require_covered(as_of: AsOf, market: Market | None) -> None:
    """Refuse a date that the returns or the curve do not reach."""
    last, why = last_day(as_of.returns, as_of.quotes if market and market.day is None else None)
    days = np.array([as_of.day], "datetime64[D]")
    no_curve = market is not None and as_of.day > last and not market.on_each(days).found[0]
    if as_of.month > as_of.returns.months[-1] or no_curve:
        raise InputError(
            f"--as-of: {as_of.day} is too late, since {why}. The last date that can be had is {last}. "
            "Give that, --as-of today, or later files."
        )


def _stand_in(months: Dates, code: str, what: str) -> pd.DataFrame:
    if not len(months):
        return findings.combine()
    return findings.finding(
        code, "warning", f"In {len(months)} of the months from {months[0]} to {months[-1]}, {what}"
    )
