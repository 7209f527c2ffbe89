"""The one government that a brief is about, and the year of each of its plans."""

from dataclasses import replace

import numpy as np

from pensionlens.core import findings
from pensionlens.core.errors import InputError, listed
from pensionlens.core.frames import floats
from pensionlens.plans import selection
from pensionlens.plans.groups import Groups
from pensionlens.plans.sponsors import sponsors
from pensionlens.plans.table import PlanTable

_STALE = 2  # years behind the newest report; retiree health is valued every second year
_MOST_LISTED = 30


def one_government(table: PlanTable, typed: str | None) -> str:
    """Its name. Rows that name no government go with the others; with none named, the name is ''."""
    rows = table.require_rows().rows
    who = sponsors(rows).assign(state=rows["state"])
    named = who[~who["key"].str.startswith("plan ")]
    if (rows["sponsor"] != "").any():  # a state alone then says only where a plan is
        named = named[
            (
                (rows["sponsor"] != "")
                | ~who["key"].str.endswith("/")
                | (rows["government_type"] == "state")
                | (rows["state"].nunique() > 1)
            )[named.index]
        ]
    each = named.drop_duplicates("key")
    if len(each) > 1:
        names = sorted(
            each["name"].where(
                each["key"].str.endswith("/") | (each["state"] == ""),
                each["name"] + " (" + each["state"] + ")",
            )
        )
        cause = (
            f"{typed!r} fits {len(names):,} governments"
            if typed
            else f"the plans belong to {len(names):,} governments"
        )
        raise InputError(
            f"--sponsor: {cause}, and a brief is about one: {listed(names, _MOST_LISTED)}. "
            "Give one name in full, with --state if two share it."
        )
    return str(each["name"].iloc[0]) if len(each) else ""


def current_rows(table: PlanTable) -> PlanTable:
    """The newest year that all of its plans have, if that is recent; or else each plan's own latest."""
    latest = selection.latest(table)
    years = floats(latest.rows, "fiscal_year")
    if np.isnan(years).all():
        return latest
    newest = int(np.nanmax(years))
    old = years < newest - _STALE
    stale = (
        f"Its last usable figures are for {year:.0f}, and other plans have {newest}. Add a later year, "
        "unless it has closed."
        for year in years[old]
    )
    latest = latest.without(old, "fiscal_year", "too_old", stale)
    plans = set(latest.rows["plan_key"])
    for year in range(newest, newest - _STALE - 1, -1):
        rows = table.rows[selection.in_year(table.rows, year) & table.rows["plan_key"].isin(plans)]
        if set(rows["plan_key"]) == plans:
            message = (
                f"Some plans have figures for {newest}, but {year} is the last year that all of them have."
            )
            later = [findings.finding("common_year", "note", message)] * (year < newest)
            chosen = table.keeping(rows.index)
            lost = latest.findings[latest.findings.index.isin(latest.left_out.index)]
            return replace(chosen, left_out=latest.left_out).noting(lost, *later)
    return latest


def year_of(table: PlanTable) -> int | None:
    """The latest among its plans."""
    years = table.rows["fiscal_year"].dropna()
    return int(years.max()) if len(years) else None


def as_one(table: PlanTable, name: str) -> Groups:
    """All of its plans as one sponsor's, under the latest of their years."""
    whole = Groups.of(table, "total", across_years=True)
    states = set(table.rows["state"]) - {""}
    labels = whole.labels.assign(sponsor=name, state=min(states) if len(states) == 1 else "")
    return replace(whole, by="sponsor", labels=labels[["sponsor", "state", *whole.labels.columns]])
