"""The payments behind each plan's liability: from the member model where it has counts, else rebuilt."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.analyses.funding.assumptions import Policy
from pensionlens.analyses.members.design import MemberModel
from pensionlens.analyses.members.valuation import MemberValuation, value_members
from pensionlens.analyses.restating.timing import disclosed_note, infer_timing
from pensionlens.analyses.restating.valuation import abo_ratios
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Mask, ratio
from pensionlens.core.codes import funding as codes
from pensionlens.core.frames import floats
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.funding.flows import YEARS, earned_part, padded
from pensionlens.methods.funding.pinning import pinned
from pensionlens.methods.restating.sensitivity import POINT, Sensitivity
from pensionlens.plans.table import PlanTable

_DURATION_GAP = 0.25
_FIRST_PAYMENT = (0.75, 1.4)  # the usual range of the first rebuilt payment over last year's benefits


@dataclass(frozen=True)
class PastService:
    """The arrays line up with `table.rows`."""

    table: PlanTable
    modeled: Mask
    accrued: Floats
    earned: Floats
    earned_as_reported: Floats  # before any change of rules
    active_scale: Floats  # of the member model's own dollars; NaN where payments are rebuilt
    calibration: dict[str, Any]  # columns for the table of that name


def past_service(table: PlanTable, model: MemberModel, policy: Policy, abo: float | None) -> PastService:
    table, members = _fit_members(table, model, policy.payments)
    rows, rate = table.rows, policy.discount_rate
    modeled = rows.index.isin(members.table.rows.index)
    accrued, earned = np.zeros((2, len(rows), YEARS))
    scale, active, inactive = np.full((3, len(rows)), np.nan)
    if modeled.any():
        revalued = members if rate is None else members.at_rate(rate)
        accrued[modeled] = padded(revalued.stated_payments())
        earned[modeled] = padded(members.payments("abo"))
        scale[modeled] = members.scales["active"]
        active[modeled] = floats(members.calibration, "active_factor")
        inactive[modeled] = floats(members.calibration, "inactive_factor")
        # Future service is to have the cola that was fitted to past service.
        table = table.assign(cola=rows["cola"].fillna(members.calibration["cola"]))
        table = table.with_findings(_duration_findings(members.base or members))
    if not modeled.all():
        others = rows[~modeled]
        timing = infer_timing(others)
        stream, loose = timing.payments(), np.ones(len(others), dtype=bool)
        if policy.own_record:
            known = (floats(others, name) for name in ("discount_rate", "benefit_payments", "benefit_growth"))
            amounts, solved = pinned(stream, *known)
            stream, loose = Payments(stream.times, amounts), ~solved
        shares = abo_ratios(others, abo)
        accrued[~modeled] = padded(stream.amounts)
        earned[~modeled] = padded(earned_part(stream, floats(others, "discount_rate"), shares))
        far_off = _first_payment_findings(others[loose], stream.amounts[loose, 0])
        table = table.with_findings(timing.findings, far_off)
    as_reported = earned.copy()
    if members.base is not None:
        as_reported[modeled] = padded(members.base.payments("abo"))
    table = table.with_findings(_rules_findings(rows, modeled, model))
    used: dict[str, Any] = {"active_factor": active, "inactive_factor": inactive}
    if policy.own_record:
        used |= {name: rows[name] for name in ("benefit_growth", "benefit_growth_basis")}
        source = rows["benefit_growth_basis"]
        borrowed = source.isin(["pooled", "default"]) & (rows["benefit_payments"] > 0)
        table = table.add_findings(borrowed, codes.BENEFIT_GROWTH_POOLED, pooled=source == "pooled")
    return PastService(table, modeled, accrued, earned, as_reported, scale, used)


def _fit_members(table: PlanTable, model: MemberModel, source: str) -> tuple[PlanTable, MemberValuation]:
    """Value the rows that can use the member model, and add its findings about them to the table."""
    if source == "members":
        members = value_members(table, model)
        return members.table, members
    rows, design = table.rows, model.base
    counted = np.full(len(rows), source == "auto")
    for name in ("actives", "annuitants"):
        counted &= rows[name].notna().to_numpy() | (design.own(name) is not None)
    members = value_members(PlanTable.of(rows[counted]), model)
    # One factor, where two were asked for, can miss next year's payments by far. Rebuilding does better.
    two_asked = design.assumptions.calibration == "two_factor"
    forced = (members.calibration["method"] == "one_factor") & two_asked
    if forced.any():
        members = value_members(PlanTable.of(members.table.rows[~forced]), model)
    unfit = rows[counted & ~rows.index.isin(members.table.rows.index)]
    found = members.table.findings
    kept = found[~found.index.isin(unfit.index)] if len(members.table.rows) else findings.combine()
    return table.with_findings(kept, findings.about(unfit, codes.PAYMENTS_REBUILT)), members


def _first_payment_findings(rows: pd.DataFrame, first: Floats) -> pd.DataFrame:
    multiple = ratio(first, floats(rows, "benefit_payments"))
    far = (multiple < _FIRST_PAYMENT[0]) | (multiple > _FIRST_PAYMENT[1])
    return findings.about(rows, codes.FIRST_PAYMENT_FAR, far, first=first, times=multiple)


def _duration_findings(members: MemberValuation) -> pd.DataFrame:
    """The member model is not fitted to the sensitivity table, so that table is a check on it."""
    rows, stream = members.table.rows, Payments(members.times, members.stated_payments())
    note = disclosed_note(rows)
    lower, base, higher = (stream.present_value(note.rate + step) for step in (-POINT, 0, POINT))
    modeled = Sensitivity(lower, base, higher, note.rate).duration
    far = note.ordered & (np.abs(modeled - note.duration) > _DURATION_GAP * note.duration)
    return findings.about(rows, codes.DURATION_DIFFERS, far, modeled=modeled, disclosed=note.duration)


def _rules_findings(rows: pd.DataFrame, modeled: Mask, model: MemberModel) -> pd.DataFrame:
    """Report where the user's [members] keys move the reported liability, and where they cannot reach it."""
    if not model.design.assumptions.model_fields_set - {"entrants", "member_defaults"}:
        return findings.combine()
    if model.what_if is None:
        return findings.about(rows, codes.RULES_UNUSED, ~modeled)
    changed = findings.about(rows, codes.RULES_CHANGED, modeled)
    return findings.combine([changed, findings.about(rows, codes.REFORM_UNUSED, ~modeled)])
