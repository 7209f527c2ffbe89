"""Made-up plans, small enough to reason about."""

import pandas as pd
import pytest

from pensionlens.api import finishing

_PLAN = {
    "plan": "Rebuilt",
    "state": "IL",
    "fiscal_year": 2024,
    "total_liability": 1e9,
    "assets": 6e8,
    "discount_rate": 0.07,
    "benefit_payments": 5.5e7,
    "service_cost": 2e7,
    "payroll": 1.4e8,
    "member_contributions": 1e7,
    "employer_contributions": 2e7,
    "actuarial_assets": 6.5e8,
}
_COUNTED = {"plan": "Counted", "actives": 2200, "annuitants": 1700, "separated": 300, "discount_rate": 0.065}


@pytest.fixture(scope="session")
def sheet():
    """Makes a plan table with a row for each set of changes to one plan."""
    return lambda *changes: pd.DataFrame([_PLAN | change for change in changes or [{}]])


@pytest.fixture(scope="session")
def pair(sheet):
    """A plan with rebuilt payments, at mid-year; and one on the member model, at year end."""
    return sheet({}, _COUNTED)


@pytest.fixture
def facts(monkeypatch):
    """Holds the figures that the latest result's summary was written from."""
    latest, narrate = {}, finishing.narrate

    def record(template, facts):
        latest.clear()
        latest.update(facts)
        return narrate(template, facts)

    monkeypatch.setattr(finishing, "narrate", record)
    return latest
