"""The papers' charts, redrawn from the table `series` of `replicate`."""

import re

import pandas as pd

from pensionlens.core.result import Result
from pensionlens.core.units import Unit
from pensionlens.output.charts import rows, series
from pensionlens.output.charts.marks import Chart, Charts, distinct

_PAPERS = {
    "rauh2017": "Rauh (2017)",
    "nmr2010": "Novy-Marx and Rauh (2010)",
    "maq2010": "Munnell, Aubry and Quinby (2010)",
    "nmr2013": "Novy-Marx and Rauh (2013)",
    "nm2011": "Novy-Marx (2011)",
}


def paper_charts(result: Result) -> Charts:
    exhibits = result.tables["series"].groupby(["paper", "exhibit", "title"], sort=False)
    charts = [points for _, points in exhibits]
    names = distinct([f"{points['paper'].iloc[0]} {points['exhibit'].iloc[0]}".lower() for points in charts])
    for name, points in zip(names, charts, strict=True):
        first = points.iloc[0]
        unit, along = Unit(first["unit"]), "x" if first["form"] == "lines" else "name"
        lines = {str(key): own.set_index(along)["value"] for key, own in points.groupby("series", sort=False)}
        if along == "x":
            axes = series.Axes(first["x_title"], first["y_title"], unit)
            spec = series.lines(lines, axes, zero=unit is not Unit.DOLLARS)
        else:
            spec = rows.bars(pd.Series(points["name"].unique()), lines, unit)
        whose = "Ours beside the paper's" if "Published" in lines else "Our figures, not the paper's"
        note = f"{whose}. After {_PAPERS[first['paper']]}: {first['exhibit']}."
        yield re.sub(r"\W+", "_", name).strip("_"), Chart(first["title"], spec, note)
