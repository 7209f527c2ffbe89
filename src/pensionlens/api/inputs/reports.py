"""Annual reports among a verb's plans: finding the PDFs, reading them, and keeping their evidence."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from pensionlens.core import findings
from pensionlens.core.errors import InputError, listed
from pensionlens.core.result import Input, Layout
from pensionlens.core.states import name_key
from pensionlens.core.units import counted
from pensionlens.output.progress import progress_bar
from pensionlens.plans.governments import PRINTED_REVENUE
from pensionlens.plans.table import PlanTable
from pensionlens.sources.files.documents import Document, open_document, read_bytes
from pensionlens.sources.files.reading import Reading
from pensionlens.sources.reports import processes
from pensionlens.sources.reports.found import Report
from pensionlens.sources.reports.tables import ReportTables, tables_of

EVIDENCE_LAYOUT = Layout(
    "Where each figure is printed", ("plan", "column", "value", "page", "text", "file"), unit_column="unit"
)
_LONGEST_LIMIT = 86_400
Each = TypeVar("Each")


class Printed:
    """The evidence and the revenue of the reports that a run has read, or was handed in a result."""

    def __init__(self) -> None:
        self.evidence: pd.DataFrame | None = None
        self.governments: pd.DataFrame | None = None

    def add(self, tables: Mapping[str, pd.DataFrame]) -> None:
        for name in ("evidence", "governments"):
            if "evidence" in tables and name in tables:
                both = [each for each in (getattr(self, name), tables[name]) if each is not None]
                setattr(self, name, pd.concat(both).drop_duplicates(ignore_index=True))

    def keep_to(self, table: PlanTable) -> None:
        if self.evidence is not None:
            self.evidence = still_true(self.evidence, pd.concat([table.rows, table.left_out]))

    def revenue(self) -> Document | None:
        if self.governments is None or self.governments.empty:
            return None
        message = (
            "Revenue is that of the governmental funds in each report, so it lacks utilities and other "
            "enterprises. --governments can give another."
        )
        document = open_document(self.governments.drop(columns=["file", "page"]), Reading())
        origin = replace(document.origin, name=PRINTED_REVENUE)
        return replace(document, origin=origin, findings=findings.finding("revenue_printed", "note", message))


def reports_in(source: object) -> list[Path]:
    """The source itself if it is a PDF; if it is a folder, the PDFs anywhere within."""
    if not isinstance(source, str | os.PathLike):
        return []
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (never raises)
    with suppress(OSError, ValueError):
        if path.is_dir():
            inside = (
                each
                for each in path.rglob("*")
                if each.suffix.lower() == ".pdf" and not each.name.startswith(".")
            )
            if found := sorted(each for each in inside if each.is_file()):
                return found
        elif path.suffix.lower() == ".pdf":
            return [path]
        elif path.is_file():
            with path.open("rb") as stream:
                return [path] if stream.read(4) == b"%PDF" else []
    if os.path.isdir(path):  # noqa: PTH112 (never raises)
        raise InputError(f"{path}: the folder holds no PDF. Name a table, a report or a folder of reports.")
    return []


def parted(sources: Sequence[Each]) -> tuple[list[Path], list[Each]]:
    """The reports among the sources, and the other sources."""
    found = [reports_in(source) for source in sources]
    others = [source for source, paths in zip(sources, found, strict=True) if not paths]
    return [path for paths in found for path in paths], others


def read_reports(
    paths: Sequence[Path], options: Mapping[str, Any], alone: bool
) -> tuple[ReportTables, list[Input]]:
    """With `alone`, no other source gives plans, so it is an error if no report does."""
    seconds, all_years = options.get("time_limit", processes.SECONDS), bool(options.get("all_years"))
    if not 0 < seconds <= _LONGEST_LIMIT:
        raise InputError(f"--time-limit: {seconds:g} is not between 0 and {_LONGEST_LIMIT:,} seconds.")
    paths = list({path.absolute(): path for path in paths}.values())
    origins: dict[int, Input] = {}

    def load(i: int) -> bytes:
        try:
            data, origins[i] = read_bytes(paths[i])
        except InputError as error:
            cause = str(error).removeprefix(f"{paths[i]}: ").removeprefix(f"{paths[i].name}: ")
            raise InputError(cause.replace("rows and columns", "pages")) from None
        return data

    read = processes.read_here
    if address := options.get("scheduler"):
        from pensionlens.api.inputs.cluster import read_on_cluster

        read = partial(read_on_cluster, address)
    done: dict[int, Report] = {}
    order = sorted(
        range(len(paths)), key=lambda i: -_size(paths[i])
    )  # so that no long one is left to the end
    loaders = [partial(load, i) for i in order]
    with (
        progress_bar(f"Reading {counted(len(paths), 'report')}") as progress,
        closing(read(loaders, all_years, seconds)) as reading,
    ):
        progress(0, len(paths))
        for i, report in reading:
            done[order[i]] = report
            progress(len(done), len(paths))
    names = Counter(path.name for path in paths)  # a folder for each government may hold an acfr.pdf each
    shown = [path.name if names[path.name] == 1 else f"{path.parent.name}/{path.name}" for path in paths]
    reports = [(name if findings.is_pdf(name) else f"{name} (PDF)", done[i]) for i, name in enumerate(shown)]
    if alone and not any(report.plans for _, report in reports):
        problems = [f"{name}: {report.problem}" for name, report in reports]
        raise InputError(
            "\n".join(problems[:10] + [f"And {len(problems) - 10:,} more."] * (len(problems) > 10))
        )
    return tables_of(reports), [origins[i] for i in sorted(origins)]


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except (OSError, ValueError):
        return 0


def still_true(evidence: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The evidence for these rows, less that for figures which a typed sheet corrected."""

    def keys(frame: pd.DataFrame) -> list[tuple[object, ...]]:
        names = (frame[name].map(name_key) for name in ("plan", "sponsor"))
        return list(zip(*names, frame["kind"], frame["fiscal_year"].fillna(0), strict=True))

    rows = rows[rows["plan"].map(name_key).isin(evidence["plan"].map(name_key))]
    by_key = dict(zip(keys(rows), rows.to_dict("records"), strict=True))
    sponsors = set(rows["sponsor"])

    def holds(key: tuple[object, ...], column: str, value: float, sponsor: str) -> bool:
        if key[0] == "":  # revenue
            return sponsor in sponsors
        row = by_key.get(key)
        return row is not None and (pd.isna(value) or row[column] == value)

    cells = zip(keys(evidence), evidence["column"], evidence["value"], evidence["sponsor"], strict=True)
    return evidence[pd.Series([holds(*cell) for cell in cells], evidence.index, bool)].reset_index(drop=True)


def unread_sentences(found: pd.DataFrame) -> list[str]:
    """Totals lack the plans of these files, which are in no table of exclusions."""
    files = found["file"][found["code"].isin(["report_unread", "note_unread", "pages_unread"])].unique()
    return [f"Plans may be missing from {listed(files, 3)}; the findings say why."] * bool(len(files))


def unused_options(options: Mapping[str, Any], has_reports: bool, has_tables: bool) -> pd.DataFrame:
    if "units" in options and not has_tables:
        message = (
            "--units is for tables. A report is read in the units that it states; to correct a figure, give "
            "it in a sheet."
        )
        return findings.finding("option_unused", "warning", message)
    if options.get("all_years") and not has_reports:
        return findings.finding("option_unused", "note", "--all-years is for annual reports; none was given.")
    return findings.combine()
