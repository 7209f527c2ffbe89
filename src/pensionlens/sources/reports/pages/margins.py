"""A page without its running head and foot, so that sentences and tables run on to the next."""

import re
from collections.abc import Sequence

from pensionlens.sources.reports.pages.lines import CONTINUED, Line

_FOLIO = re.compile(r"(?i)\W*(page\W*)?([a-z]\W)?\d{1,4}( of \d+)?\W*(page)?|\W*continued\W*")
_OF_A_TABLE = re.compile(r"(?i)%|percent|decrease|increase|discount|liability")


def body(lines: Sequence[Line], neighbors: Sequence[str]) -> Sequence[Line]:
    """`neighbors` are the texts of the pages around. 'Police Plan (continued)' stays, as it names a plan."""
    edges = [{*map(_key, (*each[:8], *each[-6:]))} for each in map(str.splitlines, neighbors)]

    def runs(line: Line) -> bool:
        if _FOLIO.fullmatch(line.text):
            return True
        if len(line.amounts) > 1 or _OF_A_TABLE.search(line.text):
            return False
        if re.search(r"(?i)\bnotes to\b", line.text):
            return not line.prose
        key = _key(line.text)
        if len(line.cells()) > 1 and line not in (*lines[:2], *lines[-2:]):  # the titles of columns
            return False
        repeats = sum(key in edge for edge in edges)
        return not CONTINUED.search(line.text) and repeats >= max(1, (len(edges) + 1) // 2)

    start = next((i for i, line in enumerate(lines[:6]) if not runs(line)), 6)
    foot = next((i for i, line in enumerate(lines[:-3:-1]) if not (runs(line) and _apart(lines, i))), 2)
    return lines[start : len(lines) - foot]


def _apart(lines: Sequence[Line], from_end: int) -> bool:
    """A lone number right under a table is a figure of it."""
    last = lines[-from_end - 2 :]
    return len(last) < 2 or last[1].words[0].middle - last[0].words[0].middle > 1.4 * last[1].words[0].height


def _key(text: str) -> str:
    return re.sub(r"[^a-z]", "", text.lower())
