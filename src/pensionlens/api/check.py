"""`check`: what is wrong or doubtful in a plan table."""

from typing import Unpack

from pensionlens.api.options import MarketOptions, PlanOptions, Sources
from pensionlens.api.result import Result
from pensionlens.api.run import Run
from pensionlens.api.verb import verb
from pensionlens.restating.audit import audited


class CheckOptions(PlanOptions, MarketOptions, total=False):
    pass


@verb
def check(plans: Sources = None, **options: Unpack[CheckOptions]) -> Result:
    """Test every row against the accounting identities and the ranges of real plans.

    With a `curve`, also test that it covers each row's date.

    Tables: findings, excluded.
    """
    run = Run(options)
    return run.finish(audited(run.plans(plans, every_year=True), run.optional_market()))
