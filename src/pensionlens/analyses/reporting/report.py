"""The tables and facts of `report`."""

from dataclasses import replace

import pandas as pd

from pensionlens.analyses.reporting import answer, bridges, history, peers, rankings, rates, summary, trend
from pensionlens.analyses.restating import restate
from pensionlens.analyses.restating.ranks import REVENUE_MEASURES
from pensionlens.analyses.restating.summary import headline_year
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.analyses.rolling.forward import Rolled
from pensionlens.analyses.rolling.months import MONTHS_LAYOUT, debt_by_month
from pensionlens.analyses.why import why
from pensionlens.core import findings
from pensionlens.core.notices import Tag
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.plans.governments import Governments
from pensionlens.plans.selection import in_year
from pensionlens.plans.table import is_rolled

_MOST_DUPLICATES_TOLD = 2
_DEBT = "unfunded_market_liability"
_RANKED = (
    *("level", "name", "rank", "plans", "missing_share", "net_liability", _DEBT, "funded_ratio"),
    *("market_funded_ratio", *REVENUE_MEASURES, "unfunded_per_household"),
)
# fmt: off
TABLES = {
    "summary": Layout("The plans as reported and at market rates",
                      ("label", "state", "local", "other", "opeb", "all"), unit_column="unit"),
    "rankings": Layout("Governments of each level, lowest market funded ratio first", _RANKED),
    "states": Layout("The states of the map", _RANKED),
    "bridges": Layout("From reported to market debt, and from the year before",
                      ("bridge", "label", "amount", "plans")),
    "trend": trend.TREND_LAYOUT,
    "rates": Layout("Totals at each flat rate; market_rate is the rate after --spread and --tax-rate",
                    ("rate", "market_rate", "market_liability", _DEBT, "unfunded_whole_liability",
                     "market_funded_ratio", "additional_contribution_market")),
    "plans": restate.TABLES["plans"],
    "history": Layout("Every year's rows, with inputs",
                      late_columns="market_service_cost|additional_contribution_market_fitted"),
    "steps": Layout("How each plan is restated, in the columns of the table history",
                    ("label", "formula", "note"), blocks=True),
    "payments": restate.TABLES["payments"],
    "curves": Layout("Zero rates at the times of the payments, compounded annually"),
    "months": MONTHS_LAYOUT,
    "causes": why.TABLES["causes"],
    "change": replace(why.TABLES["summary"], edition=2),
    "peers": peers.PEERS_LAYOUT,
    "missing": restate.TABLES["missing"],
    "excluded": restate.TABLES["excluded"],
}
# fmt: on


def build_report(
    valuation: Valuation,
    flat: Valuation,
    year: int | None,
    governments: Governments | None,
    past: Valuation | None,
    rolled: Rolled | None = None,
    unfiltered: Valuation | None = None,
) -> Analysis:
    """Report on `year`, which must have a valued row.

    `flat` has the rows that a flat rate can value: those of `valuation`, and any that its curve misses.
    `past` has the years as reported: `valuation` itself, unless that was `rolled` forward.
    `unfiltered` has the year's plans of all governments, if those of `valuation` were chosen from them.
    """
    by_plan = restate.restate_plans(valuation, "plan", governments, rolled.as_of if rolled else None)
    last = year if past is None or past is valuation else headline_year(past.valued)
    span = why.usual_span(past, last) if past and not is_rolled(past.valued) else None
    change = why.attribute_change(past, *span) if past and span else None
    rows = history.history_table(valuation, by_plan.tables["plans"])
    now, lost = (part[in_year(part, year)] for part in (rows, by_plan.tables["missing"]))
    before = rows.iloc[:0] if year is None else rows[in_year(rows, year - 1)]
    own, found = rankings.sum_by_government(valuation, year, governments)
    everyone = rankings.sum_by_government(unfiltered, year, governments)[0] if unfiltered else own
    ranked = rankings.rank_among(own, everyone)
    compared = peers.compare_with_peers(everyone, year, valuation.table.record if unfiltered else None)
    mapped, more_found = rankings.states_for_map(ranked, valuation, year, governments)
    gaps = [change.findings.query("code in ('year_missing', 'causes_unknown')")] if change else []
    found = _add_new_kinds(by_plan.findings, findings.combine([found, more_found, *gaps]))
    twice = findings.tagged(found, Tag.IN_REPORT).drop_duplicates("message")
    steps, step_facts = history.steps_table(valuation)
    tables = Tables(
        summary=summary.summary_table(now),
        rankings=ranked,
        states=mapped,
        bridges=bridges.build_bridges(now, before),
        trend=trend.yearly_totals(past or valuation, last),
        rates=rates.totals_at_flat_rates(flat, year),
        plans=now[by_plan.tables["plans"].columns].reset_index(drop=True),
        history=rows.reset_index(drop=True),
        steps=steps,
        payments=lambda: by_plan.tables["payments"],
        curves=history.curves_table(valuation),
        **({"months": debt_by_month(valuation, rolled)} if rolled else {}),
        **({"causes": change.tables["causes"], "change": change.tables["summary"]} if change else {}),
        peers=compared,
        missing=lost.reset_index(drop=True),
        excluded=by_plan.tables["excluded"],
        findings=found,
    )
    layouts = {**by_plan.layouts, **({"causes": change.layouts["causes"]} if change else {})}
    layouts["peers"] = peers.peers_layout(compared)
    layouts["history"] = replace(TABLES["history"], headline=layouts["plans"].headline)
    for name in ("rankings", "states", "peers", "history") if rolled else ():
        layouts[name] = replace(layouts.get(name, TABLES[name]), headings=restate.ESTIMATE_HEADINGS)
    since = tables["bridges"].query("bridge == 'since_reports'").set_index("step")["amount"]
    facts = {
        **by_plan.facts,
        **answer.answer_facts(now, valuation, year),
        "filtered": unfiltered is not None,
        "sponsors": ranked["name"].tolist() if len(ranked) <= (2 if unfiltered else 1) else [],
        "peers": peers.peer_facts(compared),
        "steps": step_facts,
        "change": change and change.facts["change"],
        "by_rates": since.get("market_rates", 0.0),
        "by_the_rest": since.get("liability", 0.0) + since.get("assets", 0.0),
        "possible_duplicates": twice["notice"].head(_MOST_DUPLICATES_TOLD).tolist(),
    }
    return Analysis(tables, facts, by_plan.options, layouts)


def _add_new_kinds(known: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """Add only new kinds of finding, since summing by government repeats most of those about revenue."""
    old, new = (pd.MultiIndex.from_frame(part[["code", "column"]]) for part in (known, found))
    return findings.combine([known, found[~new.isin(old)].drop_duplicates()])
