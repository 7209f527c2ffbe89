"""An amount of money typed as an option."""

import math

from pensionlens.core.codes import tables as codes
from pensionlens.sources.cells.numbers import read_numbers
from pensionlens.sources.files.reading import UNITS

TypedAmount = float | str
"""A number, or text such as "$1,250,000" or "1.25m"."""


def parse_amount(option: str, typed: TypedAmount, units: str | None = None) -> float:
    """Return the amount in dollars. A number with no scale of its own is in `units`."""
    figures = read_numbers([typed], small=False, table_mark=lambda: ".")
    amount = float(figures.values[0]) * (1.0 if figures.scaled[0] else UNITS[units or "dollars"])
    if math.isnan(amount) or figures.percent[0]:
        raise codes.NOT_AN_AMOUNT(option=option, typed=typed)
    if amount < 0:
        raise codes.NEGATIVE_AMOUNT(option=option, typed=typed)
    if amount > 1e16:
        raise codes.AMOUNT_TOO_LARGE(option=option, typed=typed)
    return amount
