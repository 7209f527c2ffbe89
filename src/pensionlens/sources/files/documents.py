"""A file or a frame opened as sheets of raw cells, with its fingerprint."""

import gc
import hashlib
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from pensionlens.core import findings, limits
from pensionlens.core.codes import files as codes
from pensionlens.core.result import Input
from pensionlens.sources.files import archives, decoding, delimited, json_tables, workbooks
from pensionlens.sources.files.errors import file_error
from pensionlens.sources.files.reading import Reading
from pensionlens.sources.files.sheets import Details
from pensionlens.sources.files.sheets import Row as Row

CONFINED: ContextVar[Path | None] = ContextVar("confined", default=None)
"""A resolved folder. While it is set, only its files and the bundled ones can be read."""
_PACKAGE = Path(__file__).resolve().parents[2]
FilePath = str | os.PathLike[str]
Source = FilePath | pd.DataFrame

HEAD_ROWS = 60  # a header is looked for this far down
_PROSE = re.compile(r"(?i)(read.?me|licen[sc]e|notes?|about)[^/]*\.txt$")
_TABLE_ENDING = re.compile(r"(?i)\.(csv|tsv|txt|dat|jsonl?|xls[xmb]?|ods)\Z")


@dataclass(frozen=True)
class Document:
    origin: Input
    sheets: dict[str, Sequence[Row]]  # text and frames have one sheet, named ''
    separator: str | None
    findings: pd.DataFrame
    scaled_display: bool = False  # some number format shows thousands or millions of what is stored
    details: Mapping[str, Details] = field(default_factory=dict)  # by sheet

    @property
    def name(self) -> str:
        return self.origin.name

    def head_texts(self) -> list[str]:
        """List the text cells near the top of every sheet, by which a publisher's layout is recognized."""
        head = [row for rows in self.sheets.values() for row in rows[:HEAD_ROWS]]
        return [cell.strip() for row in head for cell in row if isinstance(cell, str) and cell]


def read_bytes(source: FilePath, is_report: bool = False) -> tuple[bytes, Input]:
    """Read a file within the size limit. `is_report` chooses the advice for a file that is too large."""
    if not isinstance(source, str | os.PathLike):
        raise codes.NOT_A_SOURCE(type=type(source).__name__)
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path.expanduser raises on '~$book.xlsx')
    if (folder := CONFINED.get()) and not any(map(path.resolve().is_relative_to, (folder, _PACKAGE))):
        raise file_error(path.name, codes.FILE_OUTSIDE_APP())
    try:
        data, size = b"", path.stat().st_size
        if size <= limits.MAX_BYTES:
            with path.open("rb") as stream:
                # A pipe has no size, so the read is bounded too.
                data = stream.read() if path.is_file() else stream.read(limits.MAX_BYTES + 1)
    except FileNotFoundError:
        raise file_error(str(path), codes.NO_SUCH_FILE()) from None
    except OSError as error:
        raise file_error(str(path), codes.FILE_NOT_OPENED(detail=error.strerror)) from None
    if (size := max(size, len(data))) > limits.MAX_BYTES:
        megabytes, limit = -(-size // 1_000_000), limits.MAX_BYTES // 1_000_000
        raise file_error(path.name, codes.FILE_TOO_LARGE(size=megabytes, limit=limit, is_report=is_report))
    return data, fingerprint_input(path.name, data, path.absolute())


def fingerprint_input(name: str, data: bytes, path: Path | None = None) -> Input:
    return Input(name, hashlib.sha256(data).hexdigest(), path)


def open_document(source: Source, reading: Reading) -> Document:
    if isinstance(source, pd.DataFrame):
        document = _read_frame(source)
    else:
        document = parse_document(*read_bytes(source), reading)
    for rows in document.sheets.values():
        way_out = "Keep only the rows and columns needed."
        limits.require_within(document.name, len(rows) - 1, limits.MAX_ROWS, "rows", way_out)
        width = max(map(len, rows), default=0)
        limits.require_within(document.name, width, limits.MAX_COLUMNS, "columns", way_out)
    return document


def parse_document(data: bytes, origin: Input, reading: Reading) -> Document:
    """The format is told from the content, since endings such as `.xls` are often wrong."""
    unpacker = archives.Unpacker(origin.name)
    data = unpacker.gunzip(data) if data.startswith(archives.GZIP) else data
    parts = unpacker.unzip(data) if data.startswith(archives.ZIP) else {}
    if data.startswith(archives.ZIP) and not workbooks.is_workbook(parts):
        return _read_archive(parts, origin, reading, unpacker)
    return _read_file(data, parts, origin, reading)


def _read_file(data: bytes, parts: dict[str, bytes], origin: Input, reading: Reading) -> Document:
    name = origin.name
    if workbooks.is_workbook(parts) or data.startswith(workbooks.OLE):
        document = _from_sheets(origin, workbooks.read_workbook(name, data, parts, reading))
        return replace(document, scaled_display=workbooks.has_scaled_display(parts))
    if data.startswith((*archives.ZIP, archives.GZIP)):
        raise file_error(name, codes.NESTED_ARCHIVE())
    if data.startswith(b"%PDF"):
        raise file_error(name, codes.PDF_NOT_A_TABLE())
    text, guess = decoding.decode(name, data, reading.encoding)
    if not text.strip():
        raise file_error(name, codes.EMPTY_FILE())
    if text.lstrip()[:15].lower().startswith(("<!doctype", "<html", "<?xml", "<table")):
        raise file_error(name, codes.WEB_PAGE())
    notes = findings.once(codes.ENCODING, file=name, encoding=guess) if guess else findings.combine()
    if json_tables.is_json(text):
        tables = json_tables.read_json(name, text)
        chosen = reading.sheets_to_read(name, list(tables), list(tables)) if any(tables) else [""]
        return replace(_from_sheets(origin, {key: tables[key] for key in chosen}), findings=notes)
    rows, separator = delimited.split_rows(name, text)
    return Document(origin, {"": rows}, separator, notes, details={"": Details(separator)})


def _from_sheets(origin: Input, sheets: Mapping[str, tuple[Sequence[Row], Details]]) -> Document:
    rows = {title: sheet[0] for title, sheet in sheets.items()}
    return Document(origin, rows, None, findings.combine(), details={t: s[1] for t, s in sheets.items()})


def _read_archive(
    members: dict[str, bytes], origin: Input, reading: Reading, unpacker: archives.Unpacker
) -> Document:
    """A lone table reads as it would outside. Several are the sheets of one document."""

    def open_member(path: str, reading: Reading) -> Document:
        data = members[path]
        parts = unpacker.unzip(data) if data.startswith(archives.ZIP) else {}
        return _read_file(data, parts, replace(origin, name=f"{origin.name} [{path}]"), reading)

    paths = [path for path in members if _TABLE_ENDING.search(path) or len(members) == 1]
    paths = [path for path in paths if not _PROSE.search(path)] or paths
    if not paths:
        raise file_error(origin.name, codes.NO_TABLE_IN_ARCHIVE(members=list(members)))
    if len(paths) == 1:
        documents = {paths[0]: open_member(paths[0], reading)}
        document = replace(documents[paths[0]], origin=origin)
    else:
        any_sheet = replace(reading, sheet=None)
        if reading.sheet in paths:  # so that a fault in another member does not matter
            paths, reading = reading.sheets_to_read(origin.name, paths, paths), any_sheet
        documents = {path: open_member(path, any_sheet) for path in paths if members[path].strip()}
        sheets = {
            f"{path}/{title}" if title else path: (rows, member.details[title])
            for path, member in documents.items()
            for title, rows in member.sheets.items()
        }
        chosen = reading.sheets_to_read(origin.name, list(sheets), list(sheets))
        document = _from_sheets(origin, {title: sheets[title] for title in chosen})
    notes = [member.findings for member in documents.values()]
    if unread := [path for path in members if path not in documents]:
        notes.append(findings.once(codes.MEMBER_SKIPPED, file=origin.name, members=unread))
    scaled = any(member.scaled_display for member in documents.values())
    return replace(document, findings=findings.combine(notes), scaled_display=scaled)


def _read_frame(frame: pd.DataFrame) -> Document:
    """Rows are numbered as they would be in a spreadsheet, with the header in row 1."""
    limits.require_within("DataFrame", len(frame), limits.MAX_ROWS, "rows", "Split it, by year for example.")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.copy().reset_index()  # the copy spares a warning about fragmented frames
    header = [str(name) for name in frame.columns]
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    digest = hashlib.sha256(repr([header, cells]).encode()).hexdigest()
    return Document(Input("DataFrame", digest), {"": [header, *cells]}, None, findings.combine())


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause garbage collection, which millions of new lists set off again and again, though in vain."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
