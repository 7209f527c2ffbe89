"""What each plan's employer pays under a policy: as it did before, by a rule or by a schedule."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.analyses.funding.assumptions import Policy
from pensionlens.analyses.funding.schedule import Schedule
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, first_known, over
from pensionlens.core.codes import funding as codes
from pensionlens.core.frames import floats
from pensionlens.methods.funding import paying
from pensionlens.methods.funding.outlook import Outlook
from pensionlens.methods.funding.paying import Paying
from pensionlens.plans.contributions import employer_paid, share_paid

IN_FULL, AT_CURRENT_RATE = "if_paid_in_full", "at_current_rate"
"""The endings of the columns that give the other two outcomes beside a drifting policy's."""
NOTABLE_RISE = 1.05  # times today's rate
ONE_OFF = 0.1  # of the liability; a larger contribution is more likely a bond issue than a yearly habit


def usual_contribution(rows: pd.DataFrame, required: Floats) -> Floats:
    """Take any one-off deposit out of last year's contribution. `required` is the first projected year's.

    Where nothing is known of a one-off, a contribution of over a tenth of the liability and over twice the
    requirement is taken for one, and the requirement is the usual amount.
    """
    paid, one_off = employer_paid(rows), floats(rows, "one_off_contribution")
    asked = first_known(floats(rows, "required_contribution"), required)
    deposit = np.isnan(one_off) & (paid > ONE_OFF * floats(rows, "total_liability")) & (paid > 2 * asked)
    return np.where(deposit, asked, np.maximum(0.0, paid - np.nan_to_num(one_off)))


def apply_policy(
    rows: pd.DataFrame, outlook: Outlook, policy: Policy, schedule: Schedule | None, usual: Floats
) -> Outlook:
    """Set the employer's payments. A drift or a ramp starts from the schedule's end, or from `usual`."""
    if policy.basis != "policy":
        return replace(outlook, fixed=outlook.normal_cost - outlook.member_contributions)
    index, rule = outlook.pay_index, _policy_rule(rows, outlook, policy)
    stated = np.full_like(index, np.nan) if schedule is None else schedule.amounts(rows, outlook.rate_base)
    covered = np.isfinite(stated).sum(axis=1, keepdims=True)
    at = np.maximum(covered - 1, 0)
    held = index * np.take_along_axis(over(stated, index), at, axis=1)
    since = np.arange(1.0, outlook.horizon + 1) - covered
    if policy.ramp_years:
        start = np.where(covered > 0, held, usual[:, None] * index)
        rule = rule.blended(start, paying.ramp_weight(policy.ramp_years, since))
    elif policy.drifting:
        start = np.where(covered > 0, held, paying.habit(usual, outlook.first_required, index))
        rule = rule.blended(start, paying.drift_weight(policy.yearly_drift, since - (covered == 0)))
    return _apply_rule(rows, outlook, policy, rule.blended(stated, np.ones_like(stated)))


def alternatives(rows: pd.DataFrame, outlook: Outlook, policy: Policy, usual: Floats) -> dict[str, Outlook]:
    """Set today's rate and full payment beside a drift. A plan with no known rate pays in full in both."""
    if not policy.drifting:
        return {}
    ones = np.ones_like(outlook.fixed)
    full = Paying(ones, 0 * ones)
    current = full.blended(usual[:, None] * outlook.pay_index, ones)
    rules = {AT_CURRENT_RATE: current, IN_FULL: full}
    return {way: _apply_rule(rows, outlook, policy, rule) for way, rule in rules.items()}


def _apply_rule(rows: pd.DataFrame, outlook: Outlook, policy: Policy, rule: Paying) -> Outlook:
    """A surplus that may offset the normal cost offsets fixed payments too, or they would feed it forever."""
    extra = _extra_payments(rows, policy, outlook.horizon)
    least = (rule.share * outlook.least_required + rule.fixed) * (not policy.amortize_surplus)
    return replace(outlook, share=rule.share, fixed=rule.fixed + extra, least_paid=least + extra)


def _policy_rule(rows: pd.DataFrame, outlook: Outlook, policy: Policy) -> Paying:
    if policy.contribution_rate == "current":
        return Paying.amounts(employer_paid(rows)[:, None] * outlook.pay_index)
    if policy.contribution_rate is not None:
        return Paying.amounts(policy.contribution_rate * outlook.rate_base)
    none = np.zeros_like(outlook.pay_index)
    if policy.share_paid == "current":
        return Paying(none + np.minimum(share_paid(rows), 1.0)[:, None], none)
    return Paying(none + policy.share_paid, none)


def _extra_payments(rows: pd.DataFrame, policy: Policy, span: int) -> Floats | float:
    if not policy.extra_payment:
        return 0.0
    if len(rows) > 1:
        raise codes.EXTRA_PAYMENT_SHARED(plans=len(rows))
    years = np.nan_to_num(floats(rows, "fiscal_year")) + np.arange(1, span + 1)
    due = years[0] if policy.extra_payment_year is None else policy.extra_payment_year
    if due not in years:
        raise codes.YEAR_NOT_PROJECTED(option="extra_payment_year", year=due, first=years[0], last=years[-1])
    return np.asarray(policy.extra_payment * (years == due))


def contribution_findings(rows: pd.DataFrame, policy: Policy, usual: Floats) -> Iterator[pd.DataFrame]:
    """Warn of what the policy assumes from each plan's reported contributions."""
    if policy.basis != "termination" and policy.member_rate is None:
        yield findings.about(rows, codes.NO_MEMBER_CONTRIBUTIONS, rows["member_contributions"].isna())
    if policy.basis != "policy":
        return
    if policy.share_paid == "current":
        yield findings.about(rows, codes.SHARE_CAPPED, share_paid(rows) > 1.005)
    if policy.contribution_rate == "current":
        large = employer_paid(rows) > ONE_OFF * floats(rows, "total_liability")
        yield findings.about(rows, codes.CONTRIBUTION_UNUSUAL, large, share=ONE_OFF)
    if policy.drifting or policy.ramp_years:
        yield one_off_findings(rows, usual)
        yield findings.about(rows, codes.FULL_PAYMENT_ASSUMED, np.isnan(usual))


def one_off_findings(rows: pd.DataFrame, usual: Floats) -> pd.DataFrame:
    """Warn where part of last year's contribution is taken for a one-off deposit."""
    paid = employer_paid(rows)
    deposit = paid - usual
    return findings.about(rows, codes.ONE_OFF_LEFT_OUT, deposit > 0, paid=paid, deposit=deposit, usual=usual)
