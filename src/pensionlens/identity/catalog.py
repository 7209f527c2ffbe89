"""The catalog of large plans: facts that no download gives, from `catalog.csv`.

`names` are official and common names, none of which is another plan's anywhere in the nation. `ppd_id` is
the number under which files list the plan, which may be another plan's. `part_of` is the uid of the whole
plan, and `completes` says that the parts which are listed make up all of it. An entry with a
`max_liability` is for a row that bears a large plan's name and is far too small to be that plan.
`paid_by` is state, local or both. `sponsor` names the local government behind a plan that files of state
plans list. `source` says where each entry's facts were checked.
"""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from pensionlens.identity.names import name_key


@dataclass(frozen=True)
class CatalogEntry:
    plan_uid: str
    state: str
    ppd_id: str
    names: str
    part_of: str
    completes: str
    max_liability: str
    paid_by: str
    sponsor: str
    government_type: str
    source: str

    @property
    def name(self) -> str:
        return self.names.partition(";")[0]


@cache
def entries() -> dict[str, CatalogEntry]:
    """Every entry, by its uid."""
    lines = (files(__package__) / "catalog.csv").read_text(encoding="utf-8").splitlines()
    return {row["plan_uid"]: CatalogEntry(**row) for row in csv.DictReader(lines)}


@cache
def _by_name() -> dict[str, list[CatalogEntry]]:
    named: dict[str, list[CatalogEntry]] = {}
    for entry in sorted(entries().values(), key=lambda entry: not entry.max_liability):
        for name in entry.names.split(";"):
            named.setdefault(name_key(name), []).append(entry)
    return named


def name_keys() -> list[str]:
    return list(_by_name())


def find_entry(name: str, state: str = "", liability: float = float("inf")) -> CatalogEntry | None:
    """Find the plan that has this whole name and could have this total liability."""
    for entry in _by_name().get(name_key(name), ()):
        if state in ("", entry.state) and (not entry.max_liability or liability < float(entry.max_liability)):
            return entry
    return None
