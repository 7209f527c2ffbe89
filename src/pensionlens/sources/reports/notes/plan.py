"""One plan: its row of a sensitivity table, completed and checked from the rest of the report."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from pensionlens.sources.reports.found import Doubt, Plan
from pensionlens.sources.reports.notes import sentences
from pensionlens.sources.reports.notes.balances import meaning
from pensionlens.sources.reports.notes.contributions import employer_contributions
from pensionlens.sources.reports.notes.dating import measurement_date
from pensionlens.sources.reports.notes.figures import add_balance
from pensionlens.sources.reports.notes.members import member_counts
from pensionlens.sources.reports.notes.rows import says_asset
from pensionlens.sources.reports.notes.section import Section
from pensionlens.sources.reports.notes.units import units_of


def complete(section: Section) -> None:
    """Fill in `section.plan`, all but its name."""
    plan = section.plan
    section.scale = units_of(section)
    _sensitivities(section)
    for balance in section.balances:
        add_balance(plan, balance, balance.scale * section.scale)
    plan.doubts = [d for d in plan.doubts if not (d.code == "changes_unchecked" and d.column in plan.cells)]
    if _doubts_units(plan):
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
    _without_trust(section)
    _check(section)
    if "employer_contributions" not in plan.cells and (paid := employer_contributions(section)):
        plan.cells["employer_contributions"] = paid
    if "total_liability" in plan.cells and "proportion" not in plan.cells:
        plan.cells |= member_counts(section.before, "" if section.alone else section.note.name or "?")
    day = section.setting.year_end or (said["measurement_date"] and said["measurement_date"].value)
    plan.fiscal_year = day.year if isinstance(day, date) else None


def _doubts_units(plan: Plan) -> bool:
    return any(doubt.code == "units_doubtful" for doubt in plan.doubts)


def _sensitivities(section: Section) -> None:
    row, trend, page = section.row, section.note.trend, section.page
    sign = -1 if row.rises and (says_asset(row.label) or says_asset(section.wording)) else 1
    if sign < 0:
        message = f"Page {page} prints a net asset as a positive figure. It is read as a negative liability."
        severity = "note" if says_asset(row.label) else "warning"
        section.plan.doubts.append(Doubt("net_asset", message, "net_liability", severity))  # type: ignore[arg-type]
    elif not row.falls:
        message = (
            f"Page {page} prints {spelled(row.values)} at the lower, current and higher rates, but a "
            "liability falls as the rate rises. Type the right figure in a sheet beside the report."
        )
        section.doubt("misprint", "net_liability_minus_1", message)
    elif says_asset(row.label) and row.base.value > 0:
        message = (
            f"Page {page} calls it an asset, but it falls as the rate rises, so it is read as a liability. "
            "Check its sign."
        )
        section.doubt("misprint", "net_liability", message)
    printed = {
        "net_liability": row.base,
        "net_liability_minus_1": row.lower,
        "net_liability_plus_1": row.higher,
    }
    # A capped subsidy may not move with the trend at all.
    if trend and sorted(trend.values)[::sign] == [*trend.values] and trend.base.value * row.base.value > 0:
        printed |= {"net_trend_minus_1": trend.lower, "net_trend_plus_1": trend.higher}
    elif trend:
        message = (
            f"The trend table on page {trend.base.page} does not rise with the trend rate "
            f"({spelled(trend.values)}), so it is not used."
        )
        section.doubt("misprint", "net_trend_minus_1", message)
    section.plan.cells = {name: figure.printed(sign * section.scale) for name, figure in printed.items()}


def _without_trust(section: Section) -> None:
    """GASB 73 and 75 speak of a total liability, never a net one, where there is no trust."""
    cells = section.plan.cells
    total_only = re.search(r"(?i)total (opeb|pension) liab", section.wording) and not re.search(
        r"(?i)\bnet\b|\bn[po]l\b", section.wording
    )
    if total_only and cells["net_liability"].number > 0:
        cells.setdefault("total_liability", cells["net_liability"])
    if "total_liability" in cells:
        cells.setdefault("assets", cells["total_liability"]._replace(value=0.0, text="(no trust)"))


def _check(section: Section) -> None:
    cells, row, page = section.plan.cells, section.row, section.page
    if (
        "assets" in cells
        and (cells["total_liability"].number - cells["assets"].number) * cells["net_liability"].number < 0
    ):
        message = (
            f"Its sign on page {page} is not that of the total liability less the assets on page "
            f"{cells['assets'].page}. Check both."
        )
        section.doubt("misprint", "net_liability", message)
    if any(
        b.cells.get("total_liability") == b.net and b.cells.get("assets", b.net).value
        for b in section.balances
        if "assets" in b.cells
    ):
        message = (
            f"The table on page {page} may give the total liability, although the plan has assets. Check it."
        )
        section.doubt("report_conflict", "net_liability", message)
    whole_plan = re.search(r"(?i)collective", section.wording) and not re.search(
        r"(?i)\bshare", section.wording
    )
    if section.setting.sponsor and (whole_plan or meaning(row.label) == "elsewhere"):
        message = (
            f"The table on page {page} seems to give the whole plan's or the state's debt, not this "
            "employer's. Check that it should be counted."
        )
        section.doubt("not_the_employers", "net_liability", message)
    other_pages = {*section.pages} - {page, section.note.trend and section.note.trend.base.page}
    digits = f"{abs(row.base.value):,.0f}"
    on_its_page = any(
        digits in line.text for line in section.pdf.lines([page]) if line not in section.sensitivities
    )
    if not (section.balances or other_pages or section.mentions or (on_its_page and len(digits) > 4)):
        message = (
            f"{row.base.word.text} on page {page} is printed nowhere else in the report, so it could not "
            "be checked. Compare it with the statement of net position."
        )
        section.doubt("unconfirmed", "net_liability", message)


def earlier_years(section: Section) -> list[Plan]:
    """The schedules' other columns. They give no sensitivities, and seldom the rate."""
    now, years = section.plan, dict[int, Plan]()
    if now.fiscal_year is None or _doubts_units(now):
        return []
    for balance in section.balances:
        dollars = balance.scale * section.scale
        sign = -1 if balance.net.value * now.cells["net_liability"].number < 0 else 1
        for back, other in balance.others:
            if back < 0:
                continue
            blank = replace(
                now,
                page=other.net.page,
                fiscal_year=now.fiscal_year - back,
                cells={},
                doubts=[],
                earlier=True,
            )
            plan = years.setdefault(back, blank)
            plan.cells.setdefault("net_liability", other.net.printed(sign * dollars))
            add_balance(plan, other, dollars)
            if (measured := now.cells.get("measurement_date")) and isinstance(day := measured.value, date):
                then = day.replace(day.year - back, day=min(day.day, 28) if day.month == 2 else day.day)
                text = f"{measured.text}, less {back} year{'s' * (back > 1)}"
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
        message = (
            f"The schedule prints no rate. {rate.number:.2%} is the next year's, which had no change of "
            f"assumptions (page {change.page})."
        )
        plan.doubts.append(Doubt("rate_carried", message, "discount_rate"))


def spelled(values: Sequence[float]) -> str:
    return " / ".join(f"{value:,.0f}" for value in values)
