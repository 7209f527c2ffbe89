"""Every key changes a result, and none is ignored in silence."""

import numpy as np
import pytest

import pensionlens
from pensionlens.analyses.members.assumptions import MemberAssumptions, Tier
from pensionlens.analyses.members.flows import member_flows
from pensionlens.analyses.members.study import StudyAssumptions
from pensionlens.methods.members.rules import Rules
from tests.samples import values_of

ROW = {"benefit_payments": 5e7}
TABLE = "age,rate\n" + "".join(
    f"{age},{min(0.0002 * 1.09 ** (age - 20), 0.5):.5f}\n" for age in range(20, 111)
)
BASE = {
    "refund_rate": 0.05,
    "age_plus_service": 85,
    "mortality": TABLE,
    "mortality_base_year": 2010,
    "improvement": "mp-2020",
}
RULE_CHANGES = {
    "benefit_factor": 0.025,
    "future_benefit_factor": 0.01,
    "max_service": 25,
    "final_pay_years": 3,
    "vesting_years": 5,
    "retirement_age": 62,
    "retirement_service": 25,
    "age_plus_service": 80,
    "age_plus_service_min_age": 59,
    "early_retirement_age": 50,
    "early_reduction": 0.03,
    "retirement_rates": "age,normal\n60,0.5\n",
    "latest_retirement_age": 65,
    "cola": 0.01,
    "cola_type": "simple",
    "married_share": 0.8,
    "survivor_share": 1,
    "refund_rate": 0.08,
    "refund_interest": 0.04,
    "refund_share": 0.5,
    "benefit_factor_by_service": [[20, 0.025]],
    "benefit_factor_by_age": [[62, 0.025]],
    "max_benefit": 0.6,
    "freeze": "service",
    "retirement_age_with_service": [[50, 20]],
    "cola_share": 0.5,
    "cola_cap": 0.01,
    "cola_start_age": 67,
    "cola_suspended_years": 20,
    "cola_earned_until": 2020,
    "ad_hoc_increases": [[20, 0.05]],
    "disability_rates": 0.01,
    "drop_years": 3,
}
DEPENDENT = {"graded_service", "disability_benefit", "drop_share", "drop_interest"}  # in test_reforms.py
CHANGES = RULE_CHANGES | {
    "mortality_set_forward": 2,
    "mortality": TABLE.replace(",0.0", ",0.00"),
    "improvement": "none",
    "mortality_female": TABLE.replace(",0.0", ",0.00"),
    "improvement_female": "age,year,rate\n" + "".join(f"60,{year},3%\n" for year in range(2001, 2037)),
    "mortality_base_year": 2005,
    "mortality_multiplier": 0.9,
    "tiers": [{"name": "new", "hired_from": 2015, "cola": 0}],
    "actives": "age,service,count,pay\n40,10,2000,60000\n",
    "pay_year": "last",
    "member_defaults": "papers",
    "annuitants": "age,count,benefit\n70,1500,30000\n",
    "separated": "age,count,benefit\n50,300,9000\n",
    "entrants": "age,count,pay\n25,1,40000\n",
    "female_share": 0.8,
    "pay_growth": 0.04,
    "exit_rates": 0.1,
    "calibration": "one_factor",
    "first_year_growth": 0.03,
    "stated_concept": "abo",
    "entry_age_method": "level",
}
STUDY_CHANGES = {
    "common_date": "2009-07-01",
    "liability_growth": 0.02,
    "municipal_curve": "maturity,rate\n1,2%\n30,5%\n",
    "municipal_tax_rate": 0.3,
    "universe_members": 4e6,
    "state_debt": "state,unfunded_per_household\nIL,20000\n",
    "future_revenue_growth": 0.01,
}


def flows(members):
    hired = member_flows(members.design, members.table.rows, members.rates, entrants=True).of("payroll")
    return np.concatenate([members.payments("ean"), members.payments("pvb"), members.payroll, hired])


def differ(one, other):
    return not np.allclose(flows(one), flows(other), rtol=1e-9)


def test_every_key_is_tried():
    elsewhere = {"pay", "abo_ratio_rates", "new_tier", "provisions", "provisions_plan"}
    assert {*CHANGES, *DEPENDENT, *elsewhere} == set(MemberAssumptions.model_fields)
    assert (
        {*RULE_CHANGES, *DEPENDENT, "name", "hired_from"} == set(Tier.model_fields) > set(Rules.model_fields)
    )
    assert set(STUDY_CHANGES) == set(StudyAssumptions.model_fields)


@pytest.mark.parametrize("key", CHANGES)
def test_each_key_changes_a_result(town, key):
    base = BASE | ({"mortality": "rp-2000", "mortality_base_year": 2000} if key == "female_share" else {})
    assert differ(town.members(ROW, **base), town.members(ROW, **base | {key: CHANGES[key]}))


@pytest.mark.parametrize("key", RULE_CHANGES)
def test_each_key_of_a_tier_changes_a_result(town, key):
    tier = {"name": "new", "hired_from": 2010}
    before, after = (town.members(ROW, **BASE, tiers=[tier | own]) for own in ({}, {key: RULE_CHANGES[key]}))
    assert differ(before, after)
    assert not differ(before, town.members(ROW, **BASE))


def test_a_pay_table_is_the_same_as_a_pay_column(town):
    apart = town.members(
        actives="age,yos,count\n40,10,9\n50,2,1\n", pay="age,yos,salary\n50,2,7\n40,10,60000\n"
    )
    assert not differ(apart, town.members(actives="age,service,count,pay\n40,10,9,60000\n50,2,1,7\n"))


@pytest.mark.parametrize("key", STUDY_CHANGES)
def test_each_key_of_the_study_changes_a_result(town, key):
    def tables(keys):
        own = town.folder / "study.toml"
        own.write_text("[study]\n" + town.assumptions(**keys).read_text())
        result = pensionlens.cashflows(
            example="cities-2009", plan=None if key == "universe_members" else "Chicago", assumptions=own
        )
        return [result.tables[name].to_csv() for name in ("burden", "totals", "runout")]

    base = {"common_date": "2009-07-06", "municipal_curve": "maturity,rate\n1,3%\n30,4%\n"}
    assert tables(base) != tables(base | {key: STUDY_CHANGES[key]})


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"refund_interest": 0.02}, "refund_interest"),
        ({"age_plus_service_min_age": 60}, "age_plus_service_min_age"),
        ({"married_share": 0, "survivor_share": 1}, "survivor_share"),
        ({"married_share": 1, "survivor_share": 0}, "married_share"),
        ({"early_retirement_age": 60, "early_reduction": 0.05}, "early_reduction"),
        ({"cola": 0, "cola_type": "simple"}, "cola_type"),
        ({"calibration": "none", "first_year_growth": 0.02}, "first_year_growth"),
        ({"mortality_base_year": 2000}, "mortality_base_year"),
        ({"tiers": [{"name": "judges", "cola": 0}]}, "judges"),
        ({"tiers": [{"name": "next", "hired_from": 2030, "cola": 0}]}, "next"),
        ({"entrants": "age,pay\n30,40000\n"}, "entrants"),
        ({"liability_growth": 0.05}, "liability_growth"),
        ({"municipal_tax_rate": 0.3}, "municipal_tax_rate"),
        ({"future_revenue_growth": 0.02}, "future_revenue_growth"),
        ({"state_debt": "state,unfunded_per_household\nIL,1\n"}, "state_debt"),
    ],
)
def test_a_key_that_can_have_no_effect_is_reported(town, keys, named):
    found = values_of(town.result(**keys), "assumption_unused")
    assert named in [each.get("option") or each["tier"] for each in found]


def test_keys_that_all_matter_raise_no_such_finding(town):
    rivals = {"benefit_factor_by_age", "freeze"}  # each contradicts another of the keys
    keys = {key: value for key, value in RULE_CHANGES.items() if key not in rivals}
    assert "assumption_unused" not in set(town.result(ROW, **BASE | keys).findings["code"])


def test_provenance_holds_the_keys_in_force_and_no_folder(town):
    result = town.result(actives=CHANGES["actives"], tiers=CHANGES["tiers"])
    members = result.provenance.options["members"]
    assert (members["actives"], members["benefit_factor"], members["tiers"]) == (
        "actives.csv",
        0.02,
        CHANGES["tiers"],
    )
    assert "actives.csv" in [source.name for source in result.provenance.inputs]
