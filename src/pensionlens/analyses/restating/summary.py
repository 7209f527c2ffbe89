"""A restatement in sentences."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import pandas as pd

from pensionlens.analyses.restating.grouping import counted_figures, totals
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.analyses.rolling.markets import AsOf
from pensionlens.core.frames import well_covered
from pensionlens.core.units import counted, money
from pensionlens.plans.missing import in_words
from pensionlens.plans.selection import in_year
from pensionlens.plans.table import is_rolled

Total = Mapping[Hashable, Any]
_DEBT = "unfunded_market_liability"


def summary(valuation: Valuation, as_of: AsOf | None, lost: pd.DataFrame) -> list[str]:
    """Years are never added together, so the sentence is about one: the latest that is well covered."""
    valued, basis = valuation.valued, valuation.basis
    year = headline_year(valued)
    given = valuation.table.rows[in_year(valued, year)]
    rows = counted_figures(valued.loc[given.index], given["counted_share"])
    total, plans = totals(rows), counted(len(rows), "plan")
    lost = lost[in_year(lost, year)]
    missing = "".join(f" {each}" for each in in_words(lost, total["total_liability"]))
    sized = rows["total_liability"][given["size_basis"][rows.index] == "estimated"].sum()
    stated = f"{money(total['net_liability'])} ({total['funded_ratio']:.1%} funded)"
    market = f"{money(total[_DEBT])} ({total['market_funded_ratio']:.1%} funded)"
    if is_rolled(rows):
        lacking = len(lost)
        plans = f"{len(rows):,} of {counted(len(rows) + lacking, 'plan')}" if lacking else plans
        opening = (
            f"Estimated for {estimate_date(rows)}, {plans}: debt at market rates is about {market}, "
            f"likely {likely_range(total)}; at the plans' own rates it is about {stated}."
        )
    else:
        opening = (
            f"{'' if year is None else f'Fiscal {year}, '}{plans}: reported debt is {stated}; at market "
            "rates "
            f"it is {market}. Doubt about the timing of payments puts that at {likely_range(total)}."
        )
    subject = "market debt" if is_rolled(rows) else "it"
    whole = (
        f" On the whole liability, earned or not, {subject} is {money(total['unfunded_whole_liability'])}."
    )
    remarks = {
        " Sensitivities are estimated for {:.1%} of that liability.": total["estimated_liability"],
        " They are borrowed from other years for {:.1%}."
        if total["estimated_liability"]
        else " Sensitivities are borrowed from other years for {:.1%} of that liability.": total[
            "borrowed_liability"
        ],
        " The size of {:.1%} of it is estimated, and with it the funded ratios.": sized,
    }
    whole *= bool((rows["abo_ratio"] != 1).any())
    return [
        opening
        + whole
        + "".join(words.format(part / total["total_liability"]) for words, part in remarks.items() if part)
        + (f" {last_reports(total)}" if is_rolled(rows) else "")
        + missing,
        f"Market basis: {basis.market.description}. Method: {basis.method}. "
        f"ABO ratio: {abo_wording(valuation)}.{f' {as_of.in_words(given)}' if as_of else ''}",
    ]


def likely_range(total: Total, spell: Callable[[float], str] = money) -> str:
    """'$2.46tn to $2.55tn'."""
    low, high = (spell(total[f"{_DEBT}_{end}"]) for end in ("low", "high"))
    return f"very near {low}" if low == high else f"{low} to {high}"


def estimate_date(rows: pd.DataFrame) -> str:
    return f"{rows['measurement_date'].max():%Y-%m-%d}"


def last_reports(total: Total, spell: Callable[[float], str] = money) -> str:
    """What an estimate started from, in a sentence."""
    first, last = (f"{total[f'{end}_reported_date']:%Y-%m-%d}" for end in ("first", "last"))
    then = total["last_market_debt"]
    return (
        f"The last {'report' if total['plans'] == 1 else 'reports'}, of "
        f"{first if first == last else f'{first} to {last}'}, gave a debt of "
        f"{spell(total['last_reported_debt'])}"
        + ("." if pd.isna(then) else f", which was {spell(then)} at the market rates of the time.")
    )


def abo_wording(valuation: Valuation) -> str:
    """Where the ABO ratios come from, in a few words."""
    rows = valuation.table.rows
    if valuation.basis.abo_model or (rows["abo_ratio_basis"] == "model").any():
        return "the member model's, unless a row has its own"
    own, opeb = rows["abo_ratio"].notna(), rows["kind"] == "opeb"
    parts = {
        f"{valuation.basis.pension_ratio:g}": (~own & ~opeb).any(),
        "a row's own where given": own.any(),
        "1 for retiree health": (~own & opeb).any(),
    }
    return "; ".join(words for words, applies in parts.items() if applies)


def headline_year(valued: pd.DataFrame) -> int | None:
    """The latest fiscal year with at least four fifths as many plans as the fullest."""
    counts = valued["fiscal_year"].value_counts()
    return int(well_covered(counts).max()) if len(counts) else None
