"""`check`: what is wrong or doubtful in a plan table."""

from typing import Unpack

from pensionlens.analyses.restating.audit import audited
from pensionlens.api.calling.options import PlanSources, ValuationOptions
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.inputs.run import Run
from pensionlens.plans.governments import GovernmentAssumptions


@verb({})
def check(plans: PlanSources = None, **options: Unpack[ValuationOptions]) -> Result:
    """Test every row against the accounting identities and the ranges of real plans.

    With a `curve`, also test that it covers each row's date; with `governments`, that each sponsor is
    found there, and that its revenue fits its plans. The command exits with 1 if there are errors.

    Tables: findings, excluded.
    """
    run = Run(options)
    table, market = run.plans(plans, every_year=True, wholes=True), run.optional_market()
    if run.options.keys() & {"governments", "assumptions", "set"}:
        governments = run.governments(run.settings(GovernmentAssumptions).get(GovernmentAssumptions))
        table = table.noting(*([governments.of_plans(table.rows)[1]] if governments else []))
    return run.finish(audited(table, market))
