"""What each plan's model is fitted to, besides its liability."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.analyses.members.assumptions import MemberAssumptions
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Mask, first_known, ratio
from pensionlens.core.codes import members as codes
from pensionlens.core.frames import floats
from pensionlens.methods.members.calibration import estimated_annuitant_share
from pensionlens.plans.table import reported_normal_costs

_SHARES = {"annuitant_liability": (0.05, 0.99), "separated_liability": (0.0, 0.5)}
_SAME_RATE = 0.001


@dataclass(frozen=True, eq=False)
class Targets:
    """Each target is NaN where there is nothing to meet."""

    first_payment: Floats
    annuitant_share: Floats
    share_disclosed: Mask
    separated_liability: Floats
    normal_cost: Floats
    findings: pd.DataFrame


def collect_targets(rows: pd.DataFrame, assumptions: MemberAssumptions) -> Targets:
    """Collect each plan's targets. The papers fit the first payment alone, grown at one rate for all."""
    benefits, liability = floats(rows, "benefit_payments"), floats(rows, "total_liability")
    unknown = np.full(len(rows), np.nan)
    common = assumptions.as_papers or "first_year_growth" in assumptions.model_fields_set
    own = unknown if common else floats(rows, "benefit_growth")
    first = (1 + first_known(own, assumptions.first_year_growth)) * benefits
    if assumptions.as_papers or assumptions.calibration != "two_factor":
        return Targets(first, unknown, ~np.isnan(unknown), unknown, unknown, findings.combine())
    (retired, odd), (separated, strange) = (_disclosed_share(rows, column) for column in _SHARES)
    annuitants, payroll = floats(rows, "annuitants"), floats(rows, "payroll")
    estimate = estimated_annuitant_share(
        benefits / liability, ratio(annuitants, annuitants + floats(rows, "actives")), payroll / liability
    )
    # A funding valuation's normal cost is at the expected return, which a blended rate is not.
    apart = np.abs(floats(rows, "expected_return") - floats(rows, "discount_rate")) > _SAME_RATE
    cost = np.where(apart, floats(rows, "service_cost"), reported_normal_costs(rows))
    share, cost = first_known(retired, estimate), np.where(cost > 0, cost, np.nan)
    found = findings.combine([odd, strange])
    return Targets(first, share, ~np.isnan(retired), separated * liability, cost, found)


def _disclosed_share(rows: pd.DataFrame, column: str) -> tuple[Floats, pd.DataFrame]:
    low, high = _SHARES[column]
    share = floats(rows, column) / floats(rows, "total_liability")
    odd = (share < low) | (share > high)
    values = {"column": column, "amount": rows[column], "share": share, "low": low, "high": high}
    found = findings.about(rows, codes.SHARE_IMPLAUSIBLE, odd, **values)
    return np.where(odd, np.nan, share), found
