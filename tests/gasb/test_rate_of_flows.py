"""`gasb rate` on a table of flows, as users run it."""

import pandas as pd
import pytest

import pensionlens
from pensionlens import InputError

HEAD = "year,benefit_payments,contributions\n"
THREE = HEAD + "1,100,0\n2,100,0\n3,100,0\n"
RATES = ("--return", "7%", "--muni-rate", "0.04")


@pytest.fixture
def rate(write):
    defaults = {"assets": 150, "annual_return": "7%", "muni_rate": "4%"}
    return lambda text, **options: pensionlens.gasb_rate(write(text, "flows.csv"), **defaults | options)


def codes(result):
    return dict(result.findings[["code", "message"]].to_numpy())


def test_the_command_gives_the_example_and_its_years(cli, write):
    command = ("gasb", "rate", write(THREE), "--assets", 150, *RATES, "--format", "csv")
    row = cli(*command).frame().iloc[0]
    assert row["depletion_year"] == 2
    assert row["single_rate"] == pytest.approx(0.043469, abs=5e-7)
    assert row["present_value"] == pytest.approx(281.6204, abs=5e-5)
    years = cli(*command, "--table", "years").frame()
    assert years["ending_assets"].tolist() == pytest.approx([150 * 1.07 - 100 * 1.07**0.5, 0, 0])


@pytest.mark.parametrize(
    ("text", "depletion"),
    [
        (HEAD + "2025,100,0\n2026,100,0\n2027,100,0\n", 2026),
        (HEAD + "FY27,(100),-\nFY26,(100),-\nFY25,(100),-\n", 2026),
        ("Year;Projected Benefit Payments\nYear 1;100,00\nYear 2;100,00\nYear 3;100,00\n", 2),
        ("Fiscal Year Ending,Benefits\n6/30/2025,$100\n6/30/2026,$100\n6/30/2027,$100\nTotal,$300\n", 2026),
        (
            "Year,Projected Beginning Fiduciary Net Position,Employer Contributions,Employee "
            "Contributions,Benefit Payments,Administrative "
            "Expenses\n1,150,3,2,-100,-5\n2,57,3,2,-100,-5\n3,0,3,2,-100,-5\n",
            2,
        ),
    ],
)
def test_other_spellings_give_the_same_answer(rate, text, depletion):
    result = rate(text)
    assert result.tables["summary"]["depletion_year"][0] == depletion
    assert result.tables["years"]["ending_assets"][0] == pytest.approx(150 * 1.07 - 100 * 1.07**0.5)
    assert result.tables["summary"]["present_value"][0] == pytest.approx(281.6204, abs=5e-5)


@pytest.mark.parametrize("assets", [150, "150m", "$0.15 billion"])
def test_assets_follow_the_units_unless_they_have_a_scale(rate, assets):
    value = rate(THREE, units="millions", assets=assets).tables["summary"]["present_value"][0]
    assert value == pytest.approx(281.6204e6, abs=50)


def test_assets_in_the_units_of_the_heading_are_questioned(rate):
    assert "read as $150" in codes(rate("(in thousands)\n" + THREE))["assets_tiny"]


def test_a_frame_is_read_and_never_is_empty():
    frame = pd.DataFrame({"year": [1, 2], "benefit_payments": [10.0, 10.0]})
    result = pensionlens.gasb_rate(frame, assets=100, annual_return=0.07, muni_rate=0.04)
    assert result.tables["summary"]["depletion_year"].isna().all()
    assert "no_contributions" in codes(result)


def test_the_scenarios_show_what_the_rate_owes_to_contributions(rate):
    result = rate(HEAD + "".join(f"{year},100,95\n" for year in range(1, 41)))
    rates = result.tables["scenarios"].set_index("contribution_share")["single_rate"]
    half = rate(HEAD + "".join(f"{year},100,47.5\n" for year in range(1, 41))).tables["summary"]
    assert rates.is_monotonic_increasing
    assert (rates[1.0], rates[0.5]) == (0.07, half["single_rate"][0])
    assert f"with half {rates[0.5]:.2%}" in result.summary[1]


def test_doubtful_cases_are_flagged(rate):
    assert "not swapped" in codes(rate(THREE, annual_return="3%"))["muni_above_return"]
    recovering = HEAD + "1,100,0\n2,100,0\n3,100,400\n4,100,0\n"
    other = rate(recovering, recovery=True).tables["summary"]["single_rate"][0]
    assert (
        "year 4. Every year after the first failure still counts as unfunded. With --recovery the single "
        f"rate is {other:.2%}" in codes(rate(recovering))["assets_recover"]
    )
    unknown = "year,benefit_payments,ER contribs\n1,100,50\n"
    assert "not counted" in codes(rate(unknown))["column_unused"]
    assert "column_unused" not in codes(rate(unknown, map=["ER contribs=contributions"]))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("1,100,0\n3,100,0\n", "row 3, year: 3 follows 1, so year 2 is missing"),
        ("1,100,0\n2,100,0\n2,100,0\n", "row 4, year: 2 is also in row 3"),
        ("0,100,0\n1,100,0\n", "row 2, year: the years start at 0"),
        ("30,100,0\n", "row 2, year: the years start at 30"),
        ("1,100,0\n,100,0\n", "row 3, year: the cell is blank"),
        ("1,100,0\n1.5,100,0\n", "row 3, year: '1.5' is not a year"),
        ("1,100,0\n2,-100,0\n3,100,0\n", "row 3, benefit_payments: -100 differs in sign"),
        ("1,100,0\n2,100,\n", "row 3, contributions: the cell is blank"),
        ("1,100,0\n2,100,-5\n", "row 3, contributions: -5 is negative"),
        ("1,100,0\n2,lots,0\n", "row 3, benefit_payments: 'lots' is not a number"),
        ("1,0,0\n2,0,0\n", "row 2, benefit_payments: .* nothing to discount"),
        ("", "no rows"),
        ("".join(f"{year},1,0\n" for year in range(1, 152)), "limit of 150 years"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_table_is_refused_with_its_row(rate, rows, words):
    with pytest.raises(InputError, match=words):
        rate(HEAD + rows)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"assets": -1}, "--assets: -1 is negative"),
        ({"assets": "lots"}, "not an amount"),
        ({"assets": None, "muni_rate": None}, "Add --assets, --muni-rate"),
        ({"annual_return": 7}, "type 7%"),
        ({"timing": "noon"}, "start, middle, end"),
        ({"year": 2020}, "--year is for a plan table"),
        ({"contributions": "none"}, "--contributions is for a plan table"),
    ],
)
def test_a_bad_option_is_refused(rate, options, words):
    with pytest.raises(InputError, match=words):
        rate(THREE, **options)


def test_no_table_says_what_to_give(cli):
    outcome = cli("gasb", "rate")
    assert outcome.status == 2
    assert "No table was given" in outcome.err
