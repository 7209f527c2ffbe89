"""Curves as publishers lay them out, and quotes that must not pass in silence."""

import math

import numpy as np
import openpyxl
import pytest

import pensionlens
from pensionlens.api.inputs.market import load_market
from pensionlens.api.inputs.run import Run
from pensionlens.core.result import findings_with_notices
from pensionlens.methods.curves.market import Market
from pensionlens.sources.markets.doubts import check_served_quotes
from tests.samples import codes, plans, refused, values_of
from tests.sources.test_curves import semiannual, zero_rates

OWN = "maturity,rate\n1,4%\n10,5%\n"
WIDE = "Date,1 Yr,2 Yr,5 Yr,10 Yr,20 Yr,30 Yr\n"
DAY = ["3.3", "3.4", "3.6", "3.8", "4.1", "4.0"]


def warnings(file, **options):
    """Each warning as its code and its values, with the quotes that it names as text."""
    found = findings_with_notices(pensionlens.curve(file, **options)).query("severity == 'warning'")
    return [(each.kind.code, {k: str(v) for k, v in each.values.items()}) for each in found["notice"]]


def warns(file, code, date=None, **expected):
    return any(
        own == code and expected.items() <= values.items() for own, values in warnings(file, date=date)
    )


def days(**changes):
    """Three days. d2={3: "0"} changes the second day's fourth quote."""
    rows = ({**dict(enumerate(DAY)), **changes.get(f"d{day}", {})}.values() for day in (1, 2, 3))
    return WIDE + "".join(f"2021-03-0{day},{','.join(row)}\n" for day, row in enumerate(rows, start=1))


@pytest.mark.parametrize(
    ("name", "day", "wanted"),
    [
        ("FRB_H15.csv", "2023-06-30", {10: 3.81, 30: 3.85}),
        ("hqm_spot_2007_2015.csv", "2014-06-30", {10: 3.79, 30: 4.99}),
        ("treasury_real_par.csv", "2020-06-30", {10: -0.68, 30: -0.15}),
        ("fred_dfii10.csv", "2019-06-28", {1: 0.31}),
    ],
)
def test_published_curves_give_their_own_figures(shared, name, day, wanted):
    path = shared / "data/curves" / name
    market = load_market(Run({"curve": path}))
    market.on(np.datetime64(day).item())
    quotes, ((row, _),) = market.quotes, market.quotes.served
    read = dict(zip(quotes.maturities, quotes.yields[row] * 100, strict=True))
    assert {years: read[years] for years in wanted} == pytest.approx(wanted)
    assert warns(path, "real_yields", day) == ("real" in name or "dfii" in name)


def test_h15_is_treasurys_curve_and_hqm_is_semiannual(shared):
    h15, par, hqm = (
        shared / "data/curves" / name
        for name in ("FRB_H15.csv", "treasury_par_2023.csv", "hqm_spot_2007_2015.csv")
    )
    assert zero_rates(h15, date="2023-06-30").tolist() == pytest.approx(
        zero_rates(par, date="2023-06-30").tolist()
    )
    assert zero_rates(hqm, date="2014-06-30")[30] == pytest.approx(semiannual(4.99))


@pytest.mark.parametrize(
    "name",
    [
        *("FRB_H15.csv", "fed_zero_yields.csv", "hqm_spot_2007_2015.csv", "fred_bond_buyer_20.txt"),
        *("treasury_par_1990_2022.csv", "treasury_par_2023.csv", "treasury_par_2026.csv"),
        *("fred_dgs10_new_form.csv", "fred_dgs30_old_form.csv", "feds200628_layout.csv"),
    ],
)
def test_no_day_of_a_real_nominal_curve_is_doubted(shared, name):
    run = Run({"curve": shared / "data/curves" / name})
    quotes = load_market(run).quotes
    quotes.served.update(enumerate(quotes.days.tolist()))
    assert quotes.left_out is None
    assert check_served_quotes(quotes).empty
    assert warnings(shared / "data/curves" / name) == []


@pytest.mark.parametrize(
    "text",
    [
        "Inflation-indexed zero curve\n" + OWN,
        OWN + "Source: TIPS, from the desk",
        "maturity,real rate\n1,1%\n10,2%",
        "Date,2 Yr TIPS,10 Yr TIPS\n2021-03-01,1.2,1.4",
        "DATE,DFII5,DFII30\n2021-03-01,3.2,3.4",
        "observation_date,FII20\n2021-03-01,1.2",
        "DATE,DLTIIT\n2021-03-01,1.2",
        "Date,TIPSY02,TIPSY10,BKEVEN02\n2021-03-01,1.2,1.4,2",
        "Time Period,RIFLGFCY05_XII_N.B,RIFLGFCY10_XII_N.B\n2021-03-01,1.2,1.4",
        "Date,5 YR,7 YR,10 YR,20 YR,30 YR\n2021-03-01,1.2,1.3,1.4,1.5,1.6",
        "maturity,rate\n5,-1.2%\n10,-0.6%\n30,0.1%",
    ],
)
def test_real_yields_are_a_warning(write, text):
    assert warns(write(text), "real_yields")


@pytest.mark.parametrize(
    "text",
    [
        "Nominal yields, not real\n" + OWN,
        "Real-time quotes from the Real Estate desk\n" + OWN,
        "Treasury plus a spread\n" + OWN,
        "DATE,DGS5,DGS7,DGS10\n2021-03-01,1.2,1.3,1.4",
        "Date,5 Yr,10 Yr,30 Yr\n2021-03-01,1.2,1.3,1.4",
        "DATE,AAA\n2021-03-01,3.2",
        "Date,Muni bond yield\n2021-03-01,3.2",
        "maturity,rate\n0,0%\n1,4%\n10,5%",
        "maturity,rate\n1,0%\n10,1.5%\n30,2.2%",
        "maturity,rate\n1,-0.3%\n2,0%\n10,0.6%",
        "maturity,rate\n1,0%\n30,0%",
        "maturity,rate\n1,10.4\n2,9.99\n10,9.5",
        "maturity,rate\n1,-1\n2,-0.8\n10,0.5",
    ],
)
def test_sound_curves_get_no_warning(write, text):
    assert warnings(write(text)) == []


@pytest.mark.parametrize(
    "header", ["DFII10,DGS2,UNRATE,DGS10", "DFII10,2 Yr,UNRATE,10 Yr", "10 Yr TIPS,2y,UNRATE,10y"]
)
def test_of_mixed_series_the_nominal_curve_is_read(write, header):
    path = write(f"DATE,{header}\n2021-03-01,1,4,6,4")
    assert zero_rates(path).tolist() == pytest.approx([semiannual(4)] * 100)
    (found,) = values_of(pensionlens.curve(path), "columns_unread")
    assert found["titles"] == [header.split(",")[0], "UNRATE"]


@pytest.mark.parametrize("series", ["UNRATE", "T10Y2Y", "T10YIE", "CPIAUCSL_PC1", "DGS10_CHG", "BAA10Y"])
def test_a_series_known_to_be_no_yield_is_refused(write, series):
    with refused("other_series", series=series):
        pensionlens.curve(write(f"DATE,{series}\n2021-03-01,3.2"))


@pytest.mark.parametrize("series", ["PSAVERT", "FEDFUNDS", "MORTGAGE30US", "DGS3MO", "Dividend yield"])
def test_any_other_series_is_named_in_a_warning(write, series):
    path = write(f"DATE,{series}\n2021-03-01,3.2")
    assert warns(path, "short_curve" if series == "DGS3MO" else "not_a_yield", series=series)


@pytest.mark.parametrize("code", ["0", "0.00", "-1", "-9.99", "9.99", "99", "-999", "-9999", "38"])
@pytest.mark.parametrize("column", [0, 3, 5])
def test_a_placeholder_reads_as_a_blank_and_is_told_on_its_day_only(write, code, column):
    path, blank = write(days(d2={column: code})), write(days(d2={column: ""}), "blank.csv")
    assert zero_rates(path, date="2021-03-02").tolist() == zero_rates(blank, date="2021-03-02").tolist()
    quote = f"{float(code):g}% at { {0: '1 year', 3: '10 years', 5: '30 years'}[column] }"
    assert warns(path, "missing_quote", "2021-03-02", day="2021-03-02", quotes=quote)
    assert warnings(path, date="2021-03-01") == warnings(path, date="2021-03-03") == []


@pytest.mark.parametrize(
    "text", [days(d2=dict.fromkeys(range(6), "0")), "DATE,DGS30\n2021-03-01,4\n2021-03-02,0\n2021-03-03,4.1"]
)
def test_a_day_of_zeros_gives_way_to_the_day_before(write, text):
    assert "day used is 2021-03-01" in pensionlens.curve(write(text), date="2021-03-02").summary[0]
    assert warns(write(text), "missing_quote", "2021-03-02")
    assert warnings(write(text), date="2021-03-01") == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            days(d2={3: "0.038"}),
            {"quote": "0.038% at 10 years", "before": "3.6% at 5 years", "after": "4.1% at 20 years"},
        ),
        (days(d2={5: "0.4"}), {"after": "0.4% at 30 years"}),
        (days(d2={0: "0.33"}), {"before": "0.33% at 1 year"}),
        (days(d2={2: "0.36", 3: "0.38"}), {"after": "0.36% at 5 years"}),
        (
            days(d2={i: f"{float(y) / 10:g}" for i, y in enumerate(DAY)}),
            {"others": "2021-03-01 and 2021-03-03"},
        ),
        ("maturity,rate\n1,0.16\n2,1.6\n5,0.29\n10,0.66\n30,1.41", {"quote": "1.6% at 2 years"}),
        ("maturity,rate\n5,0.45\n1,0.3\n10,0.066\n30,1.41", {"quote": "0.066% at 10 years"}),
        ("DATE,DGS30\n2021-03-01,4\n2021-03-02,0.4\n2021-03-03,4.1", {"quote": "0.4%"}),
    ],
)
def test_a_slipped_decimal_point_is_a_warning(write, text, expected):
    assert warns(write(text), "odd_quote", "2021-03-02", **expected)


def test_doubts_reach_a_valuation_of_that_day_alone(write):
    path = write(days(d2={3: "0.038"}))
    found = [
        codes(pensionlens.restate(plans({"measurement_date": f"2021-03-0{day}"}), curve=path)) for day in "12"
    ]
    assert ["odd_quote" in each for each in found] == [False, True]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Continuously compounded\n" + OWN, math.expm1(0.05)),
        (OWN + "Note: compounding is continuous", math.expm1(0.05)),
        ("maturity,zero rate (continuous)\n10,5%", math.expm1(0.05)),
        ("maturity,rate,compounding\n10,5%,semi-annual", 1.025**2 - 1),
        ("Spot rates, bond-equivalent\n" + OWN, 1.025**2 - 1),
        ("Annual rates, compounded semi-annually\n" + OWN, 1.025**2 - 1),
        ("Quarterly compounding\n" + OWN, 1.0125**4 - 1),
        ("Rates compounded monthly\n" + OWN, (1 + 0.05 / 12) ** 12 - 1),
        ("HQM, compounded annually\n" + OWN, 0.05),
        ("Semiannual report: monthly averages\n" + OWN, 0.05),
        ("Par yields, compounded annually\nmaturity,rate\n1,5%\n10,5%", 0.05),
        ("DATE,HQMCB6MT,HQMCB10YR\n2021-03-01,4,5", 1.025**2 - 1),
    ],
)
def test_stated_compounding_is_honored(write, text, wanted):
    assert zero_rates(write(text))[10] == pytest.approx(wanted)


def test_two_stated_compoundings_are_a_warning(write):
    path = write("Converted from continuous to annual compounding\n" + OWN)
    assert warns(path, "compounding", stated="continuous and annual")


@pytest.mark.parametrize(
    "text",
    [
        "Spot rates\n,2020,2021,\nMaturity,Dec,January,Feb\n\n1,3.1,3.2,3.3\n10,4.1,4.2,4.3",
        ",,2020,2021,2021\n,Years,Dec,Jan,Feb\n,1 Yr,3.1,3.2,\n,10 Yr,4.1,4.2,\nSource: the desk",
        "Term,Dec-20,Jan-21\n1,3.1,3.2\n10,4.1,4.2",
        "Maturity,1/29/2021\n1,3.2\n10,4.2",
        "Date,2021-01-31,2020-12-31\nDuration,17,18\n\nDate,2021-01-31,2020-12-31\nYrs\n1,3.2,3.1\n10,4.2,4.1",
        ",2021-01-31,2020-12-31\n1,0.032,0.031\n10,0.042,0.041\n\nDuration,17,18",
        "Zero rates\nMonth,1 Yr,10 Yr\n2020-12,3.1,4.1\n2021-01,3.2,4.2",
        "date,maturity,rate\nJan 2021,1,3.2\nJan 2021,10,4.2",
        "Zero rates\nDate,1 Yr,10 Yr\n2021-01-01,3.2,4.2\n2021-02-01,3.3,4.3",
    ],
)
def test_dates_across_and_monthly_rows(write, text):
    assert zero_rates(write(text), date="2021-01-31")[[1, 10]].tolist() == pytest.approx([0.032, 0.042])


def test_a_monthly_curve_says_so_and_serves_no_other_month(write):
    path = write("date,rate\n2021-01-31,3%\n2021-02-28,4%\n2021-03-31,5%")
    assert [zero_rates(path, date=f"2021-02-{day}")[1] for day in ("05", "15", "28")] == [0.03, 0.04, 0.04]
    assert "monthly_curve" in codes(pensionlens.curve(path, date="2021-02-15"))
    with refused("no_curve", first=np.datetime64("2021-01-31"), last=np.datetime64("2021-03-31")):
        pensionlens.curve(path, date="2021-04-30")
    with refused("no_curve", last=np.datetime64("2020-07-01"), most=10):
        pensionlens.curve(write("date,rate\n2020-07-01,3%\n2021-07-01,4%"), date="2020-07-31")


def test_of_two_sheets_of_curves_only_a_current_one_is_chosen(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notices"])
    for title, rate in (("Data - Old method", 3.5), ("Data - Current", 4.5)):
        sheet = book.create_sheet(title)
        for row in (["Annual Spot Rate (%)"], ["Date", "2021-01-31"], ["Yrs"], [1, rate], [30, rate]):
            sheet.append(row)
    book.save(path := tmp_path / "curve.xlsx")
    assert (zero_rates(path)[5], zero_rates(path, sheet="Data - Old method")[5]) == (0.045, 0.035)
    assert "sheet_chosen" in codes(pensionlens.curve(path))
    sheet.title = "Other"
    book.save(path)
    with refused("several_curve_sheets", option="--sheet"):
        pensionlens.curve(path)


@pytest.mark.parametrize(
    ("text", "code", "expected"),
    [
        ("Maturity,Jan,Feb\n1,3,3", "month_without_year", {"month": "Jan"}),
        ("Term,2021-01-31,soon\n1,3,3", "heading_not_a_date", {"number": 3}),
        ("Term,2021-01-31\n1,3\nlong,4", "not_a_maturity", {"row": 3, "column": "maturity"}),
        ("Term,2021-01-31\n1,3\n\nTerm,2021-01-31\n1,4", "two_curves", {"first": 1, "second": 4}),
    ],
)
def test_a_faulty_layout_is_refused(write, text, code, expected):
    with refused(code, **expected):
        pensionlens.curve(write(text))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("Par yields\nmaturity,rate\n10,1%\n30,20%", {"curve": "plans.csv", "day": None}),
        ("Date,10 Yr,30 Yr\n2021-03-01,1,20", {"day": np.datetime64("2021-03-01").item()}),
    ],
)
def test_jagged_par_yields_are_refused(write, text, values):
    with refused("no_curve", cause="no zero rate prices the 30-year bond at par", **values):
        pensionlens.curve(write(text))


def test_a_jagged_day_costs_only_its_rows(write):
    quotes = load_market(Run({"curve": write("Date,10 Yr,30 Yr\n2021-03-01,1,20\n2021-03-02,4,4")})).quotes
    curves = Market(quotes).on_each(np.array(["2021-03-01", "2021-03-02"], dtype="datetime64[D]"))
    assert curves.found.tolist() == [False, True]
    assert curves.zero_rates_at(np.array([5.0, 5.0]))[1] == pytest.approx(semiannual(4))


def test_an_unreadable_cell_or_date_costs_only_its_day(write):
    path = write(days(d2={3: "#DIV/0!"}))
    assert warns(path, "missing_quote", "2021-03-02", quotes="a cell that is no number at 10 years")
    assert warnings(path) == []
    path = write("date,rate\n" + "".join(f"2021-02-{day},{day / 10}%\n" for day in range(18, 30)))
    assert zero_rates(path)[1] == 0.028
    assert warns(path, "bad_date", row="13")


def test_a_newest_day_of_zeros_is_not_passed_over_in_silence(write):
    assert warns(write(days(d3=dict.fromkeys(range(6), "0"))), "missing_quote", day="2021-03-03")


def test_one_row_of_a_monthly_series_serves_its_month(write):
    assert zero_rates(write("DATE,GS10\n2021-03-01,4"), date="2021-03-31")[1] == pytest.approx(semiannual(4))
