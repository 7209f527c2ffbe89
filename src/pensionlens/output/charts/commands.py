"""The natural charts of each command other than `report`."""

from collections.abc import Callable

import pandas as pd

from pensionlens.core.frames import well_covered
from pensionlens.core.result import Result
from pensionlens.core.units import Unit, counted, money
from pensionlens.output.charts import cases, changes, papers, report, series
from pensionlens.output.charts.cases import Case, largest_cases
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
_MOST_LINES = 6
_FANS = (("funded_ratio", "Funded ratio", Unit.SHARE), ("contribution", "Employer contributions", Unit.MONEY))
_WAYS = {"_at_current_rate": "At today's rate", "": "Drifting", "_if_paid_in_full": "Paid in full"}
_DRIFTING = "If contributions drift from what was paid toward what is required."
_THIN_YEARS = "The plans differ from year to year, and years with few of them are not drawn."


def _restate(result: Result) -> Charts:
    """Draw the years of one plan or group, or else a ranking in the latest well-covered year."""
    table = result.tables["plans"]
    years = table.groupby("fiscal_year")
    counts = years["plans"].sum() if "plans" in table else years.size()
    covered = well_covered(counts)
    if len(covered) > 1 and cases.owner_ids(table).nunique() == 1:
        yield from report.trends(years.first().loc[covered], _THIN_YEARS if counts.nunique() > 1 else "")
        return
    if len(years):
        table = years.get_group(covered.max())
    title = f"Fiscal {table['fiscal_year'].iloc[0]}" if len(years) else "All plans"
    title = "Estimates" if "figures_basis" in table else title
    names = cases.case_names(table, cases.owner_names(table))
    names = names.replace("", "No state" if "state" in table else "All plans")
    for name, measure in report.MEASURES.items():
        if measure.column in table:
            yield name, report.ranking(title, names, table, measure)


def _curve(result: Result) -> Charts:
    curve = result.tables["curve"].set_index("maturity")
    for name, title in (("zero_rate", "Zero rate"), ("discount_factor", "Discount factor")):
        axes = Axes("Years to maturity", title, quantity(name).unit)
        yield name, Chart(title, series.lines({title: curve[name]}, axes))


def _explain(result: Result) -> Charts:
    years = result.tables["payments"].set_index("year")
    values = {"Value at the plan's rate": years["stated_value"], "Value on the curve": years["market_value"]}
    values["Payment"] = years["payment"]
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
        for case in largest_cases(result.tables["retiree_health"], "paygo_liability"):
            x, x_title = _time_axis(case.rows)
            paid = case.rows.set_index(x)
            lines = {"Pay as you go": paid["paygo_contribution"], "Prefund": paid["prefunded_contribution"]}
            spec = series.lines(lines, Axes(x_title, "Employer's cost in the year", Unit.MONEY))
            yield case.chart("retiree_health", "Retiree health", spec, case.note)


def _pensions(result: Result) -> Charts:
    summary, years = result.tables["summary"], result.tables["years"]
    wait = summary["years_to_exhaustion"]
    if "exhaustion_year_at_current_rate" in summary:
        at_current_rate = summary["exhaustion_year_at_current_rate"] - summary["fiscal_year"].fillna(0)
        wait = pd.concat([wait, at_current_rate])
    if wait.notna().any():
        years = years[years["year"] <= max(30, wait.max() + 5)]
    yield from _ways_to_pay(years, "funded_ratio", "Funded ratio")
    drawn, drift = largest_cases(years, "liability", _MOST_LINES), _drift_note(years, "funded_ratio")
    x, x_title = _time_axis(years)
    for name, title, unit in (
        ("assets", "Assets", Unit.MONEY),
        ("funded_ratio", "Funded ratio", Unit.SHARE),
        ("contribution_to_payroll", "Employer contributions over payroll", Unit.SHARE),
    ):
        if years[name].fillna(0).any():
            spec = series.lines(_case_series(drawn, x, name), Axes(x_title, title, unit))
            yield name, Chart(title, spec, f"{drift} {drawn[0].note}".strip())
    spread = result.tables["exhaustion"].dropna(subset="exhaustion_year")
    if len(spread) > 1 and len(summary) > summary["policy"].nunique():
        policies = spread.set_index("exhaustion_year").groupby("policy")
        shares = [(str(name), rows["cumulative_share"]) for name, rows in policies]
        share_axes = Axes(x_title, "Share of plans", Unit.SHARE)
        spec = series.lines(shares[: series.MOST_SERIES], share_axes, steps=True)
        yield "exhaustion", Chart("Plans whose assets have run out", spec, drift)


def _case_series(drawn: list[Case], x: str, y: str) -> series.Series:
    return [(case.name or heading(y), case.rows.set_index(x)[y]) for case in drawn]


def _time_axis(years: pd.DataFrame) -> tuple[str, str]:
    """Choose the column and the title of the axis of time: calendar years, if every row has one."""
    dated = years["projection_year"].notna().all()
    return ("projection_year", "Year") if dated else ("year", "Years from now")


def _has_other_ways(years: pd.DataFrame, column: str) -> bool:
    """Tell whether every policy has figures for the other ways to pay, beside those for the drift."""
    other = f"{column}_at_current_rate"
    return other in years and bool(years.groupby("policy")[other].count().all())


def _drift_note(years: pd.DataFrame, column: str) -> str:
    return _DRIFTING if _has_other_ways(years, column) else ""


def _ways_to_pay(years: pd.DataFrame, column: str, title: str) -> Charts:
    """Draw each way to pay for the largest cases. These come first, since a drift can hide the risk."""
    x, x_title = _time_axis(years)
    for case in largest_cases(years, "liability") if _has_other_ways(years, column) else ():
        lines = {label: case.rows.set_index(x)[column + way] for way, label in _WAYS.items()}
        if any(each.fillna(0).any() for each in lines.values()):
            spec = series.lines(lines, Axes(x_title, title, Unit.SHARE))
            yield case.chart("ways", f"{title}, by how the employer pays", spec, case.note)


def _stress(result: Result) -> Charts:
    years, chance = result.tables["years"], "exhaustion_probability"
    (x, x_title), drift = _time_axis(years), _drift_note(years, chance)
    if "plan" in years:
        yield from _ways_to_pay(years, chance, "Chance of having run out")
    else:
        yield from _ways_to_pay(years, "exhausted_liability_share", "Share of the liability that has run out")
    for case in largest_cases(years, "liability"):
        for column, title, unit in _FANS:
            bands = pd.DataFrame({p: case.rows.set_index(x)[f"{column}_{p}"] for p in _PERCENTILES})
            if column == "funded_ratio" or bands.fillna(0).any(axis=None):
                spec = series.fan(bands, Axes(x_title, title, unit))
                yield case.chart(column, title, spec, f"{drift} {case.note}".strip())
    if years[chance].any():
        drawn = largest_cases(years, "liability", _MOST_LINES)
        spec = series.lines(_case_series(drawn, x, chance), Axes(x_title, "Probability", Unit.SHARE))
        title = f"The chance that {'assets have' if 'plan' in years else 'at least one plan has'} run out"
        yield "exhaustion", Chart(title, spec, f"{drift} {drawn[0].note}".strip())


def _backtest(result: Result) -> Charts:
    """Draw a lone plan's paths, or else the median errors."""
    plans = result.tables["plans"]
    one = cases.owner_ids(plans).nunique() == 1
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


def _tested_cases(years: pd.DataFrame) -> list[Case]:
    """Choose a lone table of flows, or the largest plans. If only some fail the test, choose from those."""
    if "plan" not in years:
        return [Case(years)]
    fails = years.groupby(cases.case_numbers(years))["unfunded_payments"].transform("max") > 0
    if fails.all() or not fails.any():
        return largest_cases(years, "beginning_assets")
    failed = largest_cases(years[fails], "beginning_assets")
    return [c._replace(note=f"Only plans that fail the test are drawn. {c.note}".strip()) for c in failed]


def _gasb_rate(result: Result) -> Charts:
    for case in _tested_cases(result.tables["years"]):
        rows = case.rows.set_index("year")
        failed = rows.index[rows["unfunded_payments"] > 0]
        marks = []
        if len(failed):
            early = failed[0] < (rows.index[0] + rows.index[-1]) / 2
            marks.append(series.rule("x", failed[0], f"Depletion, {failed[0]}", after=early))
        benefits, assets = rows["benefit_payments"], rows["beginning_assets"]
        amounts = {"Benefit payments": benefits, "Assets at the start of the year": assets}
        spec = series.lines(amounts, Axes("Year", "Dollars", Unit.MONEY), *marks)
        yield case.chart("depletion", "Assets against payments", spec, case.note)
        funded, unfunded = rows["funded_payments"], rows["unfunded_payments"]
        parts = {"At the expected return": funded, "At the municipal rate": unfunded}
        spec = series.stacked(parts, Axes("Year", "Payments in the year", Unit.MONEY))
        yield case.chart("payments", "How payments are discounted", spec, "")


def _opeb(result: Result) -> Charts:
    payments = result.tables["payments"]
    for case in largest_cases(payments, "payment") if "plan" in payments else [Case(payments)]:
        years = case.rows.set_index("year")
        parts = {"Retired": years["retired"], "Active": years["active"]}
        spec = series.stacked(parts if years["retired"].count() else {"All": years["payment"]}, _PAYMENTS)
        yield case.chart("payments", "Expected payments for retiree health", spec, case.note)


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
    each = []
    for key, rows in costs.groupby(swept, sort=False):
        values = (f"{name.replace('_', ' ')} {value:g}" for name, value in zip(swept, key, strict=True))
        each.append((", ".join(values), rows.set_index("years")["cost"]))
    note = f"The first {series.MOST_SERIES} of {len(each):,} cases." if len(each) > series.MOST_SERIES else ""
    yield "costs", Chart(title, series.lines(each[: series.MOST_SERIES], axes, zero=False), note)


def _describe(result: Result) -> Charts:
    years = result.tables["trends"].dropna(subset="fiscal_year").set_index("fiscal_year")
    years = years.loc[well_covered(years["plans"])]
    for name in ("funded_ratio", "required_to_payroll", "assets_to_benefits") if len(years) > 1 else ():
        each = quantity(name)
        spec = series.lines({each.heading: years[name]}, Axes("Fiscal year", each.heading, each.unit))
        yield name, Chart(f"{each.heading}, as reported", spec, _THIN_YEARS)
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
    "replicate": papers.paper_charts,
}
