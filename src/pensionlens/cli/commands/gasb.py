from pathlib import Path
from typing import Annotated, Any

import typer

import pensionlens
from pensionlens.cli import options
from pensionlens.cli.command import DEBT, app, command
from pensionlens.cli.options import option

gasb = typer.Typer(
    no_args_is_help=True, help="Recompute the GASB discount rate, and see where its logic fails."
)
app.add_typer(gasb, name="gasb", rich_help_panel=DEBT)

Tables = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="FLOWS|PLANS...",
        help="A table of year, benefit_payments, contributions and admin_expenses; or plan tables.",
        show_default=False,
    ),
]


@command(*options.PLANS, options.assuming, parent=gasb)
def rate(
    flows: Tables = None,
    assets: Annotated[
        str | None,
        option(metavar="A", help="With flows: today's assets, in dollars or --units, or as 1.5bn."),
    ] = None,
    annual_return: Annotated[
        str | None, option("--return", metavar="R", help="The long-term expected return, as 7% or 0.07.")
    ] = None,
    muni_rate: Annotated[str | None, option(metavar="R", help="The 20-year municipal bond rate.")] = None,
    timing: Annotated[
        str | None,
        option(metavar="WHEN", help="With flows: start, middle (the default) or end of each year."),
    ] = None,
    pro_rata: Annotated[
        bool, option("--pro-rata", help="Count the year that fails as funded, as far as its assets reach.")
    ] = False,
    recovery: Annotated[
        bool, option("--recovery", help="Count later years as funded if assets recover.")
    ] = False,
    contributions: Annotated[
        str | None,
        option(metavar="NAME", help="With plans: current (the default), required, normal_cost or none."),
    ] = None,
    **shared: Any,
) -> "pensionlens.Result":
    """Run the depletion test of Statement 67 and find the single discount rate.

    Tables: summary, years, scenarios, findings; with plans also excluded.
    """
    return pensionlens.gasb_rate(
        flows or None,
        assets=assets,
        annual_return=annual_return,
        muni_rate=muni_rate,
        timing=timing,
        pro_rata=pro_rata,
        recovery=recovery,
        contributions=contributions,
        **shared,
    )


@command(*options.PLANS, parent=gasb)
def paradox(
    plans: options.PlanFiles = None,
    payment: Annotated[str | None, option(metavar="P", help="What each plan owes (175,000).")] = None,
    years: Annotated[int | None, option(metavar="N", help="Years until it is due (30).")] = None,
    stocks: Annotated[str | None, option(metavar="S", help="Stocks held by each plan (10,000).")] = None,
    bonds: Annotated[str | None, option(metavar="B", help="Bonds held by the second plan (10,000).")] = None,
    stock_return: Annotated[str | None, option(metavar="R", help="Expected return on stocks (10%).")] = None,
    bond_return: Annotated[
        str | None, option(metavar="R", help="The risk-free return on bonds (4%).")
    ] = None,
    muni_rate: Annotated[
        str | None, option(metavar="R", help="The municipal rate (the bond return, or each plan's own).")
    ] = None,
    **shared: Any,
) -> "pensionlens.Result":
    """Show how a plan can look better funded by taking risk, or by burning assets.

    With no arguments, runs the case in Novy-Marx (2011). Tables: summary, explanations, findings.

    With PLANS, shows the reported debt that vanishes when they move from bonds to stocks.
    Tables: plans, excluded, findings.
    """
    return pensionlens.gasb_paradox(
        plans or None,
        payment=payment,
        years=years,
        stocks=stocks,
        bonds=bonds,
        stock_return=stock_return,
        bond_return=bond_return,
        muni_rate=muni_rate,
        **shared,
    )
