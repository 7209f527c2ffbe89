"""The ways in which auditors and retirement systems set out a sensitivity table. The figures are invented."""

from datetime import date

import pytest

from pensionlens.sources.reports.extract import read_report
from tests.reports.printing import CHANGES, HEADER, MEASURED, POLICE, presents, printed

CORE = ("discount_rate", "net_liability_minus_1", "net_liability", "net_liability_plus_1")
ROW = "$ 18,600,000|$ 12,000,000|$ 6,500,000\n"
USUAL = (0.07, 18.6e6, 12e6, 6.5e6)
OTHER = (0.07, 9.1e6, 5e6, 1.7e6)
SHARE = "City's proportionate share of the net pension liability"
TREND = (
    "The following presents the total OPEB liability, as well as what it would be if it were calculated "
    "using "
    "healthcare cost trend rates that are 1-percentage-point lower or 1-percentage-point higher:\n"
)


def figures(plan, columns=CORE):
    return tuple(plan.cells[name].value if name in plan.cells else None for name in columns)


ONE_PLAN = {
    "imrf": "|1% Lower|Current Discount|1% Higher\n|(6.00%)|(7.00%)|(8.00%)\nNet pension liability/(asset)|"
    + ROW,
    "tmrs": "|1% Decrease in|Discount Rate|1% Increase in\n"
    "|Discount Rate (6.0%)|(7.0%)|Discount Rate (8.0%)\nCity's net pension liability|" + ROW,
    "tcdrs": "|1%|Current|1%\n|Decrease|Discount Rate|Increase\n|6.00%|7.00%|8.00%\n"
    "Total pension liability|$ 56,600,000|$ 50,000,000|$ 44,500,000\n"
    "Fiduciary net position|38,000,000|38,000,000|38,000,000\nNet pension liability / (asset)|" + ROW,
    "calpers": "|Discount Rate - 1%|Current Discount|Discount Rate + 1%\n|(6.00%)|Rate (7.00%)|(8.00%)\n"
    "Plan's Net Pension Liability|" + ROW,
    "calpers, down": "1% Decrease|6.00%\nNet Pension Liability|$ 18,600,000\nCurrent Discount Rate|7.00%\n"
    "Net Pension Liability|$ 12,000,000\n1% Increase|8.00%\nNet Pension Liability|$ 6,500,000",
    "nyslrs": "|1%|Current|1%\n|Decrease|Assumption|Increase\n|(6.0%)|(7.0%)|(8.0%)\n"
    "Employer's proportionate share of the|\n>net pension liability (asset)|" + ROW,
    "minus and plus": "|Minus 1.00%|Current|Plus 1.00%\nDiscount rate|6.00%|7.00%|8.00%\nNet pension liability|"
    + ROW,
    "in words": "|One Percent|Current|One Percent\n|Decrease|Rate|Increase\nNet pension liability|" + ROW,
    "rates alone": "|6.00%|7.00%|8.00%\nNet pension liability|" + ROW,
    "higher first": "|1% Increase|Current Rate|1% Decrease\nNet pension liability|6,500,000|12,000,000|18,600,000",
    "current first": "|Current Rate|1% Decrease|1% Increase\nNet pension liability|12,000,000|18,600,000|6,500,000",
    "rates below": "|1% Decrease|Current|1% Increase\nNet pension liability|"
    + ROW
    + "Rate|6.00%|7.00%|8.00%",
    "rates down": "|Discount Rate|Net Pension Liability\n1% decrease|6.00%|$ 18,600,000\n"
    "Current discount rate|7.00%|12,000,000\n1% increase|8.00%|6,500,000",
    "no label": HEADER + "|" + ROW,
    "parts": HEADER + "Governmental activities|12,400,000|8,000,000|4,300,000\n"
    "Business-type activities|6,200,000|4,000,000|2,200,000\nTotal|" + ROW,
    "the state's share": HEADER + f"{SHARE}|{ROW}State's proportionate share|9,300,000|6,000,000|3,250,000\n"
    "Total|27,900,000|18,000,000|9,750,000",
    "the whole plan": HEADER
    + f"Collective net pension liability|186,000,000|120,000,000|65,000,000\n{SHARE}|{ROW}",
    "two years": HEADER + f"June 30, 2023|17,000,000|11,900,000|7,100,000\nJune 30, 2024|{ROW}",
    "michigan": HEADER + "Net pension liability at 6/30/24||12,000,000|\n"
    "Change in net pension liability|6,600,000|-|(5,500,000)\nCalculated net pension liability|" + ROW,
    "footnote marks": HEADER + "Net pension liability|$18,600,000*|$12,000,000(1)|$6,500,000",
    "another table below": HEADER + f"Net pension liability|{ROW}|Deferred Outflows|Deferred Inflows|Net\n"
    "Experience|900,000|500,000|400,000",
}


@pytest.mark.parametrize("table", ONE_PLAN.values(), ids=ONE_PLAN)
def test_one_plan(table):
    report = read_report(printed("#Police Pension Plan\n" + MEASURED + CHANGES, presents() + table))
    (plan,) = report.plans
    assert (plan.name, plan.kind, figures(plan)) == ("Police Pension Plan", "pension", USUAL)
    assert figures(plan, ["measurement_date", "assets"]) == (date(2024, 6, 30), 38e6)
    assert plan.findings + report.findings == []


TWO_PLANS = {
    "rows": HEADER + f"Police|{ROW}Fire|9,100,000|5,000,000|1,700,000\nTotal|27,700,000|17,000,000|8,200,000",
    "subheadings": HEADER
    + f"Police|\n>Net pension liability|{ROW}Fire|\n>Net pension liability|9,100,000|5,000,000|1,700,000",
    "frs, side by side": "||Police|||Fire|\n|1% Decrease|Current|1% Increase|1% Decrease|Current|1% Increase\n"
    "|6.00%|7.00%|8.00%|6.00%|7.00%|8.00%\nNet pension "
    f"liability|{ROW.strip()}|9,100,000|5,000,000|1,700,000",
    "calpers, down": "|Police|Fire|Total\n1% Decrease|6.00%|6.00%|6.00%\n"
    "Net Pension Liability|18,600,000|9,100,000|27,700,000\nCurrent Discount Rate|7.00%|7.00%|7.00%\n"
    "Net Pension Liability|12,000,000|5,000,000|17,000,000\n1% Increase|8.00%|8.00%|8.00%\n"
    "Net Pension Liability|6,500,000|1,700,000|8,200,000",
    "minnesota": "||Police||Fire\n1% Lower|6.00%|18,600,000|6.00%|9,100,000\n"
    "Current Discount Rate|7.00%|12,000,000|7.00%|5,000,000\n1% Higher|8.00%|6,500,000|8.00%|1,700,000",
    "a table each": f"#Police\n{HEADER}Net pension liability|{ROW}#Fire\n{HEADER}"
    "Net pension liability|9,100,000|5,000,000|1,700,000",
}


@pytest.mark.parametrize("table", TWO_PLANS.values(), ids=TWO_PLANS)
def test_two_plans(table):
    plans = read_report(printed(MEASURED + presents() + table)).plans
    assert [(plan.name, figures(plan)) for plan in plans] == [("Police", USUAL), ("Fire", OTHER)]


@pytest.mark.parametrize(
    "table",
    [
        "|1% Decrease|Current|1% Increase\nERS|\n>Discount rate|6.00%|7.00%|8.00%\n>Net pension liability|"
        + ROW
        + "TRS|\n>Discount rate|5.95%|6.95%|7.95%\n>Net pension liability|9,100,000|(500,000)|(8,700,000)",
        f"ERS|1% Decrease (6.0%)|Current (7.0%)|1% Increase (8.0%)\n{SHARE}|{ROW}"
        "TRS|1% Decrease (5.95%)|Current (6.95%)|1% Increase "
        f"(7.95%)\n{SHARE}|9,100,000|(500,000)|(8,700,000)",
        "|Discount Rate|1% Decrease|Current|1% "
        f"Increase\nERS|7.00%|{ROW}TRS|6.95%|9,100,000|-500,000|-8,700,000",
    ],
)
def test_each_plan_keeps_its_own_rate(table):
    plans = read_report(printed(MEASURED + presents(rate="of each plan") + table)).plans
    assert [(plan.name, figures(plan)) for plan in plans] == [
        ("ERS", USUAL),
        ("TRS", (0.0695, 9.1e6, -5e5, -8.7e6)),
    ]


RATE_HEADER = "|1% Decrease|Discount Rate|1% Increase\n|(2.93%)|(3.93%)|(4.93%)\n"
BY_RATE, BY_TREND = "|9,900,000|8,800,000|7,900,000\n", "|7,700,000|8,800,000|10,200,000\n"
OPEB = {
    "two tables": f"{RATE_HEADER}Total OPEB liability{BY_RATE}{TREND}|1% Decrease|Healthcare Cost|1% Increase\n"
    "|(6.0% decreasing|Trend Rates (7.0%|(8.0% decreasing\n|to 3.5%)|decreasing to 4.5%)|to 5.5%)\n"
    f"Total OPEB liability{BY_TREND}",
    "the same header twice": f"{RATE_HEADER}Total OPEB liability{BY_RATE}{TREND}{RATE_HEADER}Total OPEB liability{BY_TREND}",
    "one table": f"|1% Decrease|Current|1% Increase\nHealthcare cost trend rate{BY_TREND}Discount rate{BY_RATE}",
    "a cross": "|Healthcare Cost Trend Rate||\n|1% Decrease|Current|1% Increase\n1% Decrease (2.93%)||9,900,000|\n"
    f"Discount rate (3.93%){BY_TREND}1% Increase (4.93%)||7,900,000|",
    "a grid": "|1% Trend Decrease|Current Trend|1% Trend Increase\n1% Decrease (2.93%)|8,600,000|9,900,000|11,500,000\n"
    f"Current discount rate (3.93%){BY_TREND}1% Increase (4.93%)|6,900,000|7,900,000|9,100,000",
    "down": "|Total OPEB Liability\n1% decrease in discount rate (2.93%)|9,900,000\n"
    "Current discount rate (3.93%)|8,800,000\n"
    "1% increase in discount rate (4.93%)|7,900,000\n1% decrease in trend rate|7,700,000\nCurrent trend "
    "rate|8,800,000\n"
    "1% increase in trend rate|10,200,000",
}


@pytest.mark.parametrize("tables", OPEB.values(), ids=OPEB)
def test_retiree_health_after_a_pension(tables):
    note = (
        "#NOTE 9 - OTHER POSTEMPLOYMENT BENEFITS\nThe City's total OPEB liability of $8,800,000 was "
        "measured as "
        "of June 30, 2025, and was determined by an actuarial valuation as of July 1, 2024.\n"
    )
    report = read_report(printed(POLICE, note + presents("total OPEB liability", "of 3.93 percent") + tables))
    pension, plan = report.plans
    assert (figures(pension), figures(plan)) == (USUAL, (0.0393, 9.9e6, 8.8e6, 7.9e6))
    assert figures(plan, ["net_trend_minus_1", "net_trend_plus_1", "total_liability", "assets"]) == (
        7.7e6,
        10.2e6,
        8.8e6,
        0,
    )
    assert (plan.name, plan.kind, plan.cells["measurement_date"].value) == (
        "Retiree health (OPEB)",
        "opeb",
        date(2025, 6, 30),
    )
    assert plan.findings + report.findings == []


@pytest.mark.parametrize("how", ["turned", "backward"])
def test_the_place_on_the_page_decides_not_the_order_of_drawing(how):
    (plan,) = read_report(printed(POLICE, **{how: True})).plans
    assert (*figures(plan), plan.cells["service_cost"].value) == (*USUAL, 1_210_000)


def test_a_table_overleaf_from_its_sentence():
    table = HEADER.split("\n")[0] + "\nNet pension liability|18,600|12,000|6,500"
    (plan,) = read_report(printed(MEASURED + presents(more=" (in thousands)"), table)).plans
    assert figures(plan) == USUAL
