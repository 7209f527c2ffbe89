"""Assumptions that were given but can have no effect, and defaults that stand in for a plan's own rules."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from pensionlens.analyses.members.design import USUAL_YEAR, Design
from pensionlens.analyses.members.flows import cola_is_set
from pensionlens.core import findings
from pensionlens.core.codes import members as codes
from pensionlens.core.frames import floats
from pensionlens.core.notices import Notice
from pensionlens.methods.members.lives import AGES
from pensionlens.methods.members.rules import COLA_TERMS, Rules

# Each key, when it matters, and why it otherwise does not.
_NEEDS: dict[str, tuple[Callable[[Rules], object], Notice]] = {
    "refund_interest": (lambda r: r.refund_rate, codes.IS_ZERO(key="refund_rate")),
    "age_plus_service_min_age": (lambda r: r.age_plus_service, codes.IS_ABSENT(key="age_plus_service")),
    "survivor_share": (lambda r: r.married_share or not r.survivor_share, codes.IS_ZERO(key="married_share")),
    "married_share": (lambda r: r.survivor_share or not r.married_share, codes.IS_ZERO(key="survivor_share")),
    "graded_service": (lambda r: r.benefit_factor_by_service, codes.NO_GRADED_FACTOR()),
    "drop_share": (lambda r: r.drop_years, codes.IS_ZERO(key="drop_years")),
    "drop_interest": (lambda r: r.drop_years, codes.IS_ZERO(key="drop_years")),
    "early_reduction": (lambda r: r.early_retirement_age < r.retirement_age, codes.NO_EARLY_RETIREMENT()),
}


def check_assumptions(rows: pd.DataFrame, design: Design, fit: pd.DataFrame) -> Iterator[pd.DataFrame]:
    if len(rows):
        for key, why in _unused_keys(rows, design):
            yield findings.once(codes.ASSUMPTION_UNUSED, option=key, why=why)
        latest = int(np.nan_to_num(floats(rows, "fiscal_year")).max())
        peopled = {*design.by_tier(design.actives, latest), *design.annuitants.tier, *design.separated.tier}
        for tier in design.assumptions.tiers:
            if tier.name not in peopled:
                yield findings.once(codes.TIER_EMPTY, tier=tier.name)
    if design.assumptions.provisions and (count := rows["plan_uid"].nunique()) > 1:
        yield findings.once(codes.PROVISIONS_SHARED, count=count)
    cola = design.assumptions.cola
    if cola_is_set(design):
        yield findings.about(rows, codes.COLA_REPLACED, rows["cola"].fillna(cola) != cola, assumed=cola)
    else:
        if (fit["cola_basis"] == "assumed").any():
            yield findings.once(codes.COLA_ASSUMED, percent=100 * cola)
        if (fit["cola_basis"] == "fitted").any():
            yield findings.once(codes.COLA_FITTED)
    undated = rows["fiscal_year"].isna() & (design.years(rows) > 0)
    yield findings.about(rows, codes.YEAR_ASSUMED, undated, year=USUAL_YEAR)
    last_age, annuitants = int((design.mortality.rates(AGES) >= 1).argmax(axis=1).max()), design.annuitants
    if share := annuitants[annuitants.age > last_age].total / (annuitants.total or 1):
        yield findings.once(codes.OLDER_THAN_TABLE, age=last_age, share=share)


def _unused_keys(rows: pd.DataFrame, design: Design) -> Iterator[tuple[str, Notice]]:
    assumptions = design.assumptions
    given = assumptions.model_fields_set.union(*(tier.model_fields_set for tier in assumptions.tiers))
    every = assumptions.rules_by_tier().values()
    for key, (matters, why) in _NEEDS.items():
        if key in given and not any(map(matters, every)):
            yield key, why
    has_cola = assumptions.cola if cola_is_set(design) else rows["cola"].fillna(assumptions.cola).any()
    tiers = filter(None, (*assumptions.tiers, assumptions.new_tier))
    if not has_cola and not any(tier.cola for tier in tiers if "cola" in tier.model_fields_set):
        yield from ((key, codes.NO_COLA()) for key in sorted(COLA_TERMS & given))
    if "first_year_growth" in given and assumptions.calibration != "two_factor":
        yield "first_year_growth", codes.NOT_TWO_FACTOR()
    if "mortality_base_year" in given and design.mortality.improvement is None:
        yield "mortality_base_year", codes.NO_IMPROVEMENT_SCALE()
