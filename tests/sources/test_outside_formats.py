"""Agreement with PPD, Excel, Windows and Moody's; and the shared failing cases."""

import codecs
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import pensionlens
from pensionlens import read, restate
from tests.samples import codes, plans, refused

PPD = {
    "ppd_id": 7,
    "PlanName": "ERS",
    "fy": 2020,
    "TotalPensionLiability": 1000,
    "NetPosition": 700,
    "BlendedDiscountRate": 0.07,
}
PPD |= {"ActLiabilities_GASB": 900, "InvestmentReturnAssumption_GASB": 0.075}


def test_ppds_other_additions_and_deductions_are_in_the_roll_forward():
    flows = {
        "BegMktAssets_net": 650,
        "contrib_ER_tot": 30,
        "contrib_tot": 30,
        "investments_net": 60,
        "expense_TotBenefits": -50,
    }
    others = {"income_OtherAdditions": 9, "expense_other_tot": -4, "adjustment_MktAssets": 5}
    assert "asset_roll_forward" in codes(read(pd.DataFrame([PPD | flows])))
    result = read(pd.DataFrame([PPD | flows | others]))
    assert result.tables["plans"]["other_changes"].item() == 10_000
    assert "asset_roll_forward" not in codes(result)


def test_few_of_ppds_roll_forwards_fail(shared):
    found = pensionlens.check(shared / "data/plans/ppd_2021.csv").findings
    assert (found["code"] == "asset_roll_forward").sum() <= 848 - 744


def test_a_blank_blended_rate_switches_the_basis_with_a_warning():
    result = read(pd.DataFrame([PPD, PPD | {"fy": 2021, "BlendedDiscountRate": None}]))
    assert result.tables["plans"]["liability_basis"].tolist() == ["gasb", "funding"]
    assert result.findings.query("code == 'funding_basis'")["severity"].tolist() == ["warning"]


@pytest.mark.parametrize(("typed", "years"), [(2033, 13), (13, 13), (2019, 30)])
def test_an_amortization_period_typed_as_its_last_year(typed, years):
    result = pensionlens.project(plans({"amortization_years": typed}), horizon=2)
    assert result.tables["calibration"]["amortization_years"].item() == years
    assert (result.findings["column"] == "amortization_years").any() or typed == years


@pytest.mark.parametrize(
    ("measured", "odd"),
    [
        ([2020, 2021, 2021, 2023], [2022]),
        ([2020, 2021, 2022, 2022], [2023]),
        ([2021, 2021, 2022, 2023], [2020]),
        ([2019, 2020, 2021, 2022], []),
        ([2019, 2020, 2022, 2023], []),  # the lag ends, and stays ended
    ],
)
def test_a_date_that_is_a_year_off_its_neighbors(measured, odd):
    table = plans(
        *({"fiscal_year": 2020 + i, "measurement_date": f"{y}-06-30"} for i, y in enumerate(measured))
    )
    assert (
        pensionlens.check(table).findings.query("code == 'date_out_of_step'")["fiscal_year"].tolist() == odd
    )
    for year in odd:
        assert "date_out_of_step" in codes(restate(table, rate=0.03, year=year))


def test_no_sheet_has_the_name_that_excel_reserves(tmp_path):
    result = pensionlens.report(plans(), rate=0.03, output=tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert "history" in result.tables
    assert "history" not in map(str.lower, book.sheetnames)
    assert "plan_history!" in book["totals"]["C2"].value


def test_a_byte_order_mark_only_on_request(cli, write, tmp_path):
    path, out = write(plans({"plan": "Añasco"}).to_csv(index=False)), tmp_path / "out.csv"
    cli("read", path, "-o", out)
    plain = out.read_bytes()
    cli("read", path, "-o", out, "--bom")
    assert plain.startswith(b"plan,")
    assert (
        out.read_bytes()
        == codecs.BOM_UTF8 + plain
        == cli("read", path, "--format", "csv", "--bom").out.encode()
    )
    assert cli("read", path, "--bom").status == 2
    with refused("bom_not_for_csv", option="--bom"):
        read(path).save(tmp_path / "out.json", bom=True)


@pytest.mark.parametrize(("year", "rate", "published"), [(2019, "3.51%", 156e9), (2020, "2.70%", 187e9)])
def test_moodys_figures_for_illinois_teachers(year, rate, published, shared):
    """As Pensions & Investments reported them."""
    rows = restate(
        shared / "data/plans/state_plans.csv",
        state="IL",
        plan="Teachers",
        year=year,
        rate=rate,
        method="moodys",
    ).tables["plans"]
    assert rows["unfunded_market_liability"].max() == pytest.approx(published, abs=0.5e9)


def test_moodys_takes_an_abo_ratio_only_if_given():
    ratios = (
        restate(plans(), rate=0.03, method="moodys", abo_ratio=given).tables["plans"]["abo_ratio"].item()
        for given in (None, 0.851)
    )
    assert list(ratios) == [1, 0.851]


@pytest.mark.skipif(sys.platform != "linux", reason="the checker limits memory with ulimit")
def test_every_shared_case_holds(shared):
    program = Path(sys.executable).with_name("pensionlens")
    done = subprocess.run([sys.executable, shared / "cases/check", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
