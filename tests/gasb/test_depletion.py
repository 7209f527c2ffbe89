"""The depletion test: the reference example, closed forms, a plain loop and properties."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pensionlens.analyses.gasb import schedule
from pensionlens.methods.gasb.depletion import TIMINGS, Depletion, Fund, Rule, break_even_share


def fund(assets, benefits, contributions=0.0, expenses=0.0, r=0.07, m=0.04, timing="middle"):
    flows = np.broadcast_arrays(
        *(np.array(x, dtype=float, ndmin=2) for x in (benefits, contributions, expenses))
    )
    return Fund(np.array([float(assets)]), np.array([r]), np.array([m]), np.array([TIMINGS[timing]]), *flows)


@st.composite
def funds(draw):
    years = draw(st.integers(1, 60))
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    benefits = rng.uniform(1, 100, years)
    contributions = rng.uniform(0, draw(st.sampled_from([0, 40, 150])), years)
    r, m = (draw(st.integers(-20, 150)) / 1000 for _ in range(2))
    timing = draw(st.sampled_from(list(TIMINGS)))
    return fund(draw(st.integers(0, 1200)), benefits, contributions, rng.uniform(0, 2, years), r, m, timing)


rules = st.builds(Rule, st.booleans(), st.booleans())


def test_the_three_payment_example():
    test = Depletion(fund(150, [100] * 3), Rule())
    assert test.depletion[0] == 2
    assert test.present_value[0] == pytest.approx(281.6204, abs=5e-5)
    assert test.single_rate[0] == pytest.approx(0.043469, abs=5e-7)


@pytest.mark.parametrize(("timing", "lag"), [("start", 0), ("middle", 0.5), ("end", 1)])
def test_timing_moves_the_balances_and_the_discounting(timing, lag):
    test = Depletion(fund(150, [100] * 3, 10, 1, timing=timing), Rule())
    assert test.assets.balances[0, 1] == pytest.approx(150 * 1.07 - 91 * 1.07 ** (1 - lag))
    assert test.present_value[0] == pytest.approx(
        100 * (1.07**-lag + 1.04 ** -(1 + lag) + 1.04 ** -(2 + lag))
    )


def test_pro_rata_gives_the_papers_blended_figure():
    test = Depletion(fund(20_000, [0] * 29 + [175_000], timing="end"), Rule(pro_rata=True))
    assert test.present_value[0] - 20_000 == pytest.approx(7_016, abs=0.5)


def test_assets_that_exactly_meet_the_payments_are_enough_pro_rata():
    assets = sum(100 / 1.07**t for t in range(1, 21))
    assert Depletion(fund(assets, [100] * 20, timing="end"), Rule(pro_rata=True)).single_rate[0] == 0.07


@given(funds())
def test_agrees_with_a_plain_loop(plan):
    r, m, balance, value, failed = plan.expected_return[0], plan.muni_rate[0], plan.assets[0], 0.0, False
    for t, (b, c, e) in enumerate(
        zip(plan.benefits[0], plan.contributions[0], plan.expenses[0], strict=True)
    ):
        failed = failed or balance < b
        value += b / (1 + (m if failed else r)) ** (t + plan.timing[0])
        balance = balance * (1 + r) + (c - b - e) * (1 + r) ** (1 - plan.timing[0])
    assert Depletion(plan, Rule()).present_value[0] == pytest.approx(value)


@given(funds(), rules)
def test_the_single_rate_lies_between_the_two_and_reprices(plan, rule):
    test = Depletion(plan, rule)
    low, high = sorted((plan.muni_rate[0], plan.expected_return[0]))
    assert low <= test.single_rate[0] <= high
    repriced = plan.benefits[0] @ (1 + test.single_rate[0]) ** -test.times[0]
    assert repriced == pytest.approx(test.present_value[0], rel=1e-12)


@given(funds(), rules)
def test_ample_assets_give_the_return(plan, rule):
    test = Depletion(replace(plan, assets=np.array([1e6])), rule)
    assert np.isnan(test.depletion[0])
    assert test.single_rate[0] == plan.expected_return[0]


@given(funds(), rules, st.sampled_from([0, 1]))
def test_no_assets_give_the_municipal_rate_even_when_paid_as_they_go(plan, rule, paid):
    test = Depletion(replace(plan, assets=np.zeros(1), contributions=paid * plan.benefits), rule)
    assert test.single_rate[0] == plan.muni_rate[0]


@given(funds(), rules, st.integers(1, 500))
def test_more_assets_never_raise_the_liability_while_the_return_is_higher(plan, rule, more):
    m, r = np.sort([plan.muni_rate, plan.expected_return], axis=0)
    plan = replace(plan, expected_return=r, muni_rate=m)
    richer = Depletion(replace(plan, assets=plan.assets + more), rule)
    assert richer.present_value[0] <= Depletion(plan, rule).present_value[0] * (1 + 1e-12)


@given(funds(), rules)
def test_the_schedule_foots(plan, rule):
    rows = schedule.yearly_schedule(Depletion(plan, rule), 0)
    flows = rows.eval("contributions - benefit_payments - admin_expenses + investment_income + shortfall")
    assert (rows["beginning_assets"] + flows).to_numpy() == pytest.approx(rows["ending_assets"], abs=1e-6)
    assert rows["single_rate_present_value"].sum() == pytest.approx(
        rows.eval("funded_present_value + unfunded_present_value").sum()
    )


def test_equal_rates_give_that_rate():
    test = Depletion(fund(150, [100] * 3, r=0.05, m=0.05), Rule())
    assert (test.depletion[0], test.single_rate[0]) == (2, 0.05)


def test_with_the_municipal_rate_above_the_return_running_out_lowers_the_liability():
    poor, rich = (Depletion(fund(assets, [100] * 3, r=0.03, m=0.05), Rule()) for assets in (150, 500))
    assert 0.03 < poor.single_rate[0] < 0.05
    assert poor.present_value[0] < rich.present_value[0]


@pytest.mark.parametrize(("recovery", "last_rate"), [(False, 1.04), (True, 1.07)])
def test_assets_that_run_out_and_recover(recovery, last_rate):
    test = Depletion(fund(150, [100] * 4, [0, 0, 400, 0]), Rule(recovery=recovery))
    assert (test.depletion[0], test.recovery[0]) == (2, 4)
    assert test.present_value[0] == pytest.approx(
        100 * (1.07**-0.5 + 1.04**-1.5 + 1.04**-2.5 + last_rate**-3.5)
    )


@pytest.mark.parametrize(
    ("assets", "expected"),
    [(150, (100 / 1.07 - 50) / 20), (400, 0), (50, np.nan)],
    ids=["some", "none", "no"],
)
def test_the_break_even_share(assets, expected):
    share = break_even_share(fund(assets, [100, 100], 20, timing="start"), Rule())
    assert share[0] == pytest.approx(expected, nan_ok=True)
