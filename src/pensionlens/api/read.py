"""`read`: the plan table as the product understood it."""

from typing import Unpack

from pensionlens.analyses.restating.audit import as_printed, as_read
from pensionlens.api.calling.options import Names, PlanOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.inputs.own_columns import own_columns
from pensionlens.api.inputs.run import Run


@verb({})
def read(plans: PlanSources = None, *, keep: Names | None = None, **options: Unpack[PlanOptions]) -> Result:
    """The checked plan table, in our columns, in dollars and fractions, with several files joined.

    Saved, it reads back unchanged. In Python, every verb takes the result, or any rows of its table.

    Tables: plans, excluded, findings; from annual reports, also evidence and governments.

    Args:
        keep: Columns of numbers of your own, to keep beside ours.
    """
    run = Run(options)
    table = run.plans(plans, every_year=True, wholes=True, extra=own_columns("--keep", keep))
    if run.printed.governments is None:
        return run.finish(as_read(table.require_rows()), table)
    return run.finish(as_printed(table, run.printed.governments), table)
