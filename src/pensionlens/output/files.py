"""Writes a result to a file, whole or not at all."""

import codecs
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from pathlib import Path

from pensionlens.core.codes import output as codes
from pensionlens.core.result import Result
from pensionlens.core.whole_file import write_whole
from pensionlens.output import machine

SUFFIXES = (".csv", ".json", ".xlsx", ".html")


def check_destination(path: Path) -> None:
    """Refuse a place that cannot take a result. Call it before long work, too."""
    if path.suffix.lower() not in SUFFIXES:
        raise codes.UNKNOWN_SUFFIX(path=path, suffixes=SUFFIXES)
    if not path.parent.is_dir():
        raise codes.NO_SUCH_FOLDER(path=path, folder=path.parent)


def table_name(result: Result, name: str | None) -> str:
    """Return the name of the table that was asked for, or of the default one."""
    if name is None:
        return next(iter(result.tables))
    if name not in result.tables:
        raise codes.NO_SUCH_TABLE(name=name, tables=", ".join(result.tables))
    return name


def with_table_listed(result: Result, name: str) -> Result:
    """Make a table that is offered on request part of the result, so that every format has it."""
    return replace(result, tables=result.tables.with_tables(**{name: lambda: result.tables[name]}))


def save(result: Result, path: Path, table: str | None = None, bom: bool = False) -> None:
    """Write `result` in the format that the suffix names. Only CSV is limited to one table."""
    check_destination(path)
    for source in result.provenance.inputs:
        if source.path and source.path.exists() and path.exists() and path.samefile(source.path):
            raise codes.OUTPUT_IS_INPUT(path=path)
    if bom and path.suffix.lower() != ".csv":
        raise codes.BOM_NOT_FOR_CSV(path=path)
    table = table_name(result, table)
    content = _file_content(with_table_listed(result, table), path.suffix.lower(), table)
    write_whole(path, chain([codecs.BOM_UTF8], content) if bom else content)


def _file_content(result: Result, suffix: str, table: str) -> Iterable[bytes]:
    if suffix == ".csv":
        return map(str.encode, machine.csv_chunks(result.tables[table]))
    if suffix == ".json":
        return map(str.encode, machine.json_chunks(result, list(result.tables)))
    if suffix == ".xlsx":
        from pensionlens.output.workbook import workbook_bytes

        return [workbook_bytes(result)]
    from pensionlens.output.page import page_html

    return [page_html(result).encode()]
