"""What people put around and among their figures: units, totals, zeros, types and second tables."""

import pandas as pd
import pytest
import xlsxwriter

import pensionlens
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run
from tests.samples import codes, refused, values_of

HEADER = "Plan,Total pension liability,Plan fiduciary net position,Discount rate"
ROWS = "A,5000,4000,7%\nB,3000,1000,7%"


def column(source, name="total_liability", **options):
    table = load_plans(Run(options), source, every_year=True)
    assert table.left_out.empty
    return table.rows[name].tolist()


def workbook(path, sheets, number_format="General"):
    with xlsxwriter.Workbook(path) as book:
        style = book.add_format({"num_format": number_format})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row, style)
    return path


@pytest.mark.parametrize(
    ("note", "scale"),
    [
        *((note, 1e3) for note in ("($'000)", "(in thous.)", "Amounts are in $1,000", "(Thousands, USD)")),
        *((note, 1e6) for note in ("$MM", "(Mil. $)", "($ in M)", "(mn)", "Millions of dollars, FY2023")),
        ("Plans of St. Paul, MN ($ mn)", 1e6),
        ("Police and fire plans of St. Paul, MN", 1),
        ("Plans in MN", 1),
        ("Duluth (MN)", 1),
        ("Pensions in Thousand Oaks", 1),
        ("Note: excludes 401(k) plans", 1),
        ("Note: the city paid 25 million dollars more", 1),
        ("Note: the reform saved millions of dollars", 1),
        ("Note: it resulted in thousands of retirements", 1),
    ],
)
def test_a_title_or_footnote_sets_units_only_if_it_states_them(write, note, scale):
    for text in (f'"{note}"\n{HEADER}\n{ROWS}', f'{HEADER}\n{ROWS}\n"{note}"'):
        table = load_plans(Run({}), write(text))
        assert table.rows["total_liability"].tolist() == [5000 * scale, 3000 * scale]
        assert "units_doubtful" not in set(table.findings["code"])


@pytest.mark.parametrize(
    "note", ["Rounded to the nearest thousand dollars", "Members in thousands", "(in trillions)"]
)
def test_a_note_that_may_be_about_units_is_quoted_in_a_warning(write, note):
    table = load_plans(Run({}), write(f"{note}\n{HEADER}\n{ROWS}"))
    assert table.rows["total_liability"].tolist() == [5000, 3000]
    assert note in values_of(table.findings, "units_doubtful")[0]["text"]


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER.replace('Plan,', 'Plan ($000),')}\n{ROWS}",
        f"{HEADER},(dollars in thousands)\n{ROWS}",
        f"{HEADER}\n,$000,$000,%\n{ROWS}",
        f"{HEADER}\nUnits,thousands,thousands,percent\n{ROWS}",
        f"{HEADER}\n(in thousands),,,\n{ROWS}",
        f",Amounts in thousands,,Single\nPlan,TPL,FNP,equivalent interest rate\n{ROWS}",
        f"{HEADER},Units\nA,5,4,7%,millions\nB,3000000,1000000,7%,dollars",
    ],
)
def test_units_are_found_wherever_they_are_typed(write, text):
    assert column(write(text), "assets") == [4e6, 1e6]


def test_units_beside_some_rows_leave_the_others_in_doubt(write):
    path = write(f"{HEADER},Notes\nA,5,4,7%,in millions\nB,3000,1000,7%,audited")
    with refused("rows_lack_units", row=3, number=5):
        column(path)
    assert column(path, units="thousands") == [5e6, 3e6]
    assert column(path, map={"Notes": "ignore"}) == [5, 3000]


def test_a_header_in_whole_dollars_beats_the_title(write):
    text = f"(in thousands)\n{HEADER},Covered payroll (in whole dollars)\nA,5000,4000,7%,900000"
    assert column(write(text), "payroll") == [900_000]


def test_a_sheets_name_gives_units_and_a_scaling_format_is_doubted(tmp_path):
    sheets = {"Plans ($000)": [HEADER.split(","), ["A", 5000, 4000, 0.07]]}
    plain = workbook(tmp_path / "plain.xlsx", sheets, "#,##0.00")
    assert column(plain) == [5e6]
    assert "units_doubtful" not in codes(pensionlens.check(plain))
    assert "units_doubtful" in codes(pensionlens.check(workbook(tmp_path / "scaled.xlsx", sheets, "#,##0,")))


@pytest.mark.parametrize(
    ("second", "code", "values"),
    [
        (f"Counties (in millions)\n{HEADER}\nC,5,4,7%", "several_units", {"units": "millions and thousands"}),
        (
            "Plan,Plan fiduciary net position,Total pension liability,Discount rate\nC,4,5,7%",
            "second_header",
            {},
        ),
    ],
)
def test_a_second_table_on_other_terms_is_refused(write, second, code, values):
    with refused(code, **values):
        column(write(f"Cities (in thousands)\n{HEADER}\n{ROWS}\n\n{second}"))


@pytest.mark.parametrize(
    "rows",
    [
        "2020,A,50,40 2020,B,30,10 2020,Total,99,50 2020,Average,40,25 2020,Median,40,25",
        "2020,A,50,40 2021,A,51,40 2020,B,30,10 2021,B,31,10 2020,Ohio_total,80,50 2021,Ohio_total,82,50",
        "2020,A,50,40 2020,Ohio_total,50,40 2020,B,30,10 2020,Utah_total,30,10 2020,US_total,80,50",
        "2020,Ohio_total,80,50 2020,A,50,40 2020,B,30,10",
        "2020,A,50,40 2020,B,30,10 2020,,80,50",
        "2020,A,50,40 2020,B,30,10 2020,Both_combined,80,50",
    ],
)
def test_totals_are_not_plans_wherever_they_stand(write, rows):
    text = "\n".join([f"FY,{HEADER}", *(f"{row},7%".replace("_", " ") for row in rows.split())])
    assert set(column(write(text), "plan")) == {"A", "B"}


def test_a_total_that_does_not_add_up_is_kept_with_a_warning(write):
    path = write(f"{HEADER}\n{ROWS}\nOhio total,9000,5500,7%\nCombined Plan,700,600,7%")
    found = pensionlens.check(path).findings
    assert len(column(path)) == 4
    assert found["plan"][found["code"] == "possible_total"].tolist() == ["Ohio total"]


def test_a_reports_schedule_with_section_headings_and_unlabeled_years(write):
    text = """Plan,A,A
,2023,2022
Total pension liability,,
Total pension liability - ending (a),5000,4800
Plan fiduciary net position,,
Plan fiduciary net position - ending (b),4000,3900
Discount rate,7%,7%"""
    assert column(write(text)) == [5000, 4800]
    assert column(write(text), "fiscal_year") == [2023, 2022]


def test_plans_across_the_top_need_no_label(write):
    text = "(in thousands),Police,Fire\nTPL,5000,4800\nFNP,4000,3900\nDiscount rate,7%,7%"
    assert column(write(text), "plan") == ["Police", "Fire"]
    assert column(write(text)) == [5e6, 4.8e6]


def test_two_digit_fiscal_years(write):
    assert column(write(f"{HEADER},FY\nA,50,40,7%,99\nA,51,40,7%,21"), "fiscal_year") == [1999, 2021]


@pytest.mark.parametrize("title", ["Type", "Plan type"])
def test_a_column_of_types_tells_retiree_health_apart(write, title):
    path = write(f"{HEADER},{title}\nA,5000,4000,7%,Pension\nA,3000,100,4%,OPEB")
    assert column(path, "kind") == ["pension", "opeb"]
    assert "unreadable" not in codes(pensionlens.check(path))


def test_pensions_and_retiree_health_are_not_mixed_in_silence(write):
    with refused("kinds_mixed", hint='--map "Net OPEB liability=ignore"'):
        column(write(f"{HEADER},Net OPEB liability\nA,5000,4000,7%,300"))
    assert "kind_doubtful" in codes(pensionlens.check(write(f"{HEADER}\nCity OPEB Trust,5000,400,4%")))
    titled = pensionlens.read(write(f"Retiree health\nplan,TPL,FNP,SEIR\n{ROWS}"))
    assert "kind" in codes(titled)
    assert set(titled.tables["plans"]["kind"]) == {"opeb"}


def test_a_zero_in_the_sensitivity_note_is_a_blank(write):
    def restated(cell):
        text = f"{HEADER},NPL -1%,NPL +1%\nA,5000,4000,7%,1600,{cell}"
        return pensionlens.restate(write(text), rate="3%")

    zero, blank = (restated(cell).tables["plans"]["market_liability"].item() for cell in ("0", ""))
    assert zero == blank
    assert "zero_for_missing" in codes(restated("0"))


def test_a_loosely_named_column_is_noted(write):
    found = pensionlens.check(write(f"Plan,TPL,Total assets,Discount rate\n{ROWS}")).findings
    assert found["column"][found["code"] == "column_chosen"].tolist() == ["assets"]


def test_one_stray_cell_does_not_unsettle_the_decimal_mark(write):
    header = "plan;TPL;FNP;SEIR;payroll;service_cost;actives;remark"
    assert column(write(f"{header}\nA;5.000,5;4.000,5;7,25%;900,5;90,5;1.250;3.1"), "actives") == [1250]


def test_options_for_the_plans_leave_the_other_files_alone(tmp_path, write):
    rows = [[*HEADER.split(","), "Date", "State"], ["A", 5000, 4000, 0.07, "2023-06-30", "OH"]]
    plans = workbook(tmp_path / "plans.xlsx", {"Old": rows, "New": rows})
    revenue = workbook(tmp_path / "revenue.xlsx", {"Sheet1": [["state", "own_revenue"], ["OH", 9000]]})
    curve = write("Date,rate\n2023-06-30,4%", "curve.csv")
    result = pensionlens.restate(
        plans, curve=curve, governments=revenue, sheet="New", map={"Date": "measurement_date"}, year="2023"
    )
    assert result.tables["plans"][["market_rate", "own_revenue"]].to_numpy().tolist() == [[0.04, 9000]]
    with refused("sheet_unused", option="--sheet", sheet="New"):
        pensionlens.check(write(f"{HEADER}\n{ROWS}"), sheet="New")


def test_one_plan_under_two_names_in_two_files_is_flagged(write):
    files = [write(f"{HEADER}\n{name},5000,4000,7%", f"{name}.csv") for name in ("TRS", "Teachers")]
    assert "possible_duplicate" in codes(pensionlens.check(files))


def test_a_city_is_never_taken_for_its_state():
    plans = pd.DataFrame(
        {
            "plan": ["State ERS", "City ERS", "Town ERS"],
            "sponsor": ["", "New York", ""],
            "government_type": ["state", "city", "city"],
        }
    ).assign(state="NY", total_liability=9e9, assets=7e9, discount_rate=0.07)
    state = pd.DataFrame({"state": ["NY"], "own_revenue": [1e11]})
    table = pensionlens.restate(plans, rate="4%", governments=state, by="sponsor").tables["plans"]
    assert table["plans"].tolist() == [1, 1, 1]
    assert table["own_revenue"].count() == 1


def test_a_curve_that_says_zero_or_par_is_read_so_in_either_layout(write):
    def zeros(text):
        return pensionlens.curve(write(text, "curve.csv")).tables["curve"]["zero_rate"].tolist()

    wide, long = "Date,1y,10y,30y\n2023-06-30,2,3,5", "Maturity,Yield\n1,2\n10,3\n30,5"
    assert zeros(f"Zero-coupon rates\n{wide}") == zeros(long)
    assert zeros(f"Treasury par yields\n{long}") == zeros(wide)
    assert zeros(long)[29] == 0.05 < zeros(wide)[29]


@pytest.mark.parametrize(
    ("figures", "doubted"),
    [("40000000000,4600000", False), ("40000000000,4600", True), ("40000000,4600000", True)],
)
def test_revenue_or_households_in_unstated_thousands_are_doubted(write, figures, doubted):
    governments = write(f"state,own_revenue,households\nOH,{figures}", "governments.csv")
    result = pensionlens.restate(write(f"{HEADER},State\nA,50,40,7%,OH"), rate="4%", governments=governments)
    assert ("units_doubtful" in codes(result)) == doubted


def test_a_row_of_dollar_signs_under_the_header_is_no_plan(write):
    result = pensionlens.check(write("plan,TPL,FNP,rate,actives\n,$,USD,%,-\nA,9000,7000,7,2"))
    assert result.summary[0] == "1 row read: 1 usable, 0 excluded."
