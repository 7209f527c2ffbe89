"""What a reform is measured from: the plan's own terms, which are asked for where they are unknown."""

import numpy as np
import pandas as pd

from pensionlens.analyses.members.design import MemberModel
from pensionlens.analyses.members.flows import Flows, cola_is_set
from pensionlens.core import findings
from pensionlens.core.codes import members as codes
from pensionlens.methods.members.rules import COLA_TERMS, Rules
from pensionlens.plans.table import PlanTable

_FACTOR_KEYS = {"future_benefit_factor", "benefit_factor_by_service", "benefit_factor_by_age", "max_benefit"}
# Every plan has these. That a plan has no DROP or no cap, unless it says so, is a fair reading.
_UNIVERSAL_TERMS = (
    *("benefit_factor", "final_pay_years", "vesting_years", "retirement_age", "early_retirement_age"),
    *("early_reduction", "cola_type", "survivor_share"),
)


def _changed_terms(model: MemberModel) -> set[str]:
    """Return the terms that change for anybody, whether today's members or later hires."""
    new = model.design.assumptions.new_tier
    return model.changed | (new.model_fields_set if new and "new_tier" in model.changed else set())


def cola_unknown(rows: pd.DataFrame, model: MemberModel) -> "pd.Series[bool]":
    """Mark where the what-if changes a COLA that is only fitted or assumed. The papers take 3% as known."""
    touched = bool(_changed_terms(model) & {"cola", *COLA_TERMS})
    given = cola_is_set(model.base) or model.base.assumptions.as_papers
    return rows["cola"].isna() & (touched and not given)


def require_current_terms(table: PlanTable, model: MemberModel) -> PlanTable:
    """Ask for the terms that a reform changes. Where the COLA is unknown, `--set cola` describes the plan."""
    base, changed = model.base.assumptions, _changed_terms(model)
    if changed & _FACTOR_KEYS:
        changed.add("benefit_factor")
    defaulted = changed - base.model_fields_set
    if terms := [f"{key} = {getattr(base, key)}" for key in _UNIVERSAL_TERMS if key in defaulted]:
        table = table.with_findings(findings.once(codes.MEASURED_FROM_DEFAULTS, terms=terms))
    unknown = cola_unknown(table.rows, model)
    if "cola" not in model.changed:
        return table.exclude(unknown, codes.CURRENT_TERM_UNKNOWN)
    cola = table.rows["cola"].mask(unknown, model.design.assumptions.cola)
    return table.assign(cola=cola).add_findings(unknown, codes.COLA_TAKEN_AS_CURRENT)


def check_what_if(model: MemberModel, changed: Flows, base: Flows, explained: bool) -> pd.DataFrame:
    """Warn of a change that a tier's own rule holds off, or that moves no payment with no reason given."""
    before, after = model.base.assumptions, model.design.assumptions
    keys = {key for key in Rules.model_fields if getattr(before, key) != getattr(after, key)}
    kept = {tier.name: sorted(keys & tier.model_fields_set) for tier in after.tiers}
    found = [findings.once(codes.TIER_KEEPS_RULES, tier=name, keys=own) for name, own in kept.items() if own]
    same = all(np.array_equal(changed.of(name), base.of(name)) for name in ("pvb", "annuitant", "separated"))
    if same and len(base.basis) and not explained and "new_tier" not in model.changed:
        found.append(findings.once(codes.NO_PAYMENT_CHANGED))
    return findings.combine(found)
