"""A page's chart as a native one, with its figures on a sheet of their own."""

from typing import Any

import numpy as np
import pandas as pd

from pensionlens.core.units import Unit
from pensionlens.output.charts.marks import BLUE, GRAY, ORANGE, PALETTE, Chart
from pensionlens.output.workbook.rows import STYLES

_WIDTH, _HEIGHT = 760, 340  # pixels
_KINDS = {
    "lines": {"type": "scatter", "subtype": "straight"},
    "fan": {"type": "scatter", "subtype": "straight"},
    "months": {"type": "line"},
    "stacked": {"type": "area", "subtype": "stacked"},
    "ranked": {"type": "bar"},
    "bridge": {"type": "bar", "subtype": "stacked"},
}
_NAMES = {
    "fan": {"p50": "Median", "p05": "1 path in 20 is lower", "p95": "1 path in 20 is higher"},
    "months": {"market": "At market rates", "low": "Low", "high": "High", "own": "At the plans' own rates"},
}
_BAND = {"low": "Bottom of the band", "high": "Top of the band"}
_COLORS = {"fan": (BLUE, GRAY, GRAY), "months": (ORANGE, GRAY, GRAY, BLUE)}
_SCALES = ((1e10, '$#,##0,,,"bn"'), (1e9, '$0.0,,,"bn"'), (1e7, '$#,##0,,"m"'), (1e6, '$0.0,,"m"'))


def can_draw(chart: Chart) -> bool:
    return chart.spec.get("usermeta", {}).get("form") in _KINDS


def native_chart(book: Any, page: Any, chart: Chart, left: int) -> tuple[Any, int, int]:
    """Write the figures on `page` from column `left`. Return the chart, its height and the next column."""
    meta, rows = chart.spec["usermeta"], chart.spec["data"]["values"]
    form, unit, figures = meta["form"], Unit(meta["unit"]), _chart_figures(chart)
    _write_figures(book, page, chart.title, figures, unit, left)
    drawn, last, bars = book.add_chart(_KINDS[form]), len(figures) + 1, _KINDS[form]["type"] == "bar"
    colors = _COLORS.get(form, PALETTE if figures.shape[1] > 1 else (ORANGE,))
    for i, name in enumerate(figures.columns):
        color = GRAY if name in _BAND.values() else colors[i % len(colors)]
        look: dict[str, Any] = {"fill": {"color": color}, "gap": 40}
        if form == "bridge" and i == 0:  # The first part of each bar is its unseen offset.
            look = {"fill": {"none": True}, "border": {"none": True}, "gap": 40}
        elif form == "bridge":
            look = {"points": [{"fill": {"color": step["color"]}} for step in rows]}
        elif form == "ranked" and figures.shape[1] == 1:
            look["points"] = [{"fill": {"color": BLUE}} if row["chosen"] else None for row in rows]
        elif not bars and form != "stacked":
            look = {"line": {"color": color, "width": 2, "dash_type": "dash" if color == GRAY else "solid"}}
        look["name"] = [page.name, 1, left + 1 + i]
        look["categories"] = [page.name, 2, left, last, left]
        drawn.add_series(look | {"values": [page.name, 2, left + 1 + i, last, left + 1 + i]})
    gridlines = {"visible": True, "line": {"color": "#e8eaed"}}
    amounts = {
        "num_format": _axis_format(unit, float(figures.abs().max().max())),
        "major_gridlines": gridlines,
    }
    along: dict[str, Any] = {"label_position": "low", "major_gridlines": {"visible": False}}
    if bars:
        along |= {"reverse": True, "interval_unit": 1}
    elif _KINDS[form]["type"] == "scatter":
        along |= {"min": figures.index.min(), "max": figures.index.max(), "name": meta["x_title"]}
        along["num_format"] = STYLES[Unit(meta["x_unit"])]
    drawn.set_x_axis(amounts if bars else along)
    drawn.set_y_axis(along if bars else amounts)
    # The title is a cell's text: given as a string, one that opens with = would be a formula.
    drawn.set_title({"name": [page.name, 0, left], "name_font": {"size": 12}})
    drawn.set_legend({"position": "bottom", "none": form == "bridge" or figures.shape[1] == 1})
    height = max(_HEIGHT, 110 + 18 * len(figures)) if bars else _HEIGHT
    drawn.set_size({"width": _WIDTH, "height": height})
    drawn.show_blanks_as("span")
    return drawn, height, left + figures.shape[1] + 2


def _chart_figures(chart: Chart) -> pd.DataFrame:
    """Make a column for each series, indexed by what lies along the other axis."""
    meta, data = chart.spec["usermeta"], pd.DataFrame(chart.spec["data"]["values"])
    if meta["form"] in _NAMES:
        names = _NAMES[meta["form"]]
        return data.set_index(data.columns[0])[list(names)].rename(columns=names).astype(float)
    if meta["form"] == "ranked":
        pair = data.set_index("row")[["first", "last"][-len(meta["names"]) :]]
        return pair.set_axis(meta["names"], axis="columns").astype(float)
    if meta["form"] == "bridge":  # a floating bar is an unseen one, and then its parts on each side of zero
        low, high = data[["start", "end"]].min(axis=1), data[["start", "end"]].max(axis=1)
        parts = {
            "Offset": low.clip(lower=0) + high.clip(upper=0),
            "Above zero": high.clip(lower=0) - low.clip(lower=0),
            "Below zero": low.clip(upper=0) - high.clip(upper=0),
        }
        return pd.DataFrame(parts).set_axis(data["label"] + ": " + data["shown"])
    lines = data.pivot_table("y", "x", "series", aggfunc="first").reindex(columns=data["series"].unique())
    if "band" in meta:
        return lines.join(pd.DataFrame(meta["band"]).set_index("x").rename(columns=_BAND).astype(float))
    return lines


def _write_figures(book: Any, page: Any, title: str, figures: pd.DataFrame, unit: Unit, left: int) -> None:
    bold, style = book.add_format({"bold": True}), book.add_format({"num_format": STYLES[unit]})
    page.write_string(0, left, title, bold)
    page.set_column(left, left + figures.shape[1], 22)
    for i, name in enumerate(figures.columns, start=left + 1):
        page.write_string(1, i, name, bold)
    for row, (label, *values) in enumerate(figures.itertuples(), start=2):
        (page.write_string if isinstance(label, str) else page.write_number)(row, left, label)
        for i in np.flatnonzero(np.isfinite(values)).tolist():
            page.write_number(row, left + 1 + i, values[i], style)


def _axis_format(unit: Unit, largest: float) -> str:
    if unit is Unit.MONEY:
        return next((code for least, code in _SCALES if largest >= least), STYLES[unit])
    return "0%" if unit is Unit.SHARE and largest > 0.1 else STYLES[unit]
