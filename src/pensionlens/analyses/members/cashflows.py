"""The result of `cashflows`: what members are owed under each concept, and who must pay it."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.analyses.members import burden, tables
from pensionlens.analyses.members.assumptions import plain_values
from pensionlens.analyses.members.design import MemberModel
from pensionlens.analyses.members.study import StudyAssumptions, bring_to_common_date, study_findings
from pensionlens.analyses.members.valuation import MemberValuation, value_members
from pensionlens.analyses.restating.valuation import with_curves
from pensionlens.core import findings
from pensionlens.core.arrays import Floats
from pensionlens.core.codes import members as codes
from pensionlens.core.result import Analysis, Tables
from pensionlens.methods.curves.market import Market
from pensionlens.methods.curves.rates import discount_factors
from pensionlens.methods.members.accruals import CONCEPTS
from pensionlens.plans.governments import Governments
from pensionlens.plans.missing import summarize_never_counted
from pensionlens.plans.table import PlanTable

_COST_GAP = 1.5  # the larger of two normal costs over the smaller


def value_cashflows(
    table: PlanTable,
    model: MemberModel,
    markets: Mapping[str, Market],  # by the name of the basis
    study: StudyAssumptions,
    governments: Governments | None,
    state_debt: Mapping[str, float] | None,  # dollars a household, by state
) -> Analysis:
    table = bring_to_common_date(table, study)
    for market in markets.values():
        table, _ = with_curves(table, market)
    members = value_members(table, model)
    members.table.require_rows()
    days = members.table.rows["measurement_date"].to_numpy()
    bases = {"stated": discount_factors(members.rates[:, None], members.times)}
    for name, market in markets.items():
        bases[name] = market.on_each(days).discount_factors(members.times)
    values = tables.present_values(members, bases)[..., -1]
    payers = burden.find_payers(members, governments, study)
    sponsors = burden.debt_by_sponsor(members, dict(zip(bases, values[..., 0].T, strict=True)), payers)
    found = [payers.findings, study_findings(study, governments is not None), *_check_model(members)]
    if state_debt is not None:
        sponsors, of_states = burden.add_state_debt(sponsors, state_debt)
        found.append(of_states)
    totals = burden.totals(sponsors, study.universe_members)
    result = Tables(
        liabilities=tables.liabilities(members, bases),
        payments=lambda: tables.payments(members, payers.revenue_ahead),
        calibration=members.calibration.reset_index(drop=True),
        normal_cost=lambda: tables.normal_costs(members, bases),
        burden=sponsors,
        totals=totals,
        runout=lambda: burden.runout(members, payers),
        excluded=members.table.excluded,
        findings=members.table.with_findings(*found).findings,
    )
    options = model.options | {"study": plain_values(study)}
    options |= {f"{basis}_basis": market.description for basis, market in markets.items()}
    if governments is not None:
        options |= governments.assumptions.model_dump()
    debt = totals[totals["basis"] == "market"].set_index("scope")["unfunded_abo"].to_dict()
    return Analysis(result, _facts(members, bases, values) | {"debt": debt, "markets": markets}, options)


def _check_model(members: MemberValuation) -> Iterator[pd.DataFrame]:
    """Point out keys for new hires, and check the unfitted normal cost against the plan's own."""
    for key in ("entrants", "new_tier"):
        if getattr(members.design.assumptions, key) is not None:
            yield findings.once(codes.FOR_NEW_HIRES, option=key)
    fit, rows = members.calibration, members.table.rows
    modeled, reported = fit["unfitted_normal_cost"], fit["reported_normal_cost"]
    low, high = np.minimum(modeled, reported), np.maximum(modeled, reported)
    far = (low > 0) & (high > _COST_GAP * low)
    yield findings.about(rows, codes.NORMAL_COST_DIFFERS, far, modeled=modeled, reported=reported)


def _facts(members: MemberValuation, bases: tables.Bases, values: Floats) -> dict[str, Any]:
    def by_basis_and_concept(amounts: Floats) -> dict[Hashable, Any]:
        return pd.DataFrame(amounts.sum(axis=0), list(bases), list(CONCEPTS)).to_dict("index")

    table, fit, changes = members.table, members.calibration, {}
    if members.base is not None and np.any(members.measured):
        changes = by_basis_and_concept(values - tables.present_values(members.base, bases)[..., -1])
    years, notices = table.rows["fiscal_year"].dropna(), table.findings["notice"]
    return {
        "counts": table.counts,
        "years": sorted({years.min(), years.max()}) if len(years) else [],
        "liability": table.rows["total_liability"].sum(),
        "missing": summarize_never_counted(table),
        "values": by_basis_and_concept(values),
        "changes": changes,
        "what_if": members.base is not None,
        "default_terms": [each for each in notices if each.kind == codes.MEASURED_FROM_DEFAULTS],
        "unknown_colas": [each for each in notices if each.kind == codes.COLA_TAKEN_AS_CURRENT],
        "methods": fit["method"].value_counts().to_dict(),
        "estimated": (fit["members_basis"] == "estimated").sum(),
        "fitted_colas": (fit["cola_basis"] == "fitted").sum(),
    }
