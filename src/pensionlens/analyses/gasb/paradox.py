"""The cases of Novy-Marx (2011), in the user's numbers.

Plan A holds the stocks. Plan B holds the same stocks and the bonds too. Each owes the one payment.
"""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Floats, ratio
from pensionlens.core.codes import gasb as codes
from pensionlens.core.errors import flag
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.core.units import Unit
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.gasb.recognition import Books, equivalence
from pensionlens.plans.table import EXCLUDED_LAYOUT

_AFTER_SALE = ("funded_ratio_after", "debt_removed_per_dollar", "bond_dollar_value", "disclosed_blend")
TABLES = {
    "summary": Layout(
        "What the accounting rule reports (value), beside the market value",
        ("case", "label", "value", "market_value"),
        unit_column="unit",
    ),
    "explanations": Layout("The cases in words"),
    "plans": Layout(  # for a plan table, in place of those two
        "Reported debt that vanishes when bonds are sold for stocks; the market value does not move",
        ("plan", "fiscal_year", "net_liability", "debt_removed_ten_points", "funded_ratio", *_AFTER_SALE),
    ),
    "excluded": EXCLUDED_LAYOUT,
}


@dataclass(frozen=True)
class Case:
    """The two plans' promise, assets and rates. The defaults are the paper's."""

    payment: float = 175_000.0
    years: int = 30
    stocks: float = 10_000.0
    bonds: float = 10_000.0
    stock_return: float = 0.10
    bond_return: float = 0.04
    muni_rate: float = 0.04


class Figure(NamedTuple):
    quantity: str
    label: str
    value: float
    market_value: float = np.nan
    unit: Unit = Unit.DOLLARS


def value_model_plans(given: Mapping[str, Any]) -> Analysis:
    """Work out each case. `given` holds the fields of `Case` that the user gave."""
    case = Case(**given)
    books = _model_books(case)
    blended = replace(books, reach=books.assets)
    market = books.payments.present_value(case.bond_return) - books.assets
    cases = {
        "burning": _burning_figures(books, market),
        "merger": _merger_figures(case, books, market),
        "blended": _blended_figures(blended, market),
        "marginal": _marginal_figures(case, books, blended),
        "equivalence": _equivalence_figures(case, books),
    }
    parts = [pd.DataFrame(figures).assign(case=name) for name, figures in cases.items()]
    summary = pd.concat(parts, ignore_index=True).astype({"unit": str})
    summary = summary[["quantity", "value", "market_value", "case", "label", "unit"]]
    figures = summary.set_index("quantity")
    checks = {
        codes.NO_STOCKS: not case.stocks,
        codes.NO_BONDS: not case.bonds,
        codes.NO_PREMIUM: case.stock_return <= case.bond_return,
    }
    found = findings.combine(findings.once(kind) for kind, applies in checks.items() if applies)
    facts = {
        "case": case,
        "is_papers": case == Case(),
        "defaulted": [flag(name) for name in vars(case) if name not in given],
        "value": figures["value"].to_dict(),
        "market": figures["market_value"].to_dict(),
    }
    tables = Tables(summary=summary, explanations=pd.DataFrame({"case": list(cases)}), findings=found)
    return Analysis(tables, facts, asdict(case))


def _model_books(case: Case) -> Books:
    """Set up plan A, plan B and the two merged. A plan with no assets has only the bond rate to go by."""
    stocks, bonds = case.stocks * np.array([1.0, 1, 2]), case.bonds * np.array([0.0, 1, 1])
    stock_share = np.nan_to_num(ratio(stocks, stocks + bonds))
    return Books(
        Payments(np.array([float(case.years)]), case.payment * np.array([[1.0], [1], [2]])),
        assets=stocks + bonds,
        expected_return=case.bond_return + stock_share * (case.stock_return - case.bond_return),
        muni_rate=np.full(3, case.muni_rate),
        reach=np.full(3, np.inf),
    )


def _rise_on_merging(values: Floats) -> float:
    a, b, merged = values
    return float(merged - a - b)


def _burning_figures(books: Books, market: Floats) -> Iterator[Figure]:
    (a, b, _), rates = books.liability - books.assets, books.expected_return
    yield Figure("return_stocks_only", "Expected return of plan A, stocks only", rates[0], unit=Unit.RATE)
    yield Figure("return_with_bonds", "Expected return of plan B, with bonds", rates[1], unit=Unit.RATE)
    yield Figure("unfunded_stocks_only", "Unfunded liability of A", a, market[0])
    yield Figure("unfunded_with_bonds", "Unfunded liability of B", b, market[1])
    yield Figure("burning_gain", "B's gain from burning its bonds", b - a, market[1] - market[0])


def _merger_figures(case: Case, books: Books, market: Floats) -> Iterator[Figure]:
    unfunded, rates = books.liability - books.assets, books.expected_return
    parts = equivalence(books.payments, books.assets, rates, case.bond_return)
    yield Figure("return_merged", "Expected return of A and B merged", rates[2], unit=Unit.RATE)
    yield Figure("unfunded_apart", "Unfunded liability of A and B apart", sum(unfunded[:2]), sum(market[:2]))
    yield Figure("unfunded_merged", "Unfunded liability of A and B merged", unfunded[2], market[2])
    yield Figure("merger_change", "Rise on merging", _rise_on_merging(unfunded), 0.0)
    fall, rise = -_rise_on_merging(parts.implied_asset_value), _rise_on_merging(parts.future_purchase_credit)
    yield Figure("merger_cost_of_selling", "Fall in the implied asset value", fall, 0.0)
    yield Figure("merger_credit_for_buying", "Rise in the future-purchase credit", rise, 0.0)


def _blended_figures(books: Books, market: Floats) -> Iterator[Figure]:
    a, b, merged = unfunded = books.liability - books.assets
    yield Figure("unfunded_stocks_only_blended", "Unfunded liability of A", a, market[0])
    yield Figure("unfunded_blended", "Unfunded liability of B", b, market[1])
    yield Figure("burning_gain_blended", "B's gain from burning its bonds", b - a, market[1] - market[0])
    yield Figure("unfunded_merged_blended", "Unfunded liability of A and B merged", merged, market[2])
    yield Figure("merger_change_blended", "Rise on merging", _rise_on_merging(unfunded), 0.0)


def _marginal_figures(case: Case, books: Books, blended: Books) -> Iterator[Figure]:
    premium = case.stock_return - case.bond_return
    for suffix, rate, rule in (("", "", books), ("_blended", ", blended rate", blended)):
        values = {
            ("stock", "$1 more of stocks in B", 1.0): rule.value_of_dollar(case.stock_return),
            ("bond", "$1 more of bonds in B", 1.0): rule.value_of_dollar(case.bond_return),
            ("swap", "$1 moved from bonds to stocks", 0.0): rule.value_of_swap(premium),
        }
        for (name, label, market), value in values.items():
            yield Figure(f"{name}_dollar_value{suffix}", label + rate, value[1], market, Unit.NUMBER)


def _equivalence_figures(case: Case, books: Books) -> Iterator[Figure]:
    parts = equivalence(books.payments, books.assets, books.expected_return, case.bond_return)
    market, implied = parts.market_liability[1], parts.implied_asset_value[1]
    price, credit = float(ratio(implied - case.bonds, case.stocks)), parts.future_purchase_credit[1]
    yield Figure("market_liability", "The payment at the bond rate", market, market)
    yield Figure("implied_asset_value", "Less B's assets, as the rule values them", implied, books.assets[1])
    yield Figure("future_purchase_credit", "Less a credit for future purchases", credit, 0.0)
    yield Figure("implied_stock_price", "Implied price of $1 of stock", price, 1.0, Unit.NUMBER)
