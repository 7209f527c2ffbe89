"""Writes CSV and JSON, in dollars and fractions, unrounded, with ISO dates."""

import json
import re
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any

import numpy as np
import orjson
import pandas as pd
from numpy.typing import NDArray
from pandas.api import types

from pensionlens.core.arrays import Floats
from pensionlens.core.printable import printable
from pensionlens.core.result import Result

JSON_FORMAT = 1
_BLOCK_ROWS = 20_000
_LINES = 500  # formatted at once, so that their text stays in the processor's cache
_FORMULA = re.compile(r"\s*[=+\-@]")


def csv_chunks(table: pd.DataFrame) -> Iterator[str]:
    """Write `table` as CSV, a block of rows at a time."""
    yield ",".join(_csv_text(name) for name in table.columns) + "\n"
    for start in range(0, len(table), _BLOCK_ROWS):
        block = table.iloc[start : start + _BLOCK_ROWS]
        parts = list(_csv_parts(block))
        for first in range(0, len(block), _LINES):
            pieces = (part[first : first + _LINES] for part in parts)
            columns = (piece if isinstance(piece, list) else _csv_fields(piece) for piece in pieces)
            yield "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"


def json_chunks(result: Result, names: list[str]) -> Iterator[str]:
    """Write one JSON object with `tables` (each a list of rows), `summary` and `provenance`."""
    yield f'{{"format": {JSON_FORMAT},\n"tables": {{'
    for position, name in enumerate(names):
        table = result.tables[name]
        keys = (json.dumps(column).replace("%", "%%") for column in table.columns)
        row = "{" + ", ".join(f"{key}: %s" for key in keys) + "}"
        yield f"{',' if position else ''}\n{json.dumps(name)}: ["
        for start in range(0, len(table), _BLOCK_ROWS):
            block = table.iloc[start : start + _BLOCK_ROWS]
            columns = [_format_column(block[name], json.dumps, "null") for name in block.columns]
            yield (",\n" if start else "\n") + ",\n".join(row % cells for cells in zip(*columns, strict=True))
        yield "]"
    yield f'}},\n"summary": {json.dumps(list(result.summary))},\n'
    record = {name: getattr(result.provenance, name) for name in ("version", "command", "invocation")}
    record["options"] = dict(result.provenance.options)
    record["inputs"] = [{"name": source.name, "sha256": source.sha256} for source in result.provenance.inputs]
    yield f'"provenance": {json.dumps(record)}}}\n'


def _csv_text(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = printable(text)
    if _FORMULA.match(text):
        text = "'" + text
    # A semicolon separates cells in much of the world, so it is quoted too.
    return '"' + text.replace('"', '""') + '"' if re.search('[",;]', text) else text


def _csv_parts(block: pd.DataFrame) -> Iterator[list[str] | Floats]:
    """Yield each column's texts, or a run of columns of floats, which are formatted together."""
    kinds = block.dtypes
    for are_floats, names in groupby(block.columns, lambda name: types.is_float_dtype(kinds[name])):
        if are_floats:
            yield block[list(names)].to_numpy(dtype=np.float64, na_value=np.nan)
        else:
            yield from (_format_column(block[name], _csv_text, "") for name in names)


def _csv_fields(block: Floats) -> list[str]:
    return _digits(block).translate(None, b"nul[").decode()[:-2].split("],")


def _digits(values: NDArray[Any]) -> bytes:
    """Write a JSON array of the shortest digits that give each float back, far faster than `repr`."""
    return orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)


def _format_column(column: "pd.Series[float]", quote: Callable[[str], str], blank: str) -> list[str]:
    if types.is_float_dtype(column):
        listing = _digits(column.to_numpy(dtype=np.float64, na_value=np.nan)).decode()
        return listing[1:-1].replace("null", blank).split(",")
    if types.is_signed_integer_dtype(column) and not column.hasnans:
        return _digits(column.to_numpy(dtype=np.int64)).decode()[1:-1].split(",")
    codes, distinct = pd.factorize(column)
    texts = [_format_value(value, quote) or blank for value in distinct.tolist()]
    return np.array([*texts, blank], dtype=object)[codes].tolist()  # type: ignore[no-any-return]


def _format_value(value: object, quote: Callable[[str], str]) -> str:
    if isinstance(value, pd.Timestamp):
        return quote(value.date().isoformat())
    if isinstance(value, bool | int | float):
        return json.dumps(value)
    return quote(str(value)) if value != "" else ""
