"""Files opened in the app give the brief that the command gives on them."""

import io
import shutil
import zipfile

import pandas as pd
import pytest

import pensionlens
from pensionlens.app import checking, choices, editing, opening
from pensionlens.app.briefing import Handout
from pensionlens.app.cells import format_cell, plans_csv
from pensionlens.app.opening import open_files
from pensionlens.app.work import Choices, Folder, Work
from tests.brief.town import TOWN
from tests.samples import plans, refused

SCENARIOS = {"what_if": ["lower-return", "extra-payment"]}


@pytest.fixture
def folder(tmp_path):
    return Folder.new(tmp_path.resolve())


def work_of(folder, *files):
    return open_files(folder, [shutil.copyfile(each, folder.place_for(each.name)) for each in files])


def same(ours, theirs):
    for name in ("summary", "scenarios"):
        pd.testing.assert_frame_equal(ours.tables[name], theirs.tables[name], rtol=1e-9)


@pytest.mark.parametrize(
    ("name", "government", "options"),
    [
        ("reports/sfusd_2024.pdf", "", {"all_years": True}),
        ("reports/tallahassee_2015.pdf", "", {"all_years": True}),
        ("plans/ppd_2021.csv", "Chicago (IL)", {"sponsor": "Chicago"}),
        ("plans/state_plans.csv", "Kentucky", {"sponsor": "Kentucky"}),
    ],
)
def test_real_files(folder, shared, name, government, options):
    work = work_of(folder, shared / "data" / name)
    editing.choose(work, government)
    work.choices.rate = "4%"
    same(
        Handout(folder, work).brief,
        pensionlens.brief(shared / "data" / name, rate="4%", **SCENARIOS, **options),
    )


def test_an_example_brings_its_curve_and_assumptions(folder):
    pensionlens.example("cities-2009", folder.uploads)
    editing.choose(work := open_files(folder, sorted(folder.uploads.iterdir())), "Boston (MA)")
    same(Handout(folder, work).brief, pensionlens.brief(example="cities-2009", sponsor="Boston", **SCENARIOS))


def test_a_shares_size_follows_its_corrected_debt(folder, write):
    work = work_of(folder, write(TOWN.iloc[2:3].to_csv(index=False)))
    editing.apply(work, [editing.Edit(action="type", row=0, column="net_liability", text="92m")])
    work.choices.rate = "4%"
    assert Handout(folder, work).brief.tables["summary"]["total_liability"].item() == pytest.approx(
        92e6 / 0.23
    )


def test_a_caveat_goes_into_the_table_until_it_is_settled(folder, write):
    work = work_of(folder, write("plan,total_liability,assets,discount_rate,payroll\n=A,1e9,7e8,7%,some\n"))
    assert b"'some' is not a number" in plans_csv(work)
    assert b'"\'=A"' in plans_csv(work)
    editing.apply(work, [editing.Edit(action="tick", row=0, column="0", text="yes")])
    assert b"some" not in plans_csv(work)


def test_choices_come_back_from_their_file():
    own = '[[scenarios]]\nname = "Tier \\"2\\" é"\n'
    own += 'new_tier = { benefit_factor = "1%" }\nfirst_returns = [-0.2, "5%"]\n'
    work = Work(choices=Choices(rate='4%\n"', abo_ratio="1", ready={"crash": "2000-02"}, own=own))
    text = choices.scenario_file(work, choices.arguments(work, False)).decode()
    assert choices.restore(text) == (work.choices, "")
    assert choices.restore(own) is None


@pytest.mark.parametrize(
    ("column", "value", "text"),
    [("assets", 1.2e9, "1,200,000,000"), ("discount_rate", 0.0725, "7.25%"), ("fiscal_year", 2020, "2020")],
)
def test_figures_are_spelled_as_reports_print_them(column, value, text):
    assert format_cell(column, value) == text


def test_a_restored_table_is_the_one_that_was_saved(folder, write):
    typed = "plan,kind,total_liability,assets,discount_rate\nA,pension,1e9,7e8,7%\nB,opeb,2e7,,3.5%\n"
    saved = plans_csv(work_of(folder, write(typed)))
    assert b"caveat" not in saved
    assert plans_csv(work_of(folder, write(saved, "saved.csv"))) == saved


def test_the_released_archive_opens_whole_and_gives_its_brief(folder, shared):
    shutil.copy(released := shared / "released/app_bdc7c64.zip", folder.uploads)
    opening.main(folder, "uploads")
    work = folder.load()
    assert (work.notices, work.caveats, [row.caveats for row in work.rows]) == ([], [], [[]] * 4)
    assert work.choices == Choices(rate="4.5%", ready={"lower-return": "0.5%", "extra-payment": "2m"})
    handout = Handout(folder, work)
    with zipfile.ZipFile(released) as archive:
        assert handout.content("choices.toml") == archive.read("choices.toml")
        for name in ("plans.csv", "revenue.csv"):
            saved, again = (pd.read_csv(io.BytesIO(read(name))) for read in (archive.read, handout.content))
            pd.testing.assert_frame_equal(again[saved.columns], saved)
        book = io.BytesIO(archive.read("brief.xlsx"))
    sheets = pd.read_excel(book, ["summary", "scenarios", "plans"], engine="openpyxl")
    for name, saved in sheets.items():
        figures = saved.select_dtypes("number").dropna(axis=1, how="all").astype(float)
        assert len(figures.columns) > 5
        pd.testing.assert_frame_equal(handout.brief.tables[name][figures.columns].astype(float), figures)


@pytest.mark.parametrize(
    ("row", "column", "cleared"),
    [(0, "plan", [0]), (-1, "sponsor", [0, 1]), (-1, "state", [0, 1]), (0, "assets", [])],
)
def test_a_renamed_row_loses_its_ids(folder, write, row, column, cleared):
    work = work_of(folder, write(plans({}, {"plan": "Fire"}).to_csv(index=False)))
    editing.apply(work, [editing.Edit(action="type", row=row, column=column, text="IL")])
    ids = [each.cells.keys() & {"government_id", "plan_uid"} for each in work.own_plans.values()]
    assert [len(each) for each in ids] == [0 if i in cleared else 2 for i in range(2)]


@pytest.mark.parametrize("column", ["government_id", "plan_uid"])
def test_ids_cannot_be_edited(folder, write, column):
    work = work_of(folder, write(plans().to_csv(index=False)))
    assert column not in checking.editable_columns(work.rows[0])
    with refused("page_out_of_date"):
        editing.apply(work, [editing.Edit(action="type", row=0, column=column, text="1")])


def test_a_card_flags_wrong_figures_and_not_estimated_ones(folder, write):
    blank = dict.fromkeys(("net_liability_minus_1", "net_liability_plus_1"))
    table = plans(blank, {"plan": "Fire", "net_liability": 1e6, "net_liability_minus_1": 1e6})
    verdicts = checking.check_work(folder, work_of(folder, write(table.to_csv(index=False))))
    assert verdicts[0].messages
    assert (verdicts[0].flagged, verdicts[1].flagged) == (set(), {"net_liability", "net_liability_minus_1"})
    assert [state for _, state in verdicts[0].identities] == ["passes", "untested", "passes", "passes"]
    assert [state for _, state in verdicts[1].identities] == ["fails", "fails", "passes", "passes"]


@pytest.mark.parametrize(
    ("typed", "control"),
    [
        ({"rate": "4.5"}, "rate"),
        ({"rate": ""}, "rate"),
        ({"basis": "curve"}, "curve"),
        ({"basis": "curve", "curve": "junk.csv"}, "curve"),
        ({"governments": "junk.csv"}, "governments"),
        ({"assumptions": "junk.csv"}, "assumptions"),
        ({"as_of": "soon"}, "as_of"),
        ({"abo_ratio": "lots"}, "abo_ratio"),
        ({"annual_return": "7"}, "annual_return"),
        ({"ready": {"crash": "", "extra-payment": "plenty"}}, "extra-payment"),
        ({"own": "extra = "}, "own"),
        ({"own": "extra = 'plenty'"}, "own"),
        ({"own": "basis = 'ongoing'"}, "own"),
        ({"own": "name = 'lower-return'"}, "own"),
        ({"own": "extra = 1\n[[scenarios]]"}, "own"),
        ({"own": "schedule = '../other.csv'"}, "own"),
    ],
)
def test_an_error_finds_its_control(folder, write, typed, control):
    work = work_of(folder, write(plans().to_csv(index=False)))
    (folder.uploads / "junk.csv").write_text("a,b\nc,d\n")
    work.choices = Choices(**{"rate": "4%", **typed})
    with pytest.raises(pensionlens.InputError) as caught:
        _ = Handout(folder, work).brief
    assert choices.control_at_fault(caught.value, work.choices) == control
