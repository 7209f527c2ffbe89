"""Ranks that missing data cannot win."""

import numpy as np
import pandas as pd

from pensionlens.core.codes import restating as codes
from pensionlens.core.frames import whole
from pensionlens.core.units import portion
from pensionlens.plans.groups import LACKING

MAX_MISSING_SHARE = 0.10  # of a government's liability; with more, it has no rank
REVENUE_MEASURES = ("unfunded_to_own_revenue", "unfunded_to_total_revenue")
RANKS = ("rank", "rank_of", "revenue_rank", "revenue_rank_of", "revenue_measure", "rank_reason")
_NEARLY_AS_MANY = 0.8  # own revenue is preferred, unless it would rank fewer than this share of the other


def ranks(rows: pd.DataFrame, among: list[str]) -> pd.DataFrame:
    """Rank summed `rows`, which say what they lack, among those that are alike in the columns `among`.

    First place is the worst: the lowest market funded ratio, or the most market debt for its revenue. All
    rivals are set against one kind of revenue. Ties share the earlier place.
    """
    rivals = rows.groupby(among, dropna=False).ngroup()
    too_much = rows["missing_share"] > MAX_MISSING_SHARE * (1 + 1e-12)
    complete = ~too_much & (rows["plans"] > 0)
    figures = rows.reindex(columns=["market_funded_ratio", *REVENUE_MEASURES]).where(complete, axis=0)
    own, total = (figures[name].groupby(rivals).transform("count") for name in REVENUE_MEASURES)
    by_own = own >= _NEARLY_AS_MANY * total
    burden = figures[REVENUE_MEASURES[0]].where(by_own, figures[REVENUE_MEASURES[1]])
    table = pd.DataFrame(index=rows.index)
    for name, values in (("rank", figures["market_funded_ratio"]), ("revenue_rank", -burden)):
        table[name] = whole(values.groupby(rivals).rank(method="min").to_numpy(dtype=float))
        table[f"{name}_of"] = values.groupby(rivals).transform("count")
    measure = np.where(own + total > 0, np.where(by_own, *REVENUE_MEASURES), "").astype(object)
    lacking = rows[["plans", *LACKING]].fillna({"missing_liability": 0}).assign(too_much=too_much)
    reasons = [_give_reason(*row) if row.missing_plans else "" for row in lacking.itertuples(index=False)]
    for i in np.flatnonzero(complete & burden.isna() & (own + total > 0)):
        reasons[i] = codes.NO_REVENUE_RANK(also=reasons[i], own=by_own.iloc[i]).text
    return table.assign(revenue_measure=measure, rank_reason=pd.Series(reasons, rows.index, object))


def _give_reason(
    plans: int, lost: int, unsized: int, size: float, share: float, largest: str, too_much: bool
) -> str:
    kind = codes.TOO_MUCH_MISSING if too_much else codes.RANKED_WITHOUT
    kind = codes.NO_PLAN_VALUED if not plans else kind if size else codes.RANKED_WITHOUT_UNSIZED
    return kind(largest=largest, others=lost - 1, unsized=unsized, size=size, share=portion(share)).text
