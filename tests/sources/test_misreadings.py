"""Tables that could be read wrongly with no sign of it: percentages, sums, groups, names and footnotes."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

import pensionlens
from tests.samples import refused
from tests.sources.reading import HEADER, ROWS, csv, figures, read, said, told

SUM = ["Birch, citywide", 2023, 809_800_000, 590_000_000, 0.068]
SAFETY = ["Public Safety", 2023, 292_500_000, 201_900_000, 0.067]


@pytest.mark.parametrize(
    "top",
    [
        *(
            [[*HEADER, f"Employer contributions{end}"]]
            for end in (" (%)", " %", ", percent", "_pct", " [in %]")
        ),
        *(
            [[*HEADER, "Employer contributions"], [*[""] * 4, "%", u]]
            for u in ("percent", "% of payroll", "ratio")
        ),
        [[*[""] * 5, "As a percentage of payroll"], [*HEADER, "Employer contributions"]],
        [[*HEADER, "Employer contributions"]],
    ],
)
def test_a_percentage_is_never_an_amount(write, top):
    table = read(write(csv(*top, *([*row, 18.5] for row in ROWS))))
    assert figures(table) == ROWS
    assert table.rows["employer_contributions"].isna().all()
    assert "percentage or ratio" in said(table, "unreadable")


def test_a_funded_ratio_is_not_assets_even_in_millions_or_by_map(write):
    path = write("In millions\nplan,total_liability,Funded (%),discount_rate\nA,412,73,7%")
    with refused("nothing_usable", column="assets", reasons=["1 unreadable"]) as caught:
        pensionlens.restate(path, rate=0.04, map="Funded (%)=assets")
    assert "by its header 'Funded" in caught.value.notice.values["example"]  # the code has other causes


def test_amounts_beside_percentages_and_under_rates_are_read(write):
    more = [
        "Employer contributions (%)",
        "Employer contributions ($)",
        "NPL 1% decrease",
        "NPL plus 1 percent",
    ]
    table = read(
        write(csv(["In millions"], [*HEADER, *more], ["A", 2023, 412, 301, "7%", 18.5, 14.8, 160, 70]))
    )
    columns = ["employer_contributions", "net_liability_minus_1", "net_liability_plus_1"]
    assert table.rows[columns].to_numpy().tolist() == [[14.8e6, 160e6, 70e6]]


@pytest.mark.parametrize(
    "rows",
    [
        [*ROWS, SUM],
        [SUM, *ROWS],
        [ROWS[0], SUM, *ROWS[1:]],
        [*ROWS, SAFETY],
        [*ROWS, [SUM[0], "", *SUM[2:]]],
        [ROWS[0], SAFETY, *ROWS[1:]],
        [*ROWS, SAFETY, SUM],
        [SUM, ROWS[0], SAFETY, *ROWS[1:]],
        [*ROWS, [*SUM[:2], SUM[2] + 100_000, *SUM[3:]]],
    ],
)
def test_a_row_that_sums_others_is_left_out_whatever_its_name_and_place(write, rows):
    table = read(write(csv(HEADER, *rows)))
    assert figures(table) == ROWS
    assert table.findings["code"].tolist() == ["summing_row"] * (len(rows) - 3)


def test_sums_are_found_within_each_year(write):
    rows = [
        [r[0], year, r[2] * k, r[3] * k, r[4]] for r in [*ROWS, SUM] for year, k in ((2022, 1), (2023, 2))
    ]
    assert figures(read(write(csv(HEADER, *rows)))) == rows[:6]


@pytest.mark.parametrize(
    ("rows", "doubted"),
    [
        ([*ROWS, [*SUM[:3], 540_000_000, 0.07]], False),
        ([["A", 2020 + i, k * 1_234_567, k * 987_654, 0.07] for i, k in enumerate((1, 2, 3))], False),
        ([[name, 2023, k * 100e6, k * 70e6, 0.07] for name, k in (("A", 1), ("B", 2), ("C", 3))], True),
    ],
)
def test_a_plan_that_only_resembles_a_sum_is_counted(write, rows, doubted):
    table = read(write(csv(HEADER, *rows)))
    assert (figures(table), bool(said(table, "possible_total"))) == (rows, doubted)


@pytest.mark.parametrize(("unit", "funded"), [(1, 1), (1, 0), (1e3, 1), (1e3, 0), (1e6, 1), (1e6, 0)])
def test_no_plan_of_thousands_is_taken_for_a_sum_by_chance(unit, funded):
    random = np.random.default_rng(1)
    liability = np.ceil(random.lognormal(19, 2, 5000) / unit) * unit
    assets = np.round(liability * random.uniform(0.5, 0.9, 5000) / unit) * unit * funded
    frame = pd.DataFrame({"total_liability": liability, "assets": assets, "discount_rate": 0.07})
    table = read(frame.assign(plan=[f"P{i}" for i in range(5000)]))
    assert len(table.rows) == 5000
    assert not said(table, "possible_total")


@pytest.mark.parametrize(
    "top",
    [
        "Plan,Fiscal,Pension liability,Plan assets,Discount\nname,year,Total,Market value,rate",
        "Pension plans of Birch\n,,Liability,Assets,Rate\nPlan,Year,Total,Market value,Discount",
        ",,Total,Plan,\n,Fiscal,pension,fiduciary,Discount\nPlan,year,liability,net position,rate",
        ",,GASB 67,,\nPlan,Fiscal year,Liability,Net position,Discount rate\n,,Total,Amount,",
        "Plan,Year,Total pension,Fiduciary,Discount\n,,liability,net position,rate\n,,($),($),",
        "Plan name,Year,Total pension liability,Fiduciary net position,Discount rate\nNAME,FY,TPL,FNP,SEIR",
    ],
)
def test_a_header_over_several_rows(write, top):
    table = read(write(f"{top}\n{csv(*ROWS)}"))
    assert (figures(table), len(table.left_out)) == (ROWS, 0)


def test_a_lower_row_can_make_a_column_something_else(write):
    top = [[*HEADER, "Employer contributions", ""], [*[""] * 5, "% of payroll", "Amount"]]
    assert (
        read(write(csv(*top, ["A", 2023, 900, 700, "7%", 18, 30]))).rows["employer_contributions"].item()
        == 30
    )
    with refused("missing_columns", column="assets"):
        read(write(csv(HEADER, ["", "", "", "Actuarial value", ""], *ROWS)))


def test_a_group_covers_the_parts_to_its_right(write):
    text = (
        ",Pension liability ($000),,Assets ($000),,Contributions ($000),,\n"
        "Plan,Net,Total,Actuarial value,Market value,Member,Employer,Discount rate\n"
        "A,2000,9000,7200,7000,150,400,7%"
    )
    names = ["net_liability", "total_liability", "actuarial_assets", "assets", "member_contributions"]
    row = read(write(text)).rows.iloc[0]
    assert row[[*names, "employer_contributions"]].tolist() == [2e6, 9e6, 7.2e6, 7e6, 150e3, 400e3]


@pytest.mark.parametrize("title", ["FYE", "Fiscal year end", "fiscal_year", "Year"])
@pytest.mark.parametrize("bad", ["pending", "20223", "#REF!"])
def test_a_bad_year_costs_no_other_row_and_is_reported(write, title, bad):
    path = write(csv([HEADER[0], title, *HEADER[2:]], *ROWS, ["Birch Library", bad, 9e6, 7e6, 0.06]))
    table = read(path, year=2023)
    assert figures(table) == ROWS
    assert bad in said(table, "unreadable")


def test_other_bad_cells_cost_only_their_rows(write):
    rows = [[*row, units] for row, units in zip(ROWS, ("dollars", "dollars", "?"), strict=True)]
    assert figures(read(write(csv([*HEADER, "Units"], *rows)))) == ROWS[:2]
    assert figures(read(write(csv(HEADER, ROWS[0], [*ROWS[1][:4], 675])))) == ROWS[:1]
    rows = [
        [name, 2023, typed, 900, "7.25%"]
        for name, typed in zip("ABC", ("1,250", "3,400", "12,50"), strict=True)
    ]
    assert read(write(csv(HEADER, *rows))).rows["total_liability"].tolist() == [1250, 3400]


@pytest.mark.parametrize(
    "title", ["City", "County name", "Local unit", "Entity", "City/Town", "School district"]
)
@pytest.mark.parametrize("year", [2022, 2023])
def test_a_plan_is_known_by_its_government_and_its_name(write, title, year):
    rows = [["Birch", "Police", 2023, 9e6, 7e6, 0.07], ["Elm", "Police", year, 5e6, 4e6, 0.07]]
    valued = pensionlens.restate(write(csv([title, *HEADER], *rows)), rate=0.04).tables["plans"]
    assert valued[["sponsor", "total_liability"]].to_numpy().tolist() == [["Birch", 9e6], ["Elm", 5e6]]


@pytest.mark.parametrize("title", ["City", "Sponsor"])
def test_a_government_typed_once_over_its_plans(write, title):
    rows = [[city, *row] for name in ("Birch", "Elm") for city, row in zip((name, ""), ROWS[1:], strict=True)]
    assert read(write(csv([title, *HEADER], *rows))).rows["sponsor"].tolist() == [
        "Birch",
        "Birch",
        "Elm",
        "Elm",
    ]


def test_a_draft_and_a_final_row_are_still_a_conflict(write):
    rows = [["draft", "Police", 2023, 9e6, 7e6, 0.07], ["final", "Police", 2023, 8e6, 7e6, 0.07]]
    assert (
        read(write(csv(["Status", *HEADER], *rows))).excluded["code"].tolist()
        == ["conflicting_duplicate"] * 2
    )


def test_a_name_typed_once_over_a_run_of_years(write):
    rows = [["A", 2022, 90e6, 70e6, 0.07], ["", 2023, 94e6, 71e6, 0.07], ["", 2023, 5e6, 4e6, 0.07]]
    table = read(write(csv(HEADER, *rows)))
    assert (table.rows["plan"].tolist(), table.excluded["row"].tolist()) == (["A", "A"], [4])
    assert "above them: 3." in said(table, "name_carried")


@pytest.mark.parametrize(
    "mark", ["*", " **", "\u2020", "\xb2", "\xb9,\xb2", " (a)", "(1)", " [12]", " 1/", "\u1d43"]
)
def test_a_footnote_mark_is_no_part_of_a_figure_or_name(write, mark):
    marked = [f"Birch{mark}", f"2023{mark}", f"5,000{mark}", f"$4000{mark}", f"7.25%{mark}"]
    table = read(write(csv(HEADER, ["Birch", 2022, "4,900", 3900, "7.25%"], marked)))
    assert figures(table)[1] == ["Birch", 2023, 5000, 4000, 0.0725]
    assert "total_liability" in told(table, "footnote", "column")


def test_what_only_resembles_a_footnote_is_kept(write):
    rows = [
        [name, 2023, 9e6 + i, 7e6, 0.07, "(5)"]
        for i, name in enumerate(("Tier (1)", "Tier (2)", "X", "X (a)"))
    ]
    table = read(write(csv([*HEADER, "Net investment income"], *rows)))
    assert table.rows["plan"].tolist() == [row[0] for row in rows]
    assert table.rows["investment_income"].tolist() == [-5] * 4


@pytest.mark.parametrize(
    "title", ["Money held in trust", "Trust value ($000)", 'The "trust" $', "City's trust!"]
)
def test_a_hint_can_be_pasted_into_any_shell_and_works(cli, write, title):
    frame = pd.DataFrame(ROWS, columns=[*HEADER[:3], title, HEADER[4]]).assign(**{"Asset return": "8%"})
    path = write(frame.rename(columns={"total_liability": "TPL ($000)"}).to_csv(index=False))
    options = ["--rate", "4%", "--units", "thousands"]
    offered = re.search(r'--map "[^"]*"', cli("restate", path, *options).err)[0]
    assert not re.search(r"[`\\!]|\$[\w=]", offered)
    done = cli("restate", path, *options, "--format", "csv", *shlex.split(offered))
    assert done.frame()["assets"].tolist() == [row[3] * 1000 for row in ROWS]


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("Asset return", 8.2),
        ("Asset mix", "60%"),
        ("Assets held by", "Bank"),
        ("Change in assets", 5e6),
        ("Dues", 5e6),
    ],
)
def test_no_hint_proposes_a_column_that_means_something_else(write, title, cell):
    with refused("missing_columns", column="assets", maps=""):
        read(write(csv(["plan", "total_liability", "discount_rate", title], ["A", 9e6, "7%", cell])))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "dallas_police_fire",
            {"total_liability": 4_501_670_375, "assets": 2_041_914_130, "discount_rate": 0.0725},
        ),
        ("new_orleans_employees", {"total_liability": 723_145_441, "net_liability_minus_1": 383_928_999}),
    ],
)
def test_reasons_workbooks_need_no_option(shared, name, expected):
    table = read(shared / f"data/local/reason_{name}.xlsx")
    assert table.rows.set_index("fiscal_year").loc[2019, list(expected)].to_dict() == expected
    assert set(table.excluded["code"]) == {"missing"}
    assert len(table.rows) + len(table.left_out) == 7


def test_michigans_workbook(shared):
    path = shared / "data/local/michigan_local_2020.xlsx"
    rate = "Actuarial Assumed Rate of Investment Return=discount_rate"
    with refused("missing_columns", column="discount_rate", maps=f'--map "{rate}"'):
        read(path, sheet=1)
    pensions, health = read(path, sheet=1, map=rate), read(path)
    assert "Pension Summary" in told(health, "rival_sheet", "example")[0]
    for table, size, amounts in (
        (pensions, 810, [463_371_047, 286_067_027]),
        (health, 456, [419_130_520, 43_508_802]),
    ):
        lansing = table.rows[
            (table.rows["sponsor"] == "City Of Lansing") & table.rows["plan"].str.contains("Police")
        ]
        assert "uniform assumptions" in said(table, "rate_doubtful")
        assert lansing[["total_liability", "assets"]].to_numpy().tolist() == [amounts]
        assert len(table.rows) + len(table.left_out) == size
