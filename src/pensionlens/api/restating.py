"""The inputs that `restate`, `explain` and `report` share."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from pensionlens.api.options import Sources
from pensionlens.api.run import Run
from pensionlens.core.errors import choose
from pensionlens.core.governments import GovernmentAssumptions, Governments
from pensionlens.core.plans import PlanTable
from pensionlens.core.rates import parse_rate
from pensionlens.restating.assumptions import DEFAULT_ABO_RATIO, METHODS, RestateAssumptions
from pensionlens.restating.valuation import Basis, Valuation, value_plans

if TYPE_CHECKING:
    from pensionlens.members.design import MemberModel


@dataclass(frozen=True)
class Restating:
    basis: Basis
    governments: Governments | None
    members: "MemberModel | None" = None  # for --abo-ratio model

    def value(self, table: PlanTable) -> Valuation:
        if self.members is not None:
            from pensionlens.members.abo_ratio import with_abo_ratios

            table = with_abo_ratios(table, self.members)
        return value_plans(table, self.basis)


def read_abo_ratio(typed: float | str | None) -> tuple[float, bool]:
    """The ratio for rows that have none, and whether the member model is to supply one first."""
    modeled = str(typed).strip().lower() == "model"
    return DEFAULT_ABO_RATIO if typed is None or modeled else parse_rate(
        "--abo-ratio", typed, 0.1, 1.5
    ), modeled


def read_restating(run: Run, method: str, abo_ratio: float | str | None, governments: Sources) -> Restating:
    method = choose("--method", method, METHODS)
    ratio, modeled = read_abo_ratio(abo_ratio)
    members = None
    if modeled:
        # Imported here so that a plain restatement does not wait for the member model.
        from pensionlens.api.members import load_members
        from pensionlens.members.assumptions import MemberAssumptions

        settings = run.settings(RestateAssumptions, GovernmentAssumptions, MemberAssumptions)
        members = load_members(run, settings)
    else:
        settings = run.settings(RestateAssumptions, GovernmentAssumptions)
    basis = Basis(
        run.market(), method, ratio, settings.get(RestateAssumptions), members.options if members else {}
    )
    return Restating(basis, run.governments(governments, settings.get(GovernmentAssumptions)), members)
