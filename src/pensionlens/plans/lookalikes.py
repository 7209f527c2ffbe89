"""Two plans of one sponsor that may be one: a system listed whole, and its main part beside it."""

import pandas as pd

from pensionlens.core import findings
from pensionlens.plans.sponsors import sponsors

_CLOSE, _STEADY, _FEWEST_YEARS = 0.95, 0.015, 4


def lookalikes(record: pd.DataFrame) -> pd.DataFrame:
    """A warning for each plan whose liability is a steady 95% or more of another's.

    It must be so in every year that the two share. Figures cannot prove it, so both plans still count.
    """
    rows = record[record["total_liability"] > 0].dropna(subset="fiscal_year")
    rows = rows.assign(who=sponsors(rows)["key"]).drop_duplicates(["plan_key", "fiscal_year"])
    rows = rows.sort_values(["who", "kind", "fiscal_year", "total_liability"])
    above = rows.groupby(["who", "kind", "fiscal_year"])[["plan_key", "total_liability"]].shift(-1)
    close = rows["total_liability"] >= _CLOSE * above["total_liability"]
    seen = rows[close].groupby(["plan_key", above["plan_key"][close].rename("other")]).size()
    found = []
    for part, whole in seen.index[seen >= _FEWEST_YEARS]:
        small, large = (rows[rows["plan_key"] == key].set_index("fiscal_year") for key in (part, whole))
        share = (small["total_liability"] / large["total_liability"]).dropna()
        if share.min() >= _CLOSE and share.max() - share.min() <= _STEADY:
            message = (
                f"{small['plan'].iloc[-1]} may be part of {large['plan'].iloc[-1]}, and counted twice: its "
                f"liability is about {share.mean():.0%} of that one's in every year. If so, delete its rows."
            )
            found.append(findings.finding("possible_duplicate", "warning", message, column="plan"))
    return findings.combine(found)
