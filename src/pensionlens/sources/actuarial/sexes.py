"""One sex's rates out of a published layout, as a plain sheet whose rows keep their numbers.

The sexes may be sheets, groups of columns, or the values of one column.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from pensionlens.core.codes import actuarial as codes
from pensionlens.core.errors import listed
from pensionlens.methods.members.mortality import SEXES
from pensionlens.sources.cells.numbers import looks_like_number
from pensionlens.sources.cells.text import cell_text
from pensionlens.sources.files.documents import HEAD_ROWS, Document, Row
from pensionlens.sources.files.reading import Reading
from pensionlens.sources.tables.headers import rename_key

_SEXES = {"male": r"\b(males?|men)\b|^m$", "female": r"\b(females?|women)\b|^f$"}
_STATUSES = {  # the first that matches
    "other": r"(?<!non-)(?<!non)disab|survivor|contingent|beneficiar|juvenile|exposure|deaths|count",
    "active": r"employee|\bactive|non-? ?annuitant|pre-? ?retire",
    "retired": r"retire|annuitant|pensioner",
}
_AGE = re.compile(r"(?i)(attained )?ages?( ?\(.*\))?|x|age ?[/\\] ?years?")
# An end of a table, which serves beyond it anyway: "≤ 20", "120+", "2034 and later".
_END = re.compile(
    r"(?i)(?:[<>]=|[≤≥])? ?(\d+) ?(?:\+|(?:and|or|&) (?:under|over|younger|older|later|after))?"
)


def sex_of(text: str) -> str:
    """Return the one sex that `text` names, or ''."""
    named = [sex for sex, words in _SEXES.items() if re.search(words, text.lower().replace("_", " "))]
    return named[0] if len(named) == 1 else ""


def status_of(text: str) -> str:
    """Return 'retired' for healthy retirees, 'active', 'other', or '' if `text` does not say."""
    return next((status for status, words in _STATUSES.items() if re.search(words, text.lower())), "")


def year_of(title: str) -> int | None:
    match = _END.fullmatch(title)
    return int(match[1]) if match and 1900 <= int(match[1]) <= 2200 else None


def select_sex(document: Document, sex: str, reading: Reading, scale: bool) -> Document:
    """Keep the rates of `sex`, and drop any sheet or rows of the other's."""
    headers = {sheet: found for sheet, rows in document.sheets.items() if (found := _find_header(rows))}
    rated = [sheet for sheet, (top, _) in headers.items() if _has_rates(sheet, document.sheets[sheet], top)]
    # A workbook may hold both a table and its scale.
    rated = [s for s in rated if _is_scale(s, document.sheets[s], headers[s][0]) == scale] or rated
    if sorted(map(sex_of, rated)) == sorted(SEXES):
        rated = [sheet for sheet in rated if sex_of(sheet) == sex]
    if len(rated) > 1:
        raise codes.SEVERAL_RATE_SHEETS(file=document.name, sheets=listed(map(repr, rated), 20))
    sheets = {}
    for sheet, rows in document.sheets.items():
        if rated and sheet not in rated:
            rows = []  # its name stays, so that messages name the sheet that was read
        elif sheet in headers:
            rows = _flatten_sheet(document.name, rows, *headers[sheet], sex, reading)
        sheets[sheet] = rows
    return replace(document, sheets=sheets)


def _texts(rows: Sequence[Row], position: int) -> list[str]:
    return [cell_text(cell) for cell in rows[position]] if 0 <= position < len(rows) else []


def _find_header(rows: Sequence[Row]) -> tuple[int, int] | None:
    """Find the header's last row, and the column of ages."""
    for top in range(min(len(rows), HEAD_ROWS)):
        texts, below = _texts(rows, top), _texts(rows, top + 1)
        years = [i for i, text in enumerate(texts) if year_of(text)]
        if len(years) > 1 and years[0] and not any(map(looks_like_number, texts[: years[0]])):
            return top, next((i for i, text in enumerate(below[: years[0]]) if text), years[0] - 1)
        for column in (i for i, text in enumerate(texts) if _AGE.fullmatch(text)):
            labeled = any(sex_of(text) or status_of(text) for text in below)
            stacked = labeled or sum(bool(year_of(text)) for text in below) > 1
            if stacked and "".join(below[column : column + 1]) in ("", texts[column]):
                return top + 1, column
            return top, column
    return None


def _has_rates(sheet: str, rows: Sequence[Row], top: int) -> bool:
    texts = [sheet, *_texts(rows, top - 1), *_texts(rows, top)]
    return any(sex_of(t) or year_of(t) or re.search(r"(?i)\bqx\b|death|mortality", t) for t in texts)


def _is_scale(sheet: str, rows: Sequence[Row], top: int) -> bool:
    texts = [sheet, *_texts(rows, top)]
    return any(year_of(text) or re.search(r"(?i)improvement|scale|^year$|^mp-", text) for text in texts)


def _flatten_sheet(
    name: str, rows: Sequence[Row], top: int, column: int, sex: str, reading: Reading
) -> list[Row]:
    upper, header = _texts(rows, top - 1), _texts(rows, top)
    header += [""] * (column + 1 - len(header))
    above = list(rows[:top])
    mapped = {rename_key(theirs) for theirs in reading.renames}
    if mapped.isdisjoint(map(rename_key, header)):
        if len({text for text in upper if sex_of(text) or status_of(text)}) > 1:
            header, above[-1] = _join_headings(upper, header), []
            header = _rename_columns(f"{name}, row {top + 1}", header)
        elif any(sex_of(text) and status_of(text) == "retired" for text in header):
            header = _rename_columns(f"{name}, row {top + 1}", header)
        header[column] = "age"
    above = [[" ".join(dict.fromkeys(filter(None, map(cell_text, row))))] for row in above]
    by = next((i for i, text in enumerate(header) if text.lower() in ("sex", "gender")), None)
    body: list[Row] = []
    for number, row in enumerate(rows[top + 1 :], start=top + 2):
        cells = list(row)
        age = cells[column] if column < len(cells) else None
        if isinstance(age, str) and (end := _END.fullmatch(age.strip())):
            cells[column] = end[1]
        if by is not None and by < len(cells) and any(map(looks_like_number, cells)):
            if not (own := sex_of(text := cell_text(cells[by]))) and text.lower() != "unisex":
                raise codes.SEX_UNKNOWN(file=name, row=number, column=header[by], text=text)
            cells = cells if own in (sex, "") else []
        body.append(cells)
    if by is not None and not any(body):
        raise codes.SEX_MISSING(file=name, column=header[by], sex=sex)
    return [*above, header, *body]


def _join_headings(upper: list[str], lower: list[str]) -> list[str]:
    """Put each heading behind that of its group, which runs on to the next group or empty column."""
    header, over = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        over = above or (over if below else "")
        header.append(f"{over}; {below}".strip("; ") if below else "")
    return header


def _rename_columns(place: str, header: list[str]) -> list[str]:
    """Give our names to the columns of employees and healthy retirees."""
    parts = [title.split("; ")[::-1] for title in header]  # a column's own heading counts before its group's
    kinds = [tuple(next(filter(None, map(of, part)), "") for of in (sex_of, status_of)) for part in parts]
    names = list(header)
    for sex in SEXES:
        retired = "retired" if (sex, "retired") in kinds else ""
        for status, ours in ((retired, sex), ("active", f"active_{sex}")):
            found = [i for i, kind in enumerate(kinds) if kind == (sex, status)]
            if len(found) > 1:
                titles = [repr(header[i]) for i in found]
                raise codes.RIVAL_RATE_COLUMNS(place=place, column=ours, titles=titles)
            for i in found:
                names[i] = f"{ours} (%)" if re.search("(?i)%|percent", header[i]) else ours
    return names
