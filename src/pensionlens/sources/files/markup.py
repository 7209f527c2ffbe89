"""What the XML of an xlsx or ods file says that the cell reader passes over, or would choke on.

The cell reader unpacks a sheet as a full rectangle, so far-off stray cells are cut out first. It also runs a
raised footnote mark into the figure before it, so those are respelled as superscript characters.
"""

import posixpath
import re
from array import array
from collections.abc import Iterator
from functools import lru_cache
from html import unescape

import numpy as np

from pensionlens.core import limits
from pensionlens.core.arrays import Ints, Mask
from pensionlens.sources.cells.footnotes import to_superscript
from pensionlens.sources.files.sheets import Area, Details, address

_MAX_CELLS = 100_000_000
_WASTE = 500_000  # empty cells that are not worth unpacking for the sake of strays
_ROW_GAP, _COLUMN_GAP = 500, 20

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_CELL_END = re.compile(rb"</(?:\w+:)?c>|</table:table-cell>")
_HIDDEN = re.compile(rb' (?:hidden="(?:1|true)"|(?:ht|width)="0(?:\.0*)?")')
_RAISED_RUN = re.compile(
    rb'(vertAlign val="superscript"(?:(?!</(?:\w+:)?r>).){0,999}?<(?:\w+:)?t\b[^>]*>)([^<]*)', re.S
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-column|(?:covered-)?table-cell)(\s[^>]*|/)?>")
_ODS_RAISED_STYLE = re.compile(
    rb'style:name="([^"]+)"[^>]*>\s*<style:text-properties[^>]*text-position="(?:super|[1-9])'
)


def xlsx_details(name: str, parts: dict[str, bytes], titles: list[str]) -> dict[str, Details]:
    """Read the details of the sheets with these titles, and clean up `parts` in place."""
    relationships = _tags(parts.get("xl/_rels/workbook.xml.rels", b""), b"Relationship")
    links = {tag.get("Id"): tag for tag in relationships}
    details = {}
    for sheet in _tags(parts.get("xl/workbook.xml", b""), b"sheet"):
        target = links.get(sheet.get("id"), {}).get("Target", "")
        path = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")
        if (title := sheet.get("name", "")) in titles and path in parts:
            parts[path], details[title] = _xlsx_sheet(f"{name} [{title}]", parts[path])
    for path, xml in parts.items():
        if path.endswith(".xml") and b'"superscript"' in xml and "styles" not in path:
            parts[path] = _RAISED_RUN.sub(_mark_superscript, xml)
    return details


def ods_details(name: str, parts: dict[str, bytes]) -> dict[str, Details]:
    """Read the details of every sheet, since the cell reader unpacks all, and clean up `parts` in place."""
    xml = parts["content.xml"]
    if styles := b"|".join(map(re.escape, _ODS_RAISED_STYLE.findall(xml))):
        xml = re.sub(rb'(<text:span text:style-name="(?:%s)">)([^<]*)' % styles, _mark_superscript, xml)
    pieces, details = re.split(rb"(?=<table:table\s)", xml), {}
    for i, piece in enumerate(pieces[1:], start=1):
        title = _attributes(piece[: piece.index(b">")]).get("name", "")
        pieces[i], details[title] = _ods_sheet(f"{name} [{title}]", piece)
    parts["content.xml"] = b"".join(pieces)
    return details


def _xlsx_sheet(place: str, xml: bytes) -> tuple[bytes, Details]:
    rows: set[int] = set()
    columns: set[int] = set()
    for match in _HIDDEN.finditer(xml):
        tag = xml[xml.rfind(b"<", 0, match.start()) : xml.find(b">", match.end())]
        given = _attributes(tag)
        if re.match(rb"<(\w+:)?row ", tag) and "r" in given:
            rows.add(int(given["r"]) - 1)
        elif re.match(rb"<(\w+:)?col ", tag):
            columns.update(range(int(given["min"]) - 1, min(int(given["max"]), limits.MAX_COLUMNS)))
    cells = array("q")
    for cell in _FILLED_CELL.finditer(xml):
        cells.extend((int(cell[2]) - 1, _column_number(cell[1]), cell.start()))
    xml, strays = _cut_stray_cells(place, xml, cells, b"")
    return xml, Details(hidden_rows=rows, hidden_columns=columns, strays=strays)


def _ods_sheet(place: str, xml: bytes) -> tuple[bytes, Details]:
    rows: set[int] = set()
    columns: set[int] = set()
    merged: list[Area] = []
    cells = array("q")
    row = next_row = column = 0
    for tag in _ODS_TAG.finditer(xml):
        given = _attributes(tag[0])
        repeats = int(given.get("number-rows-repeated") or given.get("number-columns-repeated") or 1)
        hidden = given.get("visibility", "visible") != "visible"
        if tag[1] == b"table-row":
            row, next_row, column = next_row, next_row + repeats, 0
            rows.update(range(row, min(next_row, row + 1000)) if hidden else ())
        elif tag[1] != b"table":
            columns.update(range(column, min(column + repeats, limits.MAX_COLUMNS)) if hidden else ())
            if "value-type" in given:
                lone = repeats == next_row - row == 1 and not tag[0].endswith(b"/>")
                cells.extend((next_row - 1, column + repeats - 1, tag.start() if lone else -1))
            down, across = (int(given.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
            if down or across:
                merged.append(((row, column), (row + down, column + across)))
            column += repeats
    xml, strays = _cut_stray_cells(place, xml, cells, b"<table:table-cell/>")
    return xml, Details(hidden_rows=rows, hidden_columns=columns, merged=merged, strays=strays)


def _cut_stray_cells(place: str, xml: bytes, cells: "array[int]", blank: bytes) -> tuple[bytes, list[str]]:
    """Cut out far-off cells, and list their addresses. `cells` holds each cell's row, column and offset."""
    if not cells:
        return xml, []
    rows, columns, offsets = np.array(cells).reshape(-1, 3).T
    stray = (_far_off_cells(rows, _ROW_GAP) | _far_off_cells(columns, _COLUMN_GAP)) & (offsets >= 0)

    def extent(chosen: Mask) -> tuple[int, int]:
        return int(rows[chosen].max(initial=0)) + 1, int(columns[chosen].max(initial=0)) + 1

    (all_high, all_wide), (high, wide) = extent(rows >= 0), extent(~stray)
    if stray.all() or (all_high * all_wide - high * wide < _WASTE and all_wide <= limits.MAX_COLUMNS):
        stray[:], high, wide = False, all_high, all_wide
    way_out = f"Delete stray cells far from the table: the sheet reaches {address(high - 1, wide - 1)}."
    limits.require_within(place, wide, limits.MAX_COLUMNS, "columns", way_out)
    limits.require_within(place, high * wide, _MAX_CELLS, "cells", way_out)
    kept, position = [], 0
    for start in offsets[stray].tolist():
        if end := _CELL_END.search(xml, start):
            kept.append(xml[position:start])
            position = end.end()
    addresses = list(map(address, rows[stray].tolist(), columns[stray].tolist()))
    return blank.join([*kept, xml[position:]]), addresses


def _far_off_cells(lines: Ints, gap: int) -> Mask:
    """Mark the cells past a wide gap, beyond which no row (or column) has more than two."""
    used, counts = np.unique(lines, return_counts=True)
    last_full = np.flatnonzero(counts > 2).max(initial=0)
    gaps = np.flatnonzero(np.diff(used[last_full:]) > gap)
    return np.asarray(lines > used[last_full + gaps[0] if len(gaps) else -1])


@lru_cache(maxsize=20_000)
def _column_number(letters: bytes) -> int:
    return int(sum((letter - ord("@")) * 26**i for i, letter in enumerate(reversed(letters)))) - 1


def _mark_superscript(run: re.Match[bytes]) -> bytes:
    return run[1] + (run[2] if b"&" in run[2] else to_superscript(run[2].decode()).encode())


def _tags(xml: bytes, name: bytes) -> Iterator[dict[str, str]]:
    return map(_attributes, re.findall(rb'<(?:\w+:)?%s\s(?:[^>"]|"[^"]*")*>' % name, xml))


def _attributes(tag: bytes) -> dict[str, str]:
    found = re.findall(r"""([\w-]+)=(["'])(.*?)\2""", tag.decode(errors="replace"))
    return {key: unescape(value) for key, _, value in found}
