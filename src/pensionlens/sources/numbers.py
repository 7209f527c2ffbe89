"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

import numpy as np

from pensionlens.core.arrays import Floats, Mask
from pensionlens.sources.cells import AmbiguityError, cell_text, is_blank, quoted

_EXPONENTS = {
    **dict.fromkeys(("k", "thousand"), 3),
    **dict.fromkeys(("m", "mm", "mn", "mil", "million"), 6),
    **dict.fromkeys(("b", "bn", "bil", "billion"), 9),
    **dict.fromkeys(("tn", "trillion"), 12),
}
_DRESSED = re.compile(
    r"(?P<before>(?:[-+($ ]|us\$|usd){0,8})(?P<digits>[0-9][0-9.,' ]{0,40}?|[.,][0-9]{1,40})"
    rf"(?:e(?P<exponent>[-+]?[0-9]{{1,3}}))? ?(?P<scale>{'|'.join(_EXPONENTS)})?"
    r"(?P<after>(?:[-)$ %]|usd|percent|pct){0,8})"
)
_DIGITS = {
    mark: re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+)(?:[{mark}][0-9]*)?")
    for mark, group in (".,", ",.")
}
# Spellings that only one decimal mark explains, searched for in a whole column at once.
_PROOF = {
    mark: re.compile(
        rf"[{mark}](?:(?<=\d.)(?:\d{{1,2}}(?![\d.,])|\d{{4}})|(?<=\d{{4}}.)\d|(?<=[{group}' ]\d{{3}}.)\d"
        rf"|(?<=0.)(?<![\d.,]0.)\d|(?<![\w.,].)\d|\d+[eE][-+]?\d)|[{group}]\d{{3}}[{group}]\d{{3}}"
    )
    for mark, group in (".,", ",.")
}
_EITHER = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,eE])")
_NOT_PLAIN = re.compile(r"[^0-9.eE+\-\n]")
_SPELLING = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2014": "-", "\u2019": "'"})


@dataclass(frozen=True)
class Figures:
    values: Floats
    percent: Mask  # written with a % sign, and already divided by 100
    scaled: Mask  # written with its own scale, as in "1.2 billion"
    problems: dict[int, str]


def joined(cells: Sequence[object]) -> str:
    """The column's text cells, a line each."""
    try:
        return "\n".join(cells)  # type: ignore[arg-type]
    except TypeError:
        return "\n".join(cell for cell in cells if isinstance(cell, str))


def marks_shown(text: str, small: bool) -> set[str]:
    """The decimal marks that a column proves. In a column of `small` numbers no mark groups thousands."""
    if "." not in text and "," not in text:
        return set()
    if small:
        return {mark for mark in ".," if re.search(rf"(?m)^[-+ ]*\d*[{mark}]\d+\s*%?\s*$", text)}
    return {mark for mark in ".," if _PROOF[mark].search(text)}


def read_numbers(cells: Sequence[object], small: bool, table_mark: Callable[[], str | None]) -> Figures:
    """Read a column. Its decimal mark comes from its own cells, else from `table_mark`."""
    text = joined(cells)
    mark = "." if small else _decimal_mark(cells, text, table_mark)
    none = np.zeros(len(cells), dtype=bool)
    values = np.array(cells, dtype=object) if mark == "." and not _NOT_PLAIN.search(text) else None
    if values is not None and set(map(type, cells)) <= {str, float, int}:
        values[values == ""] = np.nan
        try:
            plain = values.astype(np.float64)
            if not np.isinf(plain).any():
                return Figures(plain, none, none, {})
        except (ValueError, OverflowError):
            pass  # a dash or a date: read cell by cell
    figures = Figures(np.full(len(cells), np.nan), none, none.copy(), {})
    for i, cell in enumerate(cells):
        if cell == "":
            continue
        number = _number(cell, mark) or (_number(cell, ",") if small else None)
        if small and isinstance(cell, str) and re.fullmatch(r"\D*\d+,\d{3}\D*", cell):
            number = _number(cell, ",")
        if number is not None and math.isfinite(number[0]):
            figures.values[i], figures.percent[i], figures.scaled[i] = number
        elif not is_blank(cell_text(cell)):
            figures.problems[i] = f"{quoted(cell)} is not a number. Type one number in the cell."
    return figures


def looks_like_number(cell: object) -> bool:
    return _number(cell, ".") is not None or _number(cell, ",") is not None


def _decimal_mark(cells: Sequence[object], text: str, table_mark: Callable[[], str | None]) -> str:
    shown = marks_shown(text, small=False)
    if len(shown) == 1:
        return shown.pop()
    if not shown and "." not in text and "," not in text:
        return "."
    numeric = {i: cell for i, cell in enumerate(cells) if isinstance(cell, str) and looks_like_number(cell)}
    votes = {mark: sum(bool(_PROOF[mark].search(cell)) for cell in numeric.values()) for mark in ".,"}
    if bool(votes["."]) != bool(votes[","]):
        return max(votes, key=votes.__getitem__)
    mark = table_mark()
    doubtful = next((i for i, cell in numeric.items() if _EITHER.search(cell)), None)
    if mark is None and doubtful is not None:
        raise AmbiguityError(
            doubtful,
            f"the mark in {quoted(cells[doubtful])} could separate thousands or decimals. "
            "Say which is the decimal mark, with --decimal point or --decimal comma.",
        )
    return mark or max(votes, key=votes.__getitem__)


def _number(cell: object, mark: str) -> tuple[float, bool, bool] | None:
    """(value, written as a percentage, written with a scale), or None."""
    if not isinstance(cell, str):
        if isinstance(cell, bool | np.bool_) or not isinstance(cell, Real | Decimal):
            return None
        return float(cell), False, False
    if cell.isascii() and len(cell) < 40:
        bare = cell.removeprefix("-")
        if (bare.replace(".", "", 1) if mark == "." else bare).isdigit():
            return float(cell), False, False
    match = _DRESSED.fullmatch(cell_text(cell).lower().translate(_SPELLING))
    if match is None or not _DIGITS[mark].fullmatch(digits := match["digits"].strip()):
        return None
    before, after = match["before"], match["after"]
    signs = (before + after).count("-") + before.count("(")
    if signs > 1 or before.count("(") != after.count(")"):
        return None
    percent = "%" in after or "p" in after
    exponent = int(match["exponent"] or 0) + _EXPONENTS.get(match["scale"], 0) - 2 * percent
    plain = re.sub(rf"[^0-9{mark}]", "", digits).replace(",", ".")
    return float(f"{'-' * signs}{plain}e{exponent}"), percent, match["scale"] is not None
