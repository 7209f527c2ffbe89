"""A typical plan's yearly cost for one that gives none, such as an employer's share."""

import numpy as np

from pensionlens.core import findings
from pensionlens.core.arrays import first_known
from pensionlens.core.codes import funding as codes
from pensionlens.core.frames import floats
from pensionlens.methods.markets.rolling import USUAL_FLOWS
from pensionlens.plans.table import PlanTable, reported_normal_costs

_OF_PAYROLL, _PAID_BY_MEMBERS = 0.14, 0.47  # medians of state plans, fiscal 2014 to 2023


def with_typical_costs(table: PlanTable) -> PlanTable:
    """Fill in a normal cost where there is none, and no counts from which the member model could find it."""
    rows = table.rows
    bare = np.isnan(reported_normal_costs(rows))
    bare &= rows[["actives", "annuitants", "benefit_payments"]].isna().any(axis=1).to_numpy()
    by_size = USUAL_FLOWS[0] * floats(rows, "total_liability")
    cost = np.where(bare, first_known(_OF_PAYROLL * floats(rows, "payroll"), by_size), np.nan)
    members = first_known(floats(rows, "member_contributions"), _PAID_BY_MEMBERS * cost)
    found = findings.about(rows, codes.TYPICAL_COST, bare, cost=cost, members=members)
    filled = first_known(floats(rows, "service_cost"), cost)
    return table.assign(service_cost=filled, member_contributions=members).with_findings(found)
