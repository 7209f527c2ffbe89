"""The figures that the narrative quotes about a change in the debt."""

from typing import Any

import pandas as pd

_MOST_NAMED = 3
_MUCH = 0.25  # of the change
_SLIGHT = 0.02  # of the largest cause


def summarize_change(causes: pd.DataFrame, summary: pd.DataFrame, rows: pd.DataFrame) -> dict[str, Any]:
    """Total the change over all groups, and pick out the largest causes at market rates."""
    total = summary.groupby("basis").sum(numeric_only=True)
    amounts = causes[causes["basis"] == "market"].groupby("cause", sort=False)["amount"].sum()
    named = amounts.drop(["discount_rate", "coverage", "unexplained"])
    much, slight = _MUCH * total["change"].abs()["market"], max(_SLIGHT * amounts.abs().max(), 0.5)
    return {
        **{name: summary[name].iloc[0] for name in ("from_year", "to_year")},
        **{basis: total.loc[basis].to_dict() for basis in ("market", "reported")},
        "plans": rows["plan_uid"].nunique(),
        "plan": rows["plan"].iloc[-1],
        "raising": named[named > slight].nlargest(_MOST_NAMED).to_dict(),
        "lowering": named[named < -slight].nsmallest(_MOST_NAMED).to_dict(),
        "top_raising": named[named > 0.5].nlargest(1).to_dict(),
        "top_lowering": named[named < -0.5].nsmallest(1).to_dict(),
        "coverage": amounts["coverage"],
        "much_is_missing": abs(amounts["coverage"]) > max(much, 0.5),
        "much_is_unexplained": abs(amounts["unexplained"]) > max(much, 0.5 * named.abs().max()),
    }
