"""The formulas that researchers call, as they would call them."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from pensionlens import InputError, methods
from tests.methods.made import close, worth
from tests.samples import refused

NAN = float("nan")
STREAM = [40, 70, 55]


def test_the_figures_in_the_manual():
    note = 308.11, 271.63, 241.40
    close(methods.duration(*note), 66.71 / 5.4326)
    stated, market = methods.present_value(methods.rebuilt_payments(*note, rate=0.07), rate=[0.07, 0.0486])
    close(stated, 271.63)
    assert market / stated == pytest.approx(1.3222, abs=0.002)  # the plan's actuary's own revaluation
    close(methods.amortization_payment(61.1, 0.07, 28, 0.03), 61.1 * 0.04 / (1 - (1.03 / 1.07) ** 28))


def test_the_note_by_hand():
    close(methods.duration([113, 226], [100, 200], [89, 180]), [12, 11.5])
    close(methods.convexity(113, 100, 89), 200)
    close(methods.taylor_liability(113, 100, 89, 0.07, [0.04, 0.08]), [100 + 36 + 9, 100 - 12 + 1])
    close(methods.moodys_liability(113, 100, 0.07, 0.04), 100 * (1.07 / 1.04) ** 13)


@pytest.mark.parametrize("base", [100, 100.0, np.float32(100), np.uint8(100), Decimal(100)])
def test_a_lone_figure_is_a_float(base):
    assert isinstance(methods.duration(113, base, 89), float)


def test_a_frames_columns_go_in_and_unknown_stays_unknown():
    close(methods.duration(pd.Series([113, None]), 100, (89, 90)), [12, NAN])
    close(methods.equivalent_rate([[105], [NAN]], 100, times=1), [0.05, NAN])
    close(methods.single_discount_rate([500, NAN], STREAM, 0.07, 0.04), [0.07, NAN])
    close(methods.single_discount_rate(500, STREAM, 0.07, 0.04, [[0, 0, 0], [0, NAN, 0]]), [0.07, NAN])


def test_rebuilt_payments_keep_the_shape_of_many_notes_and_reprice_each():
    payments = methods.rebuilt_payments([[113], [114]], 100, 89, [0.07, 0.06, 0.05])
    assert payments.shape == (2, 3, 100)
    close([worth(payments[1, 2], rate) for rate in (0.04, 0.05, 0.06)], [114, 100, 89])
    assert np.isnan(methods.rebuilt_payments(110, 100, 90, 0.07)).all()  # no stream is a straight line


def test_present_value_and_its_inverse():
    both = [worth(STREAM, 0.05), worth([1, 2, 3], -0.01)]
    close(methods.present_value([STREAM, [1, 2, 3]], [0.05, -0.01]), both)
    close(methods.equivalent_rate([STREAM, [1, 2, 3]], both), [0.05, -0.01])
    close(methods.present_value(100, 0.05, times=10), 100 / 1.05**10)
    close(methods.equivalent_rate([40, 0, 0.5], 40 + 0.5 / 1.06**7, times=[0, 0.5, 7]), 0.06)
    on_curve = methods.present_value(STREAM, [0.02, 0.04], times=[0.5, 3, 9], maturities=[1, 5])
    close(on_curve, 40 / 1.02**0.5 + 70 / 1.03**3 + 55 / 1.04**9)
    close(methods.present_value(STREAM, 0.05, times=None, maturities=10), both[0])


def test_a_flat_par_curve_is_its_own_zero_curve():
    close(methods.zero_rates([0.5, 1, 2, 10], [0.04] * 4), [1.02**2 - 1] * 4)
    close(methods.zero_rates(10, 0.04), 1.02**2 - 1)


def test_amortization():
    close(methods.amortization_payment(100, 0.07, [1, 2]), [107, 107 * 1.07 / 2.07])
    close(methods.amortization_payment(100, 0.07, 20, growth=0.07), 107 / 20)


def test_smoothing():
    close(methods.smoothed_assets(100, [99, 99, -40, 10, 5, 20]), 100 + 8 - 4 - 3 - 16)
    close(methods.smoothed_assets([100, 50], [[10, 20], [4, -8]], years=[1, 4]), [100, 50 - 2 + 6])
    close(methods.smoothed_assets(100, [[50], [-50]], corridor=0.2), [80, 120])
    close(methods.smoothed_assets(100, -500, corridor=1), 200)
    close(methods.smoothed_assets([0, 100], -500, corridor=0), [0, 100])
    close(methods.smoothed_assets(100, -500, corridor=None), 500)


def test_projected_assets():
    close(methods.projected_assets(100, -10, 0.21), [100, 110])
    paths = methods.projected_assets([100, 5], [-10, 30], [0.1, -0.2], timing=1)
    close(paths, [[100, 100, 110], [5, 0, 30]])
    close(methods.projected_assets(100, [-10], [[0.1], [0.2]], timing=0), [[100, 99], [100, 108]])


def test_the_single_rate():
    rates = methods.single_discount_rate([150, 500, 0], [100] * 3, 0.07, 0.04)
    close(rates[1:], [0.07, 0.04])
    close(worth([100] * 3, rates[0]), worth([100], 0.07) + worth([0, 100, 100], 0.04))
    # After a year the fund has 110 + (contributions - 100) * 1.1, and the second payment is 22.
    close(methods.single_discount_rate(100, [100, 22], 0.21, 0.04, contributions=10), 0.21)
    short = methods.single_discount_rate(100, [100, 22], 0.21, 0.04, contributions=[9.9, 0])
    close(worth([100, 22], short), 100 / 1.1 + 22 / 1.04**1.5)
    assert methods.single_discount_rate(100, [100, 11.5], 0.21, 0.04) < 0.21


NUMBERS, FRACTION = "a number or an array of numbers", "a fraction, such as 0.07 for 7%"
WHOLE, SHARE, ASCENDING = "a whole number, 1 or more", "a share from 0 to 1", "years above zero, ascending"
POSITIVE, AMOUNT = "an amount above zero, not 0", "an amount of zero or more, not -1"
LOWER, HIGHER = (
    "the total liability at a lower rate, above base",
    "the total liability at a higher rate, below base",
)
REFUSED = [
    *(
        ("duration", (wrong, 100, 89), "lower", NUMBERS)
        for wrong in (None, "113", [], [[1], [1, 2]], 1j, True, object(), np.datetime64("2024"))
    ),
    ("duration", ([113, np.inf], 100, 89), "lower[1]", "a finite number, not inf"),
    ("duration", (0, 100, 89), "lower", POSITIVE),
    ("duration", (113, 0, 89), "base", POSITIVE),
    ("duration", (113, 100, 0), "higher", POSITIVE),
    ("duration", (89, 100, 113), "lower", f"{LOWER}, not 89"),
    ("moodys_liability", (100, 100, 0.07, 0.04), "lower", f"{LOWER}, not 100"),
    ("convexity", (113, 100, [[89, 88], [100, 87]]), "higher[1, 0]", f"{HIGHER}, not 100"),
    ("rebuilt_payments", (113, 100, 89, 7), "rate", f"{FRACTION}, not 7"),
    ("taylor_liability", (113, 100, 89, 0.07, -1), "market_rate", f"{FRACTION}, not -1"),
    ("present_value", (STREAM, None), "rate", NUMBERS),
    ("present_value", (STREAM, 0.05, 1), "times", "one list of 3, to match payments, not the shape (1,)"),
    ("present_value", (1, 0.05, 1, [1, 2]), "rate", "one list of 2, to match maturities, not the shape (1,)"),
    ("present_value", (1, [0.05, 0.02], 1, [10, 10]), "maturities[1]", f"{ASCENDING}, not 10"),
    ("equivalent_rate", (STREAM, 0), "value", POSITIVE),
    ("equivalent_rate", ([5, -1], 3), "payments[1]", "amounts of zero or more, not -1"),
    ("equivalent_rate", ([5, 1], 3, [-1, 1]), "times[0]", "years from today, zero or more, not -1"),
    ("equivalent_rate", ([5, 0], 9, [0, 1]), "payments", "some amount after today, not 0"),
    ("equivalent_rate", ([5, 1], 5, [0, 1]), "value", "more than what is paid today, not 5"),
    ("zero_rates", ([0, 1], [0.04, 0.04]), "maturities[0]", f"{ASCENDING}, not 0"),
    ("zero_rates", (1, 4), "par_yields", f"{FRACTION}, not 4"),
    ("zero_rates", (1, [0.04, 0.04]), "par_yields", "one list of 1, to match maturities, not the shape (2,)"),
    ("zero_rates", ([1, 2], [0.04, NAN]), "par_yields[1]", "a yield for each maturity, not nan"),
    *(("amortization_payment", (9, 0.07, n), "years", f"{WHOLE}, not {n}") for n in (0, 2.5, NAN)),
    ("amortization_payment", (9, 0.07, 5, 3), "growth", f"{FRACTION}, not 3"),
    ("smoothed_assets", (-1, 5), "market_assets", AMOUNT),
    ("smoothed_assets", (9, 5, 5, -0.2), "corridor", f"{SHARE}, not -0.2"),
    ("projected_assets", (-1, 5, 0.07), "opening", AMOUNT),
    ("projected_assets", (9, 5, 7), "returns", f"{FRACTION}, not 7"),
    ("projected_assets", (9, 5, 0.07, 1.5), "timing", f"{SHARE}, not 1.5"),
    ("single_discount_rate", (-1, 5, 0.07, 0.04), "assets", AMOUNT),
    ("single_discount_rate", (9, -1, 0.07, 0.04), "benefits", AMOUNT),
    ("single_discount_rate", (9, 5, 7, 0.04), "expected_return", f"{FRACTION}, not 7"),
    ("single_discount_rate", (9, 5, 0.07, 4), "muni_rate", f"{FRACTION}, not 4"),
]


@pytest.mark.parametrize(("function", "arguments", "place", "wanted"), REFUSED)
def test_bad_input_names_the_argument_and_what_it_takes(function, arguments, place, wanted):
    with pytest.raises(InputError) as refusal:
        getattr(methods, function)(*arguments)
    assert refusal.value.option == place.partition("[")[0]
    assert str(refusal.value) == f"{place}: it takes {wanted}."


def test_shapes_that_clash_and_a_failed_search_are_named():
    with refused("shapes_differ", formula="present_value", shapes="payments (2, 3), rate (3,)"):
        methods.present_value([STREAM, STREAM], [0.03, 0.04, 0.05])
    with refused("no_solution", formula="zero_rates", cause="no zero rate prices the 30-year bond at par"):
        methods.zero_rates([1, 2, 30], [0.04, 0.04, 0.9])
