"""A retiree-health valuation as its report prints it: a row for each discount rate or change of trend."""

import re
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, first_known
from pensionlens.core.codes import opeb as codes
from pensionlens.core.errors import listed
from pensionlens.core.limits import require_within
from pensionlens.core.notices import NoticeKind
from pensionlens.sources.files.documents import Document
from pensionlens.sources.files.reading import Reading
from pensionlens.sources.plans import fields as plan_fields
from pensionlens.sources.tables.headers import Field, header_key
from pensionlens.sources.tables.table import Table

_VALUE = r"(liability|liabilities|pvb|pvfb|pv|value|presentvalue|benefits)"
_SIDES = {"minus": -0.01, "plus": 0.01}
_PREFIXES = (  # of the columns of sensitivities: total, net, and those that do not say
    ("total_liability", "net_liability", "sensitivity"),
    ("total_trend", "net_trend", "trend"),
)
_MOVES = {  # how each such column moves the rate and the trend
    f"{prefix}_{side}_1": (0.0, shift) if "trend" in prefix else (shift, 0.0)
    for prefix in chain(*_PREFIXES)
    for side, shift in _SIDES.items()
}
_SHARED = (*_MOVES, "assets", "net_liability", "kind")  # the columns that mark a row of the plan table
_ALL_SERVICE = r"(total)?(actuarial)?presentvalueof(projected|future)?benefits"
_ACCRUED = "pv accrued, accrued liability, actuarial accrued liability, aal, total opeb liability, tol"
FIELDS = (
    *(field for field in plan_fields.FIELDS if field.name in (*_SHARED, "service_cost")),
    Field("discount_rate", "flat rate, interest rate", "rate"),
    Field("retired", pattern=rf"{_VALUE}(of|for)?retire[de]s?|retire[de]s?{_VALUE}"),
    Field("active", pattern=rf"{_VALUE}(of|for)?actives?|actives?{_VALUE}"),
    Field("total", "pvb, pvfb, pv total, total pvb, total value", "total liability, liability", _ALL_SERVICE),
    Field("accrued", _ACCRUED),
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
_LABELS = ("plan", "sponsor", "state", "fiscal_year", "measurement_date")
_MOST_ROWS = 100
_LARGEST = 1e14  # dollars


def is_plan_table(document: Document, reading: Reading) -> bool:
    """Tell a table with a row for each plan and year from one whose rows are all of one valuation.

    `reading` is told that the rows are retiree health if there is only one, or if they have no trust.
    """
    plans = Table(document, plan_fields.FIELDS, reading, ["discount_rate"])
    if "total_liability" not in plans and "net_liability" not in plans:
        return False
    if len(plans) == 1:  # The plan table has no place for a present value of all benefits.
        ours = Table(document, FIELDS, reading, ["discount_rate"]).positions
        own = {position for name, position in ours.items() if name in (*_VALUES, *_FLOWS, "trend_change")}
        found = "plan" in plans and any(name in plans for name in _SHARED)
        found &= own <= set(plans.positions.values())
        health = True
    else:
        labels = _LABELS if "plan" in plans else ("sponsor",)
        found = any(len(_spellings(plans, name)) > 1 for name in labels)
        health = not any(name in plans for name in ("assets", "net_liability", "funded_ratio", "kind"))
        health &= not re.search("(?i)pension|retirement", " ".join(plans.texts("plan")))
    if found and health:
        reading.kind = reading.kind or "opeb"
    return found


def read_valuation(table: Table) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Read the present values, and the facts that hold for the whole plan.

    The frame has a row for each filled cell: row, figure, rate, value and trend_change.
    """
    require_within(table.name, len(table), _MOST_ROWS, "rows", "This is one valuation, or else a plan table.")
    has_values = any(name in table for name in _VALUES)
    if not has_values and "net_liability" not in table:
        table.require("total")
    facts = _read_facts(table)
    for i, text in enumerate(table.texts("kind")):
        if plan_fields.choice_named("kind", text) == "pension":
            raise table.cell_error(i, "kind", codes.PENSION_VALUATION())
    uses_net = not has_values or ("assets" not in table and any(name in table for name in _MOVES))
    _note_unused(table, [] if uses_net else ["net_liability"])
    parsed = table.money([*_VALUES, *_MOVES, "assets", *(["net_liability"] if uses_net else []), *_FLOWS])
    for name in [name for name in _FLOWS if name in parsed]:
        facts[name] = _single_value(table, name, abs(table.checked(name, parsed.pop(name), blanks=True)))
    amounts = {name: table.checked(name, column, blanks=True) for name, column in parsed.items()}
    given = {name: values for name, values in amounts.items() if not np.isnan(values).all()}
    values = {name: amounts[name] for name in _VALUES if name in amounts}
    if "assets" in given:
        table.add_finding(codes.ASSETS_NOT_DEDUCTED)
    elif not has_values:
        table.add_finding(codes.NET_TAKEN_AS_TOTAL)
    values = values or {"net_liability": amounts["net_liability"] + np.nan_to_num(given.get("assets", 0.0))}
    liability = first_known(*(values.get(name, np.nan) for name in ("accrued", "total", "net_liability")))
    assets = given.get("assets", liability - given.get("net_liability", np.full(len(table), np.nan)))
    facts["assets"] = next(filter(np.isfinite, assets), 0.0)
    sensitivities = _total_sensitivities(table, given, liability, assets)
    for name, column in (values | sensitivities).items():
        _require_range(table, name, column, 0, _LARGEST, codes.NOT_A_PRESENT_VALUE)
    heading = header_key(table.header[table.positions["total"]]) if "total" in table else ""
    plan_table = bool(sensitivities) or "assets" in table or "kind" in table
    if not has_values or (plan_table and heading == "totalliability" and "accrued" not in table):
        values["accrued"] = values.pop("total" if has_values else "net_liability")  # for service to date
    changes = _trend_changes(table)
    rates = _rates(table, changes)
    cells = []
    for i, row in enumerate(table.row_numbers.tolist()):
        filled = {name: column[i] for name, column in values.items() if not np.isnan(column[i])}
        if not filled:
            raise codes.NO_PRESENT_VALUE(file=table.name, row=row)
        cells += [(row, name, rates[i], value, changes[i]) for name, value in filled.items()]
        figure = "accrued" if "accrued" in filled else "total"
        cells += [
            (row, figure, round(rates[i] + shift, 12), sensitivities[name][i], changes[i] + change)
            for name, (shift, change) in _MOVES.items()
            if name in sensitivities and not np.isnan(sensitivities[name][i])
        ]
    return pd.DataFrame(cells, columns=["row", "figure", "rate", "value", "trend_change"]), facts


def _total_sensitivities(
    table: Table, given: dict[str, Floats], liability: Floats, assets: Floats
) -> dict[str, Floats]:
    """Restate the columns for a rate or a trend one point away as liabilities before assets.

    A column that does not say is net or total, whichever puts it on the right side of the liability.
    Assets that are not given are nil if a pair of net figures lies around the total liability.
    """

    def is_in_order(pair: dict[str, Floats], added: Floats | float) -> bool:
        signs = {name: _MOVES[name][1] - _MOVES[name][0] for name in pair}
        return not any(((pair[name] + added - liability) * signs[name] <= 0).any() for name in pair)

    restated: dict[str, Floats] = {}
    held = np.nan_to_num(assets)
    for prefixes in _PREFIXES:
        total, net, unlabeled = (
            {name: given[name] for side in _SIDES if (name := f"{prefix}_{side}_1") in given}
            for prefix in prefixes
        )
        added = held if len(net) == 2 and is_in_order(net, 0.0) else assets
        for name, values in net.items():
            for i in np.flatnonzero(~np.isnan(values) & np.isnan(added))[:1]:
                raise table.cell_error(i, name, codes.NET_NEEDS_ASSETS())
            twin = total.get(name.replace("net", "total"))
            if twin is None or not np.allclose(values + added, twin, rtol=1e-3, equal_nan=True):
                total[name] = values + added
        is_net = held.any() and is_in_order(unlabeled, held)
        if unlabeled and not total and is_net and is_in_order(unlabeled, 0.0):
            raise table.cell_error(0, min(unlabeled), codes.NET_OR_TOTAL())
        restated |= total or {name: values + held if is_net else values for name, values in unlabeled.items()}
    return restated


def _rates(table: Table, changes: Floats) -> Floats:
    """A row with a change of trend may leave out its rate, which is then the first row's."""
    parsed = table.rates("discount_rate")
    filled = np.where(np.isnan(parsed.values) & (changes != 0), parsed.values[0], parsed.values)
    rates = table.checked("discount_rate", replace(parsed, values=filled))
    _require_range(table, "discount_rate", rates, 0, 0.15, codes.NOT_A_DISCOUNT_RATE)
    return rates


def _trend_changes(table: Table) -> Floats:
    if "trend_change" not in table:
        return np.zeros(len(table))
    changes = np.nan_to_num(table.checked("trend_change", table.rates("trend_change", 0.05), blanks=True))
    _require_range(table, "trend_change", changes, -0.05, 0.05, codes.NOT_A_TREND_CHANGE)
    if changes[0]:
        raise table.cell_error(0, "trend_change", codes.TREND_ON_FIRST_ROW())
    return changes


def _spellings(table: Table, column: str) -> list[str]:
    """List the column's texts, taking those that differ only in case or punctuation as one."""
    by_key = {re.sub(r"\W", "", text.casefold()): text for text in table.texts(column)[::-1] if text}
    return list(by_key.values())


def _read_facts(table: Table) -> dict[str, Any]:
    if len(names := _spellings(table, "plan")) > 1:
        raise codes.SEVERAL_PLANS(file=table.name, names=listed(names, 3))
    facts: dict[str, Any] = {"plan": "".join(names)}
    for name in filter(table.__contains__, _COUNTS):
        counts = table.checked(name, table.numbers(name), blanks=True)
        _require_range(table, name, counts, 0, 1e8, codes.NOT_A_HEAD_COUNT)
        for i in np.flatnonzero(counts % 1 > 0)[:1]:
            raise table.cell_error(i, name, codes.FRACTIONAL_COUNT(value=counts[i]))
        facts[name] = _single_value(table, name, counts)
    if "measurement_date" in table:
        days = table.checked("measurement_date", table.dates("measurement_date"), blanks=True)
        if day := _single_value(table, "measurement_date", days.astype("datetime64[D]")):
            facts |= {"measurement_date": day, "fiscal_year": day.year}
    if "fiscal_year" in table:
        years = table.checked("fiscal_year", table.years("fiscal_year"), blanks=True)
        if year := _single_value(table, "fiscal_year", years):
            facts["fiscal_year"] = int(year)
    return facts


def _single_value(table: Table, column: str, values: Any) -> Any:
    """Take the one value of a column that describes the whole plan, from any or all of its rows."""
    filled = np.flatnonzero(~pd.isna(values))
    for i in filled[values[filled] != values[filled[:1]]][:1]:
        first_row = table.row_numbers[filled[0]]
        raise table.cell_error(i, column, codes.TWO_VALUES(first_row=first_row, name=column))
    return values[filled[0]].item() if len(filled) else None


def _require_range(table: Table, name: str, values: Floats, low: float, high: float, why: NoticeKind) -> None:
    for i in np.flatnonzero((values < low) | (values > high))[:1]:
        raise table.cell_error(i, name, why(value=values[i]))


def _note_unused(table: Table, unused_fields: list[str]) -> None:
    used = [position for name, position in table.positions.items() if name not in unused_fields]
    if titles := [title for i, title in enumerate(table.header) if title and i not in used]:
        wide = any(re.search(r"decrease|increase", title.lower()) for title in titles)
        table.add_finding(codes.COLUMNS_UNUSED, titles=titles, wide=wide)
