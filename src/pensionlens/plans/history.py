"""What a plan's earlier years say about its next one. No row is informed by a later year."""

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, first_known
from pensionlens.core.frames import floats
from pensionlens.plans.contributions import employer_paid
from pensionlens.plans.table import PlanTable

USUAL_BENEFIT_GROWTH = 0.045
_OWN_WEIGHT, _FASTEST = 0.75, 0.12  # fitted to Public Plans Database plans with an even ppd_id
_SMALLEST_POOL = 10


def years_before(rows: pd.DataFrame, values: Floats, lags: tuple[int, ...] = (1, 2, 3)) -> Floats:
    """Look up each plan's `values` that many fiscal years earlier, as (lag, row); NaN where it has none."""
    keys = pd.factorize(rows["plan_uid"])[0] * 1e4 + floats(rows, "fiscal_year")
    order = np.argsort(keys)
    wanted = keys - np.array(lags)[:, None]
    found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.where(keys[found] == wanted, values[found], np.nan)


def benefit_trend(rows: pd.DataFrame) -> Floats:
    """Measure the yearly growth of benefits paid over the last three years, or as many as there are."""
    paid = floats(rows, "benefit_payments")
    paid = np.where(paid > 0, paid, np.nan)
    growth = (paid / years_before(rows, paid)) ** (1 / np.array([[1], [2], [3]])) - 1
    return first_known(*growth[::-1])


def fill_benefit_growth(table: PlanTable) -> PlanTable:
    """Pensions that give no `benefit_growth` get 0.75 clip(g, 0, 12%) + 0.25 * 4.5%.

    g is the plan's `benefit_trend`; or else the median of that fiscal year's, if ten plans have one; or
    else 4.5%. `benefit_growth_basis` says which. What an earlier run filled in stays, unless it was no
    trend of the plan's own and there now is one.
    """
    rows = table.rows
    pension, given = (rows["kind"] != "opeb").to_numpy(), floats(rows, "benefit_growth")
    own = np.where(pension, benefit_trend(rows), np.nan)
    peers = pd.Series(own).groupby(floats(rows, "fiscal_year"), dropna=False)
    pooled = np.where(peers.transform("count") >= _SMALLEST_POOL, peers.transform("median"), np.nan)
    trend = np.clip(first_known(own, pooled, np.full(len(rows), USUAL_BENEFIT_GROWTH)), 0, _FASTEST)
    rule = np.round(_OWN_WEIGHT * trend + (1 - _OWN_WEIGHT) * USUAL_BENEFIT_GROWTH, 6)
    label = rows["benefit_growth_basis"].to_numpy(dtype=object)
    kept = ~np.isnan(given) & (np.isnan(own) | ((label != "pooled") & (label != "default")))
    cases = [kept & (label != ""), kept, ~pension, ~np.isnan(own), ~np.isnan(pooled)]
    basis = np.select(cases, [label, "own", "", "history", "pooled"], "default")
    return table.assign(
        benefit_growth=np.where(kept | ~pension, given, rule),
        benefit_growth_basis=pd.Series(basis, rows.index, rows["benefit_growth_basis"].dtype),
    )


def fill_one_off_contributions(table: PlanTable) -> PlanTable:
    """Where no `one_off_contribution` is given, a large contribution that leaps is taken to hold one.

    Large is over 3% of the liability. A leap is to 1.5 times the year before's and 1.25 times what was
    required, or to twice the year before's if that is unknown. The part above both is the one-off. Most such
    leaps fell back the next year in the plans that `fill_benefit_growth` was fitted to, and few others did.
    """
    rows = table.rows
    paid, required = employer_paid(rows), floats(rows, "required_contribution")
    before = first_known(*years_before(rows, paid))
    leap = np.where(required > 0, (paid > 1.5 * before) & (paid > 1.25 * required), paid > 2 * before)
    leap &= paid > 0.03 * floats(rows, "total_liability")
    found = np.where(leap & (rows["kind"] != "opeb"), np.round(paid - np.fmax(before, required)), np.nan)
    return table.assign(one_off_contribution=first_known(floats(rows, "one_off_contribution"), found))


def fill_service_cost_rates(table: PlanTable) -> PlanTable:
    """A year's service cost is measured as the year opens, so at the discount rate of the year before.

    It matters most where a blended rate came or went: the cost may then be off by half.
    """
    rows = table.rows
    reported = np.where(rows["liability_basis"] == "funding", np.nan, floats(rows, "discount_rate"))
    before = np.where(rows["service_cost"].isna(), np.nan, years_before(rows, reported, (1,))[0])
    return table.assign(service_cost_rate=first_known(floats(rows, "service_cost_rate"), before))
