"""Computes the figures that a brief's text quotes."""

from typing import Any

import numpy as np
import pandas as pd

from pensionlens.analyses.brief.forecast import HORIZON, RISKS, Costs, Forecast
from pensionlens.analyses.funding.cases import Case
from pensionlens.analyses.funding.facts import payment_facts
from pensionlens.analyses.restating.valuation import Valuation, derive_market_figures
from pensionlens.core import findings
from pensionlens.core.frames import floats
from pensionlens.core.notices import Tag
from pensionlens.plans.contributions import employer_paid
from pensionlens.plans.shares import is_share
from pensionlens.plans.table import expected_returns, is_rolled, reported_normal_costs

Facts = dict[str, Any]
_ADDITIONAL = "additional_contribution_market"
_MUCH_LESS = 0.95


def debt_facts(summary: pd.DataFrame, rows: pd.DataFrame) -> Facts:
    """Describe the plans that `summary` adds up, and set their debt against revenue and households."""
    shares, health, years = is_share(rows), (rows["kind"] == "opeb").to_numpy(), rows["fiscal_year"].dropna()
    total = summary.iloc[0].to_dict()
    base = next((name for name in ("own_revenue", "total_revenue") if pd.notna(total.get(name))), "")
    return {
        "total": total,
        "estimate_date": rows["measurement_date"].max() if is_rolled(rows) else None,
        "years": sorted({years.min(), years.max()}) if len(years) else [],
        "only_plan": {"name": rows["plan"].iloc[0], "is_share": shares[0]} if len(rows) == 1 else None,
        "counts": {"own": sum(~shares & ~health), "shares": sum(shares & ~health), "health": sum(health)},
        "earned_share": total["accrued_market_liability"] / total["market_liability"],
        "revenue_base": base,
        "revenue": total.get(base, np.nan),
        "debt_to_revenue": total.get(f"unfunded_to_{base}"),
        "per_household": float(f"{total.get('unfunded_per_household', np.nan):.3g}"),
    }


def last_payment_facts(plans: pd.DataFrame, revenue: float) -> Facts | None:
    """Sum what the employer last paid, over the plans for which that is known."""
    rows = plans[~np.isnan(employer_paid(plans))]
    if rows.empty:
        return None
    paid, required = employer_paid(rows).sum(), floats(rows, "required_contribution")
    from_others = rows["other_contributions"].sum()
    return {
        "amount": paid,
        "known_plans": len(rows) if len(rows) < len(plans) else None,
        "to_revenue": paid / revenue,
        "from_others": from_others if from_others > 0.01 * paid else None,
        "to_required": paid / required.sum() if (required > 0).all() else None,
    }


def shortfall_facts(valuation: Valuation) -> Facts:
    """Find what would stop the debt growing, or its interest alone where a plan's flows are not known.

    A funding valuation's normal cost stands in for a missing service cost, as in a projection.
    """
    rows, plans, columns = valuation.table.rows, valuation.valued, (_ADDITIONAL, f"{_ADDITIONAL}_fitted")
    if (stands_in := rows["service_cost"].isna() & rows["normal_cost"].notna()).any():
        filled = rows.assign(service_cost=reported_normal_costs(rows))
        liability, rate = floats(plans, "market_liability"), floats(plans, "market_rate")
        figures = derive_market_figures(filled, valuation.basis, liability, rate)
        plans = plans.assign(**{name: plans[name].mask(stands_in, figures[name]) for name in columns})
    known, unknown = plans[plans[_ADDITIONAL].notna()], plans[plans[_ADDITIONAL].isna()]
    amount, fitted = (known[name].sum() for name in columns)
    return {
        "plans": known["plan"].tolist(),
        "amount": amount,
        "fitted": fitted if fitted > 1.05 * amount else None,
        "reported": known["additional_contribution_expected"].sum(skipna=False),
        "other_plans": unknown["plan"].tolist(),
        "interest": unknown["interest_on_market_debt"].sum(),
    }


def forecast_facts(forecast: Forecast, baseline: Costs, table: pd.DataFrame) -> Facts:
    """Pick out the baseline's costs from its rows of the table `bill`, and say what they rest on."""
    years, health_paid = table.to_dict("records"), np.nansum(employer_paid(forecast.health))
    return {
        "horizon": HORIZON,
        "first": years[0],
        "tenth": years[9],
        "peak": years[int(baseline.total.argmax())],
        "peak_to_revenue": table["bill_to_revenue"].max(),
        "pensions": forecast.base and _pension_facts(forecast.base, baseline, forecast.annual_return),
        "runs_out": [{"plan": plan, "year": years[n]["projection_year"]} for plan, n in baseline.runs_out],
        "health_prefunded": forecast.prefunding.tolist(),
        "health_guessed": forecast.health["benefit_payments"].isna().any(),
        "health_paid_more": health_paid if baseline.health[0] < _MUCH_LESS * health_paid else None,
    }


def _pension_facts(base: Case, baseline: Costs, annual_return: float | None) -> Facts:
    rows, own = base.table.rows, annual_return is None
    paid, usual = np.nansum(employer_paid(rows)), np.nansum(base.usual_contribution)
    rates = expected_returns(rows)
    # The chance is weighted by size, or one small plan's failure would stand for them all.
    weighted, any_plan, at_current_rate = (baseline.risks[name] for name in RISKS)
    return {
        "count": len(rows),
        "left_out": base.table.left_out["plan"].tolist(),
        "policy": payment_facts(base.policy),
        "payment_unknown": rows["plan"][np.isnan(employer_paid(rows))].tolist(),
        "one_off": paid - usual if usual < _MUCH_LESS * paid else None,
        "paid_more": paid if baseline.pensions[0] < _MUCH_LESS * paid <= usual else None,
        "chance": weighted,
        "chance_at_current_rate": at_current_rate,
        "chance_of_any": any_plan if any_plan > weighted + 0.05 else None,
        "earns": np.average(rates, weights=base.outlook.liability[:, 0]) if own else annual_return,
        "returns_differ": own and np.ptp(rates) > 0,
        "return_unknown": own and rows["expected_return"].isna().any(),
    }


def estimate_facts(plans: pd.DataFrame, found: pd.DataFrame) -> list[Facts]:
    """Give the bases of each of the restated `plans`, and the codes of the findings under its label."""
    bases = plans[["size_basis", "sensitivity_basis"]].iterrows()
    return [dict(plan, codes=set(found["code"][found.index == label])) for label, plan in bases]


def warning_facts(found: pd.DataFrame) -> Facts:
    """Sum up the warnings about the inputs. They come with the answer, since no range allows for them."""
    found = findings.tagged(found[found["severity"] != "note"], Tag.INPUT_DOUBT)
    return {
        "plans": found[found["plan"] != ""].drop_duplicates(["plan_uid", "plan"])["plan"].tolist(),
        "health_not_counted": (found["code"] == "opeb_not_counted").any(),
        "plans_missing": len(findings.tagged(found, Tag.PLANS_MISSING)) > 0,
    }
