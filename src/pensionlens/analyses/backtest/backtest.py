"""The result of `backtest`: a projection from a past year, beside what happened and a naive rule."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pensionlens.analyses.backtest.record import happened, naive_rules
from pensionlens.analyses.funding.cases import Case, Projecting, sources_in_words
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, first_known, ratio
from pensionlens.core.errors import InputError, listed
from pensionlens.core.frames import floats
from pensionlens.core.result import Layout, Provenance, Result, Tables
from pensionlens.core.units import Unit, counted, show
from pensionlens.methods.funding.engine import projection
from pensionlens.plans.table import PlanTable, expected_returns

_WORDS = {
    "benefit_payments": "benefits",
    "employer_contributions": "employer contributions",
    "assets": "assets",
    "funded_ratio": "the funded ratio",
}
_FEW_PLANS = 20
_WHO = ["plan", "state", "ppd_id", "fiscal_year"]
_LAYOUTS = {
    "summary": Layout("Median errors against what happened, by years ahead"),
    "plans": Layout(
        "Each plan's projection, what happened, and the naive rule",
        ("plan", "quantity", "projection_year", "projected", "actual", "naive", "error", "naive_error"),
        units=dict.fromkeys(("error", "naive_error"), Unit.SHARE),
        unit_column="unit",
    ),
}


def backtested(history: PlanTable, job: Projecting, year: int, span: int) -> Result:
    """`history` holds every year. The projection is given the rows of `year`, and later returns alone."""
    if job.assumptions.policies:
        raise InputError("policies: a backtest scores one policy. Run it once for each, with --set.")
    history = history.pensions("Retiree health is not projected here.")
    table, span = _starting(history, year, span)
    (case,) = job.cases(table, span)
    starts = history.rows.index.isin(table.rows.index)
    record = {name: values[starts] for name, values in happened(history.rows, span).items()}
    plans = pd.concat(_compared(table.rows, case, record), ignore_index=True)
    if plans.empty:
        raise InputError(
            f"--from: no plan of {year} has figures to compare in the next {counted(span, 'year')}. They "
            "need the same name or ppd_id, and benefit_payments, employer_contributions or investment_income."
        )
    summary = _scores(plans)
    tables = Tables(
        summary=summary,
        plans=plans.sort_values("order", kind="stable", ignore_index=True).drop(columns="order"),
        excluded=case.table.excluded,
        findings=findings.combine([case.table.findings, _gaps(table.rows, record)]),
    )
    sentences = [
        _answer(summary, year),
        case.table.tally(f"projected from {year}"),
        f"On the {case.in_words}. {sources_in_words(case)}",
        "Only returns come from later years. Of the naive rules, the one with the smaller median error "
        "counts. A plan that cannot be projected counts as an infinite error.",
    ]
    return Result(tables, _LAYOUTS, sentences, Provenance(options=job.options | {"basis": case.policy.basis}))


def _starting(history: PlanTable, year: int, span: int) -> tuple[PlanTable, int]:
    """The rows of `year`, and as many of the later years as the table has."""
    years = sorted(history.require_rows().rows["fiscal_year"].dropna().unique())
    if year not in years or not any(year < later <= year + span for later in years):
        cause = f"no usable row is of {year}"
        if year in years:
            cause = f"no row is of the {counted(span, 'year')} after {year}, so there is nothing to compare"
        whole = len(years) > 2 and years[-1] - years[0] == len(years) - 1
        has = f"{years[0]} to {years[-1]}" if whole else listed(years, 60) or "no fiscal_year"
        raise InputError(f"--from: {cause}. The table has {has}. Give a year that has later ones after it.")
    table, left = history.where(lambda rows: rows["fiscal_year"].isin([year])), int(years[-1] - year)
    if left < span:
        message = f"The table ends in {years[-1]}, so only {left} of the {span} years can be compared."
        table = table.noting(findings.finding("backtest_shortened", "note", message))
    return table, min(span, left)


def _compared(rows: pd.DataFrame, case: Case, record: dict[str, Floats]) -> Iterator[pd.DataFrame]:
    """A frame for each quantity and horizon, of the plans that have both an outcome and a naive forecast."""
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
            medians = {
                rule: np.median(np.abs(each)) if scored.any() else 0.0 for rule, each in errors.items()
            }
            best = min(medians, key=medians.__getitem__)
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


def _gaps(rows: pd.DataFrame, record: dict[str, Floats]) -> pd.DataFrame:
    """Where assets are known in some year, but not every return up to it."""
    unknown = np.isnan(record["return"][:, 1:])
    unscored = np.logical_or.accumulate(unknown, axis=1) & np.isfinite(record["assets"][:, 1:])
    lost = unscored.sum(axis=1) > 0
    messages = (
        f"No return can be worked out for {year:.0f}, so assets and the funded ratio are not scored from "
        "then on, and contributions take the expected return for it. Add or check that year's row."
        for year in (floats(rows, "fiscal_year") + unknown.argmax(axis=1) + 1)[lost]
    )
    return findings.about_rows(rows[lost], "investment_income", "return_unknown", "warning", messages)


def _answer(summary: pd.DataFrame, year: int) -> str:
    last = summary[summary["horizon"] == summary["horizon"].max()]
    most = int(last["plans"].max())
    parts = (
        f"{_WORDS[name]} by {show(ours, Unit.SHARE) or 'an unknown amount'} (naive rule {naive:.1%})"
        for name, ours, naive in last[["quantity", "median_error", "naive_error"]].to_numpy()
    )
    wins = int((summary["median_error"] < summary["naive_error"]).sum())
    return (
        f"{counted(int(last['horizon'].iloc[0]), 'year')} after {year}, the projection missed "
        f"{', '.join(parts)}{'' if most == 1 else f', at the median of up to {most:,} plans'}. "
        f"It beat the naive rule in {wins} of {counted(len(summary), 'comparison')}."
        + " So few plans say little about the method."
        * (most < _FEW_PLANS)
    )
