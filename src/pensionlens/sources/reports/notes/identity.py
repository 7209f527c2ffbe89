"""Which plan a section is about: a name of its own for each, and no plan twice."""

import re
from collections import Counter
from collections.abc import Sequence

from pensionlens.core.codes import annual_reports as codes
from pensionlens.sources.reports.notes import names
from pensionlens.sources.reports.notes.rows import kind_of
from pensionlens.sources.reports.notes.section import Section
from pensionlens.sources.reports.pages.lines import YEAR
from pensionlens.sources.reports.pages.prose import Passage

_UNNAMED = {"pension": "Pension plan", "opeb": "Retiree health (OPEB)"}
_ONE_OF_SEVERAL = re.compile(r"(?i)(regular|misc\w*|safety|slep|(non-?)?hazardous|tier \w+|pepra)( plan)?")


def name_plans(sections: Sequence[Section], on_cover: str) -> list[Section]:
    """Name each plan, and drop any plan's second table, which is for another date."""
    choices = {section: _candidate_names(section) for section in sections}
    kinds = Counter(section.plan.kind for section in sections)
    for section in sections:
        sole = on_cover if kinds[section.plan.kind] == 1 else ""
        section.plan.name = sole or [*choices[section], _UNNAMED[section.plan.kind]][0]
    kept = _drop_second_tables(sections)
    for (name, kind), count in Counter((each.plan.name, each.plan.kind) for each in kept).items():
        alike = [each for each in kept if count > 1 and (each.plan.name, each.plan.kind) == (name, kind)]
        for number, section in enumerate(alike, start=1):
            taken = {name for other in kept if other is not section for name in choices[other]}
            own = next((name for name in choices[section] if name not in taken), "")
            section.plan.name = own or f"{name}, table {number} (page {section.page})"
            if not own:
                section.flag(codes.NAME_DOUBTFUL(count=count))
    pensions = {section.plan.name for section in kept if section.plan.kind == "pension"}
    for section in kept:
        unclear = section.plan.name in pensions or not re.search(r"(?i)opeb|health", section.plan.name)
        if section.plan.kind == "opeb" and unclear:
            section.plan.name += ", OPEB"
    return kept


def _candidate_names(section: Section) -> list[str]:
    """List what the plan may be called, the likeliest first."""
    kind, report = section.plan.kind, section.pdf.whole
    lines = [*section.before, *section.table]
    if kind == "opeb":  # not the end of the pension note before it
        first = next((i for i, line in enumerate(lines) if kind_of(line.text) == "opeb"), 0)
        lines = lines[max(0, first - 6) :]
    shared = [] if section.described or kind == "opeb" else section.earlier
    own, wider = (
        [name for name in names.in_headings(each, report) if kind_of(name) in ("", kind)][-1:]
        for each in (lines, [*shared, *lines])
    )
    titles = [name for b in section.balances if names.names_a_plan(name := names.in_label(b.title))][:1]
    with_years = [balance for balance in section.balances if balance.others]
    schedules = [name for each in with_years for name in names.in_headings(each.own_lines, report)[-1:]][:1]
    text = Passage(lines).text
    # A health note speaks of the pensions too.
    usual = [names.commonest(text, report)] if kind == "pension" else []
    announced = names.in_sentence(section.note.table.intro, report)
    found = [*own, announced, names.described(text), *schedules, *titles, *usual, *wider]
    # A schedule is tied to the plan by its figure. A heading is only near it.
    if schedules and not (own and names.alike(own[0], schedules[0])):
        found.insert(0, schedules[0])
    label = section.note.name
    if wider and (_ONE_OF_SEVERAL.fullmatch(label) or label.islower()):
        label = f"{names.acronym(wider[0])} {label}".strip()
    # 'City of Alder OPEB Plan' says no more than the default, and is worded anew in other years.
    sponsor = section.setting.sponsor if kind == "opeb" else ""
    found = [name for name in found if names.particular(name.replace(sponsor, ""))]
    return [label, *found] if label and (names.names_a_plan(label) or not section.alone) else found


def _drop_second_tables(sections: Sequence[Section]) -> list[Section]:
    kept: list[Section] = []
    for section in sections:
        if (used := next((each for each in kept if _same_plan(each, section)), None)) is None:
            kept.append(section)
            continue
        if _year(section) > _year(used) > "":
            kept[kept.index(used)], used, section = section, section, used
        ours = {"used": used.row.base.word.text, "page": used.page}
        used.flag(codes.TWO_TABLES(other_page=section.page, **ours, **section.row.named_values))
    return kept


def _same_plan(one: Section, two: Section) -> bool:
    """One's net liability is the other's of another year; or two tables near each other have the same row."""
    if one.plan.kind != two.plan.kind or one.note.table is two.note.table:
        return False
    if _another_year(one, two) or _another_year(two, one):
        return True
    near = abs(one.page - two.page) <= 1 and one.plan.name == two.plan.name
    return near and (one.note.name == two.note.name != "" or "" != _year(one) != _year(two) != "")


def _another_year(now: Section, then: Section) -> bool:
    debts = [other.net.value * b.scale * now.scale for b in now.balances for _, other in b.others]
    if opening := now.plan.cells.get("liability_begin"):
        debts.append(opening.number - now.plan.cells.get("assets_begin", opening._replace(value=0)).number)
    theirs = then.plan.cells["net_liability"].number
    return any(abs(debt - theirs) <= then.scale < abs(debt) / 1000 for debt in debts)


def _year(section: Section) -> str:
    table = section.note.table
    places = (f"{section.row.label} {table.header}", table.caption, table.intro)
    return max(next(filter(None, map(YEAR.findall, places)), []), default="")
