"""`project`: its identities, its policies, and what it does with bad input."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pensionlens import cashflows, project, restate
from tests.samples import codes, paragraphs, refused, values_of

policies = st.fixed_dictionaries(
    {
        "amortization": st.sampled_from(["layered", "closed", "open"]),
        "amortization_years": st.integers(1, 40),
        "cost_method": st.sampled_from(["entry_age", "projected_unit_credit", "aggregate"]),
        "hiring": st.sampled_from(["payroll", "headcount", "none"]),
        "share_paid": st.sampled_from([0, 0.5, 1]),
    }
)
bases = st.sampled_from(["policy", "ongoing", "termination"])


def column(result, name):
    """Plans by years."""
    years = result.tables["years"]
    return years[name].to_numpy(dtype=float).reshape(len(result.tables["summary"]), -1)


@settings(max_examples=20)
@given(policies, bases, st.lists(st.floats(-0.5, 0.2), min_size=40, max_size=40))
def test_assets_and_liabilities_roll_forward_to_the_cent(pair, policy, basis, returns):
    result = project(pair, basis=basis, annual_return=returns, horizon=40, set=policy)
    assert list(result.tables["summary"]["payment_source"]) == ["rebuilt", "members"]
    lead, rate, growth = np.array([[0.5], [0]]), np.array([[1.07], [1.065]]), 1 + np.array(returns)
    assets, liability = column(result, "assets"), column(result, "liability")
    payments, cost, employer, members, paygo, income = (
        column(result, name)[:, 1:]
        for name in (
            *("payments", "normal_cost", "employer_contribution"),
            *("member_contribution", "paygo_cost", "investment_income"),
        )
    )
    flow = employer + members + paygo - payments
    cent = {"atol": 0.005, "rtol": 0}
    np.testing.assert_allclose(assets[:, 1:], assets[:, :-1] * growth + flow * growth**lead, **cent)
    np.testing.assert_allclose(np.diff(assets), flow + income, **cent)
    np.testing.assert_allclose(
        liability[:, 1:], liability[:, :-1] * rate + (cost - payments) * rate**lead, **cent
    )
    assert (assets >= 0).all()
    assert not (paygo * assets[:, 1:]).any()


@settings(max_examples=10)
@given(
    st.integers(5, 40),
    st.sampled_from(["level_dollar", "level_percent"]),
    st.sampled_from(["entry_age", "projected_unit_credit"]),
)
def test_a_closed_schedule_paid_in_full_ends_at_exactly_100_percent(pair, years, method, cost_method):
    policy = {"amortization_years": years, "amortization_method": method, "cost_method": cost_method}
    result = project(pair, horizon=45, set=policy | {"amortization": "closed"})
    np.testing.assert_allclose(column(result, "funded_ratio")[:, years:], 1, rtol=1e-12)
    assert list(result.tables["summary"]["full_funding_year"]) == [2024 + years] * 2


@settings(max_examples=10)
@given(st.floats(-0.1, 0.1), st.floats(0, 0.05), bases, st.sampled_from([0, 0.2, 0.4]))
def test_a_higher_return_never_brings_exhaustion_sooner(pair, low, step, basis, share):
    sooner, later = (
        project(pair, basis=basis, annual_return=rate, set={"share_paid": share}).tables["summary"]
        for rate in (low, low + step)
    )
    assert (later["exhaustion_year"].fillna(9999) >= sooner["exhaustion_year"].fillna(9999)).all()


def test_the_first_year_starts_from_the_report(pair):
    result = project(pair, set={"smoothing_years": 1, "amortization_years": 20})
    summary = result.tables["summary"]
    np.testing.assert_allclose(summary["liability"], 1e9)
    np.testing.assert_allclose(summary["normal_cost"], 2e7 * 1.03)
    np.testing.assert_allclose(column(result, "payroll")[:, 1:] / 1.03 ** np.arange(1, 101), 1.4e8)
    payment = 4e8 * (0.065 - 0.03) / (1 - (1.03 / 1.065) ** 20)
    assert summary["required_contribution"][1] == pytest.approx((2e7 - 1e7) * 1.03 + payment)


def test_on_the_ongoing_basis_the_debt_grows_at_interest(pair):
    result = project(pair, basis="ongoing", horizon=10)
    debt = column(result, "liability") - column(result, "assets")
    np.testing.assert_allclose(debt, 4e8 * np.array([[1.07], [1.065]]) ** np.arange(11))


def test_assets_equal_to_earned_benefits_just_suffice(sheet):
    plans = sheet({"assets": 8.51e8}, {"plan": "Short", "assets": 8.5e8})
    summary = project(plans, basis="termination").tables["summary"]
    np.testing.assert_allclose(summary["liability"], 8.51e8)
    assert list(summary["status"]) == ["solvent", "exhausted"]


def test_aggregate_cost_is_a_level_share_of_pay_that_funds_a_closed_plan(pair):
    policy = {"cost_method": "aggregate", "hiring": "none", "smoothing_years": 1}
    result = project(pair, horizon=60, set=policy)
    share = column(result, "required_to_payroll")[:, 1:40]
    np.testing.assert_allclose(share / share[:, :1], 1)
    np.testing.assert_allclose(column(result, "funded_ratio")[:, 55], 1)


def test_projected_unit_credit_recognizes_less_of_the_same_benefits(pair):
    entry, unit = (project(pair, set={"cost_method": m}) for m in ("entry_age", "projected_unit_credit"))
    assert (column(unit, "liability")[:, 0] < column(entry, "liability")[:, 0]).all()
    np.testing.assert_allclose(column(unit, "payments"), column(entry, "payments"))


def test_at_another_rate_the_liability_follows_the_sensitivity_note(sheet):
    plan = sheet({"total_liability_minus_1": 1.125e9, "total_liability_plus_1": 8.96e8})
    stated, lower = (project(plan, set={"discount_rate": r}).tables["summary"].iloc[0] for r in (0.07, 0.06))
    assert lower["liability"] == pytest.approx(1.125e9)
    assert 1.1 < lower["normal_cost"] / stated["normal_cost"] < 1.35
    assert lower["required_contribution"] > stated["required_contribution"]


def test_ways_to_pay(sheet):
    plan = sheet({"required_share_paid": 0.6})
    others = {"half": {"share_paid": "50%"}, "habit": {"share_paid": "current"}}
    others |= {"fixed": {"contribution_rate": "20%"}, "same": {"contribution_rate": "current"}}
    summary = project(plan, set={"policies": others, "share_paid": 1}).tables["summary"].set_index("policy")
    required = summary["required_contribution"]["base"]
    expected = [required, required / 2, required * 0.6, 0.2 * 1.4e8 * 1.03, 2e7 * 1.03]
    assert list(summary.index) == ["base", *others]
    np.testing.assert_allclose(summary["employer_contribution"], expected)


def test_a_surplus_offsets_the_normal_cost_only_if_allowed(sheet):
    rich = sheet({"assets": 2e9, "actuarial_assets": 2e9})
    paid = [
        column(project(rich, set={"amortize_surplus": b}), "employer_contribution")[0, 1]
        for b in (True, False)
    ]
    assert paid == pytest.approx([0, 1.03e7])


def test_negative_amortization_is_flagged_in_the_years_that_the_debt_grows(sheet):
    result = project(sheet(), horizon=30, set={"smoothing_years": 1})
    growing = np.diff(column(result, "liability") - column(result, "assets")) > 0
    assert growing.any()
    assert (column(result, "negative_amortization")[:, 1:] == growing).all()
    assert "negative_amortization" in codes(result)
    level = project(sheet(), set={"smoothing_years": 1, "amortization_method": "level_dollar"})
    assert "negative_amortization" not in codes(level)


def test_paying_the_target_contribution_reaches_the_target(pair):
    summary = project(pair, target_year=2045, target_funded="90%").tables["summary"]
    assert set(summary["target_status"]) == {"reachable"}
    for i, rate in enumerate(summary["target_to_payroll"]):
        paid = project(pair, set={"contribution_rate": rate})
        assert column(paid, "funded_ratio")[i, 21] == pytest.approx(0.9)


def test_a_target_never_counts_on_missing_a_payment(sheet):
    plan = sheet({"assets": 0, "actuarial_assets": 0})
    rate = project(plan, target_year=2100, target_funded=0).tables["summary"]["target_to_payroll"][0]
    enough, less = (project(plan, horizon=76, set={"contribution_rate": r}) for r in (rate, rate * 0.999))
    assert enough.tables["summary"]["exhaustion_year"].isna().all()
    assert less.tables["summary"]["exhaustion_year"].notna().all()


@pytest.mark.parametrize(
    ("year", "status"), [(2020, "year_passed"), (2025, "unreachable"), (2200, "past_horizon")]
)
def test_a_target_that_cannot_be_reached_says_so(sheet, year, status):
    result = project(sheet(), target_year=year)
    assert result.tables["summary"]["target_status"][0] == status
    assert "target_unreachable" in codes(result)


def test_the_market_basis_starts_where_restate_ends(pair):
    projected, restated = project(pair, rate="4%"), restate(pair, rate="4%").tables["plans"]
    np.testing.assert_allclose(
        projected.tables["summary"]["market_funded_ratio"], restated["market_funded_ratio"]
    )


@pytest.mark.parametrize("basis", ["policy", "termination"])
def test_the_market_basis_at_the_stated_rate_moves_as_the_stated_liability(pair, basis):
    result = project(pair.assign(discount_rate=0.07), basis=basis, rate="7%", horizon=60)
    share = column(result, "accrued_market_liability") / column(result, "liability")
    np.testing.assert_allclose(share / share[:, :1], 1, rtol=1e-9)


def test_groups_are_sums_and_count_their_revenue_once(pair):
    revenue = pd.DataFrame({"state": ["IL"], "fiscal_year": [2024], "own_revenue": [2e9]})
    plans, state = (project(pair, by=by, governments=revenue, basis="ongoing") for by in ("plan", "state"))
    np.testing.assert_allclose(column(state, "assets")[0], column(plans, "assets").sum(axis=0))
    required = column(plans, "required_contribution").sum(axis=0)
    np.testing.assert_allclose(
        column(state, "required_to_own_revenue")[0], required / 2e9 / 1.03 ** np.arange(101)
    )
    assert state.tables["summary"]["exhaustion_year"][0] == plans.tables["summary"]["exhaustion_year"].min()
    assert state.tables["exhaustion"]["plans"].sum() == 2


def test_extrapolation_grows_everything_at_one_rate(sheet):
    result = project(sheet(), horizon=150, set={"payments": "extrapolated", "payroll_growth": "4%"})
    np.testing.assert_allclose(column(result, "liability")[0], 1e9 * 1.04 ** np.arange(151))
    np.testing.assert_allclose(column(result, "payments")[0, 1:], 5.5e7 * 1.04 ** np.arange(1, 151))


def test_a_plan_with_no_assets_pays_as_it_goes(sheet):
    result = project(sheet({"assets": 0}), basis="termination")
    assert tuple(result.tables["summary"].loc[0, ["status", "exhaustion_year"]]) == ("no_assets", 2025)
    np.testing.assert_array_equal(column(result, "paygo_cost"), column(result, "payments"))


def test_never_means_not_within_the_horizon(sheet, facts):
    result = project(sheet(), basis="termination", horizon=5)
    assert result.tables["summary"]["exhaustion_year"].isna().all()
    assert facts["horizon"] == 5


def test_bad_plans_are_listed_with_what_to_add_and_stop_no_other(sheet):
    typo = {"plan": "Typo", "service_cost": 2e10}
    result = project(
        sheet({}, {"plan": "Bare", "service_cost": None}, {"plan": "Health", "kind": "opeb"}, typo)
    )
    reasons = result.tables["excluded"].set_index("plan")[["code", "column"]].T.to_dict("list")
    assert list(result.tables["summary"]["plan"]) == ["Rebuilt"]
    no_cost = ["input_missing", "service_cost"]
    assert reasons == {"Bare": no_cost, "Typo": no_cost, "Health": ["not_a_pension", "kind"]}


def test_an_impossible_figure_is_treated_as_unknown(pair):
    typo, blank = (project(pair.assign(benefit_payments=value)) for value in (5.6e10, None))
    np.testing.assert_array_equal(column(typo, "payments"), column(blank, "payments"))
    assert "impossible_figure" in codes(typo)


def test_four_columns_give_a_run_out_and_say_what_to_add(cli, write):
    outcome = cli("project", write("plan,total_liability,assets,discount_rate\nTown,100000000,55000000,7%\n"))
    assert outcome.status == 0
    assert 0 < outcome.result.tables["summary"]["exhaustion_year"].item() < 100
    assert "runs out in year " in paragraphs(outcome.result, "answer")[0]
    assert outcome.result.findings.query("code == 'basis_assumed'")["message"].item() in outcome.err


def test_a_key_without_effect_is_reported(sheet):
    result = project(sheet(), basis="ongoing", set={"share_paid": 0.5})
    assert [each["option"] for each in values_of(result, "assumption_unused")] == ["share_paid"]


@pytest.mark.parametrize(
    ("options", "code", "values"),
    [
        ({"horizon": 151}, "over_limit", {"option": "--horizon", "limit": 150}),
        ({"horizon": 0}, "count_too_low", {"option": "--horizon"}),
        ({"horizon": 3, "scenario": "crash"}, "horizon_too_short", {"option": "--horizon", "stated": 4}),
        ({"annual_return": 7}, "rate_out_of_range", {"option": "--return", "sign_forgotten": True}),
        ({"annual_return": "-101%"}, "rate_out_of_range", {"option": "--return"}),
        ({"annual_return": "5%,,7%"}, "list_value_missing", {"option": "--return"}),
        ({"basis": "closed"}, "not_a_choice", {"option": "--basis"}),
        ({"target_funded": 0.9}, "target_year_missing", {"option": "--target-year"}),
        ({"set": {"share_paid": 0.5, "contribution_rate": 0.1}}, "two_ways_to_pay", {}),
        ({"set": {"share_paid": "most"}}, "not_a_rate_or_current", {"option": "funding.share_paid"}),
        (
            {"set": {"policies.fast.amortisation_years": 9}},
            "unknown_policy_key",
            {"option": "policies.fast.amortisation_years", "hint": "Did you mean amortization_years?"},
        ),
        ({"set": {"payments": "extrapolated"}, "basis": "termination"}, "extrapolation_conflict", {}),
        ({"set": {"policies.a.extra_payment_year": 1}}, "extra_payment_missing", {}),
        (
            {"set": {"policies.a.payments": "extrapolated"}, "basis": "termination"},
            "policy_refused",
            {"policy": "a", "option": "payments"},
        ),
    ],
)
def test_bad_options_are_refused(sheet, options, code, values):
    with refused(code, **values):
        project(sheet(), **options)


def test_the_current_share_needs_what_was_required(sheet):
    with refused("nothing_usable", column="required_share_paid", reasons=["1 input_missing"]):
        project(sheet(), set={"share_paid": "current"})


def test_the_models_abo_ratio_is_the_one_that_restate_uses(pair):
    same = {"rate": "4%", "abo_ratio": "model"}
    ours, theirs = project(pair, basis="termination", **same), restate(pair, **same).tables["plans"]
    assert column(ours, "accrued_market_liability")[:, 0] == pytest.approx(theirs["accrued_market_liability"])
    # The member model's own payments are valued at the plan's rate, where its ratio is another.
    stated = restate(pair, set={"abo_ratio_rates": "stated"}, **same).tables["plans"]
    ratios = np.array([theirs["abo_ratio"][0], stated["abo_ratio"][1]])
    assert column(ours, "liability")[:, 0] == pytest.approx(1e9 * ratios)


def test_a_change_of_rules_moves_the_market_liability_too(pair):
    """Benefits to actives and to the others both fall with the cola, by more at a lower rate."""
    same, pair = {"plan": "Counted", "rate": "4%"}, pair.assign(cola=0.03)
    before, after = (
        column(project(pair, set=rules, **same), "accrued_market_liability")[0, 0]
        for rules in ({}, {"cola": 0})
    )
    values = cashflows(pair, set={"cola": 0}, **same).tables["liabilities"]
    abo = values.query("concept == 'abo' and group == 'all' and basis == 'market'").iloc[0]
    assert after / before == pytest.approx(abo["value"] / abo["base_value"])
    assert after < 0.8 * before


def test_rules_that_cannot_reach_rebuilt_payments_are_reported(pair, write):
    found = project(pair, assumptions=write('[members]\ncola = "1%"\n', "rules.toml")).findings
    assert found.query("code == 'assumption_unused'")["plan"].tolist() == ["Rebuilt"]


def test_a_plan_with_nobody_at_work_amortizes_in_level_dollars(sheet):
    result = project(
        sheet({"payroll": 0, "service_cost": 0, "member_contributions": 0, "actuarial_assets": 6e8}),
        set={"share_paid": 1},
    )
    level = 4e8 * 0.07 / (1 - 1.07**-30) / 1.07**0.5
    assert column(result, "required_contribution")[0, 1:6] == pytest.approx(level)
    assert "nobody_at_work" in codes(result)


def test_running_out_while_paying_in_full_is_explained(sheet):
    table = sheet({}, {"plan": "Mature", "assets": 5e7, "actuarial_assets": 5e7, "benefit_payments": 1e8})
    found = project(table, set={"share_paid": 1}).findings
    assert found.query("code == 'schedule_too_slow'")["plan"].tolist() == ["Mature"]
    assert "schedule_too_slow" not in codes(project(table, set={"share_paid": 0.5}))


@pytest.mark.parametrize(("typed", "warned"), [("0.5", True), ("-20%", True), ("-20%,7%", False)])
def test_an_extreme_return_that_is_held_is_doubted(sheet, typed, warned):
    assert ("return_unusual" in codes(project(sheet(), annual_return=typed))) == warned


def test_the_default_abo_ratio_is_stated_where_it_is_used(sheet):
    assert "0.851" in paragraphs(project(sheet(), basis="termination"), section="returns")[0]
    assert "0.851" not in " ".join(project(sheet()).summary)
