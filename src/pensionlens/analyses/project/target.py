"""The inverse question: what must the employer pay to reach a funded ratio by a given year?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Floats, ratio
from pensionlens.core.codes import project as codes
from pensionlens.core.frames import floats
from pensionlens.methods.funding.outlook import Outlook, funded
from pensionlens.methods.funding.target import level_contribution
from pensionlens.plans.groups import Groups


@dataclass(frozen=True)
class Target:
    funded_ratio: float
    year: int
    cap: float  # of payroll


def target_columns(
    rows: pd.DataFrame, outlook: Outlook, returns: Floats, groups: Groups, target: Target
) -> pd.DataFrame:
    """Find for each group the first year's contribution that brings every one of its plans to the target."""
    years = target.year - np.nan_to_num(floats(rows, "fiscal_year"))
    first = level_contribution(outlook, returns, years, target.funded_ratio) * outlook.pay_index[:, 0]
    amount, payroll = groups.total(first), groups.covered_total(outlook.payroll)[:, 0]
    years_left = target.year - np.nan_to_num(floats(groups.labels, "fiscal_year"))
    owed = groups.total(outlook.liability)
    at_target = funded(owed, owed)[np.arange(len(owed)), np.clip(years_left, 0, outlook.horizon).astype(int)]
    reasons = {
        "year_passed": years_left < 1,
        "past_horizon": years_left > outlook.horizon,
        "no_liability_left": np.isnan(at_target),
        "unreachable": np.isnan(amount) | (amount > target.cap * payroll),
        "needs_nothing": amount == 0,
    }
    status = np.select(list(reasons.values()), list(reasons), "reachable").astype(object)
    columns = {"target_status": status, "target_contribution": amount}
    return pd.DataFrame(columns).assign(target_to_payroll=ratio(amount, payroll))


def target_findings(statuses: "pd.Series[str]", target: Target) -> Iterator[pd.DataFrame]:
    """Warn once of each reason why the target cannot be reached. A reason's code is its status."""
    wanted = {"funded_ratio": target.funded_ratio, "year": target.year}
    for why in (codes.YEAR_PASSED, codes.PAST_HORIZON, codes.NO_LIABILITY_LEFT, codes.UNREACHABLE):
        if rows := int((statuses == why.code).sum()):
            yield findings.once(codes.TARGET_UNREACHABLE, rows=rows, status=why.code, why=why(), **wanted)
