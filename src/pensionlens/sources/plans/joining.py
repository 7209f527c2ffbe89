"""One row for each plan and year: repeats within a file are set aside, and files complete each other."""

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.codes import joining as codes
from pensionlens.identity.proposals import SAME_FIGURE
from pensionlens.plans import table as plans
from pensionlens.plans.table import PlanTable
from pensionlens.sources.plans import corrections
from pensionlens.sources.plans.fields import UNLABELED, UNLABELED_SOURCE
from pensionlens.sources.plans.sizing import ABSENT

_PLAN_YEAR = ["plan_uid", "fiscal_year"]
_BOOKKEEPING = ["file", "row", "source", "from_ppd", *findings.IDS, ABSENT]
_NAMES = ("plan", "sponsor", "known_as", "liability_basis", UNLABELED_SOURCE)  # These may differ freely.
_SENSITIVITIES = (*plans.SENSITIVITIES, *plans.TREND_SENSITIVITIES, *UNLABELED)


def exclude_repeats(table: PlanTable) -> PlanTable:
    """Keep the fullest of rows that agree. Rows that disagree are all left out: order must not pick one."""
    rows = table.rows
    repeated = rows[rows.duplicated(["source", *_PLAN_YEAR], keep=False) & (rows["plan"] != "")]
    if repeated.empty:
        return table
    fullness = repeated.drop(columns=_BOOKKEEPING).replace("", np.nan).notna().sum(axis=1)
    repeated = repeated.loc[fullness.sort_values(ascending=False, kind="stable").index]
    compared = np.array(["measurement_date", *plans.FIGURES, *UNLABELED])
    groups = repeated.groupby(["source", *_PLAN_YEAR], dropna=False, sort=False)
    differs = (groups[list(compared)].nunique() > 1).to_numpy()[groups.ngroup()]
    first, clash = groups["row"].transform("first"), np.asarray(differs.any(axis=1))
    other = first.where(first != repeated["row"], groups["row"].transform("last"))
    return table.exclude_errors(
        findings.about(
            repeated, codes.CONFLICTING_DUPLICATE, clash, other=other, figure=compared[differs.argmax(axis=1)]
        ),
        findings.about(repeated, codes.DUPLICATE, (groups.cumcount() > 0) & ~clash, other=first),
    )


def join_files(table: PlanTable, reports: int | None = None) -> PlanTable:
    """Join each file to those before it, on the plan's uid and the year. The earlier file prevails.

    `reports` is the source of the rows from annual reports, which the files before it correct.
    """
    for source in sorted(set(table.rows["source"]))[1:]:
        rows = table.rows.loc[
            table.rows["plan"].ne("") | table.rows["ppd_id"].ne(""), [*_PLAN_YEAR, "source"]
        ]
        earlier = rows[rows["source"] < source].reset_index(names="earlier")
        later = rows[rows["source"] == source].reset_index(names="later")
        pairs = earlier.merge(later, on=_PLAN_YEAR).drop_duplicates("earlier").drop_duplicates("later")
        if source == reports:
            table = corrections.prepare_corrections(table, source, pairs)
        if len(pairs):
            table = _merge_pairs(table, pairs, by_cell=source == reports)
    return table


def _merge_pairs(table: PlanTable, pairs: pd.DataFrame, by_cell: bool) -> PlanTable:
    """With `by_cell`, the earlier row corrects single figures of the later, and is no valuation itself."""
    rows = table.rows.drop(pairs["later"])
    kept = rows.loc[pairs["earlier"]].copy()
    other = table.rows.loc[pairs["later"]].set_axis(kept.index)
    clashes = {
        name: _known(kept[name]) & _known(other[name]) & ~_agree(kept[name], other[name])
        for name in rows.columns.difference([*_BOOKKEEPING, *_NAMES], sort=False)
    }
    found = [
        _list_conflicts(kept[clash], other[clash], name) for name, clash in clashes.items() if clash.any()
    ]
    # Figures that only make sense together come from one file.
    revalued = clashes["total_liability"] | clashes["discount_rate"]
    if by_cell:  # unless the earlier row has both a liability and a rate of its own
        revalued = clashes["total_liability"] & clashes["discount_rate"]
        other.loc[clashes["total_liability"], "net_liability"] = np.nan
        other.loc[clashes["total_liability"] | clashes["assets"], "funded_ratio"] = np.nan
    found.append(corrections.apply_corrected_debt(kept, other))
    for of_trend in (False, True):
        note = [name for name in _SENSITIVITIES if ("trend" in name) == of_trend]
        other.loc[revalued | (kept[note].notna().any(axis=1) & (not by_cell)), note] = np.nan
    other.loc[revalued | clashes["assets"], "net_liability"] = np.nan
    other.loc[revalued, "liability_basis"] = ""
    if not by_cell:
        other.loc[kept["employer_contributions"].notna(), "other_contributions"] = np.nan
        found.append(
            findings.about(kept, codes.MIXED_BASES, _mixes_bases(kept, other, clashes["total_liability"]))
        )
    for name in rows.columns.difference(_BOOKKEEPING):
        rows.loc[kept.index, name] = kept[name].where(_known(kept[name]), other[name])
    found.append(findings.once(codes.JOINED, rows=len(pairs), file=other["file"].iloc[0]))
    moved = table.findings.rename(index=dict(zip(pairs["later"], pairs["earlier"], strict=True)))
    # A note on the later file's choice of liability no longer applies where the earlier one gave its own.
    replaced = table.findings.index.isin(pairs["later"][kept["total_liability"].notna().to_numpy()])
    moved = moved[~(replaced & (moved["column"] == "total_liability"))]
    return PlanTable(rows, table.left_out, findings.combine([moved, *found]))


def _known(column: "pd.Series[float]") -> "pd.Series[bool]":
    return column.notna() & (column.astype(object) != "")


def _agree(one: "pd.Series[float]", two: "pd.Series[float]") -> "pd.Series[bool]":
    if pd.api.types.is_float_dtype(one):
        return (one - two).abs() <= SAME_FIGURE * one.abs()
    return (one == two).fillna(False).astype(bool)


def _list_conflicts(kept: pd.DataFrame, other: pd.DataFrame, name: str) -> pd.DataFrame:
    def format_cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:g}"
        return str(value).removesuffix(" 00:00:00")

    ours, theirs = (list(map(format_cell, rows[name])) for rows in (kept, other))
    places, printed = (
        list(map(findings.place_in, other["file"], other["row"])),
        other["file"].map(findings.is_pdf),
    )
    return findings.about(
        kept, codes.CONFLICT, column=name, ours=ours, theirs=theirs, place=places, printed=printed
    )


def _mixes_bases(kept: pd.DataFrame, other: pd.DataFrame, differs: "pd.Series[bool]") -> "pd.Series[bool]":
    """Mark the rows where a liability ends up beside a rate or sensitivities that were made for another."""
    borrowed_rate = differs & kept["discount_rate"].isna() & other["discount_rate"].notna()
    borrowed_liability = kept["total_liability"].isna() & (other["liability_basis"] == "funding")
    return borrowed_rate | (borrowed_liability & kept[[*_SENSITIVITIES, "discount_rate"]].notna().any(axis=1))
