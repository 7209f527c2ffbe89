"""Survival of birth cohorts, and pensions paid for life with a share for the surviving spouse.

Arrays here run over attained age, so that each cohort keeps its own improving death rates.

With p and p' the member's and the spouse's survival, $1 that starts at age b pays, n years on,

    (1 + cola)^n * (p(b, n) + married_share * survivor_share * (1 - p(b, n)) * p'(b, n))

Source: the joint and survivor annuity of Novy-Marx and Rauh (2010).
"""

from dataclasses import dataclass

import numpy as np

from pensionlens.core.arrays import Floats, Ints, from_here_on, over
from pensionlens.methods.members.mortality import OLDEST, Mortality
from pensionlens.methods.members.rules import Rules

YEARS = 110  # enough for the youngest member to pass the oldest age
AGES = np.arange(OLDEST + 1)


def by_year(amounts: Floats, years: Ints, first: int) -> Floats:
    """Amounts added up by their `years` from today, for the `YEARS` years from `first` on."""
    slots = np.clip(years - first + 1, 0, YEARS + 1)
    return np.bincount(slots.ravel(), amounts.ravel(), YEARS + 2)[1:-1].astype(np.float64)


@dataclass(frozen=True, eq=False)
class Lives:
    """The cohorts that some cells belong to."""

    ages: Ints  # each cohort's age today
    cohort: Ints  # each cell's cohort
    working_deaths: Floats  # by sex, cohort and age
    alive: Floats  # from birth at retirees' rates: a man, a woman, and both of a couple

    @classmethod
    def of(cls, ages: Ints, mortality: Mortality, year: int | None) -> "Lives":
        today, cohort = np.unique(ages, return_inverse=True)
        attained = np.broadcast_to(AGES, (len(today), len(AGES)))
        years = None if year is None else year + attained - today[:, None]
        alive = np.ones((3, *attained.shape))
        alive[:2, :, 1:] = np.cumprod(1 - mortality.rates(attained, years)[..., :-1], axis=-1)
        alive[2] = alive[0] * alive[1]
        return cls(today, cohort, mortality.rates(attained, years, working=True), alive)

    def at(self, by_age: Floats, ages: Ints) -> Floats:
        """From an array by sex, cohort and age, the entries for each cell's row of `ages`."""
        return np.take(by_age.reshape(len(by_age), -1), self._slots(ages), axis=1)

    def annuity_values(self, rules: Rules, rate: float) -> Floats:
        """sum(J(b, n) / (1 + rate)^n for n = 0, 1, ...), by sex, cohort and starting age b."""
        discount = (1 + rate) ** -AGES
        discounted = self.alive * discount
        values = sum(
            at_start * from_here_on(discounted * when_paid) for at_start, when_paid in self._increases(rules)
        )
        return np.asarray(np.einsum("sk,kca->sca", _statuses(rules), over(values, discounted)))

    def payments(self, pensions: Floats, start_ages: Ints, rules: Rules) -> Floats:
        """Yearly payments from `pensions` (by sex, cell and exit), each first paid at its age b.

        J(b, n) = increase(n) * (p(b, n) + married_share * survivor_share * (1 - p(b, n)) * p'(b, n))

        J is linear in the survival of a man, of a woman and of both, so all the pensions of a cohort are
        added up before they are spread over its ages. A payment due today is taken as made.
        """
        slots, shape = self._slots(start_ages).ravel(), self.alive.shape[1:]
        starts = np.array([np.bincount(slots, sex.ravel(), shape[0] * shape[1]) for sex in pensions])
        by_status = np.einsum("sk,sn->kn", _statuses(rules), starts).reshape(self.alive.shape)
        per_life = over(by_status, self.alive)
        started = sum(
            np.cumsum(per_life * at_start, axis=-1) * when_paid
            for at_start, when_paid in self._increases(rules)
        )
        paid = (started * self.alive).sum(axis=0)
        return by_year(paid, AGES - self.ages[:, None], first=1)

    def _slots(self, ages: Ints) -> Ints:
        return self.cohort[:, None] * len(AGES) + ages

    def _increases(self, rules: Rules) -> list[tuple[Floats, Floats]]:
        """(1 + cola)^n or 1 + cola * n, for the n increases granted after age b up to age y, times any ad hoc
        ones between; as a sum of products f(b) * g(y).

        In that form, a sum over starting ages b or ages paid y is one running total.
        """
        granted, ad_hoc = np.greater_equal(AGES, rules.cola_start_age or 0), np.ones(1)
        ahead = AGES - self.ages[:, None]
        if rules.cola_suspended_years:
            granted = granted & ((ahead < 1) | (ahead > rules.cola_suspended_years))
        for year, increase in rules.ad_hoc_increases:
            ad_hoc = ad_hoc * (1 + increase * (ahead >= year))
        steps = np.cumsum(granted, axis=-1)
        if rules.cola_type == "compound":
            grown = (1 + rules.cola_granted) ** steps * ad_hoc
            return [(1 / grown, grown)]
        added = rules.cola_granted * steps
        return [((1 - added) / ad_hoc, ad_hoc), (1 / ad_hoc, added * ad_hoc)]


def _statuses(rules: Rules) -> Floats:
    """What a man's pension and a woman's pay while he lives, while she does, and while both do."""
    inherited = rules.married_share * rules.survivor_share
    return np.array([[1, inherited, -inherited], [inherited, 1, -inherited]])
