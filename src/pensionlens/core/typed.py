"""Rates, amounts, counts and lists as people type them in an option or an assumption."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from pensionlens.core import limits
from pensionlens.core.codes import typed as codes
from pensionlens.core.notices import Notice

TypedRate = float | str
"""A fraction (0.0486) or text ("4.86%", "0.0486")."""
Values = float | str | Iterable[float | str]
"""A number, text such as "5,10,20", or a list of either."""

_COMMA_RATE = r"(?<![\d.])[-+\u2212]?(?:\d+,\d+ ?%|0,\d+)(?![\d.])"  # 5,5% or 0,055
_COMMA_NUMBER = r"^[-+]?\d+,\d+$"


def read_rate(typed: TypedRate, low: float = -0.10, high: float = 0.20, option: str = "") -> float:
    """Read `4.86%` or `0.0486` as a fraction, which must lie between `low` and `high`."""
    text = str(typed).strip().replace("\N{MINUS SIGN}", "-")
    has_sign = text.endswith("%")
    try:
        # Decimal arithmetic makes 4.86% the very same float as 0.0486.
        value = float(Decimal(text.removesuffix("%").replace(",", ".")).scaleb(-2 if has_sign else 0))
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise codes.NOT_A_RATE(option=option, typed=text)
    if not low <= value <= high:
        percents = {"percent": value * 100, "low": low * 100, "high": high * 100}
        signs = {"has_sign": has_sign, "sign_forgotten": not has_sign and low <= value / 100 <= high}
        raise codes.RATE_OUT_OF_RANGE(option=option, typed=text, **signs, **percents)
    return value


def parse_rate(option: str, typed: TypedRate, low: float = -0.10, high: float = 0.20) -> float:
    return read_rate(typed, low, high, option)


def read_dollars(typed: float | str) -> float:
    """Read an amount that is typed as 50000000, $50,000,000, 50m or 1.5 billion."""
    scales = {"": 0, "k": 3, "m": 6, "million": 6, "bn": 9, "b": 9, "billion": 9}
    pattern = r"\$?((?:\d{1,3}(?:,\d{3})+|\d{1,15})(?:\.\d+)?) ?([a-z]*)"
    match = re.fullmatch(pattern, str(typed).strip().lower())
    if not match or match[2] not in scales:
        raise codes.NOT_AN_AMOUNT(typed=typed)
    return float(Decimal(match[1].replace(",", "")).scaleb(scales[match[2]]))


def split_values(
    option: str, typed: Values, rates: bool, decimal_comma: bool = False
) -> tuple[list[float | str], list[Notice]]:
    """Split a list at its semicolons, or else at its commas. Notices tell of commas that may be decimal.

    With `decimal_comma`, text that consists wholly of `rates` such as "0,5%" is read as those rates.
    """
    values: list[float | str] = []
    notices = []
    for item in [typed] if isinstance(typed, str) or not isinstance(typed, Iterable) else typed:
        if not isinstance(item, str):
            values.append(item)
            continue
        text = item.strip()
        all_decimal = rates and bool(re.fullmatch(rf"{_COMMA_RATE}(, *{_COMMA_RATE})*", text))
        if ";" in text:
            values += [_with_points(_COMMA_NUMBER, part.strip()) for part in text.split(";")]
        elif all_decimal and decimal_comma:
            values += re.findall(_COMMA_RATE, text)
        else:
            values += (parts := [part.strip() for part in text.split(",")])
            if (alternative := _with_points(_COMMA_RATE if rates else _COMMA_NUMBER, text)) != text:
                reading = {"typed": text, "values": parts, "alternative": alternative}
                notices.append(codes.COMMA_SEPARATES(option=option, has_setting=all_decimal, **reading))
    if not values or "" in values:
        raise codes.LIST_VALUE_MISSING(option=option)
    return values, notices


def _with_points(pattern: str, text: str) -> str:
    return re.sub(pattern, lambda number: number[0].replace(",", "."), text)


def whole_number(option: str, value: int, least: int) -> int:
    if value < least:
        raise codes.COUNT_TOO_LOW(option=option, value=value, least=least)
    return value


def read_paths(paths: int, least: int = 1) -> int:
    limits.require_within("--paths", paths, limits.MAX_PATHS, "paths", "Give fewer.")
    return whole_number("--paths", paths, least)


def read_years(option: str, years: int) -> int:
    limits.require_within(option, years, limits.MAX_YEARS, "years", "Give fewer.")
    return whole_number(option, years, least=1)
