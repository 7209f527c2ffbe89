"""The revenue and households behind each plan and group."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Mask, ratio
from pensionlens.core.frames import floats
from pensionlens.plans.governments import REVENUES, STATE_AND_LOCAL, Governments
from pensionlens.plans.groups import Groups
from pensionlens.plans.sponsors import sponsors

_PEOPLE = (
    "households",
    "households_year",
    "households_implied",
    "population",
    "population_year",
    "residents_of",
)


@dataclass(frozen=True)
class Payers:
    """`figures` has a row for each plan: those of the government that its debt is set against."""

    groups: Groups
    figures: pd.DataFrame
    findings: pd.DataFrame

    @classmethod
    def of(cls, rows: pd.DataFrame, groups: Groups, governments: Governments) -> "Payers":
        figures, found = (_states_figures if groups.by in ("state", "total") else _sponsors_figures)(
            rows, governments
        )
        return cls(groups, figures, findings.combine([found, governments.doubts(rows, figures)]))

    def total(self, base: str, counted: Mask | bool = True) -> Floats:
        """Each group's revenue or households, with each government of the `counted` plans once."""
        values = np.where(counted, floats(self.figures, base), np.nan)
        if self.groups.by == "plan":
            return values
        payer = self.figures[["residents_of" if base == "households" else "government"]]
        payer = payer.assign(group=self.groups.number, known=~np.isnan(values))
        return self.groups.known_total(np.where(payer.duplicated(), np.nan, values))

    def ratio(self, amounts: Floats, base: str) -> Floats:
        """A plan that lacks its amount or its government is left out of both sides."""
        known = ~np.isnan(amounts + floats(self.figures, base))
        return ratio(self.groups.known_total(np.where(known, amounts, np.nan)), self.total(base, known))


def _sponsors_figures(rows: pd.DataFrame, governments: Governments) -> tuple[pd.DataFrame, pd.DataFrame]:
    figures, found = governments.matched(rows)
    return _with_revenue_basis(
        figures, np.where(figures["government"].str.endswith("/"), "state", "sponsor")
    ), found


def _states_figures(rows: pd.DataFrame, governments: Governments) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A state's plans against the state: with local plans among them, against state and local revenue.

    Where the table lacks that, each plan goes against its own sponsor's revenue, and the state's households.
    """
    (own, found), (state, about_states) = _sponsors_figures(rows, governments), governments.of_states(rows)
    local = sponsors(rows)["level"] != "state"
    any_local = local.groupby([rows["state"], rows["fiscal_year"]], dropna=False).transform("any")
    for suffix in ("", "_year"):
        for name, both in STATE_AND_LOCAL.items():
            state[name + suffix] = state[name + suffix].mask(any_local, state[both + suffix])
        state["total_revenue" + suffix] = state["total_revenue" + suffix].mask(any_local)
    state = _with_revenue_basis(state, np.where(any_local, "state_and_local", "state"))
    use_state = (state["government"] != "") & ((state["revenue_basis"] != "") | ~any_local)
    figures = pd.concat([state[use_state], own[~use_state]]).loc[rows.index]
    counted = state["households"].notna()  # a city's households are among its state's
    figures = figures.assign(**{name: state[name].where(counted, figures[name]) for name in _PEOPLE})
    found = findings.combine([found[~found.index.isin(rows.index[use_state])], about_states])
    return figures, found.drop_duplicates()


def _with_revenue_basis(figures: pd.DataFrame, basis: NDArray[np.str_]) -> pd.DataFrame:
    known = figures[[*REVENUES, "total_revenue"]].notna().any(axis=1)
    year = figures["own_revenue_year"].fillna(figures["tax_revenue_year"])
    return figures.assign(
        revenue_basis=np.where(known, basis, "").astype(object),
        revenue_year=year.fillna(figures["total_revenue_year"]),
        residents_of=figures["government"],
    )
