"""Every plan of a table at market value."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.analyses.restating import deficits, ranges
from pensionlens.analyses.restating.assumptions import (
    DEFAULT_ABO_RATIO,
    EstimateAssumptions,
    RestateAssumptions,
)
from pensionlens.analyses.restating.timing import Timing, infer_timing
from pensionlens.core import findings
from pensionlens.core.arrays import Dates, Floats, first_known
from pensionlens.core.codes import restating as codes
from pensionlens.core.frames import floats
from pensionlens.methods.curves.market import Market, RowCurves
from pensionlens.methods.curves.rates import discount_factors
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.curves.zero import Curve
from pensionlens.methods.health import market as health_market
from pensionlens.methods.restating.market_value import Method, at_own_rates, on_curves
from pensionlens.methods.restating.ranges import timing_margin
from pensionlens.methods.restating.rebuild import TIMES
from pensionlens.plans import checks, missing
from pensionlens.plans.table import PlanTable, as_reported, is_rolled, months_rolled, reported_dates
from pensionlens.quantities import derived, with_derived
from pensionlens.quantities.plan import IDENTITY, IDS
from pensionlens.quantities.restated import ADDITIONAL, RESTATED

_SHORTEST_LONG_CURVE = 15  # years
_ORDER = (  # of the released columns; any others follow
    *("total_liability", "assets", "net_liability", "funded_ratio", "discount_rate", "duration", "convexity"),
    *("sensitivity_basis", "curve_date", "market_rate", "market_liability", "abo_ratio"),
    *("accrued_market_liability", "unfunded_market_liability", "market_funded_ratio", *ADDITIONAL),
    *("employer_contributions", "true_annual_cost", "file", "row"),
)


@dataclass(frozen=True)
class Basis:
    """A basis says how to restate. `abo_ratio` is for pension rows that give none; None is the default."""

    market: Market
    method: Method = "cashflow"
    abo_ratio: float | None = None
    assumptions: RestateAssumptions = field(default_factory=RestateAssumptions)
    abo_model: Mapping[str, object] = field(default_factory=dict)  # its assumptions, for the provenance
    estimates: EstimateAssumptions = field(default_factory=EstimateAssumptions)

    @property
    def pension_ratio(self) -> float:
        """Moody's makes no adjustment for benefits not yet earned, so by its method the default is 1."""
        return self.abo_ratio or (1.0 if self.method == "moodys" else DEFAULT_ABO_RATIO)

    @property
    def borrowing_options(self) -> dict[str, Any]:
        """Of `estimates`, only this assumption applies when nothing is rolled forward."""
        return self.estimates.model_dump(include={"borrow_years"})


@dataclass(frozen=True)
class Valuation:
    """`valued`, `timing` and `curves` line up with `table.rows`."""

    basis: Basis
    table: PlanTable
    valued: pd.DataFrame
    timing: Timing
    curves: RowCurves
    # By flat rate and row, for ABO ratios that move with the rate; NaN for the others.
    abo_ratios_at: Callable[[pd.DataFrame, Floats], Floats] | None = None

    @cached_property
    def missing_plans(self) -> pd.DataFrame:
        """List the plans that the totals lack. Treat the frame as read-only."""
        return missing.missing_plans(self.table)

    def payments(self, rows: slice = slice(None)) -> Payments:
        """Rebuild the payments. For a health plan, give the part that is earned at its market rate."""
        stream, health = self.timing.payments(rows), self.timing.health
        ours, which = health.among(np.arange(*rows.indices(len(self.valued))))
        if ours.any():
            plans = health.plans[which]
            rate = health_market.on_curves(plans, self.curves[rows][ours].discount_factors(stream.times)).rate
            stream.amounts[ours] = plans.outline().earned(rate)
        return stream

    def on_days(self, days: Dates) -> Floats:
        """Value each liability on the curve of another day, or as NaN where there is none."""
        curves = self.basis.market.on_each(days)
        if not curves.found.any():
            return np.full(len(days), np.nan)
        any_curve = replace(curves, index=np.maximum(curves.index, 0))
        return np.where(curves.found, _value_on_curves(self.basis.method, self.timing, any_curve)[0], np.nan)

    def at_rates(self, rates: Floats) -> tuple[Floats, Floats]:
        """Value each liability at its own flat rate. Also give the ratio that moves a health plan's cost."""
        timing, cost_ratio = self.timing, np.full(len(rates), np.nan)
        values = at_own_rates(self.basis.method, timing.note, timing.tilts, rates)
        if self.basis.method == "cashflow":
            rows = timing.health.rows
            factors = discount_factors(rates[rows, None], TIMES)
            values[rows], _, cost_ratio[rows] = health_market.on_curves(timing.health.plans, factors)
        return values, cost_ratio


def with_curves(table: PlanTable, market: Market) -> tuple[PlanTable, RowCurves]:
    """Find the curve of each row's own date, and exclude a row that has none."""
    if market.day is not None:
        market.on(market.day)  # a --curve-date with no curve is the option's fault, not a row's
    curves = market.on_each(table.rows["measurement_date"].to_numpy())
    table = table.exclude(~curves.found, codes.NO_CURVE, why=curves.problems)
    return table.with_findings(short_curve_findings(curves.curves)), curves[curves.found]


def short_curve_findings(curves: Iterable[Curve]) -> pd.DataFrame:
    """Warn if a curve ends before most payments fall."""
    end = min((curve.maturities[-1] for curve in curves if len(curve.rates) > 1), default=np.inf)
    return findings.once(codes.SHORT_CURVE, years=end) if end < _SHORTEST_LONG_CURVE else findings.combine()


def derive_market_figures(
    rows: pd.DataFrame,
    basis: Basis,
    market_liability: Floats,
    market_rate: Floats,
    abo_ratio: Floats | float = np.nan,
    cost_ratio: Floats | float = np.nan,
) -> dict[str, Floats]:
    """Derive every figure that follows from the market liability, which may have a row for each rate."""
    figures = {name: floats(rows, name) for name in ("total_liability", "assets", "employer_contributions")}
    figures |= {"market_liability": market_liability, "market_rate": market_rate}
    figures["abo_ratio"] = first_known(abo_ratio, abo_ratios(rows, basis.pension_ratio))
    accrued = derived(figures, "accrued_market_liability")
    figures |= deficits.additional_contributions(rows, market_rate, accrued, basis.assumptions, cost_ratio)
    for name in ("net_liability", "funded_ratio", *(each.name for each in RESTATED if each.formula)):
        figures[name] = derived(figures, name)
    return figures


def value_plans(table: PlanTable, basis: Basis) -> Valuation:
    """Value at market rates the rows that have a curve."""
    table, curves = with_curves(table, basis.market)
    rows = table.require_rows().rows
    timing = infer_timing(rows, basis.assumptions.entry_age, basis.estimates.borrow_years)
    market_liability, market_rate, cost_ratio = _value_on_curves(basis.method, timing, curves)
    valued = rows[[*IDENTITY, "discount_rate", "file", "row", *IDS]].assign(
        duration=timing.note.duration,
        convexity=timing.note.convexity,
        sensitivity_basis=timing.basis,
        curve_date=curves.days,
        **derive_market_figures(rows, basis, market_liability, market_rate, cost_ratio=cost_ratio),
        timing_margin=timing_margin(market_liability, timing.note.base, timing.margin_constant),
    )
    valued = valued[list(dict.fromkeys([*IDENTITY, *_ORDER, *valued]))]
    found = [timing.findings, checks.check_rows(rows), deficits.deficit_findings(rows)]
    if basis.pension_ratio != 1:
        earned_only = (rows["cost_method"] == "unit_credit") & (rows["kind"] == "pension")
        found.append(findings.about(rows, codes.ABO_RATIO_DOUBTFUL, earned_only & rows["abo_ratio"].isna()))
    if basis.method == "taylor":
        past = timing.note.convexity * (market_rate - timing.note.rate) > timing.note.duration
        found.append(findings.about(rows, codes.TAYLOR_OUT_OF_RANGE, past))
    valuation = Valuation(basis, table.with_findings(*found).with_reported_years(), valued, timing, curves)
    valued = valued.join(_last_reported_figures(valuation)) if is_rolled(rows) else valued
    return replace(valuation, valued=valued.assign(**ranges.range_columns(valued, valued, np.asarray)))


def _last_reported_figures(valuation: Valuation) -> pd.DataFrame:
    """Give the last reported figures, to stand beside those that were rolled forward."""
    rows, days = valuation.table.rows, reported_dates(valuation.table.rows)
    liability, assets = as_reported(rows, "total_liability"), as_reported(rows, "assets")
    earned = floats(valuation.valued, "abo_ratio") * liability / floats(rows, "total_liability")
    last = {
        "figures_basis": np.where(rows["last_reported_date"].isna(), "reported", "estimate").astype(object),
        "months_rolled": months_rolled(rows),
        "last_reported_year": as_reported(rows, "fiscal_year"),
        "last_reported_date": days,
        "last_reported_liability": liability,
        "last_reported_assets": assets,
        "last_market_debt": earned * valuation.on_days(days) - assets,
    }
    return with_derived(pd.DataFrame(last, rows.index), "last_reported_debt")


def _value_on_curves(method: Method, timing: Timing, curves: RowCurves) -> Floats:
    """Return market liabilities, their flat rates, and health plans' market over stated service cost."""
    figures = np.array([*on_curves(method, timing.note, timing.tilts, curves), np.nan * timing.term])
    if method == "cashflow":
        health = timing.health
        health_factors = curves[health.rows].discount_factors(TIMES)
        figures[:, health.rows] = health_market.on_curves(health.plans, health_factors)
    return figures


def abo_ratios(rows: pd.DataFrame, option: float | None) -> Floats:
    """The default is a fact about pensions, so retiree health keeps its whole liability."""
    default = np.where(rows["kind"] == "opeb", 1.0, option or DEFAULT_ABO_RATIO)
    return first_known(floats(rows, "abo_ratio"), default)
