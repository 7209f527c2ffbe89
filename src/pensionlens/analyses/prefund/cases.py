"""One set of parameters, solved: the cost of every policy, and which is best."""

from dataclasses import dataclass

import numpy as np

from pensionlens.core.codes import prefund as codes
from pensionlens.methods.health.costs import Costs, costs_of, riskless_exposure
from pensionlens.methods.health.employee import Employee
from pensionlens.methods.health.parameters import PrefundAssumptions
from pensionlens.methods.health.sponsor import Policies, policies
from pensionlens.methods.members.mortality import Mortality

NEAR = 0.001  # a period is near the best if it costs at most this much more
_SAME = 1e-7  # costs closer than this share of the binding cost are equal


@dataclass(frozen=True)
class Solver:
    """With no `name`, a riskless fund is solved exactly and a risky one is simulated."""

    name: str | None = None
    paths: int = 100_000  # as in the paper
    seed: int = 0

    def simulates(self, given: PrefundAssumptions) -> bool:
        if self.name == "exact" and given.fund_beta > 0:
            raise codes.NO_EXACT_ANSWER(beta=given.fund_beta)
        return self.name == "simulation" or given.fund_beta > 0


@dataclass(frozen=True)
class Case:
    """This is the solution for one set of parameters. The last policy is pay-as-you-go."""

    given: PrefundAssumptions
    binding_cost: float
    policies: Policies
    costs: Costs
    simulated: bool

    @property
    def best(self) -> int:
        """Find the position of the cheapest funding period, or of the shortest among equals."""
        totals = self.costs.total[:-1]
        return int(np.argmax(totals <= totals.min() + 1e-12 * self.binding_cost))

    @property
    def is_flat(self) -> bool:
        """Tell whether every period costs the same."""
        return len(self.costs.total) > 2 and bool(np.ptp(self.costs.total[:-1]) < _SAME * self.binding_cost)

    @property
    def near_best(self) -> tuple[int, int]:
        """Find the unbroken run of periods around the best that cost at most `NEAR` more."""
        totals = self.costs.total[:-1]
        costlier = np.flatnonzero(totals > totals[self.best] + NEAR * abs(totals[self.best])) + 1
        first = costlier[costlier <= self.best].max(initial=0)
        last = costlier[costlier > self.best].min(initial=len(totals) + 1)
        return int(first) + 1, int(last) - 1

    @property
    def cheapest(self) -> str:
        """Name the cheapest choice, or the first of those that cost the same."""
        paygo, prefunding = self.costs.total[-1], self.costs.total[self.best]
        totals = {"binding": self.binding_cost, "paygo": paygo, "prefunding": prefunding}
        least = min(totals.values()) + _SAME * self.binding_cost
        return next(name for name, total in totals.items() if total <= least)


def solve(given: PrefundAssumptions, mortality: Mortality, solver: Solver) -> Case:
    employee = Employee.of(given, mortality)
    choices = policies(given, employee.horizon)
    if simulated := solver.simulates(given):
        from pensionlens.analyses.prefund.simulation import simulated_costs

        costs = simulated_costs(employee, choices, solver.paths, solver.seed)
    else:
        costs = costs_of(employee, riskless_exposure(employee, choices))
    return Case(given, employee.binding_cost, choices, costs, simulated)
