"""A table's rows as worksheet XML, a block at a time."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
from pandas.api import types
from xlsxwriter.utility import xl_col_to_name

from pensionlens.core.frames import floats
from pensionlens.core.printable import printable
from pensionlens.core.result import Layout
from pensionlens.core.units import Unit
from pensionlens.output.text import is_figure, units_of

STYLES: dict[str, str] = {
    Unit.MONEY: "$#,##0;-$#,##0",
    Unit.DOLLARS: "$#,##0;-$#,##0",
    Unit.RATE: "0.00%",
    Unit.SHARE: "0.0%",
    Unit.YEARS: "0.00",
    Unit.COUNT: "#,##0",
    Unit.LABEL: "0",
    Unit.NUMBER: "General",
    Unit.DATE: "yyyy-mm-dd",
    Unit.TEXT: "@",  # so that text which opens with = stays text even when someone edits the cell
}
_BLOCK_ROWS = 20_000
_LONGEST_TEXT = 32_767  # Excel's limit for a cell
_DAY_ZERO = pd.Timestamp("1899-12-30")
_FIRST_SURE_DAY = pd.Timestamp("1900-03-01")  # spreadsheets disagree about earlier serial numbers
_NOT_LITERAL = re.compile("_(?=x[0-9A-Fa-f]{4}_)|[\ufffe\uffff]")  # what the format would decode, or refuse
_EMPTY = "/>"


@dataclass(frozen=True)
class Sheet:
    """`formulas` has, for some columns, a formula or '' for each row. The table holds their results."""

    name: str
    table: pd.DataFrame
    layout: Layout
    formulas: Mapping[str, Sequence[str]] = field(default_factory=dict)


def fill_worksheet(outline: bytes, sheet: Sheet) -> Iterator[bytes]:
    """Put the table's rows in place of row 2 of the worksheet `outline`, which has a cell of each style."""
    head, samples, tail = re.split(r'(<row r="2".*?</row>)', outline.decode(), maxsplit=1)
    styles = dict(zip(STYLES, re.findall(r' s="\d+"', samples), strict=True))
    table = sheet.table
    letters = [xl_col_to_name(position) for position in range(len(table.columns))]
    yield re.sub(r'<dimension ref=".*?"', f'<dimension ref="A1:{letters[-1]}{len(table) + 1}"', head).encode()
    cells = "".join(f'<c r="{letter}{{0}}"{{{i}}}' for i, letter in enumerate(letters, start=1))
    row = f'<row r="{{0}}">{cells}</row>'
    for start in range(0, len(table), _BLOCK_ROWS):
        block = slice(start, start + _BLOCK_ROWS)
        columns = [_cells(sheet, block, name, styles) for name in table.columns]
        numbers = map(str, range(start + 2, len(table) + 2))
        yield "".join(map(row.format, numbers, *columns)).encode()
    yield tail.encode()


def _cells(sheet: Sheet, block: slice, name: str, styles: Mapping[str, str]) -> list[str]:
    """Write each cell's XML after its address."""
    table = sheet.table.iloc[block]
    if not is_figure(table[name]):
        codes, distinct = pd.factorize(table[name])
        cells = [_text_cell(value, styles) for value in distinct.tolist()]
        return list(np.array([*cells, _EMPTY], dtype=object)[codes])
    values = floats(table, name)
    numbers = table[name].tolist() if types.is_integer_dtype(table[name]) else values.tolist()
    live = [f"<f>{escape(text)}</f>" if text else "" for text in sheet.formulas.get(name, ())[block]]
    finite, units = np.isfinite(values).tolist(), units_of(table, name, sheet.layout)
    return [
        f"{styles[unit]}>{formula}<v>{value}</v></c>" if known else _EMPTY
        for value, known, unit, formula in zip(numbers, finite, units, live or [""] * len(table), strict=True)
    ]


def _text_cell(value: object, styles: Mapping[str, str]) -> str:
    if isinstance(value, bool):
        return f' t="b"><v>{int(value)}</v></c>'
    if isinstance(value, pd.Timestamp):
        if value >= _FIRST_SURE_DAY:
            return f"{styles['date']}><v>{(value.date() - _DAY_ZERO.date()).days}</v></c>"
        value = value.date()
    if value == "":
        return _EMPTY
    text = _NOT_LITERAL.sub(lambda match: f"_x{ord(match[0]):04X}_", printable(str(value))[:_LONGEST_TEXT])
    # Excel shows a long cell in the text format as ####, and no one edits a cell so long.
    style = styles["text"] if len(text) <= 255 else ""
    return f'{style} t="inlineStr"><is><t xml:space="preserve">{escape(text)}</t></is></c>'
