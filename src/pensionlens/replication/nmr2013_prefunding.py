"""The prefunding model of Novy-Marx and Rauh (2013): its Figures 4 to 10."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pensionlens.api.prefund import prefund
from pensionlens.core.units import Unit
from pensionlens.replication.figures import Figure, float_or_none, score_claim
from pensionlens.replication.ledger import Ledger

_CHOSEN_AGE = "The paper gives no retirement age or mortality; ours were chosen to match the binding costs."
_CHOSEN_SIZE = (
    "The paper does not give the liability's size in the budget; ours was fitted to its best speeds."
)
_HORIZON, _HORIZONS = "years_to_retirement", [5, 10, 20, 30]
_LABELS = {
    _HORIZON: "{:g} years to retirement",
    "risk_aversion": "Risk aversion {:g}",
    "trigger": "Trigger {:g}",
}
_YEARS_DRAWN = 50


def figures(ledger: Ledger) -> Iterator[Figure]:
    yield from _budget(ledger)
    base, _ = _sweep(ledger, "Figure 5", "a riskless fund")
    yield from _costs(base)
    averse, _ = _sweep(ledger, "Figure 6", "by risk aversion", "risk_aversion", [0, 2, 5])
    free, _ = _sweep(ledger, "Figure 7", "no market premium", market_premium=0)
    for words, location, published, best in (
        ("10 years from retirement", "Figure 5", 20, base["best_years"][10]),
        ("20 years from retirement", "Figure 5", 18, base["best_years"][20]),
        ("with risk aversion of 0", "Figure 6", 19, averse["best_years"][0]),
        ("with risk aversion of 2", "Figure 6", 18, averse["best_years"][2]),
        ("with no market premium", "Figure 7", 15, free["best_years"][20]),
    ):
        name = f"Best years to prefund, {words}"
        yield Figure(name, location, Unit.LABEL, published, float(best), fitted=True, note=_CHOSEN_SIZE)
    claim = "5 years from retirement, no period beats pay-as-you-go"
    yield score_claim(claim, "Figure 5", base["saving_vs_paygo"][5] < 0, _CHOSEN_SIZE)
    claim = "With risk aversion of 2, prefunding beats binding"
    yield score_claim(claim, "Figure 6", averse["saving_vs_binding"][2] > 0)
    between = averse["saving_vs_binding"][5] < 0 < averse["saving_vs_paygo"][5]
    yield score_claim("With 5, it lies between binding and pay-as-you-go", "Figure 6", between)
    dearer = (free["paygo_cost"] > free["binding_cost"]).all()
    yield score_claim("With no premium, pay-as-you-go is dearer than binding", "Figure 7", dearer)
    yield from _variants(ledger, base)


def _variants(ledger: Ledger, base: pd.DataFrame) -> Iterator[Figure]:
    low, costs = _sweep(ledger, "Figure 8", "a premium of 2%", market_premium=0.02)
    beats = (costs.loc[20] < low["binding_cost"])[_HORIZONS[1:]].all()
    name = "With a premium of 2%, 20 years beats binding from 10 years to retirement"
    yield score_claim(name, "Figure 8", beats, _CHOSEN_SIZE)
    triggers, _ = _sweep(ledger, "Figure 9", "by the trigger of default", "trigger", [0.5, 0.45, 0.4, 0.35])
    falls = triggers["paygo_cost"].is_monotonic_decreasing
    claim = "A lower trigger makes pay-as-you-go cheaper"
    yield score_claim(claim, "Figure 9", falls, "Its triggers are not printed.")
    risky, _ = _sweep(ledger, "Figure 10", "a risky fund", fund_beta=0.7, paths=20_000)
    cheaper = (risky["best_cost"] < base["best_cost"])[_HORIZONS[1:]].all()
    yield score_claim("A risky fund lowers the least cost, from 10 years to retirement", "Figure 10", cheaper)


def _sweep(
    ledger: Ledger, exhibit: str, words: str, key: str = _HORIZON, values: Any = _HORIZONS, **fixed: Any
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Draw the costs for each value of `key`. Return the summary by `key`, and the costs by period too."""
    tables = ledger.tables(prefund(**{key: values}, **fixed))
    costs = tables["costs"].pivot(index="years", columns=key, values="cost")
    lines = {_LABELS[key].format(value): costs[value].head(_YEARS_DRAWN) for value in values}
    axes = ("Years over which the promise is funded", "Cost")
    ledger.draw(exhibit, f"The cost of one employee's promise: {words}", lines, Unit.DOLLARS, axes)
    return tables["summary"].set_index(key), costs


def _costs(ours: pd.DataFrame) -> Iterator[Figure]:
    printed = {5: (170_000, 150_000), 20: (121_000, 121_000), 30: (98_500, 102_000)}
    ways = {"binding": "binding_cost", "pay-as-you-go": "paygo_cost"}
    for years, pair in printed.items():
        for (way, column), published in zip(ways.items(), pair, strict=True):
            name, computed = f"Cost {years} years from retirement, {way}", ours[column][years]
            yield Figure(name, "Figure 5", Unit.DOLLARS, published, computed, fitted=True, note=_CHOSEN_AGE)


def _budget(ledger: Ledger) -> Iterator[Figure]:
    history, ours = ledger.supplied.california_budget, {}
    if history is not None:
        ours = ledger.tables(prefund(budget=history))["budget"].set_index("name").stack().to_dict()
    needs = "California's revenue and spending, and stock returns, for 1985 to 2012 (--california-budget)."
    note = "The paper prints neither its series nor its formulas."
    for column, unit, rounding, printed in (
        ("growth", Unit.RATE, 0.0005, {"revenue": 0.050, "spending": 0.058}),
        ("volatility", Unit.RATE, 0.0005, {"revenue": 0.065, "spending": 0.042}),
        ("beta", Unit.NUMBER, 0.005, {"revenue": 0.27, "spending": 0.01}),
    ):
        for line, published in printed.items():
            name, value = f"California's {line}: {column}", float_or_none(ours.get((line, column)))
            yield Figure(name, "Figure 4", unit, published, value, rounding=rounding, note=note, needs=needs)
