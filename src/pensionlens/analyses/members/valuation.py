"""Every plan of a table through the member model: sized, calibrated, and changed by any what-if."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pensionlens.analyses.members import calibration, reforms, unused
from pensionlens.analyses.members.assumptions import FACTS
from pensionlens.analyses.members.design import Design, MemberModel
from pensionlens.analyses.members.flows import TIMES, Flows, cola_is_set, colas, member_flows
from pensionlens.analyses.members.sizing import gives_benefit_shares, size_plans
from pensionlens.analyses.members.targets import collect_targets
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Mask, Texts, first_known, over, ratio
from pensionlens.core.codes import members as codes
from pensionlens.core.frames import floats
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.members.accruals import ACCRUING, CONCEPTS
from pensionlens.methods.members.calibration import Fitting, with_drift
from pensionlens.plans.table import COUNTS, PlanTable, reported_normal_costs

PLAN_COLUMNS = ["plan", "fiscal_year", "state", *findings.IDS]
GROUPS = ("active", "annuitant", "separated", "all")


@dataclass(frozen=True, eq=False)
class MemberValuation:
    """Arrays have a row for each of `table.rows`, and a column for each year."""

    table: PlanTable
    design: Design
    rates: Floats
    concept: Texts  # what each stated liability measures
    calibration: pd.DataFrame
    flows: Flows
    scales: dict[str, Floats]  # of the design's flows: for each group, future service, payroll and headcount
    cola: Floats
    drift: Floats  # of the annuitants' payments
    base: "MemberValuation | None" = None  # without the what-if
    measured: Mask | bool = True  # False where the what-if only says what the plan's term is
    offset: Floats | float = 0.0  # added to the actives' ean and pvb

    times = TIMES

    def payments(self, concept: str, group: str = "all") -> Floats:
        """Return the expected benefits, at the end of each year."""
        if group == "all":
            return np.asarray(sum(self.payments(concept, part) for part in GROUPS[:-1]))
        if group == "annuitant":
            return with_drift(Payments(TIMES, self._scaled(group, group)), self.drift).amounts
        if group == "separated":
            return self._scaled(group, group)
        # What a concept counts beyond the stated one is paid for by normal costs, and takes their scale.
        later = np.isin(self.concept, CONCEPTS[: CONCEPTS.index(concept)])
        beyond = self.flows.of(concept) - self.by_stated_concept(self.flows.of)
        extra = later * (self.scales["future"] - self.scales["active"])
        amounts = self._scaled(concept, "active") + extra[:, None] * beyond
        return amounts + self.offset if concept in ("ean", "pvb") else amounts

    def stated_payments(self, group: str = "all") -> Floats:
        """Return the payments under each plan's own concept."""
        return self.by_stated_concept(lambda concept: self.payments(concept, group))

    def by_stated_concept(self, amounts: Callable[[str], Floats]) -> Floats:
        chosen = [(self.concept == concept)[:, None] for concept in ACCRUING]
        return np.select(chosen, [amounts(concept) for concept in ACCRUING])

    def normal_cost(self, concept: str) -> Floats:
        """Return the employer's and members' cost together, for today's members, at each year's start."""
        return self._scaled(f"{concept}_cost", "future")

    def earned_next_year(self, concept: str) -> Floats:
        """Return the payments that the first year's normal cost is the value of."""
        return self._scaled(f"{concept}_earned", "future")

    @property
    def payroll(self) -> Floats:
        """Return the pay of today's members who are at work at the start of each year."""
        return self._scaled("payroll", "payroll")

    @property
    def actives(self) -> Floats:
        return self._scaled("headcount", "headcount")

    def at_rate(self, rates: Floats | float) -> "MemberValuation":
        """Recompute costs and entry age shares at other discount rates, with the same calibration."""
        each = np.zeros(len(self.rates)) + rates
        flows = member_flows(self.design, self.table.rows.assign(cola=self.cola), each)
        return replace(self, rates=each, flows=flows, base=None)

    def _scaled(self, stream: str, scale: str) -> Floats:
        return self.flows.of(stream) * self.scales[scale][:, None]


def value_members(table: PlanTable, model: MemberModel) -> MemberValuation:
    """Size and calibrate each plan. A what-if keeps the base's factors, which refitted would undo it."""
    table = table.pensions(codes.NOT_A_PENSION)
    if model.base.needs_year or model.design.needs_year:
        table = table.exclude(table.rows["fiscal_year"].isna(), codes.NO_YEAR)
    if gives_benefit_shares(model.base):
        table = table.exclude(table.rows["benefit_payments"].isna(), codes.NO_BENEFITS)
    unknown = reforms.cola_unknown(table.rows, model)
    table = reforms.require_current_terms(table, model)
    base = _fit_design(table, model.base)
    owed = base.calibration["uncalibrated_liability"] > 0
    if not owed.all():
        base = _fit_design(table.exclude(~owed, codes.CANNOT_CALIBRATE), model.base)
    rows = base.table.rows
    noted = base.table.with_findings(*unused.check_assumptions(rows, model.design, base.calibration))
    if model.what_if is None:
        return replace(base, table=noted)
    flows = member_flows(model.what_if, rows.assign(cola=base.cola), base.rates)
    noted = noted.with_findings(reforms.check_what_if(model, flows, base.flows, bool(unknown.any())))
    measured = ~(unknown[rows.index].to_numpy() & (model.changed - FACTS == {"cola"}))
    changed = replace(base, table=noted, design=model.what_if, flows=flows, base=base)
    return replace(changed, measured=measured, offset=_past_service_offset(base, flows))


def _past_service_offset(base: MemberValuation, changed: Flows) -> Floats:
    """Keep past service at the actives' factor when a reform changes what future service earns.

    The future-service factor applies to pvb - ean, but a reform of accruals acts on pvb - pbo. Entry age
    moves the difference between the two, which would otherwise change factors as it moved.
    """
    before = {concept: base.flows.of("pvb") - base.flows.of(concept) for concept in ("pbo", "ean")}
    moved = {concept: changed.of("pvb") - changed.of(concept) - before[concept] for concept in before}
    share = np.clip(over(before["ean"], before["pbo"]), 0, 2)
    gap = (base.scales["future"] - base.scales["active"]) * (base.concept == "ean")
    return np.asarray(gap[:, None] * (share * moved["pbo"] - moved["ean"]))


def _fit_design(table: PlanTable, design: Design) -> MemberValuation:
    rows, assumptions = table.rows, design.assumptions
    rates, liability = floats(rows, "discount_rate"), floats(rows, "total_liability")
    sizes, targets = size_plans(rows, design), collect_targets(rows, assumptions)
    concept, assumed = calibration.stated_concepts(rows, assumptions)

    def unfitted(cola: Floats, rates: Floats) -> MemberValuation:
        flows = member_flows(design, rows.assign(cola=cola), rates)
        scales = sizes.scales | {"future": sizes.scales["active"]}
        return MemberValuation(table, design, rates, concept, pd.DataFrame(), flows, scales, cola, 0 * rates)

    def fitting(raw: MemberValuation) -> Fitting:
        active, annuitant, separated = (Payments(TIMES, raw.stated_payments(group)) for group in GROUPS[:-1])
        first, deferred = targets.first_payment, targets.separated_liability
        return Fitting(active, annuitant, separated, rates, liability, first, deferred)

    cola, given = colas(design, rows), rows["cola"].notna().to_numpy() | cola_is_set(design)
    fitted = np.full(len(rows), np.nan)
    if len(rows) and (calibration.knows_actives(assumptions) or not np.isnan(targets.annuitant_share).all()):
        # Only the entry age shares depend on the rate, and little, so plans can share this first pass.
        pilot = fitting(unfitted(np.full(len(rows), assumptions.cola), np.round(rates, 2)))
        targets = calibration.weigh_against_actives(pilot, targets, assumptions)
        fitted = np.where(given, np.nan, calibration.fitted_colas(pilot, targets, assumptions.cola))
    raw = unfitted(first_known(fitted, cola), rates)
    # The plan's own annuitants say more about their share than an estimate does.
    to_meet = targets.share_disclosed | (design.own("annuitants") is None)
    share = np.where(to_meet, targets.annuitant_share, np.nan)
    fit = calibration.calibrate(fitting(raw), share, assumptions.calibration).set_axis(rows.index)
    active_factor = floats(fit, "active_factor")
    first_costs = raw.by_stated_concept(raw.normal_cost)[:, 0]
    future = first_known(ratio(targets.normal_cost, first_costs), active_factor)
    scales = {
        "active": active_factor * sizes.scales["active"],
        "future": future * sizes.scales["active"],
        "annuitant": floats(fit, "inactive_factor") * sizes.scales["annuitant"],
        "separated": floats(fit, "separated_factor") * sizes.scales["separated"],
        # Where pay is known, the factor is a richer or leaner benefit. Elsewhere it is the best guess at pay.
        "payroll": np.where(sizes.pay_known, 1.0, active_factor) * sizes.scales["active"],
        "headcount": sizes.counts["actives"] / design.actives.headcount,
    }
    share_bases = [targets.share_disclosed, np.isnan(targets.annuitant_share)]
    shown = rows[PLAN_COLUMNS].assign(
        concept=concept,
        discount_rate=rates,
        **{str(name): fit[name] for name in fit},
        members_basis=np.where(sizes.estimated, "estimated", "disclosed").astype(object),
        **{name: sizes.counts[name] for name in COUNTS},
        payroll=scales["payroll"] * raw.flows.of("payroll")[:, 0],
        normal_cost=future * first_costs,
        reported_normal_cost=reported_normal_costs(rows),
        unfitted_normal_cost=active_factor * first_costs,
        future_service_factor=future,
        cola=raw.cola,
        cola_basis=np.select([given, np.isnan(fitted)], ["given", "assumed"], "fitted").astype(object),
        target_annuitant_share=targets.annuitant_share,
        annuitant_share_basis=np.select(share_bases, ["disclosed", "model"], "estimated").astype(object),
    )
    found = (sizes.findings, targets.findings, assumed, calibration.fit_findings(rows, shown, assumptions))
    drift = floats(fit, "annuitant_drift")
    return replace(raw, table=table.with_findings(*found), calibration=shown, scales=scales, drift=drift)
