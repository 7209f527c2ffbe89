"""The result of `brief`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pensionlens.analyses.brief import comparison, text
from pensionlens.analyses.brief.bills import HORIZON, Forecast
from pensionlens.analyses.brief.government import as_one, year_of
from pensionlens.analyses.brief.scenarios import Scenario
from pensionlens.analyses.brief.sources import SOURCES_LAYOUT, sources
from pensionlens.analyses.funding.cases import Case
from pensionlens.analyses.reporting.peers import peers, peers_layout, standings
from pensionlens.analyses.restating import grouping
from pensionlens.analyses.restating.restate import ESTIMATE_HEADINGS, restated
from pensionlens.analyses.restating.summary import headline_year
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.analyses.rolling.markets import AsOf
from pensionlens.analyses.rolling.projecting import with_current_flows
from pensionlens.analyses.stress.stress import Trial
from pensionlens.analyses.why.why import usual_span, why_changed
from pensionlens.core import findings
from pensionlens.core.errors import listed
from pensionlens.core.frames import floats
from pensionlens.core.result import Layout, Provenance, Result, Tables
from pensionlens.plans.contributions import employer_paid
from pensionlens.plans.governments import PRINTED_REVENUE, Governments
from pensionlens.plans.groups import LACKING, lacking_by_group
from pensionlens.plans.missing import never_counted
from pensionlens.plans.payers import Payers
from pensionlens.plans.table import PlanTable, as_reported, is_rolled, reported_normal_costs

_DEBT = "unfunded_market_liability"
_SUMMARY = (
    *("sponsor", "fiscal_year", "plans", "net_liability", _DEBT, f"{_DEBT}_low", f"{_DEBT}_high"),
    *("unfunded_to_own_revenue", "unfunded_per_household", "next_year_bill", "peak_bill"),
)


@dataclass(frozen=True)
class Subject:
    """`now` values each of its plans once. `past` values all of their years as reported, if it can."""

    name: str
    now: Valuation
    past: Valuation | None
    governments: Governments | None
    as_of: AsOf | None
    evidence: pd.DataFrame | None
    everyone: Valuation | None = None  # all governments' plans, if this one's were chosen from them


def briefed(
    subject: Subject, scenarios: Sequence[Scenario], trial: Trial, annual_return: float | None
) -> Result:
    """The first of `scenarios` is the baseline."""
    valuation, table = subject.now, subject.now.table
    by_plan = restated(valuation, "plan", subject.governments, subject.as_of)
    plans = by_plan.tables["plans"].set_axis(table.rows.index)
    name = subject.name or (str(plans["plan"].iloc[0]) if len(plans) == 1 else "This government")
    lost = never_counted(table)
    summary, about_revenue = _summary(subject, name, lost)
    total = summary.iloc[0].to_dict()
    printed = subject.governments is not None and (subject.governments.rows["file"] == PRINTED_REVENUE).all()
    paragraphs = [*text.owed(name, total, table.rows, lost, bool(printed)), *text.paid(total, valuation)]
    year, more = float(np.nan_to_num(floats(summary, "fiscal_year")[0])), dict[str, pd.DataFrame]()
    forecast, found = (
        _forecast(valuation, scenarios[0], trial, annual_return),
        [by_plan.findings, about_revenue],
    )
    if forecast is None:
        compared = comparison.untried(scenarios, total[_DEBT])
        paragraphs.append(
            (
                "ahead",
                "For the bill in the years ahead, add what the employer paid to each plan.",
                True,
            )
        )
    else:
        bills = [forecast.bill(scenario, is_baseline=not i) for i, scenario in enumerate(scenarios)]
        compared = comparison.compared(scenarios, bills, forecast, year)
        growth = subject.governments.assumptions.revenue_growth if subject.governments else 0.0
        revenue = total.get(text.revenue_base(total), np.nan) * (1 + growth) ** np.arange(1, HORIZON + 1)
        more["bill"] = comparison.by_year(scenarios, bills, year, revenue)
        paragraphs += text.ahead(forecast, bills[0], more["bill"].iloc[:HORIZON], total, growth)
        if forecast.base is not None:
            found.append(forecast.base.table.findings)
            if len(lost := forecast.base.table.left_out):
                paragraphs.append(
                    ("answer", f"The bill leaves out {listed(lost['plan'], 3)}; the findings say why.", False)
                )
            summary = summary.assign(**bills[0].risks)
    if len(scenarios) == 1:
        paragraphs.append(
            (
                "scenarios",
                "To compare choices, add scenarios, such as a lower return or an extra payment.",
                True,
            )
        )
    paragraphs += [*_why(subject, more), *_peers(subject, more)]
    all_found = findings.combine(found)
    all_found = all_found[~all_found.duplicated()]
    paragraphs += [*text.in_doubt(all_found), ("sources", by_plan.summary[-1], False)]
    baseline = compared[["next_year_bill", "peak_bill", "peak_year", "total_bill"]].head(1)
    tables = Tables(
        summary=summary.join(baseline),
        scenarios=compared,
        plans=plans.assign(employer_paid=employer_paid(table.rows)).reset_index(drop=True),
        **more,
        sources=sources(plans.assign(citation=table.rows["citation"]), all_found, subject.evidence),
        text=pd.DataFrame(paragraphs, columns=["section", "explanation", "asks_for_data"]),
        excluded=table.excluded,
        findings=all_found,
    )
    rolled = ESTIMATE_HEADINGS if is_rolled(table.rows) else {}
    layouts = {
        "summary": Layout(f"{name}: the debt and the bill", _SUMMARY, headings=rolled, unfolded=True),
        "scenarios": comparison.SCENARIOS_LAYOUT,
        "plans": by_plan.layouts["plans"],
        "bill": comparison.BILL_LAYOUT,
        "sources": SOURCES_LAYOUT,
        **({"peers": peers_layout(more["peers"])} if "peers" in more else {}),
    }
    verdicts = [f"{row.scenario}: {row.description} {row.verdict}" for row in compared.iloc[1:].itertuples()]
    sentences = [words for section, words, _ in paragraphs if section == "answer"]
    options = {**scenarios[0].job.options, **by_plan.provenance.options, "government": name}
    options |= trial.returns.options if forecast and forecast.base else {}
    return Result(tables, layouts, [*sentences, *verdicts, by_plan.summary[-1]], Provenance(options=options))


def _summary(subject: Subject, name: str, lost: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The government's row of `restate --by sponsor`, and the findings on its revenue."""
    valuation, rows = subject.now, subject.now.table.rows
    groups = as_one(valuation.table, name)
    table = grouping.grouped(valuation.valued, groups)
    one_year = {"fiscal_year": table["fiscal_year"].iloc[0]}
    table = table.join(
        lacking_by_group(rows.assign(**one_year), lost.assign(**one_year), "total")[list(LACKING)]
    )
    if subject.governments is None:
        return table, findings.combine()
    payers = Payers.of(
        rows.assign(sponsor=rows["sponsor"].replace("", rows["sponsor"].max())), groups, subject.governments
    )
    return table.join(grouping.burden(valuation.valued, payers)), payers.findings


def _forecast(
    valuation: Valuation, baseline: Scenario, trial: Trial, annual_return: float | None
) -> Forecast | None:
    """None if no plan tells anything of its yearly cost."""
    rows = with_current_flows(valuation.table).rows
    health = rows["kind"] == "opeb"
    told = ~np.isnan(reported_normal_costs(rows)) | ~np.isnan(employer_paid(rows))
    if not (told | (rows["benefit_payments"].notna() & (health | rows["actives"].notna()))).any():
        return None
    pensions, job = PlanTable.of(rows[~health]), baseline.job
    base: Case | None = job.cases(pensions, HORIZON)[0] if len(pensions.rows) else None
    return Forecast(valuation, job, pensions, base, rows[health], replace(trial, by="total"), annual_return)


def _why(subject: Subject, tables: dict[str, pd.DataFrame]) -> list[text.Paragraph]:
    """The paragraph. Its tables are added to `tables`."""
    past = subject.past
    years = pd.DataFrame({"fiscal_year": as_reported(subject.now.table.rows, "fiscal_year")})
    span = usual_span(past, headline_year(years)) if past and not is_rolled(past.valued) else None
    if past is None or span is None:
        return [("why", "To see why the debt changed, add earlier years, each with its discount rate.", True)]
    why = why_changed(past, *span)
    market = why.tables["causes"].query("basis == 'market'").groupby("cause")["amount"].sum().abs()
    if market["coverage"] > market.drop("coverage").sum():
        advice = "To see why the debt changed, add every plan's earlier years, each with its rate and flows."
        return [("why", advice, True)]
    tables |= {"causes": why.tables["causes"], "change": why.tables["summary"]}
    return [("why", " ".join(why.summary[:3]), False)]


def _peers(subject: Subject, tables: dict[str, pd.DataFrame]) -> list[text.Paragraph]:
    """As `_why`. The table is that of `report`."""
    own, everyone = subject.now.table, subject.everyone
    if everyone is not None:
        table = peers(everyone, year_of(own), subject.governments, own.rows)
        if told := standings(table):
            tables["peers"] = table
            return [("peers", sentence, False) for sentence in told]
    advice = "To rank it, add the same year's plans of other governments like it."
    return [("peers", advice, True)]
