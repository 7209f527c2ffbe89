"""The member model's assumptions, with what they leave out taken from a table of provisions."""

from typing import Any, TypeVar

from pydantic import ValidationError

from pensionlens.analyses.members.assumptions import MemberAssumptions, Tier
from pensionlens.api.inputs.run import Run
from pensionlens.core import findings
from pensionlens.core.codes import actuarial as codes
from pensionlens.methods.members.rules import Rules
from pensionlens.sources.actuarial import provisions
from pensionlens.sources.actuarial.provisions import Provision

_KEYS = tuple(key for key, field in Rules.model_fields.items() if field.default != ())
# A tier that has its own factor or retirement age does not inherit the rest of the first tier's formula.
_BY_POINTS = ("age_plus_service", "age_plus_service_min_age")
_GO_WITH = {
    "benefit_factor": ("benefit_factor_by_service", "max_benefit", "max_service"),
    "retirement_age": ("retirement_service", "retirement_age_with_service", *_BY_POINTS),
}
_CORE = ("benefit_factor", "cola", "retirement_age", "final_pay_years", "vesting_years")
Model = TypeVar("Model", bound=Rules)


def read_tiers(run: Run, assumptions: MemberAssumptions) -> list[Provision]:
    """Read the tiers that have terms. One at most has no year of hire, and no two have the same."""
    if not assumptions.provisions:
        return []
    typed = assumptions.provisions, assumptions.provisions_plan
    paths, wanted = (each if isinstance(each, tuple) else (each,) for each in typed)
    tables = [run.table(str(path), provisions.fields(_KEYS)) for path in paths]
    found = provisions.read_provisions(tables, _KEYS, [str(name) for name in wanted if name is not None])
    if not (tiers := [tier for tier in found if tier.terms]):
        raise codes.NO_FINAL_PAY_TIER(file=tables[0].name, tiers=[tier.name for tier in found])
    years = [tier.hired_from for tier in tiers]
    if rivals := [tier.name for tier in tiers if years.count(tier.hired_from) > 1]:
        raise codes.TIERS_UNDATED(tiers=rivals)
    for table in tables:
        run.note(table.findings)
    for tier in found:
        terms = ", ".join(f"{key} = {value}" for key, value in tier.terms.items())
        kind = codes.PROVISIONS_READ if terms else codes.TIER_WITHOUT_TERMS
        run.note(findings.once(kind, tier=tier.name, place=tier.place, since=tier.hired_from, terms=terms))
    for first in (tier for tier in tiers if not tier.hired_from):
        others = {key for tier in tiers for key in tier.terms}
        if blank := [k for k in _CORE if k in others - first.terms.keys() - assumptions.model_fields_set]:
            run.note(findings.once(codes.PROVISIONS_PARTIAL, tier=first.name, place=first.place, keys=blank))
    if None not in years or (len(tiers) == 1 and "class_id" in tables[0]):
        run.note(findings.once(codes.EARLIER_HIRES_OMITTED, dated=None not in years))
    return tiers


def apply_provisions(assumptions: MemberAssumptions, tiers: list[Provision]) -> MemberAssumptions:
    """Fill in the assumptions from the tiers. A key that the user gave holds for every tier."""
    if not tiers:
        return assumptions
    given: dict[str, Any] = {key: getattr(assumptions, key) for key in assumptions.model_fields_set}
    first = min(tiers, key=lambda tier: tier.hired_from or 0)
    own = {} if first.hired_from else first.terms
    later = []
    for tier in (tier for tier in tiers if tier.hired_from):
        ended = [key for lead, keys in _GO_WITH.items() if lead in tier.terms for key in keys if key in own]
        terms = {key: Rules.model_fields[key].default for key in ended} | tier.terms
        terms = {key: value for key, value in terms.items() if key not in given}
        later.append(_validate(Tier, terms | {"name": tier.name, "hired_from": tier.hired_from}, tier))
    return _validate(MemberAssumptions, own | given | {"tiers": [*later, *assumptions.tiers]}, first)


def _validate(model: type[Model], values: dict[str, Any], source: Provision) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problem = error.errors()[0]
    cause = str(problem.get("ctx", {}).get("error", problem["msg"])).rstrip(".")
    raise codes.PROVISION_INVALID(place=source.place, column=next(iter(problem["loc"]), ""), cause=cause)
