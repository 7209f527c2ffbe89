"""What a report has on one plan: its sensitivity table, the text around it, and its other tables."""

import re
from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

from pensionlens.core.notices import Notice
from pensionlens.sources.reports.found import Plan
from pensionlens.sources.reports.notes import balances, scale
from pensionlens.sources.reports.notes.balances import Balance
from pensionlens.sources.reports.notes.rows import Note
from pensionlens.sources.reports.pages.lines import Line
from pensionlens.sources.reports.pages.pdf import Pdf
from pensionlens.sources.reports.pages.prose import Passage

PAGES_BEFORE, PAGES_AFTER = 7, 2
_DESCRIPTION = re.compile(
    r"(?i)(?!.*continued)(\W?\w{1,3}[.)] )?(plan descriptions?|description of (the )?plan)\b"
)
_BENEFITS = re.compile(r"ension|ENSION|OPEB|etire|ctuar|ortality|mployment")
_ANOTHER = re.compile(rf"{_DESCRIPTION.pattern}|(?!.*continued)note \w+ ?[-:.]")


class Setting(NamedTuple):
    """What holds for every plan of a report."""

    pdf: Pdf
    searched: Sequence[Line]  # the lines that the notes' tables are numbered by
    notes: Sequence[Note]
    sponsor: str
    year_end: date | None
    usual_scale: float | None
    revenue: float | None


class Section:
    """In the order of the page: `earlier`, which may be about other plans, `before`, `table` and `after`."""

    def __init__(self, setting: Setting, note: Note) -> None:
        self.setting, self.pdf, self.note, self.row = setting, setting.pdf, note, note.row
        self.page = note.row.base.page
        self.plan = Plan("", note.kind, self.page, findings=list(note.findings))
        self.alone = sum(each.table is note.table for each in setting.notes) == 1
        self.scale = 1.0
        self._divide()
        trend = note.trend_table
        self.sensitivities = [*self.table, *(setting.searched[trend.start : trend.end] if trend else ())]
        self.pages = balances.find_pages_printing(self.pdf, self.row.base)
        self.balances = sorted(
            balances.balances(self.pdf, self.row.base, self.pages, self.sensitivities),
            key=lambda each: (each.scale != 1, not each.adds_up, abs(each.net.page - self.page)),
        )
        if len(note.position) == 2:
            self.balances.append(Balance(self.row.base, 1.0, self.table, 0, note.position))

    def _near(self, step: int, most: int) -> list[int]:
        """List the pages on one side while they are about benefits. One page of tables may intervene."""
        pages = range(self.page + step, self.page + step * (most + 1), step)
        about = [_BENEFITS.search(self.pdf.texts.get(page, "")) for page in pages]
        end = next((i for i in range(1, most) if not about[i] and not about[i - 1]), most)
        return [page for i, page in enumerate(pages[:end]) if i == 0 or any(about[i:end])]

    def _divide(self) -> None:
        table, searched = self.note.table, self.setting.searched
        lines = self.pdf.body([*self._near(-1, PAGES_BEFORE)[::-1], self.page, *self._near(1, PAGES_AFTER)])
        at = {line: i for i, line in enumerate(lines)}
        start, end = at.get(searched[table.start], 0), at.get(searched[table.end - 1], len(lines)) + 1
        notes = self.setting.notes
        others = [n.table for n in notes if n.table.intro != table.intro or n.row.base.page != self.page]
        ends = [at.get(searched[each.end - 1], -1) + 1 for each in others if each.start < table.start]
        starts = [at.get(searched[each.start], len(lines)) for each in others if each.start > table.start]
        first = min(max(ends, default=0), start)
        # What follows another plan's table is about that plan, until this one is described.
        described = [i for i in range(first, start) if _DESCRIPTION.match(lines[i].text)]
        self.described = bool(described)
        if described and self.alone:
            first = max(first, described[-1] - 8)
        self.earlier, self.before, self.table = lines[:first], lines[first:start], lines[start:end]
        self.after = lines[end : min(starts, default=len(lines))]

    @cached_property
    def lead(self) -> Passage:
        return Passage([*self.before, *self.table])

    @cached_property
    def rest(self) -> Passage:
        """This is the text that follows the table, until another plan or note begins."""
        begins = (i for i, line in enumerate(self.after) if _ANOTHER.match(line.text))
        return Passage(self.after[: next(begins, len(self.after))])

    @cached_property
    def around(self) -> Passage:
        return Passage([*self.earlier, *self.before, *self.table, *self.after])

    @property
    def mentions(self) -> list[int]:
        """These are the places in `around` where a sentence gives the net liability."""
        return scale.mentions(self.around.text, abs(self.row.base.value), self.scale)

    @property
    def wording(self) -> str:
        """This is what the table and its sentence call the figure."""
        return f"{self.note.table.intro} {self.note.table.header} {self.row.label}"

    def flag(self, finding: Notice) -> None:
        self.plan.findings.append(finding)
