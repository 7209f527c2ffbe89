"""A plan as the model sees it: members in cells, the rules of each tier, and the rates of change."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pensionlens.analyses.members import sample
from pensionlens.analyses.members.assumptions import NEW_TIER, MemberAssumptions, plain_values
from pensionlens.core.arrays import Floats
from pensionlens.core.frames import floats, texts
from pensionlens.methods.members.formula import age_multiple, credit, unreduced_age
from pensionlens.methods.members.mortality import OLDEST, Mortality
from pensionlens.methods.members.population import Cells, Experience, Terms
from pensionlens.methods.members.rules import Rules
from pensionlens.methods.members.schedule import Schedule

Tables = Mapping[tuple[str, str], pd.DataFrame]
USUAL_YEAR = 2024
_SEPARATED_AGES = (30, 59)
_ENTRY_AGES = (21, 39)
_KEYS = ("age", "service", "years_to_retirement")
_GENERAL_FIRST = (("age",), ("years_to_retirement",), ("service",), ("age", "service"))


@dataclass(frozen=True, eq=False)
class Design:
    """A plan's assumptions and mortality. `tables` holds the user's tables by their key and path."""

    assumptions: MemberAssumptions
    mortality: Mortality
    tables: Tables
    by_plan_type: Mapping[str, Mortality] = field(default_factory=dict)  # in place of `mortality`

    def set_forward(self) -> "Design":
        """Apply `mortality_set_forward` to the death rates."""
        years = self.assumptions.mortality_set_forward
        others = {kind: table.set_forward(years) for kind, table in self.by_plan_type.items()}
        return replace(self, mortality=self.mortality.set_forward(years), by_plan_type=others)

    def own(self, key: str, rules: Rules | None = None) -> pd.DataFrame | None:
        """Return the user's table for a key, if there is one."""
        return self.tables.get((key, getattr(rules or self.assumptions, key)))

    @cached_property
    def terms(self) -> dict[str, Terms]:
        found = {}
        for name, rules in self.assumptions.rules_by_tier().items():
            factors = self._rates_of_tier("early_reduction", rules, name)
            retiring = self._rates_of_tier("retirement_rates", rules, name)
            disabling = self._rates_of_tier("disability_rates", rules, name)
            normal, early = (
                _schedule(retiring, column) if retiring is not None and column in retiring else None
                for column in ("normal", "early")
            )
            disability = None if disabling is None else _schedule(disabling)
            if isinstance(rules.disability_rates, float) and rules.disability_rates:
                disability = Schedule.flat(rules.disability_rates)
            reduction = None if factors is None else _schedule(factors)
            found[name] = Terms(rules, reduction, normal, early, disability)
        return found

    @cached_property
    def experience(self) -> Experience:
        given, raises, exits = self.assumptions, self._rates("pay_growth"), self._rates("exit_rates")
        return Experience(self.mortality, raises, exits, given.female_share, given.pay_year == "last")

    @cached_property
    def actives(self) -> Cells:
        """Actives have their pay as it was given, for the coming year or the last."""
        own = self.own("actives")
        return _cells(sample.actives(self.assumptions.as_papers) if own is None else own)

    @cached_property
    def annuitants(self) -> Cells:
        own = self.own("annuitants")
        return _cells(sample.annuitants(self.assumptions.as_papers) if own is None else own)

    @cached_property
    def separated(self) -> Cells:
        """By default they are the vested actives aged 30 to 59, with the pensions that those have earned."""
        if (own := self.own("separated")) is not None:
            return _cells(own)
        rules = self.assumptions
        vested = self.actives.service >= rules.vesting_years
        like = (self.actives[vested] if vested.any() else self.actives).aged(*_SEPARATED_AGES)
        multiple = age_multiple(rules, unreduced_age(rules, like.service))
        earned = credit(rules, like.service, like.service) * multiple
        earned *= 1.0 if rules.as_papers or rules.actives else sample.LEAVERS_SERVICE
        count = like.count * sample.COUNTS["separated"] / like.headcount
        return replace(like, count=count, amount=earned * like.amount)

    @cached_property
    def entrants(self) -> Cells:
        """One new hire is spread over the ages of entry, by default like the actives aged 21 to 39."""
        own = self.own("entrants")
        like = self.actives.aged(*_ENTRY_AGES) if own is None else _cells(own)
        return replace(like, service=0 * like.service, count=like.count / like.headcount)

    @property
    def needs_year(self) -> bool:
        """Tell whether a plan must have a year. Improvement that nobody asked for starts in `USUAL_YEAR`."""
        asked = self.mortality.improvement is not None and "improvement" in self.assumptions.model_fields_set
        prorated = any(terms.rules.cola_earned_until for terms in self.terms.values())
        return asked or prorated or any(tier.hired_from for tier in self.assumptions.tiers)

    def years(self, rows: pd.DataFrame) -> Floats:
        """Return the year in which each row's members are seen, or 0 if it makes no difference."""
        matters = self.needs_year or self.mortality.improvement is not None
        return np.nan_to_num(floats(rows, "fiscal_year"), nan=USUAL_YEAR) * matters

    def by_tier(self, cells: Cells, year: int | None) -> dict[str, Cells]:
        """A cell that names no tier is in the last that had opened when it was hired, in `year` - service."""
        names = cells.tier.copy()
        for tier in sorted(self.assumptions.tiers, key=lambda tier: tier.hired_from or 0):
            if tier.hired_from and year:
                names[(cells.tier == "") & (year - cells.service >= tier.hired_from)] = tier.name
        return {name: cells[names == name] for name in self.terms if (names == name).any()}

    def hires_by_tier(self, year: int | None) -> dict[str, Cells]:
        """New hires join `new_tier`, or else the newest tier, even one that has yet to open."""
        if self.assumptions.new_tier:
            return {NEW_TIER: self.entrants}
        newest = max([year or 0, *(tier.hired_from or 0 for tier in self.assumptions.tiers)])
        return self.by_tier(self.entrants, newest)

    def _rates_of_tier(self, key: str, rules: Rules, name: str) -> pd.DataFrame | None:
        """Select this tier's rates, or else those that name no tier. A new tier has the newest one's."""
        if (rows := self.own(key, rules)) is None:
            return None
        name = self.assumptions.newest_tier if name == NEW_TIER else name
        chosen = next(each for each in (name, "", *rows["tier"]) if (rows["tier"] == each).any())
        return rows[rows["tier"] == chosen].dropna(axis=1, how="all")

    def _rates(self, key: str) -> Schedule:
        given = getattr(self.assumptions, key)
        if isinstance(given, float):
            return Schedule.flat(given)
        if given is None:
            return _schedule(sample.rates(key, self.assumptions.as_papers))
        return _schedule(self.tables[key, given])


@dataclass(frozen=True)
class MemberModel:
    """The design that is calibrated, and the what-if, if any, that keeps its calibration."""

    base: Design
    what_if: Design | None = None

    @property
    def design(self) -> Design:
        return self.what_if or self.base

    @property
    def changed(self) -> set[str]:
        """Return the keys that the what-if changes, or gives where the base has only a default."""
        before, after = self.base.assumptions, self.design.assumptions
        differ = {key for key, value in after if value != getattr(before, key)}
        return differ | (after.model_fields_set - before.model_fields_set)

    @property
    def options(self) -> dict[str, object]:
        """Return the assumptions in force, for provenance."""
        return {"members": plain_values(self.design.assumptions)}


def _cells(rows: pd.DataFrame) -> Cells:
    age, service = (rows[name].to_numpy(dtype=np.int64) for name in ("age", "service"))
    return Cells(age, service, floats(rows, "count"), floats(rows, "amount"), texts(rows, "tier"))


def _schedule(rows: pd.DataFrame, column: str = "rate") -> Schedule:
    """Build a schedule from rows that each give some of the keys. The most general kind is extended flat."""
    rows = rows.dropna(subset=column)
    given = rows.reindex(columns=list(_KEYS)).notna().to_numpy()
    grids: list[tuple[tuple[str, ...], Floats]] = []
    for keys in _GENERAL_FIRST:
        own = rows[(given == [key in keys for key in _KEYS]).all(axis=1)]
        if len(own):
            grid = np.full((OLDEST + 1,) * len(keys), np.nan)
            grid[tuple(own[key].to_numpy(dtype=np.int64) for key in keys)] = own[column]
            if not grids:
                filled = pd.DataFrame(grid).ffill(axis=1).bfill(axis=1).ffill().bfill()
                grid = filled.to_numpy(dtype=np.float64).reshape(grid.shape)
            grids.append((keys, grid))
    return Schedule(grids)
