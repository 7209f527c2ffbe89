"""The figures behind the report's answer, and behind what it says that its totals leave out."""

from typing import Any

import pandas as pd

from pensionlens.analyses.restating.ranks import MAX_MISSING_SHARE
from pensionlens.analyses.restating.summary import summarize_debt
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.plans.missing import MAX_REPORTING_LAG_YEARS
from pensionlens.plans.selection import in_year
from pensionlens.plans.table import CONTRIBUTIONS

_EXTRA = "additional_contribution_market"
_FLOWS = ("service_cost", "assets_begin", *CONTRIBUTIONS)


def answer_facts(rows: pd.DataFrame, valuation: Valuation, year: int | None) -> dict[str, Any]:
    """Collect what a reader must know before quoting the totals of `rows`, the valued rows of `year`."""
    table, debt = valuation.table, summarize_debt(valuation, year)
    lost = valuation.missing_plans["plan_uid"][in_year(valuation.missing_plans, year)]
    with_flows = rows[rows[_EXTRA].notna()]
    doubted = table.findings[table.findings["code"].isin(["units_doubtful", "possible_duplicate"])]
    doubted = rows.loc[doubted.index.intersection(rows.index, sort=False)].drop_duplicates("plan_uid")
    return debt | {
        "names": rows.sort_values("total_liability", ascending=False)["plan"].tolist(),
        "one_discount_rate": rows["discount_rate"].nunique() == 1,
        "one_market_rate": rows["market_rate"].round(10).nunique() == 1,
        "much_is_missing": debt["missing"] and debt["missing"]["share"] > MAX_MISSING_SHARE,
        "some_too_old": table.left_out["plan_uid"][table.left_out["code"] == "too_old"].isin(lost).any(),
        "with_flows": len(with_flows),
        "extra": with_flows[_EXTRA].sum(),
        "extra_fitted": with_flows[f"{_EXTRA}_fitted"].sum(),
        "contributions": with_flows["all_contributions"].sum(),
        "flows_needed": [name for name in _FLOWS if rows[name].isna().all()] or _FLOWS,
        "size_in_doubt": [name for name in doubted["plan"] if name],
        "only_in_other_years": len(set(table.rows["plan_uid"]) - {*rows["plan_uid"], *lost}),
        "reporting_lag": MAX_REPORTING_LAG_YEARS,
        "on_funding_basis": int((rows["liability_basis"] == "funding").sum()),
        "both_kinds": rows["kind"].nunique() > 1,
    }
