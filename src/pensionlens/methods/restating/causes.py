"""A year's change in the debt, by cause, as reported and at market rates.

With 0 opening and 1 closing: L is the liability, A assets, r the plan's rate, M and R the market liability
and rate, a the ABO ratio and V = aM. S is service cost, B benefits, and N contributions and other changes
less expenses. PV(x) values year 1's payments at a flat x.

    I  = A0 + (N - B) / 2
    S* = a S ((1 + r0) / (1 + R0))^28 + (1 - a) B        (benefits lower assets by B, but V by only aB)
    k  = a PV(R0) / PV(r0)

    cause               reported                              market
    interest            interest_cost - r0 I                  R0 (V0 + (S* - B) / 2 - I)
    contributions       S - N                                 S* - N
    investments         r0 I - investment_income              R0 I - investment_income
    discount_rate       L1 - PV(r0)                           0
    market_rates        0                                     a (M1 - PV(R0))
    other_assumptions   assumption_changes - discount_rate    k times the reported
    experience          experience_changes                    k times the reported
    benefits            benefit_changes                       k times the reported

A blank interest_cost is r0 (L0 + (S - B) / 2). Without S, B, contributions or income, only the two rate
causes are known.

Source: the schedule of changes in the net pension liability of GASB Statement 68. Its regrouping by cause,
and the market version, are ours.
"""

from dataclasses import dataclass

import numpy as np

from pensionlens.core.arrays import Floats, first_known


@dataclass(frozen=True)
class Year:
    """An element for each plan. Rates and `opening_` figures are those of the year's start."""

    opening_liability: Floats
    opening_earned: Floats  # V0: the benefits already earned, at market rates
    opening_assets: Floats
    rate: Floats
    market_rate: Floats
    liability: Floats
    market_liability: Floats
    abo_ratio: Floats
    at_rate: Floats  # PV(r0): the closing payments at the opening rate
    at_market_rate: Floats  # PV(R0)
    service_cost: Floats  # NaN where the year's flows are not all known
    market_service_cost: Floats
    benefits: Floats
    paid_in: Floats  # N: contributions and other changes, less expenses
    income: Floats
    interest_cost: Floats
    assumptions: Floats
    experience: Floats
    benefit_changes: Floats

    @property
    def invested(self) -> Floats:
        """I = A0 + (N - B) / 2."""
        return self.opening_assets + (self.paid_in - self.benefits) / 2


def reported_causes(year: Year) -> dict[str, Floats]:
    """Positive raises the debt. Without the flows, only the discount rate's effect is known."""
    accrued = year.rate * (year.opening_liability + (year.service_cost - year.benefits) / 2)
    new_rate = year.liability - year.at_rate
    of_flows = {
        "interest": first_known(year.interest_cost, accrued) - year.rate * year.invested,
        "contributions": year.service_cost - year.paid_in,
        "investments": year.rate * year.invested - year.income,
        "other_assumptions": year.assumptions - new_rate,
        "experience": year.experience,
        "benefits": year.benefit_changes,
    }
    return _where_known(year, of_flows) | {"discount_rate": new_rate}


def market_causes(year: Year) -> dict[str, Floats]:
    """With S* = a * market service cost + (1 - a) B, since benefits lower assets by B and V by only a B.

    Revisions are the reported ones times k = a PV(R0) / PV(r0).
    """
    cost = year.abo_ratio * year.market_service_cost + (1 - year.abo_ratio) * year.benefits
    scale, reported = year.abo_ratio * year.at_market_rate / year.at_rate, reported_causes(year)
    of_flows = {
        "interest": year.market_rate * (year.opening_earned + (cost - year.benefits) / 2 - year.invested),
        "contributions": cost - year.paid_in,
        "investments": year.market_rate * year.invested - year.income,
        **{name: scale * reported[name] for name in ("other_assumptions", "experience", "benefits")},
    }
    new_rates = year.abo_ratio * (year.market_liability - year.at_market_rate)
    return _where_known(year, of_flows) | {"market_rates": new_rates}


def _where_known(year: Year, causes: dict[str, Floats]) -> dict[str, Floats]:
    return {name: np.where(np.isnan(year.service_cost + part), 0.0, part) for name, part in causes.items()}
