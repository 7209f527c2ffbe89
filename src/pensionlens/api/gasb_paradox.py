"""`gasb paradox`: where the logic of the accounting rule fails."""

from typing import Any, Unpack

from pensionlens.analyses.gasb.allocation import reallocate
from pensionlens.analyses.gasb.paradox import TABLES, Case, value_model_plans
from pensionlens.api.calling.options import PlanOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run
from pensionlens.core.codes import gasb as codes
from pensionlens.core.errors import flag, refuse_unused
from pensionlens.core.typed import TypedRate, parse_rate, read_years
from pensionlens.narrative.gasb_paradox import explain_cases
from pensionlens.sources.cells.amounts import TypedAmount, parse_amount


@verb(TABLES)
def gasb_paradox(
    plans: PlanSources = None,
    *,
    payment: TypedAmount | None = None,
    years: int | None = None,
    stocks: TypedAmount | None = None,
    bonds: TypedAmount | None = None,
    stock_return: TypedRate | None = None,
    bond_return: TypedRate | None = None,
    muni_rate: TypedRate | None = None,
    **options: Unpack[PlanOptions],
) -> Result:
    """Show how the accounting rule rewards risk, and even the destruction of assets.

    With no plan table, two model plans each owe one payment. What is not given is as in Novy-Marx (2011).

    With a plan table: the reported debt that vanishes when each plan moves from bonds to stocks.

    Args:
        payment: What each model plan owes (175,000).
        years: The years until it is due (30).
        stocks: The stocks that each holds (10,000).
        bonds: The bonds that the second also holds (10,000).
        stock_return: The expected return on stocks (10%).
        bond_return: The risk-free return on bonds (4%).
        muni_rate: The municipal rate. The default is the bond return, or each plan's own.
    """
    run = Run(options)
    typed_rates = {"stock_return": stock_return, "bond_return": bond_return, "muni_rate": muni_rate}
    rates = {name: parse_rate(flag(name), rate) for name, rate in typed_rates.items() if rate is not None}
    amounts = {"payment": payment, "stocks": stocks, "bonds": bonds}
    if plans is not None or options.get("example") or options.get("latest"):
        refuse_unused(amounts | {"years": years}, codes.FOR_MODEL_PLANS())
        stock, bond = (rates.get(name, getattr(Case, name)) for name in ("stock_return", "bond_return"))
        table = load_plans(run, plans)
        return finish(run, reallocate(table, stock, bond, rates.get("muni_rate")), "gasb_allocation", table)
    refuse_unused(options, codes.FOR_REAL_PLANS())
    given: dict[str, Any] = {n: parse_amount(flag(n), v) for n, v in amounts.items() if v is not None} | rates
    if years is not None:
        given["years"] = read_years("--years", years)
    given.setdefault("muni_rate", given.get("bond_return", Case.bond_return))
    if given.get("payment") == 0:
        raise codes.NOTHING_OWED()
    if given.get("stocks") == given.get("bonds") == 0:
        raise codes.NOTHING_HELD()
    return finish(run, explain_cases(value_model_plans(given)), "gasb_paradox")
