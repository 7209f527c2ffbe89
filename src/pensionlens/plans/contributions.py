"""What was paid into a plan in its reported year."""

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, first_known, ratio
from pensionlens.core.frames import floats
from pensionlens.plans.checks import TOLERANCE, asset_gap
from pensionlens.plans.table import CONTRIBUTIONS

_IN_FULL = 0.995  # reports round the share paid to a whole percent


def employer_paid(rows: pd.DataFrame) -> Floats:
    """Add to the employer's contributions what others, such as the state, paid on its behalf."""
    others = np.nan_to_num(floats(rows, "other_contributions"))
    return np.asarray(np.maximum(0.0, floats(rows, "employer_contributions") + others))


def share_paid(rows: pd.DataFrame) -> Floats:
    """Return the share of the required contribution that was paid, as reported or from `employer_paid`."""
    required = floats(rows, "required_contribution")
    return first_known(
        floats(rows, "required_share_paid"), ratio(employer_paid(rows), np.maximum(required, 0))
    )


def paid_in_full(rows: pd.DataFrame) -> Floats:
    """Return 1 where the required contribution was paid, 0 where it was not, and NaN if that is unknown."""
    share = share_paid(rows)
    return np.where(np.isnan(share), np.nan, share >= _IN_FULL)


def all_contributions(rows: pd.DataFrame) -> Floats:
    """Add up the employer, member and other contributions.

    A blank among them makes the sum unknown, unless the year's assets roll forward without it.
    """
    parts = np.array([floats(rows, name) for name in CONTRIBUTIONS])
    given = np.nansum(parts, axis=0)
    proved = np.abs(asset_gap(rows)) <= TOLERANCE * np.abs(given)
    return np.where(np.isnan(parts).any(axis=0) & ~proved, np.nan, given)
