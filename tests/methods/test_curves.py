"""Compounding, zero curves, present values, and the curve of each day."""

import math
from datetime import date

import numpy as np
import pytest
from numpy import array, nan

from pensionlens.core.codes import formulas
from pensionlens.methods.curves.market import Market, Quotes
from pensionlens.methods.curves.rates import Compounding, Rate
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.curves.zero import bootstrap
from tests.methods.made import close, curves
from tests.samples import refused


def days(*texts):
    return array(texts, dtype="datetime64[D]")


def quotes(**changes):
    yields = array([[0.02, nan, 0.03], [0.021, 0.025, 0.031], [0.022, 0.026, 0.032]])
    fields = {"yields": yields, "days": days("2020-01-15", "2020-01-17", "2020-03-20")}
    return Quotes("the curve", array([1.0, 2.0, 3.0]), **fields | changes)


@pytest.mark.parametrize(
    ("compounding", "grown"),
    [
        ("annual", 1.06),
        ("semiannual", 1.03**2),
        ("quarterly", 1.015**4),
        ("monthly", 1.005**12),
        ("continuous", math.exp(0.06)),
    ],
)
def test_compounding(compounding, grown):
    close(Rate(0.06, Compounding(compounding)).annual, grown - 1)


def test_a_stream_by_hand():
    stream = Payments(array([1.0, 3.0]), array([[11.0, 133.1], [0.0, 216.0]]))
    close(stream.present_value(array([0.1, 0.2])), [110, 125])
    close(stream.macaulay_duration(0.1), [310 / 110, 3])
    close(stream.equivalent_rate(array([110, 125]), guess=-0.5), [0.1, 0.2], 1e-13)
    close(stream.value_on(curves(0).curves[0]), [11 / 1.02 + 133.1 / 1.022**3, 216 / 1.022**3])


def test_the_bootstrap_prices_bills_and_bonds_at_par():
    maturities, par = array([0.25, 0.5, 0.75, 1, 1.5, 2.25, 10]), array([10, 14, 17, 20, 26, 31, 45]) / 1000
    zeros = bootstrap(maturities, par)
    close(zeros[:4], [1.0025**4 - 1, 1.007**2 - 1, 1.0085**2 - 1, 1.01**2 - 1])

    def factor(time):
        return (1 + np.interp(time, maturities, zeros)) ** -time

    close(0.013 * (factor(0.5) + factor(1)) + 1.013 * factor(1.5), 1, 1e-13)
    close(0.031 / 4 * factor(0.25) + 0.0155 * sum(map(factor, [0.75, 1.25, 1.75, 2.25])) + factor(2.25), 1)
    close(0.0225 * sum(factor(k / 2) for k in range(1, 21)) + factor(10), 1, 1e-13)


def test_each_row_has_its_own_curve():
    rows = curves(1, -1, 0, 0)
    close(rows.zero_rates_at(array([5.0, 5, 11, 40])), [0.03, nan, 0.03, 0.04])
    expected = [[1.03**-0.5, 1.03**-6], [nan, nan], [1.02**-0.5, 1.025**-6]]
    close(rows[:3].discount_factors(array([0.5, 6])), expected)
    assert rows[1:3].problems.tolist() == ["", ""]


def test_a_day_takes_the_last_quote_up_to_ten_days_back():
    market = Market(quotes())
    asked = ["2020-01-27", "2020-01-15", "2020-01-16", "2020-01-28", "2020-01-14", "2020-03-31", "NaT"]
    rows = market.on_each(days(*asked))
    assert rows.index.tolist() == [1, 0, 0, -1, -1, -1, -1]
    assert (
        rows.days[:4].tolist()
        == days("2020-01-17", "2020-01-15", "2020-01-15", "NaT").astype("M8[s]").tolist()
    )
    assert rows.problems[:3].tolist() == [""] * 3
    gap, early, late, undated = (error.notice for error in rows.problems[3:])
    assert [{name: str(value) for name, value in each.values.items()} for each in (gap, early, late)] == [
        {"day": "2020-01-28", "last": "2020-01-17", "most": "10"},
        {"day": "2020-01-14", "first": "2020-01-15", "last": "2020-03-20"},
        {"day": "2020-03-31", "first": "2020-01-15", "last": "2020-03-20"},
    ]
    assert undated.kind == formulas.CURVE_NEEDS_DATE
    assert market.quotes.served == {(1, date(2020, 1, 27)), (0, date(2020, 1, 15)), (0, date(2020, 1, 16))}
    with refused("no_curve", day=np.datetime64("2020-01-14"), first=np.datetime64("2020-01-15")):
        market.on(date(2020, 1, 14))


def test_a_monthly_curve_serves_its_whole_month():
    asked = days("2020-03-01", "2020-01-02", "2020-02-15", "2020-01-18", "2020-05-01")
    assert Market(quotes(monthly=True)).on_each(asked).index.tolist() == [2, 0, -1, 1, -1]


def test_tax_spread_and_one_day_for_all():
    market = Market(quotes(), spread=0.005, tax_rate=0.2, day=date(2020, 1, 16))
    curve = market.on(date(1999, 1, 1))
    close([curve.maturities, curve.rates], [[1, 3], [0.03, 0.0425]])
    assert curve.day == date(2020, 1, 15)
    assert market.description == "the curve as of 2020-01-16, grossed up for tax at 20%, plus 0.5 points"


def test_a_flat_rate_needs_no_day():
    market = Market(Quotes.flat(0.04), spread=-0.01, day=date(2020, 1, 16))
    close(market.on_each(days("NaT", "2020-01-01")).zero_rates_at(array([0.1, 50])), [0.03, 0.03])
    assert (market.description, market.quotes.served) == ("a flat 4%, less 1 points", {(0, None)})
    assert market.on(None).day is None


@pytest.mark.parametrize("par", [False, True])
@pytest.mark.parametrize(
    ("compounding", "annual"), [("annual", 0.06), ("semiannual", 0.0609), ("continuous", math.expm1(0.06))]
)
def test_flat_quotes_of_any_kind_give_their_annual_rate(par, compounding, annual):
    flat = quotes(yields=np.full((3, 3), 0.06), par=par, compounding=Compounding(compounding))
    close(flat.curve(1).rates, [annual] * 3)


@pytest.mark.parametrize(("named", "place"), [({}, "the curve"), ({"file": "par.csv"}, "par.csv")])
def test_a_jagged_day_costs_only_its_own_rows(named, place):
    yields = array([[0.0, 0.0, 0.99], [0.02] * 3, [0.02] * 3])
    jagged = quotes(yields=yields, par=True, compounding=Compounding.SEMIANNUAL, **named)
    rows = Market(jagged).on_each(days("2020-01-15", "2020-01-17"))
    assert rows.index.tolist() == [-1, 0]
    notice = rows.problems[0].notice
    assert notice.kind == formulas.CURVE_JAGGED
    assert (notice.values["curve"], notice.values["day"]) == (place, date(2020, 1, 15))
