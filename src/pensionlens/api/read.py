"""`read`: the plan table as the product understood it."""

from typing import Unpack

from pensionlens.analyses.restating.audit import READ_TABLES, list_plans
from pensionlens.api.calling.options import Names, PlanOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.own_columns import own_columns
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run


@verb(READ_TABLES)
def read(plans: PlanSources = None, *, keep: Names | None = None, **options: Unpack[PlanOptions]) -> Result:
    """Read plan files into one checked table, in our columns and in dollars and fractions.

    A saved table reads back unchanged. The table `origins` is built on request. In Python, every
    verb takes the result, or any rows of its table.

    Args:
        keep: Columns of numbers of your own, to keep beside ours.
    """
    run = Run(options)
    table = load_plans(run, plans, every_year=True, wholes=True, extra=own_columns("--keep", keep))
    return finish(run, list_plans(table), "read", table, hand_over=True)
