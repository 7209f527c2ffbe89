"""A workbook that opens on the answer, with a sheet for every table, the provenance and the definitions.

XlsxWriter lays out the book. It takes several microseconds and a Python object for each cell, and a
restatement has a million, so the tables' rows are written by `rows` and streamed into its file. On
1,842 real rows, XlsxWriter alone, in constant memory and with no formats, takes 6 times as long.
"""

import io
import json
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import pandas as pd
import xlsxwriter

from pensionlens.core.result import Layout, Result
from pensionlens.core.units import Unit
from pensionlens.output.text import is_figure
from pensionlens.output.workbook import answer, formulas, revalue
from pensionlens.output.workbook.rows import STYLES, Sheet, fill_worksheet
from pensionlens.quantities import quantity
from pensionlens.quantities.plan import IDS

SHEET_ROWS = 1_048_575  # Excel's limit, less the header
_RESTATED = {"restate": "plans", "report": "history"}  # each command's table of restated rows
_TITLES = {"history": "plan_history"}  # Excel keeps the name History for itself
_HUGE = 10_000_000  # cells; their XML may pass the 2 GB of a plain zip entry
_WIDEST = 70  # characters


def workbook_bytes(result: Result) -> bytes:
    """Write `result` as an .xlsx file. A table too long for one sheet goes on in `name_2`, `name_3`, ..."""
    outline, sheets = io.BytesIO(), {}
    with xlsxwriter.Workbook(outline, {"in_memory": True}) as book:

        def add(sheet: Sheet) -> None:
            _lay_out(book, sheet)
            sheets[f"xl/worksheets/sheet{len(book.worksheets())}.xml"] = sheet
            if sheet.name == "totals" and (restated := _RESTATED.get(result.provenance.command)):
                revalue.add_sheet(book, result.tables["payments"].head(SHEET_ROWS), result.tables[restated])

        first, second, newest = _sheets_by_edition(result)
        first.append(Sheet("provenance", _provenance_table(result), Layout()))
        for sheet in [*first, *second, _definitions([*first, *second, *newest])]:
            add(sheet)
        answer.add_sheets(book, result)
        for sheet in newest:
            add(sheet)
    whole = io.BytesIO()
    with (
        zipfile.ZipFile(outline) as source,
        zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for part in source.namelist():
            content = source.read(part)
            huge = part in sheets and sheets[part].table.size > _HUGE
            with target.open(part, "w", force_zip64=huge) as stream:
                stream.writelines(fill_worksheet(content, sheets[part]) if part in sheets else [content])
    return whole.getvalue()


def _sheets_by_edition(result: Result) -> list[list[Sheet]]:
    """Group the sheets by the edition that added them. The main table's edition is a command's first."""
    editions = {name: result.layouts.get(name, Layout()).edition for name in result.tables}
    groups: list[list[Sheet]] = [[], [], []]
    for name, edition in editions.items():
        groups[edition - 1 if edition > next(iter(editions.values())) else 0] += _table_sheets(result, name)
    return groups


def _table_sheets(result: Result, name: str) -> Iterator[Sheet]:
    restated, table = _RESTATED.get(result.provenance.command), result.tables[name]
    layout, title = result.layouts.get(name, Layout()), _TITLES.get(name, name)
    late = re.compile(layout.late_columns)
    table = table[sorted(table.columns, key=lambda each: (each in IDS, bool(late.fullmatch(each))))]
    for part, start in enumerate(range(0, max(len(table), 1), SHEET_ROWS), start=1):
        rows = table.iloc[start : start + SHEET_ROWS]
        live = formulas.row_formulas(rows) if restated and name in ("plans", restated) else {}
        yield Sheet(title if part == 1 else f"{title}_{part}", rows, layout, live)
    if name == restated and len(table) <= SHEET_ROWS:
        yield formulas.totals_sheet(title, table, layout)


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


def _definitions(sheets: list[Sheet]) -> Sheet:
    """Define each column of the other sheets."""
    where: dict[str, list[str]] = {}
    for sheet in sheets:
        for name in sheet.table.columns:
            where.setdefault(name, []).append(sheet.name)
    rows = []
    for name, names in where.items():
        each = quantity(name)
        about_item = "What a row of the sheet provenance records"
        meaning = each.meaning or (about_item if name == "item" else "A column of your own")
        rows.append((name, each.heading, meaning, each.unit_in_words, each.formula, ", ".join(names)))
    columns = ["column", "heading", "meaning", "unit", "formula", "sheets"]
    return Sheet("definitions", pd.DataFrame(rows, columns=columns), Layout())


def _lay_out(book: Any, sheet: Sheet) -> None:
    """Write the header and the widths, and in row 2 a cell of each style, which `fill_worksheet` replaces."""
    page, table = book.add_worksheet(sheet.name), sheet.table
    header = book.add_format({"bold": True, "bottom": 1})
    for position, name in enumerate(table.columns):
        page.write_string(0, position, name, header)
        page.set_column(position, position, max(_width(sheet, name), len(name) + 4))
    for position, code in enumerate(STYLES.values()):
        page.write_blank(1, position, None, book.add_format({"num_format": code, "valign": "top"}))
    page.freeze_panes(1, 1)
    page.autofilter(0, 0, len(table), len(table.columns) - 1)


def _width(sheet: Sheet, name: str) -> int:
    column = sheet.table[name]
    if not is_figure(column):
        longest = max((len(str(value)) for value in column.unique()), default=0)
        return min(longest + 2, _WIDEST)
    in_dollars = quantity(name).unit in (Unit.MONEY, Unit.DOLLARS)
    return 21 if in_dollars or sheet.layout.unit_column else 12
