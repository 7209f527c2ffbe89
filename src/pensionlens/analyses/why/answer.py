"""The change in the debt in three sentences, and what a reader must know before quoting them."""

from collections.abc import Hashable

import pandas as pd

from pensionlens.analyses.restating.assumptions import RestateAssumptions
from pensionlens.core.units import format_dollars

LABELS = {
    "interest": "Interest on the debt",
    "contributions": "Cost of new benefits, less contributions",
    "investments": "Investment returns, against that interest",
    "discount_rate": "Changes of the plan's discount rate",
    "market_rates": "Changes in market rates",
    "other_assumptions": "Changes of other assumptions",
    "experience": "Experience unlike the assumptions",
    "benefits": "Changes of benefits",
    "coverage": "Plans or years missing from the table",
    "unexplained": "Unexplained",
}
_RAISING_AND_LOWERING = {
    "interest": ("interest on the debt", "interest on a surplus"),
    "contributions": (
        "contributions short of the market cost of new benefits",
        "contributions beyond the market cost of new benefits",
    ),
    "investments": ("investments earning less than bond yields", "investments earning more than bond yields"),
    "market_rates": ("falls in market rates", "rises in market rates"),
    "other_assumptions": ("changes of assumptions",) * 2,
    "experience": ("experience worse than assumed", "experience better than assumed"),
    "benefits": ("benefit increases", "benefit cuts"),
}
_MOST_NAMED = 3
_MUCH = 0.25  # of the change
_SLIGHT = 0.02  # of the largest cause


def answer(
    causes: pd.DataFrame, summary: pd.DataFrame, rows: pd.DataFrame, assumed: RestateAssumptions
) -> list[str]:
    """Of all the groups together. The first three sentences stand alone."""
    total = summary.groupby("basis").sum(numeric_only=True).to_dict("index")
    amounts = causes[causes["basis"] == "market"].groupby("cause")["amount"].sum()
    market, reported, count = total["market"], total["reported"], rows["plan_key"].nunique()
    who = rows["plan"].iloc[-1] if count == 1 else f"these {count:,} plans"
    named = amounts[list(_RAISING_AND_LOWERING)]
    named = named[named.abs() > max(_SLIGHT * amounts.abs().max(), 0.5)]
    raising, lowering = _listed(named[named > 0], 0), _listed(named[named < 0], 1)
    missing = f"{format_dollars(amounts['coverage'])} comes from plans or years missing from the table"
    by_gaps = abs(amounts["coverage"]) > max(_MUCH * abs(market["change"]), 0.5)
    sentences = [
        f"From fiscal {summary['from_year'].iloc[0]} to {summary['to_year'].iloc[0]}, the debt of {who} at "
        "market "
        f"rates {_moved(market)}; as reported, it {_moved(reported)}"
        + (", but much of that is plans or years missing from the table." if by_gaps else "."),
        "; ".join(
            filter(
                None,
                [
                    raising and f"it was raised most by {raising}",
                    lowering and f"it was lowered most by {lowering}",
                ],
            )
        )
        or "the table's figures show no cause of any size",
        f"Of the change at market rates, {f'{missing}, and ' * bool(abs(amounts['coverage']) > 0.5)}"
        f"{format_dollars(market['unexplained'])} is unexplained.",
    ]
    sentences[1] = f"At market rates, {sentences[1].replace('; it was', ', and')}."
    if format_dollars(other := market["unexplained_at_default_term"]) != format_dollars(
        market["unexplained"]
    ):
        sentences.append(
            f"That moves service cost to market rates over {assumed.fitted_service_cost_years:g} years. Over "
            "the "
            f"{assumed.service_cost_years:g} years behind additional_contribution_market, {format_dollars(other)} "
            "would be "
            f"unexplained{', so that figure may be too low' * bool(other > abs(market['unexplained']))}."
        )
    return sentences


def up_to_now(causes: pd.DataFrame, summary: pd.DataFrame, by_rates: float, by_the_rest: float) -> str:
    """The years as reported, and then what has moved the debt since the last reports."""
    ends = summary[summary["basis"] == "market"]
    amounts = causes[causes["basis"] == "market"].groupby("cause")["amount"].sum()
    named = amounts[list(_RAISING_AND_LOWERING)]
    ways = [
        f"{verb} most by {_listed(part.abs().nlargest(1), way)}"
        for way, (verb, part) in enumerate((("raised", named[named > 0.5]), ("lowered", named[named < -0.5])))
        if len(part)
    ]
    if abs(amounts["coverage"]) > _MUCH * abs(ends["change"].sum()):
        ways.append(f"moved by {format_dollars(amounts['coverage'])} by plans missing from the table")
    if abs(rest := amounts["unexplained"]) > max(_MUCH * abs(ends["change"].sum()), 0.5 * named.abs().max()):
        ways.append(f"moved by {format_dollars(abs(rest))} that the figures do not explain")
    since = (
        f"; since the last reports, {'falls' if by_rates > 0 else 'rises'} in market rates have "
        f"{'added' if by_rates > 0 else 'taken off'} {format_dollars(abs(by_rates))}, and investments, interest and "
        f"payments have {'added' if by_the_rest > 0 else 'taken off'} {format_dollars(abs(by_the_rest))}"
    )
    return (
        f"At market rates the debt was {format_dollars(ends['opening_debt'].sum())} in fiscal "
        f"{ends['from_year'].iloc[0]} and {format_dollars(ends['closing_debt'].sum())} in {ends['to_year'].iloc[0]}"
        f"{', ' * bool(ways)}{' and '.join(ways)}{since * bool(abs(by_rates) > 0.5)}."
    )


def _moved(debt: dict[Hashable, float]) -> str:
    opening, closing, change = (debt[name] for name in ("opening_debt", "closing_debt", "change"))
    if abs(change) < 0.5:
        return f"stayed at {format_dollars(closing)}"
    way = "rose" if change > 0 else "fell"
    return (
        f"{way} by {format_dollars(abs(change))}, from {format_dollars(opening)} to {format_dollars(closing)}"
    )


def _listed(amounts: "pd.Series[float]", way: int) -> str:
    largest = amounts.abs().nlargest(_MOST_NAMED)
    parts = [
        f"{_RAISING_AND_LOWERING[str(name)][way]} ({format_dollars(size)})" for name, size in largest.items()
    ]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
