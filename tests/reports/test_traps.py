"""What could be misread in silence: units, signs, dates, misprints and other plans' figures."""

from datetime import date

import pytest

from pensionlens.sources.reports.extract import read_report
from tests.reports.printing import (
    CHANGES,
    FUNDS,
    HEADER,
    MEASURED,
    POLICE,
    SCHEDULE,
    SENSITIVITY,
    presents,
    printed,
)

SHARE = "City's proportionate share of the net pension liability"
SMALL = HEADER + "Net pension liability|18,600|12,000|6,500\n"


def only(*pages, **how):
    (plan,) = read_report(printed(*pages, **how)).plans
    return {name: cell.value for name, cell in plan.cells.items()}, [
        (each.kind.code, each.kind.severity) for each in plan.findings
    ]


def share_note(name, net, proportion, lower, higher, day="June 30, 2024"):
    """The proportion comes after the table, where it is nearer to the next plan's."""
    return (
        f"#{name}\nPlan Description. It is a cost-sharing multiple-employer plan that the State runs.\n"
        f"{presents(SHARE)}{HEADER}{SHARE}|{lower:,}|{net:,}|{higher:,}\n"
        f"The City reported a liability of ${net:,} for its proportionate share of the net pension "
        "liability. "
        f"The net pension liability was measured as of {day}. The City's proportion was {proportion} "
        "percent, "
        "which was an increase of 0.011 percent from its proportion measured as of June 30, 2023.\n"
    )


def test_every_figure_of_a_single_employer_plan():
    members = (
        "Inactive employees or beneficiaries currently receiving benefits|61\n"
        "Inactive employees entitled to but not yet receiving benefits|9\nActive "
        "employees|1,080\nTotal|1,150\n"
    )
    cells, found = only(members + POLICE, SCHEDULE)
    assert found == []
    assert cells == {
        **{
            "measurement_date": date(2024, 6, 30),
            "discount_rate": 0.07,
            "funded_ratio": 0.76,
            "payroll": 6.6e6,
        },
        **{"net_liability": 12e6, "net_liability_minus_1": 18.6e6, "net_liability_plus_1": 6.5e6},
        **{"total_liability": 50e6, "assets": 38e6, "liability_begin": 47.1e6, "assets_begin": 35.2e6},
        **{"service_cost": 1.21e6, "interest_cost": 3.32e6, "experience_changes": -130e3},
        **{"assumption_changes": 940e3, "benefit_payments": 2.44e6, "admin_expenses": 40e3},
        **{"employer_contributions": 1.75e6, "member_contributions": 560e3, "other_contributions": 0},
        **{"investment_income": 2.97e6, "annuitants": 61, "separated": 9, "actives": 1080},
    }


@pytest.mark.parametrize(
    ("page", "flagged"),
    [
        (presents(more=" (dollars in thousands)") + SMALL, False),
        (presents() + "#($000's)\n" + SMALL, False),
        (
            "The City reported a liability of $12,000,000 for its share of it at the end.\n"
            + presents()
            + SMALL,
            False,
        ),
        (
            "The City reported a liability of $12.0 million for its share of it at the end.\n"
            + presents()
            + SMALL,
            False,
        ),
        (presents(more=" (in millions)") + HEADER + "Net pension liability|18.6|12.0|6.5", False),
        (
            "All amounts in these notes are in thousands unless otherwise noted here.\n" + presents() + SMALL,
            True,
        ),
    ],
)
def test_units(page, flagged):
    cells, found = only(MEASURED + page)
    assert (cells["net_liability"], cells["net_liability_plus_1"]) == (12e6, 6.5e6)
    assert (("units_doubtful", "warning") in found) == flagged


def test_another_tables_thousands_do_not_spread():
    cells, _ = only(
        "The City's debt service to maturity is as follows (in thousands):\n2026|1,500|300\n" + POLICE
    )
    assert cells["net_liability"] == 12e6


def test_thousands_in_the_running_head():
    assert (
        only(MEASURED + presents() + SMALL, head="#CITY OF ALDER\n#(Amounts in thousands)\n")[0][
            "net_liability"
        ]
        == 12e6
    )


def test_a_schedule_in_thousands_is_scaled_by_its_own_figure():
    schedule = (
        f"|2025|2024\nCity's proportion of the net pension liability|0.4130%|0.4020%\n{SHARE}|12,000|11,900\n"
        "Covered payroll|6,600|6,300\nPlan fiduciary net position as a percentage of the total pension "
        "liability|76.0%|74.7%"
    )
    cells, found = only(MEASURED + SENSITIVITY, schedule)
    assert (cells["payroll"], cells["proportion"], cells["funded_ratio"], found) == (
        6.6e6,
        0.00413,
        0.76,
        [],
    )


def test_thousands_printed_as_dollars_are_flagged_by_the_year_before():
    schedule = (
        f"|2025|2024\nCity's proportion of the net pension liability|0.413%|0.402%\n{SHARE}|12,000|11,900,000"
    )
    cells, found = only(MEASURED + presents() + SMALL, schedule)
    assert (cells["net_liability"], found) == (12_000, [("units_doubtful", "warning")])


@pytest.mark.parametrize(
    "row",
    [
        "Net pension liability (asset)|4,100,000|(900,000)|(5,000,000)",
        "Net pension asset|(4,100,000)|900,000|5,000,000",
    ],
)
def test_a_net_asset_is_negative(row):
    cells, _ = only(MEASURED + presents() + HEADER + row)
    assert [cells[f"net_liability{side}"] for side in ("_minus_1", "", "_plus_1")] == [4.1e6, -9e5, -5e6]


@pytest.mark.parametrize("assets", ["(38,000,000)", "-38,000,000"])
def test_assets_that_are_only_subtracted(assets):
    parts = (
        f"Total pension liability|50,000,000\nPlan fiduciary net position|{assets}\nNet pension "
        "liability|12,000,000\n"
    )
    cells, found = only(MEASURED + parts + SENSITIVITY)
    assert (cells["assets"], found) == (38e6, [])


@pytest.mark.parametrize("typo", ["1,860,000", "(18,600,000)"])
def test_a_misprint_is_kept_as_printed_and_flagged(typo):
    cells, found = only(POLICE.replace("$ 18,600,000", typo))
    assert (cells["net_liability_minus_1"], found) == (
        1.86e6 if "(" not in typo else -18.6e6,
        [("misprint", "warning")],
    )


def test_components_that_do_not_subtract_are_not_used():
    parts = (
        "Total pension liability|50,000,000\nPlan fiduciary net position|83,000,000\nNet pension "
        "liability|12,000,000\n"
    )
    cells, found = only(MEASURED + parts + SENSITIVITY)
    assert ("assets" in cells, found) == (False, [("report_conflict", "warning")])


def test_changes_that_do_not_add_up_are_not_used():
    cells, found = only(POLICE.replace("Service cost|1,210,000", "Service cost|1,120,000"))
    assert ("service_cost" in cells, cells["investment_income"]) == (False, 2.97e6)
    assert found == [("changes_unchecked", "note")]


def test_a_figure_printed_nowhere_else_is_said_to_be_unchecked():
    assert only(MEASURED + SENSITIVITY)[1] == [("unconfirmed", "warning")]


def test_the_text_and_the_table_give_different_rates():
    cells, found = only(
        "The discount rate used to measure the total pension liability was 6.00 percent.\n" + POLICE
    )
    assert (cells["discount_rate"], found) == (0.07, [("report_conflict", "warning")])


def test_a_later_rate_nearby_is_not_taken():
    later = (
        "The Board has since voted to use a discount rate of 6.50 percent in the next valuation of the "
        "plan.\n"
    )
    cells, found = only(POLICE.replace("|(6.00%)|(7.00%)|(8.00%)\n", "") + later)
    assert (cells["discount_rate"], found) == (0.07, [])


def test_a_balance_headed_with_the_fiscal_year_is_not_the_measurement_date():
    page = POLICE.replace("Balances at June 30, 2024", "Balances at June 30, 2025")
    assert only(page)[0]["measurement_date"] == date(2024, 6, 30)
    assert only(page.replace(MEASURED, ""))[1] == [("date_doubtful", "warning")]


def test_a_second_table_for_another_date_is_not_a_second_plan():
    table = HEADER + "Police|18,600,000|12,000,000|6,500,000\n"
    cells, found = only(
        MEASURED
        + CHANGES
        + presents()
        + table
        + presents()
        + HEADER
        + "Police|19,000,000|13,000,000|7,000,000"
    )
    assert (cells["net_liability"], found) == (12e6, [("two_tables", "warning")])


def test_each_share_keeps_its_own_proportion_and_date():
    first = share_note("Florida Retirement System (FRS)", 12_000_000, "0.413", 18_600_000, 6_500_000)
    second = share_note(
        "Health Insurance Subsidy Program (HIS)", 5_000_000, "0.287", 5_700_000, 4_400_000, "March 31, 2025"
    )
    plans = read_report(printed(first + second)).plans
    assert [
        (p.name, p.kind, p.cells["proportion"].value, p.cells["measurement_date"].value, p.findings)
        for p in plans
    ] == [
        ("Florida Retirement System (FRS)", "pension", 0.00413, date(2024, 6, 30), []),
        ("Health Insurance Subsidy Program (HIS)", "pension", 0.00287, date(2025, 3, 31), []),
    ]


def test_a_change_in_proportion_is_not_the_proportion():
    table = (
        "Proportion of the net pension liability:|\n>Current measurement date|0.413%\n>Prior measurement "
        "date|0.402%\n"
        "Change in proportionate share|0.011%\nProportionate share of the net pension liability|12,000,000\n"
    )
    assert only(MEASURED + table + SENSITIVITY)[0]["proportion"] == 0.00413


def test_plans_that_are_all_described_first_keep_their_own_names():
    page = (
        "#Plan Description - Ohio Public Employees Retirement System (OPERS)\n#Plan Description - Ohio "
        "Police & Fire Pension Fund (OPF)\n"
    )
    page += f"{MEASURED}#Actuarial Assumptions - OPERS\n{SENSITIVITY}#Actuarial Assumptions - OPF\n{presents()}{SMALL.replace('6,5', '7,5')}"
    assert [plan.name for plan in read_report(printed(page)).plans] == [
        "Ohio Public Employees Retirement System (OPERS)",
        "Ohio Police & Fire Pension Fund (OPF)",
    ]


def test_a_note_that_cannot_be_read_is_listed_with_its_page():
    report = read_report(
        printed(POLICE, "#Fire Pension Plan\n" + presents() + HEADER + "Net pension liability|9,100,000||")
    )
    assert len(report.plans) == 1
    assert [(each.kind.code, each.values) for each in report.findings] == [("note_unread", {"page": 2})]


def test_earlier_years_follow_the_columns_years():
    newest_first = "\n".join(
        "|".join([cells[0], *cells[:0:-1]]) for cells in (line.split("|") for line in SCHEDULE.splitlines())
    )
    for schedule in (SCHEDULE, newest_first):
        plans = read_report(printed(POLICE, schedule), all_years=True).plans
        shown = ("measurement_date", "net_liability", "assets", "service_cost", "payroll")
        assert [(p.fiscal_year, *(p.cells[name].value for name in shown)) for p in plans] == [
            (2025, date(2024, 6, 30), 12e6, 38e6, 1.21e6, 6.6e6),
            (2024, date(2023, 6, 30), 11.9e6, 35.2e6, 1.15e6, 6.3e6),
            (2023, date(2022, 6, 30), -1e6, 46e6, 1.1e6, 6.1e6),
        ]
        assert "discount_rate" not in plans[1].cells


def test_a_year_with_no_change_of_assumptions_kept_the_rate_before():
    note, schedule = (
        page.replace("940,000", "-").replace("(130,000)", "810,000") for page in (POLICE, SCHEDULE)
    )
    schedule = schedule.replace("Changes of assumptions|-|-", "Changes of assumptions|-|50,000").replace(
        "3,150,000", "3,100,000"
    )
    plans = read_report(printed(note, schedule), all_years=True).plans
    assert [p.cells["discount_rate"].value for p in plans if "discount_rate" in p.cells] == [0.07, 0.07]
    assert [each.kind.code for each in plans[1].findings] == ["rate_carried"]


def test_a_schedule_split_across_pages():
    first, ratios = SCHEDULE.split("Plan fiduciary net position as")
    assert (
        only(POLICE, first, "|2023|2024|2025\nPlan fiduciary net position as" + ratios)[0]["payroll"] == 6.6e6
    )


def test_revenue_only_where_it_adds_up():
    def revenue(*pages):
        return {name: cell.value for name, cell in read_report(printed(*pages, POLICE)).revenue.items()}

    rows = [line.rsplit("|", 2) if line.count("|") == 3 else [line, "", ""] for line in FUNDS.splitlines()]
    left, right = (
        "\n".join(row[0] for row in rows),
        "\n".join(f"|{a}|{b}" if a else "#." if "#" in c else "|" for c, a, b in rows[1:]),
    )
    assert revenue(FUNDS) == revenue(left, right) == {"total_revenue": 40e6, "tax_revenue": 30e6}
    assert revenue(FUNDS.replace("21,000,000", "12,000,000")) == {"total_revenue": 40e6}
    assert revenue(FUNDS.replace("40,000,000", "4,000,000")) == {}


def test_the_government_and_its_year():
    report = read_report(printed(POLICE))
    assert (report.sponsor, report.state, report.plans[0].fiscal_year) == ("City of Alder", "OH", 2025)


def test_an_actuarys_report_is_named_by_its_cover():
    cover = (
        "#GASB STATEMENT NO. 68 REPORT\n#ALDER TEACHERS'\n#RETIREMENT SYSTEM\n#For the fiscal year ending "
        "June 30, 2025"
    )
    (plan,) = read_report(printed(cover, MEASURED + CHANGES + SENSITIVITY, head="")).plans
    assert (plan.name, plan.fiscal_year) == ("Alder Teachers' Retirement System", 2024)
