"""The prefunding model's parameters. Amounts are dollars a year, and rates are real and continuous."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from pensionlens.core.assumptions import Share, rate_between
from pensionlens.core.limits import MAX_YEARS
from pensionlens.methods.members.mortality import MortalityAssumptions

SWEPT = ("years_to_retirement", "risk_aversion", "market_premium", "trigger", "fund_beta")
YOUNGEST = 15


def _not_negative(reason: str) -> AfterValidator:
    def checked(value: float) -> float:
        if value < 0:
            raise ValueError(f"{value:g} is negative, but {reason}. Use zero or more.")
        return value

    return AfterValidator(checked)


Growth = Annotated[float, rate_between(-0.10, 0.20)]
Volatility = Annotated[
    float, rate_between(-1, 1), _not_negative("a volatility is a standard deviation, which cannot be")
]
Amount = Annotated[float, Field(le=1e9), _not_negative("this is an amount that the employee receives")]


class PrefundAssumptions(MortalityAssumptions):
    """Defaults are Table 4 of Novy-Marx and Rauh (2013), unless the description says otherwise."""

    section = "prefund"

    years_to_retirement: float = Field(20.0, ge=1, le=60, description="The paper shows 5 to 30")
    retirement_age: float = Field(65.0, ge=40, le=85, description="Not in the paper; fits its binding costs")
    female_share: Share = Field(
        1.0, description="Weight on female survival. Not in the paper; fits its binding costs"
    )
    start_year: int | None = Field(None, ge=1950, le=2100, description="Today, for mortality improvement")
    wage: Amount = Field(50_000.0, gt=0, description="Dollars a year")
    medical_benefit: Amount = Field(12_000.0, gt=0, description="Received at work and promised after it")
    home_production: Amount = Field(20_000.0, description="What a retiree's free time adds to consumption")
    pension_share: Annotated[float, rate_between(0, 2)] = Field(0.6, description="Pension over final wage")
    risk_aversion: Annotated[
        float, _not_negative("an employee who enjoys risk has no single fair wage premium")
    ] = Field(1.0, le=50, description="Relative: 0 is risk neutral and 1 is log utility")
    time_preference: Growth | None = Field(
        None,
        description="Not in the paper. By default the riskless rate: only then does certain default cost "
        "the binding amount under risk neutrality, as the paper reports",
    )

    riskless_rate: Growth = Field(
        0.02, description="Real, as all rates here are, and compounded continuously"
    )
    market_premium: Growth = Field(0.06, description="The market's expected return over the riskless rate")
    market_volatility: Volatility = Field(0.16, description="Not in the paper; that of US stocks")

    spending_growth: Growth = Field(0.03, description="Of the sponsor's spending, which is certain")
    revenue_growth: Growth = Field(0.02, description="The expected growth of its own revenue")
    revenue_volatility: Volatility = Field(0.065, description="The standard deviation of a year's growth")
    revenue_beta: float = Field(
        0.3, ge=-5, le=5, description="Revenue's change for each point of the market's return"
    )
    revenue_to_spending: Annotated[float, rate_between(0.01, 5)] = Field(0.57, description="The ratio today")
    trigger: Annotated[float, rate_between(0, 5)] = Field(0.5, description="The ratio that brings default")
    monitoring: Literal["monthly", "continuous"] = Field("monthly", description="When the trigger is checked")
    liability_to_spending: Annotated[float, rate_between(0, 10)] = Field(
        0.8, description="The plan's liability over a year's spending. Not in the paper; fits its best speeds"
    )

    inflation: Growth = Field(0.03, description="Over the years of --budget, whose amounts are nominal")
    fiscal_year_end: int = Field(
        6, ge=1, le=12, description="The month in which its years end, for --markets"
    )

    fund_beta: float = Field(
        0.0, ge=0, le=3, description="0 is a riskless fund; the paper's risky one is 0.7"
    )
    max_recovery: Annotated[float, rate_between(1, 10)] = Field(
        1.0, description="The most that a fund pays after default, over the benefit. Not in the paper"
    )
    max_years: int = Field(100, ge=1, le=MAX_YEARS, description="The longest funding period searched")

    @property
    def age(self) -> float:
        return self.retirement_age - self.years_to_retirement

    @property
    def correlation(self) -> float:
        """Of revenue with the market: revenue_beta * market_volatility / revenue_volatility."""
        systematic = self.revenue_beta * self.market_volatility
        return max(-1.0, min(1.0, systematic / self.revenue_volatility)) if systematic else 0.0

    @model_validator(mode="after")
    def _possible(self) -> Self:
        systematic = abs(self.revenue_beta) * self.market_volatility
        if systematic > self.revenue_volatility * (1 + 1e-12):
            raise ValueError(
                f"a revenue_beta of {self.revenue_beta:g} and a market_volatility of "
                f"{self.market_volatility:g} give revenue a volatility of {systematic:g}, more than its "
                f"whole revenue_volatility of {self.revenue_volatility:g}. Its correlation with the market "
                "would be past 1. Lower one of the first two, or raise the third."
            )
        if self.age < YOUNGEST:
            raise ValueError(
                f"an employee {self.years_to_retirement:g} years from retiring at {self.retirement_age:g} is "
                f"under {YOUNGEST} today. Lower years_to_retirement, or raise retirement_age."
            )
        if self.pension_share == self.home_production == 0:
            raise ValueError(
                "with no pension and no home production, default leaves a retiree nothing to live on. "
                "Set pension_share or home_production above zero."
            )
        if (self.improvement.lower() == "none") != (self.start_year is None):
            raise ValueError("start_year is the year from which improvement runs. Give both, or neither.")
        return self
