"""What the report's template and its scripts are given."""

import base64
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats
from pensionlens.core.document import Role
from pensionlens.core.frames import floats
from pensionlens.core.result import Result, document_of
from pensionlens.core.states import STATE_NAMES
from pensionlens.core.units import Unit
from pensionlens.output.charts import series
from pensionlens.output.charts.cases import owner_names
from pensionlens.output.charts.marks import Chart, plain
from pensionlens.output.charts.report import LEVELS, MEASURES, has_two_lines, matching_flat_rate
from pensionlens.output.page import tables
from pensionlens.output.text import format_cells, heading, is_figure
from pensionlens.quantities import quantity

MOST_PLAN_YEARS = 5_000  # with their inputs and payments, about a kilobyte each
_GROUPS = {"state": "State", "local": "Local", "other": "Other", "opeb": "Retiree health"}
_KINDS = {"pension": "pension", "opeb": "retiree-health"}
_COUNTS_OF_PLANS = ["plans_with_expected_return", "additional_contribution_market_plans"]
_SLIDER = (
    *("market_liability", "accrued_market_liability", "unfunded_market_liability"),
    *("unfunded_whole_liability", "additional_contribution_market"),
)


def context(result: Result, charts: dict[str, Chart]) -> dict[str, Any]:
    plans, history, rates, peers = (result.tables[name] for name in ("plans", "history", "rates", "peers"))
    document, change = document_of(result), result.tables.get("change")
    year = plain(plans["fiscal_year"].tolist()[0])
    total = result.tables["summary"].set_index("quantity")["all"].to_dict()
    ranked = {name: any(f"{level}_{name}" in charts for level in LEVELS) for name in MEASURES}
    excluded = result.tables["excluded"]
    this_year_first = excluded.sort_values("fiscal_year", key=lambda each: ~each.isin([year]), kind="stable")
    levels = {level: title for level, title in LEVELS.items() if f"{level}_debt" in charts}
    standings = document.texts(section="peers")
    used = set(peers["revenue_measure"][peers["chosen"] & peers["revenue_rank"].notna()])
    drawn = [name for name in MEASURES if all(f"{level}_{name}" in charts for level in levels)]
    by_revenue = [name for name in drawn if MEASURES[name].column in used]
    return {
        "title": _title(plans, result.tables["rankings"]["name"]),
        "year": year,
        "rolled": _estimate_dates(result),
        "why": "" if change is None else change.set_index("basis")["explanation"]["market"],
        "total": total,
        "bases": plans.groupby("sensitivity_basis")["total_liability"].agg(["size", "sum"]).to_dict("index"),
        "summary": _summary_sections(result),
        "market_rates": (plans["market_rate"].min(), plans["market_rate"].max()),
        "curve_days": plans["curve_date"].nunique(),
        "measures": {name: measure for name, measure in MEASURES.items() if ranked[name]},
        "missing_measures": [measure for name, measure in MEASURES.items() if not ranked[name]],
        "levels": levels,
        "rankings": tables.format_result_table(result, "peers"),
        "standings": standings,
        "answer": document.texts(Role.WARNING, Role.ANSWER, Role.EXPLANATION, section=""),
        "remarks": document.texts(section="remarks"),
        "tally": " ".join(document.texts(Role.TALLY)),
        "market_basis": " ".join(document.texts(Role.BASIS)),
        "first_measure": by_revenue[0] if by_revenue and len(standings) else "funded_ratio",
        "missing": tables.format_result_table(result, "missing"),
        "trend": tables.format_result_table(result, "trend"),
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
        "one_year_first": history["plan_uid"].duplicated().any() or len(plans) == len(history),
        "plan_years": len(history),
        "most_plan_years": MOST_PLAN_YEARS,
        "excluded": tables.format_table("excluded", this_year_first, result.layouts["excluded"]),
        "kinds": tables.kinds_of_finding(result.findings),
    }


def _estimate_dates(result: Result) -> dict[str, Any] | None:
    """Give the date of the estimates, and the reports that they started from."""
    plans = result.tables["plans"]
    if "figures_basis" not in plans:
        return None
    first, last = (plain(day) for day in plans["last_reported_date"].agg(["min", "max"]))
    return {
        "date": plain(plans["measurement_date"].max()),
        "reports": first if first == last else f"{first} to {last}",
        "debt": plans["last_reported_debt"].sum(),
        "months": tables.format_result_table(result, "months") if "months" in result.tables else None,
    }


def _title(plans: pd.DataFrame, governments: "pd.Series[str]") -> str:
    kinds = set(plans["kind"])
    promise = " and ".join(name for kind, name in _KINDS.items() if kind in kinds)
    if len(plans) == 1 or len(governments) == 1:
        name = (plans["plan"] if len(plans) == 1 else governments).iloc[0]
        return f"{name}: {promise} debt, as reported and at market rates"
    return f"The {promise} debt of {len(plans):,} plans, as reported and at market rates"


def _summary_sections(result: Result) -> dict[str, Any]:
    """Split the summary table by section. A group of plans has a column only if there are other groups."""
    table, layout = result.tables["summary"], result.layouts["summary"]
    groups = {name: title for name, title in _GROUPS.items() if table[name].notna().any()}
    columns = {**(groups if len(groups) > 1 else {}), "all": "All" if len(groups) > 1 else "Total"}
    cells = pd.Series(list(zip(*(format_cells(table, name, layout) for name in columns), strict=True)))
    none_counted = table["quantity"].isin(_COUNTS_OF_PLANS) & (table["all"] == 0)
    known = table.assign(cells=cells)[table["all"].notna() & ~none_counted]
    if len(result.tables["plans"]) == 1:  # One plan has nothing to count or to weight.
        names = known["quantity"]
        known = known[~names.isin(["plans", *_COUNTS_OF_PLANS]) & ~names.str.endswith("_unweighted")]
        for row, name in known["quantity"].str.removesuffix("_weighted").items():
            if (names == f"{name}_unweighted").any():
                known.loc[row, "label"] = heading(name, result.layouts["history"])
    sections = known.groupby("section", sort=False)
    return {
        "headings": list(columns.values()),
        "sections": {name: rows[["label", "cells"]].to_numpy() for name, rows in sections},
        "unknown": set(table["quantity"][table["all"].isna()]),
    }


def data(result: Result) -> dict[str, Any]:
    """Collect what the slider, the table of plans and the view of one plan work from."""
    history, rates, curves = (result.tables[name] for name in ("history", "rates", "curves"))
    kept = _rows_that_fit(history, result.tables["plans"]["fiscal_year"].iloc[:1])
    names = [*history.loc[:, :"plan_id"].columns, *result.tables["steps"]["quantity"]]
    if "figures_basis" in history:
        names += [f"last_reported_{name}" for name in ("date", "liability", "assets", "debt")]
    rows = history.assign(plan=owner_names(history)).iloc[kept][list(dict.fromkeys(names))]
    rows = rows.dropna(axis="columns", how="all")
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
        "payments": _pack_floats(payments),
        "curveDates": [plain(day) for day in curves["curve_date"].drop_duplicates().tolist()],
        "zeroRates": _pack_floats(floats(curves, "zero_rate")),
        "findings": _findings_by_row(result.findings, history.iloc[kept]),
        "paymentsChart": series.stacked(sample, series.Axes("Years from now", "Payment", Unit.MONEY)),
    }


def _rows_that_fit(history: pd.DataFrame, year: "pd.Series[int]") -> "np.typing.NDArray[np.intp]":
    """Choose the rows for the page: the report's year, then the latest years, the largest plans first."""
    size, recency = floats(history, "total_liability"), floats(history, "fiscal_year")
    return np.lexsort((-size, -recency, ~history["fiscal_year"].isin(year)))[:MOST_PLAN_YEARS]


def _columns(table: pd.DataFrame) -> dict[str, list[Any]]:
    return {name: [_round_for_json(plain(value)) for value in table[name].tolist()] for name in table.columns}


def _round_for_json(value: Any) -> Any:
    """Keep whole dollars for large amounts, and nine digits otherwise."""
    if isinstance(value, float):
        return round(value) if abs(value) >= 1e8 or value.is_integer() else float(f"{value:.9g}")
    return value


def _pack_floats(values: Floats) -> str:
    """Encode seven digits of each value, as little-endian 32-bit floats in base 64."""
    return base64.b64encode(np.minimum(values, np.finfo("f4").max).astype("<f4").tobytes()).decode()


def _findings_by_row(found: pd.DataFrame, rows: pd.DataFrame) -> dict[str, Any]:
    """List the distinct findings, and for each of `rows` the positions of its own."""
    place = ["file", "row", "plan_uid"]
    own = rows[place].assign(position=np.arange(len(rows))).merge(found.dropna(subset="row"), on=place)
    notes = list(zip(own["severity"], own["column"], own["message"], strict=True))
    which, texts = pd.factorize(pd.Series(notes))
    of_row: list[list[int]] = [[] for _ in range(len(rows))]
    for position, number in zip(own["position"].tolist(), which.tolist(), strict=True):
        of_row[position].append(number)
    return {"texts": [list(map(plain, text)) for text in texts], "ofRow": of_row}
