"""What the employer pays, as `share * required + fixed`, so that every shortfall feeds back.

With C what was paid last year, the drift is

    habit_t = C * 1.05^t for five years, and then growing with payroll
    paid_t  = habit_t + (1 - 0.94^(t-1)) * (required_t - habit_t)

The first rise is 3% where C already meets the requirement.

Source: ours. The drift's constants were fitted to Public Plans Database plans with an even ppd_id.
"""

from dataclasses import dataclass

import numpy as np

from pensionlens.core.arrays import Floats, over

DRIFT = 0.06  # of the gap to the required contribution, a year
FIRST_RISE, EARLY_RISE, EARLY_YEARS = 0.03, 0.05, 5


@dataclass(frozen=True)
class Paying:
    """A row for each plan and a column for each year."""

    share: Floats
    fixed: Floats

    @classmethod
    def amounts(cls, fixed: Floats) -> "Paying":
        return cls(np.zeros_like(fixed), fixed)

    def blended(self, amounts: Floats, weight: Floats) -> "Paying":
        """weight * amounts + (1 - weight) * these payments. Where an amount is unknown it has no weight."""
        weight = np.where(np.isnan(amounts), 0.0, weight)
        return Paying((1 - weight) * self.share, (1 - weight) * self.fixed + weight * np.nan_to_num(amounts))


def habit(paid: Floats, required: Floats, pay_index: Floats) -> Floats:
    """N_t = paid * 1.05^t for five years, growing with payroll after them.

    Contributions outgrew payroll in the years that were fitted, but cannot do so for ever. The first rise
    is only 3% where `paid` already meets the first year's `required`.
    """
    early = np.minimum(np.arange(pay_index.shape[1]), EARLY_YEARS - 1)
    first = paid * (1 + np.where(paid < required, EARLY_RISE, FIRST_RISE))
    return np.asarray(first[:, None] * (1 + EARLY_RISE) ** early * over(pay_index, pay_index[:, early]))


def drift_weight(drift: float, years: Floats) -> Floats:
    """(1 - drift)^years: the weight that habit still has."""
    return np.asarray((1 - drift) ** np.maximum(years, 0))


def ramp_weight(ramp_years: int, years: Floats) -> Floats:
    """max(0, 1 - years / ramp_years): equal steps, of which the last is taken in year `ramp_years`."""
    return np.asarray(np.clip(1 - years / ramp_years, 0, 1))
