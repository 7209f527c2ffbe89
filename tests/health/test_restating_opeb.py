"""Retiree-health rows in the plan table."""

import pytest

from pensionlens import restate

PLANS = """plan,sponsor,kind,fiscal_year,total_liability,assets,discount_rate,\
net_liability_minus_1,net_liability_plus_1
Retirement,Springfield,,2024,1000000000,700000000,7%,430000000,192000000
Retiree Health,Springfield,opeb,2024,500000000,20000000,4%,562000000,413000000
"""


@pytest.mark.parametrize("method", ["cashflow", "taylor"])
def test_a_health_row_is_valued_from_its_sensitivities_with_no_abo_ratio(write, method):
    pension, health = (
        restate(write(PLANS), rate="3%", abo_ratio=0.8, method=method).tables["plans"].itertuples()
    )
    assert (pension.kind, pension.abo_ratio, health.kind, health.abo_ratio) == ("pension", 0.8, "opeb", 1)
    assert health.sensitivity_basis == "disclosed"
    assert health.unfunded_market_liability == pytest.approx(562e6, rel=1e-3)


def test_a_sponsors_two_debts_are_shown_apart_and_together(write, cli):
    path = write(PLANS)
    pension, health = restate(path, rate="3%").tables["plans"]["unfunded_market_liability"]
    (sponsor,) = restate(path, rate="3%", by="sponsor").tables["plans"].itertuples()
    assert sponsor.pension_unfunded_market_liability == pytest.approx(pension)
    assert sponsor.opeb_unfunded_market_liability == pytest.approx(health)
    assert sponsor.unfunded_market_liability == pytest.approx(pension + health)
    assert "OPEB" in cli("restate", path, "--rate", "3%", "--by", "sponsor").out


def test_an_unfunded_health_plan_is_kept(write):
    rows = "plan,kind,total_liability,assets,discount_rate\nHealth,OPEB,500000000,0,4%\n"
    (health,) = restate(write(rows), rate="4%").tables["plans"].itertuples()
    assert health.unfunded_market_liability == pytest.approx(500e6)
