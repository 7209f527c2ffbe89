"""How many of today's members draw the benefit in each later year. Nobody is hired."""

from dataclasses import dataclass

import numpy as np

from pensionlens.analyses.opeb.assumptions import OpebAssumptions
from pensionlens.analyses.opeb.disclosure import Disclosure
from pensionlens.analyses.opeb.streams import TIMES
from pensionlens.core.arrays import Floats
from pensionlens.methods.members.mortality import OLDEST, Mortality

MEDICARE_AGE = 65
_AGES = np.arange(OLDEST + 1)
_RETIREE_AGES, _ACTIVE_AGES, _RETIREMENT_AGES = (45, 100), (20, 70), (40, 80)


@dataclass(frozen=True)
class Covered:
    """Retirees alive at the start of each year. Row 0 is those under 65, and row 1 the rest."""

    retired: Floats  # already retired today
    active: Floats  # still at work today


def covered(disclosure: Disclosure, given: OpebAssumptions, mortality: Mortality) -> Covered:
    """Each year, members die; then employees who live retire, leave with no cover, or stay."""
    sexes = np.array([[1 - given.female_share], [given.female_share]])
    retired = sexes * _retirees_by_age(disclosure, given)
    working = sexes * (disclosure.actives or 0) * _bell(given.active_age, given.age_spread, *_ACTIVE_AGES)
    newly_retired = np.zeros_like(working)
    retiring = _retirement_rates(given)
    counts = np.empty((2, 2, len(TIMES)))
    for t in range(len(TIMES)):
        for group, people in enumerate((retired, newly_retired)):
            counts[group, :, t] = people[:, :MEDICARE_AGE].sum(), people[:, MEDICARE_AGE:].sum()
        year = None if disclosure.fiscal_year is None else disclosure.fiscal_year + t
        living = 1 - mortality.rates(_AGES, year)
        working = _aged(working * (1 - mortality.rates(_AGES, year, working=True)))
        retired = _aged(retired * living)
        newly_retired = _aged(newly_retired * living) + working * retiring
        working = working * (1 - retiring) * (1 - given.turnover)
    return Covered(counts[0], counts[1])


def still_working(given: OpebAssumptions) -> Floats:
    """The share of today's employees at work as each year opens. Turnover stands for deaths too."""
    working, staying = (
        _bell(given.active_age, given.age_spread, *_ACTIVE_AGES)[None],
        1 - _retirement_rates(given),
    )
    shares = np.empty(len(TIMES))
    for t in range(len(TIMES)):
        shares[t], working = working.sum(), _aged(working) * staying * (1 - given.turnover)
    return shares


def _retirees_by_age(disclosure: Disclosure, given: OpebAssumptions) -> Floats:
    """A bell, whose two sides of 65 are scaled apart if the report counts those under 65."""
    everyone, young = disclosure.retirees or 0, disclosure.retirees_under_65
    low, high = _RETIREE_AGES
    if young is None:
        return everyone * _bell(given.retiree_age, given.age_spread, low, high)
    under = _bell(given.retiree_age, given.age_spread, low, MEDICARE_AGE - 1)
    return young * under + (everyone - young) * _bell(given.retiree_age, given.age_spread, MEDICARE_AGE, high)


def _retirement_rates(given: OpebAssumptions) -> Floats:
    """Of those still at work on reaching each age, the share who retire."""
    shares = _bell(given.retirement_age, given.retirement_spread, *_RETIREMENT_AGES)
    remaining = np.cumsum(shares[::-1])[::-1]
    return np.asarray(np.divide(shares, remaining, out=np.ones(len(_AGES)), where=remaining > 0))


def _bell(peak: float, spread: float, low: int, high: int) -> Floats:
    """Shares by age: a normal curve, cut at `low` and `high`."""
    logs = np.where((low <= _AGES) & (high >= _AGES), -(((_AGES - peak) / spread) ** 2) / 2, -np.inf)
    heights = np.exp(logs - logs.max())
    return np.asarray(heights / heights.sum())


def _aged(people: Floats) -> Floats:
    return np.insert(people[:, :-1], 0, 0.0, axis=1)
