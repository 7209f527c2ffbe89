"""JSON to rows of cells. Numbers stay numbers, and the first record is row 2, as under a header."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from pensionlens.core import limits
from pensionlens.core.codes import files as codes
from pensionlens.core.errors import InputError
from pensionlens.sources.files.errors import file_error
from pensionlens.sources.files.sheets import Details, Row

_OPENING = re.compile(r'\s*(\[\s*[\[{\]]|\{\s*["}])')
_SPACE = re.compile(r"\s*")
_MAX_CELLS = 100_000_000  # records with few keys in common still fill a rectangle
_OWN_INPUTS = ("plans", "governments")

Found = tuple[str, list[Any], list[str]]  # a table's name, its records or rows, and the text around it


def is_json(text: str) -> bool:
    return _OPENING.match(text) is not None


def read_json(name: str, text: str) -> dict[str, tuple[list[Row], Details]]:
    """Read every table in the text, and name each by the keys that lead to it."""
    try:
        found = list(_find_tables(_parse_json(name, text), "", []))
        tables = {key: (_to_rows(name, items), Details(titles=titles)) for key, items, titles in found}
    except json.JSONDecodeError as error:
        raise codes.DAMAGED_JSON(file=name, line=error.lineno, detail=error.msg) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise file_error(name, codes.JSON_TOO_DEEP()) from None
    if not tables:
        raise file_error(name, codes.NO_TABLE_IN_JSON())
    return tables


def _parse_json(name: str, text: str) -> Any:
    """Parse the text as one value, or as a list of the values on successive lines."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(record := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise file_error(name, codes.JSON_KEY_TWICE(key=key))
        return record

    decoder, values, end = json.JSONDecoder(object_pairs_hook=unique), [], 0
    while (space := _SPACE.match(text, end)) and space.end() < len(text):
        value, end = decoder.raw_decode(text, space.end())
        values.append(value)
    if len(values) > 1:
        return values
    value = values[0]
    if isinstance(value, dict) and value.get("format") == 1 and isinstance(value.get("tables"), dict):
        tables = value["tables"]  # our own output, whose other tables are results
        return {key: tables[key] for key in _OWN_INPUTS if key in tables} or tables
    if isinstance(value, list) and value and isinstance(status := value[0], dict):
        # The Public Plans Database's API opens with a status.
        if status.get("status") == "ERROR":
            raise file_error(name, codes.SERVER_ERROR_AS_TABLE(reply=json.dumps(status)[:200]))
        rest = value[1] if len(value) > 1 and isinstance(value[1], dict) else {}
        if "OK" in status.values() and 2 * len(status.keys() & rest.keys()) <= len(rest):
            return value[1:]
    return value


def _find_tables(value: Any, key: str, titles: list[str]) -> Iterator[Found]:
    if isinstance(value, list):
        if any(isinstance(item, dict | list) for item in value):
            yield key, value, titles
        return
    if not isinstance(value, dict) or not value:
        return
    members = list(value.values())
    said = [f"{label}: {text}" for label, text in _flatten(value).items() if isinstance(text, str)]
    if _is_flat(value.get("columns"), list) and _is_rows(value.get("data")):
        yield key, [value["columns"], *value["data"]], [*titles, *said]
    elif len(lists := {k: v for k, v in value.items() if _is_flat(v, list)}) > 1 and not _holds_table(value):
        if len(set(map(len, lists.values()))) == 1:
            yield key, [list(lists), *map(list, zip(*lists.values(), strict=True))], [*titles, *said]
    elif len(members) > 1 and all(_is_flat(member, dict) for member in members):
        yield key, _to_records(value), titles
    elif not key and not _holds_table(value):
        yield key, [value], titles
    else:
        for label, member in value.items():
            if label != "schema":
                yield from _find_tables(member, f"{key}.{label}" if key else label, [*titles, *said])


def _to_records(grid: dict[str, dict[str, Any]]) -> list[dict[str, Any]]:
    """Turn an object of objects into records. A column's values are of one type; a record's are mixed."""

    def mixed(cells: Any) -> bool:
        return len({isinstance(cell, str) for cell in cells if cell is not None}) > 1

    inner = list(dict.fromkeys(label for member in grid.values() for label in member))
    are_records = not all(map(str.isdecimal, inner)) and all(mixed(each.values()) for each in grid.values())
    if all(map(str.isdecimal, grid)) or are_records:
        return [{"": label, **member} for label, member in grid.items()]
    return [{"": label, **{k: column.get(label) for k, column in grid.items()}} for label in inner]


def _is_flat(value: Any, kind: type) -> bool:
    cells = value.values() if isinstance(value, dict) else value
    return isinstance(value, kind) and bool(value) and not any(isinstance(v, dict | list) for v in cells)


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(row, list) for row in value)


def _holds_table(value: dict[str, Any]) -> bool:
    return any(next(_find_tables(member, "member", []), None) for member in value.values())


def _to_rows(name: str, items: list[Any]) -> list[Row]:
    limits.require_within(name, len(items) - 1, limits.MAX_ROWS, "rows", "Split the file.")
    if not any(isinstance(item, dict) for item in items):
        return [list(map(_cell, row if isinstance(row, list) else [row])) for row in items]
    # A record may sit in an envelope, as {"attributes": {...}}.
    while (
        all(isinstance(item, dict) and len(item) == 1 for item in items)
        and all(isinstance(inner, dict) for item in items for inner in item.values())
        and len({key for item in items for key in item}) == 1
    ):
        items = [inner for item in items for inner in item.values()]
    records = [_flatten(item) if isinstance(item, dict) else {"": item} for item in items]
    header = list(dict.fromkeys(key for record in records for key in record))
    limits.require_within(name, len(header) * len(records), _MAX_CELLS, "cells", "Keep only the keys needed.")
    return [header, *([_cell(record.get(key)) for key in header] for record in records)]


def _flatten(record: dict[str, Any]) -> dict[str, Any]:
    """Flatten {"plan": {"name": ...}} to {"plan name": ...}."""
    if dict not in map(type, record.values()):
        return record
    flat = {key: value for key, value in record.items() if not isinstance(value, dict)}
    for key, value in record.items():
        if isinstance(value, dict):
            flat = {f"{key} {inner}": cell for inner, cell in _flatten(value).items()} | flat
    return flat


def _cell(value: Any) -> object:
    if isinstance(value, str):
        return value.strip() if value.isascii() else value.encode(errors="replace").decode().strip()
    return "" if value is None else json.dumps(value) if isinstance(value, dict | list) else value
