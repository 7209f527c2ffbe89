"""The result of `describe`: the plans as they report themselves, with nothing restated or projected."""

from dataclasses import replace

from pensionlens.analyses.describe import traits
from pensionlens.analyses.describe.budgets import budget_shares
from pensionlens.analyses.describe.trends import TRENDS_LAYOUT, trends
from pensionlens.analyses.funding.screening import blank_impossible_figures
from pensionlens.analyses.restating.summary import headline_year
from pensionlens.core import findings
from pensionlens.core.codes import reporting as codes
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.plans.governments import Governments
from pensionlens.plans.missing import summarize_never_counted
from pensionlens.plans.selection import in_year
from pensionlens.plans.table import EXCLUDED_LAYOUT, PlanTable
from pensionlens.quantities.tables import BUDGETED

TABLES = {
    "statistics": Layout(
        "As reported; each plan counts once, whatever its size",
        ("label", "plans", "total", "mean", "median", "std_dev", "minimum", "maximum"),
        unit_column="unit",
        edition=2,
    ),
    "distribution": Layout("How the plans are spread", unfolded=True),
    "plans": Layout(
        "The plans, largest first",
        ("plan", "total_liability", "funded_ratio", "discount_rate", "members", "assets_to_benefits"),
    ),
    "trends": TRENDS_LAYOUT,
    "budgets": Layout(
        "What each government paid, was asked for and accrued",
        ("sponsor", "state", "fiscal_year", "kind", "plans", "excluded_plans", *(q.name for q in BUDGETED)),
    ),
    "excluded": EXCLUDED_LAYOUT,
}


def describe_plans(table: PlanTable, governments: Governments | None) -> Analysis:
    """The first three tables are of one year's pensions; or of its health plans, if there are no others."""
    rows, typos = blank_impossible_figures(table.require_rows().rows)
    table = replace(table, rows=rows).with_findings(typos)
    kind = "pension" if (rows["kind"] == "pension").any() else "opeb"
    year = headline_year(rows[rows["kind"] == kind])
    chosen = table.where(lambda part: (part["kind"] == kind) & in_year(part, year))
    plans = traits.plan_traits(chosen.rows)
    statistics, distribution = traits.trait_statistics(plans), traits.trait_distribution(plans)
    by_year = trends(rows[rows["kind"] == kind])
    tables = Tables(statistics=statistics, distribution=distribution, plans=plans, trends=by_year)
    if governments is not None:
        paid, found = budget_shares(table, governments)
        tables, table = tables.with_tables(budgets=paid), table.with_findings(found)
    if others := int((rows["kind"] != kind).sum()):
        table = table.with_findings(findings.once(codes.HEALTH_APART, rows=others))
    liability, assets = plans["total_liability"].sum(), plans["assets"].sum()
    facts = {
        "counts": table.counts,
        "year": year,
        "kind": kind,
        "plans": len(plans),
        "liability": liability,
        "assets": assets,
        "funded_ratio": assets / liability,
        "median": plans[["funded_ratio", "discount_rate"]].median(),
        "worst": plans.iloc[int(plans["funded_ratio"].argmin())],
        "missing": summarize_never_counted(chosen),
    }
    options = governments.assumptions.model_dump() if governments else {}
    return Analysis(tables.with_tables(excluded=table.excluded, findings=table.findings), facts, options)
