"""Published figures, with the tolerances that their inputs allow."""

import numpy as np
import pandas as pd
import pytest

import pensionlens
from pensionlens.methods.restating.sensitivity import Sensitivity


def test_calstrs_duration_matches_rauh_2017():
    note = Sensitivity(lower=293_476, base=259_146, higher=230_615, rate=0.076)  # $ millions, FY2015
    assert note.duration == pytest.approx(12.13, abs=0.005)


@pytest.mark.parametrize(
    ("method", "billions", "miss"),
    [("taylor", 357.33, -0.0051), ("moodys", 356.30, -0.0079), ("cashflow", 359.54, 0.0011)],
)
def test_texas_teachers_against_its_actuarys_revaluation(method, billions, miss):
    row = (
        pensionlens.restate(example="texas-teachers-2024", rate="4.86%", method=method)
        .tables["plans"]
        .iloc[0]
    )
    assert row["market_liability"] / 1e9 == pytest.approx(billions, abs=0.005)
    assert row["market_liability"] / row["total_liability"] / (361_085 / 273_095) - 1 == pytest.approx(
        miss, abs=1e-4
    )


def test_cities_of_2009_against_novy_marx_and_rauh(shared):
    ours = (
        pensionlens.restate(example="cities-2009")
        .tables["plans"]
        .set_index("plan")["accrued_market_liability"]
    )
    table = pd.read_csv(shared / "papers/nmr2010_table6_municipalities.csv", index_col="municipality")
    assert ours.sum() / 1e9 == pytest.approx(
        658, abs=0.5
    )  # an independent trial of this method; 681 is published
    assert ((ours / 1e9 / table["abo_treasury_usd_bn"] - 1).abs() < 0.1).sum() == 43


@pytest.fixture(scope="module")
def restate_states(shared):
    data = shared / "data"
    return lambda **options: pensionlens.restate(
        data / "plans/state_plans.csv", curve=data / "curves/fed_zero_yields.csv", **options
    )


def test_fiscal_2015_against_rauh_2017(restate_states):
    def table(by):
        return restate_states(year=2015, method="taylor", by=by).tables["plans"]

    total, states, plans = table("total").iloc[0], table("state").set_index("state"), table("plan")
    calstrs = plans[plans["total_liability"].between(259_145e6, 259_147e6)].iloc[0]
    assert total["plans"] == 185 - 2  # less North Dakota's Main System and a sliver of Michigan Municipal
    assert total["funded_ratio"] == pytest.approx(0.729, abs=0.01)
    assert total["market_funded_ratio"] == pytest.approx(0.487, abs=0.02)
    assert total["duration"] == pytest.approx(11.16, abs=0.2)
    assert total["market_rate"] == pytest.approx(0.0278, abs=0.0035)
    assert calstrs["duration"] == pytest.approx(12.13, abs=0.005)
    assert calstrs["market_rate"] == pytest.approx(0.029, abs=0.0035)
    for basis, published in (("expected", 0.001), ("realized", 0.035), ("market", 0.037)):
        share = total[f"additional_contribution_{basis}"] / total["total_liability"]
        assert share == pytest.approx(published, abs=0.005)
    assert states.loc[["SD", "IL"], "market_funded_ratio"].tolist() == pytest.approx([0.648, 0.29], abs=0.04)
    assert states.loc["DE", "market_funded_ratio"] < 0.77 - 0.04  # the published 77% is not reproduced


def test_the_real_table_is_valued_row_by_row_on_its_own_dates(restate_states):
    result = restate_states()
    plans, excluded = result.tables["plans"], result.tables["excluded"]
    parts = (excluded["code"] == "superseded").sum()
    assert parts == 8 + 15  # the years of North Dakota's Main System, and of three slivers
    assert len(plans) + parts >= 1710
    assert sorted([*plans["row"], *excluded["row"]]) == list(range(2, 1844))
    assert (excluded["reason"].str.len() > 20).all()
    assert (plans["measurement_date"] - plans["curve_date"]).dt.days.between(0, 10).all()


def test_real_payments_are_positive_reprice_the_note_and_start_near_actual_benefits(restate_states, shared):
    result = restate_states()
    plans = result.tables["plans"]
    given = (
        pd.read_csv(shared / "data/plans/state_plans.csv")
        .apply(pd.to_numeric, errors="coerce")
        .iloc[plans["row"] - 2]
    )
    payments = result.tables["payments"]["payment"].to_numpy().reshape(-1, 100)
    disclosed = (plans["sensitivity_basis"] == "disclosed").to_numpy()
    assert (payments >= 0).all()
    assert disclosed.mean() > 0.9
    lower, higher = (given[f"net_liability_{side}_1"] + given["assets"] for side in ("minus", "plus"))
    for step, wanted in ((-0.01, lower), (0, given["total_liability"]), (0.01, higher)):
        factors = (1 + plans["discount_rate"].to_numpy()[:, None] + step) ** -(np.arange(100) + 0.5)
        assert (payments * factors).sum(axis=1)[disclosed] == pytest.approx(
            wanted[disclosed].to_numpy(), rel=1e-8
        )
    # The method never sees the benefits actually paid.
    assert (payments[:, 0] / given["benefit_payments"].abs())[disclosed].median() == pytest.approx(
        1, abs=0.03
    )
