"""One year's plans: each one's traits, their statistics, and how they are spread.

After Tables 1 and 3 of Novy-Marx and Rauh (2010), and Table 1 and Figures 7, 8 and 14 of Munnell, Aubry and
Quinby (2010).
"""

import numpy as np
import pandas as pd

from pensionlens.analyses.describe.trends import ratio_terms
from pensionlens.core.arrays import ratio
from pensionlens.core.frames import floats
from pensionlens.plans.contributions import paid_in_full, share_paid
from pensionlens.plans.table import CHOICES, COUNTS
from pensionlens.quantities import quantity
from pensionlens.quantities.plan import IDS
from pensionlens.quantities.quantity import Combine

_RATIOS = ("funded_ratio", "actuarial_funded_ratio", "required_to_payroll", "assets_to_benefits")
_SHARES = {  # each band, and where it ends
    "under 40%": 0.4,
    "40% to under 60%": 0.6,
    "60% to under 80%": 0.8,
    "80% to under 100%": 1.0,
    "100% or more": np.inf,
}
_WHOLE_YEARS = {"5 or less": 5.5, "6 to 10": 10.5, "11 to 15": 15.5, "16 to 20": 20.5, "21 or more": np.inf}
_BANDS = dict.fromkeys(("funded_ratio", "actuarial_funded_ratio", "required_share_paid"), _SHARES)
_BANDS["assets_to_benefits"] = _WHOLE_YEARS
_LABELS = ["plan", "fiscal_year", "state", "sponsor", "cost_method", *IDS]


def plan_traits(rows: pd.DataFrame) -> pd.DataFrame:
    """Make a row for each plan, the largest liability first. `members` needs all three counts."""
    members, both = rows[list(COUNTS)].sum(axis=1, skipna=False).to_numpy(), ratio_terms(rows)
    table = rows[[*_LABELS, "total_liability", "assets", "discount_rate", *COUNTS]].assign(
        members=members,
        active_share=ratio(floats(rows, "actives"), members),
        **{name: ratio(*both[name]) for name in _RATIOS},
        # As in the trends, nobody counts as paying over 100%.
        required_share_paid=np.where(paid_in_full(rows) == 1, 1.0, share_paid(rows)),
    )
    return table.sort_values("total_liability", ascending=False, kind="stable", ignore_index=True)


def trait_statistics(plans: pd.DataFrame) -> pd.DataFrame:
    """Make a row for each trait. Every plan that has it counts once, whatever its size."""
    figures = plans.drop(columns=_LABELS)
    each = list(map(quantity, figures.columns))
    capped = {"required_share_paid": ", up to 100%"}
    columns = {
        "quantity": figures.columns,
        "label": [one.heading + capped.get(one.name, "") for one in each],
        "plans": figures.count(),
        "total": figures.sum(min_count=1).where(np.array([one.combine is Combine.SUM for one in each])),
        "mean": figures.mean(),
        "median": figures.median(),
        "std_dev": figures.std(),
        "minimum": figures.min(),
        "maximum": figures.max(),
        "unit": [str(one.unit) for one in each],
    }
    return pd.DataFrame(columns).reset_index(drop=True)


def trait_distribution(plans: pd.DataFrame) -> pd.DataFrame:
    """Make a row for each band of each trait. Shares are of the plans that have the trait."""
    banded = {
        name: pd.cut(plans[name], [-np.inf, *ends.values()], right=False, labels=list(ends))
        for name, ends in _BANDS.items()
    }
    known = plans["cost_method"].where(plans["cost_method"] != "")
    banded["cost_method"] = known.astype(pd.CategoricalDtype(list(CHOICES["cost_method"])))
    parts = []
    for name, bands in banded.items():
        sums = plans["total_liability"].groupby(bands, observed=False).agg(["size", "sum"])
        shares = sums / sums.sum().replace(0, np.nan)
        columns = {"plans": sums["size"], "share": shares["size"], "liability_share": shares["sum"]}
        parts.append(pd.DataFrame({"quantity": name, "band": sums.index.astype(str), **columns}))
    return pd.concat(parts, ignore_index=True).dropna(subset="share", ignore_index=True)
