import math

import pandas as pd
import pytest

import pensionlens
from tests.samples import paragraphs, plans, refused


def test_consistent_tables_have_no_findings():
    assert pensionlens.check(plans()).findings.empty
    assert pensionlens.check(example="texas-teachers-2024").findings.empty


@pytest.mark.parametrize(
    ("change", "column", "code", "severity"),
    [
        ({"net_liability": 330e6}, "net_liability", "net_liability_identity", "error"),
        ({"service_cost": 30e6}, "total_liability", "liability_roll_forward", "warning"),
        ({"investment_income": -36e6}, "assets", "asset_roll_forward", "warning"),
        ({"total_liability_minus_1": 1140e6}, "net_liability_minus_1", "sensitivity_identity", "error"),
        ({"net_liability_plus_1": 310e6}, "net_liability_plus_1", "sensitivity_impossible", "error"),
        ({"assets": -700e6}, "assets", "out_of_range", "error"),
        ({"total_liability": 0}, "total_liability", "out_of_range", "error"),
        ({"discount_rate": "70%"}, "discount_rate", "out_of_range", "error"),
        ({"assets": "see note"}, "assets", "unreadable", "error"),
        ({"kind": "dental"}, "kind", "unreadable", "error"),
        ({"abo_ratio": -1}, "abo_ratio", "out_of_range", "warning"),
        ({"expected_return": 0.06}, "discount_rate", "rate_above_return", "warning"),
        ({"actives": 5e6}, "total_liability", "units_doubtful", "warning"),
        ({"measurement_date": "2012-06-30"}, "measurement_date", "date_far_from_year", "warning"),
    ],
)
def test_a_fault_is_named_by_row_and_column(change, column, code, severity):
    found = pensionlens.check(plans({"plan": "Sound"}, change)).findings
    assert set(found["row"]) == {3}
    assert (column, code, severity) in set(
        found[["column", "code", "severity"]].itertuples(index=False, name=None)
    )


def test_outflows_may_have_either_sign():
    assert pensionlens.check(plans({"benefit_payments": -50e6, "admin_expenses": -1e6})).findings.empty


@pytest.mark.parametrize("method", ["cashflow", "taylor", "moodys"])
@pytest.mark.parametrize("change", [{}, {"net_liability_plus_1": None}, {"net_liability_minus_1": 1.0}])
def test_every_working_can_be_redone_on_a_calculator(method, change):
    options = {
        "curve": pd.DataFrame({"maturity": [1, 30], "rate": ["-0.2%", "3.5%"]}),
        "governments": pd.DataFrame([{"sponsor": "Lakeside City", "own_revenue": 5e8, "households": 1e5}]),
        "method": method,
    }
    steps = pensionlens.explain(plans(change), **options).tables["steps"]
    restated = pensionlens.restate(plans(change), **options).tables["plans"].iloc[0]
    sums = steps[steps["working"].str.contains("= ")]
    assert len(sums) >= 16
    for step in sums.itertuples():
        typed = step.working.rpartition("= ")[2].replace(",", "").replace("^", "**")
        assert eval(typed, {"exp": math.exp}) == pytest.approx(step.value, rel=1e-4), step
        assert step.value == pytest.approx(restated.dropna().get(step.quantity, step.value))


def test_a_working_quotes_the_plans_figures_and_the_tables_carry_its_id():
    tables = pensionlens.explain(plans(), rate=0.03).tables
    assert tables["steps"].set_index("quantity").loc["duration", "working"] == (
        "The percent change for one point. = (1,130,000,000 - 892,000,000) / (2 * 0.01 * 1,000,000,000)"
    )
    assert {*tables["steps"]["plan_uid"], *tables["payments"]["plan_uid"]} == {*tables["plans"]["plan_uid"]}


def test_curve_says_where_its_quotes_end():
    result = pensionlens.curve(pd.DataFrame({"maturity": [1, 30], "rate": ["1%", "3%"]}))
    assert paragraphs(result, "answer") == [
        "Rates are held flat after 30 years, the longest maturity quoted."
    ]


def test_explain_lists_the_plans_that_match_and_prefers_a_whole_name():
    table = plans(
        {"plan": "Dover Police"},
        {"plan": "Dover Police and Fire"},
        {"plan": "Dover Police", "fiscal_year": 2019},
    )
    with refused(
        "several_plans", typed="DOVER", count=2, lines="\n  Dover Police (OH)\n  Dover Police and Fire (OH)"
    ):
        pensionlens.explain(table, rate=0.03, plan="DOVER")
    chosen = pensionlens.explain(table, rate=0.03, plan="dover police").tables["plans"].iloc[0]
    assert (chosen["plan"], chosen["fiscal_year"]) == ("Dover Police", 2020)
    with refused("no_such_plan", typed="Dover Polise", hint="Did you mean Dover Police?"):
        pensionlens.explain(table, rate=0.03, plan="Dover Polise")


def test_the_latest_usable_year_is_taken_and_said_to_be():
    result = pensionlens.explain(plans({}, {"fiscal_year": 2021, "assets": None}), rate=0.03)
    assert result.tables["plans"]["fiscal_year"].tolist() == [2020]
    assert result.findings["code"].tolist() == ["earlier_year_used"]
