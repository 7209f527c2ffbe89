"""The units of a plan's table: as it states them, or as the rest of the report shows them to be."""

from pensionlens.core.codes import annual_reports as codes
from pensionlens.core.notices import Notice
from pensionlens.sources.reports.notes import scale
from pensionlens.sources.reports.notes.section import Section

_MOST_REVENUES, _LARGEST_DEBT = 30, 5e11  # no plan's debt is more years of revenue, or more dollars
_WILD_MOVE = 30  # in a year, times the gap between the two sensitivities


def units_of(section: Section) -> float:
    """Return what the table's figures are multiplied by. A choice that rests on little gets a warning."""
    row, revenue = section.row, section.setting.revenue
    size = max(map(abs, row.values))
    largest = (_MOST_REVENUES * revenue if revenue else _LARGEST_DEBT) / size
    used, why = _choose_scale(section, size, largest)
    if used > largest:
        why = codes.UNITS_TOO_LARGE()
    for balance in section.balances:
        last = next((other.net for back, other in balance.others if back == 1), None)
        move = abs(abs(last.value * balance.scale) - abs(row.base.value)) if last else 0
        if last and move > _WILD_MOVE * abs(row.lower.value - row.higher.value):
            why = codes.UNITS_UNLIKE_LAST_YEAR(page=last.page, figure=last.word.text)
    if why:
        section.flag(codes.UNITS_DOUBTFUL(page=section.page, units=scale.WORDS[used], why=why))
    return used


def _choose_scale(section: Section, size: float, largest: float) -> tuple[float, Notice | None]:
    """Return the scale, and any reason to question it."""
    usual = section.setting.usual_scale
    implied = scale.implied_by_text(section.around.text, section.row.base)
    if own := scale.stated(section.wording) or _of_its_page(section):
        differs = implied and own not in implied
        return own, codes.UNITS_UNLIKE_TEXT(units=scale.WORDS[min(implied)]) if differs else None
    if len(implied) == 1:
        return min(implied), None
    rounded_elsewhere = any(each.scale > 1 for each in section.balances)
    if rounded_elsewhere or (usual and usual > largest):
        return 1.0, None
    page, said = _stated_elsewhere(section)
    if usual:
        return usual, None if said == usual else codes.UNITS_ONLY_ELSEWHERE()
    if in_full := next((each.net.page for each in section.balances if each.scale < 1), None):
        return 1e3, codes.UNITS_INFERRED(page=in_full)
    if said > 1:
        return 1.0, codes.UNITS_UNLIKE_OTHER_PAGE(page=page, units=scale.WORDS[said])
    small = size < 1000 or (section.row.base.step < 1 and size < 1e5)
    return 1.0, codes.UNITS_TOO_SMALL() if small else None


def _of_its_page(section: Section) -> float | None:
    """Words at the top of the page may be those of another table that stands there."""
    pdf, page = section.pdf, section.page
    said = scale.of_page(pdf.lines([page]))
    another = any(line.page == page and len(line.amounts) > 1 for line in (*section.earlier, *section.before))
    runs = any(scale.of_page(pdf.lines([page + by])) == said for by in (-1, 1))
    return said if runs or not another else None


def _stated_elsewhere(section: Section) -> tuple[int, float]:
    """Find a page that prints the same digits and gives their scale."""
    for page, factor in section.pages.items():
        if factor == 1 and abs(section.row.base.value) > 999 and scale.stated(section.pdf.texts[page]):
            above = [line.text for b in section.balances if b.net.page == page for line in b.own_lines[-30:]]
            if said := scale.of_page(section.pdf.lines([page])) or scale.stated(" ".join(above)):
                return page, said
    return section.page, 1.0
