"""`stress`: every plan on the same random paths of returns."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from typing import Any, Literal, Unpack

import pandas as pd

from pensionlens.analyses.funding.assumptions import Basis, StressAssumptions
from pensionlens.analyses.funding.cases import Case
from pensionlens.analyses.restating.assumptions import EstimateAssumptions
from pensionlens.analyses.rolling.projecting import START_LAYOUT, label_estimates
from pensionlens.analyses.stress import simulation
from pensionlens.analyses.stress.stress import TABLES, SimulationConfig, stress_plans
from pensionlens.api.calling.options import (
    AboOption,
    AsOfOptions,
    AssumptionOptions,
    PlanOptions,
    PlanSources,
)
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs import funding
from pensionlens.api.inputs.cluster import on_cluster
from pensionlens.api.inputs.dating import opening_rows, read_as_of
from pensionlens.api.inputs.market import load_optional_market
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run
from pensionlens.core import findings, limits
from pensionlens.core.codes import stress as codes
from pensionlens.core.errors import flag, refuse_unused
from pensionlens.core.typed import TypedRate, Values, parse_rate, read_paths, read_years, whole_number
from pensionlens.methods.funding import returns as model
from pensionlens.methods.funding.returns import USUAL_RETURN, GivenReturns, RandomReturns, Returns, Scenario
from pensionlens.output.progress import progress_bar
from pensionlens.plans.groups import Grouping
from pensionlens.plans.table import expected_returns
from pensionlens.sources.files.documents import Source
from pensionlens.sources.markets import return_paths as paths_file

HORIZON = 30
_NEAR_RETURN = 0.005
_MOST_THREADS = 1_024


class StressOptions(PlanOptions, AssumptionOptions, AboOption, AsOfOptions, total=False):
    """A stress test needs no market basis, but for the return on bonds up to `as_of`."""

    curve: Source | None
    rate: TypedRate | None


@verb({**TABLES, "start": START_LAYOUT})
def stress(
    plans: PlanSources = None,
    *,
    paths: int | None = None,
    seed: int | None = None,
    annual_return: Values | None = None,
    volatility: TypedRate | None = None,
    mean: Literal["compound", "arithmetic"] | None = None,
    scenario: Scenario | None = None,
    return_paths: Source | None = None,
    schedule: Source | None = None,
    horizon: int | None = None,
    basis: Basis | None = None,
    by: Grouping = "plan",
    threads: int | None = None,
    block_size: int = simulation.BLOCK_SIZE,
    **options: Unpack[StressOptions],
) -> Result:
    """Run `project` on many random paths of returns, with the same shocks for every plan.

    The funding policy is set as in `project`. By default the chances are also given for payment in full,
    and for today's contribution rate; for one plan, also after a crash. Returns are lognormal; for heavy
    tails, `set` tail_degrees=5. `threads`, `block_size` and `scheduler` change how the work is done, and no
    result.

    Args:
        paths: The number of paths; 10,000 by default.
        seed: The seed of the returns; 0 by default.
        annual_return: The mean return, or one a year with the last held; by default each plan's own.
        volatility: The standard deviation of a year's return; by default that of each plan's
            stock_share and bond_share, or else 12%.
        mean: Which mean `annual_return` is; compound by default.
        return_paths: A table of your own paths instead: path, year, return.
        schedule: A table of the employer's first contributions: year, and contribution or contribution_rate.
        horizon: The years to project; 30 by default.
        curve: For `as_of`: a table of yields, for what bonds have earned.
        rate: For `as_of`: one flat yield instead.
        threads: The default is every core.
        block_size: How many plans' worth of work is in a task.
    """
    block_size = whole_number("--block-size", block_size, least=1)
    scheduler = options.get("scheduler")
    workers = _read_threads(threads, scheduler)
    run = Run(options)
    settings = run.settings(*funding.FUNDING_MODELS, StressAssumptions, EstimateAssumptions)
    assumed, job = settings.get(StressAssumptions), funding.read_projector(run, settings, basis, schedule)
    drawing = {"paths": paths, "seed": seed, "annual_return": annual_return, "volatility": volatility}
    drawing |= {"mean": mean, "scenario": scenario, "tail_degrees": assumed.tail_degrees}
    drawing = {name: value for name, value in drawing.items() if value is not None}
    own = job.assumptions.own_record
    if return_paths is None:
        returns: Returns = _read_random_returns(run, drawing, horizon, own)
    else:
        returns = _read_own_paths(run, return_paths, drawing, horizon)
    if "contribution_cap" in job.assumptions.model_fields_set:
        run.note(findings.once(codes.CAP_UNUSED))
    if "as_of" not in run.options:
        refuse_unused({n: options.get(n) for n in ("curve", "rate")}, codes.ONLY_FOR_BONDS())
    market = load_optional_market(run) if "as_of" in run.options else None
    as_of = read_as_of(run, market, settings.get(EstimateAssumptions))
    local = nullcontext(simulation.thread_runner(workers))
    with local if scheduler is None else on_cluster(scheduler) as runner:
        history = load_plans(run, plans, every_year=True, wholes=True)
        table = opening_rows(history, run, as_of)
        cases = job.cases(table, returns.years)
        if annual_return is None and return_paths is None and not own:
            run.note(_default_return_findings(cases[0].table.rows))
        if scheduler is None:
            _require_memory(cases, returns.paths, workers, by)
        with progress_bar("Stress test") as progress:
            config = SimulationConfig(returns, runner, assumed, by, block_size, progress)
            analysis = stress_plans(cases, job, config)
    return finish(run, label_estimates(analysis, table, as_of), "stress", history)


def _read_random_returns(run: Run, given: Mapping[str, Any], horizon: int | None, own: bool) -> RandomReturns:
    paths = read_paths(given.get("paths", model.USUAL_PATHS))
    typed, span = given.get("annual_return", USUAL_RETURN), HORIZON if horizon is None else horizon
    certain, later, span = funding.read_returns(run, given.get("scenario"), typed, span)
    return RandomReturns(
        means=model.held([*certain, *later], span),
        volatility=parse_rate("--volatility", given.get("volatility", model.USUAL_VOLATILITY), 0, 0.99),
        paths=paths,
        seed=whole_number("--seed", given.get("seed", 0), least=0),
        compound=given.get("mean", "compound") == "compound",
        tail_degrees=given.get("tail_degrees"),
        certain_years=len(certain),
        own_means=own and "annual_return" not in given,
        own_volatility=own and "volatility" not in given,
    )


def _read_own_paths(run: Run, source: Source, drawing: Iterable[str], horizon: int | None) -> GivenReturns:
    for name in drawing:
        raise codes.RETURNS_GIVEN(option=name if name in StressAssumptions.model_fields else flag(name))
    table = run.table(source, paths_file.FIELDS)
    returns = paths_file.read_return_paths(table)
    run.note(table.findings)
    span = len(returns) if horizon is None else read_years("--horizon", horizon)
    if span > len(returns):
        raise codes.PATHS_TOO_SHORT(file=table.name, years=len(returns))
    return GivenReturns(returns[:span], table.name)


def _default_return_findings(rows: pd.DataFrame) -> pd.DataFrame:
    """Without `own_record`, all plans share one return, which may be far from their own."""
    own = expected_returns(rows)
    far = abs(own - USUAL_RETURN).round(6) > _NEAR_RETURN
    return findings.about(rows, codes.RETURN_DIFFERS, far, usual=USUAL_RETURN, own=own)


def _read_threads(threads: int | None, scheduler: str | None) -> int:
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if scheduler is not None:
        raise codes.THREADS_WITH_SCHEDULER()
    threads = whole_number("--threads", threads, least=1)
    limits.require_within("--threads", threads, _MOST_THREADS, "threads", "Give the number of cores.")
    return threads


def _require_memory(cases: Sequence[Case], paths: int, threads: int, by: str) -> None:
    """Exact percentiles need all of a plan's paths at once. Past its memory, a machine kills the run."""
    if not hasattr(os, "sysconf"):
        return
    import resource  # as sysconf, it is not on Windows

    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    if (allowed := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        memory = min(memory, allowed)
    needed = max(simulation.bytes_needed(case.outlook, paths, threads, by != "plan") for case in cases)
    if needed > memory:
        raise codes.TOO_LITTLE_MEMORY(paths=paths, needed=needed / 1e9, allowed=memory / 1e9)
