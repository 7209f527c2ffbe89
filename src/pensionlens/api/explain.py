"""`explain`: one plan's restatement, step by step."""

from typing import Unpack

from pensionlens.api.options import Sources, ValuationOptions
from pensionlens.api.restating import read_restating
from pensionlens.api.result import Result
from pensionlens.api.run import Run
from pensionlens.api.verb import verb
from pensionlens.core.selection import one_plan
from pensionlens.restating.explain import explained
from pensionlens.restating.restate import restated


@verb
def explain(
    plans: Sources = None,
    *,
    method: str = "cashflow",
    abo_ratio: float | str | None = None,
    governments: Sources = None,
    **options: Unpack[ValuationOptions],
) -> Result:
    """Show how `restate` values one plan, in that plan's own numbers.

    Choose it with `plan`; the year is its latest unless `year` is given.

    Tables: steps, payments, plans, findings.
    """
    run = Run(options)
    table = one_plan(run.plans(plans), options.get("plan"))
    job = read_restating(run, method, abo_ratio, governments)
    valuation = job.value(table)
    return run.finish(explained(valuation, restated(valuation, governments=job.governments)))
