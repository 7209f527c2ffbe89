from typing import Any

import pensionlens
from pensionlens.cli import options
from pensionlens.cli.command import DEBT, command


@command(options.restating, *options.PLANS, *options.MARKET, options.assuming, panel=DEBT)
def explain(plans: options.PlanFiles = None, **shared: Any) -> "pensionlens.Result":
    """Show one plan's restatement step by step, in its own numbers.

    Tables: steps, payments, plans, findings.
    """
    return pensionlens.explain(plans, **shared)
