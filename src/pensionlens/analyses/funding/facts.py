"""The figures that the summaries of `project`, `stress` and `backtest` quote about plans and policies."""

from collections.abc import Sequence
from typing import Any

from pensionlens.analyses.funding.assumptions import USUAL_PERIOD, Policy
from pensionlens.analyses.funding.cases import Case, Projecting
from pensionlens.core.arrays import ratio
from pensionlens.plans.groups import Groups
from pensionlens.plans.missing import summarize_never_counted

_THIN_MONTHS = 24  # with less, a fund lasts only as long as each contribution arrives


def payment_facts(policy: Policy) -> dict[str, Any]:
    """Describe how the employer pays. `percent` has the rates that are numbers, times 100."""
    keys = dict(policy) | {"drifting": policy.drifting, "drift": policy.yearly_drift}
    return keys | {"percent": {key: 100 * rate for key, rate in keys.items() if isinstance(rate, float)}}


def case_facts(case: Case) -> dict[str, Any]:
    """Describe a policy, and where its plans stand today when taken together."""
    policy, outlook, rows = case.policy, case.outlook, case.table.rows
    if not case.compares and not policy.schedule:  # nothing is known to drift from
        policy = policy.model_copy(update={"drift": None, "own_record": False})
    total = Groups.of(case.table, "total", across_years=True)
    months = 12 * ratio(outlook.assets, outlook.payments[:, 0])[0]
    terms = case.calibration.reindex(columns=["amortization_years", "amortization_method"])
    return {
        "name": case.name,
        "policy": payment_facts(policy),
        "compares": case.compares,
        "periods": terms["amortization_years"].unique(),
        "methods": terms["amortization_method"].unique(),
        "usual_period": USUAL_PERIOD,
        "layer_years": outlook.layer_years,
        "plans": len(rows),
        "several_years": rows["fiscal_year"].nunique() > 1,
        "funded_ratio": outlook.assets.sum() / outlook.liability[:, 0].sum(),
        "current_to_payroll": total.ratio(case.usual_contribution, case.flows.last_payroll).item(),
        # The rest are quoted only of a lone plan.
        **rows.iloc[0][["plan", "fiscal_year"]],
        "current_contribution": case.usual_contribution[0],
        "months_of_benefits": max(1, round(months)) if 0 < months < _THIN_MONTHS else None,
    }


def basis_facts(cases: Sequence[Case], job: Projecting) -> dict[str, Any]:
    """Describe what all the cases rest on: the rows used, their payments and the ABO ratio."""
    return {
        "horizon": cases[0].outlook.horizon,
        "counts": cases[0].table.counts,
        "missing": summarize_never_counted(cases[0].table),
        "sources": cases[0].calibration["payment_source"].value_counts().to_dict(),
        "market": job.market.description if job.market else None,
        "abo_ratio": job.options["abo_ratio"],
        "abo_in_payments": any(case.uses_abo_ratio for case in cases),
    }
