"""How much a report leaves open: linear programs over every set of payments that matches it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pensionlens.analyses.opeb.disclosure import FIGURES, Disclosure, Reported
from pensionlens.analyses.opeb.streams import TIMES
from pensionlens.core import findings
from pensionlens.core.arrays import Floats
from pensionlens.core.codes import opeb as codes
from pensionlens.core.errors import listed
from pensionlens.methods.curves.rates import discount_factors
from pensionlens.methods.curves.zero import Curve

# Which of three streams each figure adds up: retirees', actives' already earned, and actives' yet to earn.
_PARTS = {"retired": (1, 0, 0), "active": (0, 1, 1), "total": (1, 1, 1), "accrued": (1, 1, 0)}


def value_range(disclosure: Disclosure, figure: str, curve: Curve) -> tuple[float, float]:
    """Find the least and most that payments can be worth on `curve`, or NaN if none match the report.

    Payments match if none is negative and they give each reported present value to within its rounding.
    """
    prices = _prices(disclosure, figure, curve.discount_factors(TIMES))
    scale = disclosure.stated["total"]
    least, most = (sign * _least(disclosure, disclosure.values, sign * prices) for sign in (1, -1))
    return scale * least, scale * most


def find_contradictions(disclosure: Disclosure) -> pd.DataFrame:
    """Report it if no payments match, and name the values of one figure where those alone clash."""
    anything = np.zeros(3 * len(TIMES))
    if not np.isnan(_least(disclosure, disclosure.values, anything)):
        return findings.combine()
    groups = [disclosure.of(figure) for figure in FIGURES]
    alone = [group for group in groups if group and np.isnan(_least(disclosure, group, anything))]
    clashing, about = alone or [list(disclosure.values)], {"years": len(TIMES), "file": disclosure.file}
    found = (findings.once(codes.CONTRADICTION, reported=g, names=listed(g, 12), **about) for g in clashing)
    return findings.combine(found)


def _prices(disclosure: Disclosure, figure: str, factors: Floats) -> Floats:
    """The unknowns are payments' present values at the stated rate, which keeps them all of one size."""
    return np.outer(_PARTS[figure], factors / discount_factors(disclosure.stated_rate, TIMES)).ravel()


def _least(disclosure: Disclosure, targets: Sequence[Reported], prices: Floats) -> float:
    from scipy import optimize

    factors = [(each.figure, discount_factors(each.rate, TIMES)) for each in targets]
    rows = np.array([_prices(disclosure, figure, own) for figure, own in factors])
    scale = disclosure.stated["total"]
    values, slack = np.array([each.value for each in targets]) / scale, disclosure.rounding / scale
    matching = optimize.LinearConstraint(rows, values - slack, values + slack)
    solved = optimize.milp(prices, constraints=matching)
    return float(solved.fun) if solved.success and solved.fun is not None else np.nan
