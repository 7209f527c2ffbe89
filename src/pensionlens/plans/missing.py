"""The plans that a year's totals lack, and how large they are."""

from typing import Any

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, first_known
from pensionlens.core.codes import restating as codes
from pensionlens.core.findings import IDS
from pensionlens.core.frames import floats, whole
from pensionlens.core.result import Layout
from pensionlens.plans.table import RECORDED, PlanTable, as_reported, is_rolled

MAX_REPORTING_LAG_YEARS = 3  # years after its last row in which a plan is taken to be late, and not closed
_MAX_SIZING_YEARS = 10  # years; a liability from further away says too little
_SIZE = ["missing_liability", "sized_from_year", "reason"]
SHOWN = ["plan", "fiscal_year", "state", "sponsor", "kind", *_SIZE, *IDS]
MISSING_LAYOUT = Layout(
    "Plans that the totals lack, the largest first", ("plan", "fiscal_year", *_SIZE), edition=2
)
_OTHER_KIND = {"not_a_pension": "opeb", "not_retiree_health": "pension"}  # an analysis has no use for them
_WHEN = ["plan_uid", "fiscal_year"]


def missing_plans(table: PlanTable) -> pd.DataFrame:
    """List each plan and year that was excluded, or that has no row where one is to be expected.

    One is expected from a plan's first year to `MAX_REPORTING_LAG_YEARS` after its last. `missing_liability`
    is the row's own; or else that of the plan's nearest year, not grown; or else its assets; or else unknown.
    """
    known = pd.concat([table.record, table.rows[RECORDED], table.left_out[RECORDED]], ignore_index=True)
    excluded = table.missing[[*RECORDED, "assets", "reason"]]
    if is_rolled(table.rows):
        year = np.nanmax(as_reported(table.rows, "fiscal_year"), initial=0)
        others = table.record[
            ~table.record["plan_uid"].isin([*table.rows["plan_uid"], *table.left_out["plan_uid"]])
        ]
        absent = _find_absent(others, np.array([year])).assign(fiscal_year=table.rows["fiscal_year"].max())
    else:
        absent = _find_absent(known, np.unique(floats(table.rows, "fiscal_year")))
    lost = pd.concat([excluded, absent] if len(absent) else [excluded], ignore_index=True)
    unwanted = [kind for code, kind in _OTHER_KIND.items() if (table.left_out["code"] == code).any()]
    lost = _add_sizes(lost[~lost["kind"].isin(unwanted)].reset_index(drop=True), known)
    return lost.sort_values(["fiscal_year", "missing_liability"], ascending=False, ignore_index=True)


def never_counted(table: PlanTable) -> pd.DataFrame:
    """List the missing plans that have no usable row in any year, for a total with one row a plan."""
    lost = missing_plans(table)
    lost = lost[~lost["plan_uid"].isin(table.rows["plan_uid"])]
    return lost[~lost.duplicated("plan_uid") | (lost["plan"] == "")]


def summarize_missing(lost: pd.DataFrame, valued_liability: float) -> dict[str, Any] | None:
    """Total some `missing_plans` for the narrative, or return None if there are none."""
    if lost.empty:
        return None
    sizes = lost["missing_liability"]
    return {
        "plans": len(lost),
        "unsized": int(sizes.isna().sum()),
        "liability": sizes.sum(),
        "share": sizes.sum() / (sizes.sum() + valued_liability) if sizes.any() else np.nan,
        "from_other_years": (lost["sized_from_year"] != lost["fiscal_year"]).any(),
        "largest_plan": lost["plan"].iloc[int(sizes.fillna(0).argmax())],
        "largest_liability": sizes.max(),
    }


def summarize_never_counted(table: PlanTable) -> dict[str, Any] | None:
    return summarize_missing(never_counted(table), table.rows["total_liability"].sum())


def _find_absent(known: pd.DataFrame, years: Floats) -> pd.DataFrame:
    """List the plans with no row in one of `years`, each described as in its last row before."""
    dated = known[known["fiscal_year"].notna() & (known["plan"] != "")]
    dated = dated.drop_duplicates(_WHEN)
    year, key = floats(dated, "fiscal_year"), pd.factorize(dated["plan_uid"])[0]
    order = np.lexsort((year, key))
    dated, year, key = dated.iloc[order], year[order], key[order]
    # Each row is followed by a gap: up to the plan's next row, or else for as long as it may be late.
    until = np.where(np.roll(key, -1) == key, np.roll(year, -1), year + MAX_REPORTING_LAG_YEARS + 1)
    until[-1:] = year[-1:] + MAX_REPORTING_LAG_YEARS + 1
    until = np.where(dated["superseded"].eq(True), year + 1, until)  # it goes on under another name
    first, last = np.searchsorted(years, year, "right"), np.searchsorted(years, until)
    before = np.repeat(np.arange(len(dated)), last - first)
    place = first[before] + np.arange(len(before)) - np.searchsorted(before, before)
    return dated.iloc[before].assign(
        fiscal_year=whole(years[place]),
        total_liability=np.nan,
        assets=np.nan,
        reason=[codes.NO_ROW_FOR_YEAR(last=each).text for each in year[before]],
    )


def _add_sizes(lost: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    sized = known[(known["total_liability"] > 0) & known["fiscal_year"].notna() & (known["plan"] != "")]
    asked, offered = (
        part[[*_WHEN, *more]].astype({"plan_uid": object, "fiscal_year": "int64"}).sort_values("fiscal_year")
        for part, more in ((lost.dropna(subset="fiscal_year"), []), (sized, ["total_liability"]))
    )
    nearest = pd.merge_asof(
        asked,
        offered.assign(year=offered["fiscal_year"]),
        on="fiscal_year",
        by="plan_uid",
        direction="nearest",
        tolerance=_MAX_SIZING_YEARS,
    )
    nearest = nearest.set_axis(asked.index).reindex(lost.index)
    own, assets = (floats(lost, name) for name in ("total_liability", "assets"))
    own, assets = np.where(own > 0, own, np.nan), np.where(assets > 0, assets, np.nan)
    size = first_known(own, floats(nearest, "total_liability"), assets)
    year = np.where(np.isnan(own), floats(nearest, "year"), np.nan)
    year = np.where(np.isnan(size), np.nan, first_known(year, floats(lost, "fiscal_year")))
    return lost.assign(missing_liability=size, sized_from_year=whole(year))
