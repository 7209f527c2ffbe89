"""What a plan promises. NMR is Novy-Marx and Rauh (2010)."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from pensionlens.core.assumptions import Assumptions, Share, rate_between
from pensionlens.core.typed import read_rate

Growth = Annotated[float, rate_between(0, 0.15)]
Age = Annotated[int, Field(ge=30, le=90)]


def rate_or_table(low: float, high: float) -> BeforeValidator:
    """One rate for everybody, or the path of a table of rates."""

    def read(typed: Any) -> float | str:
        is_file = isinstance(typed, str) and Path(typed).suffix[1:].isalpha()
        return str(typed) if is_file else read_rate(typed, low, high)

    return BeforeValidator(read)


def _rising(steps: tuple[tuple[int, float], ...]) -> tuple[tuple[int, float], ...]:
    if any(before[0] >= after[0] for before, after in pairwise(steps)):
        raise ValueError("each pair must start with a higher number than the one before. Sort them.")
    return steps


Factor = Annotated[float, rate_between(0, 0.1)]
Raise = Annotated[float, rate_between(0, 0.5)]
Years = Annotated[int, Field(ge=1, le=70)]
COLA_TERMS = frozenset(
    {"cola_type", "cola_share", "cola_cap", "cola_start_age", "cola_suspended_years", "cola_earned_until"}
)
"""Terms that are worth nothing, or much, according to the cola."""


class Rules(Assumptions):
    """What a plan promises. Where no source is named, the default is our choice."""

    benefit_factor: Annotated[float, rate_between(0.001, 0.1)] = Field(
        0.02, description="Pension for each year of service, as a share of final pay"
    )
    future_benefit_factor: Factor | None = Field(
        None, description="The same for service from today on, if it differs"
    )
    benefit_factor_by_service: Annotated[tuple[tuple[Years, Factor], ...], AfterValidator(_rising)] = Field(
        (), description='Pairs of service and the factor after it, as [[20, "2.5%"]]'
    )
    graded_service: Literal["later_years", "all_years"] = Field(
        "later_years", description="The years that such a factor applies to, once its service is reached"
    )
    benefit_factor_by_age: Annotated[tuple[tuple[Age, Factor], ...], AfterValidator(_rising)] = Field(
        (),
        description="Pairs of age and the factor for a pension that starts then or later. It replaces "
        "early_reduction, unless every step is above retirement_age",
    )
    max_benefit: Annotated[float, rate_between(0.05, 1.5)] | None = Field(
        None, description="The largest pension, as a share of final pay"
    )
    freeze: Literal["none", "service", "service_and_pay"] = Field(
        "none",
        description="service ends accruals today, and raises still count; service_and_pay ends both. In a "
        "projection, add member_rate=0 if members stop paying",
    )
    max_service: int | None = Field(None, ge=1, le=70, description="Most years of service that count")
    final_pay_years: int = Field(1, ge=1, le=10, description="Years over which final pay is averaged")
    vesting_years: int = Field(0, ge=0, le=30, description="Service needed for any pension")
    retirement_age: Age = Field(60, description="Age for an unreduced pension (NMR)")
    retirement_service: int | None = Field(
        None, ge=5, le=60, description="Service that earns an unreduced pension at any age"
    )
    retirement_age_with_service: tuple[tuple[Age, Years], ...] = Field(
        (), description="Pairs of age and service that also earn one, as [[55, 30]]"
    )
    age_plus_service: int | None = Field(
        None, ge=40, le=130, description="Sum that earns an unreduced pension: 80 for a rule of 80"
    )
    age_plus_service_min_age: Age | None = Field(None, description="Youngest age at which that rule applies")
    early_retirement_age: Age = Field(
        55, description="Who leaves at this age or later starts a reduced pension at once; others wait (NMR)"
    )
    early_reduction: Annotated[float | str, rate_or_table(0, 0.2)] = Field(
        0.06, description="Cut for each year early (NMR), or a table of age and factor"
    )
    retirement_rates: str | None = Field(
        None, description="Table of age, normal and early; replaces exit_rates for those who may retire"
    )
    latest_retirement_age: Age = Field(70, description="Age at which anyone still working leaves")
    cola: Growth = Field(
        0.03,
        description="Yearly increase of pensions in payment. It replaces a row's own. With neither it is "
        "fitted, or else as shown",
    )
    cola_type: Literal["compound", "simple"] = Field("compound", description="How increases add up")
    cola_share: Share = Field(1.0, description="The part of the cola that is granted")
    cola_cap: Growth | None = Field(None, description="Most granted in a year")
    cola_start_age: Age | None = Field(None, description="Age of the first increase")
    cola_suspended_years: int = Field(
        0, ge=0, le=100, description="Years from today with no increase, never made up"
    )
    cola_earned_until: int | None = Field(
        None,
        ge=1900,
        le=2200,
        description="Only the pension earned through this fiscal year gets increases. Those who have left "
        "keep them all",
    )
    ad_hoc_increases: Annotated[tuple[tuple[Years, Raise], ...], AfterValidator(_rising)] = Field(
        (), description='Pairs of years from today and a lasting raise of pensions in payment, as [[1, "2%"]]'
    )
    disability_rates: Annotated[float | str, rate_or_table(0, 0.2)] = Field(
        0.0, description="Yearly chance of disability before a full pension, or a table by age or service"
    )
    disability_benefit: Share = Field(
        0.0, description="The least disability pension, as a share of final pay"
    )
    drop_years: int = Field(
        0,
        ge=0,
        le=10,
        description="Longest stay in a deferred retirement option. Takers fix their pension once it is "
        "unreduced, and get its payments with interest on leaving",
    )
    drop_share: Share = Field(1.0, description="Those who take that option, of those who could")
    drop_interest: Growth = Field(0.0, description="Interest on its accounts")
    married_share: Share = Field(0.6, description="Retirees with a spouse, of the same age (NMR)")
    survivor_share: Share = Field(0.5, description="Part of the pension that the spouse inherits (NMR)")
    refund_rate: Annotated[float, rate_between(0, 0.3)] = Field(
        0.0, description="Members' contributions as a share of pay, refunded if no pension is taken"
    )
    refund_interest: Growth = Field(0.0, description="Interest on refunds")
    refund_share: Share = Field(0.0, description="Vested leavers who take the refund, not a deferred pension")

    @property
    def cola_granted(self) -> float:
        return min(self.cola * self.cola_share, 1.0 if self.cola_cap is None else self.cola_cap)

    @property
    def factors_cut_early(self) -> bool:
        """Whether the factors by age are themselves the early reduction, and not a reward for staying on."""
        return any(age <= self.retirement_age for age, _ in self.benefit_factor_by_age)

    def contradictions(self) -> Iterator[str]:
        """Terms that cannot hold together, each with the way out."""
        given, by_age = self.model_fields_set, self.benefit_factor_by_age
        years_early = self.retirement_age - self.early_retirement_age
        cut = self.early_reduction * years_early if isinstance(self.early_reduction, float) else 0
        if cut > 1 and not self.factors_cut_early:
            yield (
                f"{years_early} years early at {self.early_reduction:.1%} a year cuts more than the whole "
                "pension. Raise early_retirement_age, or lower early_reduction."
            )
        if self.refund_share and not self.refund_rate:
            yield "refund_share has leavers take a refund of nothing. Add refund_rate."
        if by_age and self.benefit_factor_by_service:
            yield "benefit_factor_by_age and benefit_factor_by_service each set the factor. Leave one out."
        if self.factors_cut_early and "early_reduction" in given and self.early_reduction:
            yield "benefit_factor_by_age and early_reduction both cut early pensions. Set the latter to 0."
        for key in ("max_benefit", "future_benefit_factor"):
            if by_age and getattr(self, key):
                yield f"the model cannot join {key} with benefit_factor_by_age. Leave one out."
        if self.freeze != "none" and self.future_benefit_factor:
            yield "freeze ends accruals, and future_benefit_factor continues them. Leave one out."
        if self.disability_benefit and not self.disability_rates:
            yield "disability_benefit is paid to nobody. Add disability_rates."
        if self.max_benefit and self.disability_benefit > self.max_benefit:
            yield "disability_benefit is above max_benefit. Change one."
        if self.max_service and any(years > self.max_service for years, _ in self.benefit_factor_by_service):
            yield "benefit_factor_by_service has a step beyond max_service. Change one."
