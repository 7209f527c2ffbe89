"""What the employer pays: the default drift, schedules, ramps and one-offs; and what is said of it."""

import numpy as np
import pandas as pd
import pytest

from pensionlens import project, stress
from tests.samples import codes, paragraphs, refused

PAYROLL = 1.4e8 * 1.03 ** np.arange(1, 101)


def yearly(result, name="employer_contribution"):
    return result.tables["years"].query("year > 0")[name].to_numpy(dtype=float)


def test_the_default_starts_from_what_was_paid_and_drifts_toward_what_is_required(sheet):
    result, t = project(sheet(), horizon=20), np.arange(20)
    habit = 2e7 * 1.05 ** np.minimum(t + 1, 5) * 1.03 ** np.maximum(t - 4, 0)
    required = yearly(result, "required_contribution")
    np.testing.assert_allclose(yearly(result), habit + (1 - 0.94**t) * (required - habit))
    in_full = yearly(project(sheet(), horizon=20, set={"share_paid": 1}), "required_contribution")
    assert required[0] == in_full[0]
    assert (required[1:] > in_full[1:]).all()  # shortfalls feed back


def test_an_employer_that_pays_more_than_is_required_eases_off(sheet):
    result = project(sheet({"employer_contributions": 5e7}))
    assert yearly(result)[0] == pytest.approx(5e7 * 1.03)
    assert yearly(result, "funded_ratio")[-1] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    "key", [{"share_paid": 1}, {"amortization_years": 15}, {"smoothing_years": 1}, {"own_record": False}]
)
def test_whoever_sets_a_policy_gets_it_paid_unless_they_ask_for_a_drift(sheet, key):
    result = project(sheet(), horizon=5, set=key)
    np.testing.assert_array_equal(yearly(result), yearly(result, "required_contribution"))
    assert ("paid_in_full_at_once" in codes(result)) == key.keys().isdisjoint({"share_paid", "own_record"})
    assert yearly(project(sheet(), horizon=5, set=key | {"drift": "10%"}))[0] == pytest.approx(2.1e7)


@pytest.mark.parametrize(
    ("row", "start"),
    [
        ({"employer_contributions": 7e7, "one_off_contribution": 5e7}, 2e7 * 1.05),
        ({"employer_contributions": 3e8, "required_contribution": 2.5e7}, 2.5e7 * 1.05),
        ({"employer_contributions": 3e8, "one_off_contribution": 0}, 3e8 * 1.03),
    ],
)
def test_a_one_off_deposit_is_not_repeated(sheet, row, start):
    result = project(sheet(row), horizon=2)
    assert yearly(result)[0] == pytest.approx(start)
    assert ("one_off_left_out" in codes(result)) == (start < 1e8)


def test_with_no_known_contribution_full_payment_is_assumed_and_said(sheet):
    result = project(sheet({}, {"plan": "Blank", "employer_contributions": None}), horizon=60)
    summary = result.tables["summary"]
    assert summary["employer_contribution"][1] == summary["required_contribution"][1]
    assert summary["exhaustion_year_at_current_rate"].notna().tolist() == [True, False]
    assert "exhaustion_year_at_current_rate" not in result.layouts["summary"].blanks
    assert result.findings.query("code == 'full_payment_assumed'")["plan"].tolist() == ["Blank"]


def test_a_plans_own_method_and_closure_stand_for_the_keys(sheet):
    own, keys = {"amortization_method": "Level Dollar", "closed": "yes"}, {"share_paid": 1}
    said = keys | {"amortization_method": "level_dollar", "hiring": "none"}
    np.testing.assert_allclose(yearly(project(sheet(own), set=keys)), yearly(project(sheet(), set=said)))
    old = {"own_record": False}
    np.testing.assert_array_equal(yearly(project(sheet(own), set=old)), yearly(project(sheet(), set=old)))


def test_a_closed_plans_rate_does_not_vanish_with_its_payroll(sheet):
    result = project(sheet({"closed": "yes"}), set={"contribution_rate": "current"})
    assert yearly(result, "payroll")[50] == 0
    np.testing.assert_allclose(yearly(result), PAYROLL / 7)


@pytest.mark.parametrize("verb", [project, stress])
@pytest.mark.parametrize("by", ["plan", "total"])
def test_the_further_columns_are_the_runs_under_those_policies(pair, verb, by):
    table = pair.assign(assets=[6e8, 1e8], actuarial_assets=None, benefit_payments=[5.5e7, 7.5e7])
    same = {"by": by, "annual_return": "4%"} | ({"paths": 300} if verb is stress else {})
    default = verb(table, **same).tables["summary"]
    for way, key in (
        ("if_paid_in_full", {"share_paid": 1}),
        ("at_current_rate", {"contribution_rate": "current"}),
    ):
        alone = verb(table, set=key, **same).tables["summary"]
        names = [name for name in default if name.endswith(way)]
        assert names
        for name in names:
            pd.testing.assert_series_equal(default[name], alone[name[: -len(way) - 1]], check_names=False)


def test_the_peak_is_the_highest_cost_against_payroll(sheet, facts):
    result = project(sheet())
    shares, row = yearly(result) / PAYROLL, result.tables["summary"].iloc[0]
    assert row["peak_year"] == 2025 + shares.argmax()
    assert [row["peak_to_payroll"], row["peak_to_current"]] == pytest.approx([shares.max(), shares.max() * 7])
    told = facts["runs"][0]["own"]
    assert (told["plans"], told["peak_to_current"]) == (0, row["peak_to_current"])


def test_a_group_gives_the_share_of_its_liability_that_runs_out_and_its_pooled_assets(sheet, facts):
    small = {"plan": "Empty", "total_liability": 2.5e8, "assets": 0, "benefit_payments": 1.4e7}
    same = {"by": "total", "basis": "termination", "horizon": 5}
    row = project(sheet({}, small), **same).tables["summary"].iloc[0]
    assert (row["exhaustion_year"], row["exhausted_liability_share"]) == (2025, pytest.approx(0.2))
    assert pd.isna(row["pooled_exhaustion_year"])
    result = stress(sheet({}, small), paths=50, **same)
    assert result.tables["summary"]["exhausted_liability_share"].item() == pytest.approx(0.2)
    assert facts["runs"][0]["shares"] == pytest.approx([0.2])
    twins = project(sheet({}, {"plan": "Twin"}), by="total", basis="termination").tables["summary"].iloc[0]
    assert twins["pooled_exhaustion_year"] == twins["exhaustion_year"]


@pytest.mark.parametrize(
    "text",
    [
        "year,contribution,contribution_rate\n2025,30000000,\n2026,0,\n2027,,25%\n",
        "In millions\nFiscal year,Amount,Share of payroll\nFY2027,,25\nFY2025,30,\nFY2026,0,\n",
        "plan,year,contribution,rate\nrebuilt,1,$30m,\nrebuilt,2,0,\nrebuilt,3,,0.25\n",
    ],
)
def test_a_schedule_sets_its_years_and_the_policy_the_rest(sheet, write, text):
    stated = [3e7, 0, 0.25 * PAYROLL[2]]
    drifting = project(sheet(), schedule=write(text), horizon=4)
    later = 0.94 * 0.25 * PAYROLL[3] + 0.06 * yearly(drifting, "required_contribution")[3]
    np.testing.assert_allclose(yearly(drifting), [*stated, later])
    level = stress(sheet(), set={"schedule": write(text), "contribution_rate": "30%"}, horizon=4, paths=5)
    np.testing.assert_allclose(yearly(level, "contribution_p95"), [*stated, 0.3 * PAYROLL[3]])


@pytest.mark.parametrize(
    ("rows", "code", "row", "values"),
    [
        ("year,contribution\n2025,1\n2027,1", "schedule_out_of_step", 3, {"year": 2027, "before": 2025}),
        ("year,amount\n2025,1\n2026,1\n2026,2", "schedule_out_of_step", 4, {"year": 2026, "repeated": True}),
        ("year,contribution\n2025,1\n2024,1", "schedule_start", 3, {"year": 2024, "early": True}),
        ("year,contribution\n2027,1", "schedule_start", 2, {"year": 2027, "early": False, "due": 2025}),
        ("year,contribution\n2025,1\n2026,-5", "schedule_negative", 3, {"column": "contribution"}),
        ("year,contribution,rate\n2025,1,5%", "schedule_has_both", 2, {}),
        ("year,contribution,rate\n2025,1,\n2026,,", "schedule_blank", 3, {}),
        ("plan,year,rate\nRebult,2025,5%", "schedule_plan_unknown", 2, {"hint": "Did you mean Rebuilt?"}),
    ],
)
def test_a_bad_schedule_is_refused_with_its_row(sheet, write, rows, code, row, values):
    with refused(code, place=f"plans.csv, row {row}", **values):
        project(sheet(), schedule=write(rows + "\n"), horizon=5)


def test_a_schedule_needs_a_column_of_figures(sheet, write):
    with refused("not_a_number", row=2, title="contribution"):
        project(sheet(), schedule=write("year,contribution\n2025,lots\n"))
    with refused("missing_columns", missing="contribution"):
        project(sheet(), schedule=write("year,paid\n2025,1\n"))


def test_a_schedule_tells_plans_of_one_name_apart_by_id(sheet):
    plans = sheet({"plan": "Police", "sponsor": "Alder"}, {"plan": "Police", "sponsor": "Birch"})
    ids = project(plans, horizon=1).tables["calibration"]["plan_uid"]
    schedule = pd.DataFrame({"plan": ids, "year": 2025, "contribution": [3e7, 4e7]})
    assert yearly(project(plans, schedule=schedule, horizon=1)).tolist() == [3e7, 4e7]
    with refused("schedule_dollars_shared", plans=2):
        project(plans, schedule=schedule.head(1).assign(plan="Police"))


@pytest.mark.parametrize(
    ("options", "code", "values"),
    [
        ({"schedule": pd.DataFrame({"year": [2025], "contribution": [1e7]})}, "schedule_dollars_shared", {}),
        ({"set": {"extra_payment": "5m"}}, "extra_payment_shared", {"option": "extra_payment", "plans": 2}),
        ({"set": {"extra_payment": "-5m"}}, "not_an_amount", {"typed": "-5m"}),
        ({"set": {"extra_payment_year": 2030}}, "extra_payment_missing", {"option": "extra_payment_year"}),
        (
            {"set": {"extra_payment": 5, "extra_payment_year": 2024}, "plan": "Rebuilt"},
            "year_not_projected",
            {"option": "extra_payment_year", "first": 2025, "last": 2124},
        ),
        ({"set": {"drift": "5%", "ramp_years": 5}}, "two_speeds", {"option": "drift"}),
    ],
)
def test_bad_ways_to_pay_are_refused(pair, options, code, values):
    with refused(code, **values):
        project(pair, **options)


def test_a_ramp_takes_equal_steps_from_todays_rate(sheet):
    result = project(sheet(), horizon=6, set={"ramp_years": 4, "contribution_rate": "30%"})
    np.testing.assert_allclose(yearly(result) / PAYROLL[:6], [*np.linspace(1 / 7, 0.3, 5)[1:], 0.3, 0.3])


def test_an_extra_payment_is_paid_once_and_earns_the_return(sheet):
    policy = {"contribution_rate": "current"}
    extra = policy | {"extra_payment": "50m", "extra_payment_year": 2026}
    without, paid = (project(sheet(), horizon=4, set=keys) for keys in (policy, extra))
    np.testing.assert_allclose(yearly(paid) - yearly(without), [0, 5e7, 0, 0])
    assert (yearly(paid, "assets") - yearly(without, "assets"))[3] == pytest.approx(5e7 * 1.07**2.5)


def test_first_year_benefits_follow_last_years_from_either_source(pair):
    result = project(pair.assign(benefit_growth="3%"), horizon=1)
    np.testing.assert_allclose(yearly(result, "payments"), 5.5e7 * 1.03, rtol=0.005)
    assert "benefit_growth_pooled" not in codes(result)
    short = project(pair, horizon=1)
    assert set(short.tables["calibration"]["benefit_growth_basis"]) == {"default"}
    assert "benefit_growth_pooled" in codes(short)


@pytest.mark.parametrize("benefits", [3e7, 5.5e7, 9e7])
def test_pinned_payments_keep_the_three_disclosed_values(sheet, benefits):
    plan = sheet({"total_liability_minus_1": 1.125e9, "total_liability_plus_1": 8.96e8})
    plan = plan.assign(benefit_payments=benefits, abo_ratio=1)
    paid = yearly(project(plan, basis="termination"), "payments")
    values = [paid @ (1 + rate) ** -(np.arange(100) + 0.5) for rate in (0.06, 0.07, 0.08)]
    assert [paid[0], *values] == pytest.approx([benefits * 1.045, 1.125e9, 1e9, 8.96e8])


@pytest.mark.parametrize("options", [{}, {"scenario": "2008-09"}])
def test_stress_returns_are_each_plans_own_on_common_shocks(sheet, options):
    table = sheet({}, {"plan": "Bonds", "expected_return": 0.065, "stock_share": 0.2, "bond_share": 0.8})
    spread = (0.036**2 + 0.04**2 + 2 * 0.1 * 0.036 * 0.04) ** 0.5
    own = stress(table, paths=200, **options).tables
    assert own["calibration"]["volatility"].tolist() == pytest.approx([0.12, spread])
    told = stress(table, paths=200, annual_return=0.065, volatility=spread, **options).tables["summary"]
    name = ["funded_ratio_p05", "funded_ratio_p95"]
    np.testing.assert_allclose(own["summary"][name].iloc[1], told[name].iloc[1])
    assert own["summary"][name[1]][0] > told[name[1]][0]


def test_the_replays_are_the_median_plans_returns(shared, sheet):
    ppd = pd.read_csv(shared / "data/plans/ppd_2021.csv", usecols=["fy", "fye", "InvestmentReturn_1yr"])
    medians = ppd[pd.to_datetime(ppd["fye"]).dt.month == 6].groupby("fy")["InvestmentReturn_1yr"].median()
    for name, years in (("2000-02", [2001, 2002, 2003]), ("2008-09", [2008, 2009])):
        told = project(sheet(), annual_return=[*medians[years].round(3), 0.07], horizon=5)
        replayed = project(sheet(), scenario=name, horizon=5)
        np.testing.assert_allclose(yearly(replayed, "assets"), yearly(told, "assets"))


def test_chicago_municipals_default_result_warns(cli, shared, facts):
    outcome = cli(
        "stress", shared / "data/plans/ppd_2021.csv", "--plan", "Chicago Municipal", "--paths", 1000
    )
    (run,) = facts["runs"]
    assert round(run["funded_ratio"], 2) == 0.24
    assert run["shares"][0] > 0.8
    assert run["may_cost_more"]
    assert (run["jumps"], round(run["current_contribution"], -5)) == (True, 421e6)
    assert {"40%", "10%", "drifting"} <= set(outcome.out.split())
    assert paragraphs(outcome.result, "answer")[0] in outcome.err


def test_a_lone_plans_outcomes_are_the_runs_under_each_way_and_after_a_crash(sheet):
    same = {"paths": 300, "annual_return": "5%"}
    outcomes = stress(sheet(), **same).tables["outcomes"].set_index(["first_returns", "paying"])
    ways = {"today's rate": {"contribution_rate": "current"}, "drift": {}, "in full": {"share_paid": 1}}
    assert len(outcomes) == 6
    for (start, way), row in outcomes.iterrows():
        scenario = None if start == "as assumed" else start
        alone = stress(sheet(), set=ways[way], scenario=scenario, **same).tables
        names = [
            "exhaustion_probability",
            "sharp_rise_probability",
            "funded_ratio_p50",
            "peak_to_current_p95",
        ]
        assert row[names].tolist() == alone["summary"].loc[0, names].tolist()
        assert row["employer_contribution"] == pytest.approx(alone["years"]["contribution_p50"][0])
        if scenario:
            assert set(alone["outcomes"]["first_returns"]) == {"as assumed"}


def test_many_plans_outcomes_leave_out_a_rate_that_is_unknown(sheet):
    outcomes = stress(sheet({}, {"plan": "Blank", "employer_contributions": None}), paths=20).tables[
        "outcomes"
    ]
    assert outcomes["paying"].tolist() == ["today's rate", "drift", "in full", "drift", "in full"]


@pytest.mark.parametrize(("verb", "options"), [(project, {}), (stress, {"paths": 200})])
def test_a_page_shows_todays_rate_before_the_drift(sheet, tmp_path, verb, options):
    result = verb(sheet(), **options)
    assert next(iter(result.charts)) == "ways"
    result.save(tmp_path / "page.html")
    assert "If contributions drift" in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "ways" not in verb(sheet(), set={"share_paid": 1}, **options).charts


def test_a_service_cost_is_moved_from_its_own_rate_to_the_plans(sheet):
    def cost(row, **keys):
        return yearly(project(sheet(row), horizon=1, set=keys), "normal_cost")[0]

    opening = {"service_cost_rate": 0.05}
    assert cost(opening) == pytest.approx(cost({"discount_rate": 0.05}, discount_rate=0.07))
    assert cost(opening) < 0.75 * cost({})
    assert cost(opening, own_record=False) == pytest.approx(cost({}))


def test_the_answer_tells_of_a_thin_fund_and_of_what_is_paid(sheet, facts):
    (answer,) = paragraphs(project(sheet({"assets": 2.4e7}), horizon=5), "answer")
    assert answer.startswith(
        "At 2% funded (Rebuilt, 2024), with assets for only 5 months of benefits, the money runs out in 2025 "
        "if contributions stay at today's rate ($20.0m, 14% of payroll); if they drift"
    )
    project(sheet({"employer_contributions": None}), horizon=5)
    policy = facts["runs"][0]["policy"]
    assert (policy["drifting"], policy["share_paid"]) == (False, 1)


def test_the_policy_is_put_in_words(sheet):
    keys = {"ramp_years": 4, "contribution_rate": "12.5%", "extra_payment": "5m", "amortization_years": 15}
    assert paragraphs(stress(sheet(), paths=5, set=keys), section="policy") == [
        "On the policy basis: the employer starts from last year's contribution and moves in 4 equal steps "
        "to 12.5% of payroll, with $5.0m more in the first year. Amortization is layered, level percent, "
        "over 15 years, and later gains and losses over 15."
    ]


def test_one_key_gives_the_earlier_member_model_too(pair):
    old = {"own_record": False}
    alone, papers, current = (
        yearly(project(pair, horizon=10, set=old | more), "payments")
        for more in ({}, {"member_defaults": "papers"}, {"member_defaults": "current"})
    )
    np.testing.assert_array_equal(alone, papers)
    assert not np.allclose(alone, current)


def test_a_total_says_when_its_pooled_assets_would_run_out(facts):
    rows = pd.DataFrame({"plan": ["Poor", "Rich"], "assets": [100e6, 700e6], "total_liability": 1e9})
    rows = rows.assign(discount_rate=0.07, fiscal_year=2020, benefit_payments=60e6)
    merged = rows.head(1).assign(assets=800e6, total_liability=2e9, benefit_payments=120e6)
    year = project(merged, basis="termination").tables["summary"]["exhaustion_year"].item()
    assert paragraphs(project(rows, basis="termination", by="total"), "comparison")
    assert facts["runs"][0]["pooled_year"] == year
