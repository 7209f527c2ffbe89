"""How much of real plans' reported debt vanishes when bonds are sold for stocks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.analyses.gasb import rates
from pensionlens.analyses.restating.timing import infer_timing
from pensionlens.core import findings
from pensionlens.core.arrays import Floats
from pensionlens.core.codes import gasb as codes
from pensionlens.core.frames import floats
from pensionlens.core.result import Analysis, Tables
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.gasb.recognition import Books, reach_of
from pensionlens.methods.restating import rebuild
from pensionlens.plans.missing import summarize_never_counted
from pensionlens.plans.table import PlanTable
from pensionlens.quantities import derived
from pensionlens.quantities.plan import IDENTITY, IDS

SHIFT = 0.10  # of the portfolio


def reallocate(
    table: PlanTable, stock_return: float, bond_return: float, muni_rate: float | None
) -> Analysis:
    """Move ten points into stocks, raising the expected return by 0.10 * (stock_return - bond_return)."""
    table = table.exclude(table.rows["assets"] == 0, codes.NO_ASSETS)
    table = rates.fill_expected_returns(table)
    table = rates.fill_muni_rates(table, muni_rate, rates.discloses_blend(table.rows))
    below = rates.discloses_blend(table.rows) & (table.rows["discount_rate"] <= table.rows["muni_rate"])
    table = table.exclude(below, codes.RATE_NOT_A_BLEND).require_rows()
    rows, timing = table.rows, infer_timing(table.rows, entry_age=False)
    effects = pd.concat(
        _effects(rows.iloc[block], timing.payments(block), stock_return, bond_return)
        for block in rebuild.blocks(len(rows))
    ).assign(sensitivity_basis=timing.basis)
    blended = rates.discloses_blend(rows)
    apart = ~blended & (np.abs(floats(rows, "expected_return") - floats(rows, "discount_rate")) > 1e-6)
    table = table.with_findings(
        timing.findings,
        findings.about(rows, codes.BLENDED_RATE, blended),
        findings.about(rows, codes.RATES_DIFFER, apart, gap=rates.BLEND_GAP),
        findings.about(rows, codes.FEW_BONDS, floats(rows, "bond_share") < SHIFT),
    )
    tables = Tables(plans=effects.reset_index(drop=True), excluded=table.excluded, findings=table.findings)
    options = {"stock_return": stock_return, "bond_return": bond_return}
    return Analysis(tables, _facts(table, effects) | options, options)


def _books(rows: pd.DataFrame, payments: Payments) -> Books:
    """Set up each plan's accounts. A blended plan's fund is taken to reach as far as its rate implies."""
    blended, disclosed = rates.discloses_blend(rows), floats(rows, "discount_rate")
    expected = np.where(blended, floats(rows, "expected_return"), disclosed)
    muni = np.where(blended, floats(rows, "muni_rate"), disclosed)
    reach = np.where(blended, reach_of(payments, floats(rows, "total_liability"), expected, muni), np.inf)
    return Books(payments, floats(rows, "assets"), expected, muni, reach)


def _effects(rows: pd.DataFrame, payments: Payments, stock_return: float, bond_return: float) -> pd.DataFrame:
    books, premium = _books(rows, payments), stock_return - bond_return
    liability = floats(rows, "total_liability")
    after: Floats = replace(books, expected_return=books.expected_return + SHIFT * premium).liability
    return rows[[*IDENTITY, *IDS, "total_liability", "assets"]].assign(
        net_liability=derived(rows, "net_liability"),
        funded_ratio=derived(rows, "funded_ratio"),
        discount_rate=rows["discount_rate"],
        expected_return=books.expected_return,
        muni_rate=rows["muni_rate"],
        disclosed_blend=rates.discloses_blend(rows),
        years_funded=books.crossover,
        macaulay_duration=payments.macaulay_duration(floats(rows, "discount_rate")),
        debt_removed_per_dollar=books.value_of_swap(premium),
        stock_dollar_value=books.value_of_dollar(stock_return),
        bond_dollar_value=books.value_of_dollar(bond_return),
        debt_removed_ten_points=liability - after,
        discount_rate_after=payments.equivalent_rate(after),
        funded_ratio_after=books.assets / after,
    )


def _facts(table: PlanTable, effects: pd.DataFrame) -> dict[str, object]:
    """Sum the year with the most plans, since years are never added together."""
    year = effects["fiscal_year"].mode().max()
    rows = effects if pd.isna(year) else effects[effects["fiscal_year"].isin([year])]
    return {
        "counts": table.counts,
        "year": year,
        "plans": len(rows),
        "removed": rows["debt_removed_ten_points"].sum(),
        "debt": rows["net_liability"].sum(),
        "per_dollar": rows["debt_removed_per_dollar"].median(),
        "burners": (rows["bond_dollar_value"] < 0).sum(),
        "missing": summarize_never_counted(table),
    }
