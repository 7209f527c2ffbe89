"""Chosen governments among all the others of their level."""

from dataclasses import replace
from typing import Any

import pandas as pd

from pensionlens.analyses.reporting.rankings import MEMBERS
from pensionlens.analyses.restating.ranks import REVENUE_MEASURES
from pensionlens.core.result import Layout
from pensionlens.plans.sponsors import sponsors

PEERS_LAYOUT = Layout("Governments among their peers", edition=2)
_FIRST = ("level", "name", "state", "fiscal_year", "chosen", "revenue_rank", "revenue_rank_of")


def compare_with_peers(everyone: pd.DataFrame, year: int | None, chosen: pd.DataFrame | None) -> pd.DataFrame:
    """Keep the governments of the levels of the `chosen` plans, or every government if that is None.

    `everyone` is from `sum_by_government`, and `chosen` is any rows of a plan table. Within a level the
    heaviest debt for its revenue comes first, or without revenue the worst funded. The unranked come last.
    """
    own = set() if chosen is None else set(map(tuple, sponsors(chosen)[["level", "key"]].to_numpy()))
    is_own = [any((level, key) in own for key in ids) for level, ids in everyone[["level", MEMBERS]].values]
    years = pd.array([year] * len(everyone), dtype="Int64")
    table = everyone.assign(fiscal_year=years, chosen=is_own, order=pd.factorize(everyone["level"])[0])
    if chosen is not None:
        table = table[table["level"].isin(table["level"][table["chosen"]])]
    table = table.sort_values(["order", "revenue_rank", "rank", "missing_share"], kind="stable")
    return table[[*_FIRST, *table.columns.drop([*_FIRST, "order", MEMBERS])]].reset_index(drop=True)


def peers_layout(table: pd.DataFrame) -> Layout:
    measures = [name for name in REVENUE_MEASURES if (table["revenue_measure"] == name).any()]
    order = "highest market debt over revenue" if measures else "lowest market funded ratio"
    headline = ["level", "name", "revenue_rank", *measures, "unfunded_market_liability"]
    headline += [*(name.removeprefix("unfunded_to_") for name in measures), "revenue_year", "rank"]
    headline += ["market_funded_ratio", "missing_share", "missing_liability", "rank_reason"]
    return replace(PEERS_LAYOUT, title=f"{PEERS_LAYOUT.title}, {order} first", headline=headline)


def peer_facts(table: pd.DataFrame) -> dict[str, Any]:
    """Find where each chosen government stands, the largest first; or, if none is chosen, who has no rank."""
    rows = table.assign(size=table.groupby("level")["level"].transform("size"))
    rows = rows.assign(unranked=rows["size"] - rows["rank_of"], other_missing_plans=rows["missing_plans"] - 1)
    rows = rows[rows["chosen"] & (rows["size"] > 1)].sort_values("total_liability", ascending=False)
    for rank in ("rank", "revenue_rank"):
        # In the best quarter, "41st lowest" would mislead, so places there are counted from the best end.
        from_best = (rows[rank] > 0.75 * rows[f"{rank}_of"] + 0.5).fillna(False)
        rows[f"{rank}_place"] = rows[rank].mask(from_best, rows[f"{rank}_of"] + 1 - rows[rank])
        rows[f"{rank}_from_best"] = from_best
    unranked = table[table["rank"].isna()].sort_values("missing_liability", ascending=False)["name"]
    names = [] if table["chosen"].any() or len(table) == 1 else unranked.tolist()
    return {"standings": rows.to_dict("index"), "unranked": names}
