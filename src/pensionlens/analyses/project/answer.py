"""A projection's outcome in a sentence: whether the money runs out, and what it takes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.analyses.funding.cases import today_in_words
from pensionlens.analyses.funding.paying import AT_CURRENT_RATE, IN_FULL, NOTABLE_RISE
from pensionlens.analyses.project.tables import Projected
from pensionlens.core.arrays import first_true
from pensionlens.core.frames import floats
from pensionlens.core.units import money, portion
from pensionlens.plans.groups import Groups


def answer(run: Projected) -> str:
    """Of all plans together. The outcome at today's rate comes first, since a drift can hide the risk."""
    case = run.case
    whole, (funded, today) = Groups.of(case.table, "total", across_years=True), today_in_words(case)
    run = replace(run, groups=whole)
    if not case.compares:
        return f"{funded}, {_outcome(run, first=True)}{_cost(run)}."
    full = replace(run.others[IN_FULL], groups=whole)
    return (
        f"{funded}, {_outcome(run.others[AT_CURRENT_RATE], first=True)} if contributions stay at {today}; "
        f"if they drift toward what is required, {_outcome(run)}{_cost(run)}. "
        f"Paid in full from now on, {_outcome(full)}{_cost(full)}."
    )


def pooled(run: Projected) -> list[str]:
    """The measure of Munnell, Aubry and Quinby (2010), where the plans are one group and some run out."""
    groups = run.groups
    if len(groups.labels) > 1 or len(groups.number) == 1 or not run.short.any():
        return []
    year = groups.calendar(run.pooled_wait())[0]
    when = "never run out" if pd.isna(year) else f"run out in {'year ' * int(year < 1000)}{year}"
    how = " as contributions drift" if run.case.compares else ""
    return [f"If they could pool their assets, which they cannot, those would {when}{how}."]


def first_year(run: Projected) -> str:
    """A sentence to follow another."""
    if run.case.policy.basis == "termination":
        return ""
    required, paid = (money(each[:, 0].sum()) for each in (run.projection.required, run.projection.paid))
    whose = "each plan's" if run.case.table.rows["fiscal_year"].nunique() > 1 else "the"
    return f" In {whose} first year employers are required to pay {required} and pay {paid}."


def _outcome(run: Projected, first: bool = False) -> str:
    rows, liability = run.case.table.rows, run.case.outlook.liability[:, 0]
    years = np.nan_to_num(floats(rows, "fiscal_year")) + first_true(run.short) + 1
    short = ~np.isnan(years)
    if len(rows) == 1:
        when = f"{'year ' if rows['fiscal_year'].isna().all() else ''}{years[0]:.0f}"
        return f"{'the money' if first else 'it'} {f'runs out in {when}' if short[0] else 'never runs out'}"
    if not short.any():
        return f"none of the {len(rows):,} plans runs out" if first else "none runs out"
    count, share = short.sum(), f"{portion(liability[short].sum() / liability.sum())} of the liability"
    if not first:
        return f"{count:,} run{'s' * int(count == 1)} out ({share})"
    early, late = np.nanmin(years), np.nanmax(years)
    when = f"between {early:.0f} and {late:.0f}" if late > early else f"in {early:.0f}"
    return f"money runs out in {count:,} of {len(rows):,} plans ({share}) {when}"


def _cost(run: Projected) -> str:
    """What the outcome rests on; or, where a lone plan runs out, what it then costs."""
    if run.case.policy.basis != "policy":
        return ""
    peak, one = run.peak().astype(float).iloc[0], len(run.case.outlook) == 1
    times, share = peak["peak_to_current"], peak["peak_to_payroll"]
    whose = "the employer's cost" if one else "employers' cost"
    if times < NOTABLE_RISE:
        return f", with {whose} never much above today's rate"
    about = "about " * (run.case.table.rows["fiscal_year"].nunique() > 1)
    detail = f"{money(peak['peak_contribution'])} in {about}{peak['peak_year']:.0f}"
    detail += "" if np.isnan(share) else f", {share:.0%} of payroll"
    if np.isnan(times):
        return f", with {whose} at a peak of {detail}"
    link = "and" if one and run.short.any() else "provided that"
    return f", {link} {whose} rises to {times:.1f} times today's rate ({detail})"
