"""A report's grid of age by service, as a table with a row for each cell."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pensionlens.core.codes import actuarial as codes
from pensionlens.sources.actuarial.cells import SERVICE, YOUNGEST_HIRE, span_of
from pensionlens.sources.cells.numbers import looks_like_number
from pensionlens.sources.cells.scales import declared_units, says_percent
from pensionlens.sources.cells.text import cell_text, is_blank, quoted
from pensionlens.sources.files.documents import HEAD_ROWS, Row
from pensionlens.sources.files.sheets import Details
from pensionlens.sources.tables.headers import Field, Vocabulary
from pensionlens.sources.tables.layout import is_total
from pensionlens.sources.tables.table import Table

_SUMS = ("total", "all ", "average", "avg", "percent", "%")


def unstack_grid(table: Table, fields: Sequence[Field], figures: Sequence[str]) -> Table:
    """Turn a grid into a table with a row for each cell, and return any other table as it is.

    `figures` names a cell's lines, since a count may stand over its pay. Rows keep their lines' numbers.
    """
    rows = table.document.sheets[table.sheet]
    listed_already = "service" in table and "age" in table and not _band_columns(table.header)
    top = None if listed_already or not figures else _header_row(rows[:HEAD_ROWS])
    if top is None:
        return table
    header = [cell_text(cell) for cell in rows[top]]
    across = _band_columns(header)
    for column, title in list(enumerate(header))[across[0] :]:
        figured = any(looks_like_number(cell) for row in rows[top + 1 :] for cell in row[column : column + 1])
        if figured and not span_of(title) and not _is_sum(title):
            raise codes.GRID_HEADING(file=table.name, row=top + 1, title=quoted(title))
    bands = _side_bands(table.name, rows, top, across, len(figures))
    if not bands:
        return table
    cells, numbers = [], []
    for label, lines in bands:
        for column in across:
            own = [rows[i][column] if column < len(rows[i]) else "" for i in lines]
            if not all(is_blank(cell_text(cell)) or cell_text(cell) in ("$", "$-", "$ -") for cell in own):
                cells.append([label, header[column], *own])
                numbers.append(lines[0] + 1)
    titles = [text for row in rows[: top + 1] for cell in row if (text := cell_text(cell))]
    keys = ["service", "age"] if _service_runs_down(header, bands[0][0], across) else ["age", "service"]
    names = [_heading_with_units(name, titles) for name in figures[: max(len(lines) for _, lines in bands)]]
    width = len(keys) + len(names)
    sheet: list[Row] = [[*keys, *names], *([*row, *[""] * (width - len(row))] for row in cells)]
    document = replace(table.document, sheets={"": sheet}, details={"": Details(table.document.separator)})
    long = Table(document, fields, table.reading)
    long.name, long.row_numbers = table.name, np.array(numbers, dtype=np.int64)[long.row_numbers - 2]
    long.add_finding(codes.GRID, figures=" over ".join(names), down=keys[0], across=keys[1])
    sums = [i for i, title in enumerate(header) if i > across[-1] and title.lower().startswith("total")]
    if names[0] == "count" and sums:
        _check_totals(long, {lines[0] + 1: rows[lines[0]][sums[0] : sums[0] + 1] for _, lines in bands})
    return long


def _check_totals(cells: Table, printed: dict[int, Row]) -> None:
    """Compare each line's counts with the report's total, to catch one that was skipped in typing."""
    counts = cells.numbers("count").values
    for row, total in printed.items():
        digits = re.sub(r"[, ]", "", "".join(map(cell_text, total)))
        ours = counts[cells.row_numbers == row].sum()
        if digits.isdigit() and abs(ours - int(digits)) > 0.5:
            cells.add_finding(codes.TOTAL_DIFFERS, row=row, total=ours, printed=int(digits))


def _band_columns(row: Sequence[str]) -> list[int]:
    return [i for i, text in enumerate(row) if span_of(text)]


def _is_sum(label: str) -> bool:
    return is_total(label) or f"{label.lower()} ".startswith(_SUMS)


def _header_row(head: Sequence[Row]) -> int | None:
    """Find a grid's header: the first row with figures, if they are rising years with room for a label."""
    for top, row in enumerate(head):
        texts = [cell_text(cell) for cell in row]
        across = _band_columns(texts)
        if across or sum(map(looks_like_number, texts)) > 1:
            starts = [span_of(texts[i]) or (0, 0) for i in across]
            sides = (line[: min(across, default=0)] for line in head[top + 1 : top + 4])
            labeled = any(span_of(cell_text(cell)) for side in sides for cell in side)
            rising = all(one < two for one, two in pairwise(starts))
            return top if len(across) > 1 and rising and labeled else None
    return None


def _side_bands(
    name: str, rows: Sequence[Row], top: int, across: list[int], most: int
) -> list[tuple[str, list[int]]]:
    """List each label down the side with its lines, leaving out totals, notes and their second lines."""
    bands: list[tuple[str, list[int]]] = []
    side, summing = None, False
    for i in range(top + 1, len(rows)):
        texts = [cell_text(cell) for cell in rows[i]]
        if side is None:
            side = next(iter(_band_columns(texts[: across[0]])), None)
        label = texts[side] if side is not None and side < len(texts) else ""
        if span_of(label):
            bands.append((label, [i]))
            summing = False
        elif _is_sum(label):
            summing = True
        elif not summing and any(map(looks_like_number, texts[across[0] :])):
            if label or not bands or len(bands[-1][1]) == most:
                raise codes.GRID_LINE_UNLABELED(file=name, row=i + 1)
            bands[-1][1].append(i)
    return bands


def _service_runs_down(header: list[str], first: str, across: list[int]) -> bool:
    """Find the side of service, since no age ends before hiring. Failing that, the corner says."""
    down, over = ((span_of(label) or (0, 0))[1] < YOUNGEST_HIRE for label in (first, header[across[0]]))
    named = any(Vocabulary([SERVICE]).match(title, {}) for title in header[: across[0]])
    return down if down != over else named


def _heading_with_units(name: str, titles: list[str]) -> str:
    if name == "pay":
        units = {unit for title in titles for unit in declared_units(title)}
        return f"pay (in {min(units)})" if units else name
    percent = any(says_percent(title) for title in titles if not _is_sum(title))
    return f"{name} (%)" if percent and name != "count" else name
