"""The sponsor's budget: how far it is from default under each way of funding.

The log of revenue over spending is a random walk, and default is permanent. With f = exp(spending_growth -
riskless_rate), and funding over N years:

    drift = revenue_growth - spending_growth - revenue_volatility^2 / 2
    drift in market prices = drift - revenue_beta * market_premium
    contributions / spending = liability_to_spending * (f - 1) / (f^N - 1), until year N
    a riskless fund's recovery in year t = min(1, (f^t - 1) / (f^N - 1))

Source: Novy-Marx and Rauh (2013), the model of Table 4.
"""

from dataclasses import dataclass

import numpy as np

from pensionlens.core.arrays import Floats, Ints
from pensionlens.methods.health.parameters import PrefundAssumptions

MONTHS = 12
"""Steps in a year. Month k begins k / 12 years from today."""


@dataclass(frozen=True)
class Policies:
    """Funding over 1, 2, ... `max_years` years, and last pay-as-you-go, which never completes.

    X is the change since today in ln(revenue / spending before contributions). The sponsor defaults in the
    first month with X <= -distance while it is contributing, and X <= -distances[-1] afterwards.
    """

    months: Ints  # until contributions end
    contribution_share: Floats  # of spending
    distances: Floats  # never falling
    scales: Floats  # the funded ratio that one unit of `paid_in` buys
    paid_in: Floats  # by the start of each month, by a sponsor that is still contributing

    def funded_ratios(self) -> Floats:
        """A riskless fund's min(1, (f^t - 1) / (f^N - 1)), by policy and month."""
        return np.minimum(np.outer(self.scales, self.paid_in), 1.0)


def policies(given: PrefundAssumptions, horizon: int) -> Policies:
    """contribution_share = liability_to_spending * (f - 1) / (f^N - 1), f = exp(spending_growth - rate).

    distance = ln(revenue_to_spending / trigger) - ln(1 + contribution_share)
    """
    excess = given.spending_growth - given.riskless_rate
    years = np.arange(1, given.max_years + 1)
    targets = _accumulated(excess, years.astype(np.float64))
    shares = np.append(given.liability_to_spending * targets[0] / targets, 0.0)
    headroom = np.log(given.revenue_to_spending / given.trigger) if given.trigger else np.inf
    return Policies(
        months=np.append(MONTHS * years, horizon),
        contribution_share=shares,
        distances=headroom - np.log1p(shares),
        scales=np.append(1 / targets, 0.0),
        paid_in=_accumulated(excess, np.arange(horizon) / MONTHS),
    )


def drifts(given: PrefundAssumptions) -> tuple[float, float]:
    """X's yearly drift as the employee expects it, and as the market prices it.

    real = revenue_growth - spending_growth - revenue_volatility^2 / 2
    priced = real - revenue_beta * market_premium
    """
    real = given.revenue_growth - given.spending_growth - given.revenue_volatility**2 / 2
    return real, real - given.revenue_beta * given.market_premium


def _accumulated(growth: float, years: Floats) -> Floats:
    """(exp(growth * t) - 1) / growth, which is t at no growth."""
    return np.expm1(growth * years) / growth if abs(growth) > 1e-15 else years
