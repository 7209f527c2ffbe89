"""The result of `report`."""

from dataclasses import replace

import pandas as pd

from pensionlens.analyses.reporting import answer, bridges, history, peers, rankings, rates, summary, trend
from pensionlens.analyses.restating.restate import ESTIMATE_HEADINGS, restated
from pensionlens.analyses.restating.summary import headline_year
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.analyses.rolling.forward import Rolled
from pensionlens.analyses.rolling.months import MONTHS_LAYOUT, by_month
from pensionlens.analyses.why.answer import up_to_now
from pensionlens.analyses.why.why import usual_span, why_changed
from pensionlens.core import findings
from pensionlens.core.result import Layout, Provenance, Result, Tables
from pensionlens.core.units import format_dollars
from pensionlens.plans.governments import Governments
from pensionlens.plans.lookalikes import lookalikes
from pensionlens.plans.missing import in_words
from pensionlens.plans.selection import in_year
from pensionlens.plans.table import is_rolled

_MOST_DOUBTS = 2
_RANKED = (
    *("level", "name", "rank", "plans", "missing_share", "net_liability", "unfunded_market_liability"),
    *("funded_ratio", "market_funded_ratio", "unfunded_to_own_revenue", "unfunded_to_total_revenue"),
    "unfunded_per_household",
)


def reported(
    valuation: Valuation,
    flat: Valuation,
    year: int | None,
    governments: Governments | None,
    past: Valuation | None,
    rolled: Rolled | None = None,
    unfiltered: Valuation | None = None,
) -> Result:
    """The report on `year`, which must have a valued row. Its summary opens with the three-sentence answer.

    `flat` has the rows that a flat rate can value: those of `valuation`, and any that its curve misses.
    `past` has the years as reported: `valuation` itself, unless that was `rolled` forward.
    `unfiltered` has the year's plans of all governments, if those of `valuation` were chosen from them.
    """
    by_plan = restated(valuation, "plan", governments, rolled.as_of if rolled else None)
    last = year if past is None or past is valuation else headline_year(past.valued)
    span = usual_span(past, last) if past and not is_rolled(past.valued) else None
    why = why_changed(past, *span) if past and span else None
    rows = history.history(valuation, by_plan.tables["plans"])
    now = rows[in_year(rows, year)]
    before = rows.iloc[:0] if year is None else rows[in_year(rows, year - 1)]
    own, found = rankings.sum_by_government(valuation, year, governments)
    everyone = rankings.sum_by_government(unfiltered, year, governments)[0] if unfiltered else own
    ranked, lost = rankings.rank_among(own, everyone), by_plan.tables["missing"]
    lost = lost[in_year(lost, year)].reset_index(drop=True)
    from pensionlens.narrative.peers import explain_peers  # TRANSITIONAL

    compared = peers.compare_with_peers(everyone, year, valuation.table.record if unfiltered else None)
    compared = explain_peers(compared, peers.peer_facts(compared))[0]
    mapped, more_found = rankings.states_for_map(ranked, valuation, year, governments)
    gaps = [why.findings[why.findings["code"].isin(["year_missing", "causes_unknown"])]] if why else []
    twice = lookalikes((unfiltered or valuation).table.record)
    tables = Tables(
        summary=summary.summary(now),
        rankings=ranked,
        states=mapped,
        bridges=bridges.bridges(now, before),
        trend=trend.trend(past or valuation, last),
        rates=rates.at_flat_rates(flat, year),
        plans=now[by_plan.tables["plans"].columns].reset_index(drop=True),
        history=rows.reset_index(drop=True),
        steps=history.steps(valuation),
        payments=lambda: by_plan.tables["payments"],
        curves=history.curves(valuation),
        **({"months": by_month(valuation, rolled)} if rolled else {}),
        **(_causes(why) if why else {}),
        peers=compared,
        missing=lost,
        excluded=by_plan.tables["excluded"],
        findings=findings.combine(
            [_with_new(by_plan.findings, findings.combine([found, more_found, *gaps])), twice]
        ),
    )
    layouts = {
        **by_plan.layouts,
        "summary": summary.SUMMARY_LAYOUT,
        "rankings": Layout("Governments of each level, lowest market funded ratio first", _RANKED),
        "states": Layout("The states of the map", _RANKED),
        "peers": peers.peers_layout(compared),
        "bridges": bridges.BRIDGES_LAYOUT,
        "trend": trend.TREND_LAYOUT,
        "rates": rates.RATES_LAYOUT,
        "history": Layout("Every year's rows, with inputs", by_plan.layouts["plans"].headline),
        "steps": history.STEPS_LAYOUT,
        "curves": history.CURVES_LAYOUT,
        "months": MONTHS_LAYOUT,
        **({"causes": why.layouts["causes"], "change": why.layouts["summary"]} if why else {}),
    }
    if rolled:
        layouts |= {
            n: replace(layouts[n], headings=ESTIMATE_HEADINGS)
            for n in ("rankings", "states", "peers", "history")
        }
    few = len(ranked) == 1 or (unfiltered is not None and len(ranked) == 2)
    whose = " and ".join(ranked["name"]) + " together" * (len(ranked) > 1) if few else ""
    opening = answer.answer(now, year, whose)
    warning = answer.warning(lost, now)
    opening[0] = warning + opening[0]
    if rolled and why and not warning:
        since = tables["bridges"].query("bridge == 'since_reports'").groupby("step")["amount"].sum()
        moves = since.get("market_rates", 0.0), since.get("liability", 0.0) + since.get("assets", 0.0)
        opening.insert(2, up_to_now(why.tables["causes"], why.tables["summary"], *moves))
    sentences = [
        *opening,
        *peers.standings(compared) * bool(unfiltered),
        *in_words(lost, now["total_liability"].sum(), format_dollars),
        *peers.standings(compared) * (not unfiltered),
        *twice["message"].head(_MOST_DOUBTS),
        *answer.in_doubt(valuation, now),
        *answer.named(now) * bool(unfiltered),
        *answer.coverage(now, valuation, year),
        valuation.table.tally(),
        by_plan.summary[-1],
    ]
    return Result(tables, layouts, sentences, Provenance(options=by_plan.provenance.options))


def _causes(why: Result) -> dict[str, pd.DataFrame]:
    """The causes; and the change that they add up to, with the sentences on it in its market row."""
    change = why.tables["summary"]
    told = change["basis"].map({"market": " ".join(why.summary[:3])}).fillna("")
    return {"causes": why.tables["causes"], "change": change.assign(explanation=told)}


def _with_new(known: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """Summing by government repeats most of the plans' findings about revenue. Add only new kinds."""
    kinds = set(zip(known["code"], known["column"], strict=True))
    new = pd.Series(
        [kind not in kinds for kind in zip(found["code"], found["column"], strict=True)], dtype=bool
    )
    return findings.combine([known, found[new.to_numpy()].drop_duplicates()])
