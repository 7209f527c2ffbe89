"""Rauh (2017), Hidden Debt, Hidden Deficits: 2017 Edition."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from pensionlens.api.calling.result import Result
from pensionlens.api.restate import restate
from pensionlens.core.units import Unit
from pensionlens.replication.figures import BILLION, Figure, float_or_none, published_table
from pensionlens.replication.ledger import Ledger
from pensionlens.sources.files.documents import Source

_NEEDS = "State plans' GASB 67 figures for fiscal 2015 (--plans), and the Fed's zero curve (--curve)."
_NEEDS_LOCAL = "PPD's local plans of fiscal 2015 (--ppd), and the Fed's zero curve (--curve)."
_NEEDS_ALL = (
    "Nearly all of the paper's 649 plans, with their government_type (--plans). They are not printed."
)
_NEEDS_REVENUE = " Also the Census Bureau's revenue for 2015 (--governments)."
_SAMPLE = "On the plans that you supplied, which need not be the paper's 263."
_CURVE = "The paper's Bloomberg rates lie about 0.25 point above the Fed's."
_STATE = "The paper has each plan's own ABO ratio, which it does not print, and may cover other plans."
_LOCAL = "PPD has no sensitivity notes and lacks smaller plans. The paper may count other plans and revenue."
_NEARLY_ALL = 0.95  # of the paper's liability, and at most as far above it

_TOTALS = (  # figure, column of `restate`, unit, published, note
    ("funded ratio as reported", "funded_ratio", Unit.SHARE, 0.729, _SAMPLE),
    ("funded ratio at market rates", "market_funded_ratio", Unit.SHARE, 0.487, _SAMPLE),
    ("duration, weighted", "duration", Unit.YEARS, 11.16, _SAMPLE),
    ("discount rate, weighted", "discount_rate", Unit.RATE, 0.0742, _SAMPLE),
    ("Treasury rate, weighted", "market_rate", Unit.RATE, 0.0278, _CURVE),
)
_MEASURES = {
    "market_funded_ratio": "market funded ratio",
    "contributions_to_own_revenue": "paid over own revenue",
    "expected_cost_to_own_revenue": "needed at the expected return, over own revenue",
    "required_to_own_revenue": "needed at market value, over own revenue",
    "required_to_tax_revenue": "needed at market value, over taxes",
    "unfunded_to_own_revenue": "market debt over own revenue",
    "unfunded_to_tax_revenue": "market debt over taxes",
}
_FUNDED, _PAID, _EXPECTED, _NEEDED, _NEEDED_TAX, _DEBT, _DEBT_TAX = _MEASURES
_STATES = {
    "Results by state": [
        ("South Dakota", _FUNDED, 0.648),
        ("Illinois", _FUNDED, 0.29),
        ("Delaware", _FUNDED, 0.77),
    ],
    "Figures 5 and 6": [
        *(("Illinois", _PAID, 0.111), ("Illinois", _EXPECTED, 0.164), ("Illinois", _NEEDED, 0.234)),
        ("Rhode Island", _NEEDED, 0.073),
    ],
}
_LOCALS = {
    "Figure 7": [("Chicago", _FUNDED, 0.199)],
    "Figures 9 and 13": [
        *(("Chicago", _DEBT, 12.3), ("Chicago", _DEBT_TAX, 19.0)),
        *(("Orange County", _DEBT, 7.7), ("Orange County", _DEBT_TAX, 13.6)),
    ],
    "Figures 10, 11 and 14": [
        *(("Chicago", _PAID, 0.231), ("Chicago", _NEEDED, 0.445)),
        *(("Fresno County", _PAID, 0.376), ("Fresno County", _NEEDED, 0.613)),
    ],
}
_RANKED = {  # the columns drawn, of which the last sets the order
    "Results by state": {"funded_ratio": "As reported", _FUNDED: "At market rates"},
    "Figures 5 and 6": {_PAID: "Paid", _NEEDED: "Needed at market value"},
    "Figure 7": {"funded_ratio": "As reported", _FUNDED: "At market rates"},
    "Figures 9 and 13": {_DEBT: "Market debt"},
}
_DRAWN = 25


def figures(ledger: Ledger) -> Iterator[Figure]:
    plans = ledger.supplied.plans
    sponsors, total = (_restate(ledger, plans, by) for by in ("sponsor", "total"))
    yield from _headlines(ledger, sponsors, total)
    yield _calstrs(ledger)
    states = None if sponsors is None else sponsors[sponsors["level"] == "state"]
    if sponsors is not None and (sponsors["level"] != "state").any():
        rows = ledger.tables(restate(plans, curve=ledger.supplied.curve, year=2015))["plans"]
        rows = rows[rows["government_type"].isin(["", "state"])]
        total = _restate(ledger, rows if len(rows) else None, "total")
    yield from _state_totals(total)
    yield from _governments(ledger, "States", states, _STATES, _STATE, _NEEDS)
    local = _restate(ledger, ledger.ppd_rows("year == 2015 and government_type in ('city', 'county')"))
    first = list(_governments(ledger, "Cities and counties", local, _LOCALS, _LOCAL, _NEEDS_LOCAL))
    yield from first
    yield from _with_schools(ledger, first)


def _headlines(ledger: Ledger, sponsors: pd.DataFrame | None, total: pd.DataFrame | None) -> Iterator[Figure]:
    """Sums mean nothing on part of the plans, so they wait for nearly all."""
    paper = published_table("rauh2017_table1_summary").set_index("quantity")
    covered: dict[str, pd.DataFrame] = {}
    if sponsors is not None:
        parts = {"all": sponsors, "local": sponsors[sponsors["level"] != "state"]}
        sizes = {name: rows["total_liability"].sum() / BILLION for name, rows in parts.items()}
        near = {name: abs(size / paper[name]["total_liability"] - 1) for name, size in sizes.items()}
        covered = {name: parts[name] for name, gap in near.items() if gap <= 1 - _NEARLY_ALL}
    bases = {"unfunded_market_liability": "at market rates", "net_liability": "as reported"}
    for part in ("all", "local"):
        for column, words in bases.items():
            computed = covered[part][column].sum() if part in covered else None
            name, published = f"{part.title()} plans: unfunded {words}", paper[part][column] * BILLION
            yield Figure(name, "Table 1", Unit.MONEY, published, computed, note=_STATE, needs=_NEEDS_ALL)
    whole = total.iloc[0] if total is not None and "all" in covered else pd.Series(dtype="float64")
    for column, published in ((_PAID, 0.049), (_NEEDED, 0.127), (_NEEDED_TAX, 0.182)):
        name, needs = f"All plans: {_MEASURES[column]}", _NEEDS_ALL + _NEEDS_REVENUE
        computed = float_or_none(whole.get(column))
        yield Figure(name, "Table 1", Unit.SHARE, published, computed, note=_STATE, needs=needs)


def _calstrs(ledger: Ledger) -> Figure:
    """Redo the paper's worked example from the plan's three liabilities. Assets and rates play no part."""
    plan = pd.DataFrame([{"plan": "CalSTRS", "assets": 0, "discount_rate": 0.076}]).assign(
        total_liability_minus_1=293_476e6, total_liability=259_146e6, total_liability_plus_1=230_615e6
    )
    duration = ledger.tables(restate(plan, rate=0.029, method="taylor"))["plans"]["duration"].item()
    return Figure("CalSTRS: duration", "Worked example", Unit.YEARS, 12.13, duration)


def _state_totals(total: pd.DataFrame | None) -> Iterator[Figure]:
    for name, column, unit, published, note in _TOTALS:
        computed = None if total is None else total[column].item()
        yield Figure(f"State plans: {name}", "Table 1", unit, published, computed, note=note, needs=_NEEDS)
    paper = published_table("rauh2017_table1_summary").set_index("quantity")["state"]
    for basis, note in (
        ("expected", f"A small difference of large sums. {_SAMPLE}"),
        ("realized", _SAMPLE),
        ("market", "The paper does not say how it revalues service cost; 22 years is our choice."),
    ):
        column = f"additional_contribution_{basis}"
        share = None if total is None else float_or_none((total[column] / total["total_liability"]).item())
        name = f"State plans: additional contribution over liability, {basis}"
        published = paper[column] / paper["total_liability"]
        yield Figure(name, "Table 1", Unit.RATE, published, share, note=note, needs=_NEEDS)


def _governments(
    ledger: Ledger,
    level: str,
    rows: pd.DataFrame | None,
    printed: dict[str, list[tuple[str, str, float]]],
    note: str,
    needs: str,
) -> Iterator[Figure]:
    ours = pd.DataFrame()
    if rows is not None:  # of two that share a name, the paper's is the larger
        by_size = rows.sort_values("total_liability")
        ours = by_size.drop_duplicates("sponsor", keep="last").set_index("sponsor")
    for exhibit, entries in printed.items():
        for name, column, published in entries:
            computed = float_or_none(ours[column].get(name)) if column in ours else None
            lacking = needs if column == _FUNDED else needs + _NEEDS_REVENUE
            if printed is _LOCALS and column == _NEEDED:
                lacking += " Also each plan's service_cost, which PPD lacks."
            if rows is not None and name not in ours.index:
                lacking = f"The plans of {name} for fiscal 2015, which the table lacks (--plans or --ppd)."
            figure, unit = f"{name}: {_MEASURES[column]}", Unit.NUMBER if published > 1 else Unit.SHARE
            yield Figure(figure, exhibit, unit, published, computed, note=note, needs=lacking)
        if (columns := _RANKED.get(exhibit)) and (last := list(columns)[-1]) in ours:
            worst = ours.dropna(subset=["rank", last]).sort_values(last, ascending=last == _FUNDED)
            lines = {words: worst[column].head(_DRAWN) for column, words in columns.items()}
            title = f"{level}, the worst of those supplied: {_MEASURES[last]}"
            ledger.rank(exhibit, title, lines, Unit.SHARE)


def _with_schools(ledger: Ledger, first: list[Figure]) -> Iterator[Figure]:
    """The size of the paper's Chicago suggests that it counts the teachers' plan, which is the schools'."""
    rows = ledger.ppd_rows("year == 2015 and government_type in ('city', 'school')")
    if rows is None or not (chosen := (rows["sponsor"] == "Chicago")).any():
        return
    city = _restate(ledger, rows[chosen].assign(government_type="city"))
    for column, words in _MEASURES.items():
        for figure in (each for each in first if each.figure == f"Chicago: {words}"):
            if city is not None and figure.computed is not None:
                name, value = f"{figure.figure}, with its schools' plan", float_or_none(city[column].item())
                yield replace(figure, figure=name, computed=value, retry_of=figure)


def _restate(ledger: Ledger, plans: Source | Result | None, by: Any = "sponsor") -> pd.DataFrame | None:
    given = ledger.supplied
    if plans is None or given.curve is None:
        return None
    data: dict[str, Any] = {"curve": given.curve, "governments": given.governments}
    return ledger.tables(restate(plans, year=2015, method="taylor", by=by, **data))["plans"]
