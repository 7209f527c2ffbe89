"""`describe`: what a set of plans looks like, as reported."""

from typing import Unpack

from pensionlens.analyses.describe.describe import TABLES, describe_plans
from pensionlens.api.calling.options import AssumptionOptions, GovernmentOptions, PlanOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.governments import load_governments
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run
from pensionlens.plans.governments import GovernmentAssumptions


class DescribeOptions(PlanOptions, AssumptionOptions, GovernmentOptions, total=False):
    pass


@verb(TABLES)
def describe(plans: PlanSources = None, **options: Unpack[DescribeOptions]) -> Result:
    """Summarize plans as they report themselves: members, rates, funding, and what governments paid.

    The first three tables are of `year`, or else of the latest well-covered one.
    """
    run = Run(options)
    assumptions = run.settings(GovernmentAssumptions).get(GovernmentAssumptions)
    table = load_plans(run, plans, every_year=True)
    return finish(run, describe_plans(table, load_governments(run, assumptions, table)), "describe", table)
