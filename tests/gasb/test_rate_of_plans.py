"""`gasb rate` on rows of a plan table, whose flows are estimated."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import pensionlens
from pensionlens.methods.gasb.depletion import Depletion, Fund, Rule
from tests.samples import paragraphs, refused, values_of

PLAN = {
    "plan": "Springfield",
    "fiscal_year": 2024,
    "total_liability": 1000e6,
    "assets": 500e6,
    "discount_rate": 0.07,
    "expected_return": 0.07,
    "muni_rate": 0.04,
    "service_cost": 20e6,
    "benefit_payments": 58e6,
    "employer_contributions": 20e6,
    "member_contributions": 10e6,
    "admin_expenses": 1e6,
    "payroll": 150e6,
}
COUNTS = {"actives": 2300, "annuitants": 2000, "separated": 300}


def rate(*rows, **options):
    return pensionlens.gasb_rate(pd.DataFrame([PLAN | row for row in rows or [{}]]), **options)


@pytest.mark.parametrize(
    ("more", "source", "timing"), [({}, "rebuilt", "middle"), (COUNTS, "members", "end")]
)
def test_the_years_table_as_a_flows_file_gives_the_same_rate(more, source, timing):
    result = rate(more, contributions="current")
    ours = result.tables["summary"].iloc[0]
    again = (
        pensionlens.gasb_rate(
            result.tables["years"], assets=500e6, annual_return=0.07, muni_rate=0.04, timing=timing
        )
        .tables["summary"]
        .iloc[0]
    )
    assert ours["payment_source"] == source
    assert 0.04 < ours["single_rate"] < 0.07
    assert ours["depletion_year"] == again["depletion_year"] > 2024
    assert ours["single_rate"] == pytest.approx(again["single_rate"])
    assert "estimated flows" in paragraphs(result, "explanation")[0]


@pytest.mark.parametrize("more", [{}, COUNTS])
def test_paying_what_is_required_keeps_the_return_and_the_reported_liability(more):
    result = rate(more, contributions="required")
    ours, years = result.tables["summary"].iloc[0], result.tables["years"]
    assert ours["single_rate"] == 0.07
    assert ours["single_rate_liability"] == pytest.approx(1000e6)
    lag = 1 if more else 0.5
    net = years.eval("benefit_payments + admin_expenses - contributions") @ 1.07 ** -(
        np.arange(len(years)) + lag
    )
    assert net == pytest.approx(500e6, rel=1e-5)


def test_the_liability_at_our_rate_is_what_restate_gives():
    ours = rate(set={"own_record": False}).tables["summary"].iloc[0]
    restated = pensionlens.restate(pd.DataFrame([PLAN]), rate=ours["single_rate"]).tables["plans"]
    assert ours["single_rate_liability"] == pytest.approx(restated["market_liability"][0])


def test_current_contributions_start_from_last_years_and_give_way_to_new_hires():
    paid = rate(contributions="current", set={"payroll_growth": "2%"}).tables["years"]["contributions"]
    assert paid[0] == pytest.approx(30e6 * 1.02)
    # Once today's members have all left, the whole service cost is that of later hires.
    assert paid[50] == pytest.approx((30e6 - 20e6) * 1.02**51, rel=0.25)


def test_the_scenarios_are_the_runs_under_each_assumption():
    scenarios = rate().tables["scenarios"].set_index("contributions")["single_rate"]
    assert scenarios[["none", "normal_cost", "current", "required"]].is_monotonic_increasing
    assert scenarios["none"] == rate(contributions="none").tables["summary"]["single_rate"][0]


def test_a_plan_with_no_assets_gets_the_municipal_rate():
    ours = rate({"assets": 0}).tables["summary"].iloc[0]
    assert (ours["depletion_year"], ours["single_rate"]) == (2025, 0.04)


def test_the_options_replace_each_plans_rates():
    ours = rate(annual_return="6%", muni_rate="6%").tables["summary"].iloc[0]
    assert (ours["single_rate"], ours["discount_rate"], ours["disclosed_blend"]) == (0.06, 0.07, False)


def test_a_plan_that_lacks_an_input_is_listed_and_does_not_change_the_others():
    result = rate(
        {"plan": "Health", "kind": "opeb"},
        {"plan": "No cost", "service_cost": np.nan},
        {"plan": "Unpaid", "employer_contributions": np.nan},
        {"plan": "Other year", "fiscal_year": 2020, "muni_rate": np.nan},
        {"plan": "Borrows", "muni_rate": np.nan},
        {},
    )
    assert result.tables["excluded"]["column"].tolist() == [
        "kind",
        "service_cost",
        "employer_contributions",
        "muni_rate",
    ]
    alone = rate().tables["summary"]["single_rate"][0]
    assert result.tables["summary"]["single_rate"].tolist() == pytest.approx([alone, alone])
    assert result.findings.query("code == 'muni_rate_borrowed'")["plan"].tolist() == ["Borrows"]


def test_a_plan_near_break_even_is_flagged():
    share = rate(contributions="current").tables["summary"]["break_even_share"][0]
    assert share > 1.1
    codes = [
        set(rate({"employer_contributions": paid}, contributions="current").findings["code"])
        for paid in np.arange(20e6, 60e6, 4e6)
    ]
    assert "close_call" not in codes[0] | codes[-1]
    assert any("close_call" in found for found in codes)


def test_the_default_starts_from_last_years_contributions_and_lies_within_the_range():
    result = rate()
    ours, scenarios = result.tables["summary"].iloc[0], result.tables["scenarios"].set_index("contributions")
    assert result.tables["years"]["contributions"][0] == pytest.approx(20e6 * 1.05 + 10e6 * 1.03)
    assert ours["single_rate_low"] == scenarios["single_rate"]["current"] < ours["single_rate"]
    assert ours["single_rate_high"] == 0.07
    assert f"ranges from {ours['single_rate_low']:.2%} to 7.00%" in paragraphs(result, "answer")[0]


def test_a_pass_that_rests_on_higher_contributions_is_said_and_the_rise_has_a_limit():
    even = rate().tables["summary"]["break_even_contribution"].item()
    result = rate(*({"plan": str(k), "employer_contributions": even / k} for k in (1, 1.5, 2.5)))
    assert result.tables["summary"]["depletion_year"].notna().tolist() == [False, False, True]
    assert result.findings.query("code == 'rests_on_rise'")["plan"].tolist() == ["1.5"]
    assert "close_call" not in set(result.findings["code"])


def test_a_one_off_that_the_drift_leaves_out_is_said():
    result = rate({"employer_contributions": 50e6, "one_off_contribution": 30e6})
    assert result.tables["summary"]["current_contribution"].item() == 20e6
    assert "one_off_left_out" in set(result.findings["code"])


def test_the_break_even_contribution_just_passes_the_test():
    even = rate().tables["summary"]["break_even_contribution"].item()
    rows = [{"plan": str(k), "employer_contributions": even * k} for k in (0.999, 1.001)]
    assert rate(*rows, contributions="current").tables["summary"]["depletion_year"].notna().tolist() == [
        True,
        False,
    ]


def test_failing_only_for_a_negligible_tail_is_no_depletion():
    benefits, one = np.array([[100.0, 100, 0.01], [100, 100, 1]]), np.ones(2)
    fund = Fund(200 * one, 0 * one, 0 * one, one, benefits, 0 * benefits, 0 * benefits)
    assert Depletion(fund, Rule()).depletion.tolist() == [3, 3]
    np.testing.assert_array_equal(Depletion(replace(fund, negligible=1e-3), Rule()).depletion, [np.nan, 3])


def test_the_default_is_nearer_the_disclosed_rates_than_the_expected_return_is(shared):
    got = pensionlens.gasb_rate(shared / "data/plans/state_plans.csv", year=2017).tables["summary"]
    gaps = got[["single_rate", "expected_return"]].sub(got["discount_rate"], axis=0).abs().mean()
    assert gaps["single_rate"] < gaps["expected_return"]
    found = got["depletion_year"].notna().groupby(got["disclosed_blend"]).mean()
    assert found[True] > found[False]


@pytest.mark.parametrize(("key", "value"), [("cost_method", "aggregate"), ("smoothing_years", 3)])
def test_a_key_with_no_effect_is_pointed_out(key, value):
    assert {"option": key} in values_of(rate(set={key: value}), "assumption_unused")


@pytest.mark.parametrize(
    ("options", "code", "values"),
    [
        ({"assets": 5}, "option_not_used", {"option": "--assets"}),
        ({"timing": "end"}, "option_not_used", {"option": "--timing"}),
        (
            {"contributions": "some"},
            "not_a_choice",
            {"choices": "drift, current, required, normal_cost, none"},
        ),
    ],
)
def test_a_bad_option_is_refused(options, code, values):
    with refused(code, **values):
        rate(**options)


def test_a_lone_plan_with_no_municipal_rate_is_refused():
    with refused("nothing_usable", column="muni_rate", reasons=["1 no_muni_rate"]):
        rate({"muni_rate": np.nan})


def test_every_table_has_the_plans_ids():
    tables = rate({"sponsor": "Alder", "state": "IL"}, {"sponsor": "Birch", "state": "IL"}).tables
    for name in ("summary", "years", "scenarios"):
        assert tables[name][["government_id", "plan_uid"]].nunique().tolist() == [2, 2]


def test_state_plans_are_compared_with_what_they_disclose(cli, shared):
    outcome = cli("gasb", "rate", shared / "data/plans/state_plans.csv", "--year", 2016, "--format", "csv")
    got = outcome.frame()
    blended = got[got["disclosed_blend"]]
    assert len(got) > 150
    assert got["single_rate"].between(*np.sort(got[["muni_rate", "expected_return"]]).T).all()
    assert f"Disclosing a blended rate: {len(blended)} plans" in outcome.err
    assert blended["depletion_year"].notna().mean() > got["depletion_year"].notna().mean()
