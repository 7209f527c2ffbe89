"""The result of `why`."""

import numpy as np
import pandas as pd

from pensionlens.analyses.restating.summary import abo_wording, headline_year
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.analyses.why.answer import LABELS, answer
from pensionlens.analyses.why.steps import CAUSES, DEBTS, Steps, steps_of
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Ints, Mask
from pensionlens.core.errors import InputError, listed
from pensionlens.core.frames import floats, well_covered
from pensionlens.core.result import Layout, Provenance, Result, Tables
from pensionlens.core.units import format_dollars, money
from pensionlens.plans.groups import NAMES, Grouping, Groups
from pensionlens.plans.missing import in_words
from pensionlens.plans.selection import in_year
from pensionlens.plans.table import PlanTable, is_rolled

_USUAL_SPAN = 10  # years
_COVERAGE = CAUSES.index("coverage")


def usual_span(valuation: Valuation, last: int | None) -> tuple[int, int] | None:
    """Up to ten years that end in `last`, from the earliest that has most of that year's plans."""
    rows = valuation.table.rows
    ending = rows[rows["fiscal_year"].isin([last])].set_index("plan_key")["total_liability"]
    if last is None or not (earlier := rows[(rows["fiscal_year"] < last).fillna(False)]).size:
        return None
    held = earlier["plan_key"].map(ending).groupby(earlier["fiscal_year"]).sum() / ending.sum()
    recent = held[held.index >= min(last - _USUAL_SPAN, held.index.max())]
    return int(well_covered(recent).min()), last


def chosen_span(valuation: Valuation, first: int | None, last: int | None) -> tuple[int, int]:
    rows = valuation.table.rows
    if is_rolled(rows):
        raise InputError(
            "plans: these rows were rolled forward by --as-of. `why` needs the years as reported."
        )
    years = sorted(set(rows["fiscal_year"].dropna()))
    if len(years) < 2:
        raise InputError(
            f"`why` needs two fiscal years, and the usable rows have {listed(years) or 'no fiscal_year'}. "
            "Add the same plans' earlier years."
        )
    for option, year in (("--from", first), ("--to", last)):
        if year is not None and year not in years:
            raise InputError(f"{option}: no usable row is of {year}. The years are {listed(years, 40)}.")
    if last is None:
        last = headline_year(rows) or years[-1]
        last = years[-1] if last <= (years[0] if first is None else first) else last
    if first is None:
        first = (usual_span(valuation, last) or (last, last))[0]
    if first >= last:
        raise InputError(f"--from {first} is not before --to {last}. The years are {listed(years, 40)}.")
    return first, last


def why_changed(valuation: Valuation, first: int, last: int, by: Grouping = "total") -> Result:
    """The causes sum to the change in `restate`'s debts, for every group and year."""
    whole, years = valuation.table, floats(valuation.table.rows, "fiscal_year")
    within = (years >= first) & (years <= last)
    table = whole.where(lambda rows: rows["fiscal_year"].between(first, last).fillna(False))
    names, number = _groups(table, by)
    group = np.zeros(len(years), dtype=np.int64)
    group[within] = number
    steps = steps_of(valuation, group, within)
    joins = within & ~steps.paired & (years > first)
    leaves = within & ~np.isin(np.arange(len(years)), steps.before[steps.paired]) & (years < last)
    step = np.nan_to_num(years - first).astype(np.int64)
    amounts = np.zeros((len(names), len(DEBTS), last - first, len(CAUSES)))
    ends = np.zeros((len(names), len(DEBTS), 2))
    for i, (name, column) in enumerate(DEBTS.items()):
        debt, own = floats(valuation.valued, column), amounts[:, i]
        np.add.at(own, (group[steps.paired], step[steps.paired] - 1), steps.causes[name][steps.paired])
        np.add.at(own[..., _COVERAGE], (group[joins], step[joins] - 1), debt[joins])
        np.add.at(own[..., _COVERAGE], (group[leaves], step[leaves]), -debt[leaves])
        for end, year in enumerate((first, last)):
            ends[:, i, end] = np.bincount(group, np.where(years == year, debt, 0.0), len(names))
    other = np.bincount(group, steps.unexplained_at_default_term, len(names)).astype(np.float64)
    causes, summary = _causes(names, amounts.sum(axis=2)), _summary(names, ends, amounts, other, first, last)
    table = table.noting(*_doubts(valuation, steps, joins, leaves))
    tables = Tables(
        causes=causes,
        summary=summary,
        years=lambda: _by_year(names, amounts, first),
        excluded=table.excluded,
        findings=table.findings,
    )
    whose = list(NAMES[by])
    layouts = {
        "causes": Layout(
            f"Why the debt changed from fiscal {first} to {last}; positive raises it",
            [*whose, "basis", "cause", "amount", "label"],
        ),
        "summary": Layout("The debt in the first and the last year"),
        "years": Layout(
            "The causes in each fiscal year", [*whose, "fiscal_year", "basis", "cause", "amount"]
        ),
    }
    basis = valuation.basis
    sentences = [
        *answer(causes, summary, table.rows, basis.assumptions),
        *_lacking(valuation, first, last),
        table.tally(),
        f"Market basis: {basis.market.description}. Method: {basis.method}. ABO ratio: "
        f"{abo_wording(valuation)}.",
    ]
    assumed = {"from_year": first, "to_year": last, "market_basis": basis.market.description}
    assumed |= {
        **basis.assumptions.model_dump(),
        "borrow_years": basis.estimates.borrow_years,
        **basis.abo_model,
    }
    return Result(tables, layouts, sentences, Provenance(options=assumed))


def _lacking(valuation: Valuation, *years: int) -> list[str]:
    lost, rows = valuation.missing_plans, valuation.table.rows
    return [
        sentence
        for year in years
        for sentence in in_words(
            lost[in_year(lost, year)],
            rows["total_liability"][in_year(rows, year)].sum(),
            format_dollars,
            f"The totals of {year}",
        )
    ]


def _groups(table: PlanTable, by: Grouping) -> tuple[pd.DataFrame, Ints]:
    """The names of the groups, and each row's."""
    if by != "plan":
        groups = Groups.of(table, by, across_years=True)
        names, number = groups.labels[list(NAMES[by])], groups.number
    else:
        plans = table.rows.groupby("plan_key", sort=False)
        names, number = plans[["plan", "state", "sponsor"]].last(), np.asarray(plans.ngroup())
    order = np.asarray(names.reset_index(drop=True).sort_values(list(names.columns)).index)
    return names.iloc[order].reset_index(drop=True), np.argsort(order)[number]


def _long(names: pd.DataFrame, **levels: object) -> pd.DataFrame:
    """A row for each group and each combination of `levels`, the last of them moving fastest."""
    for name, values in levels.items():
        names = names.merge(pd.DataFrame({name: values}), how="cross")
    return names


def _causes(names: pd.DataFrame, amounts: Floats) -> pd.DataFrame:
    table = _long(names, basis=list(DEBTS), cause=CAUSES).assign(amount=amounts.ravel())
    return table.assign(label=table["cause"].map(LABELS))


def _by_year(names: pd.DataFrame, amounts: Floats, first: int) -> pd.DataFrame:
    years = first + 1 + np.arange(amounts.shape[2])
    table = _long(names, fiscal_year=years, basis=list(DEBTS), cause=CAUSES)
    return table.assign(amount=amounts.transpose(0, 2, 1, 3).ravel())


def _summary(
    names: pd.DataFrame, ends: Floats, amounts: Floats, other: Floats, first: int, last: int
) -> pd.DataFrame:
    opening, closing = ends[..., 0].ravel(), ends[..., 1].ravel()
    return _long(names, basis=list(DEBTS)).assign(
        from_year=first,
        to_year=last,
        opening_debt=opening,
        closing_debt=closing,
        change=closing - opening,
        unexplained=amounts[..., -1].sum(axis=2).ravel(),
        unexplained_at_default_term=np.column_stack([other * np.nan, other]).ravel(),
    )


def _doubts(valuation: Valuation, steps: Steps, joins: Mask, leaves: Mask) -> list[pd.DataFrame]:
    rows = valuation.table.rows.assign(debt=valuation.valued[DEBTS["market"]])
    back, gone = (
        rows.loc[these, ["plan_key", "fiscal_year", "debt"]]
        .astype({"fiscal_year": np.int64})
        .sort_values("fiscal_year")
        for these in (joins, leaves)
    )
    gone = gone.rename(columns={"debt": "debt_before"}).assign(left=gone["fiscal_year"])
    pairs = pd.merge_asof(back, gone, on="fiscal_year", by="plan_key", allow_exact_matches=False).set_axis(
        back.index
    )
    gaps = pairs[pairs["fiscal_year"] - pairs["left"].astype(np.float64) > 1].sort_index()
    missing = (
        f"The plan has no usable row for {listed(range(int(left) + 1, year))}, so the change of "
        f"{money(debt - before)} in its market debt from {left:.0f} to {year} is put under coverage, not "
        "split. "
        "Add what is missing."
        for left, year, debt, before in zip(
            *(gaps[n] for n in ("left", "fiscal_year", "debt", "debt_before")), strict=True
        )
    )
    bare = (
        "Without a usable service cost, benefits, contributions and investment income, only the effects of "
        "rates are known for this year. The rest is unexplained."
    )
    return [
        findings.about_rows(rows.loc[gaps.index], "fiscal_year", "year_missing", "warning", missing),
        findings.about_rows(rows[steps.paired & ~steps.has_flows], "", "causes_unknown", "warning", bare),
    ]
