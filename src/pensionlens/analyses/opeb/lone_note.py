"""A lone valuation that holds no more than a GASB 75 note does, as a row of the plan table."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.analyses.opeb.disclosure import Disclosure, Reported
from pensionlens.analyses.restating.health import FIRST_YEAR
from pensionlens.core.result import Analysis
from pensionlens.identity.model import Plan
from pensionlens.identity.names import name_key
from pensionlens.methods.health.note import BENEFIT_GROWTH
from pensionlens.plans import table as plans
from pensionlens.plans.table import PlanTable

_COLUMNS: dict[tuple[float, ...], str] = {  # by the points that the rate and the trend are moved
    (0, 0): "total_liability",
    (-1, 0): "total_liability_minus_1",
    (1, 0): "total_liability_plus_1",
    (0, -1): "total_trend_minus_1",
    (0, 1): "total_trend_plus_1",
}


def note_cells(disclosure: Disclosure) -> dict[str, Reported]:
    """Give each value its column of the plan table; or none, if one has none or future service counts."""
    cells = {}
    for each in (*disclosure.values, *disclosure.trend_values):
        rate_change = each.rate - disclosure.stated_rate
        move = round(100 * rate_change, 6), round(100 * each.trend_change, 6)
        if not disclosure.accrued_only or each.figure != "total" or move not in _COLUMNS:
            return {}
        cells[_COLUMNS[move]] = each
    return cells


def as_plan_table(disclosure: Disclosure) -> PlanTable:
    first = np.nan if disclosure.first_year_payments is None else disclosure.first_year_payments
    name = name_key(disclosure.plan or disclosure.file)
    row = {
        **dict.fromkeys((*plans.TEXT, *plans.CHOICES), ""),
        **dict.fromkeys(plans.FIGURES, np.nan),
        **{column: each.value for column, each in note_cells(disclosure).items()},
        **{"plan": disclosure.plan, "kind": "opeb", "discount_rate": disclosure.stated_rate},
        **{FIRST_YEAR: first, "benefit_payments": first / (1 + BENEFIT_GROWTH)},
        "assets": disclosure.assets,
        "service_cost": np.nan if disclosure.service_cost is None else disclosure.service_cost,
        "measurement_date": np.array([disclosure.measurement_date], dtype="datetime64[s]"),
        "fiscal_year": pd.array([disclosure.fiscal_year], dtype="Int64"),
        "row": pd.array([disclosure.values[0].row], dtype="Int64"),
        "file": disclosure.file,
        "plan_uid": Plan("unknown", name, "opeb").uid,
        "government_id": f"unknown-{name}",
    }
    return PlanTable.of(pd.DataFrame(row))


def cite_file_rows(analysis: Analysis, disclosure: Disclosure) -> Analysis:
    """Make the analysis of `as_plan_table` point to the file's rows, and not to the plan table's columns."""
    rows = {column: each.row for column, each in note_cells(disclosure).items()}
    fit, found = analysis.tables["fit"], analysis.findings
    fit = fit.assign(row=[rows[column] for column in _COLUMNS.values() if column in rows])
    sensitivity = found["column"].str.endswith("_1")
    file_rows = found["column"].map(rows).astype("Int64").fillna(found["row"])
    found = found.assign(row=file_rows, column=found["column"].mask(sensitivity, ""))
    return replace(analysis, tables=analysis.tables.with_tables(fit=fit, findings=found))
