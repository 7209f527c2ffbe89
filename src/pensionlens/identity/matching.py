"""Which entries of governments tables are a plan's sponsor: by state, kind and name, never by a guess.

A sponsor is matched in each table by its Census id, or else by state, kind and name. Letter case,
punctuation, St. and Saint, and forms such as "City of", `CHICAGO CITY` and `.Cook County, Illinois` do not
matter. Misspellings do: no name is matched for being similar.
A city-county is one government, counted once.

- **The names are not the same.** A note. `matched_government` has the table's name, and the terminal shows
  it.
- **The match rests on a state or kind that one side does not give.** A warning.
- **Two governments fit, such as a town and a village.** No figures, and a warning that names both.
- **Two tables' matches differ in population by over half.** The same.
- **Two rows of one table differ for one government and year.** Neither is used, with a warning.
- **Two tables differ.** The first given wins, with a warning.
- **Liabilities are over 50 times revenue (200 times taxes), or revenue is outside $20 to $500,000 a head.**
  A warning that the units may be wrong. The report does not rank a ratio of the first kind.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pensionlens.identity.names import Name, Place, name_key, name_of, places

SAME_ID, EXACT, RESPELLED, SHORTENED, KIND_UNKNOWN = range(-1, 4)  # how near a match is


@dataclass(frozen=True)
class Entry:
    """A government as one table names it."""

    name: Name
    source: int  # which table
    also: str = ""  # a city-county's name as a county
    people: float = float("nan")


@dataclass(frozen=True)
class Match:
    """Positions among the entries: one from each table that has the government; or those it could be."""

    found: tuple[int, ...] = ()
    rivals: tuple[int, ...] = ()
    doubtful: bool = False  # one side does not give the state or the kind that would confirm it


class Directory:
    """Entries, looked up by name. A look-up costs the same however many there are."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self.entries = entries
        self._named: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._placed: dict[tuple[str, str], list[tuple[int, Place]]] = defaultdict(list)
        for i, entry in enumerate(entries):
            name = entry.name
            self._named["key", _own(name)].append(i)
            self._named["id", name.census_id].append(i)
            if not name.key.endswith("/"):
                self._named["typed", name_key(name.typed)].append(i)
                other = places(name_of(entry.also, name.state, "county")) if entry.also else []
                for place in (*places(name), *other):
                    self._placed[place.kind, place.stem].append((i, place))

    def matches(self, asked: Iterable[Name], strict: Iterable[Name] = ()) -> dict[Name, Match]:
        """For each name. Those in `strict` are not matched to an entry whose kind is unknown.

        Nor is an entry that lacks a state or a kind given to two sponsors that differ in it.
        """
        near = {name: self.near(name) for name in asked}
        claims: dict[int, list[Name]] = defaultdict(list)
        for name, found in near.items():
            for i in found:
                claims[i].append(name)
        refused = set(strict)
        for name, found in near.items():
            for i, rank in list(found.items()):
                states = {other.state for other in claims[i]} - {""}
                namesakes = len({other.census_id for other in claims[i]} - {""}) > 1 and rank != SAME_ID
                shared = any(other.key != name.key for other in claims[i])
                if (
                    namesakes
                    or (len(states) > 1 and name.state != self.entries[i].name.state)
                    or (rank == KIND_UNKNOWN and (shared or name in refused))
                ):
                    del found[i]
        return {name: self._chosen(name, found) for name, found in near.items()}

    def near(self, name: Name) -> dict[int, int]:
        """Each entry that the name could mean, and how near it is."""
        near = dict.fromkeys(self._named.get(("key", _own(name)), ()), EXACT)
        if name.key.endswith("/"):
            return near
        for mine in places(name):
            for i, theirs in self._placed.get((mine.kind, mine.stem), ()):
                if not mine.sure and theirs.sure and theirs.form and name.typed != self.entries[i].name.typed:
                    near.pop(i, None)  # 'Union City' is more likely 'Union City village' than 'Union city'
                if _same_form(mine.form, theirs.form):
                    near.setdefault(i, RESPELLED if mine.sure else SHORTENED)
        for i in self._named.get(("typed", name_key(name.typed)), ()):
            if not (name.kind and self.entries[i].name.kind):
                near.setdefault(i, KIND_UNKNOWN)
        by_id = dict.fromkeys(self._named.get(("id", name.census_id), ()) if name.census_id else (), SAME_ID)
        return {i: rank for i, rank in near.items() if self._could_be(name, i)} | by_id

    def _could_be(self, name: Name, i: int) -> bool:
        """Whether neither the state nor a Census id of the same length says otherwise."""
        theirs = self.entries[i].name
        other_id = len(name.census_id) == len(theirs.census_id) and name.census_id != theirs.census_id
        return not other_id and (not name.state or theirs.state in ("", name.state))

    def _chosen(self, name: Name, near: dict[int, int]) -> Match:
        """The nearest entry of each table, if there is only one, and all can be one government."""
        by_table: dict[int, list[int]] = defaultdict(list)
        order = {i: (rank, self.entries[i].name.state != name.state) for i, rank in near.items()}
        for i in sorted(near):
            by_table[self.entries[i].source].append(i)
        best = [
            i for each in by_table.values() for i in each if order[i] == min(map(order.__getitem__, each))
        ]
        if not best:
            return Match()
        counties = []
        if not name.kind and min(near.values()) > EXACT and (place := places(name)[0]).kind == "city":
            namesakes = (
                () if place.form or len(places(name)) > 1 else self._placed.get(("county", place.stem), ())
            )
            counties = [i for i, _ in namesakes if i not in near and self._could_be(name, i)]
        if counties or len(best) > len(by_table) or not self._one_government(best):
            return Match(rivals=tuple(dict.fromkeys([*best, *counties])))
        stateless = not name.state and any(self.entries[i].name.state and near[i] > EXACT for i in best)
        return Match(tuple(best), doubtful=stateless or any(near[i] == KIND_UNKNOWN for i in best))

    def _one_government(self, found: list[int]) -> bool:
        """One table may hold the town and another the village of the same name."""
        entries = [self.entries[i] for i in found]
        if len({entry.name.key for entry in entries}) == 1:
            return True
        people = [entry.people for entry in entries if entry.people > 0]
        states = {entry.name.state for entry in entries} - {""}
        forms = {place.form for entry in entries for place in places(entry.name) if place.sure} - {""}
        return len(states) < 2 and len(forms) < 2 and max(people, default=0) <= 1.5 * min(people, default=0)


def is_same(asked: Name, name: Name) -> bool:
    """Whether a local government's name, as a user asks for it, is this one's in another spelling."""
    near = {} if asked.key.endswith("/") else Directory([Entry(name, 0)]).near(asked)
    return near.get(0, KIND_UNKNOWN) < KIND_UNKNOWN


def _own(name: Name) -> str:
    """The key without its state, unless it is a state's."""
    return name.key.partition("/")[2] or name.key


def _same_form(one: str, other: str) -> bool:
    """A township often lies around a city of its name, so only a township is taken for one."""
    return one == other or ("" in (one, other) and "township" not in (one, other))
