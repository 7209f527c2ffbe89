"""The keys of [members]. NMR is Novy-Marx and Rauh (2010); MAQ is Munnell, Aubry and Quinby (2010)."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from pensionlens.core.assumptions import Assumptions, Share, rate_between
from pensionlens.core.codes import members as codes
from pensionlens.methods.members.mortality import MortalityAssumptions
from pensionlens.methods.members.rules import Rules, rate_or_table

NEW_TIER = "new_tier"
_CURRENT = {"cola": 0.015, "first_year_growth": 0.045, "mortality": "pub-2010-general"}


def _override(rules: Rules, own: Rules) -> Rules:
    given = own.model_fields_set & set(Rules.model_fields)
    return rules.model_copy(update={key: getattr(own, key) for key in given})


class Tier(Rules):
    """Members with rules of their own. A rule that a tier leaves out is the plan's."""

    name: str = Field(min_length=1, description="As in the tier column of a table of members")
    hired_from: int | None = Field(None, ge=1900, le=2200, description="First fiscal year of hire")


class MemberAssumptions(Rules, MortalityAssumptions):
    section = "members"

    member_defaults: Literal["current", "papers"] = Field(
        "current",
        description="What a key that is left out takes. papers gives NMR's and MAQ's values, as in version "
        "0.1: a 3% cola, RP-2000 unimproved, their members and exits, 7% first-year growth, and "
        "a fit to the liability and benefits alone. current picks Pub-2010 by plan_type",
    )
    tiers: tuple[Tier, ...] = Field(
        (),
        max_length=50,
        description="Each is [[members.tiers]] with a name, any benefit rules, and perhaps hired_from. A "
        "member is in the tier that a tier column names, or else the last one open at hire. "
        "Annuitants follow the plan's own rules",
    )
    new_tier: Rules | None = Field(
        None,
        description="Rules for those hired from now on, over the newest tier's. It moves no liability, so "
        "cost it with project",
    )
    provisions: str | tuple[str, ...] | None = Field(
        None,
        description="Tables of plan, tier, hired_from, eligibility (as 60/5; Any/30) and any one-valued "
        "key. The tier with no hired_from fills the others' blanks, and your keys beat them all",
    )
    provisions_plan: str | int | tuple[str | int, ...] | None = Field(
        None, description="The name or ID there of the plan, or of each of its tiers"
    )
    mortality_set_forward: int = Field(
        0, ge=-10, le=10, description="Members die as those this many years older do; negative sets back"
    )
    actives: str | None = Field(
        None,
        description="Table of age, service, count, pay and perhaps tier. The default is MAQ's, a year older "
        "and with 30% more service, scaled to payroll",
    )
    pay: str | None = Field(None, description="Table of age, service and pay, if `actives` has no pay")
    pay_year: Literal["coming", "last"] = Field(
        "coming", description="The year that pay and payroll are for. Last year's gets a raise first"
    )
    annuitants: str | None = Field(
        None,
        description="Table of age, count and benefit; or of age and share of the benefits paid. The default "
        "is NMR's, three years older",
    )
    separated: str | None = Field(
        None,
        description="Table of age, count and deferred benefit. By default they are like the vested actives "
        "aged 30 to 59, with 60% of their pension",
    )
    entrants: str | None = Field(
        None,
        description="Table of age, count and pay of new hires; by default like the actives aged 21 to 39",
    )
    female_share: Share = Field(0.5, description="Women's share of every group")
    pay_growth: Annotated[float | str, rate_or_table(-0.1, 0.3)] | None = Field(
        None, description="Yearly raise, or a table by age or service (default: MAQ's)"
    )
    exit_rates: Annotated[float | str, rate_or_table(0, 1)] | None = Field(
        None,
        description="Yearly chance of leaving, or a table of rate by age, service or years_to_retirement. "
        "The default is MAQ's, with 10% at 55 to 59 and 18% at 60 to 64",
    )
    calibration: Literal["two_factor", "one_factor", "none"] = Field(
        "two_factor",
        description="Match the liability and benefits paid (NMR), the liability (MAQ), or nothing",
    )
    first_year_growth: Annotated[float, rate_between(-0.5, 0.5)] = Field(
        0.07,
        description="Growth of benefits paid from last year to next, for two factors. Unless it is set, a "
        "row's benefit_growth is used",
    )
    stated_concept: Literal["abo", "pbo", "ean"] | None = Field(
        None, description="What the stated liability measures, if not what the row's cost_method says"
    )
    entry_age_method: Literal["by_exit", "level"] = Field(
        "by_exit", description="Spread each exit's cost over its own career (NMR), or one rate from entry"
    )
    abo_ratio_rates: Literal["market", "stated"] = Field(
        "market", description="The rates at which --abo-ratio model values the ABO and the liability"
    )

    @property
    def as_papers(self) -> bool:
        return self.member_defaults == "papers"

    @property
    def newest_tier(self) -> str:
        return max([(0, ""), *((tier.hired_from, tier.name) for tier in self.tiers if tier.hired_from)])[1]

    def in_force(self) -> "MemberAssumptions":
        """Replace the fields' own defaults, which are the papers', by today's. These count as not given."""
        if self.as_papers:
            return self
        given = self.model_fields_set
        values: dict[str, Any] = dict(self) | {key: _CURRENT[key] for key in _CURRENT.keys() - given}
        if given & {"mortality_female", "mortality_base_year"}:
            values["mortality"] = self.mortality  # these keys describe it, or go with it
        if not given & {"improvement", "mortality", "mortality_female", "mortality_base_year"}:
            values["improvement"] = "mp-2020"
        return MemberAssumptions.model_construct(given, **values)

    def rules_by_tier(self) -> dict[str, Rules]:
        """List the plan's own rules under '', then each tier's with these filled in, then `NEW_TIER`'s."""
        rules = {"": self, **{tier.name: _override(self, tier) for tier in self.tiers}}
        if self.new_tier:
            rules[NEW_TIER] = _override(rules[self.newest_tier], self.new_tier)
        return rules

    @model_validator(mode="after")
    def _refuse_contradictions(self) -> Self:
        for key in ("name", "hired_from"):
            given = [getattr(tier, key) for tier in self.tiers if getattr(tier, key)]
            if len(set(given)) < len(given):
                raise codes.TIERS_ALIKE(field=key)
        if self.pay and not self.actives:
            raise codes.PAY_WITHOUT_ACTIVES()
        if self.provisions_plan is not None and not self.provisions:
            raise codes.PLAN_WITHOUT_PROVISIONS()
        written = {"": self, NEW_TIER: self.new_tier, **{tier.name: tier for tier in self.tiers}}
        for name, rules in self.rules_by_tier().items():
            for contradiction in rules.contradictions():
                raise codes.RULES_CONTRADICT(tier=name, why=contradiction)
            own = written[name]
            both = own and {"early_retirement_age", "retirement_age"} <= own.model_fields_set
            if both and rules.early_retirement_age > rules.retirement_age:
                raise codes.EARLY_AGE_TOO_HIGH(tier=name)
        return self


FACTS = frozenset(
    {"member_defaults", "actives", "pay", "pay_year", "annuitants", "separated", "entrants"}
    | {"female_share", "calibration", "first_year_growth", "stated_concept", "entry_age_method"}
    | {"abo_ratio_rates", "provisions", "provisions_plan"}
)
"""Keys that say who the members are and how the model is fitted. `--set` changes them in the base too."""


def plain_values(assumptions: Assumptions) -> dict[str, object]:
    """Return the keys in force as JSON values, with files by name only. A tier lists only its own rules."""
    is_tier = type(assumptions) in (Tier, Rules)
    values = assumptions.model_dump(mode="json", exclude_none=True, exclude_unset=is_tier)
    if isinstance(assumptions, MemberAssumptions):
        values["tiers"] = [plain_values(tier) for tier in assumptions.tiers]
        values |= {NEW_TIER: plain_values(assumptions.new_tier)} if assumptions.new_tier else {}
    return {key: _without_folders(value) for key, value in values.items()}


def _without_folders(value: object) -> object:
    if isinstance(value, list):
        return [_without_folders(each) for each in value]
    return Path(value).name if isinstance(value, str) and Path(value).is_absolute() else value
