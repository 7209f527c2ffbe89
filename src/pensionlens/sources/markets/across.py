"""Curves with maturities down the sheet and dates across it, as Treasury's HQM and FTSE's are published."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from pensionlens.core import findings
from pensionlens.core.codes import markets as codes
from pensionlens.core.errors import listed
from pensionlens.sources.cells.dates import is_date, is_year
from pensionlens.sources.cells.numbers import looks_like_number
from pensionlens.sources.cells.text import cell_text
from pensionlens.sources.files.documents import HEAD_ROWS, Document, Row
from pensionlens.sources.markets import labels


def is_period(text: str) -> bool:
    return is_date(text) or labels.month(text) is not None


def with_plain_headers(document: Document) -> Document:
    """Give each such sheet the one header `maturity, date, date...`, and blank its other figures.

    Rows keep their numbers.
    """
    plain = {
        sheet: _with_one_header(document.name, rows, *start)
        for sheet, rows in document.sheets.items()
        if (start := _find_curve(rows, range(min(len(rows), HEAD_ROWS))))
    }
    if len(plain) < 2:
        return replace(document, sheets={**document.sheets, **plain})
    current = [sheet for sheet in plain if "current" in sheet.lower()]
    if len(current) != 1:
        raise codes.SEVERAL_CURVE_SHEETS(file=document.name, sheets=listed(map(repr, plain), 20))
    sheet, others = current[0], [repr(sheet) for sheet in plain if sheet not in current]
    note = findings.once(codes.SHEET_CHOSEN, file=document.name, sheet=sheet, others=others)
    found = findings.combine([document.findings, note])
    return replace(document, sheets={sheet: plain[sheet]}, findings=found)


def _find_curve(rows: Sequence[Row], tops: range) -> tuple[int, int, int] | None:
    """Find a row of dates or months over maturities, then the first row and the column of those."""
    for top in tops:
        filled = ((i, cell_text(cell)) for i, cell in enumerate(rows[top]) if cell != "")
        for first, text in islice(filled, 3):
            if is_period(text) or labels.month_number(text):
                break
            if looks_like_number(text):
                first = 0
                break
        else:
            continue
        for below in range(top + 1, min(top + 5, len(rows))) if first else ():
            if any(cell != "" for cell in rows[below][first:]):
                column = next((i for i in range(first) if _is_maturity(rows[below], i)), None)
                if column is not None:
                    return top, below, column
                break
    return None


def _is_maturity(row: Row, column: int) -> bool:
    years = labels.years(cell_text(row[column])) if column < len(row) else None
    return years is not None and years <= 150


def _has_figures(row: Row) -> bool:
    return any(map(looks_like_number, row))


def _with_one_header(name: str, rows: Sequence[Row], top: int, first: int, column: int) -> list[Row]:
    # Figures after a blank row, with no maturity beside them, are another table.
    gaps = (i for i in range(first + 1, len(rows)) if not _has_figures(rows[i - 1]) and any(rows[i]))
    end = next((i for i in gaps if not _is_maturity(rows[i], column)), len(rows))
    if second := _find_curve(rows, range(end, len(rows))):
        raise codes.TWO_CURVES(file=name, first=top + 1, second=second[0] + 1)
    for i in range(end, len(rows)):
        if _is_maturity(rows[i], column) and _has_figures(rows[i][column + 1 :]):
            raise codes.MATURITIES_BROKEN(file=name, row=end + 1)

    def words(part: Sequence[Row]) -> list[Row]:
        texts = (() if _has_figures(row) else filter(None, map(cell_text, row)) for row in part)
        lines = map(dict.fromkeys, texts)
        return [[" ".join(line)] if line and not any(map(is_period, line)) else [] for line in lines]

    header = [*[""] * column, "maturity", *_period_titles(name, rows, top)[column + 1 :]]
    if "month" in (label := cell_text(rows[top][column]).lower()) and "maturity" in label:
        raise codes.MATURITIES_IN_MONTHS(file=name, row=top + 1)
    return [*words(rows[:top]), header, *[[]] * (first - top - 1), *rows[first:end], *words(rows[end:])]


def _period_titles(name: str, rows: Sequence[Row], top: int) -> list[str]:
    """Read the header's texts. A bare month takes the last year named over it or to its left."""
    texts = [cell_text(cell) for cell in rows[top]]
    above = next((row for row in reversed(rows[max(top - 2, 0) : top]) if any(row)), [])
    year = ""
    for i, text in enumerate(texts):
        over = cell_text(above[i]) if i < len(above) else ""
        year = over if is_year(over) and over.isdecimal() else year
        if number := labels.month_number(text):
            if not year:
                raise codes.MONTH_WITHOUT_YEAR(file=name, row=top + 1, month=text)
            texts[i] = f"{year}-{number:02}"
    return texts
