"""`report`: the restatement as a page that can be passed on."""

from dataclasses import replace
from typing import Unpack

from pensionlens.analyses.reporting.report import TABLES, build_report
from pensionlens.analyses.restating.summary import headline_year
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.analyses.rolling.forward import roll_plans_forward
from pensionlens.api.calling.options import DatedOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.restating import RestatingInputs, read_restating, value_unfiltered
from pensionlens.api.inputs.run import Run
from pensionlens.core import findings
from pensionlens.core.codes import reporting as codes
from pensionlens.core.frames import floats
from pensionlens.methods.curves.market import Quotes
from pensionlens.methods.restating.market_value import Method
from pensionlens.narrative.report import explain_tables
from pensionlens.plans import selection
from pensionlens.plans.selection import in_year
from pensionlens.plans.shares import count_shares_once
from pensionlens.plans.table import PlanTable
from pensionlens.sources.files.documents import FilePath

DEFAULT_EXAMPLE = "cities-2009"


@verb(TABLES)
def report(
    plans: PlanSources = None,
    *,
    method: Method = "cashflow",
    output: FilePath | None = None,
    **options: Unpack[DatedOptions],
) -> Result:
    """Restate the plans, and build a report: one HTML page that works offline.

    The command writes pensionlens-report.html unless -o names another file. With no input it is about the
    example cities-2009. It is about `year`, or else the latest well-covered year. Earlier years supply
    the change, its causes and the trend. With `as_of` it is about that date, and follows the debt month by
    month since the last reports.

    To rank a government among its peers, give all the plans, name it with `sponsor` or `state`, and add
    `governments` for revenue. The page, a workbook (-o FILE.xlsx) and the table peers then rank it by market
    debt over revenue, and say what is missing from each. One that lacks over a tenth is unranked.

    Args:
        output: A file to write, such as report.html. The result's `save` does the same.
    """
    no_input = plans is None and not options.get("example") and not options.get("latest")
    run = Run({**options, "year": None} | ({"example": DEFAULT_EXAMPLE} if no_input else {}))
    if example := run.example:
        about = {"name": example.name, "description": example.description, "source": example.source}
        run.note(findings.once(codes.EXAMPLE_SOURCE, by_default=no_input, **about))
    wholes, year = load_plans(run, plans, every_year=True, wholes=True), options.get("year")
    job, table = read_restating(run, wholes, method), count_shares_once(wholes)
    if job.as_of is not None:
        rolled = roll_plans_forward(wholes if year is None else selection.select(wholes, year), job.as_of)
        valuation, past = job.value(count_shares_once(rolled.table)), job.value_past(table, year)
        everyone, year = value_unfiltered(run, wholes, job, year), job.as_of.day.year
        analysis = build_report(valuation, valuation, year, job.governments, past, rolled, everyone)
        return finish(run, explain_tables(analysis), "report", wholes)
    if year is None:
        valuation = job.value(table)
        year = headline_year(valuation.valued)
    else:
        selection.select(table, year).require_rows()
        valuation = job.value(table.where(lambda rows: floats(rows, "fiscal_year") <= year))
        selection.select(valuation.table, year).require_rows()
    flat, everyone = _value_flat(job, table, valuation, year), value_unfiltered(run, wholes, job, year)
    analysis = build_report(valuation, flat, year, job.governments, valuation, unfiltered=everyone)
    return finish(run, explain_tables(analysis), "report", wholes)


def _value_flat(job: RestatingInputs, table: PlanTable, valuation: Valuation, year: int | None) -> Valuation:
    """Value the year's rows as `restate --rate` does. It needs no dates, so it may value more of them."""
    lost = valuation.table.left_out
    if not (in_year(lost, year) & (lost["code"] == "no_curve")).any():
        return valuation
    own_rate = float(valuation.valued["market_rate"].mean())
    market = replace(job.basis.market, quotes=Quotes.flat(own_rate))
    rows = table.keep_labels(table.rows.index[in_year(table.rows, year)])
    return replace(job, basis=replace(job.basis, market=market)).value(rows)
