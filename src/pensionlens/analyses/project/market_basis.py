"""The liability at market rates, from today's restated figure into the future."""

import numpy as np
import pandas as pd

from pensionlens.analyses.restating.valuation import Basis, value_plans, with_curves
from pensionlens.core.arrays import Floats
from pensionlens.core.frames import floats
from pensionlens.methods.curves.market import Market
from pensionlens.methods.funding.flows import YEARS, Flows
from pensionlens.methods.funding.forward import forward_values, rules_effect
from pensionlens.plans.table import PlanTable


def market_liability(
    rows: pd.DataFrame, flows: Flows, market: Market, abo_ratio: float | None, terminating: bool
) -> tuple[Floats, pd.DataFrame]:
    """Project the liability from time 0 to `YEARS`. A plan with no curve gets NaN and a warning.

    It starts at `restate`'s accrued_market_liability, times the effect of any change of rules, and moves in
    step with the value of the projected payments on the forward rates of the same curve.
    """
    table, curves = with_curves(PlanTable.of(rows), market)
    dated, found = rows.index.isin(table.rows.index), table.findings.assign(severity="warning")
    values = np.full((len(rows), YEARS + 1), np.nan)
    if dated.any():
        valued = value_plans(table, Basis(market, abo_ratio=abo_ratio)).valued
        today, own = floats(valued, "accrued_market_liability"), flows[dated]
        if own.source[0] == "extrapolated":
            path = own.liability()
        else:
            path, today = forward_values(own, curves, terminating), today * rules_effect(own, curves)
        values[dated] = today[:, None] * (path / path[:, :1])
    return values, found
