"""The two rates of the test, for each row of a plan table."""

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Mask
from pensionlens.core.codes import gasb as codes
from pensionlens.core.frames import floats
from pensionlens.plans.table import PlanTable, expected_returns

# Tables often pair one year's discount rate with another year's return, a quarter or half point apart.
BLEND_GAP = 0.005


def discloses_blend(rows: pd.DataFrame) -> Mask:
    """Tell whether the discount rate is more than half a point below the expected return."""
    return floats(rows, "expected_return") - floats(rows, "discount_rate") > BLEND_GAP + 1e-9


def fill_expected_returns(table: PlanTable) -> PlanTable:
    """Take a pension plan's discount rate for its missing expected return. Few health plans discount so."""
    absent, health = table.rows["expected_return"].isna(), table.rows["kind"] == "opeb"
    table = table.assign(expected_return=expected_returns(table.rows))
    table = table.add_findings(absent & ~health, codes.RETURN_ASSUMED)
    return table.exclude(absent & health, codes.NO_RETURN)


def fill_muni_rates(table: PlanTable, given: float | None, needed: Mask) -> PlanTable:
    """Use the `given` rate; or else the row's own; or else, where it is `needed`, that year's median."""
    if given is not None:
        return table.assign(muni_rate=given)
    own = floats(table.rows, "muni_rate")
    usual = table.rows.groupby("fiscal_year")["muni_rate"].transform("median").to_numpy(dtype=np.float64)
    borrowed, lost = needed & np.isnan(own) & ~np.isnan(usual), needed & np.isnan(own) & np.isnan(usual)
    table = table.assign(muni_rate=np.where(borrowed, usual, own))
    return table.add_findings(borrowed, codes.MUNI_RATE_BORROWED).exclude(lost, codes.NO_MUNI_RATE)
