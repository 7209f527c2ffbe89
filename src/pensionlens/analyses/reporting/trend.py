"""Totals over the years for one set of plans, so that a change in coverage does not pass for a trend."""

import pandas as pd

from pensionlens.analyses.restating import grouping
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.core.result import Layout
from pensionlens.plans.groups import Groups
from pensionlens.plans.table import PlanTable

LEAST_COVERAGE = 2 / 3  # of the last year's liability
_COLUMNS = (
    *("fiscal_year", "plans", "coverage", "net_liability", "unfunded_market_liability"),
    *("funded_ratio", "market_funded_ratio", "discount_rate", "market_rate"),
)
TREND_LAYOUT = Layout("The same plans in every year", _COLUMNS)


def yearly_totals(valuation: Valuation, last: int | None) -> pd.DataFrame:
    """Total a constant set of plans in each year up to `last`. Without an earlier year, there is no row.

    coverage = liability of the constant set / liability of all plans valued in that year
    """
    history = valuation.table.rows
    rows = history.iloc[:0] if last is None else _constant_set(history, last)
    if rows["fiscal_year"].nunique() < 2:
        return pd.DataFrame(columns=[*_COLUMNS, "total_liability", "assets"])
    as_one = Groups.of(PlanTable.of(rows), "total")
    table = grouping.combine_by_group(valuation.valued.loc[rows.index], as_one)
    everything = history.groupby("fiscal_year")["total_liability"].sum()
    table["coverage"] = table["total_liability"] / table["fiscal_year"].map(everything)
    return table[[*_COLUMNS, "total_liability", "assets"]]


def _constant_set(history: pd.DataFrame, last: int) -> pd.DataFrame:
    """Take each earlier year in turn, unless the plans that have it too hold too little of the liability.

    If that leaves no earlier year, take the one that keeps the most.
    """
    present = {year: set(ids) for year, ids in history.groupby("fiscal_year")["plan_uid"]}
    weights = history[history["fiscal_year"].isin([last])].set_index("plan_uid")["total_liability"]
    earlier = sorted((year for year in history["fiscal_year"].dropna().unique() if year < last), reverse=True)

    def liability_share(plans: set[str]) -> float:
        return float(weights[weights.index.isin(plans)].sum() / weights.sum())

    years, plans = [last], present[last]
    for year in earlier:
        if liability_share(plans & present[year]) >= LEAST_COVERAGE:
            years, plans = [*years, year], plans & present[year]
    if len(years) == 1 and earlier:
        best = max(earlier, key=lambda year: liability_share(present[year]))
        years, plans = [last, best], plans & present[best]
    return history[history["fiscal_year"].isin(years) & history["plan_uid"].isin(plans)]
