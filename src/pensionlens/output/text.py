"""Formats table cells and headings as people read them."""

import os
import shlex
import subprocess
from collections.abc import Sequence

import pandas as pd
from pandas.api import types

from pensionlens.core.document import Role
from pensionlens.core.frames import floats
from pensionlens.core.printable import printable
from pensionlens.core.result import Layout, Result, document_of
from pensionlens.core.units import Unit, sampled, show
from pensionlens.quantities import quantity


def split_summary(result: Result) -> tuple[list[str], list[str]]:
    """Split the summary into the answer, and the sentences on the rows read and the basis."""
    summary, background = result.summary, document_of(result).texts(Role.TALLY, Role.BASIS)
    answer = [sentence for sentence in summary if sentence not in background] or list(summary)
    return answer, [sentence for sentence in summary if sentence not in answer]


def command_line(words: Sequence[str]) -> str:
    """Join the words of a command, quoted for this system's shell."""
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def heading(column: str, layout: Layout | None = None) -> str:
    return (layout and layout.headings.get(column)) or quantity(column).heading


def is_figure(column: "pd.Series[float]") -> bool:
    return types.is_numeric_dtype(column) and not types.is_bool_dtype(column)


def units_of(table: pd.DataFrame, column: str, layout: Layout) -> list[Unit]:
    """Return the unit of each cell in a column of figures."""
    if column in layout.units:
        return [layout.units[column]] * len(table)
    whole = types.is_integer_dtype(table[column])
    if layout.unit_column and not whole:
        return [Unit(unit) for unit in table[layout.unit_column]]
    unit = quantity(column).unit
    return [(Unit.LABEL if whole else Unit.NUMBER) if unit is Unit.TEXT else unit] * len(table)


def format_cells(table: pd.DataFrame, column: str, layout: Layout) -> list[str]:
    """Format a column's cells as people read them."""
    values = table[column]
    if column in layout.chances:
        cells = list(map(sampled, floats(table, column).tolist()))
    elif is_figure(values):
        cells = list(map(show, floats(table, column).tolist(), units_of(table, column, layout)))
    elif types.is_datetime64_any_dtype(values):
        cells = values.dt.strftime("%Y-%m-%d").fillna("").tolist()
    elif types.is_bool_dtype(values):
        cells = ["" if pd.isna(value) else "yes" if value else "no" for value in values]
    else:
        cells = ["" if pd.isna(value) else printable(str(value)) for value in values]
    return [cell or blank for cell in cells] if (blank := layout.blanks.get(column)) else cells
