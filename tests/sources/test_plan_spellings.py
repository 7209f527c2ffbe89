"""A table saved or typed in any usual way reads as the clean one does."""

import csv
import io
import subprocess
from datetime import date

import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

import pensionlens
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run
from pensionlens.core.errors import flag
from pensionlens.core.states import STATE_NAMES
from tests.samples import CLEAN_CSV, codes, refused

HEADER, *ROWS = csv.reader(io.StringIO(CLEAN_CSV))
CLEAN = pd.read_csv(io.StringIO(CLEAN_CSV), parse_dates=["measurement_date"])
CLEAN["benefit_payments"] = CLEAN["benefit_payments"].abs()
MONEY = [*HEADER[4:6], *HEADER[7:]]
REPORT_WORDS = [
    *("Plan Name", "State", "FY", "Measurement Date", "Total Pension Liability (TPL)"),
    *("Plan fiduciary net position - ending (b)", "Discount rate (%)", "1% Decrease (6.25%)", "1% Increase"),
    "Benefit payments, including refunds",
]
SHORT_WORDS = ["System", "ST", "Year", "As of", "TPL", "FNP", "SEIR", "NPL -1%", "NPL +1%", "Benefits"]


def read(source, **options):
    table = load_plans(Run(options), source, every_year=True)
    assert table.left_out.empty, table.excluded.to_dict("records")
    return table.rows


def assert_clean(source, **options):
    rows = read(source, **options)[HEADER].reset_index(drop=True)
    for name in HEADER:
        wanted = CLEAN[name].tolist()
        assert rows[name].tolist() == (pytest.approx(wanted, rel=1e-12) if name in MONEY else wanted), name


def as_text(rows, separator=",", newline="\n", quoting=csv.QUOTE_MINIMAL):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=newline, quoting=quoting).writerows(rows)
    return stream.getvalue()


@st.composite
def spellings(draw):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    mark, group = pick((".", ""), (".", ","), (",", ""), (",", "."), (",", " "), (".", "'"))
    scale, title = pick(
        (1, ""), (1, "Pension plans, 2024"), (1000, "(dollars in thousands)"), (1000, "Plans ($000s)")
    )
    negative, currency = pick("-{}", "({})", "{}-", "\N{MINUS SIGN}{}"), pick("{}", "${}", "$ {}", "{} USD")
    percent = pick(None, "", "%", " %")
    day = pick(
        "%Y-%m-%d",
        "%m/%d/%Y",
        "%d/%m/%y",
        "%d.%m.%Y",
        "%B %d, %Y",
        "%d-%b-%y",
        "%Y%m%d",
        "%Y-%m-%d 00:00:00",
        "serial",
    )
    year, pad = pick("{}", "FY{}", "FY {}", "{}.0"), pick("{}", " {} ")

    def number(value, digits):
        return f"{value:,.{digits}f}".translate(str.maketrans({",": group, ".": mark}))

    def cell(name, text):
        if name in MONEY:
            amount = currency.format(number(abs(float(text)) / scale, 0 if scale == 1 else 3))
            return negative.format(amount) if text.startswith("-") else amount
        if name == "discount_rate":
            return number(float(text), 5) if percent is None else number(float(text) * 100, 3) + percent
        if name == "measurement_date":
            when = date.fromisoformat(text)
            return str((when - date(1899, 12, 30)).days) if day == "serial" else when.strftime(day)
        return year.format(text) if name == "fiscal_year" else text

    order = draw(st.permutations(range(len(HEADER))))
    body = [[pad.format(cell(HEADER[i], row[i])) for i in order] for row in ROWS]
    header = pick(HEADER, [name.upper() for name in HEADER], REPORT_WORDS, SHORT_WORDS)
    total = [{0: "Total", 4: number(2576387954 / scale, 0)}.get(i, "") for i in order]
    below = pick(
        [], [[], ["Source: annual reports, 2024"]], [total], [[""] * len(order), total, ["Unaudited figures"]]
    )
    rows = [
        *([[title], []] if title else []),
        [header[i] for i in order],
        body[0],
        *pick([], [[]]),
        *body[1:],
        *below,
    ]
    text = as_text(
        rows, pick(",", ";", "\t", "|"), pick("\n", "\r\n", "\r"), pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    )
    encoding = pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850")
    return text.encode(encoding) if "\N{MINUS SIGN}" not in text or "utf" in encoding else text.encode()


@settings(max_examples=120)
@given(spellings())
def test_random_spellings_read_back_equal(tmp_path_factory, content):
    path = tmp_path_factory.mktemp("spelled") / "plans.csv"
    path.write_bytes(content)
    assert_clean(path)


def workbook(path, sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "mm/dd/yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for i, row in enumerate(rows):
                sheet.write_row(i + 1, 1, row)
    return path


TYPED = [[*row[:3], row[3].date(), *row[4:]] for row in CLEAN.to_numpy().tolist()]


def test_a_workbook_with_a_title_and_other_sheets(tmp_path):
    path = workbook(
        tmp_path / "plans.xlsx",
        {"Read me": [["About this file"]], "Data": [["Our plans"], [], REPORT_WORDS, *TYPED]},
    )
    assert_clean(path)
    assert read(path)["row"].tolist() == [5, 6, 7]


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_workbooks_saved_by_libreoffice(tmp_path, program, suffix):
    source = workbook(tmp_path / "plans.xlsx", {"Data": [HEADER, *TYPED]})
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    converting = [
        program("soffice"),
        profile,
        "--headless",
        "--convert-to",
        suffix,
        "--outdir",
        tmp_path,
        source,
    ]
    subprocess.run(converting, check=True, capture_output=True, timeout=180)
    assert_clean(source.with_suffix(f".{suffix}"))


def test_two_sheets_with_tables_need_a_choice(tmp_path):
    path = workbook(tmp_path / "plans.xlsx", {"Old": [HEADER, TYPED[0]], "New": [HEADER, *TYPED]})
    with refused("several_tables", option="--sheet", sheets="'Old', 'New'"):
        read(path)
    assert_clean(path, sheet="new")
    assert_clean(path, sheet=2)


def test_items_down_the_side_as_an_annual_report_prints_them(write):
    assert_clean(write(as_text(zip(REPORT_WORDS, *ROWS, strict=True))))


def test_a_header_over_two_rows(write):
    upper = ["", "", "Fiscal", "Measurement", "Total", "", "Discount", "Net pension liability", "", ""]
    lower = [
        "Plan",
        "State",
        "year",
        "date",
        "liability",
        "Assets",
        "rate",
        "1% decrease",
        "1% increase",
        "Benefits",
    ]
    assert_clean(write(as_text([upper, lower, *ROWS])))


def test_frames_of_any_types_and_our_own_csv(tmp_path):
    assert_clean(CLEAN)
    assert_clean(CLEAN.astype(str).set_index("plan"))
    assert_clean(CLEAN.convert_dtypes())
    pensionlens.restate(CLEAN.assign(plan=["=A", "-B", "C"]), rate=0.03).save(tmp_path / "out.csv")
    assert read(tmp_path / "out.csv")["plan"].tolist() == ["=A", "-B", "C"]


def test_legacy_and_mixed_encodings_are_read_and_noted(write):
    text = CLEAN_CSV.replace("Harbor", "Café Harbor\N{RIGHT SINGLE QUOTATION MARK}s")
    mixed = text.encode().replace("é".encode(), b"\xe9") + "# ñ ñ\n".encode()
    for content in (text.encode("cp1252"), text.encode("mac_roman"), mixed):
        assert read(write(content))["plan"].iloc[2] == "Café Harbor\N{RIGHT SINGLE QUOTATION MARK}s Fire"
        assert "encoding" in codes(pensionlens.check(write(content)))


SMALL = "plan;total_liability;assets;discount_rate;measurement_date\n"


@pytest.mark.parametrize(
    ("text", "error", "option", "column", "wanted"),
    [
        (
            SMALL + "A;900;700;7%;01/07/2023",
            {"code": "ambiguous_date", "row": 2, "column": "measurement_date"},
            {"date_order": "dmy"},
            "measurement_date",
            pd.Timestamp("2023-07-01"),
        ),
        (
            SMALL + "A;1.250;700;7%;",
            {"code": "ambiguous_decimal_mark", "row": 2, "column": "total_liability"},
            {"decimal": "comma"},
            "total_liability",
            1250,
        ),
        (
            SMALL + "A;900;700;7;\nB;900;700;0.07;",
            {"code": "ambiguous_rate", "row": 2, "column": "discount_rate"},
            {"rate_units": "percent"},
            "discount_rate",
            0.07,
        ),
        (
            "plan,TPL ($000),assets,discount_rate\nA,900,700,7%",
            {"code": "units_in_some_headers", "column": "assets"},
            {"units": "thousands"},
            "assets",
            700e3,
        ),
        (
            "plan,TPL,assets,rate,1% Decrease,1% Increase\nA,1000,50,7%,1070,860",
            {"code": "sensitivity_ambiguous", "row": 2},
            {"map": ["1% Decrease=net_liability_minus_1", "1% Increase=net_liability_plus_1"]},
            "net_liability_minus_1",
            1070,
        ),
        (
            "plan,TPL,Total Pension Liability,assets,rate\nA,900,950,700,7%",
            {"code": "rival_columns", "column": "total_liability"},
            {"map": {"TPL": "total_liability"}},
            "total_liability",
            900,
        ),
        (
            "plan,Pension liability,assets,rate\nA,900,700,7%",
            {"code": "missing_columns", "maps": '--map "Pension liability=total_liability"'},
            {"map": "pension liability=total_liability"},
            "total_liability",
            900,
        ),
    ],
)
def test_an_ambiguity_is_named_with_the_option_that_settles_it(write, text, error, option, column, wanted):
    with refused(**error) as caught:
        read(write(text))
    assert flag(*option) in str(caught.value)
    assert load_plans(Run(option), write(text), every_year=True).rows[column].iloc[0] == wanted


def test_an_unlabeled_sensitivity_is_total_where_only_that_fits(write):
    rows = read(write("plan,TPL,FNP,rate,1% Decrease,1% Increase\nA,1000,700,7%,1130,892"))
    assert rows[["total_liability_minus_1", "total_liability_plus_1"]].iloc[0].tolist() == [1130, 892]


@pytest.mark.parametrize("blank", ["", "-", "\N{EM DASH}", "NA", "n/a", "#N/A", "$ -"])
def test_a_blank_is_unknown_and_never_zero(write, blank):
    assert read(write(f"plan,TPL,FNP,rate,payroll\nA,1000,700,7%,{blank}"))["payroll"].isna().all()


@pytest.mark.parametrize(
    ("cell", "dollars"),
    [("$1.2 billion", 1.2e9), ("450m", 450e6), ("1.5E+06", 1.5e9), ('"$(1,250.50)"', -1250500)],
)
def test_a_cell_may_carry_its_own_scale(write, cell, dollars):
    rows = read(write(f"In thousands\nplan,TPL,FNP,rate,other_changes\nA,1000,700,7%,{cell}"))
    assert rows["other_changes"].tolist() == [dollars]


@pytest.mark.parametrize(
    "cell", ["1_000", "inf", "1e999", "12%", "1\N{SUPERSCRIPT TWO}0", "1.2.3", "(5", "--5", "TRUE"]
)
def test_what_is_not_an_amount_is_reported(write, cell):
    found = pensionlens.check(write(f"plan,TPL,FNP,SEIR\nA,{cell},700,7%")).findings
    assert found[["row", "column", "code"]].to_numpy().tolist() == [[2, "total_liability", "unreadable"]]


def test_a_space_after_the_dollar_sign_is_no_thousands_separator(write):
    assert read(write('plan,TPL,FNP,rate\nA,"$ 125,400","$ 100,000",7%'))["assets"].tolist() == [100_000]


def test_every_state_is_read_by_code_and_by_name():
    for spelled in (list(STATE_NAMES), list(STATE_NAMES.values())):
        table = pd.DataFrame({"plan": "ERS", "state": spelled, "TPL": 9, "FNP": 7, "rate": 0.07})
        assert read(table)["state"].tolist() == list(STATE_NAMES)


def test_a_title_about_other_things_sets_no_units(write):
    text = "Plans over $1 billion serving thousands of retirees\nplan,TPL,FNP,rate\nA,1000,700,7%"
    assert read(write(text))["assets"].tolist() == [700]


def test_a_subtotal_is_dropped_but_a_plan_called_total_is_not(write):
    text = "plan,TPL,FNP,rate\nA,100,70,7%\nTotal Care Fund,250,70,7%\nOhio total,350,140,7%"
    assert read(write(text))["plan"].tolist() == ["A", "Total Care Fund"]
    assert "row_skipped" in codes(pensionlens.check(write(text)))


def test_an_opeb_header_marks_the_rows(write):
    assert read(write("plan,Total OPEB liability,FNP,rate\nA,100,0,4%"))["kind"].tolist() == ["opeb"]
