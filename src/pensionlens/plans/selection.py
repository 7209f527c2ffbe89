"""Choosing rows of a plan table: by year, name, state and sponsor, or each plan's latest."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.codes import selection as codes
from pensionlens.core.errors import did_you_mean, listed
from pensionlens.core.states import state_code
from pensionlens.identity import catalog
from pensionlens.identity.matching import is_same
from pensionlens.identity.model import SUPERSEDED
from pensionlens.identity.names import name_key, name_of
from pensionlens.plans.parts import restore_lone_parts
from pensionlens.plans.sponsors import government_names, label_governments, sponsors
from pensionlens.plans.table import PlanTable

_KEYS = ["plan", "state", "fiscal_year", *findings.IDS, "sponsor", "government_type"]


def select(
    table: PlanTable,
    year: int | None,
    plan: Sequence[str] = (),
    state: Sequence[str] = (),
    sponsor: Sequence[str] = (),
) -> PlanTable:
    """The rows, usable or not, that pass every filter given. Each name must match some row.

    The `history` keeps every year of the plans that pass, so that a total can tell what it lacks.
    """
    present, record = _every_row(table), table.record
    rows = pd.concat([present, record[~record.index.isin(present.index)][_KEYS]])
    if state:
        rows = rows[np.any([_in_state(rows, typed) for typed in state], axis=0)]
    if sponsor:
        chosen, notes = _choose_sponsors(rows, sponsor)
        rows, table = rows[chosen], table.with_findings(*notes)
    if plan:
        rows = rows[np.any([_choose_plans(rows, typed) for typed in plan], axis=0)]
    table = replace(table, history=record[record.index.isin(rows.index)])
    rows = rows[rows.index.isin(present.index)]
    if rows.empty:
        raise codes.NO_ROW_LEFT()
    if year is not None:
        if not (in_it := in_year(rows, year)).any():
            years = sorted(rows["fiscal_year"].dropna()) or [0]
            raise codes.NO_SUCH_YEAR(year=year, first=years[0], last=years[-1])
        rows = rows[in_it]
    table = table.keep_labels(rows.index)
    return restore_lone_parts(table) if plan else table


def _in_state(rows: pd.DataFrame, state: str) -> "pd.Series[bool]":
    found = rows["state"].str.casefold() == (state_code(state) or state).casefold()
    if not found.any():
        raise codes.NO_SUCH_STATE(typed=state, states=listed(sorted(set(rows["state"]) - {""}), 60))
    return found


def _choose_plans(rows: pd.DataFrame, text: str) -> "pd.Series[bool]":
    """Choose the plans that have this uid or this text in a name; or else this name in the catalog."""
    names = set(rows["plan"])
    matches = rows["plan"].isin([name for name in names if _fold_case(text) in _fold_case(name)])
    entry = catalog.find_entry(text)
    # Joined files may call one plan by different names in different years.
    uids = rows["plan_uid"][matches] if matches.any() else [entry.plan_uid if entry else text]
    if not (chosen := rows["plan_uid"].isin(uids)).any():
        raise codes.NO_SUCH_PLAN(typed=text, hint=did_you_mean(text, names))
    return chosen


def _choose_sponsors(
    rows: pd.DataFrame, texts: Sequence[str]
) -> tuple["pd.Series[bool]", list[pd.DataFrame]]:
    """A whole name chooses that government alone. Findings say who was chosen, and who was not."""
    spelled = rows.drop_duplicates(["government_id", "sponsor", "government_type"])
    named = pd.Series(government_names(spelled), spelled.index, object)
    each = sponsors(spelled).assign(state=spelled["state"], named=named)
    labels = label_governments(spelled)
    wanted = {text: _match_sponsor(each, text) for text in texts}
    chosen = {key for keys, _ in wanted.values() for key in keys}
    notes = []
    for text, (keys, near) in wanted.items():
        state = each["state"][each["is_state"] & (each["key"] == keys[0])].max()
        has_locals = len(keys) == 1 and (each["state"][~each["is_state"]] == state).any()
        kind = codes.SPONSORS_CHOSEN if len(keys) > 1 else codes.SPONSOR_CHOSEN
        values = {"chosen": listed(labels[keys], 12), "state": state if has_locals else ""}
        others = listed(labels[[key for key in near if key not in chosen]], 12)
        notes.append(findings.once(kind, typed=text, others=others, **values))
    return rows["government_id"].isin(chosen), notes


def _match_sponsor(each: pd.DataFrame, text: str) -> tuple[list[str], list[str]]:
    """Return the ids of the governments that `text` chooses, and of all that have it in their names."""
    asked = name_of(text, "")
    names = [replace(name, title=title) for name, title in zip(each["named"], each["name"], strict=True)]
    near = each[[_fold_case(text) in _fold_case(name.title) for name in names]].drop_duplicates("key")
    state = asked.key if asked.key.endswith("/") and asked.state else None
    whole = each[[key == text or name.key == state for key, name in zip(each["key"], names, strict=True)]]
    if whole.empty:
        whole = each[[name_key(name.title) == name_key(text) or is_same(asked, name) for name in names]]
    if asked.key.endswith("/") and asked.state and whole.empty:
        raise codes.STATE_SPONSORS_NONE(typed=text, state=asked.state, names=listed(near["name"], 12))
    if (whole.empty and near.empty) or not text.strip():
        unnamed = not any(name.typed for name in names)
        raise codes.NO_SUCH_SPONSOR(typed=text, unnamed=unnamed, hint=did_you_mean(text, set(each["name"])))
    return list((near if whole.empty else whole)["key"].unique()), list(near["key"])


def select_latest_years(table: PlanTable) -> PlanTable:
    """Each plan's latest usable year; and for a plan that has none, its latest exclusion."""
    used, unused = _last_of_each(table.rows), _last_of_each(table.left_out)
    newest = unused.set_index("plan_uid").reindex(used["plan_uid"]).set_axis(used.index)
    behind = (newest["fiscal_year"] > used["fiscal_year"]).fillna(False).astype(bool)
    # A plan whose later years are counted in another plan's rows would otherwise be counted twice.
    replaced = behind & (newest["code"] == SUPERSEDED)
    notes = findings.about(used, codes.EARLIER_YEAR_USED, behind & ~replaced, year=newest["fiscal_year"])
    never = unused.index[~unused["plan_uid"].isin(used["plan_uid"][~replaced])]
    return table.keep_labels(used.index[~replaced].append(never)).with_findings(notes)


def select_one_plan(table: PlanTable, typed: str | None) -> PlanTable:
    """The rows of the only plan left, or of the one whose whole name was typed."""
    rows = _every_row(table)
    exact = rows[rows["plan"].map(_fold_case) == _fold_case(typed or "")]
    if typed and len(exact):
        rows = rows[rows["plan_uid"].isin(exact["plan_uid"])]
    distinct = rows.drop_duplicates("plan_uid")
    if len(distinct) > 1:
        where = (distinct["sponsor"] + ", ").where(distinct.duplicated(["plan", "state"], keep=False), "")
        places = (where + distinct["state"]).str.strip(", ")
        names = [
            f"{name} ({place})" if place else name
            for name, place in zip(distinct["plan"], places, strict=True)
        ]
        lines = "".join(f"\n  {name}" for name in names[:40]) + ("\n  ..." if len(names) > 40 else "")
        raise codes.SEVERAL_PLANS(typed=typed or "", count=len(names), lines=lines)
    history = table.record[table.record["plan_uid"].isin(rows["plan_uid"])]
    return replace(table, history=history).keep_labels(rows.index)


def _every_row(table: PlanTable) -> pd.DataFrame:
    return pd.concat([part[_KEYS] for part in (table.rows, table.left_out) if len(part)])


def _last_of_each(rows: pd.DataFrame) -> pd.DataFrame:
    ordered = rows.sort_values("fiscal_year", na_position="first", kind="stable")
    return ordered.drop_duplicates("plan_uid", keep="last")


def _fold_case(name: str) -> str:
    return " ".join(name.casefold().replace("\N{RIGHT SINGLE QUOTATION MARK}", "'").split())


def in_year(rows: pd.DataFrame, year: int | None) -> "pd.Series[bool]":
    """Which rows are of `year`; with None, which have no year."""
    return rows["fiscal_year"].isna() if year is None else rows["fiscal_year"].isin([year])
