"""What a valuation report prints, and the ways in which it can contradict itself."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import pandas as pd

from pensionlens.core.codes import opeb as codes
from pensionlens.core.notices import Notice

FIGURES = ("retired", "active", "total", "accrued")
"""Present values. total = retired + active, and accrued = retired + the part of active already earned."""


@dataclass(frozen=True)
class Reported:
    """One present value, in dollars."""

    row: int
    figure: str
    rate: float
    value: float
    trend_change: float = 0.0

    def __str__(self) -> str:
        return f"{self.figure} in row {self.row} ({self.value:,.0f})"


@dataclass(frozen=True)
class Disclosure:
    """One valuation. The first of `values` is at the stated rate."""

    file: str
    values: tuple[Reported, ...]  # at the report's own medical trend
    trend_values: tuple[Reported, ...] = ()  # at the stated rate, with the trend changed
    accrued_only: bool = False  # the report's total counts only service to date
    first_year_payments: float | None = None
    service_cost: float | None = None
    assets: float = 0.0
    retirees: float | None = None
    retirees_under_65: float | None = None
    actives: float | None = None
    plan: str = ""
    fiscal_year: int | None = None
    measurement_date: date | None = None

    @property
    def stated_rate(self) -> float:
        return self.values[0].rate

    def of(self, figure: str) -> list[Reported]:
        """List the values of one figure, by rising rate."""
        return sorted((each for each in self.values if each.figure == figure), key=lambda each: each.rate)

    def at(self, rate: float) -> dict[str, float]:
        """Give the figures at one rate. Any two of retired, active and total give the third."""
        known = {each.figure: each.value for each in self.values if each.rate == rate}
        if {"retired", "active"} <= known.keys():
            known.setdefault("total", known["retired"] + known["active"])
        for given, other in (("retired", "active"), ("active", "retired")):
            if {given, "total"} <= known.keys():
                known.setdefault(other, max(known["total"] - known[given], 0.0))
        return known

    @property
    def stated(self) -> dict[str, float]:
        return self.at(self.stated_rate)

    def rates_with(self, figure: str) -> list[float]:
        """List the rates at which a figure is given or implied."""
        return [rate for rate in sorted({each.rate for each in self.values}) if figure in self.at(rate)]

    @property
    def rounding(self) -> float:
        """A printed value may be half its last digit away from the true one.

        Figures that all happen to be round are not taken to be out by more than 1% of the total, nor exact
        ones to be closer than 0.001% of it.
        """
        total = self.stated["total"]
        amounts = [round(each.value) for each in self.values]
        digit = max(10**power for power in range(15) if all(amount % 10**power == 0 for amount in amounts))
        return float(min(max(digit / 2, 1e-5 * total), 0.01 * total))


def make_disclosure(file: str, cells: pd.DataFrame, facts: Mapping[str, Any]) -> Disclosure:
    """Make and check a valuation, from a frame with the fields of `Reported`.

    A GASB 75 note gives only the accrued liability. With no total, and no groups that add up to more,
    that is the total.
    """
    values = [Reported(*cell) for cell in cells.itertuples(index=False)]
    first = Disclosure(file, tuple(each for each in values if each.row == values[0].row))
    accrued_only = "accrued" in first.stated and all(each.figure != "total" for each in values)
    if accrued_only and "total" in first.stated:
        accrued_only = abs(first.stated["total"] - first.stated["accrued"]) <= 2 * first.rounding
    if accrued_only:
        values = [replace(each, figure="total") if each.figure == "accrued" else each for each in values]
    trend_values = tuple(each for each in values if each.trend_change)
    rate_values = tuple(each for each in values if not each.trend_change)
    disclosure = Disclosure(file, rate_values, trend_values, accrued_only, **facts)
    _require_consistent(disclosure)
    return disclosure


def _require_consistent(disclosure: Disclosure) -> None:
    """Refuse figures that cannot all be right, naming each clash."""
    if not disclosure.stated.get("total"):
        raise codes.NO_STATED_TOTAL(file=disclosure.file, row=disclosure.values[0].row)
    if "retired" not in disclosure.stated and (group := disclosure.of("retired") + disclosure.of("active")):
        raise codes.SPLIT_NOT_STATED(file=disclosure.file, value=group[0], column=group[0].figure)
    checks = (_check_sums, _check_rates, _check_trends, _check_members)
    if clashes := [clash for check in checks for clash in check(disclosure)][:10]:
        lines = "\n- ".join(map(str, clashes))
        raise codes.DISCLOSURES_CONTRADICT(file=disclosure.file, clashes=clashes, lines=lines)


def _check_sums(disclosure: Disclosure) -> Iterator[Notice]:
    slack = 2 * disclosure.rounding * (1 + 1e-9)
    for rate in dict.fromkeys(each.rate for each in disclosure.values):
        given = {each.figure: each for each in disclosure.values if each.rate == rate}
        if {"retired", "active", "total"} <= given.keys():
            parts = given["retired"].value + given["active"].value
            if abs(parts - given["total"].value) > 1.5 * slack:
                yield codes.PARTS_MISS_TOTAL(parts=parts, **given)
                continue
        for part, whole in (("retired", "total"), ("active", "total"), ("retired", "accrued")):
            if {part, whole} <= given.keys() and given[part].value > given[whole].value + slack:
                yield codes.PART_OVER_WHOLE(part=given[part], whole=given[whole])
        total = disclosure.at(rate).get("total")
        if "accrued" in given and total is not None and given["accrued"].value > total + 1.5 * slack:
            yield codes.ACCRUED_OVER_TOTAL(accrued=given["accrued"], total=total)


def _check_rates(disclosure: Disclosure) -> Iterator[Notice]:
    for figure in FIGURES:
        for low, high in itertools.pairwise(disclosure.of(figure)):
            if low.rate == high.rate:
                yield codes.RATE_REPEATED(low=low, high=high, rate=low.rate)
            elif high.value > low.value or (high.value == low.value > 20 * disclosure.rounding):
                yield codes.VALUE_RISES_WITH_RATE(low=low, high=high, low_rate=low.rate, high_rate=high.rate)


def _check_trends(disclosure: Disclosure) -> Iterator[Notice]:
    ordered = sorted(disclosure.trend_values, key=lambda each: (each.figure, each.trend_change))
    for low, high in itertools.pairwise(ordered):
        if (same := low.figure == high.figure) and low.trend_change == high.trend_change:
            yield codes.TREND_REPEATED(low=low, high=high)
        elif same and low.trend_change * high.trend_change > 0 and low.value > high.value:
            yield codes.TRENDS_SWAPPED(low=low, high=high)
    for each in disclosure.trend_values:
        base = disclosure.stated.get(each.figure)
        if each.rate != disclosure.stated_rate or not base:
            yield codes.TREND_WITHOUT_BASE(value=each, rate=disclosure.stated_rate, figure=each.figure)
        elif (each.value - base) * each.trend_change < 0:
            yield codes.VALUE_FALLS_WITH_TREND(value=each, change=each.trend_change, base=base)


def _check_members(disclosure: Disclosure) -> Iterator[Notice]:
    first_year, stated = disclosure.first_year_payments, disclosure.stated
    figure = "retired" if "retired" in stated else "total"
    if first_year and first_year / (1 + disclosure.stated_rate) > stated[figure] + disclosure.rounding:
        yield codes.PAYMENTS_OVER_VALUE(payments=first_year, figure=figure, value=stated[figure])
    if first_year == 0 and stated.get("retired"):
        yield codes.NO_PAYMENTS()
    for count, figure in (("retirees", "retired"), ("actives", "active")):
        if getattr(disclosure, count) == 0 and stated.get(figure):
            yield codes.NO_MEMBERS(count=count, figure=figure, value=stated[figure])
    if disclosure.retirees is not None and (disclosure.retirees_under_65 or 0) > disclosure.retirees:
        yield codes.TOO_MANY_UNDER_65()
