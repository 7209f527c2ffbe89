"""`restate`: plans at market rates."""

from typing import Unpack

from pensionlens.api.options import Sources, ValuationOptions
from pensionlens.api.restating import read_restating
from pensionlens.api.result import Result
from pensionlens.api.run import Run
from pensionlens.api.verb import verb
from pensionlens.core.errors import choose
from pensionlens.restating.assumptions import GROUPINGS
from pensionlens.restating.restate import restated


@verb
def restate(
    plans: Sources = None,
    *,
    method: str = "cashflow",
    abo_ratio: float | str | None = None,
    by: str = "plan",
    governments: Sources = None,
    **options: Unpack[ValuationOptions],
) -> Result:
    """Restate each plan's liability at market rates.

    `plans` is a path, a frame or a list of them. Give a `curve` or a flat `rate`. `method` is "cashflow",
    "taylor" or "moodys". `abo_ratio` is the share of the liability already earned (0.851 by default), or
    "model". `by` is "plan", "sponsor", "state" or "total".

    Tables: plans, payments, excluded, findings.
    """
    by = choose("--by", by, GROUPINGS)
    run = Run(options)
    table = run.plans(plans, every_year=True)
    job = read_restating(run, method, abo_ratio, governments)
    return run.finish(restated(job.value(table), by, job.governments))
