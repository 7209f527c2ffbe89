"""What a curve's labels say: a column's maturity and series, a row's month, and the compounding."""

import re
from dataclasses import dataclass

import numpy as np

from pensionlens.methods.curves.rates import Compounding
from pensionlens.sources.cells.dates import is_date, parse_date


@dataclass(frozen=True)
class Family:
    """These columns make one curve. `pattern` is their lower-case title, with years `y` and months `m`."""

    pattern: str
    what: str
    par: bool = True
    compounding: Compounding = Compounding.SEMIANNUAL
    real: bool = False

    def maturity(self, title: str) -> float | None:
        if (match := re.fullmatch(self.pattern, title)) is None:
            return None
        parts = [(name[0], digits) for name, digits in match.groupdict().items() if digits]
        return sum(int(digits) / (12 if unit == "m" else 1) for unit, digits in parts)


PAR = "Treasury par yields, bootstrapped to zero rates"
FAMILIES = (  # of several in one file, the first is read
    Family(
        r"sveny\W?(?P<y>\d\d)\W*", "the Federal Reserve's Treasury zero curve", False, Compounding.CONTINUOUS
    ),
    Family(r"[dw]?gs(?:(?P<y>\d+)(?:yr)?|(?P<m>\d+)mo?)", PAR),
    Family(r"(?:h15/)*riflgfc(?:y(?P<y>\d\d)|m(?P<m>\d\d))_n\.\w+", PAR),
    Family(r"bc_(?:(?P<y>\d+)year|(?P<m>\d+)month)", PAR),
    Family(r"hqmcb(?:(?P<y>\d+)yr?)?(?:(?P<m>6)mt?)?(?<!b)", "HQM corporate spot rates", par=False),
    Family(r"hqmcb(?P<y>\d+)yrp", "HQM corporate par yields, bootstrapped to zero rates"),
    Family(r"tipsy(?P<y>\d\d)", "the Federal Reserve's zero curve", False, Compounding.CONTINUOUS, real=True),
    Family(r"(?:[dw]?fii|tc_|(?:h15/)*riflgfcy)(?P<y>\d+)(?:year|_xii_n\.\w+)?", PAR, real=True),
)

TAX_EXEMPT = re.compile(r"[wm]slb20")
BOND_SERIES = re.compile(r"[dw]?(aaa|baa)|[wm]slb20|baml\w+(ey|sytw)|dswp\d+|irltlt01\w+|ltgovtbd|rimlp\w+")
REAL_SERIES = re.compile(r"[dw]?ltiit|[dw]?tp\d+[a-z]\d\d|reaintrat\w+")
OTHER_SERIES = {
    "a series' change or index": r"\w+_(chg|ch1|pch|pc1|pca|cch|cca|log|nbd\d*)",  # FRED's transformations
    "a rate of unemployment": r"u\d?n?rate\w*|[a-z]{2}urn?",
    "a measure of prices or inflation": r"cpi\w*|pce\w*|mich|expinf\w+|t\d+y(iem?|ifrm?)|fpcpi\w+",
    "a spread between two yields": r"(t\d+y|aaa|baa)(\d+[ym]m?|ffm?)|tedrate|baml[ch]0a\w*\d",
}

_TERM = re.compile(r"(?:dgs)?(\d+(?:[.,]\d+)?)[ _-]*(?:(m|mos?|months?)|(y|yrs?|years?))?")
_REAL = re.compile(
    r"\breal\b(?![ -]*(estate|time|world|data))|\btips\b(?!:| for| on)|\blinkers?\b"
    r"|(inflation|index)[ -](indexed|protected|linked|adjusted)"
)
_NO_YIELD = re.compile(
    r"unemploy\w+|break-?even|\bforwards?(?= (rate|curve|yield))|\binflation(?= (rate|expect))|\bcpi\b"
    r"|\bgrowth\b|\bdividend\b|\bspreads?$"
)
_PERIODS = {
    Compounding.CONTINUOUS: "continuous",
    Compounding.SEMIANNUAL: "(?:semi-? ?annual|half-yearly|twice a year)",
    Compounding.QUARTERLY: "quarterly",
    Compounding.MONTHLY: "monthly",
    Compounding.ANNUAL: "(?<!semi)(?<!semi[- ])(?<!half-)(?:annual|yearly)",
}
# Alone, "monthly" and "annual" tell how often a curve is published. These can only be compounding.
_IDIOMS = {
    Compounding.CONTINUOUS: r"continuous(ly)?($|[),]| (zero|spot|rate|yield))|\bcont\.? comp|\bc\.?c\b",
    Compounding.SEMIANNUAL: r"semi-? ?annual(ly)?($|[),]| (zero|spot|rate|yield|basis|bond))|\bbey\b"
    r"|(bond|coupon)[ -]equivalent",
    Compounding.ANNUAL: r"(?<!semi)(?<!semi[- ])annual effective|effective annual",
}
MONTHLY_SERIES = re.compile(r"(gs|fii)\d+m?|hqmcb\w+|[\w/]+_n\.m")


def years(text: str) -> float | None:
    """Read a maturity from '10', '10 Yr', '1.5 Month' or 'DGS3MO'."""
    match = _TERM.fullmatch(text.lower())
    return float(match[1].replace(",", ".")) / (12 if match[2] else 1) if match else None


def month_number(text: str) -> int | None:
    day = f"1 {text} 2000"
    return parse_date("", day).month if text.rstrip(".").isalpha() and is_date(day) else None


def month(text: str) -> np.datetime64 | None:
    """Read the first day of '2023-06', '2023M06', '6/2023', 'June 2023' or 'Jun-23'."""
    text = text.lower()
    if match := re.fullmatch(r"((?:19|20)\d\d)(?:[-/m ]|(?=\d\d$))(\d\d?|[a-z]+)", text):
        year, name = match.groups()
    elif match := re.fullmatch(r"(\d\d?(?=[-/]\d{4})|[a-z]+)[-/., ']+((?:19|20)?\d\d)", text):
        name, year = match.groups()
    else:
        return None
    number = int(name) if name.isdecimal() else month_number(name)
    if number is None or not 1 <= number <= 12:
        return None
    century = "" if len(year) == 4 else "20" if year < "50" else "19"
    return np.datetime64(f"{century}{year}-{number:02}-01", "s")


def real_words(lines: list[str]) -> str:
    """Find the words by which lower-case `lines` say that yields are real, unless one says nominal."""
    return "" if any("nominal" in line for line in lines) else _first(_REAL, lines)


def other_words(lines: list[str]) -> str:
    """Find the words by which they say that the figures are no yields."""
    return _first(_NO_YIELD, [line for line in lines if not re.search("zero|spot|discount|plus|\\+", line)])


def stated_compounding(lines: list[str]) -> list[Compounding]:
    def states(compounding: Compounding, period: str) -> bool:
        before = rf"{period}(ly)?[ -]+(to [\w-]+ )?compound"
        phrase = rf"{before}|compound\w*( is| basis| convention| frequency)?[ :=]+{period}"
        pattern = re.compile("|".join(filter(None, [phrase, _IDIOMS.get(compounding)])))
        return bool(_first(pattern, lines))

    return [compounding for compounding, period in _PERIODS.items() if states(compounding, period)]


def _first(pattern: re.Pattern[str], lines: list[str]) -> str:
    return next((match[0] for line in lines if (match := pattern.search(line))), "")
