"""Who the sponsor is, how it is chosen, and which government's figures it gets."""

import numpy as np
import pandas as pd
import pytest

import pensionlens
from pensionlens.core.codes.governments import (
    FILES_CONFLICT,
    MATCH_UNCONFIRMED,
    REVENUE_TOO_SMALL,
    ROWS_CONFLICT,
)
from pensionlens.core.codes.selection import SPONSOR_CHOSEN, SPONSORS_CHOSEN
from pensionlens.core.result import findings_with_notices
from pensionlens.identity.matching import Directory, Entry
from pensionlens.identity.names import name_of
from tests.samples import plans, refused


def sponsored(*each):
    """From 'sponsor/state/kind'. The plans are of 2020, and each has a liability of $1bn."""
    keys = ("sponsor", "state", "government_type")
    return plans(
        *(dict(zip(keys, text.split("/"), strict=True), plan=f"P{i}") for i, text in enumerate(each))
    )


def table(*rows, **shared):
    return pd.DataFrame([shared | row for row in rows])


def restated(given, governments, **options):
    result = pensionlens.restate(given, rate=0.03, governments=governments, **options)
    return result.tables["plans"], findings_with_notices(result).set_index("code")["notice"]


@pytest.mark.parametrize(
    ("asked", "listed", "expected"),
    [
        (
            "Elm/IL/city",
            "ELM CITY/IL/city, ELM COUNTY/IL/county, ELM CITY/IN/city, WEST ELM CITY/IL/city",
            "ELM CITY",
        ),
        ("Elm/IL/county", "ELM CITY/IL/city, ELM COUNTY/IL/county", "ELM COUNTY"),
        ("Elm/IL/county", "elm/IL/city-county", None),
        ("Elm/IL/school", "ELM CITY/IL/city, Elm Public Schools/IL/", "Elm Public Schools"),
        ("Elm/IL/school", "elm/IL/city", None),
        ("Elm Park District/IL/", "Elm Park/IL/city", None),
        ("City of Saint Elm/MN/", "St. Elm city/MN/city", "St. Elm city"),
        ("County of Elm/IL/", "elm county commission/IL/county", "elm county commission"),
        ("Elm, Illinois//", "Elm village/IL/city, Elm city/OH/city", "Elm village"),
        ("Elm City/OH/city", "Elm city/OH/city, Elm City village/OH/city", "Elm City village"),
        ("Elm City/OH/city", "elm/OH/city", "elm"),
        ("Town of Elm/NY/", "Elm village/NY/city", None),
        ("Elm/MI/city", "elm township/MI/city", None),
        ("Elm/NY/city", "Elm village/NY/city, Elm town/NY/city", "?"),
        ("Elm/IL/", "ELM CITY/IL/city, ELM COUNTY/IL/county", "?"),
        ("Elm/IL/", "ELM COUNTY/IL/county", None),
        ("Elm//", "Elm/IL/, Elm/OH/", "?"),
        ("Miami/FL/city", "MIAMI-DADE COUNTY/FL/county", None),
        (
            "Elm/TN/city",
            "ELM-OAK COUNTY METROPOLITAN GOVERNMENT/TN/city",
            "ELM-OAK COUNTY METROPOLITAN GOVERNMENT",
        ),
        ("Greeley/KS/city", "greeley county/KS/city-county", None),
        ("Denver/CO/city", "Denver County/CO/", "Denver County"),
        ("New York/NY/city", "NEW YORK/NY/state, NEW YORK CITY/NY/city", "NEW YORK CITY"),
        ("New York/NY/state", "new york/NY/city", None),
        ("District of Columbia/DC/city", "WASHINGTON DC CITY/DC/city", "WASHINGTON DC CITY"),
    ],
)
def test_governments_are_matched_by_state_kind_and_name(asked, listed, expected):
    name, *names = (name_of(*text.split("/")) for text in (asked, *listed.split(", ")))
    match = Directory([Entry(each, 0) for each in names]).matches([name])[name]
    assert ("?" if match.rivals else next((names[i].typed for i in match.found), None)) == expected


def test_a_town_in_one_table_and_a_village_in_another_are_not_one_government():
    town = table({"city": "elm", "state": "NY", "revenues": 9e8, "population": 700_000})
    village = table({"city": "Elm village", "state": "NY", "population": 60_000})
    rows, found = restated(sponsored("Elm/NY/city"), [town, village])
    assert rows["total_revenue"].isna().all()
    assert found["ambiguous_government"].values["choices"] == ("'elm' (NY)", "'Elm village' (NY)")


ELM = sponsored(
    *("Elm/IL/city", "City of Elm/IL/city", "Elm/IL/school", "Elm/IL/county", "Elmhurst/IL/city"),
    *("Illinois/IL/state", "/IL/", "Oak/IL/city", "Oak/OH/city"),
)


def test_a_city_its_county_and_its_schools_are_three_sponsors():
    rows, _ = restated(ELM, table({"sponsor": "Elm", "state": "IL", "own_revenue": 4e8}), by="sponsor")
    rows = rows.set_index("sponsor")
    assert rows["plans"][["Elm", "Elm schools", "Elm County"]].tolist() == [2, 1, 1]
    assert rows["own_revenue"].dropna().to_dict() == {"Elm": 4e8}


def test_a_lone_district_is_matched_to_its_bare_name_with_a_warning():
    rows, found = restated(sponsored("Elm/IL/school"), table({"sponsor": "Elm", "own_revenue": 4e8}))
    assert rows["own_revenue"].item() == 4e8
    assert found["government_matched"].kind == MATCH_UNCONFIRMED


@pytest.mark.parametrize(
    ("typed", "chosen", "kind", "values"),
    [
        ("elm", [0, 1], SPONSOR_CHOSEN, {"others": "Elm schools (IL), Elm County (IL), Elmhurst (IL)"}),
        ("Elm County", [3], SPONSOR_CHOSEN, {"chosen": "Elm County (IL)"}),
        ("schools", [2], SPONSOR_CHOSEN, {"chosen": "Elm schools (IL)"}),
        ("Illinois", [5, 6], SPONSOR_CHOSEN, {"state": "IL"}),
        ("Oak", [7, 8], SPONSORS_CHOSEN, {}),
        ("Oak, Ohio", [8], SPONSOR_CHOSEN, {"chosen": "Oak (OH)"}),
        (["hurst", "IL"], [4, 5, 6], SPONSOR_CHOSEN, {"chosen": "Elmhurst (IL)"}),
    ],
)
def test_a_sponsor_is_chosen_by_its_whole_name_before_a_part(typed, chosen, kind, values):
    result = pensionlens.read(ELM, sponsor=typed)
    assert result.tables["plans"]["plan"].tolist() == [f"P{i}" for i in chosen]
    notices = findings_with_notices(result).query("code == 'sponsor_chosen'")["notice"]
    assert (kind, values) in [(each.kind, {name: each.values[name] for name in values}) for each in notices]


@pytest.mark.parametrize(
    ("typed", "code", "values"),
    [
        ("Elmhirst", "no_such_sponsor", {"hint": "Did you mean Elmhurst?"}),
        ("Ohio", "state_sponsors_none", {"state": "OH"}),
        ([], "empty_filter", {}),
    ],
)
def test_a_sponsor_that_is_not_there_is_refused(typed, code, values):
    with refused(code, option="--sponsor", **values):
        pensionlens.read(ELM, sponsor=typed)


def test_total_revenue_is_kept_apart_and_an_inexact_match_is_shown(write, cli):
    revenue = write("name,state,type,year,revenues\nELM CITY,IL,city,2020,800000000", "revenue.csv")
    rows, found = restated(sponsored("Elm/IL/city"), revenue)
    (row,) = rows.itertuples()
    assert row.unfunded_to_total_revenue == pytest.approx(row.unfunded_market_liability / 8e8)
    assert np.isnan([row.own_revenue, row.unfunded_to_own_revenue]).all()
    matched = found["government_matched"].values
    assert (row.matched_government, matched["names"], matched["state"]) == ("ELM CITY", "'ELM CITY'", "IL")
    path = write(sponsored("Elm/IL/city").to_csv(index=False))
    shown = cli("restate", path, "--rate", "3%", "--governments", revenue).out
    assert "ELM CITY" in shown
    assert f"{row.unfunded_to_total_revenue:.1%}" in shown
    ranked = pensionlens.report(path, rate=0.03, governments=revenue).tables["rankings"]
    assert ranked["unfunded_to_total_revenue"].item() == pytest.approx(row.unfunded_to_total_revenue)


@pytest.mark.parametrize(
    ("years", "settings", "expected", "code"),
    [
        ((2024, 2022), {}, 4e8 / 1.03**2, "revenue_rolled_back"),
        ((2021, 2012), {}, 4e8 * 1.03**8, "revenue_rolled_forward"),
        ((2030, 2026), {}, np.nan, "no_government"),
        ((2024, 2022), {"later_years": 0}, np.nan, "no_government"),
    ],
)
def test_a_later_year_is_used_only_where_there_is_no_earlier(years, settings, expected, code):
    given = pd.DataFrame({"sponsor": "Elm", "year": years, "own_revenue": [9e8, 4e8]})
    rows, found = restated(sponsored("Elm/IL/city"), given, set=settings)
    assert rows["own_revenue"].item() == pytest.approx(expected, nan_ok=True)
    assert code in found


def test_two_rows_of_one_file_cancel_and_the_earlier_file_wins():
    first, second = ({"sponsor": "Elm", "own_revenue": revenue} for revenue in (4e8, 5e8))
    rows, found = restated(sponsored("Elm/IL/city"), table(first, second))
    assert (rows["own_revenue"].isna().item(), found["conflict"].kind) == (True, ROWS_CONFLICT)
    rows, found = restated(sponsored("Elm/IL/city"), [table(first), table(second)])
    assert (rows["own_revenue"].item(), found["conflict"].kind) == (4e8, FILES_CONFLICT)


def test_a_states_households_and_a_city_countys_revenue_count_once():
    state = {"sponsor": "Florida", "total_revenue": 9e10, "households": 8e6}
    city = {"name": "elm", "flg_county": 1, "total_revenue": 2e9, "households": 4e5}
    county = {"name": "elm", "flg_muni": 1, "name_census": "oak county", "total_revenue": 2e9}
    given = [table(row, state="FL") for row in (state, city, county)]
    rows, _ = restated(sponsored("/FL/state", "Elm/FL/city", "Oak County/FL/county"), given, by="state")
    assert rows[["total_revenue", "households", "plans_with_government"]].iloc[0].tolist() == [9.2e10, 8e6, 3]


@pytest.mark.parametrize("verb", ["restate", "report", "explain", "project", "cashflows", "check"])
def test_revenue_in_unlabeled_thousands_is_doubted_by_every_verb(verb):
    members = {"payroll": 150e6, "actives": 2500, "annuitants": 1500, "separated": 400}
    given, revenue = plans(members | {"sponsor": "Elm"}), table({"sponsor": "Elm", "own_revenue": 500_000})
    found = findings_with_notices(getattr(pensionlens, verb)(given, rate=0.03, governments=revenue))
    (notice,) = found.query("code == 'units_doubtful' and severity == 'warning'")["notice"]
    assert (notice.kind, notice.values["years"]) == (REVENUE_TOO_SMALL, pytest.approx(2000))


def test_the_report_does_not_rank_a_revenue_in_the_wrong_units():
    revenue = pd.DataFrame({"sponsor": ["Elm", "Oak"], "own_revenue": [5e5, 5e8]})
    report = pensionlens.report(sponsored("Elm/IL/city", "Oak/IL/city"), rate=0.03, governments=revenue)
    assert report.tables["rankings"].dropna(subset="unfunded_to_own_revenue")["name"].tolist() == ["Oak"]


def test_ppds_cities_and_counties_against_the_census(shared):
    given = pensionlens.read(shared / "data/plans/ppd_2021.csv", year=2018)
    rows, found = restated(given, shared / "data/local/census_units_2015_2018.csv")
    local = rows[rows["government_type"].isin(["city", "county"])]
    assert local["unfunded_to_own_revenue"].notna().mean() >= 0.8
    assert "units_doubtful" not in found
    matched = rows.set_index("plan")["matched_government"]
    assert matched[["Chicago Police", "Fairfax County Police", "New York City Teachers"]].tolist() == [
        *("CHICAGO CITY", "FAIRFAX COUNTY", "NEW YORK CITY")
    ]
    assert set(matched[["Chicago Teachers", "Omaha School", "Des Moines Water Works"]]) == {""}
    chicago = pensionlens.read(given, sponsor="Chicago").tables["plans"]["plan"]
    assert set(chicago) == {"Chicago Municipal", "Chicago Police", "Chicago Fire"}
