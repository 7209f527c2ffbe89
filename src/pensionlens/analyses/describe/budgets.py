"""What governments paid, were asked for and accrued, over their revenue.

After Figure 1 and Table 2 of Novy-Marx and Rauh (2013).
"""

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.frames import floats
from pensionlens.plans.contributions import employer_paid
from pensionlens.plans.governments import Governments
from pensionlens.plans.groups import Groups
from pensionlens.plans.payers import Payers
from pensionlens.plans.table import PlanTable, reported_normal_costs
from pensionlens.quantities.tables import BUDGETED


def budget_shares(table: PlanTable, governments: Governments) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Sum by sponsor, year and kind, and return the findings too. An amount that one plan lacks is blank."""
    parts, found = [], []
    for kind, rows in table.rows.groupby("kind", sort=False):
        groups = Groups.of(PlanTable(rows, table.left_out[table.left_out["kind"] == kind]), "sponsor")
        payers = Payers.of(rows, groups, governments)
        amounts = {
            "employer_paid": employer_paid(rows),
            "required_contribution": floats(rows, "required_contribution"),
            "normal_cost": reported_normal_costs(rows),
        }
        columns = {name: groups.total(values) for name, values in amounts.items()}
        columns |= {base: payers.total(base) for base in ("own_revenue", "total_revenue")}
        for each in BUDGETED:
            top, _, base = each.formula.split()
            columns[each.name] = np.where(np.isnan(columns[top]), np.nan, payers.ratio(amounts[top], base))
        ids = rows["government_id"].groupby(groups.number).first()
        parts.append(groups.labels.assign(kind=str(kind), **columns, government_id=ids))
        found.append(payers.findings[payers.findings["column"] != "households"])
    return pd.concat(parts, ignore_index=True), findings.combine(found)
