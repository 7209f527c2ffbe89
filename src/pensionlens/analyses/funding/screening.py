"""The figures that a projection would compound for decades, less those that cannot be right."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import ratio
from pensionlens.core.codes import funding as codes
from pensionlens.core.frames import floats
from pensionlens.plans import checks
from pensionlens.plans.table import PlanTable
from pensionlens.quantities import derived

# A column, what it is set against, and the range of that ratio outside which it is taken for a typo.
_POSSIBLE = (
    ("benefit_payments", "total_liability", 0.0, 0.5),
    ("service_cost", "total_liability", 0.0, 1.5),
    ("normal_cost", "total_liability", 0.0, 1.5),
    ("payroll", "total_liability", 0.0, 20.0),
    ("service_cost", "payroll", -np.inf, 1.5),
    ("normal_cost", "payroll", -np.inf, 1.5),
    ("employer_contributions", "total_liability", 0.0, 1.5),
    ("member_contributions", "total_liability", 0.0, 1.0),
    ("other_contributions", "total_liability", -0.01, 1.5),
    ("required_contribution", "total_liability", 0.0, 1.5),
    ("actuarial_assets", "assets", 0.5, 2.0),
)
_MOST_ASSETS = 20.0  # times the liability


def screen_plans(table: PlanTable) -> PlanTable:
    """Keep the pension rows, and blank and report each impossible figure."""
    table = table.pensions(codes.NOT_A_PENSION)
    overfunded = derived(table.rows, "funded_ratio") > _MOST_ASSETS
    table = table.exclude(overfunded, codes.IMPOSSIBLE_ASSETS, most=_MOST_ASSETS)
    rows, found = blank_impossible_figures(table.rows)
    return replace(table, rows=rows).with_findings(found, checks.check_rows(rows))


def blank_impossible_figures(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Blank and report impossible figures. If a cost is too large only for the payroll, that is blanked."""
    found = []
    for column, base, low, high in _POSSIBLE:
        share = ratio(floats(rows, column), floats(rows, base))
        wrong = (share > high) | (share < low)
        if wrong.any():
            blanked = base if base == "payroll" else column
            values = {"column": blanked, "figure": column, "times": share, "base": base}
            found.append(findings.about(rows, codes.IMPOSSIBLE_FIGURE, wrong, **values))
            rows = rows.assign(**{blanked: rows[blanked].mask(wrong)})
    return rows, findings.combine(found)
