"""The live formulas of a restatement: ratios within each row, and totals by fiscal year."""

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from pensionlens.core.frames import floats
from pensionlens.core.result import Layout
from pensionlens.output.workbook.rows import Sheet
from pensionlens.quantities import derived, quantity, with_derived
from pensionlens.quantities.quantity import Combine
from pensionlens.quantities.restated import ADDITIONAL, RESTATED


def column_letter(table: pd.DataFrame, column: str) -> str:
    return str(xl_col_to_name(list(table.columns).index(column)))


def whole_column(sheet: str, table: pd.DataFrame, column: str) -> str:
    """Give a column's range, such as plans!$C$2:$C$51."""
    letter = column_letter(table, column)
    return f"{sheet}!${letter}$2:${letter}${len(table) + 1}"


def row_formulas(table: pd.DataFrame) -> dict[str, list[str]]:
    """Write a formula for each cell that its row's other cells give.

    A group's ratio to revenue leaves out its plans that have no government. No formula on that row gives
    it, so it stays a value.
    """
    formulas = {}
    # A plan's ABO ratio gives its earned benefits. A group's follows from them.
    given = "abo_ratio" if "plan" in table else "accrued_market_liability"
    for name in table.columns.drop(given, errors="ignore"):
        left, sign, right = quantity(name).formula.split() or ("", "", "")
        if left in table and right in table:
            sizes = np.fmax(np.abs(floats(table, left)), np.abs(floats(table, right)))
            rounding = np.nan_to_num(1e-12 * sizes) if sign in "+-" else 0
            holds = np.isclose(derived(table, name), floats(table, name), rtol=1e-10, atol=rounding)
            first, second = column_letter(table, left), column_letter(table, right)
            cell = f"{first}{{0}}{sign}{second}{{0}}"
            formulas[name] = [cell.format(row) if ok else "" for row, ok in enumerate(holds, start=2)]
    return formulas


def totals_sheet(name: str, table: pd.DataFrame, layout: Layout) -> Sheet:
    """Sum the sheet `name` for each fiscal year. Years are never added together."""
    counted = table if "plans" in table else table.assign(plans=1)
    summed = ["plans", "total_liability", "assets", "net_liability"]
    summed += [each.name for each in RESTATED if each.combine is Combine.SUM]
    # A whole plan's row counts for what is left after the employers' shares listed with it.
    split = "counted_share" in table and (table["counted_share"] != 1).any()
    if split:
        counted = counted.assign(**{n: counted[n] * table["counted_share"] for n in summed[1:]})
    weights = f",{whole_column(name, table, 'counted_share')}" if split else ""
    sums = counted.groupby("fiscal_year", dropna=False)[summed].sum(min_count=1).reset_index()
    sums = with_derived(sums, "funded_ratio", "market_funded_ratio")
    # The released columns keep their places.
    first = [*sums.loc[:, : ADDITIONAL[-1]], "funded_ratio", "market_funded_ratio"]
    sums = sums[list(dict.fromkeys([*first, *sums]))]
    years = whole_column(name, table, "fiscal_year")
    formulas = row_formulas(sums)
    for column in summed:
        # SUMIF would not match the rows that have no year.
        amounts = f",{whole_column(name, table, column)}{weights}" if column in table else ""
        formulas[column] = [f"SUMPRODUCT(--({years}=$A{row}){amounts})" for row in range(2, len(sums) + 2)]
    return Sheet("totals", sums, layout, formulas)
