"""Death rates by sex, age and calendar year.

Source: the Society of Actuaries' generational use of an improvement scale.
"""

from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from pensionlens.core.arrays import Floats, Ints
from pensionlens.core.assumptions import Assumptions

OLDEST = 120  # nobody reaches the next birthday
SEXES = ("male", "female")  # the first axis of every array here
TABLES = ("rp-2000", "pub-2010-general", "pub-2010-teachers", "pub-2010-safety")
SCALES = ("mp-2020",)


class MortalityAssumptions(Assumptions):
    """The keys by which any model chooses its death rates."""

    mortality: str = Field(
        "rp-2000",
        description="rp-2000, pub-2010-general, pub-2010-teachers, pub-2010-safety, or a table with age, "
        "and male and female or one rate; perhaps active_male and active_female. It may have no "
        "gaps, and all die after its last age",
    )
    improvement: str = Field(
        "none",
        description="none, mp-2020, or a scale with age, perhaps year, and male and female or one rate; or "
        "age and a column a year",
    )
    mortality_female: str | None = Field(None, description="The women's table, if mortality is the men's")
    improvement_female: str | None = Field(None, description="The women's scale, if improvement is the men's")
    mortality_base_year: int | None = Field(
        None,
        ge=1900,
        le=2100,
        description="The year that your own table describes, from which it improves. It is never guessed",
    )
    mortality_multiplier: float = Field(
        1.0, ge=0.1, le=10, description="Multiplies every death rate: 0.9 gives longer lives"
    )


@dataclass(frozen=True, eq=False)
class Improvement:
    """Yearly falls in death rates, by sex, age and year from `first_year`. The last year's fall goes on."""

    first_year: int
    rates: Floats

    def factors(self, ages: Ints, base_year: int, years: Ints) -> Floats:
        """prod(1 - rate(age, y) for y in base_year + 1 ... year), or its inverse for an earlier year."""
        logs = np.log1p(-self.rates)
        totals = np.cumsum(logs, axis=-1)

        def total_to(year: Ints) -> Floats:
            nearest = np.clip(year - self.first_year, 0, logs.shape[-1] - 1)
            beyond = year - self.first_year - nearest
            return np.asarray(totals[:, ages, nearest] + beyond * logs[:, ages, nearest])

        return np.asarray(np.exp(total_to(years) - total_to(np.full_like(years, base_year))))


@dataclass(frozen=True, eq=False)
class Mortality:
    """One-year death rates in `base_year`, by sex and by age from 0 to `OLDEST`."""

    retired: Floats
    working: Floats
    base_year: int | None = None
    improvement: Improvement | None = None
    multiplier: float = 1.0

    def set_forward(self, years: int) -> "Mortality":
        """Each age takes the base rate of one `years` older; improvement still goes by the true age."""
        ages = np.append(np.clip(np.arange(OLDEST) + years, 0, OLDEST), OLDEST)
        return replace(self, retired=self.retired[:, ages], working=self.working[:, ages])

    def rates(self, ages: Ints | int, years: Ints | int | None = None, *, working: bool = False) -> Floats:
        """q(age, year) = multiplier * q(age) * improvement, broadcast, behind an axis for sex.

        With no `years`, the rates are those of the base year. A rate of 1 ends the table and stays 1.
        """
        at, when = np.broadcast_arrays(np.minimum(ages, OLDEST), 0 if years is None else years)
        base = (self.working if working else self.retired)[:, at]
        scaled = self.multiplier * base
        if self.improvement and self.base_year and years is not None:
            scaled = scaled * self.improvement.factors(at, self.base_year, when)
        return np.where(base >= 1, 1.0, np.minimum(scaled, 1.0))


def whole_life(first_age: int, rates: Floats) -> Floats:
    """Rates for every age: the first also serves younger ages, and the rate after the last is 1."""
    every = np.concatenate([np.full(first_age, rates[0]), rates, np.ones(OLDEST + 1)])[: OLDEST + 1]
    every[OLDEST] = 1.0
    return every
