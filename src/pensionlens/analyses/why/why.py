"""The result of `why`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.analyses.restating.summary import headline_year, summarize_basis
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.analyses.why.answer import summarize_change
from pensionlens.analyses.why.steps import CAUSES, DEBTS, attribute_each_year
from pensionlens.core import findings
from pensionlens.core.arrays import Ints, Mask
from pensionlens.core.codes import restating as codes
from pensionlens.core.frames import floats, well_covered
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.core.units import listed
from pensionlens.plans.groups import NAMES, Grouping, Groups
from pensionlens.plans.missing import summarize_missing
from pensionlens.plans.selection import in_year
from pensionlens.plans.table import EXCLUDED_LAYOUT, PlanTable, is_rolled

_USUAL_SPAN = 10  # years
_COVERAGE = list(CAUSES).index("coverage")
TABLES = {
    "causes": Layout("Why the debt changed", ("basis", "cause", "amount", "label"), edition=2),
    "summary": Layout("The debt in the first and the last year"),
    "years": Layout("The causes in each fiscal year", ("fiscal_year", "basis", "cause", "amount")),
    "excluded": EXCLUDED_LAYOUT,
}


def usual_span(valuation: Valuation, last: int | None) -> tuple[int, int] | None:
    """Choose up to ten years that end in `last`, from the earliest that has most of that year's plans."""
    rows = valuation.table.rows
    ending = rows[rows["fiscal_year"].isin([last])].groupby("plan_uid")["total_liability"].sum()
    if last is None or not (earlier := rows[(rows["fiscal_year"] < last).fillna(False)]).size:
        return None
    held = earlier["plan_uid"].map(ending).groupby(earlier["fiscal_year"]).sum() / ending.sum()
    recent = held[held.index >= min(last - _USUAL_SPAN, held.index.max())]
    return int(well_covered(recent).min()), last


def choose_span(valuation: Valuation, first: int | None, last: int | None) -> tuple[int, int]:
    """Check the years that the user gave, and supply those that were left out."""
    rows = valuation.table.rows
    if is_rolled(rows):
        raise codes.ALREADY_ROLLED()
    years = sorted(set(rows["fiscal_year"].dropna()))
    if len(years) < 2:
        raise codes.TWO_YEARS_NEEDED(years=years)
    for option, year in (("--from", first), ("--to", last)):
        if year is not None and year not in years:
            raise codes.YEAR_NOT_USABLE(option=option, year=year, years=listed(years, 40))
    if last is None:
        last = headline_year(rows) or years[-1]
        last = years[-1] if last <= (years[0] if first is None else first) else last
    if first is None:
        first = (usual_span(valuation, last) or (last, last))[0]
    if first >= last:
        raise codes.SPAN_REVERSED(first=first, last=last, years=listed(years, 40))
    return first, last


def attribute_change(valuation: Valuation, first: int, last: int, by: Grouping = "total") -> Analysis:
    """Split the change in `restate`'s debts into causes that sum to it, for every group and year."""
    rows, basis = valuation.table.rows, valuation.basis
    years = floats(rows, "fiscal_year")
    within = (years >= first) & (years <= last)
    table = valuation.table.where(lambda rows: rows["fiscal_year"].between(first, last).fillna(False))
    group = np.zeros(len(years), dtype=np.int64)
    names, group[within] = _number_groups(table, by)
    steps = attribute_each_year(valuation, group, within)
    joins = within & ~steps.paired & (years > first)
    leaves = within & ~np.isin(np.arange(len(years)), steps.before[steps.paired]) & (years < last)
    step = np.nan_to_num(years - first).astype(np.int64)
    amounts = np.zeros((len(names), len(DEBTS), last - first, len(CAUSES)))
    ends = np.zeros((2, len(names), len(DEBTS)))
    for i, (name, column) in enumerate(DEBTS.items()):
        debt, own = floats(valuation.valued, column), amounts[:, i]
        np.add.at(own, (group[steps.paired], step[steps.paired] - 1), steps.causes[name][steps.paired])
        np.add.at(own[..., _COVERAGE], (group[joins], step[joins] - 1), debt[joins])
        np.add.at(own[..., _COVERAGE], (group[leaves], step[leaves]), -debt[leaves])
        for end, year in enumerate((first, last)):
            ends[end, :, i] = np.bincount(group, np.where(years == year, debt, 0.0), len(names))
    other = np.bincount(group, steps.unexplained_at_default_term, len(names))
    causes = _cross(names, basis=list(DEBTS), cause=list(CAUSES))
    causes = causes.assign(amount=amounts.sum(axis=2).ravel(), label=causes["cause"].map(CAUSES))
    summary = _cross(names, basis=list(DEBTS)).assign(
        from_year=first,
        to_year=last,
        opening_debt=ends[0].ravel(),
        closing_debt=ends[1].ravel(),
        change=(ends[1] - ends[0]).ravel(),
        unexplained=amounts[..., -1].sum(axis=2).ravel(),
        unexplained_at_default_term=np.column_stack([other * np.nan, other]).ravel(),
    )
    no_flows = findings.about(rows, codes.CAUSES_UNKNOWN, steps.paired & ~steps.has_flows)
    table = table.with_findings(_find_gaps(valuation, joins, leaves), no_flows)
    levels = {"fiscal_year": np.arange(first, last) + 1, "basis": list(DEBTS), "cause": list(CAUSES)}
    tables = Tables(
        causes=causes,
        summary=summary,
        years=lambda: _cross(names, **levels).assign(amount=amounts.transpose(0, 2, 1, 3).ravel()),
        excluded=table.excluded,
        findings=table.findings,
    )
    layouts = {n: replace(TABLES[n], headline=[*NAMES[by], *TABLES[n].headline]) for n in ("causes", "years")}
    title = f"Why the debt changed from fiscal {first} to {last}; positive raises it"
    layouts["causes"] = replace(layouts["causes"], title=title)
    lost = valuation.missing_plans
    facts = {
        "change": summarize_change(causes, summary, table.rows),
        "assumed": basis.assumptions,
        "missing": {
            year: summarize_missing(lost[in_year(lost, year)], rows["total_liability"][years == year].sum())
            for year in (first, last)
        },
        "counts": table.counts,
        "basis": summarize_basis(valuation),
    }
    options = {"from_year": first, "to_year": last, "market_basis": basis.market.description}
    options |= {**basis.assumptions.model_dump(), **basis.borrowing_options, **basis.abo_model}
    return Analysis(tables, facts, options, layouts)


def _number_groups(table: PlanTable, by: Grouping) -> tuple[pd.DataFrame, Ints]:
    """Return the groups' names and ids in the order of their names, and the group of each row."""
    if by == "plan":
        plans = table.rows.groupby("plan_uid", sort=False, as_index=False)
        names, number = plans[["plan", "state", "sponsor", "government_id"]].last(), plans.ngroup().to_numpy()
    else:
        groups = Groups.of(table, by, across_years=True)
        names, number = groups.labels[list(NAMES[by])], groups.number
    if by == "sponsor":
        names = names.assign(government_id=table.rows["government_id"].groupby(number).first())
    order = np.asarray(names.sort_values(list(names.columns.drop(findings.IDS, errors="ignore"))).index)
    return names.iloc[order].reset_index(drop=True), np.argsort(order)[number]


def _cross(names: pd.DataFrame, **levels: object) -> pd.DataFrame:
    """Make a row for each group and each combination of `levels`, the last of them moving fastest."""
    for name, values in levels.items():
        names = names.merge(pd.DataFrame({name: values}), how="cross")
    return names


def _find_gaps(valuation: Valuation, joins: Mask, leaves: Mask) -> pd.DataFrame:
    """Warn of each plan that leaves the table and comes back after a year or more."""
    rows = valuation.table.rows.assign(debt=valuation.valued[DEBTS["market"]])
    ends = rows[joins | leaves].sort_values("fiscal_year", kind="stable")
    before = ends.groupby("plan_uid")[["fiscal_year", "debt"]].shift().reindex(rows.index)
    gaps = joins & (floats(rows, "fiscal_year") - floats(before, "fiscal_year") > 1)
    rows, before = rows[gaps], before[gaps]
    years = [range(a + 1, b) for a, b in zip(before["fiscal_year"], rows["fiscal_year"], strict=True)]
    change = rows["debt"] - before["debt"]
    return findings.about(rows, codes.YEAR_MISSING, years=years, before=before["fiscal_year"], change=change)
