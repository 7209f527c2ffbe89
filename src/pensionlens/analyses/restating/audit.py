"""The results of `check` and `read`: a plan table and its findings, with no valuation."""

from dataclasses import replace

import pandas as pd

from pensionlens.analyses.restating.assumptions import MAX_BORROW_YEARS
from pensionlens.analyses.restating.timing import infer_timing
from pensionlens.analyses.restating.valuation import with_curves
from pensionlens.core import findings
from pensionlens.core.arrays import first_known
from pensionlens.core.frames import floats
from pensionlens.core.result import FINDINGS_LAYOUT, Analysis, Layout, Tables
from pensionlens.methods.curves.market import Market
from pensionlens.plans.checks import check_rows
from pensionlens.plans.origins import LINKS_LAYOUT, list_links
from pensionlens.plans.table import EXCLUDED_LAYOUT, SENSITIVITIES, PlanTable
from pensionlens.quantities import derived

_SHOWN = ("plan", "fiscal_year", "state", "sponsor", "kind", "total_liability", "assets", "discount_rate")
_PRINTED = ("plan", "fiscal_year", "sponsor", "kind", "discount_rate", "net_liability", *SENSITIVITIES[:2])
CHECK_TABLES = {"findings": FINDINGS_LAYOUT, "excluded": EXCLUDED_LAYOUT}
READ_TABLES = {
    "plans": Layout("The plan table, as read", _SHOWN, edition=2),
    "excluded": EXCLUDED_LAYOUT,
    "governments": Layout("Governmental funds"),
    "links": LINKS_LAYOUT,
}


def check_plans(table: PlanTable, market: Market | None) -> Analysis:
    inferred = infer_timing(table.rows, borrow_years=MAX_BORROW_YEARS)
    table = table.with_findings(inferred.findings, check_rows(table.rows))
    if market is not None:
        table, _ = with_curves(table, market)
    return Analysis(Tables(findings=table.findings, excluded=table.excluded), {"counts": table.counts})


def list_plans(table: PlanTable) -> Analysis:
    """List the plans as read. Those of annual reports are listed even if a figure must be typed in."""
    if table.sources.revenue is None:
        return Analysis(_tables(table.require_rows()), {"counts": table.counts})
    left = table.left_out
    short = left["code"].isin(["missing", "size_unknown"]) & left["file"].map(findings.is_pdf).astype(bool)
    checked = table.with_findings(infer_timing(table.rows).findings) if len(table.rows) else table
    found = checked.findings
    lacks = found.index.isin(left.index[short]) & (found["severity"] == "error")
    found = found.assign(severity=found["severity"].mask(lacks, "warning"))
    rows = pd.concat([table.rows, left.loc[short, table.rows.columns]]).sort_index()
    listed = replace(table, rows=rows, left_out=left[~short], findings=found).require_rows()
    doubted = rows.index.isin(found.index[found["severity"] != "note"]).sum()
    facts = {"counts": listed.counts, "doubted": doubted, "incomplete": short.sum()}
    layouts = {"plans": replace(READ_TABLES["plans"], headline=_PRINTED)}
    return Analysis(_tables(listed, governments=table.sources.revenue), facts, layouts=layouts)


def _tables(table: PlanTable, **more: pd.DataFrame) -> Tables:
    frame = table.frame  # Users filter on the debt and the funded ratio, so every row has them.
    names = "net_liability", "funded_ratio"
    filled = {name: first_known(floats(frame, name), derived(frame, name)) for name in names}
    found = table.with_findings(check_rows(table.rows)).findings
    links = list_links(table.sources, table.every_row)
    return Tables(plans=frame.assign(**filled), excluded=table.excluded, findings=found, **more, links=links)
