"""When a random walk with drift first falls through a barrier, without simulation.

Source: the reflection principle, for a barrier that is watched continuously. The monthly recursion is ours;
Novy-Marx and Rauh (2013) simulate.
"""

import math
from functools import cache

import numpy as np

from pensionlens.core.arrays import Floats
from pensionlens.core.codes import formulas as codes
from pensionlens.methods.health.sponsor import MONTHS

_PANEL_NODES = 32
_PANEL_WIDTH = 17.0  # in monthly standard deviations
_MOST_NODES = 2_048
_ONE_THREAD = 2**18  # multiplications in a product
_DOUBLINGS = 3  # the recursion advances 2^3 months with each product
_NEGLIGIBLE = 1e-40  # smaller chances are dropped before their products become subnormal, and slow


def default_chances(
    distances: Floats, drift: float, volatility: float, months: int, *, continuous: bool = False
) -> Floats:
    """Pr(k is the first month with X <= -distance), by distance and for k = 0 ... months - 1.

    X starts at 0 and has a yearly `drift` and `volatility`. If `continuous`, a fall through the barrier
    at any moment counts, from the start of the next month.
    """
    times = np.arange(months) / MONTHS
    chances = np.zeros((len(distances), months))
    chances[distances <= 0, 0] = 1.0
    reach = max(-drift, 0) * times[-1] + 8 * volatility * math.sqrt(times[-1])
    near = (distances > 0) & (distances <= reach)
    if not near.any():
        return chances
    if volatility == 0:
        chances[near, 1:] = np.diff(1.0 * (drift * times <= -distances[near, None]))
    elif continuous:
        chances[near, 1:] = np.diff(_ever_below(distances[near], drift, volatility, times[1:]), prepend=0)
    else:
        step = volatility / math.sqrt(MONTHS)
        chances[near, 1:] = _first_below(distances[near] / step, drift / MONTHS / step, months - 1)
    return chances


def _ever_below(distances: Floats, drift: float, volatility: float, times: Floats) -> Floats:
    """Phi((-d - nu t) / (sigma sqrt t)) + exp(-2 nu d / sigma^2) * Phi((-d + nu t) / (sigma sqrt t))."""
    from scipy.special import log_ndtr, ndtr

    d, spread = distances[:, None], volatility * np.sqrt(times)
    reflected = np.exp(log_ndtr((drift * times - d) / spread) - 2 * drift * d / volatility**2)
    return np.asarray(ndtr((-drift * times - d) / spread) + reflected)


def _first_below(distances: Floats, drift: float, steps: int) -> Floats:
    """h_1(d) = Phi(-d - drift), and h_(k+1)(d) = integral over z > 0 of h_k(z) * phi(z - d - drift).

    Steps have unit variance. Whatever the drift, a walk climbs 3 sqrt(steps) and still comes back in time
    with a chance under exp(-18), so the integral stops there. One recursion serves every distance.
    """
    nodes, weights = _quadrature(distances.max() + 3 * math.sqrt(steps))

    def transition(starts: Floats) -> Floats:
        squares = np.minimum((nodes - starts[:, None] - drift) ** 2, 400)
        return _flushed(np.exp(-squares / 2) * weights / math.sqrt(2 * math.pi))

    def at_once(starts: Floats) -> Floats:
        return np.array([math.erfc((start + drift) / math.sqrt(2)) / 2 for start in starts.tolist()])

    leap, block = transition(nodes).T.copy(), _flushed(at_once(nodes))[None, :]
    for _ in range(_DOUBLINGS):
        block, leap = np.vstack([block, _product(block, leap)]), _product(leap, leap)
    blocks = [block]
    while len(blocks) * len(block) < steps:
        blocks.append(_product(blocks[-1], leap))
    first_step = transition(distances)
    reached = np.flatnonzero(first_step.any(axis=0)).max(initial=0) + 1
    later = _product(np.vstack([block[:, :reached] for block in blocks]), first_step[:, :reached].T.copy())
    return np.column_stack([at_once(distances), later[: steps - 1].T])


def _product(left: Floats, right: Floats) -> Floats:
    """left @ right, in tiles too small for BLAS to start threads, which at these sizes only lose time."""
    (height, inner), width = left.shape, right.shape[1]
    rows = math.gcd(height, 4)
    columns = width if rows * right.size <= _ONE_THREAD else math.gcd(width, _PANEL_NODES)
    tiles = left.reshape(-1, 1, rows, inner) @ right.reshape(inner, -1, columns).swapaxes(0, 1)
    return _flushed(tiles.swapaxes(1, 2).reshape(height, width))


def _quadrature(top: float) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights from 0 to at least `top`."""
    panels = math.ceil(top / _PANEL_WIDTH)
    if panels * _PANEL_NODES > _MOST_NODES:
        raise codes.VOLATILITY_TOO_SMALL()
    points, weights = _panel()
    return (_PANEL_WIDTH * np.arange(panels)[:, None] + points).ravel(), np.tile(weights, panels)


@cache
def _panel() -> tuple[Floats, Floats]:
    points, weights = np.polynomial.legendre.leggauss(_PANEL_NODES)
    return (points + 1) * _PANEL_WIDTH / 2, weights * _PANEL_WIDTH / 2


def _flushed(chances: Floats) -> Floats:
    chances[chances < _NEGLIGIBLE] = 0.0
    return chances
