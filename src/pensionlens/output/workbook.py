"""A workbook with a sheet for every table, and one for the provenance."""

import io
import json
import math
from typing import Any

import pandas as pd
import xlsxwriter
from pandas.api import types

from pensionlens.core.arrays import floats
from pensionlens.core.result import Layout, Result
from pensionlens.core.units import Unit
from pensionlens.output.text import is_figure, units_of

SHEET_ROWS = 1_048_575  # Excel's limit, less the header
NUMBER_FORMATS = {
    Unit.MONEY: "$#,##0;-$#,##0",
    Unit.DOLLARS: "$#,##0;-$#,##0",
    Unit.RATE: "0.00%",
    Unit.SHARE: "0.0%",
    Unit.YEARS: "0.00",
    Unit.COUNT: "#,##0",
    Unit.LABEL: "0",
    Unit.NUMBER: "General",
}


def workbook_bytes(result: Result) -> bytes:
    """`result` as an .xlsx file. A table too long for one sheet goes on in `name_2`, `name_3`, ..."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        for name, table in result.tables.items():
            for part, start in enumerate(range(0, max(len(table), 1), SHEET_ROWS), start=1):
                sheet = book.add_worksheet(name if part == 1 else f"{name}_{part}")
                rows = table.iloc[start : start + SHEET_ROWS]
                _write_table(book, sheet, rows, result.layouts.get(name, Layout()))
        _write_table(book, book.add_worksheet("provenance"), _provenance_table(result), Layout())
    return stream.getvalue()


def _provenance_table(result: Result) -> pd.DataFrame:
    provenance = result.provenance
    items = [
        ("pensionlens version", provenance.version),
        ("command", provenance.invocation),
        *((f"option {name}", json.dumps(value)) for name, value in provenance.options.items()),
        *((f"SHA-256 of {source.name}", source.sha256) for source in provenance.inputs),
        *(("summary", line) for line in result.summary),
    ]
    return pd.DataFrame(items, columns=["item", "value"])


def _write_table(book: Any, sheet: Any, table: pd.DataFrame, layout: Layout) -> None:
    header = book.add_format({"bold": True, "bottom": 1})
    formats = {unit: book.add_format({"num_format": code}) for unit, code in NUMBER_FORMATS.items()}
    day = book.add_format({"num_format": "yyyy-mm-dd"})
    for position, name in enumerate(table.columns):
        values = table[name]
        width = 20 if layout.units.get(name) is Unit.MONEY or layout.unit_column else 11
        sheet.write_string(0, position, name, header)
        if is_figure(values):
            cells = zip(floats(table, name).tolist(), units_of(table, name, layout), strict=True)
            for row, (value, unit) in enumerate(cells, start=1):
                if math.isfinite(value):
                    sheet.write_number(row, position, value, formats[unit])
        else:
            known = values.reset_index(drop=True).dropna()
            for row, cell in zip(known.index + 1, known.tolist(), strict=True):
                if types.is_datetime64_any_dtype(values):
                    sheet.write_datetime(row, position, cell, day)
                elif isinstance(cell, bool):
                    sheet.write_boolean(row, position, cell)
                elif cell != "":
                    # write_string, unlike write, never makes a formula or a link of users' text.
                    sheet.write_string(row, position, str(cell))
                    width = max(width, min(len(str(cell)), 70))
        sheet.set_column(position, position, max(width, len(name) + 3))
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
