from pathlib import Path
from typing import Annotated, Any

import pensionlens
from pensionlens.cli import options
from pensionlens.cli.command import FUNDING, command
from pensionlens.cli.options import option
from pensionlens.cli.projecting import projecting

_RETURNS, _WORK = "Returns", "Doing the work (no result changes)"


def _returns(
    paths: Annotated[int | None, option(metavar="N", help="Default: 10000.", panel=_RETURNS)] = None,
    seed: Annotated[int | None, option(metavar="S", help="Default: 0.", panel=_RETURNS)] = None,
    annual_return: Annotated[
        str | None,
        option("--return", metavar="R", help="The mean return, or one a year. Default: 7%.", panel=_RETURNS),
    ] = None,
    mean: Annotated[
        str | None,
        option(metavar="KIND", help="R is the compound (the default) or arithmetic mean.", panel=_RETURNS),
    ] = None,
    volatility: Annotated[
        str | None,
        option(metavar="V", help="Standard deviation of a year's return. Default: 12%.", panel=_RETURNS),
    ] = None,
    return_paths: Annotated[
        Path | None, option(metavar="FILE", help="Your own paths: path, year, return.", panel=_RETURNS)
    ] = None,
    horizon: Annotated[int | None, option(metavar="N", help="Years. Default: 30.", panel=_RETURNS)] = None,
) -> None: ...


def _work(
    threads: Annotated[int | None, option(metavar="N", help="Default: every core.", panel=_WORK)] = None,
    block_size: Annotated[
        int | None, option(metavar="N", help="Plans' worth of work in a task. Default: 8.", panel=_WORK)
    ] = None,
    scheduler: Annotated[
        str | None, option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.", panel=_WORK)
    ] = None,
) -> None: ...


@command(projecting, _returns, *options.PLANS, options.assuming, _work, panel=FUNDING)
def stress(plans: options.PlanFiles = None, **shared: Any) -> "pensionlens.Result":
    """Stress-test every plan on the same random paths of returns.

    The funding policy is set as in `project`. For heavy tails, --set tail_degrees=5.

    Tables: summary, years, calibration, excluded, findings.
    """
    return pensionlens.stress(plans, **shared)
