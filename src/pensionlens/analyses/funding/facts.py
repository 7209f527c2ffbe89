"""The figures that the summaries of `project`, `stress` and `backtest` quote about plans and policies."""

from collections.abc import Iterable, Sequence
from typing import Any

from pensionlens.analyses.funding.assumptions import USUAL_PERIOD, Policy
from pensionlens.analyses.funding.cases import Case, Projector
from pensionlens.core.arrays import ratio
from pensionlens.plans.groups import Groups
from pensionlens.plans.missing import summarize_never_counted

Facts = dict[str, Any]
_THIN_MONTHS = 24  # with less, a fund lasts only as long as each contribution arrives


def payment_facts(policy: Policy) -> Facts:
    """Describe how the employer pays. `percent` has the rates that are numbers, times 100."""
    keys = dict(policy) | {"drifting": policy.drifting, "drift": policy.yearly_drift}
    return keys | {"percent": {key: 100 * rate for key, rate in keys.items() if isinstance(rate, float)}}


def _case_facts(case: Case, job: Projector) -> Facts:
    """Describe a policy, and where its plans stand today when taken together."""
    policy, outlook, rows = case.policy, case.outlook, case.table.rows
    if not case.compares and not policy.schedule:  # nothing is known to drift from
        policy = policy.model_copy(update={"drift": None, "own_record": False})
    total = Groups.of(case.table, "total", across_years=True)
    months = 12 * ratio(outlook.assets, outlook.payments[:, 0])[0]
    terms = case.calibration.reindex(columns=["amortization_years", "amortization_method"])
    return {
        "name": case.name if job.assumptions.policies else "",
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
        "months_left": max(1, round(months)) if 0 < months < _THIN_MONTHS else None,
    }


def summarize_cases(cases: Sequence[Case], job: Projector, outcomes: Iterable[Facts]) -> Facts:
    """Describe each case with its outcome, and the rows, payments and ABO ratio that they all rest on."""
    rebuilt = any(case.uses_abo_ratio for case in cases)
    return {
        "runs": [_case_facts(case, job) | outcome for case, outcome in zip(cases, outcomes, strict=True)],
        "horizon": cases[0].outlook.horizon,
        "counts": cases[0].table.counts,
        "missing": summarize_never_counted(cases[0].table),
        "sources": cases[0].calibration["payment_source"].value_counts().to_dict(),
        "market": job.market.description if job.market else None,
        "abo": {"ratio": job.options["abo_ratio"], "at_market": bool(job.market), "in_payments": rebuilt},
    }
