"""What a figure measures, and how it is rounded for people."""

import math
from collections.abc import Iterable
from enum import StrEnum


class Unit(StrEnum):
    MONEY = "money"  # dollars, shown as $271.6bn
    DOLLARS = "dollars"  # dollars, shown in full
    RATE = "rate"  # a fraction, shown as 4.86%
    SHARE = "share"  # a fraction, shown as 72.9%
    YEARS = "years"  # a span of time, shown as 12.13
    COUNT = "count"  # shown as 1,842
    LABEL = "label"  # a calendar year, a row number or an id: no separator
    NUMBER = "number"  # anything else, to six digits
    DATE = "date"
    TEXT = "text"


MONEY, DOLLARS, RATE, SHARE, YEARS, COUNT, LABEL, NUMBER, DATE, TEXT = Unit

_SCALES = ((1e12, "tn", 2), (1e9, "bn", 1), (1e6, "m", 1))
_FORMATS = {RATE: "z.2%", SHARE: "z.1%", YEARS: "z.2f", COUNT: "z,.0f", LABEL: "z.0f", NUMBER: "z,.6g"}


def money(amount: float) -> str:
    """$3.85tn, $271.6bn, $4.2m or $120,613."""
    for size, suffix, digits in _SCALES:
        if abs(amount) >= size * 0.99995:
            return f"{'-' if amount < 0 else ''}${abs(amount) / size:,.{digits}f}{suffix}"
    return dollars(amount)


def format_dollars(amount: float) -> str:
    """$1.06 trillion for $1.06tn."""
    return money(amount).replace("m", " million").replace("bn", " billion").replace("tn", " trillion")


def balance(debt: float) -> str:
    """'a debt of $1.06 trillion', or 'a surplus of $4.2 million'."""
    return f"a {'debt' if debt >= 0 else 'surplus'} of {format_dollars(abs(debt))}"


def dollars(amount: float) -> str:
    return f"{'-' if amount < -0.5 else ''}${abs(amount):,.0f}"


def portion(share: float) -> str:
    """A share in a sentence, where 0.0% and 100.0% would claim too much."""
    return "under 0.1%" if share < 0.0005 else "over 99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def sampled(probability: float) -> str:
    """A probability found on random paths, which prove nothing certain; '' if it is unknown."""
    return "" if math.isnan(probability) else portion(min(probability, 0.9999))


def chance(probability: float) -> str:
    """A probability in whole percents, and never as certain."""
    return "under 1%" if probability < 0.005 else "over 99%" if probability >= 0.995 else f"{probability:.0%}"


def counted(number: int, noun: str) -> str:
    """'1 plan' or '1,842 plans'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[object], most: int = 8) -> str:
    """Items joined by commas, with a count of those past `most`."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def show(value: float, unit: Unit) -> str:
    """`value` rounded for people; '' if it is unknown."""
    if math.isnan(value):
        return ""
    if unit is Unit.MONEY:
        return money(value)
    if unit is Unit.DOLLARS:
        return dollars(value)
    return format(value, "z,.0f" if unit is Unit.NUMBER and abs(value) >= 1e5 else _FORMATS[unit])
