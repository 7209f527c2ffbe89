"""The variables of Munnell, Aubry and Quinby (2010), built from a plan table. Shares are fractions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, ratio
from pensionlens.core.frames import floats
from pensionlens.plans.contributions import paid_in_full
from pensionlens.quantities import derived

PUBLISHED = {
    "funded_ratio": {
        "constant": 0.9133,
        "paid_in_full": 0.0764,
        "projected_unit_credit": -0.1305,
        "board_share": 0.04,
        "investment_council": 0.0503,
        "plan_age": -0.0018,
        "large_plan": 0.0729,
        "teachers": -0.0421,
        "state_debt_to_gsp": -0.65,
    },
    "paid_in_full": {
        "projected_unit_credit": -0.371,
        "board_share": -0.397,
        "no_social_security": 0.384,
        "required_to_payroll": -0.540,
        "state_debt_to_gsp": -2.851,
    },
}
"""Each model's terms, with the estimates for 2008 in the paper's Tables 2 and 3."""

NEEDS = {
    "funded_ratio": "actuarial_assets and actuarial_liability",
    "paid_in_full": "required_share_paid, or employer_contributions and required_contribution",
    "projected_unit_credit": "cost_method",
    "plan_age": "inception_year and fiscal_year",
    "large_plan": "assets",
    "teachers": "plan_type",
    "no_social_security": "social_security",
    "required_to_payroll": "required_contribution and payroll",
}
OUTSIDE_TABLE = {
    "board_share": "workers' and retirees' share of board seats",
    "investment_council": "1 if a separate body decides on investments",
    "state_debt_to_gsp": "state debt over gross state product",
}


def build_variables(rows: pd.DataFrame, own: Sequence[str]) -> tuple[pd.DataFrame, bool]:
    """Build the paper's variables and the user's `own` columns, which replace any of the same name.

    Also tell whether the funded ratio is of smoothed assets, as in the paper.
    """
    smoothed = _positive_ratio(rows, "actuarial_assets", "actuarial_liability")
    actuarial = mostly_known(smoothed)
    assets, covered = floats(rows, "assets"), floats(rows, "social_security")
    age = floats(rows, "fiscal_year") - floats(rows, "inception_year")
    columns = {
        "funded_ratio": smoothed if actuarial else derived(rows, "funded_ratio"),
        "paid_in_full": paid_in_full(rows),
        "projected_unit_credit": _indicator(rows, "cost_method", "projected_unit_credit"),
        "plan_age": np.where((age >= 0) & (age <= 300), age, np.nan),
        "large_plan": (assets > np.quantile(assets, 2 / 3)).astype(np.float64),
        "teachers": _indicator(rows, "plan_type", "teachers"),
        "no_social_security": np.where((covered >= 0) & (covered <= 1), 1 - covered, np.nan),
        "required_to_payroll": _positive_ratio(rows, "required_contribution", "payroll"),
    }
    columns |= {name: floats(rows, name) for name in own}
    return pd.DataFrame(columns, rows.index), actuarial


def mostly_known(values: Floats) -> bool:
    """Tell whether most plans have a variable. If they do not, it is left out, rather than those plans."""
    return bool(np.isnan(values).mean() <= 0.5)


def _positive_ratio(rows: pd.DataFrame, top: str, bottom: str) -> Floats:
    known = (floats(rows, top) >= 0) & (floats(rows, bottom) > 0)
    return np.where(known, ratio(floats(rows, top), floats(rows, bottom)), np.nan)


def _indicator(rows: pd.DataFrame, column: str, choice: str) -> Floats:
    return np.where(rows[column] == "", np.nan, rows[column] == choice)
