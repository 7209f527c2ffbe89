"""A design's yearly flows before any scaling, worked out once for all the plans that share a basis."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pensionlens.analyses.members.design import Design
from pensionlens.core.arrays import Floats, Ints, over
from pensionlens.core.frames import floats
from pensionlens.methods.members.accruals import ACCRUING, CONCEPTS, Accruals
from pensionlens.methods.members.careers import Careers, Part
from pensionlens.methods.members.formula import unreduced_age
from pensionlens.methods.members.lives import YEARS, Lives, by_year
from pensionlens.methods.members.mortality import Mortality
from pensionlens.methods.members.population import Cells
from pensionlens.methods.members.rules import Rules

TIMES = np.arange(1.0, YEARS + 1)
Streams = dict[str, Floats]
"""Yearly amounts by name: each concept, `<concept>_cost`, `<concept>_earned`, payroll, headcount, and the
payments to the annuitant and separated groups."""

_BLOCK = 256  # cells valued together; their arrays stay in the processor's cache
_NAMES = (
    *CONCEPTS,
    *(f"{concept}_{part}" for concept in ACCRUING for part in ("cost", "earned")),
    *("payroll", "headcount", "annuitant", "separated"),
)


@dataclass(frozen=True, eq=False)
class Flows:
    """`Streams` with a row for each distinct basis, and the basis of each plan."""

    streams: Streams
    basis: Ints

    def of(self, name: str) -> Floats:
        """Return a row of yearly amounts for each plan."""
        return self.streams[name][self.basis]


def member_flows(design: Design, rows: pd.DataFrame, rates: Floats, entrants: bool = False) -> Flows:
    """Project the flows of today's members on each row's rate, cola and year; or those of one new hire."""
    kinds = ["", *design.by_plan_type]
    kind = np.array([kinds.index(name) if name in kinds else 0 for name in rows["plan_type"]])
    keys = np.column_stack([design.years(rows), kind, colas(design, rows), rates])
    bases, basis = np.unique(keys, axis=0, return_inverse=True)
    streams = {name: np.zeros((len(bases), YEARS)) for name in _NAMES}
    for year, k in np.unique(bases[:, :2], axis=0):
        mortality = design.by_plan_type.get(kinds[int(k)], design.mortality)
        members = _Members(design, mortality, int(year) or None, entrants)
        for i in np.flatnonzero((bases[:, :2] == (year, k)).all(axis=1)):
            for name, amounts in members.streams(*bases[i, 2:]):
                streams[name][i] += amounts
    return Flows(streams, basis.ravel())


def colas(design: Design, rows: pd.DataFrame) -> Floats:
    """Return the COLA of the assumptions, or else each row's own, or else the default."""
    cola = design.assumptions.cola
    return np.full(len(rows), cola) if cola_is_set(design) else np.nan_to_num(floats(rows, "cola"), nan=cola)


def cola_is_set(design: Design) -> bool:
    """Tell whether the assumptions give a COLA, which then replaces each row's own."""
    return "cola" in design.assumptions.model_fields_set


class _Members:
    """Everyone in a plan in one year, by tier."""

    def __init__(self, design: Design, mortality: Mortality, year: int | None, entrants: bool) -> None:
        self._design = design
        experience = replace(design.experience, mortality=mortality)
        tiers = design.hires_by_tier(year) if entrants else design.by_tier(design.actives, year)
        self._careers: list[tuple[str, list[Careers]]] = []
        for name, cells in tiers.items():
            terms = design.terms[name]
            for start in range(0, len(cells.age), _BLOCK):
                block = cells[start : start + _BLOCK]
                parts = [Careers(block, terms, experience, year, part) for part in Part.all_of(terms)]
                self._careers.append((name, parts))
        self._inactive: list[tuple[str, str, Cells, Lives]] = []
        groups = {} if entrants else {"annuitant": design.annuitants, "separated": design.separated}
        for group, everyone in groups.items():
            has_service = group == "separated" and design.own("separated") is None
            for name, cells in design.by_tier(everyone, year if has_service else None).items():
                self._inactive.append((group, name, cells, Lives.of(cells.age, mortality, year)))
        self._by_cola: dict[float, list[tuple[str, Floats]]] = {}

    def streams(self, cola: float, rate: float) -> Iterator[tuple[str, Floats]]:
        assumptions = self._design.assumptions
        rules = assumptions.model_copy(update={"cola": cola}).rules_by_tier()
        level = assumptions.entry_age_method == "level"
        blocks = []
        for name, parts in self._careers:
            blocks += Accruals.of_parts(parts, rules[name], rate, level)
        if cola not in self._by_cola:
            # Bases come in order of cola, so only the last is worth keeping.
            self._by_cola = {cola: list(self._common_streams(blocks, rules))}
        yield from self._by_cola[cola]
        for accruals in blocks:
            yield "ean", accruals.payments(accruals.counted("ean"))
            yield "ean_earned", accruals.payments(accruals.earned_next_year("ean"))
            yield from ((f"{concept}_cost", accruals.normal_cost(concept)) for concept in ACCRUING)

    def _common_streams(
        self, blocks: list[Accruals], rules: dict[str, Rules]
    ) -> Iterator[tuple[str, Floats]]:
        """Yield the streams that are the same at any discount rate."""
        for accruals in blocks:
            for concept in ("abo", "pbo", "pvb"):
                yield concept, accruals.payments(accruals.counted(concept))
            for concept in ("abo", "pbo"):
                yield f"{concept}_earned", accruals.payments(accruals.earned_next_year(concept))
        for careers in (parts[0] for _, parts in self._careers):
            working = careers.cells.count[:, None] * careers.from_today.working
            yield "headcount", by_year(working, careers.years, first=0)
            yield "payroll", by_year(working * careers.pay, careers.years, first=0)
        women = self._design.assumptions.female_share
        for group, name, cells, lives in self._inactive:
            yield group, _pay_pensions(cells, lives, rules[name], women, deferred=group == "separated")


def _pay_pensions(cells: Cells, lives: Lives, rules: Rules, women: float, deferred: bool) -> Floats:
    """Pay annuitants from today. A deferred pension starts when it is unreduced, if the member lives."""
    today = cells.age[:, None]
    start = np.maximum(unreduced_age(rules, cells.service[:, None]), today + 1) if deferred else today
    waiting = over(lives.at(lives.alive[:2], start), lives.at(lives.alive[:2], today))
    pensions = np.array([1 - women, women])[:, None, None] * (cells.count * cells.amount)[:, None]
    return lives.payments(pensions * waiting, start, rules)
