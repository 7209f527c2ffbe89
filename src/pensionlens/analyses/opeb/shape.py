"""The shape fit: smooth humps of payments that reprice the report, from its present values alone."""

import numpy as np

from pensionlens.analyses.opeb import streams
from pensionlens.analyses.opeb.assumptions import OpebAssumptions
from pensionlens.analyses.opeb.disclosure import Disclosure
from pensionlens.analyses.opeb.streams import DECADES, TIMES, Fit, Parameter, Streams, cost_index
from pensionlens.core.arrays import Floats
from pensionlens.methods.curves.rates import discount_factors

_HUMP = "in the payment C_1 exp(a u - b u^2), u being decades after year 1"
_LEVEL = "ln(fitted / reported value) at the stated rate"
# Guesses are near the answer for California's state employees in 2011.
_RETIRED = (Parameter("retired_rise", 0.4, f"a {_HUMP}", high=5), Parameter("retired_fall", 0.2, "b", 0))
_EVERYONE = (Parameter("total_rise", 0.9, f"a {_HUMP}", high=5), Parameter("total_fall", 0.15, "b", 0))
_EARNED = (Parameter("total_rise", 0.8, f"a {_HUMP}", high=5), Parameter("total_fall", 0.24, "b", 0))
_ACTIVE = (
    Parameter("active_level", 0.0, _LEVEL),
    Parameter("active_rise", 1.8, "p in the payment C_1 t^p exp(-k (t / 30)^2)", 0),
    Parameter("active_fall", 0.8, "k", 0, 200),
)


def shape_fit(disclosure: Disclosure, given: OpebAssumptions) -> Fit:
    """Retirees get C_1 exp(a u - b u^2), and actives C_1 t^p exp(-k (t / 30)^2).

    A report with only totals gets the first form for everyone. C_1 of the first form is the reported
    first year's payment, where there is one.
    """
    stated, first_year = disclosure.stated, disclosure.first_year_payments
    split = "retired" in stated
    figure = "retired" if split else "total"
    factors = discount_factors(disclosure.stated_rate, TIMES)
    guesses = [*(_RETIRED if split else _EARNED if disclosure.accrued_only else _EVERYONE)]
    guesses += [] if first_year else [Parameter(f"{figure}_level", 0.0, _LEVEL)]
    guesses += _ACTIVE if split else []

    def scale_to(shape: Floats, value: float) -> Floats:
        return np.asarray(shape * value / (shape @ factors))

    def model(values: Floats) -> Streams:
        hump = np.exp(values[0] * DECADES - values[1] * DECADES**2)
        hump = first_year * hump if first_year else scale_to(hump, stated[figure] * np.exp(values[2]))
        if not split:
            return Streams(np.zeros(len(TIMES)), hump)
        level, rise, fall = values[-3:]
        active = TIMES**rise * np.exp(-fall * (TIMES / 30) ** 2)
        return Streams(hump, scale_to(active, stated["active"] * np.exp(level)))

    best, parameters = streams.least_squares(disclosure, model, guesses)

    def with_trend_change(change: float) -> Streams:
        growth = cost_index(given, change) / cost_index(given)
        return Streams(best.retired * growth, best.active * growth, best.earned)

    return Fit(with_trend_change, parameters, split)
