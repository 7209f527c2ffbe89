"""The `_low` and `_high` columns of plans and of groups."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, Mask
from pensionlens.core.frames import floats
from pensionlens.methods.markets.returns import MONTH
from pensionlens.methods.restating.ranges import margin

Total = Callable[[Floats], Floats]  # from an element for each plan to one for each group


def range_columns(valued: pd.DataFrame, groups: pd.DataFrame, total: Total) -> dict[str, Floats]:
    """Give the ends of each market figure of `groups`, whose plans are `valued`."""
    whole, earned = _margin(valued, total, 1.0), debt_margin(valued, total)
    assets, liability = floats(groups, "assets"), floats(groups, "accrued_market_liability")
    return {
        **around("market_liability", floats(groups, "market_liability"), whole),
        **around("accrued_market_liability", liability, earned),
        **around("unfunded_market_liability", floats(groups, "unfunded_market_liability"), earned),
        **around("unfunded_whole_liability", floats(groups, "unfunded_whole_liability"), whole),
        "market_funded_ratio_low": assets / (liability + earned),
        "market_funded_ratio_high": assets / (liability - earned),
    }


def debt_margin(valued: pd.DataFrame, total: Total, counted: Mask | bool = True) -> Floats:
    """Return half of the range of each group's market debt, over its `counted` plans."""
    return _margin(valued, total, np.where(counted, floats(valued, "abo_ratio"), 0.0))


def around(name: str, figure: Floats, size: Floats) -> dict[str, Floats]:
    return {f"{name}_low": figure - size, f"{name}_high": figure + size}


def _margin(valued: pd.DataFrame, total: Total, share: Floats | float) -> Floats:
    months = floats(valued, "months_rolled") if "months_rolled" in valued else np.zeros(len(valued))
    timing, liability = (share * floats(valued, name) for name in ("timing_margin", "market_liability"))
    return margin(timing, liability, months * MONTH, total)
