"""The rows of a result: plans, or their sums by sponsor, by state or in total."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pensionlens.core.arrays import Floats, Ints, Mask, ratio
from pensionlens.core.codes import selection as codes
from pensionlens.core.findings import IDS
from pensionlens.core.frames import floats, whole
from pensionlens.plans.sponsors import government_names, sponsors
from pensionlens.plans.table import PlanTable
from pensionlens.quantities import quantity, with_derived
from pensionlens.quantities.quantity import Combine

Grouping = Literal["plan", "sponsor", "state", "total"]
NAMES = {"plan": ("plan",), "sponsor": ("sponsor", "state"), "state": ("state",), "total": ()}
LACKING = ("missing_plans", "unsized_plans", "missing_liability", "missing_share", "largest_missing_plan")
COVERED = 0.98  # of a group's liability; with less behind a projected denominator, a ratio is left blank


@dataclass(frozen=True)
class Groups:
    """`labels` has a row for each group: its names, its `plans`, and those that it lacks.

    Every argument with a row for each plan lines up with the rows of the plan table.
    """

    by: Grouping
    labels: pd.DataFrame
    number: Ints  # each plan's row in `labels`
    liability: Floats  # each plan's, as reported

    @classmethod
    def of(cls, table: PlanTable, by: Grouping, across_years: bool = False) -> "Groups":
        """Groups lie within a fiscal year, in the order of their names.

        `across_years` is for a table with one row a plan. It keeps the table's order, and each group bears
        its latest year.
        """
        rows, liability = table.rows, floats(table.rows, "total_liability")
        if by == "plan":
            labels = rows[["plan", "fiscal_year", "state", "sponsor", *IDS]].reset_index(drop=True)
            return cls(by, labels, np.asarray(labels.index), liability)
        if by == "state" and (rows["state"] == "").all():
            raise codes.NO_STATES_TO_GROUP()
        own, lost = _with_keys(by, rows, table.missing)
        keys = ["key"] if across_years else ["key", "fiscal_year"]
        plans = own.groupby(keys, dropna=False, sort=not across_years)
        labels = (
            plans[_label_columns(by)]
            .first()
            .assign(fiscal_year=plans["fiscal_year"].max(), plans=plans.size())
        )
        lost = lost.assign(excluded_plans=1, excluded_liability=lost["total_liability"].clip(lower=0))
        lacking = lost.groupby(keys, dropna=False)[["excluded_plans", "excluded_liability"]].sum()
        labels = pd.concat([labels, lacking.reindex(labels.index, fill_value=0)], axis=1)
        return cls(by, labels.reset_index(drop=True), np.asarray(plans.ngroup()), liability)

    @cached_property
    def members(self) -> list[Ints]:
        """The positions of each group's plans."""
        return np.split(np.argsort(self.number, kind="stable"), np.cumsum(np.bincount(self.number))[:-1])

    def total(self, values: Floats) -> Floats:
        """The sums over each group's plans; unknown if one plan's is."""
        return values if self.by == "plan" else np.array([values[rows].sum(axis=0) for rows in self.members])

    def known_total(self, values: NDArray[Any]) -> NDArray[Any]:
        """The sum of those that are known; unknown if none is."""
        if self.by == "plan":
            return values
        return pd.Series(values).groupby(self.number).sum(min_count=1).to_numpy()

    def covered_total(self, values: Floats) -> Floats:
        """The sums of yearly figures, where nearly all of the group's liability has them."""
        enough = self.covers(~np.isnan(values[:, 0]))
        return np.where(enough[:, None], self.total(np.nan_to_num(values)), np.nan)

    def covers(self, known: Mask) -> Mask:
        return self.total(self.liability * known) >= COVERED * self.total(self.liability)

    def ratio(self, top: Floats, bottom: Floats) -> Floats:
        """A ratio of sums, over the plans that have both sides."""
        unknown = 0 * (top + bottom)
        return ratio(self.known_total(top + unknown), self.known_total(bottom + unknown))

    def combined(self, figures: pd.DataFrame) -> pd.DataFrame:
        """Each column of `figures` that is declared to combine, combined in that way."""
        ways = {name: quantity(name).combine for name in figures.columns}
        columns = {
            name: self.known_total(figures[name].to_numpy())
            if way is Combine.SUM
            else self.ratio(floats(figures, name) * self.liability, self.liability)
            for name, way in ways.items()
            if way in (Combine.SUM, Combine.MEAN)
        }
        table = with_derived(pd.DataFrame(columns), *(name for name in ways if ways[name] is Combine.RATIO))
        return table[[name for name in ways if name in table]]

    def calendar(self, years: Floats) -> "pd.arrays.IntegerArray":
        """The fiscal year that ends `years` after each group's own. Without one, the count of years."""
        return whole(np.nan_to_num(floats(self.labels, "fiscal_year")) + years)

    def by_year(self, first: int, columns: dict[str, Floats]) -> pd.DataFrame:
        """A row for each group and year, from arrays of groups by years that start at year `first`."""
        span = next(iter(columns.values())).shape[1]
        labels = self.labels.iloc[np.repeat(np.arange(len(self.labels)), span)].reset_index(drop=True)
        year = np.tile(np.arange(first, first + span), len(self.labels))
        labels = labels.drop(columns=["excluded_plans", "excluded_liability"], errors="ignore")
        figures = pd.DataFrame({name: values.ravel() for name, values in columns.items()})
        return labels.assign(year=year, projection_year=labels["fiscal_year"] + year).join(figures)


def missing_by_group(rows: pd.DataFrame, lost: pd.DataFrame, by: Grouping) -> pd.DataFrame:
    """The key, names and `LACKING` of each group of `Groups.of`; and then of groups with no usable row.

    `lost` is from `plans.missing.missing_plans`.
    """
    keys, named = ["key", "fiscal_year"], _label_columns(by)
    keyed, sized = _with_keys(by, rows, lost)
    own = keyed.groupby(keys, dropna=False)
    sized = sized.assign(size=lost["missing_liability"], plan=lost["plan"])
    gone = sized.sort_values("size", ascending=False).groupby(keys, dropna=False)
    parts = (
        own[named].first().assign(valued=own["total_liability"].sum(), order=np.arange(own.ngroups)),
        gone[named]
        .first()
        .assign(
            missing_plans=gone.size(),
            unsized_plans=gone.size() - gone["size"].count(),
            missing_liability=gone["size"].sum(),
            largest_missing_plan=gone["plan"].first(),
        ),
    )
    table = parts[0].reset_index().merge(parts[1].reset_index(), "outer", keys, suffixes=("", "_lost"))
    for name in named:
        table[name] = table[name].where(table["order"].notna(), table[f"{name}_lost"])
    table["largest_missing_plan"] = table["largest_missing_plan"].astype("string").fillna("").astype(str)
    table = table.fillna(dict.fromkeys(("valued", *LACKING[:3]), 0)).astype(dict.fromkeys(LACKING[:2], int))
    size = floats(table, "missing_liability")
    table["missing_share"] = np.where(table["valued"] > 0, ratio(size, size + floats(table, "valued")), 1.0)
    unknown = (size == 0) & (table["missing_plans"] > 0)
    table["missing_liability"] = np.where(unknown, np.nan, size)
    table["missing_share"] = table["missing_share"].mask(unknown & (table["valued"] > 0))
    return table.sort_values("order", ignore_index=True)[[*keys, *named, *LACKING]]


def _label_columns(by: Grouping) -> list[str]:
    return [*NAMES[by], "government_id"] if by == "sponsor" else list(NAMES[by])


def _with_keys(by: Grouping, *frames: pd.DataFrame) -> list[pd.DataFrame]:
    """Give each row its group's `key`. Sponsors' keys sort by state and name, and end in their ids."""
    parts = [rows[["state", "fiscal_year", "total_liability", "government_id"]] for rows in frames]
    if by != "sponsor":
        return [part.assign(key=part["state"] if by == "state" else "") for part in parts]
    keys: dict[str, str] = {}
    for first in (rows.drop_duplicates("government_id") for rows in frames):
        for key, name in zip(first["government_id"], government_names(first), strict=True):
            keys.setdefault(key, f"{'~' if name.key == '/' else name.key} {key}")
    return [
        part.assign(key=part["government_id"].map(keys).astype(str), sponsor=sponsors(rows)["name"])
        for part, rows in zip(parts, frames, strict=True)
    ]
