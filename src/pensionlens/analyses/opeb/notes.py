"""The result of `opeb` for GASB 75 notes: each row of a plan table as an entry age plan."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pensionlens.analyses.opeb.assumptions import OpebAssumptions
from pensionlens.analyses.opeb.cost import note_costs
from pensionlens.analyses.opeb.summary import TABLES, summary_facts
from pensionlens.analyses.restating.health import FIT_TOLERANCE, SENSITIVITY_COLUMNS, Health
from pensionlens.analyses.restating.summary import headline_year
from pensionlens.analyses.restating.timing import infer_timing
from pensionlens.analyses.restating.valuation import with_curves
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, first_known, ratio
from pensionlens.core.codes import opeb as codes
from pensionlens.core.frames import floats, whole
from pensionlens.core.result import Analysis, Tables
from pensionlens.methods.curves.market import Market
from pensionlens.methods.curves.rates import discount_factors
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.health import market as at_market
from pensionlens.methods.health.entry_age import growth_change, trend_growth
from pensionlens.methods.restating.rebuild import TIMES
from pensionlens.methods.restating.sensitivity import POINT
from pensionlens.plans import checks
from pensionlens.plans.missing import summarize_never_counted
from pensionlens.plans.selection import in_year
from pensionlens.plans.table import PlanTable

_WIDEST_MISS = 0.12  # a sensitivity that is further out is not one, and widens the range no more
_SHOWN = {
    "liabilities": "basis value lowest_value highest_value rate duration all_benefits_value service_cost",
    "payments": "year projection_year retired active payment accrued",
    "fit": "discount_rate trend_change reported fitted miss",
    "trend": "trend_change stated_value stated_change market_value market_change pass_through",
    "calibration": "parameter value meaning",
}
_TITLES = {
    "liabilities": "Retiree health benefits earned so far (value), and a year's new accruals (service_cost)",
    "payments": "Payments to today's members, future service included; year 1 follows the measurement date",
}
_MEANINGS = {
    "cost_from_65": "A retiree's cost from age 65, over that just before; 0 if cover ends there",
    "retirement_age": "The age at which 15% of employees retire in a year",
    "retiree_weight": "Retirees, over the number that steady hiring would leave",
    "retiree_age_tilt": "How much that multiple grows with each year of age",
    "hiring_growth": "The yearly growth of hiring in the past",
    "years_closed": "Years since new employees were last covered; below 0 if they still are",
    "entry_age_spread": "The years of age over which hiring falls to 37% of that at 23",
    "turnover_multiple": "Multiplies the rates of leaving, which fall from 9.5% to 1.5% with age",
    "age_at_death": "The most common age at death",
    "extra_trend": "Added to each year's trend, which falls from 6.5% to 4% in 12 years",
    "pass_through_down": "The share of a fall in the trend that reaches the payments",
    "pass_through_up": "The share of a rise that does",
    "benefit_ratio": "The fitted first payment over the one that is used: the reported one, grown by 5%",
    "service_cost_ratio": "The fitted service cost over the reported one",
}


@dataclass(frozen=True)
class _Basis:
    """The plans are valued on this basis. Arrays have a row for each plan."""

    basis: str
    rate: Floats
    factors: Floats
    earned: Floats
    cost_ratio: Floats | float = 1.0
    margin: Floats | float = np.nan

    def value(self, payments: Floats) -> Floats:
        return np.asarray((payments * self.factors).sum(axis=1))


def first_years(rows: pd.DataFrame) -> Floats:
    """Find the year before a projection's first: the measurement date's, which a fiscal year may lag."""
    measured = rows["measurement_date"].dt.year.to_numpy(dtype=np.float64)
    return first_known(measured, floats(rows, "fiscal_year"))


def value_notes(
    table: PlanTable, market: Market | None, trend_changes: Sequence[float], given: OpebAssumptions
) -> Analysis:
    table = table.exclude(table.rows["kind"] != "opeb", codes.NOT_RETIREE_HEALTH)
    factors, day = None, None
    if market is not None:
        table, curves = with_curves(table, market)
        factors = curves.discount_factors(TIMES)
        day = curves.curves[curves.index[0]].day if len(curves.index) == 1 else None
    rows = table.require_rows().rows
    if given.state_share and len(rows) > 1:
        raise codes.SHARE_OF_SEVERAL_PLANS()
    timing = infer_timing(rows)
    health, who = timing.health, rows[["plan", "fiscal_year", "state", "sponsor", *findings.IDS]]
    retired, active, bases = _project_payments(health, factors)
    liabilities = [
        _liabilities(health, each, retired + active, given.state_share) | {"sensitivity_basis": timing.basis}
        for each in bases
    ]
    table = table.with_findings(timing.findings, checks.check_rows(rows), missing_figures(rows, health))
    values = _stack(who, liabilities)
    tables = Tables(
        liabilities=values,
        payments=lambda: _payments(who, first_years(rows), retired, active, bases[0].earned),
        fit=_stack(who, _fit(rows, health)).dropna(subset="reported").reset_index(drop=True),
        trend=_stack(who, _trend(health, bases, trend_changes)),
        calibration=_stack(who, _calibration(health)),
        cost=note_costs(values, floats(rows, "assets"), health.given.first_payment, given),
        excluded=table.excluded,
        findings=table.findings,
    )
    year = headline_year(rows)  # Fiscal years are never added together.
    of_year, trend = (tables[name][in_year(tables[name], year)] for name in ("liabilities", "trend"))
    misses = health.worst(*SENSITIVITY_COLUMNS)  # NaN for a plan with no sensitivities
    facts = summary_facts(of_year, trend, tables["cost"], given) | {
        "plan": rows["plan"].iloc[0] if len(rows) == 1 else None,
        "year": year,
        "counts": table.counts,
        "missing": summarize_never_counted(table),
        "market": market,
        "day": day,
        "misses": {
            "limit": FIT_TOLERANCE,
            "fair": (misses <= FIT_TOLERANCE).sum(),
            "largest_fair": misses[misses <= FIT_TOLERANCE].max(initial=1e-4),
            "large": (misses > FIT_TOLERANCE).sum(),
            "unknown": np.isnan(misses).sum(),
        },
    }
    named = ["plan", *(["fiscal_year"] if rows["plan"].duplicated().any() else [])] if len(rows) > 1 else []
    layouts = {name: replace(TABLES[name], headline=named + shown.split()) for name, shown in _SHOWN.items()}
    layouts |= {name: replace(layouts[name], title=title) for name, title in _TITLES.items()}
    # Edition 1 took one note and had no such sheet. Several notes have always had it before the findings.
    layouts["excluded"] = replace(TABLES["excluded"], edition=2 if table.counts["read"] == 1 else 1)
    return Analysis(tables, facts, layouts=layouts)


def _project_payments(health: Health, factors: Floats | None) -> tuple[Floats, Floats, list[_Basis]]:
    """Return the payments to retirees and to employees, and the stated basis followed by any market one."""
    plans, stated = health.plans, health.given.rate
    retired, active, earned, market_earned = np.empty((4, len(stated), len(TIMES)))
    bases = [_Basis("stated", stated, discount_factors(stated[:, None], TIMES), earned)]
    if factors is not None:
        _, rate, cost_ratio = at_market.on_curves(plans, factors)
        misses = np.nan_to_num(health.worst("lower", "higher")).clip(max=_WIDEST_MISS)
        margin = np.empty(len(rate))
        bases.append(_Basis("market", rate, factors, market_earned, cost_ratio, margin))
    for rows, block in plans.blocks():
        outline = block.outline()
        retired[rows], active[rows] = outline.retired, outline.active
        for each in bases:
            each.earned[rows] = outline.earned(each.rate[rows])
        if factors is not None:
            margin[rows] = at_market.margin(block, factors[rows], rate[rows], misses[rows])
    return retired, active, bases


def _by_plan(who: pd.DataFrame, columns: Mapping[str, object]) -> pd.DataFrame:
    """Make a table from arrays of plans by lines, with each plan's lines together."""
    arrays = np.broadcast_arrays(*map(np.asarray, columns.values()))
    table = pd.DataFrame({name: values.ravel() for name, values in zip(columns, arrays, strict=True)})
    return table.join(who.iloc[np.repeat(np.arange(len(who)), arrays[0].shape[1])].reset_index(drop=True))


def _stack(who: pd.DataFrame, each_line: Iterable[dict[str, object]]) -> pd.DataFrame:
    """Make such a table from lines that each hold one figure for all plans, or one for each."""
    lines = list(each_line)
    columns = {name: [np.broadcast_to(np.asarray(x[name]), len(who)) for x in lines] for name in lines[0]}
    return _by_plan(who, {name: np.stack(values, axis=1) for name, values in columns.items()})


def _payments(
    who: pd.DataFrame, start: Floats, retired: Floats, active: Floats, earned: Floats
) -> pd.DataFrame:
    years = np.arange(1, len(TIMES) + 1)
    columns = {"year": years, "projection_year": start[:, None] + years, "retired": retired, "active": active}
    table = _by_plan(who, columns | {"payment": retired + active, "accrued": earned, "time": TIMES})
    return table.assign(projection_year=whole(floats(table, "projection_year")))


def _liabilities(health: Health, on: _Basis, payments: Floats, share: float | None) -> dict[str, object]:
    value = on.value(on.earned)
    return {
        "group": "all",
        "basis": on.basis,
        "value": value,
        "rate": on.rate,
        "duration": Payments(TIMES, on.earned).macaulay_duration(on.rate),
        "accrued_value": value,
        "statewide_value": value / (share or np.nan),
        "lowest_value": value * np.exp(-on.margin),
        "highest_value": value * np.exp(on.margin),
        "all_benefits_value": on.value(payments),
        "service_cost": health.given.service_cost * on.cost_ratio,
    }


def _fit(rows: pd.DataFrame, health: Health) -> Iterator[dict[str, object]]:
    given = health.given
    moves = {"lower": (-1, 0), "higher": (1, 0), "trend_down": (0, -1), "trend_up": (0, 1)}
    for figure, (rate_move, trend_move) in {"liability": (0, 0), **moves}.items():
        reported, rate = getattr(given, figure), (given.rate + rate_move * POINT).round(12)
        following = {"lower": given.liability, "liability": given.higher}.get(figure, np.nan)
        fall = ratio(reported, following)
        yield {
            "row": floats(rows, "row").astype(np.int64),
            "discount_rate": rate,
            "figure": "total",
            "reported": reported,
            "fitted": getattr(health.repriced, figure),
            "miss": health.miss(figure),
            "duration": np.log(np.where(fall > 0, fall, np.nan)) / np.log1p(POINT / (1 + rate)),
            "trend_change": trend_move * POINT,
        }


def _trend(health: Health, bases: list[_Basis], changes: Sequence[float]) -> Iterator[dict[str, object]]:
    """The pass-through is that which gives the nearest reported figure exactly, and 1 if there is none."""
    notes = health.plans.notes
    down = growth_change(bases[0].earned, notes.rate, notes.trend_down) / -POINT
    up = growth_change(bases[0].earned, notes.rate, notes.trend_up) / POINT
    for change in sorted({0.0, *changes}):
        passed = first_known(up, down, 1.0) if change > 0 else first_known(down, up, 1.0)
        line: dict[str, object] = {"trend_change": change}
        line |= {f"{basis}_{what}": np.nan for basis in ("stated", "market") for what in ("value", "change")}
        for on in bases:
            value = on.value(on.earned * trend_growth(passed * change))
            line |= {f"{on.basis}_value": value, f"{on.basis}_change": value / on.value(on.earned) - 1}
        yield line | {"pass_through": passed if change else np.nan}


def _calibration(health: Health) -> Iterator[dict[str, object]]:
    values = health.plans.traits._asdict() | {
        "benefit_ratio": ratio(health.repriced.first_payment, health.given.first_payment),
        "service_cost_ratio": ratio(health.repriced.service_cost, health.given.service_cost),
    }
    return ({"parameter": name, "value": values[name], "meaning": text} for name, text in _MEANINGS.items())


def missing_figures(rows: pd.DataFrame, health: Health) -> pd.DataFrame:
    no_trend = np.isnan(health.given.trend_down) & np.isnan(health.given.trend_up)
    no_payments, no_cost = rows["benefit_payments"].isna(), rows["service_cost"].isna()
    lacks = {
        codes.TREND_MISSING: no_trend,
        codes.PAYMENTS_MISSING: no_payments,
        codes.SERVICE_COST_MISSING: no_cost,
    }
    return findings.combine(findings.about(rows, kind, where) for kind, where in lacks.items())
