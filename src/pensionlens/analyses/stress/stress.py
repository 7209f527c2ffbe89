"""The result of `stress`: each plan under each policy, on the same random paths of returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from pensionlens.analyses.funding import cases as funding
from pensionlens.analyses.funding.assumptions import StressAssumptions
from pensionlens.analyses.funding.cases import Case, Projector, label_columns, stack_by_policy
from pensionlens.analyses.funding.facts import summarize_cases
from pensionlens.analyses.funding.paying import AT_CURRENT_RATE, IN_FULL
from pensionlens.analyses.funding.policy import payroll_findings
from pensionlens.analyses.stress.facts import stress_facts
from pensionlens.analyses.stress.simulation import BLOCK_SIZE, Progress, Runner, simulate_groups
from pensionlens.analyses.stress.tables import CRASH, Stressed
from pensionlens.core import findings
from pensionlens.core.arrays import Floats
from pensionlens.core.codes import stress as codes
from pensionlens.core.frames import floats
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.core.units import counted
from pensionlens.fast import records
from pensionlens.methods.funding.returns import SCENARIOS, RandomReturns, Returns, mix_volatility
from pensionlens.plans.groups import Grouping, Groups
from pensionlens.plans.table import expected_returns
from pensionlens.quantities.projected import DRIFTING, WAYS

# fmt: off
TABLES = {
    "summary": Layout("Chances within {span}, and the funded ratio after them",
        headings={"funded_ratio": "Funded ratio today"}, late_columns=funding.LATE_SUMMARY_COLUMNS),
    "years": Layout("Percentiles in each year, and chances by then", late_columns=funding.LATE_COLUMNS),
    "outcomes": Layout("Each way to pay: chances within {span}, and the funded ratio after them",
        headings={"employer_contribution": "First year's bill"}, edition=2),
    **funding.SHARED_TABLES,
}
# fmt: on
_FEW_PATHS = 1_000
_CRASH_PATHS = 10_000  # at most, so that a long run is not doubled
_LITTLE_LEFT = 0.5  # of today's liability
_CHANCES = ("exhaustion_probability", "low_funding_probability", "sharp_rise_probability")
_RATIOS = ("funded_ratio_p05", "funded_ratio_p50", "funded_ratio_p95")


@dataclass(frozen=True)
class SimulationConfig:
    """A simulation needs paths and events to count. `runner` and `block_size` change no result."""

    returns: Returns
    runner: Runner
    assumptions: StressAssumptions = field(default_factory=StressAssumptions)
    by: Grouping = "plan"
    block_size: int = BLOCK_SIZE
    progress: Progress | None = None


def stress_plans(cases: Sequence[Case], job: Projector, config: SimulationConfig) -> Analysis:
    runs, returns = [_stress_case(case, config) for case in cases], config.returns
    found = [payroll_findings(case.outlook, case.policy, config.by) for case in cases]
    found += [_run_off_findings(case) for case in cases if config.by == "plan"]
    if returns.is_sample and returns.paths < _FEW_PATHS:
        found.append(findings.once(codes.FEW_PATHS, paths=returns.paths, points=50 / returns.paths**0.5))
    tables = Tables(
        summary=stack_by_policy(cases, (run.summary() for run in runs)),
        years=lambda: stack_by_policy(cases, (run.years() for run in runs)),
        outcomes=lambda: stack_by_policy(cases, (run.outcomes() for run in runs)),
        calibration=stack_by_policy(cases, (_calibration(case, returns) for case in cases)),
        excluded=stack_by_policy(cases, (case.table.excluded for case in cases)),
        findings=job.all_findings(cases, found),
    )
    stated = {"basis": cases[0].policy.basis, "stress": config.assumptions.model_dump()}
    assumed = job.options | stated | {"horizon": returns.years} | returns.options
    lone = all(len(case.outlook) == 1 for case in cases)
    if lone and isinstance(returns, RandomReturns):
        mean, volatility = (each.item() for each in _own_returns(cases[0].table.rows))
        returns = returns.of_plan(mean, round(volatility, 3))
    facts = summarize_cases(cases, job, map(stress_facts, runs)) | {"by": config.by, "lone": lone}
    facts |= {"paths": returns.paths, "returns": returns.description}
    facts["sharp_rise"] = _sharp_rise_label(config.assumptions)
    return Analysis(tables, facts, assumed, _layouts(cases, tables, config))


def _stress_case(case: Case, config: SimulationConfig) -> Stressed:
    """A lone plan also meets a crash, unless the user has chosen the returns of the first years."""
    run, returns = simulate_case(case, config), config.returns
    if len(case.outlook) > 1 or not isinstance(returns, RandomReturns):
        return run
    if returns.certain_years or len(set(returns.means)) > 1 or returns.years < len(SCENARIOS[CRASH]):
        return run
    crash = replace(config, returns=returns.after(SCENARIOS[CRASH], _CRASH_PATHS))
    return replace(run, crashed=simulate_case(case, crash))


def simulate_case(case: Case, config: SimulationConfig) -> Stressed:
    """Simulate the case's own way to pay, and each alternative to it, on the same paths."""
    groups, outlook, watched = Groups.of(case.table, config.by), case.outlook, config.assumptions
    owed, payroll = groups.total(outlook.liability), groups.covered_total(outlook.rate_base)
    thresholds = watched.low_funded_ratio, watched.sharp_rise, watched.sharp_rise_years
    watch = records.watch_records(owed, payroll, groups.total(outlook.rounding), *thresholds)
    loadings = config.returns.loadings(*_own_returns(case.table.rows))
    work = groups.members, watch, config.returns, loadings, config.runner, config.block_size, config.progress
    others = {
        way: Stressed(case, groups, simulate_groups(other, *work, percentiles=len(outlook) == 1), other)
        for way, other in case.alternatives.items()
    }
    return Stressed(case, groups, simulate_groups(outlook, *work), outlook, others)


def _own_returns(rows: pd.DataFrame) -> tuple[Floats, Floats]:
    """Give each plan's expected return, and the volatility of its asset mix."""
    return expected_returns(rows), mix_volatility(floats(rows, "stock_share"), floats(rows, "bond_share"))


def _calibration(case: Case, returns: Returns) -> pd.DataFrame:
    if not isinstance(returns, RandomReturns):
        return case.calibration
    each = [returns.of_plan(*own) for own in zip(*_own_returns(case.table.rows), strict=True)]
    means, volatilities = [plan.means[-1] for plan in each], [plan.volatility for plan in each]
    return case.calibration.assign(annual_return=means, volatility=volatilities)


def _run_off_findings(case: Case) -> pd.DataFrame:
    left = case.outlook.liability[:, -1] / case.outlook.liability[:, 0]
    return findings.about(case.table.rows, codes.LIABILITY_RUNS_OFF, left < _LITTLE_LEFT, share=left)


def _sharp_rise_label(watched: StressAssumptions) -> str:
    years = counted(watched.sharp_rise_years, "year")
    return f"by over {watched.sharp_rise * 100:g}% of payroll in any {years}"


def _chance_headings(watched: StressAssumptions, grouped: bool) -> dict[str, str]:
    """Head each probability with its threshold and its way to pay."""
    labels = (
        "Chance that at least one plan runs out" if grouped else "Chance of running out",
        f"Chance of a year below {watched.low_funded_ratio * 100:g}% funded",
        f"Chance that the bill rises {_sharp_rise_label(watched)}",
    )
    own = dict(zip(_CHANCES, labels, strict=True))
    return own | {f"{name}_{way}": f"{own[name]}, {words}" for name in own for way, words in WAYS.items()}


def _layouts(cases: Sequence[Case], tables: Tables, config: SimulationConfig) -> dict[str, Layout]:
    who, grouped = label_columns(cases, config.by), config.by != "plan"
    outcome = "exhausted_liability_share" if grouped else _CHANCES[0]
    ways = [f"{outcome}_{AT_CURRENT_RATE}", outcome, f"{outcome}_{IN_FULL}"]
    summary, each = ["funded_ratio", *ways, *_CHANCES], ["first_returns", "paying", "employer_contribution"]
    if grouped:
        summary, each = ["fiscal_year", "plans", *summary], ["fiscal_year", *each, outcome]
    costs = ("contribution_p50", "contribution_p95", "expected_paygo_cost")
    shown = {
        "summary": [*dict.fromkeys(summary), *_RATIOS[:2]],
        "years": ["year", "projection_year", *_RATIOS, *costs, *ways],
        "outcomes": [*each, *_CHANCES, "peak_to_current_p95", _RATIOS[1]],
    }
    layouts = {}
    for name, columns in shown.items():
        title = TABLES[name].title.format(span=counted(config.returns.years, "year"))
        headings = _chance_headings(config.assumptions, grouped)
        chances = set(headings) if config.returns.is_sample else set()
        if name != "outcomes" and all(case.compares for case in cases):
            title += "; where a column does not say, contributions drift toward what is required"
            headings["exhausted_liability_share"] = f"Liability that runs out {DRIFTING}"
            headings["exhaustion_probability"] += f", {DRIFTING}"
        layout = replace(TABLES[name], title=title, headline=[*who, *columns], chances=chances)
        layouts[name] = replace(layout, headings={**headings, **layout.headings})
    layouts["outcomes"] = replace(layouts["outcomes"], unfolded=len(cases[0].outlook) == 1)
    return layouts | funding.shared_layouts(cases, tables["calibration"])
