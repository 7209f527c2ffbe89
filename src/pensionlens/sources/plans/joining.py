"""One row for each plan and year: repeats within a file are set aside, and files complete each other."""

from collections.abc import Container

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Ints, Mask
from pensionlens.core.frames import floats
from pensionlens.core.states import name_key
from pensionlens.plans import table as plans
from pensionlens.plans.shares import is_share
from pensionlens.plans.table import PlanTable
from pensionlens.sources.plans import corrections, overlaps
from pensionlens.sources.plans.fields import UNLABELED, UNLABELED_SOURCE
from pensionlens.sources.plans.sizing import ABSENT

_PLAN_YEAR = ["plan_key", "fiscal_year"]
_BOOKKEEPING = ("file", "row", "source", "plan_key", ABSENT)
_NAMES = ("plan", "sponsor", "liability_basis", UNLABELED_SOURCE)  # these may differ without conflict
_SENSITIVITIES = (*plans.SENSITIVITIES, *plans.TREND_SENSITIVITIES, *UNLABELED)
_SAME = 1e-3  # relative; one file is often rounded to thousands or millions


def name_keys(rows: pd.DataFrame) -> Ints:
    """The same integer for the same name, kind, state and sponsor. A blank agrees with a lone value."""
    renamed = rows["known_as"] != ""
    rows = rows.assign(
        plan=rows["plan"].mask(renamed, rows["known_as"]), sponsor=rows["sponsor"].mask(renamed, "")
    )
    parts = pd.DataFrame({name: _keyed(rows[name]) for name in ("plan", "kind", "state", "sponsor")})
    key = parts.groupby(["plan", "kind"], sort=False).ngroup()
    parts["share"] = _share_marks(rows, key)
    for name in ("share", "state", "sponsor"):
        known = parts[name].groupby(key)
        filled = parts[name].fillna(known.transform("first").where(known.transform("nunique") == 1))
        key = filled.groupby([key, filled], sort=False, dropna=False).ngroup()
    return np.asarray(key, dtype=np.int64)


def without_repeats(table: PlanTable) -> PlanTable:
    """Keep the fullest of rows that agree. Rows that disagree are all left out: order must not pick one."""
    rows = table.rows
    repeated = rows[rows.duplicated(["source", *_PLAN_YEAR], keep=False) & (rows["plan"] != "")]
    if repeated.empty:
        return table
    fullness = repeated.drop(columns=list(_BOOKKEEPING)).replace("", np.nan).notna().sum(axis=1)
    repeated = repeated.loc[fullness.sort_values(ascending=False, kind="stable").index]
    compared = ["measurement_date", *plans.FIGURES, *UNLABELED]
    groups = repeated.groupby(["source", *_PLAN_YEAR], dropna=False, sort=False)
    group = groups.ngroup().to_numpy()
    differs = (groups[compared].nunique() > 1).to_numpy()[group]
    first = groups["row"].transform("first")
    other = first.where(first != repeated["row"], groups["row"].transform("last"))
    clash: Mask = np.asarray(differs.any(axis=1))
    clashes = (
        f"Row {row} is the same plan and year with another {compared[column]}, so neither is used. "
        "Delete the wrong one, or give them different names or years."
        for row, column in zip(other[clash], differs[clash].argmax(axis=1), strict=True)
    )
    copy = ~clash & (first != repeated["row"]).to_numpy(dtype=bool)
    copies = (
        f"The same plan and year as row {row}, which is counted once. Delete this row." for row in first[copy]
    )
    return table.excluding(
        findings.about_rows(repeated[clash], "plan", "conflicting_duplicate", "error", clashes),
        findings.about_rows(repeated[copy], "plan", "duplicate", "error", copies),
    )


def joined(table: PlanTable, ppd_sources: Container[int], reports: int | None = None) -> PlanTable:
    """Join each file to those before it, on `ppd_id` and year, else on name and year. The earlier wins.

    PPD's short names are seldom a user's, so its rows also match on an equal liability and assets.
    `reports` is the source of the rows from annual reports, which the files before it correct.
    """
    for source in sorted(set(table.rows["source"]))[1:]:
        if source == reports:
            table = corrections.dated(table, source)
        table, pairs = _pairs(table, source, by_figures=source in ppd_sources)
        if source in ppd_sources:
            pairs = overlaps.with_other_years(table.rows, source, pairs)
            table, pairs = overlaps.without_miniatures(table, pairs)
            table = overlaps.without_overlaps(
                table.noting(_unmatched(table.rows, source, pairs)), source, pairs
            )
        elif source == reports:
            table = corrections.prepared(table.noting(_twins(table.rows, source, pairs)), source, pairs)
        else:
            table = table.noting(_twins(table.rows, source, pairs))
        table = _merged(table, pairs, by_cell=source == reports)
    return table


def _share_marks(rows: pd.DataFrame, name: "pd.Series[int]") -> Floats:
    """1 for an employer's share, 0 for a whole plan of the same name, NaN for what could be either."""
    share, sized = pd.Series(is_share(rows), rows.index), rows["total_liability"].notna()
    if not share.any():
        return np.full(len(rows), np.nan)
    bare = (share & ~sized & rows["net_liability"].isna()).groupby(name).transform("any")
    whole = sized & ((rows["sponsor"] == "") | bare)
    marks = np.where(share, 1.0, np.where(whole, 0.0, np.nan))
    # A row that could be either goes with the share of its own sponsor, or else with the whole plan.
    its_sponsors = share.groupby([name, rows["sponsor"]]).transform("any")
    return np.where(np.isnan(marks) & (rows["sponsor"] != ""), its_sponsors, marks)


def _keyed(column: "pd.Series[str]") -> "pd.Series[float]":
    codes, distinct = pd.factorize(column)
    merged = pd.factorize(np.array([name_key(text) for text in distinct], dtype=object))[0]
    keys = pd.Series(merged[codes], dtype=np.float64)
    return keys if column.name == "plan" else keys.where((column != "").to_numpy())


def _pairs(table: PlanTable, source: int, by_figures: bool) -> tuple[PlanTable, pd.DataFrame]:
    """The labels `earlier` and `later` of rows that are one plan-year, each in one pair at most."""
    rows = table.rows[[*_PLAN_YEAR, "ppd_id", "kind", "total_liability", "assets", "source", "plan", "state"]]
    rows = rows.assign(ppd_id=rows["ppd_id"].mask(is_share(table.rows), ""))  # a share's is its whole plan's
    earlier = rows[rows["source"] < source].reset_index(names="earlier")
    later = rows[rows["source"] == source].reset_index(names="later")
    by_id = earlier[earlier["ppd_id"] != ""].merge(later, on=["ppd_id", "kind", "fiscal_year"])
    by_name = earlier[earlier["plan"] != ""].merge(later, on=_PLAN_YEAR)
    ids = by_name[["ppd_id_x", "ppd_id_y"]]
    by_name = by_name[(ids == "").any(axis=1) | (ids["ppd_id_x"] == ids["ppd_id_y"])]
    pairs = pd.concat([by_name.assign(gap=-1.0), by_id.assign(gap=_gap(by_id))])
    if by_figures:
        loose = earlier[(earlier["ppd_id"] == "") & ~earlier["earlier"].isin(pairs["earlier"])]
        pairs = pd.concat([pairs, _alike(loose, later[~later["later"].isin(pairs["later"])]).assign(gap=2.0)])
    pairs = pairs.drop_duplicates(["earlier", "later"]).sort_values("gap", kind="stable")
    best = pairs.drop_duplicates("earlier").drop_duplicates("later")
    spare = (set(pairs["earlier"]) | set(pairs["later"])) - set(best["earlier"]) - set(best["later"])
    message = (
        "Another row with this ppd_id and year is a closer match to the other file's plan, which may "
        "include this one. If it is a separate plan, clear its ppd_id."
    )
    shared = findings.about_rows(table.rows.loc[sorted(spare)], "ppd_id", "shared_id", "error", message)
    return table.excluding(shared), best[["earlier", "later"]]


def _alike(earlier: pd.DataFrame, later: pd.DataFrame) -> pd.DataFrame:
    """Pairs of one kind, state and year whose liabilities and assets both agree."""
    figures = ["fiscal_year", "total_liability", "assets"]
    one, two = (rows.dropna(subset=figures).sort_values("total_liability") for rows in (earlier, later))
    two = two.assign(their_liability=two["total_liability"])
    near = pd.merge_asof(one, two, on="total_liability", by="fiscal_year", direction="nearest")
    same = _agree(near["total_liability"], near["their_liability"]) & _agree(
        near["assets_x"], near["assets_y"]
    )
    states = near[["state_x", "state_y"]]
    same &= (near["kind_x"] == near["kind_y"]) & (
        (states == "").any(axis=1) | (near["state_x"] == near["state_y"])
    )
    return near.loc[same, ["earlier", "later"]].astype(np.int64)


def _twins(rows: pd.DataFrame, source: int, pairs: pd.DataFrame) -> pd.DataFrame:
    """Warn of a row that joined none, yet has the figures of another file's plan."""
    loose = rows.drop([*pairs["earlier"], *pairs["later"]]).fillna({"fiscal_year": 0})
    alike = _alike(
        loose[loose["source"] < source].reset_index(names="earlier"),
        loose[loose["source"] == source].reset_index(names="later"),
    )
    messages = (
        f"{plan} in {file} has the same liability and assets, and both are counted. If they are one plan, "
        "give them one name or one ppd_id."
        for plan, file in rows.loc[alike["earlier"], ["plan", "file"]].to_numpy()
    )
    return findings.about_rows(rows.loc[alike["later"]], "plan", "possible_duplicate", "warning", messages)


def _unmatched(rows: pd.DataFrame, source: int, pairs: pd.DataFrame) -> pd.DataFrame:
    years = rows["fiscal_year"][rows["source"] == source]
    loose = (rows["source"] < source) & (rows["ppd_id"] == "") & (rows["kind"] == "pension")
    message = (
        "No row of the Public Plans Database has this name or these figures, so it counts as a further "
        "plan. If it is there under another name, it is counted twice: add its ppd_id."
    )
    loose &= ~is_share(rows) & rows["fiscal_year"].isin(years) & ~rows.index.isin(pairs["earlier"])
    return findings.about_rows(rows[loose], "ppd_id", "not_joined", "warning", message)


def _gap(pairs: pd.DataFrame) -> "pd.Series[float]":
    """How far apart the liabilities are. An unknown one is a likelier match than one of another size."""
    both = pairs[["total_liability_x", "total_liability_y"]].abs()
    return (1 - both.min(axis=1, skipna=False) / both.max(axis=1)).fillna(0.5)


def _merged(table: PlanTable, pairs: pd.DataFrame, by_cell: bool) -> PlanTable:
    """`by_cell`: the earlier row mends single figures of the later, and is no valuation of its own."""
    if pairs.empty:
        return table
    rows = table.rows.drop(pairs["later"])
    kept = rows.loc[pairs["earlier"]].copy()
    other = table.rows.loc[pairs["later"]].set_axis(kept.index)
    found = []
    clashes = {}
    for name in rows.columns.difference([*_BOOKKEEPING, *_NAMES], sort=False):
        clashes[name] = clash = _known(kept[name]) & _known(other[name]) & ~_agree(kept[name], other[name])
        if clash.any():
            found.append(_conflicts(kept[clash], other[clash], name))
    # Figures that only make sense together come from one file.
    revalued = clashes["total_liability"] | clashes["discount_rate"]
    if by_cell:  # unless the earlier row has both a liability and a rate of its own
        revalued = clashes["total_liability"] & clashes["discount_rate"]
        other.loc[clashes["total_liability"], "net_liability"] = np.nan
        other.loc[clashes["total_liability"] | clashes["assets"], "funded_ratio"] = np.nan
    for of_trend in (False, True):
        note = [name for name in _SENSITIVITIES if ("trend" in name) == of_trend]
        other.loc[revalued | (kept[note].notna().any(axis=1) & (not by_cell)), note] = np.nan
    other.loc[revalued | clashes["assets"], "net_liability"] = np.nan
    other.loc[revalued, "liability_basis"] = ""
    if not by_cell:
        other.loc[kept["employer_contributions"].notna(), "other_contributions"] = np.nan
        found.append(_mixed_bases(kept, other, clashes["total_liability"]))
    for name in rows.columns.difference(list(_BOOKKEEPING)):
        rows.loc[kept.index, name] = kept[name].where(_known(kept[name]), other[name])
    # The later file's other years belong to the same plan, whatever it calls it.
    rows["plan_key"] = rows["plan_key"].replace(dict(zip(other["plan_key"], kept["plan_key"], strict=True)))
    message = f"{len(pairs):,} of its rows were joined to the same plan and year in another file."
    found.append(findings.finding("joined", "note", message, file=other["file"].iloc[0]))
    moved = table.findings.rename(index=dict(zip(pairs["later"], pairs["earlier"], strict=True)))
    # A note on the later file's choice of liability no longer applies where the earlier one gave its own.
    own = moved.index.isin(kept.index[kept["total_liability"].notna()]) & table.findings.index.isin(
        pairs["later"]
    )
    moved = moved[~(own & (moved["column"] == "total_liability"))]
    return PlanTable(rows, table.left_out, findings.combine([moved, *found]))


def _known(column: "pd.Series[float]") -> "pd.Series[bool]":
    return column.notna() & (column.astype(object) != "")


def _agree(one: "pd.Series[float]", two: "pd.Series[float]") -> "pd.Series[bool]":
    if pd.api.types.is_float_dtype(one):
        return (one - two).abs() <= _SAME * one.abs()
    return (one == two).fillna(False).astype(bool)


def _conflicts(kept: pd.DataFrame, other: pd.DataFrame, name: str) -> pd.DataFrame:
    def spelled(value: object) -> str:
        if isinstance(value, float):
            return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:g}"
        return str(value).removesuffix(" 00:00:00")

    messages = (
        f"{spelled(ours)} is used, but {findings.place_in(file, row)}, has {spelled(theirs)}. "
        + ("Check that this is the correction meant." if findings.is_pdf(file) else "Correct the wrong one.")
        for ours, theirs, file, row in zip(kept[name], other[name], other["file"], other["row"], strict=True)
    )
    return findings.about_rows(kept, name, "conflict", "warning", messages)


def _mixed_bases(kept: pd.DataFrame, other: pd.DataFrame, differs: "pd.Series[bool]") -> pd.DataFrame:
    """Warn where a liability ends up beside a rate or a note that was made for another one."""
    borrowed_rate = differs & kept["discount_rate"].isna() & other["discount_rate"].notna()
    borrowed_liability = (
        np.isnan(floats(kept, "total_liability"))
        & (other["liability_basis"] == "funding")
        & kept[[*_SENSITIVITIES, "discount_rate"]].notna().any(axis=1)
    )
    message = (
        "The liability and its rate or sensitivities come from different valuations. "
        "Give total_liability, assets and discount_rate from the same note as the sensitivities."
    )
    mixed = kept[borrowed_rate | borrowed_liability]
    return findings.about_rows(mixed, "total_liability", "mixed_bases", "warning", message)
