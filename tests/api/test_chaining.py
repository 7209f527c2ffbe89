"""`read`, and results as the input of other verbs."""

import pickle

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pensionlens
from pensionlens import read, restate
from tests.api.test_agreement import AWKWARD, MEMBERS
from tests.samples import CLEAN_CSV, plans, refused

TABLE = plans(
    MEMBERS | {"cola": 0.01, "amortization_years": 17, "actuarial_assets": 720e6},
    MEMBERS
    | {
        "plan": "=Hill",
        "abo_ratio": 0.95,
        "service_cost": None,
        "normal_cost": 31e6,
        "actives": None,
        "expected_return": 0.07,
    },
)
VERBS = {
    "restate": {"rate": 0.04},
    "explain": {"rate": 0.04, "plan": "Lakeside"},
    "report": {"rate": 0.04},
    "cashflows": {},
    "project": {"horizon": 5, "rate": 0.04},
    "stress": {"horizon": 5, "paths": 20},
    "gasb_rate": {},
    "gasb_paradox": {},
    "read": {},
}


def test_read_gives_our_columns_in_dollars(write):
    text = 'In thousands\nPlan name,TPL,FNP,Discount rate,Benefits paid\nA,"1,200",900,7.25,(60)\n'
    (row,) = read(write(text)).tables["plans"].to_dict("records")
    figures = [
        row[name] for name in ("total_liability", "assets", "discount_rate", "benefit_payments", "kind")
    ]
    assert figures == [1_200_000, 900_000, 0.0725, 60_000, "pension"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
@pytest.mark.parametrize("source", ["typed", "frame", "state_plans.csv", "ppd_2021.csv"])
def test_what_read_saves_reads_back_unchanged(source, suffix, tmp_path, write, request):
    if source.endswith(".csv"):
        first = read(request.getfixturevalue("shared") / "data/plans" / source, state=["IL", "TX", "NJ"])
    else:
        first = read(write(CLEAN_CSV) if source == "typed" else TABLE)
    first.save(tmp_path / f"saved.{suffix}")
    again = read(tmp_path / f"saved.{suffix}")
    assert_frame_equal(again.tables["plans"], first.tables["plans"], check_exact=True)
    assert again.tables["excluded"].empty


@pytest.mark.parametrize("verb", VERBS)
def test_every_verb_gives_the_same_from_a_result_or_its_frame(verb):
    def first_table(source):
        table = next(iter(getattr(pensionlens, verb)(source, **VERBS[verb]).tables.values()))
        if verb == "read":  # `restate` works the ratio out, and it then reads as given
            table["funded_ratio"] = table["funded_ratio"].fillna(table["assets"] / table["total_liability"])
        return table.drop(columns=["file", "row"], errors="ignore")

    direct = first_table(TABLE)
    for result in (read(TABLE), restate(TABLE, rate=0.02)):
        assert_frame_equal(first_table(result), direct)
        assert_frame_equal(first_table(result.tables["plans"]), direct)


def test_a_filtered_frame_keeps_the_normal_cost():
    rows = restate(TABLE, rate=0.03).tables["plans"].query("plan == '=Hill'")
    first = pensionlens.project(rows, horizon=2).tables["summary"].iloc[0]
    assert (first["basis"], first["normal_cost"]) == ("policy", pytest.approx(31e6 * 1.03))


def test_a_result_keeps_its_exclusions_rows_and_fingerprints(tmp_path):
    AWKWARD.to_csv(path := tmp_path / "awkward.csv", index=False)
    direct = restate(path, rate=0.03, by="total")
    for result in (read(path), restate(path, rate=0.05, by="state"), pickle.loads(pickle.dumps(read(path)))):
        chained = restate(result, rate=0.03, by="total")
        for name in ("plans", "excluded", "findings"):
            assert_frame_equal(chained.tables[name], direct.tables[name])
        assert chained.provenance.inputs == direct.provenance.inputs


def test_a_result_beside_another_table_keeps_its_exclusions():
    total = restate([read(AWKWARD), plans({"plan": "More"})], rate=0.03, by="total").tables["plans"].iloc[0]
    assert (total["plans"], total["excluded_plans"], total["excluded_liability"]) == (8, 2, 1700e6)


@pytest.mark.parametrize("as_frame", [False, True])
def test_an_assumed_abo_ratio_stays_until_another_is_chosen(as_frame):
    def ratios(first, **then):
        result = restate(TABLE, rate=0.03, abo_ratio=first)
        source = result.tables["plans"] if as_frame else result
        return restate(source, rate=0.03, **then).tables["plans"]["abo_ratio"].tolist()

    assert ratios(None, abo_ratio=1) == [1, 0.95]
    assert ratios(0.7) == [0.7, 0.95]
    assert ratios(0.7, abo_ratio=0.8) == ratios("model", abo_ratio=0.8) == [0.8, 0.95]
    assert ratios("model") == ratios(0.7, abo_ratio="model") != ratios(None)


def test_an_edit_in_place_is_not_ignored():
    result = read(TABLE)
    result.tables["plans"].loc[0, "assets"] = 1e6
    assert restate(result, rate=0.03).tables["plans"]["assets"].tolist() == [1e6, 700e6]


def test_a_plan_that_two_files_name_differently_stays_one_plan():
    ours = plans({"ppd_id": 7})
    theirs = plans(
        *({"ppd_id": 7, "plan": "LS ERS", "sponsor": "LS", "fiscal_year": y} for y in (2019, 2020))
    )
    frame = read([ours, theirs]).tables["plans"]
    assert frame["plan"].tolist() == ["Lakeside", "LS ERS"]
    assert pensionlens.project(frame, horizon=1).tables["summary"]["fiscal_year"].tolist() == [2020]
    assert_frame_equal(read(frame).tables["plans"], frame)


def test_keep_carries_a_column_of_the_users_own():
    table = TABLE.assign(board_share=[0.25, 0.5])
    assert restate(read(table, keep="board_share"), rate=0.03).tables["plans"]["board_share"].tolist() == [
        0.25,
        0.5,
    ]
    with refused("no_such_column", column="board_share"):
        pensionlens.drivers(read(table), term="board_share")


def test_opeb_takes_one_plan_that_was_read():
    note = {"plan": "Health", "kind": "opeb", "total_liability": 1000e6, "assets": 0, "discount_rate": 0.04}
    frame = pd.DataFrame([note | {"total_liability_minus_1": 1160e6, "total_liability_plus_1": 872e6}])
    direct = pensionlens.opeb(frame, rate=0.03).tables["liabilities"]
    for source in (read(frame), restate(frame, rate=0.02), read(frame).tables["plans"]):
        assert_frame_equal(pensionlens.opeb(source, rate=0.03).tables["liabilities"], direct)


def test_another_verbs_result_is_refused():
    with refused("result_without_plans", option="plans", command="curve"):
        restate(pensionlens.curve(rate=0.03), rate=0.03)
