from pathlib import Path
from typing import Annotated

import typer

import pensionlens
from pensionlens.cli.command import DATA, command


@command(panel=DATA)
def example(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="An example, or `template`.")] = None,
    folder: Annotated[Path | None, typer.Argument(metavar="DIR", help="The folder to write it into.")] = None,
) -> "pensionlens.Result":
    """List the bundled examples, or write one out to edit. `template` is a workbook to fill in."""
    return pensionlens.example(name, folder)
