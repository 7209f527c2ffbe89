"""Counting a plan once when both the whole and its parts have rows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from pensionlens.core import findings
from pensionlens.core.codes import identity as codes
from pensionlens.identity import catalog
from pensionlens.identity.linking import statement_line
from pensionlens.identity.model import Link
from pensionlens.identity.shares import is_share
from pensionlens.plans.table import PlanTable


def exclude_overlapping_parts(table: PlanTable, links: Sequence[Link]) -> PlanTable:
    """Leave out a part in each year in which its whole plan has a usable row.

    The user's rows prevail over the database's, so a full set of the user's parts replaces its whole.
    """
    stated = {link.id for link in links if link.rule == "links_file"}
    parts_of: dict[str, dict[str, bool]] = defaultdict(dict)
    for link in links:
        if link.relation == "part_of" and link.status == "made":
            parts_of[link.other_id][link.id] = link.completes
    rows = table.rows.loc[
        ~is_share(table.rows), ["plan", "fiscal_year", "file", "row", "from_ppd", *findings.IDS]
    ]
    found, present = [], set(rows["plan_uid"])
    for uid, parts in parts_of.items():
        if uid not in present or present.isdisjoint(parts):
            continue
        listed = {
            each.plan_uid for each in catalog.entries().values() if each.part_of == uid and each.completes
        }
        needed = listed | {part for part, completes in parts.items() if completes}
        for _, year in rows[rows["plan_uid"].isin([uid, *parts])].groupby("fiscal_year", dropna=False):
            whole, some = year[year["plan_uid"] == uid], year[year["plan_uid"] != uid]
            if whole.empty or some.empty:
                continue
            in_full = needed and needed == set(some["plan_uid"])
            replaces = in_full and whole["from_ppd"].all() and not some["from_ppd"].any()
            spare, counted = (whole, some) if replaces else (some, whole)
            uids, names = tuple(counted["plan_uid"]), tuple(counted["plan"])
            lines = [
                "" if each in stated else statement_line(each, "distinct", uids[0])
                for each in spare["plan_uid"]
            ]
            found.append(findings.about(spare, codes.COUNTED_ELSEWHERE, names=names, uids=uids, line=lines))
    return table.exclude_errors(*found)


def restore_lone_parts(table: PlanTable) -> PlanTable:
    """Count again the rows that were left out for a plan which is no longer among those chosen."""
    chosen, found = set(table.rows["plan_uid"]), table.findings
    lone = pd.Series(
        [
            each.kind == codes.COUNTED_ELSEWHERE and chosen.isdisjoint(each.values["uids"])
            for each in found["notice"]
        ],
        dtype=bool,
    ).to_numpy()
    if not lone.any():
        return table
    labels = found.index[lone].unique()
    back = table.left_out.loc[labels, table.rows.columns].assign(counted_share=1.0)
    rows = pd.concat([table.rows, back]).sort_index()
    return replace(table, rows=rows, left_out=table.left_out.drop(labels), findings=found[~lone])
