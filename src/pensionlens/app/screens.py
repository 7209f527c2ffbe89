"""What each screen's template is given."""

from pathlib import Path
from typing import Any, NamedTuple

from pensionlens.api.inputs.scenarios import PRESET_SCENARIOS
from pensionlens.app import checking
from pensionlens.app.briefing import Handout
from pensionlens.app.cells import REVENUES
from pensionlens.app.checking import NOTE, WHOSE, Verdict
from pensionlens.app.work import Row, Work
from pensionlens.output.charts import charts_of
from pensionlens.output.page import brief
from pensionlens.output.page.templates import renderer
from pensionlens.quantities import quantity, terms

render = renderer(Path(__file__).parent / "html")
EXAMPLES = ("cities-2009", "texas-teachers-2024")  # those that a brief can be made of
_MOST_MATCHES = 60
TERMS = {
    **{name: terms.TERMS[name] for name in ("Reported debt", "Market debt", "Funded")},
    "Funded, at market": "Assets as a share of the benefits already earned, valued at bond yields.",
    "Its rate": "The plan's discount rate for future benefits. A higher one makes the debt look smaller.",
    "Measured": "The date as of which the actuary valued the plan.",
    "Chance of running out": "How often a pension fund is empty within 30 years, in 10,000 paths of returns.",
    **{quantity(n).heading: f"{quantity(n).meaning}." for n in ("peak_bill", "total_bill", "bill_p95")},
}


class Card(NamedTuple):
    """A row's fields: the flagged, then the usual, then those that are folded away."""

    position: int
    row: Row
    flagged: list[str]
    usual: list[str]
    more: list[str]
    is_flagged: bool


def label(column: str) -> str:
    return NOTE.get(column) or WHOSE.get(column) or quantity(column).heading


def choose(work: Work, typed: str) -> dict[str, Any]:
    """Find the governments that have every word in their own name or in a plan's."""
    plans: dict[str, dict[str, None]] = {name: {} for name in work.governments}
    for row in (row for row in work.rows if row.plan >= 0):
        plans[row.government][row.cells.get("plan", "")] = None
    words = typed.casefold().split()
    texts = {name: " ".join([name, *own]).casefold() for name, own in plans.items()}
    matches = [(name, list(plans[name])) for name, text in texts.items() if all(w in text for w in words)]
    return {"typed": typed, "matches": matches[:_MOST_MATCHES], "more": max(len(matches) - _MOST_MATCHES, 0)}


def check(work: Work, verdicts: dict[int, Verdict], year: str) -> dict[str, Any]:
    """Show each plan's row for `year`, or its latest. Flagged cards come first."""
    plans = work.own_plans
    years = {row.cells.get("fiscal_year", "") for row in plans.values()}
    by_year = sorted(plans.items(), key=lambda each: each[1].cells.get("fiscal_year", ""))
    shown = {row.plan: i for i, row in by_year if year in ("", row.cells.get("fiscal_year"))}
    own, editable = work.own_rows.items(), checking.editable_columns
    cards = [_card(i, plans[i], verdicts[i], editable(plans[i])) for i in sorted(shown.values())]
    revenues = [_card(i, row, verdicts[i], list(REVENUES)) for i, row in own if row.plan < 0]
    latest = by_year[-1][1].cells if by_year else {}
    return {
        "cards": sorted(cards, key=lambda card: not card.is_flagged),
        "revenues": revenues,
        "whose": {name: latest.get(name, "") for name in WHOSE},
        "years": sorted(filter(None, years), reverse=True),
        "year": year,
        "label": label,
        "quantity": quantity,
        "data": {"charts": {}, "verdicts": as_data(verdicts)},
    }


def as_data(verdicts: dict[int, Verdict]) -> dict[str, Any]:
    return {str(position): vars(verdict) for position, verdict in verdicts.items()}


def _card(position: int, row: Row, verdict: Verdict, columns: list[str]) -> Card:
    flagged = verdict.flagged | {caveat.column for caveat in row.caveats if not caveat.checked}
    untouched = not row.places and not any(map(row.cells.get, list(NOTE)[3:]))
    flagged = set() if row.dropped or (untouched and row.plan >= 0) else flagged
    first = [name for name in columns if name in flagged]
    rest = [name for name in columns if name not in first]
    share = ("funded_ratio", "proportion") if not row.cells.get("total_liability") else ()
    usual = [name for name in rest if name in (*NOTE, *REVENUES, *share)]
    return Card(position, row, first, usual, [name for name in rest if name not in usual], bool(flagged))


def explore(work: Work) -> dict[str, Any]:
    own = [row for row in work.own_plans.values() if not row.dropped]
    measured = max((row.cells.get("measurement_date", "") for row in own), default="")
    data = {"charts": {}, "terms": TERMS}
    return {"choices": work.choices, "ready": PRESET_SCENARIOS, "measured": measured, "data": data}


def live_brief(handout: Handout) -> dict[str, Any]:
    """Render the brief's body, the baseline that stays in view, and the downloads."""
    result = handout.brief
    charts, context = charts_of(result), brief.context(result)
    table = context["scenarios"]
    baseline = zip(table.headings[1:-1], table.rows[0][1:-1], strict=True)
    measures = [(words, figure) for words, figure in baseline if figure and words != "Peak year"]
    return {
        "brief": render("brief_body.html", result=result, charts=charts, **context),
        "baseline": render("baseline.html", measures=measures[:3], **context),
        "downloads": render("downloads.html", handout=handout),
        "charts": {name: vars(chart) for name, chart in charts.items()},
    }
