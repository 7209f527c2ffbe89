"""What the reports said, as frames: plans in the plan table's columns, evidence, governments and findings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from pensionlens.core import findings
from pensionlens.core.codes import annual_reports as codes
from pensionlens.core.notices import Notice
from pensionlens.identity.names import name_key
from pensionlens.quantities import quantity
from pensionlens.quantities.plan import PLAN
from pensionlens.sources.reports.found import Plan, Printed, Report

WHO = ["plan", "fiscal_year", "state", "sponsor", "kind"]
_EDGES = ("left", "bottom", "right", "top")
EVIDENCE = ["plan", "column", "value", "page", "text", *_EDGES, "file", *WHO[1:], "unit"]
GOVERNMENTS = ["sponsor", "state", "fiscal_year", "total_revenue", "tax_revenue", "file", "page"]


@dataclass(frozen=True)
class ReportTables:
    plans: pd.DataFrame  # indexed by position; `row` is the page
    findings: pd.DataFrame  # indexed as `plans`, or by -1
    evidence: pd.DataFrame
    governments: pd.DataFrame


def tables_of(reports: Sequence[tuple[str, Report]]) -> ReportTables:
    """`reports` are by file name. One that gave no plan is an error among the findings."""
    rows, evidence, governments = [], [], []
    found: list[tuple[int, dict[str, object], Notice]] = []
    for file, report in reports:
        notices = [_unread_finding(report.problem)] if report.problem else report.findings
        found += [(-1, {"file": file, "plan": ""}, notice) for notice in notices]
        if report.revenue:
            names = ("", report.fiscal_year, report.state, report.sponsor, "")
            who = dict(zip(WHO, names, strict=True), file=file)
            amounts = {name: printed.value for name, printed in report.revenue.items()}
            governments.append(who | amounts | {"page": report.revenue["total_revenue"].page})
            evidence += [who | _citation(*cell) for cell in report.revenue.items()]
    for i, (file, report, plan) in enumerate(_distinct_plans(reports)):
        names = (plan.name, plan.fiscal_year, report.state, report.sponsor, plan.kind)
        who = dict(zip(WHO, names, strict=True), file=file)
        cells = {name: plan.cells[name] for name in PLAN if name in plan.cells}
        rows.append(who | {"row": plan.page} | {name: printed.value for name, printed in cells.items()})
        evidence += [who | _citation(*cell) for cell in cells.items()]
        found += [(i, who | {"row": plan.page}, notice) for notice in dict.fromkeys(plan.findings)]
    whole = {"fiscal_year": "Int64"}
    places = pd.DataFrame([place for _, place, _ in found], [i for i, *_ in found], [*WHO, "file", "row"])
    return ReportTables(
        pd.DataFrame(rows),
        findings.of_notices(places.astype(whole | {"row": "Int64"}), [notice for *_, notice in found]),
        pd.DataFrame(evidence, columns=EVIDENCE).astype(whole | {"value": float, "page": int}),
        pd.DataFrame(governments, columns=GOVERNMENTS)
        .astype(whole | {"total_revenue": float, "tax_revenue": float})
        .drop_duplicates(GOVERNMENTS[:5], ignore_index=True),
    )


def _unread_finding(cause: Notice) -> Notice:
    notice = codes.REPORT_UNREAD(cause=cause)
    return replace(notice, text=notice.text[:1].upper() + notice.text[1:])


def _citation(column: str, printed: Printed) -> dict[str, object]:
    """`value` is a number, so a date has only its text."""
    box = {name: round(edge, 1) for name, edge in zip(_EDGES, printed.box, strict=True)}
    value = None if isinstance(printed.value, date) else printed.value
    unit = str(quantity(column).unit).replace("money", "dollars")
    return {"column": column, "value": value, "page": printed.page, "text": printed.text, **box, "unit": unit}


def _distinct_plans(reports: Sequence[tuple[str, Report]]) -> Iterator[tuple[str, Report, Plan]]:
    """A year's own note beats a later report's schedule; otherwise the first file given wins."""
    kept: dict[tuple[object, ...], tuple[str, Report, Plan]] = {}
    every = [(file, report, plan) for file, report in reports for plan in report.plans]
    several = len({file for file, *_ in every}) > 1
    for file, report, plan in sorted(every, key=lambda each: each[2].earlier):
        if not (report.sponsor or report.of_a_plan) and several:  # it could pass for another government's
            plan = replace(plan, name=f"{plan.name} ({file})")
        key = (name_key(report.sponsor), report.state, name_key(plan.name), plan.kind, plan.fiscal_year)
        if key not in kept:
            kept[key] = file, report, replace(plan, findings=list(plan.findings))
            continue
        first, ours, theirs = kept[key][2], kept[key][2].cells["net_liability"], plan.cells["net_liability"]
        if abs(ours.number - theirs.number) <= 1000:
            continue
        if not report.sponsor and not plan.earlier and report.of_a_plan:  # two plans may have one name
            kept[(*key, len(kept))] = file, report, replace(plan, name=f"{plan.name} ({file})")
        else:
            conflict = codes.CONFLICT(used=ours.text, other_file=file, page=theirs.page, other=theirs.number)
            first.findings.append(conflict)
    yield from kept.values()
