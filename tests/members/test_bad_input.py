"""Users' tables and keys: what is refused, with its place, and what is read the same."""

import numpy as np
import pytest

from pensionlens.methods.members.mortality import TABLES
from tests.samples import refused, values_of

ACTIVES = "age,service,count,pay\n"


EXITS = "exit_rates"


@pytest.mark.parametrize(
    ("key", "text", "code", "row", "column", "values"),
    [
        (
            EXITS,
            "age,rate\n30,0.1\n31,1.5\n",
            "fraction_out_of_range",
            3,
            "rate",
            {"cell": "'1.5'", "high": 1},
        ),
        (EXITS, "age,rate\n30,-0.1\n", "fraction_out_of_range", 2, "rate", {"cell": "'-0.1'", "low": 0}),
        (EXITS, "age,rate\n30,0.1\n32,0.1\n", "years_gap", 3, "age", {"before": 30, "after": 32}),
        (
            EXITS,
            "age,age_to,rate\n30,35,0.1\n35,39,0.1\n",
            "years_repeated",
            3,
            "age",
            {"year": 35, "other_row": 2},
        ),
        (EXITS, "age,service,rate\n30,0,0.1\n30,2,0.1\n", "years_gap", 3, "service", {}),
        (EXITS, "age,service,rate\n30,0,0.1\n35,0,0.1\n", "years_gap", 3, "age", {}),
        (EXITS, "age,years_to_retirement,rate\n30,2,0.1\n", "rate_keys_mixed", 2, "age", {}),
        (EXITS, "age,rate\n30,0.1\n31,\n", "blank_cell", 3, "rate", {}),
        ("retirement_rates", "age,early\n55,0.1\n", "missing_columns", None, "normal", {}),
        (
            "actives",
            ACTIVES + "40,5,1,1000\n25,20,1,1000\n",
            "service_impossible",
            3,
            "service",
            {"service": 20, "age": 25},
        ),
        ("actives", ACTIVES + "40,5,-1,1000\n", "count_out_of_range", 2, "count", {"cell": "'-1'"}),
        ("actives", ACTIVES + "40,5,1,\n", "blank_cell", 2, "pay", {}),
        ("actives", ACTIVES + "40,5,0,1000\n", "no_members", None, "count", {}),
        ("actives", "age,service,pay,tier\n40,5,1000,B\n", "tier_unknown", 2, "tier", {"name": "B"}),
        ("annuitants", "age,age_to,count,benefit\n70,60,1,1\n", "band_reversed", 2, "age_to", {}),
        ("mortality", "age,male,female\n60,0.1,0.1\n61,,0.1\n62,0.1,0.1\n", "mortality_gap", 3, "male", {}),
        (
            "mortality",
            "age,male,female\n60,0.1,8.5\n",
            "fraction_out_of_range",
            2,
            "female",
            {"cell": "'8.5'"},
        ),
        ("mortality", "age,rate\n60,0.1\n65,0.1\n", "years_gap", 3, "age", {}),
        ("mortality", "age,male\n60,0.1\n", "missing_columns", None, "female", {}),
        ("improvement", "age,year,rate\n60,2001,1%\n60,2003,1%\n", "years_gap", 3, "year", {}),
    ],
)
def test_a_bad_table_is_refused_with_the_place_and_cause(town, key, text, code, row, column, values):
    with refused(code, file=f"{key}.csv", row=row, column=column, **values):
        town.result(**{key: text})


PAY = "age,service,pay\n41,5,9\n"


@pytest.mark.parametrize(
    ("keys", "code", "values"),
    [
        (
            {EXITS: 1.2},
            "rate_out_of_range",
            {"place": "own.toml", "option": "members.exit_rates", "low": 0, "high": 100},
        ),
        (
            {"actives": "age,service\n40,5\n", "pay": PAY},
            "pay_missing",
            {"row": 2, "column": "age", "pay_file": "pay.csv"},
        ),
        (
            {"mortality": "pub-2016"},
            "not_bundled",
            {"option": "mortality", "typed": "pub-2016", "names": TABLES},
        ),
        (
            {"mortality": "age,rate\n60,0.1\n", "improvement": "mp-2020"},
            "no_base_year",
            {"option": "improvement"},
        ),
        ({"mortality_base_year": 2012}, "base_year_differs", {"table": "rp-2000", "year": 2000}),
        ({"improvement": "age,year,rate\n60,2015,1%\n"}, "scale_starts_late", {"first_year": 2015}),
        ({"tiers": [{"name": "A"}, {"name": "A"}]}, "tiers_alike", {"option": "tiers", "field": "name"}),
        ({"pay": PAY}, "pay_without_actives", {"option": "pay"}),
        ({"cola": 2}, "rate_out_of_range", {"option": "members.cola", "sign_forgotten": True}),
        ({"universe_members": 10}, "universe_too_small", {"option": "universe_members", "universe": 10}),
    ],
)
def test_a_bad_key_is_refused(town, keys, code, values):
    with refused(code, **values):
        town.result(**keys)


@pytest.mark.parametrize(
    ("keys", "code", "values", "parts"),
    [
        ({EXITS: "missing.csv"}, "no_such_file", {}, {"file": "missing.csv"}),
        (
            {"retirment_age": 62},
            "unknown_key",
            {"place": "own.toml", "key": "retirment_age", "suggestion": "Did you mean retirement_age?"},
            {},
        ),
        (
            {"tiers": [{"name": "A", "colla": 0}]},
            "unknown_key",
            {"key": "members.tiers.1.colla", "suggestion": "Did you mean cola?"},
            {},
        ),
        ({"retirement_age": 75}, "rules_contradict", {}, {"why": "cuts more than the whole pension"}),
        ({"refund_share": 0.5}, "rules_contradict", {}, {"why": "Add refund_rate"}),
        (
            {"state_debt": "state,unfunded_per_household\nNarnia,5\n"},
            "not_a_state",
            {"column": "state", "name": "Narnia"},
            {"place": "row 2, state"},
        ),
    ],
)
def test_the_message_names_what_to_correct(town, keys, code, values, parts):
    with refused(code, **values) as caught:
        town.result(**keys)
    for name, part in parts.items():
        assert part in caught.value.notice.values[name]


@pytest.mark.parametrize(
    ("key", "plain", "other"),
    [
        (
            "actives",
            ACTIVES + "40,5,2,50000\n41,5,2,50000\n",
            "Age,Age to,YOS,Members,Salary ($000)\n40,41,5,4,50\n",
        ),
        ("actives", ACTIVES + "40,5,2,50000\n", "age,service,pay\n40,5,40000\n40,5,60000\n"),
        ("actives", ACTIVES + "40,5,2,50000\n", ACTIVES + "40,5,2,50000\n50,5,0,\n"),
        ("exit_rates", "age,rate\n30,0.05\n31,0.005\n", "age,rate (%)\n31,0.5\n30,5\n"),
        ("exit_rates", "service,rate\n0,0.2\n1,0.1\n", "age,service,rate\n30,0,20%\n30,1,10%\n"),
        ("mortality", "age,rate\n60,0.01\n61,0.02\n", "age,male,female\n60,1%,1%\n61,2%,2%\n62,,\n"),
    ],
)
def test_other_ways_to_write_a_table_give_the_same_payments(town, key, plain, other):
    expected = town.members(**{key: plain}).payments("pvb")
    np.testing.assert_allclose(town.members(**{key: other}).payments("pvb"), expected)


def test_units_of_the_plan_table_do_not_touch_a_members_pay(town):
    result = town.result(
        {"total_liability": 1e6, "assets": 7e5}, {"units": "thousands"}, actives=ACTIVES + "40,5,2,50000\n"
    )
    assert result.tables["calibration"][["stated_liability", "payroll"]].iloc[0].tolist() == pytest.approx(
        [1e9, 1e5]
    )


def test_actives_may_have_their_own_death_rates(town):
    table = "age,male,female,active_male,active_female\n40,,,0.1,0.3\n41,0.5,0.5,0.1,0.1\n42,0.5,0.5,,\n"
    members = town.members(
        mortality=table, actives=ACTIVES + "40,5,1,50000\n", exit_rates=0, annuitants="age,benefit\n40,1\n"
    )
    assert members.actives[0, :5] == pytest.approx([1, 0.8, 0.72, 0.36, 0])


def test_annuitants_older_than_the_table_are_reported(town):
    assert "older_than_table" in set(town.result(mortality="age,rate\n79,0.1\n80,1\n").findings["code"])


def test_a_column_that_is_not_understood_is_named(town):
    (found,) = values_of(town.result(retirement_rates="age,normal,erly\n60,0.2,0.1\n"), "columns_unread")
    assert found["titles"] == ["erly"]
