"""The other tables that print a plan's net liability: its components, the year's changes, the schedules.

They are found by that figure, not by their titles, so a table is never given to the wrong plan.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from pensionlens.sources.reports.notes.sensitivities import column_titles, title_over
from pensionlens.sources.reports.pages.lines import YEAR, Figure, Line, label_at
from pensionlens.sources.reports.pages.pdf import Pdf

_POSITION = r"(net posit|fiduciary|plan (net )?assets|value of assets)"
_EMPLOYER = r"(employer|city|county|district|town|village)"
_LABELS = {  # the first that fits
    "funded_ratio": rf"{_POSITION}.*(percent|%|ratio).*total|funded (ratio|percent|status)",
    "other_ratio": r"percentage of|as an? (%|percent)|% of",
    "payroll": r"payroll",
    "discount_rate": r"^(single )?discount rate$",
    "proportion_moved": r"(change|increase|decrease).*proportion|proportion.*(prior|previous|change)",
    "proportion": r"proportion\b|(share|allocation) (percent|%)",
    "elsewhere": r"(state|commonwealth)( of \w+( \w+)?)?'s|non-?employer.*share|associated with",
    "net_change": r"net (change|increase|decrease)|total changes",
    "service_cost": r"service cost",
    "investment_income": r"investment (income|earnings|loss|gain|return)|earnings on|net investment",
    "interest_cost": r"^\W*(\d+\W+)?interest",
    "liability_begin": r"(total|beginning).*liability.*beginning|beginning.*total.*liability",
    "assets_begin": rf"{_POSITION}.*beginning|beginning.*{_POSITION}",
    "begin": r"beginning",
    "benefit_changes": r"benefit (terms|changes?)|changes? (of|in|to) benefit|plan (changes?|amendments?)",
    "experience_changes": r"experience|expected and actual",
    "assumption_changes": r"assumption",
    "benefit_payments": r"benefits? (payments?|paid)|refund",
    "admin_expenses": r"administrat",
    "other_contributions": r"contrib.*(state|non-?employer|other)|(state|non-?employer|other).*contrib",
    "member_contributions": r"contrib.*(employee|member)|(employee|member).*contrib",
    "employer_contributions": rf"contrib.*{_EMPLOYER}|{_EMPLOYER}.*contrib",
    "net_liability": r"net (pension|opeb)|\bn[po]l\b|proportionate share|net liability",
    "total_liability": r"total (pension|opeb)? ?liability|\bt[po]l\b",
    "assets": _POSITION,
    "end": r"balance|ending|end of",
}
_MEANINGS = {name: re.compile(pattern, re.I) for name, pattern in _LABELS.items()}
_SOURCES_OF_CHANGE = ("benefit_changes", "experience_changes", "assumption_changes")
_CONTRIBUTIONS = ("employer_contributions", "member_contributions", "other_contributions")
LIABILITY_FLOWS = ("service_cost", "interest_cost", *_SOURCES_OF_CHANGE)
ASSET_FLOWS = (*_CONTRIBUTIONS, "investment_income", "admin_expenses")
_BESIDE = ("payroll", "proportion", "discount_rate")
_RATIOS = ("proportion", "funded_ratio", "other_ratio", "discount_rate")
_POINTS = re.compile(r"(?i)\b1(\.0+)?% (de|in)crease|(minus|plus) 1")
_DATED = re.compile(
    r"(?i)(([a-z]{3,9}\.? \d\d?, ?|\d\d?/\d\d?/|fy ?)?(19|20)\d\d[*,]* ?|\d\d?/\d\d?/\d\d ?){1,2}(\(\w\))?"
)
ROUNDING = 2.5  # in the last printed digit

Entries = list[tuple[str, Figure]]


@dataclass
class Balance:
    """One plan and year in one table."""

    net: Figure
    scale: float  # what its figures are multiplied by to be in the sensitivity table's units
    lines: Sequence[Line]
    at: int
    cells: dict[str, Figure] = field(default_factory=dict)
    liability_changes: Entries = field(default_factory=list)
    asset_changes: Entries = field(default_factory=list)
    title: str = ""
    others: "list[tuple[int, Balance]]" = field(default_factory=list)  # by years before this one
    years_down: bool = False

    @property
    def own_lines(self) -> Sequence[Line]:
        """These are the lines above it on the page, as far as another plan's net liability."""
        rows = [i for i in range(self.at) if self.lines[i].amounts]
        start = max((i for i in rows if meaning(label_at(self.lines, i)) == "net_liability"), default=0)
        return self.lines[start : self.at]

    @property
    def adds_up(self) -> bool:
        if not {"total_liability", "assets"} <= self.cells.keys():
            return False
        total, assets = self.cells["total_liability"].value, abs(self.cells["assets"].value)
        return abs(abs(total - assets) - abs(self.net.value)) <= ROUNDING * self.net.step


def meaning(label: str) -> str:
    return next((name for name, pattern in _MEANINGS.items() if pattern.search(label)), "")


def find_pages_printing(pdf: Pdf, net: Figure) -> dict[int, float]:
    """Find the pages that print this figure, in its own units or others, and the scale on each."""
    found = {}
    for scale in (1e6, 1e-3, 1e3, 1.0):
        size = abs(net.value) / scale
        if size < (1000 if scale > 1 else 1):
            continue
        pattern = ""
        if scale < 1:
            spellings, pattern = [f"{abs(net.value) - by:,.0f}," for by in (0, 1)], r"\d{3}"
        elif net.step < 1:
            spellings = [f"{size:,}"]
        else:
            spellings = [f"{size + by:,.0f}" for by in ((0, -1, 1, -2, 2) if size > 9999 else (0,))]
        exact = re.compile(rf"(?<![\d,.])({'|'.join(map(re.escape, spellings))}){pattern}(?![,.]?\d)")
        for page, text in pdf.texts.items():
            if any(each in text for each in spellings) and exact.search(text):
                found[page] = scale
    return dict(sorted(found.items()))


def balances(pdf: Pdf, net: Figure, pages: dict[int, float], skip: Sequence[Line]) -> Iterator[Balance]:
    slack = ROUNDING if abs(net.value) > 9999 else 0.51
    for page, scale in pages.items():
        if not re.search(r"(?i)(total|net)\s+(pension|opeb)", pdf.texts[page]) and page != net.page:
            continue
        if not re.search(r"(?i)fiduciary|proportion|service\s+cost|payroll|balances?\s+a", pdf.texts[page]):
            continue
        lines = pdf.lines([page])
        for at, line in enumerate(lines):
            for figure in line.amounts:
                if abs(abs(figure.value) * scale - abs(net.value)) > slack * max(scale, 1) * net.step:
                    continue
                if not figure.blank and line not in skip:
                    place = (figure, scale, lines, at)
                    across = _in_row(pdf, *place) or _with_years(pdf, *place)
                    yield from filter(None, (across, _in_its_year(*place)))


def _in_row(pdf: Pdf, net: Figure, scale: float, lines: Sequence[Line], at: int) -> Balance | None:
    """Read total liability, net position and net liability side by side, perhaps under the changes."""
    amounts = lines[at].amounts
    k = amounts.index(net)
    if k < 2:
        return None
    total, assets = amounts[k - 2 : k]
    above = [*(pdf.lines([net.page - 1])[-30:] if at < 20 else ()), *lines[: at + 1]]
    balance = Balance(net, scale, lines, at, {"total_liability": total, "assets": assets})
    if not balance.adds_up or not re.search(rf"(?i){_POSITION}", " ".join(line.text for line in above[-35:])):
        return None
    top = len(above) - 1
    for i in range(len(above) - 2, max(len(above) - 40, -1), -1):
        cells = [above[i].at(column) for column in (total, assets)]
        if not any(cells) or not (above[i].label or len(above[i].amounts) > 1):
            continue
        label, top = label_at(above, i), i
        name = meaning(label)
        if name in ("begin", "end") or YEAR.search(label) or re.search(r"\d/\d", label):
            opening = zip(("liability_begin", "assets_begin"), cells, strict=True)
            balance.cells |= {column: figure for column, figure in opening if figure}
            break
        for changes, figure in zip((balance.liability_changes, balance.asset_changes), cells, strict=True):
            if figure and name != "net_change" and label:
                changes.append((name, figure))
    if "liability_begin" not in balance.cells:
        top = len(above) - 1
    balance.title = title_over(_header(above, top), total.word.left, net.word.right)
    return balance


def _header(lines: Sequence[Line], top: int) -> Sequence[Line]:
    start = top
    while start > max(0, top - 6) and not lines[start - 1].prose and len(lines[start - 1].amounts) < 2:
        start -= 1
    return lines[start:top]


def _with_years(pdf: Pdf, net: Figure, scale: float, lines: Sequence[Line], at: int) -> Balance | None:
    """Read a column of a table, with the columns beside it if they are other years."""
    if _own_meaning(lines, at) not in ("net_liability", "total_liability", "end"):
        return None
    balance, top = _in_column(pdf, net, scale, lines, at)
    balance.title = title_over(_header(lines, top), net.word.left, net.word.right)
    for line in reversed(lines[:at]):
        words = [word for word in line.words if YEAR.search(word.text)]
        columns = [figure for figure in lines[at].amounts if not figure.blank]
        if line.prose or len(words) < max(2, len(columns)):
            continue
        over = [min(words, key=lambda word: abs(word.right - figure.word.right)) for figure in columns]
        years = [int(YEAR.findall(word.text)[-1]) for word in over]
        if len(set(years)) == len(years) and net in columns:
            now = years[columns.index(net)]
            others = [(now - year, each) for year, each in zip(years, columns, strict=True) if year != now]
            balance.others = [(back, _in_column(pdf, figure, scale, lines, at)[0]) for back, figure in others]
        break
    return balance


def _in_its_year(net: Figure, scale: float, lines: Sequence[Line], at: int) -> Balance | None:
    """Read a row of a schedule that has a row for each year."""

    def year(i: int) -> int | None:
        if not 0 <= i < len(lines) or len(lines[i].figures) < 3 or not _DATED.fullmatch(lines[i].label):
            return None
        return int(re.findall(r"\b(?:19|20)\d\d\b|(?<=/)\d\d\b(?!/)", lines[i].label)[0]) % 100

    if (now := year(at)) is None:
        return None
    top = next(i for i in range(at, -2, -1) if year(i) is None) + 1
    end = next(i for i in range(at, len(lines) + 1) if year(i) is None)
    header = list(takewhile(lambda line: len(line.amounts) < 2 or "(a)" in line.text, lines[:top][:-15:-1]))
    header = list(takewhile(lambda line: not line.text.endswith((".", ":")), header))[::-1]
    columns = lines[at].figures
    titled = [line for line in header if not re.match(r"(?i)schedule|required|last (ten|10)", line.text)]
    names = [meaning(title) for title in column_titles(titled, columns)]
    if names[columns.index(net)] not in ("net_liability", "total_liability"):
        return None
    percent = [any(f.percent for line in lines[top:end] if (f := line.at(column))) for column in columns]

    def row(i: int) -> Balance | None:
        if not (own := lines[i].at(net)) or own.blank:
            return None
        balance = Balance(own, scale, lines, i, years_down=True)
        for name, column, is_ratio in zip(names, columns, percent, strict=True):
            wanted = name in (*_BESIDE, "funded_ratio", "total_liability", "assets")
            wanted &= names.count(name) == 1
            if wanted and is_ratio == (name in _RATIOS) and (figure := lines[i].at(column)):
                balance.cells[name] = figure._replace(percent=is_ratio)
        return balance

    years = {i: year(i) or 0 for i in range(top, end)}
    if (balance := row(at)) and len({*years.values()}) == len(years):
        balance.others = [(now - then, other) for i, then in years.items() if i != at and (other := row(i))]
    return balance


def _own_meaning(lines: Sequence[Line], at: int) -> str:
    """The row holds the plan's amount, so words about a percentage have strayed into its label."""
    return meaning(re.sub(r"(?i)as a percentage.*", "", label_at(lines, at)))


def _in_column(pdf: Pdf, net: Figure, scale: float, lines: Sequence[Line], at: int) -> tuple[Balance, int]:
    balance = Balance(net, scale, lines, at)
    own = _own_meaning(lines, at)
    above: Entries = []
    top = at
    for i, name, figure in _column(lines, range(at - 1, -1, -1), net):
        if name in ("net_liability", "other_ratio", "funded_ratio") or own == name == "total_liability":
            break
        above.insert(0, (name, figure))
        top = i
        if name == "proportion" or (own == "end" and name in ("end", "begin")):
            break
    if own != "net_liability":  # no trust, so the total is the net
        above = [("liability_begin" if n in ("begin", "end") else n, f) for n, f in above]
        above.append(("total_liability", net))
    changes = balance.liability_changes
    for name, figure in above:
        of_assets = changes is balance.asset_changes
        side = ("assets_begin", "assets") if of_assets else ("liability_begin", "total_liability")
        name = {"begin": side[0], "end": side[1]}.get(name, name)
        if name in ("liability_begin", "assets_begin", "total_liability", "assets", *_BESIDE):
            balance.cells[name] = figure
            changes = balance.asset_changes if name == "total_liability" else changes
        elif name not in ("net_change", "elsewhere"):
            changes.append((name, figure))
    below = list(_column(lines, range(at + 1, len(lines)), net))
    if not below and balance.adds_up:  # the ratios may be overleaf
        overleaf = pdf.lines([net.page + 1])
        below = list(_column(overleaf, range(min(len(overleaf), 12)), net))
        funded = 100 * abs(balance.cells["assets"].value) / (balance.cells["total_liability"].value or 1)
        if not any(name == "funded_ratio" and abs(f.value - funded) <= f.step for _, name, f in below):
            below = []
    for _, name, figure in below:
        if name in balance.cells or name in ("net_liability", "total_liability", *LIABILITY_FLOWS):
            break
        if name in ("funded_ratio", *_BESIDE) and not figure.blank:
            balance.cells[name] = figure
    return balance, top


def _column(lines: Sequence[Line], order: range, column: Figure) -> Iterator[tuple[int, str, Figure]]:
    """Yield the figures above or below one, and what their labels mean, as far as the table goes."""
    idle = 0
    for i in order:
        if _POINTS.search(lines[i].text):  # a sensitivity table
            return
        figure = lines[i].at(column)
        idle = 0 if figure else idle + (3 if lines[i].prose else 1)
        if idle > 6:
            return
        if figure and (label := label_at(lines, i)):
            name = meaning(label)
            if figure.percent and re.match(r"(?i)(current|prior) (measurement|year)", label):
                above = " ".join(line.text for line in lines[max(0, i - 3) : i] if not line.figures)
                if "prior" in label.lower() or "proportion" not in above.lower():
                    continue
                name = "proportion"
            if name in _RATIOS and not figure.blank and not figure.percent:
                # Often only the first column has the percent sign. A bare fraction is left alone.
                if not lines[i].percents:
                    continue
                figure = figure._replace(percent=True)
            if figure.blank or figure.percent == (name in _RATIOS):
                yield i, name, figure
            elif figure.percent and name == "net_liability" and figure.value > 0 and "%" not in label:
                yield i, "proportion", figure
