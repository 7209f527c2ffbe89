"""`drivers`: what goes with good funding, across plans."""

from typing import Unpack

from pensionlens.analyses.drivers.drivers import TABLES, regress_funding
from pensionlens.api.calling.options import Names, PlanOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.own_columns import own_columns
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run


@verb(TABLES)
def drivers(
    plans: PlanSources = None, *, term: Names | None = None, **options: Unpack[PlanOptions]
) -> Result:
    """Regress the funded ratio, and paying the required contribution in full, on plans' traits.

    Give a `year`. Estimates are fractions, and are associations, not causes.

    Args:
        term: Further columns of numbers, which enter both models.
    """
    own = own_columns("--term", term)
    run = Run(options)
    table = load_plans(run, plans, extra=own)
    return finish(run, regress_funding(table, own), "drivers", table)
