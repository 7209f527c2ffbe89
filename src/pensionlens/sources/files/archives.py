"""Zip and gzip files unpacked in memory, within the size limit whatever their directories claim."""

import copy
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO

from pensionlens.core import limits
from pensionlens.core.codes import files as codes
from pensionlens.core.errors import InputError
from pensionlens.sources.files.errors import file_error

ZIP = (b"PK\x03\x04", b"PK\x05\x06")
GZIP = b"\x1f\x8b"


class Unpacker:
    """Counts every byte unpacked from one input, those of a workbook inside an archive too."""

    def __init__(self, name: str) -> None:
        self._name, self._size = name, 0

    def gunzip(self, data: bytes) -> bytes:
        with self._reporting_damage(), gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            return self._read_bounded(stream)

    def unzip(self, data: bytes) -> dict[str, bytes]:
        """Unpack the members, except folders and what macOS, Windows and Office leave beside a file."""
        members = {}
        with self._reporting_damage(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            self._require_room(sum(part.file_size for part in archive.infolist()))
            for part in archive.infolist():
                if part.is_dir() or _is_system_file(PurePosixPath(part.filename)):
                    continue
                # zipfile unpacks the other methods without a bound.
                if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise NotImplementedError(codes.UNUSUAL_COMPRESSION())
                if part.flag_bits & 1:
                    raise NotImplementedError(codes.NEEDS_PASSWORD())
                if part.filename in members:
                    raise zipfile.BadZipFile(codes.MEMBER_TWICE(member=part.filename))
                unbounded = copy.copy(part)
                unbounded.file_size = 2 * limits.MAX_BYTES
                with archive.open(unbounded) as stream:
                    members[part.filename] = self._read_bounded(stream)
        return members

    def _read_bounded(self, stream: gzip.GzipFile | IO[bytes]) -> bytes:
        content = io.BytesIO()
        while chunk := stream.read(1 << 22):
            self._require_room(len(chunk))
            self._size += content.write(chunk)
        return content.getvalue()

    def _require_room(self, size: int) -> None:
        limits.require_bytes_within(self._name, self._size + size, "MB unpacked")

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError) as error:
            raise file_error(self._name, codes.DAMAGED_ARCHIVE(detail=str(error))) from None


def zip_members(members: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _is_system_file(path: PurePosixPath) -> bool:
    pattern = r"(\._|~\$|\.~lock).*|\.ds_store|thumbs\.db|desktop\.ini"
    return "__MACOSX" in path.parts or bool(re.fullmatch(pattern, path.name.lower()))
