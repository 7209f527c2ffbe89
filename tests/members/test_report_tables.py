"""Tables as valuation reports print them give what the same figures give when listed one to a row."""

import numpy as np
import pandas as pd
import pytest

from tests.samples import refused

LISTED = "age,service,count,pay\n22,2,1200,30000\n42,2,80,41000\n42,12,50,52000\n67,22,10,63000\n"
COUNTS = """Active members,,,,
,Years of Service,,,
Attained Age,Under 5,10 to 14,20 & Up,Total
Under 25,"1,200",-,-,"1,200"
40-44,80,50,,130
65+,,,10,10
Total,"1,280",50,10,"1,340"
"""
PAY = "Age ($000),0-4,10-14,20+,All\n20-24,30,,,30\n40-44,41,52,,45\n65-69,,,63,63\nAverage,31,52,63,32\n"
TWO_LINES = """Age,,0-4,10-14,20-24,Total
20-24,No.,1200,,,1200
,Avg. pay,"$30,000",,,"$30,000"
40-44,No.,80,50,,130
,Avg. pay,"$41,000","$52,000",,"$45,231"
65-69,No.,,,10,10
,Avg. pay,,,"$63,000","$63,000"
Total,No.,1280,50,10,1340
,Avg. pay,"$30,688","$52,000","$63,000","$31,724"
"""
RETIREES = "age,count,benefit\n62,100,24000\n72,300,18000\n"
RISING = "age,rate\n" + "".join(f"{30 + i},{0.01 * (1 + i):.2f}\n" for i in range(11))
BY_BOTH = "age,service,rate\n" + "".join(
    f"{age},{service},{(0.2 if service == 0 else 0.1 if age < 40 else 0.05)}\n"
    for age in range(20, 60)
    for service in (0, 1)
)
RETIRING = "age,normal,early\n59,0.2,0.05\n60,0.2,0.05\n61,0.3,0.05\n"


@pytest.mark.parametrize(
    ("plain", "printed"),
    [
        ({"actives": LISTED}, {"actives": COUNTS, "pay": PAY}),
        ({"actives": LISTED}, {"actives": TWO_LINES}),
        (
            {"actives": LISTED},
            {"actives": "Service,22,42,67\n2,1200,80,\n12,,50,\n22,,,10\n", "pay": PAY},
        ),
        (
            {"actives": LISTED},
            {
                "actives": COUNTS,
                "pay": "Age,2,12,22\n22,36000000,,\n42,3280000,2600000,\n67,,,630000\n",
            },
        ),
        (
            {"annuitants": RETIREES},
            {"annuitants": "Age group,Men,Women,Avg monthly benefit\n60-64,40,60,2000\n70-74,300,,1500\n"},
        ),
        (
            {"annuitants": RETIREES},
            {"annuitants": "Age,Number,Annual Benefit\n62,100,2400000\n72,300,5400000\nTotal,400,7800000\n"},
        ),
        ({"exit_rates": RISING}, {"exit_rates": "Age,Rate\n30,1.00%\n35,6.00\n40,11.00\n"}),
        (
            {"exit_rates": RISING, "female_share": 0.75},
            {"exit_rates": "Age,Male,Female\n30,4%,0%\n35,3%,7%\n40,8%,12%\n", "female_share": 0.75},
        ),
        (
            {"exit_rates": "age,rate\n30,0.15\n"},
            {"exit_rates": "age,sex,rate\n30,M,0.1\n30,F,0.2\n"},
        ),
        (
            {"exit_rates": BY_BOTH},
            {"exit_rates": "Service,Under 30,30 to 40,40 & over\n0,20%,20%,20%\n1+,10%,10%,5%\n"},
        ),
        (
            {"exit_rates": "age,service,rate\n30,0,0.2\n30,1,0.1\n31,0,0.25\n31,1,0.2\n32,0,0.3\n32,1,0.3\n"},
            {"exit_rates": "Age (%),0,1\n30,20,10\n32,30,30\n35,30,30\n"},
        ),
        (
            {"pay_growth": "service,rate\n0,0.06\n1,0.06\n2,0.005\n"},
            {"pay_growth": "Years of Service,Salary increase\n0-1,6.00%\n2+,0.50\n"},
        ),
        (
            {"retirement_rates": RETIRING},
            {
                "retirement_rates": "Age,Unreduced,,Reduced,\n,Male,Female,Male,Female\n"
                "59,10%,30%,4%,6%\n60,20%,20%,,\n61,25%,35%,,\n"
            },
        ),
        (
            {"retirement_rates": RETIRING},
            {"retirement_rates": "age,retire_type,rate\n55,early,0.05\n60,normal,0.2\n61,normal,0.3\n"},
        ),
    ],
)
def test_a_printed_table_gives_the_same_payments(town, plain, printed):
    expected = town.members(**plain, calibration="none").payments("pvb")
    np.testing.assert_allclose(town.members(**printed, calibration="none").payments("pvb"), expected)


def test_a_grid_in_a_workbook(town):
    grid = pd.DataFrame(
        {"Age": [22, 42, 67], 2: [1200, 80, None], 12: [None, 50, None], 22: [None, None, 10]}
    )
    grid.to_excel(path := town.folder / "grid.xlsx", index=False)
    expected = town.members(actives=LISTED).payments("pvb")
    np.testing.assert_allclose(town.members(actives=str(path), pay=PAY).payments("pvb"), expected)


def test_a_tier_takes_the_set_of_rates_that_has_its_name(town):
    tier = {"name": "New", "hired_from": 2012}
    apart = town.members(
        retirement_rates="age,rate\n60,0.4\n", tiers=[tier | {"retirement_rates": "age,rate\n60,0.1\n"}]
    )
    together = town.members(retirement_rates="age,rate_set,rate\n60,new,0.1\n60,old,0.4\n", tiers=[tier])
    np.testing.assert_allclose(together.payments("pvb"), apart.payments("pvb"))


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"exit_rates": "age,rate\n30,0.1\n31,0.1\n33,0.1\n"}, "rates_interpolated"),
        ({"actives": COUNTS.replace(",50,,130", ",,,130"), "pay": PAY}, "total_differs"),
        ({"exit_rates": "age,rate\n30,2%\n31,0.9\n"}, "percent_carried"),
        ({"annuitants": "age,count,benefit\n70,100,2400000\n"}, "band_totals"),
        ({"annuitants": "age,people,benefit\n70,100,24000\n"}, "one_member_a_row"),
    ],
)
def test_a_doubtful_reading_is_a_warning(town, keys, code):
    assert code in set(town.result(**keys).findings.query("severity == 'warning'")["code"])


def test_a_fraction_under_a_percentage_stays_a_fraction(town):
    mixed, plain = (town.members(exit_rates=f"age,rate\n30,{top}\n31,0.04\n") for top in ("5%", "0.05"))
    np.testing.assert_allclose(mixed.payments("pvb"), plain.payments("pvb"))


@pytest.mark.parametrize(
    ("old", "new", "code", "values"),
    [
        ("10-14", "Oct-14", "grid_heading", {"row": 1, "title": "'Oct-14'"}),
        ("40-44", "forty", "grid_line_unlabeled", {"row": 4}),
        (",80,", ",8o,", "not_a_number", {"row": 4, "column": "count", "cell": "'8o'"}),
    ],
)
def test_a_bad_grid_is_refused_with_its_row(town, old, new, code, values):
    with refused(code, file="actives.csv", **values):
        town.members(actives=TWO_LINES.replace(old, new))


@pytest.mark.parametrize(
    ("text", "code", "values"),
    [
        ("age,rate\n30,0.1\n35,0.1\n50,0.1\n", "years_gap", {"row": 4, "column": "age", "before": 35}),
        (
            "age,rate\n25-34,0.1\n30-39,0.1\n",
            "years_repeated",
            {"row": 3, "column": "age", "year": 30, "other_row": 2},
        ),
        ("age,male\n30,0.1\n", "missing_columns", {"column": "rate_female"}),
        ("age,sex,rate\n30,M,0.1\n31,F,0.1\n", "rate_of_one_sex", {"where": "age 30"}),
    ],
)
def test_bad_exit_rates_are_refused_with_the_place_and_cause(town, text, code, values):
    with refused(code, **values):
        town.members(exit_rates=text)


def test_retirement_rates_of_unknown_sets_or_types_are_refused(town):
    with refused("several_rate_sets", row=3, column="tier"):
        town.members(retirement_rates="age,tier,rate\n60,A,0.1\n60,B,0.2\n")
    with refused("rate_type_unknown", column="retire_type", text="drop"):
        town.members(retirement_rates="age,retire_type,rate\n60,drop,0.1\n")
