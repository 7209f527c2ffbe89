"""`opeb` on GASB 75 notes: real ones, and made-up plans that an independent model values in full."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from pensionlens import opeb, restate
from tests.health.made_up import KINDS, Plan
from tests.samples import paragraphs, refused

FAULTY = "Sacramento County Office of Education"
SENSITIVITIES = ["total_liability_minus_1", "total_liability_plus_1"]
TRENDS = ["total_trend_minus_1", "total_trend_plus_1"]


@cache
def made_up():
    plans = [Plan(kind, seed) for kind in KINDS for seed in range(2)]
    return plans, pd.DataFrame([plan.note for plan in plans])


def note(**changes):
    return pd.DataFrame([made_up()[0][0].note | changes])


def market(result):
    return result.tables["liabilities"].query("basis == 'market'").set_index("plan")


def warnings(result):
    found = result.findings.query("severity != 'note'")
    return set(zip(found["code"], found["column"], strict=True))


@pytest.fixture(scope="module")
def real(shared):
    return opeb(shared / "data/opeb/gasb75_notes.csv", rate="3%")


def test_every_real_note_is_repriced_or_its_faulty_figures_are_named(real):
    fit = real.tables["fit"]
    missed = fit[fit["miss"].abs() > 0.005]
    assert len(fit) == 55
    assert list(missed["plan"]) == [FAULTY] * 2
    assert list(missed["reported"]) == [74_056_094, 57_519_219]
    renamed = real.findings["code"] == "possible_duplicate"  # The file names one plan after each year.
    assert set(real.findings["plan"][renamed]) == {"San Juan Unified 2022", "San Juan Unified 2024"}
    assert set(real.findings["plan"][~renamed]) - {""} == {FAULTY}
    assert {("fit_missed", column) for column in SENSITIVITIES} <= warnings(real)


def test_a_real_value_is_in_its_range_and_is_what_restate_gives(real, shared):
    ours = market(real)
    theirs = restate(shared / "data/opeb/gasb75_notes.csv", rate="3%").tables["plans"].set_index("plan")
    assert ((ours["lowest_value"] < ours["value"]) & (ours["value"] < ours["highest_value"])).all()
    assert list(ours["value"]) == pytest.approx(list(theirs["market_liability"]), rel=1e-9)
    assert list(ours["service_cost"]) == pytest.approx(list(theirs["market_service_cost"]), rel=1e-9)


def test_san_juans_payments_against_its_actuarys(real, shared):
    """The aim is 20% in each year. The actuary's jump of 49% in year 2 of 2020's projection is missed."""
    theirs = pd.read_csv(shared / "data/opeb/san_juan_projected_payments.csv").query("year <= 10")
    both = theirs.merge(real.tables["payments"], on=["plan", "year"], suffixes=("", "_ours"))
    outside = both[(both["payment_ours"] / both["payment"] - 1).abs() > 0.2]
    assert len(both) == 30
    assert set(zip(outside["plan"], outside["year"], strict=True)) <= {("San Juan Unified 2020", 2)}
    sums = both.groupby("plan")[["payment", "payment_ours"]].sum()
    assert list(sums["payment_ours"]) == pytest.approx(list(sums["payment"]), rel=0.2)
    assert list(both["projection_year"]) == list(both["fiscal_year"])


@pytest.mark.parametrize("rate", [0.02, 0.075])
def test_made_up_plans_are_repriced_as_a_full_valuation_would(rate):
    plans, table = made_up()
    result = opeb(table, rate=rate)
    ours = market(result)
    truth, cost = np.transpose([plan.valued(rate)[:2] for plan in plans])
    assert not warnings(result)
    assert list(ours["value"]) == pytest.approx(truth, rel=0.01)
    assert ((ours["lowest_value"] <= truth) & (truth <= ours["highest_value"])).all()
    moved = cost / [plan.valued(plan.rate)[1] for plan in plans]
    assert list(ours["service_cost"]) == pytest.approx(list(table["service_cost"] * moved), rel=0.1)


def test_made_up_plans_first_ten_years_of_payments():
    plans, table = made_up()
    ours = opeb(table).tables["payments"]["payment"].to_numpy().reshape(-1, 100)[:, :10]
    assert ours == pytest.approx(np.array([plan.valued(plan.rate)[2][:10] for plan in plans]), rel=0.2)


def test_the_earned_payments_are_worth_the_liability_and_the_trend_is_the_notes():
    given = note().iloc[0]
    tables = opeb(note()).tables
    payments = tables["payments"]
    factors = (1 + given["discount_rate"]) ** -payments["time"]
    assert payments["accrued"] @ factors == pytest.approx(given["total_liability"])
    assert payments["payment"] @ factors == pytest.approx(tables["liabilities"]["all_benefits_value"].item())
    assert (payments["accrued"] <= payments["payment"] * (1 + 1e-12)).all()
    assert list(tables["trend"]["stated_value"]) == pytest.approx(
        list(given[[TRENDS[0], "total_liability", TRENDS[1]]])
    )


def test_a_note_gives_the_same_value_net_or_typed_down_the_page():
    given, rate = note().iloc[0], note()["discount_rate"].item()
    net = note(assets=1e6).drop(columns=SENSITIVITIES + TRENDS)
    net = net.assign(**{name.replace("total", "net"): given[name] - 1e6 for name in SENSITIVITIES + TRENDS})
    down = pd.DataFrame(
        {
            "discount_rate": [rate, rate - 0.01, rate + 0.01, rate, rate],
            "trend_change": [0, 0, 0, -0.01, 0.01],
            "accrued": list(given[["total_liability", *SENSITIVITIES, *TRENDS]]),
            "first_year_payments": 1.05 * given["benefit_payments"],
            "service_cost": given["service_cost"],
        }
    )
    results = [opeb(table, rate="2%") for table in (note(), net, down)]
    values = [market(result)["value"].item() for result in results]
    assert values == pytest.approx([values[0]] * 3, rel=1e-6)
    assert list(results[2].tables["fit"]["row"]) == [2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("column", "factor", "code"),
    [
        ("total_liability_minus_1", 1.05, "fit_missed"),
        ("total_trend_plus_1", 0.5, "trend_missed"),
        ("benefit_payments", 1000, "impossible_figure"),
        ("service_cost", 20, "flow_unusual"),
    ],
)
def test_a_misprint_is_named(column, factor, code):
    result = opeb(note(**{column: factor * note()[column].item()}), rate="3%")
    assert (code, column) in warnings(result)
    assert market(result)["lowest_value"].item() < market(result)["value"].item()


def test_any_figures_at_all_give_a_value_and_payments_that_are_not_negative():
    draw, size = np.random.default_rng(1), 12
    moves = {
        name: 1e8 * np.exp(sign * draw.uniform(-0.02, 0.45, size))
        for name, sign in zip(SENSITIVITIES + TRENDS, (1, -1, -1, 1), strict=True)
    }
    flows = {
        name: 1e8 * draw.choice([0, 1e-5, 0.05, 0.34, np.nan], size)
        for name in ("benefit_payments", "service_cost")
    }
    table = pd.DataFrame({"plan": [f"Plan {i}" for i in range(size)], **moves, **flows})
    table = table.assign(
        kind="opeb", total_liability=1e8, assets=0, discount_rate=draw.uniform(0.01, 0.15, size)
    )
    result = opeb(table, rate="3%")
    assert list(result.tables["liabilities"]["value"][::2]) == pytest.approx([1e8] * size)
    assert (market(result)["lowest_value"] > 0).all()
    assert result.tables["payments"][["retired", "active", "accrued"]].min().min() >= 0


def test_filters_choose_rows_and_a_bad_one_does_not_stop_the_rest():
    table = pd.concat(
        [
            note(plan="A", fiscal_year=2023),
            note(plan="A", fiscal_year=2024),
            note(plan="B", fiscal_year=2024, total_liability=-5),
            note(plan="C", fiscal_year=2024, kind="pension"),
        ]
    )
    result = opeb(table, rate="3%")
    assert market(result)["fiscal_year"].to_dict() == {"A": 2024}
    assert list(result.tables["excluded"]["code"]) == ["out_of_range", "not_retiree_health"]
    assert market(opeb(table, rate="3%", plan="A", year=2023))["fiscal_year"].to_dict() == {"A": 2023}
    with refused("option_not_used", option="--plan"):
        opeb(example="california-opeb-2011", plan="A")
    with refused("share_of_several_plans", option="state_share"):
        opeb(made_up()[1], state_share="10%")


def test_plans_of_one_name_are_told_apart_by_their_ids():
    result = opeb(pd.concat([note(plan="Health", sponsor=city, state="OH") for city in ("Alder", "Birch")]))
    for name in ("liabilities", "payments", "fit", "trend", "calibration", "cost"):
        assert result.tables[name][["government_id", "plan_uid"]].nunique().tolist() == [2, 2]
    assert paragraphs(result, "tally") == ["2 rows read: 2 valued, 0 excluded."]


def test_one_fixed_stream_is_still_offered_and_its_value_is_in_its_range():
    result = opeb(note(), rate=note()["discount_rate"].item() - 0.0101, set={"entry_age": False})
    (line,) = result.tables["liabilities"].query("basis == 'market'").itertuples()
    assert line.lowest_value <= line.value <= line.highest_value
    assert result.tables["payments"]["payment"].equals(result.tables["payments"]["accrued"])
