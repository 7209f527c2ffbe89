"""Flows with no model of members: last year's figures, all growing at one rate.

This is how Munnell, Aubry and Quinby (2010) look a few years ahead. It ignores the aging of a plan.
"""

import numpy as np

from pensionlens.analyses.funding.assumptions import Policy
from pensionlens.analyses.funding.future_service import last_pay_and_contributions, payroll_growth
from pensionlens.core import findings
from pensionlens.core.codes import funding as codes
from pensionlens.core.frames import floats
from pensionlens.methods.funding.flows import YEARS, Flows
from pensionlens.plans.table import PlanTable


def extrapolate_flows(table: PlanTable, policy: Policy) -> tuple[PlanTable, Flows]:
    """Grow each plan at its payroll's rate g, with flows at mid-year, and exclude those that cannot.

    The normal cost is the balancing item: NC_1 = payments_1 - (rate - g) * liability / sqrt(1 + rate).
    """
    rows = table.rows
    rate, growth = floats(rows, "discount_rate"), payroll_growth(rows, policy)
    liability, benefits = floats(rows, "total_liability"), floats(rows, "benefit_payments")
    index = (1 + growth[:, None]) ** np.arange(1, YEARS + 1)
    cost = benefits - (rate - growth) * liability / np.sqrt(1 + rate) / (1 + growth)
    payroll, members = last_pay_and_contributions(rows, policy)
    none = np.zeros_like(index)
    flows = Flows(
        source=np.full(len(rows), "extrapolated", dtype=object),
        lead=np.full(len(rows), 0.5),
        rate=rate,
        payroll_growth=growth,
        last_payroll=payroll,
        last_member_contributions=members,
        accrued=none + np.nan,
        earned=none + np.nan,
        earned_as_reported=none + np.nan,
        current_payments=benefits[:, None] * index,
        current_normal_cost=cost[:, None] * index,
        current_pay=index,
        hires=none,
        cohort_pay=none,
        cohort_normal_cost=none,
        cohort_payments=none,
        final_liability=liability * index[:, -1],
    )
    no_benefits = findings.about(rows, codes.BENEFITS_MISSING, np.isnan(benefits))
    table = table.exclude_errors(no_benefits, findings.about(rows, codes.CANNOT_EXTRAPOLATE, cost < 0))
    return table.with_findings(findings.once(codes.EXTRAPOLATED)), flows[rows.index.isin(table.rows.index)]
