"""A sheet's raw cells, and what its file says about them besides."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

Row = Sequence[object]
Area = tuple[tuple[int, int], tuple[int, int]]  # the first and last (row, column), counted from 0


@dataclass(frozen=True)
class Details:
    """Rows and columns count from 0."""

    separator: str | None = None
    titles: Sequence[str] = ()  # text about the table that is in none of its cells
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    merged: Sequence[Area] = ()
    strays: Sequence[str] = ()  # the addresses of far-off cells that were not read


def address(row: int, column: int) -> str:
    """Return a cell's address as a spreadsheet shows it: 'AD7' for row 6 and column 29."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(ord("A") + letter) + letters, column - 1
    return f"{letters}{row + 1}"
