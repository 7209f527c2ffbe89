from typing import Annotated, Any

import pensionlens
from pensionlens.cli import options
from pensionlens.cli.command import FUNDING, command
from pensionlens.cli.options import option
from pensionlens.cli.projecting import projecting


@command(projecting, *options.PLANS, *options.MARKET, options.assuming, panel=FUNDING)
def project(
    plans: options.PlanFiles = None,
    annual_return: Annotated[
        str | None,
        option(
            "--return",
            metavar="R",
            help="One return, or one a year with the last held: -20%,12%,7%. Default: each plan's expected "
            "return.",
        ),
    ] = None,
    horizon: Annotated[int, option(metavar="N", help="Years to project.")] = 100,
    target_year: Annotated[
        int | None, option(metavar="Y", help="Find the contribution that reaches the target by this year.")
    ] = None,
    target_funded: Annotated[
        str | None, option(metavar="X", help="The funded ratio to reach by --target-year. Default: 100%.")
    ] = None,
    governments: options.Governments = None,
    **shared: Any,
) -> "pensionlens.Result":
    """Project required contributions, funded ratios and the year the money runs out.

    Change the policy with --set: amortization_years=20, share_paid=80%, contribution_rate=current.

    Tables: summary, years, exhaustion, trends, calibration, excluded, findings.
    """
    return pensionlens.project(
        plans,
        annual_return=annual_return,
        horizon=horizon,
        target_year=target_year,
        target_funded=target_funded,
        governments=governments,
        **shared,
    )
