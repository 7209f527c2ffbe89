"""One plan's restatement, step by step in its own numbers, to be redone on a calculator."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pensionlens.analyses.restating import restate
from pensionlens.analyses.restating.assumptions import DEFAULT_ABO_RATIO
from pensionlens.analyses.restating.deficits import opening_assets
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.analyses.rolling.forward import Rolled
from pensionlens.core.findings import IDS, place_in
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.core.units import DOLLARS, MONEY, NUMBER, SHARE, YEARS, Unit
from pensionlens.methods.curves.rates import discount_factors
from pensionlens.methods.restating import ranges, sensitivity
from pensionlens.methods.restating.market_value import moodys_term
from pensionlens.plans.citations import cite_origins
from pensionlens.plans.contributions import all_contributions
from pensionlens.plans.table import CONTRIBUTIONS, expected_returns, is_rolled
from pensionlens.quantities import quantity
from pensionlens.quantities.restated import ADDITIONAL, BURDEN

Plan = Mapping[Hashable, Any]
TABLES = {
    "steps": Layout(headline=("label", "value", "working"), unit_column="unit", blocks=True),
    "payments": Layout(
        "Rebuilt payments and their values",
        ("year", "time", "payment", "stated_value", "zero_rate", "discount_factor", "market_value"),
        units=dict.fromkeys(("payment", "stated_value", "market_value"), DOLLARS),
    ),
    "plans": restate.TABLES["plans"],
}
_FIRST_USED = {  # The input columns that a step is the first to use, unless it is one itself.
    "total_liability_minus_1": ("net_liability_minus_1",),
    "total_liability_plus_1": ("net_liability_plus_1",),
    "market_rate": ("measurement_date",),
    ADDITIONAL[0]: ("service_cost", "interest_cost", "assets_begin", *CONTRIBUTIONS),
    ADDITIONAL[1]: ("investment_income",),
    "unfunded_to_tax_revenue": ("tax_revenue",),
}
_AS_LAST_REPORTED = {
    "total_liability": "last_reported_liability",
    "assets": "last_reported_assets",
    **dict.fromkeys(("net_liability", "funded_ratio", "measurement_date"), ""),
}
_SPANS = ((1, 10), (11, 20), (21, 30), (31, 50), (51, 100))


class Step(NamedTuple):
    quantity: str
    label: str
    value: float
    unit: Unit
    figures: Mapping[str, Any] = {}  # What its working quotes, beyond the plan's own figures.


def explain_plan(
    valuation: Valuation,
    restated: Analysis,
    modeled_ratio: float,
    evidence: pd.DataFrame | None,
    origins: pd.DataFrame,
    rolled: Rolled | None,
) -> Analysis:
    """List the steps of a valuation of one row. `narrative.explain` adds the working of each.

    The member model's ABO ratio may be NaN. `evidence` says where the row's figures are printed.
    """
    plan = _gather_figures(valuation, restated.tables["plans"])
    payments = _tabulate_payments(valuation, plan["entry_age"])
    steps = [
        *(_rolling_steps(rolled, plan) if rolled else ()),
        *_columns(plan, "total_liability", "discount_rate", "assets", "net_liability", "funded_ratio"),
        *_timing_steps(plan),
        *_market_steps(valuation, plan, payments),
        *_debt_steps(plan, modeled_ratio),
        *_deficit_steps(plan),
        *_columns(plan, *(each.name for each in BURDEN[:3] if pd.notna(plan.get(each.name)))),
    ]
    table, ids = pd.DataFrame(steps).drop(columns="figures"), {name: plan[name] for name in IDS}
    table.insert(0, "step", np.arange(1, len(steps) + 1))
    when: str = "" if pd.isna(plan["fiscal_year"]) else f", fiscal {plan['fiscal_year']}"
    if plan["rolled"]:
        when = f", estimated for {plan['measurement_date']:%Y-%m-%d}"
        table["label"] = table["quantity"].map(restate.ESTIMATE_HEADINGS).fillna(table["label"])
    if evidence is not None and rolled:  # The printed figures are those of the last report.
        evidence = evidence.assign(column=evidence["column"].replace(_AS_LAST_REPORTED))
    cells = [] if evidence is None else evidence.to_dict("records")
    printed = [[c for c in cells if c["column"] in _FIRST_USED.get(n, (n,))] for n in table["quantity"]]
    listed, paid = table.astype({"unit": str}).assign(**ids), payments.assign(**ids)
    tables = Tables(steps=listed, payments=paid, plans=restated.tables["plans"], findings=restated.findings)
    facts = {**restated.facts, "plan": plan, "steps": steps, "printed": printed}
    source = cite_origins(origins) if origins["file"].nunique() > 1 else place_in(plan["file"], plan["row"])
    layout = replace(TABLES["steps"], title=f"{plan['plan']}{when} ({source})")
    return Analysis(tables, facts, restated.options, {**restated.layouts, "steps": layout})


def _gather_figures(valuation: Valuation, plans: pd.DataFrame) -> Plan:
    """Return the plan's inputs and results, with the intermediate figures that several workings quote."""
    rows, timing, basis = valuation.table.rows, valuation.timing, valuation.basis
    plan = rows.iloc[0].to_dict() | plans.iloc[0].to_dict()
    entry_age = bool(len(timing.health.rows))
    return plan | {
        "basis": basis,
        "rolled": is_rolled(rows),
        "entry_age": entry_age,
        "cost_from_fit": entry_age and basis.method == "cashflow" and plan["service_cost"] > 0,
        "lower": timing.note.lower[0],
        "higher": timing.note.higher[0],
        "term": timing.term[0],
        "one_plus_rate": 1 + plan["discount_rate"],
        "one_plus_market_rate": 1 + plan["market_rate"],
        "rate_change": plan["market_rate"] - plan["discount_rate"],
        "contributions": all_contributions(rows)[0],
        "expected_return": expected_returns(rows)[0],
        "opening_assets": opening_assets(rows)[0],
        "margin_constant": timing.margin_constant[0],
    }


def _tabulate_payments(valuation: Valuation, entry_age: bool) -> pd.DataFrame:
    stream, curve = valuation.payments(), valuation.curves.curves[valuation.curves.index[0]]
    amounts, times, rate = stream.amounts[0], stream.times, valuation.timing.note.rate
    stated = valuation.timing.health.plans.outline().earned(rate)[0] if entry_age else amounts
    return pd.DataFrame({"year": np.arange(1, len(times) + 1), "time": times, "payment": amounts}).assign(
        stated_value=stated * discount_factors(rate[0], times),
        zero_rate=curve.zero_rates(times),
        discount_factor=curve.discount_factors(times),
        market_value=amounts * curve.discount_factors(times),
    )


def _columns(plan: Plan, *names: str, **figures: Any) -> Iterator[Step]:
    """Make a step of each of these declared columns, with the terms of its formula if it has one."""
    for declared in map(quantity, names):
        terms = [plan.get(term, term) for term in declared.formula.split()]
        unit = DOLLARS if declared.unit is MONEY else declared.unit
        yield Step(declared.name, declared.heading, plan[declared.name], unit, {"formula": terms, **figures})


def _rolling_steps(rolled: Rolled, plan: Plan) -> Iterator[Step]:
    used, as_of = rolled.workings.iloc[0], rolled.as_of
    for name in ("liability", "assets"):
        yield Step(f"last_reported_{name}", f"Last reported {name}", plan[f"last_reported_{name}"], DOLLARS)
    yield Step("net_accruals", "Service cost less benefits, a year", used["accruing"], DOLLARS)
    yield Step("net_cash_flow", "Contributions less benefits and expenses, a year", used["paid_in"], DOLLARS)
    label = f"Estimated return up to {as_of.day}"
    yield Step("fund_return", label, used["fund_return"], SHARE, as_of.summarize(rolled.table.rows))


def _timing_steps(plan: Plan) -> Iterator[Step]:
    if plan["sensitivity_basis"] != "disclosed" and not plan["entry_age"]:
        ratio = plan["benefit_payments"] / plan["total_liability"]
        believable = sensitivity.believable(np.array(ratio))
        used = np.clip(ratio, *sensitivity.BENEFIT_RATIOS) if believable else None
        fit = {"intercept": sensitivity.TERM_INTERCEPT, "slope": sensitivity.TERM_SLOPE}
        figures = {"ratio": ratio, "used": used, **fit}
        yield Step("mean_term", "Mean term of the payments", plan["term"], YEARS, figures)
    is_borrowed = plan["sensitivity_basis"] == "borrowed"
    spread = plan["borrowed_spread"] if is_borrowed else sensitivity.TYPICAL_SPREAD
    for side, way, change in (("minus_1", "lower", -0.01), ("plus_1", "higher", 0.01)):
        name, moved = f"total_liability_{side}", 1 + (plan["discount_rate"] + change)
        figures = {"spread": spread, "moved": moved, "z": np.log(moved / plan["one_plus_rate"])}
        figures |= {"total": plan[name], "net": plan[f"net_liability_{side}"]}
        yield Step(name, f"Total liability one point {way}", plan[way], DOLLARS, figures)
    yield from _columns(plan, "duration")
    yield Step("convexity", "Convexity", plan["convexity"], NUMBER)


def _market_steps(valuation: Valuation, plan: Plan, payments: pd.DataFrame) -> Iterator[Step]:
    method, term, values = valuation.basis.method, moodys_term(valuation.timing.note)[0], []
    for first, last in _SPANS if method == "cashflow" else ():
        span = payments.iloc[first - 1 : last]
        paid, stated, value = (span[name].sum() for name in ("payment", "stated_value", "market_value"))
        figures = {"first": first, "paid": paid, "stated": stated, "factor": value / paid if paid else 0.0}
        label = f"Market value of years {first} to {last}"
        yield Step(f"market_value_{first}_{last}", label, value, DOLLARS, figures)
        values.append(value)
    if method == "moodys":
        yield Step("moodys_term", "Term for Moody's method", term, YEARS)
    yield from _columns(plan, "market_rate")
    label = f"Market liability ({method})"
    yield Step("market_liability", label, plan["market_liability"], DOLLARS, {"parts": values, "term": term})


def _debt_steps(plan: Plan, modeled_ratio: float) -> Iterator[Step]:
    """Give the debt and its range, and then the debt under each choice of --abo-ratio."""
    debt, liability = "unfunded_market_liability", plan["market_liability"]
    yield Step("abo_ratio", "Share already earned (ABO ratio)", plan["abo_ratio"], SHARE)
    yield from _columns(plan, "accrued_market_liability", debt, "market_funded_ratio")
    yield from _columns(plan, "timing_margin", log_change=abs(np.log(liability / plan["total_liability"])))
    yield from _columns(plan, f"{debt}_low", f"{debt}_high", shared=ranges.SHARED, own=ranges.OWN)
    if plan["kind"] == "opeb":
        return
    for name, label, ratio in (
        ("unfunded_at_default_ratio", "Market debt at the default ABO ratio", DEFAULT_ABO_RATIO),
        ("unfunded_at_model_ratio", "Market debt at the member model's", modeled_ratio),
    ):
        if not np.isnan(ratio):
            yield Step(name, label, ratio * liability - plan["assets"], DOLLARS, {"ratio": ratio})
    yield from _columns(plan, "unfunded_whole_liability")


def _deficit_steps(plan: Plan) -> Iterator[Step]:
    names = list(ADDITIONAL)
    if plan["cost_from_fit"]:
        ratio = plan["market_service_cost"] / plan["service_cost"]
        yield from _columns(plan, "market_service_cost", ratio=ratio)
    else:
        names.append("additional_contribution_market_fitted")
    yield from _columns(plan, *(name for name in names if not np.isnan(plan[name])))
