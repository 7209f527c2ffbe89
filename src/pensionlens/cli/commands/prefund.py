from typing import Annotated, Any

import pensionlens
from pensionlens.cli.command import FUNDING, command
from pensionlens.cli.options import assuming, option

_CASES = "Cases (a list such as 5,10,20 sweeps)"
_SOLVING = "Solving"


def _cases(
    years_to_retirement: Annotated[
        list[str] | None, option(metavar="N", help="The employee's; 20 by default.", panel=_CASES)
    ] = None,
    risk_aversion: Annotated[
        list[str] | None, option(metavar="G", help="0 is neutral; 1, log utility, by default.", panel=_CASES)
    ] = None,
    market_premium: Annotated[
        list[str] | None, option(metavar="L", help="Over the riskless rate; 6% by default.", panel=_CASES)
    ] = None,
    trigger: Annotated[
        list[str] | None,
        option(metavar="X", help="Revenue over spending at default; 0.5 by default.", panel=_CASES),
    ] = None,
    fund_beta: Annotated[
        list[str] | None, option(metavar="B", help="The fund's market risk; 0 by default.", panel=_CASES)
    ] = None,
) -> None: ...


def _solving(
    solver: Annotated[
        str | None,
        option(metavar="NAME", help="exact or simulation; exact if the fund is riskless.", panel=_SOLVING),
    ] = None,
    paths: Annotated[
        int | None, option(metavar="N", help="Simulated paths; 100,000 by default.", panel=_SOLVING)
    ] = None,
    seed: Annotated[int | None, option(metavar="S", help="0 by default.", panel=_SOLVING)] = None,
) -> None: ...


@command(_cases, _solving, assuming, panel=FUNDING)
def prefund(**shared: Any) -> "pensionlens.Result":
    """Find the cheapest speed at which to fund a retiree health promise that can be broken.

    Tables: summary, costs, findings.
    """
    return pensionlens.prefund(**shared)
