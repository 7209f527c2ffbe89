"""Charts with a row or a tile for each name: rankings, bridges and the map of the states."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pensionlens.core.states import STATE_NAMES
from pensionlens.core.units import Unit, money, show
from pensionlens.output.charts import marks
from pensionlens.output.charts.marks import BLUE, GRAY, INK, ORANGE, Spec, keyed, layered, plain, tips

MOST_ROWS = 60
_ROW = 19  # pixels
_TILES = """
.. .. .. .. .. .. .. .. .. .. ME
AK .. .. .. .. WI .. .. .. VT NH
WA ID MT ND MN IL MI .. NY MA ..
OR NV WY SD IA IN OH PA NJ CT RI
CA UT CO NE MO KY WV VA MD DE ..
.. AZ NM KS AR TN NC SC DC .. ..
HI .. .. OK LA MS AL GA .. .. ..
.. .. .. TX .. .. .. .. FL .. ..
"""
_TERRITORIES = {"GU": 0, "AS": 1, "MP": 2, "VI": 9, "PR": 10}  # their columns in the last row
_SHADES = ["#fdf0e4", "#f9c99c", "#ef9751", "#b84a00", "#6f2a00"]  # ordered by lightness alone


def _row_axis(field: str, axis: Spec | None) -> Spec:
    """Encode the rows in the data's order."""
    return {"field": field, "type": "nominal", "sort": None, "axis": axis}


def _color_from(field: str) -> Spec:
    return {"field": field, "type": "nominal", "scale": None}


def _text(field: str, **style: object) -> Spec:
    return {"mark": {"type": "text", **style}, "encoding": {"text": {"field": field}}}


def ranked(
    labels: "pd.Series[str]",
    series: Mapping[str, "pd.Series[float]"],
    unit: Unit,
    blanks: "pd.Series[str]",
    chosen: "pd.Series[bool]",
) -> Spec:
    """Draw rows as bars or, with two series, as pairs of marks joined by a line. The `chosen` are shaded.

    The figure beside a row is that of the last series; or its text in `blanks`, if it has none.
    """
    values = np.array([column.to_numpy(dtype=float) for column in series.values()])
    data = pd.DataFrame({"row": marks.distinct(labels.tolist()), "first": values[0], "last": values[-1]})
    data["chosen"] = chosen.to_numpy(dtype=bool)
    shown = {f"shown_{i}": title for i, title in enumerate(series)}
    for field, row in zip(shown, values, strict=True):
        data[field] = [show(value, unit) or blank for value, blank in zip(row, blanks, strict=True)]
    x = marks.amount("last", unit, orient="top", tickCount=4, labelFlush=False)
    bar: Spec = {"mark": {"type": "bar", "height": {"band": 0.7}, "color": ORANGE}, "encoding": {"x": x}}
    layers = _paired_marks(x, list(series)) if len(series) == 2 else [bar]
    for layer in layers:  # so that a row with no figure keeps its place, and gets no mark
        layer["transform"] = [{"filter": "isValid(datum.last)"}, *layer.get("transform", [])]
    if chosen.any():
        band = {"type": "rect", "color": BLUE, "opacity": 0.16, "x": 0, "x2": "width", "aria": False}
        layers.append({"transform": [{"filter": "datum.chosen"}], "mark": band})
    last = list(shown)[-1]
    room = 10 + 7 * max(map(len, data[last]), default=0)
    figures = _text(last, align="right", x="width", dx=room, fontSize=11.5)
    # The page narrows `labelLimit` to the room that there is.
    y = _row_axis("row", {"title": None, "labelLimit": 260, "grid": len(series) == 2})
    y["scale"] = {"domain": list(map(plain, data["row"]))}
    encoding = {"y": y, "tooltip": tips({"row": "Name", **shown})}
    meta = {"form": "ranked", "unit": unit.value, "names": list(series)}
    return layered(data, _ROW * len(data) + 6, [*layers, figures], encoding=encoding, usermeta=meta)


def bars(labels: "pd.Series[str]", series: Mapping[str, "pd.Series[float]"], unit: Unit) -> Spec:
    """Draw rows as `ranked` does, with none chosen or explained."""
    return ranked(labels, series, unit, pd.Series("", labels.index), pd.Series(False, labels.index))


def _paired_marks(x: Spec, names: list[str]) -> list[Spec]:
    keys = {"color": keyed(names, [BLUE, ORANGE]), "shape": keyed(names, ["diamond", "circle"])}
    series = {"calculate": f"datum.key === 'first' ? {names[0]!r} : {names[1]!r}", "as": "series"}
    points = {
        "transform": [{"fold": ["first", "last"]}, series],
        "mark": {"type": "point", "filled": True, "size": 75, "opacity": 1},
        "encoding": {"x": {**x, "field": "value"}, **keys},
    }
    link = {
        "transform": [{"filter": "isValid(datum.first)"}],
        "mark": {"type": "rule", "color": "#aab2bd", "strokeWidth": 2},
        "encoding": {"x": x, "x2": {"field": "first"}},
    }
    return [link, points]


def bridge(steps: pd.DataFrame, colors: tuple[str, str]) -> Spec:
    """Draw the first and last steps from zero, in `colors`, and each change from where the last one ended.

    Each label is above its bar, so that a narrow screen cuts none of them.
    """
    change = steps["amount"].to_numpy(dtype=float)
    total = np.isin(np.arange(len(steps)), [0, len(steps) - 1])
    end = np.append(np.cumsum(change[:-1]), change[-1])
    start = np.where(total, 0, end - change)
    signs = np.where(~total & (change > 0), "+", "")
    data = pd.DataFrame({"label": steps["label"].to_numpy(), "start": start, "end": end})
    data["shown"] = [sign + money(value) for sign, value in zip(signs, change, strict=True)]
    data["color"] = [colors[0], *np.where(change[1:-1] > 0, GRAY, "#b8bfc9"), colors[1]]
    x = {"field": "start", "type": "quantitative", "axis": None, "scale": {"nice": False}}
    paints = {paint: _color_from("color") for paint in ("fill", "stroke")}
    mark = {"type": "bar", "height": 15, "yOffset": 8, "strokeWidth": 1}
    bars = {"mark": mark, "encoding": {"x": x, "x2": {"field": "end"}, **paints}}
    labels = _text("label", align="left", x=0, dy=-10, fontSize=12.5)
    tracks = {"mark": {"type": "rule", "color": "#e8eaed", "yOffset": 8, "x": 0, "x2": "width"}}
    figures = _text("shown", align="right", x="width", dy=-10, fontSize=12.5, fontWeight="bold")
    encoding = {"y": _row_axis("label", None), "tooltip": tips({"label": "Step", "shown": "Amount"})}
    meta = {"form": "bridge", "unit": Unit.MONEY.value}
    return layered(data, 43 * len(data), [tracks, bars, labels, figures], encoding=encoding, usermeta=meta)


def tile_map(
    values: "pd.Series[float]", flags: pd.DataFrame, title: str, unit: Unit, high_is_dark: bool
) -> Spec:
    """Draw a square for each state, shaded by `values`, which is indexed by postal code.

    `flags` says which are `starred`, `chosen` and `unranked`. An unranked state's value is not shown.
    """
    starred, chosen, unranked = (flags.index[flags[name]] for name in ("starred", "chosen", "unranked"))
    places = {
        code: (column, row)
        for row, line in enumerate(_TILES.strip().splitlines())
        for column, code in enumerate(line.split())
        if code != ".."
    } | {code: (column, 7) for code, column in _TERRITORIES.items() if code in values.index}
    known = values.drop(unranked).dropna()
    data = pd.DataFrame(places.values(), index=list(places), columns=["column", "row"]).assign(value=known)
    position = ((data["value"] - known.min()) / (known.max() - known.min() or np.inf)).to_numpy()
    darkness = np.nan_to_num(position if high_is_dark else 1 - position)
    shade = np.minimum(darkness * len(_SHADES), len(_SHADES) - 1)
    blank = data["value"].isna()
    data = data.assign(
        code=np.where(data.index.isin(starred), data.index + "*", data.index),
        chosen=data.index.isin(chosen),
        name=data.index.map(STATE_NAMES),
        shown=[show(value, unit) or "no figure" for value in data["value"]],
        short=["" if np.isnan(value) else _format_for_tile(value, unit) for value in data["value"]],
        fill=np.where(blank, "#ffffff", np.array(_SHADES)[shade.astype(int)]),
        ink=np.select([blank, shade >= 3], [GRAY, "#ffffff"], INK),
    )
    data.loc[data.index.isin(unranked), ["shown", "short", "fill"]] = ["unranked", "?", "#dfe3e8"]
    tile = {"type": "rect", "cornerRadius": 2, "stroke": "#d5d9de", "strokeWidth": 0.7}
    outline = {"type": "rect", "filled": False, "stroke": BLUE, "strokeWidth": 3, "aria": False}
    layers: list[Spec] = [
        {"mark": tile, "encoding": {"fill": _color_from("fill")}},
        {"transform": [{"filter": "datum.chosen"}], "mark": outline},
        _tile_text("code", -0.18, fontWeight="bold"),
        _tile_text("short", 0.2),
    ]
    tooltip = tips({"name": "State", "shown": title})
    encoding = {"x": _grid_axis("column", 11), "y": _grid_axis("row", 8), "tooltip": tooltip}
    data = data if len(known) else data.iloc[:0]
    return layered(data, 420, layers, encoding=encoding, usermeta={"aspect": 0.68})


def _grid_axis(field: str, size: int) -> Spec:
    scale = {"domain": list(range(size)), "paddingInner": 0.07}
    return {"field": field, "type": "ordinal", "axis": None, "scale": scale}


def _tile_text(field: str, offset: float, **style: object) -> Spec:
    size = {"fontSize": {"expr": "clamp(width / 38, 8, 13)"}, "dy": {"expr": f"{offset} * height / 8"}}
    encoding = {"text": {"field": field}, "color": _color_from("ink")}
    return _text(field, **size, **style) | {"encoding": encoding}


def _format_for_tile(value: float, unit: Unit) -> str:
    """Round a figure to the five or six characters that a tile holds."""
    if unit is Unit.SHARE:
        return f"{value:z.0%}"
    scales = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"))
    size, suffix = next((scale for scale in scales if abs(value) >= scale[0]), (1, ""))
    scaled = abs(value) / size
    return f"{'-' if value < 0 else ''}${scaled:.{1 if scaled < 9.95 else 0}f}{suffix}"
