"""The tables of `opeb`, and the figures that its summary quotes of notes and of a valuation alike."""

from dataclasses import replace

import pandas as pd

from pensionlens.analyses.opeb.assumptions import OpebAssumptions
from pensionlens.analyses.opeb.cost import COST_LAYOUT
from pensionlens.core.result import Layout
from pensionlens.core.units import Unit
from pensionlens.plans.table import EXCLUDED_LAYOUT

TABLES = {
    "liabilities": Layout("Present value of retiree health benefits"),
    "payments": Layout("Rebuilt payments; year 1 is the first after the measurement date"),
    "fit": Layout("The report's values beside those of the rebuilt payments"),
    "trend": Layout("The value if medical costs grow faster or slower every year"),
    "calibration": Layout("Fitted parameters", units={"value": Unit.NUMBER}),
    "cost": COST_LAYOUT,
    "excluded": replace(EXCLUDED_LAYOUT, edition=2),
}


def summary_facts(
    liabilities: pd.DataFrame, trend: pd.DataFrame, cost: pd.DataFrame, given: OpebAssumptions
) -> dict[str, object]:
    """Sum one fiscal year's plans on the stated basis, and on the last: the market's, if there is one."""
    basis, figures = liabilities["basis"].iloc[-1], liabilities.select_dtypes("float")
    stated, last = (figures[liabilities["basis"] == name].sum(skipna=False) for name in ("stated", basis))
    by_trend = trend.groupby("trend_change")[f"{basis}_value"].sum()
    change = by_trend.index[-1] or by_trend.index[0]
    costs = cost[cost["basis"] == "stated"].dropna(subset="annual_cost")
    return given.model_dump(include={"state_share", "amortization_years"}) | {
        "plans": (liabilities["basis"] == "stated").sum(),
        "stated": stated,
        "stated_percent": stated["rate"] * 100,
        "last": last,
        "trend_change": change,
        "trend_value": by_trend[change],
        "cost": costs.iloc[0].to_dict() if len(costs) == 1 else None,
    }
