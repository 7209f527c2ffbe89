"""The result of `backtest`: a projection from a past year, beside what happened and a naive rule."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pensionlens.analyses.backtest.record import later_figures, naive_rules
from pensionlens.analyses.funding.cases import Case, Projector
from pensionlens.analyses.funding.facts import summarize_cases
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, first_known, ratio
from pensionlens.core.codes import project as codes
from pensionlens.core.errors import listed
from pensionlens.core.frames import floats
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.core.units import Unit
from pensionlens.methods.funding.engine import projection
from pensionlens.plans.table import EXCLUDED_LAYOUT, PlanTable, expected_returns

_FEW_PLANS = 20
_WHO = ["plan", "state", "ppd_id", "fiscal_year", *findings.IDS]
TABLES = {
    "summary": Layout("Median errors against what happened, by years ahead", edition=2),
    "plans": Layout(
        "Each plan's projection, what happened, and the naive rule",
        ("plan", "quantity", "projection_year", "projected", "actual", "naive", "error", "naive_error"),
        units=dict.fromkeys(("error", "naive_error"), Unit.SHARE),
        unit_column="unit",
    ),
    "excluded": EXCLUDED_LAYOUT,
}


def backtest_plans(history: PlanTable, job: Projector, year: int, span: int) -> Analysis:
    """Project the rows of `year`, knowing only later returns, and score them against `history`."""
    if job.assumptions.policies:
        raise codes.SEVERAL_POLICIES()
    history = history.pensions(codes.NOT_A_PENSION)
    table, span = _starting_rows(history, year, span)
    (case,) = job.cases(table, span)
    starts = history.rows.index.isin(table.rows.index)
    record = {name: values[starts] for name, values in later_figures(history.rows, span).items()}
    if not (compared := list(_compare(table.rows, case, record))):
        raise codes.NOTHING_TO_COMPARE(year=year, span=span)
    plans = pd.concat(compared, ignore_index=True)
    summary = _scores(plans)
    in_order = plans.sort_values("order", kind="stable", ignore_index=True).drop(columns="order")
    found = findings.combine([case.table.findings, _unknown_return_findings(table.rows, record)])
    tables = Tables(summary=summary, plans=in_order, excluded=case.table.excluded, findings=found)
    last = summary[summary["horizon"] == summary["horizon"].max()]
    most, wins = last["plans"].max(), summary["median_error"] < summary["naive_error"]
    facts = summarize_cases([case], job, [{}]) | {"year": year, "last": last.to_dict("records")}
    facts |= {"plans": most, "few": most < _FEW_PLANS, "wins": wins.sum(), "comparisons": len(wins)}
    return Analysis(tables, facts, job.options | {"basis": case.policy.basis})


def _starting_rows(history: PlanTable, year: int, span: int) -> tuple[PlanTable, int]:
    """Select the rows of `year`, and shorten `span` to the later years that the table has."""
    years = sorted(history.require_rows().rows["fiscal_year"].dropna().unique())
    if year not in years or not any(year < later <= year + span for later in years):
        whole = len(years) > 2 and years[-1] - years[0] == len(years) - 1
        has = f"{years[0]} to {years[-1]}" if whole else listed(years, 60) or "no fiscal_year"
        raise codes.START_UNUSABLE(year=year, span=span, found=year in years, years=has)
    table, left = history.where(lambda rows: rows["fiscal_year"].isin([year])), int(years[-1] - year)
    if left < span:
        shortened = findings.once(codes.BACKTEST_SHORTENED, last=years[-1], left=left, span=span)
        table = table.with_findings(shortened)
    return table, min(span, left)


def _compare(rows: pd.DataFrame, case: Case, record: dict[str, Floats]) -> Iterator[pd.DataFrame]:
    """Compare each quantity and horizon, for the plans that have both an outcome and a naive forecast."""
    kept, returns = rows.index.isin(case.table.rows.index), record["return"][:, 1:]
    path = projection(case.outlook, first_known(returns, expected_returns(rows)[:, None])[kept])
    ours = {
        "benefit_payments": case.outlook.payments,
        "employer_contributions": path.paid + path.paygo,
        "assets": path.assets[:, 1:],
        "funded_ratio": ratio(path.assets, case.outlook.liability)[:, 1:],
    }
    who = rows[_WHO].assign(order=np.arange(len(rows)))
    for name, rivals in naive_rules(record).items():
        projected = np.full_like(returns, np.nan)
        projected[kept] = ours[name]
        for t, actual in enumerate(record[name][:, 1:].T):
            scored = (actual > 0) & np.isfinite([each[:, t] for each in rivals.values()]).all(axis=0)
            errors = {rule: each[scored, t] / actual[scored] - 1 for rule, each in rivals.items()}
            if not scored.any():
                continue
            best = min(errors, key=lambda rule: np.median(np.abs(errors[rule])))
            yield who[scored].assign(
                quantity=name,
                horizon=t + 1,
                projection_year=who["fiscal_year"][scored] + t + 1,
                projected=projected[scored, t],
                actual=actual[scored],
                naive=rivals[best][scored, t],
                error=projected[scored, t] / actual[scored] - 1,
                naive_error=errors[best],
                naive_rule=best,
                annual_return=returns[scored, t],
                unit=str(Unit.SHARE if name == "funded_ratio" else Unit.MONEY),
            )


def _scores(plans: pd.DataFrame) -> pd.DataFrame:
    sizes = plans.assign(miss=plans["error"].abs().fillna(np.inf), naive_miss=plans["naive_error"].abs())
    scores = sizes.groupby(["quantity", "horizon"], sort=False, as_index=False).agg(
        plans=("miss", "size"),
        median_error=("miss", "median"),
        bias=("error", "median"),
        naive_error=("naive_miss", "median"),
        naive_rule=("naive_rule", "first"),
    )
    return scores.replace({"median_error": {np.inf: np.nan}})


def _unknown_return_findings(rows: pd.DataFrame, record: dict[str, Floats]) -> pd.DataFrame:
    """Warn where assets are known in some year, but not every return up to it."""
    unknown = np.isnan(record["return"][:, 1:])
    unscored = np.logical_or.accumulate(unknown, axis=1) & np.isfinite(record["assets"][:, 1:])
    year = floats(rows, "fiscal_year") + unknown.argmax(axis=1) + 1
    return findings.about(rows, codes.RETURN_UNKNOWN, unscored.any(axis=1), year=year)
