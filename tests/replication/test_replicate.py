import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pensionlens
from pensionlens import examples
from pensionlens.core.units import Unit
from pensionlens.replication.figures import STATUSES, Figure
from tests.samples import paragraphs, refused

PAPERS = {"rauh2017", "nmr2010", "maq2010", "nmr2013", "nm2011"}


def figures(**options):
    return pensionlens.replicate(**options).tables["figures"].set_index("figure")


@pytest.fixture(scope="module")
def bundled():
    return figures()


@pytest.fixture(scope="module")
def supplied(shared):
    data = shared / "data"
    revenue = [
        "governments/15slsstab1a.xlsx",
        "governments/15slsstab1b.xlsx",
        "local/census_units_2015_2018.csv",
    ]
    return pensionlens.replicate(
        plans=data / "plans/state_plans.csv",
        curve=data / "curves/fed_zero_yields.csv",
        ppd=data / "plans/ppd_2021.csv",
        governments=[data / name for name in revenue],
    )


def test_every_paper_is_covered_from_the_package_alone(bundled):
    assert bundled.index.is_unique
    assert set(bundled.query("status == 'reproduced'")["paper"]) == PAPERS


def test_nothing_is_reproduced_that_misses_by_over_five_percent_or_a_year(supplied):
    """It reads no tolerance of the table's. The two exceptions are printed as 5 and 0."""
    rows = supplied.tables["figures"].set_index("figure").query("status in ('reproduced', 'fitted')")
    gap = (rows["computed"] - rows["published"]).abs()
    far = np.where(rows["unit"] == "label", gap > 1, gap > 0.05 * rows["published"].abs())
    assert rows["computed"][far].round().to_dict() == {
        "Kentucky ERS: assets over benefits": 5,
        "Unfunded liability of the plan with stocks only": 29,
    }
    assert (gap[(rows["unit"] == "share") & (rows["published"] < 1)] <= 0.01).all()


@pytest.mark.parametrize(
    ("name", "error", "status"),
    [  # The errors are those of an independent implementation.
        ("Actives, ABO, at the stated rate", -0.25, "approximate"),
        ("Actives, PVB, at the stated rate", -0.14, "approximate"),
        ("Annuitants at Treasury rates", 0.19, "approximate"),
        ("Liability at 5%", -0.07, "approximate"),
        ("Funded ratio in 2013, most likely", 69 / 73 - 1, "approximate"),
        ("Unfunded ABO at Treasury rates", 410 / 383 - 1, "approximate"),
        ("Unfunded ABO at Treasury rates, all local plans", 609 / 574 - 1, "approximate"),
        ("Run-out years within 2 of the paper's", 45 / 48 - 1, "approximate"),
        ("State plans: Treasury rate, weighted", -0.10, "approximate"),
        ("State plans: additional contribution over liability, expected", -0.97, "not_reproduced"),
        ("Exhaustion year at 8%, ongoing, paying the printed 7% of payroll", -3, "not_reproduced"),
        ("Peak payment", 6.35 / 6.5 - 1, "approximate"),
        ("Cost 20 years from retirement, pay-as-you-go", 119.6 / 121 - 1, "fitted"),
        ("Duration of the total liability, from 4.5% to the next rate", 0, "fitted"),
        ("Illinois: paid over own revenue", 13.9 / 11.1 - 1, "not_reproduced"),
        ("Illinois: needed at market value, over own revenue", 27.7 / 23.4 - 1, "approximate"),
        ("Chicago: market debt over taxes, with its schools' plan", 20.7 / 19 - 1, "not_reproduced"),
        ("Orange County: market debt over own revenue", 9.4 / 7.7 - 1, "approximate"),
        ("Discount rate, mean", 7.83 / 8.03 - 1, "approximate"),
        ("Plans on entry-age normal", 74 / 70 - 1, "approximate"),
        ("Plans under 80% funded in 2009", 59 / 57 - 1, "approximate"),
        ("Assets over benefits in 2001", 22.8 / 23 - 1, "reproduced"),
    ],
)
def test_a_figure_has_its_known_error_and_no_better_status(supplied, name, error, status):
    row = supplied.tables["figures"].set_index("figure").loc[name]
    assert (row["error"], row["status"]) == (pytest.approx(error, abs=0.01), status)


def test_each_row_shows_its_error_or_its_lack_and_each_miss_a_reason(supplied):
    table = supplied.tables["figures"]
    lacking = table["status"] == "needs_data"
    assert table["error"].isna().equals(lacking)
    assert (table["off_by"] == "").equals(lacking)
    assert (table.query("status != 'reproduced'")["note"] != "").all()
    assert not table["note"].str.contains("not known").any()


@pytest.mark.parametrize(
    ("unit", "published", "computed", "more", "status", "off_by"),
    [
        (Unit.MONEY, 200, 210, {}, "reproduced", "+5.0%"),
        (Unit.MONEY, 200, 189, {}, "approximate", "-5.5%"),
        (Unit.MONEY, 200, 251, {}, "not_reproduced", "+25.5%"),
        (Unit.MONEY, 200, 200, {"fitted": True}, "fitted", "0.0%"),
        (Unit.MONEY, 200, 220, {"fitted": True}, "approximate", "+10.0%"),
        (Unit.MONEY, 200, 200, {"weak": True}, "approximate", "0.0%"),
        (Unit.SHARE, 0.8, 0.82, {}, "approximate", "+2.5%"),  # over a point
        (Unit.SHARE, 0.8, 0.86, {}, "not_reproduced", "+7.5%"),
        (Unit.RATE, 0.02, 0.026, {}, "not_reproduced", "+30.0%"),  # within a point, and far off
        (Unit.SHARE, 3.2, 3.3, {}, "reproduced", "+3.1%"),  # a multiple
        (Unit.LABEL, 2025, 2024, {}, "reproduced", "-1 year"),
        (Unit.LABEL, 2025, 2030, {}, "approximate", "+5 years"),
        (Unit.LABEL, 2025, 2031, {}, "not_reproduced", "+6 years"),
        (Unit.LABEL, 2025, float("nan"), {}, "not_reproduced", "never"),
        (Unit.DOLLARS, 0, 29, {"rounding": 50}, "reproduced", "+$29"),
        (Unit.NUMBER, -2, -3, {}, "not_reproduced", "-50.0%"),
        (Unit.NUMBER, 1, None, {}, "needs_data", ""),
    ],
)
def test_the_rule(unit, published, computed, more, status, off_by):
    figure = Figure("A figure", "Table 1", unit, published, computed, **more)
    assert (figure.status, figure.off_by) == (status, off_by)


def test_a_second_try_ranks_no_better_than_the_first_or_itself():
    far, near = (Figure("First", "Table 1", Unit.MONEY, 100, computed) for computed in (150, 100))
    assert replace(near, retry_of=far).status == replace(far, retry_of=near).status == "not_reproduced"


def test_every_numbered_exhibit_is_listed_as_computed_or_with_what_it_lacks(supplied):
    table = supplied.tables["exhibits"]
    assert (table.query("status == 'needs_data'")["lacks"] != "").all()
    for paper, tables, charts in (
        ("rauh2017", 1, 14),
        ("nmr2010", 7, 0),
        ("maq2010", 4, 14),
        ("nmr2013", 4, 10),
    ):
        for kind, count in (("Table", tables), ("Figure", charts)):
            text = " ".join(
                table["exhibit"][(table["paper"] == paper) & table["exhibit"].str.startswith(kind)]
            )
            spans = re.findall(r"(\d+)(?: to (\d+))?", text)
            assert sorted(n for a, b in spans for n in range(int(a), int(b or a) + 1)) == [
                *range(1, count + 1)
            ]
    listed = set(zip(table["paper"], table["exhibit"], strict=True))
    assert set(zip(*supplied.tables["figures"][["paper", "location"]].to_numpy().T, strict=True)) <= listed


def test_the_page_redraws_charts_of_every_paper(supplied, browser, tmp_path):
    supplied.save(tmp_path / "papers.html")
    assert {name.split("_")[0] for name in supplied.charts} == PAPERS
    page, errors = browser.new_page(), []
    page.on("pageerror", errors.append)
    page.goto((tmp_path / "papers.html").as_uri())
    page.wait_for_function(f"document.querySelectorAll('#charts svg.marks').length == {len(supplied.charts)}")
    assert errors == []


def test_national_totals_wait_for_nearly_all_of_the_papers_plans():
    """Two plans of the paper's sizes, restated at their own rate: the market debt is 0.851 L - A."""
    rows = pd.DataFrame(
        {"plan": ["S", "L"], "sponsor": ["Ohio", "Akron"], "government_type": ["state", "city"]}
    )
    rows = rows.assign(state="OH", fiscal_year=2015, total_liability=[4160e9, 807e9], assets=[3034e9, 555e9])
    rows, curve = rows.assign(discount_rate=0.07), pd.DataFrame({"maturity": [1, 30], "rate": 0.07})
    whole, part = (
        figures(paper="rauh2017", plans=each, curve=curve)["computed"] for each in (rows, rows[:1])
    )
    assert whole["Local plans: unfunded at market rates"] == pytest.approx(0.851 * 807e9 - 555e9)
    assert whole["State plans: funded ratio as reported"] == pytest.approx(3034 / 4160)
    assert whole["All plans: unfunded as reported"] == pytest.approx(1378e9)
    assert np.isnan(part["All plans: unfunded as reported"])


def test_changing_an_input_changes_the_computed_figure(bundled, tmp_path, monkeypatch):
    shutil.copytree(examples.find_example("cities-2009").folder, tmp_path / "cities-2009")
    monkeypatch.setattr(examples, "_HERE", tmp_path)
    path = tmp_path / "cities-2009/plans.csv"
    plans = pd.read_csv(path)
    plans.assign(**{name: plans[name] / 2 for name in ("total_liability", "benefit_payments")}).to_csv(
        path, index=False
    )
    name = "All members, ABO, at Treasury rates"
    changed = figures(paper="nmr2010").loc[name]
    assert changed["computed"] == pytest.approx(bundled.loc[name, "computed"] / 2, rel=0.01)
    assert (bundled.loc[name, "status"], changed["status"]) == ("reproduced", "not_reproduced")


def test_supplied_curves_and_budgets_fill_their_rows(write):
    made_up = write("maturity,rate\n1,3%\n30,5%", "municipal.csv")
    budget = pd.DataFrame({"year": range(2001, 2008), "revenue": [100, 110, 105, 120, 125, 122, 140]})
    budget = budget.assign(spending=budget["revenue"] * 1.7, market_return=[0, 0.2, -0.1, 0.1, 0, 0.05, 0.3])
    given = {"municipal_curve": made_up, "california_curve": made_up, "california_budget": budget}
    result = pensionlens.replicate(paper=["nmr2010", "nmr2013"], **given)
    assert not result.tables["figures"].query("status == 'needs_data'")["note"].str.contains("--[mc]").any()
    assert "municipal.csv" in {source.name for source in result.provenance.inputs}


def test_data_that_would_go_unused_is_refused(write):
    with refused("plans_and_curve", option="--curve"):
        pensionlens.replicate(plans=write(""))
    with refused("paper_left_out", option="--ppd", papers=["maq2010", "nmr2010", "rauh2017"]):
        pensionlens.replicate(paper="nm2011", ppd=write(""))


def test_the_summary_counts_every_status():
    assert paragraphs(pensionlens.replicate(paper="nm2011"), "answer") == [
        "11 figures: 11 reproduced, 0 fitted, 0 approximate, 0 not reproduced, 0 needs data."
    ]


def test_the_manual_gives_the_current_counts(bundled, supplied):
    page = (Path(__file__).parents[2] / "docs/accuracy.md").read_text(encoding="utf-8")
    for table in (bundled, supplied.tables["figures"]):
        counts = [f"{(table['status'] == status).sum()} {status.replace('_', ' ')}" for status in STATUSES]
        assert ", ".join(counts) in page


@pytest.mark.parametrize(("year", "rate", "published"), [(2019, "3.51%", 156e9), (2020, "2.70%", 187e9)])
def test_moodys_method_gives_that_agencys_published_debt(shared, year, rate, published):
    """Illinois Teachers' adjusted net liability, as Pensions & Investments reported it."""
    options = {"plan": "Teachers", "state": "IL", "year": year, "rate": rate, "method": "moodys"}
    plans = pensionlens.restate(shared / "data/plans/state_plans.csv", **options).tables["plans"]
    assert plans["unfunded_market_liability"].item() == pytest.approx(published, abs=0.5e9)
