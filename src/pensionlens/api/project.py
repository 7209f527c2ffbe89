"""`project`: contributions, funded ratios and run-out dates, year by year."""

from dataclasses import replace
from functools import partial
from typing import Unpack

from pensionlens.analyses.funding.assumptions import Basis
from pensionlens.analyses.opeb.paths import HEALTH_LAYOUT, project_with_health
from pensionlens.analyses.project.project import TABLES, Question, project_plans
from pensionlens.analyses.project.target import Target
from pensionlens.analyses.restating.assumptions import EstimateAssumptions
from pensionlens.analyses.restating.borrowing import drop_distant_borrowed_notes
from pensionlens.analyses.rolling.projecting import START_LAYOUT, label_estimates
from pensionlens.api.calling.options import DatedOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs import funding
from pensionlens.api.inputs.dating import opening_rows, read_as_of
from pensionlens.api.inputs.governments import load_governments
from pensionlens.api.inputs.market import load_optional_market
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run
from pensionlens.core.codes import project as codes
from pensionlens.core.typed import TypedRate, Values, parse_rate, whole_number
from pensionlens.methods.funding.returns import Scenario
from pensionlens.plans.governments import GovernmentAssumptions
from pensionlens.plans.groups import Grouping
from pensionlens.plans.shares import count_shares_once
from pensionlens.sources.files.documents import Source


@verb({**TABLES, "retiree_health": HEALTH_LAYOUT, "start": START_LAYOUT})
def project(
    plans: PlanSources = None,
    *,
    basis: Basis | None = None,
    annual_return: Values | None = None,
    scenario: Scenario | None = None,
    schedule: Source | None = None,
    horizon: int = 100,
    target_funded: TypedRate | None = None,
    target_year: int | None = None,
    by: Grouping = "plan",
    retiree_health: bool = False,
    **options: Unpack[DatedOptions],
) -> Result:
    """Project required contributions, funded ratios and the year the money runs out.

    The employer starts from what it paid last year, and drifts toward what is required. Choose another
    policy with `set`: share_paid=100%, contribution_rate=current, amortization_years=20, ramp_years=5,
    extra_payment=50m.

    Args:
        annual_return: One return, or one a year with the last held: -20%,12%,7%. It follows any `scenario`.
            By default each plan earns its own expected return.
        schedule: A table of the employer's first contributions: year, and contribution or contribution_rate.
        horizon: The years to project.
        target_funded: The funded ratio to reach by `target_year`; 100% by default.
        target_year: Find the contribution that reaches `target_funded` by this year.
        retiree_health: Also project health plans, pay-as-you-go and prefunded, in a table retiree_health.
    """
    run = Run(options)
    first, later, horizon = funding.read_returns(run, scenario, annual_return, horizon)
    settings = run.settings(*funding.FUNDING_MODELS, GovernmentAssumptions, EstimateAssumptions)
    job = replace(funding.read_projector(run, settings, basis, schedule), market=load_optional_market(run))
    target = _read_target(target_funded, target_year, job.assumptions.contribution_cap)
    history = load_plans(run, plans, every_year=True, wholes=True)
    sponsors = load_governments(run, settings.get(GovernmentAssumptions), history)
    question = Question(horizon, first, later, by, sponsors, target)
    estimates = settings.get(EstimateAssumptions)
    as_of = read_as_of(run, job.market, estimates)
    table = drop_distant_borrowed_notes(opening_rows(history, run, as_of), estimates.borrow_years)
    pensions = partial(project_plans, history=count_shares_once(history).rows, job=job, question=question)
    if retiree_health:
        analysis = project_with_health(table, question, job.assumptions.amortization_years, pensions)
    else:
        analysis = pensions(table)
    return finish(run, label_estimates(analysis, table, as_of), "project", history)


def _read_target(funded_ratio: TypedRate | None, year: int | None, cap: float) -> Target | None:
    if year is None:
        if funded_ratio is not None:
            raise codes.TARGET_YEAR_MISSING()
        return None
    wanted = 1.0 if funded_ratio is None else parse_rate("--target-funded", funded_ratio, 0, 3)
    return Target(wanted, whole_number("--target-year", year, least=1), cap)
