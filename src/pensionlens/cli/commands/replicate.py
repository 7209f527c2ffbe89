from pathlib import Path
from typing import Annotated

import pensionlens
from pensionlens.cli.command import DATA, command
from pensionlens.cli.options import option


@command(panel=DATA)
def replicate(
    paper: Annotated[
        list[str] | None,
        option(metavar="NAME", help="rauh2017, nmr2010, maq2010, nmr2013 or nm2011. Repeatable."),
    ] = None,
    plans: Annotated[
        Path | None, option(metavar="FILE", help="State plans' GASB 67 figures for fiscal 2015.")
    ] = None,
    curve: Annotated[Path | None, option(metavar="FILE", help="The Fed's zero curve, for --plans.")] = None,
    ppd: Annotated[Path | None, option(metavar="FILE", help="A Public Plans Database download.")] = None,
    municipal_curve: Annotated[
        Path | None, option(metavar="FILE", help="AA+ tax-exempt yields of June 2009.")
    ] = None,
    california_curve: Annotated[
        Path | None, option(metavar="FILE", help="California's tax-exempt yields of December 2012.")
    ] = None,
) -> "pensionlens.Result":
    """Set the five papers' published figures beside the ones computed here, misses included.

    Tables: figures, misses.
    """
    return pensionlens.replicate(
        paper=paper,
        plans=plans,
        curve=curve,
        ppd=ppd,
        municipal_curve=municipal_curve,
        california_curve=california_curve,
    )
