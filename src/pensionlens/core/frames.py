"""Column access that keeps the array types; and which years are well covered."""

from typing import Any

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, Texts


def floats(frame: pd.DataFrame, column: str) -> Floats:
    """Get a column as floats, NaN where unknown. Treat it as read-only."""
    return frame[column].to_numpy(dtype=np.float64, na_value=np.nan)


def texts(frame: pd.DataFrame, column: str) -> Texts:
    """Get a column of text, '' where unknown. Treat it as read-only."""
    return frame[column].to_numpy(dtype=object)


def whole(values: Floats) -> "pd.arrays.IntegerArray":
    """Convert to whole numbers, which are empty where NaN."""
    return pd.arrays.IntegerArray(np.nan_to_num(values).astype(np.int64), np.isnan(values))


def well_covered(amounts: "pd.Series[Any]") -> "pd.Index[Any]":
    """Find the years that have at least four fifths as much as the fullest."""
    years: pd.Index[Any] = amounts.index[amounts >= 0.8 * amounts.max()]
    return years
