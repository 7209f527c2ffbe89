"""What is common to cells of every kind: text, blanks and the result of reading a column."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from pensionlens.core.notices import Notice

Scalar = TypeVar("Scalar", bound=np.generic)

_INVISIBLE = re.compile("[\x00\u200b\u200e\u200f\u2060\ufeff\xad]")
_PLAIN = re.compile(r"[A-Za-z0-9][!-~]*+(?: [!-~]++)*+")  # needs no tidying
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_BLANK = re.compile(
    r"\$?\s*[-\u2010-\u2015\u2212]*\s*%?|n\.?/?a\.?|#n/a|<na>|nan|nat|null|none|\.+|\(x\)"
    r"|not (available|applicable|reported|disclosed)",
    flags=re.IGNORECASE,
)


class AmbiguityError(Exception):
    """A cell has two readings and its column does not settle which. The table adds the place."""

    def __init__(self, position: int, cause: Notice) -> None:
        super().__init__(cause.text)
        self.position, self.cause = position, cause


@dataclass(frozen=True)
class Parsed(Generic[Scalar]):
    """A column's values. Blank and unreadable cells are NaN or NaT, and `problems` explains the latter."""

    values: NDArray[Scalar]
    problems: dict[int, Notice]


def cell_text(cell: object) -> str:
    """Return a cell as one line of text, without padding or the apostrophe that guards text in a CSV."""
    if type(cell) is str and _PLAIN.fullmatch(cell):
        return cell
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    text = " ".join(_INVISIBLE.sub("", str(cell)).split())
    if not text.isascii():
        # Not NFKC, which would turn a footnote mark into one more digit.
        text = unicodedata.normalize("NFC", text).translate(_FULL_WIDTH)
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1]
    return text[1:] if re.match(r"'[=+\-@\d$(]", text) else text


def is_blank(text: str) -> bool:
    """Tell whether a cell is empty, a dash, NA or the like. Such a cell is unknown, and never zero."""
    return _BLANK.fullmatch(text) is not None


def quoted(cell: object) -> str:
    text = cell_text(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def each_text(cells: Sequence[object], read: Callable[[str], object]) -> list[object]:
    """Apply `read` to each cell's text, working it out once for each distinct cell."""
    try:
        known = {cell: read(cell_text(cell)) for cell in set(cells)}
    except TypeError:  # a frame may hold lists
        return [read(cell_text(cell)) for cell in cells]
    return [known[cell] for cell in cells]
