"""A made-up government with two pension plans, a share and retiree health."""

from unittest import mock

import numpy as np
import pandas as pd

import pensionlens
from pensionlens.api import finishing
from tests.samples import plans

MEMBERS = {"payroll": 150e6, "actives": 2500, "annuitants": 1500, "cola": 0.02}
HALF = {
    name: value / 2
    for name, value in plans().iloc[0].items()
    if isinstance(value, float) and "rate" not in name and "return" not in name
}
OWN = plans({"plan": "Police", **MEMBERS}, {"plan": "Fire", **HALF, "discount_rate": 0.065, "payroll": 70e6})
WHOSE = {"state": "OH", "sponsor": "Lakeside City", "fiscal_year": 2020}
SHARE = WHOSE | {"plan": "State ERS", "net_liability": 88.4e6, "funded_ratio": 0.77, "proportion": 0.01}
SHARE |= {"discount_rate": 0.069, "net_liability_minus_1": 139.2e6, "net_liability_plus_1": 46.2e6}
SHARE |= {"employer_contributions": 9e6}
HEALTH = WHOSE | {
    "plan": "Retirees",
    "kind": "opeb",
    "total_liability": 90e6,
    "assets": 0,
    "discount_rate": 0.035,
}
HEALTH |= {"benefit_payments": 4e6, "service_cost": 3e6, "employer_contributions": 4e6}
TOWN = pd.concat([OWN, pd.DataFrame([SHARE, HEALTH])], ignore_index=True).replace({np.nan: None})
REVENUE = pd.DataFrame(
    [{"sponsor": "Lakeside City", "fiscal_year": 2020, "own_revenue": 5e8, "households": 1e5}]
)


def brief_with_facts(table, **options):
    """A brief, at 4% unless the options say otherwise, and the facts that its text was written from."""
    with mock.patch.object(finishing, "narrate", wraps=finishing.narrate) as narrate:
        result = pensionlens.brief(table, **{"rate": 0.04} | options)
    return result, dict(call.args for call in narrate.call_args_list)["brief"]
