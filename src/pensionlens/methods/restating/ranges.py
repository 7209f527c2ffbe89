"""How far a market value may be from the truth, five times in six.

    timing = c M |ln(M / L)|
    roll^2 = (0.025 sum(V sqrt(n / 12)))^2 + sum((0.055 V)^2 n / 12)
    margin = sqrt(sum(timing)^2 + roll^2)

M and L are the market and stated liabilities, V the figure's own liability, and n the months rolled forward.
c is 0.01 for a disclosed note, 0.038 for one side of it, 0.14 for an implausible convexity, 0.035 times the
root of the years for a borrowed note, and 0.11 for an estimate.
Errors of timing lean one way, so they add up. Of the error in rolling, plans share the first part.

Source: ours, fitted by hiding state plans' notes and later reports. `benchmarks/bench_today.py` refits each
constant on half of the plans and scores it on the others.
"""

from collections.abc import Callable

import numpy as np

from pensionlens.core.arrays import Floats

# c, by how the timing is known. A borrowed note's is for one year, and grows with the root of the years.
DOUBTS = {"disclosed": 0.01, "one_sided": 0.038, "borrowed": 0.035, "estimated": 0.11, "duration_only": 0.14}
SHARED, OWN = 0.025, 0.055


def timing_margin(market_liability: Floats, stated_liability: Floats, doubt: Floats) -> Floats:
    return np.asarray(doubt * market_liability * np.abs(np.log(market_liability / stated_liability)))


def margin(timing: Floats, liability: Floats, years: Floats, total: Callable[[Floats], Floats]) -> Floats:
    """From each plan's figures to each group's margin. `total` sums over the plans of each group."""
    shared, own = SHARED * total(liability * np.sqrt(years)), OWN**2 * total(liability**2 * years)
    return np.asarray(np.sqrt(total(timing) ** 2 + shared**2 + own))
