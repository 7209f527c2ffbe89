"""The inputs that `restate`, `explain` and `report` share."""

from dataclasses import dataclass

from pensionlens.api.options import Sources
from pensionlens.api.run import Run
from pensionlens.core.errors import choose
from pensionlens.core.governments import GovernmentAssumptions, Governments
from pensionlens.core.plans import PlanTable
from pensionlens.core.rates import parse_rate
from pensionlens.restating.assumptions import DEFAULT_ABO_RATIO, METHODS, RestateAssumptions
from pensionlens.restating.valuation import Basis, Valuation, value_plans


@dataclass(frozen=True)
class Restating:
    basis: Basis
    governments: Governments | None

    def value(self, table: PlanTable) -> Valuation:
        return value_plans(table, self.basis)


def read_restating(run: Run, method: str, abo_ratio: float | str | None, governments: Sources) -> Restating:
    method = choose("--method", method, METHODS)
    ratio = DEFAULT_ABO_RATIO if abo_ratio is None else parse_rate("--abo-ratio", abo_ratio, 0.1, 1.5)
    settings = run.settings(RestateAssumptions, GovernmentAssumptions)
    basis = Basis(run.market(), method, ratio, settings.get(RestateAssumptions))
    return Restating(basis, run.governments(governments, settings.get(GovernmentAssumptions)))
