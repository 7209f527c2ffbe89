"""A governments table's figures, where a bad cell costs only itself."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pensionlens.core.codes import governments as codes
from pensionlens.sources.cells.text import Parsed
from pensionlens.sources.tables.table import Table


def with_figures(table: Table, rows: pd.DataFrame, columns: Mapping[str, Parsed[np.float64]]) -> pd.DataFrame:
    """`rows`, which line up with the table's, with `columns`, `row` and `problem`.

    A figure that is unreadable or not above zero is left blank. So are all of a row whose year is unreadable,
    or whose cells are out of place.
    """
    lost: dict[int, object] = dict(table.overlong)
    if "fiscal_year" in columns:
        lost |= {i: f"fiscal_year: {why}" for i, why in columns["fiscal_year"].problems.items()}
    problems = {i: f"The row is not used. {why}" for i, why in lost.items()}
    figures = {}
    for name, parsed in columns.items():
        not_positive = np.flatnonzero(parsed.values <= 0).tolist()
        low = {i: codes.NOT_ABOVE_ZERO(value=parsed.values[i]) for i in not_positive}
        figures[name] = np.where(parsed.values > 0, parsed.values, np.nan)
        figures[name][[*lost, *parsed.problems]] = np.nan
        for i, why in (low | parsed.problems).items():
            problems.setdefault(i, f"{name} is not used: {why}")
    problem = [problems.get(i, "") for i in range(len(table))]
    return rows.assign(**figures, row=table.row_numbers, problem=problem)


def require_figures(name: str, rows: pd.DataFrame, measures: list[str]) -> None:
    """Refuse a table whose bad cells have left it with nothing."""
    if rows[measures].isna().all(axis=None):
        for row, problem in rows.loc[rows["problem"] != "", ["row", "problem"]].head(1).to_numpy():
            raise codes.NO_USABLE_FIGURE(file=name, row=row, problem=problem)
