import math

import pytest

from pensionlens.core.typed import parse_rate
from pensionlens.methods.curves.rates import Compounding, Rate
from tests.samples import refused


def test_a_rate_converts_by_its_compounding():
    assert Rate(0.05, Compounding.CONTINUOUS).annual == pytest.approx(math.exp(0.05) - 1)
    assert Rate(0.05, Compounding.SEMIANNUAL).annual == pytest.approx(1.025**2 - 1)
    assert Rate(0.05).annual == 0.05


@pytest.mark.parametrize("typed", ["4.86%", "0.0486", " 4.86 %", "4,86%", 0.0486])
def test_every_spelling_of_a_rate_is_the_same_float(typed):
    assert parse_rate("--rate", typed) == 0.0486


@pytest.mark.parametrize(("typed", "sign_forgotten"), [("4.86", True), ("45%", False)])
def test_a_rate_out_of_range_is_refused_with_the_option(typed, sign_forgotten):
    with refused("rate_out_of_range", option="--rate", typed=typed, sign_forgotten=sign_forgotten):
        parse_rate("--rate", typed)


@pytest.mark.parametrize("typed", ["nan", "inf", ""])
def test_what_is_no_rate_is_refused_with_the_option(typed):
    with refused("not_a_rate", option="--rate", typed=typed):
        parse_rate("--rate", typed)
