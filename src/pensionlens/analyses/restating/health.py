"""Retiree-health rows as entry age plans: the figures that each is fitted to, and those that it misses."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Ints, Mask, first_known, ratio
from pensionlens.core.codes import restating as codes
from pensionlens.core.frames import floats
from pensionlens.methods.health.note import BENEFIT_GROWTH, Fitted, Notes, fitted
from pensionlens.methods.restating.sensitivity import Sensitivity

FIT_TOLERANCE = 0.005
FIRST_YEAR = "first_year_payments"  # a column that only a lone valuation has
_MAX_SHARES = {"benefit_payments": 0.35, "service_cost": 1.5}  # of the liability
_UNUSUAL_RATIO = 2.5  # a benefit or a cost this many times more or less than the fitted one gets a warning
SENSITIVITY_COLUMNS = {  # each sensitivity's field of `Notes`, and the end of its columns' names
    "lower": "liability_minus_1",
    "higher": "liability_plus_1",
    "trend_down": "trend_minus_1",
    "trend_up": "trend_plus_1",
}


@dataclass(frozen=True)
class Health:
    """`given`, `plans` and `repriced` have an element for each of `rows`, which are positions in a table."""

    rows: Ints
    given: Notes  # as printed, whether or not it was believed
    plans: Fitted
    repriced: Notes
    findings: pd.DataFrame

    def among(self, rows: Ints) -> tuple[Mask, Ints]:
        """Mark which of these positions in the table are health plans, and give their positions here."""
        ours = np.isin(rows, self.rows)
        return ours, np.searchsorted(self.rows, rows[ours])

    def miss(self, figure: str) -> Floats:
        """Return fitted / reported - 1 for the liability, or one of `SENSITIVITY_COLUMNS`."""
        reported = getattr(self.given, figure)
        return ratio(getattr(self.repriced, figure), reported) - 1

    def worst(self, *figures: str) -> Floats:
        """Return each plan's largest miss among these, or NaN if it gives none of them."""
        return np.asarray(np.fmax.reduce(np.abs([self.miss(figure) for figure in figures])))


def sensitivity_totals(plans: pd.DataFrame, moved: str) -> Floats:
    """Return a sensitivity as given: the total liability, or the net liability plus assets."""
    from_net = floats(plans, f"net_{moved}") + floats(plans, "assets")
    return first_known(floats(plans, f"total_{moved}"), from_net)


def fit_health_plans(table: pd.DataFrame, chosen: Mask, has_term: Mask, typical: Sensitivity) -> Health:
    """Fit the `chosen` rows. Sensitivities to the rate count only where they give a term.

    A row with nothing else to go on takes the slope of `typical`.
    """
    plans, has_term, typical = table[chosen], has_term[chosen], typical[chosen]
    liability = typical.base
    flows = {name: floats(plans, name) for name in _MAX_SHARES}
    absurd = {name: values > _MAX_SHARES[name] * liability for name, values in flows.items()}
    paid, cost = (np.where(absurd[name], np.nan, values) for name, values in flows.items())
    first = first_known(floats(plans.reindex(columns=[FIRST_YEAR]), FIRST_YEAR), paid * (1 + BENEFIT_GROWTH))
    moved = {figure: sensitivity_totals(plans, name) for figure, name in SENSITIVITY_COLUMNS.items()}
    given = Notes(liability, typical.rate, **moved, first_payment=first, service_cost=cost, bent=has_term)
    down, up = given.trend_down / liability, given.trend_up / liability
    disordered = (down > 1 + 1e-9) | (up < 1 - 1e-9) | (down < 0.5) | (up > 2)
    believed = given.without(np.isnan(given.lower + given.higher), disordered)
    bare = np.isnan([first, believed.trend_down, believed.trend_up]).all(axis=0)
    without_term = np.where(bare, [typical.lower, typical.higher], np.nan)
    lower, higher = np.where(has_term, [given.lower, given.higher], without_term)
    fit = fitted(replace(believed, lower=lower, higher=higher))
    health = Health(np.flatnonzero(chosen), given, fit, fit.repriced(), findings.combine())
    if not len(plans):
        return health
    found = [*_report_misses(plans, health, has_term, disordered), *_report_flows(plans, health, absurd)]
    return replace(health, findings=findings.combine(found))


def _report_misses(
    plans: pd.DataFrame, health: Health, has_term: Mask, disordered: Mask
) -> Iterator[pd.DataFrame]:
    """Warn of each sensitivity that the fit misses, under the column that the user filled in."""
    for figure, moved in SENSITIVITY_COLUMNS.items():
        of_trend, miss = figure.startswith("trend"), health.miss(figure)
        kind = codes.TREND_MISSED if of_trend else codes.FIT_MISSED
        column = np.where(plans[f"total_{moved}"].notna(), f"total_{moved}", f"net_{moved}")
        values = {"given": getattr(health.given, figure), "fitted": getattr(health.repriced, figure)}
        off = (np.abs(miss) > FIT_TOLERANCE) & (of_trend | has_term)
        unused = of_trend & disordered
        yield findings.about(plans, kind, off, miss=miss, unused=unused, column=column, **values)


def _report_flows(plans: pd.DataFrame, health: Health, absurd: dict[str, Mask]) -> Iterator[pd.DataFrame]:
    for (column, most), figure in zip(_MAX_SHARES.items(), ("first_payment", "service_cost"), strict=True):
        yield findings.about(plans, codes.FLOW_TOO_LARGE, absurd[column], most=most, column=column)
        ours, theirs = getattr(health.repriced, figure), getattr(health.given, figure)
        limit = _UNUSUAL_RATIO * np.minimum(ours, theirs) + 0.005 * health.given.liability
        odd = np.maximum(ours, theirs) > limit
        yield findings.about(plans, codes.FLOW_UNUSUAL, odd, expected=ours, column=column)
