"""Yearly payments by group, and the least-squares fit that both ways of rebuilding them share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pensionlens.analyses.opeb.assumptions import OpebAssumptions
from pensionlens.analyses.opeb.disclosure import Disclosure, Reported
from pensionlens.core import findings
from pensionlens.core.arrays import Floats
from pensionlens.methods.curves.streams import Payments

TIMES = np.arange(1.0, 101.0)
"""Payments fall at the ends of these years."""
DECADES = (TIMES - 1) / 10

_STATED_WEIGHT = 30  # so that the value at the stated rate is the report's own
_PULL = 1e-4  # toward each parameter's guess: enough to settle only what the report leaves open


@dataclass(frozen=True)
class Streams:
    """Dollars due at `TIMES`. If the groups are not told apart, all of them are under `active`."""

    retired: Floats
    active: Floats
    earned: Floats | float = 1.0  # the share of each of the actives' payments that is for service to date

    def figure(self, name: str) -> Floats:
        """Give the payments behind one of `FIGURES`."""
        if name == "accrued":
            return self.retired + self.earned * self.active
        return self.retired + self.active if name == "total" else getattr(self, name)

    def value(self, name: str, rate: float) -> float:
        return float(Payments(TIMES, self.figure(name)).present_value(rate))


@dataclass(frozen=True)
class Parameter:
    """`value` is a guess before the fit, and the answer after it."""

    name: str
    value: float
    meaning: str
    low: float = -20.0
    high: float = 20.0


@dataclass(frozen=True)
class Fit:
    """Rebuilt payments, as a function of a change in every year's medical trend."""

    with_trend_change: Callable[[float], Streams]
    parameters: Sequence[Parameter]
    split: bool = True  # whether retired and active are told apart
    found: pd.DataFrame = field(default_factory=findings.combine)


_EARNED = (
    Parameter("earned_level", 3.0, "a in the actives' earned share, c + (1 - c) / (1 + exp(-a - b u))"),
    Parameter("earned_slope", -1.0, "b; u is decades after year 1", high=0.0),
    Parameter("earned_floor", 0.1, "c", 0.0, 1.0),
)


def cost_index(given: OpebAssumptions, change: float = 0.0) -> Floats:
    """I_1 = 1 and I_(t+1) = I_t * (1 + trend_t + change); the trend moves in equal steps to its ultimate."""
    trend = np.interp(TIMES[:-1] - 1, [0, given.trend_years], [given.trend_initial, given.trend_ultimate])
    return np.cumprod(np.insert(1 + trend + change, 0, 1.0), dtype=np.float64)


def misses(streams: Streams, targets: Sequence[Reported], scale: float) -> Floats:
    """A miss is fitted / reported - 1. Against a reported zero, it is a share of `scale`."""
    return np.array([(streams.value(t.figure, t.rate) - t.value) / (t.value or scale) for t in targets])


def least_squares(
    disclosure: Disclosure, model: Callable[[Floats], Streams], guesses: Sequence[Parameter]
) -> tuple[Streams, list[Parameter]]:
    """Minimize sum((weight * miss)^2), fitting the actives' earned share too if accrued is reported."""
    from scipy import optimize

    accrued = bool(disclosure.of("accrued"))
    parameters = [*guesses, *(_EARNED if accrued else ())]
    start, scale = np.array([each.value for each in parameters]), disclosure.stated["total"]
    weights = np.where([each.rate == disclosure.stated_rate for each in disclosure.values], _STATED_WEIGHT, 1)

    def streams(values: Floats) -> Streams:
        groups = model(values[: len(guesses)])
        if not accrued:
            return groups
        level, slope, floor = values[len(guesses) :]
        earned = floor + (1 - floor) / (1 + np.exp(-level - slope * DECADES))
        return Streams(groups.retired, groups.active, earned)

    def residuals(values: Floats) -> Floats:
        # arcsinh leaves a small miss as it is, and keeps a wild trial step from overflowing.
        errors = np.arcsinh(misses(streams(values), disclosure.values, scale))
        return np.append(weights * errors, _PULL * (values - start))

    best = start
    if parameters:
        bounds = [each.low for each in parameters], [each.high for each in parameters]
        best = optimize.least_squares(residuals, start, bounds=bounds, xtol=1e-10, ftol=1e-10, gtol=None).x
    fitted = zip(parameters, best, strict=True)
    return streams(best), [Parameter(each.name, float(value), each.meaning) for each, value in fitted]
