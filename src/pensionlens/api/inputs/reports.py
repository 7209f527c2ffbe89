"""Annual reports among a verb's plans: finding the PDFs, and reading them."""

import os
from collections import Counter
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

import pandas as pd

from pensionlens.api.calling.options import RunOptions
from pensionlens.api.inputs.run import Run
from pensionlens.core import findings
from pensionlens.core.codes import inputs as codes
from pensionlens.core.result import Input
from pensionlens.core.units import counted
from pensionlens.output.progress import progress_bar
from pensionlens.sources.files.documents import read_bytes
from pensionlens.sources.reports import processes
from pensionlens.sources.reports.found import Report
from pensionlens.sources.reports.tables import ReportTables, tables_of

_LONGEST_LIMIT = 86_400
Each = TypeVar("Each")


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
        raise codes.FOLDER_WITHOUT_PDF(path=path)
    return []


def separate_reports(sources: Sequence[Each]) -> tuple[list[Path], list[Each]]:
    """The reports among the sources, and the other sources."""
    found = [reports_in(source) for source in sources]
    others = [source for source, paths in zip(sources, found, strict=True) if not paths]
    return [path for paths in found for path in paths], others


def read_reports(run: Run, paths: Sequence[Path], alone: bool) -> ReportTables:
    """With `alone`, no other source gives plans, so it is an error if no report does."""
    options = run.options
    seconds, all_years = options.get("time_limit", processes.SECONDS) or 0, bool(options.get("all_years"))
    if not 0 < seconds <= _LONGEST_LIMIT:
        raise codes.TIME_LIMIT(seconds=seconds, most=_LONGEST_LIMIT)
    paths = list({path.absolute(): path for path in paths}.values())
    origins: dict[int, Input] = {}

    def load(i: int) -> bytes:
        data, origins[i] = read_bytes(paths[i], is_report=True)
        return data

    read = processes.read_here
    if address := options.get("scheduler"):
        from pensionlens.api.inputs.cluster import read_on_cluster

        read = partial(read_on_cluster, address)
    done: dict[int, Report] = {}
    order = sorted(range(len(paths)), key=lambda i: -_size(paths[i]))  # No long one is left to the end.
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
        raise codes.NO_REPORT_READ(problems="\n".join(problems[:10]), more=len(problems[10:]))
    run.inputs += [origins[i] for i in sorted(origins)]
    return tables_of(reports)


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except (OSError, ValueError):
        return 0


def list_unused_options(options: RunOptions, has_reports: bool, has_tables: bool) -> pd.DataFrame:
    if "units" in options and not has_tables:
        return findings.once(codes.UNITS_UNUSED)
    return (
        findings.once(codes.ALL_YEARS_UNUSED)
        if options.get("all_years") and not has_reports
        else findings.combine()
    )
