"""`gasb paradox`: where the logic of the accounting rule fails."""

from typing import Any, Unpack

from pensionlens.analyses.gasb.allocation import reallocated
from pensionlens.analyses.gasb.paradox import Case, paradoxes
from pensionlens.api.calling.options import PlanOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.inputs.run import Run
from pensionlens.core.errors import InputError, flag, refuse_unused
from pensionlens.core.typed import TypedRate, parse_rate, read_years
from pensionlens.sources.cells.amounts import TypedAmount, parse_amount


@verb({})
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
    Tables: summary, explanations, findings.

    With a plan table: the reported debt that vanishes when each plan moves from bonds to stocks. Tables:
    plans, excluded, findings.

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
        refuse_unused(amounts | {"years": years}, "is for the two model plans, not for a plan table")
        returns = (rates.get(name, getattr(Case, name)) for name in ("stock_return", "bond_return"))
        return run.finish(reallocated(run.plans(plans), next(returns), next(returns), rates.get("muni_rate")))
    refuse_unused(options, "is for a plan table, and none was given")
    given: dict[str, Any] = {n: parse_amount(flag(n), v) for n, v in amounts.items() if v is not None} | rates
    if years is not None:
        given["years"] = read_years("--years", years)
    given.setdefault("muni_rate", given.get("bond_return", Case.bond_return))
    case = Case(**given)
    if not case.payment:
        raise InputError("--payment: with nothing owed there is nothing to value. Give an amount above 0.")
    if not case.stocks + case.bonds:
        raise InputError(
            "--stocks and --bonds are both 0, and the cases are about assets. Give some of either."
        )
    return run.finish(paradoxes(case, [name for name in vars(case) if name not in given]))
