"""Each row's `government_id` and `plan_uid`: by the links file, external ids, the catalog, then names."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.codes import identity as codes
from pensionlens.identity import catalog, statements
from pensionlens.identity.governments import SPELLING, natural_governments, resolve_governments
from pensionlens.identity.linking import Linking, Row, Statement, statement_line
from pensionlens.identity.model import PPD, Plan, with_kind
from pensionlens.identity.names import government_of, name_key
from pensionlens.identity.shares import FAR_LARGER, is_share, net_liabilities

Texts: TypeAlias = "pd.Series[str]"
_NAMING = (
    "plan",
    "known_as",
    "kind",
    "ppd_id",
    "share_of",
    "fiscal_year",
    "source",
    "from_ppd",
    "file",
    "row",
)
_SIZING = ("total_liability", "assets", "net_liability", "funded_ratio", "proportion", "discount_rate")


def resolve_ids(rows: pd.DataFrame, stated: Sequence[Statement], linking: Linking) -> pd.DataFrame:
    """Return the ids of the rows of all files, and their completed sponsors. `source` numbers the files."""
    rows = rows[[*_NAMING, *_SIZING, *SPELLING, *findings.IDS]]
    names = _normalize(rows["known_as"].where(rows["known_as"] != "", rows["plan"]))
    rows = rows.assign(name_key=names, share_mark=_mark_shares(rows, names), saved_uid=rows["plan_uid"])
    if (stateless := is_share(rows) & (rows["state"] == "")).any():  # A share is in its whole plan's state.
        whole = _normalize(rows["share_of"]).where(rows["share_of"] != "", names)
        rows = rows.assign(state=rows["state"].mask(stateless, _fill_lone(rows["state"], whole)))
    rows = _complete_sponsors(rows)
    rows = rows.assign(government_id=resolve_governments(rows, linking))
    if stated:
        rows = rows.assign(
            first_uid=(first := _resolve_plans(rows, Linking()))["plan_uid"], own_uid=first["natural_uid"]
        )
        rows, stated = statements.apply_to_governments(rows, stated, linking)
    rows = _resolve_plans(rows, linking)
    if stated:
        rows = statements.apply_to_plans(rows, stated, linking)
    return adopt_sponsors(rows[[*SPELLING, *findings.IDS, "share_of"]])


def adopt_sponsors(rows: pd.DataFrame) -> pd.DataFrame:
    """Give a row with no sponsor the government of its plan's other rows. With none, a plan stands alone."""
    if (rows["sponsor"] != "").all():
        return rows
    named = rows[rows["sponsor"] != ""].drop_duplicates(["plan_uid", "government_id"])
    donors = named.drop_duplicates("plan_uid", keep=False).set_index("plan_uid").reindex(rows["plan_uid"])
    donors = donors.set_axis(rows.index)
    adopts = (rows["sponsor"] == "") & donors["sponsor"].notna()
    adopts &= donors["government_id"] != rows["government_id"]
    rows = rows.assign(
        **{name: rows[name].mask(adopts, donors[name]) for name in (*SPELLING, "government_id")}
    )
    alone = rows["government_id"].str.fullmatch(r"(\w+-)?unknown")
    own = rows["government_id"] + "-" + rows["plan_uid"].str.replace(r"^[^/]*/|/opeb$", "", regex=True)
    return rows.assign(government_id=rows["government_id"].mask(alone, own))


def _normalize(names: Texts) -> Texts:
    return names.map({name: name_key(name) for name in names.unique()}).astype(str)


def _fill_lone(values: Texts, *by: Texts) -> Texts:
    """Fill each blank with the one value that the other rows of its group have, if there is only one."""
    blank = values == ""
    if blank.all() or not blank.any():
        return values
    known = values.mask(blank).groupby(list(by))
    return values.mask(blank & (known.transform("nunique") == 1), known.transform("first"))


def _mark_shares(rows: pd.DataFrame, names: Texts) -> Texts:
    """Mark each row as an employer's share or as a whole plan, among rows of one name."""
    share, sized = pd.Series(is_share(rows), rows.index), rows["total_liability"].notna()
    plan = [names, rows["kind"]]
    large = ~share & _is_large_plan(rows, names)
    if not share.any():
        return pd.Series(np.where(large, "large", "whole"), rows.index, dtype=str)
    bare = (share & ~sized & rows["net_liability"].isna()).groupby(plan).transform("any")
    whole = sized & ((rows["sponsor"] == "") | bare)
    # A row that could be either goes with the share of its own sponsor, or else with the whole plan.
    sponsors = rows["sponsor"].map({name: government_of(name, "").id for name in rows["sponsor"].unique()})
    its_sponsors = share.groupby([*plan, sponsors]).transform("any")
    marks = np.select(
        [share, whole, rows["sponsor"] == "", its_sponsors], ["share", "whole", "", "share"], "whole"
    )
    return _fill_lone(pd.Series(marks, rows.index, dtype=str), *plan).mask(large, "large")


def _is_large_plan(rows: pd.DataFrame, names: Texts) -> "pd.Series[bool]":
    """Mark the rows with no sponsor that must not take that of an employer which lists the same name."""
    plan, unnamed = [names, rows["kind"]], rows["sponsor"] == ""
    if unnamed.all() or not unnamed.any():
        return unnamed & False
    size = rows["total_liability"].fillna(rows["net_liability"] / (1 - rows["funded_ratio"])).abs()
    debt = pd.Series(net_liabilities(rows), rows.index).abs()
    theirs, their_debt = (each.mask(unnamed).groupby(plan).transform("max") for each in (size, debt))
    dwarfs = (size > FAR_LARGER * theirs) | (theirs.isna() & (debt > FAR_LARGER * their_debt))
    known = (rows["state"] != "") & ((rows["ppd_id"] != "") | names.isin(catalog.name_keys()))
    valued = unnamed & rows[["total_liability", "assets", "discount_rate"]].notna().all(axis=1)
    return unnamed & (valued & (known | dwarfs)).groupby([*plan, rows["state"]]).transform("any")


def _complete_sponsors(rows: pd.DataFrame) -> pd.DataFrame:
    """Fill in a blank sponsor, state, type or Census id from the rows of the same plan name, if they agree.

    A sheet of corrections often gives a plan's name and nothing else. A blank stays blank unless the
    government depends on it.
    """
    spelled = ["name_key", "kind", "share_mark", *SPELLING]
    each = rows[spelled].drop_duplicates()
    if each["name_key"].is_unique:
        return rows
    # A row with no state or sponsor may still be about a large plan.
    unplaced = (each["sponsor"] == "") & (each["state"] == "") & (each["share_mark"] == "whole")
    large = each["name_key"].isin(each["name_key"][each["share_mark"] == "large"])
    plan = [each["name_key"], each["kind"], each["share_mark"].mask(unplaced & large, "large")]
    who = pd.Series([government_of(name, "").id if name else "" for name in each["sponsor"]], each.index, str)
    state = _fill_lone(each["state"], *plan, _fill_lone(who, *plan))
    who = _fill_lone(who, *plan, state)
    group = [*plan, state, who]
    first = each["sponsor"].mask(each["sponsor"] == "").groupby(group).transform("first").fillna("")
    filled = each.assign(
        state=state,
        sponsor=each["sponsor"].where(each["sponsor"] != "", first),
        government_type=_fill_lone(each["government_type"], *group),
        census_id=_fill_lone(each["census_id"], *group),
    )
    differs = (filled != each).any(axis=1) & (each["name_key"] != "")
    before, after = (natural_governments(part[differs]) for part in (each, filled))
    changed = each.index[differs][[one.id != two.id for one, two in zip(before, after, strict=True)]]
    if changed.empty:
        return rows
    first_label = rows[spelled].merge(each.reset_index(names="label"), how="left")["label"]
    completed = filled.loc[changed, SPELLING].reindex(first_label).set_axis(rows.index)
    return rows.assign(**{name: completed[name].fillna(rows[name]) for name in SPELLING})


def _resolve_plans(rows: pd.DataFrame, linking: Linking) -> pd.DataFrame:
    keys = [rows[name].tolist() for name in ("government_id", "name_key", "kind")]
    natural = pd.Series([Plan(*each).uid for each in zip(*keys, strict=True)], rows.index, dtype=str)
    share = rows["share_mark"] == "share"
    natural = natural.mask(share & (~share).groupby(natural).transform("any"), natural + "/share")
    # A share's ppd_id is that of its whole plan.
    numbered = (PPD + rows["ppd_id"]).where((rows["ppd_id"] != "") & ~share, "")
    numbered = numbered.mask((numbered != "") & (rows["kind"] == "opeb"), numbered + with_kind("", "opeb"))
    rows = _apply_catalog(rows.assign(natural_uid=natural, plan_uid=_fill_lone(numbered, natural)), linking)
    cells = zip(rows["saved_uid"].tolist(), natural.tolist(), share.tolist(), strict=True)
    saved = pd.Series([each[0] and _keep_saved_uid(*each) for each in cells], rows.index, dtype=str)
    external = _fill_lone(rows["plan_uid"].where(rows["plan_uid"] != "", saved), natural)
    rows = _separate_plans_with_one_id(rows.assign(plan_uid=external.where(external != "", natural)), linking)
    spellings = rows.drop_duplicates(["plan_uid", "plan"])[["plan", "plan_uid", "natural_uid"]]
    first: dict[str, Row] = {}
    for row in spellings[spellings.duplicated("plan_uid", keep=False)].to_dict("records"):
        if (other := first.setdefault(row["plan_uid"], row)) is not row:
            rule = "name" if other["natural_uid"] == row["natural_uid"] else "id"
            linking.add("plan", row, "same", other, rule)
    return rows


def _keep_saved_uid(saved: str, natural: str, share: bool) -> str:
    """Keep the uid in a saved table, unless the row's government, kind or proportion was edited since."""
    if "/" in saved.removesuffix("/opeb"):
        holds = saved.partition("/")[0] == natural.partition("/")[0]
    elif saved.startswith(PPD) or saved in catalog.entries():
        holds = not share
    else:
        return saved  # It is the user's own id.
    return saved if holds and ("/opeb" in saved) == ("/opeb" in natural) else ""


def _apply_catalog(rows: pd.DataFrame, linking: Linking) -> pd.DataFrame:
    """Identify whole plans by their catalog names, and name the local governments behind them."""
    listed = (
        (rows["share_mark"] != "share")
        & (rows["kind"] == "pension")
        & rows["name_key"].isin(catalog.name_keys())
    )
    if not listed.any():
        return rows
    plans = rows[listed].groupby("natural_uid")
    known = {name: plans[name].transform("count") > 0 for name in ("total_liability", "net_liability")}
    named = rows.loc[
        listed, ["plan", "name_key", "state", "natural_uid", "plan_uid", "total_liability"]
    ].assign(
        **{name: plans[name].transform("max") for name in ("sponsor", "ppd_id")},
        net_only=known["net_liability"] & ~known["total_liability"],
    )
    uids, payers = {}, {}
    for label, row in zip(named.index, named.to_dict("records"), strict=True):
        entry = catalog.find_entry(row["name_key"], row["state"], row["total_liability"])
        if entry and (row["ppd_id"] == entry.ppd_id or (not row["ppd_id"] and _is_whole_plan(row, entry))):
            uids[label] = entry.plan_uid
            if row["plan_uid"] != entry.plan_uid and not entry.max_liability:
                other = {"plan": entry.name, "plan_uid": entry.plan_uid}
                linking.add("plan", row | {"plan_uid": row["natural_uid"]}, "same", other, "catalog")
            if entry.sponsor and not row["sponsor"]:
                payer = (entry.sponsor, entry.state, entry.government_type)
                payers[label] = (*payer, government_of(*payer).id)
    rows = rows.copy()
    rows.loc[list(uids), "plan_uid"] = list(uids.values())
    if payers:
        rows.loc[list(payers), [*SPELLING[:3], "government_id"]] = list(payers.values())
        linking.findings.append(findings.about(rows.loc[list(payers)], codes.SPONSOR_FROM_CATALOG))
    return rows


def _is_whole_plan(row: Row, entry: catalog.CatalogEntry) -> bool:
    """With another sponsor, or a net liability and no total, the row is more likely an employer's share."""
    ours, theirs = (
        government_of(name, entry.state, entry.government_type).id for name in (row["sponsor"], entry.sponsor)
    )
    return (not row["sponsor"] or ours == theirs) and not row["net_only"]


def _separate_plans_with_one_id(rows: pd.DataFrame, linking: Linking) -> pd.DataFrame:
    """Where one id is given to two names in one file and year, only the largest plan keeps it.

    The same goes for two files, if they name different governments and are far apart in size.
    """
    when = [rows["plan_uid"], rows["fiscal_year"]]
    own = rows.loc[(rows["sponsor"] != "") & ~rows["from_ppd"]].groupby(when, dropna=False)
    sizes = own["total_liability"]
    apart = (own["government_id"].transform("nunique") > 1) & (
        sizes.transform("min") < 0.75 * sizes.transform("max")
    )
    rows = rows.assign(together=rows["source"].mask(apart.reindex(rows.index, fill_value=False), -1))
    year = ["together", "plan_uid", "fiscal_year"]
    names = rows.drop_duplicates([*year, "natural_uid"])
    clash = names[names.duplicated(year, keep=False)]
    if clash.empty:
        return rows
    size = clash.groupby("natural_uid")["total_liability"].transform("max")
    clash = clash.assign(other=clash["natural_uid"] != clash["plan_uid"], size=-size)
    clash = clash.sort_values(["other", "size", "natural_uid"])
    holders = {row["plan_uid"]: row for row in clash.drop_duplicates("plan_uid").to_dict("records")}
    losers = clash[clash.duplicated(year)].drop_duplicates("natural_uid")
    moved = rows["natural_uid"].isin(losers["natural_uid"])
    in_two_files = rows.groupby(year[1:], dropna=False)["together"].transform("nunique") > 1
    for row in losers[losers["plan_uid"].str.startswith(PPD)].to_dict("records"):
        loser = row | {"plan_uid": row["natural_uid"]}
        linking.add("plan", loser, "part_of", holders[row["plan_uid"]], "shared_id", "proposed")
    spare = rows[moved & in_two_files & rows["plan_uid"].str.startswith(PPD)]
    lines = [
        statement_line(own, "distinct", uid) for own, uid in spare[["natural_uid", "plan_uid"]].to_numpy()
    ]
    linking.findings.append(findings.about(spare, codes.SHARED_ID, line=lines, about=spare["natural_uid"]))
    return rows.assign(plan_uid=rows["plan_uid"].mask(moved, rows["natural_uid"]))
