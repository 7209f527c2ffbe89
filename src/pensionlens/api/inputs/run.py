"""The edge of every verb: its inputs read, and their fingerprints and findings put on the result."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from pensionlens.analyses.restating.assumptions import with_abo_bases
from pensionlens.analyses.restating.borrowing import with_borrowed_notes
from pensionlens.api.calling.options import PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.inputs import reports
from pensionlens.core import findings, result
from pensionlens.core.assumptions import Assumptions
from pensionlens.core.document import Block, Role
from pensionlens.core.document import Document as Words
from pensionlens.core.errors import InputError, did_you_mean
from pensionlens.core.result import Analysis, Input, Provenance
from pensionlens.core.typed import parse_rate
from pensionlens.examples import find_example
from pensionlens.methods.curves.market import Market, Quotes
from pensionlens.methods.markets.returns import MonthlyReturns
from pensionlens.narrative import narrate
from pensionlens.output.progress import progress_bar
from pensionlens.plans import selection
from pensionlens.plans.governments import GovernmentAssumptions, Governments
from pensionlens.plans.history import with_benefit_growth, with_one_offs, with_service_cost_rates
from pensionlens.plans.shares import counted_once
from pensionlens.plans.table import EXCLUDED_LAYOUT, PlanTable
from pensionlens.quantities.plan import IDS
from pensionlens.sources import settings
from pensionlens.sources.cells.dates import parse_date
from pensionlens.sources.files.documents import Document, FilePath, Source, collector_paused, open_document
from pensionlens.sources.files.reading import IGNORE, Reading, pairs
from pensionlens.sources.governments import read as governments
from pensionlens.sources.markets import curves, monthly_returns
from pensionlens.sources.markets.doubts import doubts
from pensionlens.sources.plans import fields as plan_fields
from pensionlens.sources.plans.read import read_plans
from pensionlens.sources.reports.tables import ReportTables
from pensionlens.sources.tables.headers import Field, rename_key
from pensionlens.sources.tables.table import Table


class Run:
    """One call of a verb, with the shared keywords of `api.calling.options`.

    An example or the public downloads supply whatever the user does not give.
    """

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options = {name: value for name, value in options.items() if value is not None}
        name = self.options.get("example")
        self.example = None if name is None else find_example(name)
        settled = ("units", "sheet", "date_order", "decimal", "rate_units", "encoding", "kind")
        self.reading = Reading(
            renames={theirs: str(ours) for theirs, ours in pairs("--map", self.options.get("map")).items()},
            **{name: value for name, value in self.options.items() if name in settled},
        )
        self._inputs: list[Input] = []
        self._findings: list[pd.DataFrame] = []
        self._quotes: list[Quotes] = []
        self._peeked: dict[int, Document] = {}
        self._fields = {IGNORE}
        self.printed = reports.Printed()
        self.unfiltered: PlanTable | None = None  # all that `plans` read, for a comparison with peers
        if self.example and self.example.caveat:
            self.note(findings.finding("example", "note", self.example.caveat))

    def note(self, found: pd.DataFrame) -> None:
        """Findings from reading, to go on the result."""
        self._findings.append(found)

    def document(self, source: Source | Result | Document) -> Document:
        if isinstance(source, Document):
            self._inputs.append(source.origin)
            return source
        if isinstance(source, Result):
            self._inputs += source.provenance.inputs
            return open_document(_handed_over(source)[1], self.reading)
        document = self._peeked.pop(id(source), None) or open_document(source, self.reading)
        self._inputs.append(document.origin)
        return document

    def peek(self, source: Source | Result) -> Document:
        """`document`, kept for the next reading of this same object, since a pipe can be read only once."""
        document = self._peeked[id(source)] = self.document(source)
        return document

    def table(
        self, source: Source | Result | Document, fields: Sequence[Field], required: Sequence[str] = ()
    ) -> Table:
        """Any other table of the user's. When it is read, pass its `findings` to `note`."""
        self._fields |= {field.name for field in fields}
        table = Table(self.document(source), fields, self.reading, required)
        table.require(*required)
        return table

    def plans(
        self, given: PlanSources, *, every_year: bool = False, wholes: bool = False, extra: Sequence[str] = ()
    ) -> PlanTable:
        """The chosen rows, perhaps none usable. With no `year`: each plan's latest, unless `every_year`.

        A plan whose employers' shares are listed too has only the rest, unless `wholes` are asked for.
        """
        sources = each_source(given)
        if self.example:
            if self.options.get("latest"):
                raise InputError("--example and --latest each supply the plans. Give one of them.")
            if (bundled := self.example.file("plans")) is None:
                raise InputError(
                    f"--example {self.example.name} has no plan table. See `pensionlens example`."
                )
            sources.append(bundled)
        elif self.options.get("latest") and not sources:
            sources.append(self._download("ppd"))
        if not sources:
            raise InputError(
                "No plans were given. Name a plan table, or try --example cities-2009. "
                "`pensionlens example template DIR` writes a workbook to fill in."
            )
        self._fields |= {field.name for field in plan_fields.FIELDS} | set(extra)
        self._check_rename_targets(
            self._fields | {f.name for f in (*curves.FIELDS, *governments.FIELDS, *monthly_returns.FIELDS)}
        )
        table = with_abo_bases(self.as_given(sources, extra), overruled="abo_ratio" in self.options)
        table = with_borrowed_notes(with_service_cost_rates(with_one_offs(with_benefit_growth(table))))
        for name in (name for name in _FILTERS if self.options.get(name) == []):
            raise InputError(f"{name}: the list is empty, so no row is chosen. Name one, or leave it out.")
        year, self.unfiltered = self.options.get("year"), table
        table = selection.select(table, year, *(each_name(self.options.get(name)) for name in _FILTERS))
        table = table if every_year or year is not None else selection.latest(table)
        self.printed.keep_to(table)
        return table if wholes else counted_once(table)

    def as_given(self, sources: Sequence[Source | Result], extra: Sequence[str] = ()) -> PlanTable:
        """Every row, with nothing filled in from other years.

        A lone result is taken as it is. Among others it is read as a frame, and keeps its exclusions.
        """
        results = [source for source in sources if isinstance(source, Result)]
        for each in results:
            self.printed.add(each.tables)
        carried = [table for table, _ in map(_handed_over, results) if table is not None]
        if len(sources) == len(carried) == 1 and not self.reading.renames and {*extra} <= {*carried[0].rows}:
            self._inputs += results[0].provenance.inputs
            return carried[0]
        paths, sources = reports.parted(sources)
        self.note(reports.unused_options(self.options, bool(paths), bool(sources)))
        with collector_paused():
            documents = [self.document(source) for source in sources]  # first, since they fail sooner
            try:
                table = read_plans(documents, self.reading, extra, self._reports(paths, alone=not sources))
            except InputError:
                for document in documents:
                    governments.refuse_as_plans(document, self.reading)
                raise
            del documents  # before the collector wakes
        return functools.reduce(PlanTable.also_lacking, carried, table)

    def _reports(self, paths: Sequence[Path], alone: bool) -> ReportTables | None:
        if not paths:
            return None
        found, origins = reports.read_reports(paths, self.options, alone)
        self._inputs += origins
        self.printed.add({"evidence": found.evidence, "governments": found.governments})
        return found

    def quotes(self, source: Source) -> Quotes:
        """A curve file's quotes. `finish` tells of any doubts about the days that were used."""
        self._fields |= {field.name for field in curves.FIELDS}
        quotes, found = curves.read_quotes(self.document(source), self.reading)
        self.note(found)
        self._quotes.append(quotes)
        return quotes

    def returns(self) -> MonthlyReturns | None:
        """The user's market returns, or the download. No example has any."""
        source = self.options.get("markets")
        if source is None and not self.options.get("latest"):
            return None
        self._fields |= {field.name for field in monthly_returns.FIELDS}
        document = self.document(self._download("markets") if source is None else source)
        returns, found = monthly_returns.read_returns(document, self.reading)
        self.note(found)
        return returns

    def market(self) -> Market:
        """The market basis, which this verb cannot do without."""
        market = self.optional_market()
        if market is None:
            raise InputError(
                "No market basis was given. Add --curve FILE (the Fed's, Treasury's or your own), a flat "
                "--rate such as 4.5%, or --latest to download the Fed's curve."
            )
        return market

    def optional_market(self) -> Market | None:
        options = self.options
        if "rate" in options and "curve" in options:
            raise InputError("--curve and --rate each set the market basis. Give one of them.")
        day = options.get("curve_date")
        day = None if day is None else parse_date("--curve-date", day, self.reading.date_order)
        spread = parse_rate("--spread", options.get("spread", 0), -0.10, 0.10)
        tax_rate = parse_rate("--tax-rate", options.get("tax_rate", 0), 0, 0.7)
        if "rate" in options:
            quotes = Quotes.flat(parse_rate("--rate", options["rate"]))
        elif (source := self._source("curve", options.get("curve"), download="fed")) is not None:
            quotes = self.quotes(source)
        elif day or spread or tax_rate:
            raise InputError(
                "--spread, --tax-rate and --curve-date adjust a market basis. Add --curve or --rate."
            )
        else:
            return None
        if day and quotes.days is None:
            message = f"The market basis has no dates, so it is the same on {day} as on any day."
            self.note(findings.finding("undated_curve", "note", message))
        return Market(quotes, spread, tax_rate, day)

    def governments(self, assumptions: GovernmentAssumptions) -> Governments | None:
        given = self.options.get("governments")
        try:
            sources = each_source(given) or each_source(self._source("governments", None, download="census"))
        except InputError as error:  # the debt can still be valued without the Bureau's revenue
            self.note(findings.finding("no_revenue", "warning", str(error)))
            return None
        paths, sources = reports.parted(sources)
        documents = [self.document(source) for source in sources]
        if paths and (given_reports := self._reports(paths, alone=False)) and given_reports.governments.empty:
            raise InputError(
                f"--governments {paths[0].name}: no revenue could be read and checked. Type it in a table."
            )
        if (paths or not sources) and (revenue := self.printed.revenue()):
            documents.append(revenue)
        if not documents:
            return None
        self._fields |= {field.name for field in governments.FIELDS}
        rows, found = governments.read_governments(documents, self.reading)
        self.note(found)
        return Governments(rows, assumptions)

    def layer(self, path: FilePath) -> settings.Layer:
        """A TOML file's values."""
        layer, origin = settings.read_layer(path)
        self._inputs.append(origin)
        return layer

    def settings(
        self, *models: type[Assumptions], checked: Sequence[type[Assumptions]] | None = None
    ) -> settings.Settings:
        """The example's assumptions, then the user's file, then `set`, checked against `models`."""
        own = self.options.get("assumptions")
        paths = [self.example.file("assumptions") if self.example else None, own]
        layers = [self.layer(path) for path in filter(None, paths)]
        found = settings.Settings(
            models, layers, settings.typed_layer(pairs("--set", self.options.get("set"))), checked
        )
        for place, section in found.unused:
            if own is not None and place == layers[-1].place:
                message = f"The section [{section}] is for other commands or options, and is not used here."
                self.note(findings.finding("section_unused", "note", message, file=place))
        return found

    def finish(
        self, analysis: result.Result | Analysis, plans: PlanTable | None = None, *, template: str = ""
    ) -> Result:
        """The analysis as users get it: findings worst first, as the last table, and the inputs listed.

        `plans` is what another verb gets when it is handed this result.
        """
        self._check_rename_targets(self._fields)
        for theirs, ours in self.reading.renames.items():
            if rename_key(theirs) not in self.reading.renames_used:
                raise InputError(
                    f"--map: no table has a column {theirs!r} that can be read as {ours}. Type it as the "
                    "header does. A Public Plans Database file's liability, assets and rate cannot be mapped."
                )
        if self.reading.sheet is not None and not self.reading.with_sheet:
            raise InputError(f"--sheet: no input has a sheet {str(self.reading.sheet)!r}. Leave out --sheet.")
        found = findings.combine([*self._findings, *map(doubts, self._quotes), analysis.findings])
        rank = found["severity"].map({severity: i for i, severity in enumerate(findings.SEVERITIES)})
        found = found.assign(rank=rank).sort_values(
            ["rank", "file", "row"], na_position="first", kind="stable"
        )
        tables = analysis.tables
        if self.printed.evidence is not None and "evidence" not in tables:
            tables = tables.with_tables(evidence=self.printed.evidence)
        tables = tables.with_tables(findings=found[findings.COLUMNS].reset_index(drop=True)).map(
            _move_ids_last
        )
        if isinstance(analysis, Analysis):
            options, blocks = analysis.options, tuple(narrate(template, analysis.facts) if template else ())
        else:  # TRANSITIONAL
            options, blocks = analysis.provenance.options, tuple(Words.of_sentences(analysis.summary))
        provenance = Provenance(options=options, inputs=tuple(dict.fromkeys(self._inputs)))
        layouts = {"findings": _FINDINGS_LAYOUT, "excluded": EXCLUDED_LAYOUT, **analysis.layouts}
        if "evidence" in tables:
            layouts["evidence"] = reports.EVIDENCE_LAYOUT
        words = Words([*(Block(Role.WARNING, text) for text in reports.unread_sentences(found)), *blocks])
        carried = None if plans is None else (plans, tables["plans"].copy(deep=not _COPIES_ON_WRITE))
        notices = found["notice"].tolist()
        return Result(tables, layouts, words.summary, provenance, carried, _document=words, _notices=notices)

    def _source(self, role: str, given: Source | None, download: str) -> Source | None:
        if given is not None:
            return given
        if self.example:
            return self.example.file(role)
        return self._download(download) if self.options.get("latest") else None

    def _download(self, name: str) -> Source:
        from pensionlens.sources.net.downloads import DATASETS, current

        with progress_bar(f"Fetching {DATASETS[name].title}") as report:
            path, found = current(DATASETS[name], report)
        self.note(found)
        return path

    def _check_rename_targets(self, known: set[str]) -> None:
        for theirs, ours in self.reading.renames.items():
            if ours not in known:
                raise InputError(
                    f"--map {theirs}={ours}: {ours} is not one of our columns. {did_you_mean(ours, known)}"
                )


_FILTERS = ("plan", "state", "sponsor")
_COPIES_ON_WRITE = int(pd.__version__.split(".")[0]) >= 3
_FINDINGS_LAYOUT = result.Layout(
    "Findings", headline=("severity", "row", "plan", "fiscal_year", "column", "message")
)


def _move_ids_last(table: pd.DataFrame) -> pd.DataFrame:
    """Put the ids after the other columns, which scripts may read by position."""
    ids = [name for name in IDS if name in table]
    return table[[*table.columns.drop(ids), *ids]].copy() if ids else table


def each_name(given: str | Sequence[str] | None) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())


def each_source(given: PlanSources) -> list[Source | Result]:
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]  # type: ignore[list-item]


def _handed_over(source: Result) -> tuple[PlanTable | None, pd.DataFrame]:
    """A result's plan table, and the same as a frame. If its table was edited in place, only that."""
    if source._plans is None:
        raise InputError(
            f"plans: a result of {source.provenance.command} holds no plan table. "
            "Give one of `read` or `restate`."
        )
    table, handed_out = source._plans
    shown = source.tables["plans"]
    return (table, table.frame) if shown.equals(handed_out) else (None, shown)
