"""Small made-up inputs that many tests share."""

from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

from pensionlens import InputError
from pensionlens.core.result import document_of, findings_with_notices

CLEAN_CSV = """\
plan,state,fiscal_year,measurement_date,total_liability,assets,discount_rate,net_liability_minus_1,\
net_liability_plus_1,benefit_payments
Springfield Police,IL,2023,2023-06-30,125400300,80250000,0.0725,61900000,31250000,-7250000
Añasco Teachers,NM,2023,2023-12-31,2450000000,2610000000,0.07,165000000,-430000000,-131000000
Harbor Fire,TX,2024,2024-07-01,987654,456789,0.06875,660000,424000,-51000
"""

# Every figure is round, and the accounting identities hold.
FULL_ROW = {
    "plan": "Lakeside",
    "state": "OH",
    "sponsor": "Lakeside City",
    "fiscal_year": 2020,
    "total_liability": 1000e6,
    "assets": 700e6,
    "net_liability": 300e6,
    "discount_rate": 0.07,
    "net_liability_minus_1": 430e6,
    "net_liability_plus_1": 192e6,
    "expected_return": 0.0725,
    "liability_begin": 965e6,
    "assets_begin": 680e6,
    "service_cost": 20e6,
    "interest_cost": 65e6,
    "benefit_payments": 50e6,
    "employer_contributions": 25e6,
    "member_contributions": 8e6,
    "other_contributions": 2e6,
    "investment_income": 36e6,
    "admin_expenses": 1e6,
}


def plans(*changes):
    """A frame with a row for each dict of changes to FULL_ROW; one plain row if there are none."""
    return pd.DataFrame([FULL_ROW | change for change in changes or [{}]])


def codes(result):
    return set(result.findings["code"])


def values_of(result, code):
    """The values of each finding with this code, from a result or from a frame of findings."""
    found = result if isinstance(result, pd.DataFrame) else findings_with_notices(result)
    return [notice.values for notice in found["notice"][found["code"] == code]]


def paragraphs(result, role=None, section=None):
    """The paragraphs of a result that have this role or section."""
    return document_of(result).texts(*filter(None, [role]), section=section)


@contextmanager
def refused(code, **expected):
    """Expect an InputError with this code, and with these values; `option` and `column` count as values."""
    with pytest.raises(InputError) as caught:
        yield caught
    error = caught.value
    values = {"option": error.option, "column": error.column, **error.notice.values}
    assert (error.code, {name: values.get(name) for name in expected}) == (code, expected), str(error)


def survival(mortality, age, span, year=None):
    """The chance of living 0, 1, ... `span` more years: a row for men, and one for women."""
    steps = np.arange(span)
    deaths = mortality.rates(age + steps, None if year is None else year + steps)
    return np.insert(np.cumprod(1 - deaths, axis=1), 0, 1.0, axis=1)
