"""The Census Bureau's files: state and local finances, ACS households and population estimates."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

import numpy as np
import pandas as pd

from pensionlens.core.codes import governments as codes
from pensionlens.core.states import state_code
from pensionlens.plans.governments import STATE_AND_LOCAL
from pensionlens.sources.cells import numbers, scales
from pensionlens.sources.cells.text import cell_text
from pensionlens.sources.files.documents import HEAD_ROWS, Document, Row
from pensionlens.sources.files.reading import UNITS, Reading
from pensionlens.sources.governments.figures import with_figures
from pensionlens.sources.governments.identity import SUMMARY_LEVELS
from pensionlens.sources.tables.headers import Field, header_key
from pensionlens.sources.tables.table import Table

Read = tuple[pd.DataFrame, pd.DataFrame]  # rows, findings

_LINES = {"own_revenue": "generalrevenuefromownsources", "tax_revenue": "taxes"}
_HOUSEHOLDS = ("HC01_VC03", "DP02_0001E", "B11001_001E")  # in FactFinder's files, and in data.census.gov's
_NO_GOVERNMENT = r" (?:CDP|CCD)\b|\(pt\.\)|^Balance of "  # statistical areas, and parts of a city


def read_census(document: Document, reading: Reading) -> Read | None:
    """The figures, or None if this is not a file of the Bureau's."""
    keys = {header_key(text) for text in document.head_texts()}
    if keys & {header_key(name) for name in _HOUSEHOLDS}:
        return _households(document, reading)
    if any(re.fullmatch(r"popestimate\d{4}", key) for key in keys):
        return _population(document, reading)
    if "description" in keys and any(key.startswith(_LINES["own_revenue"]) for key in keys):
        return _finances(document)
    return _population_workbook(document, reading) if "geographicarea" in keys else None


def _finances(document: Document) -> Read:
    """Table 1 of the Annual Survey: lines down the page, and a group of columns for each state."""
    heads = (rows[:HEAD_ROWS] for rows in document.sheets.values())
    sheets = [[[cell_text(cell) for cell in row] for row in head] for head in heads]
    rows = max(sheets, key=lambda sheet: max((sum(bool(state_code(c)) for c in r) for r in sheet), default=0))
    top = next((i for i, row in enumerate(rows) if any(map(state_code, row)) and "Description" in row), None)
    title = " ".join(cell for row in rows[:top] for cell in row)
    year = re.search(r"by State:? *(\d{4})(?:-(\d{2,4}))?", title)
    units = scales.declared_units(title)
    if top is None or year is None or len(units) != 1:
        raise codes.CENSUS_TITLE_MISSING(file=document.name)
    amounts = {measure: _line(document.name, rows, top, label) for measure, label in _LINES.items()}
    records: dict[str, dict[str, float]] = {}
    state = ""
    for column, (name, *words) in enumerate(zip_longest(*rows[top : top + 4], fillvalue="")):
        state = state_code(name) if name else state
        level = re.fullmatch(r"state(andlocal)?governmentamount\d?", header_key(" ".join(words)))
        for measure, (row, figures) in amounts.items() if state and level else ():
            if column in figures.problems:
                problem = figures.problems[column]
                raise codes.CENSUS_CELL(file=document.name, row=row, column=state, problem=problem)
            ours = STATE_AND_LOCAL[measure] if level and level[1] else measure
            records.setdefault(state, {})[ours] = figures.values[column] * UNITS[min(units)] or np.nan
    if not records:
        raise codes.CENSUS_AMOUNTS_MISSING(file=document.name)
    table = pd.DataFrame.from_dict(records, orient="index").reset_index(names="state")
    if "DC" in records:  # the District has no state government: it is one government, tabulated as local
        for own, both in STATE_AND_LOCAL.items():
            table.loc[table["state"] == "DC", own] = records["DC"].get(both, np.nan)
    return table.assign(fiscal_year=int(year[1]) + bool(year[2])), document.findings


def _line(name: str, rows: list[list[str]], top: int, label: str) -> tuple[int, numbers.Figures]:
    """The row number and the figures of one line of the table. Its label may end in a footnote digit."""
    described, width = rows[top].index("Description"), max(map(len, rows))
    for number, row in enumerate(rows, start=1):
        if re.fullmatch(rf"{label}\d?", header_key("".join(row[described : described + 1]))):
            cells = ["" if i <= described else cell for i, cell in enumerate(row)] + [""] * (width - len(row))
            return number, numbers.read_numbers(cells, small=False, table_mark=lambda: ".")
    raise codes.CENSUS_LINES_MISSING(file=name)


def _households(document: Document, reading: Reading) -> Read:
    fields = [Field("name", "GEO.display-label"), Field("households", ",".join(_HOUSEHOLDS))]
    table = Table(document, fields, reading)
    table.require("name", "households")
    # The year is in the file's name alone: ACS_15_1YR_... or ACSDP1Y2022....
    named = re.search(r"ACS_(\d\d)_|ACS\w*?\dY(\d{4})", document.name, flags=re.IGNORECASE)
    if named is None:
        table.add_finding(codes.UNDATED)
    year = np.nan if named is None else int(named[2] or f"20{named[1]}")
    return _read_area_figures(table, _areas(table), {year: "households"}, "households")


def _population(document: Document, reading: Reading) -> Read:
    """The files of all data: a row for each area, at the level that SUMLEV gives."""
    table = Table(document, [Field("name", "ctyname"), *map(Field, ("sumlev", "region", "stname"))], reading)
    table.require("name")
    areas = _areas(table)
    if "sumlev" in table:  # a city or county can bear a state's name
        kinds = [SUMMARY_LEVELS.get(text.lstrip("0"), "") for text in table.texts("sumlev")]
        states = [state_code(text) for text in table.texts("stname")]
        whole = np.array(kinds) == "state"
        if "stname" in table:
            areas = areas.assign(sponsor=np.where(whole, "", table.texts("name")), state=states)
        areas["government_type"] = kinds
        areas.loc[~whole & ((areas["sponsor"] == "") | (areas["government_type"] == "")), "state"] = ""
    estimates = (re.fullmatch(r"popestimate(\d{4})", header_key(title)) for title in table.header)
    by_year: dict[float, str | int] = {int(m[1]): i for i, m in enumerate(estimates) if m}
    return _read_area_figures(table, areas, by_year, "population")


def _population_workbook(document: Document, reading: Reading) -> Read | None:
    """Areas down the sheet and years across it. The estimates base is April's count, and is not used."""
    sheets = {name: _merge_header_rows(rows) for name, rows in document.sheets.items()}
    table = Table(replace(document, sheets=sheets), [Field("name", "geographic area")], reading)
    not_estimate = re.compile("(?i)base|census|change")
    titles = {i: title for i, title in enumerate(table.header) if not not_estimate.search(title)}
    years = {int(m[1]): i for i, title in titles.items() if (m := re.search(r"\b((19|20)\d\d)$", title))}
    said = " ".join([document.name, table.sheet, *table.header, *table.notes]).lower()
    if "name" not in table or not years or "housing unit estimate" in said or "of housing units" in said:
        return None
    if not re.search("pop|estimates base", said):
        return None
    return _read_area_figures(table, _areas(table), dict(years.items()), "population")


def _merge_header_rows(rows: Sequence[Row]) -> Sequence[Row]:
    """The Bureau's two header rows as one. The second is left empty, so that rows keep their numbers."""
    for i, (above, below) in enumerate(pairwise(rows[:HEAD_ROWS])):
        if above and below and header_key(cell_text(above[0])) == "geographicarea" and below[0] == "":
            cells = zip_longest(map(cell_text, above), map(cell_text, below), fillvalue="")
            return [*rows[:i], [" ".join(pair).strip() for pair in cells], [], *rows[i + 2 :]]
    return rows


def _areas(table: Table) -> pd.DataFrame:
    """From names like 'Ohio', '.Cook County, Illinois' and 'Akron city, Ohio'. Others get no state."""
    parts = [text.lstrip(". ").rpartition(", ") for text in table.texts("name")]
    names = pd.Series([name for name, _, _ in parts], dtype=str)
    places = names.str.contains(r" (?:city|town|village|borough|township)$")
    # 'Hartsville/Trousdale County' is a city in a list of places. Any other name shows its own kind.
    kinds = np.where((names != "") & (places | (places.mean() > 0.5)), "city", "")
    states = [state_code(state) for _, _, state in parts]
    areas = pd.DataFrame({"sponsor": names, "state": states, "government_type": kinds})
    return areas.assign(state=areas["state"].mask(names.str.contains(_NO_GOVERNMENT), ""))


def _read_area_figures(
    table: Table, areas: pd.DataFrame, columns: dict[float, str | int], measure: str
) -> Read:
    """The rows that lie in a state, from a column for each year."""
    placed = areas["state"] != ""
    if not placed.any() or not columns:
        raise codes.NO_AREA_IN_A_STATE(file=table.name, column=measure)
    counts = {year: {measure: table.numbers(column)} for year, column in columns.items()}
    parts = [with_figures(table, areas, own).assign(fiscal_year=year)[placed] for year, own in counts.items()]
    return pd.concat(parts), table.findings
