"""Governments, plans and shares, and the links that relate two of them."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

PPD = "ppd-"  # A plan's uid is this and its number in the Public Plans Database, where it has one.
SUPERSEDED = "superseded"  # The code of a row whose figures are counted in another plan's row.
Relation = Literal["same", "distinct", "part_of"]
Status = Literal["made", "proposed"]


@dataclass(frozen=True)
class Government:
    """A state, county, city, township, school district or special district; or else of kind unknown."""

    state: str
    kind: str
    name: str = ""  # normalized, and without its form
    form: str = ""  # city, town, village or borough, if the name says which
    census_id: str = ""

    @property
    def id(self) -> str:
        return self.census_id or "-".join(filter(None, (self.state, self.kind, self.name)))


@dataclass(frozen=True)
class Plan:
    """One fund or retiree-health plan, or one government's share of it, across years and spellings."""

    government_id: str
    name: str  # normalized
    kind: str = "pension"

    @property
    def uid(self) -> str:
        """The uid of a plan that has neither a number in the database nor an entry in the catalog."""
        return with_kind(f"{self.government_id}/{self.name}", self.kind)


class Share(NamedTuple):
    """The part of a plan that one government owes in one year. Both rows are given by their labels."""

    row: int
    whole_row: int
    rule: str


class Link(NamedTuple):
    """A relation between two governments or two plans, and the rule that found it."""

    subject: Literal["government", "plan"]
    name: str
    relation: Relation
    other_name: str
    rule: str
    status: Status
    id: str
    other_id: str
    completes: bool = False  # Together with the other parts that say so, it makes up the whole plan.


def with_kind(uid: str, kind: str) -> str:
    """Keep a retiree-health plan apart from the pension plan of the same name or number."""
    return f"{uid}/opeb" if kind == "opeb" else uid
