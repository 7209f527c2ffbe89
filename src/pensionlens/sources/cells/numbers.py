"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np
import orjson

from pensionlens.core.arrays import Floats, Mask
from pensionlens.core.codes import tables as codes
from pensionlens.core.notices import Notice
from pensionlens.sources.cells.footnotes import strip_footnote_marks
from pensionlens.sources.cells.text import AmbiguityError, cell_text, is_blank, quoted

_EXPONENTS = {
    **dict.fromkeys(("k", "thousand"), 3),
    **dict.fromkeys(("m", "mm", "mn", "mil", "million"), 6),
    **dict.fromkeys(("b", "bn", "bil", "billion"), 9),
    **dict.fromkeys(("tn", "trillion"), 12),
}
_FORMATTED_NUMBER = re.compile(
    r"(?P<before>(?:[-+($ ]|us\$|usd){0,8})(?P<digits>[0-9][0-9.,' ]{0,40}?|[.,][0-9]{1,40})"
    rf"(?:e(?P<exponent>[-+]?[0-9]{{1,3}}))? ?(?P<scale>{'|'.join(_EXPONENTS)})?"
    r"(?P<after>(?:[-)$ %]|usd|percent|pct){0,8})"
)
_DIGITS = {
    mark: re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+)(?:[{mark}][0-9]*)?")
    for mark, group in (".,", ",.")
}
# Spellings that only one decimal mark explains, searched for in a whole column at once.
_DECIMALS = {
    mark: re.compile(
        rf"[{mark}](?:(?<=\d.)(?:\d{{1,2}}(?![\d.,])|\d{{4}})|(?<=\d{{4}}.)\d|(?<=\d[{group}' ]\d{{3}}.)\d"
        rf"|(?<=0.)(?<![\d.,]0.)\d|(?<![\w.,].)\d|\d+[eE][-+]?\d)"
    )
    for mark, group in (".,", ",.")
}
_GROUPS = {group: re.compile(rf"[{group}]\d{{3}}[{group}]\d{{3}}") for group in ".,"}
_AMBIGUOUS_MARK = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,eE])")
_LONG_COLUMN = 200  # cells
_PLAIN_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2014": "-", "\u2019": "'"})


@dataclass(frozen=True)
class Figures:
    values: Floats
    percent: Mask  # written with a % sign, and already divided by 100
    scaled: Mask  # written with its own scale, as in "1.2 billion"
    problems: dict[int, Notice]
    footnoted: list[int] = field(default_factory=list)


def _join_text_cells(cells: Sequence[object]) -> str:
    try:
        return "\n".join(cells)  # type: ignore[arg-type]
    except TypeError:
        return "\n".join(cell for cell in cells if isinstance(cell, str))


def marks_shown(text: str, small: bool) -> set[str]:
    """Find the decimal marks that a column proves. Among `small` numbers no mark groups thousands."""
    if "." not in text and "," not in text:
        return set()
    if small:
        return {mark for mark in ".," if re.search(rf"(?m)^[-+ ]*\d*[{mark}]\d+\s*%?\s*$", text)}
    by_decimals = {mark for mark in ".," if mark in text and _DECIMALS[mark].search(text)}
    by_groups = {mark for mark, group in (".,", ",.") if group in text and _GROUPS[group].search(text)}
    return by_decimals | by_groups


def read_numbers(
    cells: Sequence[object],
    small: bool,
    table_mark: Callable[[], str | None],
    outvoted: Callable[[str], bool] = lambda _: False,
) -> Figures:
    """Read a column. Its decimal mark comes from its own cells, else from `table_mark`.

    One mistyped cell does not set the mark for its column, if the table has `outvoted` it.
    """
    text = _join_text_cells(cells)
    mark = "." if small else _decimal_mark(cells, text, table_mark)
    if not small and mark in text and _rests_on_one_cell(text, mark) and outvoted(mark):
        mark = "," if mark == "." else "."
    # float() also takes 1_000 and True, and would misread 1.234 where the decimal mark is a comma.
    all_text = text.count("\n") == len(cells) - 1
    no_booleans = all_text or {bool, np.bool_}.isdisjoint(map(type, cells))
    quick = no_booleans and "_" not in text and (mark == "." or "." not in text)
    values = _parse_as_json(text) if quick and all_text and len(cells) > _LONG_COLUMN else None
    if values is None:
        values = _plain_floats(cells) if quick else np.full(len(cells), np.nan)
    figures = Figures(values, np.zeros(len(cells), dtype=bool), np.zeros(len(cells), dtype=bool), {})
    for i in np.flatnonzero(np.isnan(values)).tolist():
        if (cell := cells[i]) == "":
            continue
        number = _parse_number(cell, mark) or (_parse_number(cell, ",") if small else None)
        if small and isinstance(cell, str) and re.fullmatch(r"\D*\d+,\d{3}\D*", strip_footnote_marks(cell)):
            number = _parse_number(cell, ",")
        if number is not None and math.isfinite(number[0]):
            figures.values[i], figures.percent[i], figures.scaled[i] = number
            if isinstance(cell, str) and strip_footnote_marks(text := cell.strip()) != text:
                figures.footnoted.append(i)
        # ND is the Fed's "no data". It is also a state, so `is_blank` does not know it.
        elif not is_blank(strip_footnote_marks(text := cell_text(cell))) and text != "ND":
            figures.problems[i] = codes.NOT_A_NUMBER(cell=quoted(cell))
    return figures


def looks_like_number(cell: object) -> bool:
    return _parse_number(cell, ".") is not None or _parse_number(cell, ",") is not None


def _parse_as_json(text: str) -> Floats | None:
    """Do the work of `_plain_floats` in one call. Return None if many lines are not plain JSON numbers."""
    raw = np.frombuffer(f"\n{text}\n".encode(errors="replace"), dtype=np.uint8)
    ends = np.flatnonzero(raw == ord("\n"))
    plain = np.diff(ends) > 1
    odd = (raw - ord("-") > ord("9") - ord("-")) | (raw == ord("/"))  # the subtraction wraps around
    odd[ends] = False
    plain[np.searchsorted(ends, np.flatnonzero(odd)) - 1] = False
    plain[raw[ends[1:] - 1] < ord("0")] = False  # as a lone dash
    if 10 * (np.count_nonzero(np.diff(ends) > 1) - plain.sum()) > len(plain):
        return None
    listing = raw[1:][np.repeat(plain, np.diff(ends))].tobytes()[:-1].replace(b"\n", b",")
    values = np.full(len(plain), np.nan)
    try:
        values[plain] = np.fromiter(orjson.loads(b"[" + listing + b"]"), np.float64)
    except orjson.JSONDecodeError:  # as for .5 or 007
        return None
    return values


def _plain_floats(cells: Sequence[Any]) -> Floats:
    """Convert the cells that need no interpreting, at the speed of C. The others become NaN."""
    values: list[float] = []
    rest = iter([cell if cell != "" else math.nan for cell in cells])
    while len(values) < len(cells):
        try:
            values.extend(map(float, rest))
        except (ValueError, TypeError, OverflowError):
            values.append(math.nan)
    plain = np.array(values, dtype=np.float64)
    return np.where(np.isinf(plain), np.nan, plain)


def _rests_on_one_cell(text: str, mark: str) -> bool:
    """Tell whether one cell alone, as 12,50 among 1,250 and 3,400, shows `mark` to be the decimal mark."""
    proofs = list(islice(_DECIMALS[mark].finditer(text), 2))
    if len(proofs) != 1 or _GROUPS["," if mark == "." else "."].search(text):
        return False
    return sum(mark in cell for cell in _AMBIGUOUS_MARK.findall(text)) > 1


def _decimal_mark(cells: Sequence[object], text: str, table_mark: Callable[[], str | None]) -> str:
    shown = marks_shown(text, small=False)
    if len(shown) == 1:
        return shown.pop()
    if not shown and "." not in text and "," not in text:
        return "."
    marked = {i: cell for i, cell in enumerate(cells) if isinstance(cell, str) and {".", ","} & {*cell}}
    numeric = {i: cell for i, cell in marked.items() if looks_like_number(cell)}
    votes = {mark: sum(mark in marks_shown(cell, small=False) for cell in numeric.values()) for mark in ".,"}
    if bool(votes["."]) != bool(votes[","]):
        return max(votes, key=votes.__getitem__)
    mark = table_mark()
    ambiguous = next((i for i, cell in numeric.items() if _AMBIGUOUS_MARK.search(cell)), None)
    if mark is None and ambiguous is not None:
        raise AmbiguityError(ambiguous, codes.AMBIGUOUS_DECIMAL_MARK(cell=quoted(cells[ambiguous])))
    return mark or max(votes, key=votes.__getitem__)


def _parse_number(cell: object, mark: str) -> tuple[float, bool, bool] | None:
    """Return a cell's value, whether it is a percentage and whether it has a scale; or None."""
    if not isinstance(cell, str):
        if isinstance(cell, bool | np.bool_) or not isinstance(cell, Real | Decimal):
            return None
        try:
            return float(cell), False, False
        except OverflowError:
            return None
    match = _FORMATTED_NUMBER.fullmatch(strip_footnote_marks(cell_text(cell)).lower().translate(_PLAIN_SIGNS))
    if match is None or not _DIGITS[mark].fullmatch(digits := match["digits"].strip()):
        return None
    before, after = match["before"], match["after"]
    signs = (before + after).count("-") + before.count("(")
    if signs > 1 or before.count("(") != after.count(")"):
        return None
    percent = "%" in after or "p" in after
    exponent = int(match["exponent"] or 0) + _EXPONENTS.get(match["scale"], 0) - (2 if percent else 0)
    plain = re.sub(rf"[^0-9{mark}]", "", digits).replace(",", ".")
    return float(f"{'-' if signs else ''}{plain}e{exponent}"), percent, match["scale"] is not None
