"""The changes that the user makes to the figures."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from pensionlens.app.cells import REVENUES
from pensionlens.app.checking import WHOSE
from pensionlens.app.work import Row, Work
from pensionlens.core.codes import commands as codes
from pensionlens.core.findings import IDS
from pensionlens.quantities.plan import PLAN

_EVERY_YEAR = ("plan", "kind")
_EDITABLE = PLAN.keys() - IDS
_IDENTIFYING = (*_EVERY_YEAR, *WHOSE, "government_type", "census_id")


class Edit(BaseModel):
    """`row` -1 is the whole table. `column` is a caveat's position, for `tick`."""

    action: Literal["type", "tick", "drop", "add", "choose"]
    row: int = -1
    column: str = ""
    text: Annotated[str, Field(max_length=2000)] = ""


def apply(work: Work, edits: list[Edit]) -> None:
    for edit in edits:
        row = work.own_rows.get(edit.row)
        caveats = row.caveats if row else work.caveats
        if edit.action == "choose" and edit.text in work.governments:
            choose(work, edit.text)
        elif edit.action == "add":
            add_plan(work)
        elif edit.action == "drop" and row:
            for each in _years_of(work, row):
                each.dropped = bool(edit.text)
        elif edit.action == "tick" and edit.column in map(str, range(len(caveats))):
            caveats[int(edit.column)].checked = bool(edit.text)
        elif edit.action == "type" and edit.column in WHOSE:
            for each in work.own_plans.values():
                _set_cell(each, edit.column, edit.text)
            if edit.column in (filters := work.governments.get(work.government, {})):
                filters[edit.column] = edit.text
        elif edit.action == "type" and row and edit.column in (_EDITABLE if row.plan >= 0 else REVENUES):
            for each in _years_of(work, row) if edit.column in _EVERY_YEAR else [row]:
                _type_cell(each, edit.column, edit.text)
        else:
            raise codes.PAGE_OUT_OF_DATE()


def choose(work: Work, government: str) -> None:
    """Choose a government. It gets a card for its revenue, if it has none."""
    work.government = government
    if not any(row.plan < 0 for row in work.own_rows.values()):
        work.rows.append(Row(government=government))


def add_plan(work: Work) -> None:
    """Add a plan of the same government and year as the others."""
    others = [row.cells for row in work.own_plans.values()]
    latest = max(others, key=lambda cells: cells.get("fiscal_year", ""), default={})
    shared = {n: latest[n] for n in (*WHOSE, "government_type", "census_id", "fiscal_year") if n in latest}
    plan = 1 + max((row.plan for row in work.rows), default=-1)
    work.rows.append(Row(cells=shared, government=work.government, plan=plan))


def _years_of(work: Work, row: Row) -> list[Row]:
    return [each for each in work.own_rows.values() if each.plan == row.plan]


def _type_cell(row: Row, column: str, text: str) -> None:
    """Typing the first figure back brings back its page and its caveats."""
    first = row.as_read.setdefault(column, row.cells.get(column, ""))
    if text == first:
        del row.as_read[column]
    _set_cell(row, column, text)
    if column == "plan":
        row.cells.pop("known_as", None)
    for caveat in row.caveats:
        if caveat.column == column:
            caveat.checked = text != first


def _set_cell(row: Row, column: str, text: str) -> None:
    """A change to what identifies a row clears its ids, so that they are resolved again."""
    if column in _IDENTIFYING and text != row.cells.get(column, ""):
        row.cells = {name: cell for name, cell in row.cells.items() if name not in IDS}
    row.cells[column] = text
