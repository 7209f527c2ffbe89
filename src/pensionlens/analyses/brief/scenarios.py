"""Declares what a scenario may change, and the preset scenarios."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator, Field

from pensionlens.analyses.funding.cases import Projector
from pensionlens.core.assumptions import Assumptions, rate_between
from pensionlens.core.codes import brief as codes
from pensionlens.core.typed import read_dollars, read_rate
from pensionlens.methods.funding.returns import SCENARIOS


class Amount(NamedTuple):
    """An amount is given in dollars, or as a share of a base that depends on the key."""

    dollars: float = 0.0
    share: float = 0.0

    def of(self, base: float) -> float:
        return self.dollars + self.share * max(base, 0.0)


def _read_amount(typed: Any) -> Amount:
    if str(typed).strip().endswith("%"):
        return Amount(share=read_rate(typed, 0, 10))
    return Amount(read_dollars(typed))


def _read_returns(typed: Any) -> tuple[float, ...]:
    if isinstance(typed, str) and typed in SCENARIOS:
        return SCENARIOS[typed]
    try:
        return tuple(read_rate(rate, -1.0, 0.99) for rate in (typed if isinstance(typed, list) else [typed]))
    except ValueError as error:
        raise codes.BAD_FIRST_RETURNS(cause=error, names=", ".join(SCENARIOS)) from None


def _read_bond_rate(typed: Any) -> float | str:
    return "market" if str(typed).strip().lower() == "market" else read_rate(typed, 0, 0.2)


class WhatIf(Assumptions):
    """A scenario's own keys. It may also have any key of `[funding]` or `[members]`."""

    section = "scenario"

    name: str = Field("", max_length=60, description="Its name in the table; by default the file's")
    annual_return: Annotated[float, rate_between(-0.1, 0.2)] | None = Field(
        None, description="Every fund earns this"
    )
    return_change: Annotated[float, rate_between(-0.1, 0.1)] = Field(0.0, description="Added to each return")
    first_returns: Annotated[tuple[float, ...], BeforeValidator(_read_returns)] = Field(
        (), max_length=30, description="The returns of the first years, or the name of a --scenario"
    )
    discount_rate_change: Annotated[float, rate_between(-0.05, 0.05)] = Field(
        0.0, description="Added to each pension plan's own rate; returns stay as they are"
    )
    pay_off_years: int | None = Field(
        None, ge=1, le=100, description="Pay in full, and clear today's debt within this many years"
    )
    extra: Annotated[Amount, BeforeValidator(_read_amount)] | None = Field(
        None, description="Paid once, next year: dollars, or a percentage of that year's pension bill"
    )
    skip_years: int = Field(
        0, ge=0, le=30, description="Pay nothing into the pension funds for so many years"
    )
    bond: Annotated[Amount, BeforeValidator(_read_amount)] | None = Field(
        None,
        description="Borrowed today for the funds: dollars, or a percentage of the reported pension debt",
    )
    bond_years: int = Field(25, ge=1, le=30, description="It is repaid in this many level payments")
    bond_rate: Annotated[float | Literal["market"], BeforeValidator(_read_bond_rate)] | None = Field(
        None, description="Its interest rate, or market; by default a point above the market basis"
    )
    prefund_health: int | None = Field(
        None, ge=1, le=100, description="Prefund retiree health, and clear its debt in this many years"
    )


@dataclass(frozen=True)
class Scenario:
    """`funding` and `members` are the keys that it changes, which `projecting` has in force."""

    name: str
    what_if: WhatIf
    projecting: Projector
    funding: dict[str, Any]
    members: dict[str, Any]


class PresetScenario(NamedTuple):
    """A preset is asked for as NAME or NAME=SIZE, and sets one key to that size or to its usual one."""

    key: str
    usual: str
    meaning: str
    lowers: bool = False

    def keys(self, size: str) -> dict[str, Any]:
        table, _, key = self.key.rpartition(".")
        values = {key: f"-{size.lstrip('-+')}" if self.lowers else size}
        return {table: values} if table else values


# fmt: off
PRESET_SCENARIOS = {
    "lower-return": PresetScenario("return_change", "1%", "Returns this much lower, every year", lowers=True),
    "crash": PresetScenario("first_returns", "2008-09", "These returns first"),
    "lower-discount-rate": PresetScenario("discount_rate_change", "1%", "Each plan's rate this much lower",
        lowers=True),
    "faster-amortization": PresetScenario("pay_off_years", "15", "The debt paid off within so many years"),
    "extra-payment": PresetScenario("extra", "100%", "Paid once, as dollars or a share of the bill"),
    "skip-payments": PresetScenario("skip_years", "1", "So many years with no contribution"),
    "pension-bond": PresetScenario("bond", "25%", "Borrowed, as dollars or a share of the debt"),
    "lower-cola": PresetScenario("cola_share", "50%", "The share of cost-of-living increases that is kept"),
    "new-tier": PresetScenario("new_tier.benefit_factor", "1.5%",
        "New hires' pension for each year of service"),
    "prefund-health": PresetScenario("prefund_health", "30",
        "Retiree health's debt paid off in so many years"),
}
# fmt: on
