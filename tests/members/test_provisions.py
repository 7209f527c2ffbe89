"""Tables of benefit terms by plan and tier."""

import pytest

from pensionlens.analyses.members.assumptions import MemberAssumptions
from pensionlens.api.inputs.provisions import apply_provisions, read_tiers
from pensionlens.api.inputs.run import Run
from tests.samples import refused, values_of

OWN = "plan,tier,hired_from,multiplier,cola,eligibility\nTown,Old,,2.5%,3%,60/5; Any/25\n"
OWN += "Town,New,2013,2%,1%,65/5\nCity,All,,1%,0,\n"


@pytest.fixture(scope="module")
def equable(shared):
    files = tuple(
        str(shared / f"data/provisions/equable_{name}.csv") for name in ("features", "benefit_general")
    )

    def read(plan, count=1):
        assumptions = MemberAssumptions(provisions=files[:count], provisions_plan=plan)
        return apply_provisions(assumptions, read_tiers(Run({}), assumptions))

    return read


def test_a_table_gives_what_its_keys_would_and_a_reform_starts_from_it(town, total):
    row, change = {"benefit_payments": 5e7}, {"set": {"cola": 0}}
    new = {"name": "New", "hired_from": 2013, "benefit_factor": 0.02, "cola": 0.01, "retirement_age": 65}
    old = {"benefit_factor": 0.025, "cola": 0.03, "retirement_age": 60, "retirement_service": 25}
    typed = town.result(row, **old, tiers=[new | {"retirement_service": 60}])
    read = town.result(row, change, provisions=OWN, provisions_plan="town")
    assert total(read, "pvb", column="base_value") == pytest.approx(total(typed, "pvb"))
    assert total(read, "ean", column="change") < -1e8
    assert not {"current_term_unknown", "assumption_unused"} & set(read.findings["code"])


@pytest.mark.parametrize(
    ("keys", "code", "values"),
    [
        ({}, "provisions_of_several", {"option": "provisions_plan", "count": 2}),
        ({"provisions_plan": "Tow"}, "provisions_plan_unknown", {"similar": ["Town"]}),
        ({"provisions_plan": ["Old", "All"]}, "tiers_undated", {"tiers": ["Old", "All"]}),
        (
            {"provisions": "tier,cola\nA,30%\n"},
            "provision_invalid",
            {"place": "provisions.csv, row 2", "column": "cola"},
        ),
        ({"provisions": "tier,cola\nA,1%\nA,2%\n"}, "tier_repeated", {"place": "provisions.csv, row 3"}),
        ({"provisions": "tier,fas years\nA,some\n"}, "provision_not_a_number", {"column": "final_pay_years"}),
    ],
)
def test_refusals(town, keys, code, values):
    with refused(code, **values):
        town.members(**{"provisions": OWN} | keys)


@pytest.mark.parametrize(
    "typed",
    [
        OWN.replace("2013", "2013.0"),
        OWN.replace("2013", "2012-07-01"),
        OWN.replace("2013", "6/30/2013"),
        OWN.replace("Town,New", "TOWN,New"),
        OWN.replace("multiplier", "Multiplier (%)").replace("2.5%", "2.5").replace(",2%", ",2"),
    ],
)
def test_other_ways_to_type_the_table(town, typed):
    plain, other = (town.members(provisions=text, provisions_plan="Town") for text in (OWN, typed))
    assert other.payments("pvb") == pytest.approx(plain.payments("pvb"))


def test_a_term_that_only_later_tiers_have_is_asked_for(town):
    result = town.result(provisions=OWN.replace("2.5%", ""), provisions_plan="Town")
    assert [each["keys"] for each in values_of(result, "provisions_partial")] == [["benefit_factor"]]


def test_equables_texas_and_illinois_teachers(equable):
    texas = equable("Texas Teachers Retirement System")
    assert (texas.benefit_factor, texas.vesting_years, texas.cola, texas.retirement_age) == (0.023, 5, 0, 65)
    assert (texas.age_plus_service, texas.age_plus_service_min_age) == (80, 60)
    (tier,) = equable("IL TRS Tier 2", count=2).tiers
    assert (tier.hired_from, tier.retirement_age, tier.benefit_factor) == (2011, 67, 0.0167)
    assert (tier.benefit_factor_by_service, tier.graded_service) == (((10, 0.022),), "all_years")
    assert equable("CT SERS Hazardous").benefit_factor_by_service == ((20, 0.02),)


def test_a_plan_of_several_classes_must_be_told_which(equable):
    with refused("tiers_undated") as caught:
        equable("Alabama Employees Retirement System")
    assert "AL ERS State Police Tier 2" in caught.value.notice.values["tiers"]
