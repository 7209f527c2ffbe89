"""The sheet that a workbook opens on: the answer in words, its main tables, and charts."""

import math
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.document import Role
from pensionlens.core.frames import floats
from pensionlens.core.printable import printable
from pensionlens.core.result import Layout, Result, document_of
from pensionlens.core.units import Unit, counted
from pensionlens.output.charts import charts_of
from pensionlens.output.charts.marks import Chart
from pensionlens.output.text import format_cells, heading, is_figure, split_summary, units_of
from pensionlens.output.workbook import charts
from pensionlens.output.workbook.rows import STYLES

_TABLES = {"brief": ("scenarios", "plans", "peers", "sources"), "report": ("peers", "missing")}
_MOST_ROWS, _MOST_CHARTS, _MOST_WARNINGS = 60, 4, 12
_COLUMNS, _FIRST_WIDTH, _WIDTH = 10, 36, 14  # widths are in characters
_LINE = 15  # points, which is 20 pixels
_MONEY = '[>=999950000]$#,##0.0,,,"bn";[>=999950]$#,##0.0,,"m";$#,##0'
_MUTED = "#52606d"
_GUIDE = "The other sheets hold every figure, in dollars and fractions. The sheet definitions explains each."


class _Page:
    """The sheet, written from the top down."""

    def __init__(self, book: Any) -> None:
        self.book, self.sheet, self.row = book, book.add_worksheet("answer"), 0
        self._formats: dict[str, Any] = {}
        self.sheet.set_column(0, 0, _FIRST_WIDTH)
        self.sheet.set_column(1, 2 * _COLUMNS, _WIDTH)
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)
        self.sheet.activate()

    def style(self, **look: object) -> Any:
        key = repr(look)
        if key not in self._formats:
            self._formats[key] = self.book.add_format({"valign": "top", "text_wrap": True, **look})
        return self._formats[key]

    def paragraph(self, text: str, **look: Any) -> None:
        """Write a paragraph and set its height, since merged cells do not grow with their text."""
        self._cell(0, 0, _COLUMNS - 2, printable(text), self.style(**look))
        size = look.get("font_size", 11) / 11
        lines = math.ceil(len(text) * size / (_FIRST_WIDTH + (_COLUMNS - 3) * _WIDTH))
        self.sheet.set_row(self.row, min(409, _LINE * size * max(lines, 1) + 5))
        self.row += 1

    def table(self, name: str, table: pd.DataFrame, layout: Layout) -> None:
        """Write a table's first rows, with a name first and prose across several columns."""
        rows = table.head(_MOST_ROWS)
        if "chosen" in table:
            rows = table[(np.arange(len(table)) < _MOST_ROWS) | table["chosen"]]
        names = [each for each in layout.headline if each in table] or list(table.columns[:_COLUMNS])
        cells = {each: format_cells(rows, each, layout) for each in names if each != layout.unit_column}
        cells = {each: column for each, column in cells.items() if any(column)}
        names = sorted(cells, key=lambda each: each not in ("plan", "name", "scenario"))
        self.row += 1
        self.paragraph(layout.title or name, bold=True)
        lines, at = np.ones(len(rows) + 1), 0
        for each in names:
            figure, title = is_figure(rows[each]), heading(each, layout)
            span = 1 if figure or not at else min(4, math.ceil(max(map(len, cells[each])) / (2 * _WIDTH)))
            room = span * _WIDTH if at else _FIRST_WIDTH
            lines = np.maximum(lines, [math.ceil(1.15 * len(text) / room) for text in [title, *cells[each]]])
            align = "right" if figure else "left"
            self._cell(0, at, span, title, self.style(bold=True, bottom=1, align=align, indent=min(at, 1)))
            self._column(rows, each, layout, cells[each], at, span)
            at += span
        for i, count in enumerate(lines):
            self.sheet.set_row(self.row + i, min(409, _LINE * count + 1))
        self.row += len(lines)
        if len(rows) < len(table):
            note = f"These are {len(rows):,} of the {len(table):,} rows of the sheet {name}."
            self.paragraph(note, italic=True)

    def _column(
        self, rows: pd.DataFrame, name: str, layout: Layout, texts: list[str], at: int, span: int
    ) -> None:
        figure = is_figure(rows[name])
        values = floats(rows, name) if figure else np.full(len(rows), np.nan)
        units = units_of(rows, name, layout) if figure else []
        chosen = rows["chosen"].tolist() if "chosen" in rows else [False] * len(rows)
        for i, (value, text) in enumerate(zip(values, texts, strict=True)):
            look: dict[str, object] = {"align": "right" if figure else "left", "indent": min(at, 1)}
            look |= {"bg_color": "#d9eaf4", "bold": True} if chosen[i] else {}
            if np.isfinite(value):
                code = _MONEY if units[i] is Unit.MONEY and value >= 0 else STYLES[units[i]]
                self.sheet.write_number(self.row + 1 + i, at, value, self.style(num_format=code, **look))
            else:
                self._cell(1 + i, at, span, text, self.style(**look))

    def _cell(self, down: int, at: int, span: int, text: str, style: Any) -> None:
        if span > 1:
            self.sheet.merge_range(self.row + down, at, self.row + down, at + span - 1, "", style)
        self.sheet.write_string(self.row + down, at, text, style)


def add_sheets(book: Any, result: Result) -> None:
    """Add the sheets answer and chart_data. They come last, since scripts read the first sheet."""
    page, command = _Page(book), result.provenance.command
    answer, rest = split_summary(result)
    if "text" in result.tables:
        answer = result.tables["text"].query("section != 'sources'")["explanation"].tolist()
        answer += document_of(result).texts(Role.ANSWER, Role.WARNING, Role.SCENARIO, section="")
    page.paragraph(f"pensionlens {command.replace('_', ' ')}: the answer", bold=True, font_size=15)
    for i, sentence in enumerate(answer):
        page.paragraph(sentence, bold=not i)
    counts = result.findings["severity"].value_counts()
    if serious := [counted(counts[each], each) for each in ("error", "warning") if each in counts]:
        rest = [*rest, f"The sheet findings has {' and '.join(serious)}."]
    for sentence in [*rest, _GUIDE]:
        page.paragraph(sentence, font_color=_MUTED)
    for name in _TABLES.get(command, list(result.tables)[:1]):
        if name in result.tables and len(table := result.tables[name]):
            page.table(name, table, result.layouts.get(name, Layout()))
    _add_charts(page, _main_charts(result))
    _add_warnings(page, result.findings)


def _add_warnings(page: _Page, found: pd.DataFrame) -> None:
    """List the first of each kind. Those about units lead, since they can move a total a thousandfold."""
    first = found[found["severity"] != "note"].drop_duplicates(["severity", "code"])
    first = first.sort_values("code", key=lambda codes: codes != "units_doubtful", kind="stable")
    if len(first):
        page.row += 1
        page.paragraph("The first warning of each kind", bold=True)
    for _, each in first.head(_MOST_WARNINGS).iterrows():
        page.paragraph(findings.sentence(each), font_color=_MUTED)


def _add_charts(page: _Page, chosen: list[Chart]) -> None:
    data, left = page.book.add_worksheet("chart_data") if chosen else None, 0
    for chart in chosen:
        drawn, height, left = charts.native_chart(page.book, data, chart, left)
        page.sheet.insert_chart(page.row + 1, 0, drawn, {"description": chart.title, "object_position": 2})
        page.row += 1 + math.ceil(height / 20)
        if chart.note:
            page.paragraph(chart.note, font_color=_MUTED)


def _main_charts(result: Result) -> list[Chart]:
    """Choose a few charts. In a report the rankings lead, by the measure that ranks the peers."""
    every = {name: chart for name, chart in charts_of(result).items() if charts.can_draw(chart)}
    names = list(every)
    if result.provenance.command == "report":
        peers = result.tables["peers"]
        measures = peers.groupby("level", sort=False)["revenue_measure"].agg(["first", "size"])
        compared = measures["first"][measures["size"] > 1].items()
        names = [f"{level}_{by.removeprefix('unfunded_to_') or 'funded_ratio'}" for level, by in compared]
        names = [*names[:2], "decade", "months", "bridge", "market_causes"]
    return [every[name] for name in names if name in every][:_MOST_CHARTS]
