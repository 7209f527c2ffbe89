"""`backtest`: a projection from a past year, against what happened."""

from typing import Unpack

from pensionlens.analyses.backtest.backtest import TABLES, backtest_plans
from pensionlens.api.calling.options import AssumptionOptions, PlanOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs import funding
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run
from pensionlens.core.codes import project as codes
from pensionlens.core.errors import refuse_unused
from pensionlens.core.typed import read_years


class BacktestOptions(PlanOptions, AssumptionOptions, total=False):
    """A backtest needs no market basis."""


@verb(TABLES)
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

    Args:
        from_year: The fiscal year to start from. In Python, `from` is a reserved word.
        years: How many later years to compare.
    """
    refuse_unused({"year": options.get("year")}, codes.DROPS_LATER_YEARS())
    if from_year is None:
        raise codes.START_MISSING()
    span, run = read_years("--years", years), Run(options)
    job = funding.read_projector(run, run.settings(*funding.FUNDING_MODELS))
    history = load_plans(run, plans, every_year=True)
    return finish(run, backtest_plans(history, job, from_year, span), "backtest", history)
