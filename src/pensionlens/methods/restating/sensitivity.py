"""What the sensitivity note says about the timing of a plan's payments.

A parabola of ln L against ln(1 + rate) gives the payments' mean term m and variance v. With no note,

    ln m = 2.954 - 9.08 * benefits / L,    sqrt(v) = 0.75 m

The ratio is held within 0.5% to 20%, the range of the fit; without benefits m is 11.7 years. A note that is
borrowed from a year with the rate r' keeps its sqrt(v) / m, and takes m - v ln((1 + r) / (1 + r')).

Source: the note of GASB Statement 67, paragraph 31. Duration and convexity are those of Rauh (2017). The
mean term and its estimate are ours.
"""

from dataclasses import dataclass

import numpy as np

from pensionlens.core.arrays import Floats, Ints, Mask

POINT = 0.01
TYPICAL_SPREAD = (
    0.75  # standard deviation of payment timing over its mean; quartiles 0.71 and 0.78 in real plans
)
BENEFIT_RATIOS = (0.005, 0.20)  # the range of benefits / liability on which the estimate was fitted
TERM_INTERCEPT, TERM_SLOPE, TYPICAL_TERM = 2.954, 9.08, 11.7


@dataclass(frozen=True)
class Sensitivity:
    """The total liability at the discount rate, one point lower and one point higher. An element a plan."""

    lower: Floats
    base: Floats
    higher: Floats
    rate: Floats

    @classmethod
    def of_term(
        cls, base: Floats, rate: Floats, term: Floats, spread: Floats | float = TYPICAL_SPREAD
    ) -> "Sensitivity":
        """L(x) = L * exp(-m z + v z^2 / 2), z = ln((1 + x) / (1 + r)), with v = (spread * m)^2."""
        lower, higher = (base * np.exp(-term * z + (spread * term * z) ** 2 / 2) for z in _steps(rate))
        return cls(lower, base, higher, rate)

    def __getitem__(self, rows: Mask | Ints | slice) -> "Sensitivity":
        return Sensitivity(self.lower[rows], self.base[rows], self.higher[rows], self.rate[rows])

    @property
    def duration(self) -> Floats:
        """Effective duration: (L- - L+) / (2 * 0.01 * L)."""
        return (self.lower - self.higher) / (2 * POINT * self.base)

    @property
    def convexity(self) -> Floats:
        """(L- + L+ - 2 L) / (0.01^2 * L)."""
        return (self.lower + self.higher - 2 * self.base) / (POINT**2 * self.base)

    @property
    def ordered(self) -> Mask:
        """L- > L > L+ > 0, on each side that is given. False where neither is."""
        broken = (self.lower <= self.base) | (self.higher >= self.base) | (self.higher <= 0)
        return ~broken & ~(np.isnan(self.lower) & np.isnan(self.higher))

    def timing(self) -> tuple[Floats, Floats]:
        """The mean term m and its variance v, from the parabola ln(L(x) / L) = -m z + v z^2 / 2.

        With one side only, v is NaN and m is that of a stream with the typical spread. Both are NaN
        where the note is not `ordered`.
        """
        down, up = _steps(self.rate)
        rise, fall = (
            np.log(np.where(self.ordered, side / self.base, np.nan)) for side in (self.lower, self.higher)
        )
        variance = 2 * (fall / up - rise / down) / (up - down)
        both = variance * down / 2 - rise / down
        one = np.where(np.isnan(rise), _term_from_one_side(fall, up), _term_from_one_side(rise, down))
        return np.where(np.isnan(both), one, both), variance


def estimated_term(benefit_ratio: Floats) -> Floats:
    """ln m = 2.954 - 9.08 * benefits / liability; 11.7 years without benefits.

    The fit is not extrapolated: a ratio past either end of its range counts as that end, and one that
    no plan could have (zero, or over a half) as unknown.
    """
    fitted = np.exp(TERM_INTERCEPT - TERM_SLOPE * np.clip(benefit_ratio, *BENEFIT_RATIOS))
    return np.where(believable(benefit_ratio), fitted, TYPICAL_TERM)


def term_at(rate: Floats, own_rate: Floats, term: Floats, spread: Floats) -> Floats:
    """The mean term of the same payments at another rate: m - v ln((1 + rate) / (1 + own_rate))."""
    return np.asarray(term - (spread * term) ** 2 * np.log((1 + rate) / (1 + own_rate)))


def believable(benefit_ratio: Floats) -> Mask:
    return (benefit_ratio > 0) & (benefit_ratio <= 0.5)


def _steps(rate: Floats) -> tuple[Floats, Floats]:
    """z one point lower, and one point higher."""
    return np.log1p(-POINT / (1 + rate)), np.log1p(POINT / (1 + rate))


def _term_from_one_side(log_ratio: Floats, z: Floats) -> Floats:
    """The smaller root of log_ratio = -m z + (0.75 m z)^2 / 2."""
    discriminant = 1 + 2 * TYPICAL_SPREAD**2 * log_ratio
    root: Floats = np.sqrt(np.where(discriminant >= 0, discriminant, np.nan))
    return (1 - root) / (TYPICAL_SPREAD**2 * z)
