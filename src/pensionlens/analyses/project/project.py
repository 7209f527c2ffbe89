"""The result of `project`: each plan under each policy, on one path of returns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pensionlens.analyses.describe.trends import TRENDS_LAYOUT, trends
from pensionlens.analyses.funding import cases as funding
from pensionlens.analyses.funding.assumptions import BASE_POLICY
from pensionlens.analyses.funding.cases import Case, Projector, label_columns, stack_by_policy
from pensionlens.analyses.funding.facts import summarize_cases
from pensionlens.analyses.funding.paying import AT_CURRENT_RATE, IN_FULL
from pensionlens.analyses.funding.policy import payroll_findings
from pensionlens.analyses.funding.screening import blank_impossible_figures
from pensionlens.analyses.project.facts import projection_facts
from pensionlens.analyses.project.market_basis import market_liability
from pensionlens.analyses.project.revenue import revenues
from pensionlens.analyses.project.tables import Projected
from pensionlens.analyses.project.target import Target, target_columns, target_findings
from pensionlens.core import findings
from pensionlens.core.arrays import Floats
from pensionlens.core.codes import project as codes
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.methods.funding import returns
from pensionlens.methods.funding.engine import projection
from pensionlens.plans.governments import Governments
from pensionlens.plans.groups import Grouping, Groups
from pensionlens.plans.table import PlanTable, expected_returns
from pensionlens.quantities.projected import DRIFTING, WAYS

TABLES = {
    "summary": Layout(
        "Funding today, the coming year's cost, and the year the money runs out",
        late_columns=funding.LATE_SUMMARY_COLUMNS,
    ),
    "years": Layout("Year by year; year 0 is the valuation", late_columns=funding.LATE_COLUMNS),
    "exhaustion": Layout("Plans by the year that their assets run out"),
    "trends": TRENDS_LAYOUT,
    **funding.SHARED_TABLES,
}
_GROUPED = ("exhausted_liability_share", "exhausted_plans", "exhaustion_year", "pooled_exhaustion_year")


@dataclass(frozen=True)
class Question:
    """`first_returns` come first. Then `later_returns`, whose last holds; without them, each plan's own."""

    horizon: int
    first_returns: Sequence[float] = ()
    later_returns: Sequence[float] = ()
    by: Grouping = "plan"
    governments: Governments | None = None
    target: Target | None = None

    def returns(self, rows: pd.DataFrame) -> Floats:
        """Lay out the returns with a row for each plan and a column for each year."""
        stated = [*self.first_returns, *self.later_returns]
        paths = np.repeat(expected_returns(rows)[:, None], self.horizon, axis=1)
        if stated:
            known = self.horizon if self.later_returns else len(stated)
            paths[:, :known] = returns.held(stated, known)
        return paths

    @property
    def returns_description(self) -> str:
        if self.later_returns:
            return returns.in_words([*self.first_returns, *self.later_returns])
        first = "".join(f"{returns.in_words([rate])}, " for rate in self.first_returns)
        return f"{first}{'then ' if first else ''}each plan's expected_return, or else its discount_rate"


def project_plans(table: PlanTable, history: pd.DataFrame, job: Projector, question: Question) -> Analysis:
    """Project each plan under each policy. `history` holds the rows of every year, for the trends."""
    cases = job.cases(table, question.horizon)
    runs, summaries, found = zip(*(_project_case(case, job, question) for case in cases), strict=True)
    calibrations = (run.case.calibration.assign(annual_return=run.returns[:, -1]) for run in runs)
    tables = Tables(
        summary=stack_by_policy(cases, summaries),
        years=lambda: stack_by_policy(cases, (run.years() for run in runs)),
        exhaustion=stack_by_policy(cases, (run.exhaustion() for run in runs)),
        trends=trends(blank_impossible_figures(history[history["kind"] == "pension"])[0]),
        calibration=stack_by_policy(cases, calibrations),
        excluded=stack_by_policy(cases, (case.table.excluded for case in cases)),
        findings=job.all_findings(cases, found),
    )
    assumed = job.options | {"basis": cases[0].policy.basis, "returns": question.returns_description}
    if job.market:
        assumed["market_basis"] = job.market.description
    if question.governments:
        assumed |= question.governments.assumptions.model_dump()
    facts = summarize_cases(cases, job, map(projection_facts, runs)) | {"returns": assumed["returns"]}
    return Analysis(tables, facts, assumed, _layouts(cases, tables, question))


def _project_case(
    case: Case, job: Projector, question: Question
) -> tuple[Projected, pd.DataFrame, pd.DataFrame]:
    """Project one policy, and return it with its summary and findings."""
    rows, span = case.table.rows, question.horizon
    groups, paths = Groups.of(case.table, question.by), question.returns(rows)
    at_market, found = np.full((len(rows), span + 1), np.nan), []
    by_kind: dict[str, Floats] = {}
    if job.market:
        terminating = case.policy.basis == "termination"
        at_market, undated = market_liability(rows, case.flows, job.market, job.abo_ratio, terminating)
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
        found += target_findings(summary["target_status"], question.target)
    return run, summary, findings.combine([*found, *_path_findings(run, question)])


def _path_findings(run: Projected, question: Question) -> Iterator[pd.DataFrame]:
    case, rows, outlook = run.case, run.case.table.rows, run.case.outlook
    if case.policy.basis == "policy":
        years = run.negative_amortization.sum(axis=1)
        policy = {"policy": case.name, "named": case.name != BASE_POLICY}
        yield findings.about(rows, codes.NEGATIVE_AMORTIZATION, years > 0, years=years, **policy)
    paid_in_full = outlook.share.min(axis=1) >= 1
    yield findings.about(rows, codes.SCHEDULE_TOO_SLOW, run.short.any(axis=1) & paid_in_full)
    if not question.later_returns and case.policy.discount_rate is None:
        earned, rate = run.returns[:, -1], outlook.rate
        yield findings.about(rows, codes.RETURN_DIFFERS, abs(earned - rate) > 1e-9, earned=earned, rate=rate)
    yield findings.about(rows, codes.NO_ASSETS, rows["assets"] == 0)
    yield findings.about(rows, codes.YEARS_COUNTED, rows["fiscal_year"].isna())
    yield payroll_findings(outlook, case.policy, question.by)


def _layouts(cases: Sequence[Case], tables: Tables, question: Question) -> dict[str, Layout]:
    who = label_columns(cases, question.by)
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
    yearly += ["paygo_cost", "contribution_to_payroll", "liability", "assets"]
    by_year = [*label_columns(cases, "total"), *tables["exhaustion"].columns.drop("policy")]
    never = dict.fromkeys(("exhaustion_year", "pooled_exhaustion_year"), "never")
    # Where a policy or a plan has no such outcome, its blank is not "never".
    if all(case.alternatives for case in cases):
        known = tables["summary"]["current_contribution"].notna().all()
        never |= {f"exhaustion_year_{way}": "never" for way in WAYS if known or way == IN_FULL}
    headings = {} if question.by == "plan" else {"exhaustion_year": "First plan runs out"}
    if all(case.compares for case in cases):
        drifting = {"exhaustion_year": "Runs out", "exhausted_liability_share": "Liability that runs out"}
        headings = {name: f"{words} {DRIFTING}" for name, words in (drifting | headings).items()}
    return {
        "summary": replace(TABLES["summary"], headline=headline, blanks=never, headings=headings),
        "years": replace(TABLES["years"], headline=[*who, *yearly, "funded_ratio", "market_funded_ratio"]),
        "exhaustion": replace(TABLES["exhaustion"], headline=by_year, blanks=never),
        **funding.shared_layouts(cases, tables["calibration"]),
    }
