"""Chooses the rows and columns of one table that a user asks for with --sort, --top and --columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from pensionlens.core.codes import output as codes
from pensionlens.core.errors import did_you_mean
from pensionlens.core.result import Layout, Result
from pensionlens.core.units import Unit
from pensionlens.output.text import heading, is_figure
from pensionlens.quantities import quantity

_DIRECTIONS = {"asc": True, "desc": False}


@dataclass(frozen=True)
class Shape:
    sort: str | None = None
    top: int | None = None
    columns: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.top is not None and self.top < 1:
            raise codes.TOP_TOO_SMALL(top=self.top)

    def __bool__(self) -> bool:
        return self.sort is not None or self.top is not None or bool(self.columns)

    def apply(self, result: Result, name: str) -> Result:
        """Sort and cut the table `name` of `result`, and say how in its title."""
        if not self:
            return result
        table, layout = result.tables[name], result.layouts.get(name, Layout())
        shown, changes = list(layout.headline), []
        if self.sort is not None:
            column, ascending = _parse_sort(self.sort, table, layout)
            key = None if is_figure(table[column]) else _lower_case
            table = table.sort_values(column, ascending=ascending, kind="stable", key=key)
            if key:  # Blank text goes last in either direction.
                table = table.sort_values(column, kind="stable", key=lambda cells: _lower_case(cells) == "")
            if shown and column not in shown:
                shown.append(column)
            changes.append(f"by {column}, {'ascending' if ascending else 'descending'}")
        if self.top is not None and self.top < len(table):
            changes.insert(0, f"the first {self.top:,} of {len(table):,} rows")
            table = table.head(self.top)
        if self.columns:
            typed = [word for each in self.columns for word in each.split(",") if word.strip()]
            chosen = (_find_column("--columns", word, table, layout) for word in typed)
            if not (shown := list(table.columns if typed == ["all"] else dict.fromkeys(chosen))):
                raise codes.NO_COLUMN_NAMED()
            units = layout.unit_column if any(table[each].dtype.kind == "f" for each in shown) else ""
            table = table[[*shown, units] if units and units not in shown else shown]
            layout = replace(layout, blocks=False, unit_column=units)
        title = "; ".join(filter(None, [layout.title, " ".join(changes)]))
        tables = result.tables.with_tables(**{name: table.reset_index(drop=True)})
        layouts = {**result.layouts, name: replace(layout, title=title, headline=shown)}
        return replace(result, tables=tables, layouts=layouts)


def _lower_case(cells: "pd.Series[str]") -> "pd.Series[str]":
    return cells.astype("string").fillna("").str.casefold()


def _parse_sort(typed: str, table: pd.DataFrame, layout: Layout) -> tuple[str, bool]:
    """Return the column and whether it ascends. By default only amounts and ratios descend."""
    name, colon, way = typed.strip().partition(":")
    if colon and way.strip().lower() not in _DIRECTIONS:
        raise codes.BAD_DIRECTION(typed=typed, name=name)
    column = _find_column("--sort", name, table, layout)
    rises = not is_figure(table[column]) or quantity(column).unit is Unit.LABEL
    return column, _DIRECTIONS.get(way.strip().lower(), rises and not name.startswith("-"))


def _find_column(option: str, typed: str, table: pd.DataFrame, layout: Layout) -> str:
    """Find a column by its name, or by the heading that the terminal gives it."""

    def key(words: str) -> str:
        return re.sub(r"[\W_]+", "", words.casefold())

    names = {key(heading(name, layout)): name for name in reversed(table.columns)}
    names |= {key(name): name for name in table.columns}
    if key(typed) not in names:
        hint = did_you_mean(typed.strip(), table.columns)
        raise codes.NO_SUCH_COLUMN(option=option, typed=typed.strip(), hint=hint)
    return str(names[key(typed)])
