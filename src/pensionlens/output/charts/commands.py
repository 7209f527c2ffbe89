"""The natural charts of each command other than `report`."""

from collections.abc import Callable

import pandas as pd

from pensionlens.core.frames import well_covered
from pensionlens.core.result import Result
from pensionlens.core.units import Unit, counted, money
from pensionlens.output.charts import cases, changes, papers, report, series
from pensionlens.output.charts.marks import Chart, Charts
from pensionlens.output.charts.rows import bars
from pensionlens.output.charts.series import Axes
from pensionlens.output.text import heading
from pensionlens.quantities import quantity

_PAYMENTS = Axes("Years from now", "Payments in the year", Unit.MONEY)
_CONCEPTS = {
    "abo": "Earned so far (ABO)",
    "pbo": "With future raises (PBO)",
    "ean": "Entry age normal (EAN)",
    "pvb": "All future service (PVB)",
}
_MEMBERS = {"annuitant": "Retired", "separated": "Separated", "active": "Active"}
_PERCENTILES = ["p05", "p25", "p50", "p75", "p95"]
_MOST_PANELS = 4
_WAYS = {"_at_current_rate": "At today's rate", "": "Drifting", "_if_paid_in_full": "Paid in full"}
_DRIFTING = "If contributions drift from what was paid toward what is required."


def _titled(title: str, name: str) -> str:
    return f"{name}: {title[0].lower()}{title[1:]}" if name else title


def _numbered(name: str, position: int) -> str:
    return name if position == 1 else f"{name}_{position}"


def _restate(result: Result) -> Charts:
    """The years of one plan or group; or else a ranking in the latest well-covered year."""
    table = result.tables["plans"]
    years = table.groupby("fiscal_year")
    counts = years["plans"].sum() if "plans" in table else years.size()
    covered = well_covered(counts)
    if len(covered) > 1 and cases.names(table.drop(columns="fiscal_year")).nunique() == 1:
        note = "The plans differ from year to year, and years with few of them are not drawn."
        yield from report.trends(years.first().loc[covered], note if counts.nunique() > 1 else "")
        return
    if len(years):
        table = years.get_group(covered.max())
    title = f"Fiscal {table['fiscal_year'].iloc[0]}" if len(years) else "All plans"
    title = "Estimates" if "figures_basis" in table else title
    names = cases.names(table).replace("", "All plans" if "state" not in table else "No state")
    for name, measure in report.MEASURES.items():
        if measure.column in table:
            yield name, report.ranking(title, names, table, measure)


def _curve(result: Result) -> Charts:
    curve = result.tables["curve"].set_index("maturity")
    for name, title, unit in (
        ("zero_rate", "Zero rate", Unit.RATE),
        ("discount_factor", "Discount factor", Unit.NUMBER),
    ):
        yield name, Chart(title, series.lines({title: curve[name]}, Axes("Years to maturity", title, unit)))


def _explain(result: Result) -> Charts:
    years = result.tables["payments"].set_index("year")
    values = {
        "Value at the plan's rate": years["stated_value"],
        "Value on the curve": years["market_value"],
        "Payment": years["payment"],
    }
    yield "payments", Chart("Rebuilt payments and their values today", series.lines(values, _PAYMENTS))


def _cashflows(result: Result) -> Charts:
    payments = result.tables["payments"]
    sums = payments.groupby(["concept", "group", "year"])["payment"].sum()
    plans = len(result.tables["calibration"])
    note = f"{counted(plans, 'plan')} together, each from its own measurement date." if plans > 1 else ""
    concepts = {label: sums[concept, "all"] for concept, label in _CONCEPTS.items()}
    yield "concepts", Chart("Payments by liability concept", series.lines(concepts, _PAYMENTS), note)
    groups = {label: sums["pvb", group] for group, label in _MEMBERS.items()}
    yield "members", Chart("All expected payments (PVB), by members", series.stacked(groups, _PAYMENTS), note)


def _project(result: Result) -> Charts:
    if "summary" in result.tables:
        yield from _pensions(result)
    if "retiree_health" in result.tables:
        panels = cases.largest(result.tables["retiree_health"], "paygo_liability", _MOST_PANELS)
        for position, (name, rows) in enumerate(panels.shown, start=1):
            x, x_title = _time(rows)
            paid = rows.set_index(x)
            lines = {"Pay as you go": paid["paygo_contribution"], "Prefund": paid["prefunded_contribution"]}
            spec = series.lines(lines, Axes(x_title, "Employer's cost in the year", Unit.MONEY))
            yield (
                _numbered("retiree_health", position),
                Chart(_titled("Retiree health", name), spec, panels.note),
            )


def _pensions(result: Result) -> Charts:
    summary, years = result.tables["summary"], result.tables["years"]
    wait = summary["years_to_exhaustion"]
    if "exhaustion_year_at_current_rate" in summary:
        wait = pd.concat(
            [wait, summary["exhaustion_year_at_current_rate"] - summary["fiscal_year"].fillna(0)]
        )
    if wait.notna().any():
        years = years[years["year"] <= max(30, wait.max() + 5)]
    plans = cases.largest(years, "liability")
    x, x_title = _time(years)
    yield from _ways(years, "funded_ratio", "Funded ratio")
    note = _with_drift(plans.note, years, "funded_ratio")
    for name, title, unit in (
        ("assets", "Assets", Unit.MONEY),
        ("funded_ratio", "Funded ratio", Unit.SHARE),
        ("contribution_to_payroll", "Employer contributions over payroll", Unit.SHARE),
    ):
        if years[name].fillna(0).any():
            yield (
                name,
                Chart(title, series.lines(plans.series(x, name), Axes(x_title, title, unit)), note),
            )
    spread = result.tables["exhaustion"].dropna(subset="exhaustion_year")
    if len(spread) > 1 and len(summary) > summary["policy"].nunique():
        shares = [
            (str(name), rows.set_index("exhaustion_year")["cumulative_share"])
            for name, rows in spread.groupby("policy")
        ]
        axes = Axes(x_title, "Share of plans", Unit.SHARE)
        spec = series.lines(shares[: series.MOST_SERIES], axes, steps=True)
        yield (
            "exhaustion",
            Chart("Plans whose assets have run out", spec, _with_drift("", years, "funded_ratio")),
        )


def _time(years: pd.DataFrame) -> tuple[str, str]:
    """The column of calendar years if every row has one, and its title."""
    return (
        ("projection_year", "Year") if years["projection_year"].notna().all() else ("year", "Years from now")
    )


def _compares(years: pd.DataFrame, column: str) -> bool:
    """Whether other ways to pay stand beside a drift in every row."""
    other = f"{column}_at_current_rate"
    return other in years and bool(years.groupby("policy")[other].count().all())


def _with_drift(note: str, years: pd.DataFrame, column: str) -> str:
    return f"{_DRIFTING} {note}".strip() if _compares(years, column) else note


def _ways(years: pd.DataFrame, column: str, title: str) -> Charts:
    """Each way to pay, for the largest plans or groups. It comes first, since a drift can hide the risk."""
    if not _compares(years, column):
        return
    (x, x_title), panels = _time(years), cases.largest(years, "liability", _MOST_PANELS)
    for position, (name, rows) in enumerate(panels.shown, start=1):
        lines = {words: rows.set_index(x)[column + way] for way, words in _WAYS.items()}
        if any(each.fillna(0).any() for each in lines.values()):
            spec = series.lines(lines, Axes(x_title, title, Unit.SHARE))
            named = _titled(f"{title}, by how the employer pays", name)
            yield _numbered("ways", position), Chart(named, spec, panels.note)


def _stress(result: Result) -> Charts:
    years = result.tables["years"]
    x, x_title = _time(years)
    if "plan" in years:
        yield from _ways(years, "exhaustion_probability", "Chance of having run out")
    else:
        yield from _ways(years, "exhausted_liability_share", "Share of the liability that has run out")
    panels = cases.largest(years, "liability", _MOST_PANELS)
    for position, (name, rows) in enumerate(panels.shown, start=1):
        for column, title, unit in (
            ("funded_ratio", "Funded ratio", Unit.SHARE),
            ("contribution", "Employer contributions", Unit.MONEY),
        ):
            bands = rows.set_index(x)[[f"{column}_{p}" for p in _PERCENTILES]].set_axis(
                _PERCENTILES, axis="columns"
            )
            if column == "funded_ratio" or bands.fillna(0).any(axis=None):
                spec = series.fan(bands, Axes(x_title, title, unit))
                note = _with_drift(panels.note, years, "exhaustion_probability")
                yield _numbered(column, position), Chart(_titled(title, name), spec, note)
    plans = cases.largest(years, "liability")
    spec = series.lines(plans.series(x, "exhaustion_probability"), Axes(x_title, "Probability", Unit.SHARE))
    if years["exhaustion_probability"].any():
        whose = "assets have" if "plan" in years else "at least one plan has"
        note = _with_drift(plans.note, years, "exhaustion_probability")
        yield "exhaustion", Chart(f"The chance that {whose} run out", spec, note)


def _backtest(result: Result) -> Charts:
    """A lone plan's paths; or else the median errors."""
    plans = result.tables["plans"]
    one = plans["plan"].nunique() == 1
    for name, rows in (plans if one else result.tables["summary"]).groupby("quantity", sort=False):
        title = heading(str(name))
        if one:
            x, axes = "projection_year", Axes("Year", title, Unit(rows["unit"].iloc[0]))
            drawn = {"Projection": "projected", "What happened": "actual", "Naive rule": "naive"}
        else:
            x, axes = "horizon", Axes("Years ahead", "Median error", Unit.SHARE)
            drawn = {"Projection": "median_error", "Naive rule": "naive_error"}
        lines = {words: rows.set_index(x)[column] for words, column in drawn.items()}
        yield str(name), Chart(title, series.lines(lines, axes, zero=not one))


def _tested(years: pd.DataFrame) -> cases.Cases:
    """One table of flows; or the largest plans, of those that fail the test if any does."""
    if "plan" not in years:
        return cases.Cases([("", years)], "")
    fails = years.groupby(cases.identity(years), dropna=False)["unfunded_payments"].transform("max") > 0
    if fails.all() or not fails.any():
        return cases.largest(years, "beginning_assets", _MOST_PANELS)
    failing = cases.largest(years[fails], "beginning_assets", _MOST_PANELS)
    return cases.Cases(failing.shown, f"Only plans that fail the test are drawn. {failing.note}".strip())


def _gasb_rate(result: Result) -> Charts:
    panels = _tested(result.tables["years"])
    for position, (name, rows) in enumerate(panels.shown, start=1):
        rows = rows.set_index("year")
        failed = rows.index[rows["unfunded_payments"] > 0]
        marks = []
        if len(failed):
            early = failed[0] < (rows.index[0] + rows.index[-1]) / 2
            marks.append(series.rule("x", failed[0], f"Depletion, {failed[0]}", after=early))
        amounts = {
            "Benefit payments": rows["benefit_payments"],
            "Assets at the start of the year": rows["beginning_assets"],
        }
        spec = series.lines(amounts, Axes("Year", "Dollars", Unit.MONEY), *marks)
        yield (
            _numbered("depletion", position),
            Chart(_titled("Assets against payments", name), spec, panels.note),
        )
        parts = {
            "At the expected return": rows["funded_payments"],
            "At the municipal rate": rows["unfunded_payments"],
        }
        spec = series.stacked(parts, Axes("Year", "Payments in the year", Unit.MONEY))
        yield _numbered("payments", position), Chart(_titled("How payments are discounted", name), spec)


def _opeb(result: Result) -> Charts:
    payments, panels = result.tables["payments"], cases.Cases([("", result.tables["payments"])], "")
    if "plan" in payments:
        panels = cases.largest(payments, "payment", _MOST_PANELS)
    for position, (name, rows) in enumerate(panels.shown, start=1):
        years = rows.set_index("year")
        split = years["retired"].notna().any()
        parts = (
            {"Retired": years["retired"], "Active": years["active"]} if split else {"All": years["payment"]}
        )
        title = _titled("Expected payments for retiree health", name)
        yield _numbered("payments", position), Chart(title, series.stacked(parts, _PAYMENTS), panels.note)


def _prefund(result: Result) -> Charts:
    summary, costs = result.tables["summary"], result.tables["costs"]
    swept = [name for name in summary.columns[:5] if summary[name].nunique() > 1]
    axes = Axes("Years over which the promise is funded", "Cost", Unit.DOLLARS)
    title = "The cost of each speed of prefunding"
    if not swept:
        case, cost = summary.iloc[0], costs.set_index("years")["cost"]
        paygo, binding = (pd.Series(case[name], index=cost.index) for name in ("paygo_cost", "binding_cost"))
        lines = {"Pay-as-you-go": paygo, "Prefunded": cost, "A binding promise": binding}
        note = "The sponsor defaults at once, so no speed is cheapest."
        if pd.notna(case["best_years"]):
            note = f"Cheapest over {counted(int(case['best_years']), 'year')}, at {money(case['best_cost'])}."
        yield "costs", Chart(title, series.lines(lines, axes, zero=False), note)
        return
    each = [
        (
            ", ".join(f"{name.replace('_', ' ')} {value:g}" for name, value in zip(swept, key, strict=True)),
            rows.set_index("years")["cost"],
        )
        for key, rows in costs.groupby(swept, sort=False)
    ]
    note = f"The first {series.MOST_SERIES} of {len(each):,} cases." if len(each) > series.MOST_SERIES else ""
    yield "costs", Chart(title, series.lines(each[: series.MOST_SERIES], axes, zero=False), note)


def _describe(result: Result) -> Charts:
    years = result.tables["trends"].dropna(subset="fiscal_year").set_index("fiscal_year")
    years = years.loc[well_covered(years["plans"])]
    note = "The plans differ from year to year, and years with few of them are not drawn."
    for name in ("funded_ratio", "required_to_payroll", "assets_to_benefits") * (len(years) > 1):
        each = quantity(name)
        spec = series.lines({each.heading: years[name]}, Axes("Fiscal year", each.heading, each.unit))
        yield name, Chart(f"{each.heading}, as reported", spec, note)
    for key, bands in result.tables["distribution"].groupby("quantity", sort=False):
        spec = bars(bands["band"].str.replace("_", " "), {"Share of plans": bands["share"]}, Unit.SHARE)
        yield f"by_{key}", Chart(f"Share of plans by {heading(str(key)).lower()}", spec)


BY_COMMAND: dict[str, Callable[[Result], Charts]] = {
    "restate": _restate,
    "why": lambda result: changes.waterfalls(result.tables["causes"], result.tables["summary"]),
    "curve": _curve,
    "explain": _explain,
    "cashflows": _cashflows,
    "project": _project,
    "stress": _stress,
    "backtest": _backtest,
    "gasb_rate": _gasb_rate,
    "opeb": _opeb,
    "prefund": _prefund,
    "describe": _describe,
    "replicate": papers.redrawn,
}
