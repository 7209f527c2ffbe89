"""The figures of Novy-Marx (2011), and the same effects in real plans."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pensionlens
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.gasb.recognition import Books, equivalence, reach_of
from tests.samples import paragraphs, refused

FIGURES = {  # worked out exactly, and as the paper prints them
    "unfunded_stocks_only": (29, 0),
    "unfunded_with_bonds": (2_989, 3_000),
    "unfunded_blended": (7_016, 7_000),
    "unfunded_merged": (4_782, 4_800),
    "market_liability": (53_956, 54_000),
    "implied_asset_value": (46_940, 47_000),
    "future_purchase_credit": (4_027, 4_000),
    "merger_cost_of_selling": (7_665, 7_600),
    "merger_credit_for_buying": (5_901, 5_900),
}


def values(**case):
    return pensionlens.gasb_paradox(**case).tables["summary"].set_index("quantity")["value"]


def one(value):
    return np.array([float(value)])


@st.composite
def streams(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    years = draw(st.integers(1, 70))
    return Payments(np.arange(years) + 0.5, rng.uniform(1, 100, (1, years)))


cases = st.fixed_dictionaries(
    {
        "payment": st.integers(50_000, 900_000),
        "years": st.integers(1, 50),
        "stocks": st.integers(1_000, 50_000),
        "bonds": st.integers(1_000, 50_000),
        "stock_return": st.floats(0.0, 0.12),
        "bond_return": st.floats(0.0, 0.06),
        "muni_rate": st.floats(0.01, 0.06),
    }
)


def test_no_arguments_give_the_papers_figures_and_say_so(cli):
    outcome = cli("gasb", "paradox", "--format", "csv")
    got = outcome.frame().set_index("quantity")["value"]
    for quantity, (exact, printed) in FIGURES.items():
        assert got[quantity] == pytest.approx(exact, abs=0.5)
        assert got[quantity] == pytest.approx(printed, abs=100)
    assert "This is the case in Novy-Marx (2011)" in outcome.err
    assert "B would look $2,960 better funded if it burned its bonds" in outcome.err


@pytest.mark.parametrize(("duration", "premium", "printed"), [(15, 0.06, 1.04), (20, 0.08, 1.85)])
def test_a_dollar_moved_to_stocks_at_80_percent_funded(duration, premium, printed):
    stock, bond = 0.08 + premium / 2, 0.08 - premium / 2
    got = values(
        payment=100 * 1.08**duration,
        years=duration,
        stocks=40,
        bonds=40,
        stock_return=stock,
        bond_return=bond,
    )
    assert got["swap_dollar_value"] == pytest.approx(printed, abs=0.005)


@given(cases)
def test_marginal_values_match_finite_differences(case):
    base = values(**case)
    moves = {"stock": (0.01, 0), "bond": (0, 0.01), "swap": (0.01, -0.01)}
    for name, (stocks, bonds) in moves.items():
        moved = values(**case | {"stocks": case["stocks"] + stocks, "bonds": case["bonds"] + bonds})
        for suffix, unfunded in (("", "unfunded_with_bonds"), ("_blended", "unfunded_blended")):
            slope = (base[unfunded] - moved[unfunded]) / 0.01
            assert base[f"{name}_dollar_value{suffix}"] == pytest.approx(slope, rel=1e-3, abs=1e-3)


@given(cases)
def test_the_decomposition_and_the_merger_are_identities(case):
    table = pensionlens.gasb_paradox(**case).tables["summary"].set_index("quantity")
    got, market = table["value"], table["market_value"]
    parts = got["market_liability"] - got["implied_asset_value"] - got["future_purchase_credit"]
    assert got["unfunded_with_bonds"] == pytest.approx(parts, abs=1e-6)
    assert got["merger_change"] == pytest.approx(
        got["merger_cost_of_selling"] - got["merger_credit_for_buying"], abs=1e-6
    )
    assert market["unfunded_apart"] == pytest.approx(market["unfunded_merged"])
    assert market["burning_gain"] == pytest.approx(-case["bonds"])


@given(streams(), st.floats(0, 3000), st.floats(0, 0.12), st.floats(0, 0.06))
def test_the_decomposition_holds_for_any_stream(payments, assets, expected, bond):
    parts = equivalence(payments, one(assets), one(expected), bond)
    reported = payments.amounts @ (1 + expected) ** -payments.times - assets
    assert parts.market_liability - parts.implied_asset_value - parts.future_purchase_credit == pytest.approx(
        reported
    )


@given(streams(), st.floats(0.031, 0.069), st.booleans())
def test_marginal_values_of_a_stream_match_finite_differences(payments, disclosed, blended):
    liability = payments.present_value(disclosed)
    reach = reach_of(payments, liability, one(0.07), one(0.03)) if blended else one(np.inf)
    books = Books(payments, one(40), one(0.07), one(0.03), reach)
    if blended:
        assert books.liability == pytest.approx(liability)
    step = 1e-6
    richer = replace(
        books, expected_return=one((40 * 0.07 + step * 0.04) / (40 + step)), reach=reach * (1 + step / 40)
    )
    assert books.value_of_dollar(0.04) == pytest.approx(
        1 + (books.liability - richer.liability) / step, abs=1e-3
    )


def test_the_words_follow_the_numbers():
    result = pensionlens.gasb_paradox(payment=20_000, years=5)
    told = result.tables["explanations"].set_index("case")["explanation"]
    assert "does not pay here" in told["burning"]
    assert "surplus" in told["equivalence"]
    assert (
        "as in Novy-Marx (2011): --stocks, --bonds, --stock-return, --bond-return."
        in paragraphs(result, "explanation")[0]
    )


def test_without_stocks_the_rule_gives_the_market_value():
    table = pensionlens.gasb_paradox(stocks=0).tables["summary"].query("unit == 'dollars'")
    assert table["value"].to_numpy() == pytest.approx(table["market_value"], abs=1e-9)


@pytest.mark.parametrize(
    ("case", "code", "option"),
    [
        ({"bonds": -5}, "negative_amount", "--bonds"),
        ({"stocks": 0, "bonds": 0}, "nothing_held", "--stocks"),
        ({"payment": 0}, "nothing_owed", "--payment"),
        ({"years": 0}, "count_too_low", "--years"),
        ({"stock_return": 10}, "rate_out_of_range", "--stock-return"),
        ({"state": "IL"}, "option_not_used", "--state"),
        ({"example": "cities-2009", "payment": 5}, "option_not_used", "--payment"),
    ],
)
def test_bad_input_is_refused(case, code, option):
    with refused(code, option=option):
        pensionlens.gasb_paradox(**case)


def test_unusable_years_are_refused():
    with refused("over_limit", option="--years", limit=150):
        pensionlens.gasb_paradox(years=151)
    with refused("wrong_type", option="--years", given="2.5", wanted="a whole number"):
        pensionlens.gasb_paradox(years=2.5)


def level_annuity(rate):
    return 1e6 * np.sum((1 + rate) ** -(np.arange(40) + 0.5))


def plan(name, rate, assets, **more):
    note = {
        "total_liability_minus_1": level_annuity(rate - 0.01),
        "total_liability_plus_1": level_annuity(rate + 0.01),
    }
    return (
        {"plan": name, "total_liability": level_annuity(rate), "assets": assets, "discount_rate": rate}
        | note
        | more
    )


def test_a_real_plans_effects_match_its_true_payments():
    liability = level_annuity(0.075)
    got = pensionlens.gasb_paradox(pd.DataFrame([plan("A", 0.075, 0.3 * liability)])).tables["plans"].iloc[0]
    slope = (level_annuity(0.07499) - level_annuity(0.07501)) / 0.00002 / (0.3 * liability)
    # The payments are rebuilt from three values, so they are near the annuity and not equal to it.
    assert got["debt_removed_ten_points"] == pytest.approx(liability - level_annuity(0.081), rel=1e-3)
    assert got["discount_rate_after"] == pytest.approx(0.081)
    assert got["debt_removed_per_dollar"] == pytest.approx(slope * 0.06, rel=1e-3)
    assert got["bond_dollar_value"] == pytest.approx(1 - slope * 0.035, abs=1e-3)
    assert got["bond_dollar_value"] < 0


def test_blended_plans_are_told_apart_and_bad_rows_do_not_stop_the_rest():
    rows = [
        plan("Nearly out", 0.036, 2e6, expected_return=0.07, muni_rate=0.035),
        plan("Rounded", 0.0675, 8e6, expected_return=0.07, bond_share=0.05),
        plan("No muni", 0.05, 5e6, expected_return=0.07),
        plan("Empty", 0.07, 0),
        plan("Health", 0.04, 1e5, kind="opeb"),
    ]
    result = pensionlens.gasb_paradox(pd.DataFrame(rows))
    got = result.tables["plans"].set_index("plan")
    assert got["disclosed_blend"].to_dict() == {"Nearly out": True, "Rounded": False}
    assert 0.036 < got["discount_rate_after"]["Nearly out"] < 0.0365
    assert result.tables["excluded"]["column"].tolist() == ["muni_rate", "assets", "expected_return"]
    assert {"few_bonds", "blended_rate", "rates_differ"} <= set(result.findings["code"])
    assert paragraphs(result, "answer")[0].startswith("2 plans: moving ten points of assets from bonds")
    assert got["plan_uid"].nunique() == 2


def test_state_plans_all_gain_from_risk(shared):
    got = pensionlens.gasb_paradox(shared / "data/plans/state_plans.csv", year=2015).tables["plans"]
    assert len(got) > 150
    assert (
        (got["debt_removed_ten_points"] / got["total_liability"]).between(0, 0.35, inclusive="neither").all()
    )
