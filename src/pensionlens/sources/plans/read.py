"""Plan files in, one checked plan table out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.identity.linking import Linking, Statement
from pensionlens.identity.proposals import propose_links
from pensionlens.identity.resolving import adopt_sponsors, resolve_ids
from pensionlens.identity.shares import link_shares
from pensionlens.plans import table as plans
from pensionlens.plans.origins import Sources
from pensionlens.plans.parts import exclude_overlapping_parts
from pensionlens.plans.shares import with_counted_shares
from pensionlens.plans.table import PlanTable
from pensionlens.quantities.plan import REQUIRED
from pensionlens.sources.files.documents import Document
from pensionlens.sources.files.reading import Reading
from pensionlens.sources.plans import corrections, joining, ppd, screening, sensitivities, sizing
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
    stated: Sequence[Statement] = (),
) -> PlanTable:
    """Read, identify, join and screen. `extra` names further columns of numbers to keep.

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
    doubts = [ppd.check_lookalike_units(file.table) for file in files]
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
    linking = Linking()
    table = _identify(_stack(sources), stated, linking, printed)
    given = table.rows
    table = joining.join_files(joining.exclude_repeats(table), printed)
    table = sensitivities.label_sensitivities(sizing.complete_positions(table), numbered)
    shares = link_shares(table.rows, linking)
    table = exclude_overlapping_parts(
        screening.screen_rows(sizing.estimate_sizes(table, shares)), linking.links
    )
    table = with_counted_shares(table, shares).with_findings(*doubts)
    scaffolding = [*UNLABELED, UNLABELED_SOURCE, sizing.ABSENT, "source", "from_ppd"]
    rows, left_out = (part.drop(columns=scaffolding) for part in (table.rows, table.left_out))
    evidence = _identify_evidence(reports.evidence, given) if reports else None
    origins = Sources(given, tuple(linking.links), evidence, reports.governments if reports else None)
    return PlanTable(rows, left_out, _with_final_ids(table), sources=origins)


def _identify(
    table: PlanTable, stated: Sequence[Statement], linking: Linking, printed: int | None
) -> PlanTable:
    """Give every row its ids, and leave out the rows that reading or linking has shown to be unusable."""
    is_fatal = (table.findings["severity"] == "error") & (table.findings.index >= 0)
    resolved = resolve_ids(table.rows, stated, linking)
    usable = replace(table, findings=table.findings[~is_fatal]).assign(**resolved)
    usable = usable.exclude_errors(table.findings[is_fatal])
    if printed is not None:
        usable = corrections.date_corrections(usable, printed)
    final = adopt_sponsors(
        resolved.assign(plan_uid=resolved["plan_uid"].replace(propose_links(usable.rows, linking)))
    )
    rows, left_out = (part.assign(**final.loc[part.index]) for part in (usable.rows, usable.left_out))
    found = findings.combine(linking.findings)
    is_fatal = (found["severity"] == "error") & found.index.isin(rows.index)
    table = PlanTable(rows, left_out, usable.findings).with_findings(found[found["severity"] != "error"])
    return table.exclude_errors(found[is_fatal])


def _with_final_ids(table: PlanTable) -> pd.DataFrame:
    """Return the findings with their rows' ids, which were not yet settled when the first were made."""
    ids = pd.concat([table.rows[findings.IDS], table.left_out[findings.IDS]]).reindex(table.findings.index)
    return table.findings.assign(**{name: ids[name].fillna("").astype(str).array for name in findings.IDS})


def _identify_evidence(evidence: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    """Give each printed figure the ids of its plan. Revenue belongs to the government of the same report."""
    keys = ["file", "plan", "kind"]
    plans = given[[*keys, *findings.IDS]].drop_duplicates(keys)
    ids = evidence[keys].merge(plans, how="left")[findings.IDS].set_axis(evidence.index)
    of_file = evidence["file"].map(plans.drop_duplicates("file").set_index("file")["government_id"])
    return evidence.join(ids.fillna({"government_id": of_file}).fillna("").astype(str))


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
        needed = [] if supplied else _missing_columns(file, elsewhere | set(table.positions))
        table.require(*([] if several and "ppd_id" in table else ["plan"]), *needed)
        if (
            len(files) > 1
            and "measurement_date" not in table
            and any(f.rows["fiscal_year"].notna().any() for f in files)
        ):
            table.require("fiscal_year")


def _missing_columns(file: FileRows, columns: set[str]) -> list[str]:
    """The required columns of figures that are not there, and do not follow from those that are."""
    if "proportion" in columns and not columns & {"net_liability", "total_liability"}:
        return []  # each row then says that it needs its whole plan's
    follows = set()
    if "net_liability" in columns and not columns.isdisjoint(_TELL_THE_SIZE):
        follows = {"total_liability", "assets"}
    elif "total_liability" in columns and ("funded_ratio" in columns or (file.rows["kind"] == "opeb").any()):
        follows = {"assets"}
    return [name for name in REQUIRED[1:] if name not in columns | follows]


def _stack(files: Mapping[int, FileRows | PrintedRows]) -> PlanTable:
    """Put the rows and the findings of all files under one index."""
    rows, found, start = [], [], 0
    for source, file in sorted(files.items()):
        from_ppd = isinstance(file, FileRows) and file.is_ppd
        sized = isinstance(file, FileRows) and {"total_liability", "assets"} <= file.table.positions.keys()
        unlabeled = np.where(file.rows[list(UNLABELED)].notna().any(axis=1), source, np.nan)
        marks: dict[str, Any] = {UNLABELED_SOURCE: unlabeled, sizing.ABSENT: not (from_ppd or sized)}
        rows.append(
            file.rows.assign(source=source, from_ppd=from_ppd, **marks).set_axis(file.rows.index + start)
        )
        labels = file.findings.index.to_numpy()
        found.append(file.findings.set_axis(np.where(labels < 0, labels, labels + start)))
        start += len(file.rows if isinstance(file, PrintedRows) else file.table)
    return PlanTable.of(pd.concat(rows)).with_findings(*found)
