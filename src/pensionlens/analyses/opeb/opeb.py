"""The result of `opeb`: the rebuilt payments, their values, and how well they match the report."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from pensionlens.analyses.opeb import bounds, cost
from pensionlens.analyses.opeb.assumptions import OpebAssumptions
from pensionlens.analyses.opeb.disclosure import Disclosure, Reported
from pensionlens.analyses.opeb.streams import TIMES, Fit, Streams, misses
from pensionlens.analyses.opeb.trend import trend_table
from pensionlens.analyses.restating.health import FAIR_MISS
from pensionlens.analyses.restating.valuation import short_curves
from pensionlens.core import findings
from pensionlens.core.result import Layout, Result, Tables
from pensionlens.core.units import Unit, counted, money
from pensionlens.methods.curves.market import Market
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.curves.zero import Curve

_GROUPS = {"retired": "retired", "active": "active", "all": "total"}  # and the figure of each
_LIVE_TAIL = 0.05  # of the peak payment
LAYOUTS = {
    "liabilities": Layout("Present value of retiree health benefits"),
    "payments": Layout("Rebuilt payments; year 1 is the first after the measurement date"),
    "fit": Layout("The report's values beside those of the rebuilt payments"),
    "trend": Layout("The value if medical costs grow faster or slower every year"),
    "calibration": Layout("Fitted parameters", units={"value": Unit.NUMBER}),
}


@dataclass(frozen=True)
class _Valuation:
    disclosure: Disclosure
    fit: Fit
    streams: Streams
    curve: Curve | None
    state_share: float | None

    @property
    def has_accrued(self) -> bool:
        return self.disclosure.accrued_only or bool(self.disclosure.of("accrued"))


def valued(
    disclosure: Disclosure,
    fit: Fit,
    market: Market | None,
    trend_changes: Sequence[float],
    given: OpebAssumptions,
) -> Result:
    curve = None if market is None else market.on(disclosure.measurement_date)
    job = _Valuation(disclosure, fit, fit.under_trend(0.0), curve, given.state_share)
    liabilities, matches = pd.DataFrame(_liabilities(job)), _matches(job)
    trend, trend_findings = trend_table(disclosure, fit, trend_changes, curve)
    doubts = [
        findings.finding(code, severity, message, file=disclosure.file)
        for code, severity, message in _doubts(job, matches)
    ]
    doubts.append(short_curves([curve] if curve else []))
    tables = Tables(
        liabilities=liabilities,
        payments=_payments(job),
        fit=matches,
        trend=trend,
        calibration=pd.DataFrame(
            [(each.name, each.value, each.meaning) for each in fit.parameters],
            columns=["parameter", "value", "meaning"],
        ),
        cost=cost.of_valuation(disclosure, liabilities, given),
        findings=findings.combine([bounds.impossibility(disclosure), fit.found, *doubts, trend_findings]),
    )
    *answer, basis = _summary(job, tables, market)
    summary = [*answer, *cost.in_words(tables["cost"], given), basis]
    return Result(tables, LAYOUTS | {"cost": cost.COST_LAYOUT}, summary)


def _liabilities(job: _Valuation) -> Iterator[dict[str, object]]:
    stated_rate = job.disclosure.stated_rate
    curves = {"stated": Curve.flat(stated_rate)} | ({} if job.curve is None else {"market": job.curve})
    earned = {
        "retired": job.streams.retired,
        "active": job.streams.earned * job.streams.active,
        "all": job.streams.figure("accrued"),
    }
    for basis, curve in curves.items():
        for group in _GROUPS if job.fit.split else ["all"]:
            payments = Payments(TIMES, job.streams.figure(_GROUPS[group]))
            value, accrued = (
                float(payments.value_on(curve)),
                float(Payments(TIMES, earned[group]).value_on(curve)),
            )
            rate = float(curve.rates[0]) if len(curve.rates) == 1 else math.nan
            if value and math.isnan(rate):
                rate = float(payments.equivalent_rate(value))
            low = high = math.nan
            if basis == "market" and value and _GROUPS[group] in job.disclosure.stated:
                low, high = bounds.value_range(job.disclosure, _GROUPS[group], curve)
                # The fit may miss the report by more than its rounding. A NaN range stays so.
                low, high = float(np.minimum(low, value)), float(np.maximum(high, value))
            yield {
                "group": group,
                "basis": basis,
                "value": value,
                "rate": rate,
                "duration": float(payments.macaulay_duration(rate)) if value else math.nan,
                "accrued_value": accrued if job.has_accrued else math.nan,
                "statewide_value": value / (job.state_share or math.nan),
                "lowest_value": low,
                "highest_value": high,
            }


def _payments(job: _Valuation) -> pd.DataFrame:
    years, first = TIMES.astype(np.int64), job.disclosure.fiscal_year
    return pd.DataFrame(
        {
            "year": years,
            "projection_year": pd.array(
                [None] * len(years) if first is None else first + years, dtype="Int64"
            ),
            "retired": job.streams.retired if job.fit.split else np.nan,
            "active": job.streams.active if job.fit.split else np.nan,
            "payment": job.streams.figure("total"),
            "accrued": job.streams.figure("accrued") if job.has_accrued else np.nan,
        }
    )


def _matches(job: _Valuation) -> pd.DataFrame:
    targets = job.disclosure.values
    return pd.DataFrame(
        {
            "row": [each.row for each in targets],
            "discount_rate": [each.rate for each in targets],
            "figure": [each.figure for each in targets],
            "reported": [each.value for each in targets],
            "fitted": [job.streams.value(each.figure, each.rate) for each in targets],
            "miss": misses(job.streams, targets, job.disclosure.stated["total"]),
            "duration": [_reported_duration(job.disclosure, each) for each in targets],
        }
    )


def _reported_duration(disclosure: Disclosure, low: Reported) -> float:
    """ln(PV(i1) / PV(i2)) / ln((1 + i2) / (1 + i1)), with i2 the next higher rate reported."""
    high = next((each for each in disclosure.of(low.figure) if each.rate > low.rate), None)
    if high is None or not high.value:
        return math.nan
    return math.log(low.value / high.value) / math.log((1 + high.rate) / (1 + low.rate))


def _doubts(job: _Valuation, matches: pd.DataFrame) -> Iterator[tuple[str, findings.Severity, str]]:
    disclosure, payments = job.disclosure, job.streams.figure("total")
    worst = matches.iloc[int(np.argmax(matches["miss"].abs()))]
    if abs(worst["miss"]) > FAIR_MISS:
        yield (
            "fit_missed",
            "warning",
            f"The rebuilt payments miss {worst['figure']} in row {worst['row']} by {worst['miss']:+.1%}, and "
            "a market value is no closer than that. --table fit lists every miss.",
        )
    rates = len({each.rate for each in disclosure.values})
    if rates < 3:
        yield (
            "timing_assumed",
            "warning",
            f"Values at {counted(rates, 'rate')} leave the timing of the payments "
            f"{'partly' if rates > 1 else 'wholly'} assumed. Add rows for the values at a discount rate one "
            "point lower and one point higher, which GASB 75 notes print.",
        )
    elif job.fit.split and len(disclosure.rates_with("retired")) < 2:
        yield (
            "split_estimated",
            "note",
            "Retired and active are not given at two rates, so each group's timing is partly assumed. "
            "Their sum is on firmer ground than the split.",
        )
    if payments[-1] > _LIVE_TAIL * payments.max():
        yield (
            "payments_never_end",
            "warning",
            f"Year {len(TIMES)} still pays {payments[-1] / payments.max():.0%} of the peak, when today's "
            "members have died. Check the values and first_year_payments.",
        )


def _summary(job: _Valuation, tables: Tables, market: Market | None) -> Iterator[str]:
    disclosure, liabilities = job.disclosure, tables["liabilities"]
    stated, last = (liabilities[liabilities["group"] == "all"].iloc[i] for i in (0, -1))
    whose = f"{disclosure.plan}. " if disclosure.plan else ""
    what = "Benefits earned so far" if disclosure.accrued_only else "Benefits to today's members"
    answer = f"{whose}{what} are worth {money(stated['value'])} at the stated {stated['rate'] * 100:.6g}%"
    answer += f" and {money(last['value'])} at market rates" if market else ""
    if disclosure.of("accrued"):
        answer += f", of which {money(last['accrued_value'])} is for service to date"
    yield f"{answer}. No assets are deducted."
    if job.state_share:
        yield f"At {job.state_share:.1%} of its state, that is {money(last['statewide_value'])} statewide."
    trend = tables["trend"].iloc[-1 if tables["trend"]["trend_change"].max() > 0 else 0]
    if change := trend["trend_change"]:
        value = money(trend[f"{last['basis']}_value"])
        yield f"With {change:+.2%} on every year's medical trend, the {last['basis']} value is {value}."
    closeness = f"The payments match the report to within {tables['fit']['miss'].abs().max():.2%}."
    if not math.isnan(last["lowest_value"]):
        low, high = money(last["lowest_value"]), money(last["highest_value"])
        closeness += f" Any that match its present values are worth {low} to {high} at market rates."
    yield closeness
    yield market_basis(market, job.curve.day if job.curve else None)


def market_basis(market: Market | None, day: date | None) -> str:
    if market is None:
        return "For a market value, add --curve FILE or a flat --rate."
    return f"Market basis: {market.description}{f', on {day}' if day and not market.day else ''}."
