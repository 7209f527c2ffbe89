"""The one reader of users' tables: any format and spelling in, typed columns out."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pensionlens.core.arrays import Floats
from pensionlens.core.codes import tables as codes
from pensionlens.core.errors import InputError, listed
from pensionlens.core.notices import Notice
from pensionlens.sources.cells import dates, numbers, scales
from pensionlens.sources.cells.numbers import Figures
from pensionlens.sources.cells.text import AmbiguityError, Parsed, Scalar, quoted
from pensionlens.sources.files.errors import error_at, file_error
from pensionlens.sources.tables.grid import Grid
from pensionlens.sources.tables.hints import suggest_maps
from pensionlens.sources.tables.money_units import dollar_multipliers
from pensionlens.sources.tables.percentages import find_percentages

RATE_CEILING = 0.25  # no yearly interest rate or growth rate is a larger fraction than this


class Table(Grid):
    """A grid whose columns can be read as dates, years, numbers, amounts or rates.

    Readers that keep going past a bad cell use a `Parsed` column's `problems`; the others call `checked`.
    """

    _amounts: frozenset[str] = frozenset()  # the fields that have been asked for as money

    def require(self, *names: str) -> None:
        """Insist on these columns, and on a row of data."""
        if missing := [name for name in names if name not in self]:
            maps = " ".join(suggest_maps(self, missing, self._amounts))
            header = listed(filter(None, self.header), 12)
            cause = codes.MISSING_COLUMNS(missing=", ".join(missing), header=header, maps=maps)
            raise file_error(self.name, cause, column=missing[0])
        if not len(self):
            raise file_error(self.name, codes.NO_ROWS())

    def place(self, position: int, column: str | int) -> str:
        """Name a cell, as in 'plans.csv, row 14, assets'."""
        return f"{self.name}, row {self.row_numbers[position]}, {self.title(column)}"

    def cell_error(self, position: int, column: str | int, cause: Notice) -> InputError:
        """Make the error for a cell. Its `column` is the field's name, or else the header's text."""
        title, row = self.title(column), int(self.row_numbers[position])
        name = column if isinstance(column, str) else title
        return error_at(codes.BAD_CELL, cause, file=self.name, row=row, column=name, title=title)

    def checked(self, column: str | int, parsed: Parsed[Scalar], blanks: bool = False) -> NDArray[Scalar]:
        """Return the values, or refuse the first cell that is unreadable or, unless `blanks`, blank."""
        empty = [] if blanks else np.flatnonzero(pd.isna(parsed.values)).tolist()
        if problems := dict.fromkeys(empty, codes.BLANK_CELL()) | parsed.problems | self.overlong:
            raise self.cell_error(min(problems), column, problems[min(problems)])
        return parsed.values

    def dates(self, column: str | int) -> Parsed[np.datetime64]:
        with self._refusing_ambiguity(column):
            return dates.read_dates(self.cells(column), self.reading.date_order)

    def years(self, column: str | int, two_digits: bool = False) -> Parsed[np.float64]:
        return dates.read_years(self.cells(column), two_digits)

    def numbers(self, column: str | int, small: bool = False) -> Parsed[np.float64]:
        """Read plain numbers; `5%` is 0.05. In a `small` column, 1,250 and 1.250 are both 1.25."""
        figures = self._figures(column, small)
        return Parsed(figures.values, figures.problems)

    def money(self, columns: Sequence[str], default_units: str = "dollars") -> dict[str, Parsed[np.float64]]:
        """Read the money columns in dollars. They are read together because they share their units."""
        self._amounts |= set(columns)
        present = [name for name in columns if name in self]
        multipliers, unitless = dollar_multipliers(self, present, default_units)
        read = {column: self._figures(column, small=False) for column in present}
        sizes = [np.abs(figures.values) for figures in read.values() if default_units == "dollars"]
        largest = np.fmax.reduce(sizes) if sizes else None
        parsed = {}
        for column, figures in read.items():
            values = figures.values * np.where(figures.scaled, 1.0, multipliers[column])
            problems = {i: why for i, why in unitless.items() if np.isnan(values[i])}
            shares = find_percentages(self.title(column), self.cells(column), figures, largest)
            values[list(shares)] = np.nan
            parsed[column] = Parsed(values, problems | figures.problems | shares)
        return parsed

    def rates(self, column: str | int, ceiling: float = RATE_CEILING) -> Parsed[np.float64]:
        """Read cells like 7%, 7 or 0.07 as fractions. `ceiling` is the largest fraction that could be meant.

        Check the range afterwards: a cell at odds with the rest of its column falls outside it.
        """
        figures = self._figures(column, small=True)
        bare = np.where(figures.percent, np.nan, figures.values)
        with self._refusing_ambiguity(column):
            percent = scales.bare_are_percent(bare, ceiling, self.reading.rate_units)
        return Parsed(_fractions(figures, percent), figures.problems)

    def yields(self, columns: Sequence[str | int], in_percent: bool = False, lenient: bool = False) -> Floats:
        """Read market yields as fractions, with a matrix column for each of `columns`.

        A bad cell is an error; or, if `lenient` and they are few, infinity.
        """
        read = [self._figures(column, small=True) for column in columns]
        bare = np.concatenate([np.where(figures.percent, np.nan, figures.values) for figures in read])
        in_percent |= any(word in self.title(columns[0]).lower() for word in ("%", "pct", "percent"))
        with self._refusing_ambiguity(*columns):
            percent = scales.yields_are_percent(bare, in_percent, self.reading.rate_units)
        parsed = [Parsed(_fractions(figures, percent), figures.problems) for figures in read]
        bad_cells = sum(len(each.problems) for each in parsed)
        if lenient and 4 * bad_cells <= sum(np.isfinite(each.values).sum() for each in parsed):
            for each in parsed:
                each.values[list(each.problems)] = np.inf
                each.problems.clear()
        pairs = zip(columns, parsed, strict=True)
        return np.column_stack([self.checked(column, each, blanks=True) for column, each in pairs])

    def _figures(self, column: str | int, small: bool) -> Figures:
        """A rate in a merged cell is each row's. An amount is not, or it would count twice."""
        cells = self.cells(column) if small or column not in self.positions else self._own_cells(column)
        with self._refusing_ambiguity(column):
            figures = numbers.read_numbers(cells, small, lambda: self._decimal_mark, self._is_outvoted)
        for i in figures.footnoted[:1]:
            row = int(self.row_numbers[i])
            self.add_finding(codes.FOOTNOTE, cell=quoted(cells[i]), row=row, column=self.title(column))
        if not small and column in self.positions:
            merged = self._merged.get(self._position(column), ())
            figures.problems.update(dict.fromkeys(merged, codes.MERGED_AMOUNT()))
        return figures

    @cached_property
    def _decimal_mark(self) -> str | None:
        """A column that does not show its own mark takes the user's, or else nearly all other columns'."""
        if self.reading.decimal:
            return "." if self.reading.decimal == "point" else ","
        shown = self._marks_shown
        if not shown and self._details.separator == ",":
            return "."  # where the comma is the decimal mark, spreadsheets separate cells with semicolons
        return next((mark for mark, columns in shown.items() if columns >= 0.8 * shown.total()), None)

    def _is_outvoted(self, mark: str) -> bool:
        """Tell whether only one column shows this decimal mark, and the other is given or shown elsewhere."""
        if self.reading.decimal:
            return self._decimal_mark != mark
        return self._marks_shown[mark] <= 1 and self._marks_shown["," if mark == "." else "."] > 0

    @cached_property
    def _marks_shown(self) -> Counter[str]:
        """Count the columns that prove each decimal mark."""
        shown: Counter[str] = Counter()
        for position, title in enumerate(self.header):
            cells = [c for c in self.cells(position)[:1000] if isinstance(c, str) and ("." in c or "," in c)]
            cells = [cell for cell in cells if numbers.looks_like_number(cell)]
            is_rate = any(word in title.lower() for word in ("rate", "return"))
            percents = numbers.marks_shown("\n".join(cell for cell in cells if "%" in cell), small=True)
            shown.update(numbers.marks_shown("\n".join(cells), small=is_rate) | percents)
        return shown

    @contextmanager
    def _refusing_ambiguity(self, *columns: str | int) -> Iterator[None]:
        """Give an ambiguous cell its place. Its position counts down each of `columns` in turn."""
        try:
            yield
        except AmbiguityError as error:
            column, position = divmod(error.position, len(self))
            raise self.cell_error(position, columns[column], error.cause) from None


def _fractions(figures: Figures, bare_are_percent: bool) -> Floats:
    if not bare_are_percent:
        return figures.values
    # Rounding makes 7.15 the very same float as 0.0715.
    return np.where(figures.percent, figures.values, np.round(figures.values / 100, 15))
