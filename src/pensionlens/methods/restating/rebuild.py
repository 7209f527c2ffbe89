"""The least informative stream of payments that gives a plan's three disclosed liabilities.

With w_t = c_t (1+r)^-t / L, the stream of maximum entropy has

    w_t proportional to (1+r)^-t * exp(a * f_t + b * g_t),    sum(w) = 1
    f_t = ((1+r) / (1+r-0.01))^t,    g_t = ((1+r) / (1+r+0.01))^t
    sum(w f) = L- / L,    sum(w g) = L+ / L

f and g are nearly collinear, so the solver works with their scaled difference and sum, which behave
like t and t^2 and whose means are the duration and the convexity.

Source: our extension of Rauh (2017).
"""

from collections.abc import Iterator

import numpy as np

from pensionlens.core.arrays import Floats
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.restating.sensitivity import POINT, Sensitivity

TIMES: Floats = np.arange(100.0) + 0.5
_BLOCK = 512  # plans solved together; their arrays stay in the processor's cache
_MOST_STEPS = 200
_TOLERANCE = 1e-11  # in the repriced liabilities, as a share of the liability


def blocks(size: int) -> Iterator[slice]:
    return (slice(start, start + _BLOCK) for start in range(0, size, _BLOCK))


def solve_tilts(note: Sensitivity) -> Floats:
    """The two coefficients for each plan; NaN where no stream gives its three values."""
    tilts = np.full((len(note.base), 2), np.nan)
    for rows in blocks(len(note.base)):
        tilts[rows] = _solve(note[rows])
    return tilts


def payments(note: Sensitivity, tilts: Floats) -> Payments:
    """The streams, a row for each plan. They are large, so many plans are best taken in `blocks`."""
    log_discount, slope, bend = _features(note)
    weights, _ = _weights(log_discount, slope, bend, tilts)
    return Payments(TIMES, weights * np.exp(-log_discount) * note.base[:, None])


def _features(note: Sensitivity) -> tuple[Floats, Floats, Floats]:
    """ln (1+r)^-t; and the two constraints, each centered so that its mean must be zero."""
    rates, which = np.unique(note.rate, return_inverse=True)
    growth = 1 + rates[:, None]
    f = np.expm1(-np.log1p(-POINT / growth) * TIMES)
    g = np.expm1(-np.log1p(POINT / growth) * TIMES)
    slope = ((f - g) / (2 * POINT))[which] - note.duration[:, None]
    bend = ((f + g) / POINT**2)[which] - note.convexity[:, None]
    return (-np.log(growth) * TIMES)[which], slope, bend


def _weights(log_prior: Floats, slope: Floats, bend: Floats, tilts: Floats) -> tuple[Floats, Floats]:
    """The weights, and the logarithm of the sum that scaled them to 1, which the solver minimizes."""
    weights = slope * tilts[:, :1]
    weights += bend * tilts[:, 1:]
    weights += log_prior
    peak = weights.max(axis=1, keepdims=True)
    weights -= peak
    np.exp(np.maximum(weights, -600, out=weights), out=weights)
    total = weights.sum(axis=1, keepdims=True)
    weights /= total
    return weights, (peak + np.log(total))[:, 0]


def _first_step(note: Sensitivity) -> Floats:
    """Near the tilts of a plan of this duration and the usual spread. It only saves steps."""
    duration = np.clip(note.duration, 5, 20)
    return np.column_stack([note.rate + 0.4 / duration, -0.45 / duration**2])


def _solve(note: Sensitivity) -> Floats:
    """Damped Newton steps on all rows at once. A row leaves as soon as it is solved or shown impossible."""
    log_prior, slope, bend = _features(note)
    solved = np.full((len(slope), 2), np.nan)
    rows = np.arange(len(slope))
    tilts, step, best = np.zeros((len(rows), 2)), _first_step(note), np.full(len(rows), np.inf)
    for _ in range(_MOST_STEPS):
        trial = tilts + step
        weights, objective = _weights(log_prior, slope, bend, trial)
        weighted_slope, weighted_bend = weights * slope, weights * bend
        u, v = weighted_slope.sum(axis=1), weighted_bend.sum(axis=1)
        uu = np.einsum("ij,ij->i", weighted_slope, slope) - u * u
        uv = np.einsum("ij,ij->i", weighted_slope, bend) - u * v
        vv = np.einsum("ij,ij->i", weighted_bend, bend) - v * v
        determinant = uu * vv - uv * uv
        better = (objective <= best + 1e-13) & (determinant > 1e-12)
        newton = (
            np.column_stack([uv * v - vv * u, uv * u - uu * v]) / np.where(better, determinant, 1)[:, None]
        )
        tilts = np.where(better[:, None], trial, tilts)
        step = np.where(better[:, None], newton, step / 2)
        best = np.where(better, objective, best)
        done = np.abs(u) * POINT + np.abs(v) * POINT**2 < _TOLERANCE
        solved[rows[done]] = trial[done]
        # If any stream fits, the objective cannot fall below the smallest log prior.
        going = ~done & (objective >= log_prior[:, -1] - 1)
        if not going.any():
            break
        if not going.all():
            rows, tilts, step, best = rows[going], tilts[going], step[going], best[going]
            log_prior, slope, bend = log_prior[going], slope[going], bend[going]
    return solved
