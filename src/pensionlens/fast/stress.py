"""The compiled recursion of `methods.funding.engine` on many paths, and the events of each year.

A tile of one plan's paths goes through all the years at once. Its state is one flat array, whose rows start
at constant offsets: so it stays in the first-level cache, and the compiler can see that no two rows
overlap and make each loop a vector instruction. Amounts are never negative.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pensionlens.core.arrays import Floats
from pensionlens.fast.compiled import cached, inner
from pensionlens.fast.records import EXHAUSTED, LOW, PAYGO, RISEN, RUN_OUT, TOTAL_PAYGO, Records

_TILE = 512  # paths
_STATE = 13 * _TILE
_ROWS = range(0, _STATE, _TILE)
_ASSETS, _COST, _PAYGO, _RUN_OUT = _ROWS[:4]  # the outcomes, in the order of `records.SUMMED`
_DEFERRED, _RECENT, _BALANCE, _INSTALLMENT, _ROOT, _TOTAL, _EXHAUSTED, _LOW, _RISEN = _ROWS[4:]
_LAYERS, _GAINS, _RATES = range(3)
_LINE = 64  # bytes; a vector that straddles two cache lines costs two loads


def aligned(*shape: int) -> Floats:
    """Allocate zeros that start on a cache line."""
    room = np.zeros(math.prod(shape) + _LINE // 8)
    start = -room.ctypes.data % _LINE // 8
    return room[start : start + math.prod(shape)].reshape(shape)


def workspace(span: int) -> tuple[Floats, Floats]:
    """Allocate a tile's `state`, and its `past` layers, gains and cost rates, whose year 0 stays zero."""
    return aligned(_STATE), aligned(3, span + 1, _TILE)


@cached()
def simulate(
    plan: Any,
    years: Records,
    draws: Floats,
    watch: Records,
    statistics: Floats,
    outcomes: Floats,
    summing: bool,
    state: Floats,
    past: Floats,
    stop: NDArray[np.bool_],
) -> None:
    """Run one plan on `draws` (years by paths), to fill `outcomes` (years by outcomes by paths).

    If `summing`, they are added to. Otherwise they are set, and the events are counted in `statistics`.
    """
    span, paths = draws.shape
    for start in range(0, paths, _TILE):
        if stop[0]:
            return
        size = min(_TILE, paths - start)
        for i in range(_STATE):
            state[i] = plan.assets if i < _COST else 0.0
        for t in range(span):
            _advance(plan, years[t], t, draws, start, size, state, past)
            for k in range(outcomes.shape[1]):
                if summing:
                    for i in range(size):
                        outcomes[t, k, np.uint64(start + i)] += state[k * _TILE + i]
                else:
                    for i in range(size):
                        outcomes[t, k, np.uint64(start + i)] = state[k * _TILE + i]
            if not summing:
                _watch(watch[t], t, start, size, state, past, statistics)


@cached()
def describe(sums: Floats, watch: Records, statistics: Floats, state: Floats, past: Floats) -> None:
    """Count the events of a group's summed outcomes, and its liability that has run out."""
    span, outcomes, paths = sums.shape
    for start in range(0, paths, _TILE):
        size = min(_TILE, paths - start)
        for i in range(_STATE):
            state[i] = 0.0
        for t in range(span):
            for k in range(outcomes):
                for i in range(size):
                    state[k * _TILE + i] = sums[t, k, np.uint64(start + i)]
            _watch(watch[t], t, start, size, state, past, statistics)
            _pool(state, np.int64(_RUN_OUT), start, size, statistics, t, np.int64(RUN_OUT))


@inner(fastmath={"contract"})
def _advance(
    plan: Any, year: Any, t: int, draws: Floats, start: int, size: int, state: Floats, past: Floats
) -> None:
    """Advance one year. The whole tile moves, though only `size` of its paths count."""
    if plan.drawn:
        # sqrt(1 + R). The usual exp is no vector instruction, so exp(x) is a series at x / 8, squared thrice.
        # That is good to 1 part in 10^14 for log returns within 1.5 of their mean, and to 1 in 10^9 within 5.
        center, scale = math.sqrt(year.center), year.sigma / 16
        for i in range(size):
            x = scale * draws[t, np.uint64(start + i)]
            tail = 1 / 120 + x * (1 / 720 + x * (1 / 5040 + x * (1 / 40320 + x * (1 / 362880))))
            x = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * tail))))
            x *= x
            x *= x
            state[_ROOT + i] = center * x * x
    else:
        for i in range(size):
            state[_ROOT + i] = math.sqrt(draws[t, np.uint64(start + i)])

    now = np.uint64(t + 1)
    if plan.responds:
        low, high, share, fixed, least = plan.low, plan.high, year.share, year.fixed, year.least_paid
        opening, owed, factor, known = year.opening_deferred, year.unscheduled, year.factor, year.known_cost
        interest, carry = plan.layer_interest, plan.layer_carry
        rising, expiry = plan.layer_growth, plan.expiry
        # The oldest layer has run its course.
        oldest = np.uint64(max(0, t + 1 - plan.layer_years) if plan.layer_years else 0)
        for i in range(_TILE):
            assets = state[_ASSETS + i]
            actuarial = min(max(assets - state[_DEFERRED + i] - opening, low * assets), high * assets)
            layer = owed - actuarial - state[_BALANCE + i]
            payment = state[_INSTALLMENT + i] - expiry * past[_LAYERS, oldest, i] + factor * layer
            state[_COST + i] = max(least, share * (known + payment) + fixed)
            state[_BALANCE + i] = (state[_BALANCE + i] + layer) * interest - payment * carry
            state[_INSTALLMENT + i] = payment * rising
            past[_LAYERS, now, i] = layer
    else:  # nothing that is required matters
        for i in range(_TILE):
            state[_COST + i] = year.fixed

    outgo, mid_year, interest, carry = year.outgo, plan.mid_year, plan.interest, plan.carry
    recognized, rounding, liability = 1 / plan.smoothing_years, plan.rounding, plan.liability
    oldest = np.uint64(max(0, t + 1 - plan.smoothing_years))
    for i in range(_TILE):
        assets, root = state[_ASSETS + i], state[_ROOT + i]
        flow = state[_COST + i] - outgo
        cash = assets * (root if mid_year else root * root) + flow
        short = max(0.0, -cash)
        closing = (cash + short) * (root if mid_year else 1.0)
        gain = closing - assets * interest - (flow + short) * carry
        gains = state[_RECENT + i] - past[_GAINS, oldest, i] + gain
        state[_DEFERRED + i] += gain - gains * recognized
        state[_RECENT + i] = gains
        state[_ASSETS + i] = closing
        state[_PAYGO + i] = short
        state[_COST + i] += short
        # As a choice between two stores, this would keep the loop from being a vector instruction.
        state[_RUN_OUT + i] = max(state[_RUN_OUT + i], liability if short > rounding else 0.0)
        past[_GAINS, now, i] = gain


@inner(fastmath={"reassoc"})
def _watch(limits: Any, t: int, start: int, size: int, state: Floats, past: Floats, out: Floats) -> None:
    """Add the tile's paths to the year's statistics. Until a rise has its years, it is from the first."""
    per_payroll, rounding, low, rise = 1 / limits.payroll, limits.rounding, limits.low_assets, limits.rise
    now, earlier = np.uint64(t + 1), np.uint64(max(1, t + 1 - limits.rise_years))
    for i in range(_TILE):
        past[_RATES, now, i] = state[_COST + i] * per_payroll
    exhausted = below = risen = short = 0.0
    for i in range(size):
        paygo = state[_PAYGO + i]
        a = 1.0 if paygo > rounding else state[_EXHAUSTED + i]
        b = 1.0 if state[_ASSETS + i] < low else state[_LOW + i]
        c = 1.0 if past[_RATES, now, i] - past[_RATES, earlier, i] > rise else state[_RISEN + i]
        state[_EXHAUSTED + i], state[_LOW + i], state[_RISEN + i] = a, b, c
        state[_TOTAL + i] += paygo
        exhausted += a
        below += b
        risen += c
        short += paygo
    out[t, EXHAUSTED] += exhausted
    out[t, LOW] += below
    out[t, RISEN] += risen
    if short or out[t, PAYGO]:
        _pool(state, np.int64(_PAYGO), start, size, out, t, np.int64(PAYGO))
    if t == len(out) - 1:
        _pool(state, np.int64(_TOTAL), start, size, out, t, np.int64(TOTAL_PAYGO))


@inner(fastmath={"reassoc"})
def _pool(state: Floats, row: Any, before: int, size: int, out: Floats, t: int, column: Any) -> None:
    """Take a row into the mean and the sum of squared deviations of the `before` paths (Chan's update)."""
    total = squares = 0.0
    for i in range(size):
        total += state[np.uint64(row + i)]
    mean = total / size
    for i in range(size):
        deviation = state[np.uint64(row + i)] - mean
        squares += deviation * deviation
    step, weight = mean - out[t, column], size / (before + size)
    out[t, column] += step * weight
    out[t, column + 1] += squares + step * step * before * weight
