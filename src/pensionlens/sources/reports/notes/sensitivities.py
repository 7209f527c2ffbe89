"""The tables that give a liability at a rate one point lower and one point higher.

GASB requires one for every plan, so they are how plans are found. The rates run across the columns or down
the rows; either way a table gives `Row`s of three figures.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from pensionlens.sources.reports.pages.lines import Figure, Line, Word, label_at
from pensionlens.sources.reports.pages.prose import Passage

_ONE = r"(?<![\d.])(1(\.0+)?\s?-?(%|percent|pct|point)|one[ -]percent|100 ?(basis|bp))"
_LOWER = re.compile(rf"(?i)\b(decrease|lower|minus|less|below|down)\b|(?<![\d%])-\s?{_ONE}")
_HIGHER = re.compile(rf"(?i)\b(increase|higher|plus|above|more|greater|up)\b|\+\s?{_ONE}")
_POINT = re.compile(rf"(?i){_ONE}")
_INTRODUCES = re.compile(r"(?i)liabilit|asset|\bn[po]l\b|trend")
_ANOTHER_TABLE = re.compile(r"(?i)deferred|expense|balance|changes? in|^note\b|year end")


@dataclass(eq=False)
class Row:
    lower: Figure
    base: Figure
    higher: Figure
    rate: Figure | None
    label: str
    title: str = ""  # over its columns, or over it and the rows like it

    @property
    def values(self) -> tuple[float, float, float]:
        return self.lower.value, self.base.value, self.higher.value

    @property
    def named_values(self) -> dict[str, float]:
        return dict(zip(("lower", "base", "higher"), self.values, strict=True))

    @property
    def falls(self) -> bool:
        return self.lower.value > self.base.value > self.higher.value

    @property
    def rises(self) -> bool:
        return self.lower.value < self.base.value < self.higher.value


@dataclass(eq=False)
class Table:
    start: int  # its lines, among those searched
    end: int
    header: str
    rows: list[Row] = field(default_factory=list)
    intro: str = ""  # the sentences that lead to it
    caption: str = ""  # the last line before it, which may give its year


def sensitivity_tables(lines: Sequence[Line]) -> list[Table]:
    tables: list[Table] = []
    for at, line in enumerate(lines):
        done = tables[-1].end if tables else 0
        if at < done or line.prose or not (_side(line.text) or _rates(line.percents)):
            continue
        start = at
        earliest = max(done, at - 5)
        while start > earliest and _may_be_header(lines[start - 1]) and lines[start - 1].page == line.page:
            start -= 1
        if table := _read_across(lines, start, at) or _read_down(lines, start, at):
            table.intro = _intro(lines[max(done, start - 16) : start])
            table.caption = lines[table.start - 1].text if table.start > done else ""
            if tables and start - done < 12 and not _INTRODUCES.search(table.intro):
                table.intro = tables[-1].intro
            tables.append(table)
    return tables


def _side(text: str) -> int:
    """Return 1 for the words of a lower rate, 2 for a higher, and 3 for both."""
    return (1 if _LOWER.search(text) else 0) + (2 if _HIGHER.search(text) else 0)


def _amounts(line: Line) -> list[Figure]:
    """Return a line's amounts, except the dash of 'Discount rate - 1%' and a page's number."""
    amounts = line.amounts
    short = len(line.words) < 4 and all(re.fullmatch(r"[\d-]{1,5}", f.word.text) for f in amounts)
    return amounts if sum(not f.blank for f in amounts) >= (2 if short and not line.label else 1) else []


def _may_be_header(line: Line) -> bool:
    return not line.prose and not _amounts(line)


def _intro(lines: Sequence[Line]) -> str:
    rows = [i for i, line in enumerate(lines) if len(line.amounts) > 1 and line.label]
    lines = lines[max(rows, default=-1) + 1 :]
    if not any(line.prose for line in lines):
        return ""
    text = Passage(lines).text
    starts = [*re.finditer(r"Sensitivity|SENSITIVITY", text)] or [*re.finditer(r"(?i)the following", text)]
    return text[starts[-1].start() if starts else -500 :]


def _rates(percents: Sequence[Figure]) -> list[Figure]:
    """Find the middle one of each three rates that are a point apart, from left to right."""
    rates = sorted((f for f in percents if f.word.text.strip("(+-)") != "1%"), key=lambda f: f.word.left)
    if len(rates) > 3:  # '1.00% Decrease'
        rates = [f for f in rates if abs(f.value) != 1] or rates
    found = []
    while len(rates) >= 3:
        low, middle, high = sorted(rates[:3], key=lambda f: abs(f.value))
        apart = all(abs(abs(b.value) - abs(a.value) - 1) < 0.011 for a, b in ((low, middle), (middle, high)))
        if apart:
            found.append(middle)
        rates = rates[3 if apart else 1 :]
    return found


def _marks(header: Sequence[Line], pattern: re.Pattern[str]) -> list[Word]:
    return [line.span(*match.span()) for line in header for match in pattern.finditer(line.text)]


def _read_across(lines: Sequence[Line], start: int, at: int) -> Table | None:
    first = next((i for i in range(at, min(at + 10, len(lines))) if not _may_be_header(lines[i])), at)
    # A grid of discount and trend rates may have one figure in its first row.
    body = next((i for i in range(first, min(first + 4, len(lines))) if len(_amounts(lines[i])) > 2), None)
    if body is None or any(line.prose for line in lines[first:body]):
        return None
    header, amounts = lines[start:first], lines[body].amounts
    edge = amounts[0].word.left - 4 * amounts[0].word.height
    lower, higher = ([w for w in _marks(header, side) if w.right > edge] for side in (_LOWER, _HIGHER))
    percents = [f for line in header for f in line.percents]
    rates = _rates(percents) or next(filter(None, (_rates(line.percents) for line in header)), [])
    text = " ".join(line.text for line in header)
    if rates and not (lower and higher):
        lower, higher = (
            [f.word for f in percents if any(abs(abs(f.value) - abs(r.value) - by) < 0.011 for r in rates)]
            for by in (-1, 1)
        )
    elif not (rates or _POINT.search(text) or _rates(lines[body].percents)):
        return None
    if not (groups := _groups(amounts, lower, higher)):
        return None
    table = Table(start, body, text)
    titles = [title_over(header, amounts[min(g)].word.left, amounts[max(g)].word.right) for g in groups]
    corner_edge = edge + amounts[0].word.height * 3
    corner = " ".join(cell.text for line in header for cell in line.cells() if cell.right < corner_edge)
    subtitles, strict = [corner, *(_before_rates(line) for line in header if _rates(line.percents))], False
    for i in range(body, len(lines)):
        line = lines[i]
        if i - table.end > 4 or line.page > lines[body].page + 1:
            break
        strict |= line.page != lines[body].page
        if line.resumes:
            continue
        if not _amounts(line):
            closing = line.text.endswith((".", ":") if line.prose else ".")
            if again := _rates(line.percents):
                if _side(line.text) or any(_side(each.text) for each in lines[table.end : i]):
                    break
                for row in [] if rates else table.rows:  # rates may be printed under their figures
                    row.rate = row.rate or min(again, key=lambda f: abs(f.word.center - row.base.word.center))
                rates = again
                subtitles.append(_before_rates(line))
            elif closing or _ANOTHER_TABLE.search(line.text) or _side(line.text) == 3:
                break
            elif not line.figures and line.text[0].isupper() | line.text[0].isdigit():
                subtitles.append(line.text)
                strict |= line.words[-1].right > amounts[0].word.right
            continue
        cells = line.amounts[-len(amounts) :]
        if len(cells) != len(amounts) or not all(map(Figure.shares_column, cells, amounts)):
            cells = [line.at(column) or column._replace(blank=True) for column in amounts]
            if strict and any(cell.blank for cell in cells):
                break
        table.end = i + 1
        if _side(line.label) in (1, 2) and _POINT.search(line.text):
            continue
        own = _rates(line.percents) or (line.percents if not rates and "rate" in text.lower() else [])
        for k, (low, base, high) in enumerate(groups):
            rate = own if len(own) == len(groups) else rates
            row = Row(cells[low], cells[base], cells[high], _nth(rate, k, len(groups)), label_at(lines, i))
            subtitle = next((each for each in reversed(subtitles) if each not in row.label), "")
            row.title = f"{titles[k]} | {subtitle}"
            if not (row.lower.blank or row.higher.blank) and (not strict or row.falls or row.rises):
                table.rows.append(row)
    if len(groups) == 1:
        table.rows += _grid(lines, first, table, amounts[groups[0][1]])
    return table if table.rows else None


def _before_rates(line: Line) -> str:
    """A row of rates may be labeled with the plan or the year of the rows under it."""
    names_a_rate = "%" in line.label or re.search(r"(?i)^\W*(current|discount|rate)", line.label)
    return "" if names_a_rate or _side(line.label) else line.label


def _nth(rates: Sequence[Figure], k: int, count: int) -> Figure | None:
    return rates[k] if len(rates) == count else None


def _groups(
    amounts: Sequence[Figure], lower: Sequence[Word], higher: Sequence[Word]
) -> list[tuple[int, int, int]]:
    """Find the columns of each lower, current and higher figure."""
    offsets = [[[abs(f.word.center - w.center) for f in amounts] for w in marks] for marks in (lower, higher)]
    low, high = (sorted({gaps.index(min(gaps)) for gaps in side}) for side in offsets)
    if not low or len(low) != len(high) or {*low} & {*high}:
        return []
    spare = [i for i in range(len(amounts)) if i not in {*low, *high}]
    groups = []
    for a, b in zip(low, high, strict=True):
        between = [i for i in spare if min(a, b) < i < max(a, b)]
        beside = [i for i in spare if abs(a - b) == 1 and (len(spare) == 1 or i == min(a, b) - 1)]
        if len(base := between or beside) != 1:
            return []
        groups.append((a, base[0], b))
    return groups


def title_over(header: Sequence[Line], left: float, right: float) -> str:
    """Join the header's cells that stand over this stretch of the page."""
    cells = (cell for line in header for cell in line.cells())
    return " ".join(cell.text for cell in cells if cell.left < right and cell.right > left)


def column_titles(header: Sequence[Line], figures: Sequence[Figure]) -> list[str]:
    """Each piece of the header goes to the nearest column. Titles that touch are parted word by word."""
    titles: list[list[str]] = [[] for _ in figures]
    centers = [figure.word.center for figure in figures]
    start = centers[0] - (centers[1] - centers[0]) * 0.6
    for line in header:
        for cell in line.cells():
            wide = sum(cell.left < center < cell.right for center in centers) > 1
            for piece in [w for w in line.words if cell.left <= w.center <= cell.right] if wide else [cell]:
                if piece.center > start:
                    gaps = [abs(center - piece.center) for center in centers]
                    titles[gaps.index(min(gaps))].append(piece.text)
    return [" ".join(title) for title in titles]


def _grid(lines: Sequence[Line], first: int, table: Table, middle: Figure) -> list[Row]:
    """Where one rate runs across and the other down, read the middle column as a row too."""
    at = next((i for i in range(first - 1, table.end) if _steps(lines, i)), None)
    if at is None or not (steps := _steps(lines, at)):
        return []
    cells = [lines[i].at(middle) for i in steps]
    if not (cells[0] and cells[1] and cells[2]):
        return []
    table.rows[:] = [row for row in table.rows if row.base == cells[1]]
    table.end = max(table.end, max(steps) + 1)
    rates = _step_rates(lines, steps)
    return [Row(cells[0], cells[1], cells[2], rates[0] if rates else None, "")]


def _steps(lines: Sequence[Line], at: int) -> tuple[int, int, int] | None:
    """Find the lines of the figures at the lower, current and higher rates, if they run down from `at`."""

    def side(i: int) -> int:
        words = lines[i].text
        return _side(words) if not lines[i].prose and _POINT.search(words) else 0

    stop = min(at + 10, len(lines))
    if side(at) not in (1, 2):
        return None
    other = next((i for i in range(at + 1, stop) if side(i) or lines[i].prose), at)
    if side(other) != 3 - side(at):
        return None
    before = [i for i in range(at, other) if _amounts(lines[i])]
    last = next((i for i in range(other, min(other + 3, len(lines))) if _amounts(lines[i])), None)
    if len(before) == 1 and at and _amounts(lines[at - 1]):  # the current rate comes first
        before.append(at - 1)
    if len(before) != 2 or last is None:
        return None
    return (before[0], before[1], last) if side(at) == 1 else (last, before[1], before[0])


def _step_rates(lines: Sequence[Line], steps: tuple[int, int, int]) -> list[Figure]:
    after = max((i for i in steps if i < steps[1]), default=steps[1] - 1)
    return [rate for line in lines[after + 1 : steps[1] + 1] for rate in line.percents]


def _read_down(lines: Sequence[Line], start: int, at: int) -> Table | None:
    if not (steps := _steps(lines, at)):
        return None
    columns = [[f for f in lines[i].amounts if not f.blank] for i in steps]
    if len({len(column) for column in columns}) != 1:
        return None
    while start > max(0, at - 6) and _may_be_header(lines[start - 1]) | (start - 1 in steps):
        start -= 1
    header, rates = lines[start : min(at, *steps)], _step_rates(lines, steps)
    table = Table(start, max(steps) + 1, " ".join(line.text for line in lines[start : max(steps) + 1]))
    for k, (low, base, high) in enumerate(zip(*columns, strict=True)):
        rate = rates[0] if len(rates) == 1 else _nth(rates, k, len(columns[0]))
        ends = [figure.word.right for figure in columns[1]]
        left = base.word.left if len(ends) < 2 else base.word.right - 0.8 * (ends[1] - ends[0])
        table.rows.append(Row(low, base, high, rate, title_over(header, left, base.word.right)))
    return table
