"""`opeb`: California's figures in Novy-Marx and Rauh (2013), known payments, and bad input."""

import shlex
import shutil
from functools import cache

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pensionlens
from pensionlens import opeb
from pensionlens.analyses.opeb.disclosure import Reported
from pensionlens.examples import find_example
from tests.samples import codes, paragraphs, refused, values_of

EXAMPLE = "california-opeb-2011"
YEARS = np.arange(1, 101)
HEADER = "discount_rate,retired,active,total,accrued,trend_change,first_year_payments\n"


@cache
def california(**options):
    return opeb(example=EXAMPLE, **options)


def values(result, basis="market", column="value"):
    return result.tables["liabilities"].query("basis == @basis").set_index("group")[column]


def worth(payments, rate):
    return payments @ (1 + rate) ** -YEARS


@pytest.mark.parametrize("fit", ["shape", "cohort"])
def test_california_on_the_treasury_curve(fit):
    result = california(fit=fit)
    assert list(values(result, "stated")) == pytest.approx([30.9e9, 56.2e9, 87.1e9], rel=0.005)
    for value, published, tolerance in zip(values(result), (40.2e9, 81.3e9, 121.6e9), (2, 4, 3), strict=True):
        assert value == pytest.approx(published, rel=tolerance / 100)
    assert result.tables["fit"]["miss"].abs().max() < 0.0025
    assert result.tables["payments"]["retired"][0] == pytest.approx(1.7e9)
    assert result.tables["payments"]["payment"].max() == pytest.approx(6.5e9, rel=0.1)


def test_the_payments_table_reprices_every_reported_value():
    payments = california().tables["payments"]
    for rate, *printed in ((0.045, 30.9, 56.2, 61.6), (0.06055, 25.8, 38.8, 49.3), (0.0761, 22, 27.8, 40.4)):
        repriced = worth(payments[["retired", "active", "accrued"]].to_numpy().T, rate)
        assert repriced / 1e9 == pytest.approx(printed, abs=0.05)
    assert payments["projection_year"][0] == 2012


def test_reported_durations_match_the_papers_equation_1():
    durations = california().tables["fit"].dropna().groupby("figure")["duration"].agg(list)
    assert durations["accrued"] + durations["total"] == pytest.approx([15.1, 13.8, 20.2, 17.8], abs=0.15)


def test_municipal_curves_and_the_whole_state():
    # The paper prints no municipal curve. This spread is fitted to its tax-exempt total.
    exempt, taxable = california(spread="1.614%"), california(spread="2.152%", tax_rate="25%")
    assert list(values(exempt)) == pytest.approx([33.6e9, 54.0e9, 87.6e9], rel=0.04)
    assert values(exempt, column="statewide_value")["all"] == pytest.approx(216e9, abs=0.5e9)
    for value, published, tolerance in zip(values(taxable), (29.0e9, 37.2e9, 66.2e9), (5, 6, 3), strict=True):
        assert value == pytest.approx(published, rel=tolerance / 100)
    assert values(california(state_share=0.5), "stated", "statewide_value")["all"] == pytest.approx(
        174.2e9, rel=1e-3
    )


def test_the_examples_curve_is_the_feds_at_annual_compounding(shared):
    fed = pd.read_csv(shared / "data/curves/fed_zero_yields.csv", index_col="Date").loc["2012-12-31"]
    bundled = pd.read_csv(find_example(EXAMPLE).file("curve"))
    continuous = fed[[f"SVENY{maturity:02}" for maturity in bundled["maturity"]]].to_numpy() / 100
    assert list(bundled["rate"].str.rstrip("%").astype(float)) == pytest.approx(
        100 * np.expm1(continuous), abs=6e-4
    )


def test_on_the_whole_fed_curve_values_and_bounds_match_an_independent_implementation(shared):
    report = pd.read_csv(find_example(EXAMPLE).file("opeb")).drop(columns="accrued")
    result = opeb(report, curve=shared / "data/curves/fed_zero_yields.csv")
    assert list(values(result) / 1e9) == pytest.approx([39.7, 83.5, 123.2], abs=0.1)
    assert list(values(result, column="lowest_value")[:2] / 1e9) == pytest.approx([37.8, 80.0], abs=0.1)
    assert list(values(result, column="highest_value")[:2] / 1e9) == pytest.approx([43.9, 87.3], abs=0.1)


def test_the_written_out_example_gives_the_same_answer(cli, tmp_path, monkeypatch):
    example = find_example(EXAMPLE)
    shutil.copytree(example.folder, tmp_path / "copy")
    monkeypatch.chdir(tmp_path / "copy")
    typed = cli(*shlex.split(example.command)[1:], "--format", "json").json()["tables"]
    bundled = cli("opeb", "--example", EXAMPLE, "--format", "json").json()["tables"]
    assert typed | {"findings": []} == bundled | {"findings": []}


def test_the_summary_of_a_valuation():
    assert paragraphs(california(), "answer") == [
        "California State Employees. Benefits to today's members are worth $87.1bn at the stated 4.5% "
        "and $123.6bn at market rates, of which $81.9bn is for service to date. No assets are deducted."
    ]


@given(st.floats(0, 0.05), st.floats(15, 30), st.floats(3, 7), st.floats(4, 7), st.booleans())
def test_payments_of_another_form_are_repriced(growth, life, order, scale, first_year):
    retired = 1e8 * np.exp(growth * (YEARS - 1) - ((YEARS - 1) / life) ** 2.5)
    active = YEARS**order * np.exp(-YEARS / scale)
    active *= 2e8 / active.max()
    rates = [0.04, 0.03, 0.05]
    report = pd.DataFrame({"discount_rate": rates})
    report = report.assign(
        retired=[worth(retired, r) for r in rates], active=[worth(active, r) for r in rates]
    )
    result = opeb(report.assign(first_year_payments=1e8 if first_year else None), rate=0.02)
    truth = worth(retired + active, 0.02)
    assert result.tables["payments"][["retired", "active"]].min().min() >= 0
    assert result.tables["fit"]["miss"].abs().max() < 0.005
    assert values(result)["all"] == pytest.approx(truth, rel=0.005)
    assert (
        values(result, column="lowest_value")["all"] <= truth <= values(result, column="highest_value")["all"]
    )


def test_a_higher_trend_is_a_lower_discount_rate(write):
    result = california(trend_change="2%", set=("trend_initial=4.5%",))
    payments = result.tables["payments"]["payment"].to_numpy()
    expected = worth(payments, 1.045**2 / 1.065 - 1) * 1.045 / 1.065
    assert result.tables["trend"]["stated_value"].iloc[-1] == pytest.approx(expected)
    assert "trend_refitted" in codes(result)


def test_a_gasb_75_note_is_enough_and_its_trend_sensitivities_are_matched(write):
    note = write(
        "Amounts in thousands\nDiscount rate,Total OPEB liability,Trend change,Benefit payments\n"
        '3.5%,"512,340",,"(14,200)"\n2.5%,"601,900"\n4.5%,"441,100"\n,"450,800",-1%\n,"589,000",+1%\n'
    )
    result = opeb(note, rate="3.5%")
    trend = result.tables["trend"]
    assert list(values(result).index) == ["all"]
    assert values(result, column="accrued_value")["all"] == pytest.approx(512.34e6, rel=0.001)
    assert list(trend["stated_change"] + 1) == pytest.approx([450.8 / 512.34, 1, 589 / 512.34])
    assert trend["pass_through"].dropna().between(0.7, 1).all()
    assert result.tables["payments"]["payment"][0] == 14.2e6
    assert values(result)["all"] == values(result, column="accrued_value")["all"]


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("total_liability_minus_1,total_liability_plus_1", "582,433"),
        ("net_liability_minus_1,net_liability_plus_1,assets", "562,413,20"),
    ],
)
def test_a_row_of_the_plan_table_is_a_valuation(write, columns, cells):
    result = opeb(write(f"discount_rate,total_liability,{columns}\n4%,500,{cells}\n"), rate="3%")
    assert values(result, "stated")["all"] == pytest.approx(500, rel=1e-5)
    assert values(result, column="accrued_value")["all"] == pytest.approx(582, rel=1e-3)
    with refused("net_needs_assets", column="net_liability_plus_1"):
        opeb(write("discount_rate,total_liability,net_liability_plus_1\n4%,500,413\n"))


def test_groups_at_one_rate_and_accrued_values_at_three(write):
    report = write(HEADER + "4.5%,30.9,56.2,87.1,61.6,,1.7\n6.055%,,,,49.3\n7.61%,,,,40.4\n")
    result = opeb(report, units="billions", rate="6.055%")
    assert values(result, column="accrued_value")["all"] == pytest.approx(49.3e9, rel=0.002)
    assert (
        values(result, column="lowest_value")["all"] < 64.6e9 < values(result, column="highest_value")["all"]
    )
    assert "split_estimated" in codes(result)


def test_a_plan_with_no_employees(write):
    result = opeb(write("rate,retired,active\n4%,1000,0\n3%,1110,0\n5%,908,0\n"), rate="3%")
    assert list(values(result)) == pytest.approx([1110, 0, 1110], abs=1)


def test_one_rate_and_no_market_say_what_to_add(write):
    result = opeb(write("discount_rate,total,payroll\n4%,1000000,5\n"))
    assert {"timing_assumed", "columns_unused"} <= codes(result)
    assert list(result.tables["liabilities"]["basis"]) == ["stated"]
    assert paragraphs(result, "next_step") == [result.summary[-1]]


def test_values_that_no_payments_can_have_are_named_and_the_miss_is_given(write):
    result = opeb(write("rate,total\n4%,1001\n3%,1051\n5%,801\n"), rate="3%")
    (found,) = values_of(result, "contradiction")
    assert [(each.row, each.value) for each in found["reported"]] == [(3, 1051), (2, 1001), (4, 801)]
    assert "fit_missed" in codes(result)
    assert result.tables["payments"]["payment"].min() >= 0
    assert values(result, column="lowest_value").isna().all()


@pytest.mark.parametrize(
    ("rows", "code", "expected"),
    [
        ("4%,301,502,903", "parts_miss_total", {"parts": 803, "total": Reported(2, "total", 0.04, 903)}),
        ("4%,,,903\n5%,,,951", "value_rises_with_rate", {"low_rate": 0.04, "high_rate": 0.05}),
        ("4%,,,903\n4%,,,951", "rate_repeated", {"rate": 0.04}),
        ("4%,,,903,951", "accrued_over_total", {"accrued": Reported(2, "accrued", 0.04, 951)}),
        ("4%,951,,903", "part_over_whole", {"whole": Reported(2, "total", 0.04, 903)}),
        ("4%,501,,903,401", "part_over_whole", {"whole": Reported(2, "accrued", 0.04, 401)}),
        ("4%,301,502,,,,900", "payments_over_value", {"payments": 900, "value": 301}),
        ("4%,,,903\n4%,,,801,,+1%", "value_falls_with_trend", {"base": 903}),
        ("4%,,,903\n5%,,,991,,+1%", "trend_without_base", {"rate": 0.04}),
        ("4%,,,903\n,,,991,,+1%\n,,,992,,+1%", "trend_repeated", {}),
    ],
)
def test_contradictions_are_named(write, rows, code, expected):
    with refused("disclosures_contradict") as caught:
        opeb(write(f"{HEADER}{rows}\n"))
    clashes = {each.kind.code: each.values for each in caught.value.notice.values["clashes"]}
    assert {name: clashes[code][name] for name in expected} == expected
    assert code in clashes


@pytest.mark.parametrize(
    ("rows", "code", "expected"),
    [
        ("4%,301,502,,,,20\n5%,281,402,,,,21", "two_values", {"row": 3, "first_row": 2}),
        ("4%,,,903,,+1%", "trend_on_first_row", {"column": "trend_change"}),
        ("4%,,,903\n5%,301,,801", "split_not_stated", {"column": "retired"}),
        ("4%,301", "no_stated_total", {"row": 2}),
        ("4%,,,-903", "not_a_present_value", {"column": "total", "value": -903}),
        ("4%,,,lots", "not_a_number", {"row": 2, "column": "total", "cell": "'lots'"}),
        ("4%,,,903\n5%", "no_present_value", {"row": 3}),
        ("4%,,,903\n,,,801", "blank_cell", {"row": 3, "column": "discount_rate"}),
        ("40%,,,903", "not_a_discount_rate", {"value": 0.4}),
    ],
)
def test_bad_cells_are_named(write, rows, code, expected):
    with refused(code, **expected):
        opeb(write(f"{HEADER}{rows}\n"))


@pytest.mark.parametrize(
    ("options", "code", "expected"),
    [
        ({}, "no_valuation", {}),
        ({"example": "cities-2009"}, "example_without_valuation", {"option": "--example"}),
        ({"example": EXAMPLE, "file": "other.csv"}, "file_and_example", {}),
        (
            {"example": EXAMPLE, "state_share": 40.5},
            "rate_out_of_range",
            {"typed": "40.5", "sign_forgotten": True},
        ),
        ({"example": EXAMPLE, "trend_change": "8%"}, "rate_out_of_range", {"option": "--trend-change"}),
        ({"example": EXAMPLE, "fit": "best"}, "not_a_choice", {"choices": "shape, cohort"}),
        ({"file": pd.DataFrame({"plan": ["A", "B"], "rate": 0.04, "total": 9})}, "several_plans", {}),
    ],
)
def test_unusable_options_are_refused(options, code, expected):
    with refused(code, **expected):
        opeb(**options)


@pytest.mark.parametrize("name", ["plan,", ""])
def test_the_workbook_of_one_note_opens_with_the_sheets_of_the_first_edition(write, tmp_path, name):
    header = f"{name}total_liability,discount_rate,total_liability_minus_1,total_liability_plus_1"
    opeb(write(f"{header}\n{name and 'A,'}64m,3.65%,69m,59.4m\n")).save(tmp_path / "note.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "note.xlsx").sheetnames
    assert sheets[:7] == ["liabilities", "payments", "fit", "trend", "calibration", "findings", "provenance"]
    assert "excluded" in sheets[7:]


def test_the_workbook_of_several_notes_keeps_its_own_order(write, tmp_path):
    notes = write("plan,kind,total_liability,discount_rate\nA,opeb,64m,3.65%\nB,opeb,9m,4%\n")
    opeb(notes).save(tmp_path / "notes.xlsx")
    assert openpyxl.load_workbook(tmp_path / "notes.xlsx").sheetnames[5:8] == [
        "excluded",
        "findings",
        "provenance",
    ]


def test_a_cohort_key_is_not_ignored_in_silence_by_the_shape_fit():
    assert "assumption_unused" in codes(california(set=("cap_over_65=9000",)))


def test_a_pension_row_is_refused(write):
    with refused("nothing_usable", column="kind", reasons=["1 not_retiree_health"]):
        opeb(write("plan,kind,total_liability,assets,discount_rate\nA,pension,100m,70m,7%\n"))


def test_a_bare_row_of_a_plan_table_is_accrued_and_near_what_restate_gives(write):
    row = write("plan,kind,total_liability,assets,discount_rate\nA,opeb,100m,0,4%\n")
    ours, theirs = opeb(row, rate="3%"), pensionlens.restate(row, rate="3%").tables["plans"]
    assert values(ours, "stated", "accrued_value")["all"] == pytest.approx(1e8)
    assert values(ours)["all"] == pytest.approx(theirs["market_liability"].item(), rel=0.06)
