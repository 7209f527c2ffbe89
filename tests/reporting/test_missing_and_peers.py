"""Missing data cannot win a comparison, and a chosen government is shown among its peers."""

import pandas as pd
import pytest

import pensionlens
from tests.samples import paragraphs, refused

RATE = {"rate": "4%"}


@pytest.fixture(scope="module")
def states(row):
    """In 2024 Utah's main plan is unreadable, Iowa's small one has no row, and Maine has no usable one."""

    def years(plan, state, size, funded, which=(2023, 2024)):
        return [row(plan, year, size, funded, state=state) for year in which]

    return pd.DataFrame(
        [
            *years("Ohio Teachers", "OH", 9000e6, 0.5),
            *years("Ohio Police", "OH", 1000e6, 0.5),
            *years("Iowa General", "IA", 4500e6, 0.4),
            *years("Iowa Judges", "IA", 500e6, 0.4, [2023]),
            *years("Utah Judges", "UT", 100e6, 0.9),
            *years("Utah General", "UT", 1900e6, 0.6, [2023]),
            row("Utah General", 2024, state="UT") | {"total_liability": None, "assets": None},
            *years("Texas General", "TX", 3000e6, 0.8),
            *years("Texas Closed", "TX", 3000e6, 0.8, [2020]),
            *years("Kansas General", "KS", 800e6, 0.7),
            *years("Idaho General", "ID", 600e6, 0.75),
            *years("Nevada General", "NV", 600e6, 0.85),
            *years("Oregon General", "OR", 600e6, 0.86),
            *years("Alaska General", "AK", 600e6, 0.87),
            *years("Hawaii General", "HI", 600e6, 0.88),
            *years("Hawaii Police", "HI", 600e6, 0.88),
            *years("Hawaii Fire", "HI", 600e6, 0.88),
            *years("Maine General", "ME", 700e6, 0.6, [2023]),
        ]
    )


REVENUE = pd.DataFrame({"state": ["OH", "IA", "UT", "TX"], "own_revenue": [2e9, 9e9, 5e9, 1e9]})


@pytest.mark.parametrize("how", ["every year", "one year", "chained", "among others"])
def test_missing_plans_are_sized_from_other_years(states, row, how):
    year = {} if how == "every year" else {"year": 2024}
    source = pensionlens.read(states, **year) if how in ("chained", "among others") else states
    if how == "among others":
        source = [source, pd.DataFrame([row("Guam", state="GU")])]
    result = pensionlens.restate(source, by="state", **RATE, **year)
    table = result.tables["plans"].query("fiscal_year == 2024").set_index("state")
    assert table["missing_liability"][["OH", "IA", "UT", "TX"]].tolist() == [0, 500e6, 1900e6, 0]
    assert table["missing_share"][["IA", "UT"]].tolist() == pytest.approx([0.10, 0.95])
    assert table["rank"][["IA", "OH"]].tolist() == [1, 2]  # exactly a tenth is not over a tenth
    assert table.index[table["rank"].isna()].tolist() == ["UT"]
    assert "95.0% of its liability is missing ($1.9bn: Utah General)" in table["rank_reason"]["UT"]
    assert "leave out 3 plans with liabilities of about $3.1bn" in paragraphs(result, "answer")[0]
    lost = result.tables["missing"].query("fiscal_year == 2024")
    assert lost["plan"].tolist() == ["Utah General", "Maine General", "Iowa Judges"]
    assert lost["sized_from_year"].tolist() == [2023] * 3


def test_a_plan_is_expected_between_its_years_and_shortly_after_but_never_before(row):
    rows = [row("Always", year) for year in range(2010, 2022)]
    rows += [row("Gaps", 2012, 100e6), row("Gaps", 2015, 200e6)]
    total = pensionlens.restate(pd.DataFrame(rows), by="total", **RATE).tables["plans"]
    assert (total["missing_liability"] / 1e6).tolist() == [0, 0, 0, 100, 200, 0, 200, 200, 200, 0, 0, 0]


def test_a_filter_lacks_only_its_own_plans(states):
    for filters, size in (({"state": "OH"}, 0), ({"state": "IA"}, 500e6), ({"plan": "General"}, 2600e6)):
        total = pensionlens.restate(states, by="total", year=2024, **RATE, **filters).tables["plans"]
        assert total["missing_liability"].tolist() == [size]
    with refused("no_row_left"):
        pensionlens.restate(pensionlens.read(states, year=2024), state="ME", **RATE)


def test_a_plan_of_unknown_size_is_named_beside_the_rank(row):
    blank = {"plan": "Never", "state": "OH", "fiscal_year": 2024, "discount_rate": 0.07}
    result = pensionlens.restate(pd.DataFrame([row("A", state="OH"), blank]), by="state", **RATE)
    assert result.tables["plans"]["rank_reason"].tolist() == [
        "Ranked without Never, of unknown size, unless another name covers it."
    ]
    assert "leave out 1 plan of unknown size" in paragraphs(result, "answer")[0]


@pytest.mark.parametrize("verb", ["project", "cashflows", "gasb_rate", "why"])
def test_other_totals_say_what_they_lack(states, verb):
    options = RATE if verb == "why" else {"year": 2024}
    states = states.assign(muni_rate=0.03)
    summary = getattr(pensionlens, verb)(states, state=["UT", "IA"], **options).summary
    assert "leave out 2 plans with liabilities of about $2.4" in " ".join(summary)


def test_a_chosen_state_is_ranked_among_all_while_its_tables_stay_filtered(states):
    result = pensionlens.report(states, state="OH", governments=REVENUE, **RATE)
    assert set(result.tables["plans"]["state"]) == {"OH"}
    assert result.tables["rankings"][["name", "rank", "rank_of"]].to_numpy().tolist() == [["Ohio", 2, 9]]
    peers = result.tables["peers"].set_index("name")
    assert peers.index[peers["chosen"]].tolist() == ["Ohio"]
    assert peers["revenue_rank"].dropna().to_dict() == {"Ohio": 1, "Texas": 2, "Iowa": 3}
    assert peers.index[peers["rank"].isna()].tolist() == ["Utah", "Maine"]
    assert "revenue is not known" in peers["rank_reason"]["Kansas"]
    whole = pensionlens.restate(states, year=2024, by="state", governments=REVENUE, **RATE).tables["plans"]
    expected = whole.set_index("state")["unfunded_to_own_revenue"].dropna()
    ours = peers.set_index("state")["unfunded_to_own_revenue"]
    assert ours[expected.index].tolist() == pytest.approx(expected.tolist())
    assert paragraphs(result, "answer")[0].startswith("For fiscal 2024, the 2 plans of Ohio reported")
    assert paragraphs(result, section="peers") == [peers["explanation"]["Ohio"]]
    assert "Ohio has the highest market debt over own revenue" in peers["explanation"]["Ohio"]
    funded = peers["market_funded_ratio"]["Ohio"]
    assert f"2nd lowest market funded ratio ({funded:.1%}) of 9; 2 more" in peers["explanation"]["Ohio"]


def test_an_unranked_government_is_told_the_reason_in_its_table(states):
    peers = pensionlens.report(states, year=2024, state=["UT", "ME"], **RATE).tables["peers"].query("chosen")
    told = (
        peers["name"]
        + " has no rank among the states: "
        + peers["rank_reason"].str.removeprefix("Unranked: ")
    )
    assert len(peers) == 2
    assert peers["explanation"].tolist() == told.tolist()


def test_peers_are_rolled_forward_to_the_same_date(states):
    later = {"as_of": "2024-08-31", "markets": pd.DataFrame({"month": range(202307, 202313), "fund": "1%"})}
    later["markets"] = pd.concat(
        [later["markets"], pd.DataFrame({"month": range(202401, 202409), "fund": "1%"})]
    )
    peers = pensionlens.report(states, sponsor="Ohio", **later, **RATE).tables["peers"].set_index("state")
    whole = pensionlens.restate(states, by="state", **later, **RATE).tables["plans"].set_index("state")
    for column in ("unfunded_market_liability", "missing_liability"):
        assert peers[column][whole.index].tolist() == pytest.approx(whole[column].tolist())
    # Utah's main plan rolls on from 2023. Texas's closed one is too old to.
    assert peers.index[peers["rank"].isna()].tolist() == ["TX"]


def test_the_page_shows_the_chosen_among_its_peers_and_the_unranked_without_figures(states, opened):
    page = opened(pensionlens.report(states, year=2024, sponsor="Iowa", governments=REVENUE, **RATE))
    assert page.locator("h1").text_content().startswith("Iowa")
    chart, tiles = (
        page.locator(f"[data-ranks={name}] svg text").all_text_contents() for name in ("state", "map")
    )
    assert {"1. Ohio", "3. Iowa*", "Unranked: Utah", "lacks 95%", "Unranked: Maine"} <= set(chart)
    assert tiles.count("?") == 2


def test_the_slider_on_the_whole_liability_gives_the_reported_debt_at_the_plans_own_rate(row, opened):
    page = opened(pensionlens.report(pd.DataFrame([row("A")]), **RATE))
    page.fill("#slider", "7")
    assert page.locator("#slider-dollars").text_content() == "$151,000,000"  # 0.851 * 1,000m - 700m
    page.get_by_label("The whole liability", exact=True).check()
    assert page.locator("#slider-dollars").text_content() == "$300,000,000"
    assert page.locator("#slider-funded").text_content() == "70.0%"
    assert "Whole liability" in page.locator("#rate svg text").all_text_contents()


def test_virginia_is_not_the_best_state_in_2022(shared):
    data = shared / "data"
    revenue = data / "governments/22slsstab1.xlsx"
    result = pensionlens.report(data / "plans/state_plans.csv", year=2022, governments=revenue, **RATE)
    ranked = result.tables["rankings"].set_index("state")
    assert ranked.loc[["VA", "MI", "OH", "KY"], ["rank", "revenue_rank"]].isna().all(axis=None)
    assert ranked["missing_liability"]["VA"] == pytest.approx(110e9, rel=0.001)
    assert ranked["rank"]["IL"] == 1
    assert result.tables["missing"]["missing_liability"].sum() > 225e9


def test_a_report_opens_with_a_warning_if_over_a_tenth_is_missing(states):
    first = [pensionlens.report(states, year=2024, state=each, **RATE).summary[0] for each in ("UT", "IA")]
    assert first[0].startswith("This is not the whole debt: 95.0% of the liability is missing.")
    assert first[1].startswith("For fiscal 2024")


@pytest.fixture(scope="module")
def namesakes(row):
    """Two cities of one state each have a plan called Police, and only Akron's lacks a sensitivity table."""
    city, no_table = (
        {"state": "OH", "government_type": "city"},
        ["total_liability_minus_1", "total_liability_plus_1"],
    )
    rows = [row("Police", year, 900e6, sponsor="Toledo", **city) for year in (2023, 2024)]
    rows += [row("Police", year, sponsor="Akron", **city) | dict.fromkeys(no_table) for year in (2023, 2024)]
    return pd.DataFrame(rows)


@pytest.mark.parametrize(
    ("verb", "chart", "field"), [("restate", "debt", "row"), ("project", "assets", "series")]
)
def test_charts_tell_plans_of_one_name_apart(namesakes, verb, chart, field):
    (points,) = getattr(pensionlens, verb)(namesakes, **RATE).charts[chart].to_dict()["datasets"].values()
    assert {point[field].split(". ")[-1] for point in points} == {"Police (Akron)", "Police (Toledo)"}


def test_the_report_tells_plans_of_one_name_apart(namesakes, opened, tmp_path):
    result = pensionlens.report(namesakes, **RATE)
    ids = {
        name: set(result.tables[name]["government_id"]) for name in ("plans", "history", "rankings", "peers")
    }
    assert all(len(each) == 2 and each == ids["plans"] for each in ids.values())
    page = opened(result)
    for city, findings in (("Akron", 1), ("Toledo", 0)):
        page.get_by_role("button", name=f"Police ({city})").click()
        assert page.locator("#plan-findings .warning").count() == findings
        assert page.locator("#plan-year option").count() == 2
        page.keyboard.press("Escape")
    result.save(tmp_path / "book.xlsx")
    choices = pd.read_excel(tmp_path / "book.xlsx", "revalue", header=None, engine="calamine")[7].dropna()
    assert choices.tolist()[1::2] == ["2. Police (Toledo), 2024", "4. Police (Akron), 2024"]


def test_governments_of_one_name_keep_their_own_ranks(row):
    cities = [("IL", 0.4), ("MO", 0.9), ("OH", 0.6)]
    rows = [row("Fire", funded=f, sponsor="Springfield", state=s, government_type="city") for s, f in cities]
    result = pensionlens.report(pd.DataFrame(rows), state="OH", **RATE)
    assert result.tables["rankings"][["rank", "rank_of"]].to_numpy().tolist() == [[2, 3]]
    (points,) = result.charts["city_funded_ratio"].to_dict()["datasets"].values()
    assert [point["row"] for point in points] == [
        f"{i}. Springfield ({s})" for i, s in enumerate(["IL", "OH", "MO"], 1)
    ]
