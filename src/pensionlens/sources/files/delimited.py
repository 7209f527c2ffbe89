"""Delimited text to rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from pensionlens.core import limits
from pensionlens.core.codes import files as codes

ALIGNED = "  "  # columns lined up with spaces, as in FRED's text files
_SAMPLE_LINES = 80
_LONGEST_CELL = 1_000_000


def split_rows(name: str, text: str) -> tuple[list[list[str]], str]:
    """Return the rows and the separator. Blank rows are kept, so that positions are row numbers."""
    lines = max(text.count("\n"), text.count("\r"))
    limits.require_within(name, lines - 1, limits.MAX_ROWS, "rows", "Split the file, by year for example.")
    declared = re.match(r'"?sep=(.)"?[ ,;\t]*\r?\n', text, flags=re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    head = islice(io.StringIO(text[:2_000_000], newline=None), _SAMPLE_LINES)
    separator = declared[1] if declared else _detect_separator([line for line in head if line.strip()])
    if separator == ALIGNED:
        return [_split_aligned(line) for line in io.StringIO(text, newline=None)], separator
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    rows: list[list[str]] = []
    try:
        rows.extend(_reader(text, separator, strict=True))
    except csv.Error:
        rows = _read_with_stray_quotes(name, text, separator, failed_row=len(rows) + 1)
    return rows, separator


def _reader(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    # StringIO would hold four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="surrogatepass")), "utf-8", "surrogatepass", "")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _read_with_stray_quotes(name: str, text: str, separator: str, failed_row: int) -> list[list[str]]:
    """Text after a closing quote is harmless. A quote that never closes would swallow the rows below."""
    try:
        rows = list(_reader(text, separator, strict=False))
    except csv.Error:
        rows = []
    if not rows or any("\n" in cell or "\r" in cell for row in rows[failed_row - 1 :] for cell in row):
        raise codes.UNCLOSED_QUOTE(file=name, row=failed_row)
    return rows


def _split_aligned(line: str) -> list[str]:
    return re.split(r"\s{2,}", line.strip())


def _detect_separator(sample: list[str]) -> str:
    """Commas also stand in names and numbers, so another separator wins wherever it makes a table."""
    by_comma = _shape(sample, ",")
    shapes = {separator: _shape(sample, separator) for separator in "\t;|"}
    for separator, (rows, headed) in shapes.items():
        if rows and (rows >= by_comma[0] / 2 if headed else rows >= by_comma[0] and not by_comma[1]):
            return separator
    aligned = sum(len(_split_aligned(line)) > 1 for line in sample)
    return ALIGNED if aligned > max(2 * sum("," in line for line in sample), 1) else ","


def _shape(sample: list[str], separator: str) -> tuple[int, bool]:
    """Count the lines that have the commonest number of cells, and look for a header about that wide."""
    try:
        rows = [row for row in _reader("".join(sample), separator, strict=False) if len(row) > 1]
    except csv.Error:
        return 0, False
    if not rows:
        return 0, False
    width, count = Counter(map(len, rows)).most_common(1)[0]
    return count, any(len(row) >= width - 1 and _is_header(row) for row in rows)


def _is_header(row: list[str]) -> bool:
    cells = [cell for cell in row if cell.strip()]
    worded = all(re.search(r"[^\W\d]", cell) and not re.search(r'[,;\t]"?[\d$]', cell) for cell in cells)
    return len(cells) > 1 and worded
