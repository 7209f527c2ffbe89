"""Whose report it is, and for which year."""

import re
from collections import Counter
from datetime import date

from pensionlens.core.states import STATE_NAMES, state_code
from pensionlens.sources.reports.notes.names import to_title_case
from pensionlens.sources.reports.pages.pdf import Pdf
from pensionlens.sources.reports.pages.prose import DATE, date_of

_STATES = "|".join(sorted(STATE_NAMES.values(), key=len, reverse=True))
_NAME = r"[a-z][a-z.'&-]*(?: [a-z.'&-]+){0,6}?"
_GOVERNMENT = re.compile(
    r"(?i)(?:\d+\s+)?(?:the )?(?P<name>(?:city and county|city|town|village|county|borough"
    rf"|(?:charter )?township|state|commonwealth|parish|municipality) of {_NAME}"
    rf"|{_NAME} (?:county|township|parish|borough|district(?: (?:no\. ?|#)?\d+\w?)?|authority|schools"
    r"|college|university|board of education))"
    rf"(?:,? (?P<state>{_STATES}))?(?:\s+(?:financial|notes to|annual|comprehensive|\d).*)?"
)
_NOT_A_NAME = re.compile(
    r"(?i)\b(the|to|for|in|by|from|total|funds?|due|net|tax(es)?|plan|system|retirement|pension|department)\b"
)
_YEAR_END = re.compile(rf"(?i)year\s+end(?:ed|ing)\s+{DATE}")


def government(pdf: Pdf) -> tuple[str, str]:
    """Find the government that is named at the head of most pages, and its state."""
    seen: Counter[str] = Counter()
    states: dict[str, str] = {}
    names: dict[str, str] = {}
    for page, text in pdf.texts.items():
        lines = [line.strip() for line in text.splitlines() if line.strip()]
        for line in {*lines[:4], *lines[-3:]}:
            match = _GOVERNMENT.fullmatch(" ".join(line.split())) if len(line) < 90 else None
            if match and match["name"][0].isupper() and not _NOT_A_NAME.search(match["name"]):
                key = match["name"].lower()
                seen[key] += 3 if page == 1 else 1
                names.setdefault(key, to_title_case(match["name"]))
                states[key] = states.get(key) or state_code(match["state"] or "")
    key, count = max(sorted(seen.items()), key=lambda item: item[1], default=("", 0))
    if count < max(3, sum(map(bool, pdf.texts.values())) / 12):
        return "", _state(pdf)
    return names[key], states[key] or state_code(key) or _state(pdf)


def _state(pdf: Pdf) -> str:
    """Find the state that is named far more often than any other."""
    text = pdf.whole
    counts = {code: text.count(name) + text.count(name.upper()) for code, name in STATE_NAMES.items()}
    counts["VA"] -= counts["WV"]
    (first, most), (_, second) = Counter(counts).most_common(2)
    return first if most >= max(3, 3 * second) else ""


def year_end(pdf: Pdf) -> date | None:
    """Find the end of the fiscal year. An actuary's report, which has no statements, has none."""
    cover = pdf.texts.get(1, "")
    actuarial = re.search(r"(?i)\bGASB?\b|actuarial|accounting standards", cover[:400])
    if actuarial and not re.search(r"(?i)financial\s+(statements|report\b)|notes?\b", cover[:200]):
        return None
    texts = pdf.texts.values()
    ends = [day for text in texts if "nded" in text or "NDED" in text for day in set(_YEAR_END.findall(text))]
    headings = [day for text in texts for day in re.findall(rf"(?im)^\s*{DATE}\s*$", text[:250])]
    days = Counter(map(date_of, ends + headings))
    del days[None]
    return days.most_common(1)[0][0] if days else None
