"""Who pays for a plan in the Public Plans Database, whose GovtName is only the place that the plan is in."""

import re

import pandas as pd

from pensionlens.core import findings

_SPECIAL = r"(?i)water works|reclamation|transit|authority|forest preserve|\bpark\b.*district|\bdistrict$"
_FOR_LOCALS = r"(?i)^(?!.*\bstate\b).*\b(?:municipal|local|county|parochial|political subdivisions)\b"


def _named(plans: "pd.Series[str]", pattern: str) -> "pd.Series[bool]":
    """Each name is searched once, not once a year."""
    return plans.isin([name for name in plans.unique() if re.search(pattern, name)])


def with_payers(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """`rows` with the kind of each plan's payer, and a note wherever that is not PPD's own code."""
    kind, plan = rows["government_type"], rows["plan"]
    general = kind.isin(["city", "county"])
    school, special = general & _named(plan, r"(?i)\bschools?\b"), general & _named(plan, _SPECIAL)
    department = (kind == "school") & (rows["sponsor"] == "New York City")
    notes = (
        (school, "PPD lists this under its city or county. By its name it is read as the school district's."),
        (special, "PPD lists this under its city or county. By its name it is read as a special district's."),
        (
            department,
            "PPD lists this as a school district's, but New York City's schools are part of the city.",
        ),
    )
    found = [
        findings.about_rows(rows[case], "government_type", "sponsor_kind", "note", why) for case, why in notes
    ]
    message = (
        "PPD names the state as sponsor, so this is summed with the state's plans. By its name it is a "
        "plan for local employers, and its debt is mostly theirs."
    )
    for_locals = (kind == "state") & _named(plan, _FOR_LOCALS)
    found.append(findings.about_rows(rows[for_locals], "sponsor", "local_employers", "note", message))
    kind = kind.mask(school, "school").mask(department, "city")
    return rows.assign(government_type=kind, sponsor=rows["sponsor"].mask(special, plan)), found
