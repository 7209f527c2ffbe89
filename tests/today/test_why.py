"""`why`: the causes of a change in the debt."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

import pensionlens
from tests.samples import codes, paragraphs, plans, refused, values_of

CAUSES = [
    "interest",
    "contributions",
    "investments",
    "discount_rate",
    "market_rates",
    "other_assumptions",
    "experience",
    "benefits",
    "coverage",
    "unexplained",
]
DEBTS = {"reported": "net_liability", "market": "unfunded_market_liability"}
POORER = {"assets": 600e6, "net_liability_minus_1": 530e6, "net_liability_plus_1": 292e6}  # and nothing else
# In billions, worked out apart from this code, each with its tolerance.
TEXAS = {
    "reported": ([1.72, -3.38, 27.86, 7.20, 0, -0.55, 1.04, 0, 0, 0], 0.05),
    "market": ([4.78, 14.21, 17.21, 0, -117.38, -1.07, 2.02, 0, 0, -6.11], 0.3),
}
STATES = {
    "reported": ([534, -511, 5, 260, 0, -4, 20, -19, -38, 22], 15),
    "market": ([624, 904, -1030, 0, -316, -7, 33, -27, -56, 39], 40),
}


@pytest.fixture(scope="module")
def states(real):
    return {"plans": pensionlens.read(real["plans"]), "curve": real["curve"]}


def amounts(result):
    return result.tables["causes"].groupby(["basis", "cause"])["amount"].sum()


@pytest.mark.parametrize(
    ("options", "expected"),
    [({"plan": "Texas Teacher", "from_year": 2021}, TEXAS), ({"from_year": 2014}, STATES)],
)
def test_worked_examples(options, expected, states):
    found = amounts(pensionlens.why(**states, **options, to_year=2022))
    for basis, (values, tolerance) in expected.items():
        assert found[basis][CAUSES].to_numpy() / 1e9 == approx(values, abs=tolerance)


@pytest.mark.parametrize("by", ["plan", "sponsor", "state", "total"])
def test_the_causes_add_up_to_restates_change_in_every_year(by, states):
    result = pensionlens.why(**states, from_year=2015, to_year=2023, by=by)
    restated, names = pensionlens.restate(**states, by=by).tables["plans"].assign(total=""), [by]
    for basis, column in DEBTS.items():
        debts = restated.pivot_table(column, names, "fiscal_year", "sum", fill_value=0).loc[:, 2015:]
        years = result.tables["years"].assign(total="").query("basis == @basis")
        ours = years.pivot_table("amount", names, "fiscal_year", "sum").reindex(debts.index, fill_value=0)
        assert ours.to_numpy() == approx(debts.diff(axis=1).iloc[:, 1:].to_numpy(), abs=0.05)
        assert amounts(result)[basis].sum() == approx(debts[2023].sum() - debts[2015].sum(), abs=0.05)


def test_both_terms_of_service_cost_are_shown(states):
    result = pensionlens.why(**states)
    market = result.tables["summary"].set_index("basis").loc["market"]
    assert (market["from_year"], market["to_year"]) == (2014, 2022)
    assert market["unexplained_at_default_term"] == approx(461e9, abs=40e9)
    assert "may be too low" in paragraphs(result, section="service_cost")[0]


def test_a_year_by_hand():
    before = {"fiscal_year": 2019, "total_liability": 965e6, "assets": 680e6, "net_liability": 285e6}
    found = amounts(pensionlens.why(plans(before, {}), rate=0.03))["reported"] / 1e6
    on_assets = 0.07 * (680 + (34 - 50) / 2)
    assert found[CAUSES].to_numpy() == approx([65 - on_assets, 20 - 34, on_assets - 36, *[0] * 7], abs=1e-9)


def test_a_plan_with_no_trust_needs_no_income():
    bare = {
        "plan": "Health",
        "kind": "opeb",
        "assets": 0,
        "discount_rate": 0.04,
        "service_cost": 5,
        "benefit_payments": 3,
    }
    table = pd.DataFrame(
        [bare | {"fiscal_year": y, "total_liability": v} for y, v in ((2019, 100), (2020, 106.04))]
    )
    found = amounts(pensionlens.why(table, rate=0.03))["reported"]
    assert found[["interest", "contributions", "unexplained"]].to_numpy() == approx([4.04, 2, 0], abs=1e-9)


def test_without_the_flows_the_change_is_unexplained_and_not_spread():
    result = pensionlens.why(plans({"fiscal_year": 2019}, {**POORER, "investment_income": np.nan}), rate=0.03)
    found = amounts(result)
    assert found[found.abs() > 1].to_dict() == approx({(basis, "unexplained"): 100e6 for basis in DEBTS})
    assert "causes_unknown" in codes(result)


def test_a_missing_year_is_a_step_of_its_own():
    result = pensionlens.why(plans({"fiscal_year": 2018}, POORER), rate=0.03)
    steps = result.tables["years"].query("basis == 'reported' and amount != 0")
    assert steps[["fiscal_year", "cause", "amount"]].to_numpy().tolist() == [
        [2019, "coverage", -300e6],
        [2020, "coverage", 400e6],
    ]
    (gap,) = values_of(result, "year_missing")
    assert (list(gap["years"]), gap["before"], gap["change"]) == ([2019], 2018, approx(100e6))
    assert paragraphs(result, section="unexplained") == [
        "Of the change at market rates, $100.0 million comes from plans or years missing from the table, "
        "and $0 is unexplained."
    ]


@pytest.mark.parametrize(
    ("years", "code", "values"),
    [
        ({"from_year": 2010}, "year_not_usable", {"option": "--from", "years": "2019, 2020"}),
        ({"from_year": 2020, "to_year": 2019}, "span_reversed", {"first": 2020, "last": 2019}),
        ({"year": 2020}, "option_not_used", {"option": "--year"}),
    ],
)
def test_a_span_that_the_table_lacks_is_refused(years, code, values):
    with refused(code, **values):
        pensionlens.why(plans({"fiscal_year": 2019}, {}), rate=0.03, **years)
    with refused("two_years_needed", years=[2020]):
        pensionlens.why(plans(), rate=0.03)


@pytest.mark.parametrize(("by", "key"), [("plan", "plan_uid"), ("sponsor", "government_id")])
def test_two_cities_plans_of_one_name_keep_their_own_causes(by, key):
    dover, salem = ({"plan": "Police", "sponsor": name} for name in ("Dover", "Salem"))
    table = plans(dover | {"fiscal_year": 2019}, salem | {"fiscal_year": 2019}, dover | POORER, salem)
    ids = pensionlens.restate(table, rate=0.03, year=2020).tables["plans"].set_index("sponsor")[key]
    tables = pensionlens.why(table, rate=0.03, by=by).tables
    for name, column in (("causes", "amount"), ("years", "amount"), ("summary", "change")):
        changes = tables[name].query("basis == 'reported'").groupby(key)[column].sum()
        assert changes.to_dict() == approx({ids["Dover"]: 100e6, ids["Salem"]: 0}, abs=1)


def test_the_command_and_the_report_tell_the_same(cli, write):
    table = plans({"fiscal_year": 2019, "assets": 680e6, "net_liability": 320e6}, {})
    printed = cli(
        "why",
        write(table.to_csv(index=False)),
        "--rate",
        "3%",
        "--from",
        2019,
        "--to",
        2020,
        "--format",
        "csv",
    )
    report = pensionlens.report(table, rate=0.03)
    (answer,) = paragraphs(pensionlens.why(table, rate=0.03), "answer")
    assert printed.frame()["amount"].to_numpy() == approx(report.tables["causes"]["amount"].to_numpy())
    assert printed.err.count(answer) == report.tables["change"]["explanation"].max().count(answer) == 1
    drawn = pd.DataFrame(report.charts["market_causes"].to_dict()["datasets"].popitem()[1])
    assert drawn["end"].iloc[-2] == approx(drawn["end"].iloc[-1])
