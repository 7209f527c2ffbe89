"""The one way a file is written: whole, or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from pensionlens.core.errors import InputError


def write_whole(path: Path, chunks: Iterable[bytes]) -> None:
    """Write beside `path` and rename, so that a failure or Ctrl-C leaves any earlier file as it was."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".pensionlens-{secrets.token_hex(6)}.part")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: this is a folder or a device, not a file. Choose another name.")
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
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Nothing was changed. "
            "Close the file if it is open, free some space, or write elsewhere."
        ) from None
