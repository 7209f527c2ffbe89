"""`backtest`: a projection from a past year, against what happened."""

from typing import Unpack

from pensionlens.analyses.backtest.backtest import backtested
from pensionlens.api.calling.options import AssumptionOptions, PlanOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.inputs import funding
from pensionlens.api.inputs.run import Run
from pensionlens.core.errors import InputError, refuse_unused
from pensionlens.core.typed import read_years


class BacktestOptions(PlanOptions, AssumptionOptions, total=False):
    """A backtest needs no market basis."""


@verb({})
def backtest(
    plans: PlanSources = None,
    *,
    from_year: int | None = None,
    years: int = 5,
    **options: Unpack[BacktestOptions],
) -> Result:
    """Project from a past year on what was known then, and score it against what happened.

    Each plan earns the returns that really came. Benefits, employer contributions, assets and the funded
    ratio are set beside a naive rule. The funding policy is set as in `project`.

    Tables: summary, plans, excluded, findings.

    Args:
        from_year: The fiscal year to start from. In Python, `from` is a reserved word.
        years: How many later years to compare.
    """
    refuse_unused({"year": options.get("year")}, "would drop the later years; --from chooses the start")
    if from_year is None:
        raise InputError("--from: give the fiscal year to start from, as in --from 2015 --years 5.")
    span, run = read_years("--years", years), Run(options)
    job = funding.read_projecting(run, run.settings(*funding.FUNDING_MODELS))
    return run.finish(backtested(run.plans(plans, every_year=True), job, from_year, span))
