"""A verb's revenue and households: from tables, from annual reports, or from the Census Bureau."""

from dataclasses import replace

import pandas as pd

from pensionlens.api.inputs import reports
from pensionlens.api.inputs.run import Run, each_source
from pensionlens.core import findings
from pensionlens.core.codes import inputs as codes
from pensionlens.core.errors import InputError
from pensionlens.plans.governments import PRINTED_REVENUE, GovernmentAssumptions, Governments
from pensionlens.plans.table import PlanTable
from pensionlens.sources.files.documents import Document, open_document
from pensionlens.sources.files.reading import Reading
from pensionlens.sources.governments.read import FIELDS, read_governments


def load_governments(
    run: Run, assumptions: GovernmentAssumptions, plans: PlanTable | None = None
) -> Governments | None:
    """Load the user's tables or reports. With no table, use the revenue in the reports behind `plans`."""
    try:
        named = each_source(run.options.get("governments"))
        sources = named or each_source(run.default_source("governments", "census"))
    except InputError as error:  # The debt can still be valued without the Bureau's revenue.
        run.note(findings.once(codes.NO_REVENUE, cause=error.notice))
        return None
    paths, sources = reports.separate_reports(sources)
    documents = [run.document(source, FIELDS) for source in sources]
    printed = [] if plans is None or plans.sources.revenue is None else [plans.sources.revenue]
    if paths:
        given = reports.read_reports(run, paths, alone=False)
        if given.governments.empty:
            raise codes.NO_REVENUE_IN_REPORT(name=paths[0].name)
        printed.append(given.governments)
        run.revenue_evidence.append(given.evidence[given.evidence["plan"] == ""])
    if (paths or not sources) and sum(map(len, printed)):
        documents.append(_as_document(pd.concat(printed).drop_duplicates(ignore_index=True)))
    if not documents:
        return None
    rows, found = read_governments(documents, run.reading)
    run.note(found)
    return Governments(rows, assumptions)


def _as_document(revenue: pd.DataFrame) -> Document:
    document = open_document(revenue.drop(columns=["file", "page"]), Reading())
    origin = replace(document.origin, name=PRINTED_REVENUE)
    return replace(document, origin=origin, findings=findings.once(codes.REVENUE_PRINTED))
