"""The charts of `brief`."""

import pandas as pd

from pensionlens.core.result import Result
from pensionlens.core.units import Unit
from pensionlens.output.charts import changes, series
from pensionlens.output.charts.marks import BLUE, PALETTE, Chart, Charts, Spec, amount, records
from pensionlens.output.charts.series import Axes

_HEIGHT = 190


def brief_charts(result: Result) -> Charts:
    tables = result.tables
    if "bill" in tables:
        scenarios = tables["bill"].groupby("scenario", sort=False)
        bills = {str(name): rows.set_index("projection_year") for name, rows in scenarios}
        year = "Fiscal year" if tables["summary"]["fiscal_year"].notna().all() else "Year"
        axes, most = Axes(year, "Bill", Unit.MONEY), series.MOST_SERIES
        yield "bill", _baseline_chart(next(iter(bills.values())), axes)
        if len(bills) > 1:
            lines = [(name, rows["bill"]) for name, rows in bills.items()]
            note = f"The first {most} are drawn." if len(lines) > most else ""
            spec = series.lines(lines[:most], axes, colors=["#000000", *PALETTE[:3], *PALETTE[4:]])
            yield "scenarios", Chart("The bill under each scenario", spec | {"height": _HEIGHT}, note)
    if "causes" in tables:
        name, chart = next(changes.waterfalls(tables["causes"], tables["change"]))
        yield name, Chart(chart.title, chart.spec | {"height": chart.spec["height"] * 0.8})


def _baseline_chart(years: pd.DataFrame, axes: Axes) -> Chart:
    parts = {"Whole bill": years["bill"]}
    if years["health_bill"].any() and years["pension_bill"].any():
        parts["Of which retiree health"] = years["health_bill"]
    spec: Spec = series.lines(parts, axes, colors=[BLUE, "#009e73"]) | {"height": _HEIGHT}
    if not years["pension_bill"].any() and not years["bill_p95"].gt(years["bill"]).any():
        return Chart("The bill, year by year", spec, "In each year's dollars.")
    ends = records(pd.DataFrame({"x": years.index, "low": years["bill_p05"], "high": years["bill_p95"]}))
    y = amount("low", axes.y_unit, axes.y_title)
    area = {"type": "area", "color": BLUE, "opacity": 0.14, "aria": False}
    encoding = {"x": axes.encoding["x"], "y": y, "y2": {"field": "high"}}
    band: Spec = {"data": {"values": ends}, "mark": area, "encoding": encoding}
    note = "In each year's dollars. The band holds 9 cases of investment returns out of 10."
    more = {"layer": [*spec["layer"], band], "usermeta": spec["usermeta"] | {"band": ends}}
    return Chart("The bill, year by year", spec | more, note)
