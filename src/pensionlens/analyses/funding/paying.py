"""What each plan's employer pays under a policy: by habit, by rule or by a schedule."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.analyses.funding.assumptions import Policy
from pensionlens.analyses.funding.schedule import Schedule
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, first_known, over
from pensionlens.core.errors import InputError, listed
from pensionlens.core.frames import floats
from pensionlens.core.units import money
from pensionlens.methods.funding import paying
from pensionlens.methods.funding.outlook import Outlook
from pensionlens.methods.funding.paying import Paying
from pensionlens.plans.contributions import employer_paid, share_paid

IN_FULL, AT_CURRENT_RATE = "if_paid_in_full", "at_current_rate"
"""The endings of the columns that give the other two outcomes beside a drifting policy's."""
NOTABLE_RISE = 1.05  # times today's rate
ONE_OFF = 0.1  # of the liability; a larger contribution is more likely a bond issue than a yearly habit


def usual_contribution(rows: pd.DataFrame, required: Floats) -> Floats:
    """Last year's, less any one-off. `required` is the first year's, as projected.

    Where nothing is known of a one-off, a contribution of over a tenth of the liability and over twice the
    requirement is taken for one, and the requirement is the usual amount.
    """
    paid, one_off = employer_paid(rows), floats(rows, "one_off_contribution")
    asked = first_known(floats(rows, "required_contribution"), required)
    deposit = np.isnan(one_off) & (paid > ONE_OFF * floats(rows, "total_liability")) & (paid > 2 * asked)
    return np.where(deposit, asked, np.maximum(0.0, paid - np.nan_to_num(one_off)))


def under_policy(
    rows: pd.DataFrame, outlook: Outlook, policy: Policy, schedule: Schedule | None, usual: Floats
) -> Outlook:
    """A schedule sets the years that it covers. A drift or a ramp starts from its last, or from `usual`."""
    if policy.basis != "policy":
        return replace(outlook, fixed=outlook.normal_cost - outlook.member_contributions)
    index, rule = outlook.pay_index, _rule(rows, outlook, policy)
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
    return _paying(rows, outlook, policy, rule.blended(stated, np.ones_like(stated)))


def alternatives(rows: pd.DataFrame, outlook: Outlook, policy: Policy, usual: Floats) -> dict[str, Outlook]:
    """Beside a drift, payment in full and today's rate for ever. With no known rate, a plan pays in full."""
    if not policy.drifting:
        return {}
    ones = np.ones_like(outlook.fixed)
    full = Paying(ones, 0 * ones)
    current = full.blended(usual[:, None] * outlook.pay_index, ones)
    return {
        way: _paying(rows, outlook, policy, rule)
        for way, rule in ((AT_CURRENT_RATE, current), (IN_FULL, full))
    }


def _paying(rows: pd.DataFrame, outlook: Outlook, policy: Policy, rule: Paying) -> Outlook:
    """A surplus that may offset the normal cost offsets a habit too, which would else feed it for ever."""
    extra = _extra(rows, policy, outlook.horizon)
    least = (rule.share * outlook.least_required + rule.fixed) * (not policy.amortize_surplus)
    return replace(outlook, share=rule.share, fixed=rule.fixed + extra, least_paid=least + extra)


def _rule(rows: pd.DataFrame, outlook: Outlook, policy: Policy) -> Paying:
    if policy.contribution_rate == "current":
        return Paying.amounts(employer_paid(rows)[:, None] * outlook.pay_index)
    if policy.contribution_rate is not None:
        return Paying.amounts(policy.contribution_rate * outlook.rate_base)
    none = np.zeros_like(outlook.pay_index)
    share = (
        np.minimum(share_paid(rows), 1.0)[:, None] if policy.share_paid == "current" else policy.share_paid
    )
    return Paying(none + share, none)


def _extra(rows: pd.DataFrame, policy: Policy, span: int) -> Floats | float:
    if not policy.extra_payment:
        return 0.0
    if len(rows) > 1:
        raise InputError(
            f"extra_payment is one sum of dollars, and there are {len(rows):,} plans. Choose one with --plan."
        )
    years = np.nan_to_num(floats(rows, "fiscal_year")) + np.arange(1, span + 1)
    due = years[0] if policy.extra_payment_year is None else policy.extra_payment_year
    if due not in years:
        raise InputError(
            f"extra_payment_year: {due} is not projected. Give a year from {years[0]:.0f} to {years[-1]:.0f}."
        )
    return np.asarray(policy.extra_payment * (years == due))


def doubts(rows: pd.DataFrame, policy: Policy, usual: Floats) -> pd.DataFrame:
    """Findings on where a drift or a ramp starts."""
    if not (policy.drifting or (policy.ramp_years and policy.basis == "policy")):
        return findings.combine()
    unknown = (
        "Unknown, so the employer is taken to pay all that is required, which hides the risk that it does "
        "not. Add what it paid last year."
    )
    blank = rows[np.isnan(usual)]
    assumed = findings.about_rows(blank, "employer_contributions", "full_payment_assumed", "warning", unknown)
    return findings.combine([one_offs(rows, usual), assumed])


def one_offs(rows: pd.DataFrame, usual: Floats) -> pd.DataFrame:
    paid = employer_paid(rows)
    cut = usual < paid
    once = (
        f"Of last year's {money(whole)}, {money(whole - part)} is taken for a one-off deposit, so "
        f"contributions start from {money(part)}. If it will recur, enter 0."
        for whole, part in zip(paid[cut], usual[cut], strict=True)
    )
    return findings.about_rows(rows[cut], "one_off_contribution", "one_off_left_out", "warning", once)


def at_once(policy: Policy) -> pd.DataFrame:
    """A note where a funding rule, and not the user's word, has replaced the default drift."""
    if not policy.ending_the_drift:
        return findings.combine()
    message = (
        f"With {listed(policy.ending_the_drift)} set, all that is required is paid from the first year. To "
        f"start from what was paid, as the default does, also set drift={paying.DRIFT:.0%}."
    )
    return findings.finding("paid_in_full_at_once", "note", message)


def in_words(policy: Policy) -> str:
    """What follows 'the employer'."""
    if policy.contribution_rate is not None:
        rate = policy.contribution_rate
        rule = "last year's share of payroll" if rate == "current" else f"{rate * 100:g}% of payroll"
    else:
        share = policy.share_paid
        rule = f"{'its current share' if share == 'current' else f'{share * 100:g}%'} of what is required"
    start = "follows the schedule, then" if policy.schedule else "starts from last year's contribution and"
    if policy.ramp_years:
        words = f"{start} moves in {policy.ramp_years} equal steps to {rule}"
    elif policy.drifting:
        words = f"{start} drifts: each year it closes {policy.yearly_drift * 100:g}% of the gap to {rule}"
    else:
        words = f"{start} pays {rule}" if policy.schedule else f"pays {rule}"
    when = f"in {policy.extra_payment_year}" if policy.extra_payment_year else "in the first year"
    return words + (f", with {money(policy.extra_payment)} more {when}" if policy.extra_payment else "")
