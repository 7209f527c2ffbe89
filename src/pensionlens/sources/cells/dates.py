"""Dates and fiscal years as people and spreadsheets write them."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from pensionlens.core.arrays import Floats
from pensionlens.core.codes import tables as codes
from pensionlens.sources.cells.footnotes import strip_footnote_marks
from pensionlens.sources.cells.text import AmbiguityError, Parsed, cell_text, each_text, is_blank, quoted

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {key: n for n, name in enumerate(_MONTHS.split(), start=1) for key in (name, name[:3])}
_MONTH_NUMBERS["sept"] = 9
_TIME = re.compile(r"[t ,]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d:?\d\d)?$")
_FILLER = re.compile(
    r"\b(as (of|at)|of|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?)\b|(?<=\d)(st|nd|rd|th)"
)
_EXCEL_EPOCH = date(1899, 12, 30)
_EXCEL_SERIALS = range(10_000, 80_000)  # 1927 to 2119; a smaller number is more likely a year
_DAY_IN_MS = 86_400_000
_YEARS = range(1900, 2200)

PossibleDates = tuple[date | None, date | None]  # month first, day first


def read_dates(cells: Sequence[object], order: str | None) -> Parsed[np.datetime64]:
    """Read a column. Whether the day or the month comes first is decided by all its cells together."""
    texts = [str(text) for text in each_text(cells, str)]
    readings = {text: _possible_dates(text) for text in dict.fromkeys(texts)}
    shown = {"mdy" if mdy else "dmy" for mdy, dmy in readings.values() if (mdy is None) != (dmy is None)}
    order = shown.pop() if len(shown) == 1 else order
    days, problems = {}, {}
    for text, (mdy, dmy) in readings.items():
        if mdy and dmy and mdy != dmy and order is None:
            raise AmbiguityError(texts.index(text), codes.AMBIGUOUS_DATE(cell=quoted(text), mdy=mdy, dmy=dmy))
        days[text] = np.datetime64((dmy or mdy) if order == "dmy" else (mdy or dmy), "s")
        if not (mdy or dmy or is_blank(text)):
            problems[text] = codes.NOT_A_DATE(cell=quoted(text))
    values = np.array([days[text] for text in texts], dtype="datetime64[s]")
    return Parsed(values, {i: problems[text] for i, text in enumerate(texts) if text in problems})


def parse_date(option: str, typed: str | date, order: str | None = None) -> date:
    """Read the date given to an option."""
    mdy, dmy = _possible_dates(cell_text(typed))
    if mdy and dmy and mdy != dmy and order is None:
        raise codes.AMBIGUOUS_DATE_OPTION(option=option, typed=typed, mdy=mdy, dmy=dmy)
    day = (dmy or mdy) if order == "dmy" else (mdy or dmy)
    if day is None:
        raise codes.OPTION_NOT_A_DATE(option=option, typed=typed)
    return day


def read_years(cells: Sequence[object], two_digits: bool = False) -> Parsed[np.float64]:
    """Read 2015, FY15, 2014-15 (the year it ends in) or a date's year. `two_digits` allows a bare 15."""
    years = each_text(cells, lambda text: _year(f"fy{text}" if two_digits and len(text) == 2 else text))
    values = np.array(years, dtype=np.float64)
    values[_mistyped_years(cells, values)] = np.nan
    unread = [i for i in np.flatnonzero(np.isnan(values)).tolist() if not is_blank(cell_text(cells[i]))]
    return Parsed(values, {i: codes.NOT_A_YEAR(cell=quoted(cells[i])) for i in unread})


def _mistyped_years(cells: Sequence[object], years: Floats) -> list[int]:
    """Find typos such as 20223 that have passed for Excel dates, decades from the column's other years."""
    known = years[~np.isnan(years)]
    far = np.flatnonzero(np.abs(years - np.median(known)) > 25).tolist() if len(known) > 2 else []
    return [i for i in far if re.fullmatch(r"\d{5}", cell_text(cells[i]))]


def is_year(text: str) -> bool:
    return _plain_year(text) is not None


def is_date(text: str) -> bool:
    return any(_possible_dates(text))


def _year(text: str) -> float:
    day = next(filter(None, _possible_dates(text)), None)
    return _plain_year(text) or (day.year if day else np.nan)


def _plain_year(text: str) -> int | None:
    text = re.sub(r"[.,]0{1,2}$", "", strip_footnote_marks(text).lower())
    text = re.sub(r"^(\d)[,.' ](\d{3})$", r"\1\2", text)
    match = re.fullmatch(r"(fye?|fiscal(?: year)?)?[ '-]*(\d{4}|\d\d)(?: ?[-/\u2013] ?(\d{4}|\d\d))?", text)
    if match is None or (len(match[2]) == 2 and not match[1]):
        return None
    year = _full_year(match[2])
    if match[3]:
        year = year + 1 if int(match[3]) in (year + 1, (year + 1) % 100) else 0
    return year if year in _YEARS else None


def _full_year(digits: str) -> int:
    return int(digits) + (0 if len(digits) > 2 else 2000 if int(digits) < 50 else 1900)


def _possible_dates(text: str) -> PossibleDates:
    text = strip_footnote_marks(text)
    if re.fullmatch(r"[0-9]{12,13}", text) and int(text) % _DAY_IN_MS == 0:  # as pandas writes JSON
        return (epoch := date(1970, 1, 1) + timedelta(int(text) // _DAY_IN_MS)), epoch
    if len(text) > 60 or not text.isascii():
        text = re.sub("[\u2010-\u2015]", "-", text[:60])
    if iso := re.fullmatch(r"([0-9]{4})(-?)([0-9]{2})\2([0-9]{2})", text):
        return (day := _valid_date(iso[1], iso[3], iso[4])), day
    if serial := re.fullmatch(r"([0-9]{2}),?([0-9]{3})(?:[.,][0-9]*)?", text):
        number = int(serial[1] + serial[2])
        day = _EXCEL_EPOCH + timedelta(number) if number in _EXCEL_SERIALS else None
        return day, day
    text = _FILLER.sub(" ", _TIME.sub("", text.lower()))
    parts = re.findall(r"[a-z]+|[0-9]+", text)
    if len(parts) != 3 or re.search(r"[^a-z0-9 ,./'-]", text):
        return None, None
    words = [part for part in parts if part.isalpha()]
    if not words:
        a, b, c = parts
        return (_valid_date(a, b, c),) * 2 if len(a) == 4 else (_valid_date(c, a, b), _valid_date(c, b, a))
    if len(words) > 1 or words[0] not in _MONTH_NUMBERS:
        return None, None
    first, second = (part for part in parts if not part.isalpha())
    year, day_of_month = (first, second) if len(first) == 4 else (second, first)
    return (day := _valid_date(year, str(_MONTH_NUMBERS[words[0]]), day_of_month)), day


def _valid_date(year: str, month: str, day: str) -> date | None:
    try:
        valid = len(year) in (2, 4) and _full_year(year) in _YEARS
        return date(_full_year(year), int(month), int(day)) if valid else None
    except (ValueError, OverflowError):
        return None
