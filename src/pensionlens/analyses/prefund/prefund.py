"""The result of `prefund`: the cost of each funding speed, and the cheapest, case by case."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from pensionlens.analyses.prefund.cases import NEAR, Case, Solver, solve
from pensionlens.core import findings
from pensionlens.core.codes import prefund as codes
from pensionlens.core.errors import listed
from pensionlens.core.notices import Notice
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.core.units import Unit
from pensionlens.methods.health.parameters import SWEPT, PrefundAssumptions
from pensionlens.methods.members.mortality import Mortality

_SUMMARY = "binding_cost paygo_cost best_years best_cost best_std_error saving_vs_paygo saving_vs_binding"
_COSTS = "years cost std_error benefit_cost premium_cost wage_premium contribution_share loss_probability"
TABLES = {
    "summary": Layout(
        "Cost today of one employee's retiree health promise",
        [*_SUMMARY.split(), "cheapest"],
        {"paygo_cost": Unit.DOLLARS},
        blanks={"best_years": "any"},
    ),
    "costs": Layout(
        "Cost by the years taken to fund the promise",
        [*_COSTS.split(), "default_at_once"],
        {"std_error": Unit.DOLLARS, "contribution_share": Unit.RATE},
    ),
    "budget": Layout("The budget's growth and risk, from its history", units={"volatility": Unit.RATE}),
}


def compare_funding_speeds(
    sweep: Sequence[PrefundAssumptions], mortality: Mortality, solver: Solver
) -> Analysis:
    simulated = any([solver.simulates(given) for given in sweep])  # noqa: C419 (checks every case first)
    varied = [name for name in SWEPT if len({getattr(given, name) for given in sweep}) > 1]
    summaries, costs = [], []
    noticed: dict[Notice, tuple[Callable[..., Notice], list[str]]] = {}
    for given in sweep:
        case = solve(given, mortality, solver)
        label = ", ".join(f"{name} {getattr(given, name):g}" for name in varied)
        summaries.append(_summary_row(case))
        costs.append(_cost_rows(case))
        for make in _check_case(case):
            noticed.setdefault(make(cases=""), (make, []))[1].append(f"({label})")
    found = [
        findings.of_notice(make(cases=listed(labels, 20) if len(labels) < len(sweep) else ""))
        for make, labels in noticed.values()
    ]
    summary = pd.DataFrame(summaries).astype({"best_years": "Int64"})
    all_costs = pd.concat(costs, ignore_index=True)
    tables = Tables(summary=summary, costs=all_costs, findings=findings.combine(found))
    options = sweep[0].model_dump() | {name: list(summary[name].unique().tolist()) for name in varied}
    options["solver"] = "/".join(summary["solver"].unique())
    if simulated:
        options |= {"paths": solver.paths, "seed": solver.seed}
    facts = {
        "cases": len(sweep),
        "case": summaries[0],
        "wins": summary["best_years"][summary["cheapest"] == "prefunding"].dropna().tolist(),
        "near": NEAR,
        "solver": solver,
        "simulated": simulated,
        "std_error": summary["best_std_error"].max(),
    }
    layouts = {}
    for name in ("summary", "costs"):
        shown = [column for column in TABLES[name].headline if simulated or not column.endswith("std_error")]
        layouts[name] = replace(TABLES[name], headline=varied + shown)
    return Analysis(tables, facts, options, layouts)


def _summary_row(case: Case) -> dict[str, object]:
    totals, costs, best = case.costs.total, case.costs, case.best
    return {
        **{name: getattr(case.given, name) for name in SWEPT},
        "binding_cost": case.binding_cost,
        "paygo_cost": totals[-1],
        "best_years": None if case.is_flat else best + 1,
        "best_cost": totals[best],
        "saving_vs_paygo": totals[-1] - totals[best],
        "saving_vs_binding": case.binding_cost - totals[best],
        "near_best_from": case.near_best[0],
        "near_best_to": case.near_best[1],
        "cheapest": case.cheapest,
        "paygo_wage_premium": costs.wage_premium[-1],
        "best_wage_premium": costs.wage_premium[best],
        "paygo_std_error": costs.std_error[-1],
        "best_std_error": costs.std_error[best],
        "solver": "simulation" if case.simulated else "exact",
    }


def _cost_rows(case: Case) -> pd.DataFrame:
    costs = case.costs
    by_policy = {
        "cost": costs.total,
        "std_error": costs.std_error,
        "benefit_cost": costs.benefit_cost,
        "premium_cost": costs.premium_cost,
        "wage_premium": costs.wage_premium,
        "contribution_share": case.policies.contribution_share,
        "loss_probability": costs.loss_probability,
        "default_at_once": case.policies.distances <= 0,
    }
    labels = {name: getattr(case.given, name) for name in SWEPT} | {"years": np.arange(1, len(costs.total))}
    return pd.DataFrame(labels | {name: values[:-1] for name, values in by_policy.items()})


def _check_case(case: Case) -> Iterator[Callable[..., Notice]]:
    """Yield the case's findings, each still to be told which `cases` it holds for."""
    given, years = case.given, case.best + 1
    if case.policies.distances[-1] <= 0:
        yield partial(codes.DEFAULT_AT_ONCE, trigger=given.trigger, ratio=given.revenue_to_spending)
        return
    if at_once := int((case.policies.distances[:-1] <= 0).sum()):
        is_best = years <= at_once and not case.is_flat
        yield partial(codes.BEST_FORCES_DEFAULT if is_best else codes.FUNDING_FORCES_DEFAULT, years=at_once)
    if case.is_flat:
        yield codes.NO_BEST_SPEED
    elif years in (1, given.max_years):
        yield partial(codes.BEST_AT_EDGE, years=years, longest=years == given.max_years)
