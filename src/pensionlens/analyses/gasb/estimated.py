"""Each row of a plan table as a fund for the depletion test."""

import numpy as np
import pandas as pd

from pensionlens.analyses.funding.assumptions import USUAL_PERIOD, Policy
from pensionlens.analyses.funding.future_service import rate_index
from pensionlens.analyses.funding.paying import usual_contribution
from pensionlens.core.arrays import Floats, first_known
from pensionlens.core.frames import floats
from pensionlens.methods.funding.flows import Flows
from pensionlens.methods.gasb.depletion import Fund
from pensionlens.methods.gasb.estimated import Estimated, estimated_flows
from pensionlens.plans.contributions import employer_paid


def estimated(rows: pd.DataFrame, flows: Flows, policy: Policy) -> Estimated:
    expenses, members = np.nan_to_num([floats(rows, "admin_expenses"), floats(rows, "member_contributions")])
    rates, assets = (floats(rows, "expected_return"), floats(rows, "muni_rate")), floats(rows, "assets")
    return estimated_flows(flows, rate_index(rows, flows, policy), rates, assets, expenses, members)


def _amortization_periods(rows: pd.DataFrame, policy: Policy) -> Floats:
    own = floats(rows, "amortization_years")
    plausible = np.where((own >= 1) & (own <= 100), own, USUAL_PERIOD)
    return first_known(policy.amortization_years or np.nan, plausible)


def recurring_contribution(rows: pd.DataFrame, plans: Estimated, policy: Policy) -> Floats:
    """Return last year's contribution, less any one-off."""
    required = plans.required(_amortization_periods(rows, policy)).contributions[:, 0]
    return usual_contribution(rows, np.maximum(required - plans.others[:, 0], 0))


def estimated_funds(rows: pd.DataFrame, plans: Estimated, policy: Policy) -> dict[str, Fund]:
    """Build the funds for each choice of `--contributions`, which are NaN where last year's are unknown."""
    years, usual = _amortization_periods(rows, policy), recurring_contribution(rows, plans, policy)
    return {
        "drift": plans.drifting(usual, years, policy.yearly_drift),
        "current": plans.current(employer_paid(rows)),
        "required": plans.required(years),
        "normal_cost": plans.paid_in(plans.cost),
        "none": plans.fund,
    }
