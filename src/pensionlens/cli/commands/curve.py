from pathlib import Path
from typing import Annotated, Any

import typer

import pensionlens
from pensionlens.cli import options
from pensionlens.cli.command import DATA, command


@command(options.example, options.adjusting, options.reading, panel=DATA)
def curve(
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="The Fed's, Treasury's or FRED's file, or yours.")
    ] = None,
    date: Annotated[
        str | None, options.option(metavar="D", help="The day; by default the file's newest.")
    ] = None,
    latest: Annotated[bool, options.option("--latest", help="Use the Fed's current curve.")] = False,
    **shared: Any,
) -> "pensionlens.Result":
    """Print the zero curve that a valuation would use, for 1 to 100 years."""
    return pensionlens.curve(file, date=date, latest=latest, **shared)
