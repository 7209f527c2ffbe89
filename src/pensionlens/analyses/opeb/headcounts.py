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


def count_covered(disclosure: Disclosure, given: OpebAssumptions, mortality: Mortality) -> Covered:
    """Each year, members die; then employees who live retire, leave with no cover, or stay."""
    sexes = np.array([[1 - given.female_share], [given.female_share]])
    retired = sexes * _retirees_by_age(disclosure, given)
    active_shares = _age_shares(given.active_age, given.age_spread, *_ACTIVE_AGES)
    working = sexes * (disclosure.actives or 0) * active_shares
    newly_retired = np.zeros_like(working)
    retiring = _retirement_rates(given)
    counts = np.empty((2, 2, len(TIMES)))
    for t in range(len(TIMES)):
        for group, people in enumerate((retired, newly_retired)):
            counts[group, :, t] = people[:, :MEDICARE_AGE].sum(), people[:, MEDICARE_AGE:].sum()
        year = None if disclosure.fiscal_year is None else disclosure.fiscal_year + t
        living = 1 - mortality.rates(_AGES, year)
        working = _one_year_older(working * (1 - mortality.rates(_AGES, year, working=True)))
        retired = _one_year_older(retired * living)
        newly_retired = _one_year_older(newly_retired * living) + working * retiring
        working = working * (1 - retiring) * (1 - given.turnover)
    return Covered(counts[0], counts[1])


def still_working(given: OpebAssumptions) -> Floats:
    """Find the share of today's employees at work as each year opens. Turnover stands for deaths too."""
    working = _age_shares(given.active_age, given.age_spread, *_ACTIVE_AGES)[None]
    staying = 1 - _retirement_rates(given)
    shares = np.empty(len(TIMES))
    for t in range(len(TIMES)):
        shares[t], working = working.sum(), _one_year_older(working) * staying * (1 - given.turnover)
    return shares


def _retirees_by_age(disclosure: Disclosure, given: OpebAssumptions) -> Floats:
    """Ages follow a normal curve, with each side of 65 scaled to the report's count if it gives one."""
    everyone, young = disclosure.retirees or 0, disclosure.retirees_under_65
    low, high = _RETIREE_AGES
    if young is None:
        return everyone * _age_shares(given.retiree_age, given.age_spread, low, high)
    under = _age_shares(given.retiree_age, given.age_spread, low, MEDICARE_AGE - 1)
    over = _age_shares(given.retiree_age, given.age_spread, MEDICARE_AGE, high)
    return young * under + (everyone - young) * over


def _retirement_rates(given: OpebAssumptions) -> Floats:
    """Find the share who retire at each age, of those still at work on reaching it."""
    shares = _age_shares(given.retirement_age, given.retirement_spread, *_RETIREMENT_AGES)
    remaining = np.cumsum(shares[::-1])[::-1]
    return np.asarray(np.divide(shares, remaining, out=np.ones(len(_AGES)), where=remaining > 0))


def _age_shares(peak: float, spread: float, low: int, high: int) -> Floats:
    """The shares follow a normal curve that is cut at `low` and `high`."""
    logs = np.where((low <= _AGES) & (high >= _AGES), -(((_AGES - peak) / spread) ** 2) / 2, -np.inf)
    heights = np.exp(logs - logs.max())
    return np.asarray(heights / heights.sum())


def _one_year_older(people: Floats) -> Floats:
    return np.insert(people[:, :-1], 0, 0.0, axis=1)
