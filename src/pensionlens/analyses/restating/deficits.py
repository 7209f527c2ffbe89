"""The hidden deficit: the extra contribution that would have kept the unfunded liability from rising."""

import numpy as np
import pandas as pd

from pensionlens.analyses.restating.assumptions import RestateAssumptions
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, first_known
from pensionlens.core.codes import restating as codes
from pensionlens.core.frames import floats
from pensionlens.methods.restating.deficits import additional_contribution, market_service_cost
from pensionlens.plans.contributions import all_contributions
from pensionlens.plans.table import CONTRIBUTIONS, as_reported, expected_returns
from pensionlens.quantities.restated import ADDITIONAL

_NEEDED = ("service_cost", "interest_cost", "assets_begin", "investment_income")


def additional_contributions(
    rows: pd.DataFrame,
    market_rate: Floats,
    accrued_market_liability: Floats,
    assumed: RestateAssumptions,
    cost_ratio: Floats | float,
) -> dict[str, Floats]:
    """Compute it at the expected return on opening assets, at the realized return, and at market.

    Service cost moves to market by `cost_ratio`, where a model of the plan gives one.
    """
    cost, interest, opening, income = (floats(rows, name) for name in _NEEDED)
    paid = all_contributions(rows)
    stated_rate = floats(rows, "discount_rate")
    at_market, fitted = (
        first_known(cost * cost_ratio, market_service_cost(cost, stated_rate, market_rate, n))
        for n in (assumed.service_cost_years, assumed.fitted_service_cost_years)
    )
    owed, earned = market_rate * accrued_market_liability, market_rate * opening_assets(rows)
    amounts = (
        additional_contribution(cost, interest, paid, expected_returns(rows) * opening),
        additional_contribution(cost, interest, paid, income),
        additional_contribution(at_market, owed, paid, earned),
    )
    return dict(zip(ADDITIONAL, amounts, strict=True)) | {
        "market_service_cost": at_market,
        "additional_contribution_market_fitted": additional_contribution(fitted, owed, paid, earned),
    }


def opening_assets(rows: pd.DataFrame) -> Floats:
    """Return the reported year's opening assets, plus any gain from being rolled forward."""
    return floats(rows, "assets_begin") + (floats(rows, "assets") - as_reported(rows, "assets"))


def deficit_findings(rows: pd.DataFrame) -> pd.DataFrame:
    """Report what each row lacks for its additional contributions, and what stood in."""
    unknown = np.isnan(all_contributions(rows))
    lacking = rows[[*_NEEDED, *CONTRIBUTIONS]].isna()
    lacking.loc[~unknown, list(CONTRIBUTIONS)] = False
    names, marks = lacking.columns.to_numpy(), lacking.to_numpy()
    if marks[:, 0].all():
        return findings.once(codes.ALL_FLOWS_MISSING, flows=tuple(names[marks.all(axis=0)]))
    short = np.asarray(marks.any(axis=1))
    flows, first = [tuple(names[row]) for row in marks[short]], names[marks[short].argmax(axis=1)]
    assumed = rows["expected_return"].isna() & ~unknown & rows[list(_NEEDED[:3])].notna().all(axis=1)
    incomplete = findings.about(rows[short], codes.FLOWS_MISSING, flows=flows, column=first)
    return findings.combine([incomplete, findings.about(rows, codes.EXPECTED_RETURN_ASSUMED, assumed)])
