"""Lays out tables and findings as plain text for people.

Rich's tables take seconds on a few thousand rows and read markup in users' text, so these are laid out here.
"""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import pandas as pd

from pensionlens.core import findings
from pensionlens.core.printable import printable
from pensionlens.core.result import Layout
from pensionlens.core.units import counted
from pensionlens.output.text import format_cells, heading, is_figure

_GAP = "  "
_NARROWEST_TEXT = 18
_ROOMY_TEXT = 30  # where a second block is needed anyway
PROSE_WIDTH = 100
_MOST_OF_A_KIND = 3
_FEW_FINDINGS = 8
_MOST_KINDS = 10
_MOST_ROWS_REPEATED = 60
_ROW_LABELS = ("plan", "name", "sponsor", "policy", "paying", "fiscal_year", "year", "projection_year")


@dataclass(frozen=True)
class _Column:
    name: str
    heading: str
    cells: list[str]
    figure: bool
    width: int
    narrowest: int = _NARROWEST_TEXT

    @property
    def least_width(self) -> int:
        """Text can wrap, but figures are never cut."""
        return self.width if self.figure else min(self.width, self.narrowest)


def table_lines(table: pd.DataFrame, layout: Layout, width: int, whole: bool = False) -> Iterator[str]:
    """Lay out the headline columns of `table` within `width`.

    If they do not fit, a lone row is turned on its side. Otherwise what is the same in every row is said
    once, and the rest goes on in a second block. A long table only names that rest, unless `whole`.
    """
    if layout.title:
        yield from (*textwrap.wrap(printable(layout.title), width), "")
    if table.empty:
        yield "(no rows)"
        return
    names = layout.shown(table)
    cells = {name: format_cells(table, name, layout) for name in names if name != layout.unit_column}
    if layout.blocks:
        yield from _block_lines(list(cells.values()), min(width, PROSE_WIDTH))
        return
    columns = []
    for name, column in cells.items():
        title = printable(heading(name, layout))
        size = max(*map(len, column), *map(len, title.split() or [""]))
        if whole or any(column):
            columns.append(_Column(name, title, column, is_figure(table[name]), size))
    if len(table) == 1 and not _fits([replace(each, narrowest=width) for each in columns], width):
        yield from _transposed_lines(columns, width)
        return
    if not _fits(columns, width) and not whole:
        same = [each for each in columns if len(set(each.cells)) == 1]
        columns = [each for each in columns if each not in same] or columns
        if same:
            said = " ".join(f"{each.heading}: {each.cells[0].rstrip('.')}." for each in same)
            yield from (*textwrap.wrap(said, width), "")
    if not _fits(columns, width) and len(table) <= _MOST_ROWS_REPEATED:
        columns = [replace(each, narrowest=_ROOMY_TEXT) for each in columns]
    first, *others = _split_into_panels(columns, width)
    yield from _grid_lines(first, width)
    if others and len(table) > _MOST_ROWS_REPEATED and not whole:
        rest = ", ".join(each.name for each in columns if each not in first)
        yield from ("", *textwrap.wrap(f"No room for: {rest}. Choose with --columns or --top.", width))
        return
    for panel in others:
        yield from ("", *_grid_lines(panel, width))


def findings_lines(found: pd.DataFrame) -> Iterator[str]:
    """Count the findings and list them by kind, worst first. Of many, list only the first of each kind."""
    parts = {severity: found[found["severity"] == severity] for severity in findings.SEVERITIES}
    kinds = [kind for part in parts.values() for _, kind in part.groupby("code", sort=False)]
    cut = len(kinds) > _MOST_KINDS
    if len(found) > 1:
        yield ", ".join(counted(len(part), severity) for severity, part in parts.items() if len(part)) + ":"
    for kind in kinds[:_MOST_KINDS]:
        common = len(kind) > (_MOST_OF_A_KIND if len(found) <= _FEW_FINDINGS else 1)
        cut |= common
        for _, one in kind.head(1 if common else _MOST_OF_A_KIND).iterrows():
            more = f" [and {len(kind) - 1:,} more {one['code']}]" if common else ""
            yield printable(f"{one['severity']}: {findings.sentence(one)}{more}")
    if others := [f"{kind['code'].iloc[0]} ({len(kind):,})" for kind in kinds[_MOST_KINDS:]]:
        yield f"Other kinds: {', '.join(others)}."
    if cut:
        yield f"See all {counted(len(found), 'finding')} with --table findings."


def _fits(columns: Sequence[_Column], width: int) -> bool:
    return sum(each.least_width + len(_GAP) for each in columns) - len(_GAP) <= width


def _split_into_panels(columns: list[_Column], width: int) -> list[list[_Column]]:
    """Split the columns into runs that fit. Each later run repeats the columns that label a row."""
    keys = [each for i, each in enumerate(columns[:3]) if not i or each.name in _ROW_LABELS]
    panels: list[list[_Column]] = [[]]
    for each in columns:
        if len(panels[-1]) > len(keys) and not _fits([*panels[-1], each], width):
            panels.append(list(keys))
        panels[-1].append(each)
    return panels


def _grid_lines(columns: Sequence[_Column], width: int) -> Iterator[str]:
    widths, right = [each.width for each in columns], [each.figure for each in columns]
    # Take a character from the widest text until the table fits or none can spare one.
    while sum(widths) + len(_GAP) * (len(widths) - 1) > width:
        if not (spare := [i for i, each in enumerate(columns) if widths[i] > each.least_width]):
            break
        widths[max(spare, key=widths.__getitem__)] -= 1
    wrapped = [textwrap.wrap(each.heading, size) for each, size in zip(columns, widths, strict=True)]
    depth = max(map(len, wrapped), default=0)
    for parts in zip(*([""] * (depth - len(lines)) + lines for lines in wrapped), strict=True):
        yield _line(parts, widths, right)
    yield _GAP.join("-" * size for size in widths)
    for row in zip(*(each.cells for each in columns), strict=True):
        yield from _row_lines(row, widths, right)


def _row_lines(cells: Sequence[str], widths: list[int], right: list[bool]) -> Iterator[str]:
    """Indent the further lines of a wrapped cell, so that each row's start stands out."""
    pieces = [
        [cell] if len(cell) <= size else textwrap.wrap(cell, size, subsequent_indent=" ")
        for cell, size in zip(cells, widths, strict=True)
    ]
    return (_line(parts, widths, right) for parts in zip_longest(*pieces, fillvalue=""))


def _transposed_lines(columns: Sequence[_Column], width: int) -> Iterator[str]:
    labels = min(max(len(each.heading) for each in columns), width * 2 // 3)
    values = max(width - labels - len(_GAP), *(each.least_width for each in columns))
    for each in columns:
        yield from _row_lines((each.heading, each.cells[0]), [max(labels, 1), values], [False, False])


def _line(parts: tuple[str, ...], widths: list[int], right: list[bool]) -> str:
    padded = (p.rjust(w) if r else p.ljust(w) for p, w, r in zip(parts, widths, right, strict=True))
    return _GAP.join(padded).rstrip()


def _block_lines(columns: list[list[str]], width: int) -> Iterator[str]:
    indented = textwrap.TextWrapper(width, "    ", "    ", break_on_hyphens=False)
    for label, value, *paragraphs in zip(*columns, strict=True):
        yield from textwrap.wrap(f"{label}: {value}" if value else label, width, subsequent_indent="  ")
        for paragraph in paragraphs:
            yield from indented.wrap(paragraph)
        yield ""
