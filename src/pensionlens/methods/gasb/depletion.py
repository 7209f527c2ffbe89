"""The depletion test of Statement 67 and the single equivalent rate, for many plans at once.

With return r, municipal rate m, contributions C, benefits B and expenses E, all at mid-year:

    F_t = max(0, F_(t-1) (1 + r) + (C_t - B_t - E_t) (1 + r)^0.5)
    present value = sum of funded B_t (1 + r)^-(t - 0.5) + sum of unfunded B_t (1 + m)^-(t - 0.5)

The single rate discounts all the benefits to that value, and lies between m and r.

Source: GASB Statement 67, paragraphs 40 to 45; Statement 68, paragraphs 26 to 31.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np

from pensionlens.core.arrays import Floats, Mask, first_true, from_here_on
from pensionlens.methods.curves.rates import discount_factors
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.funding.assets import AssetPath, roll_forward

TIMINGS = {"start": 0.0, "middle": 0.5, "end": 1.0}
LARGEST_SHARE = 10.0  # of projected contributions; the search for a break-even share stops here
_ROUNDING = 1e-12  # assets that match a payment to this share of it cover it


@dataclass(frozen=True)
class Rule:
    """The readings of the statement that actuaries differ on."""

    pro_rata: bool = False  # the year that fails is funded as far as its assets reach
    recovery: bool = False  # years after the first failure are tested again

    @property
    def description(self) -> str:
        covered = (
            "Payments are funded as far as opening assets, with their earnings, reach"
            if self.pro_rata
            else "A year is funded if its opening assets cover its benefits"
        )
        later = "each year is tested afresh" if self.recovery else "no year after the first failure is"
        return f"{covered}; {later}."


@dataclass(frozen=True)
class Fund:
    """An element, or a row of years, for each plan. No amount is negative."""

    assets: Floats
    expected_return: Floats
    muni_rate: Floats
    timing: Floats  # how far into each year its flows fall, from 0 to 1
    benefits: Floats
    contributions: Floats
    expenses: Floats
    _: KW_ONLY
    negligible: float = 0.0  # the last benefits, worth this share of all at the municipal rate, cannot fail

    def paying(self, share: Floats | float) -> "Fund":
        """The same plans when only `share` of the contributions arrives."""
        return replace(self, contributions=self.contributions * np.reshape(share, (-1, 1)))


@dataclass(frozen=True)
class Depletion:
    """The test of `fund` under `rule`. Each figure is worked out when it is first asked for."""

    fund: Fund
    rule: Rule

    @cached_property
    def times(self) -> Floats:
        return self.fund.timing[:, None] + np.arange(self.fund.benefits.shape[1], dtype=np.float64)

    @cached_property
    def assets(self) -> AssetPath:
        """The fund at the expected return."""
        fund = self.fund
        flows = fund.contributions - fund.benefits - fund.expenses
        return roll_forward(fund.assets, flows, fund.expected_return[:, None], fund.timing[:, None])

    @cached_property
    def fails(self) -> Mask:
        """The years whose benefits the assets do not cover."""
        short = self._cover < self.fund.benefits * (1 - _ROUNDING)
        return short & self._matters(short)[:, None] if self.fund.negligible else short

    @property
    def depletion(self) -> Floats:
        """The first year that fails, counted from 1; NaN if none does."""
        return first_true(self.fails) + 1

    @property
    def recovery(self) -> Floats:
        """The first later year whose benefits are covered again, counted from 1; NaN if none is."""
        return first_true(self._after_failure & ~self.fails & (self.fund.benefits > 0)) + 1

    @cached_property
    def funded(self) -> Floats:
        funded = np.where(self.fails, self._cover if self.rule.pro_rata else 0.0, self.fund.benefits)
        return funded if self.rule.recovery else np.where(self._after_failure, 0.0, funded)

    @property
    def unfunded(self) -> Floats:
        return self.fund.benefits - self.funded

    @cached_property
    def funded_values(self) -> Floats:
        """funded_t (1 + r)^-t."""
        return self.funded * discount_factors(self.fund.expected_return[:, None], self.times)

    @cached_property
    def unfunded_values(self) -> Floats:
        """unfunded_t (1 + m)^-t: the municipal rate applies all the way back to today."""
        return self.unfunded * discount_factors(self.fund.muni_rate[:, None], self.times)

    @cached_property
    def present_value(self) -> Floats:
        return np.asarray(self.funded_values.sum(axis=1) + self.unfunded_values.sum(axis=1))

    @cached_property
    def single_rate(self) -> Floats:
        """The s at which sum(B_t (1 + s)^-t) is the two-part present value. It lies between m and r."""
        fund = self.fund
        some_funded, some_unfunded = self.funded.any(axis=1), self.unfunded.any(axis=1)
        rates = np.where(some_unfunded, fund.muni_rate, fund.expected_return)
        for i in np.flatnonzero(some_funded & some_unfunded):
            low, high = sorted((fund.muni_rate[i], fund.expected_return[i]))
            rate = Payments(self.times[i], fund.benefits[i]).equivalent_rate(self.present_value[i])
            rates[i] = np.clip(rate, low, high)  # rounding can put it just outside
        return rates

    def _matters(self, short: Mask) -> Mask:
        """Whether the first year that is `short` comes before the negligible tail."""
        left = from_here_on(self.fund.benefits * discount_factors(self.fund.muni_rate[:, None], self.times))
        return np.asarray((short & (left > self.fund.negligible * left[:, :1])).any(axis=1))

    @property
    def _cover(self) -> Floats:
        # A year's own contributions never count: a pay-as-you-go plan earns nothing on them.
        return self.assets.when_due if self.rule.pro_rata else self.assets.balances[:, :-1]

    @property
    def _after_failure(self) -> Mask:
        return np.asarray(np.cumsum(self.fails, axis=1) > self.fails)


def break_even_share(fund: Fund, rule: Rule) -> Floats:
    """The least multiple of the contributions at which no year fails; NaN if `LARGEST_SHARE` is too few."""
    return least_that_lasts(fund.paying, np.full(len(fund.assets), LARGEST_SHARE), rule)


def least_that_lasts(paying: Callable[[Floats], Fund], high: Floats, rule: Rule) -> Floats:
    """The least x at which no year of `paying(x)` fails, by bisection; NaN if `high` is too little."""

    def lasts(amount: Floats) -> Mask:
        return np.isnan(Depletion(paying(amount), rule).depletion)

    low = np.zeros_like(high)
    ends = [lasts(low), ~lasts(high)]
    for _ in range(30):
        middle = (low + high) / 2
        enough = lasts(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.select(ends, [0.0, np.nan], high)
