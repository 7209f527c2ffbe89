"""`project --retiree-health`."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from pensionlens import opeb, project
from tests.health.made_up import Plan
from tests.samples import paragraphs, plans

NOTE = Plan("lifetime", 0).note | {"fiscal_year": 2020, "assets": 2e6}


def test_both_paths_pay_for_the_same_benefits(tmp_path):
    table, rate = pd.DataFrame([NOTE]), NOTE["discount_rate"]
    result = project(
        table, retiree_health=True, horizon=120, annual_return="6%", set={"amortization_years": 20}
    )
    years = result.tables["retiree_health"]
    assert next(iter(result.tables)) == "retiree_health"
    assert list(years["paygo_contribution"][:100]) == pytest.approx(
        list(opeb(table).tables["payments"]["payment"])
    )
    factors = 1.06 ** -(years["year"] - 0.5)
    assert years["prefunded_contribution"] @ factors + 2e6 == pytest.approx(
        years["paygo_contribution"] @ factors
    )
    assert years["prefunded_funded_ratio"][18] < 0.999
    assert years["prefunded_funded_ratio"][19] == pytest.approx(1)
    own = project(table, retiree_health=True, horizon=1).tables["retiree_health"].iloc[0]
    rolled = (NOTE["total_liability"] + own["service_cost"]) * (1 + rate)
    assert own["paygo_liability"] == pytest.approx(rolled - own["paygo_contribution"] * (1 + rate) ** 0.5)
    for suffix in ("html", "xlsx"):
        result.save(tmp_path / f"health.{suffix}")
    assert list(result.charts) == ["retiree_health"]


def test_pension_totals_are_those_without_it():
    pensions = plans({"payroll": 150e6})
    both = pd.concat([pensions, pd.DataFrame([NOTE, NOTE | {"plan": "Twin"}])])
    alone, mixed = (project(table, by="total", horizon=5, retiree_health=True) for table in (pensions, both))
    for name in ("summary", "years"):
        assert_frame_equal(mixed.tables[name], alone.tables[name])
    assert "no_retiree_health" in set(alone.findings["code"])
    assert mixed.tables["excluded"].empty
    assert mixed.tables["retiree_health"]["paygo_contribution"][0] == pytest.approx(
        2 * 1.05 * NOTE["benefit_payments"]
    )
    assert paragraphs(mixed, "tally", "health") == ["Retiree health: 2 rows read: 2 projected, 0 excluded."]
    assert "retiree_health" not in project(both, horizon=5).tables
