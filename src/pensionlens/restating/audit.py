"""The result of `check`: every finding on a plan table, with no valuation."""

from pensionlens.core.market import Market
from pensionlens.core.plans import EXCLUDED_LAYOUT, PlanTable
from pensionlens.core.result import Result, Tables
from pensionlens.restating.checks import row_checks
from pensionlens.restating.timing import timing_of
from pensionlens.restating.valuation import with_curves


def audited(table: PlanTable, market: Market | None) -> Result:
    table = table.noting(timing_of(table.rows).findings, row_checks(table.rows))
    if market is not None:
        table, _ = with_curves(table, market)
    tables = Tables(findings=table.findings, excluded=table.excluded)
    return Result(tables, {"excluded": EXCLUDED_LAYOUT}, [table.tally("usable")])
