"""The result of `stress`: each plan under each policy, on the same random paths of returns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from pensionlens.analyses.funding import policy
from pensionlens.analyses.funding.assumptions import StressAssumptions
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
from pensionlens.analyses.stress.answer import answer, details, headings
from pensionlens.analyses.stress.simulation import BLOCK_SIZE, Progress, Runner, simulated
from pensionlens.analyses.stress.tables import CRASH, Stressed
from pensionlens.core import findings
from pensionlens.core.arrays import Floats
from pensionlens.core.frames import floats
from pensionlens.core.result import Layout, Provenance, Result, Tables
from pensionlens.core.units import counted
from pensionlens.fast import records
from pensionlens.methods.funding.returns import (
    SCENARIOS,
    GivenReturns,
    RandomReturns,
    Returns,
    mix_volatility,
)
from pensionlens.plans.groups import Grouping, Groups
from pensionlens.plans.missing import lacking
from pensionlens.plans.table import expected_returns

_FEW_PATHS = 1_000
_CRASH_PATHS = 10_000  # at most, so that a long run is not doubled
_LITTLE_LEFT = 0.5  # of today's liability
_CHANCES = ("exhaustion_probability", "low_funding_probability", "sharp_rise_probability")
_RATIOS = ("funded_ratio_p05", "funded_ratio_p50", "funded_ratio_p95")


@dataclass(frozen=True)
class Trial:
    """The paths and what is watched for on them; and how the work is done, which changes no result."""

    returns: Returns
    runner: Runner
    assumptions: StressAssumptions = field(default_factory=StressAssumptions)
    by: Grouping = "plan"
    block_size: int = BLOCK_SIZE
    progress: Progress | None = None


def stressed(cases: Sequence[Case], job: Projecting, trial: Trial) -> Result:
    runs = [stress_case(case, trial) for case in cases]
    found = [policy.payroll_findings(case.outlook, case.policy, trial.by) for case in cases]
    found += [_running_off(case) for case in cases if trial.by == "plan"]
    tables = Tables(
        summary=stacked(cases, (run.summary() for run in runs)),
        years=lambda: stacked(cases, (run.years() for run in runs)),
        outcomes=lambda: stacked(cases, (run.outcomes() for run in runs)),
        calibration=stacked(cases, (_calibration(case, trial.returns) for case in cases)),
        excluded=stacked(cases, (case.table.excluded for case in cases)),
        findings=all_findings(
            cases, *found, _few_paths(trial.returns), job.abo_findings(cases, at_market=False)
        ),
    )
    span, watched = cases[0].outlook.horizon, trial.assumptions
    names = [f"{case.name}: " if len(cases) > 1 else "" for case in cases]
    summary = [
        *(name + answer(run) for name, run in zip(names, runs, strict=True)),
        *(name + each for name, run in zip(names, runs, strict=True) for each in details(run, watched)),
        *lacking(cases[0].table),
        cases[0].table.tally("tested"),
        *(f"{name}On the {case.in_words}." for name, case in zip(names, cases, strict=True)),
        f"{counted(trial.returns.paths, 'path')} of {counted(span, 'year')}"
        f"{_returns_in_words(cases, trial.returns)}. {sources_in_words(cases[0])}"
        + job.abo_in_words(cases, at_market=False),
        "A bad case is the worst path in 20. The chances leave out any error in these assumptions."
        + ("" if trial.by == "plan" else " A group's funded ratios are of its pooled assets."),
    ]
    assumed = job.options | {"basis": cases[0].policy.basis, "stress": watched.model_dump(), "horizon": span}
    provenance = Provenance(options=assumed | trial.returns.options)
    return Result(tables, _layouts(cases, tables, trial), summary, provenance)


def stress_case(case: Case, trial: Trial) -> Stressed:
    """A lone plan also meets a crash, unless the user has chosen the returns of the first years."""
    run, returns = each_way(case, trial), trial.returns
    if len(case.outlook) > 1 or not isinstance(returns, RandomReturns):
        return run
    if returns.certain_years or len(set(returns.means)) > 1 or returns.years < len(SCENARIOS[CRASH]):
        return run
    crash = replace(trial, returns=returns.after(SCENARIOS[CRASH], _CRASH_PATHS))
    return replace(run, crashed=each_way(case, crash))


def each_way(case: Case, trial: Trial) -> Stressed:
    groups, outlook = Groups.of(case.table, trial.by), case.outlook
    watched = trial.assumptions
    watch = records.watch_records(
        groups.total(outlook.liability),
        groups.covered_total(outlook.rate_base),
        groups.total(outlook.rounding),
        *(watched.low_funded_ratio, watched.sharp_rise, watched.sharp_rise_years),
    )
    loadings = trial.returns.loadings(*_own_returns(case.table.rows))
    work = groups.members, watch, trial.returns, loadings, trial.runner, trial.block_size, trial.progress
    others = {
        way: Stressed(case, groups, simulated(other, *work, percentiles=len(outlook) == 1), other)
        for way, other in case.alternatives.items()
    }
    return Stressed(case, groups, simulated(outlook, *work), outlook, others)


def _returns_in_words(cases: Sequence[Case], returns: Returns) -> str:
    if any(len(case.outlook) > 1 for case in cases):
        return f", with the same shocks for every plan: {returns.description}"
    if isinstance(returns, RandomReturns):
        mean, volatility = (each.item() for each in _own_returns(cases[0].table.rows))
        returns = returns.of_plan(mean, round(volatility, 3))
    return f": {returns.description}"


def _own_returns(rows: pd.DataFrame) -> tuple[Floats, Floats]:
    """Each plan's expected return, and the volatility of its asset mix."""
    return expected_returns(rows), mix_volatility(floats(rows, "stock_share"), floats(rows, "bond_share"))


def _calibration(case: Case, returns: Returns) -> pd.DataFrame:
    if isinstance(returns, GivenReturns):
        return case.calibration
    each = [returns.of_plan(*own) for own in zip(*_own_returns(case.table.rows), strict=True)]
    return case.calibration.assign(
        annual_return=[plan.means[-1] for plan in each], volatility=[plan.volatility for plan in each]
    )


def _running_off(case: Case) -> pd.DataFrame:
    left = case.outlook.liability[:, -1] / case.outlook.liability[:, 0]
    small = left < _LITTLE_LEFT
    messages = (
        f"By the last year the liability is {share:.0%} of today's, so a modest surplus shows as a very high "
        "funded ratio. Read the probabilities, or give a shorter --horizon."
        for share in left[small]
    )
    return findings.about_rows(case.table.rows[small], "", "liability_runs_off", "note", messages)


def _few_paths(returns: Returns) -> pd.DataFrame:
    if returns.paths >= _FEW_PATHS or not returns.is_sample:
        return findings.combine()
    message = (
        f"With {counted(returns.paths, 'path')}, a probability has a standard error of up to "
        f"{50 / math.sqrt(returns.paths):.0f} points. Give more --paths."
    )
    return findings.finding("few_paths", "note", message)


def _layouts(cases: Sequence[Case], tables: Tables, trial: Trial) -> dict[str, Layout]:
    who, grouped = naming(cases, trial.by), trial.by != "plan"
    outcome = "exhausted_liability_share" if grouped else _CHANCES[0]
    outcomes = [f"{outcome}_{AT_CURRENT_RATE}", outcome, f"{outcome}_{IN_FULL}"]
    shown = _CHANCES if grouped else _CHANCES[1:]
    costs = ("contribution_p50", "contribution_p95", "expected_paygo_cost")
    drifting, span = all(case.compares for case in cases), counted(trial.returns.years, "year")
    words = headings(trial.assumptions, grouped, drifting)
    unless = "; where a column does not say, contributions drift toward what is required" * drifting
    each = ["first_returns", "paying", "employer_contribution", *(["exhausted_liability_share"] * grouped)]
    layouts = {
        "summary": Layout(
            f"Chances within {span}, and the funded ratio after them{unless}",
            [*who, *(["fiscal_year", "plans"] * grouped), "funded_ratio", *outcomes, *shown, *_RATIOS[:2]],
            headings=words | {"funded_ratio": "Funded ratio today"},
        ),
        "years": Layout(
            f"Percentiles in each year, and chances by then{unless}",
            [*who, "year", "projection_year", *_RATIOS, *costs, *outcomes],
            headings=words,
        ),
        "outcomes": Layout(
            f"Each way to pay: chances within {span}, and the funded ratio after them",
            [*who, *(["fiscal_year"] * grouped), *each, *_CHANCES, "peak_to_current_p95", _RATIOS[1]],
            headings=headings(trial.assumptions, grouped) | {"employer_contribution": "First year's bill"},
            unfolded=len(cases[0].outlook) == 1,
        ),
    }
    chances = set(headings(trial.assumptions, grouped)) if trial.returns.is_sample else set()
    layouts = {name: replace(each, chances=chances) for name, each in layouts.items()}
    return layouts | shared_layouts(cases, tables["calibration"])
