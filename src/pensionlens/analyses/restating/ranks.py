"""Ranks that missing data cannot win."""

import numpy as np
import pandas as pd

from pensionlens.core.frames import whole
from pensionlens.core.units import counted, money, portion
from pensionlens.plans.groups import LACKING

MOST_MISSING = 0.10  # of a government's liability; with more, it has no rank
REVENUE_MEASURES = ("unfunded_to_own_revenue", "unfunded_to_total_revenue")
RANKS = ("rank", "rank_of", "revenue_rank", "revenue_rank_of", "revenue_measure", "rank_reason")
_NEARLY_AS_MANY = 0.8  # own revenue is preferred, unless it would rank fewer than this share of the other


def ranks(rows: pd.DataFrame, among: list[str]) -> pd.DataFrame:
    """`RANKS` for summed `rows` that say what they lack. Rivals are those alike in the columns `among`.

    First place is the worst: the lowest market funded ratio, or the most market debt for its revenue. All
    rivals are set against one kind of revenue. Ties share the earlier place.
    """
    rivals = rows.groupby(among, dropna=False).ngroup()
    complete = ~(rows["missing_share"] > MOST_MISSING * (1 + 1e-12)) & (rows["plans"] > 0)
    figures = rows.reindex(columns=["market_funded_ratio", *REVENUE_MEASURES]).where(complete, axis=0)
    own, total = (figures[name].groupby(rivals).transform("count") for name in REVENUE_MEASURES)
    by_own = own >= _NEARLY_AS_MANY * total
    burden = figures[REVENUE_MEASURES[0]].where(by_own, figures[REVENUE_MEASURES[1]])
    table = pd.DataFrame(index=rows.index)
    for name, values in (("rank", figures["market_funded_ratio"]), ("revenue_rank", -burden)):
        table[name] = whole(values.groupby(rivals).rank(method="min").to_numpy(dtype=float))
        table[f"{name}_of"] = values.groupby(rivals).transform("count")
    measure = np.where(own + total > 0, np.where(by_own, *REVENUE_MEASURES), "").astype(object)
    no_revenue = (complete & burden.isna() & (own + total > 0)).tolist()
    reasons = [
        _reason(*row) if row.missing_plans else ""
        for row in rows[["plans", *LACKING]].fillna({"missing_liability": 0}).itertuples(index=False)
    ]
    for i in np.flatnonzero(no_revenue):
        kind = "own" if by_own.iloc[i] else "total"
        reasons[i] = f"{reasons[i]} Its {kind} revenue is not known, so it has no rank by that.".strip()
    return table.assign(revenue_measure=measure, rank_reason=pd.Series(reasons, rows.index, object))


def _reason(plans: int, lost: int, unsized: int, size: float, share: float, largest: str) -> str:
    which = (largest or "a plan with no name") + (f" and {counted(lost - 1, 'other')}" if lost > 1 else "")
    if not plans:
        return f"Unranked: no plan could be valued. It lacks {which}{f' ({money(size)})' if size else ''}."
    if not size:
        return f"Ranked without {which}, of unknown size, unless another name covers it."
    amount = f"{'at least ' if unsized else ''}{money(size)}"
    if share > MOST_MISSING * (1 + 1e-12):
        return f"Unranked: {portion(share)} of its liability is missing ({amount}: {which})."
    return f"Ranked without {portion(share)} of its liability ({amount}: {which})."
