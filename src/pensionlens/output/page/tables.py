"""Prepares tables for a page, rounded and cut to a readable length."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from pensionlens.core import findings
from pensionlens.core.result import Layout, Result
from pensionlens.output.text import format_cells, heading, is_figure

MOST_ROWS = 1_000
_NOTEBOOK_ROWS = 12
_NOTEBOOK_STEPS = 40  # a table of one quantity a row is read whole
_PROSE = 45  # characters; a column with longer cells is given room to wrap in
_TITLES = {
    "restate": "Debt at market rates",
    "why": "Why the debt changed",
    "check": "What is wrong or doubtful in the plan table",
    "explain": "One plan's restatement, step by step",
    "describe": "The plans as they report themselves",
    "curve": "The market curve",
    "cashflows": "Liabilities and payments by concept",
    "project": "How long the assets last",
    "stress": "Funding when returns are uncertain",
    "backtest": "The projection against what happened",
    "drivers": "What goes with better funding",
    "gasb_rate": "The depletion test and the single discount rate",
    "gasb_paradox": "The paradoxes of the discounting rule",
    "opeb": "The cost of retiree health",
    "prefund": "The cost of each speed of prefunding",
    "replicate": "Published figures beside computed ones",
}


@dataclass(frozen=True)
class ShownTable:
    name: str
    title: str
    headings: list[str]
    styles: list[str]  # of each column: figure, prose or text
    rows: list[tuple[str, ...]]
    size: int  # rows in the whole table
    unfolded: bool = False


def format_table(name: str, table: pd.DataFrame, layout: Layout, most: int = MOST_ROWS) -> ShownTable:
    """Format the headline columns that are not empty, for the first `most` rows."""
    head = table.head(most)
    names = layout.shown(table)
    cells = {column: format_cells(head, column, layout) for column in names if column != layout.unit_column}
    cells = {column: texts for column, texts in cells.items() if any(texts)}
    styles = [
        "figure" if is_figure(table[column]) else "prose" if max(map(len, texts)) > _PROSE else "text"
        for column, texts in cells.items()
    ]
    rows = list(zip(*cells.values(), strict=True))
    title, headings = layout.title or heading(name), [heading(column, layout) for column in cells]
    return ShownTable(name, title, headings, styles, rows, len(table), layout.unfolded)


def format_result_table(result: Result, name: str, most: int = MOST_ROWS) -> ShownTable:
    return format_table(name, result.tables[name], result.layouts.get(name, Layout()), most)


def kinds_of_finding(found: pd.DataFrame) -> list[dict[str, Any]]:
    """List each severity and code, worst first, with its count and its first finding."""
    kinds = found.groupby(["severity", "code"], sort=False)
    return [
        {"severity": one["severity"], "code": one["code"], "count": count, "first": findings.sentence(one)}
        for (_, one), count in zip(kinds.head(1).iterrows(), kinds.size(), strict=True)
    ]


def page_context(result: Result) -> dict[str, Any]:
    command = result.provenance.command
    shown = [format_result_table(result, name) for name in result.tables]
    title = _TITLES.get(command, heading(command))
    main = next(iter(result.tables.values()))
    if command != "check" and {"plan", "plan_uid"} <= set(main) and main["plan_uid"].nunique() == 1:
        title = f"{main['plan'].iloc[0]}: {title[0].lower()}{title[1:]}"
    if command == "stress":  # for a lone plan, the ways to pay side by side are the answer
        shown.sort(key=lambda table: not table.unfolded)
    return {"title": title, "tables": shown, "kinds": kinds_of_finding(result.findings)}


def notebook_context(result: Result) -> dict[str, Any]:
    name = next(iter(result.tables))
    most = _NOTEBOOK_STEPS if result.layouts.get(name, Layout()).unit_column else _NOTEBOOK_ROWS
    return {"table": format_result_table(result, name, most), "kinds": kinds_of_finding(result.findings)}
