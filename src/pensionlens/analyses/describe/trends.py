"""What plans have reported, year by year: the first figures of Munnell, Aubry and Quinby (2010)."""

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats
from pensionlens.core.frames import floats
from pensionlens.core.result import Layout
from pensionlens.plans.contributions import paid_in_full, share_paid
from pensionlens.plans.groups import Groups
from pensionlens.plans.table import PlanTable

_ACTUARIAL = (0.2, 5.0)  # the range of the funding liability over the reported one
TRENDS_LAYOUT = Layout(
    "As reported, by fiscal year; ratios of sums",
    (
        *("fiscal_year", "plans", "liability", "funded_ratio", "actuarial_funded_ratio"),
        *("required_to_payroll", "required_share_paid", "paid_in_full", "assets_to_benefits"),
        "assets_per_active",
    ),
)


def ratio_terms(rows: pd.DataFrame) -> dict[str, tuple[Floats, Floats]]:
    """Give the numerator and denominator of each ratio, for each plan."""
    liability, required = floats(rows, "total_liability"), floats(rows, "required_contribution")
    accrued = floats(rows, "actuarial_liability")
    implausible = (accrued < _ACTUARIAL[0] * liability) | (accrued > _ACTUARIAL[1] * liability)
    return {
        "funded_ratio": (floats(rows, "assets"), liability),
        "actuarial_funded_ratio": (floats(rows, "actuarial_assets"), np.where(implausible, np.nan, accrued)),
        "required_to_payroll": (required, floats(rows, "payroll")),
        # A bond issue can be many times the requirement, and would hide what the other plans fell short by.
        "required_share_paid": (np.clip(share_paid(rows), 0, 1) * required, required),
        "paid_in_full": (paid_in_full(rows), np.ones(len(rows))),
        "assets_to_benefits": (floats(rows, "assets"), floats(rows, "benefit_payments")),
    }


def trends(rows: pd.DataFrame) -> pd.DataFrame:
    """Make a row for each fiscal year. Each ratio is one of sums, over the plans that give both terms."""
    years, each = Groups.of(PlanTable.of(rows), "total"), ratio_terms(rows)
    table = years.labels[["fiscal_year", "plans"]].assign(liability=years.known_total(years.liability))
    counts = {f"{n}_plans": years.known_total(np.isfinite(sum(both)).astype(int)) for n, both in each.items()}
    del counts["funded_ratio_plans"]
    ratios = {name: years.ratio(*both) for name, both in each.items()}
    per_active = years.ratio(floats(rows, "assets"), floats(rows, "actives"))
    return table.assign(**ratios, **counts, assets_per_active=per_active)
