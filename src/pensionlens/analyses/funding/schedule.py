"""A user's contributions, year by year, set against the plans that they are for."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, first_known
from pensionlens.core.codes import funding as codes
from pensionlens.core.errors import did_you_mean
from pensionlens.core.frames import floats


@dataclass(frozen=True)
class Schedule:
    """`years` has plan ('' for every plan), year, contribution, contribution_rate and each row's place."""

    years: pd.DataFrame

    def amounts(self, rows: pd.DataFrame, payroll: Floats) -> Floats:
        """Give the dollars for each plan and projected year, or NaN where the schedule is silent."""
        amounts, typed = np.full_like(payroll, np.nan), self.years["plan"].str.casefold()
        # A plan follows the rows that give its id, or else its name, or else no plan at all.
        ids, names = rows["plan_uid"].str.casefold(), rows["plan"].str.casefold()
        follows = ids.where(ids.isin(typed), names.where(names.isin(typed), "")).to_numpy()
        for name, years in self.years.groupby(typed):
            chosen, (place, plan) = follows == name, years[["place", "plan"]].iloc[0]
            if name and not chosen.any():
                hint = did_you_mean(plan, rows["plan"])
                raise codes.SCHEDULE_PLAN_UNKNOWN(place=place, plan=plan, hint=hint)
            if years["contribution"].notna().any() and chosen.sum() > 1:
                raise codes.SCHEDULE_DOLLARS_SHARED(place=place, plans=chosen.sum())
            for i in np.flatnonzero(chosen):
                known = _plan_amounts(years, rows.iloc[i], payroll[i])
                amounts[i, : len(known)] = known
        return amounts


def _plan_amounts(years: pd.DataFrame, plan: "pd.Series[float]", payroll: Floats) -> Floats:
    """Convert consecutive years, which are fiscal years or count from 1, to one plan's dollars."""
    first, place = int(years["year"].iloc[0]), years["place"].iloc[0]
    due = 1 if first == 1 or pd.isna(plan["fiscal_year"]) else int(plan["fiscal_year"]) + 1
    if first != due:
        raise codes.SCHEDULE_START(place=place, year=first, early=first < due, plan=plan["plan"], due=due)
    years = years.iloc[: len(payroll)]
    at_rate = floats(years, "contribution_rate") * payroll[: len(years)]
    amounts = first_known(floats(years, "contribution"), at_rate)
    for place in years["place"][np.isnan(amounts)]:
        raise codes.SCHEDULE_NEEDS_PAYROLL(place=place, plan=plan["plan"])
    return amounts
