"""A table of projected flows by year, for the depletion test."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from pensionlens.core import limits
from pensionlens.core.arrays import Floats, Ints
from pensionlens.core.codes import actuarial as codes
from pensionlens.sources.cells.text import Parsed, cell_text, quoted
from pensionlens.sources.files.documents import Document
from pensionlens.sources.files.reading import Reading
from pensionlens.sources.plans import fields as plan_fields
from pensionlens.sources.plans import ppd
from pensionlens.sources.tables.headers import Field, Vocabulary, rename_key
from pensionlens.sources.tables.table import Table

_AHEAD = "(projected|expected)?(total)?"
_WHOSE = "((for|to|from|of)current(plan)?(members|employees))?"
_PAYERS = {"employer": "employers?", "member": "(member|employee)s?", "other": "(other|nonemployer|state)"}
_PARTS = tuple(f"{payer}_contributions" for payer in _PAYERS)

REQUIRED = ("year", "benefit_payments")
_YEAR_END = r"(fiscal|plan)?yearend(ing|ed)?\w*|fye"
_BENEFITS = rf"{_AHEAD}benefit(s|payments?)((including|and)refunds)?{_WHOSE}"
FIELDS = (
    Field("year", "projection year", "fiscal year, fy, plan year, yr, period, t, date", _YEAR_END),
    Field("benefit_payments", "benefits paid, benefits and refunds", "payments, payment", _BENEFITS),
    Field("contributions", pattern=rf"{_AHEAD}contrib(ution)?s?(total)?{_WHOSE}"),
    *(
        Field(name, pattern=rf"{_AHEAD}({payer}contributions?|contributions?{payer}){_WHOSE}")
        for name, payer in zip(_PARTS, _PAYERS.values(), strict=True)
    ),
    Field("admin_expenses", pattern=rf"{_AHEAD}(admin(istrative|istration)?(expenses?|costs?)?|expenses?)"),
)
_FLOW_WORDS = re.compile(r"contrib|expens|admin|refund", flags=re.IGNORECASE)
_DASH = re.compile(r"\$? ?[-\u2010-\u2015\u2212]+")
_COUNT = re.compile(r"(?:year|yr|y)? ?(-?[0-9]{1,3})(?:[.,]0{1,2})?", flags=re.IGNORECASE)


def holds_plans(document: Document, reading: Reading) -> bool:
    """Tell a plan table, which states a liability or plans with their rates, from a table of flows."""
    named = _fields_named(document, reading, Vocabulary(plan_fields.FIELDS))
    return ppd.is_ppd(document) or "total_liability" in named or {"plan", "discount_rate"} <= named


def holds_flows(document: Document, reading: Reading) -> bool:
    return "benefit_payments" in _fields_named(document, reading, Vocabulary(FIELDS))


def read_flows(table: Table) -> pd.DataFrame:
    """Read year, benefit_payments, contributions and admin_expenses, in order and without signs."""
    limits.require_within(table.name, len(table), limits.MAX_YEARS, "years", "Give one row for each year.")
    years = _read_years(table)
    order = np.argsort(years, kind="stable")
    _require_every_year(table, years, order)
    given = _filled_columns(table, ("contributions", *_PARTS, "admin_expenses"))
    payers = ["contributions"] if "contributions" in given else [name for name in _PARTS if name in given]
    parsed = table.money(["benefit_payments", *payers, *{"admin_expenses"}.intersection(given)])
    amounts = {name: _read_amounts(table, name, column) for name, column in parsed.items()}
    nothing = np.zeros(len(table))
    flows = pd.DataFrame({"year": years}).assign(
        benefit_payments=_outflow(table, "benefit_payments", amounts["benefit_payments"]),
        contributions=sum((_inflow(table, name, amounts[name]) for name in payers), nothing),
        admin_expenses=_outflow(table, "admin_expenses", amounts.get("admin_expenses", nothing)),
    )
    if not flows["benefit_payments"].any():
        raise table.cell_error(0, "benefit_payments", codes.NO_BENEFITS_PROJECTED())
    if not payers:
        table.add_finding(codes.NO_CONTRIBUTIONS)
    elif payers != ["contributions"]:
        table.add_finding(codes.CONTRIBUTIONS_ADDED, formula=" + ".join(payers))
    if years.min() > 1:
        table.add_finding(codes.CALENDAR_YEARS, year=years.min())
    _note_unread_flows(table, payers)
    return flows.iloc[order].reset_index(drop=True)


def _fields_named(document: Document, reading: Reading, vocabulary: Vocabulary) -> set[str]:
    renames = {rename_key(theirs): ours for theirs, ours in reading.renames.items()}
    return {match[0] for text in set(document.head_texts()) if (match := vocabulary.match(text, renames))}


def _filled_columns(table: Table, names: Sequence[str]) -> list[str]:
    """Return those of the optional columns that hold anything."""
    filled = [name for name in names if any(map(cell_text, table.cells(name)))]
    for name in names:
        if name in table and name not in filled:
            table.add_finding(codes.COLUMN_EMPTY, column=name)
    return filled


def _read_years(table: Table) -> Ints:
    """Read calendar years, or years counted from 1."""
    calendar, cells = table.years("year"), table.cells("year")
    counts = [_COUNT.fullmatch(cell_text(cell)) for cell in cells]
    values = np.array([float(m[1]) if m else year for m, year in zip(counts, calendar.values, strict=True)])
    unreadable = [i for i in calendar.problems if not counts[i]]
    problems = {i: codes.FLOW_YEAR_UNREADABLE(cell=quoted(cells[i])) for i in unreadable}
    return table.checked("year", Parsed(values, problems)).astype(np.int64)


def _require_every_year(table: Table, years: Ints, order: Ints) -> None:
    first = years[order[0]]
    if first != 1 and first < 1000:
        raise table.cell_error(order[0], "year", codes.FLOW_YEARS_START(year=first))
    for previous, i in pairwise(order):
        before, year = years[previous], years[i]
        if year == before:
            cause = codes.FLOW_YEAR_REPEATED(year=year, other_row=table.row_numbers[previous])
            raise table.cell_error(i, "year", cause)
        if gap := range(before + 1, year):
            cause = codes.FLOW_YEARS_MISSING(year=year, before=before, gap=gap, first=gap[0], last=gap[-1])
            raise table.cell_error(i, "year", cause)


def _read_amounts(table: Table, name: str, column: Parsed[np.float64]) -> Floats:
    """Read a column in which a dash means nothing, as in actuaries' schedules. A blank is still unknown."""
    dashes = np.array([bool(_DASH.fullmatch(cell_text(cell))) for cell in table.cells(name)])
    if dashes.any():
        table.add_finding(codes.DASH_FOR_ZERO, row=table.row_numbers[dashes][0], column=name)
    values = np.where(dashes, 0.0, column.values)
    problems = dict.fromkeys(np.flatnonzero(np.isnan(values)).tolist(), codes.FLOW_BLANK()) | column.problems
    problems |= dict.fromkeys(np.flatnonzero(np.abs(values) > 1e16).tolist(), codes.FLOW_TOO_LARGE())
    return table.checked(name, Parsed(values, problems))


def _outflow(table: Table, name: str, amounts: Floats) -> Floats:
    """Drop the sign of an outflow, which may be either, but must be the same in every row."""
    above, below = np.flatnonzero(amounts > 0), np.flatnonzero(amounts < 0)
    if len(above) and len(below):
        (odd, *_), (usual, *_) = sorted((below, above), key=lambda rows: (len(rows), -rows[0]))
        cause = codes.FLOW_SIGNS_MIXED(amount=amounts[odd], other=amounts[usual], at=table.row_numbers[usual])
        raise table.cell_error(int(odd), name, cause)
    return np.abs(amounts)


def _inflow(table: Table, name: str, amounts: Floats) -> Floats:
    for i in np.flatnonzero(amounts < 0)[:1]:
        raise table.cell_error(i, name, codes.INFLOW_NEGATIVE(amount=amounts[i]))
    return amounts


def _note_unread_flows(table: Table, payers: list[str]) -> None:
    """Point out each unread column that looks like a flow, because leaving one out moves the rate."""
    used = {table.positions.get(name) for name in (*REQUIRED, *payers, "admin_expenses")}
    mapped = set(map(rename_key, table.reading.renames))
    for i, title in enumerate(table.header):
        if i in used or not _FLOW_WORDS.search(title) or not any(table.texts(i)):
            continue
        if i in table.positions.values():
            table.add_finding(codes.FLOW_IN_TOTAL, column=title)
        elif rename_key(title) not in mapped:
            table.add_finding(codes.COLUMN_UNUSED, column=title)
