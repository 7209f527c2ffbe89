"""The user's cache: each download as it was served, with a small record beside it.

Format 1: `NAME` is the file, and `NAME.json` holds `format`, `url`, `sha256`, `checked` (an ISO time) and
`validators`. Each is replaced whole, so two fetches at once need no lock: a record counts only while its
`sha256` is that of the file.
"""

import hashlib
import json
import os
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import platformdirs

from pensionlens.core.codes import downloads as codes
from pensionlens.core.whole_file import write_whole

FORMAT = 1


@dataclass(frozen=True)
class Copy:
    path: Path
    content: bytes
    checked: datetime  # when the server last gave or confirmed it
    url: str  # '' if its record is lost
    validators: dict[str, str]

    @property
    def age(self) -> timedelta:
        return max(datetime.now(UTC) - self.checked, timedelta(0))


def folder() -> Path:
    return Path(os.environ.get("PENSIONLENS_CACHE") or platformdirs.user_cache_dir("pensionlens"))


def load(name: str) -> Copy | None:
    path = folder() / name
    try:
        content, written = path.read_bytes(), datetime.fromtimestamp(path.stat().st_mtime, UTC)
    except OSError:
        return None
    try:
        record = json.loads(_record_path(path).read_bytes())
        if record["sha256"] == hashlib.sha256(content).hexdigest():
            checked = datetime.fromisoformat(record["checked"]).astimezone(UTC)
            return Copy(path, content, checked, record["url"], dict(record["validators"]))
    except (OSError, ValueError, KeyError, TypeError):
        pass  # the file still serves, and is downloaded afresh when the server can be reached
    return Copy(path, content, written, "", {})


def store(name: str, content: bytes, url: str, validators: dict[str, str]) -> Copy:
    path = folder() / name
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise codes.CACHE_UNWRITABLE(path=path.parent, cause=error.strerror) from None
    write_whole(path, [content])
    return confirm(Copy(path, content, datetime.now(UTC), url, validators))


def confirm(copy: Copy) -> Copy:
    """Record that `copy` is what the server holds now."""
    now = datetime.now(UTC)
    record = {
        "format": FORMAT,
        "url": copy.url,
        "sha256": hashlib.sha256(copy.content).hexdigest(),
        "checked": now.isoformat(),
        "validators": copy.validators,
    }
    write_whole(_record_path(copy.path), [json.dumps(record, indent=1).encode()])
    return replace(copy, checked=now)


def _record_path(path: Path) -> Path:
    return path.with_name(f"{path.name}.json")
