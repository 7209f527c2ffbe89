"""A user's own paths of yearly returns."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pensionlens.core import limits
from pensionlens.core.arrays import Floats, Mask
from pensionlens.core.codes import stress as codes
from pensionlens.core.notices import ErrorKind
from pensionlens.sources.tables.headers import Field
from pensionlens.sources.tables.table import Table

FIELDS = (
    Field("path", "scenario, trial, simulation, sim, run"),
    Field("year", "fiscal_year, period"),
    Field("return", "returns, annual_return, investment_return, rate_of_return"),
)
_YEAR = re.compile(r"(?:year|yr|y|fy)?\s*_?(\d{1,4})(?:\.0)?", re.IGNORECASE)
_LARGEST_FRACTION = 2.0
_SMALLEST_PERCENT = 2.0  # of the median return's size


def read_return_paths(table: Table) -> Floats:
    """Read returns as years by paths, from a row for each path and year, or a column for each year."""
    if not len(table):
        raise codes.NO_PATHS(file=table.name)
    returns = _read_long(table) if "return" in table else _read_wide(table)
    limits.require_within(table.name, len(returns), limits.MAX_YEARS, "years", "Shorten the paths.")
    return returns


def _read_long(table: Table) -> Floats:
    table.require("year")
    _note_unread(table)
    (returns,) = _read_returns(table, ["return"])
    years = table.checked("year", table.numbers("year"))
    names = table.texts("path")
    if "path" in table and (blank := np.flatnonzero(names == "")).size:
        raise codes.PATH_UNNAMED(place=table.place(blank[0], "path"))
    path, labels = pd.factorize(names)
    known, year = np.unique(years, return_inverse=True)
    _require_consecutive(table, known)
    if (again := np.flatnonzero(pd.Series(path * len(known) + year).duplicated())).size:
        raise codes.PATH_REPEATS_YEAR(place=table.place(again[0], "year"), year=years[again[0]])
    if (short := np.flatnonzero(np.bincount(path) < len(known))).size:
        missing = np.setdiff1d(known, years[path == short[0]])[0]
        raise codes.PATH_LACKS_YEAR(file=table.name, path=labels[short[0]], year=missing)
    matrix = np.empty((len(known), len(labels)))
    matrix[year, path] = returns
    return matrix


def _read_wide(table: Table) -> Floats:
    titled = {i: _YEAR.fullmatch(title.strip()) for i, title in enumerate(table.header)}
    years = {i: int(match[1]) for i, match in titled.items() if match}
    if not years or "year" in table:
        raise codes.NOT_RETURN_PATHS(file=table.name)
    columns = sorted(years, key=years.__getitem__)
    _require_consecutive(table, np.array([years[i] for i in columns], dtype=np.float64))
    _note_unread(table, columns)
    return _read_returns(table, columns)


def _note_unread(table: Table, years: Sequence[int] = ()) -> None:
    read = {*years, *table.positions.values()}
    if unread := [title for i, title in enumerate(table.header) if title and i not in read]:
        table.add_finding(codes.COLUMNS_UNREAD, titles=unread)


def _read_returns(table: Table, columns: Sequence[str | int]) -> Floats:
    """Read a row for each of `columns`. Figures with no % sign are all percentages or all fractions."""
    values = np.array([table.checked(c, table.numbers(c, small=True), blanks=True) for c in columns])
    bare = np.array([["%" not in str(cell) for cell in table.cells(c)] for c in columns])

    def refuse(wrong: Mask, kind: ErrorKind) -> None:
        if wrong.any():
            row, at = np.argwhere(wrong.T)[0]
            raise kind(place=table.place(row, columns[at]), value=values[at, row], column="return")

    refuse(np.isnan(values), codes.RETURN_BLANK)
    units = table.reading.rate_units
    if units is None and (sizes := np.abs(values[bare & (values != 0)])).size:
        units = "percent" if np.median(sizes) >= _SMALLEST_PERCENT else "fraction"
        if units == "fraction":
            largest = _LARGEST_FRACTION if np.median(sizes) <= 0.5 else 0.5
            refuse(bare & (np.abs(values) > largest), codes.RETURN_AMBIGUOUS)
    if units == "percent":
        values = np.where(bare, np.round(values / 100, 15), values)
    refuse((values < -1) | (values > 10), codes.RETURN_IMPOSSIBLE)
    return values


def _require_consecutive(table: Table, years: Floats) -> None:
    for at in np.flatnonzero(np.diff(years) != 1):
        raise codes.PATHS_SKIP_YEAR(file=table.name, year=years[at], following=years[at + 1])
