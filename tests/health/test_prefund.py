"""`prefund` with a riskless fund: closed forms, the figures of Novy-Marx and Rauh (2013), and bad input."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pensionlens import prefund
from tests.samples import paragraphs, refused, values_of


def summary(**options):
    return prefund(**options).tables["summary"]


def case(**options):
    return summary(**options).iloc[0]


def curve(**options):
    return prefund(**options).tables["costs"].set_index("years")


def codes(result):
    return dict(zip(result.findings["code"], result.findings["severity"], strict=True))


def test_the_base_case_matches_an_independent_implementation():
    base, costs = case(), curve()
    assert list(base[["binding_cost", "paygo_cost", "best_cost"]]) == pytest.approx(
        [120_612.8, 119_612.8, 110_138.6], abs=0.05
    )
    assert (base["best_years"], base["cheapest"]) == (18, "prefunding")
    assert base["saving_vs_paygo"] == pytest.approx(119_612.8 - 110_138.6, abs=0.1)
    assert base["paygo_wage_premium"] == pytest.approx(5_357.2, abs=0.05)
    assert costs.loc[18, "wage_premium"] == pytest.approx(4_012.3, abs=0.05)
    assert costs.loc[18, "contribution_share"] == pytest.approx(0.040768, abs=5e-7)
    assert costs.loc[5, "cost"] == pytest.approx(131_279.4, abs=0.05)
    assert list(costs.index[costs["default_at_once"]]) == [1, 2, 3, 4, 5]
    near = costs.index[costs["cost"] <= 1.001 * base["best_cost"]]
    assert (base["near_best_from"], base["near_best_to"]) == (near.min(), near.max())


@pytest.mark.parametrize(("monitoring", "tolerance"), [("monthly", 0.025), ("continuous", 0.01)])
def test_figure_5_costs_by_years_to_retirement(monitoring, tolerance):
    cases = summary(years_to_retirement=[5, 20, 30], set={"monitoring": monitoring})
    assert list(cases["binding_cost"]) == pytest.approx([170_000, 121_000, 98_500], rel=0.015)
    assert list(cases["paygo_cost"]) == pytest.approx([150_000, 121_000, 102_000], rel=tolerance)


def test_figure_5_best_periods():
    cases = summary(years_to_retirement="5,10,15,20,25,30")
    assert cases["cheapest"][0] == "paygo"
    assert list(cases["best_years"][1:]) == pytest.approx([20, 18, 18, 18, 18], abs=2)


def test_figure_6_risk_aversion():
    neutral, two, five = summary(risk_aversion=[0, 2, 5]).itertuples()
    assert 18 <= neutral.best_years <= 20
    assert two.best_years == pytest.approx(18, abs=2)
    assert two.best_cost < two.binding_cost
    assert five.binding_cost < five.best_cost < five.paygo_cost


def test_figures_7_and_8_market_premium():
    none = summary(market_premium=0, years_to_retirement=[5, 10, 20, 30])
    margins = none["paygo_cost"] - none["binding_cost"]
    assert margins.min() > 0
    assert np.ptp(margins) < 2_500
    assert none["best_years"][2] == pytest.approx(15, abs=3)
    low = prefund(market_premium="2%", years_to_retirement=[5, 10, 20, 30]).tables
    assert (low["summary"]["paygo_cost"] < none["paygo_cost"]).all()
    twenty = low["costs"].query("years == 20")["cost"].to_numpy()
    assert (twenty < low["summary"]["binding_cost"] + 250)[1:].all()


def test_figure_9_triggers():
    tables = prefund(market_premium=[0, 0.06], trigger=[0.5, 0.45, 0.4, 0.35]).tables
    for _, cases in tables["summary"].groupby("market_premium"):
        assert cases["paygo_cost"].is_monotonic_decreasing
    assert list(tables["summary"]["best_years"][:4]) == [13, 8, 5, 4]
    for trigger in (0.4, 0.35):
        costs = tables["costs"].query(f"market_premium == 0.06 and trigger == {trigger}")["cost"].to_numpy()
        assert any(costs[n - 2] < costs[n - 1] > costs[n] for n in range(2, 6))


@given(st.integers(1, 45), st.floats(0.2, 0.6), st.sampled_from(["monthly", "continuous"]))
def test_with_no_price_of_risk_every_policy_costs_the_binding_amount(years, trigger, monitoring):
    tables = prefund(
        years_to_retirement=years,
        trigger=trigger,
        risk_aversion=0,
        market_premium=0,
        set={"monitoring": monitoring, "max_years": 30},
    ).tables
    (row,) = tables["summary"].itertuples()
    assert [*tables["costs"]["cost"], row.paygo_cost] == pytest.approx([row.binding_cost] * 31, rel=1e-9)
    assert tables["summary"]["best_years"].isna().all()


def test_certain_default_costs_a_risk_neutral_employee_the_binding_amount():
    assert curve(risk_aversion=0).loc[1, "cost"] == pytest.approx(120_612.8, abs=0.05)


@pytest.mark.parametrize("trigger", [0, 1e-9])
def test_a_trigger_out_of_reach_needs_no_premium(trigger):
    costs = curve(trigger=trigger)
    assert list(costs["wage_premium"]) == pytest.approx([0] * 100, abs=1e-6)
    assert list(costs["cost"]) == pytest.approx([120_612.8] * 100, abs=0.05)


@pytest.mark.parametrize(("limit", "near"), [(1, 1 - 1e-9), (1, 1 + 1e-9), (0, 1e-9)])
def test_log_utility_and_risk_neutrality_are_limits(limit, near):
    assert list(curve(risk_aversion=near)["cost"]) == pytest.approx(
        list(curve(risk_aversion=limit)["cost"]), abs=1e-3
    )


@pytest.mark.parametrize("gamma", [0.5, 1, 2, 10, 50])
def test_the_premium_for_certain_default_leaves_the_employee_indifferent(gamma):
    def u(consumption):
        return np.log(consumption / 62e3) if gamma == 1 else (consumption / 62e3) ** (1 - gamma) / (1 - gamma)

    premium, working, retired = curve(risk_aversion=gamma).loc[1, "wage_premium"], 16.17204, 10.05106
    doubted = working * u(62e3 + premium) + retired * u(50e3 + 0.6 * premium)
    assert doubted == pytest.approx((working + retired) * u(62e3), abs=1e-5)


def test_growth_equal_to_the_rate_gives_level_shares():
    costs = curve(set={"spending_growth": "2%"})
    assert list(costs["contribution_share"]) == pytest.approx(0.8 / costs.index)


@pytest.mark.parametrize(
    ("changes", "column", "expected"),
    [
        ({"time_preference": 0.01}, "paygo_cost", 139_200),
        ({"time_preference": 0.03}, "paygo_cost", 102_100),
        ({"female_share": 0, "retirement_age": 62}, "binding_cost", 121_000),
    ],
)
def test_other_readings_match_an_independent_implementation(changes, column, expected):
    assert case(set=changes)[column] == pytest.approx(expected, abs=50)


def test_own_mortality_table_gives_the_annuity_in_closed_form(write):
    table = write("age,rate\n" + "".join(f"{age},0\n" for age in range(20, 120)), "immortal.csv")
    result = prefund(set={"mortality": table})
    v = np.exp(-0.02 / 12)
    assert result.tables["summary"]["binding_cost"][0] == pytest.approx(1000 * (v**240 - v**900) / (1 - v))
    assert result.provenance.options["mortality"] == "immortal.csv"


def test_longer_lives_cost_more():
    assert case(set={"improvement": "mp-2020", "start_year": 2025})["binding_cost"] > 125_000


def test_a_trigger_already_met_is_said_to_mean_default_at_once():
    result = prefund(trigger=0.57)
    assert codes(result) == {"default_at_once": "warning"}
    assert result.tables["summary"]["paygo_cost"][0] == pytest.approx(131_279.4, abs=0.05)


@pytest.mark.parametrize("options", [{"years_to_retirement": 5}, {"set": {"max_years": 12}}])
def test_a_best_period_at_the_edge_is_flagged(options):
    assert codes(prefund(**options))["best_at_edge"] == "warning"
    assert "best_at_edge" not in codes(prefund())


def test_a_sweep_names_only_the_cases_that_a_finding_is_about():
    result = prefund(years_to_retirement=[5, 20])
    assert [each["cases"] for each in values_of(result, "best_at_edge")] == ["(years_to_retirement 5)"]
    assert [each["cases"] for each in values_of(result, "funding_forces_default")] == [""]


@pytest.mark.parametrize(
    ("options", "code", "expected"),
    [
        ({"risk_aversion": -1}, "swept_value_refused", {"option": "--risk-aversion", "typed": -1}),
        ({"risk_aversion": "lots"}, "swept_value_refused", {"option": "--risk-aversion", "typed": "lots"}),
        ({"risk_aversion": float("nan")}, "swept_value_refused", {"option": "--risk-aversion"}),
        ({"risk_aversion": []}, "list_value_missing", {"option": "--risk-aversion"}),
        ({"trigger": -0.1}, "swept_value_refused", {"option": "--trigger"}),
        ({"set": {"trigger": 0.4}, "trigger": 0.45}, "set_twice", {"option": "--trigger"}),
        ({"fund_beta": [0, 0.7], "solver": "exact"}, "no_exact_answer", {"beta": 0.7}),
        ({"paths": 0}, "count_too_low", {"option": "--paths", "least": 100}),
        ({"seed": -1}, "count_too_low", {"option": "--seed", "least": 0}),
    ],
)
def test_unusable_options_are_refused(options, code, expected):
    with refused(code, **expected):
        prefund(**options)


@pytest.mark.parametrize(
    ("options", "code", "values", "cause"),
    [
        ({"risk_aversion": -1}, "swept_value_refused", {"option": "--risk-aversion"}, "-1 is negative"),
        ({"market_premium": 6}, "swept_value_refused", {"option": "--market-premium"}, "type 6%"),
        (
            {"years_to_retirement": 55},
            "swept_value_refused",
            {"option": "--years-to-retirement"},
            "under 15 today",
        ),
        (
            {"set": {"revenue_volatility": -0.1}},
            "invalid_value",
            {"option": "prefund.revenue_volatility"},
            "standard deviation",
        ),
        (
            {"set": {"market_volatility": "-16%"}},
            "invalid_value",
            {"option": "prefund.market_volatility"},
            "standard deviation",
        ),
        ({"set": {"revenue_beta": 0.7}}, "invalid_value", {}, "correlation with the market would be past 1"),
        ({"set": {"wages": 1}}, "unknown_key", {"option": "wages", "suggestion": "Did you mean wage?"}, ""),
        ({"set": {"pension_share": 0, "home_production": 0}}, "invalid_value", {}, "nothing to live on"),
        ({"risk_aversion": 20, "set": {"pension_share": 0}}, "no_wage_premium", {"risk_aversion": 20}, ""),
        ({"set": {"improvement": "mp-2020"}}, "invalid_value", {}, "start_year"),
        ({"paths": 10_000_001}, "over_limit", {"option": "--paths", "limit": 10_000_000}, ""),
        (
            {"trigger": np.linspace(0, 1, 100), "risk_aversion": np.linspace(0, 1, 100)},
            "over_limit",
            {"size": 10_000, "limit": 5_000},
            "",
        ),
    ],
)
def test_impossible_parameters_are_refused_with_the_reason(options, code, values, cause):
    with refused(code, **values) as caught:
        prefund(**options)
    # The validators of the parameters share a code, so only their words tell them apart.
    assert cause in str(caught.value.notice.values.get("cause"))


def test_unused_paths_are_noted():
    assert "not_simulated" in codes(prefund(paths=1000))


def test_the_command_sweeps_lists_and_repeated_flags(cli):
    done = cli("prefund", "--risk-aversion", "0,1", "--trigger", "50%", "--trigger", 0.4, "--format", "csv")
    cases = done.frame()
    assert cases[["risk_aversion", "trigger"]].to_numpy().tolist() == [[0, 0.5], [0, 0.4], [1, 0.5], [1, 0.4]]
    assert cases["best_years"][2] == 18
    assert paragraphs(cli("prefund").result, "answer") == [
        "Prefunding is cheapest over 18 years, at $110,139: $9,474 less than pay-as-you-go, and $10,474 less "
        "than a binding promise. Periods of 16 to 19 years are within 0.1% of that."
    ]
    assert cli("prefund", "--risk-aversion", "-1").status == 2


def test_a_riskless_fund_does_not_load_numba():
    code = "import sys, pensionlens; pensionlens.prefund(); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
