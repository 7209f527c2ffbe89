import numpy as np
import pandas as pd
import pytest

import pensionlens
from tests.samples import codes, paragraphs, plans


def restated(table, **options):
    """At 6% the market liability of the sample row is its disclosed $1,130m."""
    return pensionlens.restate(table, rate="6%", **options)


def rows(table, **options):
    return restated(table, **options).tables["plans"]


def test_debt_and_the_three_additional_contributions():
    result = restated(plans())
    row, accrued = result.tables["plans"].iloc[0], 0.851 * 1130e6
    market = 20e6 * (1.07 / 1.06) ** 22 + 0.06 * accrued - 35e6 - 0.06 * 680e6
    assert row["unfunded_market_liability"] == pytest.approx(accrued - 700e6)
    assert row["market_funded_ratio"] == pytest.approx(700e6 / accrued)
    assert row["additional_contribution_expected"] == pytest.approx(20e6 + 65e6 - 35e6 - 0.0725 * 680e6)
    assert row["additional_contribution_realized"] == pytest.approx(20e6 + 65e6 - 35e6 - 36e6)
    assert row["additional_contribution_market"] == pytest.approx(market)
    assert row["true_annual_cost"] == pytest.approx(25e6 + market)
    assert result.findings.empty
    moved = rows(plans(), set={"service_cost_years": 0})["additional_contribution_market"][0]
    assert market - moved == pytest.approx(20e6 * ((1.07 / 1.06) ** 22 - 1))


def test_a_rows_own_abo_ratio_wins_and_retiree_health_takes_none():
    table = plans({"plan": "A"}, {"plan": "B", "abo_ratio": 0.9}, {"plan": "C", "kind": "opeb"})
    assert rows(table, abo_ratio=0.8)["abo_ratio"].tolist() == [0.8, 0.9, 1.0]


def test_a_blank_contribution_is_unknown_unless_the_assets_roll_forward_without_it():
    proved = {"plan": "B", "member_contributions": None, "employer_contributions": 33e6}
    result = restated(plans({"member_contributions": None}, proved))
    unknown, known = result.tables["plans"]["additional_contribution_realized"]
    assert np.isnan(unknown)
    assert known == pytest.approx(14e6)
    assert "flows_missing" in codes(result)


def test_groups_stay_within_a_year_and_say_what_they_lack():
    table = plans(
        {"plan": "A"},
        {
            "plan": "B",
            "assets": 300e6,
            "net_liability_minus_1": None,
            "net_liability_plus_1": None,
            "service_cost": None,
        },
        {"plan": "C", "discount_rate": None},
        {"plan": "A"},
        {"plan": "A", "fiscal_year": 2021},
    )
    each, total = rows(table), rows(table, by="total").set_index("fiscal_year")
    year = total.loc[2020]
    assert total["plans"].to_dict() == {2020: 2, 2021: 1}
    assert year["funded_ratio"] == 0.5
    assert year["market_funded_ratio"] == pytest.approx(1000e6 / each["accrued_market_liability"][:2].sum())
    assert year[["excluded_plans", "excluded_liability", "estimated_liability"]].tolist() == [
        1,
        1000e6,
        1000e6,
    ]
    assert year["additional_contribution_market"] == each["additional_contribution_market"][0]
    assert year["additional_contribution_market_plans"] == 1


def test_sponsors_of_one_name_in_two_states_stay_apart():
    table = plans(
        *(
            {"plan": name, "sponsor": "Portland", "state": state}
            for name, state in zip("ABC", ["OR", "ME", "OR"], strict=True)
        )
    )
    assert rows(table, by="sponsor").set_index("state")["plans"].to_dict() == {"ME": 1, "OR": 2}


def test_two_cities_plans_of_one_name_are_told_apart_by_their_ids():
    cities = ({"plan": "Police", "sponsor": name} for name in ("Dover", "Salem"))
    table = plans(*cities, {"plan": "Police", "sponsor": "Troy", "fiscal_year": 2019})
    tables, ids = restated(table).tables, ["government_id", "plan_uid"]
    each = tables["plans"].set_index("sponsor")[ids]
    assert each.nunique().tolist() == [3, 3]
    assert tables["payments"][ids].drop_duplicates().to_numpy().tolist() == each.to_numpy().tolist()
    assert tables["missing"][ids].to_numpy().tolist() == [each.loc["Troy"].tolist()]
    sponsors = rows(table, by="sponsor").set_index("sponsor")
    assert sponsors["government_id"].to_dict() == each["government_id"].to_dict()


def test_the_answer_gives_both_debts_and_what_they_leave_out():
    assert paragraphs(restated(plans({}, {"plan": "Harbor", "discount_rate": None})), "answer") == [
        "Fiscal 2020, 1 plan: reported debt is $300.0m (70.0% funded); at market rates it is $261.6m (72.8% "
        "funded). Doubt about the timing of payments puts that at $260.5m to $262.8m. On the whole "
        "liability, earned or not, it is $430.0m. The totals leave out 1 plan, Harbor, with a liability of "
        "$1.0bn (50.0% of the whole)."
    ]


def test_rows_with_no_year_can_be_grouped():
    total = rows(plans({}, {"plan": "B"}).drop(columns="fiscal_year"), by="sponsor", governments=GOVERNMENTS)
    assert total["plans"].tolist() == [2]
    assert total["own_revenue"].tolist() == [500e6]


GOVERNMENTS = pd.DataFrame(
    [
        {
            "sponsor": "lakeside city",
            "fiscal_year": 2020,
            "own_revenue": 500e6,
            "tax_revenue": 400e6,
            "households": 1e5,
        },
        {
            "state": "Ohio",
            "fiscal_year": 2018,
            "own_revenue": 40e9,
            "state_and_local_own_revenue": 80e9,
            "population": 10.68e6,
        },
    ]
)
DEBT = 0.851 * 1130e6 - 700e6


def test_a_government_is_counted_once_for_all_its_plans():
    table = plans({"plan": "A"}, {"plan": "B"})
    assert rows(table, governments=GOVERNMENTS)["unfunded_to_own_revenue"].tolist() == pytest.approx(
        [DEBT / 500e6] * 2
    )
    sponsor = rows(table, governments=GOVERNMENTS, by="sponsor").iloc[0]
    assert sponsor["unfunded_to_tax_revenue"] == pytest.approx(2 * DEBT / 400e6)
    assert sponsor["unfunded_per_household"] == pytest.approx(2 * DEBT / 1e5)
    assert sponsor["contributions_to_own_revenue"] == pytest.approx(0.1)
    assert sponsor["required_to_own_revenue"] == pytest.approx(sponsor["true_annual_cost"] / 500e6)


def test_lagging_revenue_is_rolled_forward_and_said_to_be():
    result = restated(plans({"sponsor": "State of Ohio"}), governments=GOVERNMENTS)
    row = result.tables["plans"].iloc[0]
    assert (row["own_revenue"], row["households"]) == pytest.approx((40e9 * 1.03**2, 4e6))
    assert row["revenue_year"] == 2018
    assert {"revenue_rolled_forward", "households_estimated"} <= codes(result)


def test_real_state_and_local_plans_against_the_census(shared):
    files = sorted((shared / "data/governments").glob("15*"))
    table = rows(shared / "data/plans/ppd_2021.csv", year=2015, by="state", governments=files)
    states = table.set_index("state")
    assert states.loc["IL", ["revenue_basis", "own_revenue"]].tolist() == ["state_and_local", 94_660_162e3]
    assert set(states["revenue_basis"]) == {"state", "state_and_local"}


def test_a_city_is_never_set_against_its_states_revenue():
    result = restated(plans({"sponsor": "Toledo"}), governments=GOVERNMENTS)
    assert np.isnan(result.tables["plans"]["unfunded_to_own_revenue"][0])
    assert "no_government" in codes(result)


def test_a_state_with_local_plans_is_set_against_state_and_local_revenue():
    table = plans(
        {"sponsor": ""}, {"plan": "B", "sponsor": "Toledo"}, {"plan": "C", "sponsor": "", "state": "IN"}
    )
    ohio = rows(table, governments=GOVERNMENTS, by="state").set_index("state").loc["OH"]
    assert ohio["revenue_basis"] == "state_and_local"
    assert ohio["unfunded_to_own_revenue"] == pytest.approx(2 * DEBT / (80e9 * 1.03**2))
    total = rows(table, governments=GOVERNMENTS, by="total").iloc[0]
    assert total["unfunded_to_own_revenue"] == pytest.approx(ohio["unfunded_to_own_revenue"])
    assert (total["plans"], total["plans_with_government"]) == (3, 2)
