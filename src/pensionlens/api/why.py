"""`why`: the causes of a change in the debt."""

from typing import Unpack

from pensionlens.analyses.why.why import TABLES, attribute_change, choose_span
from pensionlens.api.calling.options import (
    AboOption,
    AssumptionOptions,
    MarketOptions,
    PlanOptions,
    PlanSources,
)
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.restating import read_restating
from pensionlens.api.inputs.run import Run
from pensionlens.core.codes import restating as codes
from pensionlens.core.errors import refuse_unused
from pensionlens.methods.restating.market_value import Method
from pensionlens.plans.groups import Grouping


class WhyOptions(PlanOptions, MarketOptions, AssumptionOptions, AboOption, total=False):
    """The causes need no revenue."""


@verb(TABLES)
def why(
    plans: PlanSources = None,
    *,
    from_year: int | None = None,
    to_year: int | None = None,
    method: Method = "cashflow",
    by: Grouping = "total",
    **options: Unpack[WhyOptions],
) -> Result:
    """Split the change in reported and in market debt between two fiscal years into its causes.

    They add up exactly to the change that `restate` shows. For a waterfall chart, write an .html file.

    Args:
        from_year: The first fiscal year; by default the earliest well-covered one within ten years.
        to_year: The last; by default the latest well-covered one.
        by: Give the causes for each plan, sponsor or state, or in total.
    """
    refuse_unused({"year": options.get("year")}, codes.SPAN_NOT_YEAR())
    run = Run(options)
    table = load_plans(run, plans, every_year=True)
    valuation = read_restating(run, table, method, with_governments=False).value(table)
    first, last = choose_span(valuation, from_year, to_year)
    return finish(run, attribute_change(valuation, first, last, by), "why", table)
