"""What one report was found to say, and where."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from pensionlens.core.notices import InputError, Notice

Box = tuple[float, float, float, float]
"""Left, bottom, right and top, in the PDF's points."""


class Printed(NamedTuple):
    """A value, in dollars or as a fraction, and the print that it was read from."""

    value: float | date
    text: str
    page: int
    box: Box

    @property
    def number(self) -> float:
        """A date is its day's number, so that either kind can be compared."""
        return self.value.toordinal() if isinstance(self.value, date) else self.value


@dataclass
class Plan:
    """One row of the plan table."""

    name: str
    kind: str
    page: int
    fiscal_year: int | None = None
    cells: dict[str, Printed] = field(default_factory=dict)
    findings: list[Notice] = field(default_factory=list)
    earlier: bool = False  # from a ten-year schedule


@dataclass
class Report:
    sponsor: str = ""
    state: str = ""
    fiscal_year: int | None = None
    plans: list[Plan] = field(default_factory=list)
    revenue: dict[str, Printed] = field(default_factory=dict)
    unread: list[int] = field(default_factory=list)  # the pages of notes that were seen and not read
    findings: list[Notice] = field(default_factory=list)
    of_a_plan: bool = False  # its cover names a plan, so it needs no sponsor
    problem: Notice | None = None  # why it gave no plan, in words that do not name the file

    @classmethod
    def failed(cls, why: Notice | InputError) -> "Report":
        return cls(problem=why.notice.values.get("cause", why.notice) if isinstance(why, InputError) else why)
