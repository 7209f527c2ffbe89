"""`check`: what is wrong or doubtful in a plan table."""

from typing import Unpack

from pensionlens.analyses.restating.audit import CHECK_TABLES, check_plans
from pensionlens.api.calling.options import PlanSources, ValuationOptions
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.governments import load_governments
from pensionlens.api.inputs.market import load_optional_market
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run
from pensionlens.plans.governments import GovernmentAssumptions


@verb(CHECK_TABLES)
def check(plans: PlanSources = None, **options: Unpack[ValuationOptions]) -> Result:
    """Test every row against the accounting identities and the ranges of real plans.

    With a `curve`, also test that it covers each row's date; with `governments`, that each sponsor is
    found there, and that its revenue fits its plans. The command exits with 1 if there are errors.
    """
    run = Run(options)
    table, market = load_plans(run, plans, every_year=True, wholes=True), load_optional_market(run)
    if run.options.keys() & {"governments", "assumptions", "set"}:
        assumed = run.settings(GovernmentAssumptions).get(GovernmentAssumptions)
        governments = load_governments(run, assumed, table)
        table = table.with_findings(*([governments.of_plans(table.rows)[1]] if governments else []))
    return finish(run, check_plans(table, market), "read", table)
