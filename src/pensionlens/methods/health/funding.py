"""A closed group's liability year by year, and the contributions that prefund it.

    liability_t    = the value at t of later payments - that of later service costs
    contribution_t = max(0, service cost + (liability - assets) / annuity(years left))

Payments and contributions fall at mid-year.

Source: the entry age liability of GASB Statement 75, and the closed level dollar amortization of GASB
Statement 45.
"""

from typing import NamedTuple

import numpy as np

from pensionlens.core.arrays import Floats, Ints, from_here_on
from pensionlens.methods.curves.rates import discount_factors
from pensionlens.methods.funding.amortization import annuity
from pensionlens.methods.funding.assets import growth_around_flows, year_end


class Prefunded(NamedTuple):
    contributions: Floats
    assets: Floats  # at the end of each year


def liabilities(payments: Floats, service_costs: Floats, rate: Floats) -> Floats:
    """As each year opens, a row a plan. Service costs are due then, and payments at mid-year."""
    factors = discount_factors(rate[:, None], np.arange(payments.shape[1], dtype=np.float64))
    return from_here_on((payments / np.sqrt(1 + rate[:, None]) - service_costs) * factors) / factors


def prefunded(
    payments: Floats, service_costs: Floats, assets: Floats, rate: Floats, returns: Floats, period: Ints
) -> Prefunded:
    """For the years of `returns`. After `period` years, any new shortfall is made good at once."""
    owed, half_year = liabilities(payments, service_costs, rate), np.sqrt(1 + rate)
    path = Prefunded(*np.empty((2, *returns.shape)))
    for t, (before, after) in enumerate(zip(*growth_around_flows(returns.T, 0.5), strict=True)):
        installment = (owed[:, t] - assets) / annuity(rate, np.maximum(period - t, 1)) / half_year
        # A fund with little in it must still pay the year's benefits.
        least = np.maximum(payments[:, t] - assets * before, 0)
        paid = np.maximum(service_costs[:, t] * half_year + installment, least)
        assets = year_end(assets, paid - payments[:, t], before, after, 0.0)
        path.contributions[:, t], path.assets[:, t] = paid, assets
    return path


def level_normal_cost(unearned: Floats, rate: Floats, working: Floats, growth: float) -> Floats:
    """The first year-end payment that, as a level share of pay, buys the benefits not yet earned.

    normal cost = unearned / sum(working_k * (1 + growth)^k / (1 + rate)^(k + 1))

    `working` is the share of today's employees still at work as each year opens.
    """
    years = np.arange(len(working), dtype=np.float64)
    pay = working * (1 + growth) ** years * discount_factors(rate[:, None], years + 1)
    return np.asarray(unearned / pay.sum(axis=1))
