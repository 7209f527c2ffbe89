"""Plan files in, one checked plan table out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.plans import table as plans
from pensionlens.plans.shares import with_counted_shares
from pensionlens.plans.table import PlanTable
from pensionlens.quantities.plan import REQUIRED
from pensionlens.sources.files.documents import Document
from pensionlens.sources.files.reading import Reading
from pensionlens.sources.plans import joining, ppd, screening, sensitivities, sizing
from pensionlens.sources.plans import rows as plan_rows
from pensionlens.sources.plans.fields import FIELDS, UNLABELED, UNLABELED_SOURCE
from pensionlens.sources.plans.rows import FileRows, PrintedRows
from pensionlens.sources.reports.tables import ReportTables
from pensionlens.sources.tables.headers import Field
from pensionlens.sources.tables.table import Table

_TELL_THE_SIZE = ("total_liability", "assets", "funded_ratio", "proportion", *plans.SENSITIVITIES, *UNLABELED)


def read_plans(
    documents: Sequence[Document],
    reading: Reading,
    extra: Sequence[str] = (),
    reports: ReportTables | None = None,
) -> PlanTable:
    """Read, join and screen. `extra` names further columns of numbers to keep, under those same names.

    Where files disagree, a user's own beats an annual report, which beats the Public Plans Database; and an
    earlier file beats a later.
    """
    extra = [name for name in extra if name not in plans.COLUMNS]
    from_ppd = [ppd.is_ppd(document) for document in documents]
    files = [
        plan_rows.read_own(Table(document, [*FIELDS, *map(Field, extra)], reading, REQUIRED), extra)
        for document, is_ppd in zip(documents, from_ppd, strict=True)
        if not is_ppd
    ]
    doubts = [ppd.doubt_about_units(file.table) for file in files]
    # With both kinds of file, --units is about the user's own.
    ppd_reading = replace(reading, units=None) if files else reading
    files += [
        ppd.read_ppd(d, ppd_reading, extra) for d, is_ppd in zip(documents, from_ppd, strict=True) if is_ppd
    ]
    sources: dict[int, FileRows | PrintedRows] = dict(enumerate(files))
    numbered, printed = dict(enumerate(files)), None
    if reports and len(reports.plans):
        printed = from_ppd.count(False)
        numbered = {i + file.is_ppd: file for i, file in numbered.items()}
        sources = {**numbered, printed: plan_rows.printed_rows(reports.plans, reports.findings, extra)}
    elif reports:
        doubts.append(reports.findings)
    _require_columns(files, beside_reports=printed is not None)
    plan_rows.require_extra(files, extra)
    table = joining.joined(
        joining.without_repeats(_stacked(sources)), [i for i, f in numbered.items() if f.is_ppd], printed
    )
    table = sizing.sized(sensitivities.labeled(sizing.completed(table), numbered))
    table = with_counted_shares(screening.screened(table)).noting(*doubts)
    table = PlanTable(_provisional(table.rows), _provisional(table.left_out), table.findings)
    scaffolding = [*UNLABELED, UNLABELED_SOURCE, sizing.ABSENT, "source"]
    return PlanTable(
        table.rows.drop(columns=scaffolding), table.left_out.drop(columns=scaffolding), table.findings
    )


def _provisional(rows: pd.DataFrame) -> pd.DataFrame:  # TRANSITIONAL
    from pensionlens.plans.sponsors import sponsors

    government = sponsors(rows)["key"].astype(str) if len(rows) else ""
    name = rows["plan"].groupby(rows["plan_key"]).transform("first") + "/" + rows["kind"]
    return rows.assign(government_id=government, plan_uid=government + "/" + name)


def _require_columns(files: Sequence[FileRows], beside_reports: bool) -> None:
    """A lone file needs every required column. One of several needs only what joins it to the others."""
    supplied, several = beside_reports or any(file.is_ppd for file in files), len(files) + beside_reports > 1
    for file in files:
        table = file.table
        if file.is_ppd:
            if not several:
                ppd.require_a_basis(table)
            continue
        elsewhere = {name for other in files if other is not file for name in other.table.positions}
        needed = [] if supplied else _lacking(file, elsewhere | set(table.positions))
        table.require(*([] if several and "ppd_id" in table else ["plan"]), *needed)
        if (
            len(files) > 1
            and "measurement_date" not in table
            and any(f.rows["fiscal_year"].notna().any() for f in files)
        ):
            table.require("fiscal_year")


def _lacking(file: FileRows, columns: set[str]) -> list[str]:
    """The required columns of figures that are not there, and do not follow from those that are."""
    if "proportion" in columns and not columns & {"net_liability", "total_liability"}:
        return []  # each row then says that it needs its whole plan's
    follows = set()
    if "net_liability" in columns and not columns.isdisjoint(_TELL_THE_SIZE):
        follows = {"total_liability", "assets"}
    elif "total_liability" in columns and ("funded_ratio" in columns or (file.rows["kind"] == "opeb").any()):
        follows = {"assets"}
    return [name for name in REQUIRED[1:] if name not in columns | follows]


def _stacked(files: Mapping[int, FileRows | PrintedRows]) -> PlanTable:
    """All files' rows under one index, less those that reading alone has shown to be unusable."""
    rows, found, start = [], [], 0
    for source, file in sorted(files.items()):
        unlabeled = np.where(file.rows[list(UNLABELED)].notna().any(axis=1), source, np.nan)
        absent = isinstance(file, PrintedRows) or not (
            file.is_ppd or {"total_liability", "assets"} <= file.table.positions.keys()
        )
        rows.append(
            file.rows.assign(source=source, **{UNLABELED_SOURCE: unlabeled})
            .assign(**{sizing.ABSENT: absent})
            .set_axis(file.rows.index + start)
        )
        labels = file.findings.index.to_numpy()
        found.append(file.findings.set_axis(np.where(labels < 0, labels, labels + start)))
        start += len(file.rows if isinstance(file, PrintedRows) else file.table)
    stacked, all_found = pd.concat(rows), findings.combine(found)
    stacked["plan_key"] = joining.name_keys(stacked)
    fatal = (all_found["severity"] == "error") & (all_found.index >= 0)
    return PlanTable.of(stacked).noting(all_found[~fatal]).excluding(all_found[fatal])
