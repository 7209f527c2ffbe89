"""The factors that fit a model of members to a report.

With L the liability, an undisclosed annuitants' share is estimated, within 10% to 95%, as

    0.158 + 4.184 * benefits / L + 0.435 * annuitants / (annuitants + actives) - 0.071 * payroll / L

Source: Novy-Marx and Rauh (2010), for the two that meet the stated liability and benefits paid. The fit to
the annuitants' share is ours.
"""

from dataclasses import dataclass, replace

import numpy as np

from pensionlens.core.arrays import Floats, first_known, ratio
from pensionlens.methods.curves.streams import Payments


def two_factors(
    active: Payments, inactive: Payments, rate: Floats, liability: Floats, first_payment: Floats
) -> tuple[Floats, Floats]:
    """The u and v that solve these; NaN where none do.

    u * PV(active) + v * PV(inactive) = liability
    u * active(1)  + v * inactive(1)  = first_payment
    """
    value_a, value_i = active.present_value(rate), inactive.present_value(rate)
    first_a, first_i = active.amounts[:, 0], inactive.amounts[:, 0]
    determinant = value_a * first_i - value_i * first_a
    return (
        ratio(liability * first_i - value_i * first_payment, determinant),
        ratio(value_a * first_payment - liability * first_a, determinant),
    )


def estimated_annuitant_share(benefits: Floats, retired: Floats, payroll: Floats) -> Floats:
    """Annuitants' share of the liability, from benefits / liability, annuitants / (annuitants + actives)
    and payroll / liability.

    Our least-squares fit to the Public Plans Database's even-numbered plans, in fiscal 2010 and 2012.
    """
    return np.clip(0.158 + 4.184 * benefits + 0.435 * retired - 0.071 * payroll, 0.10, 0.95)


@dataclass(frozen=True, eq=False)
class Fitting:
    """Each plan's payments by group before any factor, and the figures that they are to meet."""

    active: Payments
    annuitant: Payments
    separated: Payments
    rate: Floats
    liability: Floats
    first_payment: Floats
    separated_liability: Floats  # NaN where the separated take the annuitants' factor

    def factors(self) -> tuple[Floats, Floats, Floats]:
        """Of actives, annuitants and the separated."""
        own = ratio(self.separated_liability, self.separated.present_value(self.rate))
        free = np.isnan(own)
        u, v = two_factors(
            self.active,
            replace(self.annuitant, amounts=self.annuitant.amounts + free[:, None] * self.separated.amounts),
            self.rate,
            self.liability - np.where(free, 0.0, self.separated_liability),
            self.first_payment - np.nan_to_num(own) * self.separated.amounts[:, 0],
        )
        return u, v, np.where(free, v, own)

    def active_factors(self, shares: Floats) -> Floats:
        """The actives' factor that each of the annuitants' `shares` leaves; a row for each plan."""
        active, annuitant, separated = (
            group.present_value(self.rate)[:, None] for group in (self.active, self.annuitant, self.separated)
        )
        retired = shares * self.liability[:, None]
        left = first_known(self.separated_liability[:, None], retired * ratio(separated, annuitant))
        return ratio(self.liability[:, None] - retired - left, active)

    def likeliest_share(self, estimate: Floats, spread: float = 0.4) -> Floats:
        """The share that minimizes ((share - estimate) / 0.05)^2 + (ln(active factor) / spread)^2.

        0.05 and 0.4 are about the spreads, across plans, of the estimate's error and of the factor.
        """
        shares = np.arange(1, 1000) / 1000
        factors = np.maximum(np.nan_to_num(self.active_factors(shares)), 1e-9)
        misfit = ((shares - estimate[:, None]) / 0.05) ** 2 + (np.log(factors) / spread) ** 2
        return np.asarray(shares[misfit.argmin(axis=1)])

    def drifted(self, drift: Floats) -> "Fitting":
        return replace(self, annuitant=with_drift(self.annuitant, drift))

    def drift_for(self, share: Floats, low: float, high: float) -> Floats:
        """The drift that gives annuitants this share of the liability, or else the nearer bound.

        A longer annuity takes more of the liability for the same first payment, so bisection finds it.
        NaN where the share or the factors are unknown.
        """
        lower, upper = np.full(len(share), low), np.full(len(share), high)
        for _ in range(32):
            middle = (lower + upper) / 2
            tried = self.drifted(middle)
            excess = tried.factors()[1] * tried.annuitant.present_value(self.rate) - share * self.liability
            lower, upper = np.where(excess > 0, lower, middle), np.where(excess > 0, middle, upper)
        return np.where(np.isnan(excess), np.nan, middle)


def with_drift(payments: Payments, drift: Floats) -> Payments:
    """payment(t) * (1 + drift)^(t - 1): below zero, pensions run off sooner, as those of older people do."""
    return replace(payments, amounts=payments.amounts * (1 + drift[:, None]) ** (payments.times - 1))
