"""`gasb rate`: the depletion test and the single discount rate."""

from typing import Literal, Unpack, cast

import pandas as pd

from pensionlens.analyses.gasb.schedule import TABLES, single_rate_of_flows
from pensionlens.api.calling.options import AssumptionOptions, PlanOptions, PlanSources, ReadingOptions
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.reports import reports_in
from pensionlens.api.inputs.run import Run, each_source
from pensionlens.core import findings
from pensionlens.core.codes import gasb as codes
from pensionlens.core.errors import refuse_unused
from pensionlens.core.typed import TypedRate, parse_rate
from pensionlens.methods.gasb.depletion import Rule
from pensionlens.sources.actuarial import flows as flow_tables
from pensionlens.sources.cells.amounts import TypedAmount, parse_amount
from pensionlens.sources.files.documents import Source


class _Options(PlanOptions, AssumptionOptions, total=False):
    """For a verb that takes plans and assumptions, and no market basis."""


@verb(TABLES)
def gasb_rate(
    flows: PlanSources = None,
    *,
    assets: TypedAmount | None = None,
    annual_return: TypedRate | None = None,
    muni_rate: TypedRate | None = None,
    timing: Literal["start", "middle", "end"] | None = None,
    pro_rata: bool = False,
    recovery: bool = False,
    contributions: Literal["drift", "current", "required", "normal_cost", "none"] | None = None,
    **options: Unpack[_Options],
) -> Result:
    """Run the depletion test of GASB Statement 67 and find the single discount rate.

    Args:
        flows: A table of year, benefit_payments, contributions and admin_expenses, which needs `assets`,
            `annual_return` and `muni_rate`. Or plan tables, whose flows are estimated.
        assets: With flows: today's assets, in dollars or `units`, or as 1.5bn.
        annual_return: The long-term expected return, as 7% or 0.07. It replaces every plan's own.
        muni_rate: The 20-year municipal bond rate. It replaces every plan's own.
        timing: With flows: when in each year they fall. The default is the middle.
        pro_rata: Count the year that fails as funded, as far as its assets reach.
        recovery: Count later years as funded if assets recover.
        contributions: With plans: what is paid in. By default last year's contributions drift toward the
            required ones; under current they only grow with payroll.
    """
    run = Run(options)
    expected = None if annual_return is None else parse_rate("--return", annual_return)
    muni = None if muni_rate is None else parse_rate("--muni-rate", muni_rate)
    rule = Rule(pro_rata, recovery)
    source = _find_flows(run, flows, assets is not None)
    if source is None:
        if flows is None and not options.get("example") and not options.get("latest"):
            raise codes.NO_FLOWS()
        refuse_unused({"assets": assets, "timing": timing}, codes.FOR_FLOWS())
        # A table of flows needs none of the projection, which is slow to import.
        from pensionlens.analyses.gasb.comparison import Terms, single_rates_of_plans
        from pensionlens.api.inputs.funding import FUNDING_MODELS, read_projector

        table, projecting = load_plans(run, flows), read_projector(run, run.settings(*FUNDING_MODELS))
        usual = "drift" if projecting.assumptions.own_record else "current"
        terms = Terms(rule, contributions or usual, expected, muni)
        return finish(run, single_rates_of_plans(table, projecting, terms), "gasb_plans", table)
    for_plans = {name: value for name, value in options.items() if name not in ReadingOptions.__annotations__}
    refuse_unused(for_plans | {"contributions": contributions}, codes.FOR_PLANS())
    if assets is None or expected is None or muni is None:
        needs = {"--assets": assets, "--return": expected, "--muni-rate": muni}
        missing = [flag for flag, value in needs.items() if value is None]
        raise codes.FLOWS_NEED_OPTIONS(option=missing[0], options=missing)
    opening = parse_amount("--assets", assets, run.reading.units)
    rows = _read_flows(run, source, opening)
    analysis = single_rate_of_flows(rows, opening, expected, muni, timing or "middle", rule)
    return finish(run, analysis, "gasb_flows")


def _find_flows(run: Run, given: PlanSources, has_assets: bool) -> Source | None:
    """Return the table of flows, or None if plan tables were given. The columns tell which."""
    sources = each_source(given)
    if any(isinstance(source, Result) or reports_in(source) for source in sources):
        return None
    documents = [run.peek(source) for source in sources]
    if not documents or any(flow_tables.holds_plans(document, run.reading) for document in documents):
        return None
    if not has_assets and not flow_tables.holds_flows(documents[0], run.reading):
        return None
    if len(documents) > 1:
        raise codes.SEVERAL_FLOWS(file=documents[1].name)
    return cast(Source, sources[0])


def _read_flows(run: Run, source: Source, assets: float) -> pd.DataFrame:
    table = run.table(source, flow_tables.FIELDS, flow_tables.REQUIRED)
    rows = flow_tables.read_flows(table)
    run.note(table.findings)
    if 0 < assets < (benefits := rows["benefit_payments"].iloc[0]) / 20:
        run.note(findings.once(codes.ASSETS_TINY, assets=assets, benefits=benefits))
    return rows
