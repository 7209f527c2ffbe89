"""Which of a user's columns is which of ours."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from pensionlens.sources.cells.scales import without_units
from pensionlens.sources.files.reading import IGNORE
from pensionlens.sources.files.reading import rename_key as rename_key

LOOSE = 3  # the rank of a match by one of a field's fallbacks
_ASIDE = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# Asides that do not change what a column is: footnote marks, a rate, a date format, a year.
_HARMLESS = re.compile(
    r"[a-z]?|[\d.,% ]*|percent|pct|fraction|decimal|years?|required|optional|[mdy]+[-/.][mdy]+[-/.][mdy]+"
    r"|(in |amounts in |expressed in )?(%|percent|dollars|usd|us)?|(fy ?)?\d{4}|[a-z] ?[-+/] ?[a-z]"
)


@dataclass(frozen=True)
class Field:
    """A column that a reader wants. Names are compared without letter case, spaces or punctuation."""

    name: str
    aliases: str = ""  # other names, separated by commas
    fallbacks: str = ""  # looser names, used only when no column has a better one
    pattern: str = ""  # a regular expression over the whole header key, for names too many to list


@lru_cache(maxsize=4096)
def header_key(text: str) -> str:
    """Reduce a header to its key: 'totalpensionliability' for 'Total Pension Liability (a) ($000)'."""
    text = text.casefold().replace("_", " ").replace("&", " and ")
    text = re.sub(r"[-\u2212\u2013] ?(?=1 ?(%|pp|pt|\)|$)|100 ?bp)", " minus ", text)
    text = re.sub(r"\+ ?(?=1)", " plus ", text)

    def aside(match: re.Match[str]) -> str:
        inner = re.sub(r"\b(dollars|amounts|expressed|of)\b", "", without_units(match[0]).strip("()[] "))
        return " " if _HARMLESS.fullmatch(inner.strip(" $,")) else f" {match[1]} "

    text = without_units(_ASIDE.sub(aside, text).strip())
    text = re.sub(r"( in)? (pct|percent|usd|dollars)\W*$", "", text)
    return re.sub(r"[^a-z0-9]", "", text)


class Vocabulary:
    """Fields, looked up by header."""

    def __init__(self, fields: Sequence[Field]) -> None:
        self.names = [field.name for field in fields]
        self._patterns = [(re.compile(field.pattern), field.name) for field in fields if field.pattern]
        self._ranks: dict[str, tuple[str, int]] = {}
        for rank, kind in ((LOOSE, "fallbacks"), (2, "aliases"), (1, "name")):
            for field in fields:
                for alias in filter(None, getattr(field, kind).split(",")):
                    self._ranks[header_key(alias)] = field.name, rank

    def match(self, header: str, renames: Mapping[str, str]) -> tuple[str, int] | None:
        """Find the field that `header` names, and how directly: 0 by --map, 1 its own name, up to 3."""
        if not header or len(header) > 200:
            return None
        # A --map to a name that is not among these fields is meant for another of the run's files.
        if (ours := renames.get(rename_key(header), "")) == IGNORE or ours in self.names:
            return None if ours == IGNORE else (ours, 0)
        found = self._lookup(header_key(header))
        if found is None and (aside := _ASIDE.search(header)):
            # "Total pension liability (TPL)": the aside says the same thing again.
            outer, inner = (self._lookup(header_key(text)) for text in (_ASIDE.sub("", header), aside[1]))
            return outer if outer and inner and outer[0] == inner[0] else None
        return found

    def _lookup(self, key: str) -> tuple[str, int] | None:
        if key in self._ranks:
            return self._ranks[key]
        return next(((name, 2) for pattern, name in self._patterns if pattern.fullmatch(key)), None)
