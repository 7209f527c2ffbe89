"""A long table split into its plans, groups or policies, each with a name for a legend."""

from dataclasses import dataclass

import pandas as pd

from pensionlens.output.text import heading

MOST_LINES = 6
_IDENTITY = ("plan", "sponsor", "state", "policy", "fiscal_year", "kind")


@dataclass(frozen=True)
class Cases:
    """The cases that a chart has room for. `note` says so if there are more."""

    shown: list[tuple[str, pd.DataFrame]]
    note: str

    def series(self, x: str, y: str) -> "list[tuple[str, pd.Series[float]]]":
        return [(name or heading(y), rows.set_index(x)[y]) for name, rows in self.shown]


def identity(table: pd.DataFrame) -> list[str]:
    """The columns that say whose row it is."""
    return [name for name in _IDENTITY if name in table]


def names(table: pd.DataFrame) -> "pd.Series[str]":
    """For each row its plan or group, with its year, policy and kind if those differ between rows."""
    who = [name for name in ("plan", "sponsor", "state") if name in table][:1]
    varying = [name for name in _IDENTITY[3:] if name in table and table[name].nunique() > 1]
    parts = table[who + varying].astype("string").fillna("").to_numpy()
    return pd.Series([", ".join(filter(None, row)) for row in parts], index=table.index, dtype=object)


def largest(table: pd.DataFrame, size: str, most: int = MOST_LINES) -> Cases:
    """The `most` cases whose first row is largest in the column `size`."""
    number = table.groupby(identity(table), dropna=False, sort=False).ngroup()
    first = table[~number.duplicated()]
    chosen = first.sort_values(size, ascending=False, kind="stable").head(most)
    shown = [
        (name, table[number == number[row]]) for row, name in zip(chosen.index, names(chosen), strict=True)
    ]
    note = f"The {most} largest of {len(first):,}; --plan chooses others." if len(first) > most else ""
    return Cases(shown, note)
