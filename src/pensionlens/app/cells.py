"""Figures as text that people can edit, and that text as the tables that the verbs read."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

import pandas as pd

from pensionlens.app.work import Row, Work
from pensionlens.core.printable import printable
from pensionlens.core.units import Unit
from pensionlens.plans.citations import cite_pages
from pensionlens.quantities import quantity
from pensionlens.quantities.plan import PLAN, REQUIRED

REVENUES = ("own_revenue", "total_revenue", "tax_revenue", "households")
_FORMULA = re.compile(r"[=+@]|-(?!\$?[\d,.]+\s*[a-z%]{0,8}$)")  # a spreadsheet would take it for a formula


def format_cell(column: str, value: object) -> str:
    """Write a figure with every digit, as a report prints it: 12,345,678 and 7.25%."""
    if isinstance(value, str):
        return value
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    if not isinstance(value, int | float) or pd.isna(value):
        return ""
    exact, unit = Decimal(repr(value)), quantity(column).unit
    if unit in (Unit.RATE, Unit.SHARE):
        return f"{exact.scaleb(2).normalize():f}%"
    whole = exact == exact.to_integral_value() and unit is not Unit.LABEL
    return format(exact.normalize(), ",f" if whole else "f")


def plans_csv(work: Work) -> bytes:
    """Write the plan table. Each row carries its pages, and the caveats that no one has settled."""
    rows, of_files = [], work.caveats  # These go on the chosen government's first row.
    for row in (row for row in work.rows if row.plan >= 0 and not row.dropped):
        caveats = row.caveats
        if row.government == work.government:
            caveats, of_files = [*caveats, *of_files], []
        texts = (f"{c.column}: {c.message}" if c.column else c.message for c in caveats if not c.checked)
        rows.append(row.cells | {"citation": _citation(row), "caveat": " ".join(texts)})
    return table_csv(rows)


def table_csv(rows: Sequence[Mapping[str, str]]) -> bytes:
    used = {name for row in rows for name, text in row.items() if text} | {*REQUIRED}
    return _csv([name for name in PLAN if name in used], rows)


def revenue_csv(work: Work) -> bytes | None:
    """Write the chosen government's revenue, under the name and year of its plans."""
    own = [row for row in work.own_rows.values() if not row.dropped]
    plans = [row.cells for row in own if row.plan >= 0]
    typed = [row.cells for row in own if row.plan < 0 and any(map(row.cells.get, REVENUES))]
    if not (typed and plans):
        return None
    latest = max(plans, key=lambda cells: cells.get("fiscal_year", ""))
    who = {name: latest.get(name, "") for name in ("sponsor", "state", "government_type", "fiscal_year")}
    rows = [who | cells for cells in typed]
    columns = [name for name in (*who, *REVENUES) if name == "sponsor" or any(row.get(name) for row in rows)]
    return _csv(columns, rows)


def _citation(row: Row) -> str:
    places = {name: place for name, place in row.places.items() if name not in row.as_read}
    files = list(dict.fromkeys(place.file for place in places.values()))
    text = cite_pages(files, {name: place.page for name, place in places.items()}) if files else ""
    typed = [quantity(name).heading.lower() for name in row.as_read if quantity(name).unit is not Unit.TEXT]
    text = text or row.cells.get("citation", "")
    return f"{text}; typed in: {', '.join(typed)}" if text and typed else text


def _csv(columns: Sequence[str], rows: Iterable[Mapping[str, str]]) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream, quoting=csv.QUOTE_ALL, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        texts = (printable(row.get(name, "").strip()) for name in columns)
        writer.writerow(f"'{text}" if _FORMULA.match(text) else text for text in texts)
    return stream.getvalue().encode("utf-8-sig")
