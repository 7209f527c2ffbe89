"""Three ways from a sensitivity note to the liability at market rates.

    cashflow:  each rebuilt payment at its own zero rate
    taylor:    L * (1 - duration * d + convexity * d^2 / 2),    d = R - r
    moodys:    L * ((1 + r) / (1 + R))^D,    D = 100 * (L- / L - 1)

For the last two, R is the zero rate at the duration. Then

    market debt = abo_ratio * market liability - assets

as in Table 1 of Rauh (2017), whose 234 plans with a ratio have a mean of 0.851, weighted by liability.

Source: Rauh (2017); the adjusted net pension liability of Moody's Investors Service; and our own rebuilt
payments.
"""

from typing import Literal

import numpy as np

from pensionlens.core.arrays import Floats
from pensionlens.methods.curves.market import RowCurves
from pensionlens.methods.curves.rates import discount_factors
from pensionlens.methods.restating import rebuild
from pensionlens.methods.restating.sensitivity import Sensitivity

Method = Literal["cashflow", "taylor", "moodys"]


def on_curves(method: Method, note: Sensitivity, tilts: Floats, curves: RowCurves) -> tuple[Floats, Floats]:
    """Each plan's market liability, and the flat market rate that goes with it.

    Rauh (2017) takes the zero rate at a maturity equal to the duration.
    """
    if method == "cashflow":
        return cashflow(note, tilts, curves)
    rate = curves.zero_rates_at(note.duration)
    return _FORMULAS[method](note, rate), rate


def at_flat_rates(method: Method, note: Sensitivity, tilts: Floats, rates: Floats) -> Floats:
    """The market liabilities with a row for each of `rates` and a column for each plan."""
    if method == "cashflow":
        return discount_factors(rates[:, None], rebuild.TIMES) @ rebuild.payments(note, tilts).amounts.T
    return _FORMULAS[method](note, rates[:, None])


def at_own_rates(method: Method, note: Sensitivity, tilts: Floats, rates: Floats) -> Floats:
    """Each plan's market liability at a flat rate of its own."""
    if method != "cashflow":
        return _FORMULAS[method](note, rates)
    blocks = rebuild.blocks(len(rates))
    return np.concatenate([rebuild.payments(note[b], tilts[b]).present_value(rates[b]) for b in blocks])


def taylor(note: Sensitivity, market_rate: Floats) -> Floats:
    """Rauh (2017): L * (1 - duration * d + convexity * d^2 / 2), with d = R - r.

    As printed, the paper's formula lacks the leading 1 and the factor L.
    """
    change = market_rate - note.rate
    return note.base * (1 - note.duration * change + note.convexity * change**2 / 2)


def moodys(note: Sensitivity, market_rate: Floats) -> Floats:
    """In the manner of Moody's: L * ((1 + r) / (1 + R))^D, with D = 100 * (L- / L - 1)."""
    return note.base * ((1 + note.rate) / (1 + market_rate)) ** moodys_term(note)


def moodys_term(note: Sensitivity) -> Floats:
    """The percent rise in the liability for one point less, which Moody's takes for a duration."""
    return 100 * (note.lower / note.base - 1)


_FORMULAS = {"taylor": taylor, "moodys": moodys}


def cashflow(note: Sensitivity, tilts: Floats, curves: RowCurves) -> tuple[Floats, Floats]:
    """sum(c_t * (1 + z_t)^-t) over the rebuilt payments, and the flat rate that gives the same value."""
    value = np.empty(len(note.base))
    rate = curves.zero_rates_at(1.5 * note.duration)  # a first guess, and the answer on a flat curve
    flat = all(len(curve.rates) == 1 for curve in curves.curves)
    factors = np.array([curve.discount_factors(rebuild.TIMES) for curve in curves.curves])
    for rows in rebuild.blocks(len(value)):
        payments = rebuild.payments(note[rows], tilts[rows])
        value[rows] = np.einsum("ij,ij->i", payments.amounts, factors[curves.index[rows]])
        if not flat:
            rate[rows] = payments.equivalent_rate(value[rows], guess=rate[rows])
    return value, rate
