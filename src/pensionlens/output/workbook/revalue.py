"""The sheet that revalues one plan's payments at a rate that the reader types."""

from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_range_abs

from pensionlens.core.frames import floats
from pensionlens.core.printable import printable
from pensionlens.core.units import Unit
from pensionlens.methods.curves.rates import discount_factors
from pensionlens.output.charts.cases import owner_names
from pensionlens.output.workbook.formulas import whole_column
from pensionlens.output.workbook.rows import STYLES

_YEARS = 100
_HEADER_ROW = 16  # of the table of payments, as a spreadsheet numbers it
_LIST_COLUMN = 7  # H: the names in the drop-down list. It and the columns after it are hidden.
_INTRODUCTION = (
    "Choose a plan and type a rate in the two shaded cells.",
    "Its rebuilt payments are discounted at that one rate, as by restate --method cashflow --rate.",
    "They are read from the sheet payments. If that has been sorted, this sheet shows #N/A.",
)
_HEALTH = (
    "Retiree health is exact only at its market rate, since its earned share moves. Run restate for another."
)
_COPIED = ("abo_ratio", "assets", "total_liability", "discount_rate")
Cell = tuple[str, str, float, Unit]  # label, formula, value, unit


def add_sheet(book: Any, payments: pd.DataFrame, rows: pd.DataFrame) -> None:
    """Add the sheet, from the table `payments` and the `rows` of its plans or groups.

    Readers sort the other sheets, so this one keeps its own copy of each plan's figures, and checks by the
    first payment that it has found the plan's own.
    """
    page = book.add_worksheet("revalue")
    styles = {unit: book.add_format({"num_format": code}) for unit, code in STYLES.items()}
    rate = float(rows["market_rate"].iloc[0])
    for row, text in enumerate([*_INTRODUCTION, *([_HEALTH] if (payments["kind"] == "opeb").any() else [])]):
        page.write_string(row, 0, text, book.add_format({"bold": row == 0}))
    plans = payments.iloc[: len(payments) // _YEARS * _YEARS : _YEARS]
    _write_inputs(book, page, rows.head(len(plans)) if "plan" in rows else plans, rate)
    copies = {"payment": plans["payment"], **{name: rows[name] for name in _COPIED if "plan" in rows}}
    hidden = {}
    for column, (name, values) in enumerate(copies.items(), start=_LIST_COLUMN + 1):
        page.write_column(0, column, values.head(len(plans)).tolist())
        hidden[name] = xl_range_abs(0, column, len(plans) - 1, column)
    value = _write_payments(book, page, payments, rate, styles)
    chosen = 'VALUE(LEFT(B5,FIND(".",B5&".")-1))'
    found = f"INDEX({whole_column('payments', payments, 'payment')},({chosen}-1)*{_YEARS}+1)"
    expected = f"INDEX({hidden['payment']},{chosen})"
    position = f"IF(ABS({found}-{expected})<={expected}/10^9,{chosen},NA())"
    cells: list[Cell] = [
        ("Position in the list", position, 1, Unit.LABEL),
        ("Liability at this rate", f"SUM(E{_HEADER_ROW + 1}:E{_HEADER_ROW + _YEARS})", value, Unit.MONEY),
        *(_debt_cells(hidden, rows, value) if "plan" in rows else []),
    ]
    for row, (label, formula, cached, unit) in enumerate(cells, start=6):
        page.write_string(row, 0, label)
        page.write_formula(row, 1, formula, styles[unit], cached)
    page.set_column(0, 0, 30)
    page.set_column(1, 4, 21)
    page.set_column(_LIST_COLUMN, _LIST_COLUMN + len(copies), None, None, {"hidden": True})
    page.freeze_panes(6, 0)


def _write_inputs(book: Any, page: Any, plans: pd.DataFrame, rate: float) -> None:
    """Write the two shaded cells, and the list of plans to choose from."""
    # A name opens with its position, which finds it and keeps it from being read as a formula.
    plan_years = enumerate(zip(owner_names(plans), plans["fiscal_year"], strict=True), start=1)
    names = [f"{i}. {printable(name)[:200]}{'' if pd.isna(y) else f', {y}'}" for i, (name, y) in plan_years]
    for row, text in enumerate(names):
        page.write_string(row, _LIST_COLUMN, text)
    shaded = {"bg_color": "#FFF2CC", "border": 1}
    page.write_string("A5", "Plan")
    page.merge_range("B5:E5", "", book.add_format(shaded))
    page.write_string("B5", names[0], book.add_format(shaded))
    page.data_validation("B5", {"validate": "list", "source": f"=$H$1:$H${len(names)}"})
    page.write_string("A6", "Discount rate")
    page.write_number("B6", rate, book.add_format({**shaded, "num_format": STYLES[Unit.RATE]}))
    limits = {"validate": "decimal", "criteria": "between", "minimum": -0.1, "maximum": 0.2}
    page.data_validation("B6", limits | {"error_message": "Type a rate from -10% to 20%."})


def _write_payments(
    book: Any, page: Any, payments: pd.DataFrame, rate: float, styles: dict[str, Any]
) -> float:
    """Write the first plan's payments with their present values, and give their sum."""
    headings = ("Year", "Years until paid", "Payment", "Discount factor", "Present value")
    header = book.add_format({"bold": True, "bottom": 1, "align": "right"})
    page.write_row(_HEADER_ROW - 1, 0, headings, header)
    source = whole_column("payments", payments, "payment")
    six_places = book.add_format({"num_format": "0.000000"})
    amounts, times = floats(payments, "payment")[:_YEARS], np.arange(0.5, _YEARS, dtype=np.float64)
    factors = discount_factors(rate, times)
    for year, (time, amount, factor) in enumerate(zip(times, amounts, factors, strict=True), start=1):
        row = _HEADER_ROW + year
        page.write_number(f"A{row}", year)
        page.write_number(f"B{row}", time)
        lookup = f"INDEX({source},($B$7-1)*{_YEARS}+A{row})"
        page.write_formula(f"C{row}", lookup, styles[Unit.MONEY], float(amount))
        page.write_formula(f"D{row}", f"(1+$B$6)^(-B{row})", six_places, float(factor))
        page.write_formula(f"E{row}", f"C{row}*D{row}", styles[Unit.MONEY], float(amount * factor))
    return float(amounts @ factors)


def _debt_cells(hidden: dict[str, str], rows: pd.DataFrame, value: float) -> list[Cell]:
    """Make rows 9 to 14, which need the plan's own row and so are absent when plans are grouped."""

    def looked_up(label: str, column: str, unit: Unit) -> Cell:
        return label, f"INDEX({hidden[column]},$B$7)", float(rows[column].iloc[0]), unit

    accrued, assets = float(rows["abo_ratio"].iloc[0] * value), float(rows["assets"].iloc[0])
    return [
        looked_up("Share already earned", "abo_ratio", Unit.SHARE),
        looked_up("Assets", "assets", Unit.MONEY),
        ("Debt at this rate", "B9*B8-B10", accrued - assets, Unit.MONEY),
        ("Funded ratio at this rate", "B10/(B9*B8)", assets / accrued, Unit.SHARE),
        looked_up("Reported liability", "total_liability", Unit.MONEY),
        looked_up("Reported discount rate", "discount_rate", Unit.RATE),
    ]
