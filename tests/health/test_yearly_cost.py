import numpy as np
import pandas as pd
import pytest

import pensionlens
from pensionlens.methods.health.funding import level_normal_cost
from tests.samples import paragraphs

NOTE = {"plan": "H", "kind": "opeb", "total_liability": 500e6, "assets": 100e6, "discount_rate": 0.04}


def test_the_normal_cost_spreads_what_is_unearned_over_future_pay():
    pay = 1 / 1.1 + 0.5 * 1.03 / 1.1**2
    assert level_normal_cost(np.array([100.0]), np.array([0.1]), np.array([1, 0.5]), 0.03) == pytest.approx(
        100 / pay
    )


def test_a_note_costs_its_service_cost_and_an_installment_on_its_debt():
    result = pensionlens.opeb(pd.DataFrame([NOTE | {"service_cost": 15e6}]), set={"amortization_years": 2})
    installment = 400e6 / (1 / 1.04 + 1.03 / 1.04**2)
    assert result.tables["cost"]["annual_cost"].item() == pytest.approx(15e6 + installment)


def test_with_no_service_cost_a_note_has_no_yearly_cost():
    result = pensionlens.opeb(pd.DataFrame([NOTE]))
    assert result.tables["cost"]["annual_cost"].isna().all()
    assert paragraphs(result, section="cost") == []


def test_a_valuation_is_costed_at_each_of_its_rates_less_its_assets():
    """Half of employees leave each year, long before retiring, so future pay is a geometric series."""
    rows = {
        "discount_rate": [0.04, 0.06],
        "total": [90e6, 65e6],
        "accrued": [60e6, 48e6],
        "assets": [10e6, None],
    }
    given = {"turnover": 0.5, "active_age": 25, "age_spread": 1, "payroll_growth": 0, "amortization_years": 1}
    result = pensionlens.opeb(pd.DataFrame(rows), set=given)
    cost = result.tables["cost"]
    assert cost["service_cost"].tolist() == pytest.approx([30e6 * 0.54, 17e6 * 0.56], rel=1e-4)
    assert cost["amortization"].tolist() == pytest.approx([50e6 * 1.04, 38e6 * 1.06])
    assert "assumption_unused" not in set(result.findings["code"])
