"""The one way a file is written: whole, or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from pensionlens.core.codes import commands as codes


def write_whole(path: Path, chunks: Iterable[bytes]) -> None:
    """Write beside `path` and rename, so that a failure or Ctrl-C leaves any earlier file as it was."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".pensionlens-{secrets.token_hex(6)}.part")
    try:
        if target.exists() and not target.is_file():
            raise codes.OUTPUT_NOT_A_FILE(path=path)
        try:
            with draft.open("xb") as stream:
                stream.writelines(chunks)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise codes.WRITE_FAILED(path=path, cause=error.strerror) from None
