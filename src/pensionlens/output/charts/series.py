"""Charts along an axis of years or rates: lines, stacked areas and fans."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from pensionlens.core.units import Unit, show
from pensionlens.output.charts import marks
from pensionlens.output.charts.marks import BLUE, INK, PALETTE, Spec, amount, keyed, layered, tips

MOST_SERIES = len(PALETTE)
_HEIGHT = 240
_DASHES = ([7, 3], [1, 0], [2, 2], [9, 3, 2, 3], [4, 4], [12, 3], [1, 4], [6, 2, 2, 2, 2, 2])
_FEW_POINTS = 25
Series = Mapping[str, "pd.Series[float]"] | Sequence[tuple[str, "pd.Series[float]"]]


@dataclass(frozen=True)
class Axes:
    """The titles and units of the two axes. Each series is indexed by its position along the first."""

    x_title: str
    y_title: str
    y_unit: Unit
    x_unit: Unit = Unit.LABEL

    @property
    def encoding(self) -> Spec:
        x = amount("x", self.x_unit, self.x_title, grid=False, domain=True, ticks=True, tickCount=7)
        y = amount("y", self.y_unit, self.y_title)
        return {"x": x | {"scale": {"zero": False, "nice": False}}, "y": y}

    def meta(self, form: str) -> Spec:
        """Record what a workbook needs to draw the same chart."""
        return {"form": form, "unit": self.y_unit.value, "x_title": self.x_title, "x_unit": self.x_unit.value}

    @property
    def tooltip(self) -> list[Spec]:
        return tips({"series": "Series", "at": self.x_title, "shown": self.y_title})


def _known_points(series: Series, axes: Axes) -> tuple[pd.DataFrame, list[str]]:
    """List each known point, and the names of the series that have any."""
    pairs = series.items() if isinstance(series, Mapping) else series
    known = [(name, values.dropna()) for name, values in pairs if values.notna().any()]
    names = marks.distinct([name for name, _ in known])
    rows = [
        (name, x, y, show(x, axes.x_unit), show(y, axes.y_unit))
        for name, (_, values) in zip(names, known, strict=True)
        for x, y in zip(map(float, values.index), map(float, values), strict=True)
    ]
    return pd.DataFrame(rows, columns=["series", "x", "y", "at", "shown"]), names


def lines(
    series: Series,
    axes: Axes,
    *overlays: Spec,
    colors: Sequence[str] = PALETTE,
    zero: bool = True,
    steps: bool = False,
) -> Spec:
    """Draw a line for each series, at most `MOST_SERIES`, with any `overlays` over them.

    The vertical axis takes in `zero`. With `steps`, a value holds until the next one.
    """
    data, names = _known_points(series, axes)
    color = keyed(names, colors, symbolType="stroke", symbolStrokeWidth=2.5, symbolSize=500)
    dash = keyed(names, _DASHES if len(names) > 1 else [[1, 0]])
    position = axes.encoding
    position["y"]["scale"] = {"zero": zero}
    line = {
        "mark": {"type": "line", "strokeWidth": 2.2, "interpolate": "step-after" if steps else "linear"},
        "encoding": {**position, "color": color, "strokeDash": dash},
    }
    few = data["x"].nunique() <= _FEW_POINTS
    points = {
        "mark": {"type": "circle", "size": 32 if few else 90, "opacity": 1 if few else 0, "aria": few},
        "encoding": {**position, "color": color, "tooltip": axes.tooltip},
    }
    return layered(data, _HEIGHT, [line, points, *overlays], usermeta=axes.meta("lines"))


def stacked(series: Series, axes: Axes) -> Spec:
    """Draw areas that add up, the first at the bottom."""
    data, names = _known_points(series, axes)
    data["order"] = data["series"].map(names.index)
    encoding = axes.encoding | {"color": keyed(names, PALETTE), "order": {"field": "order"}}
    encoding["tooltip"] = axes.tooltip
    mark = {"type": "area", "opacity": 0.85, "stroke": "white", "strokeWidth": 1}
    return layered(data, _HEIGHT, [{"mark": mark, "encoding": encoding}], usermeta=axes.meta("stacked"))


def fan(percentiles: pd.DataFrame, axes: Axes) -> Spec:
    """Draw the median in two bands, from the columns p05, p25, p50, p75 and p95."""
    data = percentiles.dropna().rename_axis("x").reset_index()
    shown = {f"shown_{name}": f"Percentile {int(name[1:])}" for name in reversed(percentiles.columns)}
    for field in shown:
        data[field] = [show(value, axes.y_unit) for value in data[field.removeprefix("shown_")]]
    names = ["9 paths in 10", "Half of paths", "Median"]
    color = keyed(names, ["#d3e6f2", "#8dbfdc", BLUE], symbolType="square", symbolOpacity=1)

    def layer(name: str, mark: Spec, y: str, **more: Spec) -> Spec:
        position = axes.encoding | {"y": amount(y, axes.y_unit, axes.y_title)}
        return marks.series_layer(name, mark, **position, color=color, **more)

    hover = layer(names[2], {"type": "rule", "strokeWidth": 12, "opacity": 0}, "p05", y2={"field": "p95"})
    hover["encoding"]["tooltip"] = tips({"x": axes.x_title, **shown})
    layers = [
        layer(names[0], {"type": "area"}, "p05", y2={"field": "p95"}),
        layer(names[1], {"type": "area"}, "p25", y2={"field": "p75"}),
        layer(names[2], {"type": "line", "strokeWidth": 2.2}, "p50"),
        hover,
    ]
    return layered(data, _HEIGHT, layers, usermeta=axes.meta("fan"))


def rule(channel: str, value: float, label: str, *, after: bool = True, left: bool = False) -> Spec:
    """Draw a labeled line across a chart at `value` on the `x` or `y` axis.

    The label is `after` the line (above it, or to its right) or before it. On a level line it is at the
    right end, or the `left`.
    """
    at = {channel: marks.XY[channel]}
    if channel == "x":
        place = {"y": 0, "baseline": "top", "dx": 5 if after else -5, "align": "left" if after else "right"}
    else:
        place = {"x": 4 if left else "width", "align": "left" if left else "right", "dy": -8 if after else 10}
    line = {"mark": {"type": "rule", "color": INK, "strokeDash": [3, 3]}, "encoding": at}
    text = {"mark": {"type": "text", **place}, "encoding": {**at, "text": {"field": "label"}}}
    return {"data": {"values": [{channel: float(value), "label": label}]}, "layer": [line, text]}
