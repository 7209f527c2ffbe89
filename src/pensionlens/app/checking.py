"""A card for each plan, with what `check` says about the figures as they now stand."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

import pensionlens
from pensionlens.app import cells
from pensionlens.app.work import REVENUE, Folder, Row, Work
from pensionlens.core import findings
from pensionlens.core.codes import plan_figures, restating
from pensionlens.core.errors import InputError
from pensionlens.core.notices import Tag
from pensionlens.core.result import findings_with_notices
from pensionlens.core.whole_file import write_whole
from pensionlens.quantities.plan import PLAN

_NET = ("net_liability_minus_1", "net_liability_plus_1")
# As a note in an annual report runs. The label is the report's wording.
NOTE = {
    "plan": "Name of the plan",
    "kind": "Kind",
    "measurement_date": "Measurement date",
    "total_liability": "Total pension (or OPEB) liability",
    "assets": "Plan fiduciary net position",
    "net_liability": "Net liability",
    "discount_rate": "Discount rate",
    _NET[0]: "Net liability at a 1% decrease",
    _NET[1]: "Net liability at a 1% increase",
    "employer_contributions": "Contributions from the employer",
}
MORE = (
    *("fiscal_year", "funded_ratio", "proportion", "service_cost", "member_contributions"),
    *("benefit_payments", "payroll", "actives", "annuitants", "cola"),
    *("liability_begin", "interest_cost", "benefit_changes"),
    *("experience_changes", "assumption_changes", "assets_begin", "other_contributions", "investment_income"),
    *("admin_expenses", "other_changes", "net_trend_minus_1", "net_trend_plus_1"),
)
WHOSE = {"sponsor": "Name of the government", "state": "State"}
_NOT_OFFERED = (*WHOSE, *findings.IDS, "citation", "known_as", "ppd_id", "size_basis")
_NOTE_FAILS = [restating.SENSITIVITY_IMPOSSIBLE, plan_figures.SENSITIVITY_IDENTITY]
_IDENTITIES = {  # the figures that each needs, and the findings that mean that it fails
    "The total less the net position is the net liability": (
        ("total_liability", "assets", "net_liability"),
        [plan_figures.NET_LIABILITY_IDENTITY],
    ),
    "The liability falls as the rate rises": (_NET, _NOTE_FAILS),
    "The changes in the liability add up": (
        ("total_liability", "liability_begin", "service_cost", "interest_cost", "benefit_payments"),
        [plan_figures.LIABILITY_ROLL_FORWARD],
    ),
    "The changes in the net position add up": (
        ("assets", "assets_begin", "employer_contributions", "investment_income", "benefit_payments"),
        [plan_figures.ASSET_ROLL_FORWARD],
    ),
}
_UNREAD = ("unreadable", "out_of_range", "zero_for_missing")
Messages = dict[str, list[tuple[str, str]]]  # a severity and its text, by column; '' is the row as a whole


@dataclass
class Verdict:
    messages: Messages = field(default_factory=dict)
    identities: list[tuple[str, str]] = field(default_factory=list)

    @property
    def flagged(self) -> set[str]:
        return {name for name, each in self.messages.items() if any(level != "note" for level, _ in each)}


def check_work(folder: Folder, work: Work) -> dict[int, Verdict]:
    """Check the chosen government's rows, by position. A fault of the whole table is at -1."""
    own = {i: row for i, row in work.own_rows.items() if not row.dropped}
    plans = {i: row for i, row in own.items() if row.plan >= 0 and any(map(row.cells.get, NOTE))}
    verdicts = {i: Verdict() for i in (-1, *work.own_rows)}
    if not plans:
        return verdicts
    try:
        result = check_rows(folder, plans.values())
    except InputError as error:
        verdicts[-1].messages[""] = [("error", folder.without_paths(str(error)))]
        return verdicts
    found, left_out = findings_with_notices(result), set(result.tables["excluded"]["row"])
    verdicts[-1].messages = _sort_messages(found[found["row"].isna() & (found["severity"] != "note")], ())
    for line, (i, row) in enumerate(plans.items(), start=2):
        about = found[found["row"].isin([line])]
        messages = _sort_messages(about, editable_columns(row), row)
        verdicts[i] = Verdict(messages, _test_identities(row, about, line in left_out))
    if revenue := cells.revenue_csv(work):
        card = next(i for i, row in own.items() if row.plan < 0)
        verdicts[card].messages = _check_revenue(folder, plans.values(), revenue)
    return verdicts


def check_rows(folder: Folder, rows: Iterable[Row], **options: Any) -> "pensionlens.Result":
    """Run `check` on the rows. It numbers them from 2, as in a sheet."""
    path = folder.path / "figures.csv"
    write_whole(path, [cells.table_csv([row.cells for row in rows])])
    return pensionlens.check(path, **options)


def _check_revenue(folder: Folder, plans: Iterable[Row], table: bytes) -> Messages:
    write_whole(folder.path / REVENUE, [table])
    try:
        found = findings_with_notices(check_rows(folder, plans, governments=folder.path / REVENUE))
    except InputError as error:
        return {"": [("error", folder.without_paths(str(error)))]}
    own = (found["file"] == REVENUE) | (found["column"] == "sponsor")
    return _sort_messages(found[own & (found["severity"] != "note")], cells.REVENUES)


def editable_columns(row: Row) -> list[str]:
    """List the note's columns, the other usual ones, and any more that the row has a figure for."""
    given = (name for name in PLAN if row.cells.get(name) or name in row.as_read)
    return [name for name in dict.fromkeys([*NOTE, *MORE, *given]) if name not in _NOT_OFFERED]


def _sort_messages(found: pd.DataFrame, columns: Sequence[str], row: Row | None = None) -> Messages:
    messages: Messages = {}
    for column, severity, message, notice in found[["column", "severity", "message", "notice"]].to_numpy():
        # A blank that the brief fills with an estimate, and says so, is no fault in the figures.
        estimated = row and Tag.TOLD_IN_BRIEF in notice.kind.tags and not row.cells.get(column)
        text = message if column in columns or not column else f"{column}: {message}"
        entry = ("note" if estimated else severity, text)
        if entry not in (listed := messages.setdefault(column if column in columns else "", [])):
            listed.append(entry)
    return messages


def _test_identities(row: Row, found: pd.DataFrame, left_out: bool) -> list[tuple[str, str]]:
    unread = set(found["column"][found["code"].isin(_UNREAD)])
    usable = {name for name, text in row.cells.items() if text.strip() and not left_out} - unread
    states = []
    for label, (needs, failures) in _IDENTITIES.items():
        failed = found["code"].isin([kind.code for kind in failures]).any()
        states.append((label, "fails" if failed else "passes" if usable >= {*needs} else "untested"))
    return states
