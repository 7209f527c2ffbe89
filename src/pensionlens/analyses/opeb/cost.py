"""A year's cost of retiree health on an accrual basis, after Table 1 of Novy-Marx and Rauh (2013)."""

import numpy as np
import pandas as pd

from pensionlens.analyses.opeb.assumptions import OpebAssumptions
from pensionlens.analyses.opeb.disclosure import Disclosure
from pensionlens.analyses.opeb.headcounts import still_working
from pensionlens.core.arrays import Floats, first_known
from pensionlens.core.findings import IDS
from pensionlens.core.frames import floats
from pensionlens.core.result import Layout
from pensionlens.methods.funding.amortization import annuity
from pensionlens.methods.health.funding import level_normal_cost
from pensionlens.quantities import with_derived

_COLUMNS = ("basis", "rate", "accrued_value", "assets", "service_cost", "amortization", "annual_cost")
COST_LAYOUT = Layout(
    "A year's cost: new accruals, and an installment on the debt",
    ("plan", "fiscal_year", *_COLUMNS, "first_year_payments"),
    edition=2,
)


def valuation_cost(disclosure: Disclosure, liabilities: pd.DataFrame, given: OpebAssumptions) -> pd.DataFrame:
    """Find the cost at each rate at which the report gives both values, and at market rates."""
    pairs = [(each.rate, disclosure.at(each.rate)) for each in disclosure.of("accrued")]
    lines = [
        ("stated" if rate == disclosure.stated_rate else "reported", rate, known["accrued"], known["total"])
        for rate, known in pairs
        if "total" in known
    ]
    if lines:
        market = liabilities.query("basis == 'market' and group == 'all'")
        lines += market[["basis", "rate", "accrued_value", "value"]].dropna().to_numpy().tolist()
    table = pd.DataFrame(lines, columns=["basis", "rate", "accrued_value", "value"])
    unearned = floats(table, "value") - floats(table, "accrued_value")
    cost = level_normal_cost(unearned, floats(table, "rate"), still_working(given), given.payroll_growth)
    first = np.nan if disclosure.first_year_payments is None else disclosure.first_year_payments
    return _with_amortization(table.assign(service_cost=cost), disclosure.assets, first, given)


def note_costs(
    liabilities: pd.DataFrame, assets: Floats, first: Floats, given: OpebAssumptions
) -> pd.DataFrame:
    """Find the cost for each row of `liabilities`, which has each plan's bases together."""
    bases = len(liabilities) // len(assets)
    table = _with_amortization(liabilities, np.repeat(assets, bases), np.repeat(first, bases), given)
    return table.join(liabilities[["plan", "fiscal_year", "state", "sponsor", *IDS]])


def _with_amortization(
    table: pd.DataFrame, assets: Floats | float, first: Floats | float, given: OpebAssumptions
) -> pd.DataFrame:
    held = first_known(assets, np.zeros(len(table)))
    factor = annuity(floats(table, "rate"), given.amortization_years, given.payroll_growth)
    table = table.assign(assets=held, amortization=(floats(table, "accrued_value") - held) / factor)
    return with_derived(table, "annual_cost")[list(_COLUMNS)].assign(first_year_payments=first)
