"""A long table split into its plans, groups or policies, each with a name that tells it from the others."""

from typing import NamedTuple

import pandas as pd

from pensionlens.output.charts.marks import Chart, Spec

_OWNERS = ("plan_uid", "government_id", "state")
_VARIANTS = ("policy", "fiscal_year", "kind")


class Case(NamedTuple):
    """The rows of one plan, group or policy. `note` says so if other cases are not drawn."""

    rows: pd.DataFrame
    name: str = ""
    position: int = 1
    note: str = ""

    def chart(self, key: str, title: str, spec: Spec, note: str) -> tuple[str, Chart]:
        title = f"{self.name}: {title[0].lower()}{title[1:]}" if self.name else title
        return key if self.position == 1 else f"{key}_{self.position}", Chart(title, spec, note)


def owner_ids(table: pd.DataFrame) -> "pd.Series[str]":
    """Identify each row's plan, government or state. In a table of totals, every row has the same id."""
    return next((table[name] for name in _OWNERS if name in table), pd.Series("", table.index))


def case_numbers(table: pd.DataFrame) -> "pd.Series[int]":
    keys = [owner_ids(table), *(table[name] for name in _VARIANTS if name in table)]
    return table.groupby(keys, dropna=False, sort=False).ngroup()


def owner_names(table: pd.DataFrame) -> "pd.Series[str]":
    """Name each row's plan or group. Where two share a name, add the sponsor or state that differs."""
    texts = table.filter(["plan", "name", "sponsor", "state"]).astype("string").fillna("")
    names, *qualifiers = [texts[column] for column in texts] or [pd.Series("", table.index)]
    for qualifier in qualifiers:
        ids, kinds = (each.groupby(names).transform("nunique") for each in (owner_ids(table), qualifier))
        names = names.mask((ids > 1) & (kinds > 1) & (qualifier != ""), names + " (" + qualifier + ")")
    return names.astype(object)


def case_names(table: pd.DataFrame, owners: "pd.Series[str]") -> "pd.Series[str]":
    """Add the policy, year and kind to the names of `owners`, if those differ between the table's rows."""
    varying = [name for name in _VARIANTS if name in table and table[name].nunique() > 1]
    parts = table.assign(owner=owners)[["owner", *varying]].astype("string").fillna("").to_numpy()
    return pd.Series([", ".join(filter(None, row)) for row in parts], index=table.index, dtype=object)


def largest_cases(table: pd.DataFrame, size: str, most: int = 4) -> list[Case]:
    """Choose the `most` cases whose first row is largest in the column `size`."""
    number = case_numbers(table)
    first = table[~number.duplicated()]
    chosen = first.sort_values(size, ascending=False, kind="stable").head(most)
    note = f"The {most} largest of {len(first):,}; --plan chooses others." if len(first) > most else ""
    names = zip(chosen.index, case_names(chosen, owner_names(first)), strict=True)
    return [Case(table[number == number[row]], name, i, note) for i, (row, name) in enumerate(names, 1)]
