"""Novy-Marx (2011), Logical Implications of GASB's Methodology for Valuing Pension Liabilities."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pensionlens.api.gasb_paradox import gasb_paradox
from pensionlens.core.units import Unit
from pensionlens.replication.figures import Figure
from pensionlens.replication.ledger import Ledger

_ROUNDING = 50  # dollars; the paper prints hundreds
_PRINTED = {
    "unfunded_stocks_only": ("Unfunded liability of the plan with stocks only", 0),
    "unfunded_with_bonds": ("Unfunded liability of the plan with bonds as well", 3000),
    "unfunded_blended": ("The same under the blended rate", 7000),
    "unfunded_merged": ("Unfunded liability of the two plans merged", 4800),
    "market_liability": ("The payment at market value", 54_000),
    "implied_asset_value": ("Assets as the rule values them", 47_000),
    "future_purchase_credit": ("Credit for future purchases", 4000),
    "merger_cost_of_selling": ("Fall in the implied asset value on merging", 7600),
    "merger_credit_for_buying": ("Rise in the credit on merging", 5900),
}


def figures(ledger: Ledger) -> Iterator[Figure]:
    values = _summary(ledger)["value"]
    for quantity, (name, published) in _PRINTED.items():
        yield Figure(name, "Two-plan example", Unit.DOLLARS, published, values[quantity], rounding=_ROUNDING)
    for duration, premium, gain in ((15, 0.06, 1.04), (20, 0.08, 1.85)):
        # Plan B is 80% funded at an expected return of 8%.
        plan = {"payment": 100 * 1.08**duration, "years": duration, "stocks": 40, "bonds": 40}
        summary = _summary(ledger, **plan, stock_return=0.08 + premium / 2, bond_return=0.08 - premium / 2)
        swap = summary["value"]["swap_dollar_value"]
        name = f"Gain from $1 moved to stocks: duration {duration}, premium {premium:.0%}"
        yield Figure(name, "Marginal values", Unit.NUMBER, gain, swap)
    _draw(ledger)


def _summary(ledger: Ledger, **options: Any) -> pd.DataFrame:
    return ledger.tables(gasb_paradox(**options))["summary"].set_index("quantity")


def _draw(ledger: Ledger) -> None:
    """Draw the paper's example at other holdings of bonds: up to a point, more money shows as more debt."""
    results = {bonds: _summary(ledger, bonds=bonds) for bonds in range(1_000, 40_001, 3_000)}
    lines = {
        words: pd.Series({bonds: table[column]["unfunded_with_bonds"] for bonds, table in results.items()})
        for column, words in (("value", "Under the rule"), ("market_value", "At market value"))
    }
    axes = ("Dollars of bonds held", "Unfunded liability")
    ledger.draw("Two-plan example", "More assets can mean more reported debt", lines, Unit.DOLLARS, axes)
