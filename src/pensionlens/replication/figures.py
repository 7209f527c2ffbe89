"""One published figure, and the verdict on it. One rule judges all, so no tolerance is chosen for a row."""

import math
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

import pandas as pd

from pensionlens.core.units import Unit, counted, show

PUBLISHED = Path(__file__).parent / "published"
STATUSES = ("reproduced", "fitted", "approximate", "not_reproduced", "needs_data")  # best first
BILLION = 1e9
_SHARE, _POINT, _YEAR = 0.05, 0.01, 1.0
_WIDER = 5  # times those, for an approximate match


@dataclass(frozen=True)
class Figure:
    figure: str
    location: str  # in the paper
    unit: Unit
    published: float
    computed: float | None  # None without the data that `needs` names
    _: KW_ONLY
    note: str = ""  # what a reader must know to weigh a match, or the likely reason for a miss
    needs: str = ""
    rounding: float = 0.0  # half of the last digit that the paper prints, where that could decide
    fitted: bool = False  # it is an input, follows from inputs alone, or guided a choice
    weak: bool = False  # only a sign, an order, a bound, a wide band or other plans are compared
    retry_of: "Figure | None" = None  # the same published figure, on the inputs that were tried first

    @property
    def _margin(self) -> float:
        """The margin is a year; or 5%, which for a percentage is a point at most."""
        if self.unit is Unit.LABEL:
            return _YEAR
        percentage = self.unit in (Unit.SHARE, Unit.RATE) and abs(self.published) <= 1
        return min(_SHARE * abs(self.published), _POINT if percentage else math.inf)

    @property
    def tolerance(self) -> float:
        return max(self._margin, self.rounding)

    @property
    def gap(self) -> float:
        return math.nan if self.computed is None else self.computed - self.published

    @property
    def error_unit(self) -> Unit:
        return Unit.YEARS if self.unit is Unit.LABEL else Unit.SHARE if self.published else self.unit

    @property
    def error(self) -> float:
        """The error is a share of the published figure; for a year or a printed 0, it is the gap itself."""
        return self.gap if self.unit is Unit.LABEL or not self.published else self.gap / abs(self.published)

    @property
    def off_by(self) -> str:
        if math.isnan(self.error):
            return "" if self.computed is None else "never"
        size = show(abs(self.error), self.error_unit)
        if self.unit is Unit.LABEL:
            size = counted(round(abs(self.gap)), "year")
        if not any(digit in size for digit in "123456789"):
            return size
        return f"+{size}" if self.gap > 0 else f"-{size}"

    @property
    def status(self) -> str:
        if self.computed is None:
            return "needs_data"
        gap = abs(self.gap) * (1 - 1e-9)  # so that a gap of just the tolerance is within it
        if gap <= self.tolerance and not self.weak:
            own = "fitted" if self.fitted else "reproduced"
        else:
            own = "approximate" if gap <= max(_WIDER * self._margin, self.rounding) else "not_reproduced"
        return max(own, self.retry_of.status, key=STATUSES.index) if self.retry_of else own

    @property
    def remark(self) -> str:
        if self.computed is None:
            return self.needs
        missed = self.status in ("approximate", "not_reproduced")
        note = self.note or ("The cause is not known." if missed else "")
        return f"{note} A second try, so it ranks no better than the first." if self.retry_of else note


def score_claim(claim: str, location: str, truth: object, note: str = "") -> Figure:
    """Score a statement of the paper's that has no number: 1 if it is true here, and 0 if not."""
    note = f"1 is true. Only the order can be compared. {note}".strip()
    return Figure(claim, location, Unit.COUNT, 1, 1.0 if truth else 0.0, weak=True, note=note)


def float_or_none(value: float | None) -> float | None:
    return None if value is None or pd.isna(value) else float(value)


def published_table(name: str) -> pd.DataFrame:
    """Read a table of a paper, as transcribed in `published/`."""
    return pd.read_csv(PUBLISHED / f"{name}.csv")
