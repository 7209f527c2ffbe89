"""Novy-Marx and Rauh (2013), Funding Soft Liabilities."""

from collections.abc import Iterator

import pandas as pd

from pensionlens.api.opeb import opeb
from pensionlens.api.prefund import prefund
from pensionlens.core.result import Tables
from pensionlens.core.units import Unit
from pensionlens.replication.figures import BILLION, Figure, Ledger, Supplied

EXAMPLE = "california-opeb-2011"
_GROUPS = {"retired": "retirees", "active": "actives", "all": "all members"}
# Table 3 by basis: $bn and the tolerance as a share of it, in the order of _GROUPS.
_TABLE_3 = {
    "at the stated 4.5%": ((30.9, 0.005), (56.2, 0.005), (87.1, 0.005)),
    "at Treasury rates": ((40.2, 0.02), (81.3, 0.04), (121.6, 0.03)),
    "at tax-exempt rates": ((33.6, 0.04), (54.0, 0.04), (87.6, 0.04)),
    "at taxable municipal rates": ((29.0, 0.05), (37.2, 0.06), (66.2, 0.03)),
}
_DURATIONS = {
    ("accrued", 0.045): 15.1,
    ("total", 0.045): 20.2,
    ("accrued", 0.06055): 13.8,
    ("total", 0.06055): 17.8,
}
_NEEDS_CURVE = (
    "California's tax-exempt zero yields of 31 December 2012, which are not printed (--california-curve)."
)
_CHOSEN_AGE = "The paper gives no retirement age or mortality; ours were chosen to match these costs."
_CHOSEN_SIZE = (
    "The paper does not give the liability's size in the budget; ours was fitted to its best speeds."
)


def figures(supplied: Supplied, ledger: Ledger) -> Iterator[Figure]:
    tables = ledger.tables(opeb(example=EXAMPLE))
    yield from _liabilities(tables, supplied, ledger)
    yield from _payments(tables)
    yield from _costs(ledger)
    yield from _speeds(ledger)


def _liabilities(tables: Tables, supplied: Supplied, ledger: Ledger) -> Iterator[Figure]:
    def values(of: Tables, basis: str) -> "pd.Series[float]":
        rows = of["liabilities"]
        return rows[rows["basis"] == basis].set_index("group")["value"]

    def municipal(tax_rate: float) -> "pd.Series[float]":
        if supplied.california_curve is None:
            return pd.Series(dtype="float64")
        return values(
            ledger.tables(opeb(example=EXAMPLE, curve=supplied.california_curve, tax_rate=tax_rate)), "market"
        )

    computed = (values(tables, "stated"), values(tables, "market"), municipal(0), municipal(0.25))
    for (basis, printed), ours in zip(_TABLE_3.items(), computed, strict=True):
        fitted = ours is computed[0]
        note = "The payments are fitted to this." if fitted else ""
        for (group, who), (billions, share) in zip(_GROUPS.items(), printed, strict=True):
            published = billions * BILLION
            name = f"California, {who}, {basis}"
            yield Figure(
                name,
                "Table 3",
                Unit.MONEY,
                published,
                ours.get(group),
                share * published,
                fitted,
                note,
                _NEEDS_CURVE,
            )


def _payments(tables: Tables) -> Iterator[Figure]:
    durations = tables["fit"].set_index(["figure", "discount_rate"])["duration"]
    for (figure, rate), published in _DURATIONS.items():
        name = f"Duration of the {figure} liability, from {rate * 100:g}% to the next rate"
        yield Figure(name, "Equation 1", Unit.YEARS, published, durations[figure, rate], 0.15)
    paid = tables["payments"].set_index("projection_year")["payment"]
    yield Figure(
        "Peak payment",
        "Figure 2",
        Unit.MONEY,
        6.5 * BILLION,
        paid.max(),
        0.65 * BILLION,
        note="Read from a chart.",
    )
    note = "Three present values fix a total well and its path poorly. The chart shows the mid-2040s."
    yield Figure(
        "Peak payment: year", "Figure 2", Unit.LABEL, 2045, paid.index[int(paid.argmax())], 2, note=note
    )


def _costs(ledger: Ledger) -> Iterator[Figure]:
    printed = {5: (170_000, 150_000), 20: (121_000, 121_000), 30: (98_500, 102_000)}
    ours = ledger.tables(prefund(years_to_retirement=list(printed)))["summary"]
    for (years, (binding, paygo)), row in zip(printed.items(), ours.to_dict("records"), strict=True):
        name = f"Cost {years} years from retirement"
        yield Figure(
            f"{name}, binding",
            "Figure 5",
            Unit.DOLLARS,
            binding,
            row["binding_cost"],
            0.015 * binding,
            True,
            _CHOSEN_AGE,
        )
        note = "Read from a chart. It shares the age and mortality chosen for the binding cost."
        yield Figure(
            f"{name}, pay-as-you-go",
            "Figure 5",
            Unit.DOLLARS,
            paygo,
            row["paygo_cost"],
            0.025 * paygo,
            note=note,
        )


def _speeds(ledger: Ledger) -> Iterator[Figure]:
    for words, location, result, published, tolerance in (
        ("10 years from retirement", "Figure 5", prefund(years_to_retirement=10), 20, 2),
        ("20 years from retirement", "Figure 5", prefund(), 18, 2),
        ("with risk aversion of 0", "Figure 6", prefund(risk_aversion=0), 19, 2),
        ("with risk aversion of 2", "Figure 6", prefund(risk_aversion=2), 18, 2),
        ("with no market premium", "Figure 7", prefund(market_premium=0), 15, 3),
    ):
        best = ledger.tables(result)["summary"]["best_years"].item()
        yield Figure(
            f"Best years to prefund, {words}",
            location,
            Unit.COUNT,
            published,
            best,
            tolerance,
            True,
            _CHOSEN_SIZE,
        )
