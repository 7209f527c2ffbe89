"""`gasb rate`: the depletion test and the single discount rate."""

from typing import Literal, Unpack, cast

from pensionlens.analyses.gasb.schedule import scheduled
from pensionlens.api.calling.options import AssumptionOptions, PlanOptions, PlanSources, ReadingOptions
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.inputs.reports import reports_in
from pensionlens.api.inputs.run import Run, each_source
from pensionlens.core import findings, result
from pensionlens.core.errors import InputError, listed, refuse_unused
from pensionlens.core.typed import TypedRate, parse_rate
from pensionlens.core.units import dollars
from pensionlens.methods.gasb.depletion import Rule
from pensionlens.sources.actuarial import flows as flow_tables
from pensionlens.sources.cells.amounts import TypedAmount, parse_amount
from pensionlens.sources.files.documents import Source


class _Options(PlanOptions, AssumptionOptions, total=False):
    """For a verb that takes plans and assumptions, and no market basis."""


@verb({})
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

    Tables: summary, years, scenarios, findings; for a plan table also excluded.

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
    source = _flows_among(run, flows, assets is not None)
    if source is None:
        if flows is None and not options.get("example") and not options.get("latest"):
            raise InputError(
                "No table was given. Name a table of flows (year, benefit_payments, contributions) with "
                "--assets, --return and --muni-rate; or a plan table."
            )
        refuse_unused(
            {"assets": assets, "timing": timing}, "is for a table of flows, and this is a plan table"
        )
        return run.finish(_of_plans(run, flows, contributions, expected, muni, rule))
    for_plans = {name: value for name, value in options.items() if name not in ReadingOptions.__annotations__}
    refuse_unused(
        for_plans | {"contributions": contributions}, "is for a plan table, and this is a table of flows"
    )
    if assets is None or expected is None or muni is None:
        needs = {"--assets": assets, "--return": expected, "--muni-rate": muni}
        raise InputError(
            f"Add {listed(flag for flag, value in needs.items() if value is None)}. A table of flows "
            "needs today's assets, the expected return and the municipal rate, as in: --assets 1.5bn "
            "--return 7% --muni-rate 3.9%."
        )
    return run.finish(_of_flows(run, source, assets, expected, muni, timing or "middle", rule))


def _flows_among(run: Run, given: PlanSources, has_assets: bool) -> Source | None:
    """The table of flows, or None if plan tables were given. The columns tell."""
    sources = each_source(given)
    if any(isinstance(source, Result) or reports_in(source) for source in sources):
        return None
    documents = [run.peek(source) for source in sources]
    if not documents or any(flow_tables.holds_plans(document, run.reading) for document in documents):
        return None
    if not has_assets and not flow_tables.holds_flows(documents[0], run.reading):
        return None
    if len(documents) > 1:
        raise InputError(f"{documents[1].name}: the test takes one table of flows. Run each on its own.")
    return cast(Source, sources[0])


def _of_plans(
    run: Run,
    plans: PlanSources,
    contributions: str | None,
    expected: float | None,
    muni: float | None,
    rule: Rule,
) -> result.Result:
    # A table of flows needs none of the projection, which is slow to import.
    from pensionlens.analyses.gasb.comparison import Terms, tested
    from pensionlens.api.inputs.funding import FUNDING_MODELS, read_projecting

    table, job = run.plans(plans), read_projecting(run, run.settings(*FUNDING_MODELS))
    usual = "drift" if job.assumptions.own_record else "current"
    return tested(table, job, Terms(rule, contributions or usual, expected, muni))


def _of_flows(
    run: Run, source: Source, assets: TypedAmount, expected: float, muni: float, timing: str, rule: Rule
) -> result.Result:
    opening = parse_amount("--assets", assets, run.reading.units)
    rows, found = flow_tables.read_flows(run.table(source, flow_tables.FIELDS, flow_tables.REQUIRED))
    run.note(found)
    if opening and opening < rows["benefit_payments"].iloc[0] / 20:
        message = (
            f"--assets is read as {dollars(opening)}, next to nothing beside the first year's benefits of "
            f"{dollars(rows['benefit_payments'].iloc[0])}. It is in dollars unless it has a scale (1.5bn) or "
            "--units is given, whatever the table's heading says."
        )
        run.note(findings.finding("assets_tiny", "warning", message))
    return scheduled(rows, opening, expected, muni, timing, rule)
