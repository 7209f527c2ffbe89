"""Each government and plan has one id, whatever its spelling, its order or its file."""

import os
import subprocess
import sys

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pensionlens
from tests.samples import codes, values_of

FIGURES = {"total_liability": 100e6, "assets": 70e6, "discount_rate": 0.07}


def table(*rows, **shared):
    """Each row is 'plan/sponsor/state/year', or that and a dict of further cells. Each owes $30m."""
    cells = [(row, {}) if isinstance(row, str) else row for row in rows]
    keys = ("plan", "sponsor", "state", "fiscal_year")
    return pd.DataFrame(
        [dict(zip(keys, text.split("/"), strict=True)) | FIGURES | shared | more for text, more in cells]
    )


def ids(source, column="government_id", **options):
    return pensionlens.read(source, **options).tables["plans"][column].tolist()


def test_the_shared_identity_cases_hold(shared, tmp_path):
    program = tmp_path / "pensionlens"
    program.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m pensionlens "$@"\n')
    program.chmod(0o755)
    command = [sys.executable, shared / "cases/check", program, shared / "cases/identity"]
    if os.name == "nt":
        pytest.skip("the checker runs a shell script")
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.parametrize(
    ("sponsor", "state", "expected"),
    [
        ("City of St. Elm", "OH", "OH-city-stelm"),
        ("SAINT ELM CITY", "Ohio", "OH-city-stelm"),
        ("St Elm, Village of", "OH", "OH-city-stelm"),
        ("The Town of St. Elm, Ohio", "", "OH-city-stelm"),
        ("Borough of St. Élm", "OH", "OH-city-stelm"),
        ("Town of Elm", "NY", "NY-township-elm"),
        ("Charter Township of Elm", "MI", "MI-township-elm"),
        ("Elm Twp.", "MI", "MI-township-elm"),
        ("County of Elm", "OH", "OH-county-elm"),
        ("Elm Public Schools", "OH", "OH-school-elm"),
        ("Elm Park District", "IL", "IL-special-elmparkdistrict"),
        ("Elm Township (Erie County)", "PA", "PA-township-elmeriecounty"),
        ("City of New York", "NY", "NY-city-newyork"),
        ("New York City", "NY", "NY-city-newyork"),
        ("State of New York", "", "NY-state"),
        ("New York State", "NY", "NY-state"),
        ("", "NY", "NY-state"),
        ("Kansas City", "MO", "MO-city-kansas"),
        ("City of Kansas City", "MO", "MO-city-kansas"),
        ("St. Elm Ohio", "OH", "OH-city-stelm"),
        ("St. Elm (City)", "OH", "OH-city-stelm"),
        ("City and County of Denver", "CO", "CO-city-denver"),
    ],
)
def test_a_governments_id_is_its_state_kind_and_normalized_name(sponsor, state, expected):
    assert ids(table(f"Police/{sponsor}/{state}/2023")) == [expected]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("100001", "100001"),
        ("011001100001", "100001"),
        (11001100001, "100001"),
        (11001001, "census-011001001"),
        ("01100100100000", "census-011001001"),
    ],
)
def test_a_census_id_is_read_in_each_of_its_forms(typed, expected):
    assert ids(table("Police/Autauga County/AL/2023", census_id=typed)) == [expected]


def test_a_census_id_joins_two_names_and_a_rounded_one_is_not_used():
    assert ids(table("Police/Elm/OH/2022", "Police/New Elm/OH/2023", census_id=123456)) == ["123456"] * 2
    result = pensionlens.read(table("Police/Elm/OH/2023", census_id="3.93E+08"))
    assert result.findings.query("code == 'unreadable'")["column"].tolist() == ["census_id"]


@pytest.mark.parametrize(
    "rows",
    [
        ("Police/Elm/OH/2022", "Police/Elm//2023"),
        ("Police/Town of Elm/NY/2022", "Police/Elm/NY/2023"),
        ("Police/Elm/OH/2022", "Police//OH/2023"),
        (("Police/Elm/OH/2022", {"census_id": 123456}), "Police/City of Elm/OH/2023"),
        (("Teachers/Elm/OH/2022", {"government_type": "school"}), "Teachers/Elm/OH/2023"),
        (
            ("Police/Elm/OH/2022", {"ppd_id": 901}),
            ("Safety/Elm/OH/2023", {"ppd_id": 901}),
            "Police/Elm/OH/2021",
        ),
        (("Police/Elm/OH/2022", {"plan_uid": "P-1"}), ("Safety/Elm/OH/2023", {"plan_uid": "P-1"})),
    ],
)
def test_a_plan_that_is_described_less_fully_in_one_year_is_counted_once(rows):
    assert pensionlens.brief(table(*rows), rate=0.04).tables["summary"]["net_liability"].item() == 30e6


@pytest.mark.parametrize(
    ("rows", "candidates"),
    [
        (
            ("A/Town of Elm/NY/2023", "B/Village of Elm/NY/2023", "C/Elm/NY/2023"),
            ["NY-township-elm", "NY-city-elm"],
        ),
        (
            ("A/City of Elm/OH/2023", "B/Village of Elm/OH/2023", "C/Elm/OH/2023"),
            ["OH-city-elm", "OH-city-elm-village"],
        ),
        (("A/Elm/IL/2023", "A/Elm/OH/2023", "A/Elm//2022"), ["IL-city-elm", "OH-city-elm"]),
        (
            (
                ("A/Elm/PA/2023", {"census_id": 111111}),
                ("B/Elm/PA/2023", {"census_id": 222222}),
                "C/Elm/PA/2023",
            ),
            ["111111", "222222"],
        ),
    ],
)
def test_a_name_that_could_be_two_governments_joins_neither_until_the_user_says(rows, candidates, write):
    result = pensionlens.read(table(*rows))
    first, second, third = result.tables["plans"]["government_id"]
    assert [first, second] == candidates
    assert third not in candidates
    (values,) = values_of(result, "ambiguous_sponsor")
    assert {*values["lines"]} == {f"{third},same,{each}" for each in candidates}
    settled = pensionlens.read(table(*rows), links=write(f"{third},same,{second}", "links.csv"))
    assert settled.tables["plans"]["government_id"].tolist() == [first, second, second]
    assert "ambiguous_sponsor" not in codes(settled)
    assert ids(settled.tables["plans"]) == [first, second, second]


def test_one_id_does_not_join_what_cannot_be_one():
    assert ids(table("A/Elm/OH/2023", "B/Oak/TX/2023", census_id=123456)) == ["OH-city-elm", "TX-city-oak"]
    both = table("PERF/Elm/CA/2023", ("PERF/Oak/CA/2023", {"total_liability": 300e6}), ppd_id=9)
    assert ids(both, "plan_uid") == ids([both[:1], both[1:]], "plan_uid") == ["CA-city-elm/perf", "ppd-9"]


def test_two_cities_police_plans_are_told_apart_in_every_table():
    result = pensionlens.restate(table("Police/Elm/OH/2023", "Police/Oak/OH/2023"), rate=0.04)
    for name in ("plans", "payments", "findings"):
        assert {*result.tables[name]["plan_uid"]} - {""} == {"OH-city-elm/police", "OH-city-oak/police"}


def test_namesakes_get_the_revenue_of_their_own_census_id():
    rows = [("Police/Washington Township/PA/2023", {"census_id": each}) for each in (393028014, 393065020)]
    revenue = pd.DataFrame(
        {"sponsor": "Washington Township", "state": "PA", "census_id": [393065020, 393028014]}
    )
    result = pensionlens.restate(table(*rows), rate=0.04, governments=revenue.assign(own_revenue=[5e7, 8e7]))
    assert result.tables["plans"]["own_revenue"].tolist() == [8e7, 5e7]
    unnumbered = revenue.drop(columns="census_id").head(1).assign(own_revenue=5e7)
    result = pensionlens.restate(table(*rows), rate=0.04, governments=unnumbered)
    assert result.tables["plans"]["own_revenue"].isna().all()


@pytest.mark.parametrize(
    "edit",
    [{"plan": "Fire"}, {"sponsor": "Oak"}, {"state": "IN"}, {"kind": "opeb"}, {"government_type": "school"}],
)
def test_an_edited_copy_of_a_saved_row_is_another_plan(edit):
    saved = pensionlens.read(table("Police/Elm/OH/2023", government_type="city")).tables["plans"]
    uids = ids(pd.concat([saved, saved.assign(**edit)]), "plan_uid")
    assert (uids[0], len(set(uids))) == ("OH-city-elm/police", 2)


def test_a_results_exclusion_survives_beside_a_namesake_in_another_state():
    usable = pensionlens.read(table("Police/Elm/OH/2023"))
    partly = pensionlens.read(table(("Police/Elm/IN/2023", {"discount_rate": None}), "Fire/Elm/IN/2023"))
    result = pensionlens.restate([usable, partly], rate=0.04, by="total")
    assert result.tables["excluded"]["plan_uid"].tolist() == ["IN-city-elm/police"]
    assert result.tables["plans"][["plans", "excluded_plans"]].iloc[0].tolist() == [2, 1]


SPONSORS = {
    ("IL", "elm"): ["Elm", "City of Elm", "ELM CITY", "Elm, Illinois", "the City of Elm"],
    ("OH", "elm"): ["Elm", "Village of Elm", "Elm village"],
    ("IL", "county"): ["Elm County", "County of Elm", "ELM COUNTY"],
    ("IL", "schools"): ["Elm Public Schools", "Elm School District", "Board of Education of the City of Elm"],
    ("MN", "st paul"): ["St. Paul", "Saint Paul", "City of St Paul"],
}
PLANS = [["Police & Fire", "POLICE AND FIRE", " police  & fire"], ["Employees' Plan", "Employees Plan"]]
PLAN_YEARS = [(who, plan, year) for who in SPONSORS for plan in range(len(PLANS)) for year in (2022, 2023)]


@settings(max_examples=12)
@given(
    st.lists(st.sampled_from(PLAN_YEARS), min_size=2, max_size=10, unique=True),
    st.randoms(use_true_random=False),
)
def test_respelling_reordering_splitting_and_saving_change_no_total_and_no_id(tmp_path, chosen, random):
    def spell(choose):
        rows = [
            (
                f"{choose(PLANS[plan])}/{choose(SPONSORS[who])}/{who[0]}/{year}",
                {"total_liability": 1e8 * 1.7**i},
            )
            for i, (who, plan, year) in enumerate(chosen)
        ]
        return table(*rows)

    def outcome(source):
        plans = pensionlens.read(source).tables["plans"]
        totals = pensionlens.restate(source, rate=0.04, by="sponsor").tables["plans"]
        return (
            {
                round(size): keys
                for size, *keys in plans[["total_liability", "government_id", "plan_uid"]].to_numpy()
            },
            totals.set_index(["government_id", "fiscal_year"])["total_liability"].round().to_dict(),
        )

    expected = outcome(spell(lambda names: names[0]))
    assert len(expected[0]) == len(chosen)
    assert len(expected[1]) == len({(who, year) for who, _, year in chosen})
    respelled = spell(random.choice).sample(frac=1, random_state=random.randrange(1000))
    cut = random.randrange(1, len(chosen))
    pensionlens.read(respelled).save(saved := tmp_path / "saved.csv")
    for source in (respelled, [respelled[:cut], respelled[cut:]], saved):
        assert outcome(source) == expected
    assert outcome(respelled[:cut])[0].items() <= expected[0].items()
