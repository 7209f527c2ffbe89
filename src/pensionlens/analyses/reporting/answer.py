"""The report's answer in three sentences, and what its totals leave out."""

import pandas as pd

from pensionlens.analyses.restating.grouping import totals
from pensionlens.analyses.restating.ranks import MOST_MISSING
from pensionlens.analyses.restating.summary import Total, estimate_date, last_reports, likely_range
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.core.errors import listed
from pensionlens.core.units import balance, counted, format_dollars, portion
from pensionlens.plans import table as plans
from pensionlens.plans.missing import LINGERS
from pensionlens.plans.selection import in_year
from pensionlens.plans.table import is_rolled

_EXTRA = "additional_contribution_market"
_MOST_NAMED = 15
_NEEDED = ("service_cost", "assets_begin", *plans.CONTRIBUTIONS)


def answer(rows: pd.DataFrame, year: int | None, sponsor: str = "") -> list[str]:
    """Reported debt, market debt, and what it takes each year to stop the debt growing.

    `sponsor` names the governments, if there are one or two.
    """
    total = totals(rows)
    stated, market = total["discount_rate"], total["market_rate"]
    one = len(rows) == 1
    several = f"the {len(rows):,} plans of {sponsor}" if sponsor else f"these {len(rows):,} plans"
    who = rows["plan"].iloc[0] if one else several
    opening = who[0].upper() + who[1:] if year is None and not one else who
    average = "" if rows["discount_rate"].nunique() == 1 else "an average "
    flat = rows["market_rate"].round(10).nunique() == 1
    whole = f"; the whole liability leaves {balance(total['unfunded_whole_liability'])}"
    if is_rolled(rows):
        return [
            f"On {estimate_date(rows)}, {who} had an estimated "
            f"{balance(total['unfunded_market_liability'])[2:]} "
            f"at market rates ({market:z.2%}{'' if flat else ' on average'}), or "
            f"{total['market_funded_ratio']:.0%} funded, counting only benefits already earned; the likely "
            f"range is {_range(total)}{whole}.",
            last_reports(total, format_dollars),
            _yearly_cost(rows),
        ]
    return [
        f"{'' if year is None else f'For fiscal {year}, '}{opening} reported "
        f"{balance(total['net_liability'])} ({total['funded_ratio']:.1%} funded), discounting future "
        f"benefits at {average}{stated:.2%}.",
        f"At market rates ({market:z.2%}{'' if flat else ' on average'}), the benefits already earned "
        f"leave {balance(total['unfunded_market_liability'])} "
        f"({total['market_funded_ratio']:.1%} funded){whole if (rows['abo_ratio'] != 1).any() else ''}.",
        _yearly_cost(rows),
    ]


def warning(lost: pd.DataFrame, rows: pd.DataFrame) -> str:
    """What goes before the answer, if too much is missing for it to stand for the whole."""
    size = lost["missing_liability"].sum()
    if (share := size / (size + rows["total_liability"].sum())) <= MOST_MISSING:
        return ""
    stale = " A plan is rolled forward by three years at most, so try an earlier date." * (
        is_rolled(rows) and bool(lost["reason"].str.contains("rolled forward over").any())
    )
    return f"This is not the whole debt: {portion(share)} of the liability is missing.{stale} "


def named(rows: pd.DataFrame) -> list[str]:
    """No table can tell of a plan that it never lists, but a reader who sees the names may."""
    if len(rows) > _MOST_NAMED:
        return []
    names = "; ".join(rows.sort_values("total_liability", ascending=False)["plan"])
    return [f"The plans counted are: {names}. Any that the files do not list is left out unseen."]


def in_doubt(valuation: Valuation, rows: pd.DataFrame) -> list[str]:
    found = valuation.table.findings
    doubted = found[
        found["code"].isin(["units_doubtful", "possible_duplicate"]) & found.index.isin(rows.index)
    ]
    names = [name for name in doubted["plan"].unique() if name]
    return [f"The size of {listed(names, 3)} is in doubt; the findings say why."] * bool(names)


def _range(total: Total) -> str:
    low, high = (total[f"unfunded_market_liability_{end}"] for end in ("low", "high"))
    return likely_range(total, format_dollars) if low >= 0 else f"from {balance(low)} to {balance(high)}"


def _yearly_cost(rows: pd.DataFrame) -> str:
    known = rows[rows[_EXTRA].notna()]
    if known.empty:
        return _without_flows(rows)
    extra, paid = known[_EXTRA].sum(), format_dollars(known["all_contributions"].sum())
    paid += " contributed by employers and members"
    scope = "" if len(known) == len(rows) else f" (for the {len(known):,} of them with the year's flows)"
    aim = "that debt growing" if rows["unfunded_market_liability"].sum() >= 0 else "that surplus shrinking"
    if extra >= 0:
        return f"To stop {aim} would take {format_dollars(extra)} a year on top of the {paid}{scope}."
    return f"The {paid} was {format_dollars(-extra)} more than it takes each year to stop {aim}{scope}."


def _without_flows(rows: pd.DataFrame) -> str:
    """The interest is the one part of the yearly cost that four columns can give."""
    interest = rows["interest_on_market_debt"].sum()
    if interest > 0 and rows["unfunded_market_liability"].sum() > 0:
        return (
            f"To stop that debt growing would take about {format_dollars(interest)} a year in interest alone, "
            "plus the cost of newly earned benefits; the full figure needs the year's flows."
        )
    return (
        "The table lacks the year's flows, so it cannot say what it takes each year to stop a debt growing."
    )


def coverage(rows: pd.DataFrame, valuation: Valuation, year: int | None) -> list[str]:
    """What a reader must know before quoting the totals of `rows`, the valued rows of `year`."""
    total, remarks = totals(rows), []
    if not is_rolled(rows):
        remarks.append(
            f"Doubt about the timing of payments puts the market debt at {likely_range(total, format_dollars)}."
        )
    if (
        len(known := rows[rows[_EXTRA].notna()])
        and (fitted := known[f"{_EXTRA}_fitted"].sum()) > known[_EXTRA].sum()
    ):
        remarks.append(
            "The extra needed each year is rough, and may be too low: with new benefits valued as past years "
            f"suggest, it is {format_dollars(fitted)}."
        )
    table, lost = valuation.table, valuation.missing_plans
    accounted = {*table.rows["plan_key"][rows.index], *lost["plan_key"][in_year(lost, year)]}
    if others := len(set(table.rows["plan_key"]) - accounted):
        remarks.append(
            f"Years are never added together, so the totals have nothing from {counted(others, 'plan')} "
            f"with rows only for other years: later ones, or over {LINGERS} years earlier."
        )
    if share := total["borrowed_liability"] / total["total_liability"]:
        remarks.append(
            f"For {'all' if share == 1 else f'{share:.1%}'} of the liability the sensitivity note is "
            "borrowed "
            "from another year."
        )
    if share := total["estimated_liability"] / total["total_liability"]:
        remarks.append(
            f"For {'all' if share == 1 else f'{share:.1%}'} of the liability there is no usable "
            "sensitivity note, so its response to the discount rate is estimated."
        )
    if funding := int((rows["liability_basis"] == "funding").sum()):
        remarks.append(
            f"For {counted(funding, 'plan')} the reported liability is that of the funding valuation."
        )
    if rows["kind"].nunique() > 1:
        health = total["opeb_unfunded_market_liability"]
        remarks.append(f"Retiree health accounts for {balance(health)} at market rates.")
    if rows[_EXTRA].isna().all():
        lacking = [name for name in _NEEDED if rows[name].isna().all()] or _NEEDED
        remarks.append(f"For the full yearly cost, supply {', '.join(lacking)}.")
    return remarks
