import pandas as pd
import pytest

import pensionlens
from tests.samples import paragraphs, plans, values_of

THREE = (
    {"plan": "A", "assets": 300e6, "actives": 100, "annuitants": 60, "separated": 40, "cost_method": "ean"},
    {"plan": "B", "assets": 800e6, "discount_rate": 0.08, "actives": 500, "cost_method": "puc"},
    {"plan": "C", "total_liability": 2000e6, "assets": 2100e6, "discount_rate": 0.06, "cost_method": "ean"},
)
REVENUE = pd.DataFrame([{"sponsor": "Lakeside City", "own_revenue": 500e6, "total_revenue": 1000e6}])


def table(*rows):
    return plans(*rows).drop(columns=["net_liability", "net_liability_minus_1", "net_liability_plus_1"])


def test_statistics_count_each_plan_that_has_the_figure_once():
    result = pensionlens.describe(table(*THREE, {"plan": "A", "fiscal_year": 2019}))
    rows = result.tables["statistics"].set_index("quantity")
    assert rows.loc["discount_rate", "mean":"maximum"].tolist() == pytest.approx(
        [0.07, 0.07, 0.01, 0.06, 0.08]
    )
    assert rows.loc["actives", ["plans", "total"]].tolist() == [2, 600]
    assert rows.loc["members", ["plans", "total"]].tolist() == [1, 200]
    assert pd.isna(rows.loc["funded_ratio", "total"])
    assert paragraphs(result, "answer")[0].startswith(
        "For fiscal 2020, 3 pension plans reported assets of $3.2bn"
    )
    assert paragraphs(result, "comparison")[0].endswith("A, at 30%.")


def test_a_band_holds_its_lower_end_and_unknown_traits_have_no_bands():
    bands = pensionlens.describe(table(*THREE)).tables["distribution"].set_index(["quantity", "band"])
    assert bands.loc["funded_ratio", "plans"].tolist() == [1, 0, 0, 1, 1]
    assert bands.loc["assets_to_benefits", "plans"].tolist() == [0, 1, 0, 1, 1]  # 6, 16 and 42 years
    assert bands.loc[("cost_method", "entry_age")].tolist() == pytest.approx([2, 2 / 3, 0.75])
    assert "actuarial_funded_ratio" not in bands.index


def test_budgets_keep_retiree_health_apart_and_leave_a_partial_sum_blank():
    health = {"plan": "H", "kind": "opeb", "service_cost": 59e6, "employer_contributions": 10.5e6}
    rows = table({"plan": "A", "required_contribution": 40e6}, {"plan": "B"}, health)
    result = pensionlens.describe(rows, governments=REVENUE)
    by_kind = result.tables["budgets"].set_index("kind")
    assert by_kind["paid_to_own_revenue"].to_dict() == pytest.approx({"pension": 0.108, "opeb": 0.025})
    assert by_kind["accrued_to_total_revenue"].to_dict() == pytest.approx({"pension": 0.04, "opeb": 0.059})
    assert by_kind["asked_to_own_revenue"].isna().all()
    assert result.tables["plans"]["plan"].tolist() == ["A", "B"]
    assert values_of(result, "health_apart") == [{"rows": 1}]
    assert (
        result.tables["budgets"]["government_id"].tolist() == result.tables["plans"]["government_id"].tolist()
    )


def test_health_plans_alone_with_no_year_are_described_and_drawn(tmp_path):
    result = pensionlens.describe(table({"kind": "opeb"}).drop(columns="fiscal_year"))
    assert paragraphs(result, "answer")[0].startswith("1 retiree health plan reported assets of $700.0m")
    assert list(result.charts) == ["by_funded_ratio", "by_assets_to_benefits"]
    result.save(tmp_path / "one.xlsx")
    assert len(pd.read_excel(tmp_path / "one.xlsx", "plans", engine="openpyxl")) == 1


def test_what_is_needed_at_the_expected_return_is_set_against_revenue():
    """25 paid, and 20 + 65 - 35 - 7.25% of 680 = 0.7 more."""
    row = pensionlens.restate(plans(), rate=0.03, governments=REVENUE, by="total").tables["plans"].iloc[0]
    assert row["expected_cost_to_own_revenue"] == pytest.approx(25.7 / 500)
