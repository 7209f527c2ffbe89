"""Names for the array types, and arithmetic in which NaN is unknown."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Texts = NDArray[np.object_]
Dates = NDArray[np.datetime64]


def first_known(*choices: Floats | float) -> Floats:
    """Take, for each element, the first choice that is not NaN."""
    known = np.asarray(choices[0], dtype=np.float64)
    for choice in choices[1:]:
        known = np.where(np.isnan(known), choice, known)
    return known


def ratio(top: Floats | float, bottom: Floats | float) -> Floats:
    """Divide, giving NaN where the bottom is zero."""
    return np.asarray(top / np.where(np.equal(bottom, 0), np.nan, bottom), dtype=np.float64)


def over(top: Floats | float, bottom: Floats) -> Floats:
    """Divide, giving 0 where the bottom is zero: nobody is left to share it."""
    return np.asarray(top / np.where(bottom == 0, np.inf, bottom))


def from_here_on(values: Floats) -> Floats:
    """Add to each entry all those after it on the last axis."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]


def first_true(flags: Mask) -> Floats:
    """Find the position of the first true entry on the last axis; NaN where there is none."""
    return np.where(flags.any(axis=-1), flags.argmax(axis=-1), np.nan)


def nearest_month(days: Dates) -> Dates:
    """Find the month whose end stands for each day: its own after the 15th, and otherwise the one before."""
    return np.asarray((days.astype("datetime64[D]") - 15).astype("datetime64[M]"))
