"""The pages in real Chromium, offline. `opened` fails a test on any console message or request."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import pensionlens
from pensionlens.core.printable import printable
from pensionlens.core.units import dollars, money
from pensionlens.output.page import report as report_page
from scripts import report_picture
from tests.samples import paragraphs

DEBT = "unfunded_market_liability"
UNDRAWN = """() => [...document.querySelectorAll('figure:not([hidden])')].filter(figure =>
    ![...figure.querySelectorAll('.role-mark > path')].some(mark => mark.getBBox().width > 1)
).map(figure => figure.dataset.chart)"""
CLIPPED = """() => [...document.querySelectorAll('.chart svg text')].filter(text => {
    const box = text.getBoundingClientRect(), frame = text.closest('svg').getBoundingClientRect();
    if (!box.width || text.getAttribute('opacity') === '0') return false;
    return (box.left < frame.left - 1 || box.right > frame.right + 1);
}).map(text => text.textContent)"""


def assert_sound(page):
    assert page.evaluate(UNDRAWN) == []
    assert page.evaluate(CLIPPED) == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert not re.search(r"\b(nan|NaN|undefined|null|Infinity)\b|<NA>", page.inner_text("main"))


def choose(page, measure):
    page.select_option("#measure", measure)
    expect(page.locator("[aria-busy]")).to_have_count(0, timeout=30_000)


def listed(page):
    return page.locator("#plan-table tbody th").all_text_contents()


@pytest.fixture(scope="module")
def result(plans, governments):
    return pensionlens.report(plans, rate="4%", governments=governments)


@pytest.mark.parametrize("width", [1200, 360])
def test_every_chart_of_every_measure_draws_and_fits(opened, result, width):
    page = opened(result, width)
    assert page.locator("figure").count() == 14
    measures = page.locator("#measure option").evaluate_all("options => options.map(o => o.value)")
    assert len(measures) == 7
    for measure in measures:
        choose(page, measure)
        assert_sound(page)
    expect(page.locator("[data-ranks=county]")).to_contain_text("Counties: no figures")
    expect(page.locator("[data-ranks=state] svg")).to_contain_text("Required")


def test_the_page_opens_with_the_answer_and_ends_with_the_command(opened, result):
    page = opened(result)
    assert page.locator("#answer p").all_text_contents() == paragraphs(result, "answer")
    expect(page.locator("header .gap")).to_have_text(" ".join(paragraphs(result, section="remarks")))
    expect(page.locator("#excluded")).to_contain_text(paragraphs(result, "tally")[0])
    expect(page.locator("#method")).to_contain_text(paragraphs(result, "basis")[0])
    expect(page.locator("#provenance")).to_contain_text(result.provenance.invocation)
    expect(page.locator("header")).to_contain_text("not a forecast of contributions")


def test_a_callers_own_summary_is_shown_whole_as_the_answer(result):
    own = ["First.", "Second.", "Third.", "Fourth."]
    assert report_page.context(replace(result, summary=own), {})["answer"] == own


@pytest.mark.parametrize("options", [{}, {"method": "taylor", "spread": "1%", "tax_rate": "25%"}])
def test_the_slider_agrees_with_restate(opened, plans, options):
    def debt(rate):
        total = pensionlens.restate(plans, rate=rate, by="total", year=2024, **options).tables["plans"]
        return total[DEBT].iloc[0]

    page = opened(pensionlens.report(plans, rate="4%", **options))
    expect(page.locator("#slider-dollars")).to_have_text(dollars(debt("4%")))
    for rate in ("0", "4.86", "10"):
        page.locator("#slider").fill(rate)
        expect(page.locator("#slider-dollars")).to_have_text(dollars(debt(f"{rate}%")))
        expect(page.locator("#slider-debt")).to_have_text(money(debt(f"{rate}%")))
    page.click("#slider-reset")
    page.locator("#slider").press("ArrowRight")
    expect(page.locator("#slider-dollars")).to_have_text(dollars(debt("4.01%")))


def test_search_sort_and_drill_down_by_keyboard(opened, result):
    page = opened(result)
    page.focus("#search")
    page.keyboard.type("OHIO")
    assert listed(page) == ["Ohio Teachers", "Ohio Police", "Akron Fire", "Toledo Police"]
    for key in ("Tab", "Tab", "Tab", "Enter"):  # past the year and the table's frame, to its first heading
        page.keyboard.press(key)
    assert listed(page) == ["Akron Fire", "Ohio Police", "Ohio Teachers", "Toledo Police"]
    expect(page.locator("th[aria-sort=ascending]")).to_have_text("Plan")
    page.get_by_role("button", name="Akron Fire").press("Enter")
    akron = result.tables["plans"].set_index("plan").loc["Akron Fire"]
    expect(page.locator("#plan-inputs")).to_contain_text("$400,000,000")
    expect(page.locator("#plan-steps")).to_contain_text(f"Market debt{dollars(akron[DEBT])}")
    expect(page.locator("#plan-steps")).to_contain_text("= 1,000,000,000 - 400,000,000")
    expect(page.locator("#plan-chart .role-mark path")).to_be_visible()
    sums = page.locator("#plan-payments tr").first.locator("td").all_text_contents()
    assert (sums[2], sums[4]) == ("$1.0bn", money(akron["market_liability"]))
    page.select_option("#plan-year", label="2022")
    expect(page.locator("#plan-inputs")).to_contain_text(dollars(1000e6 / 1.05**2))
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Akron Fire")).to_be_focused()


def test_search_finds_a_plan_of_another_year_and_says_when_it_finds_none(opened, result):
    page = opened(result)
    page.fill("#search", "gone")
    assert listed(page) == ["Gone"]
    expect(page.locator("#plan-count")).to_have_text("No match in fiscal 2024; 1 row in other years.")
    page.fill("#search", "nobody")
    expect(page.locator("#plan-count")).to_contain_text("No plan matches")


def test_four_columns_give_a_page_that_says_what_to_add(opened):
    sheet = pd.DataFrame([{"plan": "Solo", "total_liability": 5e6, "assets": 0, "discount_rate": "7%"}])
    page = opened(pensionlens.report(sheet, rate="4%"), 360)
    assert_sound(page)
    for section, advice in (
        ("rankings", "add --governments"),
        ("change", "fiscal_year column"),
        ("trend", "earlier fiscal years"),
        ("summary", "expected_return"),
    ):
        expect(page.locator(f"#{section}")).to_contain_text(advice)
    page.get_by_role("button", name="Solo").click()
    expect(page.locator("#plan-findings")).to_contain_text("No sensitivity note")


def test_a_thousand_plans_are_cut_to_fit_and_the_page_says_so(opened, row, monkeypatch):
    monkeypatch.setattr(report_page, "MOST_PLAN_YEARS", 900)
    many = pd.DataFrame([row(f"Town {i}", liability=1e6 * (i + 1)) for i in range(1000)])
    page = opened(pensionlens.report(many, rate="4%"))
    assert_sound(page)
    expect(page.locator("#rankings")).to_contain_text("first 60 of 1,000")
    expect(page.locator("#plans")).to_contain_text("holds 900 of the 1,000 rows")
    assert listed(page)[0] == "Town 999"
    page.click("#show-all")
    assert len(listed(page)) == 900


def test_all_of_state_plans_is_under_5_mb_and_prints_every_plan(opened, shared, tmp_path):
    data = shared / "data"
    result = pensionlens.report(data / "plans/state_plans.csv", curve=data / "curves/fed_zero_yields.csv")
    page = opened(result)
    assert (tmp_path / "page0.html").stat().st_size < 5_000_000
    assert_sound(page)
    page.set_viewport_size({"width": 710, "height": 900})  # a letter page within its margins
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert len(listed(page)) == len(result.tables["plans"])
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_hostile_names_stay_text_in_the_page_and_its_tooltips(opened, hostile):
    names = sorted(map(printable, hostile["plan"]))
    page = opened(pensionlens.report(hostile, rate="4%"))
    assert sorted(listed(page)) == names
    tips = set()
    for point in page.locator("[data-ranks=other] .mark-symbol.role-mark path").all()[::2]:
        point.hover()
        tips.add(page.locator("#vg-tooltip-element td.value").first.text_content())
    assert sorted(tip.split(". ", 1)[1] for tip in tips) == names
    for button in page.locator("#plan-table tbody button").all():
        button.click()
        assert page.text_content("#plan-name") == button.text_content()
        page.keyboard.press("Escape")
    assert page.evaluate("window.attacked") is None
    assert page.locator("img").count() == 0


def test_hostile_names_stay_text_in_titles_legends_and_tables(opened, hostile):
    for result in (
        pensionlens.report(hostile.head(1), rate="4%"),
        pensionlens.project(hostile.iloc[[0, 1, 7, 8, 9]], basis="termination"),
    ):
        page = opened(result)
        assert_sound(page)
        expect(page.locator("main")).to_contain_text(hostile["plan"][0])
        assert page.evaluate("window.attacked") is None


YEARS = np.arange(1, 61)
FLOWS = pd.DataFrame({"year": 2024 + YEARS, "benefit_payments": 1e8 * 0.97**YEARS, "contributions": 1e6})
CITIES, TEXAS = {"example": "cities-2009"}, {"example": "texas-teachers-2024"}


@pytest.mark.parametrize(
    ("verb", "options", "first_chart"),
    [
        ("restate", CITIES, "funded_ratio"),
        ("restate", CITIES | {"by": "total"}, "funded_ratio"),
        ("curve", CITIES, "zero_rate"),
        ("explain", TEXAS, "payments"),
        ("cashflows", TEXAS, "concepts"),
        ("project", CITIES | {"basis": "termination"}, "assets"),
        ("project", TEXAS | {"by": "total"}, "ways"),
        ("stress", TEXAS | {"paths": 200}, "ways"),
        ("gasb_rate", {"flows": FLOWS, "assets": 5e8, "annual_return": "7%", "muni_rate": "3%"}, "depletion"),
        ("gasb_rate", TEXAS, "depletion"),
        ("opeb", {"example": "california-opeb-2011"}, "payments"),
        ("prefund", {}, "costs"),
        ("prefund", {"trigger": 0.6}, "costs"),
        ("replicate", {"paper": "nm2011"}, "nm2011_two_plan_example"),
        ("prefund", {"trigger": [0.3, 0.5]}, "costs"),
        ("check", CITIES, None),
        ("gasb_paradox", {}, None),
    ],
)
def test_each_command_has_a_page_with_its_chart(opened, verb, options, first_chart):
    result = getattr(pensionlens, verb)(**options)
    page = opened(result, 360)
    assert_sound(page)
    drawn = page.locator("figure").evaluate_all("figures => figures.map(f => f.dataset.chart)")
    assert next(iter(drawn), None) == first_chart
    expect(page.locator("table").first).to_be_visible()
    expect(page.locator("header")).to_contain_text(result.summary[0])


def test_the_readme_picture_can_be_redrawn(program, tmp_path):
    # A second Playwright cannot start in the thread of the first.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(report_picture.draw, tmp_path / "report.png", program("chromium")).result()
    assert (tmp_path / "report.png").stat().st_size > 50_000
