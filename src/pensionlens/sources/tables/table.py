"""The one reader of users' tables: any format and spelling in, typed columns out."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import chain, count
from operator import itemgetter

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Ints, Texts
from pensionlens.core.errors import InputError, listed
from pensionlens.core.findings import Severity
from pensionlens.core.notices import NoticeKind
from pensionlens.sources.cells import dates, numbers, scales
from pensionlens.sources.cells.numbers import Figures
from pensionlens.sources.cells.text import AmbiguityError, Parsed, Scalar, each_text, is_blank, quoted
from pensionlens.sources.files.documents import Document
from pensionlens.sources.files.reading import IGNORE, Reading, hint
from pensionlens.sources.files.sheets import Details
from pensionlens.sources.tables import appearance, hints, layout, money_units, percentages
from pensionlens.sources.tables.headers import Field, Vocabulary, rename_key

RATE_CEILING = 0.25  # no yearly interest rate or growth rate is a larger fraction than this


class Table:
    """The data rows of a document, with its columns known by our names.

    A column is asked for by its field's name, or by its position in `header`. Readers that keep going
    past a bad cell use a `Parsed` column's `problems`; the others pass it through `checked`.
    `required` only guides the choice of sheet: call `require` to insist.
    """

    def __init__(
        self, document: Document, fields: Sequence[Field], reading: Reading, required: Sequence[str] = ()
    ) -> None:
        self.document = document
        self.reading = reading
        self._vocabulary = Vocabulary(fields)
        self._renames = {rename_key(theirs): ours for theirs, ours in reading.renames.items()}
        block, rival_sheets = layout.find_block(document, self._vocabulary, required, self._renames)
        self._block = block
        self._amounts: set[str] = set()  # the fields that have been asked for as money
        self._details = document.details.get(block.sheet, Details(document.separator))
        self.name = f"{document.name} [{block.sheet}]" if len(document.sheets) > 1 else document.name
        self.header, self.sheet = block.header, block.sheet
        kept, skipped = layout.sort_rows(self.name, block)
        self.row_numbers: Ints = np.array(kept, dtype=np.int64) + block.first_row
        self.notes = [*self._details.titles, *block.titles, *skipped.values()]
        self._findings = [document.findings]
        for i, text in sorted(skipped.items()):
            if skipped.get(i - 1) != text:
                alike = next(n for n in count(1) if skipped.get(i + n) != text)
                rest = f" ({alike:,} rows)" if alike > 1 else ""
                self.note("row_skipped", f"Not read as data: {text[:200]}{rest}", row=i + block.first_row)
        if block.sideways:
            self.note("sideways", "Items run down the sheet, so each 'row' named here is one of its columns.")
        rows = [block.body[i] for i in kept]
        self.overlong, self.short = self._misfits(rows)
        width = len(self.header)
        self._rows = [row if len(row) >= width else [*row, *[""] * (width - len(row))] for row in rows]
        self._merged = appearance.merged_cells(self, block, self._details)
        self._named: dict[int, list[object]] = {}
        self.positions = self._positions()
        # One pass along the rows is several times faster than a pass for each column.
        if len(named := sorted(self.positions.values())) > 1:
            flat = list(chain.from_iterable(map(itemgetter(*named), self._rows)))
            self._named = {position: flat[i :: len(named)] for i, position in enumerate(named)}
        appearance.warn(self, block, self._details, rival_sheets)

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    @property
    def findings(self) -> pd.DataFrame:
        """Notes on how the file was read. Take them after the columns."""
        return findings.combine(self._findings)

    def add_finding(self, kind: NoticeKind, /, **values: object) -> None:
        """Record a finding about this file. The values `row` and `column` give its place."""
        self._findings.append(findings.once(kind, **{"file": self.name, **values}))

    def note(  # TRANSITIONAL
        self, code: str, message: str, row: int | None = None, column: str = "", severity: Severity = "note"
    ) -> None:
        self._findings.append(
            findings.finding(code, severity, message, file=self.name, row=row, column=column)
        )

    def spare_positions(self) -> list[int]:
        """The columns that are no field's, and that --map has not set aside."""
        taken = set(self.positions.values())
        return [
            i
            for i, title in enumerate(self.header)
            if i not in taken and self._renames.get(rename_key(title)) != IGNORE
        ]

    def require(self, *names: str) -> None:
        """Insist on these columns, and on a row of data."""
        missing = [name for name in names if name not in self]
        if missing:
            maps = " ".join(hints.maps(self, missing, self._amounts))
            raise InputError(
                f"{self.name}: no column for {', '.join(missing)}. The header reads: "
                f"{listed(filter(None, self.header), 12)}. Add what is missing or, if it is there under "
                + (
                    f"another name, say which, as in: {maps}"
                    if maps
                    else "another name, say which with --map."
                )
            )
        if not len(self):
            raise InputError(f"{self.name}: the table is empty: it has a header and no rows. Add a row.")

    def place(self, position: int, column: str | int) -> str:
        """'plans.csv, row 14, assets'."""
        title = self.header[self._position(column)]
        return f"{self.name}, row {self.row_numbers[position]}, {title}"

    def checked(self, column: str | int, parsed: Parsed[Scalar], blanks: bool = False) -> NDArray[Scalar]:
        """The values, or an error at the first cell that is unreadable or, unless `blanks`, blank."""
        problems = {**parsed.problems, **self.overlong}
        if not blanks:
            empty = np.flatnonzero(pd.isna(parsed.values)).tolist()
            problems = dict.fromkeys(empty, "the cell is blank. Fill it in, or delete the row.") | problems
        if problems:
            raise InputError(f"{self.place(min(problems), column)}: {problems[min(problems)]}")
        return parsed.values

    def cells(self, column: str | int) -> list[object]:
        """The raw cells, a merged one in each row that it covers; all blank if the table lacks the column."""
        if isinstance(column, str) and column not in self:
            return [""] * len(self)
        cells, covered = self._own_cells(column), self._merged.get(self._position(column))
        return [covered.get(i, cell) for i, cell in enumerate(cells)] if covered else cells

    def texts(self, column: str | int) -> Texts:
        return np.array(
            each_text(self.cells(column), lambda text: "" if is_blank(text) else text), dtype=object
        )

    def dates(self, column: str | int) -> Parsed[np.datetime64]:
        with self._placing(column):
            return dates.read_dates(self.cells(column), self.reading.date_order)

    def years(self, column: str | int, two_digits: bool = False) -> Parsed[np.float64]:
        return dates.read_years(self.cells(column), two_digits)

    def numbers(self, column: str | int, small: bool = False) -> Parsed[np.float64]:
        """Plain numbers; `5%` is 0.05. In a `small` column, 1,250 and 1.250 are both one and a quarter."""
        figures = self._figures(column, small)
        return Parsed(figures.values, figures.problems)

    def money(self, columns: Sequence[str], default_units: str = "dollars") -> dict[str, Parsed[np.float64]]:
        """The table's money columns in dollars. They are read together because they share their units."""
        self._amounts.update(columns)
        present = [name for name in columns if name in self]
        multipliers, unitless = money_units.multipliers(self, present, default_units)
        read = {column: self._figures(column, small=False) for column in present}
        shares = percentages.among_amounts(self, read, by_size=default_units == "dollars")
        parsed = {}
        for column, figures in read.items():
            values = figures.values * np.where(figures.scaled, 1.0, multipliers[column])
            problems = {i: why for i, why in unitless.items() if np.isnan(values[i])}
            values[list(shares[column])] = np.nan
            parsed[column] = Parsed(values, problems | figures.problems | shares[column])
        return parsed

    def rates(self, column: str | int, ceiling: float = RATE_CEILING) -> Parsed[np.float64]:
        """Fractions, from cells like 7%, 7 or 0.07. `ceiling` is the largest fraction that could be meant.

        Check the range afterwards: a cell at odds with the rest of its column falls outside it.
        """
        figures = self._figures(column, small=True)
        bare = np.where(figures.percent, np.nan, figures.values)
        with self._placing(column):
            percent = scales.bare_are_percent(bare, ceiling, self.reading.rate_units)
        return Parsed(_fractions(figures, percent), figures.problems)

    def yields(self, columns: Sequence[str | int], in_percent: bool = False, lenient: bool = False) -> Floats:
        """Market yields as fractions, a matrix column for each of `columns`.

        A bad cell is an error; or, if `lenient` and they are few, infinity.
        """
        read = [self._figures(column, small=True) for column in columns]
        bare = np.concatenate([np.where(figures.percent, np.nan, figures.values) for figures in read])
        title = self.header[self._position(columns[0])].lower()
        in_percent = in_percent or any(word in title for word in ("%", "pct", "percent"))
        try:
            percent = scales.yields_are_percent(bare, in_percent, self.reading.rate_units)
        except AmbiguityError as doubt:
            column, position = divmod(doubt.position, len(self))
            raise InputError(f"{self.place(position, columns[column])}: {doubt}") from None
        parsed = [Parsed(_fractions(figures, percent), figures.problems) for figures in read]
        if lenient and 4 * sum(len(p.problems) for p in parsed) <= sum(
            np.isfinite(p.values).sum() for p in parsed
        ):
            for p in parsed:
                p.values[list(p.problems)] = np.inf
                p.problems.clear()
        return np.column_stack(
            [self.checked(c, p, blanks=True) for c, p in zip(columns, parsed, strict=True)]
        )

    def _position(self, column: str | int) -> int:
        return self.positions[column] if isinstance(column, str) else column

    def _figures(self, column: str | int, small: bool) -> Figures:
        """A rate in a merged cell is each row's. An amount is not, or it would count twice."""
        cells = self.cells(column) if small or column not in self.positions else self._own_cells(column)
        with self._placing(column):
            figures = numbers.read_numbers(cells, small, lambda: self._decimal_mark, self._outvoted)
        for i in figures.footnoted[:1]:
            message = f"Footnote marks are passed over, as in {quoted(cells[i])}. Read what the notes say."
            self.note("footnote", message, int(self.row_numbers[i]), self.header[self._position(column)])
        if not small and column in self.positions:
            message = "The cell is merged with the one above, and one amount cannot be two rows'. Split it."
            figures.problems.update(dict.fromkeys(self._merged.get(self._position(column), ()), message))
        return figures

    def _own_cells(self, column: str | int) -> list[object]:
        position = self._position(column)
        return self._named[position] if position in self._named else [row[position] for row in self._rows]

    @cached_property
    def _decimal_mark(self) -> str | None:
        """For a column that does not show its own: the user's word, else nearly all other columns'."""
        if self.reading.decimal:
            return "." if self.reading.decimal == "point" else ","
        shown = self._marks_shown
        if not shown and self._details.separator == ",":
            return "."  # where the comma is the decimal mark, spreadsheets separate cells with semicolons
        return next((mark for mark, columns in shown.items() if columns >= 0.8 * shown.total()), None)

    def _outvoted(self, mark: str) -> bool:
        """Whether only one column shows this decimal mark, and the other mark is given or shown elsewhere."""
        if self.reading.decimal:
            return self._decimal_mark != mark
        return self._marks_shown[mark] <= 1 and self._marks_shown["," if mark == "." else "."] > 0

    @cached_property
    def _marks_shown(self) -> Counter[str]:
        """How many columns prove each decimal mark."""
        shown: Counter[str] = Counter()
        for position, title in enumerate(self.header):
            cells = [c for c in self.cells(position)[:1000] if isinstance(c, str) and ("." in c or "," in c)]
            cells = [cell for cell in cells if numbers.looks_like_number(cell)]
            is_rate = any(word in title.lower() for word in ("rate", "return"))
            shown.update(
                numbers.marks_shown("\n".join(cells), small=is_rate)
                | numbers.marks_shown("\n".join(cell for cell in cells if "%" in cell), small=True)
            )
        return shown

    def _positions(self) -> dict[str, int]:
        """Where each field is. Of two columns for one field, the more directly named is taken."""
        rivals: dict[str, list[tuple[int, int]]] = {}
        for position, title in enumerate(self.header):
            if self._renames.get(rename_key(title)) in (IGNORE, *self._vocabulary.names):
                self.reading.renames_used.add(rename_key(title))
            if match := self._vocabulary.match(title, self._renames):
                rivals.setdefault(match[0], []).append((match[1], position))
        positions = {}
        for name, found in rivals.items():
            # A report's section heading has a field's name and no figures.
            filled = [(r, i) for r, i in found if len(found) == 1 or r == 0 or any(self.texts(i))]
            if len(filled) > 1:  # an amount is often printed beside its percentage
                filled = percentages.without_shares(self, filled)
            (rank, first), *others = sorted(filled or found)
            for other_rank, other in others:
                one, two = self.header[first], self.header[other]
                if self.cells(other) == self.cells(first):
                    continue
                if other_rank == rank:
                    way_out = (
                        "Rename or delete one."
                        if rename_key(one) == rename_key(two) or not rank
                        else f"Choose with {hint('--map', min(one, two, key=scales.says_percent), name)}"
                    )
                    raise InputError(
                        f"{self.name}: columns {first + 1} ({one}) and {other + 1} ({two}) differ, and "
                        f"either could be {name}. {way_out}"
                    )
                if rank:
                    self.note(
                        "column_chosen",
                        f"Taken from {one!r}, not {two!r}. --map can change that.",
                        column=name,
                    )
            positions[name] = first
        return positions

    def _misfits(self, rows: Sequence[Sequence[object]]) -> tuple[dict[int, str], list[int]]:
        """Rows of delimited text with more cells than the header, and why that matters; rows with fewer."""
        width = len(self.header)
        lengths = Counter(map(len, rows))
        if set(lengths) <= {width} or self._block.sideways:
            return {}, []
        named = max((i + 1 for i, title in enumerate(self.header) if title), default=0)
        overlong = {
            i: f"The row has {len(row)} cells and the header {width}, so its figures may be in the wrong "
            f"columns. Put quotation marks around any cell that holds {self._details.separator or ','!r}."
            for i, row in enumerate(rows)
            if len(row) > width and any(str(cell).strip() for cell in row[named:])
        }
        return overlong, [i for i, row in enumerate(rows) if len(row) < named]

    @contextmanager
    def _placing(self, column: str | int) -> Iterator[None]:
        try:
            yield
        except AmbiguityError as doubt:
            raise InputError(f"{self.place(doubt.position, column)}: {doubt}") from None


def _fractions(figures: Figures, bare_are_percent: bool) -> Floats:
    if not bare_are_percent:
        return figures.values
    # Rounding makes 7.15 the very same float as 0.0715.
    return np.where(figures.percent, figures.values, np.round(figures.values / 100, 15))
