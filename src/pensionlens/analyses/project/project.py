"""The result of `project`: each plan under each policy, on one path of returns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pensionlens.analyses.describe.trends import TRENDS_LAYOUT, trends
from pensionlens.analyses.funding import policy
from pensionlens.analyses.funding.cases import (
    Case,
    Projecting,
    all_findings,
    naming,
    shared_layouts,
    sources_in_words,
    stacked,
)
from pensionlens.analyses.funding.paying import AT_CURRENT_RATE, IN_FULL
from pensionlens.analyses.funding.screening import without_typos
from pensionlens.analyses.project.answer import answer, first_year, pooled
from pensionlens.analyses.project.market_basis import market_liability
from pensionlens.analyses.project.revenue import revenues
from pensionlens.analyses.project.tables import Projected
from pensionlens.analyses.project.target import Target, target_columns
from pensionlens.core import findings
from pensionlens.core.arrays import Floats
from pensionlens.core.result import Layout, Provenance, Result, Tables
from pensionlens.core.units import counted
from pensionlens.methods.curves.market import Market
from pensionlens.methods.funding import returns
from pensionlens.methods.funding.engine import projection
from pensionlens.plans.governments import Governments
from pensionlens.plans.groups import Grouping, Groups
from pensionlens.plans.missing import lacking
from pensionlens.plans.table import PlanTable, expected_returns
from pensionlens.quantities.projected import DRIFTING, WAYS

_GROUPED = ("exhausted_liability_share", "exhausted_plans", "exhaustion_year", "pooled_exhaustion_year")
_UNMET = {
    "year_passed": "it is not after the plan's own fiscal year. Give a later --target-year",
    "past_horizon": "it lies past the horizon. Give a longer --horizon",
    "no_liability_left": "no liability is left by then. Give an earlier --target-year",
    "unreachable": "it takes more of payroll than contribution_cap allows, or no payroll is left to pay "
    "on. Give a later --target-year or a lower --target-funded",
}


@dataclass(frozen=True)
class Question:
    """`first_returns` come first. Then `later_returns`, whose last holds; without them, each plan's own."""

    horizon: int
    first_returns: Sequence[float] = ()
    later_returns: Sequence[float] = ()
    by: Grouping = "plan"
    market: Market | None = None
    governments: Governments | None = None
    target: Target | None = None

    def returns(self, rows: pd.DataFrame) -> Floats:
        """A row for each plan."""
        stated = [*self.first_returns, *self.later_returns]
        paths = np.repeat(expected_returns(rows)[:, None], self.horizon, axis=1)
        if stated:
            known = self.horizon if self.later_returns else len(stated)
            paths[:, :known] = returns.held(stated, known)
        return paths

    @property
    def returns_in_words(self) -> str:
        if self.later_returns:
            return returns.in_words([*self.first_returns, *self.later_returns])
        first = "".join(f"{returns.in_words([rate])}, " for rate in self.first_returns)
        return f"{first}{'then ' if first else ''}each plan's expected_return, or else its discount_rate"


def projected(table: PlanTable, history: pd.DataFrame, job: Projecting, question: Question) -> Result:
    """`history` holds the rows of every year, for the trends."""
    cases = job.cases(table, question.horizon)
    runs, summaries, found = zip(*(_run(case, question, job.abo_ratio) for case in cases), strict=True)
    last_returns = [question.returns(case.table.rows)[:, -1] for case in cases]
    tables = Tables(
        summary=stacked(cases, summaries),
        years=lambda: stacked(cases, (run.years() for run in runs)),
        exhaustion=stacked(cases, (run.exhaustion() for run in runs)),
        trends=trends(without_typos(history[history["kind"] == "pension"])[0]),
        calibration=stacked(
            cases,
            (case.calibration.assign(annual_return=r) for case, r in zip(cases, last_returns, strict=True)),
        ),
        excluded=stacked(cases, (case.table.excluded for case in cases)),
        findings=all_findings(cases, *found, job.abo_findings(cases, question.market is not None)),
    )
    summary = [
        *_in_words(runs),
        f"Return: {question.returns_in_words}. Never means not within {counted(question.horizon, 'year')}. "
        + sources_in_words(cases[0])
        + job.abo_in_words(cases, question.market is not None),
    ]
    assumed = job.options | {"basis": cases[0].policy.basis, "returns": question.returns_in_words}
    if question.market:
        assumed["market_basis"] = question.market.description
        summary.append(f"Market basis: {question.market.description}, on its forward rates.")
    if question.governments:
        assumed |= question.governments.assumptions.model_dump()
    return Result(tables, _layouts(cases, tables, question), summary, Provenance(options=assumed))


def _run(
    case: Case, question: Question, abo_ratio: float | None
) -> tuple[Projected, pd.DataFrame, pd.DataFrame]:
    rows, span = case.table.rows, question.horizon
    groups, paths = Groups.of(case.table, question.by), question.returns(rows)
    at_market, found = np.full((len(rows), span + 1), np.nan), []
    by_kind: dict[str, Floats] = {}
    if question.market:
        at_market, undated = market_liability(
            rows, case.flows, question.market, abo_ratio, case.policy.basis == "termination"
        )
        found.append(undated)
    if question.governments:
        by_kind, unmatched = revenues(rows, groups, question.governments, span)
        found.append(unmatched)
    run = Projected(case, groups, projection(case.outlook, paths), at_market[:, : span + 1], by_kind, paths)
    others = {way: projection(outlook, paths) for way, outlook in case.alternatives.items()}
    run = replace(run, others={way: replace(run, projection=path) for way, path in others.items()})
    summary = run.summary()
    if question.target:
        summary = summary.join(target_columns(rows, case.outlook, paths, groups, question.target))
        found.append(_target_findings(summary, question.target))
    return run, summary, findings.combine([*found, *_path_findings(run, question)])


def _path_findings(run: Projected, question: Question) -> list[pd.DataFrame]:
    case, rows = run.case, run.case.table.rows
    under = "" if case.name == "base" else f"Under policy {case.name}, the"
    years = run.negative_amortization.sum(axis=1) * (case.policy.basis == "policy")
    negative = (
        f"{under or 'The'} payment on the unfunded liability is less than its interest in "
        f"{counted(n, 'year')}, so it grows. A shorter period, level dollars or paying in full would stop "
        "that."
        for n in years[years > 0]
    )
    earning = question.returns(rows)[:, -1]
    apart = (np.abs(earning - case.outlook.rate) > 1e-9) & (not question.later_returns)
    apart &= case.policy.discount_rate is None
    differing = (
        f"Assets earn the expected return of {earned:.2%}, but the liability and contributions are valued at "
        f"{rate:.2%}. To value them at the return, --set discount_rate."
        for earned, rate in zip(earning[apart], case.outlook.rate[apart], strict=True)
    )
    empty = (
        "The plan has no assets: whatever contributions do not cover is paid as it falls due, as paygo_cost."
    )
    slow = (
        "The money runs out though all that is required is paid: benefits fall due faster than this schedule "
        "pays off the debt. A real sponsor would pay more, or sooner. Try a shorter amortization_years."
    )
    outrun = run.short.any(axis=1) & (case.outlook.share.min(axis=1) >= 1)
    undated = "With no fiscal_year, exhaustion_year and the other years count from the valuation. Add it."
    return [
        findings.about_rows(rows[years > 0], "", "negative_amortization", "warning", negative),
        findings.about_rows(rows[outrun], "", "schedule_too_slow", "warning", slow),
        findings.about_rows(rows[apart], "expected_return", "return_differs", "note", differing),
        findings.about_rows(rows[rows["assets"] == 0], "assets", "no_assets", "note", empty),
        findings.about_rows(
            rows[rows["fiscal_year"].isna()], "fiscal_year", "years_counted", "note", undated
        ),
        policy.payroll_findings(case.outlook, case.policy, question.by),
    ]


def _target_findings(summary: pd.DataFrame, target: Target) -> pd.DataFrame:
    counts = summary["target_status"].value_counts()
    return findings.combine(
        findings.finding(
            "target_unreachable",
            "warning",
            f"{target.funded_ratio:.0%} by {target.year} cannot be reached in "
            f"{counted(int(counts[status]), 'row')} (target_status {status}): {why}.",
        )
        for status, why in _UNMET.items()
        if status in counts
    )


def _in_words(runs: Sequence[Projected]) -> list[str]:
    """Each policy's answer, and then what each assumes."""
    names = [f"{run.case.name}: " if len(runs) > 1 else "" for run in runs]
    return [
        *(name + answer(run) for name, run in zip(names, runs, strict=True)),
        *(name + sentence for name, run in zip(names, runs, strict=True) for sentence in pooled(run)),
        *lacking(runs[0].case.table),
        runs[0].case.table.tally("projected"),
        *(
            f"{name}On the {run.case.in_words}.{first_year(run)}"
            for name, run in zip(names, runs, strict=True)
        ),
    ]


def _layouts(cases: Sequence[Case], tables: Tables, question: Question) -> dict[str, Layout]:
    who = naming(cases, question.by)
    headline = [*who, "fiscal_year", "plans", "funded_ratio", "market_funded_ratio"]
    if any(case.policy.basis == "termination" for case in cases):
        headline.insert(headline.index("funded_ratio"), "reported_funded_ratio")
    if question.target:
        headline += ["required_to_payroll", "target_contribution", "target_to_payroll", "target_status"]
    elif all(case.policy.basis == "termination" for case in cases):
        headline += ["assets", "assets_to_benefits", "exhaustion_year", "payments_after_to_own_revenue"]
    else:
        outcome = "exhaustion_year" if question.by == "plan" else "exhausted_liability_share"
        headline += [f"{outcome}_{AT_CURRENT_RATE}", outcome, "peak_to_current", f"{outcome}_{IN_FULL}"]
        headline += ["employer_contribution", "required_contribution"]
    if question.by != "plan":
        headline += [name for name in _GROUPED if name not in headline]
    if (tables["summary"]["status"] == "no_assets").any():
        headline.append("status")
    yearly = ["year", "projection_year", "payments", "required_contribution", "employer_contribution"]
    yearly += [
        "paygo_cost",
        "contribution_to_payroll",
        "liability",
        "assets",
        "funded_ratio",
        "market_funded_ratio",
    ]
    by_year = [*naming(cases, "total"), *tables["exhaustion"].columns.drop("policy")]
    never = dict.fromkeys(("exhaustion_year", "pooled_exhaustion_year"), "never")
    # Where a policy or a plan has no such outcome, its blank is not "never".
    if all(case.alternatives for case in cases):
        known = tables["summary"]["current_contribution"].notna().all()
        never |= {f"exhaustion_year_{way}": "never" for way in WAYS if known or way == IN_FULL}
    first = {} if question.by == "plan" else {"exhaustion_year": "First plan runs out"}
    if all(case.compares for case in cases):
        drifting = {"exhaustion_year": "Runs out", "exhausted_liability_share": "Liability that runs out"}
        first = {name: f"{words} {DRIFTING}" for name, words in (drifting | first).items()}
    return {
        "summary": Layout(
            "Funding today, the coming year's cost, and the year the money runs out",
            headline,
            blanks=never,
            headings=first,
        ),
        "years": Layout("Year by year; year 0 is the valuation", [*who, *yearly]),
        "exhaustion": Layout("Plans by the year that their assets run out", by_year, blanks=never),
        "trends": TRENDS_LAYOUT,
        **shared_layouts(cases, tables["calibration"]),
    }
