"""Curves, present values and durations against QuantLib."""

from datetime import date

import numpy as np
import pytest
import QuantLib as ql

from pensionlens.methods.curves.market import Market, Quotes
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.curves.zero import Curve, bootstrap
from pensionlens.methods.restating.sensitivity import Sensitivity
from tests.samples import refused

TODAY = ql.Date(15, 1, 2024)
DAYS = ql.Thirty360(ql.Thirty360.BondBasis)  # makes every month a twelfth of a year
MATURITIES = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30])
SHAPES = {
    "steep": [0.19, 0.35, 0.56, 1.11, 1.64, 2.54, 3.19, 3.53, 4.30, 4.32],
    "inverted": [5.44, 5.33, 4.88, 4.34, 4.06, 3.86, 3.88, 3.86, 4.17, 3.98],
    "negative": [-0.6, -0.6, -0.55, -0.5, -0.4, -0.3, -0.1, 0.0, 0.2, 0.3],
}


def on(years):
    return TODAY + ql.Period(round(years * 12), ql.Months)


def leg(payments):
    return [ql.SimpleCashFlow(float(c), on(t)) for t, c in zip(payments.times, payments.amounts, strict=True)]


@pytest.fixture
def payments():
    ql.Settings.instance().evaluationDate = TODAY
    times = np.arange(60) + 0.5
    return Payments(times, 100 * np.exp(-(((times - 15) / 20) ** 2)))


def test_discount_factors_and_value_agree_with_quantlib(payments):
    rates = np.array(SHAPES["steep"]) / 100
    nodes = [0, *MATURITIES, 100]
    line = ql.LinearInterpolation(nodes, [rates[0], *rates, rates[-1]])
    theirs = [
        ql.InterestRate(line(t), DAYS, ql.Compounded, ql.Annual).discountFactor(t) for t in payments.times
    ]
    curve = Curve(MATURITIES, rates)
    assert curve.discount_factors(payments.times) == pytest.approx(theirs, rel=1e-12)
    structure = ql.DiscountCurve([TODAY, *map(on, payments.times)], [1.0, *theirs], DAYS)
    value = ql.CashFlows.npv(leg(payments), ql.YieldTermStructureHandle(structure), False)
    assert payments.value_on(curve) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("rate", [-0.01, 0.0, 0.07])
def test_value_duration_and_yield_agree_with_quantlib(payments, rate):
    flat = ql.InterestRate(rate, DAYS, ql.Compounded, ql.Annual)
    value = ql.CashFlows.npv(leg(payments), flat, False)
    assert payments.present_value(rate) == pytest.approx(value, rel=1e-12)
    macaulay = ql.CashFlows.duration(leg(payments), flat, ql.Duration.Macaulay, False)
    assert payments.macaulay_duration(rate) == pytest.approx(macaulay, rel=1e-12)
    assert payments.equivalent_rate(value) == pytest.approx(rate, abs=1e-13)
    # The note's duration and convexity are central differences over one point, so they lie a little above.
    note = Sensitivity(*(payments.present_value(rate + step) for step in (-0.01, 0, 0.01)), rate)
    assert note.duration == pytest.approx(
        ql.CashFlows.duration(leg(payments), flat, ql.Duration.Modified, False), rel=0.025
    )
    assert note.convexity == pytest.approx(ql.CashFlows.convexity(leg(payments), flat, False), rel=0.025)


@pytest.mark.parametrize("shape", SHAPES)
def test_bootstrapped_zeros_reprice_the_par_bonds(shape):
    par = np.array(SHAPES[shape]) / 100
    curve = Curve(MATURITIES, bootstrap(MATURITIES, par))
    assert curve.discount_factors(0.25) * (1 + par[0] / 4) == pytest.approx(1, abs=1e-13)
    assert curve.discount_factors(1.0) * (1 + par[2] / 2) ** 2 == pytest.approx(1, abs=1e-13)
    for maturity, coupon in zip(MATURITIES[3:], par[3:], strict=True):
        factors = curve.discount_factors(np.arange(1, 2 * maturity + 1) / 2)
        assert coupon / 2 * factors.sum() + factors[-1] == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("shape", SHAPES)
def test_bootstrap_agrees_with_quantlib(shape):
    ql.Settings.instance().evaluationDate = TODAY
    par = np.array(SHAPES[shape]) / 100
    helpers = []
    for maturity, coupon in zip(MATURITIES, par, strict=True):
        dates = ql.MakeSchedule(TODAY, on(maturity), ql.Period(6, ql.Months), convention=ql.Unadjusted)
        compounding = ql.Simple if maturity <= 0.5 else ql.Compounded
        bill = ql.InterestRate(coupon, DAYS, compounding, ql.Semiannual).discountFactor(maturity)
        price, paid = (100 * bill, 0.0) if maturity <= 1 else (100.0, coupon)
        quote = ql.QuoteHandle(ql.SimpleQuote(price))
        helpers.append(ql.FixedRateBondHelper(quote, 0, 100.0, dates, [paid], DAYS, ql.Unadjusted))
    theirs = ql.PiecewiseLinearZero(TODAY, helpers, DAYS)
    zeros = [theirs.zeroRate(t, ql.Compounded, ql.Annual).rate() for t in MATURITIES]
    # QuantLib draws its straight lines through continuous rates, and we through annual ones. Between two
    # maturities the lines part by at most step^2 / 8.
    assert bootstrap(MATURITIES, par) == pytest.approx(zeros, abs=np.max(np.diff(zeros) ** 2) / 8)


def test_a_date_takes_the_last_quote_within_ten_days():
    days = np.array(["2020-06-26", "2020-07-31"], dtype="datetime64[D]")
    market = Market(
        Quotes("test", np.array([1.0]), np.array([[0.02], [0.03]]), days), spread=0.01, tax_rate=0.2
    )
    assert market.on(date(2020, 7, 6)).day == date(2020, 6, 26)
    assert market.on(date(2020, 7, 31)).rates == pytest.approx([0.03 / 0.8 + 0.01])
    for day, values in (
        (date(2020, 7, 7), {"last": days[0], "most": 10}),
        (date(2020, 6, 25), {"first": days[0], "last": days[1]}),
        (date(2021, 1, 1), {"first": days[0], "last": days[1]}),
    ):
        with refused("no_curve", day=np.datetime64(day), **values):
            market.on(day)
