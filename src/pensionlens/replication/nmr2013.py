"""Novy-Marx and Rauh (2013), Funding Soft Liabilities."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from pensionlens.api.opeb import opeb
from pensionlens.core.result import Tables
from pensionlens.core.units import Unit
from pensionlens.replication import nmr2013_prefunding
from pensionlens.replication.figures import BILLION, Figure, published_table
from pensionlens.replication.ledger import Ledger

EXAMPLE = "california-opeb-2011"
_GROUPS = {"retired": "retirees", "active": "actives", "all": "all members"}
_TABLE_3 = {  # $bn, in the order of _GROUPS
    "at the stated 4.5%": (30.9, 56.2, 87.1),
    "at Treasury rates": (40.2, 81.3, 121.6),
    "at tax-exempt rates": (33.6, 54.0, 87.6),
    "at taxable municipal rates": (29.0, 37.2, 66.2),
}
_DURATIONS = {0.045: {"accrued": 15.1, "total": 20.2}, 0.06055: {"accrued": 13.8, "total": 17.8}}
_NEEDS_CURVE = (
    "California's tax-exempt zero yields of 31 December 2012, which are not printed (--california-curve)."
)
_NEEDS_BUDGETS = (
    "The employer's figures and revenue, which are not printed. `describe --governments` takes them."
)


def figures(ledger: Ledger) -> Iterator[Figure]:
    tables = ledger.tables(opeb(example=EXAMPLE))
    yield from _liabilities(tables, ledger)
    yield from _yearly_costs(tables)
    yield from _payments(tables, ledger)
    yield from _over_revenue()
    yield from nmr2013_prefunding.figures(ledger)


def _liabilities(tables: Tables, ledger: Ledger) -> Iterator[Figure]:
    def values(of: Tables | None, basis: str, column: str = "value") -> "pd.Series[float]":
        if of is None:
            return pd.Series(dtype="float64")
        rows = of["liabilities"]
        return rows[rows["basis"] == basis].set_index("group")[column]

    curve = ledger.supplied.california_curve
    exempt, taxable = (
        None if curve is None else ledger.tables(opeb(example=EXAMPLE, curve=curve, tax_rate=tax_rate))
        for tax_rate in (0, 0.25)
    )
    name = "All of California, at tax-exempt rates"
    statewide = values(exempt, "market", "statewide_value").get("all")
    yield Figure(name, "Table 3", Unit.MONEY, 216 * BILLION, statewide, needs=_NEEDS_CURVE)
    computed = (values(tables, "stated"), *(values(each, "market") for each in (tables, exempt, taxable)))
    for (basis, printed), ours in zip(_TABLE_3.items(), computed, strict=True):
        fitted = ours is computed[0]
        note = "The payments are fitted to this." if fitted else ""
        figure = partial(Figure, fitted=fitted, note=note, needs=_NEEDS_CURVE)
        for (group, who), billions in zip(_GROUPS.items(), printed, strict=True):
            name = f"California, {who}, {basis}"
            yield figure(name, "Table 3", Unit.MONEY, billions * BILLION, ours.get(group))


def _yearly_costs(tables: Tables) -> Iterator[Figure]:
    ours = tables["cost"].set_index(tables["cost"]["rate"].round(5))["annual_cost"]
    note = (
        "The paper prints no ages, pay growth or period; ours are round defaults, and were not fitted to it."
    )
    for row in published_table("nmr2013_table1_california").to_dict("records"):
        rate, published = row["discount_rate_pct"], row["annual_opeb_cost_usd_bn"] * BILLION
        name = f"California: a year's cost at {rate:g}%"
        yield Figure(name, "Table 1", Unit.MONEY, published, ours[round(rate / 100, 5)], note=note)


def _payments(tables: Tables, ledger: Ledger) -> Iterator[Figure]:
    durations = tables["fit"].set_index(["figure", "discount_rate"])["duration"]
    note = "It follows from the printed values."
    for rate, printed in _DURATIONS.items():
        for figure, published in printed.items():
            name = f"Duration of the {figure} liability, from {rate * 100:g}% to the next rate"
            ours = durations[figure, rate]
            yield Figure(name, "Equation 1", Unit.YEARS, published, ours, fitted=True, note=note)
    years = tables["payments"].set_index("projection_year")
    lines = {"Retirees": years["retired"], "Actives": years["active"], "All": years["payment"]}
    axes = ("Year", "Payments in the year")
    ledger.draw("Figure 2", "California's payments for retiree health", lines, Unit.MONEY, axes)
    paid, note = years["payment"], "Three present values fix a total well and its path poorly."
    bound = f"The paper says only that it is over $6.5bn. {note}"
    yield Figure("Peak payment", "Figure 2", Unit.MONEY, 6.5 * BILLION, paid.max(), weak=True, note=bound)
    note += " The chart shows the mid-2040s."
    peak = paid.index[int(paid.argmax())]
    yield Figure("Peak payment: year", "Figure 2", Unit.LABEL, 2045, peak, note=note)


def _over_revenue() -> Iterator[Figure]:
    for row in published_table("nmr2013_table2_fragmentation").to_dict("records"):
        for words in ("contributions", "accruals"):
            name, published = f"{row['plan']}: {words} over revenue", row[f"{words}_pct_of_revenues"] / 100
            yield Figure(name, "Table 2", Unit.SHARE, published, None, needs=_NEEDS_BUDGETS)
    for words, published in (("paid", 0.10), ("required", 0.35)):
        name = f"Chicago: pension contributions {words}, over revenue"
        yield Figure(name, "Figure 1", Unit.SHARE, published, None, needs=_NEEDS_BUDGETS)
