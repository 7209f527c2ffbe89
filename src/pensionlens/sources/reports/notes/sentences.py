"""What a note says in words: the discount rate, the expected return and the employer's proportion."""

import re
from collections.abc import Iterable

from pensionlens.core.codes import annual_reports as codes
from pensionlens.sources.reports.found import Printed
from pensionlens.sources.reports.notes.section import Section
from pensionlens.sources.reports.pages.lines import YEAR
from pensionlens.sources.reports.pages.prose import PERCENT, Passage

_RATE = r"(?:discount|single equivalent interest) rate"
_RATE_USED = (
    rf"{_RATE}s? (?:\(\w+\) )?used (?:to|in|for) \w+ (?:of )?the [^.%]{{0,110}}?(?:was|is|were) {PERCENT}",
    rf"{_RATE} of {PERCENT} was used to (?:measure|determine|calculate)",
)
_RATE_OF_TABLE = (
    rf"(?:using|at) (?:the|an?|its) [\w' ]{{0,30}}?{_RATE}(?: assumption)?,? (?:of |\(){PERCENT}",
    rf"(?:using|at) (?:the|an?) {PERCENT} {_RATE}",
    rf"{_RATE} (?:that was )?used \({PERCENT}\)",
    rf"(?<!than the )current (?:single )?(?:discount )?rate,? (?:of |\(){PERCENT}",
    rf"than the current (?:single )?(?:discount )?rate,? of {PERCENT}",
)
_RATE_ASSUMED = rf"{_RATE}:? (?:of |was |is )?(?!1(?:\.0+)?\s?(?:%|percent)){PERCENT}"
_RETURN = r"(?:investment rate of return|expected rate of return on [a-z ]{0,30}investments)"
_RETURN += rf"[:-]? (?:- |of |was |is )?{PERCENT}"
_LOWER, _HIGHER = (rf"(?:{way}) \({PERCENT}\)" for way in ("lower|less", "higher|greater"))
_PROPORTION = (
    r"(?:proportion|proportionate share|allocation percentage)\b"
    rf"(?:(?!increase|decrease|change|prior)[^.%]){{0,110}}? (?:was|is) {PERCENT}"
)
_NEXT_SUBJECT = re.compile(r"(?i)plan description|following presents|reported a")


def discount_rate(section: Section) -> Printed | None:
    """Take the table's own rate, or else the text's. Where both give one, they must agree."""
    lead, page = section.lead, section.page
    intro_at = len(lead.text) - len(Passage(section.table).text) - len(section.note.table.intro) - 2
    used, said = lead.find(*_RATE_USED), lead.find(*_RATE_OF_TABLE, start=max(0, intro_at))
    if not said:  # 'one point lower (2.65 percent) or one point higher (4.65 percent)'
        lower, higher = (lead.find(way, start=max(0, intro_at)) for way in (_LOWER, _HIGHER))
        if len(lower) == len(higher) == 1 and abs(higher[0].number - lower[0].number - 0.02) < 1e-9:
            middle = round(lower[0].number + 0.01, 12)
            stated = [each for each in lead.find(PERCENT) if each.number == middle][-1:]
            said = stated or [lower[0]._replace(value=middle, text=f"{lower[0].text} + 1%")]
    if section.row.rate:
        rate = section.row.rate.printed()
    else:
        searches = (said[::-1], used, lead.find(_RATE_ASSUMED), Passage(section.after[:25]).find(*_RATE_USED))
        found = next(filter(None, ([r for r in rates if 0 < r.number < 0.12] for rates in searches)), [])
        if not found:
            section.flag(codes.RATE_NOT_FOUND(page=page))
            return None
        rate = found[-1]
        several = have_different_values(found) or _listed_after(lead.text, rate, r"\d(\.\d+)?")
        if several or not (section.alone or said):
            section.flag(codes.RATE_DOUBTFUL(page=page, used=rate.text, rate_page=rate.page))
            return rate
    for found in filter(None, (used, said) if section.alone else ()):
        agrees = any(abs(each.number - rate.number) < 6e-5 for each in found)
        if not agrees and not _listed_after(lead.text, found[-1], rf"{100 * rate.number:g}\.?0*"):
            other = {"other": found[-1].number, "other_page": found[-1].page}
            section.flag(codes.RATE_CONFLICT(rate=rate.number, page=rate.page, **other))
            break
    return rate


def expected_return(section: Section, rate: Printed | None) -> Printed | None:
    """Take the text's one expected return, if the discount rate is blended and lies below it."""
    if rate is None or not section.alone or "municipal bond" not in section.lead.text.lower():
        return None
    found = section.lead.find(_RETURN)
    sure = found and not have_different_values(found) and rate.number < found[0].number <= 0.09
    return found[0] if sure else None


def _listed_after(text: str, first: Printed, digits: str) -> bool:
    """One sentence may give the rates of several plans: 'was 6.70% for FRS and 3.93% for HIS'."""
    between = r"( percent)?( for [^.%]{0,80}?| and |, )"
    return bool(re.search(rf"{re.escape(first.text)}{between}(?<![\d.]){digits}\s?(%|percent\b)", text))


def have_different_values(found: Iterable[Printed]) -> bool:
    return len({each.value for each in found}) > 1


def proportion(section: Section) -> Printed | None:
    """Take the proportion from the sentences that follow the plan's own figure, if they give just one."""
    if not section.alone or "share" not in section.wording.lower():
        return None
    found = []
    for start in section.mentions:
        stop = _NEXT_SUBJECT.search(section.around.text, start, start + 1200)
        found += section.around.find(_PROPORTION, start=start, end=stop.start() if stop else start + 1200)
    if not found and section.described:
        found = section.lead.find(_PROPORTION)
    if found and _listed_after(section.around.text, found[0], r"\d+\.\d+"):
        # 'For June 30, 2023 and June 30, 2022, it was 0.12% and 0.11%' gives this year's first.
        before = section.around.text.partition(found[0].text)[0].rpartition(". ")[2]
        years = YEAR.findall(before)
        if len(years) != 2 or years[0] <= years[1]:
            return None
    sure = found and not have_different_values(found)
    return found[0] if sure and 0 < found[0].number <= 1 else None
