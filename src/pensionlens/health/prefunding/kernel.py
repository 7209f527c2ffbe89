"""The simulation's inner loops. One walk of each path serves every policy and both measures."""

import math
from typing import NamedTuple

import numpy as np
from numba import prange

from pensionlens.core.arrays import Floats, Ints
from pensionlens.core.compiled import compiled

REAL, PRICED = 0, 1
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_DRAWS_A_PATH = np.uint64(1 << 20)  # a path uses under 10,000


class Walk(NamedTuple):
    """The moves of one month."""

    real_drift: float  # of X
    priced_drift: float
    market_loading: float  # of X on the market's shock
    own_loading: float  # and on its own
    continuous: bool
    fund_volatility: float
    fund_premium: Floats  # by month, the real fund's growth so far over the priced fund's


class Rules(NamedTuple):
    """The fields of `Policies`, and what default costs."""

    months: Ints
    distances: Floats
    scales: Floats
    paid_in: Floats
    felt_from: Floats
    priced_from: Floats
    max_recovery: float
    less_riskless: bool  # subtract what a riskless fund would do on the same draws


@compiled(parallel=True)
def simulate(
    key: np.uint64, edges: Ints, walk: Walk, rules: Rules, weights: Floats, lost: Floats, harmed: Floats
) -> None:
    """Add the paths from edges[b] to edges[b + 1] to batch b of the tallies.

    By batch and policy, `weights` is a histogram of recoveries, `lost` the annuity lost at market prices,
    and `harmed` a count of losses. Draws depend only on `key` and the path's number, and a batch is summed
    in order, so the threads change nothing.
    """
    for batch in prange(len(edges) - 1):  # type: ignore[no-untyped-call,attr-defined]
        _batch(key, edges[batch], edges[batch + 1], walk, rules, weights[batch], lost[batch], harmed[batch])


@compiled()
def _batch(
    key: np.uint64,
    first: int,
    last: int,
    walk: Walk,
    rules: Rules,
    weights: Floats,
    lost: Floats,
    harmed: Floats,
) -> None:
    horizon = len(rules.paid_in)
    hits = np.empty((2, len(rules.months)), dtype=np.int64)
    growth, units = np.ones(horizon), np.zeros((2, horizon))
    for path in range(first, last):
        state = np.uint64(key + np.uint64(path) * _DRAWS_A_PATH * _GOLDEN)
        _walk(state, walk, rules.distances, rules.paid_in, hits, growth, units)
        _tally(hits, growth, units, walk.fund_premium, rules, weights, lost, harmed)


@compiled()
def _walk(
    state: np.uint64,
    walk: Walk,
    distances: Floats,
    paid_in: Floats,
    hits: Ints,
    growth: Floats,
    units: Floats,
) -> None:
    """Fill `hits` with the first month at each barrier, or the horizon if there is none.

    The barriers are in order, so each measure need watch only its next one. Until the last is passed,
    fill `growth` with the priced fund's return index, and `units` with the units of it bought so far:
    a row for each measure.
    """
    count, horizon = len(distances), len(paid_in)
    next_real = next_priced = 0
    real = priced = real_low = priced_low = log_growth = 0.0
    variance = walk.market_loading**2 + walk.own_loading**2
    for month in range(horizon):
        while next_real < count and real_low <= -distances[next_real]:
            hits[REAL, next_real] = month
            next_real += 1
        while next_priced < count and priced_low <= -distances[next_priced]:
            hits[PRICED, next_priced] = month
            next_priced += 1
        if month == horizon - 1 or (next_real == count and next_priced == count):
            break
        state, market, own = _normals(state)
        shock = walk.market_loading * market + walk.own_loading * own
        real_move, priced_move = walk.real_drift + shock, walk.priced_drift + shock
        real_low, priced_low = real + real_move, priced + priced_move
        if walk.continuous:
            state, chance = _uniform(state)
            spread = -2 * variance * math.log(chance)
            real_low, priced_low = real + _dip(real_move, spread), priced + _dip(priced_move, spread)
        real, priced = real + real_move, priced + priced_move
        bought = (paid_in[month + 1] - paid_in[month]) / growth[month]
        units[PRICED, month + 1] = units[PRICED, month] + bought
        units[REAL, month + 1] = units[REAL, month] + bought / walk.fund_premium[month]
        log_growth += walk.fund_volatility * (market - walk.fund_volatility / 2)
        growth[month + 1] = math.exp(log_growth)
    hits[REAL, next_real:] = horizon
    hits[PRICED, next_priced:] = horizon


@compiled()
def _tally(
    hits: Ints,
    growth: Floats,
    units: Floats,
    fund_premium: Floats,
    rules: Rules,
    weights: Floats,
    lost: Floats,
    harmed: Floats,
) -> None:
    """Add one path. A sponsor that outlasts its contributions defaults at the last barrier."""
    horizon, most = len(growth), rules.max_recovery
    bins = weights.shape[1] - 1
    density = bins / most
    for policy in range(len(rules.months)):
        end, scale = rules.months[policy], rules.scales[policy]
        month = hits[PRICED, policy] if hits[PRICED, policy] < end else hits[PRICED, -1]
        if month < horizon:
            loss = 1 - min(most, scale * growth[month] * units[PRICED, min(month, end)])
            if rules.less_riskless and month < end:
                loss -= 1 - scale * rules.paid_in[month]
            lost[policy] += rules.priced_from[month] * loss
        month = hits[REAL, policy] if hits[REAL, policy] < end else hits[REAL, -1]
        if month < horizon:
            funded = min(most, scale * growth[month] * fund_premium[month] * units[REAL, min(month, end)])
            harmed[policy] += funded < 1 - 1e-9
            _share_out(weights, policy, funded * density, rules.felt_from[month])
            if rules.less_riskless and month < end:
                harmed[policy] -= 1
                _share_out(weights, policy, scale * rules.paid_in[month] * density, -rules.felt_from[month])


@compiled(inline="always")
def _share_out(weights: Floats, policy: int, position: float, weight: float) -> None:
    """Split a weight between the two nearest points of the histogram, which keeps its mean."""
    below = min(int(position), weights.shape[1] - 2)
    above = weight * (position - below)
    weights[policy, below] += weight - above
    weights[policy, below + 1] += above


@compiled(inline="always")
def _dip(move: float, spread: float) -> float:
    """The lowest point of a Brownian bridge from 0 to `move`; spread = -2 * variance * ln(uniform)."""
    return (move - math.sqrt(move * move + spread)) / 2


@compiled(inline="always")
def _normals(state: np.uint64) -> tuple[np.uint64, float, float]:
    """Two independent standard normals, by Marsaglia's polar method."""
    square, x, y = 2.0, 0.0, 0.0
    while not 0 < square < 1:
        state, x = _uniform(state)
        state, y = _uniform(state)
        x, y = 2 * x - 1, 2 * y - 1
        square = x * x + y * y
    scale = math.sqrt(-2 * math.log(square) / square)
    return state, x * scale, y * scale


@compiled(inline="always")
def _uniform(state: np.uint64) -> tuple[np.uint64, float]:
    """SplitMix64, in (0, 1]. Its state is a counter, so each path can start at its own place."""
    state = state + _GOLDEN
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits = (bits ^ (bits >> np.uint64(31))) >> np.uint64(11)
    return state, float(np.int64(bits) + 1) * 2.0**-53
