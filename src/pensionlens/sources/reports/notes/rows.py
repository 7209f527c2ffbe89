"""Which rows of the sensitivity tables are plans, and which are totals, parts, other years or trend rates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from pensionlens.core.codes import annual_reports as codes
from pensionlens.core.notices import Notice
from pensionlens.sources.reports.notes import names
from pensionlens.sources.reports.notes.balances import ROUNDING, meaning
from pensionlens.sources.reports.notes.sensitivities import Row, Table
from pensionlens.sources.reports.pages.lines import YEAR, Figure

_TREND = re.compile(r"(?i)trend|(health ?care|medical) (cost|inflation)")
_PART = re.compile(r"(?i)activities|primary gov|component unit|enterprise|^(water|sewer|electric|utility)\b")
_NOT_A_LIABILITY = re.compile(
    r"(?i)^\W*(change|difference|increase|decrease|percent|%|funded|ratio)|payroll|percentage"
    r"|(service|normal) cost|expense"
)
_LIABILITY = re.compile(r"(?i)liabilit|\b[nt][po]l\b|net (pension|opeb)")
_HEALTH = re.compile(r"(?i)\bopeb\b|post-?\s?(employment|retirement) (benefit|health)|\bnol\b")
_MEDICAL = re.compile(r"(?i)health|insurance|medical|disability")
_PENSION = re.compile(r"(?i)(?<!than )pension|\bnpl\b")


@dataclass(eq=False)
class Note:
    """One plan's row, and what the other rows add to it."""

    table: Table
    row: Row
    kind: str = ""
    name: str = ""  # as the table itself gives it
    trend: Row | None = None
    trend_table: Table | None = None
    position: dict[str, Figure] = field(default_factory=dict)
    findings: list[Notice] = field(default_factory=list)


def kind_of(text: str) -> str:
    """Tell whether the text speaks more of pensions or of OPEB."""
    lead = len(_HEALTH.findall(text)) - len(_PENSION.findall(text))
    return "opeb" if lead > 0 else "pension" if lead < 0 else ""


def says_asset(text: str) -> bool:
    """Tell whether a positive figure is a surplus: 'net pension asset', but not 'liability (asset)'."""
    names_a_liability = re.search(r"(?i)(pension|opeb) \(?liability|\(asset", text)
    return bool(re.search(r"(?i)net (pension |opeb )?asset", text)) and not names_a_liability


def notes_of(tables: Sequence[Table], page_texts: dict[int, str]) -> tuple[list[Note], list[Note]]:
    """Return a note for each plan, and the trend rows that belong to none."""
    notes: list[Note] = []
    trends: list[Note] = []
    for table in tables:
        above = f"{table.intro} {table.header}"
        own = [note for note in _net_rows(table) if _LIABILITY.search(f"{above} {note.row.label}")]
        mixed = len({kind_of(note.row.label) for note in own} - {""}) > 1
        for note in own:
            note.name = names.in_label(note.row.label, listed=len(own) > 1) or _in_title(note.row.title)
            _set_kind(note, page_texts[note.row.base.page], mixed)
        trends += [note for note in own if _is_trend(note) or _is_trend_of_another(note, [*notes[-4:], *own])]
        notes += _additive_rows([note for note in own if note not in trends])
    unclaimed = []
    for trend in trends:
        size = abs(trend.row.base.value)
        alike = [note for note in notes if abs(abs(note.row.base.value) - size) <= 1 and note.trend is None]
        claimed = [note.trend for note in notes if note.trend]
        if alike:
            nearest = min(alike, key=lambda note: abs(note.table.start - trend.table.start))
            nearest.trend, nearest.trend_table, nearest.kind = trend.row, trend.table, "opeb"
        elif len(trend.table.rows) == 1 and not any(_are_proportional(trend.row, row) for row in claimed):
            unclaimed.append(trend)
    return _drop_repeats([note for note in notes if note.kind]), unclaimed


def _in_title(title: str) -> str:
    over, _, beside = title.partition("|")
    return next((name for name in map(names.in_label, (beside, over)) if names.names_a_plan(name)), "")


def _net_rows(table: Table) -> list[Note]:
    """Some tables give the total liability and the net position at each rate too."""
    notes: list[Note] = []
    position: dict[float, dict[str, Figure]] = {}
    has_assets = any(meaning(row.label) == "assets" for row in table.rows)
    for row in table.rows:
        name = meaning(row.label)
        column = next((x for x in position if abs(x - row.base.word.right) < 20), row.base.word.right)
        if name in ("total_liability", "assets") and has_assets:
            position.setdefault(column, {})[name] = row.base
        elif name != "funded_ratio" and not _NOT_A_LIABILITY.search(row.label) and len({*row.values}) > 1:
            notes.append(Note(table, row, position=position.pop(column, {})))
    return notes


def _set_kind(note: Note, page: str, mixed: bool) -> None:
    own = kind_of(note.row.label) or kind_of(note.row.title)
    if not own and _HEALTH.search(note.table.intro) and _MEDICAL.search(note.row.label):
        own = "opeb"
    around = kind_of(note.table.intro) or kind_of(note.table.header)
    note.kind = own or around or kind_of(page)
    speaks_of_both = _HEALTH.search(note.table.intro) and _PENSION.search(note.table.intro)
    if own and around and own != around and not mixed and not speaks_of_both:
        note.kind = kind_of(page) or own
        note.findings.append(codes.KIND_DOUBTFUL(page=note.row.base.page))


def _is_trend(note: Note) -> bool:
    """A higher trend raises a liability, and a higher discount rate lowers it."""
    row, table = note.row, note.table
    near = f"{row.label} {row.title} {table.header}"
    if not _TREND.search(f"{near} {table.intro}"):
        return False
    if row.rises or row.falls:
        said = _TREND.search(near) and not re.search(r"(?i)discount", f"{near} {table.intro}")
        as_asset = says_asset(row.label) and row.base.value > 0
        return (row.falls if as_asset else row.rises) or bool(said)
    return bool(_TREND.search(row.label) or not re.search(r"(?i)discount", near))


def _is_trend_of_another(note: Note, others: Sequence[Note]) -> bool:
    """A health plan's figure again, moving the other way, is its trend row whatever the words say."""
    same = [other for other in others if other.kind == "opeb" and other.row.base.value == note.row.base.value]
    return note.row.rises and not says_asset(note.row.label) and any(other.row.falls for other in same)


def _additive_rows(notes: list[Note]) -> list[Note]:
    """Keep those of a table's rows that can be added up without counting anything twice."""
    years = [_year(note.row) for note in notes]
    if all(years):
        notes = [note for note, year in zip(notes, years, strict=True) if year == max(years)]
    kept: list[Note] = []
    for note in notes:
        parts = next((kept[i:] for i in range(len(kept) - 1) if _is_sum_of(note.row, kept[i:])), [])
        if not parts:
            kept.append(note)
        elif not any(map(_is_paid_by_another, parts)) and not _are_plans(parts):
            note.name = _in_title(note.row.title) or (note.name if names.names_a_plan(note.name) else "")
            note.row.rate = note.row.rate or parts[0].row.rate
            kept[-len(parts) :] = [note]
    if len(kept) > 2 and _is_sum_of(kept[0].row, kept[1:]):  # the total comes first
        kept = kept[1:] if _are_plans(kept[1:]) else kept[:1]
    kept = _activities_summed([note for note in kept if not _is_paid_by_another(note)] or kept)
    for note in kept[1:]:
        if re.match(r"(?i)(grand )?total(?! (opeb|pension) liab)|combined|aggregate", note.row.label):
            kept = [each for each in kept if each is not note]
            for each in kept:
                each.findings.append(codes.TOTAL_CONFLICT(page=note.row.base.page))
    return kept


def _year(row: Row) -> str:
    return max(YEAR.findall(row.label) or YEAR.findall(row.title), default="")


def _activities_summed(notes: list[Note]) -> list[Note]:
    """Governmental and business-type activities are one debt, even where no total is printed."""
    kept: list[Note] = []
    for note in notes:
        last = kept[-1] if kept else note
        one, two = last.row, note.row
        governmental = re.search(r"(?i)governmental act", f"{one.label} {one.title}")
        business = re.search(r"(?i)business.?type", f"{two.label} {two.title}")
        if last is note or not (governmental and business):
            kept.append(note)
            continue
        lower, base, higher = one.lower.plus(two.lower), one.base.plus(two.base), one.higher.plus(two.higher)
        row = Row(lower, base, higher, one.rate, "", one.title)
        kept[-1] = replace(last, row=row, name=_in_title(one.title))
    return kept


def _is_paid_by_another(note: Note) -> bool:
    return meaning(note.row.label) == "elsewhere"


def _is_sum_of(total: Row, parts: Sequence[Note]) -> bool:
    sums = map(sum, zip(*(part.row.values for part in parts), strict=True))
    return all(abs(a - b) <= len(parts) * total.base.step for a, b in zip(sums, total.values, strict=True))


def _are_plans(parts: Sequence[Note]) -> bool:
    if len({(note.kind, note.row.rate and note.row.rate.value) for note in parts}) > 1:
        return True
    in_step = all(_are_proportional(parts[0].row, note.row) for note in parts[1:])
    if in_step or any(_PART.search(note.row.label) for note in parts):
        return False
    return sum(names.names_a_plan(note.name) for note in parts) * 2 > len(parts)


def _are_proportional(one: Row, two: Row) -> bool:
    """Shares of one plan differ only by a factor."""
    factor = (one.lower.value - one.higher.value) / ((two.lower.value - two.higher.value) or 1)
    slack = ROUNDING * one.base.step * max(1, factor)
    pairs = zip(one.values, two.values, strict=True)
    return factor > 0 and all(abs(a - factor * b) <= slack for a, b in pairs)


def _drop_repeats(notes: list[Note]) -> list[Note]:
    """Drop a table that is printed twice, and the whole plan where the employer's share is given."""
    kept: list[Note] = []
    for note in notes:
        if not any(note.row.values == each.row.values for each in kept):
            kept.append(note)

    def whole(note: Note, share: Note) -> bool:
        words = f"{note.row.label} {'' if note.table is share.table else note.table.intro}"
        if abs(note.row.lower.value) <= abs(share.row.lower.value) or _PART.search(share.row.label):
            return False
        collective = not re.search(r"(?i)\bshare\b", words) or re.match(r"(?i)collective", note.row.label)
        says_share = "share" in f"{share.row.label} {share.table.intro}".lower()
        same_plan = share.name.startswith(note.name) if note.name else says_share
        return bool(collective) and same_plan and _are_proportional(note.row, share.row)

    return [note for note in kept if not any(whole(note, share) for share in kept)]
