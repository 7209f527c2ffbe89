"""The market basis: quoted yields by day, and the curve that applies on each measurement date."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from pensionlens.core.arrays import Dates, Floats, Ints, Mask, Texts
from pensionlens.core.codes import formulas as codes
from pensionlens.core.errors import InputError
from pensionlens.methods.curves.rates import Compounding, Rate
from pensionlens.methods.curves.zero import Curve, bootstrap

MAX_GAP_DAYS = 10


@dataclass(frozen=True)
class Quotes:
    """Yields as their publisher quotes them: a row a day, a column a maturity, NaN where not quoted."""

    description: str
    maturities: Floats
    yields: Floats
    days: Dates | None = None  # ascending, each with a quote; None for a single undated row
    compounding: Compounding = Compounding.ANNUAL
    par: bool = False
    monthly: bool = False  # a row also serves the other days of its month
    file: str = ""
    left_out: "Quotes | None" = None  # cells that only stood for a missing quote
    # Each (row, day asked for) so far, so that only the days in use need be questioned.
    served: set[tuple[int, date | None]] = field(default_factory=set, compare=False)

    @classmethod
    def flat(cls, rate: float) -> "Quotes":
        return cls(f"a flat {rate * 100:.6g}%", np.array([1.0]), np.array([[rate]]))

    def curve(self, row: int) -> Curve:
        quoted = ~np.isnan(self.yields[row])
        maturities, yields = self.maturities[quoted], self.yields[row, quoted]
        day = None if self.days is None else self.days[row].astype("datetime64[D]").item()
        try:
            zeros = bootstrap(maturities, self._semiannual(yields)) if self.par else self._annual(yields)
        except ArithmeticError as error:
            raise codes.CURVE_JAGGED(curve=self.file or self.description, day=day, cause=str(error)) from None
        return Curve(maturities, zeros, day)

    def _annual(self, yields: Floats) -> Floats:
        return Rate(yields, self.compounding).annual

    def _semiannual(self, yields: Floats) -> Floats:
        """2 * (sqrt(1 + annual) - 1)."""
        if self.compounding is Compounding.SEMIANNUAL:
            return yields
        return np.asarray(2 * (np.sqrt(1 + self._annual(yields)) - 1))


@dataclass(frozen=True)
class RowCurves:
    """The curve of each row of a table. Rows that share a day share a curve."""

    curves: list[Curve]
    index: Ints  # into `curves`, or -1 for a row that has none
    problems: Texts  # the InputError that says why a row has none, or ''

    @property
    def found(self) -> Mask:
        return self.index >= 0

    @property
    def days(self) -> Dates:
        return np.array([*(curve.day for curve in self.curves), None], dtype="datetime64[s]")[self.index]

    def __getitem__(self, rows: Mask | Ints | slice) -> "RowCurves":
        return RowCurves(self.curves, self.index[rows], self.problems[rows])

    def discount_factors(self, times: Floats) -> Floats:
        """A row of factors for each table row; NaN where it has no curve."""
        used, position = np.unique(self.index, return_inverse=True)
        factors = [self.curves[i].discount_factors(times) if i >= 0 else times * np.nan for i in used]
        return np.reshape(factors, (len(used), len(times)))[position]

    def zero_rates_at(self, maturities: Floats) -> Floats:
        """Each row's zero rate at that row's own maturity."""
        rates = np.full(len(self.index), np.nan)
        for i in np.unique(self.index[self.found]):
            rows = self.index == i
            rates[rows] = self.curves[i].zero_rates(maturities[rows])
        return rates


@dataclass(frozen=True)
class Market:
    """Quotes with the user's adjustments: rate = zero rate / (1 - tax_rate) + spread."""

    quotes: Quotes
    spread: float = 0.0
    tax_rate: float = 0.0
    day: date | None = None  # one day's curve for every row, whatever its measurement date

    @property
    def description(self) -> str:
        text = self.quotes.description
        if self.day is not None and self.quotes.days is not None:
            text += f" as of {self.day}"
        if self.tax_rate:
            text += f", grossed up for tax at {self.tax_rate * 100:g}%"
        if self.spread:
            text += f", {'plus' if self.spread > 0 else 'less'} {abs(self.spread) * 100:g} points"
        return text

    def on(self, day: date | None) -> Curve:
        """The curve for one day."""
        matched = self.on_each(np.array([day], dtype="datetime64[D]"))
        if not matched.found[0]:
            raise matched.problems[0]
        return matched.curves[0]

    def on_each(self, days: Dates) -> RowCurves:
        """For each day, the curve of the last quoted day on or before it, at most ten days back.

        Failing that, a monthly curve gives its row for the day's month.
        """
        problems = np.full(len(days), "", dtype=object)
        quoted = self.quotes.days
        if quoted is None:
            self.quotes.served.add((0, None))
            return RowCurves([self._adjusted(0)], np.zeros(len(days), dtype=np.int64), problems)
        wanted = days.astype("datetime64[D]")
        if self.day is not None:
            wanted = np.full(len(days), np.datetime64(self.day, "D"))
        rows = np.searchsorted(quoted, wanted, side="right") - 1
        found = (rows >= 0) & (wanted - quoted[rows] <= np.timedelta64(MAX_GAP_DAYS, "D"))
        if self.quotes.monthly:
            months, month = quoted.astype("datetime64[M]"), wanted.astype("datetime64[M]")
            own = np.minimum(np.searchsorted(months, month), len(months) - 1)
            rows, found = np.where(found, rows, own), found | (months[own] == month)
        missed, which = np.unique(wanted[~found], return_inverse=True)
        problems[~found] = np.array([self._why_not(day, quoted) for day in missed], dtype=object)[which]
        asked, first = np.unique(wanted[found], return_index=True)
        self.quotes.served.update(zip(rows[found][first].tolist(), asked.tolist(), strict=True))
        curves, index = [], np.full(len(days), -1, dtype=np.int64)
        for row in np.unique(rows[found]):
            served = found & (rows == row)
            try:
                curves.append(self._adjusted(row))
                index[served] = len(curves) - 1
            except InputError as error:  # a bad day costs only the rows that need it
                problems[served] = error
        return RowCurves(curves, index, problems)

    def _adjusted(self, row: int) -> Curve:
        curve = self.quotes.curve(row)
        return Curve(curve.maturities, curve.rates / (1 - self.tax_rate) + self.spread, curve.day)

    def _why_not(self, day: np.datetime64, quoted: Dates) -> InputError:
        if np.isnat(day):
            return codes.CURVE_NEEDS_DATE()
        if quoted[0] <= day <= quoted[-1]:
            last = quoted[np.searchsorted(quoted, day) - 1]
            return codes.CURVE_HAS_GAP(day=day, last=last, most=MAX_GAP_DAYS)
        return codes.OUTSIDE_CURVE(day=day, first=quoted[0], last=quoted[-1])
