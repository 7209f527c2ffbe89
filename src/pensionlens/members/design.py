"""A plan as the model sees it: members in cells, the rules of each tier, and the rates of change."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, Ints, Mask, Texts, floats, texts
from pensionlens.core.mortality import Mortality
from pensionlens.members import sample
from pensionlens.members.assumptions import MemberAssumptions, Rules, plain_values
from pensionlens.members.schedule import Schedule

_SEPARATED_AGES = (30, 59)
_ENTRY_AGES = (21, 39)


@dataclass(frozen=True, eq=False)
class Cells:
    """Members alike in age, service and tier. `amount` is one member's pay or yearly benefit."""

    age: Ints
    service: Ints
    count: Floats
    amount: Floats
    tier: Texts  # '' where the year of hire decides

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "Cells":
        age, service = (rows[name].to_numpy(dtype=np.int64) for name in ("age", "service"))
        return cls(age, service, floats(rows, "count"), floats(rows, "amount"), texts(rows, "tier"))

    def __getitem__(self, chosen: Mask | slice) -> "Cells":
        return Cells(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @property
    def headcount(self) -> float:
        return float(self.count.sum())

    @property
    def total(self) -> float:
        return float(self.count @ self.amount)

    def aged(self, youngest: int, oldest: int) -> "Cells":
        """Those of these ages; everyone, if there are none."""
        chosen = (self.age >= youngest) & (self.age <= oldest)
        return self[chosen] if chosen.any() else self


@dataclass(frozen=True, eq=False)
class Terms:
    """One tier's rules, with the tables that they name."""

    rules: Rules
    early_factors: Schedule | None
    normal_retirement: Schedule | None
    early_retirement: Schedule | None


@dataclass(frozen=True, eq=False)
class Design:
    """`tables` holds the user's tables by the key and the path that name them."""

    assumptions: MemberAssumptions
    mortality: Mortality
    tables: Mapping[tuple[str, str], pd.DataFrame]

    def own(self, key: str, rules: Rules | None = None) -> pd.DataFrame | None:
        """The user's table for a key, if there is one."""
        return self.tables.get((key, getattr(rules or self.assumptions, key)))

    @cached_property
    def terms(self) -> dict[str, Terms]:
        found = {}
        for name, rules in self.assumptions.rules_by_tier().items():
            factors, retiring = self.own("early_reduction", rules), self.own("retirement_rates", rules)
            normal, early = (
                Schedule.of(retiring, column) if retiring is not None and column in retiring else None
                for column in ("normal", "early")
            )
            found[name] = Terms(rules, None if factors is None else Schedule.of(factors), normal, early)
        return found

    @cached_property
    def pay_growth(self) -> Schedule:
        return self._schedule("pay_growth")

    @cached_property
    def exit_rates(self) -> Schedule:
        return self._schedule("exit_rates")

    @cached_property
    def actives(self) -> Cells:
        """With pay as it was given, for the coming year or the last."""
        own = self.own("actives")
        return Cells.of(sample.actives() if own is None else own)

    @cached_property
    def annuitants(self) -> Cells:
        own = self.own("annuitants")
        return Cells.of(sample.annuitants() if own is None else own)

    @cached_property
    def separated(self) -> Cells:
        """By default, the vested actives aged 30 to 59, with benefit_factor * service * pay."""
        if (own := self.own("separated")) is not None:
            return Cells.of(own)
        rules = self.assumptions
        vested = self.actives.service >= rules.vesting_years
        like = (self.actives[vested] if vested.any() else self.actives).aged(*_SEPARATED_AGES)
        service = np.minimum(like.service, rules.max_service or like.service)
        count = like.count * sample.COUNTS["separated"] / like.headcount
        return replace(like, count=count, amount=rules.benefit_factor * service * like.amount)

    @cached_property
    def entrants(self) -> Cells:
        """One new hire, spread over the ages of entry. By default, like the actives aged 21 to 39."""
        own = self.own("entrants")
        like = self.actives.aged(*_ENTRY_AGES) if own is None else Cells.of(own)
        return replace(like, service=0 * like.service, count=like.count / like.headcount)

    @property
    def needs_year(self) -> bool:
        return self.mortality.improvement is not None or any(t.hired_from for t in self.assumptions.tiers)

    def by_tier(self, cells: Cells, year: int | None) -> dict[str, Cells]:
        """A cell that names no tier is in the last that had opened when it was hired, in `year` - service."""
        names = cells.tier.copy()
        for tier in sorted(self.assumptions.tiers, key=lambda tier: tier.hired_from or 0):
            if tier.hired_from and year:
                names[(cells.tier == "") & (year - cells.service >= tier.hired_from)] = tier.name
        return {name: cells[names == name] for name in self.terms if (names == name).any()}

    def _schedule(self, key: str) -> Schedule:
        given = getattr(self.assumptions, key)
        if isinstance(given, float):
            return Schedule.flat(given)
        return Schedule.of(sample.rates(key) if given is None else self.tables[key, given])


@dataclass(frozen=True)
class MemberModel:
    """The design that is calibrated, and the what-if, if any, that keeps its calibration."""

    base: Design
    what_if: Design | None = None

    @property
    def design(self) -> Design:
        return self.what_if or self.base

    @property
    def options(self) -> dict[str, object]:
        """The assumptions in force, for provenance."""
        return {"members": plain_values(self.design.assumptions)}
