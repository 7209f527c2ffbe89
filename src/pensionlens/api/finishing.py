"""An analysis as users get it: with its words, its findings worst first, and the shared tables."""

from functools import partial

import pandas as pd

from pensionlens.api.calling.result import Result
from pensionlens.api.inputs.run import Run
from pensionlens.core import findings
from pensionlens.core.document import Document
from pensionlens.core.notices import Tag
from pensionlens.core.result import FINDINGS_LAYOUT, Analysis, Provenance
from pensionlens.narrative import narrate
from pensionlens.plans import origins
from pensionlens.plans.origins import list_evidence, list_links, list_origins
from pensionlens.plans.table import PlanTable
from pensionlens.quantities.plan import IDS

SHARED_LAYOUTS = {
    "findings": FINDINGS_LAYOUT,
    "evidence": origins.EVIDENCE_LAYOUT,
    "links": origins.LINKS_LAYOUT,
    "origins": origins.ORIGINS_LAYOUT,
}
_COPIES_ON_WRITE = int(pd.__version__.split(".")[0]) >= 3


def finish(
    run: Run,
    analysis: Analysis,
    template: str = "",
    plans: PlanTable | None = None,
    hand_over: bool = False,
) -> Result:
    """Make the result. `template` names the narrative that is written from the analysis's facts.

    `plans` is the table that was analyzed. With `hand_over`, another verb that is given the result takes it.
    """
    run.refuse_unused_options()
    found = findings.combine([*run.findings, *(check() for check in run.final_checks), analysis.findings])
    rank = found["severity"].map({severity: i for i, severity in enumerate(findings.SEVERITIES)})
    found = found.assign(rank=rank).sort_values(["rank", "file", "row"], na_position="first", kind="stable")
    tables = analysis.tables
    if plans is not None:
        evidence = [
            each
            for each in (list_evidence(plans.sources, plans.every_row), *run.revenue_evidence)
            if each is not None
        ]
        if evidence and "evidence" not in tables:
            tables = tables.with_tables(
                evidence=pd.concat(evidence, ignore_index=True).fillna(dict.fromkeys(findings.IDS, ""))
            )
    tables = tables.with_tables(findings=found[findings.COLUMNS].reset_index(drop=True)).map(_move_ids_last)
    if plans is not None:
        tables = tables.on_request(
            links=partial(list_links, plans.sources, plans.every_row),
            origins=partial(list_origins, plans.sources, plans.rows),
        )
    unread = findings.tagged(found, Tag.PLANS_MISSING)["file"].unique()
    own = narrate(template, analysis.facts) if template else ()
    document = Document([*(narrate("unread", {"files": unread}) if len(unread) else ()), *own])
    return Result(
        tables,
        {name: layout for name, layout in SHARED_LAYOUTS.items() if name in tables} | dict(analysis.layouts),
        document.summary,
        Provenance(options=analysis.options, inputs=tuple(dict.fromkeys(run.inputs))),
        (plans, tables["plans"].copy(deep=not _COPIES_ON_WRITE)) if hand_over and plans else None,
        _document=document,
        _notices=found["notice"].tolist(),
    )


def _move_ids_last(table: pd.DataFrame) -> pd.DataFrame:
    """Put the ids after the other columns, which scripts may read by position."""
    ids = [name for name in IDS if name in table]
    return table[[*table.columns.drop(ids), *ids]].copy() if ids else table
