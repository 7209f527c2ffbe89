from typing import Any

import pensionlens
from pensionlens.cli import options
from pensionlens.cli.command import DEBT, command


@command(*options.PLANS, *options.MARKET, options.assuming, panel=DEBT)
def cashflows(
    plans: options.PlanFiles = None, governments: options.Governments = None, **shared: Any
) -> "pensionlens.Result":
    """Model a plan's members: payments and values under ABO, PBO, EAN and PVB.

    Try a change of rules with --set cola=1%, --set retirement_age=62 or --set mortality_multiplier=0.9.

    Tables: liabilities, payments, calibration, normal_cost, burden, totals, runout, excluded, findings.
    """
    return pensionlens.cashflows(plans, governments=governments, **shared)
