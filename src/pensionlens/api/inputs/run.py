"""One call of a verb: its options, and the record of the files that it opens and what it finds in them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, cast

import pandas as pd

from pensionlens.api.calling.options import PlanSources, RunOptions
from pensionlens.api.calling.result import Result, unpack_plans
from pensionlens.core import findings
from pensionlens.core.assumptions import Assumptions
from pensionlens.core.codes import inputs as codes
from pensionlens.core.errors import did_you_mean
from pensionlens.core.result import Input
from pensionlens.examples import find_example
from pensionlens.output.progress import progress_bar
from pensionlens.sources import settings
from pensionlens.sources.files.documents import Document, FilePath, Source, open_document
from pensionlens.sources.files.reading import IGNORE, Reading, pairs
from pensionlens.sources.tables.headers import Field, rename_key
from pensionlens.sources.tables.table import Table

_READING = ("units", "sheet", "date_order", "decimal", "rate_units", "encoding", "kind")


class Run:
    """The records only grow, and only `finish` reads them, so inputs may be loaded in any order."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options = cast(RunOptions, {name: value for name, value in options.items() if value is not None})
        name = options.get("example")
        self.example = None if name is None else find_example(name)
        self.reading = Reading(
            renames={theirs: str(ours) for theirs, ours in pairs("--map", options.get("map")).items()},
            **{name: value for name, value in options.items() if name in _READING},
        )
        self.inputs: list[Input] = []
        self.findings: list[pd.DataFrame] = []
        self.final_checks: list[Callable[[], pd.DataFrame]] = []  # findings that depend on what was used
        self.revenue_evidence: list[pd.DataFrame] = []  # from the reports given with --governments
        self.columns = {IGNORE}  # what --map may name
        self._peeked: dict[int, Document] = {}
        if self.example and self.example.caveat:
            self.note(findings.once(codes.EXAMPLE, caveat=self.example.caveat))

    def note(self, found: pd.DataFrame) -> None:
        """Record findings from reading, to go on the result."""
        self.findings.append(found)

    def document(self, source: Source | Result | Document, fields: Iterable[Field] = ()) -> Document:
        """Open a source, in which a reader will look for `fields`, and record its fingerprint."""
        self.columns |= {field.name for field in fields}
        if isinstance(source, Result):
            self.inputs += source.provenance.inputs
            return open_document(unpack_plans(source)[1], self.reading)
        if not isinstance(source, Document):
            source = self._peeked.pop(id(source), None) or open_document(source, self.reading)
        self.inputs.append(source.origin)
        return source

    def peek(self, source: Source | Result) -> Document:
        """Open a source and keep it for its next reading, since a pipe can be read only once."""
        document = self._peeked[id(source)] = self.document(source)
        return document

    def table(
        self, source: Source | Result | Document, fields: Sequence[Field], required: Sequence[str] = ()
    ) -> Table:
        """Open any other table of the user's. When it has been read, pass its `findings` to `note`."""
        table = Table(self.document(source, fields), fields, self.reading, required)
        table.require(*required)
        return table

    def default_source(self, role: str, dataset: str) -> Source | None:
        """Supply an input that the user did not give: the example's, or with --latest a download."""
        return self.example.file(role) if self.example else self.download(dataset)

    def download(self, dataset: str) -> Source | None:
        if not self.options.get("latest"):
            return None
        from pensionlens.sources.net.downloads import DATASETS, current

        with progress_bar(f"Fetching {DATASETS[dataset].title}") as report:
            path, found = current(DATASETS[dataset], report)
        self.note(found)
        return path

    def layer(self, path: FilePath) -> settings.Layer:
        """Read a TOML file's values."""
        layer, origin = settings.read_layer(path)
        self.inputs.append(origin)
        return layer

    def settings(
        self, *models: type[Assumptions], checked: Sequence[type[Assumptions]] | None = None
    ) -> settings.Settings:
        """Read the example's assumptions, then the user's file, then `set`, and check them by `models`."""
        own = self.options.get("assumptions")
        paths = [self.example.file("assumptions") if self.example else None, own]
        layers = [self.layer(path) for path in filter(None, paths)]
        typed = settings.typed_layer(pairs("--set", self.options.get("set")))
        found = settings.Settings(models, layers, typed, checked)
        for place, section in found.unused:
            if own is not None and place == layers[-1].place:
                self.note(findings.once(codes.SECTION_UNUSED, section=section, file=place))
        return found

    def refuse_unknown_columns(self, further: Iterable[Field] = ()) -> None:
        """Refuse a --map to a column that no reader of this run knows."""
        known = self.columns | {field.name for field in further}
        for theirs, ours in self.reading.renames.items():
            if ours not in known:
                raise codes.MAP_TO_UNKNOWN_COLUMN(theirs=theirs, ours=ours, hint=did_you_mean(ours, known))

    def refuse_unused_options(self) -> None:
        """Once every file is read, refuse a --map or --sheet that applied to none."""
        self.refuse_unknown_columns()
        for theirs, ours in self.reading.renames.items():
            if rename_key(theirs) not in self.reading.renames_used:
                raise codes.MAP_UNUSED(theirs=theirs, ours=ours)
        if self.reading.sheet is not None and not self.reading.with_sheet:
            raise codes.SHEET_UNUSED(sheet=str(self.reading.sheet))


def each_name(given: str | Sequence[str] | None) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())


def each_source(given: PlanSources) -> list[Source | Result]:
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]  # type: ignore[list-item]
