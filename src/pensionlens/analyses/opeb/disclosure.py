"""What a valuation report prints, and the ways in which it can contradict itself."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import pandas as pd

from pensionlens.core.errors import InputError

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
        """The values of one figure, by rising rate."""
        return sorted((each for each in self.values if each.figure == figure), key=lambda each: each.rate)

    def at(self, rate: float) -> dict[str, float]:
        """The figures at one rate. Any two of retired, active and total give the third."""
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
        """The rates at which a figure is given or implied."""
        return [rate for rate in sorted({each.rate for each in self.values}) if figure in self.at(rate)]

    @property
    def rounding(self) -> float:
        """How far a printed value may be from the true one: half its last digit.

        Figures that all happen to be round are not taken to be out by more than 1% of the total, nor exact
        ones to be closer than 0.001% of it.
        """
        total = self.stated["total"]
        amounts = [round(each.value) for each in self.values]
        digit = max(10**power for power in range(15) if all(amount % 10**power == 0 for amount in amounts))
        return float(min(max(digit / 2, 1e-5 * total), 0.01 * total))


def disclosed(file: str, cells: pd.DataFrame, facts: Mapping[str, Any]) -> Disclosure:
    """A checked valuation, from a frame with the fields of `Reported`.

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
    disclosure = Disclosure(
        file,
        tuple(each for each in values if not each.trend_change),
        tuple(each for each in values if each.trend_change),
        accrued_only,
        **facts,
    )
    _require_consistent(disclosure)
    return disclosure


def _require_consistent(disclosure: Disclosure) -> None:
    """Refuse figures that cannot all be right, naming each clash."""
    if not disclosure.stated.get("total"):
        raise InputError(
            f"{disclosure.file}, row {disclosure.values[0].row}: the first row sets the stated rate, so it "
            "needs a total above zero, or both retired and active. Type 0 for a group with no members."
        )
    if "retired" not in disclosure.stated and (group := disclosure.of("retired") + disclosure.of("active")):
        raise InputError(
            f"{disclosure.file}: {group[0]} splits the total, but the first row does not. Add retired or "
            "active there."
        )
    checks = (_sums, _slopes, _trends, _members)
    clashes = [clash for check in checks for clash in check(disclosure)]
    if clashes:
        lines = "".join(f"\n- {clash}" for clash in clashes[:10])
        raise InputError(f"{disclosure.file}: the disclosures contradict each other.{lines}")


def _sums(disclosure: Disclosure) -> Iterator[str]:
    slack = 2 * disclosure.rounding * (1 + 1e-9)
    for rate in dict.fromkeys(each.rate for each in disclosure.values):
        given = {each.figure: each for each in disclosure.values if each.rate == rate}
        if {"retired", "active", "total"} <= given.keys():
            parts = given["retired"].value + given["active"].value
            if abs(parts - given["total"].value) > 1.5 * slack:
                yield (
                    f"{given['retired']} and {given['active']} add up to {parts:,.0f}, not to "
                    f"{given['total']}. Count deferred members and survivors in one of the two groups."
                )
                continue
        for part, whole in (("retired", "total"), ("active", "total"), ("retired", "accrued")):
            if {part, whole} <= given.keys() and given[part].value > given[whole].value + slack:
                yield f"{given[part]} is more than {given[whole]}, which includes it. Check both."
        total = disclosure.at(rate).get("total")
        if "accrued" in given and total is not None and given["accrued"].value > total + 1.5 * slack:
            yield f"{given['accrued']} is more than the total ({total:,.0f}). Are they swapped?"


def _slopes(disclosure: Disclosure) -> Iterator[str]:
    for figure in FIGURES:
        for low, high in itertools.pairwise(disclosure.of(figure)):
            if low.rate == high.rate:
                yield f"{low} and {high} are both at {low.rate:.3%}. Delete one, or give it a trend_change."
            elif high.value > low.value or (high.value == low.value > 20 * disclosure.rounding):
                yield (
                    f"{high}, at {high.rate:.3%}, is not below {low}, at {low.rate:.3%}. A higher rate must "
                    "lower the value. Are the rates swapped?"
                )


def _trends(disclosure: Disclosure) -> Iterator[str]:
    ordered = sorted(disclosure.trend_values, key=lambda each: (each.figure, each.trend_change))
    for low, high in itertools.pairwise(ordered):
        if low.figure == high.figure and low.trend_change == high.trend_change:
            yield f"{low} and {high} have the same trend_change. Delete one."
        elif (
            low.figure == high.figure and low.trend_change * high.trend_change > 0 and low.value > high.value
        ):
            yield f"{low} is above {high}, which has the higher trend. Are they swapped?"
    for each in disclosure.trend_values:
        base = disclosure.stated.get(each.figure)
        if each.rate != disclosure.stated_rate or not base:
            yield (
                f"{each} has a trend_change, so it must be at the stated rate, {disclosure.stated_rate:.3%}, "
                f"and the first row must give {each.figure} too."
            )
        elif (each.value - base) * each.trend_change < 0:
            yield (
                f"{each}, with a trend_change of {each.trend_change:+.2%}, moves the wrong way from "
                f"{base:,.0f}. A higher trend cannot lower the value. Are the signs swapped?"
            )


def _members(disclosure: Disclosure) -> Iterator[str]:
    first_year, stated = disclosure.first_year_payments, disclosure.stated
    figure = "retired" if "retired" in stated else "total"
    if first_year and first_year / (1 + disclosure.stated_rate) > stated[figure] + disclosure.rounding:
        yield (
            f"first_year_payments ({first_year:,.0f}) alone are worth more than {figure} "
            f"({stated[figure]:,.0f}). Are they in the same units?"
        )
    if first_year == 0 and stated.get("retired"):
        yield "first_year_payments is 0, but retirees are owed benefits. Leave it blank if it is unknown."
    for count, figure in (("retirees", "retired"), ("actives", "active")):
        if getattr(disclosure, count) == 0 and stated.get(figure):
            yield f"{count} is 0, but {figure} is {stated[figure]:,.0f}. Leave an unknown count blank."
    if disclosure.retirees is not None and (disclosure.retirees_under_65 or 0) > disclosure.retirees:
        yield "retirees_under_65 is more than retirees, which includes them. Check both."
