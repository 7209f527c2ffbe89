import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pensionlens
from tests.samples import FULL_ROW, codes, plans

TIMES = np.arange(100) + 0.5
STREAMS = {
    "retirees": np.exp(0.02 * TIMES - (TIMES / 19) ** 2),
    "mature": (1 + 0.09 * TIMES) * np.exp(-((TIMES / 30) ** 2)),
    "growing": (1 + 0.25 * TIMES) * np.exp(-((TIMES / 36) ** 2.5)),
    "level": 1.0 * (TIMES < 30),
}
METHODS = ("cashflow", "taylor", "moodys")
MONEY = [name for name, value in FULL_ROW.items() if isinstance(value, float) and value > 1]
TOTALS = [
    "market_liability",
    "unfunded_market_liability",
    "additional_contribution_market",
    "market_funded_ratio",
]
CURVE = pd.DataFrame({"maturity": [1, 10, 30], "rate": [0.01, 0.025, 0.035]})


def value(stream, rate):
    return 1e6 * stream @ (1 + rate) ** -TIMES


def disclosure(stream, rate):
    sides = {
        f"total_liability_{side}_1": value(stream, rate + step)
        for side, step in (("minus", -0.01), ("plus", 0.01))
    }
    return pd.DataFrame(
        [{"plan": "A", "total_liability": value(stream, rate), "assets": 1e6, "discount_rate": rate, **sides}]
    )


def first(table, **options):
    return pensionlens.restate(table, **options).tables["plans"].iloc[0]


@st.composite
def tables(draw):
    def row(i):
        size, term = draw(st.floats(0.01, 100)), draw(st.floats(6, 22))
        lower, higher = (
            size * 1000e6 * (1 + step * term + 0.8 * (step * term) ** 2) for step in (0.01, -0.01)
        )
        note = {"net_liability_minus_1": lower - size * 700e6, "net_liability_plus_1": higher - size * 700e6}
        note |= dict.fromkeys(draw(st.sets(st.sampled_from(sorted(note)))), np.nan)
        sized = {name: FULL_ROW[name] * size for name in MONEY}
        return sized | note | {"plan": f"Plan {i}", "discount_rate": draw(st.floats(0.02, 0.09))}

    return plans(*map(row, range(draw(st.integers(1, 4)))))


@pytest.mark.parametrize("name", STREAMS)
def test_known_streams_are_valued_within_three_quarters_of_a_percent(name):
    stream = STREAMS[name]
    row = first(disclosure(stream, 0.075), rate=0.03)
    assert row["sensitivity_basis"] == "disclosed"
    assert row["market_liability"] == pytest.approx(value(stream, 0.03), rel=0.0075)
    on_curve = value(stream * (1 + np.interp(TIMES, CURVE["maturity"], CURVE["rate"])) ** -TIMES, 0)
    assert first(disclosure(stream, 0.075), curve=CURVE)["market_liability"] == pytest.approx(
        on_curve, rel=0.0075
    )


def test_a_tier_with_no_retirees_misses_that_mark_but_beats_the_other_methods():
    stream = TIMES**1.6 * np.exp(-((TIMES / 33) ** 2))
    values = [
        first(disclosure(stream, 0.075), rate=0.03, method=name)["market_liability"] for name in METHODS
    ]
    cashflow, taylor, moodys = np.abs(np.array(values) / value(stream, 0.03) - 1)
    assert 0.0075 < cashflow < min(taylor, moodys) / 5


@given(st.floats(3, 45), st.floats(0.15, 0.9), st.floats(0.01, 0.12))
def test_any_plausible_stream_is_repriced(middle, width, rate):
    stream = np.exp(-(((TIMES - middle) / (middle * width)) ** 2) / 2) * (1 + rate) ** TIMES
    table = disclosure(stream, rate)
    result = pensionlens.restate(table, rate=0.03)
    rebuilt = result.tables["payments"]["payment"].to_numpy() / 1e6
    assert (rebuilt >= 0).all()
    for step in (-0.01, 0, 0.01):
        assert value(rebuilt, rate + step) == pytest.approx(value(stream, rate + step), rel=1e-8)


def test_the_equivalent_rate_gives_the_same_value():
    table = disclosure(STREAMS["mature"], 0.07)
    row = first(table, curve=CURVE)
    assert first(table, rate=row["market_rate"])["market_liability"] == pytest.approx(
        row["market_liability"], rel=1e-12
    )


def test_taylor_and_moodys_follow_their_formulas_at_the_durations_zero_rate():
    rate = 0.025 + (11.9 - 10) / 20 * 0.01
    assert first(plans(), curve=CURVE, method="taylor")["market_liability"] == pytest.approx(
        1000e6 * (1 - 11.9 * (rate - 0.07) + 220 * (rate - 0.07) ** 2 / 2)
    )
    assert first(plans(), curve=CURVE, method="moodys")["market_liability"] == pytest.approx(
        1000e6 * (1.07 / (1 + rate)) ** 13
    )


@given(tables(), st.sampled_from(METHODS), st.randoms())
def test_units_row_order_and_splitting_change_no_total(table, method, random):
    def totals(frame, **options):
        return first(frame, curve=CURVE, method=method, by="total", **options)[TOTALS].tolist()

    whole = pytest.approx(totals(table), rel=1e-8)
    assert totals(table.assign(**{name: table[name] / 1000 for name in MONEY}), units="thousands") == whole
    assert totals(table.iloc[random.sample(range(len(table)), len(table))]) == whole
    half = table.assign(**{name: table[name] / 2 for name in MONEY})
    assert totals(pd.concat([half, half.assign(plan=half["plan"] + " B")])) == whole


@given(tables(), st.sampled_from(METHODS))
def test_the_stated_rate_gives_back_the_stated_liability(table, method):
    row = first(table, rate=table["discount_rate"][0], method=method)
    assert row["market_liability"] == pytest.approx(table["total_liability"][0], rel=1e-10)


@given(tables(), st.floats(-0.02, 0.15), st.floats(0.0001, 0.04))
def test_value_falls_as_the_rate_rises(table, rate, rise):
    low, high = (
        pensionlens.restate(table, rate=r).tables["plans"]["market_liability"] for r in (rate, rate + rise)
    )
    assert (high < low).all()


@pytest.mark.parametrize("method", METHODS)
def test_zero_and_negative_rates_work(method):
    at_zero, below = (first(plans(), rate=rate, method=method) for rate in (0, "-0.5%"))
    assert 1000e6 < at_zero["market_liability"] < below["market_liability"] < 1e10
    assert at_zero["market_rate"] == 0


def test_at_a_zero_rate_the_value_is_the_sum_of_the_payments():
    tables = pensionlens.restate(plans(), rate=0).tables
    assert tables["plans"]["market_liability"][0] == pytest.approx(tables["payments"]["payment"].sum())


def supplied(term, rate):
    z = np.log((1 + rate) / 1.07)
    return 1000e6 * np.exp(-term * z + (0.75 * term * z) ** 2 / 2)


NO_NOTE = {"net_liability_minus_1": None, "net_liability_plus_1": None}
FROM_BENEFITS = np.exp(2.954 - 9.08 * 0.05)


@pytest.mark.parametrize(
    ("change", "basis", "code", "term"),
    [
        (NO_NOTE, "estimated", "sensitivity_missing", FROM_BENEFITS),
        (NO_NOTE | {"benefit_payments": None}, "estimated", "sensitivity_missing", 11.7),
        (
            NO_NOTE | {"benefit_payments": 300e6},
            "estimated",
            "sensitivity_missing",
            np.exp(2.954 - 9.08 * 0.2),
        ),
        (NO_NOTE | {"benefit_payments": 50e9}, "estimated", "unusual_size", 11.7),
        (
            {"net_liability_minus_1": 192e6, "net_liability_plus_1": 430e6},
            "estimated",
            "sensitivity_impossible",
            FROM_BENEFITS,
        ),
        (
            {"net_liability_minus_1": 430e9, "net_liability_plus_1": 192e6},
            "estimated",
            "sensitivity_impossible",
            FROM_BENEFITS,
        ),
        (
            NO_NOTE | {"net_liability_minus_1": supplied(14, 0.06) - 700e6},
            "duration_only",
            "sensitivity_one_sided",
            14,
        ),
        (
            NO_NOTE | {"net_liability_plus_1": supplied(14, 0.08) - 700e6},
            "duration_only",
            "sensitivity_one_sided",
            14,
        ),
    ],
)
def test_fallbacks_are_labeled_and_follow_their_formula(change, basis, code, term):
    result = pensionlens.restate(plans(change), rate=0.06)
    row = result.tables["plans"].iloc[0]
    assert (row["sensitivity_basis"], code in codes(result)) == (basis, True)
    assert row["market_liability"] == pytest.approx(supplied(term, 0.06), rel=1e-8)


@pytest.mark.parametrize(("lower", "higher"), [(420e6, 180e6), (445e6, 205e6)])
def test_an_impossible_or_absurd_convexity_keeps_the_duration(lower, higher):
    result = pensionlens.restate(
        plans({"net_liability_minus_1": lower, "net_liability_plus_1": higher}), rate=0.03
    )
    row = result.tables["plans"].iloc[0]
    assert (row["sensitivity_basis"], "convexity_implausible" in codes(result)) == ("duration_only", True)
    assert row["duration"] == pytest.approx(12, rel=0.02)


@given(st.floats(1.001, 2), st.floats(0.3, 0.999), st.floats(0.005, 0.2), st.booleans())
def test_every_ordered_note_gets_a_finite_value(rise, fall, rate, one_sided):
    note = {
        "net_liability_minus_1": 1000e6 * rise - 700e6,
        "net_liability_plus_1": None if one_sided else 1000e6 * fall - 700e6,
    }
    assert 0 < first(plans(note | {"discount_rate": rate}), curve=CURVE)["market_liability"] < np.inf
