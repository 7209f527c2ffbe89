from typing import Annotated

import typer

import pensionlens
from pensionlens.cli import options
from pensionlens.cli.command import DATA, command


@command(panel=DATA)
def fetch(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="NAMES...", help="ppd, fed or census; by default all three.")
    ] = None,
    timeout: Annotated[
        float, options.option(metavar="SECONDS", help="Give up on a server that is silent this long.")
    ] = 20.0,
) -> "pensionlens.Result":
    """Download the Public Plans Database, the Fed's curve and Census revenue, for --latest."""
    return pensionlens.fetch(names, timeout=timeout)
