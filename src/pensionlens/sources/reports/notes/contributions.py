"""What the employer paid in the year, where no table of changes has it: as for a share of a larger plan."""

import re
from collections.abc import Iterator, Sequence

from pensionlens.core.codes import annual_reports as codes
from pensionlens.sources.reports.found import Printed
from pensionlens.sources.reports.notes import scale
from pensionlens.sources.reports.notes.section import Section
from pensionlens.sources.reports.notes.sentences import have_different_values
from pensionlens.sources.reports.pages.prose import Passage

_SUM = r"\$ ?(?P<sum>\d{1,3}(?:,\d{3})+|\d+(?:\.\d+)?(?= [mb]illion))(?: (?P<word>[mb]illion|thousand))?"
_WORDS = r"(?:(?!\. |employee|member|state\b|behalf|insurance|health ?care|subsequent)[^$%])"
# GASB 68 and 75 ask for the year's contributions, and for those since the measurement date.
_PAID = (
    rf"contributions? (?:to|from|made|by) {_WORDS}{{0,110}}? (?:were|was|totall?ed|amounted to) {_SUM}",
    rf"(?:'s?|employer) (?:[a-z]+ ){{0,2}}contributions? "
    rf"(?:{_WORDS}{{0,110}}? )??(?:were|was|totall?ed) {_SUM}",
    rf"\b(?:city|county|town|village|district|township|authority|employer) contributed {_SUM}",
)
_SINCE_MEASURED = (
    rf"{_SUM},? (?:was )?reported as (?:a )?deferred outflows?[^.$]{{0,140}}?subsequent to the meas",
)
_NOT_ONLY_OURS = re.compile(
    r"(?i)respectively|employee contrib|member contrib|behalf|^\W*(the )?(state|employee)"
)
_SCHEDULE = re.compile(r"(?i)contributions?\s+in\s+relation\s+to")
_OF_THE_DEBT = 0.003, 0.6  # of the net liability at the lower rate
_OF_PAYROLL = 0.003, 1.5


def employer_contributions(section: Section) -> Printed | None:
    """Take the one amount that the plan's own note gives, with a warning unless it is printed twice."""
    if not section.alone or "proportionate share" not in section.wording.lower():
        return None
    stated = list(_amounts(section, section.lead, _PAID))
    passages = section.lead, section.rest
    since = [each for passage in passages for each in _amounts(section, passage, _SINCE_MEASURED)]
    found = stated or (since if _a_year_since(section) else [])
    if not found or have_different_values(found):
        return _beside_its_payroll(section)
    paid = found[0]
    repeated = stated and any(each.value == paid.value for each in since)
    if not repeated and not any(_prints(text, paid) for text in _schedules(section)):
        section.flag(codes.CONTRIBUTION_UNCONFIRMED(used=paid.text, page=paid.page))
    return paid


def _schedules(section: Section) -> list[str]:
    return [text for text in section.pdf.texts.values() if "elation" in text and _SCHEDULE.search(text)]


def _prints(text: str, figure: Printed) -> bool:
    digits = figure.text.lstrip("$ ").split()[0]
    return bool(re.search(rf"(?<![\d,.]){re.escape(digits)}(?![,.]?\d)", text))


def _beside_its_payroll(section: Section) -> Printed | None:
    """Where plans are described together, take the stated amount that a schedule has with its payroll."""
    if not (payroll := section.plan.cells.get("payroll")):
        return None
    own = [text for text in _schedules(section) if _prints(text, payroll)]
    if len(own) != 1 or len(_SCHEDULE.findall(own[0])) != 1:
        return None
    found = [each for each in _amounts(section, section.around, _PAID) if _prints(own[0], each)]
    return found[0] if found and not have_different_values(found) else None


def _a_year_since(section: Section) -> bool:
    """Only then are the contributions since the measurement date those of a whole year."""
    measured, end = section.plan.cells.get("measurement_date"), section.setting.year_end
    return bool(measured and end and 360 < end.toordinal() - measured.number < 370)


def _amounts(section: Section, passage: Passage, patterns: Sequence[str]) -> Iterator[Printed]:
    cells, text = section.plan.cells, passage.text
    base = cells["payroll"].number if "payroll" in cells else abs(cells["net_liability_minus_1"].number)
    low, high = _OF_PAYROLL if "payroll" in cells else _OF_THE_DEBT
    for match in (each for pattern in patterns for each in re.finditer(pattern, text, re.I)):
        sentence = text[text.rfind(". ", 0, match.start()) + 1 : (text + ". ").find(". ", match.end())]
        size = float(match["sum"].replace(",", ""))
        units = {scale.stated(f"in {match['word']}s") or 1.0} if match["word"] else {1.0, section.scale}
        fitting = [size * unit for unit in units if low * base <= size * unit <= high * base]
        if len(fitting) == 1 and not _NOT_ONLY_OURS.search(sentence):
            page, word = passage.place(*match.span("sum"))
            printed = " ".join(filter(None, [f"${match['sum']}", match["word"]]))
            yield Printed(fitting[0], printed, page, word.box)
