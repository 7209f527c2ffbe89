"""A plan table under each of the policies asked for, ready for any returns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.analyses.funding import paying
from pensionlens.analyses.funding import policy as policies
from pensionlens.analyses.funding.assumptions import BASE_POLICY, FundingAssumptions, Policy
from pensionlens.analyses.funding.extrapolation import extrapolate_flows
from pensionlens.analyses.funding.future_service import project_future_service
from pensionlens.analyses.funding.past_service import past_service
from pensionlens.analyses.funding.schedule import Schedule
from pensionlens.analyses.funding.screening import screen_plans
from pensionlens.analyses.funding.typical import with_typical_costs
from pensionlens.analyses.members.abo_ratio import AboRatios
from pensionlens.analyses.members.design import MemberModel
from pensionlens.analyses.members.reforms import require_current_terms
from pensionlens.analyses.restating.assumptions import DEFAULT_ABO_RATIO
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Mask
from pensionlens.core.codes import funding as codes
from pensionlens.core.codes import members as member_codes
from pensionlens.core.errors import InputError
from pensionlens.core.result import Layout
from pensionlens.methods.curves.market import Market
from pensionlens.methods.funding.flows import Flows
from pensionlens.methods.funding.outlook import Outlook
from pensionlens.methods.funding.paying import DRIFT
from pensionlens.plans.groups import NAMES, Groups
from pensionlens.plans.table import EXCLUDED_LAYOUT, PlanTable

SHARED_TABLES = {
    "calibration": Layout(
        "What each plan was projected with", late_columns="benefit_growth(_basis)?|amortization_method"
    ),
    "excluded": EXCLUDED_LAYOUT,
}
LATE_COLUMNS = r".*_(at_current_rate|if_paid_in_full)|exhausted_liability_share|assets_p\d\d"
LATE_SUMMARY_COLUMNS = rf"{LATE_COLUMNS}|(current|peak)_\w+"
_NAMING = ["plan", "fiscal_year", "state", *findings.IDS]
_FACTS = ("hiring", "payroll_growth", "member_rate")  # true of a plan even on a basis that ignores them


@dataclass(frozen=True)
class Case:
    """A case is the plans under one policy. Its arrays and `calibration` line up with `table.rows`."""

    name: str
    policy: Policy
    table: PlanTable
    flows: Flows
    outlook: Outlook
    calibration: pd.DataFrame
    usual_contribution: Floats  # last year's, less any one-off; NaN where unknown
    alternatives: Mapping[str, Outlook]  # other ways to pay, by the ending of their columns

    @property
    def compares(self) -> bool:
        """The other ways to pay differ from the policy's only if some contribution is known."""
        return bool(self.alternatives) and not np.isnan(self.usual_contribution).all()

    @property
    def uses_abo_ratio(self) -> bool:
        return self.policy.basis == "termination" and "rebuilt" in self.flows.source

    def blanks(self, way: str, groups: Groups) -> Floats:
        """Give 0 for each group, or NaN where it cannot pay at a current rate because none is known."""
        return np.where(way == paying.AT_CURRENT_RATE, 0 * groups.known_total(self.usual_contribution), 0.0)


@dataclass(frozen=True)
class Projector:
    """These assumptions turn a plan table into cases. `basis` is None where the user chose none."""

    assumptions: FundingAssumptions
    model: MemberModel
    basis: str | None = None
    abo_ratio: float | None = None
    modeled_abo: bool = False  # each row that gives no ratio takes the member model's
    market: Market | None = field(default=None, kw_only=True)  # at whose rates
    schedules: Mapping[str, Schedule] = field(default_factory=dict)  # by the policies' `schedule`

    def cases(self, table: PlanTable, span: int) -> list[Case]:
        """Build a case for each policy. With no normal cost and no policy, the basis is termination."""
        table = screen_plans(table).require_rows()
        table = with_typical_costs(table) if self.assumptions.typical_costs else table
        if self.modeled_abo:
            table = AboRatios(table, MemberModel(self.model.base)).filled_in(self.market)
        basis = self.basis or self.assumptions.basis
        if basis is None and self._termination_only(table):
            basis, table = "termination", table.with_findings(findings.once(codes.BASIS_ASSUMED))
        named = self.assumptions.by_name(basis or "policy")
        table = table.with_findings(*_key_findings(list(named.values())))
        return [self._case(name, policy, table, span) for name, policy in named.items()]

    def flows(self, table: PlanTable) -> tuple[PlanTable, Flows]:
        """Keep the plans that have a normal cost, and project their flows under the base policy."""
        policy = self.assumptions.by_name(None)[BASE_POLICY]
        if policy.payments == "extrapolated":
            raise codes.EXTRAPOLATION_HAS_NO_MEMBERS()
        table, flows, _ = self._flows(screen_plans(table).require_rows(), policy)
        return table, flows

    @property
    def options(self) -> dict[str, object]:
        """List the assumptions in force, for provenance."""
        funding = self.assumptions.model_dump(exclude={"policies", "basis"})
        others = {name: other.given for name, other in self.assumptions.policies.items()}
        ratio = "model" if self.modeled_abo else self.abo_ratio or DEFAULT_ABO_RATIO
        return {"funding": funding | {"policies": others}, "abo_ratio": ratio, **self.model.options}

    def all_findings(self, cases: Sequence[Case], found: Iterable[pd.DataFrame]) -> pd.DataFrame:
        """Combine the cases' findings and `found`, giving each once though several policies met it."""
        parts = [*(case.table.findings for case in cases), *found]
        given = self.modeled_abo or self.abo_ratio not in (None, DEFAULT_ABO_RATIO)
        if given and not self.market and not any(case.uses_abo_ratio for case in cases):
            parts.append(findings.once(codes.ABO_RATIO_UNUSED))
        return findings.combine(parts).drop_duplicates()

    def _termination_only(self, table: PlanTable) -> bool:
        policy = self.assumptions.by_name("termination")[BASE_POLICY]
        if policy.unused_keys() or policy.extrapolation_conflicts() or self.assumptions.policies:
            return False
        if table.rows[["service_cost", "normal_cost"]].notna().any(axis=None):
            return False
        return not past_service(table, self.model, policy, self.abo_ratio).modeled.any()

    def _case(self, name: str, policy: Policy, table: PlanTable, span: int) -> Case:
        try:
            table, flows, calibration = self._flows(table, policy)
            table.require_rows()
        except InputError as error:
            if not self.assumptions.policies:
                raise
            where = {"option": error.option, "column": error.column}
            raise codes.POLICY_REFUSED(policy=name, cause=error.notice, **where) from None
        rows = table.rows
        outlook = policies.build_outlook(rows, flows, policy, span)
        usual = paying.usual_contribution(rows, outlook.first_required)
        outlook = paying.apply_policy(rows, outlook, policy, self.schedules.get(policy.schedule or ""), usual)
        calibration = calibration.assign(**policies.terms_in_force(rows, policy))
        table = table.with_findings(*paying.contribution_findings(rows, policy, usual))
        others = paying.alternatives(rows, outlook, policy, usual)
        return Case(name, policy, table, flows, outlook, calibration, usual, others)

    def _flows(self, table: PlanTable, policy: Policy) -> tuple[PlanTable, Flows, pd.DataFrame]:
        for other in policy.extrapolation_conflicts():
            raise codes.EXTRAPOLATION_CONFLICT(other=other)
        if policy.payments == "extrapolated":
            table, flows = extrapolate_flows(table, policy)
            used: dict[str, Any] = {"normal_cost_source": "balancing_item"}
            used["payroll_growth"] = flows.payroll_growth
        else:
            undated = table.rows["fiscal_year"].isna() & self.model.design.needs_year
            table = require_current_terms(table.exclude(undated, member_codes.NO_YEAR), self.model)
            past = past_service(table.require_rows(), self.model, policy, self.abo_ratio)
            table, flows, used = project_future_service(past, self.model, policy)
            used = past.calibration | used
        rows = table.rows
        calibration = rows[_NAMING].assign(payment_source=flows.source, discount_rate=flows.rate, **used)
        table = table.exclude_errors(*policies.missing_input_errors(rows, flows, policy))
        kept: Mask = rows.index.isin(table.rows.index)
        return table, flows[kept], calibration[kept].reset_index(drop=True)


def stack_by_policy(cases: Sequence[Case], frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Join a frame for each case, with the policy's name after the column that names the row."""
    parts = [frame.assign(policy=case.name) for case, frame in zip(cases, frames, strict=True)]
    table = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    first, *others = table.columns.drop("policy")
    return table[[first, "policy", *others]]


def _key_findings(named: Sequence[Policy]) -> Iterator[pd.DataFrame]:
    """Report the keys that have no effect in any policy that sets them, and those that end the drift."""
    for key, why in {key: why for policy in named for key, why in policy.unused_keys().items()}.items():
        if all(key in policy.unused_keys() for policy in named if key in policy.given):
            yield findings.once(codes.FACT_UNUSED if key in _FACTS else codes.KEY_UNUSED, option=key, why=why)
    for keys in filter(None, (policy.keys_ending_drift for policy in named)):
        yield findings.once(codes.PAID_IN_FULL_AT_ONCE, keys=keys, drift=DRIFT)


def label_columns(cases: Sequence[Case], by: str = "plan") -> list[str]:
    """Name the columns that tell a table's rows apart."""
    return [*NAMES[by], "policy"] if len(cases) > 1 else [*NAMES[by]]


def shared_layouts(cases: Sequence[Case], calibration: pd.DataFrame) -> dict[str, Layout]:
    """Choose this run's columns for the tables that `project` and `stress` both have."""
    headlines = {
        "calibration": [*label_columns(cases), *calibration.columns.drop([*_NAMING, "policy"])],
        "excluded": [*label_columns(cases, "total"), *EXCLUDED_LAYOUT.headline],
    }
    return {name: replace(SHARED_TABLES[name], headline=shown) for name, shown in headlines.items()}
