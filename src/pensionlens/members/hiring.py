"""New hires who keep the headcount constant."""

from dataclasses import dataclass

import numpy as np

from pensionlens.core.arrays import Floats
from pensionlens.members.accruals import ACCRUING
from pensionlens.members.flows import Flows


@dataclass(frozen=True, eq=False)
class Hires:
    """The members yet to be hired, by plan and year. They are in none of today's liabilities."""

    count: Floats  # at work at the start of the year
    payroll: Floats
    payments: Floats
    normal_cost: dict[str, Floats]  # by concept, at the start of the year


def replacements(closed: Flows, entrant: Flows, years: int, pay_growth: float) -> Flows:
    """The flows of those hired at each year end in place of all who died, left or retired.

    hires(t) = headcount(0) - headcount(t) - sum(hires(s) * still_working(t - s) for s < t)
    """
    present, staying = (
        _through(closed.streams["headcount"], years),
        _through(entrant.streams["headcount"], years),
    )
    hires = np.zeros_like(present)
    for t in range(1, years):
        hires[:, t] = present[:, 0] - present[:, t] - np.sum(hires[:, :t] * staying[:, t:0:-1], axis=1)
    indexed = hires * (1 + pay_growth) ** np.arange(years)
    names = ("payroll", "pvb", *(f"{concept}_cost" for concept in ACCRUING))
    streams = {name: _convolved(indexed, entrant.streams[name]) for name in names}
    return Flows(streams | {"headcount": _convolved(hires, staying)}, closed.basis)


def _through(streams: Floats, years: int) -> Floats:
    return np.pad(streams, [(0, 0), (0, years)])[:, :years]


def _convolved(hires: Floats, per_hire: Floats) -> Floats:
    rows = [np.convolve(hired, stream)[: len(hired)] for hired, stream in zip(hires, per_hire, strict=True)]
    return np.reshape(rows, hires.shape)
