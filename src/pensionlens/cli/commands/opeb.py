from pathlib import Path
from typing import Annotated, Any

import typer

import pensionlens
from pensionlens.cli import options
from pensionlens.cli.command import DEBT, command


@command(options.example, *options.MARKET, options.reading, options.assuming, panel=DEBT)
def opeb(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="FILE",
            help="A row for each discount_rate, the stated one first, with its retired, active, "
            "total or accrued present values.",
        ),
    ] = None,
    fit: Annotated[
        str, options.option(metavar="NAME", help="shape (from present values) or cohort (from head counts).")
    ] = "shape",
    trend_change: Annotated[
        list[str] | None,
        options.option(metavar="R", help="Changes in the medical trend to price; -1%,1% by default."),
    ] = None,
    state_share: Annotated[
        str | None, options.option(metavar="X", help="The plan's share of its state, to scale values up.")
    ] = None,
    latest: Annotated[bool, options.option("--latest", help="Download the Fed's curve.")] = False,
    **shared: Any,
) -> "pensionlens.Result":
    """Rebuild a retiree health plan's payments from its valuation report, and value them.

    Tables: liabilities, payments, fit, trend, calibration, findings.
    """
    return pensionlens.opeb(
        file, fit=fit, trend_change=trend_change, state_share=state_share, latest=latest, **shared
    )
