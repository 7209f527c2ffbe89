"""The results of `check` and `read`: a plan table and its findings, with no valuation."""

import pandas as pd

from pensionlens.analyses.restating.assumptions import FURTHEST_NOTE
from pensionlens.analyses.restating.timing import timing_of
from pensionlens.analyses.restating.valuation import with_curves
from pensionlens.core import findings
from pensionlens.core.arrays import first_known
from pensionlens.core.frames import floats
from pensionlens.core.result import Layout, Result, Tables
from pensionlens.core.units import counted
from pensionlens.methods.curves.market import Market
from pensionlens.plans.checks import row_checks
from pensionlens.plans.lookalikes import lookalikes
from pensionlens.plans.table import SENSITIVITIES, PlanTable
from pensionlens.quantities import derived


def audited(table: PlanTable, market: Market | None) -> Result:
    table = table.noting(
        timing_of(table.rows, borrow_years=FURTHEST_NOTE).findings,
        row_checks(table.rows),
        lookalikes(table.record),
    )
    if market is not None:
        table, _ = with_curves(table, market)
    tables = Tables(findings=table.findings, excluded=table.excluded)
    return Result(tables, {}, [table.tally("usable")])


def as_printed(table: PlanTable, governments: pd.DataFrame) -> Result:
    """`as_read`, listing too the reports' rows that lack a figure, so that it can be typed in."""
    left = table.left_out
    short = left["code"].isin(["missing", "size_unknown"]) & left["file"].map(findings.is_pdf).astype(bool)
    found = table.noting(timing_of(table.rows).findings).findings if len(table.rows) else table.findings
    lacks = found.index.isin(left.index[short]) & (found["severity"] == "error")
    found = found.assign(severity=found["severity"].mask(lacks, "warning"))
    rows = pd.concat([table.rows, left.loc[short, table.rows.columns]]).sort_index()
    read = as_read(PlanTable(rows, left[~short], found).require_rows())
    shown = ("plan", "fiscal_year", "sponsor", "kind", "discount_rate", "net_liability", *SENSITIVITIES[:2])
    doubted = rows.index.isin(found.index[found["severity"] != "note"]).sum()
    summary = [
        PlanTable(rows, left[~short]).tally("listed"),
        *[f"Check the warnings on {counted(doubted, 'row')} against the pages."] * bool(doubted),
        *[f"Other commands leave out {counted(short.sum(), 'row')}, for want of a figure."]
        * bool(short.any()),
    ]
    layouts = {"plans": Layout("The plan table, as read", shown), "governments": Layout("Governmental funds")}
    return Result(read.tables.with_tables(governments=governments), layouts, summary)


def as_read(table: PlanTable) -> Result:
    shown = ("plan", "fiscal_year", "state", "sponsor", "kind", "total_liability", "assets", "discount_rate")
    found = table.noting(row_checks(table.rows)).findings
    layouts = {"plans": Layout("The plan table, as read", shown)}
    return Result(
        Tables(plans=_filled(table.frame), excluded=table.excluded, findings=found),
        layouts,
        [table.tally("usable")],
    )


def _filled(frame: pd.DataFrame) -> pd.DataFrame:
    """With the debt and funded ratio of every row, since users filter on them."""
    return frame.assign(
        **{n: first_known(floats(frame, n), derived(frame, n)) for n in ("net_liability", "funded_ratio")}
    )
