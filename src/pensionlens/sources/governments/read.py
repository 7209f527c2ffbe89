"""Governments tables: the user's own, the Census Bureau's, or figures gathered from annual reports."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.codes import governments as codes
from pensionlens.core.errors import InputError
from pensionlens.plans.government_findings import about_governments
from pensionlens.plans.governments import COLUMNS, MEASURES, TEXTS
from pensionlens.quantities.governments import GOVERNMENTS
from pensionlens.sources.cells.text import Parsed
from pensionlens.sources.files.documents import Document
from pensionlens.sources.files.reading import Reading, hint
from pensionlens.sources.governments import census, identity
from pensionlens.sources.governments.figures import require_figures, with_figures
from pensionlens.sources.tables.headers import Field, header_key
from pensionlens.sources.tables.table import Table

FIELDS = (
    *identity.FIELDS,
    Field("fiscal_year", "fy, year", "year data, year4, survey year"),
    *(Field(each.name, each.spellings, each.loose) for each in GOVERNMENTS),
)
_OF_PLANS = re.compile(r"(?i)(?<![a-z])(plan(name)?|rate|discount\w*|return)(?![a-z])")


def read_governments(documents: Sequence[Document], reading: Reading) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of every file, with `COLUMNS`; and findings."""
    reading = replace(reading, units=None)  # --units is about the plan table; these state their own
    parts, found = [], []
    for source, document in enumerate(documents):
        read = census.read_census(document, reading)
        rows, notes = read or _read_own_table(Table(document, FIELDS, reading, MEASURES))
        blank = {name: "" for name in TEXTS if name not in rows}
        rows = rows.assign(**blank).assign(file=document.name, source=source).reindex(columns=COLUMNS)
        require_figures(document.name, rows, list(MEASURES))
        parts.append(rows)
        found.append(notes)
    rows = pd.concat(parts, ignore_index=True)
    rows = rows.astype({"fiscal_year": "Int64", "row": "Int64", **dict.fromkeys(MEASURES, "float64")})
    bad = rows[rows["problem"] != ""]
    return rows, findings.combine([*found, about_governments(bad, codes.BAD_FIGURE)])


def refuse_as_plans(document: Document, reading: Reading) -> None:
    """For a file that could not be read as plans: if it is a table of governments, say so."""
    labels = [text for text in document.head_texts() if len(text) < 60]
    if any(_OF_PLANS.search(label) for label in labels):
        return
    try:
        rows, _ = read_governments([document], reading)
    except InputError:
        return
    has_debts = any(re.fullmatch(r"net(pension|opeb)?liability", header_key(label)) for label in labels)
    measures = [name for name in MEASURES if rows[name].notna().any()]
    raise codes.NOT_A_PLAN_TABLE(file=document.name, has_debts=has_debts, measures=measures)


def _revenues(table: Table, units: str) -> dict[str, Parsed[np.float64]]:
    """Total revenue that cannot be read does not cost the other revenues."""
    others = [name for name in MEASURES if name.endswith("revenue") and name != "total_revenue"]
    try:
        return table.money([*others, "total_revenue"], units)
    except InputError as error:
        if not (parsed := table.money(others, units)):
            raise
        table.add_finding(codes.COLUMN_UNUSED, cause=error.notice)
        return parsed


def _read_own_table(table: Table) -> tuple[pd.DataFrame, pd.DataFrame]:
    rows = pd.DataFrame(identity.read_identities(table))
    table.require(*([] if any(name in table for name in MEASURES) else ["own_revenue"]))
    titles = {name: table.header[position] for name, position in table.positions.items()}
    # The Bureau's files of individual governments are in thousands, and do not say so.
    theirs = header_key(titles.get("own_revenue", "")).startswith("generalrevown")
    parsed = _revenues(table, "thousands" if theirs else "dollars")
    title = titles.get("total_revenue")
    if title is not None and "own_revenue" not in table and "total" not in title.lower():
        table.add_finding(codes.READ_AS_TOTAL_REVENUE, title=title, hint=hint("--map", title, "own_revenue"))
    for name in ("households", "population"):
        if name in table:
            parsed[name] = table.numbers(name)
            if re.search(r"thousand|million|000", titles[name].lower()):
                raise codes.COUNTS_SCALED(file=table.name, column=name)
    rows = with_figures(table, rows, parsed | {"fiscal_year": table.years("fiscal_year")})
    # In a list of local governments, a row with no name is not its state.
    local = ~rows["government_type"].isin(["", "state"])
    nameless = (rows["sponsor"] == "") & ((rows["state"] == "") | local)
    if nameless.all():
        raise codes.NO_GOVERNMENT_NAMED(file=table.name)
    for row in rows["row"][nameless & rows[list(parsed)].notna().any(axis=1)][:20]:
        table.add_finding(codes.ROW_SKIPPED, row=int(row))
    return rows[~nameless], table.findings
