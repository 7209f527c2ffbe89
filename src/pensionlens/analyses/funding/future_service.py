"""Benefits yet to be earned: the member model's pattern of careers, scaled to each plan's normal cost."""

from typing import Any

import numpy as np
import pandas as pd

from pensionlens.analyses.funding.assumptions import USUAL_PAYROLL_GROWTH, Policy
from pensionlens.analyses.funding.past_service import PastService
from pensionlens.analyses.members import flows as careers
from pensionlens.analyses.members.calibration import stated_concepts
from pensionlens.analyses.members.design import MemberModel
from pensionlens.core.arrays import Floats, Mask, Texts, first_known, ratio
from pensionlens.core.codes import funding as codes
from pensionlens.core.frames import floats
from pensionlens.methods.funding.flows import YEARS, Flows, padded, replacing
from pensionlens.methods.members.accruals import ACCRUING
from pensionlens.plans.table import PlanTable, reported_normal_costs

_CONCEPTS = {"entry_age": "ean", "projected_unit_credit": "pbo"}


def project_future_service(
    past: PastService, model: MemberModel, policy: Policy
) -> tuple[PlanTable, Flows, dict[str, Any]]:
    """Add the benefits yet to be earned, at the scale k that matches last year's normal cost plus growth.

    current_payments = accrued + k * (all benefits - those that the cost method counts)

    The dictionary has the columns that this adds to the table `calibration`.
    """
    rows = past.table.require_rows().rows
    given = np.nan if policy.discount_rate is None else policy.discount_rate
    rate = first_known(given, floats(rows, "discount_rate"))
    growth = payroll_growth(rows, policy)
    stated, _ = stated_concepts(rows, model.base.assumptions)
    concept = stated
    if policy.cost_method in _CONCEPTS:
        concept = np.full(len(rows), _CONCEPTS[policy.cost_method], dtype=object)
    today = careers.member_flows(model.design, rows, rate)
    entrant = careers.member_flows(model.design, rows, rate, entrants=True)
    reported, source = _reported_scale(rows, model, policy, stated, today, rate)
    scale = first_known(reported, past.active_scale)[:, None]
    counted = _by_concept(today, concept)
    changed = np.where((concept != stated)[:, None], scale * (counted - _by_concept(today, stated)), 0.0)
    accrued = past.accrued + changed
    # The model values a year's cost at its start, a full year before that year's payments.
    interest = (1 + rate)[:, None]
    last_pay = today.of("payroll")[:, :1] / (1 + growth[:, None])
    per_hire = scale * last_pay / entrant.of("payroll")[:, :1]
    payroll, members = last_pay_and_contributions(rows, policy)
    no_hires = is_closed(rows, policy)
    flows = Flows(
        source=np.where(past.modeled, "members", "rebuilt").astype(object),
        lead=np.where(past.modeled, 0.0, 0.5),
        rate=rate,
        payroll_growth=growth,
        last_payroll=payroll,
        last_member_contributions=members,
        accrued=accrued,
        earned=past.earned,
        earned_as_reported=past.earned_as_reported,
        current_payments=accrued + scale * (padded(today.of("pvb")) - counted),
        current_normal_cost=scale * interest * _by_concept(today, concept, "_cost"),
        current_pay=padded(today.of("payroll") / last_pay),
        hires=_hires(policy.hiring or "payroll", today, entrant, growth) / last_pay * ~no_hires[:, None],
        cohort_pay=_relative_to_first(entrant.of("payroll")),
        cohort_normal_cost=per_hire * interest * _by_concept(entrant, concept, "_cost"),
        cohort_payments=per_hire * padded(entrant.of("pvb")),
        final_liability=np.zeros(len(rows)),
    )
    if policy.basis == "termination":
        return past.table, flows, {}
    estimated = np.isnan(reported) & past.modeled
    table = past.table.add_findings(estimated, codes.NORMAL_COST_ESTIMATED)
    table = table.add_findings(_nobody_at_work(rows) & (growth == 0), codes.NOBODY_AT_WORK)
    source, factor = np.where(estimated, "members", source), ratio(scale[:, 0], past.active_scale)
    used = {"normal_cost_source": source, "normal_cost_factor": factor, "payroll_growth": growth}
    return table.add_findings(no_hires, codes.PLAN_CLOSED), flows, used


def is_closed(rows: pd.DataFrame, policy: Policy) -> Mask:
    """Mark the plans that report hiring nobody, unless the policy sets the hiring."""
    own = policy.own_record and policy.hiring is None and policy.payments != "extrapolated"
    return np.asarray((rows["closed"] == "yes") & own)


def rate_index(rows: pd.DataFrame, flows: Flows, policy: Policy) -> Floats:
    """Index payroll to last year's. A closed plan's sponsor goes on hiring, so its index still grows."""
    hiring = (1 + flows.payroll_growth[:, None]) ** np.arange(1, YEARS + 1)
    return np.where(is_closed(rows, policy)[:, None], hiring, flows.pay_index)


def _hires(hiring: str, today: careers.Flows, entrant: careers.Flows, growth: Floats) -> Floats:
    """Find the starting pay of each year's hires, in the model's own dollars."""
    index = (1 + growth[:, None]) ** np.arange(YEARS)
    if hiring == "none":
        return np.zeros_like(index)
    if hiring == "payroll":
        pay = padded(today.of("payroll"))
        return replacing(pay[:, :1] * index - pay, _relative_to_first(entrant.of("payroll")))
    heads = padded(today.of("headcount"))
    hired = replacing(heads[:, :1] - heads, _relative_to_first(entrant.of("headcount")))
    return np.asarray(hired * index * entrant.of("payroll")[:, :1] / entrant.of("headcount")[:, :1])


def _reported_scale(
    rows: pd.DataFrame, model: MemberModel, policy: Policy, stated: Texts, today: careers.Flows, rate: Floats
) -> tuple[Floats, Texts]:
    """The scale is fitted at the rate and under the rules of the report, so that a change in either shows."""
    service_cost, normal_cost = floats(rows, "service_cost"), floats(rows, "normal_cost")
    funding = np.isnan(service_cost) & ~np.isnan(normal_cost)
    opening = floats(rows, "service_cost_rate") if policy.own_record else np.nan
    own_rate = np.where(funding, floats(rows, "expected_return"), opening)
    own_rate = first_known(own_rate, floats(rows, "discount_rate"))
    if model.what_if or (own_rate != rate).any():
        today = careers.member_flows(model.base, rows, own_rate)
    modeled = _by_concept(today, stated, "_cost")[:, 0] * (1 + own_rate)
    source = np.select([funding, ~np.isnan(service_cost)], ["normal_cost", "service_cost"], "").astype(object)
    return ratio(reported_normal_costs(rows) * (1 + payroll_growth(rows, policy)), modeled), source


def payroll_growth(rows: pd.DataFrame, policy: Policy) -> Floats:
    """Choose the policy's rate, else the plan's own, else the usual one; or 0 if nobody is at work."""
    given = np.nan if policy.payroll_growth is None else policy.payroll_growth
    usual = np.where(_nobody_at_work(rows), 0.0, USUAL_PAYROLL_GROWTH)
    return first_known(given, floats(rows, "payroll_growth"), usual)


def _nobody_at_work(rows: pd.DataFrame) -> Mask:
    nobody = (floats(rows, "payroll") == 0) | (floats(rows, "actives") == 0)
    return np.asarray(nobody & (reported_normal_costs(rows) == 0))


def last_pay_and_contributions(rows: pd.DataFrame, policy: Policy) -> tuple[Floats, Floats]:
    """Give last year's payroll (NaN if unknown) and members' contributions (zero if unknown)."""
    payroll = np.where(floats(rows, "payroll") > 0, floats(rows, "payroll"), np.nan)
    rate = policy.member_rate
    return payroll, np.nan_to_num(floats(rows, "member_contributions") if rate is None else rate * payroll)


def _by_concept(flows: careers.Flows, concept: Texts, suffix: str = "") -> Floats:
    chosen = [(concept == name)[:, None] for name in ACCRUING]
    return padded(np.select(chosen, [flows.of(name + suffix) for name in ACCRUING]))


def _relative_to_first(amounts: Floats) -> Floats:
    return padded(amounts / amounts[:, :1])
