"""A retiree-health valuation as its report prints it: a row for each discount rate or change of trend."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats
from pensionlens.core.errors import InputError, listed
from pensionlens.core.limits import require_within
from pensionlens.sources.files.documents import Document
from pensionlens.sources.files.reading import Reading
from pensionlens.sources.plans import fields as plan_fields
from pensionlens.sources.tables.headers import Field, header_key
from pensionlens.sources.tables.table import Table

_VALUE = r"(liability|liabilities|pvb|pvfb|pv|value|presentvalue|benefits)"
_SENSITIVITIES = {  # and how each moves the rate and the trend
    f"{measure}_{moved}_{side}_1": (0.0, shift) if moved == "trend" else (shift, 0.0)
    for moved in ("liability", "trend")
    for measure in ("total", "net")
    for side, shift in (("minus", -0.01), ("plus", 0.01))
}
FIELDS = (
    *(
        field
        for field in plan_fields.FIELDS
        if field.name in (*_SENSITIVITIES, "assets", "kind", "service_cost")
    ),
    Field("discount_rate", "flat rate, interest rate", "rate"),
    Field("retired", pattern=rf"{_VALUE}(of|for)?retire[de]s?|retire[de]s?{_VALUE}"),
    Field("active", pattern=rf"{_VALUE}(of|for)?actives?|actives?{_VALUE}"),
    Field(
        "total",
        "pvb, pvfb, pv total, total pvb, total value",
        "total liability, liability",
        r"(total)?(actuarial)?presentvalueof(projected|future)?benefits",
    ),
    Field(
        "accrued",
        "pv accrued, accrued liability, actuarial accrued liability, aal, total opeb liability, tol",
    ),
    Field("trend_change", "change in trend, trend shift"),
    Field(
        "first_year_payments", "first year payment, expected benefit payments", "benefit payments, payments"
    ),
    Field("retirees", "number of retirees, retiree count, retired members"),
    Field("retirees_under_65", "pre-medicare retirees, pre-65 retirees"),
    Field("actives", "number of actives, active count, active members, active employees"),
    Field("plan", "plan name", "name"),
    Field("fiscal_year", "fy", "year"),
    Field("measurement_date", "valuation date", "date"),
)
_VALUES = ("retired", "active", "total", "accrued")
_FLOWS = ("first_year_payments", "service_cost")
_COUNTS = ("retirees", "retirees_under_65", "actives")
_MOST_ROWS = 100
_LARGEST = 1e14  # dollars


def plan_rows(document: Document, reading: Reading) -> int:
    """Its rows, if it is a plan table with one for each plan and year. 0 if they are one valuation's."""
    theirs = Table(document, plan_fields.FIELDS, reading, ["discount_rate"])
    if "plan" not in theirs or not ("total_liability" in theirs or "net_liability" in theirs):
        return 0
    ours = Table(document, FIELDS, reading, ["discount_rate"])
    own = {
        position for name, position in ours.positions.items() if name in (*_VALUES, *_FLOWS, "trend_change")
    }
    if len(theirs) == 1:  # the plan table has no place for a present value of all benefits
        marked = any(name in theirs for name in ("assets", "kind", "net_liability", *_SENSITIVITIES))
        return int(marked and own <= set(theirs.positions.values()))
    labels = (set(theirs.texts(name)) - {""} for name in ("plan", "fiscal_year", "measurement_date"))
    return len(theirs) * any(
        len({re.sub(r"\W", "", text.casefold()) for text in texts}) > 1 for texts in labels
    )


def read_valuation(table: Table) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The present values, and the facts that hold for the whole plan.

    The frame has a row for each filled cell: row, figure, rate, value and trend_change.
    """
    require_within(table.name, len(table), _MOST_ROWS, "rows", "This is one valuation, or else a plan table.")
    if not any(name in table for name in _VALUES):
        table.require("total")
    _note_unused(table)
    facts = _facts(table)
    _refuse_pensions(table)
    parsed = table.money([*_VALUES, *_SENSITIVITIES, "assets", *_FLOWS])
    for name in [name for name in _FLOWS if name in parsed]:
        flow = parsed.pop(name)
        facts[name] = _only(
            table, name, table.checked(name, replace(flow, values=abs(flow.values)), blanks=True)
        )
    amounts = {name: table.checked(name, column, blanks=True) for name, column in parsed.items()}
    sensitivities = _sensitivities(table, amounts)
    facts["assets"] = next(filter(np.isfinite, amounts.get("assets", ())), 0.0)
    amounts = {name: amounts[name] for name in _VALUES if name in amounts}
    for name, values in (amounts | sensitivities).items():
        _require_range(table, name, values, 0, _LARGEST, "a present value in dollars")
    heading = header_key(table.header[table.positions["total"]]) if "total" in table else ""
    plan_table = bool(sensitivities) or "assets" in table or "kind" in table
    if plan_table and heading == "totalliability" and "accrued" not in table:
        amounts["accrued"] = amounts.pop("total")  # in a plan table, that column is for service to date
    changes = _trend_changes(table)
    rates = _rates(table, changes)
    cells = []
    for i, row in enumerate(table.row_numbers.tolist()):
        filled = {name: values[i] for name, values in amounts.items() if not np.isnan(values[i])}
        if not filled:
            raise InputError(
                f"{table.name}, row {row}: it has no present value. Fill one in, or delete the row."
            )
        cells += [(row, name, rates[i], value, changes[i]) for name, value in filled.items()]
        figure = "accrued" if "accrued" in filled else "total"
        cells += [
            (row, figure, round(rates[i] + shift, 12), sensitivities[name][i], changes[i] + change)
            for name, (shift, change) in _SENSITIVITIES.items()
            if name in sensitivities and not np.isnan(sensitivities[name][i])
        ]
    return pd.DataFrame(cells, columns=["row", "figure", "rate", "value", "trend_change"]), facts


def _refuse_pensions(table: Table) -> None:
    for i, text in enumerate(table.texts("kind") if "kind" in table else ()):
        if plan_fields.choice_named("kind", text) == "pension":
            raise InputError(
                f"{table.place(i, 'kind')}: this is a pension plan, whose payments follow no medical trend. "
                "Use `restate` or `cashflows`."
            )


def _sensitivities(table: Table, amounts: dict[str, Floats]) -> dict[str, Floats]:
    """The plan table's columns for a rate or a trend one point away, as liabilities before assets."""
    given = {name: values for name, values in amounts.items() if not np.isnan(values).all()}
    totals = {name: given[name] for name in _SENSITIVITIES if name in given}
    for name in [name for name in totals if name.startswith("net")]:
        for i in np.flatnonzero(~np.isnan(given[name]) & np.isnan(given.get("assets", np.nan)))[:1]:
            raise InputError(
                f"{table.place(i, name)}: a net liability needs assets beside it. Type 0 for none."
            )
        totals[name] = given[name] + given["assets"]
        twin = name.replace("net", "total")
        if twin in totals and np.allclose(totals[name], totals[twin], rtol=1e-3, equal_nan=True):
            del totals[name]
    if "assets" in given:
        table.note(
            "assets_not_deducted",
            "Values are before assets, but for a year's cost. `restate` deducts them.",
            column="assets",
        )
    return totals


def _rates(table: Table, changes: Floats) -> Floats:
    """A row with a change of trend may leave out its rate, which is then the first row's."""
    parsed = table.rates("discount_rate")
    filled = np.where(np.isnan(parsed.values) & (changes != 0), parsed.values[0], parsed.values)
    rates = table.checked("discount_rate", replace(parsed, values=filled))
    _require_range(table, "discount_rate", rates, 0, 0.15, "a discount rate from 0 to 0.15 (15%)")
    return rates


def _trend_changes(table: Table) -> Floats:
    if "trend_change" not in table:
        return np.zeros(len(table))
    changes = np.nan_to_num(table.checked("trend_change", table.rates("trend_change", 0.05), blanks=True))
    _require_range(table, "trend_change", changes, -0.05, 0.05, "a change in the trend, such as +1% or -1%")
    if changes[0]:
        raise InputError(
            f"{table.place(0, 'trend_change')}: the first row is the valuation as stated. Leave this cell "
            "blank, and put changes of trend on later rows."
        )
    return changes


def _facts(table: Table) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    if "plan" in table:
        spellings = {re.sub(r"\W", "", name.casefold()): name for name in table.texts("plan")[::-1] if name}
        names = list(spellings.values())
        if len(names) > 1:
            raise InputError(
                f"{table.name}: it names more than one plan ({listed(names, 3)}). Give each its own file. "
                "Only a plan table, with total_liability, may hold many, and only for the default fit."
            )
        facts["plan"] = "".join(names)
    for name in filter(table.__contains__, _COUNTS):
        counts = table.checked(name, table.numbers(name), blanks=True)
        _require_range(table, name, counts, 0, 1e8, "a number of people")
        for i in np.flatnonzero(counts % 1 > 0)[:1]:
            raise InputError(
                f"{table.place(i, name)}: {counts[i]:g} is not a number of people. Head a column of present "
                "values `retired` or `active`."
            )
        facts[name] = _only(table, name, counts)
    if "measurement_date" in table:
        days = table.checked("measurement_date", table.dates("measurement_date"), blanks=True)
        if day := _only(table, "measurement_date", days.astype("datetime64[D]")):
            facts |= {"measurement_date": day, "fiscal_year": day.year}
    if "fiscal_year" in table:
        years = table.checked("fiscal_year", table.years("fiscal_year"), blanks=True)
        if year := _only(table, "fiscal_year", years):
            facts["fiscal_year"] = int(year)
    return facts


def _only(table: Table, column: str, values: Any) -> Any:
    """The one value of a column that describes the whole plan, on any or all of its rows."""
    filled = np.flatnonzero(~pd.isna(values))
    for i in filled[values[filled] != values[filled[:1]]][:1]:
        raise InputError(
            f"{table.place(i, column)}: it contradicts row {table.row_numbers[filled[0]]}. A valuation has "
            f"one {column}: give it once, and give another valuation its own file."
        )
    return values[filled[0]].item() if len(filled) else None


def _require_range(table: Table, column: str, values: Floats, low: float, high: float, what: str) -> None:
    for i in np.flatnonzero((values < low) | (values > high))[:1]:
        raise InputError(
            f"{table.place(i, column)}: the cell reads as {values[i]:,.6g}, which is not {what}."
        )


def _note_unused(table: Table) -> None:
    spare = [title for i, title in enumerate(table.header) if title and i not in table.positions.values()]
    if spare:
        wide = any(re.search(r"decrease|increase", title.lower()) for title in spare)
        table.note(
            "columns_unused",
            f"Not used: {listed(spare)}. --map can say what a column is."
            + " Put values at other rates or trends on rows of their own." * wide,
        )
