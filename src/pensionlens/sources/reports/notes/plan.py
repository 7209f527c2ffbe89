"""One plan: its row of a sensitivity table, completed and checked from the rest of the report."""

import re
from datetime import date

from pensionlens.core.codes import annual_reports as codes
from pensionlens.sources.reports.found import Plan
from pensionlens.sources.reports.notes import sentences
from pensionlens.sources.reports.notes.balances import meaning
from pensionlens.sources.reports.notes.contributions import employer_contributions
from pensionlens.sources.reports.notes.dating import measurement_date
from pensionlens.sources.reports.notes.figures import add_balance
from pensionlens.sources.reports.notes.members import member_counts
from pensionlens.sources.reports.notes.rows import says_asset
from pensionlens.sources.reports.notes.section import Section
from pensionlens.sources.reports.notes.units import units_of


def complete_plan(section: Section) -> None:
    """Fill in `section.plan`, all but its name."""
    plan = section.plan
    section.scale = units_of(section)
    _add_sensitivities(section)
    for balance in section.balances:
        add_balance(plan, balance, balance.scale * section.scale)
    unchecked = [notice for notice in plan.findings if notice.kind == codes.CHANGES_UNCHECKED]
    superseded = [notice for notice in unchecked if notice.values["column"] in plan.cells]
    plan.findings = [notice for notice in plan.findings if notice not in superseded]
    if _has_doubtful_units(plan):
        plan.cells.pop("payroll", None)
    said = {
        "discount_rate": sentences.discount_rate(section),
        "measurement_date": measurement_date(section),
        "proportion": plan.cells.get("proportion") or sentences.proportion(section),
    }
    said["expected_return"] = sentences.expected_return(section, said["discount_rate"])
    plan.cells |= {column: printed for column, printed in said.items() if printed}
    if "proportion" in plan.cells and plan.cells["proportion"].value == 1:  # the whole plan is no share
        del plan.cells["proportion"]
    _fill_in_unfunded_plan(section)
    _check_net_liability(section)
    if "employer_contributions" not in plan.cells and (paid := employer_contributions(section)):
        plan.cells["employer_contributions"] = paid
    if "total_liability" in plan.cells and "proportion" not in plan.cells:
        plan.cells |= member_counts(section.before, "" if section.alone else section.note.name or "?")
    day = section.setting.year_end or (said["measurement_date"] and said["measurement_date"].value)
    plan.fiscal_year = day.year if isinstance(day, date) else None


def _has_doubtful_units(plan: Plan) -> bool:
    return any(notice.kind == codes.UNITS_DOUBTFUL for notice in plan.findings)


def _add_sensitivities(section: Section) -> None:
    row, trend, page = section.row, section.note.trend, section.page
    sign = -1 if row.rises and (says_asset(row.label) or says_asset(section.wording)) else 1
    if sign < 0:
        section.flag((codes.NET_ASSET if says_asset(row.label) else codes.NET_ASSET_INFERRED)(page=page))
    elif not row.falls:
        section.flag(codes.SENSITIVITY_MISPRINT(page=page, **row.named_values))
    elif says_asset(row.label) and row.base.value > 0:
        section.flag(codes.ASSET_MISPRINT(page=page))
    printed = {"net_liability": row.base}
    printed |= {"net_liability_minus_1": row.lower, "net_liability_plus_1": row.higher}
    # A capped subsidy may not move with the trend at all.
    if trend and sorted(trend.values)[::sign] == [*trend.values] and trend.base.value * row.base.value > 0:
        printed |= {"net_trend_minus_1": trend.lower, "net_trend_plus_1": trend.higher}
    elif trend:
        section.flag(codes.TREND_MISPRINT(page=trend.base.page, **trend.named_values))
    section.plan.cells = {name: figure.printed(sign * section.scale) for name, figure in printed.items()}


def _fill_in_unfunded_plan(section: Section) -> None:
    """GASB 73 and 75 speak of a total liability, never a net one, where there is no trust."""
    cells = section.plan.cells
    says_total = re.search(r"(?i)total (opeb|pension) liab", section.wording)
    says_net = re.search(r"(?i)\bnet\b|\bn[po]l\b", section.wording)
    if says_total and not says_net and cells["net_liability"].number > 0:
        cells.setdefault("total_liability", cells["net_liability"])
    if "total_liability" in cells:
        cells.setdefault("assets", cells["total_liability"]._replace(value=0.0, text="(no trust)"))


def _check_net_liability(section: Section) -> None:
    cells, row, page = section.plan.cells, section.row, section.page
    if "assets" in cells:
        difference = cells["total_liability"].number - cells["assets"].number
        if difference * cells["net_liability"].number < 0:
            section.flag(codes.SIGN_MISPRINT(page=page, assets_page=cells["assets"].page))
    funded = [each for each in section.balances if "assets" in each.cells and each.cells["assets"].value]
    if any(each.cells.get("total_liability") == each.net for each in funded):
        section.flag(codes.TOTAL_FOR_NET(page=page))
    whole_plan = "collective" in section.wording.lower() and not re.search(r"(?i)\bshare", section.wording)
    if section.setting.sponsor and (whole_plan or meaning(row.label) == "elsewhere"):
        section.flag(codes.NOT_THE_EMPLOYERS(page=page))
    other_pages = {*section.pages} - {page, section.note.trend and section.note.trend.base.page}
    digits = f"{abs(row.base.value):,.0f}"
    other_lines = [line for line in section.pdf.lines([page]) if line not in section.sensitivities]
    on_its_page = len(digits) > 4 and any(digits in line.text for line in other_lines)
    if not (section.balances or other_pages or section.mentions or on_its_page):
        section.flag(codes.UNCONFIRMED(used=row.base.word.text, page=page))


def earlier_years(section: Section) -> list[Plan]:
    """Read the schedules' other columns. They give no sensitivities, and seldom the rate."""
    now, years = section.plan, dict[int, Plan]()
    if now.fiscal_year is None or _has_doubtful_units(now):
        return []
    for balance in section.balances:
        dollars = balance.scale * section.scale
        sign = -1 if balance.net.value * now.cells["net_liability"].number < 0 else 1
        for back, other in balance.others:
            if back < 0:
                continue
            blank = Plan(now.name, now.kind, other.net.page, now.fiscal_year - back, earlier=True)
            plan = years.setdefault(back, blank)
            plan.cells.setdefault("net_liability", other.net.printed(sign * dollars))
            add_balance(plan, other, dollars)
            if (measured := now.cells.get("measurement_date")) and isinstance(day := measured.value, date):
                then = day.replace(day.year - back, day=min(day.day, 28) if day.month == 2 else day.day)
                text = f"{measured.text}, less {back} year{'s' if back > 1 else ''}"
                plan.cells["measurement_date"] = measured._replace(value=then, text=text)
    for back in sorted(years):
        _rate_carried_back(years.get(back - 1, now) if back - 1 in {0, *years} else None, years[back])
    return [years[back] for back in sorted(years)]


def _rate_carried_back(later: Plan | None, plan: Plan) -> None:
    """A new discount rate is a change of assumptions, so a year with none kept the rate before."""
    if later is None or "discount_rate" in plan.cells:
        return
    rate, change = later.cells.get("discount_rate"), later.cells.get("assumption_changes")
    if rate and change and change.value == 0:
        plan.cells["discount_rate"] = rate
        plan.findings.append(codes.RATE_CARRIED(rate=rate.number, page=change.page))
