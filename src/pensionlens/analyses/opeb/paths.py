"""Retiree health in `project`: paying as the bills fall due beside prefunding, apart from the pensions."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.analyses.funding.assumptions import USUAL_PERIOD
from pensionlens.analyses.opeb.notes import first_years, missing_figures
from pensionlens.analyses.project.project import Question
from pensionlens.analyses.restating.summary import headline_year
from pensionlens.analyses.restating.timing import timing_of
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Ints, first_known, ratio
from pensionlens.core.frames import floats, whole
from pensionlens.core.result import Layout, Result, Tables
from pensionlens.core.units import counted, money
from pensionlens.methods.health import funding
from pensionlens.methods.health.note import Fitted
from pensionlens.methods.restating.rebuild import TIMES
from pensionlens.plans import checks
from pensionlens.plans.groups import Groups
from pensionlens.plans.missing import lacking
from pensionlens.plans.selection import in_year
from pensionlens.plans.table import PlanTable, expected_returns

TABLE = "retiree_health"
_OWN_RULES = (
    "Retiree health follows the returns and amortization_years. Other policies, targets and market rates are "
    "for pensions."
)
_SHOWN = (
    "projection_year paygo_contribution paygo_liability prefunded_contribution prefunded_liability "
    "prefunded_assets prefunded_funded_ratio"
)


def with_health(
    table: PlanTable, question: Question, period: int | None, project: Callable[[PlanTable], Result]
) -> Result:
    """`project` gets the pension rows alone, if there are any. `period` is the years to pay off the debt."""
    pensions = table.where(lambda rows: rows["kind"] != "opeb")
    health = table.where(lambda rows: rows["kind"] == "opeb")
    if pensions.rows.empty:
        return _paths(table, question, period)
    if health.rows.empty:
        message = "No retiree health plan can be projected. Mark its rows opeb in the column kind."
        return project(table.noting(findings.finding("no_retiree_health", "warning", message)))
    return _beside(project(pensions), _paths(health, question, period))


def _paths(table: PlanTable, question: Question, period: int | None) -> Result:
    """The fund is valued at the return that is held in the end, or else at each plan's own."""
    by, held = question.by, question.later_returns[-1] if question.later_returns else None
    rows = table.require_rows().rows
    timing, earned = timing_of(rows), question.returns(rows)
    rate = expected_returns(rows) if held is None else np.full(len(rows), max(held, 0.0))
    periods = amortization_periods(rows, period)
    blocks = [
        health_figures(plans, floats(rows, "assets")[at], rate[at], earned[at], periods[at])
        for at, plans in timing.health.plans.blocks()
    ]
    groups = Groups.of(table, by)
    sums = {name: groups.total(np.concatenate([each[name] for each in blocks])) for name in blocks[0]}
    years = groups.by_year(1, sums)
    years["prefunded_funded_ratio"] = ratio(
        floats(years, "prefunded_assets"), floats(years, "prefunded_liability")
    )
    starts = pd.Series(np.nan_to_num(first_years(rows))).groupby(groups.number).max().to_numpy()
    years["projection_year"] = whole(np.repeat(starts, question.horizon) + floats(years, "year"))
    message = "It is blank, so a fund is taken to earn the discount rate. --return sets another return."
    unknown = rows[rows["expected_return"].isna() & (held is None)]
    table = table.noting(
        timing.findings,
        checks.row_checks(rows),
        missing_figures(rows, timing.health),
        findings.finding("health_policy", "note", _OWN_RULES),
        findings.about_rows(unknown, "expected_return", "expected_return_assumed", "note", message),
    )
    whose = {"plan": "plan", "total": "fiscal_year"}.get(by, by)
    layout = Layout(
        "Retiree health for today's members: pay-as-you-go and prefunded", [whose, "year", *_SHOWN.split()]
    )
    tables = Tables(**{TABLE: years}, excluded=table.excluded, findings=table.findings)
    first = {name: np.concatenate([each[name][:, 0] for each in blocks]) for name in blocks[0]}
    return Result(
        tables,
        {TABLE: layout},
        [f"Retiree health: {table.tally('projected')}", _in_words(rows, first, periods), *lacking(table)],
    )


def amortization_periods(rows: pd.DataFrame, period: int | None) -> Ints:
    chosen = first_known(period or np.nan, floats(rows, "amortization_years"), USUAL_PERIOD)
    return chosen.round().clip(min=1).astype(np.int64)


def health_figures(
    plans: Fitted, assets: Floats, rate: Floats, returns: Floats, periods: Ints
) -> dict[str, Floats]:
    outline, stated, span = plans.outline(), plans.notes.rate, returns.shape[1]
    payments, stated_costs, costs = (
        np.pad(flows, ((0, 0), (0, max(span + 1 - len(TIMES), 0))))
        for flows in (
            outline.retired + outline.active,
            outline.service_costs(stated),
            outline.service_costs(rate),
        )
    )
    path = funding.prefunded(payments, costs, assets, rate, returns, periods)
    return {
        "paygo_contribution": payments[:, :span],
        "paygo_liability": funding.liabilities(payments, stated_costs, stated)[:, 1 : span + 1],
        "service_cost": costs[:, :span],
        "prefunded_contribution": path.contributions,
        "prefunded_liability": funding.liabilities(payments, costs, rate)[:, 1 : span + 1],
        "prefunded_assets": path.assets,
    }


def _in_words(rows: pd.DataFrame, first: dict[str, Floats], periods: Ints) -> str:
    """Years are never added together, so the sentence is about one."""
    year = headline_year(rows)
    chosen = np.asarray(in_year(rows, year))
    paygo, funded = (money(first[f"{way}_contribution"][chosen].sum()) for way in ("paygo", "prefunded"))
    over = (
        counted(int(periods[chosen][0]), "year")
        if len(set(periods[chosen])) == 1
        else "each plan's own period"
    )
    whose = f"{'' if year is None else f'Fiscal {year}, '}{counted(int(chosen.sum()), 'health plan')}"
    return (
        f"{whose}: the first year costs {paygo} as bills fall due, or {funded} to prefund over {over}. "
        f"The table {TABLE} has each year, for today's members only, apart from any pensions."
    )


def _beside(pensions: Result, health: Result) -> Result:
    """The pensions' result, with retiree health in a table of its own."""
    left_out = [each.tables["excluded"] for each in (pensions, health)]
    found = health.findings  # those about whole files are among the pensions' too
    own = found[(found.index >= 0) | ~found["message"].isin(pensions.findings["message"])]
    tables = pensions.tables.with_tables(
        **{TABLE: health.tables[TABLE]},
        excluded=pd.concat(
            [each for each in left_out if len(each)] or left_out[:1], ignore_index=True
        ).reindex(columns=left_out[0].columns),
        findings=findings.combine([pensions.findings, own]),
    )
    return replace(
        pensions,
        tables=tables,
        layouts={**pensions.layouts, **health.layouts},
        summary=[*pensions.summary, *health.summary],
    )
