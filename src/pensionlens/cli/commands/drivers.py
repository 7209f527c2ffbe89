from typing import Annotated, Any

import pensionlens
from pensionlens.cli import options
from pensionlens.cli.command import FUNDING, command


@command(*options.PLANS, panel=FUNDING)
def drivers(
    plans: options.PlanFiles = None,
    term: Annotated[
        list[str] | None,
        options.option(metavar="COLUMN", help="A column of numbers to add to both models. Repeatable."),
    ] = None,
    **shared: Any,
) -> "pensionlens.Result":
    """Find what goes with a high funded ratio, and with paying contributions in full.

    Tables: coefficients, models, data, excluded, findings.
    """
    return pensionlens.drivers(plans, term=term or None, **shared)
