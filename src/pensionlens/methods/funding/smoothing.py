"""Actuarial assets: the market value, less the gains that are not yet recognized.

Each gain over the discount rate is recognized in equal parts over the smoothing period. Today's gap between
actuarial and market assets closes evenly over one year fewer.

Source: the market-related value of GASB Statement 25, paragraph 36, as Munnell, Aubry and Quinby (2010)
project it.
"""

import numpy as np

from pensionlens.core.arrays import Floats, Ints

NO_CORRIDOR = 1e100


def deferred_share(period: Ints, ages: Ints) -> Floats:
    """max(0, 1 - (age + 1) / period) of a gain is still deferred `age` years after its year closed."""
    return np.asarray(np.maximum(0.0, 1 - (ages + 1) / period[:, None]))


def opening_share(period: Ints, span: int) -> Floats:
    """max(0, 1 - t / (period - 1)) of what is deferred today is still deferred at time t = 0 to `span`.

    Reports do not say which years it came from, so it is recognized evenly. With no smoothing there is none.
    """
    left = np.maximum(period[:, None] - 1 - np.arange(span + 1), 0)
    return np.asarray(left / np.maximum(period[:, None] - 1, 1))


def actuarial_value(assets: Floats, deferred: Floats, corridor: float) -> Floats:
    """assets - deferred, kept within (1 - corridor) and (1 + corridor) times assets, and not negative."""
    return np.asarray(np.clip(assets - deferred, max(0.0, 1 - corridor) * assets, (1 + corridor) * assets))
