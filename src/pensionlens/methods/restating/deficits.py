"""The hidden deficit: the extra contribution that would have kept the unfunded liability from rising.

With C all contributions, A opening assets, r the plan's rate and R the market's:

    expected:  service_cost + interest_cost - C - expected_return * A
    realized:  service_cost + interest_cost - C - investment_income
    market:    service_cost * ((1 + r) / (1 + R))^22 + R * accrued_market_liability - C - R * A

Source: Rauh (2017), the three "additional contributions" of Table 1.
"""

from pensionlens.core.arrays import Floats


def additional_contribution(
    cost: Floats, interest: Floats, contributions: Floats, earnings: Floats
) -> Floats:
    """The year's service cost + interest on the liability - all contributions - earnings on the assets."""
    return cost + interest - contributions - earnings


def market_service_cost(service_cost: Floats, rate: Floats, market_rate: Floats, years: float) -> Floats:
    """service_cost * ((1 + r) / (1 + R))^years.

    The paper does not say how it moves service cost from the stated r to the market R. This is ours.
    """
    return service_cost * ((1 + rate) / (1 + market_rate)) ** years
