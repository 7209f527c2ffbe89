"""The report's figures, against `restate`, hand arithmetic and Rauh (2017)."""

import json

import numpy as np
import pandas as pd
import pytest

import pensionlens
from tests.samples import paragraphs, refused

DEBT = "unfunded_market_liability"


@pytest.fixture(scope="module")
def result(plans, governments):
    return pensionlens.report(plans, rate="4%", governments=governments)


def totals(result, column="all"):
    return result.tables["summary"].set_index("quantity")[column]


def restated_total(plans, year=2024, **options):
    return pensionlens.restate(plans, by="total", year=year, **options).tables["plans"].iloc[0]


def test_summary_agrees_with_restate(result, plans):
    expected, summary = restated_total(plans, rate="4%"), totals(result)
    shared = summary.index.intersection(expected.index)
    assert len(shared) >= 13
    assert summary[shared].to_numpy() == pytest.approx(expected[shared].to_numpy(dtype=float))


def test_summary_by_hand(result):
    state, local = totals(result, "state"), totals(result, "local")
    assert (state["plans"], local["plans"]) == (4, 3)
    assert state["funded_ratio"] == pytest.approx((7200 + 1800 + 4500 + 3200) / 19000)
    assert state["funded_ratio_unweighted"] == pytest.approx((0.8 + 0.6 + 0.9 + 1.6) / 4)
    assert local["expected_return_weighted"] == pytest.approx(0.07 + 0.005 * 700 / 2200)
    assert state["plans_discounting_below_expected_return"] == 0
    assert local["plans_discounting_below_expected_return"] == 1


def test_fiscal_2015_is_near_table_1_of_rauh_2017(shared):
    data = shared / "data"
    result = pensionlens.report(
        data / "plans/state_plans.csv", curve=data / "curves/fed_zero_yields.csv", year=2015, method="taylor"
    )
    summary = totals(result)
    assert summary["plans"] == 185 - 2  # less North Dakota's Main System and a sliver of Michigan Municipal
    assert summary["funded_ratio"] == pytest.approx(0.729, abs=0.01)
    assert summary["market_funded_ratio"] == pytest.approx(0.487, abs=0.02)
    assert summary["duration_weighted"] == pytest.approx(11.16, abs=0.2)
    assert list(result.tables["trend"]["fiscal_year"]) == [2014, 2015]


def test_the_answer_is_three_sentences(row):
    # At the plan's own rate, with every benefit earned: 20 + 7% of (1000 - 690) - 30 = 11.7.
    result = pensionlens.report(pd.DataFrame([row("Solo")]), rate="7%", abo_ratio=1)
    assert paragraphs(result, "answer") == [
        "For fiscal 2024, Solo reported a debt of $300.0 million (70.0% funded), discounting future benefits "
        "at 7.00%.",
        "At market rates (7.00%), the benefits already earned leave a debt of $300.0 million (70.0% funded).",
        "To stop that debt growing would take $11.7 million a year on top of the $30.0 million contributed "
        "by employers and members.",
    ]


def test_a_surplus_is_not_called_a_debt(row):
    result = pensionlens.report(pd.DataFrame([row("Rich", funded=2)]), rate="7%", abo_ratio=1)
    assert [("surplus" in each, "debt" in each) for each in paragraphs(result, "answer")] == [
        (True, False)
    ] * 3


def test_the_summary_says_which_plans_the_totals_lack(plans):
    broken = plans.assign(
        assets=plans["assets"].mask((plans["plan"] == "Akron Fire") & (plans["fiscal_year"] == 2024))
    )
    text = " ".join(paragraphs(pensionlens.report(broken, rate="4%"), "warning"))
    assert "leave out 2 plans with liabilities of about $1.3 billion" in text  # Akron Fire, and Gone of 2023
    assert "the largest is Akron Fire ($1.0 billion)" in text


def test_a_state_is_ranked_on_its_own_plans(result):
    ranked = result.tables["rankings"].set_index("name")
    assert list(ranked.index) == ["Ohio", "Iowa", "Utah", "Akron", "Toledo", "Polk County"]
    assert list(ranked["level"]) == ["state"] * 3 + ["city"] * 2 + ["county"]
    ohio = ranked.loc["Ohio"]
    assert ohio["funded_ratio"] == pytest.approx(9000 / 12000)
    assert ohio["unfunded_to_tax_revenue"] == pytest.approx(ohio[DEBT] / 4000e6)
    assert ohio["contributions_to_own_revenue"] == pytest.approx(240 / 6000)
    assert ranked.loc["Akron", "unfunded_per_household"] == pytest.approx(ranked.loc["Akron", DEBT] / 8e4)
    assert ranked[DEBT].sum() == pytest.approx(totals(result)[DEBT])


def test_local_plans_without_a_sponsor_are_not_ranked_as_their_state(row):
    local = pd.DataFrame([row(name, state="OH", government_type="city") for name in ("A Police", "B Fire")])
    result = pensionlens.report(local, rate="4%")
    assert list(result.tables["rankings"]["name"]) == ["A Police", "B Fire"]
    assert result.tables["states"][["level", "state", "plans"]].to_numpy().tolist() == [["local", "OH", 2]]


def test_retiree_health_has_its_own_column(row):
    both = pd.DataFrame(
        [row("P", state="OH", kind="pension"), row("H", liability=200e6, state="OH", kind="opeb")]
    )
    result = pensionlens.report(both, rate="4%")
    assert [totals(result, name)["total_liability"] for name in ("state", "opeb", "all")] == [1e9, 2e8, 12e8]


def test_every_bridge_adds_up_and_ends_on_restate(result, plans):
    bridges = dict(list(result.tables["bridges"].groupby("bridge")))
    assert set(bridges) == {"reported_to_market", "market_change", "reported_change"}
    for steps in bridges.values():
        assert steps["amount"].iloc[:-1].sum() == pytest.approx(steps["amount"].iloc[-1])
    change = bridges["market_change"].set_index("step")["amount"]
    assert change["start"] == pytest.approx(restated_total(plans, 2023, rate="4%")[DEBT])
    assert change["end"] == pytest.approx(restated_total(plans, rate="4%")[DEBT])
    assert change["liability"] == pytest.approx(20500e6 * (1 - 1 / 1.05))
    assert change["plans_joined"] == pytest.approx(restated_total(plans, rate="4%", plan="Toledo")[DEBT])
    assert bridges["reported_change"].set_index("step")["amount"]["other"] == pytest.approx(0, abs=1)


def test_a_plan_that_joins_or_leaves_does_not_move_the_trend(result):
    trend = result.tables["trend"]
    assert list(trend["plans"]) == [6, 6, 6]
    assert list(trend["total_liability"]) == pytest.approx([20500e6 / 1.05**2, 20500e6 / 1.05, 20500e6])
    assert trend["coverage"].iloc[-1] == pytest.approx(20500 / 21200)


def test_a_thin_year_is_left_out_of_the_trend_and_does_not_shrink_the_set(plans):
    thin = plans[(plans["fiscal_year"] != 2023) | (plans["plan"] == "Akron Fire")]
    trend = pensionlens.report(thin, rate="4%").tables["trend"]
    assert trend[["fiscal_year", "plans"]].to_numpy().tolist() == [[2022, 6], [2024, 6]]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "taylor", "abo_ratio": 0.9},
        {"method": "moodys", "spread": "1%", "tax_rate": "25%"},
        {"spread": "-0.5%", "set": {"service_cost_years": 10}},
        {"abo_ratio": "model"},
    ],
)
def test_every_step_of_the_slider_is_restate_at_that_rate(plans, options):
    curve = pd.DataFrame({"maturity": [1, 30], "rate": ["2%", "5%"]})
    rates = pensionlens.report(plans, curve=curve, **options).tables["rates"].set_index("rate")
    for rate in (0.0, 0.0486, 0.1):
        expected = restated_total(plans, rate=rate, **options)[rates.columns]
        assert rates.loc[rate].to_numpy() == pytest.approx(expected.to_numpy(dtype=float), rel=1e-10)


def test_the_slider_takes_in_plans_that_the_curve_misses(plans):
    curve = pd.DataFrame({"date": "2024-06-28", "maturity": [1, 30], "rate": ["2%", "5%"]})
    undated = plans.assign(measurement_date=plans["measurement_date"].mask(plans["plan"] == "Akron Fire"))
    result = pensionlens.report(undated, curve=curve)
    assert totals(result)["plans"] == 6
    at_3 = result.tables["rates"].set_index("rate").loc[0.03]
    assert at_3[DEBT] == pytest.approx(restated_total(undated, rate="3%")[DEBT])


def test_the_slider_reaches_a_negative_rate(plans):
    assert pensionlens.report(plans, rate="-0.5%").tables["rates"]["rate"].min() == -0.01


@pytest.mark.parametrize("method", ["cashflow", "taylor", "moodys"])
def test_each_step_follows_from_its_formula(plans, method):
    tables = pensionlens.report(plans, rate="3%", method=method).tables
    for step in tables["steps"].query("formula != ''").itertuples():
        redone = tables["history"].eval(step.formula.replace("^", "**"))
        np.testing.assert_allclose(redone, tables["history"][step.quantity], rtol=1e-9, err_msg=step.label)


def test_year_chooses_the_subject_and_keeps_the_years_before(plans):
    tables = pensionlens.report(plans, rate="4%", year=2023).tables
    assert set(tables["plans"]["fiscal_year"]) == {2023}
    assert list(tables["trend"]["fiscal_year"]) == [2022, 2023]
    with refused("no_such_year", option="--year", year=2030):
        pensionlens.report(plans, rate="4%", year=2030)


def test_a_year_that_the_curve_misses_is_refused(plans):
    curve = pd.DataFrame({"date": "2023-06-30", "maturity": [1, 30], "rate": ["2%", "5%"]})
    with refused("nothing_usable", column="measurement_date") as caught:
        pensionlens.report(plans, curve=curve, year=2024)
    values = caught.value.notice.values
    assert values["reasons"] == [f"{values['count']} no_curve"]
    assert "outside the curve's range" in values["example"]  # a gap in the curve has the same code


def test_with_no_input_the_command_writes_the_example_and_says_so(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = cli("report")
    assert (done.status, done.out) == (0, "")
    assert "bundled example cities-2009" in done.err
    assert "these 50 plans" in (tmp_path / "pensionlens-report.html").read_text(encoding="utf-8")


def test_output_is_written_with_its_provenance_and_no_folder(plans, tmp_path):
    pensionlens.report(plans, rate="4%", output=str(tmp_path / "out.json"))
    text = (tmp_path / "out.json").read_text()
    assert json.loads(text)["provenance"]["command"] == "report"
    assert tmp_path.name not in text
    with refused("unknown_suffix"):
        pensionlens.report(plans, rate="4%", output=tmp_path / "out.pdf")
