"""What a rebuilding of retiree-health payments assumes. The paper prints none of it."""

from typing import Annotated

from pydantic import Field

from pensionlens.core.assumptions import Share, rate_between
from pensionlens.methods.members.mortality import MortalityAssumptions

SHAPE_KEYS = ("trend_initial", "trend_ultimate", "trend_years", "state_share", "entry_age")
"""The keys that the shape fit reads. The cohort fit reads all."""
COST_KEYS = ("amortization_years", "payroll_growth")
CAREER_KEYS = ("active_age", "age_spread", "retirement_age", "retirement_spread", "turnover")
"""The keys of a year's cost; and those that it also reads where no service cost is reported."""

Trend = Annotated[float, rate_between(-0.05, 0.20)]


class OpebAssumptions(MortalityAssumptions):
    """The defaults are round figures for a large public plan. Replace them with the report's."""

    section = "opeb"

    state_share: Annotated[float, rate_between(0.0001, 1)] | None = Field(
        None, description="The plan's share of all the retiree-health liability in its state"
    )
    entry_age: bool = Field(
        True, description="Fit an entry age plan to a GASB 75 note. false fits one fixed stream of payments"
    )
    trend_initial: Trend = Field(
        0.08,
        description="Growth of medical costs from year 1 to 2, as the report assumed. Changing it refits "
        "the same values; --trend-change is the what-if",
    )
    trend_ultimate: Trend = Field(0.045, description="Growth of medical costs in the long run")
    trend_years: int = Field(7, ge=1, le=100, description="Years of equal steps from the one to the other")

    amortization_years: int = Field(30, ge=1, le=100, description="The period of the debt in a year's cost")
    payroll_growth: Trend = Field(0.03, description="The growth of its installments, and of the service cost")

    cap_under_65: float | None = Field(
        None, ge=0, description="The most paid for a retiree in year 1, dollars"
    )
    cap_over_65: float | None = Field(None, ge=0, description="The same from age 65; 0 if cover stops there")
    cap_growth: Trend = Field(0.0, description="Yearly growth of both caps")

    retiree_age: float = Field(70.0, ge=50, le=90, description="The most common age of today's retirees")
    active_age: float = Field(45.0, ge=25, le=65, description="The most common age of today's employees")
    age_spread: float = Field(10.0, ge=1, le=25, description="The standard deviation of both groups' ages")
    retirement_age: float = Field(60.0, ge=45, le=75, description="The mean age at retirement")
    retirement_spread: float = Field(4.0, ge=0.1, le=10, description="Its standard deviation")
    turnover: Annotated[float, rate_between(0, 0.5)] = Field(
        0.03, description="The share of employees who leave each year with no cover"
    )
    female_share: Share = Field(0.5, description="Women's share of the members")
    tilt: bool = Field(
        True,
        description="Bend the cohort fit's payments to reprice the reported values. This is not in the paper",
    )
