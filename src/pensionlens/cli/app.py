"""The `pensionlens` program."""

from collections.abc import Sequence
from typing import Annotated

import typer

from pensionlens.cli.command import make_command, plain_failures
from pensionlens.core.version import __version__

# Each command's line in the list, which is printed without importing any verb.
COMMANDS = {
    "Size of the debt": {
        "brief": "Write a few pages on one government: its debt, its bill, and scenarios.",
        "restate": "Restate reported pension and retiree-health debt at market rates.",
        "explain": "Show one plan's restatement step by step, in its own numbers.",
        "why": "Split the change in the debt between two years into its causes.",
        "report": "Write the restatement as one HTML page that works offline.",
        "cashflows": "Model a plan's members: payments and values under ABO, PBO, EAN and PVB.",
        "opeb": "Rebuild retiree health plans' payments, and value them.",
        "gasb rate": "Run the depletion test of Statement 67 and find the single discount rate.",
        "gasb paradox": "Show how a plan can look better funded by taking risk, or by burning assets.",
    },
    "Funding and risk": {
        "project": "Project required contributions, funded ratios and the year the money runs out.",
        "stress": "Stress-test every plan on the same random paths of returns.",
        "backtest": "Project from a past year, and score it against what happened.",
        "prefund": "Find the cheapest speed at which to fund a retiree health promise.",
        "drivers": "Find what goes with a high funded ratio, and with paying contributions in full.",
    },
    "Data and evidence": {
        "read": "Show or save the plan table as it was understood.",
        "describe": "Summarize plans as reported: members, rates, funding, and what was paid.",
        "check": "List what is wrong or doubtful in a plan table.",
        "curve": "Print the zero curve that a valuation would use.",
        "fetch": "Download the Public Plans Database, the Fed's curve, Census revenue and returns.",
        "example": "List the bundled examples, or write one out to edit.",
        "replicate": "Set the five papers' figures beside the ones computed here.",
    },
}


def program(words: Sequence[str] | None = None) -> typer.Typer:
    """Build the program. If the typed `words` are given, only the command that they name is loaded."""
    settings = {"help_option_names": ["-h", "--help"]}
    app = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, context_settings=settings
    )
    app.callback()(_program)
    app.command("app", rich_help_panel="In a browser")(_app)
    gasb = typer.Typer(no_args_is_help=True, help="Recompute the GASB discount rate, and see where it fails.")
    app.add_typer(gasb, name="gasb", rich_help_panel=next(iter(COMMANDS)))
    typed = [word for word in words or () if word != "--"]
    for panel, commands in COMMANDS.items():
        for name, line in commands.items():
            *parent, own = path = name.split()
            group = gasb if parent else app
            add = group.command(own, short_help=line, rich_help_panel=None if parent else panel)
            named = words is None or typed[: len(path)] == path
            add(make_command("_".join(path)) if named else lambda: None)
    return app


def __getattr__(name: str) -> typer.Typer:
    """`app` is the program with every command loaded."""
    if name != "app":
        raise AttributeError(name)
    return program()


def _app(
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="If busy, another is used.")
    ] = 8765,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open a page on this machine: drop in an annual report, check its figures, and try choices."""
    with plain_failures():
        from pensionlens.app.launch import serve

        serve(port, open_browser=not no_browser)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"pensionlens {__version__}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """What US state and local pension and retiree-health promises really cost.

    Start with: pensionlens app, or pensionlens restate --example cities-2009
    """
