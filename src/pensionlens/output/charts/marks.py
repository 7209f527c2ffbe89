"""What all charts share: colors, axes, legends, and data that JSON can hold."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pensionlens.core.printable import printable
from pensionlens.core.units import Unit

Spec = dict[str, Any]
XY: Spec = {axis: {"field": axis, "type": "quantitative"} for axis in "xy"}

# Okabe and Ito's palette, which color-blind readers can tell apart. Series also differ in shape or dash.
BLUE, ORANGE, GRAY, INK = "#0072b2", "#d55e00", "#6b7280", "#1f2933"
PALETTE = (BLUE, ORANGE, "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9", GRAY)
FONT = "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif"
_TEXT = {"labelFontSize": 12, "titleFontSize": 12, "labelColor": INK, "titleColor": "#52606d"}
_CONFIG = {
    "font": FONT,
    "view": {"stroke": None},
    "axis": {**_TEXT, "titleFontWeight": "normal", "gridColor": "#e8eaed", "domain": False, "ticks": False},
    "axisX": {"labelPadding": 6, "labelSeparation": 8},
    "axisY": {"labelPadding": 6},
    "legend": {**_TEXT, "orient": "top", "title": None, "labelLimit": 240, "offset": 10, "columnPadding": 16},
    "text": {"fontSize": 12, "color": INK},
    "title": {"anchor": "start", "fontSize": 14, "subtitleColor": "#52606d"},
}
_RESERVED = ("__", "constructor", "toString", "toLocale", "valueOf", "hasOwn", "isProto")
_SHORT_DOLLARS = "replace(replace(replace(format(datum.value, '$~s'), 'G', 'bn'), 'T', 'tn'), 'M', 'm')"
_AXIS_FORMATS: dict[Unit, Spec] = {
    Unit.MONEY: {"labelExpr": f"abs(datum.value) < 1000 ? format(datum.value, '$~f') : {_SHORT_DOLLARS}"},
    Unit.DOLLARS: {"format": "$,~f"},
    Unit.RATE: {"format": "~%"},
    Unit.SHARE: {"format": ",~%"},
    Unit.LABEL: {"format": "d", "tickMinStep": 1},
}


@dataclass(frozen=True)
class Chart:
    title: str
    spec: Spec
    note: str = ""

    @property
    def has_data(self) -> bool:
        return bool(self.spec["data"]["values"])


Charts = Iterator[tuple[str, Chart]]


def layered(data: pd.DataFrame, height: int, layers: Sequence[Spec], **more: Any) -> Spec:
    """Build a whole specification. The page replaces its width by the room that there is."""
    return {
        "data": {"values": records(data)},
        "width": 640,
        "height": height,
        "autosize": {"type": "fit-x", "contains": "padding"},
        "layer": list(layers),
        "config": _CONFIG,
        **more,
    }


def series_layer(name: str, mark: Spec, **encoding: object) -> Spec:
    """Build a layer that the legend lists as the series `name`."""
    return {"transform": [{"calculate": repr(name), "as": "series"}], "mark": mark, "encoding": encoding}


def records(data: pd.DataFrame) -> list[dict[str, Any]]:
    names = list(data.columns)
    columns = (map(plain, data[name].tolist()) for name in names)
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def plain(value: Any) -> Any:
    """Convert a cell for JSON. It is None if it is unknown or infinite."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    return None if pd.isna(value) else value


def amount(field: str, unit: Unit, title: str | None = None, **axis: Any) -> Spec:
    """Encode a field as a position on an axis of figures."""
    axis = {"title": title, "tickCount": 5, **_AXIS_FORMATS.get(unit, {}), **axis}
    return {"field": field, "type": "quantitative", "axis": axis}


def keyed(names: Sequence[str], values: Sequence[Any], **legend: Any) -> Spec:
    """Give each series a color, shape or dash, with a legend if there is more than one."""
    scale = {"domain": [printable(name) for name in names], "range": list(values[: len(names)])}
    stacked = {"columns": 2} if sum(len(name) + 6 for name in names) > 80 else {}
    shown = {**stacked, **legend} if len(names) > 1 else None
    return {"field": "series", "type": "nominal", "scale": scale, "legend": shown}


def tips(titles: Mapping[str, str]) -> list[Spec]:
    """Build a tooltip from text fields and their headings."""
    return [{"field": field, "type": "nominal", "title": title} for field, title in titles.items()]


def distinct(names: Sequence[str]) -> list[str]:
    """Make names safe as Vega's categories: none twice, and none that every JavaScript object has."""
    seen: dict[str, int] = {}
    labels = []
    for name in names:
        seen[name] = seen.get(name, 0) + 1
        reserved = name.startswith(_RESERVED)
        labels.append(f"{name} ({seen[name]})" if seen[name] > 1 else f"{name} " if reserved else name)
    return labels
