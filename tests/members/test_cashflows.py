"""Calibration, what-ifs, the burden on sponsors, and the command itself."""

import numpy as np
import pandas as pd
import pytest

import pensionlens
from tests.samples import codes, paragraphs, refused, values_of

PAYING = {"benefit_payments": 5e7}
COUNTED = PAYING | {"actives": 2500, "annuitants": 1600, "separated": 300, "payroll": 1.5e8}
STATED = COUNTED | {"cola": 0.03}


def first_payment(result, concept="ean"):
    return (
        result.tables["payments"]
        .query(f"concept == '{concept}' and group == 'all' and year == 1")["payment"]
        .sum()
    )


@pytest.mark.parametrize(
    ("row", "concept"),
    [
        ({}, "ean"),
        ({"cost_method": "projected_unit_credit"}, "pbo"),
        ({"cost_method": "unit_credit"}, "abo"),
        ({"cost_method": "aggregate"}, "ean"),
        ({"cost_method": "projected_unit_credit", "liability_basis": "gasb"}, "ean"),
    ],
)
def test_calibration_matches_the_liability_under_the_plans_own_method(town, total, row, concept):
    result = town.result(COUNTED | row)
    assert total(result, concept) == pytest.approx(1e9)
    assert first_payment(result, concept) == pytest.approx(1.045 * 5e7)
    assert not {"members_estimated", "calibration_implausible"} & codes(result)


def test_the_calibration_table_shows_what_was_moved(town, total):
    fitted, raw = town.result(STATED), town.result(STATED, calibration="none")
    fit = fitted.tables["calibration"].iloc[0]
    assert fit["uncalibrated_liability"] == pytest.approx(total(raw, "ean"))
    for group, factor in (("active", "active_factor"), ("separated", "inactive_factor")):
        assert total(fitted, "pvb", group) == pytest.approx(fit[factor] * total(raw, "pvb", group))
    assert (fit["members_basis"], fit["payroll"]) == ("disclosed", pytest.approx(1.5e8))


def test_the_plans_own_normal_cost_is_a_check(town):
    result = town.result(COUNTED | {"service_cost": 1e6})
    modeled = result.tables["calibration"]["unfitted_normal_cost"].item()
    assert result.tables["normal_cost"].query("concept == 'ean'")["normal_cost"].item() == pytest.approx(1e6)
    assert "normal_cost_differs" in codes(result)
    assert "normal_cost_differs" not in codes(town.result(COUNTED | {"service_cost": 1.2 * modeled}))


def test_four_columns_get_the_samples_mix_and_one_factor(cli, write):
    outcome = cli(
        "cashflows", write("plan,total_liability,assets,discount_rate\nTown,1e9,7e8,7%\n"), "--format", "json"
    )
    tables = outcome.json()["tables"]
    (fit,) = tables["calibration"]
    assert (fit["members_basis"], fit["method"]) == ("estimated", "one_factor")
    assert fit["annuitants"] / fit["actives"] == pytest.approx(808_214 / 1_109_095)
    assert {row["basis"] for row in tables["liabilities"]} == {"stated"}
    assert paragraphs(outcome.result, "next_step")[0] in outcome.err


def test_a_plan_that_cannot_be_calibrated_does_not_stop_the_others(town, total):
    plans = town.plans(
        PAYING | {"plan": "Fine"},
        {"plan": "Conflict", "benefit_payments": 2e8},
        {"plan": "Thin", "benefit_payments": 7.9e7},
        {"plan": "Empty", "actives": 0, "annuitants": 0, "separated": 0},
        {"plan": "Health", "kind": "opeb"},
        {"plan": "Closed", "actives": 0, "annuitants": 3000, "separated": 0},
    )
    result = pensionlens.cashflows(plans)
    found = set(result.findings[["plan", "code"]].itertuples(index=False, name=None))
    assert {("Conflict", "calibration_conflict"), ("Thin", "calibration_implausible")} <= found
    assert result.tables["excluded"]["code"].tolist() == ["cannot_calibrate", "not_a_pension"]
    assert total(result, "ean") == pytest.approx(4e9)
    assert (result.tables["payments"]["payment"] >= 0).all()


def test_nothing_to_value_says_why(town):
    with refused("nothing_usable", column="kind", reasons=["1 not_a_pension"]):
        town.result({"kind": "opeb"})
    with refused("nothing_usable", column="fiscal_year", reasons=["1 no_year"]):
        town.result({"fiscal_year": None}, improvement="mp-2020")
    with refused("nothing_usable", column="benefit_payments", reasons=["1 no_benefits"]):
        town.result(annuitants="age,share\n70,1\n")


def test_a_plan_is_valued_the_same_alone_or_among_others(town):
    rows = [
        COUNTED | {"plan": f"P{i}", "discount_rate": rate, "cola": cola, "fiscal_year": year}
        for i, (rate, cola, year) in enumerate(
            [(0.07, 0.01, 2020), (0.06, 0.01, 2020), (0.07, None, 2020), (0.07, 0.01, 2024)]
        )
    ]
    own = town.assumptions(improvement="mp-2020")
    together = pensionlens.cashflows(town.plans(*rows), assumptions=own).tables["liabilities"]["value"]
    alone = [
        pensionlens.cashflows(town.plans(row), assumptions=own).tables["liabilities"]["value"] for row in rows
    ]
    np.testing.assert_allclose(together, pd.concat(alone), rtol=1e-12)
    assert len({round(values.iloc[-1]) for values in alone}) == 4


@pytest.mark.parametrize(
    ("change", "sign"),
    [("cola=1%", -1), ("retirement_age=65", -1), ("mortality_multiplier=0.8", 1), ("improvement=none", -1)],
)
def test_a_what_if_keeps_the_bases_calibration(town, total, change, sign):
    base, changed = town.result(STATED), town.result(STATED, {"set": [change]})
    pd.testing.assert_frame_equal(changed.tables["calibration"], base.tables["calibration"])
    assert (
        changed.tables["liabilities"]["base_value"].tolist() == base.tables["liabilities"]["value"].tolist()
    )
    assert sign * total(changed, "ean", column="change") > 0.02e9
    assert "base_payment" in changed.tables["payments"]
    assert "base_value" not in base.tables["liabilities"]


def test_a_cut_in_future_accruals_leaves_earned_benefits_alone(town, total):
    result = town.result(COUNTED, {"set": {"future_benefit_factor": 0}})
    assert total(result, "abo", column="change") == pytest.approx(0, abs=1e-3)
    assert total(result, "pvb") == pytest.approx(total(result, "pbo"))


def test_setting_the_calibration_is_not_a_what_if(town):
    result = town.result(COUNTED, {"set": {"calibration": "none", "cola": 0}})
    assert result.tables["calibration"]["method"].tolist() == ["none"]


def test_a_what_if_that_is_held_off_says_so(town):
    tiers = [{"name": "everyone", "hired_from": 1950, "retirement_age": 60}]
    result = town.result(COUNTED, {"set": ["retirement_age=65"]}, tiers=tiers)
    assert values_of(result, "assumption_unused") == [{"tier": "everyone", "keys": ["retirement_age"]}, {}]


def test_a_rows_cola_is_used_unless_the_assumptions_give_one(town, total):
    in_row, in_file = town.result(COUNTED | {"cola": 0.01}), town.result(COUNTED | {"cola": 0.02}, cola=0.01)
    assert total(in_row, "pvb") == total(in_file, "pvb")
    assert "cola_replaced" in codes(in_file)


def test_the_market_basis_never_changes_the_payments(town, total):
    low, own = (town.result(COUNTED, {"rate": rate}) for rate in ("3%", "7%"))
    pd.testing.assert_frame_equal(low.tables["payments"], own.tables["payments"])
    assert total(own, "ean", basis="market") == pytest.approx(1e9)
    paid = low.tables["payments"].query("concept == 'abo' and group == 'all'")
    assert total(low, "abo", basis="market") == pytest.approx((paid["payment"] / 1.03 ** paid["year"]).sum())


def test_own_tables_are_scaled_to_the_rows_counts_and_checked_against_it(town):
    result = town.result(COUNTED, actives="age,service,count,pay\n40,10,25,30000\n", calibration="none")
    assert result.tables["calibration"]["payroll"].tolist() == pytest.approx([2500 * 30_000])
    assert {"members_rescaled", "payroll_differs", "far_from_stated"} <= codes(result)


def test_a_sponsor_counts_its_households_once_and_is_stacked_on_its_state(town, write, total):
    city = COUNTED | {"sponsor": "Springfield", "state": "IL"}
    plans = town.plans(city | {"plan": "Police"}, city | {"plan": "Fire"}, COUNTED | {"plan": "Other"})
    governments = pd.DataFrame(
        [
            {
                "sponsor": "Springfield",
                "fiscal_year": 2024,
                "own_revenue": 5e8,
                "households": 5e4,
                "population": 1.1e5,
            }
        ]
    )
    states = write("state,unfunded_per_household\nIllinois,30000\n", "states.csv")
    result = pensionlens.cashflows(
        plans, rate="4%", governments=governments, set={"state_debt": states, "universe_members": 33_000}
    )
    debt = 2 * (total(result, "abo", basis="market") / 3 - 7e8)
    expected = {
        "plans": 2,
        "unfunded_per_member": debt / 8800,
        "unfunded_per_household": debt / 5e4,
        "unfunded_per_person": debt / 1.1e5,
        "unfunded_to_own_revenue": debt / 5e8,
        "stacked_per_household": debt / 5e4 + 30_000,
    }
    ours = result.tables["burden"].set_index(["sponsor", "basis"]).loc["Springfield", "market"]
    assert ours[list(expected)].to_dict() == pytest.approx(expected)
    totals = result.tables["totals"].query("basis == 'market'").set_index("scope")
    assert totals["unfunded_per_household"]["covered"] == pytest.approx(debt / 5e4)
    assert totals["unfunded_abo"][["covered", "not_covered", "universe"]].tolist() == pytest.approx(
        1.5 * debt * np.array([1, 1.5, 2.5])
    )
    paid = result.tables["payments"].query(
        "plan == 'Fire' and concept == 'pvb' and group == 'all' and year == 10"
    )
    assert paid["payment_to_projected_revenue"].item() == pytest.approx(
        paid["payment"].item() / (5e8 * 1.03**10)
    )


@pytest.mark.parametrize("example", ["cities-2009", "texas-teachers-2024"])
def test_every_table_of_the_examples_prints(cli, example):
    one = ["--plan", "Chicago"] if example == "cities-2009" else []
    for table in pensionlens.cashflows(example=example).tables:
        outcome = cli("cashflows", "--example", example, *one, "--table", table)
        assert (outcome.status, bool(outcome.out)) == (0, True)


def test_the_example_says_which_of_the_papers_inputs_to_supply():
    found = values_of(pensionlens.cashflows(example="cities-2009"), "study_input_missing")
    assert [each["option"] for each in found] == ["municipal_curve", "state_debt"]


def test_plans_of_one_name_stay_apart_in_every_table(town):
    plans = town.plans(*({"plan": "Police", "sponsor": city, "state": "IL"} for city in ("Alder", "Birch")))
    result = pensionlens.cashflows(plans, assumptions=town.assumptions(provisions="tier,cola\nA,1%\n"))
    for name in ("liabilities", "payments", "calibration", "normal_cost", "runout"):
        assert result.tables[name][["government_id", "plan_uid"]].nunique().tolist() == [2, 2]
    assert result.tables["burden"]["government_id"].nunique() == 2
    assert values_of(result, "provisions_shared") == [{"count": 2}]


@pytest.mark.parametrize("name", ["state_plans.csv", "ppd_2021.csv"])
def test_every_real_plan_is_fitted_to_its_liability(shared, name):
    result = pensionlens.cashflows(shared / "data/plans" / name, rate="4%")
    fit = result.tables["calibration"]
    assert len(fit) > 190
    np.testing.assert_allclose(fit["calibrated_liability"], fit["stated_liability"])
    assert (result.tables["liabilities"]["value"] >= 0).all()


def test_restate_takes_each_plans_abo_ratio_from_the_model(town, total):
    plans = town.plans(
        COUNTED,
        {"plan": "Own", "abo_ratio": 0.7},
        {"plan": "Health", "kind": "opeb"},
        {"plan": "Empty", "actives": 0, "annuitants": 0, "separated": 0},
    )
    result = pensionlens.restate(plans, rate="4%", abo_ratio="model")
    values = town.result(COUNTED, {"rate": "4%"})
    modeled = total(values, "abo", basis="market") / total(values, "ean", basis="market")
    stated = pensionlens.restate(plans, rate="4%", abo_ratio="model", set={"abo_ratio_rates": "stated"})
    assert stated.tables["plans"]["abo_ratio"][0] == pytest.approx(total(values, "abo") / 1e9)
    assert result.tables["plans"]["abo_ratio"].tolist() == pytest.approx([modeled, 0.7, 1, 0.851])
    labeled = result.findings[result.findings["column"] == "abo_ratio"]
    assert dict(labeled[["plan", "code"]].to_numpy()) == {
        "Town": "abo_ratio_modeled",
        "Empty": "abo_ratio_not_modeled",
    }


def test_restate_with_the_model_needs_no_row_to_model_and_shows_a_what_if(town, total):
    own = pensionlens.restate(town.plans({"abo_ratio": 0.7}), rate="4%", abo_ratio="model")
    assert own.tables["plans"]["abo_ratio"].tolist() == [0.7]
    cut = pensionlens.restate(town.plans(STATED), rate="4%", abo_ratio="model", set=["cola=0"])
    values = town.result(STATED, {"set": ["cola=0"], "rate": "4%"})
    abo, whole = (
        total(values, "abo", basis="market"),
        total(values, "ean", basis="market", column="base_value"),
    )
    assert cut.tables["plans"]["abo_ratio"].item() == pytest.approx(abo / whole)


def test_headlines_give_the_whole_liability_and_explain_all_three_debts(town):
    plan = town.plans(COUNTED)
    assert (
        "On the whole liability, earned or not, it is $300.0m."
        in pensionlens.restate(plan, rate="7%").summary[1]
    )
    steps = pensionlens.explain(plan, rate="7%", abo_ratio=0.7).tables["steps"].set_index("quantity")["value"]
    modeled = pensionlens.restate(plan, rate="7%", abo_ratio="model").tables["plans"][
        "unfunded_market_liability"
    ]
    debts = steps[["unfunded_at_default_ratio", "unfunded_at_model_ratio", "unfunded_whole_liability"]]
    assert debts.tolist() == pytest.approx([1.51e8, modeled.item(), 3e8])
    assert steps["unfunded_market_liability"] == pytest.approx(0, abs=1)


def test_one_chosen_city_is_not_scaled_up_to_the_nation_unless_asked():
    for changes, scaled in (({}, False), ({"universe_members": 1e6}, True)):
        totals = pensionlens.cashflows(example="cities-2009", plan="Chicago", set=changes).tables["totals"]
        assert ("universe" in set(totals["scope"])) == scaled
