"""One report's bytes in, its plans out. Pages are sifted cheaply, and only the notes' are read closely."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing

from pensionlens.core.errors import InputError, listed
from pensionlens.sources.reports import cover
from pensionlens.sources.reports.found import Doubt, Report
from pensionlens.sources.reports.notes import names, scale
from pensionlens.sources.reports.notes.identity import identified
from pensionlens.sources.reports.notes.plan import complete, earlier_years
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
_INSTALL = "To read them, run: pip install 'pensionlens[ocr]'"
_HEALTH_NOTE = re.compile(r"(?i)annual\s+opeb\s+cost|(total|net)\s+opeb\s+liability\s+(of|was)")
_HEADED = re.compile(rf"(?i){_ONE} decrease")


def read_report(data: bytes, all_years: bool = False, alive: Callable[[], None] = lambda: None) -> Report:
    """`alive` is called before each scanned page, which takes seconds."""
    try:
        pdf = Pdf(data)
    except InputError as error:
        return Report.failed(str(error))
    with closing(pdf):
        return _with_pictures(pdf, all_years, alive)


def _with_pictures(pdf: Pdf, all_years: bool, alive: Callable[[], None]) -> Report:
    report = _read(pdf, all_years)
    pictures = pdf.pictures()
    scan = not report.plans and len(pictures) >= min(3, len(pdf.texts) / 2)
    if scan and not ocr.installed():
        return Report.failed(
            f"the file is a scan: {len(pictures):,} of its {len(pdf.texts):,} pages have no text. {_INSTALL}"
        )
    near = [page for page in pictures if any(abs(page - plan.page) <= PAGES_BEFORE for plan in report.plans)]
    # A table is often pasted into its note as a picture.
    pasted = [page + by for page in report.unread for by in (0, 1) if pdf.has_a_picture(page + by)]
    if (unseen := pictures if scan else sorted({*near, *pasted})) and ocr.installed():
        ocr.recognize(pdf, unseen, alive)
        report = _read(pdf, all_years)
        for plan in report.plans:
            if pages := sorted({cell.page for cell in plan.cells.values()} & pdf.scanned):
                message = (
                    f"Page {listed(pages)} was read by OCR, which can mistake a digit or miss a plan. "
                    "Compare `--table evidence` with the pages."
                )
                plan.doubts.append(Doubt("scanned", message))
    elif unseen:
        message = f"Pictures on page {listed(unseen)} were not read, and may hold a plan. {_INSTALL}"
        report.doubts.append(Doubt("pages_unread", message))
    message = (
        "has a note on a plan's sensitivity that could not be read, so a plan may be missing. Type its "
        "figures into the workbook that `pensionlens example template DIR` writes."
    )
    report.doubts[:0] = [Doubt("note_unread", f"Page {page} {message}") for page in report.unread]
    if pdf.damaged:
        report.doubts.append(
            Doubt(
                "pages_unread",
                f"Damaged pages were not read: {listed(pdf.damaged)}. Download the file again.",
            )
        )
    if not report.plans:
        report.problem = _why_none(pdf, report)
    elif not any(plan.kind == "opeb" for plan in report.plans) and (pages := _on_retiree_health(pdf)):
        message = (
            f"Retiree health is not counted. Page {pages[0]} tells of it, but with no table of its "
            "sensitivity to the discount rate. Add a row with its kind (opeb), total_liability, assets, "
            "discount_rate, benefit_payments, measurement_date and the report's fiscal_year."
        )
        report.doubts.append(Doubt("opeb_not_counted", message))
    return report


def _on_retiree_health(pdf: Pdf) -> list[int]:
    return [page for page, text in pdf.texts.items() if "OPEB" in text and _HEALTH_NOTE.search(text)]


def _why_none(pdf: Pdf, report: Report) -> str:
    if report.doubts:
        return "no plan could be read. " + " ".join(doubt.message for doubt in report.doubts[:3])
    pages = pdf.pages_with(re.compile(r"(?i)(net|total)\s+(pension|opeb)\s+(liability|asset)"))
    seen = (
        f" A liability is named on page {listed(pages, 5)}, but with no table of its sensitivity to the "
        "discount rate." * bool(pages)
    )
    way_out = "Give the full annual report, with its notes, for 2014 or later."
    return f"no pension or OPEB note was found.{seen} {way_out}"


def _read(pdf: Pdf, all_years: bool) -> Report:
    marked = _marked_pages(pdf)
    lines = pdf.body(sorted({page + by for page in marked for by in (-1, 0, 1)}))
    tables = sensitivity_tables(lines)
    notes, trends = notes_of(tables, pdf.texts)
    year_end, (sponsor, state) = cover.year_end(pdf), cover.government(pdf)
    funds, usual_scale = revenue(pdf, scale.throughout(pdf))
    total = funds["total_revenue"].number if funds else None
    setting = Setting(pdf, lines, notes, sponsor, year_end, usual_scale, total)
    sections = [Section(setting, note) for note in notes]
    for section in sections:
        complete(section)
    title = names.on_cover(pdf.lines([1]))
    sections = identified(sections, title)
    plans = [section.plan for section in sections]
    plans += [plan for section in sections if all_years for plan in earlier_years(section)]
    read = {note.table for note in notes} | {
        table for table in tables for note in notes if note.trend in table.rows
    }
    unread = _unread(pdf, marked, [lines[table.end - 1].page for table in read]) | {
        trend.row.base.page for trend in trends
    }
    year = year_end.year if year_end else None
    return Report(
        sponsor, state, year, plans, funds if sponsor else {}, sorted(unread), of_a_plan=bool(title)
    )


def _marked_pages(pdf: Pdf) -> list[int]:
    """Those that speak of a move of one point, in or just after text on pensions or OPEB."""
    texts = {page: text.lower() for page, text in pdf.texts.items()}
    about = {page for page, text in texts.items() if "pension" in text or "opeb" in text or "npl" in text}
    return [page for page, text in texts.items() if {page, page - 1} & about and _MOVED.search(text)]


def _unread(pdf: Pdf, marked: Sequence[int], read: Sequence[int]) -> set[int]:
    """Each sentence that announces a table must have one, on its page or the next. So must each header."""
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
