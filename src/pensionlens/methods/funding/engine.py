"""Assets and contributions, year by year, on one path of returns. `fast.stress` does the same on many.

With r the discount rate, R the return, C all contributions, B payments, and w = 0 on the member model and
1/2 otherwise:

    liability_t = liability_(t-1) * (1 + r) + (normal cost - B) * (1 + r)^w
    assets_t    = assets_(t-1) * (1 + R) + (C - B + paygo) * (1 + R)^w
    required    = max(0, normal cost - members' contributions + amortization)

Amortization is set on actuarial assets as the year opens, with no lag.

Source: the annual required contribution of GASB Statement 25, paragraph 36, as Munnell, Aubry and Quinby
(2010) project it.
"""

from dataclasses import dataclass

import numpy as np

from pensionlens.core.arrays import Floats
from pensionlens.methods.funding import smoothing
from pensionlens.methods.funding.amortization import closed_schedule
from pensionlens.methods.funding.assets import growth_around_flows, roll_forward, year_end
from pensionlens.methods.funding.outlook import Outlook


@dataclass(frozen=True)
class Projection:
    """A row for each plan. The two stocks start today, so they have one column more than the flows."""

    assets: Floats
    actuarial_assets: Floats
    amortization: Floats
    required: Floats
    paid: Floats
    paygo: Floats
    investment_income: Floats
    gains: Floats


def projection(outlook: Outlook, returns: Floats) -> Projection:
    """`Outlook` gives the equations of the contribution. `returns` has a row a plan, or one row for all.

    With F the contributions less the payments, the gain over the valuation rate is

    gain = A_t - A_(t-1) * (1 + rate) - (F + paygo) * carry
    """
    size, span = outlook.payments.shape
    before, after = growth_around_flows(returns, outlook.timing)
    assets, actuarial = np.zeros((2, size, span + 1))
    amortization, required, paid, gains, layers = np.zeros((5, size, span))
    deferred = smoothing.deferred_share(outlook.smoothing_years, np.arange(span))
    layer_payments, layer_balances = _layer_schedule(outlook)
    carry = outlook.carry
    assets[:, 0] = outlook.assets
    for t in range(span + 1):
        unrecognized = outlook.opening_deferred[:, t] + _aged(gains, deferred, t, youngest=0)
        actuarial[:, t] = smoothing.actuarial_value(assets[:, t], unrecognized, outlook.corridor)
        if t == span:
            break
        scheduled = outlook.scheduled_balance[:, t] + _aged(layers, layer_balances, t, youngest=1)
        layers[:, t] = outlook.liability[:, t] - actuarial[:, t] - scheduled
        earlier = outlook.scheduled_payment[:, t] + _aged(layers, layer_payments, t, youngest=1)
        amortization[:, t] = earlier + outlook.factor[:, t] * layers[:, t]
        members = outlook.member_contributions[:, t]
        cost = outlook.normal_cost[:, t] - members + amortization[:, t]
        required[:, t] = np.maximum(outlook.least_required[:, t], cost)
        paid[:, t] = np.maximum(outlook.least_paid[:, t], outlook.share[:, t] * cost + outlook.fixed[:, t])
        flow = paid[:, t] + members - outlook.payments[:, t]
        assets[:, t + 1] = year_end(assets[:, t], flow, before[:, t], after[:, t])
        met = np.maximum(flow, -assets[:, t] * before[:, t])  # the flow with any paygo
        gains[:, t] = assets[:, t + 1] - assets[:, t] * (1 + outlook.rate) - met * carry
    flows = paid + outlook.member_contributions - outlook.payments
    path = roll_forward(outlook.assets, flows, returns, outlook.timing)
    return Projection(assets, actuarial, amortization, required, paid, path.shortfall, path.income, gains)


def _layer_schedule(outlook: Outlook) -> tuple[Floats, Floats]:
    """The payments on a layer of 1 and its balances, by its age. Without layers, nothing is carried over."""
    if not outlook.layer_years:
        return np.zeros_like(outlook.payments), np.zeros_like(outlook.payments)
    years = np.full(len(outlook), outlook.layer_years)
    payments, balances = closed_schedule(outlook.rate, years, outlook.payment_growth, outlook.horizon)
    return payments / outlook.carry[:, None], balances


def _aged(amounts: Floats, by_age: Floats, years: int, youngest: int) -> Floats:
    """sum(amount * by_age[its age]) over the first `years` amounts, of which the last has age `youngest`."""
    return np.asarray((amounts[:, :years][:, ::-1] * by_age[:, youngest : youngest + years]).sum(axis=1))
