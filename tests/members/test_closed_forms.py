"""One member at a time, against annuities worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from pensionlens.analyses.funding.assumptions import FundingAssumptions
from pensionlens.analyses.funding.cases import Projector
from pensionlens.analyses.members.design import MemberModel

V = 1 / 1.07
TO_80 = "age,rate\n" + "".join(f"{age},0\n" for age in range(20, 80)) + "80,1\n"  # all live to exactly 80
TENTH_DIE = "age,rate\n" + "".join(f"{age},0.1\n" for age in range(20, 121))
PLAIN = {"calibration": "none", "married_share": 0, "cola": 0, "mortality": TO_80}
CAREER = PLAIN | {"exit_rates": 0, "pay_growth": 0.04, "latest_retirement_age": 60}
AT_50 = "age,service,count,pay\n50,20,1,100000\n"
RETIREE = "age,count,benefit\n60,1,1000\n"


def geometric(ratio, first, last):
    return (ratio**first - ratio ** (last + 1)) / (1 - ratio)


def test_a_growing_annuity_certain(town, total):
    result = town.result(**PLAIN | {"cola": 0.02}, annuitants=RETIREE)
    assert total(result, "abo", "annuitant") == pytest.approx(1000 * geometric(1.02 * V, 1, 20))


def test_simple_increases_make_an_increasing_annuity(town, total):
    result = town.result(**PLAIN | {"cola": 0.03}, cola_type="simple", annuitants=RETIREE)
    increasing = (geometric(V, 0, 19) - 20 * V**20) / 0.07
    assert total(result, "abo", "annuitant") == pytest.approx(1000 * geometric(V, 1, 20) + 30 * increasing)


def test_a_survivor_adds_a_reversionary_annuity(town, total):
    keys = PLAIN | {"mortality": TENTH_DIE, "married_share": 0.8, "survivor_share": 0.75}
    single, joint = geometric(0.9 * V, 1, 60), geometric(0.81 * V, 1, 60)
    value = total(town.result(**keys, annuitants=RETIREE), "abo", "annuitant")
    assert value == pytest.approx(1000 * (single + 0.6 * (single - joint)))


def test_a_deferred_pension_needs_survival_and_is_not_indexed_before_it_starts(town, total):
    keys = PLAIN | {"mortality": TENTH_DIE, "cola": 0.03}
    value = total(town.result(**keys, separated="age,count,benefit\n45,1,1000\n"), "abo", "separated")
    assert value == pytest.approx(1000 * (0.9 * V) ** 15 * geometric(0.9 * 1.03 * V, 0, 60))


@pytest.mark.parametrize("method", ["by_exit", "level"])
def test_the_four_concepts_and_normal_costs_of_one_sure_career(town, total, method):
    result = town.result(**CAREER, actives=AT_50, entry_age_method=method)
    annuity, final = geometric(V, 10, 30), 100_000 * 1.04**9
    past, career = geometric(1.04 * V, -20, -1), geometric(1.04 * V, -20, 9)
    pvb = 0.02 * 30 * final * annuity
    expected = {
        "abo": 0.02 * 20 * 100_000 * annuity,
        "pbo": pvb * 20 / 30,
        "ean": pvb * past / career,
        "pvb": pvb,
    }
    assert {concept: total(result, concept, "active") for concept in expected} == pytest.approx(expected)
    costs = [0.02 * (21 * 104_000 - 20 * 100_000) * annuity, pvb / 30, pvb / career]
    assert result.tables["normal_cost"]["normal_cost"].tolist() == pytest.approx(costs)


def test_the_level_rate_charges_the_pay_of_those_who_leave_with_nothing(town, total):
    keys = CAREER | {"exit_rates": 0.1, "vesting_years": 30, "pay_growth": 0}
    result = town.result(**keys, actives=AT_50, entry_age_method="level")
    at_60 = 0.02 * 30 * 100_000 * geometric(V, 0, 20)
    yearly = at_60 * 0.9**29 * V**30 / geometric(0.9 * V, 0, 29)
    liability = at_60 * 0.9**9 * V**10 - yearly * geometric(0.9 * V, 0, 9)
    assert total(result, "ean", "active") == pytest.approx(liability)
    assert result.tables["normal_cost"]["normal_cost"].iloc[2] == pytest.approx(yearly)


@pytest.mark.parametrize(
    ("keys", "factor"),
    [({}, 1 - 0.06 * 3), ({"early_reduction": "age,factor\n56,0.5\n57,0.55\n58,0.6\n"}, 0.55)],
)
def test_early_retirement_is_reduced(town, total, keys, factor):
    result = town.result(**CAREER | {"exit_rates": 1} | keys, actives="age,service,pay\n56,9,50000\n")
    assert total(result, "pvb", "active") == pytest.approx(factor * 0.02 * 10 * 50_000 * geometric(V, 1, 24))


def test_a_leaver_who_is_not_vested_gets_contributions_back_with_interest(town):
    keys = CAREER | {"exit_rates": 1, "pay_growth": 0, "vesting_years": 5}
    members = town.members(
        **keys, actives="age,service,pay\n30,2,50000\n", refund_rate=0.08, refund_interest=0.02
    )
    assert members.payments("pvb", "active")[0] == pytest.approx([4000 * geometric(1.02, 0, 2)] + [0] * 109)
    assert members.payments("abo", "active")[0, 0] == pytest.approx(4000 * geometric(1.02, 1, 2))


def test_retirement_rates_go_by_eligibility_and_the_age_at_the_first_payment(town):
    rates = "age,normal,early\n59,0.9,0.2\n60,0.5,0.9\n61,0.25,0.9\n"
    keys = CAREER | {"latest_retirement_age": 63, "exit_rates": 0.77}
    members = town.members(**keys, actives="age,service,pay\n58,20,50000\n", retirement_rates=rates)
    assert members.actives[0, :6] == pytest.approx([1, 0.8, 0.4, 0.3, 0.225, 0])


def test_exit_rates_by_service_come_before_those_by_years_to_retirement(town):
    rates = "service,years_to_retirement,rate\n0,,0.5\n1,,0.2\n,7,0.3\n,8,0.1\n,9,0.9\n"
    members = town.members(**CAREER | {"exit_rates": rates}, actives="age,service,pay\n50,0,50000\n")
    assert members.actives[0, :6] == pytest.approx(np.cumprod([1, 0.5, 0.8, 0.9, 0.7, 0.7]))


def test_tiers_go_by_name_or_by_year_of_hire_and_inherit_the_plans_rules(town, total):
    tiers = [
        {"name": "new", "hired_from": 2014, "benefit_factor": 0.01},
        {"name": "police", "benefit_factor": 0.03},
    ]
    actives = "age,service,pay,tier\n50,11,1000,\n50,10,1000,\n50,5,1000,Police\n"
    pensions = 1000 * (0.02 * 11 + 0.01 * 10 + 0.03 * 5)
    value = total(town.result(**CAREER, actives=actives, tiers=tiers), "abo", "active")
    assert value == pytest.approx(pensions * geometric(V, 10, 30))


def test_last_years_pay_gets_a_raise(town):
    assert town.members(**CAREER, actives=AT_50, pay_year="last").payroll[0, 0] == pytest.approx(104_000)


def test_a_table_with_trailing_blanks_ends_there(town):
    table = "age,male,female\n60,0,0\n61,0,0\n62,0,0.5\n63,,\n64,,\n"
    keys = PLAIN | {"mortality": table, "annuitants": RETIREE}
    assert town.members(**keys).payments("pvb", "annuitant")[0] == pytest.approx(
        [1000, 1000, 750] + [0] * 107
    )
    assert "mortality_ends" in set(town.result(**keys).findings["code"])


def test_improvement_follows_the_cohort(town):
    keys = PLAIN | {"mortality": TENTH_DIE, "improvement": "age,rate\n20,2%\n", "mortality_base_year": 2020}
    paid = town.members(**keys, annuitants=RETIREE).payments("pvb", "annuitant")[0]
    assert paid[:3] == pytest.approx(1000 * np.cumprod(1 - 0.1 * 0.98 ** np.array([4, 5, 6])))


def test_a_new_hire_replaces_each_leaver_at_indexed_pay(town):
    members = town.members(**CAREER, actives=AT_50, entrants="age,pay\n40,30000\n")
    table = members.table
    rows = table.rows.assign(
        payroll=members.payroll[:, 0] / 1.02, service_cost=members.normal_cost("ean")[:, 0]
    )
    funding = FundingAssumptions(hiring="headcount", payroll_growth=0.02, payments="rebuilt")
    _, flows = Projector(funding, MemberModel(members.design)).flows(replace(table, rows=rows))
    assert flows.payroll[0, [10, 11, 30]] == pytest.approx(
        30_000 * np.array([1.02**10, 1.02**10 * 1.04, 1.02**30])
    )
