"""The cells of actuarial tables: ages and probabilities, refused at the first that cannot be right."""

import re

import numpy as np

from pensionlens.core.arrays import Floats, Ints, Mask
from pensionlens.core.codes import actuarial as codes
from pensionlens.core.errors import listed
from pensionlens.core.notices import NoticeKind
from pensionlens.methods.members.mortality import OLDEST
from pensionlens.sources.cells.text import Parsed, quoted
from pensionlens.sources.tables.headers import Field
from pensionlens.sources.tables.table import Table

YOUNGEST_HIRE = 14
AGE = (
    Field("age", "attained age, age from, entry age, age group, age band, age range, ages, retirement age"),
    Field("age_to", "last age, age max"),
)
SERVICE = Field(
    "service",
    "yos, years of service, service years, tenure, credited service, years of credited service, service band",
)
_OPEN_BAND = 5  # years
_AT_MOST = re.compile(r"(?:<=|\u2264|up to) ?(\d{1,3})|(\d{1,3}) ?(?:and|or|&) (?:under|less|below|younger)")
_OR_OVER = r"(?:\+|(?:and|or|&) (?:over|up|more|older|above))"
_AT_LEAST = re.compile(rf"(?:>=?|\u2265|over) ?(\d{{1,3}})|(\d{{1,3}}) ?{_OR_OVER}")
Numbers = Parsed[np.float64]
Span = tuple[float, float]


def note_unread(table: Table) -> None:
    """Name the columns that are not read. Some are optional, so a misspelled one would pass unseen."""
    if unread := [t for i, t in enumerate(table.header) if t and i not in table.positions.values()]:
        table.add_finding(codes.COLUMNS_UNREAD, titles=unread)


def require_range(
    table: Table, column: str | int, parsed: Numbers, span: Span, kind: NoticeKind, blanks: bool = False
) -> Floats:
    """Return the values, as `Table.checked` does, but also refuse one that is outside `span`."""
    cells, (low, high) = table.cells(column), span
    outside = np.flatnonzero((parsed.values < low) | (parsed.values > high))[:1].tolist()
    problems = {i: kind(cell=quoted(cells[i]), low=low, high=high) for i in outside}
    return table.checked(column, Parsed(parsed.values, problems | parsed.problems), blanks)


def whole_numbers(table: Table, column: str, low: int, high: int, blanks: bool = False) -> Ints:
    """Read ages, years of service or calendar years. Where `blanks` are allowed, they are -1."""
    return _require_whole(table, column, table.numbers(column), (low, high), blanks)


def _require_whole(table: Table, column: str, parsed: Numbers, span: Span, blanks: bool) -> Ints:
    for i in np.flatnonzero(parsed.values % 1 > 0)[:1].tolist():
        parsed.problems[i] = codes.YEARS_NOT_WHOLE(years=parsed.values[i])
    years = require_range(table, column, parsed, span, codes.YEARS_OUT_OF_RANGE, blanks)
    return np.nan_to_num(years, nan=-1).astype(np.int64)


def are_few(odd: Mask, count: Floats) -> bool:
    """Tell whether the odd bands are one among several, or hold 2% of members. More means a wrong table."""
    share = count[odd].sum() / (count.sum() or 1)
    return bool(share <= 0.02 or (odd.sum() == 1 and share < 0.5))


def band_years(table: Table, column: str, low: int, high: int, count: Floats) -> Ints:
    """Read members' ages or service. A band or a fraction becomes the nearest whole year, with a finding.

    A few bands with none that is possible, such as 'Unknown', are given the others' mean.
    """
    parsed, texts = table.numbers(column), table.texts(column)
    bands = {i: middle for i in parsed.problems if (middle := _band_middle(texts[i])) is not None}
    for i, middle in bands.items():
        parsed.values[i] = middle
        del parsed.problems[i]
    odd = ~((parsed.values >= low) & (parsed.values <= high))
    if odd.any() and count[~odd].any() and are_few(odd, count):
        mean = round(np.average(parsed.values[~odd], weights=count[~odd]))
        for i in np.flatnonzero(odd & (count > 0))[:20]:
            cell = {"row": table.row_numbers[i], "column": column, "text": texts[i]}
            table.add_finding(codes.BAND_YEARS_UNUSABLE, **cell, low=low, high=high, mean=mean)
        parsed = Parsed(np.where(odd, mean, parsed.values), {})
    given = require_range(table, column, parsed, (low, high), codes.YEARS_OUT_OF_RANGE)
    # A half goes down: those aged 20 to 24 at their last birthday are 22.5 on average, and 22 by that count.
    whole = np.ceil(given - 0.5).astype(np.int64)
    if rows := sorted({*(i for i in bands if not odd[i]), *np.flatnonzero(whole != given).tolist()}):
        readings = listed(dict.fromkeys(f"{texts[i]} as {whole[i]}" for i in rows), 4)
        row, of_ages = table.row_numbers[rows[0]], column == "age"
        table.add_finding(codes.BAND_MIDPOINT, row=row, column=column, readings=readings, of_ages=of_ages)
    return whole


def band_ends(table: Table, column: str) -> Ints:
    """Read the first and the last year of each cell, which is a whole number or a band. Blanks are -1."""
    parsed, texts = table.numbers(column), table.texts(column)
    bands = {i: span for i, text in enumerate(texts) if not text.isdigit() and (span := span_of(text))}
    for i, (first, _) in bands.items():
        parsed.values[i] = first
        parsed.problems.pop(i, None)
    ends = np.tile(_require_whole(table, column, parsed, (0, OLDEST), blanks=True), (2, 1))
    starts = set(ends[0].tolist())
    for i, (first, last) in bands.items():  # in '25 to 30, 30 to 35', the second band has 30
        ends[1, i] = min(last, OLDEST) - (last > first and last in starts)
    return ends


def last_ages(table: Table, age: Ints, oldest: int) -> Ints:
    if "age_to" not in table:
        return age
    last = whole_numbers(table, "age_to", 0, oldest, blanks=True)
    for i in np.flatnonzero((last >= 0) & ((last < age) | (age < 0)))[:1]:
        raise table.cell_error(i, "age_to", codes.BAND_REVERSED())
    return np.maximum(last, age)


def span_of(band: str) -> tuple[int, int] | None:
    """Return the first and last year of '22', '20-24', 'Under 25' (from 0) or '65+' (to the oldest age)."""
    band = re.sub(r"^ages? | ?(years?|yrs?)\b", "", band.lower())
    if closed := re.fullmatch(r"(\d{1,3})(?:\.0+| ?(?:[-\u2013\u2014]|to) ?(\d{1,3}))?", band):
        first, last = int(closed[1]), int(closed[2] or closed[1])
    elif under := re.fullmatch(r"(?:<|under|below|less than) ?(\d{1,3})", band):
        first, last = 0, int(under[1]) - 1
    elif most := _AT_MOST.fullmatch(band):
        first, last = 0, int(most[1] or most[2])
    elif over := _AT_LEAST.fullmatch(band):
        first, last = int(over[1] or over[2]), OLDEST
    else:
        return None
    return (first, last) if first <= last else None


def _band_middle(band: str) -> float | None:
    """Return the middle of '20-24'. An open band, as 'Under 25' or '65+', is taken to be five years wide."""
    if (span := span_of(band)) is None:
        return None
    first, last = span
    if first == 0 and not re.match(r"\D*0", band):
        first = max(last + 1 - _OPEN_BAND, 0)
    return (first + (first + _OPEN_BAND - 1 if last == OLDEST else last)) / 2


def fractions(
    table: Table, column: str | int, low: float = 0, high: float = 1, blanks: bool = False
) -> Floats:
    """Read fractions. Only a % sign, in the header, the cell or the top cell, makes a percentage.

    Size cannot tell: 0.5 is a likely rate as a fraction, as a percentage and per thousand.
    """
    parsed = table.numbers(column, small=True)
    bare = np.array(["%" not in text for text in table.texts(column)], dtype=bool)
    in_percent = any(mark in table.title(column).lower() for mark in ("%", "pct", "percent"))
    if in_percent or _carries_percent_sign(table, column, parsed, bare):
        parsed = Parsed(np.where(bare, np.round(parsed.values / 100, 15), parsed.values), parsed.problems)
    return require_range(table, column, parsed, (low, high), codes.FRACTION_OUT_OF_RANGE, blanks)


def _carries_percent_sign(table: Table, column: str | int, parsed: Numbers, bare: Mask) -> bool:
    """Detect a column printed as 14.00% over 11.00 and 0.50, where a fraction would be a leap."""
    sized = np.flatnonzero(np.abs(parsed.values) > 0)
    first = next(iter(sized[bare[sized]]), 0)
    signed = np.flatnonzero(~bare[:first])
    above = np.abs(parsed.values[signed]).max(initial=0)
    if not len(signed) or abs(parsed.values[first]) <= 5 * above:
        return False
    cell = quoted(table.cells(column)[first])
    table.add_finding(codes.PERCENT_CARRIED, row=table.row_numbers[first], column=str(column), cell=cell)
    return True


def require_consecutive(table: Table, column: str, values: Ints, rows: Ints) -> Ints:
    """Sort the table's `rows` by their `values`, which must rise by one each time."""
    order = np.argsort(values, kind="stable")
    values, rows = values[order], rows[order]
    for i in np.flatnonzero(np.diff(values) != 1)[:1]:
        repeated = codes.YEARS_REPEATED(year=values[i], other_row=table.row_numbers[rows[i]])
        gap = codes.YEARS_GAP(before=values[i], after=values[i + 1])
        raise table.cell_error(rows[i + 1], column, repeated if values[i] == values[i + 1] else gap)
    return rows
