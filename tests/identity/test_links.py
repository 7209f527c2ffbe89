"""The catalog, proposed links, the links file, and the origin of each figure."""

import pandas as pd
import pytest

import pensionlens
from pensionlens.identity import catalog
from pensionlens.identity.names import name_key
from tests.identity.test_ids import ids, table
from tests.samples import codes, refused, values_of
from tests.sources.test_joining import NOTE, PPD

THREE = table("Police/Elm/OH/2023", ("Fire/Elm/OH/2023", {"total_liability": 80e6}), "Police/Oak/OH/2023")


def total(source, **options):
    result = pensionlens.restate(source, rate=0.04, by="total", **options)
    return result.tables["plans"]["total_liability"].sum()


@pytest.fixture(scope="module")
def files(shared):
    return [shared / "data/plans" / name for name in ("state_plans.csv", "ppd_2021.csv")]


@pytest.fixture(scope="module")
def state_plans(files):
    return pensionlens.read(files[0])


@pytest.fixture(scope="module")
def both(files):
    return pensionlens.read(files).tables["plans"]


def test_the_catalog_agrees_with_itself_and_with_the_database(shared):
    listed = pd.read_csv(
        shared / "data/national/ppd_2023-07-28.csv", usecols=["ppd_id", "StateAbbrev"], dtype=str
    )
    entries = catalog.entries()
    assert {(each.ppd_id, each.state) for each in entries.values()} <= set(
        listed.itertuples(index=False, name=None)
    )
    assert {each.part_of for each in entries.values()} - {""} <= set(entries)
    names = [
        name_key(name)
        for each in entries.values()
        if not each.max_liability
        for name in each.names.split(";")
    ]
    assert len(names) == len(set(names))


def test_north_dakotas_main_system_is_counted_within_the_whole_system(files, state_plans):
    given = pd.read_csv(files[0], dtype=str).query("state == 'ND' and fiscal_year == '2019'")
    expected = given[~given["plan"].str.contains("Main")]["total_liability"].astype(float).sum()
    result = pensionlens.restate(state_plans, rate=0.04, by="state", state="ND", year=2019)
    assert result.tables["plans"][["total_liability", "missing_plans"]].iloc[0].tolist() == [expected, 0]
    assert (
        result.tables["links"][["id", "relation", "other_id", "rule"]]
        .to_numpy()
        .tolist()
        .count(["nd-pers-main", "part_of", "ppd-81", "catalog"])
        == 1
    )
    assert ids(state_plans, "plan_uid", plan="Main System", year=2019) == ["nd-pers-main"]


def test_a_sliver_never_stands_for_its_plan(state_plans, both):
    slivers = {"il-imrf-sliver", "mi-mers-sliver", "tx-tmrs-sliver"}
    assert slivers <= set(state_plans.tables["excluded"].query("code == 'superseded'")["plan_uid"])
    assert not slivers & {*state_plans.tables["plans"]["plan_uid"], *both["plan_uid"]}
    assert both.query("plan_uid == 'ppd-32'")["total_liability"].min() > 10e9
    whole = table(
        "Illinois Municipal Employees Retirement System//IL/2023", total_liability=55e9, assets=52e9
    )
    assert ids(whole, "plan_uid") == ["ppd-32"]


@pytest.mark.parametrize(
    ("state", "counted", "not_counted"),
    [
        ("AZ", {"ppd-5", "az-psprs-tier3"}, set()),
        ("IN", {"in-trf-1996", "in-trf-pre1996"}, {"ppd-37"}),
        ("NV", {"nv-pers"}, {"ppd-68", "ppd-69"}),
    ],
)
def test_the_catalog_settles_the_overlaps_of_the_two_public_files(both, state, counted, not_counted):
    uids = set(both.query("state == @state and fiscal_year == 2019")["plan_uid"])
    assert (counted - uids, not_counted & uids) == (set(), set())


def test_a_plan_that_goes_on_as_its_parts_is_not_also_taken_at_its_last_year(files):
    uids = set(pensionlens.project(files, state="IN", horizon=1).tables["summary"]["plan_uid"])
    assert {"in-trf-1996", "in-trf-pre1996", "ppd-37"} & uids == {"in-trf-1996", "in-trf-pre1996"}


def test_a_common_name_chooses_a_plan_and_an_employers_share_is_not_the_plan(files):
    assert ids(files[1], "plan", plan="CalPERS", year=2019) == ["California PERF"]
    assert ids(table("CalSTRS//CA/2023", "CalSTRS/Elm Unified School District/CA/2023"), "plan_uid") == [
        "ppd-10",
        "CA-school-elm/calstrs",
    ]


@pytest.mark.parametrize("later", ["Police Pension Fund/Alder Falls/OH/2023", "Police/Alder Fals/OH/2023"])
def test_a_similar_name_is_only_proposed_and_its_line_confirms_it(later, write):
    rows = table("Police/Alder Falls/OH/2022", later)
    result = pensionlens.read(rows)
    assert result.tables["links"][["rule", "status"]].to_numpy().tolist() == [["similar_name", "proposed"]]
    (values,) = values_of(result, "possible_duplicate")
    for relation, plans in (("same", 1), ("distinct", 2)):
        settled = pensionlens.read(
            rows, links=write(values["line"].replace(",same,", f",{relation},"), "links.csv")
        )
        assert settled.tables["plans"]["plan_uid"].nunique() == plans
        assert "possible_duplicate" not in codes(settled)
        assert ids(settled.tables["plans"], "plan_uid") == settled.tables["plans"]["plan_uid"].tolist()


@pytest.mark.parametrize("year", [2022, 2023])
def test_a_state_plan_is_not_charged_to_an_employer_that_lists_its_name(year, write):
    whole = table(f"State ERS//OH/{year}", total_liability=10e9, assets=7e9)
    share = table(
        "State ERS/Elm/OH/2023", total_liability=None, assets=None, net_liability=30e6, funded_ratio=0.7
    )
    rows = pd.concat([whole, share])
    result = pensionlens.read(rows)
    assert result.tables["plans"]["government_id"].tolist() == ["OH-state", "OH-city-elm"]
    if year == 2023:
        (values,) = values_of(result, "possible_duplicate")
        links = write(values["line"], "links.csv")
        sponsors = pensionlens.restate(rows, rate=0.04, by="sponsor", links=links).tables["plans"]
        assert sponsors["total_liability"].tolist() == pytest.approx([9.9e9, 100e6])


def test_a_plan_that_follows_another_of_its_size_is_proposed_whatever_its_name():
    result = pensionlens.read(table("Employees' Retirement System/Elm/OH/2022", "ERS/Elm/OH/2023"))
    assert result.tables["links"]["status"].tolist() == ["proposed"]


def test_a_saved_table_takes_the_links_file_that_made_it(write):
    links = write('Our links\nname,relation,other_name\n"Elm, OH",same,Oak', "links.csv")
    saved = pensionlens.read(table("Police/Elm/OH/2023", "Fire/Oak/OH/2023"), links=links).tables["plans"]
    assert ids(saved, links=links) == ["OH-city-oak"] * 2


def test_a_match_of_figures_can_be_forbidden(write):
    sources = [write(PPD), table("Lakeside Employees//OH/2020", total_liability=1000e6, assets=700e6)]
    (link,) = pensionlens.read(sources).tables["links"].itertuples()
    assert (link.rule, link.status, link.other_id, total(sources)) == (
        "same_figures",
        "made",
        "ppd-7",
        1500e6,
    )
    assert total(sources, links=write(f"{link.id},distinct,{link.other_id}", "links.csv")) == 2500e6


@pytest.mark.parametrize(
    "text",
    [
        "Fire,part_of,OH-city-elm/police",
        "\ufeffName;Relation;Other;Why\r\n\r\nfire; Part of ;OH-city-elm/police;its own report says so\r\n",
        "relation,first,second\npart-of,OH-city-elm/fire,OH-city-elm/police\n",
    ],
)
def test_a_part_is_counted_within_its_whole(text, write):
    assert (total(THREE), total(THREE, links=write(text, "links.csv"))) == (280e6, 200e6)


def test_two_names_that_normalize_alike_can_be_kept_apart(write):
    rows = table("Police/Union/NJ/2023", "Fire/Union City/NJ/2023")
    (values,) = values_of(pensionlens.read(rows), "sponsor_joined")
    apart = pensionlens.read(rows, links=write(values["line"], "links.csv"))
    assert apart.tables["plans"]["government_id"].nunique() == 2
    assert "sponsor_joined" not in codes(apart)
    assert ids(apart.tables["plans"]) == apart.tables["plans"]["government_id"].tolist()


@pytest.mark.parametrize(
    ("lines", "code", "row"),
    [
        (["Elm,same,Oak", "Oak,distinct,Elm"], "links_contradict", 3),
        (
            [
                "Fire,same,OH-city-elm/police",
                "OH-city-elm/police,same,OH-city-oak/police",
                "Fire,distinct,OH-city-oak/police",
            ],
            "links_contradict",
            4,
        ),
        (["Fire,part_of,OH-city-oak/police", "OH-city-oak/police,part_of,Fire"], "links_contradict", 3),
        (["Fire,part_of,OH-city-oak/police", "Fire,distinct,OH-city-oak/police"], "links_contradict", 3),
        (["Fire,distinct,Fire"], "link_to_itself", 2),
        (["Elm,distinct,Oak", "Fire,same,Firemen"], "link_unknown", 3),
        (["Elm,same,Oaks"], "link_unknown", 2),
        (["OH-city-elm/police,part_of,Fire"], "part_exceeds_whole", 2),
        (["Fire,same,Police"], "link_ambiguous", 2),
        (["Elm,part_of,Oak"], "link_of_a_government", 2),
        (["Fire,resembles,Police"], "link_unreadable", 2),
        (["Fire,same"], "link_unreadable", 2),
    ],
)
def test_a_links_file_that_cannot_hold_is_refused_with_its_row(lines, code, row, write):
    with refused(code, option="--links", row=row):
        pensionlens.read(THREE, links=write("\n".join(["name,relation,other_name", *lines]), "links.csv"))


def test_each_figure_of_a_joined_plan_has_its_own_origin(write, cli):
    files = [
        write(PPD, "ppd.csv"),
        write(pd.DataFrame([{"ppd_id": 8} | NOTE]).to_csv(index=False), "note.csv"),
    ]
    result = pensionlens.read(files)
    assert "origins" not in list(result.tables)
    for origins in (
        result.tables["origins"],
        cli("read", *files, "--table", "origins", "--format", "csv").frame(),
    ):
        own = origins.query("plan_uid == 'ppd-8'").set_index("column")
        places = own.loc[["total_liability", "net_liability_minus_1"], ["file", "row"]]
        assert places.to_numpy().tolist() == [["ppd.csv", 3], ["note.csv", 2]]
    assert "origins" in cli("read", *files, "--table", "origins", "--format", "json").json()["tables"]
