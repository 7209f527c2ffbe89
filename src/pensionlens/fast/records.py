"""The kernel's inputs as records of plain numbers, and the layout of its statistics."""

import numpy as np
from numpy.typing import NDArray

from pensionlens.core.arrays import Floats, Ints
from pensionlens.methods.funding.outlook import RUN_OFF, Outlook
from pensionlens.quantities.projected import PERCENTILES

Records = NDArray[np.void]

# Columns of a year's statistics. Each pay-as-you-go entry is a mean and then a sum of squares, as is RUN_OUT,
# today's liability of a group's plans that have run out. From COST on come the order statistics of the
# employer's cost, and after them those of assets.
EXHAUSTED, LOW, RISEN, PAYGO, TOTAL_PAYGO, RUN_OUT, COST = 0, 1, 2, 3, 5, 7, 9
SUMMED = 4  # a group's outcomes: assets, cost, pay-as-you-go cost, and the liability that has run out


def plan_records(outlook: Outlook, drawn: bool) -> Records:
    """Pack a record for each plan. Without layers, the `layer_` terms are zero, so nothing is carried over.

    Paths hold shocks where they are `drawn`, and otherwise 1 + R.
    """
    layered, rising = outlook.layer_years > 0, 1 + outlook.payment_growth
    return _records(
        assets=outlook.assets,
        interest=1 + outlook.rate,
        carry=outlook.carry,
        liability=outlook.liability[:, 0],
        rounding=outlook.rounding,
        responds=np.asarray(outlook.share.any(axis=1)),
        drawn=drawn,
        low=max(0.0, 1 - outlook.corridor),
        high=1 + outlook.corridor,
        layer_interest=layered * (1 + outlook.rate),
        layer_carry=layered * outlook.carry,
        layer_growth=layered * rising,
        expiry=outlook.factor[:, 0] * rising**outlook.layer_years,
        layer_years=outlook.layer_years,
        smoothing_years=outlook.smoothing_years,
        mid_year=outlook.mid_year,
    )


def year_records(outlook: Outlook, loadings: Floats | None) -> Records:
    """Pack a record for each plan and year. With `loadings`, 1 + R = center * exp(sigma * shock)."""
    center, sigma = (1.0, 0.0) if loadings is None else loadings
    return _records(
        center=center,
        sigma=sigma,
        share=outlook.share,
        opening_deferred=outlook.opening_deferred[:, :-1],
        unscheduled=outlook.liability[:, :-1] - outlook.scheduled_balance,
        factor=outlook.factor,
        known_cost=outlook.normal_cost - outlook.member_contributions + outlook.scheduled_payment,
        least_paid=outlook.least_paid,
        fixed=outlook.fixed,
        outgo=outlook.payments - outlook.member_contributions,
    )


def watch_records(
    liability: Floats, payroll: Floats, rounding: Floats, low: float, rise: float, years: int
) -> Records:
    """Pack, for each group and year, the thresholds of the events that are counted."""
    owed = np.where(liability > RUN_OFF * liability[:, :1], liability, 0.0)
    return _records(
        low_assets=low * owed[:, 1:],
        payroll=np.where(payroll > 0, payroll, np.nan),
        rounding=rounding[:, None],
        rise=rise + 1e-12,
        rise_years=years,
    )


def percentile_ranks(paths: int) -> Ints:
    """Give four ranks for each percentile p: those beside (n - 1) p, and those about sqrt(n p (1 - p))
    below and above it, which bracket one standard error."""
    p = np.array(PERCENTILES) / 100
    middle, error = (paths - 1) * p, np.sqrt(paths * p * (1 - p))
    ranks = [np.floor(middle), np.ceil(middle), np.floor(middle - error), np.ceil(middle + error)]
    return np.asarray(np.clip(ranks, 0, paths - 1), dtype=np.int64)


def _records(**columns: NDArray[np.generic] | float) -> Records:
    arrays = dict(zip(columns, np.broadcast_arrays(*columns.values()), strict=True))
    layout = np.dtype([(name, values.dtype) for name, values in arrays.items()], align=True)
    records = np.empty(next(iter(arrays.values())).shape, dtype=layout)
    for name, values in arrays.items():
        records[name] = values
    return records
