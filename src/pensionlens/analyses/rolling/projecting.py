"""A projection that starts from estimates: the flows that it opens with, and its label."""

from dataclasses import replace

from pensionlens.analyses.funding.assumptions import USUAL_PAYROLL_GROWTH
from pensionlens.analyses.restating.restate import ESTIMATE_HEADINGS
from pensionlens.analyses.rolling.markets import AsOf
from pensionlens.core.arrays import first_known
from pensionlens.core.findings import IDS
from pensionlens.core.frames import floats
from pensionlens.core.result import Analysis, Layout
from pensionlens.methods.markets.returns import MONTH
from pensionlens.plans import table as plans
from pensionlens.plans.history import USUAL_BENEFIT_GROWTH
from pensionlens.plans.table import PlanTable, as_reported, is_rolled, months_rolled, reported_dates

START_LAYOUT = Layout("The estimates that it starts from, and the last reports", headings=ESTIMATE_HEADINGS)
_WITH_PAY = ("payroll", "service_cost", "normal_cost", "required_contribution", "one_off_contribution")


def with_current_flows(table: PlanTable) -> PlanTable:
    """A projection opens on last year's flows, so those of a row that was rolled forward grow to its date."""
    rows = table.rows
    if not is_rolled(rows):
        return table
    years = months_rolled(rows) * MONTH
    pay = (1 + first_known(floats(rows, "payroll_growth"), USUAL_PAYROLL_GROWTH)) ** years
    benefits = (1 + first_known(floats(rows, "benefit_growth"), USUAL_BENEFIT_GROWTH)) ** years
    grown = {name: rows[name] * pay for name in (*_WITH_PAY, *plans.CONTRIBUTIONS)}
    return table.assign(**grown, benefit_payments=rows["benefit_payments"] * benefits)


def label_estimates(analysis: Analysis, table: PlanTable, as_of: AsOf | None) -> Analysis:
    """Mark an analysis that starts from the estimates in `table`, and list them in the table `start`."""
    rows = table.rows
    if not is_rolled(rows):
        return analysis
    start = rows[["plan", "state", "kind", "measurement_date", "total_liability", "assets", *IDS]].assign(
        last_reported_date=reported_dates(rows),
        last_reported_liability=as_reported(rows, "total_liability"),
        last_reported_assets=as_reported(rows, "assets"),
    )
    day, reported = rows["measurement_date"].max().date(), start["last_reported_date"].dt.date
    facts = {"day": day, "reported": sorted({reported.min(), reported.max()}), **start.sum(numeric_only=True)}
    facts["rolling"] = as_of.summarize(rows) if as_of else None
    main = next(iter(analysis.tables))
    marked, layout = analysis.tables[main].assign(figures_basis="estimate"), analysis.layouts[main]
    return Analysis(
        analysis.tables.with_tables(**{main: marked}, start=start.reset_index(drop=True)),
        {**analysis.facts, "start": facts},
        {**analysis.options, **as_of.options, **as_of.assumed.model_dump()} if as_of else analysis.options,
        {**analysis.layouts, main: replace(layout, title=f"{layout.title}, from estimates for {day}")},
    )
