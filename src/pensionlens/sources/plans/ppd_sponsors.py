"""Who pays for a plan in the Public Plans Database, whose GovtName is only the place that the plan is in."""

import re

import pandas as pd

from pensionlens.core import findings
from pensionlens.core.codes import joining as codes
from pensionlens.identity import catalog

_SPECIAL = r"(?i)water works|reclamation|transit|authority|forest preserve|\bpark\b.*district|\bdistrict$"
_FOR_LOCALS = r"(?i)^(?!.*\bstate\b).*\b(?:municipal|local|county|parochial|political subdivisions)\b"


def _name_matches(plans: "pd.Series[str]", pattern: str) -> "pd.Series[bool]":
    """Each name is searched once, not once a year."""
    return plans.isin([name for name in plans.unique() if re.search(pattern, name)])


def with_payers(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """`rows` with the kind of each plan's payer, and a note wherever that is not PPD's own code."""
    kind, plan = rows["government_type"], rows["plan"]
    general = kind.isin(["city", "county"])
    school, special = (
        general & _name_matches(plan, r"(?i)\bschools?\b"),
        general & _name_matches(plan, _SPECIAL),
    )
    department = (kind == "school") & (rows["sponsor"] == "New York City")
    payers = {
        (each.state, each.ppd_id): each.paid_by for each in catalog.entries().values() if not each.part_of
    }
    paid_by = pd.Series(
        [payers.get(key) for key in zip(rows["state"].tolist(), rows["ppd_id"].tolist(), strict=True)],
        rows.index,
    )
    for_locals = (kind == "state") & (paid_by == "local").where(
        paid_by.notna(), _name_matches(plan, _FOR_LOCALS)
    )
    found = [
        findings.about(rows, codes.SCHOOL_PLAN, school),
        findings.about(rows, codes.SPECIAL_PLAN, special),
        findings.about(rows, codes.CITY_SCHOOLS, department),
        findings.about(rows, codes.LOCAL_EMPLOYERS, for_locals),
    ]
    kind = kind.mask(school, "school").mask(department, "city")
    return rows.assign(government_type=kind, sponsor=rows["sponsor"].mask(special, plan)), found
