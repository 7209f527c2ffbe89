"""Each benefit rule against one member worked by hand, and reforms measured from the plan's own terms."""

import numpy as np
import pandas as pd
import pytest

import pensionlens
from tests.samples import paragraphs, refused, values_of

# Aged 57 with 18 years and $50,000 a year. Nobody dies before 80, leaves before 60 or gets a raise.
ONE = {
    "actives": "age,service,count,pay\n57,18,1,50000\n",
    "mortality": "age,rate\n79,0\n80,1\n",
    "pay_growth": 0,
    "exit_rates": 0,
    "latest_retirement_age": 60,
    "married_share": 0,
    "cola": 0,
    "calibration": "none",
}
ALONE = {"annuitants": 0, "separated": 0}
PLAN = {"benefit_payments": 5e7, "actives": 2500, "annuitants": 1600, "separated": 300, "payroll": 1.5e8}
PLAN |= {"service_cost": 1.4e7, "member_contributions": 7e6, "employer_contributions": 3e7}
KNOWN = PLAN | {"cola": 0.02}
GRADED = {"benefit_factor_by_service": [[10, "2.5%"], [20, "3%"]]}
RAISES = {"pay_growth": 0.1}  # 50,000, 55,000, 60,500


@pytest.mark.parametrize(
    ("rules", "abo", "pvb"),
    [
        ({}, 18_000, 21_000),
        (GRADED, 50_000 * (0.2 + 8 * 0.025), 50_000 * (0.2 + 0.25 + 0.03)),
        (GRADED | {"graded_service": "all_years"}, 50_000 * 18 * 0.025, 50_000 * 21 * 0.03),
        (GRADED | {"future_benefit_factor": 0.01}, 20_000, 20_000 + 3 * 500),
        ({"benefit_factor_by_age": [[60, "2.2%"], [63, "2.5%"]]}, 18 * 1100, 21 * 1100),
        ({"max_benefit": 0.4}, 18_000, 20_000),
        (RAISES | {"freeze": "service"}, 18_000, 0.36 * 60_500),
        (RAISES | {"freeze": "service_and_pay"}, 18_000, 18_000),
        ({"retirement_age": 65}, 0.7 * 18_000, 0.7 * 21_000),
        ({"retirement_age": 65, "retirement_age_with_service": [[61, 21]]}, 0.94 * 18_000, 0.94 * 21_000),
    ],
)
def test_the_pension_at_60(town, rules, abo, pvb):
    members = town.members(ALONE, **ONE | rules)
    for concept, pension in (("abo", abo), ("pvb", pvb)):
        assert members.payments(concept)[0, :25] == pytest.approx([0, 0] + [pension] * 21 + [0, 0])


@pytest.mark.parametrize(
    ("rules", "index"),
    [
        ({}, [1, 1.1, 1.21, 1.331]),
        ({"cola_type": "simple"}, [1, 1.1, 1.2, 1.3]),
        ({"cola_cap": 0.02}, [1, 1.02, 1.0404, 1.061208]),
        ({"cola_share": 0.5}, [1, 1.05, 1.1025, 1.157625]),
        ({"cola_start_age": 62}, [1, 1, 1.1, 1.21]),
        ({"cola_suspended_years": 5}, [1, 1, 1, 1.1]),  # the pension starts in year 3
        ({"cola_suspended_years": 4, "cola_type": "simple"}, [1, 1, 1.1, 1.2]),
        ({"ad_hoc_increases": [[3, 0.5], [5, 0.2]]}, [1, 1.1, 1.21 * 1.2, 1.331 * 1.2]),
        ({"ad_hoc_increases": [[5, 0.2]], "cola_type": "simple"}, [1, 1.1, 1.44, 1.56]),
        ({"cola_earned_until": 2020}, [1, 1 + 0.1 * 2 / 3, 1 + 0.21 * 2 / 3, 1 + 0.331 * 2 / 3]),  # 14 of 21
    ],
)
def test_increases(town, rules, index):
    paid = town.members(ALONE, **ONE | {"cola": 0.1} | rules).payments("pvb")[0, 2:6]
    assert paid == pytest.approx(21_000 * np.array(index))


def test_a_retirees_suspension_and_ad_hoc_increase(town):
    rules = {"annuitants": "age,count,benefit\n70,1,1000\n", "cola": 0.1, "cola_suspended_years": 2}
    members = town.members({"separated": 0}, **ONE | rules, ad_hoc_increases=[[2, "5%"]])
    assert members.payments("abo", "annuitant")[0, :4] == pytest.approx([1000, 1050, 1155, 1270.5])


def test_disability(town):
    """A tenth are disabled at 58 and at 59, on 39% of pay or what they have earned: 38%, then 40%."""
    members = town.members(ALONE, **ONE, disability_rates=0.1, disability_benefit=0.39)
    expected = np.cumsum([0.1 * 19_500, 0.09 * 20_000, 0.81 * 21_000, 0])
    assert members.payments("pvb")[0, :4] == pytest.approx(expected)
    assert members.payroll[0, :4] == pytest.approx([50_000, 45_000, 40_500, 0])


def test_a_drop(town):
    """Two in five fix the pension at 58, on 19 years and 50,000, and take its two payments with 5% at 60."""
    rules = {"retirement_age": 58, "drop_years": 5, "drop_share": 0.4, "drop_interest": 0.05}
    paid = town.members(ALONE, **ONE | RAISES | rules).payments("pvb")[0, :4]
    pension = 0.4 * 19_000 + 0.6 * 0.42 * 60_500
    assert paid == pytest.approx([0, 0, pension + 0.4 * 19_000 * (1.05 + 1.1025), pension])


@pytest.mark.parametrize(("years", "payments"), [(3, 18), (-2, 23)])
def test_a_set_forward_moves_the_age_of_death(town, years, payments):
    assert town.members(ALONE, **ONE, mortality_set_forward=years).payments("pvb").sum() == pytest.approx(
        21_000 * payments
    )


def test_a_new_tier_is_for_new_hires_alone(town):
    """Each year's hires work one year, and cost 1% where they cost 2% of the same pay."""
    own = town.assumptions(
        **ONE | {"actives": "age,service,count,pay\n59,18,1,50000\n"}, entrants="age,count,pay\n59,1,50000\n"
    )
    plan = town.plans(ALONE | {"total_liability": 2e5, "assets": 1e5})
    same = {"assumptions": own, "horizon": 3}
    before, after = (
        pensionlens.project(plan, **same, set=change).tables["years"]["normal_cost"].dropna().to_numpy()
        for change in ({}, {"new_tier.benefit_factor": "1%"})
    )
    assert after / before == pytest.approx([1, 0.5, 0.5])


REFORMS = [
    GRADED,
    {"benefit_factor_by_age": [[55, 0.015], [65, 0.025]]},
    {"freeze": "service", "refund_rate": 0.05},
    {"freeze": "service_and_pay"},
    {"cola_earned_until": 2011, "cola_suspended_years": 4, "ad_hoc_increases": [[2, 0.03]]},
    {"disability_rates": 0.005, "disability_benefit": 0.4, "refund_rate": 0.05, "vesting_years": 5},
    {"drop_years": 3, "drop_interest": 0.04},
]


@pytest.mark.parametrize("method", ["by_exit", "level"])
@pytest.mark.parametrize("rules", REFORMS)
def test_normal_costs_pay_for_what_is_not_yet_counted(town, rules, method):
    members = town.members(KNOWN, **rules, entry_age_method=method, calibration="none")
    for concept in ("abo", "pbo", "ean"):
        future = (members.payments("pvb") - members.payments(concept))[0] @ 1.07**-members.times
        assert members.normal_cost(concept)[0] @ 1.07 ** (1 - members.times) == pytest.approx(future, abs=1)


@pytest.mark.parametrize(
    ("change", "left"),
    [
        ({"future_benefit_factor": 0}, "pbo"),
        ({"freeze": "service"}, "pbo"),
        ({"freeze": "service_and_pay"}, "abo"),
    ],
)
def test_ending_accruals_leaves_what_was_earned_though_the_normal_cost_is_fitted(town, total, change, left):
    result = town.result(KNOWN, {"set": change, "rate": "4%"})
    earned = total(result, left, basis="market", column="base_value")
    assert total(result, "pvb", basis="market") == pytest.approx(earned)


@pytest.mark.parametrize("change", [{"freeze": "service"}, *REFORMS[:2], *REFORMS[3:]])
def test_project_pays_what_cashflows_does_under_a_reform(town, change):
    plan = town.plans(KNOWN)
    projected = pensionlens.project(plan, set=change, basis="termination", horizon=20).tables["years"]
    paid = (
        pensionlens.cashflows(plan, set=change)
        .tables["payments"]
        .query("concept == 'abo' and group == 'all'")
    )
    assert projected["payments"].dropna().tolist() == pytest.approx(paid["payment"][:20].tolist())


def test_a_frozen_plan_has_no_normal_cost_in_project(town):
    projected = pensionlens.project(town.plans(KNOWN), set={"freeze": "service"}).tables["years"]
    assert projected["normal_cost"].abs().max() == 0


def test_no_saving_comes_from_a_cola_that_was_never_given(town, total):
    plans = town.plans(PLAN, KNOWN | {"plan": "Known"})
    result = pensionlens.cashflows(plans, set={"cola": 0})
    change = result.tables["liabilities"].query("concept == 'ean' and group == 'all'")["change"].tolist()
    assert np.isnan(change[0])
    assert change[1] < -1e8
    (message,) = result.findings.query("code == 'current_term_unknown' and plan == 'Town'")["message"]
    assert paragraphs(result, "warning") == [f"For 1 plan: {message}"]
    asked = pensionlens.project(plans, plan="Town", set={"cola": 0})
    described = pensionlens.project(town.plans(PLAN | {"cola": 0}))
    pd.testing.assert_frame_equal(asked.tables["years"], described.tables["years"])
    for verb in (pensionlens.cashflows, pensionlens.project):
        with refused("nothing_usable", column="cola", reasons=["1 current_term_unknown"]):
            verb(plans, plan="Town", set={"cola_suspended_years": 3})


def test_a_change_from_a_default_term_asks_for_the_plans_own(town):
    change = {"set": {"future_benefit_factor": 0.01}}
    result = town.result(KNOWN, change)
    assert values_of(result, "current_term_unknown") == [{"terms": ["benefit_factor = 0.02"]}]
    assert paragraphs(result, "warning")[0] in set(result.findings["message"])
    assert "current_term_unknown" not in set(town.result(KNOWN, change, benefit_factor=0.02).findings["code"])


BY_AGE = {"benefit_factor_by_age": [[60, 0.02]]}


@pytest.mark.parametrize(
    "rules",
    [
        GRADED | BY_AGE,
        GRADED | {"max_service": 15},
        BY_AGE | {"early_reduction": 0.03},
        BY_AGE | {"max_benefit": 0.8},
        {"freeze": "service", "future_benefit_factor": 0.01},
        {"early_retirement_age": 62, "retirement_age": 60},
        {"disability_benefit": 0.5},
        {"benefit_factor_by_service": [[20, 0.02], [10, 0.03]]},
    ],
)
def test_contradictory_terms_are_refused_by_name(town, rules):
    with pytest.raises(pensionlens.InputError) as refusal:
        town.members(**rules)
    assert all(key in str(refusal.value) for key in rules)


@pytest.mark.parametrize(
    ("band", "pay"),
    [
        *((band, 1000) for band in ("25,20,1,1000", "Unknown,2,1,1000", "125,2,1,1000", "25,-1,1,1000")),
        *((band, 2000) for band in ("25,2,1,", "25,2,1,0", "25,2,1,-7")),
        *((band, 0) for band in ("25,2,,1000", "25,2,-3,1000")),
        ("25,2,2,30000", 60_000),
    ],
)
def test_one_odd_band_is_a_finding(town, band, pay):
    result = town.result(actives=f"age,service,count,pay\n40,5,3,1000\n50,5,3,3000\n{band}\n")
    assert result.findings.query("code == 'odd_band'")["row"].tolist() == [4]
    assert result.tables["calibration"]["payroll"].item() == pytest.approx(12_000 + pay)
