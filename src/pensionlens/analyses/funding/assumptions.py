"""Funding policies, and the settings of a stress test."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pensionlens.core.assumptions import Assumptions, Share, rate_between
from pensionlens.core.codes import funding as codes
from pensionlens.core.errors import did_you_mean
from pensionlens.core.notices import Notice
from pensionlens.core.typed import read_dollars, read_rate
from pensionlens.methods.funding.paying import DRIFT

Basis = Literal["policy", "ongoing", "termination"]
BASE_POLICY = "base"
USUAL_PERIOD = 30  # years; the longest that GASB 25 allowed
USUAL_LAYER = 20
USUAL_SMOOTHING = 5
USUAL_PAYROLL_GROWTH = 0.03
LONGEST_PERIOD = 150
LONGEST_SMOOTHING = 30
_RULES = (
    *("share_paid", "contribution_rate", "ramp_years", "member_rate", "discount_rate", "cost_method"),
    *("amortization", "amortization_method", "amortization_years", "layer_years", "amortize_surplus"),
    *("smoothing_years", "corridor"),
)


def _rate_or_current(high: float) -> BeforeValidator:
    def read(typed: Any) -> float | str:
        if str(typed).strip().lower() == "current":
            return "current"
        try:
            return read_rate(typed, 0, high)
        except ValueError as error:
            raise codes.NOT_A_RATE_OR_CURRENT(cause=error) from None

    return BeforeValidator(read)


class Policy(Assumptions):
    """A policy says how a plan is valued and paid for. None means its own figure, or else the usual one."""

    # fmt: off
    basis: Basis | None = Field(None, description="As --basis, which overrides it. It is policy; or "
        "termination, if no plan has a normal cost")
    payments: Literal["auto", "members", "rebuilt", "extrapolated"] = Field("auto",
        description="auto is the member model where counts exist, and rebuilt payments elsewhere. "
        "extrapolated grows last year's benefits and liability with payroll, and suits only a few years")
    discount_rate: Annotated[float, rate_between(0, 0.2)] | None = Field(None,
        description="Value the liability, normal cost and requirement at this rate, not the plan's. The "
        "return does not change")
    cost_method: Literal["entry_age", "projected_unit_credit", "aggregate"] | None = Field(None,
        description="By default, that of the stated liability. aggregate spreads all unfunded future "
        "benefits over future pay, and its funded ratio is shown against the stated liability")
    payroll_growth: Annotated[float, rate_between(-0.1, 0.15)] | None = Field(None,
        description="The plan's own, else 3%; or 0, for a plan with no normal cost, payroll or actives")
    hiring: Literal["payroll", "headcount", "none"] | None = Field(None,
        description="Hire enough to keep payroll growing (the default), to keep the headcount, or nobody "
        "(the default for a closed plan)")
    amortization: Literal["layered", "closed", "open"] = Field("layered",
        description="open starts afresh each year. closed runs down, and then a new period begins. layered "
        "closes today's debt and each later gain or loss separately")
    amortization_method: Literal["level_percent", "level_dollar"] | None = Field(None,
        description="The plan's own; else level_percent, or level_dollar for a closed plan")
    amortization_years: int | None = Field(None, ge=1, le=LONGEST_PERIOD,
        description="The plan's own period, else 30")
    layer_years: int | None = Field(None, ge=1, le=LONGEST_PERIOD, description="Period of each later gain or "
        "loss, when layered: amortization_years if you set it, else 20")
    amortize_surplus: bool = Field(True, description="Whether a surplus may offset the normal cost. The "
        "employer never pays less than nothing")
    smoothing_years: int | None = Field(None, ge=1, le=LONGEST_SMOOTHING,
        description="Years over which a gain is recognized: the plan's own, else 5. 1 is market value")
    corridor: Share | None = Field(None,
        description="How far actuarial assets may stray from market value, as a share of it")
    share_paid: Annotated[float | Literal["current"], _rate_or_current(5)] = Field(1.0,
        description="Share of the required contribution that the employer pays. current is each plan's last, "
        "up to 100%")
    contribution_rate: Annotated[float | Literal["current"], _rate_or_current(3)] | None = Field(None,
        description="The employer pays this share of payroll, whatever is required. current is each plan's "
        "last")
    member_rate: Annotated[float, rate_between(0, 0.5)] | None = Field(None,
        description="Members' contributions as a share of payroll; last year's by default")
    drift: Share | None = Field(None, description="Start from what was paid, "
        "and close this share of the gap to the policy each year. It is 6% where no policy is set")
    ramp_years: int | None = Field(None, ge=1, le=LONGEST_PERIOD,
        description="Or close it in this many equal steps")
    schedule: str | None = Field(None, description="A table of the first years' contributions")
    extra_payment: Annotated[float, BeforeValidator(read_dollars)] | None = Field(None,
        description="Dollars paid once into one plan, on top of the rest, such as 50m")
    extra_payment_year: int | None = Field(None, description="Its fiscal year; the first by default")
    own_record: bool = Field(True, description="Follow each plan's own contributions, benefits, amortization "
        "method, closure and assets")
    # fmt: on

    @model_validator(mode="after")
    def _refuse_conflicts(self) -> Self:
        if self.contribution_rate is not None and self.share_paid != 1:
            raise codes.TWO_WAYS_TO_PAY()
        if self.drift is not None and self.ramp_years:
            raise codes.TWO_SPEEDS()
        if self.extra_payment_year is not None and self.extra_payment is None:
            raise codes.EXTRA_PAYMENT_MISSING(option="extra_payment_year")
        return self

    @property
    def drifting(self) -> bool:
        """Contributions move gradually toward the policy if `drift` is set, or if no funding rule is."""
        usual = self.own_record and self.model_fields_set.isdisjoint(_RULES)
        return self.basis in (None, "policy") and (self.drift is not None or usual)

    @property
    def keys_ending_drift(self) -> list[str]:
        """These keys imply full payment from the first year, though none says how much is paid."""
        stated = not self.model_fields_set.isdisjoint(("share_paid", "contribution_rate", "ramp_years"))
        if stated or self.drifting or not self.own_record or self.basis != "policy":
            return []
        return [key for key in _RULES if key in self.model_fields_set]

    @property
    def yearly_drift(self) -> float:
        return DRIFT if self.drift is None else self.drift

    @property
    def given(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in Policy.model_fields if key in self.model_fields_set}

    def extrapolation_conflicts(self) -> list[str]:
        """List the settings that need members, and so cannot go with extrapolated payments."""
        asked = [key for key in ("cost_method", "discount_rate") if getattr(self, key) is not None]
        if self.basis == "termination":
            asked.append("the termination basis")
        return asked if self.payments == "extrapolated" else []

    def unused_keys(self) -> dict[str, Notice]:
        """Find the keys that were set but have no effect, each with the reason."""
        paying = ("share_paid", "contribution_rate", "drift", "ramp_years", "schedule", "extra_payment")
        schedule = ("amortization", "amortization_method", "amortization_years", "layer_years")
        accruing = ("cost_method", "payroll_growth", "hiring", "member_rate", "amortize_surplus")
        cases = (
            (self.payments == "extrapolated", ("hiring",), codes.PAYMENTS_EXTRAPOLATED),
            (self.amortization != "layered", ("layer_years",), codes.NOT_LAYERED),
            (self.cost_method == "aggregate", schedule, codes.AGGREGATE_COST),
            (self.basis == "ongoing", paying, codes.ONGOING_BASIS),
            (self.basis == "termination", (*paying, *schedule, *accruing), codes.TERMINATION_BASIS),
        )
        given = self.given
        return {key: why(**given) for holds, keys, why in cases if holds for key in keys if key in given}


class FundingAssumptions(Policy):
    section = "funding"

    # fmt: off
    contribution_cap: Annotated[float, rate_between(0, 10)] = Field(1.0,
        description="A target that needs more than this share of payroll counts as unreachable")
    typical_costs: bool = Field(False,
        description="A plan with no normal cost takes a typical plan's, as in `brief`, and is not left out")
    policies: dict[str, Policy] = Field(default_factory=dict, description="Other policies, each as "
        "[funding.policies.NAME] with its changes to this one, which is named base")
    # fmt: on

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any) -> Any:
        others = values.get("policies") if isinstance(values, dict) else None
        for name, changes in others.items() if isinstance(others, dict) else ():
            if name == BASE_POLICY:
                raise codes.POLICY_NAME_TAKEN(option=f"policies.{name}")
            for key in changes.keys() - Policy.model_fields.keys() if isinstance(changes, dict) else ():
                hint = did_you_mean(key, Policy.model_fields)
                raise codes.UNKNOWN_POLICY_KEY(option=f"policies.{name}.{key}", hint=hint)
        return values

    def by_name(self, basis: str | None) -> dict[str, Policy]:
        """List the base policy, then the others. One that says how to pay replaces the base's way."""
        base = self.given | {"basis": basis}
        named = {BASE_POLICY: Policy(**base)}
        for name, other in self.policies.items():
            rivals = ({"share_paid", "contribution_rate"}, {"drift", "ramp_years"})
            replaced = {key for keys in rivals if keys & other.given.keys() for key in keys}
            named[name] = Policy(**{k: v for k, v in base.items() if k not in replaced} | other.given)
        return named


class StressAssumptions(Assumptions):
    section = "stress"

    # fmt: off
    tail_degrees: float | None = Field(None, ge=2.5, le=200, description="Heavy tails: the degrees of "
        "freedom of Student's t for log returns, which is cut at 8 standard deviations and scaled to the "
        "same mean and volatility")
    low_funded_ratio: Annotated[float, rate_between(0, 2)] = Field(0.4,
        description="Low funding is market assets below this share of the liability at a year's end")
    sharp_rise: Annotated[float, rate_between(0, 2)] = Field(0.1, description="A sharp rise in "
        "contributions, in points of payroll. The step from last year into the first is not counted")
    sharp_rise_years: int = Field(5, ge=1, le=30, description="The span over which the rise is measured")
    # fmt: on
