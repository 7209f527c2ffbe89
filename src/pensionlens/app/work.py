"""One tab's work: a folder that holds its files, and a record of the figures and choices as they were typed.

Nothing is kept in memory between requests, so a reload loses nothing and old work costs only disk.
"""

import os
import re
import secrets
import shutil
from pathlib import Path

from pydantic import BaseModel

from pensionlens.core.codes import commands as codes
from pensionlens.core.whole_file import write_whole

PLANS, REVENUE, SCENARIOS = "plans.csv", "revenue.csv", "choices.toml"
_RECORD = "work.json"
_RESERVED = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")  # on Windows


class Place(BaseModel):
    """Where a figure is printed."""

    file: str
    page: int
    text: str
    box: tuple[float, float, float, float]


class Caveat(BaseModel):
    """A warning from reading a file. It stays until its figure is corrected, or is ticked as checked."""

    column: str = ""
    message: str
    checked: bool = False


class Row(BaseModel):
    """A plan in one year, or a government's revenue. `cells` are text, by column."""

    cells: dict[str, str] = {}
    government: str = ""
    plan: int = -1  # the same in each of its years; -1 for revenue
    dropped: bool = False
    places: dict[str, Place] = {}
    as_read: dict[str, str] = {}  # what corrected cells first held
    caveats: list[Caveat] = []


class Choices(BaseModel):
    """The controls, as typed. `ready` has the size of each ticked scenario; files are named as stored."""

    basis: str = "rate"
    rate: str = ""
    as_of: str = ""
    abo_ratio: str = ""
    annual_return: str = ""
    ready: dict[str, str] = {"lower-return": "1%", "extra-payment": "100%"}
    own: str = ""
    curve: str = ""
    markets: str = ""
    governments: str = ""
    assumptions: str = ""


class Work(BaseModel):
    rows: list[Row] = []
    caveats: list[Caveat] = []  # about whole files
    governments: dict[str, dict[str, str]] = {}  # if there are several: the filters that choose each
    government: str = ""
    choices: Choices = Choices()
    notices: list[str] = []

    @property
    def needs_a_choice(self) -> bool:
        return bool(self.governments) and self.government not in self.governments

    @property
    def own_rows(self) -> dict[int, Row]:
        """The chosen government's rows, by position."""
        return {i: row for i, row in enumerate(self.rows) if row.government == self.government}

    @property
    def own_plans(self) -> dict[int, Row]:
        return {i: row for i, row in self.own_rows.items() if row.plan >= 0}


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self.uploads = path, path / "uploads"

    @classmethod
    def new(cls, root: Path) -> "Folder":
        folder = cls(root / secrets.token_hex(8))
        folder.uploads.mkdir(parents=True)
        return folder

    def copy(self) -> "Folder":
        """Copy the work. Uploads are never changed in place, so the two folders share them."""

        def link(source: str, target: str) -> None:
            try:
                os.link(source, target)
            except OSError:
                shutil.copy2(source, target)

        copied = Folder.new(self.path.parent)
        shutil.copytree(self.uploads, copied.uploads, copy_function=link, dirs_exist_ok=True)
        copied.save(self.load())
        return copied

    @property
    def is_open(self) -> bool:
        return (self.path / _RECORD).exists()

    def load(self) -> Work:
        if not self.is_open:
            raise codes.NOTHING_OPENED()
        return Work.model_validate_json((self.path / _RECORD).read_bytes())

    def save(self, work: Work) -> None:
        write_whole(self.path / _RECORD, [work.model_dump_json(exclude_defaults=True).encode()])

    def place_for(self, typed: str) -> Path:
        """Name a new file among the uploads. Of the browser's name for it, only plain characters are kept."""
        name = re.sub(r"[^\w .()&',+-]", "_", re.split(r"[/\\]", typed)[-1])[-60:].strip(" .-") or "file"
        path = first = self.uploads / (f"_{name}" if _RESERVED.match(name) else name)
        count = 1
        while path.exists():
            count += 1
            path = first.with_stem(f"{first.stem} ({count})")
        return path

    def without_paths(self, message: str) -> str:
        for folder in (self.uploads, self.path):
            message = message.replace(f"{folder}{os.sep}", "")
        return message
