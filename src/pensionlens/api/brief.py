"""`brief`: one government's debt, bill and choices, on a few pages."""

from typing import Unpack

from pensionlens.analyses.brief.bills import HORIZON
from pensionlens.analyses.brief.brief import Subject, briefed
from pensionlens.analyses.brief.government import current_rows, one_government, year_of
from pensionlens.analyses.funding.assumptions import StressAssumptions
from pensionlens.analyses.stress import simulation
from pensionlens.analyses.stress.stress import Trial
from pensionlens.api.calling.options import DatedOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.inputs.dating import on_date
from pensionlens.api.inputs.funding import FUNDING_MODELS
from pensionlens.api.inputs.restating import RESTATING_MODELS, read_restating, value_unfiltered
from pensionlens.api.inputs.run import Run, each_name
from pensionlens.api.inputs.scenarios import WhatIfs, read_scenarios
from pensionlens.core.typed import TypedRate, parse_rate
from pensionlens.methods.funding.returns import (
    USUAL_PATHS,
    USUAL_RETURN,
    USUAL_VOLATILITY,
    RandomReturns,
    held,
)
from pensionlens.methods.restating.market_value import Method
from pensionlens.plans import selection
from pensionlens.plans.shares import counted_once
from pensionlens.sources.files.documents import FilePath


@verb({})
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

    Tables: summary, scenarios, plans, bill, causes, change, peers, sources, text, excluded, findings.

    Args:
        what_if: A scenario beside the baseline: a TOML file, or one of lower-return, crash,
            lower-discount-rate, faster-amortization, extra-payment, skip-payments, pension-bond, lower-cola,
            new-tier and prefund-health. Add a size, as in extra-payment=5m or lower-return=0.5%. In Python
            also a dict of a file's keys.
        annual_return: What every fund earns in the baseline; by default its own expected return.
        output: A file to write, such as brief.html. The result's `save` does the same.
    """
    run, year = Run({**options, "year": None}), options.get("year")
    earned = None if annual_return is None else parse_rate("--return", annual_return)
    settings = run.settings(*RESTATING_MODELS, *FUNDING_MODELS, StressAssumptions).defaulting(
        {"typical_costs": True}
    )
    scenarios = read_scenarios(run, settings, what_if)
    history = run.plans(plans, every_year=True, wholes=True)
    job = read_restating(run, method, settings=settings)
    chosen = history if year is None else selection.select(history, year)
    name = one_government(chosen, " or ".join(each_name(options.get("sponsor"))))
    now = job.value(counted_once(on_date(chosen, job.as_of) if job.as_of else current_rows(chosen)))
    past = job.value_past(counted_once(history), year)
    everyone = value_unfiltered(run, job, year if job.as_of else year_of(now.table))
    subject = Subject(name, now, past, job.governments, job.as_of, run.printed.evidence, everyone)
    own, assumed = scenarios[0].job.assumptions.own_record, settings.get(StressAssumptions)
    returns = RandomReturns(
        held([USUAL_RETURN], HORIZON), USUAL_VOLATILITY, USUAL_PATHS,
        tail_degrees=assumed.tail_degrees, own_means=True, own_volatility=own,
    )  # fmt: skip
    return run.finish(briefed(subject, scenarios, Trial(returns, simulation.on_threads(1), assumed), earned))
