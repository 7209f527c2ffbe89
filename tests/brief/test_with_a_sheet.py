"""A real report, completed by the sheet that its warning asks for."""

import pandas as pd
import pytest

import pensionlens
from tests.brief.town import brief_with_facts
from tests.samples import codes

HEALTH = {"plan": "Retiree Health", "kind": "opeb", "sponsor": "Village of Homewood", "fiscal_year": 2017}
HEALTH |= {
    "total_liability": 10_993_805,
    "assets": 0,
    "discount_rate": 0.04,
    "employer_contributions": 768_498,
}


@pytest.fixture(scope="module")
def brief_and_facts(shared):
    sheet = pd.DataFrame([HEALTH, {"plan": "Police Pension Plan", "payroll": 3.3e6}])
    return brief_with_facts([shared / "data/reports/homewood_2017.pdf", sheet], rate=0.03)


@pytest.fixture
def brief(brief_and_facts):
    return brief_and_facts[0]


def test_typed_retiree_health_is_counted_and_its_bill_starts_from_what_was_paid(brief):
    assert "opeb_not_counted" not in codes(brief)
    assert brief.tables["bill"]["health_bill"].iloc[0] == pytest.approx(768_498 * 1.05)


def test_a_blended_plan_earns_the_return_that_its_note_states(brief):
    plans = brief.tables["plans"].set_index("plan")
    assert plans.loc["Police Pension Plan", ["discount_rate", "expected_return"]].tolist() == [0.0589, 0.07]


def test_revenue_from_the_report_is_called_what_it_is(brief_and_facts):
    assert brief_and_facts[1]["revenue_is_printed"]
    assert brief_and_facts[1]["revenue_base"]


def test_read_gives_every_row_its_debt_and_funded_ratio():
    rows = pd.DataFrame([{"plan": "A", "total_liability": 900e6, "assets": 600e6, "discount_rate": 0.07}])
    read = pensionlens.read(rows).tables["plans"]
    assert read[["net_liability", "funded_ratio"]].iloc[0].tolist() == [300e6, 2 / 3]


@pytest.mark.parametrize("column", ["net_liability", "funded_ratio"])
def test_a_sheet_that_corrects_only_the_debt_is_used(shared, column):
    report = shared / "data/reports/homewood_2017.pdf"
    printed = pensionlens.read(report, plan="Police").tables["plans"].iloc[0]
    total, debt = printed["total_liability"], printed["net_liability"] + 5e6
    typed = {"net_liability": debt, "funded_ratio": 1 - debt / total}[column]
    sheet = pd.DataFrame([{"plan": printed["plan"], column: typed}])
    result = pensionlens.restate([report, sheet], rate=0.03, plan="Police")
    valued = result.tables["plans"][["total_liability", "net_liability", "assets"]].iloc[0]
    assert valued.tolist() == pytest.approx([total, debt, total - debt])
    origins = result.tables["origins"].set_index("column")
    assert origins.loc["total_liability", "file"] == report.name
    assert origins.loc[column, "file"] != report.name
