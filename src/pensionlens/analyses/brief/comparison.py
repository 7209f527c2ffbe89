"""Compares each scenario with the baseline: its measures, and what it really does."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pensionlens.analyses.brief.facts import Facts, forecast_facts
from pensionlens.analyses.brief.forecast import TRUST_RETURN, YEARS, Costs, Forecast
from pensionlens.analyses.brief.scenarios import Scenario
from pensionlens.core.arrays import Floats
from pensionlens.core.frames import whole
from pensionlens.core.result import Analysis, Tables

COST_MEASURES = ["next_year_bill", "peak_bill", "peak_year", "total_bill"]
MEASURES = [*COST_MEASURES, "funded_ratio", "exhausted_liability_share", "unfunded_market_liability"]
_EARLY_YEARS = 5


def compare_scenarios(
    forecast: Forecast | None, scenarios: Sequence[Scenario], total: Facts, revenue: Floats
) -> Analysis:
    """Make the tables `scenarios` and `bill`. Without a forecast, only the baseline's debt is known."""
    year: int = total["fiscal_year"] if pd.notna(total["fiscal_year"]) else 0
    tables, measures = {}, [{"unfunded_market_liability": total["unfunded_market_liability"]}]
    facts: Facts = {"ahead": None}
    verdicts = [{"outcome": "not_projected"} for _ in scenarios[1:]]
    if forecast:
        costs = [forecast.project(scenario, is_baseline=not i) for i, scenario in enumerate(scenarios)]
        years = [_tabulate_years(each, year, revenue) for each in costs]
        tables["bill"] = pd.concat(years, ignore_index=True)
        measures = [_measure_costs(each, forecast.factors, year) for each in costs]
        verdicts = [_list_changes(each) | _judge_scenario(each, costs[0], forecast) for each in costs[1:]]
        facts = {"ahead": forecast_facts(forecast, costs[0], years[0]), "risks": costs[0].risks}
    table = pd.DataFrame({"scenario": [each.name for each in scenarios]}).join(pd.DataFrame(measures))
    table = table.reindex(columns=["scenario", *MEASURES, "exhaustion_probability", "assets_left"])
    facts["verdicts"] = [{"outcome": "baseline" if forecast else "debt_only"}, *verdicts]
    return Analysis(Tables(scenarios=table.astype({"peak_year": "Int64"}), **tables), facts)


def _measure_costs(costs: Costs, factors: Floats, year: int) -> Facts:
    """Totals are discounted by the market's `factors`."""
    return {
        "next_year_bill": costs.total[0],
        "peak_bill": costs.total.max(),
        "peak_year": year + 1 + costs.total.argmax(),
        "total_bill": costs.total @ factors,
        "funded_ratio": costs.funded_ratio[-1],
        "unfunded_market_liability": costs.market_debt,
        "assets_left": costs.assets_left * factors[-1],
        **costs.risks,
    }


def _tabulate_years(costs: Costs, year: int, revenue: Floats) -> pd.DataFrame:
    return pd.DataFrame({"scenario": costs.scenario.name, "year": YEARS}).assign(
        projection_year=whole(year + YEARS.astype(np.float64)),
        pension_bill=costs.pensions,
        health_bill=costs.health,
        debt_service=costs.debt_service,
        bill=costs.total,
        bill_p05=costs.low + costs.health + costs.debt_service,
        bill_p95=costs.high + costs.health + costs.debt_service,
        bill_to_revenue=costs.total / revenue,
        funded_ratio=costs.funded_ratio,
    )


def _list_changes(costs: Costs) -> Facts:
    scenario, effect, own = costs.scenario, costs.effect, dict(costs.scenario.what_if)
    keys = pd.json_normalize(scenario.funding | scenario.members).to_dict("records")
    return own | {
        "percent": {key: 100 * rate for key, rate in own.items() if isinstance(rate, float)},
        "first_percents": [100 * rate for rate in own["first_returns"]],
        "extra": effect.extra if effect else 0.0,
        "proceeds": effect.proceeds if effect else 0.0,
        "bond_rate": costs.bond_rate,
        "trust_return": TRUST_RETURN,
        "other_keys": keys[0] if keys else {},
    }


def _judge_scenario(costs: Costs, baseline: Costs, forecast: Forecast) -> Facts:
    """Only a change of benefits changes what the promise costs. The rest moves that cost, or its risk."""
    scenario, what_if, effect = costs.scenario, costs.scenario.what_if, costs.effect
    more, debt = (costs.total - baseline.total) * forecast.factors, costs.market_debt - baseline.market_debt
    left = (costs.assets_left - baseline.assets_left) * forecast.factors[-1]
    early, late = more[:_EARLY_YEARS].sum(), more[_EARLY_YEARS:].sum()
    applied, proceeds = (effect.applied, effect.proceeds) if effect else (False, 0.0)
    members = forecast.projecting.model.base.assumptions
    if np.abs(more).sum() + abs(left) + abs(debt) < 1e-9 * forecast.valuation.valued["total_liability"].sum():
        outcome = "no_change"
    elif scenario.members and applied:
        outcome, debt = "changes_benefits", debt if abs(debt) >= 0.5 else 0.0
    elif proceeds:
        outcome, debt = "adds_risk", debt if abs(debt) >= 1e-6 * proceeds else 0.0
    elif not applied and not costs.starts_prefunding:
        outcome = "is_a_risk"
    else:
        outcome = "pays_later" if early < 0 else "pays_more" if late > 0 else "pays_sooner"
    keys = {*what_if.model_fields_set, *scenario.funding, *scenario.members}
    factor_assumed = "new_tier" in scenario.members and "benefit_factor" not in members.model_fields_set
    return {
        "outcome": outcome,
        **{"total": more.sum(), "early": early, "late": late, "early_years": _EARLY_YEARS, "debt": debt},
        "assets_left": left if abs(left) > 0.1 * np.abs(more).sum() else 0.0,
        "assumed_percent": 100 * members.benefit_factor if factor_assumed else None,
        "exempt": effect.exempt if effect else {},
        "no_health_plan": bool(what_if.prefund_health) and not costs.starts_prefunding,
        "no_debt": bool(what_if.bond and effect) and not proceeds,
        "no_pension_plan": bool(keys - {"name", "prefund_health"}) and not effect,
    }
