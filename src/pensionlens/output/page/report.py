"""What the report's template and its scripts are given."""

import base64
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats
from pensionlens.core.frames import floats
from pensionlens.core.result import Result
from pensionlens.core.states import STATE_NAMES
from pensionlens.core.units import Unit
from pensionlens.output.charts import series
from pensionlens.output.charts.marks import Chart, plain
from pensionlens.output.charts.report import LEVELS, MEASURES, has_two_lines, matching_flat_rate
from pensionlens.output.page import tables
from pensionlens.output.text import heading, is_figure, shown
from pensionlens.quantities import quantity

MOST_PLAN_YEARS = 5_000  # with their inputs and payments, about a kilobyte each
_GROUPS = {"state": "State", "local": "Local", "other": "Other", "opeb": "Retiree health"}
_SLIDER = (
    *("market_liability", "accrued_market_liability", "unfunded_market_liability"),
    *("unfunded_whole_liability", "additional_contribution_market"),
)


def context(result: Result, charts: dict[str, Chart]) -> dict[str, Any]:
    plans, history, excluded, rates = (
        result.tables[name] for name in ("plans", "history", "excluded", "rates")
    )
    year = plain(plans["fiscal_year"].tolist()[0])
    total = result.tables["summary"].set_index("quantity")["all"].to_dict()
    ranked = {name: any(f"{level}_{name}" in charts for level in LEVELS) for name in MEASURES}
    this_year_first = excluded.sort_values(
        "fiscal_year", key=lambda years: ~years.isin([year]), kind="stable"
    )
    levels = [level for level in LEVELS if f"{level}_debt" in charts]
    peers = result.tables["peers"]
    standings = [each for each in result.summary if each in set(peers["explanation"])]
    used = set(peers["revenue_measure"][peers["chosen"] & peers["revenue_rank"].notna()])
    by_revenue = [
        name
        for name, measure in MEASURES.items()
        if measure.column in used and all(f"{level}_{name}" in charts for level in levels)
    ]
    return {
        "title": _title(plans, result.tables["rankings"]["name"]),
        "year": year,
        "rolled": _rolled(result),
        "why": result.tables["change"]["explanation"].max() if "change" in result.tables else "",
        "total": total,
        "bases": plans.groupby("sensitivity_basis")["total_liability"].agg(["size", "sum"]).to_dict("index"),
        "summary": _summary(result),
        "market_rates": (plans["market_rate"].min(), plans["market_rate"].max()),
        "curve_days": plans["curve_date"].nunique(),
        "measures": {name: measure for name, measure in MEASURES.items() if ranked[name]},
        "missing_measures": [measure for name, measure in MEASURES.items() if not ranked[name]],
        "levels": levels,
        "rankings": tables.of_result(result, "peers"),
        "standings": standings,
        "remarks": [each for each in result.summary[3:-2] if each not in standings],
        "first_measure": by_revenue[0] if by_revenue and len(standings) else "funded_ratio",
        "missing": tables.of_result(result, "missing"),
        "trend": tables.of_result(result, "trend"),
        "trend_rows": result.tables["trend"].to_dict("records"),
        "years": sorted(history["fiscal_year"].dropna().unique().tolist(), reverse=True),
        "slider": {
            "min": round(rates["rate"].iloc[0] * 100),
            "max": round(rates["rate"].iloc[-1] * 100),
            "start": f"{matching_flat_rate(result) * 100:.2f}",
            "two_lines": has_two_lines(rates),
            "one_rate": plans["discount_rate"].nunique() == 1,
            "adjusted": bool((rates["rate"] != rates["market_rate"]).any()),
            "more_plans": int(rates["plans"].iloc[0]) - len(plans),
        },
        "one_year_first": history["plan_id"].duplicated().any() or len(plans) == len(history),
        "plan_years": len(history),
        "most_plan_years": MOST_PLAN_YEARS,
        "excluded": tables.shown_table("excluded", this_year_first, result.layouts["excluded"]),
        "kinds": tables.kinds_of_finding(result.findings),
        "steps": result.tables["steps"].to_dict("records"),
    }


def _rolled(result: Result) -> dict[str, Any] | None:
    """The date of the estimates, and the reports that they started from."""
    plans = result.tables["plans"]
    if "figures_basis" not in plans:
        return None
    first, last = (plain(day) for day in plans["last_reported_date"].agg(["min", "max"]))
    return {
        "date": plain(plans["measurement_date"].max()),
        "reports": first if first == last else f"{first} to {last}",
        "debt": plans["last_reported_debt"].sum(),
        "months": tables.of_result(result, "months") if "months" in result.tables else None,
    }


def _title(plans: pd.DataFrame, governments: "pd.Series[str]") -> str:
    kinds = set(plans["kind"])
    promise = (
        "pension and retiree-health" if len(kinds) > 1 else "retiree-health" if "opeb" in kinds else "pension"
    )
    if len(plans) == 1:
        return f"{plans['plan'].iloc[0]}: {promise} debt, as reported and at market rates"
    if len(governments) == 1:
        return f"{governments.iloc[0]}: {promise} debt, as reported and at market rates"
    return f"The {promise} debt of {len(plans):,} plans, as reported and at market rates"


def _summary(result: Result) -> dict[str, Any]:
    """The summary table by section. A group of plans has a column only if there are other groups."""
    table, layout = result.tables["summary"], result.layouts["summary"]
    groups = {name: title for name, title in _GROUPS.items() if table[name].notna().any()}
    columns = {**(groups if len(groups) > 1 else {}), "all": "All" if len(groups) > 1 else "Total"}
    cells = table.assign(
        cells=pd.Series(list(zip(*(shown(table, name, layout) for name in columns), strict=True)))
    )
    known = cells[table["all"].notna() & ~((table["unit"] == Unit.COUNT) & _about_nothing(table))]
    if len(result.tables["plans"]) == 1:
        known = known[~known["quantity"].str.contains("unweighted|^plans$|_plans$|^plans_with")]
        known = known.assign(label=known["label"].str.removesuffix(", weighted"))
    return {
        "headings": list(columns.values()),
        "sections": {
            name: rows[["label", "cells"]].to_numpy() for name, rows in known.groupby("section", sort=False)
        },
        "unknown": set(table["quantity"][table["all"].isna()]),
    }


def _about_nothing(table: pd.DataFrame) -> "pd.Series[bool]":
    """The counts of plans that give a figure, where none does."""
    counts = ["plans_with_expected_return", "additional_contribution_market_plans"]
    return table["quantity"].isin(counts) & (table["all"] == 0)


def data(result: Result) -> dict[str, Any]:
    """What the slider, the table of plans and the view of one plan work from."""
    history, rates, curves = (result.tables[name] for name in ("history", "rates", "curves"))
    kept = _kept(history, result.tables["plans"]["fiscal_year"].iloc[:1])
    shown = [*history.loc[:, :"plan_id"].columns, *result.tables["steps"]["quantity"]]
    shown += [
        f"last_reported_{n}" for n in ("date", "liability", "assets", "debt") if "figures_basis" in history
    ]
    rows = history.iloc[kept][list(dict.fromkeys(shown))].dropna(axis="columns", how="all")
    payments = floats(result.tables["payments"], "payment").reshape(len(history), -1)[kept]
    curves = curves[curves["curve_date"].isin(history["curve_date"].iloc[kept])]
    sample = {"Payment": pd.Series([0.0] * 100)}
    return {
        "rates": _columns(rates[["market_rate", "market_funded_ratio", *_SLIDER]]),
        "plans": _columns(rows),
        "states": STATE_NAMES,
        "units": {name: quantity(name).unit for name in rows.columns if is_figure(rows[name])},
        "headings": {name: heading(name, result.layouts["history"]) for name in rows.columns},
        "steps": result.tables["steps"].to_dict("records"),
        "payments": _packed(payments),
        "curveDates": [plain(day) for day in curves["curve_date"].drop_duplicates().tolist()],
        "zeroRates": _packed(floats(curves, "zero_rate")),
        "findings": _findings(result.findings, rows),
        "paymentsChart": series.stacked(sample, series.Axes("Years from now", "Payment", Unit.MONEY)),
    }


def _kept(history: pd.DataFrame, year: "pd.Series[int]") -> "np.typing.NDArray[np.intp]":
    """The rows that the page can hold: the report's year, then the latest years, the largest plans first."""
    order = np.lexsort(
        (
            -floats(history, "total_liability"),
            -floats(history, "fiscal_year"),
            ~history["fiscal_year"].isin(year),
        )
    )
    return order[:MOST_PLAN_YEARS]


def _columns(table: pd.DataFrame) -> dict[str, list[Any]]:
    return {name: [_brief(plain(value)) for value in table[name].tolist()] for name in table.columns}


def _brief(value: Any) -> Any:
    """Whole dollars for large amounts, and nine digits otherwise."""
    if isinstance(value, float):
        return round(value) if abs(value) >= 1e8 or value.is_integer() else float(f"{value:.9g}")
    return value


def _packed(values: Floats) -> str:
    """Seven digits of each value, as little-endian 32-bit floats in base 64."""
    return base64.b64encode(np.minimum(values, np.finfo("f4").max).astype("<f4").tobytes()).decode()


def _findings(found: pd.DataFrame, rows: pd.DataFrame) -> dict[str, Any]:
    """The distinct findings, and for each of `rows` the positions of its own."""
    place = ["file", "row", "plan"]
    own = rows[place].assign(position=np.arange(len(rows))).merge(found.dropna(subset="row"), on=place)
    which, texts = pd.factorize(
        pd.Series(list(zip(own["severity"], own["column"], own["message"], strict=True)))
    )
    of_row: list[list[int]] = [[] for _ in range(len(rows))]
    for position, number in zip(own["position"].tolist(), which.tolist(), strict=True):
        of_row[position].append(number)
    return {"texts": [list(map(plain, text)) for text in texts], "ofRow": of_row}
