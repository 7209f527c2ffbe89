"""The Public Plans Database and the other real plan files, by known cells."""

import pandas as pd
import pytest

import pensionlens
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run
from tests.samples import codes, refused


@pytest.fixture(scope="module")
def ppd(shared):
    return load_plans(Run({}), shared / "data/plans/ppd_2021.csv", every_year=True)


def row_of(table, plan, year):
    return table.rows[(table.rows["plan"] == plan) & table.rows["fiscal_year"].isin([year])].iloc[0]


def test_texas_teachers_2018_is_on_the_gasb_basis_in_dollars(ppd):
    row = row_of(ppd, "Texas Teachers", 2018)
    wanted = {
        "total_liability": 209_611_328e3,
        "assets": 154_568_896e3,
        "discount_rate": 0.06907,
        "expected_return": 0.0725,
        "benefit_payments": (10_278_161 + 422_335.75) * 1e3,
        "payroll": 44_956_000e3,
        "required_contribution": 3_426_242.8e3,
        "actives": 872_999,
    }
    assert row[list(wanted)].to_dict() == pytest.approx(wanted)
    assert row[
        ["employer_contributions", "member_contributions", "other_contributions"]
    ].sum() == pytest.approx(6_817_023.5e3)
    assert row[["liability_basis", "government_type", "plan_type", "state"]].tolist() == [
        "gasb",
        "state",
        "teachers",
        "TX",
    ]


def test_calpers_is_on_the_funding_basis_and_its_repeated_year_is_flagged(ppd):
    row = row_of(ppd, "California PERF", 2020)
    assert (row["liability_basis"], row["discount_rate"]) == ("funding", 0.0725)
    assert {"repeated_liability", "funding_basis"} <= set(ppd.findings.loc[[row.name], "code"])
    assert set(ppd.rows["government_type"]) == {"state", "county", "city", "school"}
    assert len(ppd.rows) + len(ppd.left_out) == 5437


def test_fiscal_2019_is_valued(shared):
    table = pensionlens.restate(shared / "data/plans/ppd_2021.csv", year=2019, rate="2.5%").tables["plans"]
    assert len(table) >= 200
    assert table["total_liability"].sum() == pytest.approx(5.6e12, abs=0.05e12)
    assert "California PERF" in set(table["plan"])


def test_the_excel_resave_gives_the_same_answers_where_it_holds_the_same_values(shared):
    inputs = ["fye", "TotalPensionLiability", "NetPosition", "BlendedDiscountRate", "ActLiabilities_GASB"]
    inputs += ["MktAssets_net", "InvestmentReturnAssumption_GASB", "expense_TotBenefits", "expense_refunds"]
    data, raw, answers = shared / "data", [], []
    for name, encoding, day in (
        ("ppd_2021.csv", "utf-8", "%Y-%m-%d"),
        ("ppd_2020_excel_resave.csv", "cp1252", "%m/%d/%y"),
    ):
        frame = pd.read_csv(data / "plans" / name, encoding=encoding, usecols=["ppd_id", "fy", *inputs])
        raw.append(frame.assign(fye=pd.to_datetime(frame["fye"], format=day), row=frame.index + 2))
        result = pensionlens.restate(data / "plans" / name, curve=data / "curves/fed_zero_yields.csv")
        answers.append(result.tables["plans"].set_index("row")["unfunded_market_liability"])
    same = raw[0].merge(raw[1], on=["ppd_id", "fy", *inputs])
    first, second = answers[0].reindex(same["row_x"]), answers[1].reindex(same["row_y"])
    assert first.count() > 500
    assert first.tolist() == pytest.approx(second.tolist(), rel=1e-12, nan_ok=True)


def test_a_file_with_other_headers_needs_only_map(shared):
    theirs = {
        "plan_name_hgarb": "plan",
        "fye": "fiscal_year",
        "cmd": "measurement_date",
        "sensitivity_rate_actual": "discount_rate",
    }
    theirs |= {
        "sensitivity_dollar_100bp_down": "net_liability_minus_1",
        "sensitivity_dollar_100bp_up": "net_liability_plus_1",
    }
    path = shared / "data/plans/teacher_plans_other_headers.csv"
    with refused("missing_columns"):
        pensionlens.check(path)
    table = pensionlens.restate(path, map=theirs, rate=0.03, year=2015).tables["plans"]
    calstrs = table[table["plan"].str.contains("California")].iloc[0]
    assert calstrs["duration"] == pytest.approx(12.13, abs=0.005)
    assert calstrs["measurement_date"] == pd.Timestamp("2015-06-30")


EXPORT = """\
ppd_id,PlanName,fy,TierID,TotalPensionLiability,NetPosition,BlendedDiscountRate,ActLiabilities_GASB,\
MktAssets_net,InvestmentReturnAssumption_GASB
1,Zeros,2020,0,0,0,0,900,600,0.075
2,No blended rate,2020,0,1000,610,,900,600,0.075
3,Whole,2020,0,1000,610,0.05,900,600,0.075
3,Whole,2020,2,,,,,,
"""


def test_each_liability_keeps_its_own_rate_and_zeros_are_missing(write):
    result = pensionlens.restate(write(EXPORT), rate=0.03)
    shown = (
        result.tables["plans"][["liability_basis", "total_liability", "discount_rate"]].to_numpy().tolist()
    )
    assert shown == [["funding", 900e3, 0.075], ["funding", 900e3, 0.075], ["gasb", 1000e3, 0.05]]
    assert {"zero_for_missing", "part_of_plan"} <= codes(result)


def test_a_typed_sheet_in_an_annual_reports_words_is_not_taken_for_ppd(write):
    text = "Plan Name,FY,Total Pension Liability,Net Position,Blended Discount Rate\nA,2020,1000,700,7%"
    assert pensionlens.restate(write(text), rate=0.03).tables["plans"]["assets"].tolist() == [700]


def test_respelled_headers_leave_the_units_in_doubt(write):
    path = write(
        "ppd_id,plan_name,fy,total_pension_liability,net_position,blended_discount_rate\n1,A,2020,9,7,7%"
    )
    assert "units_doubtful" in codes(pensionlens.check(path))
    assert "units_doubtful" not in codes(pensionlens.check(path, units="thousands"))


def test_a_download_without_liabilities_says_which_variables_to_add(write):
    with refused("ppd_lacks_a_basis") as caught:
        pensionlens.check(write("ppd_id,PlanName,fy,MktAssets_net\n1,A,2020,5"))
    assert "ActLiabilities_GASB" in caught.value.notice.values["funding"]


@pytest.mark.parametrize(
    ("names", "cells"),
    [("ppd_id,PlanName,fye", "1,A,2020-06-30"), ("PlanFullName,fy", "A,2020"), ("ppd_id,fy", "1,2020")],
)
def test_any_subset_is_in_thousands(write, names, cells):
    text = f"{names},TotalPensionLiability,NetPosition,BlendedDiscountRate\n{cells},1000,700,0.07"
    row = pensionlens.restate(write(text), rate=0.03).tables["plans"].iloc[0]
    assert (row["fiscal_year"], row["assets"]) == (2020, 700e3)


def test_a_users_own_columns_are_used_and_a_map_that_cannot_be_is_refused(write):
    header = "ppd_id,fy,TotalPensionLiability,NetPosition,BlendedDiscountRate,ActAssets_GASB,abo_ratio"
    path = write(f"{header}\n1,2020,1000,700,0.07,750,90%")
    assert pensionlens.restate(path, rate=0.03).tables["plans"]["abo_ratio"].tolist() == [0.9]
    with refused("map_unused", option="--map", theirs="ActAssets_GASB", ours="assets"):
        pensionlens.check(path, map={"ActAssets_GASB": "assets"})


def test_an_export_with_zeros_for_missing_invents_no_figure(shared):
    frame = pd.read_csv(shared / "data/plans/ppd_2021.csv", low_memory=False).query("fy > 2015")
    export = frame.fillna(dict.fromkeys(frame.select_dtypes("number"), 0))
    clean, read = (
        load_plans(Run({}), source, every_year=True).rows.select_dtypes(float) for source in (frame, export)
    )
    assert read.index.equals(clean.index)
    assert not (read.notna() & ((read - clean).abs().fillna(1) > 0)).any(axis=None)
