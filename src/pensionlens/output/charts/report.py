"""The charts of `report`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.core.result import Result
from pensionlens.core.states import STATE_NAMES
from pensionlens.core.units import Unit, counted
from pensionlens.output.charts import cases, changes, rows, series
from pensionlens.output.charts.marks import BLUE, INK, ORANGE, XY, Chart, Charts, Spec
from pensionlens.output.charts.series import Axes

LEVELS = {
    "state": "States",
    "city": "Cities",
    "county": "Counties",
    "school": "School districts",
    "special": "Special districts",
    "other": "Others",
}


@dataclass(frozen=True)
class Measure:
    """A way to rank governments. The last of `columns` sets the order."""

    title: str
    columns: dict[str, str]
    unit: Unit
    meaning: str
    needs: str = "add the plans that are missing"
    highest_first: bool = True
    note: str = ""  # With two columns, this says whose figures are printed.

    @property
    def column(self) -> str:
        return list(self.columns)[-1]


_PARTIAL = "* Lacks a plan that is small, or of unknown size."
_MOST_UNRANKED = 15
_REVENUE = "add --governments with a table that has {}, or the Census Bureau's file"
_FLOWS = "add the columns service_cost, assets_begin and the year's contributions"
MEASURES = {
    "funded_ratio": Measure(
        "Funded ratio",
        {"funded_ratio": "As reported", "market_funded_ratio": "At market rates"},
        Unit.SHARE,
        "Assets as a share of the liability: how much of the promise is backed by money set aside.",
        highest_first=False,
        note="Figures are at market rates.",
    ),
    "debt": Measure(
        "Debt in dollars",
        {"net_liability": "As reported", "unfunded_market_liability": "At market rates"},
        Unit.MONEY,
        "The liability less assets. Larger governments tend to rank first; a negative figure is a surplus.",
        note="Figures are at market rates.",
    ),
    "own_revenue": Measure(
        "Debt over own revenue",
        {"unfunded_to_own_revenue": "Market debt over own revenue"},
        Unit.SHARE,
        "Market debt against one year of the taxes, fees and charges that the government raises itself.",
        _REVENUE.format("own_revenue"),
    ),
    "tax_revenue": Measure(
        "Debt over tax revenue",
        {"unfunded_to_tax_revenue": "Market debt over tax revenue"},
        Unit.SHARE,
        "Market debt against one year of taxes.",
        _REVENUE.format("tax_revenue"),
    ),
    "total_revenue": Measure(
        "Debt over total revenue",
        {"unfunded_to_total_revenue": "Market debt over total revenue"},
        Unit.SHARE,
        "Market debt against one year of all revenue. That includes grants, so this is lower than debt over "
        "own revenue, and the two cannot be compared.",
        "add --governments with a table that has total_revenue",
    ),
    "household": Measure(
        "Debt per household",
        {"unfunded_per_household": "Market debt per household"},
        Unit.DOLLARS,
        "Market debt divided among the government's households. It is a measure of size, not a bill.",
        _REVENUE.format("households or population"),
    ),
    "contributions": Measure(
        "Contributions paid, as a share of those required",
        {"paid_share": "Paid over required"},
        Unit.SHARE,
        "What employers paid, as a share of what they would have to pay to stop the market debt growing.",
        _FLOWS,
        highest_first=False,
    ),
    "cost": Measure(
        "Contributions over own revenue",
        {"contributions_to_own_revenue": "Paid", "required_to_own_revenue": "Required"},
        Unit.SHARE,
        "What employers paid, and what they would have to pay to stop the market debt growing, as shares of "
        "own revenue.",
        f"{_FLOWS}, and {_REVENUE.format('own_revenue')}",
        note="Figures are those required.",
    ),
}


def report_charts(result: Result) -> Charts:
    tables = result.tables
    if "months" in tables:
        yield "months", changes.months(tables["months"])
        if len(tables["trend"]):
            sponsors = tables["rankings"]["name"].tolist()
            yield "decade", changes.decade(tables["trend"], tables["months"], tables["plans"], sponsors)
    yield from _bridges(tables["bridges"], len(tables["plans"]))
    if "causes" in tables:
        yield from changes.waterfalls(tables["causes"], tables["change"])
    peers = tables["peers"]
    states = peers[(peers["level"] == "state") & peers["state"].isin(STATE_NAMES)].drop_duplicates("state")
    states = states if states["plans"].any() else tables["states"]
    names = cases.owner_names(peers)
    for name, measure in MEASURES.items():
        for level, title in LEVELS.items():
            yield f"{level}_{name}", ranking(title, names, peers[peers["level"] == level], measure)
        if len(states) > 1:
            yield f"map_{name}", _state_map(states, measure)
    yield from trends(tables["trend"].set_index("fiscal_year"))
    rolled = "figures_basis" in tables["plans"]
    yield "rates", _debt_by_rate(tables["rates"], matching_flat_rate(result), rolled)
    yield "curve", _curves(tables["curves"], tables["plans"])


def _row_flags(table: pd.DataFrame) -> pd.DataFrame:
    """Mark which rows have no rank, which have one though they lack a plan, and which were chosen."""
    facts = table.reindex(columns=["missing_plans", "chosen"])
    unranked = table["rank"].isna() if "rank" in table else pd.Series(False, table.index)
    starred = (facts["missing_plans"] > 0) & ~unranked
    return pd.DataFrame({"unranked": unranked, "starred": starred, "chosen": facts["chosen"].eq(True)})


def ranking(title: str, names: "pd.Series[str]", table: pd.DataFrame, measure: Measure) -> Chart:
    """Draw the first places and any chosen row beyond them, and then the unranked with no figure."""
    flags = _row_flags(table)
    places = table[measure.column][~flags["unranked"]].dropna()
    places = places.rank(method="min", ascending=not measure.highest_first).sort_values(kind="stable")
    lacks = table.reindex(columns=["missing_share"])["missing_share"][flags["unranked"]].sort_values()
    # A lone government is compared with no other, so its figure stands, with a warning.
    lone, lacks = (len(table) == 1, lacks if len(places) else lacks.iloc[:0])
    if lone:
        places = table[measure.column].dropna().rank()
    first, last = (
        part.index[(np.arange(len(part)) < most) | flags["chosen"][part.index]]
        for part, most in ((places, rows.MOST_ROWS), (lacks, _MOST_UNRANKED))
    )
    drawn, names = first.append(last), names[table.index] + np.where(flags["starred"], "*", "")
    labels = [f"{'' if lone else f'{places[i]:.0f}. '}{names[i]}" for i in first]
    rolled = "figures_basis" in table
    own = dict.fromkeys(("funded_ratio", "net_liability") if rolled else (), "At the plans' own rates")
    spec = rows.ranked(
        pd.Series([*labels, *(f"Unranked: {names[i]}" for i in last)], dtype=object),
        {own.get(name, label): table[name][first].reindex(drawn) for name, label in measure.columns.items()},
        measure.unit,
        lacks.map("lacks {:.0%}".format).astype(object).reindex(drawn, fill_value=""),
        flags["chosen"][drawn],
    )
    notes = [f"{'Highest' if measure.highest_first else 'Lowest'} first."] if len(places) > 1 else []
    notes += [measure.note, "All are estimates." if rolled else ""]
    if flags["starred"][first].any():
        notes.append(_PARTIAL)
    if len(places) > rows.MOST_ROWS:
        notes.append(f"These are the first {rows.MOST_ROWS} of {len(places):,}.")
    if unranked := int(flags["unranked"].sum()):
        who = "It" if lone else f"{unranked:,} unranked: each"
        notes.append(f"{who} lacks over a tenth of its liability.")
    if (blank := len(table) - len(places) - unranked) > 0:
        notes.append(f"There is no figure for {blank:,} more.")
    return Chart(f"{title}: {measure.title.lower()}", spec, " ".join(filter(None, notes)))


def _state_map(states: pd.DataFrame, measure: Measure) -> Chart:
    label = measure.columns[measure.column]
    title = label if len(measure.columns) == 1 else f"{measure.title}, {label.lower()}"
    states = states.set_index("state")
    flags = _row_flags(states)
    summed = "Each tile sums the state's own plans in this table."
    if not (states["level"] == "state").all():
        summed = "The table has no plans run by states, so each tile sums the local plans in it."
    notes = [f"Darker is {'higher' if measure.highest_first else 'lower'}; white has no figure."]
    if flags["unranked"].any():
        notes.append("Gray is unranked: over a tenth of its liability is missing.")
    notes += [summed, _PARTIAL if flags["starred"].any() else ""]
    spec = rows.tile_map(states[measure.column], flags, title, measure.unit, measure.highest_first)
    return Chart(title, spec, " ".join(filter(None, notes)))


def _bridges(table: pd.DataFrame, plans: int) -> Charts:
    for name, steps in table.groupby("bridge", sort=False):
        count = int(steps["plans"].iloc[0])
        if name == "reported_to_market":
            title = f"From {steps['label'].iloc[0].lower()} to market debt"
            yield "bridge", Chart(title, rows.bridge(steps, (BLUE, ORANGE)))
        elif name == "since_reports":
            yield "since_reports", Chart("What moved it", rows.bridge(steps, (ORANGE, ORANGE)))
        elif name == "market_change":
            note = f"The changes are those of the {counted(count, 'plan')} valued in both years."
            yield "market_change", Chart("Market debt", rows.bridge(steps, (ORANGE, ORANGE)), note)
        else:
            note = f"From the year's flows{'' if count == plans else f' of {count:,} of the plans'}."
            yield "reported_change", Chart("Reported debt", rows.bridge(steps, (BLUE, BLUE)), note)


def trends(years: pd.DataFrame, note: str = "") -> Charts:
    for name, title, unit, reported, market in (
        ("debt", "Debt", Unit.MONEY, "net_liability", "unfunded_market_liability"),
        ("funded_ratio", "Funded ratio", Unit.SHARE, "funded_ratio", "market_funded_ratio"),
        ("rate", "Discount rate", Unit.RATE, "discount_rate", "market_rate"),
    ):
        pair = {"As reported": years[reported], "At market rates": years[market]}
        yield f"trend_{name}", Chart(title, series.lines(pair, Axes("Fiscal year", title, unit)), note)


def matching_flat_rate(result: Result) -> float:
    """Find the step of the slider at which the liability has grown as much as it has in the report."""
    plans, rates = result.tables["plans"], result.tables["rates"].set_index("rate")
    growth = plans["market_liability"].sum() / plans["total_liability"].sum()
    return float((rates["market_liability"] / rates["total_liability"] - growth).abs().idxmin())


def _debt_by_rate(table: pd.DataFrame, own: float, rolled: bool) -> Chart:
    """Draw the debt at each flat rate. The page moves the point by the parameters `rate` and `debt`."""
    steps, reported = table.set_index("rate"), table["net_liability"].iloc[0]
    debt, whole = steps["unfunded_market_liability"], steps["unfunded_whole_liability"]
    point: Spec = {
        "data": {"values": [{}]},
        "transform": [{"calculate": "rate", "as": "x"}, {"calculate": "debt", "as": "y"}],
        "mark": {"type": "circle", "size": 150, "color": INK, "stroke": "white", "opacity": 1},
        "encoding": XY,
    }
    axes = Axes("Flat discount rate", "Debt", Unit.MONEY, Unit.RATE)
    label = "At the plans' own rates" if rolled else "Reported debt"
    level = series.rule("y", reported, label, after=False, left=True)
    lines = {"Whole liability": whole.iloc[::10]} if has_two_lines(table) else {}
    lines["Benefits already earned"] = debt.iloc[::10]
    spec = series.lines(lines, axes, level, point, colors=[BLUE, ORANGE][-len(lines) :])
    spec["params"] = [{"name": "rate", "value": float(own)}, {"name": "debt", "value": float(debt[own])}]
    return Chart("Debt at each flat rate", spec)


def has_two_lines(rates: pd.DataFrame) -> bool:
    """Tell whether any of the liability is not yet earned."""
    return not np.allclose(rates["market_liability"], rates["accrued_market_liability"], rtol=1e-9)


def _curves(curves: pd.DataFrame, plans: pd.DataFrame) -> Chart:
    """Draw the curves under the most liability, beside the rate that the plans use."""
    days = plans.groupby("curve_date", dropna=False)["total_liability"].sum().nlargest(3).index
    shown = {}
    for day in days:
        rates = curves[curves["curve_date"].isin([day])].set_index("maturity")["zero_rate"]
        shown["Market rates" if pd.isna(day) else f"{day:%Y-%m-%d}"] = rates.iloc[:50]
    stated = (plans["discount_rate"] * plans["total_liability"]).sum() / plans["total_liability"].sum()
    axes = Axes("Years until payment", "Zero rate", Unit.RATE, Unit.NUMBER)
    level = series.rule("y", stated, f"Reported discount rate, {stated:.2%}", after=False)
    spec = series.lines(shown, axes, level, colors=[ORANGE, "#000000", "#009e73"])
    count = plans["curve_date"].nunique()
    note = f"As of {days[0]:%Y-%m-%d}." if count == 1 else ""
    if count > 1:
        note = "Each plan is valued on the curve of its own date."
    if count > len(days):
        note += f" These are the {len(days)} of {count} days that carry the most liability."
    return Chart("The market curve", spec, note)
