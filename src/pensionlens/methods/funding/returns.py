"""Investment returns: a stated path, fixed scenarios, and random paths around them.

Years are independent, and 1 + return is lognormal. A plan's volatility comes from its asset mix, with stocks
at 18%, bonds at 5% and the rest at 13%; the rest has a correlation of 0.8 with stocks, and bonds 0.1 with
both. The scenarios crash (-20%, then 12% for three years) and low-decade (4% for ten) are illustrations.
2000-02 and 2008-09 replay the median June-year plan of the Public Plans Database.

Source: the moments of the lognormal distribution. The mix and the heavy tails are our choices.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from pensionlens.core.arrays import Floats, first_known

Scenario = Literal["crash", "low-decade", "2000-02", "2008-09"]
SCENARIOS = {
    "crash": (-0.20, 0.12, 0.12, 0.12),
    "low-decade": (0.04,) * 10,
    "2000-02": (-0.053, -0.061, 0.038),
    "2008-09": (-0.046, -0.188),
}
"""The returns of the first years. The usual return follows.

The two replays are the median InvestmentReturn_1yr of plans whose year ends in June, in fiscal 2001 to 2003
and 2008 to 2009, from the Public Plans Database of October 2021.
"""
USUAL_RETURN, USUAL_VOLATILITY = 0.07, 0.12
USUAL_PATHS = 10_000
_CLASS_VOLATILITIES = np.array([0.18, 0.05, 0.13])  # stocks, bonds, and all else
_CLASS_CORRELATIONS = np.array([[1, 0.1, 0.8], [0.1, 1, 0.1], [0.8, 0.1, 1]])
WIDEST_SHOCK = 8.0  # standard deviations; uncut, a log return with Student's tails has no mean return


def held(rates: Sequence[float], span: int) -> Floats:
    """A return for each of `span` years. The last of `rates` holds from then on."""
    return np.array(rates)[np.minimum(np.arange(span), len(rates) - 1)]


def in_words(rates: Sequence[float]) -> str:
    """'7%', or '-20%, 12%, then 7%'."""
    *first, last = (f"{rate * 100:.6g}%" for rate in rates)
    return f"{', '.join(first)}, then {last}" if first else last


def mix_volatility(stocks: Floats, bonds: Floats) -> Floats:
    """sqrt(w' S w), with stocks at 18%, bonds at 5% and the rest at 13%. NaN where neither share is known.

    The rest has a correlation of 0.8 with stocks, and bonds one of 0.1 with both. These are our choices, at
    which a fund with 48% in stocks and 23% in bonds has the usual 12%. A lone share's rest is in the other.
    """
    stocks, bonds = (
        first_known(stocks, np.maximum(1 - bonds, 0)),
        first_known(bonds, np.maximum(1 - stocks, 0)),
    )
    risks = np.column_stack([stocks, bonds, np.maximum(1 - stocks - bonds, 0)]) * _CLASS_VOLATILITIES
    variance = (risks[:, :, None] * _CLASS_CORRELATIONS * risks[:, None]).sum(axis=(1, 2))
    return np.where((stocks == 0) & (bonds == 0), np.nan, np.sqrt(variance))


@dataclass(frozen=True)
class RandomReturns:
    """ln(1 + R_t) = mu_t + sigma_t * z, with z independent between years and paths.

    mu and sigma are such that R_t has the standard deviation `volatility`, and `means[t]` is its
    arithmetic or its compound mean. The first `certain_years` have no volatility. Plans share z;
    where asked, each has its own mean after those years, and its own volatility if it has one.
    """

    means: Floats
    volatility: float
    paths: int
    seed: int = 0
    compound: bool = True
    tail_degrees: float | None = None
    certain_years: int = 0
    own_means: bool = False
    own_volatility: bool = False

    @property
    def years(self) -> int:
        return len(self.means)

    @property
    def is_sample(self) -> bool:
        return self.volatility > 0

    @property
    def description(self) -> str:
        """'lognormal returns with a compound mean of 7% and a standard deviation of 12%, seed 0'."""
        certain, later = np.split(self.means, [self.certain_years])
        parts = [f"returns of {', '.join(in_words([rate]) for rate in certain)}"] if len(certain) else []
        if len(later):
            changing = later[: np.flatnonzero(np.diff(later, prepend=np.nan))[-1] + 1]
            shape = "lognormal" if self.tail_degrees is None else f"log-t ({self.tail_degrees:g} degrees)"
            mean = "each plan's expected return" if self.own_means else in_words(changing.tolist())
            spread = in_words([self.volatility])
            spread = f"its asset mix's (else {spread})" if self.own_volatility else spread
            parts.append(
                f"{shape} returns with {'a compound' if self.compound else 'an arithmetic'} mean of "
                f"{mean} and a standard deviation of {spread}, seed {self.seed}"
            )
        return ", then ".join(parts)

    @property
    def options(self) -> dict[str, object]:
        mean = "compound" if self.compound else "arithmetic"
        stated = {"paths": self.paths, "seed": self.seed, "volatility": self.volatility, "mean": mean}
        return stated | {"returns": self.description}

    def draws(self) -> Floats:
        """z, years by paths. A year has its own stream, so more years or paths keep the earlier."""
        draws = np.empty((self.years, self.paths))
        for t in range(self.years):
            draws[t] = self._shocks(np.random.default_rng([self.seed, t]))
        return draws

    def growth(self) -> Floats:
        """1 + R at `means` and `volatility`, years by paths. `fast.stress` does the same for each plan."""
        center, sigma = self._terms()
        return np.asarray(center[:, None] * np.exp(sigma[:, None] * self.draws()))

    def of_plan(self, mean: float, volatility: float) -> "RandomReturns":
        """The returns of a plan that expects `mean`, and whose `volatility` may be unknown."""
        own = self.own_means & (np.arange(self.years) >= self.certain_years)
        known = self.own_volatility and not math.isnan(volatility)
        means, spread = np.where(own, mean, self.means), volatility if known else self.volatility
        return replace(self, means=means, volatility=spread, own_means=False, own_volatility=False)

    def after(self, first: Sequence[float], paths: int) -> "RandomReturns":
        """The first `paths` of these paths, with `first` in place of their first years."""
        means = np.concatenate([first, self.means[len(first) :]])[: self.years]
        return replace(self, means=means, certain_years=len(first), paths=min(paths, self.paths))

    def loadings(self, means: Floats, volatilities: Floats) -> Floats:
        """exp(mu) and sigma, each by plan and year."""
        plans = list(zip(means.tolist(), volatilities.tolist(), strict=True))
        return np.stack([self.of_plan(*plan)._terms() for plan in plans], axis=1)

    def _terms(self) -> Floats:
        shapes = {mean: self.shape(mean) for mean in set(self.means.tolist())}
        drift, sigma = np.array([shapes[mean] for mean in self.means.tolist()]).T
        random = np.arange(self.years) >= self.certain_years
        return np.array([(1 + self.means) * np.exp(drift * random), sigma * random])

    def shape(self, mean: float) -> tuple[float, float]:
        """mu - ln(1 + mean), and sigma. With M(s) = E exp(s z) and c = volatility / (1 + mean):

        compound:    M(2 sigma) - M(sigma)^2 = c^2,        drift = 0
        arithmetic:  M(2 sigma) / M(sigma)^2 - 1 = c^2,    drift = -ln M(sigma)
        """
        if self.volatility == 0 or mean == -1:
            return 0.0, 0.0
        spread = (self.volatility / (1 + mean)) ** 2
        if self.tail_degrees is not None:
            return _heavy_shape(spread, self.tail_degrees, self.compound)
        variance = math.log1p(2 * spread / (1 + math.sqrt(1 + 4 * spread)) if self.compound else spread)
        return (0.0 if self.compound else -variance / 2), math.sqrt(variance)

    def _shocks(self, generator: np.random.Generator) -> Floats:
        if (degrees := self.tail_degrees) is None:
            return generator.standard_normal(self.paths)
        shocks = generator.standard_t(degrees, self.paths) * math.sqrt(1 - 2 / degrees)
        return np.clip(shocks, -WIDEST_SHOCK, WIDEST_SHOCK)


@lru_cache(maxsize=1)
def _heavy_shocks(degrees: float) -> tuple[Floats, Floats]:
    """A grid of shocks, and the chance of each."""
    from scipy import special

    shocks = np.linspace(-WIDEST_SHOCK, WIDEST_SHOCK, 16_001)
    edges = (shocks[1:] + shocks[:-1]) / 2 / math.sqrt(1 - 2 / degrees)
    return shocks, np.diff(special.stdtr(degrees, edges), prepend=0.0, append=1.0)


@lru_cache(maxsize=1024)
def _heavy_shape(spread: float, degrees: float, compound: bool) -> tuple[float, float]:
    from scipy import optimize

    shocks, weights = _heavy_shocks(degrees)

    def miss(sigma: float) -> float:
        growth = np.exp(sigma * shocks)
        mean = weights @ growth
        return float(weights @ (growth - mean) ** 2 / (1 if compound else mean**2) - spread)

    widest = 10.0
    sigma = optimize.brentq(miss, 0, widest, xtol=1e-14) if miss(0) < 0 < miss(widest) else 0.0
    return (0.0 if compound else -math.log(weights @ np.exp(sigma * shocks))), sigma


@dataclass(frozen=True)
class GivenReturns:
    """A user's own paths: returns, years by paths."""

    returns: Floats
    name: str

    is_sample = False

    @property
    def description(self) -> str:
        return f"the returns of {self.name}"

    @property
    def options(self) -> dict[str, object]:
        return {"paths": self.paths, "returns": self.description}

    @property
    def years(self) -> int:
        return len(self.returns)

    @property
    def paths(self) -> int:
        return int(self.returns.shape[1])

    def growth(self) -> Floats:
        return np.ascontiguousarray(1 + self.returns)

    draws = growth

    def loadings(self, means: Floats, volatilities: Floats) -> None:
        """The draws are every plan's growth as they stand."""


Returns = RandomReturns | GivenReturns
