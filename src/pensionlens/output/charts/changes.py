"""The charts of a debt that moves: its causes, and its months since the last reports."""

import pandas as pd

from pensionlens.core.units import Unit, counted, money
from pensionlens.output.charts import marks, rows, series
from pensionlens.output.charts.marks import BLUE, INK, ORANGE, Chart, Charts, Spec, plain
from pensionlens.output.charts.series import Axes

_BASES = {"market": ("Market debt", ORANGE), "reported": ("Reported debt", BLUE)}
_NEARLY_ALL = 0.9  # of the last reported liability, some of which may be a year later than the trend
_DEBT = "unfunded_market_liability"


def waterfalls(causes: pd.DataFrame, summary: pd.DataFrame) -> Charts:
    """Draw the causes for all groups together. A zero is left out, unless it is the unexplained part."""
    first, last = summary[["from_year", "to_year"]].iloc[0]
    for basis, (title, color) in _BASES.items():
        ends = summary[summary["basis"] == basis][["opening_debt", "closing_debt"]].sum()
        causes_of_basis = causes[causes["basis"] == basis]
        parts = causes_of_basis.groupby(["cause", "label"], sort=False)["amount"].sum().reset_index()
        parts = parts[(parts["amount"].abs() > 0.5) | (parts["cause"] == "unexplained")]
        labels = [f"{title}, {first}", *parts["label"], f"{title}, {last}"]
        amounts = [ends["opening_debt"], *parts["amount"], ends["closing_debt"]]
        spec = rows.bridge(pd.DataFrame({"label": labels, "amount": amounts}), (color, color))
        rate = "bond yields" if basis == "market" else "the plan's discount rate"
        note = f"A plus raised the debt, and a minus lowered it. Interest and new benefits are at {rate}."
        yield f"{basis}_causes", Chart(f"Why the {title.lower()} changed", spec, note)


def decade(trend: pd.DataFrame, by_month: pd.DataFrame, plans: pd.DataFrame, sponsors: list[str]) -> Chart:
    """Draw the years as reported, and then the estimate for the last date, with its range."""
    years, last = trend.set_index("fiscal_year").astype("float64"), by_month.iloc[-1]
    at = last["date"].year + (last["date"].month - 6) / 12  # most fiscal years end in June
    same = years["total_liability"].iloc[-1] >= _NEARLY_ALL * plans["last_reported_liability"].sum()
    estimate = pd.concat([years[_DEBT].tail(int(same)), pd.Series({at: last[_DEBT]})])
    lines = {"As reported": years["net_liability"], "At market rates": years[_DEBT]}
    lines["Estimate at market rates, and its range"] = estimate
    low, high = (last[f"{_DEBT}_{end}"] for end in ("low", "high"))
    band = {
        "data": {"values": [{"x": at, "y": plain(float(low)), "high": plain(float(high))}]},
        "mark": {"type": "rule", "color": ORANGE, "strokeWidth": 9, "opacity": 0.35},
        "encoding": marks.XY | {"y2": {"field": "high"}},
    }
    spec = series.lines(lines, Axes("Fiscal year", "Debt", Unit.MONEY), band, colors=[BLUE, ORANGE, INK])
    note = f"The estimate is {money(last[_DEBT])} on {last['date']:%Y-%m-%d}, in a likely "
    note += f"range of {money(low)} to {money(high)}."
    if not same:
        note += f" It is of {counted(len(plans), 'plan')}, and the earlier years of the "
        note += f"{years['plans'].iloc[-1]:.0f} that have them all."
    whose = f"{sponsors[0]}: " if len(sponsors) == 1 else ""
    what = "Pension debt" if (plans["kind"] == "pension").all() else "Retirement debt"
    note += " Source: the plans' reports, restated by pensionlens."
    return Chart(f"{whose}{what}, from past reports to the estimate", spec, note)


def months(table: pd.DataFrame) -> Chart:
    columns = {"market": _DEBT, "own": "net_liability", "low": f"{_DEBT}_low", "high": f"{_DEBT}_high"}
    data = table[["date", *columns.values()]].set_axis(["date", *columns], axis="columns")
    shown = {"market": "At market rates", "low": "Low", "high": "High", "own": "At the plans' own rates"}
    data = data.assign(**{f"shown_{n}": data[n].map(money, na_action="ignore") for n in shown})
    names = [shown["market"], "Likely range", shown["own"]]
    color = marks.keyed(names, [ORANGE, "#f9dcc4", BLUE], symbolType="square", symbolOpacity=1)
    axis = {"title": None, "format": "%b %Y", "grid": False, "domain": True, "ticks": True, "tickCount": 6}
    x = {"field": "date", "type": "temporal", "scale": {"type": "utc"}, "axis": axis}

    def layer(name: str, mark: Spec, y: str, **more: object) -> Spec:
        position = {"x": x, "y": marks.amount(y, Unit.MONEY, "Estimated debt")}
        return marks.series_layer(name, mark, **position, color=color, **more)

    tooltip = marks.tips({"date": "Date", **{f"shown_{name}": title for name, title in shown.items()}})
    line = {"type": "line", "strokeWidth": 2.2}
    layers = [
        layer(names[1], {"type": "area"}, "low", y2={"field": "high"}),
        layer(names[0], line, "market"),
        layer(names[2], line | {"strokeDash": [7, 3]}, "own"),
        layer(names[0], {"type": "circle", "size": 24, "opacity": 1}, "market", tooltip=tooltip),
    ]
    note = "All are estimates."
    if held := int(table["plans_held"].iloc[0]):
        note += f" For {counted(held, 'plan')}, the report's figures stand until its date."
    meta = {"form": "months", "unit": "money"}
    spec = marks.layered(data if len(data) > 1 else data.iloc[:0], 240, layers, usermeta=meta)
    return Chart("The debt since the last reports", spec, note)
