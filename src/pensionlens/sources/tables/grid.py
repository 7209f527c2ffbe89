"""A table's raw cells: which rows are data, which column is which field, and what the sheet hides."""

from collections.abc import Sequence
from itertools import chain, count
from operator import itemgetter

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Ints, Texts
from pensionlens.core.codes import tables as codes
from pensionlens.core.notices import Notice, NoticeKind
from pensionlens.sources.cells.scales import says_percent
from pensionlens.sources.cells.text import each_text, is_blank
from pensionlens.sources.files.documents import Document, Row
from pensionlens.sources.files.errors import file_error
from pensionlens.sources.files.reading import IGNORE, Reading, hint
from pensionlens.sources.files.sheets import Details
from pensionlens.sources.tables import layout
from pensionlens.sources.tables.headers import Field, Vocabulary, rename_key
from pensionlens.sources.tables.percentages import drop_percentage_columns


class Grid:
    """The data rows of a document. A column is asked for by its field's name, or by its place in `header`.

    `required` only guides the choice of sheet.
    """

    def __init__(
        self, document: Document, fields: Sequence[Field], reading: Reading, required: Sequence[str] = ()
    ) -> None:
        self.document, self.reading = document, reading
        vocabulary = Vocabulary(fields)
        self._renames = {rename_key(theirs): ours for theirs, ours in reading.renames.items()}
        block, rival_sheets = layout.find_block(document, vocabulary, required, self._renames)
        self._details = document.details.get(block.sheet, Details(document.separator))
        self.name = f"{document.name} [{block.sheet}]" if len(document.sheets) > 1 else document.name
        self.header, self.sheet, self._sideways = block.header, block.sheet, block.sideways
        kept, skipped = layout.sort_rows(self.name, block)
        self.row_numbers: Ints = np.array(kept, dtype=np.int64) + block.first_row
        self.notes = [*self._details.titles, *block.titles, *skipped.values()]
        self._findings = [document.findings]
        for i, text in sorted(skipped.items()):
            if skipped.get(i - 1) != text:
                alike = next(n for n in count(1) if skipped.get(i + n) != text)
                self.add_finding(codes.ROW_SKIPPED, text=text[:200], rows=alike, row=i + block.first_row)
        if block.sideways:
            self.add_finding(codes.SIDEWAYS)
        rows = [block.body[i] for i in kept]
        self.overlong, self.short = self._find_uneven_rows(rows)
        width = len(self.header)
        self._rows = [row if len(row) >= width else [*row, *[""] * (width - len(row))] for row in rows]
        self._merged = self._find_merged_cells(block.first_row)
        self._named: dict[int, list[object]] = {}
        self.positions = self._locate_fields(vocabulary)
        # One pass along the rows is several times faster than a pass for each column.
        if len(named := sorted(self.positions.values())) > 1:
            flat = list(chain.from_iterable(map(itemgetter(*named), self._rows)))
            self._named = {position: flat[i :: len(named)] for i, position in enumerate(named)}
        self._warn_of_appearance(rival_sheets)

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    @property
    def findings(self) -> pd.DataFrame:
        """These say how the file was read. Take them after the columns."""
        return findings.combine(self._findings)

    def add_finding(self, kind: NoticeKind, /, **values: object) -> None:
        """Record a finding about this file. The values `row` and `column` give its place."""
        self._findings.append(findings.once(kind, **{"file": self.name, **values}))

    def spare_positions(self) -> list[int]:
        """List the columns that are no field's, and that --map has not set aside."""
        taken = set(self.positions.values())
        meanings = [self._renames.get(rename_key(title)) for title in self.header]
        return [i for i, meaning in enumerate(meanings) if i not in taken and meaning != IGNORE]

    def title(self, column: str | int) -> str:
        return self.header[self._position(column)]

    def cells(self, column: str | int) -> list[object]:
        """Return the raw cells, a merged one in each row that it covers. An absent column is blank."""
        if isinstance(column, str) and column not in self:
            return [""] * len(self)
        cells, covered = self._own_cells(column), self._merged.get(self._position(column))
        return [covered.get(i, cell) for i, cell in enumerate(cells)] if covered else cells

    def texts(self, column: str | int) -> Texts:
        return np.array(each_text(self.cells(column), lambda t: "" if is_blank(t) else t), dtype=object)

    def _position(self, column: str | int) -> int:
        return self.positions[column] if isinstance(column, str) else column

    def _own_cells(self, column: str | int) -> list[object]:
        position = self._position(column)
        return self._named[position] if position in self._named else [row[position] for row in self._rows]

    def _locate_fields(self, vocabulary: Vocabulary) -> dict[str, int]:
        """Find each field's column. Of two columns for one field, the more directly named is taken."""
        rivals: dict[str, list[tuple[int, int]]] = {}
        for position, title in enumerate(self.header):
            if self._renames.get(rename_key(title)) in (IGNORE, *vocabulary.names):
                self.reading.renames_used.add(rename_key(title))
            if match := vocabulary.match(title, self._renames):
                rivals.setdefault(match[0], []).append((match[1], position))
        positions = {}
        for name, found in rivals.items():
            # A report's section heading has a field's name and no figures.
            filled = [(r, i) for r, i in found if len(found) == 1 or r == 0 or any(self.texts(i))]
            if len(filled) > 1:  # an amount is often printed beside its percentage
                filled = drop_percentage_columns(filled, self.header, self.cells)
            (rank, first), *others = sorted(filled or found)
            for other_rank, other in others:
                one, two = self.header[first], self.header[other]
                if self.cells(other) == self.cells(first):
                    continue
                if other_rank == rank:
                    can_map = rank and rename_key(one) != rename_key(two)
                    example = hint("--map", min(one, two, key=says_percent), name) if can_map else ""
                    both = {"first": first + 1, "one": one, "second": other + 1, "two": two}
                    raise file_error(self.name, codes.RIVAL_COLUMNS(column=name, example=example, **both))
                if rank:
                    self.add_finding(codes.COLUMN_CHOSEN, column=name, chosen=one, other=two)
            positions[name] = first
        return positions

    def _find_uneven_rows(self, rows: Sequence[Row]) -> tuple[dict[int, Notice], list[int]]:
        """Find the rows of delimited text that have more cells than the header, and those with fewer."""
        width, separator = len(self.header), self._details.separator or ","
        if set(map(len, rows)) <= {width} or self._sideways:
            return {}, []
        named = max((i + 1 for i, title in enumerate(self.header) if title), default=0)
        overlong = {
            i: codes.ROW_TOO_LONG(cells=len(row), width=width, separator=separator)
            for i, row in enumerate(rows)
            if len(row) > width and any(str(cell).strip() for cell in row[named:])
        }
        return overlong, [i for i, row in enumerate(rows) if len(row) < named]

    def _find_merged_cells(self, first_row: int) -> dict[int, dict[int, object]]:
        """Return the content of the merged cell that covers each blank one, by column and then by row."""
        covered: dict[int, dict[int, object]] = {}
        sheet, way = self.document.sheets[self.sheet], -1 if self._sideways else 1
        for first, last in self._details.merged:
            (top, column), (bottom, _) = first[::way], last[::way]
            if top + 1 < first_row or first[0] >= len(sheet) or first[1] >= len(sheet[first[0]]):
                continue
            if (content := sheet[first[0]][first[1]]) != "":
                below = range(*np.searchsorted(self.row_numbers, [top + 2, bottom + 2]))
                covered.setdefault(column, {}).update(dict.fromkeys(below, content))
        return covered

    def _warn_of_appearance(self, rival_sheets: list[str]) -> None:
        """Warn of what the user sees but is not read, and of what is read but the user does not see."""
        details, way = self._details, -1 if self._sideways else 1
        hidden_rows, hidden_columns = (details.hidden_rows, details.hidden_columns)[::way]
        if rival_sheets:
            example = hint("--sheet", rival_sheets[0])
            self.add_finding(codes.RIVAL_SHEET, sheets=list(map(repr, rival_sheets)), example=example)
        if details.strays:
            self.add_finding(codes.STRAY_CELL, cells=details.strays)
        if hidden_rows and (rows := [row for row in self.row_numbers.tolist() if row - 1 in hidden_rows]):
            self.add_finding(codes.HIDDEN_ROWS, rows=rows)
        for name, position in self.positions.items():
            if position in hidden_columns:
                title, ignore = self.header[position], hint("--map", self.header[position], IGNORE)
                self.add_finding(codes.HIDDEN_COLUMN, column=name, title=title, ignore=ignore)
