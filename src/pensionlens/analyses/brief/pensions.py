"""Applies a scenario to the baseline's pension plans, making each change wherever it can apply."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.analyses.brief.scenarios import Scenario
from pensionlens.analyses.funding import paying
from pensionlens.analyses.funding import policy as policies
from pensionlens.analyses.funding.assumptions import USUAL_PERIOD
from pensionlens.analyses.funding.cases import Case, Projector
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.core.arrays import Floats, Ints, Mask, first_known, over
from pensionlens.core.codes import brief as codes
from pensionlens.core.errors import InputError
from pensionlens.core.frames import floats
from pensionlens.core.notices import Notice
from pensionlens.methods.funding.forward import rules_effect
from pensionlens.methods.funding.outlook import Outlook
from pensionlens.methods.funding.paying import DRIFT
from pensionlens.plans.shares import is_share
from pensionlens.plans.table import PlanTable

_HOW_MUCH = {"share_paid", "contribution_rate", "ramp_years", "drift", "schedule", "own_record", "basis"}
_HOW_FAST = {"amortization", "amortization_years", "amortization_method"}


@dataclass(frozen=True)
class ScenarioEffect:
    """What a scenario does to the pension plans. `outlook` and `earned` line up with the baseline's rows."""

    outlook: Outlook
    earned: Floats  # the benefits already earned, at market rates, over the baseline's
    extra: float = 0.0
    proceeds: float = 0.0
    applied: bool = False
    exempt: dict[str, list[str]] = field(default_factory=dict)  # why it cannot apply, and to which plans

    def exempting(self, rows: pd.DataFrame, why: object) -> "ScenarioEffect":
        return replace(self, exempt={**self.exempt, str(why): list(rows["plan"])}) if len(rows) else self


def apply_scenario(
    scenario: Scenario, base: Case, table: PlanTable, projecting: Projector, valuation: Valuation
) -> ScenarioEffect:
    """Project each plan under the scenario. `projecting` made the baseline `base` from `table`."""
    rows, what_if = base.table.rows, scenario.what_if
    shares, effect, cases = is_share(rows), ScenarioEffect(base.outlook, np.ones(len(rows))), [base]
    if scenario.members or scenario.funding or what_if.pay_off_years or what_if.skip_years:
        effect = effect.exempting(rows[shares], codes.SET_BY_THE_SYSTEM())
    for chosen, changed in _group_by_assumptions(scenario, base, projecting, shares):
        plans = table.keep_labels(rows.index[chosen]).rows
        for lacking, why in _find_unreformable(scenario, base):
            labels = rows.index[chosen & lacking & ~shares]
            effect, plans = effect.exempting(rows.loc[labels], why), plans.drop(labels)
        effect, case = _project_again(effect, base, plans, changed, valuation)
        cases += [case] if case else []
    debts = floats(rows, "total_liability") - floats(rows, "assets")
    outlook, weights = effect.outlook, _deposit_weights(debts, floats(rows, "total_liability"), shares)
    if proceeds := what_if.bond.of(debts[weights > 0].sum()) if what_if.bond else 0.0:
        for case in cases:
            at = rows.index.get_indexer(case.table.rows.index)
            outlook = _replace_plans(outlook, _deposit(case, scenario.projecting, proceeds * weights[at]), at)
    years = np.arange(outlook.horizon)
    paid = shares[:, None] | (years >= what_if.skip_years)
    extra = what_if.extra.of(outlook.first_paid.sum()) if what_if.extra else 0.0
    added = extra * weights[:, None] * (years == 0)
    fixed, least = outlook.fixed * paid + added, outlook.least_paid * paid + added
    outlook = replace(outlook, share=outlook.share * paid, fixed=fixed, least_paid=least)
    applied = effect.applied or bool(proceeds or extra) or not paid.all()
    return replace(effect, outlook=outlook, extra=extra, proceeds=proceeds, applied=applied)


def _deposit_weights(debts: Floats, liabilities: Floats, shares: Mask) -> Floats:
    """A deposit goes to the government's own plans, if it has any, in proportion to their reported debts."""
    own = shares if shares.all() else ~shares
    sizes = np.where(own, np.maximum(debts, 0.0) if (debts[own] > 0).any() else liabilities, 0.0)
    return np.asarray(sizes / sizes.sum())


def _group_by_assumptions(
    scenario: Scenario, base: Case, projecting: Projector, shares: Mask
) -> Iterator[tuple[Mask, Projector]]:
    """Yield each set of plans that needs assumptions of its own. Only a change of rate reaches a share."""
    what_if, rows, policy = scenario.what_if, base.table.rows, base.policy
    changes_rules = scenario.members or scenario.funding or what_if.pay_off_years
    rates = first_known(policy.discount_rate or np.nan, floats(rows, "discount_rate"))
    own = first_known(policy.amortization_years or np.nan, floats(rows, "amortization_years"))
    periods = np.minimum(np.where(own >= 1, own, USUAL_PERIOD), what_if.pay_off_years or 0).round()
    kinds = np.column_stack([shares, rates * bool(what_if.discount_rate_change), periods * ~shares])
    for kind in np.unique(kinds, axis=0):
        share, rate, period = kind
        if not (what_if.discount_rate_change or (changes_rules and not share)):
            continue
        keys: dict[str, Any] = {}
        if rate:
            keys["discount_rate"] = max(rate + what_if.discount_rate_change, 0.0)
        if period:
            keys |= {"amortization_years": int(period), "share_paid": 1.0, "contribution_rate": None}
            keys |= {"drift": None, "ramp_years": None}
        elif policy.drifting and (share or not scenario.funding.keys() & (_HOW_MUCH | _HOW_FAST)):
            keys["drift"] = DRIFT if policy.drift is None else policy.drift  # as the baseline pays
        start = projecting if share else scenario.projecting
        changed = replace(start, assumptions=start.assumptions.model_copy(update=keys))
        yield np.asarray((kinds == kind).all(axis=1)), changed


def _find_unreformable(scenario: Scenario, base: Case) -> Iterator[tuple[Mask, Notice]]:
    """Yield the plans that lack what the scenario's change of benefits needs, with the reason."""
    sparing_earned_benefits = {"new_tier", "future_benefit_factor"}
    if reforms := scenario.members.keys() - sparing_earned_benefits:
        yield (no_members := np.asarray(base.flows.source != "members")), codes.NEEDS_MEMBERS()
        assumed = scenario.projecting.model.base.assumptions.model_fields_set
        if any(key.startswith("cola") for key in reforms) and "cola" not in assumed:
            yield base.table.rows["cola"].isna().to_numpy() & ~no_members, codes.NEEDS_COLA()


def _project_again(
    effect: ScenarioEffect, base: Case, rows: pd.DataFrame, projecting: Projector, valuation: Valuation
) -> tuple[ScenarioEffect, Case | None]:
    """Add a new projection of these plans to `effect`, or the reason why they have none."""
    if rows.empty:
        return effect, None
    try:
        case = projecting.cases(PlanTable.of(rows), base.outlook.horizon)[0]
    except InputError as error:
        values, lone = error.notice.values, error.code == "nothing_usable" and len(rows) == 1
        return effect.exempting(rows, values["example"] if lone else error), None
    for reason, lost in case.table.left_out.groupby("reason"):
        effect = effect.exempting(lost, reason)
    labels, earned = case.table.rows.index, effect.earned.copy()
    at = base.table.rows.index.get_indexer(labels)
    curves = valuation.curves[valuation.valued.index.get_indexer(labels)]
    before = rules_effect(base.flows[base.table.rows.index.isin(labels)], curves)
    earned[at] = np.nan_to_num(rules_effect(case.flows, curves) / before, nan=1.0)
    outlook = _replace_plans(effect.outlook, case.outlook, at)
    return replace(effect, outlook=outlook, earned=earned, applied=True), case


def _deposit(case: Case, projecting: Projector, amounts: Floats) -> Outlook:
    """Add to the assets and amortize afresh. The usual contribution falls in step with the required one."""
    rows, policy = case.table.rows, case.policy
    rows = rows.assign(**{name: rows[name] + amounts for name in ("assets", "actuarial_assets")})
    outlook = policies.build_outlook(rows, case.flows, policy, case.outlook.horizon)
    before = case.outlook.first_required
    usual = case.usual_contribution * (1 - over(before - outlook.first_required, before))
    return paying.apply_policy(rows, outlook, policy, projecting.schedules.get(policy.schedule or ""), usual)


def _replace_plans(whole: Outlook, part: Outlook, at: Ints) -> Outlook:
    """Replace the plans at these positions of `whole`. The terms that all plans share are the part's."""
    arrays: dict[str, Any] = {}
    for name in (each.name for each in fields(whole) if isinstance(getattr(whole, each.name), np.ndarray)):
        arrays[name] = np.array(getattr(whole, name))
        arrays[name][at] = getattr(part, name)
    return replace(part, **arrays)
