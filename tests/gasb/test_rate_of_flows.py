"""`gasb rate` on a table of flows, as users run it."""

import pandas as pd
import pytest

import pensionlens
from tests.samples import codes, paragraphs, refused, values_of

HEAD = "year,benefit_payments,contributions\n"
THREE = HEAD + "1,100,0\n2,100,0\n3,100,0\n"
RATES = ("--return", "7%", "--muni-rate", "0.04")


@pytest.fixture
def rate(write):
    defaults = {"assets": 150, "annual_return": "7%", "muni_rate": "4%"}
    return lambda text, **options: pensionlens.gasb_rate(write(text, "flows.csv"), **defaults | options)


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
    assert values_of(rate("(in thousands)\n" + THREE), "assets_tiny") == [
        {"assets": 150, "benefits": 100_000}
    ]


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
    assert f"with half {rates[0.5]:.2%}" in paragraphs(result, "scenario")[0]


def test_doubtful_cases_are_flagged(rate):
    assert "muni_above_return" in codes(rate(THREE, annual_return="3%"))
    recovering = HEAD + "1,100,0\n2,100,0\n3,100,400\n4,100,0\n"
    other = rate(recovering, recovery=True).tables["summary"]["single_rate"][0]
    (found,) = values_of(rate(recovering), "assets_recover")
    assert (found["count"], found["recovery"], found["other_rate"]) == (4, False, other)
    unknown = "year,benefit_payments,ER contribs\n1,100,50\n"
    assert rate(unknown).findings.query("code == 'column_unused'")["severity"].tolist() == ["warning"]
    assert "column_unused" not in codes(rate(unknown, map=["ER contribs=contributions"]))


@pytest.mark.parametrize(
    ("rows", "code", "row", "column", "values"),
    [
        ("1,100,0\n3,100,0\n", "flow_years_missing", 3, "year", {"year": 3, "before": 1, "gap": range(2, 3)}),
        ("1,100,0\n2,100,0\n2,100,0\n", "flow_year_repeated", 4, "year", {"year": 2, "other_row": 3}),
        ("0,100,0\n1,100,0\n", "flow_years_start", 2, "year", {"year": 0}),
        ("30,100,0\n", "flow_years_start", 2, "year", {"year": 30}),
        ("1,100,0\n,100,0\n", "blank_cell", 3, "year", {}),
        ("1,100,0\n1.5,100,0\n", "flow_year_unreadable", 3, "year", {"cell": "'1.5'"}),
        ("1,100,0\n2,-100,0\n3,100,0\n", "flow_signs_mixed", 3, "benefit_payments", {"amount": -100}),
        ("1,100,0\n2,100,\n", "flow_blank", 3, "contributions", {}),
        ("1,100,0\n2,100,-5\n", "inflow_negative", 3, "contributions", {"amount": -5}),
        ("1,100,0\n2,lots,0\n", "not_a_number", 3, "benefit_payments", {"cell": "'lots'"}),
        ("1,0,0\n2,0,0\n", "no_benefits_projected", 2, "benefit_payments", {}),
        ("", "no_rows", None, "", {}),
    ],
)
def test_a_bad_table_is_refused_with_its_row(rate, rows, code, row, column, values):
    with refused(code, row=row, column=column, **values):
        rate(HEAD + rows)


def test_too_many_years_are_refused(rate):
    with refused("over_limit", limit=150, unit="years"):
        rate(HEAD + "".join(f"{year},1,0\n" for year in range(1, 152)))


@pytest.mark.parametrize(
    ("options", "code", "values"),
    [
        ({"assets": -1}, "negative_amount", {"option": "--assets", "typed": -1}),
        ({"assets": "lots"}, "not_an_amount", {"option": "--assets"}),
        ({"assets": None, "muni_rate": None}, "flows_need_options", {"options": ["--assets", "--muni-rate"]}),
        ({"annual_return": 7}, "rate_out_of_range", {"option": "--return", "sign_forgotten": True}),
        ({"timing": "noon"}, "not_a_choice", {"choices": "start, middle, end"}),
        ({"year": 2020}, "option_not_used", {"option": "--year"}),
        ({"contributions": "none"}, "option_not_used", {"option": "--contributions"}),
    ],
)
def test_a_bad_option_is_refused(rate, options, code, values):
    with refused(code, **values):
        rate(THREE, **options)


def test_no_table_says_what_to_give(cli):
    outcome = cli("gasb", "rate")
    assert (outcome.status, outcome.error.code) == (2, "no_flows")
