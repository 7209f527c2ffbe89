"""A budget line's growth and risk, from its history.

    x_t = ln(amount_t / amount_(t-1))
    growth = exp(mean x) - 1;    volatility = sd(x);    beta = cov(x, m) / var(m),  m_t = ln(1 + return_t)
    real growth = mean x + volatility^2 / 2 - ln(1 + inflation)

The last is the drift of the prefunding model, whose log grows at it less half the variance.

Source: Figure 4 of Novy-Marx and Rauh (2013), which prints the estimates and not their formulas.
"""

import math
from typing import NamedTuple

import numpy as np

from pensionlens.core.arrays import Floats


class Line(NamedTuple):
    growth: float
    real_growth: float
    volatility: float
    beta: float  # NaN without returns


def budget_line(amounts: Floats, returns: Floats, inflation: float) -> Line:
    """`amounts` are of consecutive years, and `returns` are the market's in all but the first."""
    changes, market = np.diff(np.log(amounts)), np.log1p(returns)
    mean, (variance, covariance), (_, market_variance) = float(changes.mean()), *np.cov(changes, market)
    return Line(
        math.expm1(mean),
        mean + variance / 2 - math.log1p(inflation),
        math.sqrt(variance),
        covariance / market_variance if market_variance > 0 else math.nan,
    )


def market_volatility(returns: Floats) -> float:
    return float(np.log1p(returns).std(ddof=1))
