import math

import pytest

import pensionlens
from pensionlens.api.inputs.market import load_market
from pensionlens.api.inputs.run import Run
from tests.samples import refused


def zero_rates(file, **options):
    return pensionlens.curve(file, **options).tables["curve"].set_index("maturity")["zero_rate"]


def semiannual(percent):
    return (1 + percent / 200) ** 2 - 1


@pytest.mark.parametrize(
    ("name", "day", "maturity", "wanted"),
    [
        ("fed_zero_yields.csv", "2000-01-03", 10, math.expm1(0.067992)),
        ("fed_zero_yields.csv", "2000-01-03", 100, math.expm1(0.064720)),
        ("treasury_par_1990_2022.csv", "2022-03-31", 1, semiannual(1.63)),
        ("treasury_par_2023.csv", "12/20/2023", 1, semiannual(4.88)),
        ("treasury_par_2026.csv", "2026-01-04", 1, semiannual(3.47)),
        ("fred_dgs30_old_form.csv", "1977-02-15", 50, semiannual(7.70)),
        ("fred_dgs10_new_form.csv", "2005-01-04", 1, semiannual(4.29)),
        ("fred_bond_buyer_20.txt", "1953-01-14", 20, semiannual(2.42)),
    ],
)
def test_known_cells_of_the_real_files(shared, name, day, maturity, wanted):
    assert zero_rates(shared / "data/curves" / name, date=day)[maturity] == pytest.approx(wanted, abs=1e-12)


def test_the_feds_own_layout_gives_the_published_curve(shared):
    result = pensionlens.curve(shared / "data/curves/feds200628_layout.csv", date="2024-08-31")
    rates = result.tables["curve"].set_index("maturity")["zero_rate"]
    assert rates[[1, 5, 10, 30]].tolist() == pytest.approx([0.04405, 0.03780, 0.03992, 0.04532], abs=5e-6)
    assert rates.index.tolist() == list(range(1, 101))
    assert "2024-08-30" in result.summary[0]


@pytest.mark.parametrize("day", ["2004-06-30", "2015-06-30", "2021-06-30"])
def test_bootstrapped_par_yields_lie_near_the_feds_zeros(shared, day):
    par, fed = (
        zero_rates(shared / "data/curves" / name, date=day)
        for name in ("treasury_par_1990_2022.csv", "fed_zero_yields.csv")
    )
    assert par[[2, 5, 10]].tolist() == pytest.approx(fed[[2, 5, 10]].tolist(), abs=0.0025)


def test_every_real_day_of_par_yields_can_be_bootstrapped(shared):
    quotes = load_market(Run({"curve": shared / "data/curves/treasury_par_1990_2022.csv"})).quotes
    assert all(-0.01 < quotes.curve(row).rates[-1] < 0.12 for row in range(0, len(quotes.yields), 20))


@pytest.mark.parametrize(
    "text",
    [
        "maturity,rate\n1,0.002\n11,0.032",
        "maturity,rate\n11,3.2%\n1,0.2%\n",
        "Our curve\n\nTerm;Zero rate (%)\n1;0,2\n11;3,2\nSource: the desk",
        "Tenor\tYield\r\n12 months\t0.2\r\n11Y\t3.2",
        "date,maturity,rate\n2020-06-30,1,0.2\n2020-06-30,11,3.2\n2019-06-28,1,2\n",
    ],
)
def test_a_curve_of_ones_own_takes_any_date_and_the_adjustments(write, text):
    rates = zero_rates(write(text), date="2020-07-01")
    assert rates[[1, 6, 100]].tolist() == pytest.approx([0.002, 0.017, 0.032])
    adjusted = zero_rates(write(text), tax_rate="25%", spread="0.5%")
    assert adjusted.tolist() == pytest.approx((rates / 0.75 + 0.005).tolist())


def test_several_fred_series_make_a_par_curve(write):
    text = "observation_date,DGS6MO,DGS2,DGS10\n2020-06-29,4,4,4\n2020-06-30,.,.,."
    assert zero_rates(write(text), date="2020-06-30").tolist() == pytest.approx([semiannual(4)] * 100)


@pytest.mark.parametrize(
    ("text", "code", "expected"),
    [
        ("maturity,rate\n1,0.02\n1,0.03", "two_rates", {"row": 2, "other_row": 3}),
        ("maturity,rate\n1,0.02\nlong,0.03", "not_a_maturity", {"row": 3, "column": "maturity"}),
        ("maturity,rate\n1,0.02\n-5,0.03", "not_a_maturity", {"row": 3, "column": "maturity"}),
        (
            "maturity,rate\n1,0.02\n5,0.03\n10,3.5",
            "ambiguous_rate",
            {"row": 4, "column": "rate", "option": "--rate-units"},
        ),
        ("maturity,rate\n1,0.1\n5,0.2", "ambiguous_rate", {"option": "--rate-units"}),
        ("maturity,rate\n1,250\n5,300", "yield_out_of_range", {"percent": 250}),
        ("maturity,rate\n1,\n", "no_rates", {}),
        ("a,b\n1,2", "missing_columns", {"missing": "maturity, rate"}),
    ],
)
def test_a_bad_curve_is_refused_with_its_cell(write, text, code, expected):
    with refused(code, **expected):
        pensionlens.curve(write(text))
