import csv

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import pensionlens
from pensionlens.api.inputs.governments import load_governments
from pensionlens.api.inputs.run import Run
from pensionlens.core.codes.governments import NOT_ABOVE_ZERO
from pensionlens.core.codes.tables import NOT_A_NUMBER
from pensionlens.plans.governments import MEASURES, GovernmentAssumptions
from tests.samples import refused


def rows_of(*sources):
    return load_governments(Run({"governments": list(sources)}), GovernmentAssumptions()).rows


def read(*sources):
    """The states' own figures, by state and year."""
    return rows_of(*sources).query("sponsor == ''").groupby(["state", "fiscal_year"])[list(MEASURES)].first()


def test_the_census_files_together(shared):
    every = rows_of(*sorted((shared / "data/governments").iterdir()))
    people = every.groupby(["sponsor", "state", "fiscal_year"])["population"].first()
    assert people["Cook County", "IL"].loc[[2022, 2023]].tolist() == [5_111_566, 5_087_072]
    assert people["Chicago city", "IL", 2022] == 2_665_039
    assert people["Springfield city", "MA", 2022] == 154_064
    rows = every.query("sponsor == ''").groupby(["state", "fiscal_year"])[list(MEASURES)].first()
    illinois = rows.loc["IL", 2015]
    assert illinois[["own_revenue", "state_and_local_own_revenue"]].tolist() == [50_258_307e3, 94_660_162e3]
    assert illinois[["tax_revenue", "state_and_local_tax_revenue"]].tolist() == [40_821_385e3, 73_838_240e3]
    assert rows.loc[("MO", 2015), "own_revenue"] == 17_302_704e3
    assert rows.loc[("AL", 2022), "tax_revenue"] == 16_324_900e3
    assert rows.loc[("AL", 2015), "households"] == 1_846_390
    assert rows.loc[("IL", 2024), "population"] == 12_710_158
    assert rows["own_revenue"].groupby("fiscal_year").count()[[2015, 2022]].tolist() == [51, 51]
    # The states add up to the file's own national total.
    assert rows["state_and_local_own_revenue"].groupby("fiscal_year").sum()[2022] == pytest.approx(
        3_280_894_518e3
    )


@pytest.mark.parametrize(("separator", "group"), [(",", ","), (";", "."), ("\t", "")])
def test_the_finance_workbook_saved_as_text(shared, tmp_path, separator, group):
    source = shared / "data/governments/15slsstab1a.xlsx"
    rows = CalamineWorkbook.from_path(source).get_sheet_by_index(0).to_python()
    with (tmp_path / "finances.csv").open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream, delimiter=separator).writerows(
            [f"{cell:,.0f}".replace(",", group) if isinstance(cell, float) else cell for cell in row]
            for row in rows
        )
    assert read(tmp_path / "finances.csv").equals(read(source))


def test_households_in_the_newer_layout(write):
    text = (
        "GEO_ID,NAME,DP02_0001E\nGeography,Geographic Area Name,Total households\n0400000US39,Ohio,4900000\n"
    )
    assert read(write(text, "ACSDP1Y2022.DP02-Data.csv")).loc[("OH", 2022), "households"] == 4_900_000


def test_a_typed_table_states_its_own_units(write):
    rows = read(
        write('($ millions)\nState;FY;Own-source revenue;Households\nOhio;FY20;"1.234,5";4 700 000\n')
    )
    assert rows.loc[("OH", 2020), ["own_revenue", "households"]].tolist() == [1_234_500_000, 4_700_000]


@pytest.mark.parametrize(
    ("text", "code", "values"),
    [
        (
            "state,own_revenue\nOH,0",
            "no_usable_figure",
            {"row": 2, "problem": f"own_revenue is not used: {NOT_ABOVE_ZERO(value=0)}"},
        ),
        (
            "state,own_revenue\nOH,lots",
            "no_usable_figure",
            {"row": 2, "problem": f"own_revenue is not used: {NOT_A_NUMBER(cell=repr('lots'))}"},
        ),
        ("state,colour\nOH,red", "missing_columns", {"column": "own_revenue"}),
        ("state,households (thousands)\nOH,4700", "counts_scaled", {"column": "households"}),
    ],
)
def test_a_bad_table_is_refused_with_its_cell(write, text, code, values):
    with refused(code, **values):
        read(write(text))


def test_the_census_bureaus_individual_governments(shared):
    rows = rows_of(shared / "data/local/census_units_2015_2018.csv").query("fiscal_year == 2015")
    illinois = rows[rows["state"] == "IL"].set_index("sponsor")
    figures = illinois[["own_revenue", "tax_revenue", "government_type"]]
    assert figures.loc["CHICAGO CITY"].tolist() == [5_604_232e3, 2_894_423e3, "city"]
    assert figures.loc["ILLINOIS"].tolist() == [49_901_069e3, 40_821_385e3, "state"]
    assert rows["government_type"].value_counts()[["state", "county"]].tolist() == [50, 1998]


@pytest.mark.parametrize(
    ("file", "size", "name", "state", "kind"),
    [
        ("cities", 8713, "chicago", "IL", "city"),
        ("counties", 3144, "los angeles county", "CA", "county"),
        ("states", 50, "illinois", "IL", "state"),
    ],
)
def test_reasons_files_give_total_revenue_and_no_other(shared, file, size, name, state, kind):
    path = shared / f"data/local/reason_{file}_2023.csv"
    with path.open(encoding="utf-8") as stream:
        (theirs,) = (r for r in csv.DictReader(stream) if (r["name"], r["state.abb"]) == (name, state))
    rows = rows_of(path)
    (ours,) = rows.query("sponsor == @name and state == @state").itertuples()
    assert (ours.total_revenue, ours.population) == (float(theirs["revenues"]), float(theirs["population"]))
    assert (len(rows), ours.government_type, rows["own_revenue"].count()) == (size, kind, 0)
    assert file != "cities" or (rows["problem"] != "").sum() == 24


@pytest.mark.parametrize(
    ("file", "has_debts"),
    [
        ("local/reason_states_2023.csv", True),
        ("local/census_units_2015_2018.csv", False),
        ("governments/co-est2023-pop.xlsx", False),
    ],
)
def test_governments_given_as_plans_are_sent_to_their_option(shared, file, has_debts):
    with refused("not_a_plan_table", has_debts=has_debts):
        pensionlens.read(shared / "data" / file)


def test_a_plan_table_with_a_population_keeps_its_own_message(write):
    with refused("missing_columns"):
        pensionlens.read(write("plan,state,population,owed,held,rate used\nA,OH,5000,90,70,7%"))


def test_total_revenue_with_no_units_does_not_cost_own_revenue(write):
    (row,) = rows_of(write("state,own revenue (thousands),total revenue\nOH,5,9")).itertuples()
    assert (row.own_revenue, np.isnan(row.total_revenue)) == (5000, True)


def test_a_bad_cell_costs_only_itself(write):
    text = "sponsor,year,own_revenue,taxes\nA,2020,500,0\nB,2020,-5,30\nC,2020,lots,40\nD,soon,7,6\n,2020,9,8"
    run = Run({"governments": write(text)})
    rows = load_governments(run, GovernmentAssumptions()).rows
    np.testing.assert_equal(
        rows[["own_revenue", "tax_revenue"]].to_numpy().T, [[500, *[np.nan] * 3], [np.nan, 30, 40, np.nan]]
    )
    assert sorted(row for found in run.findings for row in found["row"]) == [2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "SUMLEV,STNAME,CTYNAME,POPESTIMATE2022\n40,Ohio,Ohio,900\n50,Ohio,Elm County,70",
            ("Elm County", "county"),
        ),
        (
            "SUMLEV,NAME,STNAME,POPESTIMATE2022\n162,Elm city,Ohio,70\n157,Elm city (pt.),Ohio,9",
            ("Elm city", "city"),
        ),
        ('Geographic Area,Population Estimate,\n,2021,2022\n".Elm town, Ohio",60,70', ("Elm town", "city")),
        ("City,State,Year,Population\nElm,Ohio,2022,70", ("Elm", "city")),
        ("City,County,State,Type,Category,Year,Population\n,Elm,Ohio,a,b,2022,70", ("Elm", "county")),
        ("govid_14,YearData,Name,fips_state,population\n1500200200000,2022,ELM,39,70", ("ELM", "school")),
    ],
)
def test_other_layouts_of_local_governments(write, text, expected):
    (row,) = rows_of(write(text)).query("sponsor != '' and fiscal_year == 2022").itertuples()
    assert (row.sponsor, row.government_type, row.state, row.population) == (*expected, "OH", 70)
