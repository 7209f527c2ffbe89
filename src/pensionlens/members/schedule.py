"""Rates that depend on a member's age, service or years to retirement."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, Ints
from pensionlens.core.mortality import OLDEST

_KEYS = ("age", "service", "years_to_retirement")
_GENERAL_FIRST = (("age",), ("years_to_retirement",), ("service",), ("age", "service"))


@dataclass(frozen=True, eq=False)
class Schedule:
    """Grids of rates, each overruling those before it where it is not NaN. The first has no NaN."""

    grids: list[tuple[tuple[str, ...], Floats]]

    @classmethod
    def flat(cls, rate: float) -> "Schedule":
        return cls([(("age",), np.full(OLDEST + 1, rate))])

    @classmethod
    def of(cls, rows: pd.DataFrame, column: str = "rate") -> "Schedule":
        """From rows that each give some of the keys. The most general kind of row is extended flat."""
        given = rows.reindex(columns=list(_KEYS)).notna().to_numpy()
        grids: list[tuple[tuple[str, ...], Floats]] = []
        for keys in _GENERAL_FIRST:
            own = rows[(given == [key in keys for key in _KEYS]).all(axis=1)]
            if len(own):
                grid = np.full((OLDEST + 1,) * len(keys), np.nan)
                grid[tuple(own[key].to_numpy(dtype=np.int64) for key in keys)] = own[column]
                grids.append((keys, grid if grids else _extended(grid)))
        return cls(grids)

    def at(self, **keys: Ints) -> Floats:
        """The rate for each member; the keys are broadcast."""
        found = [grid[tuple(np.clip(keys[key], 0, OLDEST) for key in own)] for own, grid in self.grids]
        rates = found[0]
        for specific in found[1:]:
            rates = np.where(np.isnan(specific), rates, specific)
        return rates


def _extended(grid: Floats) -> Floats:
    filled = pd.DataFrame(grid).ffill(axis=1).bfill(axis=1).ffill().bfill()
    return filled.to_numpy(dtype=np.float64).reshape(grid.shape)
