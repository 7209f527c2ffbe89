"""What every analysis returns: named tables, findings, a summary and provenance."""

import os
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pensionlens.core import findings
from pensionlens.core.document import Document
from pensionlens.core.findings import IDS
from pensionlens.core.notices import Notice
from pensionlens.core.units import Unit
from pensionlens.core.version import __version__

FOR_READERS = ("answer", "definitions", "chart_data")  # the sheets of our workbooks that are no table


@dataclass(frozen=True)
class Layout:
    """How people are shown a table. Machine formats ignore it."""

    title: str = ""
    headline: Sequence[str] = ()  # the columns that a terminal shows, where present; empty for all
    units: Mapping[str, Unit] = field(default_factory=dict)  # where this table departs from the declared one
    unit_column: str = ""  # names each row's Unit, for the float columns that `units` leaves out
    blocks: bool = False  # show a row as "first headline column: second", then the others as paragraphs
    blanks: Mapping[str, str] = field(default_factory=dict)  # what an empty cell means, such as "never"
    headings: Mapping[str, str] = field(default_factory=dict)  # where this table's say more than the declared
    chances: Container[str] = ()  # columns of sampled probabilities, which are never shown as certain
    unfolded: bool = False  # a page shows it without a click, though it is not the first
    # Scripts read a workbook by position, so a later edition's sheets and columns follow the earlier ones.
    edition: int = 1  # 1 is commit 308629a, 2 is commit bdc7c64, and a new table is 3
    late_columns: str = ""  # a pattern for the columns that edition 2 added among those of edition 1

    def shown(self, table: pd.DataFrame) -> list[str]:
        """The columns that people see at first. The ids are for programs, unless the headline has them."""
        shown = [name for name in self.headline if name in table]
        return shown or [name for name in table.columns if name not in IDS]


FINDINGS_LAYOUT = Layout("Findings", ("severity", "row", "plan", "fiscal_year", "column", "message"))


@dataclass(frozen=True)
class Input:
    """A file or frame that a result was computed from."""

    name: str
    sha256: str
    path: Path | None = field(default=None, repr=False, compare=False)  # never written out


@dataclass(frozen=True)
class Provenance:
    """What it takes to compute a result again."""

    command: str = ""
    options: Mapping[str, object] = field(default_factory=dict)  # plain JSON values
    inputs: Sequence[Input] = ()
    invocation: str = ""  # the command line or Python call, with files by name only
    version: str = __version__


def without_folders(typed: str, paths: Container[Path | None]) -> str:
    """`typed` or `key=typed`, less its folders if it is one of `paths`: a result is often passed on."""
    key, equals, value = typed.partition("=")
    for before, path in (("", typed), (key + equals, value)):
        if path and Path(os.path.expanduser(path)).absolute() in paths:  # noqa: PTH111 (never raises)
            return before + Path(path).name
    return typed


TableOrRecipe = pd.DataFrame | Callable[[], pd.DataFrame]


class Tables(Mapping[str, pd.DataFrame]):
    """Frames by name, the default first. A large one may be given as a function, run on first use.

    A table that is offered on request can be asked for by its name, but is not listed, shown or saved.
    """

    def __init__(self, /, **tables: TableOrRecipe) -> None:
        self._tables = tables
        self.unlisted: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> pd.DataFrame:
        table = self._tables[name]
        if not isinstance(table, pd.DataFrame):
            table = self._tables[name] = table()
        return table

    def __contains__(self, name: object) -> bool:
        return name in self._tables

    def __iter__(self) -> Iterator[str]:
        return (name for name in self._tables if name not in self.unlisted)

    def __len__(self) -> int:
        return len(self._tables) - len(self.unlisted)

    def __repr__(self) -> str:
        return f"Tables({', '.join(self)})"

    def __reduce__(self) -> tuple[type["Tables"], tuple[()], dict[str, object]]:
        return Tables, (), {"_tables": self._tables | dict(self), "unlisted": self.unlisted}

    def map(self, change: Callable[[pd.DataFrame], pd.DataFrame]) -> "Tables":
        """These tables, each passed through `change` when it is first used."""
        return Tables(**{name: partial(lambda name: change(self[name]), name) for name in self})

    def with_tables(self, /, **tables: TableOrRecipe) -> "Tables":
        """These tables, with some added or replaced. Naming a table that was on request lists it."""
        more = Tables(**self._tables | tables)
        more.unlisted = tuple(name for name in self.unlisted if name not in tables)
        return more

    def on_request(self, /, **recipes: Callable[[], pd.DataFrame]) -> "Tables":
        """These tables, and on request those of `recipes` that are not among them."""
        more = Tables(**self._tables | {name: each for name, each in recipes.items() if name not in self})
        more.unlisted = tuple(name for name in recipes if name not in self)
        return more


@dataclass(frozen=True, eq=False)
class Analysis:
    """What an analysis returns: tables, with its findings among them, and no sentences."""

    tables: Tables
    facts: Mapping[str, Any] = field(default_factory=dict)  # every figure that the narrative quotes
    options: Mapping[str, object] = field(default_factory=dict)  # what was assumed, as plain JSON values
    layouts: Mapping[str, Layout] = field(default_factory=dict)  # where this run departs from the declared

    @property
    def findings(self) -> pd.DataFrame:
        return self.tables["findings"] if "findings" in self.tables else findings.combine()


@dataclass(frozen=True, eq=False)
class Result:
    """Tables in dollars and fractions, unrounded. Findings are the table named `findings`."""

    tables: Tables
    layouts: Mapping[str, Layout] = field(default_factory=dict, repr=False)
    summary: Sequence[str] = ()  # the answer and its basis, in plain sentences
    provenance: Provenance = field(default_factory=Provenance)
    _document: Document = field(default=Document(), repr=False, kw_only=True)
    _notices: Sequence[Notice] = field(default=(), repr=False, kw_only=True)  # one for each finding

    @property
    def findings(self) -> pd.DataFrame:
        return self.tables["findings"] if "findings" in self.tables else findings.combine()


def document_of(result: Result) -> Document:
    """A result's words with their roles. If a caller replaced the summary, each sentence is an answer."""
    unchanged = result._document.summary == tuple(result.summary)
    return result._document if unchanged else Document.of_sentences(result.summary)


def findings_with_notices(result: Result) -> pd.DataFrame:
    """A result's findings with the column `notice`, which holds the kind and the values of each."""
    return result.findings.assign(notice=pd.Series(result._notices, dtype=object))
