"""What the accounting rule recognizes, after Novy-Marx (2011), for any streams of payments.

With liability L, assets A, Macaulay duration D, expected return y, bond return f and equity premium p:

    debt removed by moving a dollar from bonds to stocks = (L / A) D p / (1 + y)
    what one more dollar of bonds adds to reported funding = 1 - (L / A) D (y - f) / (1 + y)

Source: Novy-Marx (2011), whose cases have one payment.
"""

from dataclasses import dataclass

import numpy as np

from pensionlens.core.arrays import Floats, ratio
from pensionlens.methods.curves.rates import discount_factors
from pensionlens.methods.curves.streams import Payments


@dataclass(frozen=True)
class Equivalence:
    """Reported underfunding = market_liability - implied_asset_value - future_purchase_credit."""

    market_liability: Floats
    implied_asset_value: Floats  # the payments that the assets are expected to meet, at the bond rate
    future_purchase_credit: Floats  # the other payments at the bond rate, less the same at the return


def equivalence(
    payments: Payments, assets: Floats, expected_return: Floats, bond_return: float
) -> Equivalence:
    """The assets are expected to meet the share A / L of every payment."""
    liability, market = payments.present_value(expected_return), payments.present_value(bond_return)
    share = assets / liability
    return Equivalence(market, share * market, (1 - share) * (market - liability))


@dataclass(frozen=True)
class Books:
    """A plan's accounts: an element, or a row of payments, for each plan.

    The fund meets the earliest payments, up to a present value of `reach` at the expected return. Those
    are discounted at that return and the rest at `muni_rate`. With an infinite reach this is the rule
    of Statement 25, and that of Statement 67 for a plan that passes the depletion test.
    """

    payments: Payments
    assets: Floats
    expected_return: Floats
    muni_rate: Floats
    reach: Floats

    @property
    def liability(self) -> Floats:
        """sum(funded_t (1 + r)^-t + unfunded_t (1 + m)^-t)."""
        funded = self._funded_values
        return np.asarray((funded + (self._values - funded) * self._markups).sum(axis=-1))

    @property
    def crossover(self) -> Floats:
        """The time T of the first payment that is not met in full; NaN if there is none."""
        short = np.cumsum(self._values, axis=-1) > self.reach[:, None]
        return np.where(short.any(axis=-1), self.payments.times[short.argmax(axis=-1)], np.nan)

    def value_of_return(self) -> Floats:
        """-dL/dr = G sum(t PV(funded_t)) / (1 + r). Where all is funded, that is L D / (1 + r)."""
        weighted = self._funded_values @ self.payments.times
        return np.asarray(self._last_markup * weighted / (1 + self.expected_return))

    def value_of_dollar(self, its_return: float) -> Floats:
        """d(A - L) for one more dollar that earns `its_return`, with the reach in proportion to assets.

        1 + (G - 1) reach / A + (-dL/dr) (its_return - r) / A
        """
        further = np.where(np.isnan(self.crossover), 0.0, self.reach) * (self._last_markup - 1)
        return 1 + ratio(further + self.value_of_return() * (its_return - self.expected_return), self.assets)

    def value_of_swap(self, premium: float) -> Floats:
        """-dL for a dollar moved from bonds to stocks: (L / A) D premium / (1 + r) where all is funded."""
        return ratio(self.value_of_return() * premium, self.assets)

    @property
    def _values(self) -> Floats:
        return self.payments.amounts * discount_factors(self.expected_return[:, None], self.payments.times)

    @property
    def _funded_values(self) -> Floats:
        values = self._values
        return np.clip(self.reach[:, None] - (np.cumsum(values, axis=-1) - values), 0, values)

    @property
    def _markups(self) -> Floats:
        """((1 + r) / (1 + m))^t: how much more a payment counts when it is unfunded."""
        return np.asarray(((1 + self.expected_return) / (1 + self.muni_rate))[:, None] ** self.payments.times)

    @property
    def _last_markup(self) -> Floats:
        """G = ((1 + r) / (1 + m))^T, or 1 where all is funded."""
        return np.asarray(
            ((1 + self.expected_return) / (1 + self.muni_rate)) ** np.nan_to_num(self.crossover)
        )


def reach_of(payments: Payments, liability: Floats, expected_return: Floats, muni_rate: Floats) -> Floats:
    """The reach at which `Books.liability` is `liability`, for m < r.

    Funding a payment takes PV_m - PV_r off the liability, so the earliest are funded until enough is off.
    """
    at_return, at_muni = (
        payments.amounts * discount_factors(rate[:, None], payments.times)
        for rate in (expected_return, muni_rate)
    )
    relief = at_muni - at_return
    wanted = (at_muni.sum(axis=-1) - liability)[:, None] - (np.cumsum(relief, axis=-1) - relief)
    return np.asarray(np.nansum(np.clip(ratio(wanted, relief), 0, 1) * at_return, axis=-1))
