"""Chooses the one government that a brief is about, and the year of each of its plans."""

from dataclasses import replace
from typing import NamedTuple

from pensionlens.core import findings
from pensionlens.core.codes import brief as codes
from pensionlens.core.frames import floats
from pensionlens.core.units import listed
from pensionlens.plans import selection
from pensionlens.plans.sponsors import label_governments, sponsors
from pensionlens.plans.table import PlanTable

_MAX_YEARS_BEHIND = 2  # the newest report; retiree health is valued every second year


class Government(NamedTuple):
    id: str
    name: str


def choose_government(table: PlanTable, typed: str) -> Government:
    """Find the only government that the rows name, if any. Rows that name none go with the others."""
    rows = table.require_rows().rows
    who, named = sponsors(rows), rows["sponsor"] != ""
    of_a_state = who["is_state"]
    if named.any() and len(set(rows["state"]) - {""}) < 2:  # A state alone then says only where a plan is.
        of_a_state = of_a_state & (rows["government_type"] == "state")
    each = who[named | of_a_state].drop_duplicates("key")
    if len(each) > 1:
        names = sorted(label_governments(rows)[each["key"]])
        raise codes.SEVERAL_GOVERNMENTS(typed=typed, count=len(names), names=listed(names, most=30))
    if len(each):
        return Government(*each[["key", "name"]].iloc[0])
    return Government(rows["government_id"].iloc[0] if rows["government_id"].nunique() == 1 else "", "")


def choose_current_rows(table: PlanTable) -> PlanTable:
    """Keep the newest year that all the plans have, if that is recent, or else each plan's own latest."""
    latest = selection.select_latest_years(table)
    if (newest := latest_year(latest)) is None:
        return latest
    oldest = newest - _MAX_YEARS_BEHIND
    latest = latest.exclude(floats(latest.rows, "fiscal_year") < oldest, codes.TOO_OLD, newest=newest)
    plans = set(latest.rows["plan_uid"])
    for year in range(newest, oldest - 1, -1):
        rows = table.rows[selection.in_year(table.rows, year) & table.rows["plan_uid"].isin(plans)]
        if set(rows["plan_uid"]) == plans:
            found = [latest.findings[latest.findings.index.isin(latest.left_out.index)]]
            if year < newest:
                found.append(findings.once(codes.COMMON_YEAR, newest=newest, year=year))
            return replace(table.keep_labels(rows.index), left_out=latest.left_out).with_findings(*found)
    return latest


def latest_year(table: PlanTable) -> int | None:
    years = table.rows["fiscal_year"].dropna()
    return int(years.max()) if len(years) else None
