"""What a reader needs to check any one plan: its inputs, the formulas, and the curve."""

from typing import Any

import numpy as np
import pandas as pd

from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.methods.restating import rebuild
from pensionlens.plans import table as plans
from pensionlens.plans.contributions import all_contributions
from pensionlens.quantities import quantity

_INPUTS = (
    *plans.SENSITIVITIES,
    *("expected_return", "liability_begin", "assets_begin", "service_cost", "interest_cost"),
    *("benefit_changes", "experience_changes", "assumption_changes", "benefit_payments"),
    *("member_contributions", "other_contributions", "investment_income"),
)
_USED = ("liability_minus_1_used", "liability_plus_1_used", "all_contributions")
_MARKET_FORMULAS = {
    "cashflow": "",
    "taylor": "total_liability * (1 - duration * (market_rate - discount_rate) "
    "+ convexity * (market_rate - discount_rate)^2 / 2)",
    "moodys": "total_liability * ((1 + discount_rate) / (1 + market_rate))"
    "^(100 * (liability_minus_1_used / total_liability - 1))",
}


def history_table(valuation: Valuation, by_plan: pd.DataFrame) -> pd.DataFrame:
    """Add their inputs to `restate`'s rows. `plan_id` is a number for each `plan_uid`."""
    rows, note = valuation.table.rows, valuation.timing.note
    used = dict(zip(_USED, (note.lower, note.higher, all_contributions(rows)), strict=True))
    table = by_plan.set_axis(rows.index).assign(**used, plan_id=pd.factorize(rows["plan_uid"])[0] + 1)
    released = [*by_plan.loc[:, :"interest_on_market_debt"].columns[:-1], *_INPUTS, *_USED, "plan_id"]
    return table[list(dict.fromkeys([*released, *table]))]


def steps_table(valuation: Valuation) -> tuple[pd.DataFrame, dict[str, Any]]:
    """List each computed column of the history with its formula, if any. Also give facts for the notes."""
    method, (lower, higher, _) = valuation.basis.method, _USED
    fitted = method == "cashflow" and len(valuation.timing.health.rows)
    years = valuation.basis.assumptions.service_cost_years
    cost_formula = f"service_cost * ((1 + discount_rate) / (1 + market_rate))^{years:g}"
    cost = "market_service_cost" if fitted else cost_formula
    rolled = plans.is_rolled(valuation.table.rows)
    assets = "assets_begin - assets + last_reported_assets" if rolled else "assets_begin"
    interest = f"market_rate * (accrued_market_liability - {assets})"
    formulas = {
        **dict.fromkeys(("net_liability", "funded_ratio", lower, higher), ""),
        "duration": f"({lower} - {higher}) / (2 * 0.01 * total_liability)",
        "convexity": f"({lower} + {higher} - 2 * total_liability) / (0.01^2 * total_liability)",
        "market_rate": "",
        "market_liability": _MARKET_FORMULAS[method],
        **dict.fromkeys(("accrued_market_liability", "unfunded_market_liability", "market_funded_ratio"), ""),
        **({cost: ""} if fitted else {}),
        "additional_contribution_market": f"{cost} + {interest} - all_contributions",
    }
    rows = [(name, quantity(name).heading, own or quantity(name).formula) for name, own in formulas.items()]
    facts = {"method": method, "has_fitted_plans": fitted, "cost_formula": cost_formula}
    return pd.DataFrame(rows, columns=["quantity", "label", "formula"]), facts


def curves_table(valuation: Valuation) -> pd.DataFrame:
    """List each curve that a row was valued on, at the times of the rebuilt payments."""
    used = [valuation.curves.curves[i] for i in np.unique(valuation.curves.index)]
    days = np.array([curve.day for curve in used], dtype="datetime64[s]")
    rates = np.concatenate([curve.zero_rates(rebuild.TIMES) for curve in used])
    dates, maturities = np.repeat(days, len(rebuild.TIMES)), np.tile(rebuild.TIMES, len(used))
    return pd.DataFrame({"curve_date": dates, "maturity": maturities, "zero_rate": rates})
