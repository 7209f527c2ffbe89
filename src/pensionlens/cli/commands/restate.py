from typing import Annotated, Any

import pensionlens
from pensionlens.cli import options
from pensionlens.cli.command import DEBT, command


@command(options.restating, *options.PLANS, *options.MARKET, options.assuming, panel=DEBT)
def restate(
    plans: options.PlanFiles = None,
    by: Annotated[str, options.option(metavar="GROUP", help="plan, sponsor, state or total.")] = "plan",
    **shared: Any,
) -> "pensionlens.Result":
    """Restate reported pension and retiree-health debt at market rates.

    Tables: plans, payments, excluded, findings.
    """
    return pensionlens.restate(plans, by=by, **shared)
