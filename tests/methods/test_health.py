"""The prefunding model of retiree health, month by month."""

import math

import numpy as np
import pytest
from numpy import array
from scipy import integrate, special, stats

from pensionlens.methods.health.costs import Exposure, costs_of, riskless_exposure
from pensionlens.methods.health.employee import Employee, Losses
from pensionlens.methods.health.parameters import PrefundAssumptions
from pensionlens.methods.health.passage import default_chances
from pensionlens.methods.health.sponsor import drifts, policies
from pensionlens.methods.members.mortality import Mortality
from tests.methods.made import close, death_rate, mortality
from tests.samples import refused

KEYS = {"years_to_retirement": 2.5, "retirement_age": 66, "female_share": 0.7, "max_years": 4}
KEYS |= {"wage": 50, "medical_benefit": 12, "home_production": 20, "pension_share": 0.6}
KEYS |= {"riskless_rate": 0.015, "time_preference": 0.04, "spending_growth": 0.035, "revenue_growth": 0.025}
KEYS |= {"revenue_volatility": 0.08, "revenue_beta": 0.3, "market_premium": 0.06, "market_volatility": 0.16}
KEYS |= {"revenue_to_spending": 0.7, "trigger": 0.5, "liability_to_spending": 0.8}
LOSSES = Losses(array([[1.5, 0.5], [0.0, 0.0], [4.0, 2.0]]), array([[0.2, 0.9], [0.0, 0.5], [0.0, 0.1]]))


def given(**changes):
    return PrefundAssumptions(**KEYS | changes)


def employee(**changes):
    return Employee.of(given(**changes), mortality(improving=True))


@pytest.mark.parametrize(
    "changes", [{}, {"start_year": 2030, "improvement": "mp-2020", "time_preference": None}]
)
def test_annuities_from_the_age_of_63_and_a_half(changes):
    alive, year = np.zeros(678), changes.get("start_year")
    for sex, share in enumerate([0.3, 0.7]):
        months, left = [], 1.0
        for age in range(63, 120):
            rate = death_rate(sex, age, year and year + age - 63, working=age < 66)
            months += [left * (1 - rate * month / 12) for month in range(12)]
            left *= 1 - rate
        alive += share * array(months[6:]) / months[6]
    own = employee(**changes)
    for annuities, rate in ((own.priced, 0.015), (own.felt, 0.015 if changes else 0.04)):
        values = alive * np.exp(-rate * np.arange(678) / 12) / 12
        close([annuities.working, annuities.retired], [values[:30].sum(), values[30:].sum()])
        close(annuities.retired_from, [values[max(k, 30) :].sum() for k in range(678)])


@pytest.mark.parametrize("aversion", [0, 1, 3.5])
def test_the_premium_makes_up_for_the_losses(aversion):
    own = employee(risk_aversion=aversion)

    def u(consumption):
        return (
            np.log(consumption / 62)
            if aversion == 1
            else ((consumption / 62) ** (1 - aversion) - 1) / (1 - aversion)
        )

    def change(premium, recoveries):
        return u(50 + 0.6 * premium[:, None] + 12 * recoveries) - u(62 + 0.6 * premium[:, None])

    def gap(premium):
        lost = (LOSSES.weights * change(premium, LOSSES.recoveries)).sum(axis=1)
        return own.felt.working * u(62 + premium) + own.felt.retired * u(62 + 0.6 * premium) + lost

    trial = array([1.0, 2.0, 7.0])
    close(gap(own.wage_premium(LOSSES)), [0, 0, 0], 1e-12)
    close(own.utility_gap(trial, LOSSES), [gap(trial), (gap(trial + 1e-4) - gap(trial - 1e-4)) / 2e-4], 1e-8)
    close(own.utility_change(trial, array([0.1, 0.8])), change(trial, array([0.1, 0.8])))


def test_costs_for_an_employee_who_is_neutral_to_risk():
    own = employee(risk_aversion=0, home_production=9)
    costs = costs_of(own, Exposure(LOSSES, array([1.1, 0, 5.0]), array([0.3, -1e-9, 1.001])))
    premium = 12 * array([1.25, 0, 5.8]) / (own.felt.working + 0.6 * own.felt.retired)
    benefits = 12 * (own.priced.retired - array([1.1, 0, 5.0]))
    close(costs.wage_premium, premium)
    close(costs.total, benefits + premium * (own.priced.working + 0.6 * own.priced.retired))
    close([costs.loss_probability, costs.std_error], [[0.3, 0, 1], [0, 0, 0]])


def test_what_the_model_cannot_answer():
    with refused("no_wage_premium", option="risk_aversion", risk_aversion=30):
        employee(risk_aversion=30, pension_share=0, home_production=1).wage_premium(LOSSES)
    with refused("nobody_retires", age=63.5, retirement_age=66):
        Employee.of(given(), Mortality(np.ones((2, 121)), np.ones((2, 121))))
    with refused("volatility_too_small", option="revenue_volatility"):
        default_chances(array([0.13]), -0.01, 1e-5, 900)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"revenue_beta": -0.51}, "volatility of 0.0816, more than .* would be past 1. Lower one"),
        ({"retirement_age": 40, "years_to_retirement": 25.5}, "under 15 today"),
        ({"pension_share": 0, "home_production": 0}, "with no pension .* live on. Set pension_share"),
        ({"start_year": 2030}, ", start_year is the year from which improvement runs. Give both"),
        ({"improvement": "mp-2020"}, "Give both"),
        ({"market_volatility": -0.1}, "-0.1 is negative, but a volatility is a standard deviation"),
        ({"home_production": -1}, "-1 is negative, but this is an amount"),
    ],
)
def test_impossible_parameters(changes, words):
    with pytest.raises(ValueError, match=words):
        given(**changes)


def test_the_budget():
    close(drifts(given()), [-0.0132, -0.0312])
    close([given(revenue_beta=beta).correlation for beta in (0.3, 0.5, -0.5, 0)], [0.6, 1, -1, 0])
    assert given(revenue_beta=0, revenue_volatility=0).correlation == 0
    assert given(retirement_age=40, years_to_retirement=25).age == 15


@pytest.mark.parametrize("growth", [0.035, 0.015])
def test_each_speed_of_funding(growth):
    each, f = policies(given(spending_growth=growth), 30), math.exp(growth - 0.015)
    shares = [*(0.8 / sum(f**k for k in range(n)) for n in range(1, 5)), 0]
    close(each.months, [12, 24, 36, 48, 30])
    close([each.contribution_share, each.distances], [shares, [math.log(1.4 / (1 + s)) for s in shares]])
    ratios = each.funded_ratios()[:, [0, 12, 24]]
    close(ratios[[0, 2, 4]], [[0, 1, 1], array([0, 1, 1 + f]) / (1 + f + f**2), [0, 0, 0]])
    assert np.isposinf(policies(given(trigger=0), 30).distances).all()


@pytest.mark.parametrize("monitoring", ["monthly", "continuous"])
def test_default_harms_only_until_the_fund_is_full(monitoring):
    own = employee(monitoring=monitoring)
    each = policies(own.given, own.horizon)
    exposure, funded = riskless_exposure(own, each), each.funded_ratios()
    real, priced = (
        default_chances(each.distances, drift, 0.08, 678, continuous=monitoring == "continuous")
        * (funded < 1 - 1e-12)
        for drift in (-0.0132, -0.0312)
    )
    close(exposure.probability, real.sum(axis=1))
    close([exposure.felt.weights, exposure.felt.recoveries], [real * own.felt.retired_from, funded])
    close(exposure.priced, priced * (1 - funded) @ own.priced.retired_from)


def test_a_barrier_watched_always_gives_the_inverse_gaussian():
    chances = default_chances(array([0.13, 0.0, 2.5]), -0.03, 0.065, 600, continuous=True).cumsum(axis=1)
    for row, distance in ((0, 0.13), (2, 2.5)):
        shape = (distance / 0.065) ** 2
        close(chances[row], stats.invgauss.cdf(np.arange(600) / 12, distance / 0.03 / shape, scale=shape))
    close(chances[1], np.ones(600))


@pytest.mark.parametrize("drift", [-0.05, 0.0, 0.08])
def test_a_monthly_walk_from_the_barrier_follows_spitzers_identity(drift):
    above, lasting = special.ndtr(drift / 0.065 * np.sqrt(np.arange(1, 150) / 12)), [1.0]
    for n in range(1, 150):
        lasting.append(above[:n] @ lasting[::-1] / n)
    close(1 - default_chances(array([1e-14]), drift, 0.065, 150)[0].cumsum(), lasting, 1e-7)


def test_the_first_two_months_by_integration():
    step = 0.2 / math.sqrt(12)
    chances = default_chances(array([0.1, 0.3, 99.0]), -0.06, 0.2, 3)
    for row, d in zip(chances, (0.1, 0.3), strict=False):
        second, _ = integrate.quad(
            lambda x, d=d: math.exp(-(((x + 0.005) / step) ** 2) / 2) * special.ndtr((0.005 - d - x) / step),
            -d,
            1,
        )
        close(row, [0, special.ndtr((0.005 - d) / step), second / step / math.sqrt(2 * math.pi)], 1e-8)
    assert not chances[2].any()


def test_with_no_volatility_default_comes_when_the_drift_arrives():
    chances = default_chances(array([-0.1, 0.125, 0.24, 0.26]), -0.25, 0.0, 13)
    close(chances, [np.arange(13) == month for month in (0, 6, 12, 13)])
    assert not default_chances(array([0.1]), 0.25, 0.0, 13).any()


def test_a_far_barrier_is_reached_when_the_drift_says():
    # A month's drift is four standard deviations, so a walk that has crossed all but never comes back.
    months = np.arange(1, 100)
    chances = default_chances(array([0.5, 3.0]), -0.48, 0.01 * math.sqrt(12), 100).cumsum(axis=1)
    close(chances[:, 1:], special.ndtr((4 * months - array([[50], [300]])) / np.sqrt(months)), 1e-5)
