"""The `pensionlens` program."""

import pkgutil
from importlib import import_module
from typing import Annotated

import typer

from pensionlens.cli import commands
from pensionlens.cli.command import app
from pensionlens.core.version import __version__

__all__ = ["app"]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"pensionlens {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """What US state and local pension and retiree-health promises really cost.

    Start with: pensionlens restate --example cities-2009
    """


for _module in pkgutil.iter_modules(commands.__path__):
    import_module(f"{commands.__name__}.{_module.name}")
