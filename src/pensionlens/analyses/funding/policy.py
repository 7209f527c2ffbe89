"""A funding policy applied to each plan's flows: the terms in force, and the outlook that follows."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pensionlens.analyses.funding import assumptions as usual
from pensionlens.analyses.funding.assumptions import Policy
from pensionlens.analyses.funding.future_service import is_closed, rate_index
from pensionlens.core import findings
from pensionlens.core.arrays import Ints, Mask, Texts, first_known
from pensionlens.core.codes import funding as codes
from pensionlens.core.frames import floats
from pensionlens.methods.funding import smoothing
from pensionlens.methods.funding.amortization import annuity, closed_schedule, years_left
from pensionlens.methods.funding.flows import Flows
from pensionlens.methods.funding.outlook import Outlook
from pensionlens.plans.contributions import employer_paid, share_paid
from pensionlens.plans.groups import COVERED


def missing_input_errors(rows: pd.DataFrame, flows: Flows, policy: Policy) -> Iterator[pd.DataFrame]:
    """Report each input that a plan lacks under this policy."""
    if policy.basis == "termination":
        return
    by_policy, no_cost = policy.basis == "policy", np.isnan(flows.current_normal_cost[:, 0])
    yield findings.about(rows, codes.COST_MISSING, no_cost, basis=policy.basis)
    if policy.member_rate or (by_policy and isinstance(policy.contribution_rate, float)):
        yield findings.about(rows, codes.PAYROLL_MISSING, np.isnan(flows.last_payroll))
    if by_policy and policy.contribution_rate == "current":
        yield findings.about(rows, codes.CONTRIBUTION_MISSING, np.isnan(employer_paid(rows)))
    if by_policy and policy.share_paid == "current":
        yield findings.about(rows, codes.SHARE_PAID_MISSING, ~(share_paid(rows) >= 0))


def _amortization_years(rows: pd.DataFrame, policy: Policy) -> Ints:
    own = floats(rows, "amortization_years")
    own = np.where((own >= 1) & (own <= usual.LONGEST_PERIOD), own, usual.USUAL_PERIOD)
    return np.rint(first_known(policy.amortization_years or np.nan, own)).astype(np.int64)


def build_outlook(rows: pd.DataFrame, flows: Flows, policy: Policy, span: int) -> Outlook:
    """Lay out the first `span` years on the policy's basis, with nothing yet paid by the employer."""
    terminating = policy.basis == "termination"
    nothing = np.zeros((len(rows), span))
    cost = nothing if terminating else flows.normal_cost[:, :span]
    members = nothing if terminating else flows.member_contributions[:, :span]
    if policy.basis == "ongoing":
        members = np.minimum(members, cost)
    liability = (flows.earned_liability() if terminating else flows.liability())[:, : span + 1]
    assets, period = floats(rows, "assets"), _smoothing_years(rows, policy)
    deferred = np.nan_to_num(assets - floats(rows, "actuarial_assets"))[:, None]
    deferred = deferred * smoothing.opening_share(period, span)
    corridor = smoothing.NO_CORRIDOR if policy.corridor is None else policy.corridor
    debt = liability[:, 0] - smoothing.actuarial_value(assets, deferred[:, 0], corridor)
    growth = flows.payroll_growth * ~_level_dollar(rows, policy)
    layer_years = _layer_years(policy)
    payments, balances = closed_schedule(flows.rate, _amortization_years(rows, policy), growth, span)
    scheduled = debt[:, None] * (layer_years > 0)
    carry = ((1 + flows.rate) ** flows.lead)[:, None]
    index = nothing + 1 if terminating else rate_index(rows, flows, policy)[:, :span]
    if policy.cost_method == "aggregate":
        # The whole cost is factor * (unfunded liability + future normal costs).
        factor, future_cost = (values[:, :span] for values in flows.aggregate_cost())
        first_payments = factor * future_cost - cost
    else:
        factor = 1 / (annuity(flows.rate[:, None], _periods(rows, policy, span), growth[:, None]) * carry)
        first_payments = scheduled * payments / carry
    return Outlook(
        rate=flows.rate,
        mid_year=flows.lead > 0,
        assets=assets,
        liability=liability,
        opening_deferred=deferred,
        payments=(flows.earned if terminating else flows.payments)[:, :span],
        normal_cost=cost,
        member_contributions=members,
        payroll=nothing + np.nan if terminating else flows.payroll[:, :span],
        pay_index=index,
        rate_base=nothing + np.nan if terminating else flows.last_payroll[:, None] * index,
        smoothing_years=period,
        factor=factor,
        scheduled_payment=first_payments,
        scheduled_balance=scheduled * balances,
        payment_growth=growth,
        least_required=nothing if policy.amortize_surplus else np.maximum(0.0, cost - members),
        least_paid=nothing,
        share=nothing,
        fixed=nothing,
        layer_years=layer_years,
        corridor=corridor,
    )


def terms_in_force(rows: pd.DataFrame, policy: Policy) -> dict[str, Ints | Texts]:
    """List each plan's periods and method, which may be the policy's, its own or the usual ones."""
    terms: dict[str, Ints | Texts] = {}
    if policy.basis != "termination" and policy.cost_method != "aggregate":
        method = np.where(_level_dollar(rows, policy), "level_dollar", "level_percent").astype(object)
        terms = {"amortization_years": _amortization_years(rows, policy), "amortization_method": method}
    return terms | {"smoothing_years": _smoothing_years(rows, policy)}


def _periods(rows: pd.DataFrame, policy: Policy, span: int) -> Ints:
    """Count the years over which a debt that arises in each year is paid."""
    if layer_years := _layer_years(policy):
        return np.full((len(rows), span), layer_years)
    return years_left(_amortization_years(rows, policy), span, closed=policy.amortization == "closed")


def _layer_years(policy: Policy) -> int:
    if policy.amortization != "layered" or policy.cost_method == "aggregate":
        return 0
    return policy.layer_years or policy.amortization_years or usual.USUAL_LAYER


def _smoothing_years(rows: pd.DataFrame, policy: Policy) -> Ints:
    own = floats(rows, "smoothing_years")
    own = np.where((own >= 0) & (own <= usual.LONGEST_SMOOTHING), np.maximum(own, 1), usual.USUAL_SMOOTHING)
    return np.rint(first_known(policy.smoothing_years or np.nan, own)).astype(np.int64)


def _level_dollar(rows: pd.DataFrame, policy: Policy) -> Mask:
    """Follow the policy's method, else the plan's own. A closed plan with neither pays level dollars."""
    if policy.amortization_method or not policy.own_record:
        return np.full(len(rows), policy.amortization_method == "level_dollar")
    own = rows["amortization_method"]
    return np.asarray((own == "level_dollar") | ((own == "") & is_closed(rows, policy)))


def payroll_findings(outlook: Outlook, policy: Policy, by: str) -> pd.DataFrame:
    lacking = int(np.isnan(outlook.payroll[:, 0]).sum())
    if policy.basis == "termination" or not lacking:
        return findings.combine()
    return findings.once(codes.NO_PAYROLL, plans=lacking, grouped=by != "plan", share=1 - COVERED)
