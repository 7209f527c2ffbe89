"""Assembles the tables and facts of `brief`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from pensionlens.analyses.brief import comparison, facts
from pensionlens.analyses.brief.forecast import HORIZON, YEARS, start_forecast
from pensionlens.analyses.brief.government import Government, latest_year
from pensionlens.analyses.brief.scenarios import Scenario
from pensionlens.analyses.reporting.peers import PEERS_LAYOUT, compare_with_peers, peer_facts, peers_layout
from pensionlens.analyses.reporting.rankings import sum_by_government
from pensionlens.analyses.restating import grouping
from pensionlens.analyses.restating.restate import ESTIMATE_HEADINGS, restate_plans
from pensionlens.analyses.restating.summary import headline_year
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.analyses.rolling.markets import AsOf
from pensionlens.analyses.stress.stress import SimulationConfig
from pensionlens.analyses.why.why import attribute_change, usual_span
from pensionlens.core import findings
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.plans.citations import list_sources
from pensionlens.plans.contributions import employer_paid
from pensionlens.plans.governments import PRINTED_REVENUE, Governments
from pensionlens.plans.groups import LACKING, Groups, missing_by_group
from pensionlens.plans.missing import never_counted, summarize_missing
from pensionlens.plans.payers import Payers
from pensionlens.plans.table import EXCLUDED_LAYOUT, as_reported, is_rolled

_DEBT = "unfunded_market_liability"
# fmt: off
TABLES = {
    "summary": Layout("The debt and the bill", ("sponsor", "fiscal_year", "plans", "net_liability", _DEBT,
        f"{_DEBT}_low", f"{_DEBT}_high", "unfunded_to_own_revenue", "unfunded_per_household",
        "next_year_bill", "peak_bill"), unfolded=True, edition=2),
    "scenarios": Layout("Scenarios beside the baseline", ("scenario", *comparison.MEASURES), headings={
        "funded_ratio": f"Pensions funded in {HORIZON} years",
        "exhausted_liability_share": "Chance of running out", _DEBT: "Market debt today"}),
    "plans": Layout(),
    "bill": Layout("The bill in each year, in that year's dollars", ("scenario", "projection_year",
        "pension_bill", "health_bill", "debt_service", "bill", "bill_p95", "bill_to_revenue")),
    "causes": Layout(), "change": Layout(), "peers": PEERS_LAYOUT,
    "sources": Layout("Where the figures come from", ("plan", "source", "note"),
        headings={"note": "Estimated"}),
    "text": Layout(), "excluded": EXCLUDED_LAYOUT,
}
# fmt: on


@dataclass(frozen=True)
class BriefInputs:
    """`now` values each of the government's plans once, and `past` all of their years, if it can."""

    government: Government
    now: Valuation
    past: Valuation | None
    everyone: Valuation | None  # all governments' plans, if this one's were chosen from them
    governments: Governments | None
    as_of: AsOf | None
    origins: pd.DataFrame


def build_brief(
    inputs: BriefInputs,
    scenarios: Sequence[Scenario],
    simulation: SimulationConfig,
    annual_return: float | None,
) -> Analysis:
    """The first of `scenarios` is the baseline. The narrative fills in `text` and other cells of words."""
    table, governments = inputs.now.table, inputs.governments
    rows, lost = table.rows, never_counted(table)
    restated = restate_plans(inputs.now, "plan", governments, inputs.as_of)
    plans = restated.tables["plans"].set_axis(rows.index)
    name = inputs.government.name or (str(rows["plan"].iloc[0]) if len(rows) == 1 else "This government")
    summary, about_revenue = _sum_plans(inputs, name, lost)
    debt = facts.debt_facts(summary, rows)
    growth = governments.assumptions.revenue_growth if governments else 0.0
    forecast = start_forecast(inputs.now, scenarios[0].projecting, simulation, annual_return)
    revenue = debt["revenue"] * (1 + growth) ** YEARS
    ahead = comparison.compare_scenarios(forecast, scenarios, debt["total"], revenue)
    found = [restated.findings, about_revenue]
    options = {**scenarios[0].projecting.options, **restated.options, "government": name}
    if forecast and forecast.base:
        found.append(forecast.base.table.findings)
        options |= simulation.returns.options
        summary = summary.assign(**ahead.facts["risks"])
    distinct = findings.combine(found).drop_duplicates(findings.COLUMNS)
    why, peers = _explain_change(inputs), _compare_with_peers(inputs)
    tables = {**ahead.tables, **why.tables, **peers.tables, "excluded": table.excluded}
    tables["text"] = pd.DataFrame()
    tables["summary"] = summary.join(tables["scenarios"][comparison.COST_MEASURES].head(1))
    tables["plans"] = plans.assign(employer_paid=employer_paid(rows)).reset_index(drop=True)
    tables["sources"] = list_sources(plans.assign(citation=rows["citation"]), inputs.origins)
    figures = {**debt, **ahead.facts, **why.facts, **peers.facts} | {
        "name": name,
        "missing": summarize_missing(lost, debt["total"]["total_liability"]),
        "revenue_is_printed": governments and (governments.rows["file"] == PRINTED_REVENUE).all(),
        "growth_percent": 100 * growth,
        "paid": facts.last_payment_facts(rows, debt["revenue"]),
        "shortfall": facts.shortfall_facts(inputs.now),
        "estimates": facts.estimate_facts(plans, distinct),
        "warnings": facts.warning_facts(distinct),
        "basis": restated.facts["basis"],
    }
    headings = ESTIMATE_HEADINGS if is_rolled(rows) else {}
    layout = replace(TABLES["summary"], title=f"{name}: the debt and the bill", headings=headings)
    layouts = {"summary": layout, "plans": restated.layouts["plans"], **peers.layouts}
    in_order = Tables(**{each: tables[each] for each in TABLES if each in tables}, findings=distinct)
    return Analysis(in_order, figures, options, layouts)


def _sum_plans(inputs: BriefInputs, name: str, lost: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Make the government's row of `restate --by sponsor`, and the findings on its revenue."""
    valued, rows = inputs.now.valued, inputs.now.table.rows
    whole, states = Groups.of(inputs.now.table, "total", across_years=True), set(rows["state"]) - {""}
    labels = pd.DataFrame({"sponsor": [name], "state": min(states) if len(states) == 1 else ""})
    groups = replace(whole, by="sponsor", labels=labels.join(whole.labels))
    table = grouping.combine_by_group(valued, groups)
    year = {"fiscal_year": table["fiscal_year"].iloc[0]}
    table = table.join(missing_by_group(rows.assign(**year), lost.assign(**year), "total")[list(LACKING)])
    table["government_id"] = inputs.government.id
    if inputs.governments is None:
        return table, findings.combine()
    sponsor = rows["sponsor"].replace("", rows["sponsor"].max())
    rows = rows.assign(sponsor=sponsor, government_id=inputs.government.id or rows["government_id"])
    payers = Payers.of(rows, groups, inputs.governments)
    return table.join(grouping.burden_ratios(valued, payers)), payers.findings


def _explain_change(inputs: BriefInputs) -> Analysis:
    """Run `why` if there are earlier years, and keep its result unless gaps in them explain the most."""
    past, rows = inputs.past, inputs.now.table.rows
    years = pd.DataFrame({"fiscal_year": as_reported(rows, "fiscal_year")})
    span = usual_span(past, headline_year(years)) if past and not is_rolled(past.valued) else None
    if past and span:
        why = attribute_change(past, *span)
        market = why.tables["causes"].query("basis == 'market'").groupby("cause")["amount"].sum().abs()
        if market["coverage"] <= market.drop("coverage").sum():
            tables = Tables(causes=why.tables["causes"], change=why.tables["summary"])
            return Analysis(tables, {"change": why.facts["change"]})
    return Analysis(Tables(), {"change": None, "has_earlier_years": bool(span)})


def _compare_with_peers(inputs: BriefInputs) -> Analysis:
    """Make the table `peers` of `report`, if there is anything to say about it."""
    if inputs.everyone is not None:
        year = latest_year(inputs.now.table)
        everyone = sum_by_government(inputs.everyone, year, inputs.governments)[0]
        table = compare_with_peers(everyone, year, inputs.now.table.rows)
        if any((standings := peer_facts(table)).values()):
            return Analysis(Tables(peers=table), {"peers": standings}, layouts={"peers": peers_layout(table)})
    return Analysis(Tables())
