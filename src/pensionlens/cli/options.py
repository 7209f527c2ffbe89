"""Options that mean the same in every command.

Each function is a group of options and has no body: `command` lends its parameters to a command.
The names are those of the Python API's keywords.
"""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(*names: str, metavar: str | None = None, help: str, panel: str | None = None) -> Any:
    """A Typer option. Rates and choices are taken as text: the API checks them, for both interfaces."""
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel)


PlanFiles = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="PLANS...",
        help="Plan tables: CSV, TSV, xlsx, xls or ods, or a Public Plans Database download.",
        show_default=False,
    ),
]
AboRatio = Annotated[
    str | None,
    option(
        metavar="X",
        help="Share of the liability already earned (0.851 unless a row gives its own), or `model`.",
    ),
]
Governments = Annotated[
    list[Path] | None,
    option(metavar="FILE", help="Revenue and households: your table or the Census Bureau's. Repeatable."),
]

_READING = "Reading a table"
_CHOOSING = "Choosing plans"
_MARKET = "Market basis"
_ASSUMING = "Assumptions"
_OUTPUT = "Output"


def example(
    example: Annotated[
        str | None, option(metavar="NAME", help="Use a bundled input. `pensionlens example` lists them.")
    ] = None,
) -> None: ...


def reading(
    units: Annotated[
        str | None,
        option(
            metavar="UNIT", help="Amounts are in dollars, thousands, millions or billions.", panel=_READING
        ),
    ] = None,
    map: Annotated[
        list[str] | None,
        option(metavar="THEIRS=OURS", help="Read their column as ours. Repeatable.", panel=_READING),
    ] = None,
    sheet: Annotated[
        str | None, option(metavar="NAME", help="The workbook's sheet, by name or number.", panel=_READING)
    ] = None,
    date_order: Annotated[
        str | None, option(metavar="ORDER", help="01/07/2024 is mdy or dmy.", panel=_READING)
    ] = None,
    decimal: Annotated[
        str | None, option(metavar="MARK", help="The decimal mark is a point or a comma.", panel=_READING)
    ] = None,
    rate_units: Annotated[
        str | None,
        option(metavar="UNIT", help="Rates with no % sign are percent or fraction.", panel=_READING),
    ] = None,
    encoding: Annotated[
        str | None, option(metavar="NAME", help="The text encoding, such as cp1252.", panel=_READING)
    ] = None,
) -> None: ...


def choosing(
    latest: Annotated[
        bool,
        option("--latest", help="Download the plans, curve and revenue that are not given.", panel=_CHOOSING),
    ] = False,
    year: Annotated[int | None, option(metavar="Y", help="Only this fiscal year.", panel=_CHOOSING)] = None,
    plan: Annotated[
        str | None, option(metavar="TEXT", help="Only plans with this in their name.", panel=_CHOOSING)
    ] = None,
    state: Annotated[str | None, option(metavar="XX", help="Only this state.", panel=_CHOOSING)] = None,
) -> None: ...


def adjusting(
    rate: Annotated[
        str | None, option(metavar="R", help="One flat market rate, as 4.5% or 0.045.", panel=_MARKET)
    ] = None,
    spread: Annotated[
        str | None, option(metavar="R", help="Add this to every zero rate.", panel=_MARKET)
    ] = None,
    tax_rate: Annotated[
        str | None, option(metavar="R", help="Gross up tax-exempt yields: y / (1 - R).", panel=_MARKET)
    ] = None,
) -> None: ...


def dated_curve(
    curve: Annotated[
        Path | None,
        option(metavar="FILE", help="Yields: the Fed's, Treasury's or FRED's file, or yours.", panel=_MARKET),
    ] = None,
    curve_date: Annotated[
        str | None,
        option(metavar="DATE", help="Use this day's curve, not each measurement date's.", panel=_MARKET),
    ] = None,
) -> None: ...


def assuming(
    assumptions: Annotated[
        Path | None, option(metavar="FILE.toml", help="A file of model assumptions.", panel=_ASSUMING)
    ] = None,
    set: Annotated[
        list[str] | None,
        option(metavar="KEY=VALUE", help="Change one assumption. Repeatable.", panel=_ASSUMING),
    ] = None,
) -> None: ...


def restating(
    method: Annotated[str, option(metavar="NAME", help="cashflow, taylor or moodys.")] = "cashflow",
    abo_ratio: AboRatio = None,
    governments: Governments = None,
) -> None: ...


def output(
    format: Annotated[
        str | None,
        option(metavar="NAME", help="table (the default), csv or json, on standard output.", panel=_OUTPUT),
    ] = None,
    table: Annotated[
        str | None, option(metavar="NAME", help="Which of the result's tables.", panel=_OUTPUT)
    ] = None,
    output: Annotated[
        Path | None,
        option("--output", "-o", metavar="FILE", help="Write .csv, .json, .xlsx or .html.", panel=_OUTPUT),
    ] = None,
    strict: Annotated[
        bool, option("--strict", help="Exit with status 1 on any warning or error.", panel=_OUTPUT)
    ] = False,
) -> None: ...


PLANS = (example, choosing, reading)
MARKET = (dated_curve, adjusting)
