"""One report's bytes in, its plans out. Pages are sifted cheaply, and only the notes' are read closely."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing

from pensionlens.core.codes import annual_reports as codes
from pensionlens.core.errors import InputError, listed
from pensionlens.core.notices import Notice
from pensionlens.sources.reports import cover
from pensionlens.sources.reports.found import Report
from pensionlens.sources.reports.notes import names, scale
from pensionlens.sources.reports.notes.identity import name_plans
from pensionlens.sources.reports.notes.plan import complete_plan, earlier_years
from pensionlens.sources.reports.notes.rows import notes_of
from pensionlens.sources.reports.notes.section import PAGES_BEFORE, Section, Setting
from pensionlens.sources.reports.notes.sensitivities import sensitivity_tables
from pensionlens.sources.reports.pages import ocr
from pensionlens.sources.reports.pages.pdf import Pdf
from pensionlens.sources.reports.revenue import revenue

_ONE = r"(?:\b1(?:\.0+)?|one)[\s-]*(?:%|percent|pct|point)"
_MOVED = re.compile(
    rf"{_ONE}[^.]{{0,60}}?(?:lower|decrease|higher|increase)|(?:minus|less|decrease|[-+])[^.]{{0,12}}{_ONE}"
    r"|sensitivity"
)
_ANNOUNCED = re.compile(
    r"(?i)(?:would\s+be\s+if|presents)[^.]{0,300}?discount\s+rate.{0,200}?(?:lower|higher)", re.S
)
_HEALTH_NOTE = re.compile(r"(?i)annual\s+opeb\s+cost|(total|net)\s+opeb\s+liability\s+(of|was)")
_HEADED = re.compile(rf"(?i){_ONE} decrease")


def read_report(data: bytes, all_years: bool = False, alive: Callable[[], None] = lambda: None) -> Report:
    """`alive` is called before each scanned page, which takes seconds."""
    try:
        pdf = Pdf(data)
    except InputError as error:
        return Report.failed(error)
    with closing(pdf):
        return _read_with_pictures(pdf, all_years, alive)


def _read_with_pictures(pdf: Pdf, all_years: bool, alive: Callable[[], None]) -> Report:
    report = _read_plans(pdf, all_years)
    pictures = pdf.pictures()
    scan = not report.plans and len(pictures) >= min(3, len(pdf.texts) / 2)
    if scan and not ocr.installed():
        return Report.failed(codes.SCAN_NEEDS_OCR(pictures=len(pictures), pages=len(pdf.texts)))
    near = [page for page in pictures if any(abs(page - plan.page) <= PAGES_BEFORE for plan in report.plans)]
    # A table is often pasted into its note as a picture.
    pasted = [page + by for page in report.unread for by in (0, 1) if pdf.has_a_picture(page + by)]
    if (unseen := pictures if scan else sorted({*near, *pasted})) and ocr.installed():
        ocr.recognize(pdf, unseen, alive)
        report = _read_plans(pdf, all_years)
        for plan in report.plans:
            if pages := sorted({cell.page for cell in plan.cells.values()} & pdf.scanned):
                plan.findings.append(codes.SCANNED(pages=pages))
    elif unseen:
        report.findings.append(codes.PICTURES_UNREAD(pages=unseen))
    report.findings[:0] = [codes.NOTE_UNREAD(page=page) for page in report.unread]
    if pdf.damaged:
        report.findings.append(codes.DAMAGED_PAGES(pages=pdf.damaged))
    if not report.plans:
        report.problem = _why_no_plan(pdf, report)
    elif not any(plan.kind == "opeb" for plan in report.plans):
        pages = [page for page, text in pdf.texts.items() if "OPEB" in text and _HEALTH_NOTE.search(text)]
        report.findings += [codes.OPEB_NOT_COUNTED(page=page) for page in pages[:1]]
    return report


def _why_no_plan(pdf: Pdf, report: Report) -> Notice:
    if report.findings:
        return codes.NO_PLAN_READ(reasons=" ".join(map(str, report.findings[:3])))
    pages = pdf.pages_with(re.compile(r"(?i)(net|total)\s+(pension|opeb)\s+(liability|asset)"))
    return codes.NO_NOTE_FOUND(pages=listed(pages, 5))


def _read_plans(pdf: Pdf, all_years: bool) -> Report:
    marked = _sensitivity_pages(pdf)
    lines = pdf.body(sorted({page + by for page in marked for by in (-1, 0, 1)}))
    tables = sensitivity_tables(lines)
    notes, trends = notes_of(tables, pdf.texts)
    year_end, (sponsor, state) = cover.year_end(pdf), cover.government(pdf)
    funds, usual_scale = revenue(pdf, scale.throughout(pdf))
    total = funds["total_revenue"].number if funds else None
    setting = Setting(pdf, lines, notes, sponsor, year_end, usual_scale, total)
    sections = [Section(setting, note) for note in notes]
    for section in sections:
        complete_plan(section)
    title = names.on_cover(pdf.lines([1]))
    sections = name_plans(sections, title)
    plans = [section.plan for section in sections]
    if all_years:
        plans += [plan for section in sections for plan in earlier_years(section)]
    read = [table for table in tables if any(n.table is table or n.trend in table.rows for n in notes)]
    unread = _unread_pages(pdf, marked, [lines[table.end - 1].page for table in read])
    unread |= {trend.row.base.page for trend in trends}
    year = year_end.year if year_end else None
    revenues = funds if sponsor else {}
    return Report(sponsor, state, year, plans, revenues, sorted(unread), of_a_plan=bool(title))


def _sensitivity_pages(pdf: Pdf) -> list[int]:
    """List the pages that speak of a move of one point, in or just after text on pensions or OPEB."""
    texts = {page: text.lower() for page, text in pdf.texts.items()}
    about = {page for page, text in texts.items() if "pension" in text or "opeb" in text or "npl" in text}
    return [page for page, text in texts.items() if {page, page - 1} & about and _MOVED.search(text)]


def _unread_pages(pdf: Pdf, marked: Sequence[int], read: Sequence[int]) -> set[int]:
    """Find the pages where a sentence or a header announces a table, and none was read there or overleaf."""
    free, pages = Counter(read), set()
    for page in marked:
        lines = pdf.body([page])
        for _ in _ANNOUNCED.finditer(re.sub(r"(?<=\d)\.(?=\d)", "", " ".join(line.text for line in lines))):
            if used := next((each for each in (page, page + 1) if free[each]), None):
                free[used] -= 1
            else:
                pages.add(page)
        headed = any(not line.prose and _HEADED.search(line.text) for line in lines)
        if headed and not {page - 1, page, page + 1} & {*read, *pages}:
            pages.add(page)
    return pages
