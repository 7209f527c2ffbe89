"""The result of `describe`: the plans as they report themselves, with nothing restated or projected."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from pensionlens.analyses.describe import traits
from pensionlens.analyses.describe.budgets import budgets
from pensionlens.analyses.describe.trends import TRENDS_LAYOUT, trends
from pensionlens.analyses.funding.screening import without_typos
from pensionlens.analyses.restating.summary import headline_year
from pensionlens.core import findings
from pensionlens.core.result import Layout, Provenance, Result, Tables
from pensionlens.core.units import counted, money
from pensionlens.plans.governments import Governments
from pensionlens.plans.missing import lacking
from pensionlens.plans.selection import in_year
from pensionlens.plans.table import PlanTable
from pensionlens.quantities.tables import BUDGETED

_LAYOUTS = {
    "statistics": Layout(
        "As reported; each plan counts once, whatever its size",
        ("label", "plans", "total", "mean", "median", "std_dev", "minimum", "maximum"),
        unit_column="unit",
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
}


def described(table: PlanTable, governments: Governments | None) -> Result:
    """The first three tables are of one year's pensions; or of its health plans, if there are no others."""
    rows, typos = without_typos(table.require_rows().rows)
    table = replace(table, rows=rows).noting(typos)
    kind = "pension" if (rows["kind"] == "pension").any() else "opeb"
    year = headline_year(rows[rows["kind"] == kind])
    chosen = table.where(lambda part: (part["kind"] == kind) & in_year(part, year))
    plans = traits.traits(chosen.rows)
    tables = Tables(
        statistics=traits.statistics(plans),
        distribution=traits.distribution(plans),
        plans=plans,
        trends=trends(rows[rows["kind"] == kind]),
    )
    if governments is not None:
        paid, found = budgets(table, governments)
        tables, table = tables.with_tables(budgets=paid), table.noting(found)
    if others := int((rows["kind"] != kind).sum()):
        message = (
            f"Retiree health ({counted(others, 'row')}) is only in the table budgets, with --governments."
        )
        table = table.noting(findings.finding("health_apart", "note", message))
    tables = tables.with_tables(excluded=table.excluded, findings=table.findings)
    summary = [table.tally("described"), *_in_words(plans, year, kind), *lacking(chosen)]
    options = governments.assumptions.model_dump() if governments else {}
    return Result(tables, _LAYOUTS, summary, Provenance(options=options))


def _in_words(plans: pd.DataFrame, year: int | None, kind: str) -> Iterator[str]:
    liability, assets, funded = plans["total_liability"].sum(), plans["assets"].sum(), plans["funded_ratio"]
    what = counted(len(plans), "pension plan" if kind == "pension" else "retiree health plan")
    yield (
        f"{'' if year is None else f'For fiscal {year}, '}{what} reported assets of {money(assets)} against "
        f"liabilities of {money(liability)} ({assets / liability:.0%}), at the plans' own rates, not the "
        "market's."
    )
    if len(plans) > 1:
        worst = plans["plan"].iloc[int(funded.argmin())]
        yield (
            f"The median plan was {funded.median():.0%} funded and discounted at "
            f"{plans['discount_rate'].median():.2%}; the worst funded was {worst}, "
            f"at {funded.min():.0%}."
        )
