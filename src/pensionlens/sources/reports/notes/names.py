"""A plan's name, from the words of a label, a column's title or a heading."""

import re
from collections import Counter
from collections.abc import Sequence

from pensionlens.sources.reports.pages.lines import CONTINUED, Line
from pensionlens.sources.reports.pages.prose import DATE

PLAN_WORDS = re.compile(
    r"(?i:\b(plans?|systems?|retire\w*|police\w*|fire\w*|employees|teachers|miscellaneous|safety|judicial"
    r"|judges|sheriffs?|hazardous|tier|division|regular|general(?! fund)|pension fund|trust|subsidy|health\w*"
    r"|insurance|program|association|officers|calpers|calstrs)\b)"
)
_ACRONYM = re.compile(r"\b(?!(?:OPEB|GASB?|NPL|TPL|NOL|TOL|[IVX]+)\b)(Cal|Mass)?[A-Z][A-Z&]{1,5}[A-Z]\b")
_NUMBERING = re.compile(
    r"^((?i:note|section|exhibit)\s+[\dA-Z]{1,4}\b\W*|\(?([A-Za-z]|[\dIVX]{1,4})[.)]\s+|\d+\s+-?\s*)+"
)
_STOCK = re.compile(
    rf"(?i){DATE}|^.*\bshares? of\b|\b(proportionate )?share\b|\b(the )?((collective|net|total|ending) )+"
    r"(pension|opeb)?\W*(liabilit(y|ies)|assets?)(\W+(assets?|liability|surplus)\b\)?)?"
    r"|(?<!\w)\(?[-+]?[\d.]+ ?%\)?"
    r"|\b(plan )?fiduciary( net)?|\b(net )?position|\b(total|net) (pension|opeb)\b|\([a-c]\)|\(?\$?000'?s?\)?"
    r"|\(?\b(dollars |amounts |expressed )*in (thousands|millions)\)?|\btable [\w.-]+|\b(19|20)\d\d\b"
    r"|\b1\W?percent\w*"
    r"|\(?\b(increase|decrease|current|single|discount|rates?|assumptions?|sensitivity|lower|higher|minus"
    r"|plus|valuation|baseline|liability|assets?|point|percent(age)?|one|n[po]l|totals?|net|as of"
    r"|changes?( in)?|measurement|date|collective|analysis|trend|healthcare cost|fiscal|year|ended|ending"
    r"|reporting|balances?)\b\)?|[|$:=]"
)
_FILLER = {"", "the", "of", "at", "to", "in", "for", "and", "on", "a", "-", "/", "s", "(", ")", "with"}
_GENERIC = re.compile(
    r"(?i)\b(defined|benefits?|pensions?|plans?|employees?'?s?|retirement|systems?|funds?|trusts?|other"
    r"|post-?|post-?employment|employment|than|opeb|single|agent|multiple|cost|sharing|employer'?s?"
    r"|obligations?|and|the|of|(city|county|town|village|district|township|authority|state|government|school"
    r"|college)('s)?|all|combined|commitments|primary|information|category|name)\b|\W"
)
_SUBJECT = re.compile(
    r"(?i)\b(descriptions?|provided|contributions?|sensitivity|deferred|expenses?|assumptions?|membership"
    r"|covered|position|liabilit\w+|polic(y|ies)|payables?|investments?|summary|schedules?|statements?|notes?"
    r"|changes?|rates?|administration|provisions?|terms|status|returns?|report|valuation|allocation|mortality"
    r"|eligibility|benefits? (formula|structure)|members|payments?|cash|fixed|equity|activities|risk|tier"
    r"|table|page|information|balances?|continued)\b"
)
_A_PLAN = re.compile(
    r"(?i)\b(plans?|systems?|funds?|association|program|subsidy|trust|benefits?|retirement|pension|allowance|account)\b"
)
_LEAD_IN = re.compile(r"(?i)^(general information (about|on) |plan descriptions?\s*[-:]\s*)?(the\s+)?")
_NAME_AT_END = re.compile(r"[A-Z][\w']+(?: (?:(?:of|and|for|the|&) )*[A-Z][\w']+)+$")
_CALLED = re.compile(
    r"\b(?:of|for|in|by) (?:the|an?) (?:\w+'s )?"
    r"((?:(?!Net|Total|Plan)[A-Z][\w'&-]+ (?:and )?){1,6}(?:System|Plan|Fund|Program))\b"
)
_DESCRIBED = re.compile(
    r"(?:[Tt]he|in|to) ((?:[A-Z][\w'&.-]+ (?:(?:of|and|for|the) )*){1,9}(?:System|Plan|Fund|Program"
    r"|Association)"
    r"(?: of(?: [A-Z]\w+){1,2})?(?: \(\"?[A-Za-z]{2,8}\"?\))?)(?: \([^)]{1,30}\))?,? (?:which )?(?:is )?an? "
    r"(?:\w+,? ){0,3}(?:single|cost|agent|multi|defined)"
)
_LISTED_PLAN = re.compile(r"(?i)(\w+ )?(employees'?s? (retirement|pension) \w+|(city|county|district) plan)")
_ON_COVER = r"(?i)(retirement|pension|annuity).*(system|plan|fund|association)|^(system|plan|fund)$"
_TOPIC = re.compile(r"(?i)^((defined benefit )?pension plans?|employee retirement systems?)\s*[-:]\s+")


def in_label(text: str, listed: bool = False) -> str:
    """Find 'Old Hire Fire' in 'Old Hire Fire net pension liability', or '' if there are only stock words.

    Where plans are `listed` together, "Employees' Retirement System" is particular enough.
    """
    if listed and _LISTED_PLAN.fullmatch(text):
        return to_title_case(text)
    before = re.match(r"(?i)(.*?)\s\S+'s (proportionate )?share of", text)
    owner = _without_stock(before[1]) if before else ""
    return _without_stock(text) or (owner if names_a_plan(owner) else "")


def _without_stock(text: str) -> str:
    words = _STOCK.sub(" ", CONTINUED.sub("", _NUMBERING.sub("", text))).split()
    for end in (0, -1):
        while words and words[end].lower().strip(",.") in _FILLER:
            words.pop(end)
    name = " ".join(words).strip(" -,*")
    owner = re.fullmatch(r"(?i)(\S+ ){0,3}\S+'s( plan'?s?| pension| opeb)?", name)
    if (owner and not PLAN_WORDS.search(name)) or not particular(name) or len(words) > 12 or "GASB" in name:
        return ""
    return to_title_case(name.removesuffix("'s"))


def names_a_plan(name: str) -> bool:
    return bool(PLAN_WORDS.search(name) or _ACRONYM.search(name))


def in_headings(lines: Sequence[Line], report: str) -> list[str]:
    """List the plans that headings name. The rest of a sentence is no heading, nor is a column's title."""
    margin = min((line.words[0].left for line in lines), default=0)
    found = []
    for i, line in enumerate(lines):
        if line.prose:
            continue
        above, below = lines[i - 1], lines[i + 1 : i + 3]
        after_prose = i and above.prose and above.page == line.page
        runs_on = after_prose and above.text[-1] not in '.:)"' and not re.search(r"www\.|http", above.text)
        in_table = line.words[0].left > margin + 200 and any(len(each.cells()) > 1 for each in below)
        no_debt = any("defined contribution" in each.text for each in below)
        if not (runs_on or in_table or line.figures or no_debt):
            found.append(_in_heading(line) or _expand_initials(line.text, report))
    return list(filter(None, found))


def _in_heading(line: Line) -> str:
    text = _LEAD_IN.sub("", CONTINUED.sub("", _NUMBERING.sub("", line.text))).strip(" -:")
    text = _TOPIC.sub("", text)
    cells = [c for c in line.cells() if len(c.text) > 4 and not _NUMBERING.fullmatch(c.text + " ")]
    words = [word for word in text.split() if word.lower() not in _FILLER]
    unfinished = text.endswith((".", ",", " of", " and", " the"))
    titled = not unfinished and not any(word[0].islower() for word in words)
    if not titled or len(cells) > 1 or len(words) > 14 or _SUBJECT.search(text) or not particular(text):
        return ""
    name = to_title_case(text)
    return name if _A_PLAN.search(name) and names_a_plan(name) and not name[0].isdigit() else ""


def _expand_initials(heading: str, report: str) -> str:
    """For 'Actuarial Assumptions - OPERS', find the name that the report gives those initials."""
    initials = _NUMBERING.sub("", CONTINUED.sub("", heading)).rpartition(" - ")[2].strip(" :")
    return _stands_for(initials, report) if _ACRONYM.fullmatch(initials) else ""


def _stands_for(initials: str, report: str) -> str:
    at = max(report.find(f"({initials})"), report.find(f'("{initials}")'))
    before = " ".join(report[max(0, at - 120) : max(0, at)].split())
    name = _NAME_AT_END.search(_SUBJECT.split(before)[-1])  # less a heading that runs into it
    return f"{_LEAD_IN.sub('', name[0])} ({initials})" if name and _A_PLAN.search(name[0]) else ""


def _mentioned(text: str, report: str) -> Counter[str]:
    """Count the plans that the text names by their initials."""
    counts = Counter(match[0] for match in _ACRONYM.finditer(text))
    return Counter({name: n for each, n in counts.most_common(6) if (name := _stands_for(each, report))})


def in_sentence(text: str, report: str) -> str:
    """Find the one plan that the words before a table name."""
    found = {name for name in _CALLED.findall(text) if particular(name) and not _SUBJECT.search(name)}
    found = found or set(_mentioned(text, report))
    return found.pop() if len(found) == 1 else ""


def commonest(text: str, report: str) -> str:
    counts = _mentioned(text, report) or Counter(filter(particular, _CALLED.findall(text)))
    return max(counts, key=counts.__getitem__, default="")


def alike(one: str, two: str) -> bool:
    """Tell whether two names share initials, or most of the shorter one's particular words."""
    a, b = ({*_GENERIC.sub(" ", name.lower()).split()} for name in (one, two))
    return 3 * len(a & b) > 2 * min(len(a), len(b)) or acronym(one) == acronym(two) != ""


def described(text: str) -> str:
    """Find the last plan whose type the text states, as GASB's model note does."""
    names = [name for name in _DESCRIBED.findall(text) if particular(name)]
    return re.sub(r"(?i) \(\W?(plan|system|fund)\W?\)", "", to_title_case(names[-1])) if names else ""


def on_cover(lines: Sequence[Line]) -> str:
    """Find the plan that a report of its own is about. Its name may take two or three lines."""
    if any(len(line.amounts) > 1 or re.search(r"(?i)notes to|liability", line.text) for line in lines):
        return ""
    for i, line in enumerate(lines[:12]):
        if re.search(_ON_COVER, line.text) and not line.prose:
            name = line.text
            while i and len(name.split()) < 4 and not re.search(rf"{_SUBJECT.pattern}|\d", lines[i - 1].text):
                name, i = f"{lines[i - 1].text} {name}", i - 1
            if not _SUBJECT.search(name) and particular(name):
                return to_title_case(_LEAD_IN.sub("", name))
    return ""


def acronym(name: str) -> str:
    return match[0] if (match := _ACRONYM.search(name)) else ""


def to_title_case(name: str) -> str:
    """Turn a name in capitals into title case, except for initials."""
    if not name.isupper() or len(name.split()) < 2:
        return name

    def word(text: str) -> str:
        if text.lower() in ("of", "and", "the", "for"):
            return text.lower()
        if text.startswith("(") or re.fullmatch(r"OPEB|[^AEIOUY]+|\w{1,3}[ERS]RS|IMRF|PERA|SLEP|HIS", text):
            return text
        return "-".join(part.capitalize() for part in text.split("-"))

    return " ".join(map(word, name.split()))


def particular(name: str) -> bool:
    return len(_GENERIC.sub("", name)) > 1
