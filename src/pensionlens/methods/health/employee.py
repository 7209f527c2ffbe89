"""The employee: what each month of life weighs, and the wage premium that makes up for doubt.

Source: Novy-Marx and Rauh (2013), the model of Table 4.
"""

import math
from dataclasses import dataclass

import numpy as np

from pensionlens.core.arrays import Floats
from pensionlens.core.codes import formulas as codes
from pensionlens.methods.health.parameters import PrefundAssumptions
from pensionlens.methods.health.sponsor import MONTHS
from pensionlens.methods.members.mortality import OLDEST, Mortality

_NEWTON_STEPS = 400


@dataclass(frozen=True)
class Annuities:
    """Values today of a dollar a year, paid at the start of each month of life."""

    working: float
    retired_from: Floats  # the retired months from month k on

    @property
    def retired(self) -> float:
        return float(self.retired_from[0])


@dataclass(frozen=True)
class Losses:
    """What default does to the retiree, a row for each policy.

    With each of `weights`, the retiree is left the share `recoveries` of the benefit. A weight is a
    probability times the retired annuity that remains at default.
    """

    weights: Floats
    recoveries: Floats

    def annuity_lost(self) -> Floats:
        """E[remaining annuity * (1 - recovery)]."""
        return np.asarray((self.weights * (1 - self.recoveries)).sum(axis=-1))


@dataclass(frozen=True)
class Employee:
    """`priced` discounts at the riskless rate, for cost; `felt` at the time preference, for utility."""

    given: PrefundAssumptions
    priced: Annuities
    felt: Annuities

    @classmethod
    def of(cls, given: PrefundAssumptions, mortality: Mortality) -> "Employee":
        times = np.arange(math.ceil(MONTHS * (OLDEST - given.age) - 1e-9)) / MONTHS
        alive = _survival(given, mortality, times)
        retired = times >= given.years_to_retirement - 1e-9
        if not alive[retired].any():
            raise codes.NOBODY_RETIRES(age=given.age, retirement_age=given.retirement_age)

        def annuities(rate: float) -> Annuities:
            values = np.exp(-rate * times) * alive / MONTHS
            return Annuities(float(values[~retired].sum()), np.cumsum((values * retired)[::-1])[::-1].copy())

        patience = given.riskless_rate if given.time_preference is None else given.time_preference
        return cls(given, annuities(given.riskless_rate), annuities(patience))

    @property
    def horizon(self) -> int:
        """Months until the oldest age."""
        return len(self.priced.retired_from)

    @property
    def binding_cost(self) -> float:
        return self.given.medical_benefit * self.priced.retired

    @property
    def premium_annuity(self) -> float:
        """The cost of a dollar more in yearly wages, with the pension that it earns."""
        return self.priced.working + self.given.pension_share * self.priced.retired

    def wage_premium(self, losses: Losses) -> Floats:
        """The premium at which `utility_gap` is zero.

        The gap rises and is concave in the premium, so Newton's method closes in from one side.
        """
        premium = np.zeros(len(losses.weights))
        with np.errstate(all="ignore"):  # where no premium is enough, the steps run off to infinity
            for _ in range(_NEWTON_STEPS):
                gap, slope = self.utility_gap(premium, losses)
                premium = premium - (step := gap / slope)
                if not np.isfinite(premium).all():
                    break
                if np.all(np.abs(step) <= 1e-8 * (self.given.wage + np.abs(premium))):
                    return premium
        raise codes.NO_WAGE_PREMIUM(risk_aversion=self.given.risk_aversion)

    def utility_gap(self, premium: Floats, losses: Losses) -> tuple[Floats, Floats]:
        """Expected utility less that of a binding promise, and its slope in the premium.

        V = working * u(wage + premium + M) + retired * u(y + M) + sum(weight * (u(y + M F) - u(y + M)))

        M is the medical benefit, F the recovery, and y = pension_share * (wage + premium) + home_production.
        """
        given, felt, benefit = self.given, self.felt, self.given.medical_benefit
        income = given.pension_share * given.wage + given.home_production
        raised = income + given.pension_share * premium
        at_work, work_slope = self._utility(given.wage + premium + benefit)
        covered, covered_slope = self._utility(raised + benefit)
        short, short_slope = self._utility(raised[:, None] + benefit * losses.recoveries)
        at_risk = losses.weights.sum(axis=-1)

        def expected(safe: Floats, harmed: Floats) -> Floats:
            return np.asarray(
                (felt.retired - at_risk) * safe + np.einsum("...j,...j", losses.weights, harmed)
            )

        # At work a binding promise gives the consumption at which utility is zero.
        binding = felt.retired * self._utility(np.array([income + benefit]))[0]
        gap = felt.working * at_work + expected(covered, short) - binding
        return gap, felt.working * work_slope + given.pension_share * expected(covered_slope, short_slope)

    def utility_change(self, premium: Floats, recoveries: Floats) -> Floats:
        """u(y + M F) - u(y + M), by premium and recovery."""
        given = self.given
        income = given.pension_share * (given.wage + premium[:, None]) + given.home_production
        harmed = self._utility(income + given.medical_benefit * recoveries)[0]
        return harmed - self._utility(income + given.medical_benefit)[0]

    def _utility(self, consumption: Floats) -> tuple[Floats, Floats]:
        """u = (x^(1 - g) - 1) / (1 - g), or its limit ln x at g = 1, and du/dc; x = c / (wage + M)."""
        logs = np.log(consumption / (self.given.wage + self.given.medical_benefit))
        power = 1 - self.given.risk_aversion
        if power == 0:
            return logs, 1 / consumption
        grown = np.expm1(power * logs)
        return grown / power, (grown + 1) / consumption


def _survival(given: PrefundAssumptions, mortality: Mortality, times: Floats) -> Floats:
    """l(age + t) / l(age), with l linear between birthdays, and the sexes mixed as they are today."""
    birthday = math.floor(given.age)
    ages = np.arange(birthday, OLDEST)
    years = None if given.start_year is None else given.start_year + ages - birthday
    deaths = np.where(
        ages < given.retirement_age, mortality.rates(ages, years, working=True), mortality.rates(ages, years)
    )
    lives = np.cumprod(np.insert(1 - deaths, 0, 1.0, axis=1), axis=1)
    male, female = (np.interp(given.age + times, np.append(ages, OLDEST), each) for each in lives)
    return np.asarray((1 - given.female_share) * male / male[0] + given.female_share * female / female[0])
