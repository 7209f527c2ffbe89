"""A plan's measurement date, which picks its curve and is often a year before the fiscal year's end."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from pensionlens.core.codes import annual_reports as codes
from pensionlens.sources.reports.found import Printed
from pensionlens.sources.reports.notes import names
from pensionlens.sources.reports.notes.rows import kind_of
from pensionlens.sources.reports.notes.section import Section
from pensionlens.sources.reports.notes.sentences import have_different_values
from pensionlens.sources.reports.pages.lines import Line, label_at
from pensionlens.sources.reports.pages.prose import DATE, Passage, date_of

_MEASURED = (
    r"(?:liabilit(?:y|ies)|assets?|\b[nt][po]l\b|\d,\d{3})\)?(?:[^.]|\.\d){0,90}?"
    rf"(?<!proportion )(?<!share )(?<!proportion was )measured (?:as of|at|on) {DATE}"
)
_MEASUREMENT_DATE = (
    rf"(?<!prior )(?<!previous )(?<!last )measurement date(?: of| was| is| as of|:|,| -)? \(?{DATE}",
    rf"{DATE},? \(?(?:as )?(?:the |its )?measurement date(?!:? [a-z]+ \d)",
    rf"measurement (?:period|year) end(?:ed|ing) {DATE}",
)
_ROLLED = rf"(?:roll(?:ed|ing)?.forward|updated?)(?: procedures)?(?: [\w ]{{0,50}}?)? to {DATE}"
_VALUED = rf"valuation (?:\w+ )?(?:as of|dated|date:?) {DATE}"
_AS_OF = rf"(?:liability|asset)\)?[^.]{{0,60}}? (?:as of|at) {DATE}"
_LAGS = range(-190, 921)  # days before the year's end; GASB allows a valuation 30 months and a day old


def measurement_date(section: Section) -> Printed | None:
    day, sure = _choose_date(section)
    if day and (others := _listed_with(section, day)):
        own = _for_this_plan(section) or _over_its_column(section)
        day, sure = (own[0], True) if own else (day, sure and others == [_year_before(day)])
    if not day:
        section.flag(codes.DATE_NOT_FOUND(page=section.page))
    elif not sure:
        section.flag(codes.DATE_DOUBTFUL(used=day.text, page=day.page))
    return day


def _choose_date(section: Section) -> tuple[Printed | None, bool]:
    """A closing balance is often headed with the fiscal year's end instead, so the text comes first."""
    year_end, around, lead = section.setting.year_end, section.around, section.lead

    def possible(days: Iterable[Printed]) -> list[Printed]:
        return [day for day in days if year_end is None or year_end.toordinal() - int(day.number) in _LAGS]

    beside = (day for at in section.mentions for day in around.find(_MEASURED, start=at, end=at + 450))
    if found := possible(beside)[:1]:
        return found[0], True
    column, measured = possible(_over_its_column(section)), possible(lead.find(_MEASURED))
    # Where plans share a table, or are all described first, the last date given may be another's.
    own = measured[-1:] if section.alone and section.described else measured
    own = own or _latest(possible(lead.find(*_MEASUREMENT_DATE)))
    own = own or possible(section.rest.find(_MEASURED))
    own = own or _latest(possible(section.rest.find(*_MEASUREMENT_DATE)))
    if column and (not own or have_different_values(own) or not section.alone):
        return column[0], True
    if own and not have_different_values(own):
        return own[0], True
    tables = [b for b in section.balances if (b.adds_up or b.liability_changes) and not b.years_down]
    rows = (Passage(_label_lines(table.lines, table.at)) for table in tables)
    closing = possible(day for row in rows for day in row.find(DATE)[-1:])
    # A plan is not measured before it is valued, nor after the year's end.
    reached = [*own, *lead.find(_ROLLED, _VALUED)]
    if closing and (closing[0].value != year_end or closing[0].value in {day.value for day in reached}):
        return closing[0], True
    shared = own or possible(around.find(_MEASURED)) or possible(around.find(*_MEASUREMENT_DATE))
    of_this_kind = [day for day in shared if kind_of(section.pdf.texts[day.page]) == section.plan.kind]
    if shared and not have_different_values(shared) and of_this_kind and not (section.described or closing):
        return shared[0], True
    guesses = (
        _latest(own)
        or _latest(possible(lead.find(_ROLLED)))
        or _latest(of_this_kind or possible(_date_elsewhere(section)))
        or closing
        or possible(lead.find(_AS_OF))[-1:]
        or _latest(shared)
    )
    return next(iter(guesses), None), False


def _label_lines(lines: Sequence[Line], at: int) -> list[Line]:
    """Return a row's label as lines with no figures, so that a date which wraps is whole again."""
    row, label = lines[at], label_at(lines, at)
    own = replace(row, words=row.words[: len(row.words) - len(row.figures)], text=row.label)
    near = (own if i == at else lines[i] for i in range(max(0, at - 2), min(len(lines), at + 2)))
    return [line for line in near if line.text and line.text in label]


def _latest(days: list[Printed]) -> list[Printed]:
    return sorted(days, key=lambda day: -day.number)[:1]


def _year_before(day: Printed) -> date | None:
    then = day.value
    return date_of(f"{then.month}/{then.day}/{then.year - 1}") if isinstance(then, date) else None


def _listed_with(section: Section, day: Printed) -> list[date | None]:
    """Find the other dates of 'measured as of June 30, 2021 for TRS and March 31, 2022 for ERS'."""
    first = rf"(?i)measure[^.]{{0,30}}{re.escape(day.text)}"
    then = rf"{first}(?:,? for [^.]{{0,80}}?)?,?(?: and)? (?:as of )?{DATE}"
    return list({date_of(text) for text in re.findall(then, section.around.text)} - {day.value})


def _for_this_plan(section: Section) -> list[Printed]:
    initials = names.acronym(section.note.name)
    found = section.around.find(rf"(?:measured as of|and) {DATE},? for (?:the )?{initials}\b")
    return found if initials and not have_different_values(found) else []


def _over_its_column(section: Section) -> list[Printed]:
    """Read the date from a row of measurement dates, in a table that has the net liability."""
    for balance in section.balances:
        for line in reversed(balance.lines[max(0, balance.at - 6) : balance.at]):
            if line.prose or not re.match(r"(?i)measurement date", line.text):
                continue
            net = balance.net.word
            for match in re.finditer(DATE, line.text, re.I):
                word = line.span(*match.span())
                if word.left < net.right and net.left < word.right and (day := date_of(match[0])):
                    return [Printed(day, match[0], line.page, word.box)]
    return []


def _date_elsewhere(section: Section) -> list[Printed]:
    """Look for the date elsewhere in the report, as in the summary of accounting policies."""
    pdf, kind = section.pdf, section.plan.kind
    pages = pdf.pages_with(re.compile(r"[Mm]easurement\s+[Dd]ate"))
    pages = [page for page in pages if kind_of(pdf.texts[page]) == kind]
    return Passage(pdf.lines(pages[:12])).find(_MEASURED, *_MEASUREMENT_DATE)
