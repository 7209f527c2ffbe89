"""What is declared about a column."""

import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum

from pensionlens.core.units import Unit


class Combine(Enum):
    """How a group's figure follows from its plans'."""

    NONE = ""
    SUM = "summed"
    MEAN = "averaged by reported liability"
    RATIO = "a ratio of sums"


NONE, SUM, MEAN, RATIO = Combine


@dataclass(frozen=True)
class Quantity:
    """A column of any table.

    `formula` is "a - b" (or +, *, /) in other columns. It both computes the column and is its live formula
    in a workbook. The fields after it are for columns that users supply.
    """

    name: str
    unit: Unit
    meaning: str
    combine: Combine = NONE
    formula: str = ""
    _: KW_ONLY
    label: str = ""  # where the name itself would not do as a heading
    spellings: str = ""  # other headers, separated by commas
    loose: str = ""  # headers that could mean something else, used only when no column has a better one
    pattern: str = ""  # a regular expression over a header's letters and digits, for too many to list
    within: tuple[float, float] | None = None  # any other value is a typo
    outflow: bool = False  # typed with either sign, and held as a positive amount
    choices: Mapping[str, str] = field(default_factory=dict)  # each word, and a pattern of its spellings
    printed: str = ""  # where an annual report has it

    @property
    def unit_in_words(self) -> str:
        words = {"money": "dollars", "rate": "fraction", "share": "fraction", "label": "whole number"}
        return words.get(self.unit, self.unit.value)

    @property
    def heading(self) -> str:
        """The label; or 'Total liability' for total_liability."""
        acronyms = r"\b(abo|pbo|ean|pvb|ppd|opeb|gasb)\b"
        words = re.sub(acronyms, lambda m: m[0].upper(), self.name.replace("_", " "))
        return self.label or words[:1].upper() + words[1:]
