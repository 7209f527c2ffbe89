"""One file's rows in the plan table's columns, before they are joined or screened."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pensionlens.core import findings
from pensionlens.core.arrays import Texts, first_known
from pensionlens.core.codes import joining as codes
from pensionlens.core.codes import plan_figures
from pensionlens.core.frames import floats
from pensionlens.core.notices import Notice, NoticeKind
from pensionlens.core.states import state_code
from pensionlens.identity.governments import normalize_census_id
from pensionlens.plans import table as plans
from pensionlens.quantities.plan import PLAN, REQUIRED
from pensionlens.sources.cells.text import Parsed, quoted
from pensionlens.sources.plans import naming
from pensionlens.sources.plans.fields import UNLABELED, choice_named, is_loose_name
from pensionlens.sources.plans.kinds import infer_kinds, kind_column
from pensionlens.sources.plans.totals import find_totals
from pensionlens.sources.tables.table import Table

Columns = dict[str, NDArray[np.generic]]
Problems = dict[str, dict[int, Notice]]

_SHARE_CEILINGS = {"required_share_paid": 20.0, "funded_ratio": 3.0}


@dataclass(frozen=True)
class FileRows:
    rows: pd.DataFrame  # indexed by position
    findings: pd.DataFrame
    table: Table
    is_ppd: bool = False


@dataclass(frozen=True)
class PrintedRows:
    """What annual reports gave, in the form of `FileRows`."""

    rows: pd.DataFrame
    findings: pd.DataFrame


def read_own(table: Table, extra: Sequence[str]) -> FileRows:
    """A table in our terms, or in an annual report's."""
    parsed: dict[str, Parsed[np.float64] | Parsed[np.datetime64]] = {}
    parsed |= table.money([*plans.MONEY, *UNLABELED])
    parsed |= {name: table.rates(name) for name in plans.RATES if name in table}
    parsed |= {
        name: table.rates(name, _SHARE_CEILINGS.get(name, 2.0))
        for name in plans.SHARES
        if name in table and name != "proportion"
    }
    if "proportion" in table:
        parsed["proportion"] = _proportions(table)
    parsed |= {name: table.numbers(name) for name in (*plans.COUNTS, *plans.NUMBERS, *extra) if name in table}
    parsed |= {name: table.dates(name) for name in plans.DATES[1:] if name in table}
    parsed |= naming.read_periods(table)
    columns: Columns = {name: column.values for name, column in parsed.items()}
    problems = {name: column.problems for name, column in parsed.items()}
    columns |= {name: table.texts(name) for name in plans.TEXT if name in table}
    for name in plans.CHOICES:
        if name in table:
            columns[name], problems[name] = _choices(name, table.texts(name))
    source = kind_column(table)
    typed, problems["kind"] = _choices("kind", table.texts(source))
    columns["kind"], doubts = infer_kinds(table, typed)
    if source == table.positions.get("plan_type"):
        del problems["plan_type"]
    for name in REQUIRED[1:]:
        if name in table and is_loose_name(name, title := table.header[table.positions[name]]):
            table.add_finding(codes.COLUMN_CHOSEN, title=title, column=name)
    if "total_liability" in table and "uniform" in table.header[table.positions["total_liability"]].lower():
        table.add_finding(codes.RATE_DOUBTFUL)
    if "employer_contributions" in table and "other_contributions" not in table:
        columns["other_contributions"] = np.zeros(len(table))
        table.add_finding(codes.NO_OTHER_CONTRIBUTIONS)
    columns["census_id"], problems["census_id"] = _census_ids(table.texts("census_id"))
    file = assemble(table, columns, problems, extra, naming.complete_names)
    totals, notes = find_totals(file.rows)
    found = file.findings[~file.findings.index.isin(file.rows.index[totals])]
    # A row whose year is unreadable passes no --year, so its warning must not go with it.
    undated = (found["column"] == "fiscal_year") & (found["code"] == "unreadable")
    found = found.set_axis(np.where(undated, -1, found.index))
    rows, doubtful = file.rows[~totals], findings.about(file.rows, plan_figures.KIND_DOUBTFUL, doubts)
    return FileRows(rows, findings.combine([found, notes, doubtful[doubtful.index.isin(rows.index)]]), table)


def assemble(
    table: Table,
    columns: Columns,
    problems: Problems,
    extra: Sequence[str],
    name_rows: Callable[[Table, pd.DataFrame], pd.DataFrame] | None = None,
) -> FileRows:
    """Complete `columns` to a full frame, and turn the cells' problems into findings."""
    full = _with_blanks(columns, len(table), extra)
    states, problems["state"] = _translate(
        full["state"], lambda text: text and (state_code(text) or None), codes.NOT_A_STATE
    )
    full["state"] = np.where(states == "", full["state"], states)
    full["ppd_id"] = (
        pd.Series(full["ppd_id"], dtype=object).str.replace(r"^0+|[.,]0+$", "", regex=True).to_numpy(object)
    )
    full["kind"] = np.where(full["kind"] == "", "pension", full["kind"]).astype(object)
    for name in (name for name, each in PLAN.items() if each.outflow):
        full[name] = np.abs(full[name].astype(np.float64))
    rows = pd.DataFrame(full).assign(file=table.name, row=pd.array(table.row_numbers, dtype="Int64"))
    years = first_known(
        floats(rows, "fiscal_year"), rows["measurement_date"].dt.year.to_numpy(dtype=np.float64)
    )
    rows["fiscal_year"] = pd.Series(years).astype("Int64")
    rows = name_rows(table, rows) if name_rows else rows
    found = [table.findings, _about_cells(rows, codes.MISALIGNED_ROW, "", table.overlong)]
    for name, cells in problems.items():
        found.append(
            _about_cells(rows, codes.KIND_UNREADABLE if name == "kind" else codes.UNREADABLE, name, cells)
        )
    found.append(findings.about(rows.iloc[table.short], codes.SHORT_ROW))
    return FileRows(rows, findings.combine(found), table)


def printed_rows(rows: pd.DataFrame, found: pd.DataFrame, extra: Sequence[str]) -> PrintedRows:
    """`rows` are typed already, and have `file`, `row` and some of the plan table's columns."""
    types = {**dict.fromkeys(("fiscal_year", *plans.FIGURES), "float64"), "measurement_date": "datetime64[s]"}
    columns: Columns = {
        name: rows.astype({name: types.get(name, "object")})[name].to_numpy() for name in rows.columns
    }
    full = pd.DataFrame(_with_blanks(columns, len(rows), extra)).assign(file=rows["file"], row=rows["row"])
    return PrintedRows(full.astype({"fiscal_year": "Int64", "row": "Int64"}), found)


def _with_blanks(columns: Columns, size: int, extra: Sequence[str]) -> Columns:
    blank_text = np.full(size, "", dtype=object)
    full: Columns = {name: columns.get(name, blank_text) for name in (*plans.TEXT, *plans.CHOICES)}
    full |= {name: columns.get(name, np.full(size, "NaT", dtype="datetime64[s]")) for name in plans.DATES}
    for name in ("fiscal_year", *plans.FIGURES, *UNLABELED, *extra):
        full[name] = columns.get(name, np.full(size, np.nan))
    return full


def require_extra(files: Sequence[FileRows], extra: Sequence[str]) -> None:
    for name in extra:
        if not any(name in file.table for file in files):
            raise codes.NO_SUCH_COLUMN(file=files[0].table.name if files else "The reports", column=name)


def _about_cells(
    rows: pd.DataFrame, kind: NoticeKind, column: str, cells: Mapping[int, object]
) -> pd.DataFrame:
    return (
        findings.about(rows.iloc[list(cells)], kind, column=column, problem=list(cells.values()))
        if cells
        else findings.combine()
    )


def _proportions(table: Table) -> Parsed[np.float64]:
    """Most shares are under 1%, so size cannot tell a percentage from a fraction. The header may."""
    parsed = table.numbers("proportion", small=True)
    bare = np.array(["%" not in text for text in table.texts("proportion")], bool) & ~np.isnan(parsed.values)
    headed = re.search("%|percent|pct", table.header[table.positions["proportion"]].lower())
    percent = (parsed.values[bare] > 1).any() or table.reading.rate_units == "percent"
    if bare.any() and not percent and table.reading.rate_units is None and (headed or not bare.all()):
        # A spreadsheet stores a cell that shows 0.5% as 0.005, whatever its header says.
        percent = bool(headed) and table.document.separator is not None
        example, others = parsed.values[bare][0], ("percent", "fraction")[percent]
        if headed or (~bare & ~np.isnan(parsed.values)).any():
            read_as = example if percent else example * 100
            table.add_finding(codes.PROPORTION_UNITS, typed=example, percent=read_as, other=others)
    return Parsed(np.where(bare & percent, np.round(parsed.values / 100, 15), parsed.values), parsed.problems)


def _translate(
    texts: NDArray[np.generic], meaning: Callable[[str], str | None], problem: NoticeKind, **values: str
) -> tuple[Texts, dict[int, Notice]]:
    """Replace each distinct text by its meaning. A text whose meaning is None is a problem, and is blank."""
    meanings = {text: meaning(str(text)) for text in set(texts)}
    problems = {
        i: problem(text=quoted(text), **values) for i, text in enumerate(texts) if meanings[text] is None
    }
    return np.array([meanings[text] or "" for text in texts], dtype=object), problems


def _choices(column: str, texts: Texts) -> tuple[Texts, dict[int, Notice]]:
    return _translate(
        texts, partial(choice_named, column), codes.NOT_A_CHOICE, choices=", ".join(plans.CHOICES[column])
    )


def _census_ids(texts: Texts) -> tuple[Texts, dict[int, Notice]]:
    def keep_if_valid(text: str) -> str | None:
        return text.partition(".")[0] if not text or normalize_census_id(text) else None

    return _translate(texts, keep_if_valid, codes.NOT_A_CENSUS_ID)
