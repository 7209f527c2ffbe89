"""The verb `brief` puts one government's debt, costs and choices on a few pages."""

from collections.abc import Callable
from dataclasses import replace
from typing import Unpack

from pensionlens.analyses.brief.brief import TABLES, BriefInputs, build_brief
from pensionlens.analyses.brief.forecast import HORIZON
from pensionlens.analyses.brief.government import choose_current_rows, choose_government, latest_year
from pensionlens.analyses.funding.assumptions import StressAssumptions
from pensionlens.analyses.stress import simulation
from pensionlens.analyses.stress.stress import SimulationConfig
from pensionlens.api.calling.options import DatedOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import Arguments, verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.dating import roll_to_date
from pensionlens.api.inputs.funding import FUNDING_MODELS
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.restating import RESTATING_MODELS, read_restating, value_unfiltered
from pensionlens.api.inputs.run import Run, each_name
from pensionlens.api.inputs.scenarios import PRESET_SCENARIOS, WhatIfs, read_scenarios
from pensionlens.core.typed import TypedRate, parse_rate
from pensionlens.methods.funding import returns
from pensionlens.methods.restating.market_value import Method
from pensionlens.narrative.brief import add_words
from pensionlens.plans import selection
from pensionlens.plans.origins import list_origins
from pensionlens.plans.shares import count_shares_once
from pensionlens.sources.files.documents import FilePath


def _list_presets(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    *others, last = PRESET_SCENARIOS
    function.__doc__ = (function.__doc__ or "").format(presets=f"{', '.join(others)} and {last}")
    return function


@verb(TABLES)
@_list_presets
def brief(
    plans: PlanSources = None,
    *,
    what_if: WhatIfs = None,
    annual_return: TypedRate | None = None,
    method: Method = "cashflow",
    output: FilePath | None = None,
    **options: Unpack[DatedOptions],
) -> Result:
    """Write a few pages on one government: what it owes, what that will cost, and what choices would change.

    It covers pension plans, shares of larger plans and retiree health together. Give an annual report or
    plan tables, a `curve` or a `rate`, and `sponsor` if they hold several governments. The command writes
    pensionlens-brief.html unless -o names another file, such as a workbook.

    Args:
        what_if: A scenario beside the baseline: a TOML file, or one of {presets}. Add a size, as in
            extra-payment=5m or lower-return=0.5%. In Python also a dict of a file's keys.
        annual_return: What every fund earns in the baseline; by default its own expected return.
        output: A file to write, such as brief.html. The result's `save` does the same.
    """
    run, year = Run({**options, "year": None}), options.get("year")
    earned = None if annual_return is None else parse_rate("--return", annual_return)
    settings = run.settings(*RESTATING_MODELS, *FUNDING_MODELS, StressAssumptions)
    settings = settings.with_defaults({"typical_costs": True})
    scenarios = read_scenarios(run, settings, what_if)
    history = load_plans(run, plans, every_year=True, wholes=True)
    job = read_restating(run, history, method, settings=settings)
    chosen = history if year is None else selection.select(history, year)
    government = choose_government(chosen, " or ".join(each_name(options.get("sponsor"))))
    current = roll_to_date(chosen, job.as_of) if job.as_of else choose_current_rows(chosen)
    now = job.value(count_shares_once(current))
    past = job.value_past(count_shares_once(history), year)
    everyone = value_unfiltered(run, history, job, year if job.as_of else latest_year(now.table))
    origins = list_origins(history.sources, history.rows)
    inputs = BriefInputs(government, now, past, everyone, job.governments, job.as_of, origins)
    assumed, means = settings.get(StressAssumptions), returns.held([returns.USUAL_RETURN], HORIZON)
    drawn = returns.RandomReturns(means, returns.USUAL_VOLATILITY, returns.USUAL_PATHS, own_means=True)
    own = scenarios[0].projecting.assumptions.own_record
    drawn = replace(drawn, tail_degrees=assumed.tail_degrees, own_volatility=own)
    config = SimulationConfig(drawn, simulation.thread_runner(1), assumed, by="total")
    return finish(run, add_words(build_brief(inputs, scenarios, config, earned)), "brief", history)
