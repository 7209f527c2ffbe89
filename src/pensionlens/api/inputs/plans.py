"""A verb's plans: read from their sources, filled in from other years, and filtered."""

import functools
from collections.abc import Sequence
from dataclasses import replace

from pensionlens.analyses.restating.assumptions import with_abo_bases
from pensionlens.analyses.restating.borrowing import with_borrowed_notes
from pensionlens.api.calling.options import PlanSources
from pensionlens.api.calling.result import Result, unpack_plans
from pensionlens.api.inputs import reports
from pensionlens.api.inputs.run import Run, each_name, each_source
from pensionlens.core.codes import inputs as codes
from pensionlens.core.errors import InputError, flag
from pensionlens.plans import selection
from pensionlens.plans.history import fill_benefit_growth, fill_one_off_contributions, fill_service_cost_rates
from pensionlens.plans.origins import merge_sources
from pensionlens.plans.shares import count_shares_once
from pensionlens.plans.table import PlanTable
from pensionlens.sources.files.documents import Source, collector_paused
from pensionlens.sources.governments import read as governments
from pensionlens.sources.markets import curves, monthly_returns
from pensionlens.sources.plans.fields import FIELDS
from pensionlens.sources.plans.links import read_links
from pensionlens.sources.plans.read import read_plans


def load_plans(
    run: Run, given: PlanSources, *, every_year: bool = False, wholes: bool = False, extra: Sequence[str] = ()
) -> PlanTable:
    """Load the chosen rows, of which none may be usable. With no --year, take each plan's latest.

    A plan whose employers' shares are listed too keeps only the rest, unless `wholes` are asked for.
    """
    run.columns |= {*extra, *(field.name for field in FIELDS)}
    run.refuse_unknown_columns([*curves.FIELDS, *governments.FIELDS, *monthly_returns.FIELDS])
    table = read_as_given(run, _choose_sources(run, given), extra)
    table = with_abo_bases(table, overruled="abo_ratio" in run.options)
    table = with_borrowed_notes(
        fill_service_cost_rates(fill_one_off_contributions(fill_benefit_growth(table)))
    )
    filters = {name: run.options.get(name) for name in ("plan", "state", "sponsor")}
    for name in (name for name, typed in filters.items() if typed == []):
        raise codes.EMPTY_FILTER(name=name, option=flag(name))
    year = run.options.get("year")
    table = selection.select(replace(table, unfiltered=table), year, *map(each_name, filters.values()))  # type: ignore[arg-type]
    table = table if every_year or year is not None else selection.select_latest_years(table)
    return table if wholes else count_shares_once(table)


def read_as_given(run: Run, sources: Sequence[Source | Result], extra: Sequence[str] = ()) -> PlanTable:
    """Read every row, with nothing filled in from other years.

    A lone result is taken as it is. Among others it is read as a frame, and keeps its exclusions.
    """
    results = [source for source in sources if isinstance(source, Result)]
    carried = [table for table, _ in map(unpack_plans, results) if table is not None]
    links = run.options.get("links")
    unchanged = links is None and not run.reading.renames
    if len(sources) == len(carried) == 1 and unchanged and {*extra} <= {*carried[0].rows}:
        run.inputs += results[0].provenance.inputs
        return carried[0]
    paths, sources = reports.separate_reports(sources)
    run.note(reports.list_unused_options(run.options, bool(paths), bool(sources)))
    stated = [] if links is None else read_links(run.document(links))
    with collector_paused():
        documents = [run.document(source) for source in sources]  # first, since they fail sooner
        printed = reports.read_reports(run, paths, alone=not sources) if paths else None
        try:
            table = read_plans(documents, run.reading, extra, printed, stated)
        except InputError:
            for document in documents:
                governments.refuse_as_plans(document, run.reading)
            raise
        del documents  # before the collector wakes
    earlier = [each._plans[0].sources for each in results if each._plans]
    table = replace(table, sources=merge_sources([*earlier, table.sources]))
    return functools.reduce(PlanTable.with_exclusions_of, carried, table)


def _choose_sources(run: Run, given: PlanSources) -> list[Source | Result]:
    sources = each_source(given)
    if run.example and run.options.get("latest"):
        raise codes.EXAMPLE_AND_LATEST()
    if run.example and run.example.file("plans") is None:
        raise codes.EXAMPLE_WITHOUT_PLANS(name=run.example.name)
    if run.example or not sources:
        sources += each_source(run.default_source("plans", "ppd"))
    if not sources:
        raise codes.NO_PLANS()
    return sources
