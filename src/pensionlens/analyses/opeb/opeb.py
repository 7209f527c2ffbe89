"""The result of `opeb` for one valuation: the rebuilt payments, their values, and their fit."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from pensionlens.analyses.opeb import bounds
from pensionlens.analyses.opeb.assumptions import OpebAssumptions
from pensionlens.analyses.opeb.cost import valuation_cost
from pensionlens.analyses.opeb.disclosure import Disclosure, Reported
from pensionlens.analyses.opeb.streams import TIMES, Fit, Streams, misses
from pensionlens.analyses.opeb.summary import summary_facts
from pensionlens.analyses.opeb.trend import trend_table
from pensionlens.analyses.restating.health import FIT_TOLERANCE
from pensionlens.analyses.restating.valuation import short_curve_findings
from pensionlens.core import findings
from pensionlens.core.codes import opeb as codes
from pensionlens.core.frames import whole
from pensionlens.core.notices import Notice
from pensionlens.core.result import Analysis, Tables
from pensionlens.methods.curves.market import Market
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.curves.zero import Curve

_GROUPS = {"retired": "retired", "active": "active", "all": "total"}  # and the figure of each
_LIVE_TAIL = 0.05  # of the peak payment


def value_disclosure(
    disclosure: Disclosure,
    fit: Fit,
    market: Market | None,
    trend_changes: Sequence[float],
    given: OpebAssumptions,
) -> Analysis:
    curve = None if market is None else market.on(disclosure.measurement_date)
    streams, matches = fit.with_trend_change(0.0), _compare_values(disclosure, fit)
    liabilities = pd.DataFrame(_liabilities(disclosure, fit, curve, given.state_share))
    payments = _payments(disclosure, streams, fit.split)
    if not disclosure.accrued_only and not disclosure.of("accrued"):
        liabilities["accrued_value"] = payments["accrued"] = np.nan
    trend, trend_findings = trend_table(disclosure, fit, trend_changes, curve)
    found = [findings.of_notice(each, file=disclosure.file) for each in _check_fit(disclosure, fit, matches)]
    found += [short_curve_findings([curve] if curve else []), trend_findings]
    parameters = [(each.name, each.value, each.meaning) for each in fit.parameters]
    tables = Tables(
        liabilities=liabilities,
        payments=payments,
        fit=matches,
        trend=trend,
        calibration=pd.DataFrame(parameters, columns=["parameter", "value", "meaning"]),
        cost=valuation_cost(disclosure, liabilities, given),
        findings=findings.combine([bounds.find_contradictions(disclosure), fit.found, *found]),
    )
    facts = summary_facts(liabilities[liabilities["group"] == "all"], trend, tables["cost"], given) | {
        "plan": disclosure.plan,
        "market": market,
        "day": curve and curve.day,
        "accrued_only": disclosure.accrued_only,
        "reports_accrued": bool(disclosure.of("accrued")),
        "largest_miss": matches["miss"].abs().max(),
    }
    return Analysis(tables, facts)


def _liabilities(
    disclosure: Disclosure, fit: Fit, market: Curve | None, state_share: float | None
) -> Iterator[dict[str, object]]:
    streams = fit.with_trend_change(0.0)
    curves = {"stated": Curve.flat(disclosure.stated_rate)} | ({} if market is None else {"market": market})
    earned = {"retired": streams.retired, "active": streams.earned * streams.active}
    earned["all"] = streams.figure("accrued")
    for basis, curve in curves.items():
        for group in _GROUPS if fit.split else ["all"]:
            payments = Payments(TIMES, streams.figure(_GROUPS[group]))
            value = float(payments.value_on(curve))
            rate = float(curve.rates[0]) if len(curve.rates) == 1 else math.nan
            if value and math.isnan(rate):
                rate = float(payments.equivalent_rate(value))
            low = high = math.nan
            if basis == "market" and value and _GROUPS[group] in disclosure.stated:
                low, high = bounds.value_range(disclosure, _GROUPS[group], curve)
                # The fit may miss the report by more than its rounding. A NaN range stays so.
                low, high = float(np.minimum(low, value)), float(np.maximum(high, value))
            yield {
                "group": group,
                "basis": basis,
                "value": value,
                "rate": rate,
                "duration": float(payments.macaulay_duration(rate)) if value else math.nan,
                "accrued_value": float(Payments(TIMES, earned[group]).value_on(curve)),
                "statewide_value": value / (state_share or math.nan),
                "lowest_value": low,
                "highest_value": high,
            }


def _payments(disclosure: Disclosure, streams: Streams, split: bool) -> pd.DataFrame:
    return pd.DataFrame({"year": TIMES.astype(np.int64)}).assign(
        projection_year=whole(TIMES + (disclosure.fiscal_year or np.nan)),
        retired=streams.retired if split else np.nan,
        active=streams.active if split else np.nan,
        payment=streams.figure("total"),
        accrued=streams.figure("accrued"),
    )


def _compare_values(disclosure: Disclosure, fit: Fit) -> pd.DataFrame:
    streams, targets = fit.with_trend_change(0.0), disclosure.values
    reported = [(each.row, each.rate, each.figure, each.value) for each in targets]
    return pd.DataFrame(reported, columns=["row", "discount_rate", "figure", "reported"]).assign(
        fitted=[streams.value(each.figure, each.rate) for each in targets],
        miss=misses(streams, targets, disclosure.stated["total"]),
        duration=[_reported_duration(disclosure, each) for each in targets],
    )


def _reported_duration(disclosure: Disclosure, low: Reported) -> float:
    """The duration is ln(PV(i1) / PV(i2)) / ln((1 + i2) / (1 + i1)), where i2 is the next rate reported."""
    high = next((each for each in disclosure.of(low.figure) if each.rate > low.rate), None)
    if high is None or not high.value:
        return math.nan
    return math.log(low.value / high.value) / math.log((1 + high.rate) / (1 + low.rate))


def _check_fit(disclosure: Disclosure, fit: Fit, matches: pd.DataFrame) -> Iterator[Notice]:
    payments = fit.with_trend_change(0.0).figure("total")
    worst = matches.iloc[int(np.argmax(matches["miss"].abs()))]
    if abs(worst["miss"]) > FIT_TOLERANCE:
        yield codes.FIT_MISSED(figure=worst["figure"], worst_row=worst["row"], miss=worst["miss"])
    if (rates := len({each.rate for each in disclosure.values})) < 3:
        yield codes.TIMING_ASSUMED(rates=rates)
    elif fit.split and len(disclosure.rates_with("retired")) < 2:
        yield codes.SPLIT_ESTIMATED()
    if payments[-1] > _LIVE_TAIL * payments.max():
        yield codes.PAYMENTS_NEVER_END(year=len(TIMES), share=payments[-1] / payments.max())
