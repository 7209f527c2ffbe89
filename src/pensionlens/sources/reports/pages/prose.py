"""Lines read as running text, in which a match still knows its page and box."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from datetime import date
from itertools import accumulate

from pensionlens.sources.reports.found import Printed
from pensionlens.sources.reports.pages.lines import Line, Word

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
DATE = (
    rf"(?P<date>\b(?:{'|'.join(_MONTHS)})[a-z]*\.?\s+\d\d?\s?,?\s*(?:19|20)\d\d"
    r"|\b\d\d?/\d\d?/(?:\d\d)?\d\d\b)"
)
PERCENT = r"(?P<percent>(?<![\d.])(?:\d{1,3}(?:\.\d{1,12})?|\.\d{1,12}))\s?(?:%|percent\b)"


def date_of(text: str) -> date | None:
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    month, day, year = numbers if "/" in text else (_MONTHS.index(text[:3].lower()) + 1, *numbers[-2:])
    try:
        return date(year + 2000 if year < 100 else year, month, day)
    except ValueError:
        return None


class Passage:
    def __init__(self, lines: Sequence[Line]) -> None:
        self.lines = [line for line in lines if not line.resumes]
        self.text = " ".join(line.text for line in self.lines)
        self._starts = [0, *accumulate(len(line.text) + 1 for line in self.lines)]

    def find(self, *patterns: str, start: int = 0, end: int | None = None) -> list[Printed]:
        """Find the dates or percentages that the patterns capture, in the order of the text."""
        end = len(self.text) if end is None else end
        matches = [m for p in patterns for m in re.compile(p, re.I).finditer(self.text, start, end)]
        found = (self._cited(match) for match in sorted(matches, key=re.Match.start))
        return [each for each in found if each]

    def place(self, start: int, end: int) -> tuple[int, Word]:
        """Return the page and the words of these characters."""
        i = bisect_right(self._starts, start) - 1
        return self.lines[i].page, self.lines[i].span(start - self._starts[i], end - self._starts[i])

    def _cited(self, match: re.Match[str]) -> Printed | None:
        group = "date" if "date" in match.re.groupindex else "percent"
        value = date_of(match[group]) if group == "date" else round(float(match[group]) / 100, 14)
        page, word = self.place(*match.span(group))
        text = match[group] if group == "date" else word.text.rstrip(".,;")
        return None if value is None else Printed(value, text, page, word.box)
