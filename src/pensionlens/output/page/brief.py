"""Prepares what the brief's HTML template shows."""

from dataclasses import replace
from typing import Any

import pandas as pd

from pensionlens.core import findings
from pensionlens.core.notices import Tag
from pensionlens.core.result import Layout, Result, findings_with_notices
from pensionlens.core.units import chance
from pensionlens.output.charts.marks import plain
from pensionlens.output.page import tables

MOST_PLANS = 10  # the largest; more would not fit the pages
_DEBT = "unfunded_market_liability"
_NOT_SHOWN = ("level", "missing_liability", "rank_reason", "own_revenue", "total_revenue", "revenue_year")
_MOST_WARNINGS = 6
_PROMISES = {"pension": "pensions", "opeb": "retiree health"}
_PLAN_HEADINGS = {"measurement_date": "Measured", "last_reported_date": "Reported for"}
_PLAN_HEADINGS |= {"funded_ratio": "Funded", "market_funded_ratio": "Funded, at market"}
_PLAN_HEADINGS |= {"discount_rate": "Its rate", "employer_paid": "Paid in the year"}


def context(result: Result) -> dict[str, Any]:
    summary, plans, text = (result.tables[name] for name in ("summary", "plans", "text"))
    total = {name: plain(value) for name, value in summary.to_dict("records")[0].items()}
    rolled = "figures_basis" in summary
    largest = plans[_DEBT].abs().sort_values(ascending=False, kind="stable").index[:MOST_PLANS]
    scenarios, sources = result.tables["scenarios"], result.tables["sources"]
    chances = scenarios["exhausted_liability_share"].map(chance, na_action="ignore")  # never 0% or 100%
    scenarios = scenarios.assign(exhausted_liability_share=chances.astype(object))
    promises = " and ".join(words for kind, words in _PROMISES.items() if (plans["kind"] == kind).any())
    return {
        "title": f"{total['sponsor']}: {promises}",
        "total": total,
        "rolled": plain(plans["measurement_date"].max()) if rolled else None,
        "text": {name: rows.to_dict("records") for name, rows in text.groupby("section")},
        "plans": _plans_table(plans.loc[largest], plans, summary, rolled),
        "more_plans": len(plans) - len(largest),
        "bill": _next_ten_years_table(result) if "bill" in result.tables else None,
        "scenarios": tables.format_table("scenarios", scenarios, result.layouts["scenarios"]),
        "verdicts": (scenarios["description"] + " " + scenarios["verdict"]).tolist(),
        "peers": _peers_table(result) if "peers" in result.tables else None,
        "sources": tables.format_table("sources", sources.loc[largest], result.layouts["sources"]),
        **_warnings(result),
    }


def _warnings(result: Result) -> dict[str, Any]:
    """List the warnings that the text does not give. Those on a printed figure come first, one by one."""
    found = findings_with_notices(result).query("severity != 'note'")
    found = found.drop(findings.tagged(found, Tag.TOLD_IN_BRIEF).index)
    alone = found["file"].map(findings.is_pdf).astype(bool) | (found["code"] == "caveat")
    groups = [*(found.loc[[label]] for label in found.index[alone][:_MOST_WARNINGS]), found[~alone]]
    kinds = [kind for group in groups for kind in tables.kinds_of_finding(group)][:_MOST_WARNINGS]
    return {"warnings": kinds, "more_warnings": len(found) - sum(kind["count"] for kind in kinds)}


def _plans_table(
    shown: pd.DataFrame, plans: pd.DataFrame, summary: pd.DataFrame, rolled: bool
) -> tables.ShownTable:
    """Format the `shown` plans, and last the total of all `plans` if there are several."""
    health = (shown["kind"] == "opeb") & ~shown["plan"].str.contains("health", case=False)
    share = (shown["proportion"] < 1) | (shown["share_of"] != "")
    marks = health.map({True: " (retiree health)", False: ""}) + share.map({True: " (share)", False: ""})
    rows = shown.assign(plan=shown["plan"] + marks)
    if len(plans) > 1:
        total = summary.assign(plan="All", employer_paid=plans["employer_paid"].sum(min_count=len(plans)))
        rows = pd.concat([rows, total.drop(columns="fiscal_year")], ignore_index=True)
    reported = ["measurement_date", "net_liability", "funded_ratio"]
    if rolled:
        reported = ["last_reported_date", "last_reported_debt"]
    headline = ("plan", *reported, "discount_rate", _DEBT, "market_funded_ratio", "employer_paid")
    return tables.format_table("plans", rows, Layout("The plans", headline, headings=_PLAN_HEADINGS))


def _next_ten_years_table(result: Result) -> tables.ShownTable:
    years = result.tables["bill"].head(10)
    parts = ["pension_bill", "health_bill"] if years[["pension_bill", "health_bill"]].any().all() else []
    risk = ["bill_p95"] if (years["bill_p95"] > years["bill"]).any() else []
    headline = ["projection_year", *parts, "bill", *risk, "bill_to_revenue"]
    layout = replace(result.layouts["bill"], headline=headline, headings={"projection_year": "Year"})
    return tables.format_table("bill", years, layout)


def _peers_table(result: Result) -> tables.ShownTable:
    """Format the first and the last of the ranked peers, and the government between its neighbors."""
    peers, layout = result.tables["peers"], result.layouts["peers"]
    level = peers[peers["level"] == peers["level"][peers["chosen"]].iloc[0]].reset_index(drop=True)
    by = "revenue_rank" if level["revenue_rank"][level["chosen"]].notna().any() else "rank"
    ranked = level.dropna(subset=by).sort_values(by, kind="stable", ignore_index=True)
    near = ranked["chosen"].rolling(3, center=True, min_periods=1).max() > 0
    ends = ranked.index.isin([0, len(ranked) - 1])
    rows = pd.concat([ranked[near | ends], level[level["chosen"] & level[by].isna()]])
    headline = [name for name in layout.headline if name not in _NOT_SHOWN]
    return tables.format_table("peers", rows, replace(layout, headline=headline))
