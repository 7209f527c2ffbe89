"""Interest rates that carry their compounding, and rates as people type them.

A bare float called a rate anywhere in this package is a fraction a year, compounded annually.
"""

import math
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from enum import Enum

import numpy as np

from pensionlens.core.arrays import Floats
from pensionlens.core.errors import InputError

TypedRate = float | str
"""A fraction (0.0486) or text ("4.86%", "0.0486")."""


class Compounding(Enum):
    ANNUAL = "annual"
    SEMIANNUAL = "semiannual"
    CONTINUOUS = "continuous"


@dataclass(frozen=True)
class Rate:
    """A quoted rate, or an array of them, with the compounding of the quote."""

    value: Floats | float
    compounding: Compounding = Compounding.ANNUAL

    @property
    def annual(self) -> Floats:
        """The annually compounded equivalent: y, (1 + y/2)^2 - 1 or exp(y) - 1."""
        value = np.asarray(self.value, dtype=np.float64)
        if self.compounding is Compounding.CONTINUOUS:
            return np.expm1(value)
        if self.compounding is Compounding.SEMIANNUAL:
            return value + value**2 / 4
        return value


def discount_factors(rate: Floats | float, times: Floats | float) -> Floats:
    """(1 + rate)^-time, broadcast."""
    return np.asarray(np.exp(-np.log1p(rate) * times), dtype=np.float64)


def read_rate(typed: TypedRate, low: float = -0.10, high: float = 0.20) -> float:
    """A rate typed as `4.86%` or `0.0486`, as a fraction from `low` to `high`. Raises ValueError."""
    text = str(typed).strip().replace("\N{MINUS SIGN}", "-")
    percent = text.endswith("%")
    try:
        # Decimal arithmetic makes 4.86% the very same float as 0.0486.
        value = float(Decimal(text.removesuffix("%").replace(",", ".")).scaleb(-2 if percent else 0))
    except (InvalidOperation, ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"{text!r} is not a rate. Type it like 4.86% or 0.0486.")
    if not low <= value <= high:
        cause = f"{text} is" if percent else f"{text} means {value * 100:g}%, which is"
        meant = not percent and low <= value / 100 <= high
        way_out = f"For {text} percent, type {text}%." if meant else "Type a rate in that range."
        raise ValueError(f"{cause} outside {low * 100:g}% to {high * 100:g}%. {way_out}")
    return value


def parse_rate(option: str, typed: TypedRate, low: float = -0.10, high: float = 0.20) -> float:
    """`read_rate` for the value of an option, which the error names."""
    try:
        return read_rate(typed, low, high)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None
