"""Retiree health in `project`: pay-as-you-go beside prefunding, kept apart from the pensions."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.analyses.funding.assumptions import USUAL_PERIOD
from pensionlens.analyses.opeb.notes import first_years, missing_figures
from pensionlens.analyses.project.project import Question
from pensionlens.analyses.restating.summary import headline_year
from pensionlens.analyses.restating.timing import infer_timing
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Ints, first_known, ratio
from pensionlens.core.codes import opeb as codes
from pensionlens.core.frames import floats, whole
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.methods.health import funding
from pensionlens.methods.health.note import Fitted
from pensionlens.methods.restating.rebuild import TIMES
from pensionlens.plans import checks
from pensionlens.plans.groups import Groups
from pensionlens.plans.missing import summarize_never_counted
from pensionlens.plans.selection import in_year
from pensionlens.plans.table import PlanTable, expected_returns

_SHOWN = (
    "year projection_year paygo_contribution paygo_liability prefunded_contribution prefunded_liability "
    "prefunded_assets prefunded_funded_ratio"
)
HEALTH_LAYOUT = Layout(
    "Retiree health for today's members: pay-as-you-go and prefunded", ["plan", *_SHOWN.split()], edition=2
)


def project_with_health(
    table: PlanTable, question: Question, period: int | None, project: Callable[[PlanTable], Analysis]
) -> Analysis:
    """Project the health plans, and pass any pensions to `project`. The debt is paid over `period` years."""
    pensions = table.where(lambda rows: rows["kind"] != "opeb")
    health = table.where(lambda rows: rows["kind"] == "opeb")
    if pensions.rows.empty:
        return _project_health(table, question, period)
    if health.rows.empty:
        return project(table.with_findings(findings.once(codes.NO_RETIREE_HEALTH)))
    return _combine(project(pensions), _project_health(health, question, period))


def _project_health(table: PlanTable, question: Question, period: int | None) -> Analysis:
    """The fund is valued at the last of the given returns, or else at each plan's own."""
    by, held = question.by, question.later_returns[-1] if question.later_returns else None
    rows = table.require_rows().rows
    timing, earned = infer_timing(rows), question.returns(rows)
    rate = expected_returns(rows) if held is None else np.full(len(rows), max(held, 0.0))
    periods = amortization_periods(rows, period)
    blocks = [
        health_figures(plans, floats(rows, "assets")[at], rate[at], earned[at], periods[at])
        for at, plans in timing.health.plans.blocks()
    ]
    figures = {name: np.concatenate([each[name] for each in blocks]) for name in blocks[0]}
    groups = Groups.of(table, by)
    years = groups.by_year(1, {name: groups.total(values) for name, values in figures.items()})
    prefunded_assets = floats(years, "prefunded_assets")
    years["prefunded_funded_ratio"] = ratio(prefunded_assets, floats(years, "prefunded_liability"))
    starts = pd.Series(np.nan_to_num(first_years(rows))).groupby(groups.number).max().to_numpy()
    years["projection_year"] = whole(np.repeat(starts, question.horizon) + floats(years, "year"))
    table = table.with_findings(
        timing.findings,
        checks.check_rows(rows),
        missing_figures(rows, timing.health),
        findings.once(codes.HEALTH_POLICY),
        findings.about(rows, codes.EXPECTED_RETURN_ASSUMED, rows["expected_return"].isna() & (held is None)),
    )
    year = headline_year(rows)  # Fiscal years are never added together.
    chosen = np.asarray(in_year(rows, year))
    facts = {
        "counts": table.counts,
        "year": year,
        "plans": int(chosen.sum()),
        "period": int(periods[chosen][0]) if len(set(periods[chosen])) == 1 else None,
        "missing": summarize_never_counted(table),
        **{way: figures[f"{way}_contribution"][chosen, 0].sum() for way in ("paygo", "prefunded")},
    }
    layout = replace(HEALTH_LAYOUT, headline=["fiscal_year" if by == "total" else by, *_SHOWN.split()])
    tables = Tables(retiree_health=years, excluded=table.excluded, findings=table.findings)
    return Analysis(tables, {"health": facts}, layouts={"retiree_health": layout})


def amortization_periods(rows: pd.DataFrame, period: int | None) -> Ints:
    chosen = first_known(period or np.nan, floats(rows, "amortization_years"), USUAL_PERIOD)
    return chosen.round().clip(min=1).astype(np.int64)


def health_figures(
    plans: Fitted, assets: Floats, rate: Floats, returns: Floats, periods: Ints
) -> dict[str, Floats]:
    """Project both ways of paying. Each array has a row for each plan and a column for each year."""
    outline, stated, span = plans.outline(), plans.notes.rate, returns.shape[1]
    streams = outline.retired + outline.active, outline.service_costs(stated), outline.service_costs(rate)
    padding = (0, 0), (0, max(span + 1 - len(TIMES), 0))
    payments, stated_costs, costs = (np.pad(flows, padding) for flows in streams)
    path = funding.prefunded(payments, costs, assets, rate, returns, periods)
    return {
        "paygo_contribution": payments[:, :span],
        "paygo_liability": funding.liabilities(payments, stated_costs, stated)[:, 1 : span + 1],
        "service_cost": costs[:, :span],
        "prefunded_contribution": path.contributions,
        "prefunded_liability": funding.liabilities(payments, costs, rate)[:, 1 : span + 1],
        "prefunded_assets": path.assets,
    }


def _combine(pensions: Analysis, health: Analysis) -> Analysis:
    left_out = [each.tables["excluded"] for each in (pensions, health)]
    found = health.findings  # Those about whole files are among the pensions' too.
    own = found[(found.index >= 0) | ~found["notice"].isin(pensions.findings["notice"])]
    excluded = pd.concat([each for each in left_out if len(each)] or left_out[:1], ignore_index=True)
    tables = pensions.tables.with_tables(
        retiree_health=health.tables["retiree_health"],
        excluded=excluded.reindex(columns=left_out[0].columns),
        findings=findings.combine([pensions.findings, own]),
    )
    facts, layouts = {**pensions.facts, **health.facts}, {**pensions.layouts, **health.layouts}
    return Analysis(tables, facts, pensions.options, layouts)
