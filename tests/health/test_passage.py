"""The law of the month of default."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pensionlens.methods.health.passage import default_chances
from tests.samples import refused

HEADROOM = np.array([np.log(0.57 / 0.50)])
REAL, PRICED = -0.0121125, -0.0301125


@pytest.mark.parametrize(
    ("drift", "continuous", "expected"),
    [
        (REAL, True, [0.06297, 0.51256, 0.71387, 0.86002, 0.91780]),
        (REAL, False, [0.04550, 0.47359, 0.68652, 0.84532, 0.90888]),
        (PRICED, True, [0.10290, 0.72402, 0.91098, 0.98521, 0.99684]),
        (PRICED, False, [0.07754, 0.69218, 0.89873, 0.98297, 0.99635]),
    ],
)
def test_paygo_default_by_year_matches_an_independent_implementation(drift, continuous, expected):
    by_month = default_chances(HEADROOM, drift, 0.065, 361, continuous=continuous)[0].cumsum()
    assert by_month[[12, 60, 120, 240, 360]] == pytest.approx(expected, abs=6e-6)


def test_a_continuous_trigger_gives_the_inverse_gaussian():
    (d,), times = HEADROOM, np.arange(600) / 12
    shape = (d / 0.065) ** 2
    expected = stats.invgauss.cdf(times, d / -REAL / shape, scale=shape)
    chances = default_chances(HEADROOM, REAL, 0.065, 600, continuous=True)
    assert chances[0].cumsum() == pytest.approx(expected, abs=1e-12)


def test_a_driftless_walk_from_the_barrier_follows_sparre_andersen():
    # It stays above its start for n steps with probability C(2n, n) / 4^n.
    n = np.arange(1, 1200)
    surviving = 1 - default_chances(np.array([1e-14]), 0.0, 0.065, 1200)[0].cumsum()
    assert surviving[1:] == pytest.approx(np.cumprod((2 * n - 1) / (2 * n)), abs=1e-7)


@given(st.floats(-0.2, 0.2), st.floats(0.03, 0.5))
def test_any_drift_from_the_barrier_follows_spitzers_identity(drift, volatility):
    # n q_n = sum(Pr(X_k > 0) q_(n-k) for k in 1 ... n), where q_n is the chance of lasting n steps.
    above = stats.norm.cdf(drift / volatility * np.sqrt(np.arange(1, 300) / 12))
    lasting = [1.0]
    for n in range(1, 300):
        lasting.append(above[:n] @ lasting[::-1] / n)
    chances = default_chances(np.array([1e-14]), drift, volatility, 300)[0]
    assert chances.min() >= 0
    assert 1 - chances.cumsum() == pytest.approx(lasting, abs=1e-7)


def test_with_no_volatility_default_comes_when_the_drift_arrives():
    chances = default_chances(np.array([-0.1, 0.1005, 5.0, np.inf]), -0.012, 0.0, 600)
    assert np.argwhere(chances).tolist() == [[0, 0], [1, 101]]


def test_a_grid_too_fine_to_hold_is_refused_with_a_way_out():
    with refused("volatility_too_small", option="revenue_volatility"):
        default_chances(HEADROOM, -0.01, 1e-5, 900)
