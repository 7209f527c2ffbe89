"""What happened to each plan after the starting year, and what naive rules would have said."""

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, first_known, ratio
from pensionlens.core.frames import floats
from pensionlens.methods.funding.assets import implied_return, roll_forward
from pensionlens.plans.contributions import all_contributions, employer_paid
from pensionlens.plans.history import benefit_trend, years_before

_PLAUSIBLE = (-0.6, 0.6)  # outside this, a year's return is a merger or a typo


def later_figures(rows: pd.DataFrame, span: int) -> dict[str, Floats]:
    """Look up each row's figures in its own year and the `span` years after it, with NaN for gaps."""
    assets, income = floats(rows, "assets"), floats(rows, "investment_income")
    opening = first_known(years_before(rows, assets, (1,))[0], floats(rows, "assets_begin"))
    returns, flow = implied_return(opening, assets, income), assets - opening - income
    figures = {
        "benefit_payments": floats(rows, "benefit_payments"),
        "employer_contributions": employer_paid(rows),
        "assets": assets,
        "funded_ratio": assets / floats(rows, "total_liability"),
        "return": np.where((returns > _PLAUSIBLE[0]) & (returns < _PLAUSIBLE[1]), returns, np.nan),
        "flow": first_known(flow, all_contributions(rows) - floats(rows, "benefit_payments")),
        "trend": benefit_trend(rows),
    }
    later = tuple(range(0, -span - 1, -1))
    return {name: years_before(rows, values, later).T for name, values in figures.items()}


def naive_rules(record: dict[str, Floats]) -> dict[str, dict[str, Floats]]:
    """Forecast each quantity by each naive rule, from the starting year's figures and later returns."""
    start = {name: values[:, :1] for name, values in record.items()}
    years = np.arange(1, record["assets"].shape[1])

    def grown(name: str, *rates: float) -> dict[str, Floats]:
        return {f"grows {r:.0%}" if r else "stays level": start[name] * (1 + r) ** years for r in rates}

    trend = first_known(start["trend"], 0.05)
    opening, returns = start["assets"][:, 0], record["return"][:, 1:]
    flows = grown("flow", 0, 0.05).items()
    assets = {f"net flow {name}": roll_forward(opening, flow, returns, 0.5).balances for name, flow in flows}
    assets = {name: balances[:, 1:] for name, balances in assets.items()}
    liability = ratio(start["assets"], start["funded_ratio"]) * 1.05**years
    by_trend = {"three-year trend": start["benefit_payments"] * (1 + trend) ** years}
    return {
        "benefit_payments": grown("benefit_payments", 0.05) | by_trend,
        "employer_contributions": grown("employer_contributions", 0.03, 0.05),
        "assets": assets,
        "funded_ratio": {f"{name}, liability grows 5%": each / liability for name, each in assets.items()},
    }
