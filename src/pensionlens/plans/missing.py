"""The plans that a year's totals lack, and how large they are."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from pensionlens.core.arrays import first_known
from pensionlens.core.frames import floats, whole
from pensionlens.core.result import Layout
from pensionlens.core.units import counted, money, portion
from pensionlens.plans.table import RECORDED, PlanTable, as_reported, is_rolled

LINGERS = 3  # years after its last row in which a plan is taken to be late, and not closed
FURTHEST_SIZE = 10  # years; a liability from further away says too little
SHOWN = ["plan", "fiscal_year", "state", "sponsor", "kind", "missing_liability", "sized_from_year", "reason"]
MISSING_LAYOUT = Layout(
    "Plans that the totals lack, the largest first",
    ("plan", "fiscal_year", "missing_liability", "sized_from_year", "reason"),
)
_OTHER_KIND = {"not_a_pension": "opeb", "not_retiree_health": "pension"}  # an analysis has no use for them
_WHEN = ["plan_key", "fiscal_year"]


def missing_plans(table: PlanTable) -> pd.DataFrame:
    """A row for each plan and year that was excluded, or that has no row where one is to be expected.

    One is expected from a plan's first year to `LINGERS` years after its last. `missing_liability` is the
    row's own; or else that of the plan's nearest year, not grown; or else the row's assets; or else unknown.
    """
    known = pd.concat([table.record, table.rows[RECORDED], table.left_out[RECORDED]], ignore_index=True)
    excluded = table.missing[[*RECORDED, "assets", "reason"]]
    if is_rolled(table.rows):
        year = np.nanmax(as_reported(table.rows, "fiscal_year"), initial=0)
        others = table.record[~table.record["plan_key"].isin(_keys(table))]
        absent = _absent(others, np.array([year])).assign(fiscal_year=table.rows["fiscal_year"].max())
    else:
        absent = _absent(known, np.unique(floats(table.rows, "fiscal_year")))
    lost = pd.concat([excluded, absent] if len(absent) else [excluded], ignore_index=True)
    unwanted = [kind for code, kind in _OTHER_KIND.items() if (table.left_out["code"] == code).any()]
    lost = _sized(lost[~lost["kind"].isin(unwanted)].reset_index(drop=True), known)
    return lost.sort_values(["fiscal_year", "missing_liability"], ascending=False, ignore_index=True)


def never_counted(table: PlanTable) -> pd.DataFrame:
    """For a total with one row a plan, whatever its year: the missing plans that have no usable row."""
    lost = missing_plans(table)
    lost = lost[~lost["plan_key"].isin(table.rows["plan_key"])]
    return lost[~lost.duplicated("plan_key") | (lost["plan"] == "")]


def lacking(table: PlanTable) -> list[str]:
    """A sentence on `never_counted`, if any plan is."""
    return in_words(never_counted(table), table.rows["total_liability"].sum())


def in_words(
    lost: pd.DataFrame, valued: float, spell: Callable[[float], str] = money, totals: str = "The totals"
) -> list[str]:
    """A sentence on these `missing_plans`, if there are any, beside the liability that was `valued`."""
    if lost.empty:
        return []
    sizes = lost["missing_liability"]
    size, unsized, opening = sizes.sum(), int(sizes.isna().sum()), f"{totals} leave out"
    if not size:
        return [f"{opening} {counted(len(lost), 'plan')} of unknown size."]
    borrowed = (lost["sized_from_year"] != lost["fiscal_year"]).fillna(False).any()
    amount = f"{'at least ' if unsized else 'about ' if borrowed else ''}{spell(size)}"
    amount += f" ({portion(size / (size + valued))} of the whole)"
    name = lost["plan"].iloc[int(sizes.argmax())] or "one with no name"
    if len(lost) == 1:
        return [f"{opening} 1 plan, {name}, with a liability of {amount}."]
    return [
        f"{opening} {len(lost):,} plans with liabilities of {amount}; the largest is {name} "
        f"({spell(sizes.max())}){f', and the size of {unsized:,} is unknown' if unsized else ''}."
    ]


def _keys(table: PlanTable) -> "pd.Series[int]":
    return pd.concat([table.rows[["plan_key"]], table.left_out[["plan_key"]]])["plan_key"]


def _absent(known: pd.DataFrame, years: "np.typing.NDArray[np.float64]") -> pd.DataFrame:
    """The plans with no row in one of `years`, each described as in its last row before."""
    dated = known[known["fiscal_year"].notna() & (known["plan"] != "")]
    dated = dated.drop_duplicates(_WHEN).sort_values(_WHEN)
    year, key = floats(dated, "fiscal_year"), floats(dated, "plan_key")
    # Each row is followed by a gap: up to the plan's next row, or else for as long as it lingers.
    until = np.where(np.roll(key, -1) == key, np.roll(year, -1), year + LINGERS + 1)
    until[-1:] = year[-1:] + LINGERS + 1
    until = np.where(dated["superseded"].eq(True), year + 1, until)  # it goes on under another name
    first, last = np.searchsorted(years, year, "right"), np.searchsorted(years, until)
    before = np.repeat(np.arange(len(dated)), last - first)
    place = first[before] + np.arange(len(before)) - np.searchsorted(before, before)
    return dated.iloc[before].assign(
        fiscal_year=whole(years[place]),
        total_liability=np.nan,
        assets=np.nan,
        reason=[f"It has no row for this year. Its last before that is of {y:.0f}." for y in year[before]],
    )


def _sized(lost: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    sized = known[(known["total_liability"] > 0) & known["fiscal_year"].notna() & (known["plan"] != "")]
    asked, offered = (
        part[[*_WHEN, *more]].astype({"plan_key": "int64", "fiscal_year": "int64"}).sort_values("fiscal_year")
        for part, more in ((lost.dropna(subset="fiscal_year"), []), (sized, ["total_liability"]))
    )
    nearest = pd.merge_asof(
        asked,
        offered.assign(year=offered["fiscal_year"]),
        on="fiscal_year",
        by="plan_key",
        direction="nearest",
        tolerance=FURTHEST_SIZE,
    )
    nearest = nearest.set_axis(asked.index).reindex(lost.index)
    own, assets = (floats(lost, name) for name in ("total_liability", "assets"))
    own, assets = np.where(own > 0, own, np.nan), np.where(assets > 0, assets, np.nan)
    size = first_known(own, floats(nearest, "total_liability"), assets)
    year = np.where(np.isnan(own), floats(nearest, "year"), np.nan)
    year = np.where(np.isnan(size), np.nan, first_known(year, floats(lost, "fiscal_year")))
    return lost.assign(missing_liability=size, sized_from_year=whole(year))
