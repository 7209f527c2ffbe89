"""Total and tax revenue, from the governmental funds' statement, where the funds add up to the total."""

import re
from collections.abc import Sequence

from pensionlens.sources.reports.found import Printed
from pensionlens.sources.reports.notes import scale
from pensionlens.sources.reports.pages.lines import Figure, Line, label_at, printed_sum
from pensionlens.sources.reports.pages.pdf import Pdf

_TITLE = re.compile(r"(?i)statement\s+of\s+revenues?,?\s+expenditures,?\s+and\s+changes?\s+in\s+fund")
_TOTAL = re.compile(r"(?i)total\s+(operating\s+)?revenues?\b")
_ANOTHER = re.compile(r"(?i)combining|budget|reconciliation|discussion|^non-?major governmental funds$")
_TAX = re.compile(r"(?i)\btax(es)?\b|ad valorem")
_NOT_OWN_TAX = re.compile(r"(?i)lieu|intergovern|shared|\bstate\b|replacement")


def revenue(pdf: Pdf, usual_scale: float | None) -> tuple[dict[str, Printed], float | None]:
    """Return the revenues and the report's usual scale, which is this statement's if the notes give none."""
    texts = {page: text for page, text in pdf.texts.items() if "xpenditures" in text or "XPENDITURES" in text}
    for page in [page for page, text in texts.items() if _TITLE.search(text) and _TOTAL.search(text)][:4]:
        lines = pdf.lines([page])
        end = next((i for i, line in enumerate(lines) if _TOTAL.fullmatch(line.label.strip(" :"))), None)
        headings = [i for i, line in enumerate(lines[:end]) if re.fullmatch(r"(?i)revenues?:?", line.text)]
        start = max(headings, default=None)
        if start is None or end is None or any(_ANOTHER.search(line.text) for line in lines[:start]):
            continue
        head = " ".join(line.text for line in lines[:start])
        if not re.search(r"(?i)governmental", head) or not (total := _all_funds(pdf, lines[end], head)):
            continue
        dollars = scale.stated(head) or usual_scale or 1.0
        found = {"total_revenue": total.printed(dollars)}
        rows = [i for i in range(start + 1, end) if not lines[i].label.lower().startswith("total")]
        parts = {i: part for i in rows if lines[i].amounts and (part := _all_funds(pdf, lines[i], head))}
        taxes = [figure for i, figure in parts.items() if _is_tax(lines, i, start)]
        if taxes and abs(sum(figure.value for figure in parts.values()) - total.value) <= len(parts):
            found["tax_revenue"] = printed_sum(taxes, dollars)
        return found, usual_scale or (dollars if dollars > 1 else None)
    return {}, usual_scale


def _all_funds(pdf: Pdf, line: Line, head: str) -> Figure | None:
    """Return a row's last figure, which may be on the facing page, if it is the sum of the others."""

    def last_of(figures: Sequence[Figure]) -> Figure | None:
        adds_up = len(figures) > 1 and abs(sum(f.value for f in figures[:-1]) - figures[-1].value) <= 2
        return figures[-1] if adds_up else None

    if re.search(r"(?i)\btotals?\b", head):
        return last_of(line.amounts)
    facing = [each for each in pdf.lines([line.page + 1]) if len(each.amounts) > 1]
    level = sorted(facing, key=lambda each: abs(each.words[0].middle - line.words[0].middle))
    return next(filter(None, (last_of([*line.amounts, *each.amounts]) for each in level[:3])), None)


def _is_tax(lines: Sequence[Line], at: int, start: int) -> bool:
    """Tell a tax by its own label, or by the heading that it is indented under."""
    indent = lines[at].words[0].left - 2
    heading = next((line.text for line in reversed(lines[start + 1 : at]) if line.words[0].left < indent), "")
    words = f"{heading} {label_at(lines, at)}"
    return bool(_TAX.search(words)) and not _NOT_OWN_TAX.search(words)
