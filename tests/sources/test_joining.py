import pandas as pd
import pytest

import pensionlens
from tests.samples import codes, plans, refused, values_of

PPD = """\
ppd_id,PlanName,fy,StateAbbrev,TotalPensionLiability,NetPosition,BlendedDiscountRate
7,Lakeside ERS,2020,OH,1000000,700000,0.07
8,Hill ERS,2020,OH,500000,400000,0.07
"""
NOTE = {"fiscal_year": 2020, "1% Decrease": 430e6, "1% Increase": 192e6}


def restated(*sources, **options):
    return pensionlens.restate(list(sources), rate="6%", **options)


def test_copies_count_once_and_the_fullest_is_kept():
    result = restated(plans({"net_liability_minus_1": None}, {"plan": " LAKESIDE"}, {"state": ""}))
    assert result.tables["plans"]["sensitivity_basis"].tolist() == ["disclosed"]
    assert result.tables["excluded"]["code"].tolist() == ["duplicate"] * 2


def test_copies_that_disagree_are_both_left_out():
    result = restated(plans({}, {"assets": 1e6}, {"plan": "Other"}), by="total")
    assert result.tables["excluded"]["code"].tolist() == ["conflicting_duplicate"] * 2
    assert result.tables["plans"][["plans", "excluded_plans"]].iloc[0].tolist() == [1, 1]


def test_one_name_in_two_states_or_of_two_kinds_is_two_plans():
    assert len(restated(plans({}, {"state": "IN"}, {"kind": "opeb"})).tables["plans"]) == 3


def test_the_same_file_twice_counts_once(write):
    assert len(restated(plans(), plans()).tables["plans"]) == 1
    assert len(restated(write(PPD), write(PPD)).tables["plans"]) == 2


@pytest.mark.parametrize(
    "key",
    [
        {"ppd_id": 7},
        {"plan": "lakeside ers"},
        {"ppd_id": 7, "plan": "Lakeside Employees"},
        {"plan": "Lakeside Employees", "total_liability": 1000e6, "assets": 700e6},
    ],
)
def test_a_users_sensitivities_complete_ppd(write, key):
    own = pd.DataFrame([key | NOTE])
    for sources in ((write(PPD), own), (own, write(PPD))):
        table = restated(*sources).tables["plans"].set_index("ppd_id")
        assert table["sensitivity_basis"].to_dict() == {"7": "disclosed", "8": "estimated"}
        assert table.loc["7", "market_liability"] == pytest.approx(1130e6)


def test_units_apply_to_the_users_file_and_not_to_ppd(write):
    own = pd.DataFrame([{"ppd_id": 7, "fiscal_year": 2020, "npl -1%": 430, "npl +1%": 192}])
    assert restated(write(PPD), own, units="millions").tables["plans"]["market_liability"][
        0
    ] == pytest.approx(1130e6)


def test_a_conflict_is_reported_and_the_users_figure_used(write):
    result = restated(write(PPD), pd.DataFrame([{"ppd_id": 7, "fiscal_year": 2020, "assets": 750e6}]))
    conflict = result.findings[result.findings["code"] == "conflict"].iloc[0]
    assert result.tables["plans"]["assets"][0] == 750e6
    assert conflict["column"] == "assets"
    values = values_of(result, "conflict")[0]
    assert (values["place"], values["theirs"]) == ("plans.csv, row 2", "700,000,000")


def test_a_note_is_not_borrowed_for_another_liability():
    revalued = plans({"total_liability": 1020e6}).drop(
        columns=["net_liability_minus_1", "net_liability_plus_1"]
    )
    assert restated(revalued, plans()).tables["plans"]["sensitivity_basis"].tolist() == ["estimated"]


def test_two_rows_with_one_id_do_not_both_count(write):
    own = plans({"plan": "Tier 3", "ppd_id": 7, "total_liability": 900e6}, {"ppd_id": 7})
    result = restated(write(PPD), own)
    assert result.tables["plans"]["total_liability"].sum() == 1500e6
    assert result.tables["excluded"][["plan", "code"]].to_numpy().tolist() == [["Tier 3", "shared_id"]]


def test_a_plan_that_may_be_in_ppd_under_another_name_is_flagged(write):
    assert "not_joined" in codes(restated(write(PPD), plans({"total_liability": 1020e6})))


def test_a_file_to_be_joined_needs_a_year(write):
    with refused("missing_columns", column="fiscal_year"):
        restated(write(PPD), pd.DataFrame([{"ppd_id": 7, "assets": 1}]))
