"""`backtest`: its arithmetic, its blindness to later years, and its scores on plans that were not fitted."""

import numpy as np
import pandas as pd
import pytest

from pensionlens import backtest, project, read
from tests.samples import codes, paragraphs, refused


@pytest.fixture(scope="module")
def record(sheet):
    """Returns of 10% and -5%, on net flows of -20m and -40m. The first year's net flow is -30m."""
    return sheet(
        {"fiscal_year": 2019, "assets": 5.8e8, "benefit_payments": 5e7},
        {"fiscal_year": 2020, "investment_income": 5e7},
        {"fiscal_year": 2021, "assets": 6.39e8, "investment_income": 5.9e7, "benefit_payments": 6e7},
        {"fiscal_year": 2022, "assets": 5.6805e8, "investment_income": -3.095e7, "benefit_payments": 6e7},
    )


def test_it_is_project_on_the_returns_that_came(record):
    result = backtest(record, from_year=2020, years=5)
    plans = result.tables["plans"].set_index(["quantity", "horizon"]).sort_index()
    years = project(record, year=2020, annual_return="10%,-5%", horizon=2).tables["years"][1:]
    for quantity, name in (("assets",) * 2, ("funded_ratio",) * 2, ("benefit_payments", "payments")):
        np.testing.assert_allclose(plans.loc[quantity, "projected"], years[name])
    assert plans.loc["benefit_payments", "naive"].tolist() == pytest.approx([5.5e7 * 1.1, 5.5e7 * 1.05**2])
    assert plans.loc[("assets", 1), "naive"] == pytest.approx(6e8 * 1.1 - 3e7 * 1.1**0.5)
    score = result.tables["summary"].set_index(["quantity", "horizon"]).loc["employer_contributions", 1]
    assert score[["plans", "median_error", "bias", "naive_error"]].tolist() == pytest.approx(
        [1, 0.05, 0.05, 0.03]
    )
    assert "backtest_shortened" in codes(result)
    (answer,) = paragraphs(result, "answer")
    assert answer.startswith("2 years after 2020, the projection missed benefits by ")
    assert answer.endswith(" of 8 comparisons. So few plans say little about the method.")
    assert list(result.charts) == ["benefit_payments", "employer_contributions", "assets", "funded_ratio"]


def test_a_plan_that_cannot_be_projected_is_an_infinite_error(record):
    bare = [record.assign(plan=name, service_cost=np.nan) for name in "AB"]
    alone, most = (backtest(pd.concat([record, *bare[:n]]), from_year=2020).tables for n in (0, 2))
    assert alone["summary"]["median_error"].notna().all()
    assert most["summary"]["median_error"].isna().all()
    assert set(most["summary"]["plans"]) == {3}


def test_without_a_return_assets_are_not_scored(record):
    result = backtest(record.assign(investment_income=[np.nan, 5e7, 5.9e7, np.nan]), from_year=2020)
    assert result.tables["summary"].query("horizon == 2")["quantity"].tolist() == [
        "benefit_payments",
        "employer_contributions",
    ]
    assert "return_unknown" in codes(result)


@pytest.mark.parametrize(
    ("options", "code", "values"),
    [
        ({"from_year": 2022}, "start_unusable", {"found": True, "span": 5, "years": "2019 to 2022"}),
        ({"from_year": 2010}, "start_unusable", {"found": False, "year": 2010, "years": "2019 to 2022"}),
        ({}, "start_missing", {"option": "--from"}),
        ({"from_year": 2020, "years": 0}, "count_too_low", {"option": "--years"}),
        ({"from_year": 2020, "year": 2020}, "option_not_used", {"option": "--year"}),
        ({"from_year": 2020, "set": {"policies.a.share_paid": 1}}, "several_policies", {}),
    ],
)
def test_bad_requests_are_refused(record, options, code, values):
    with refused(code, **values):
        backtest(record, **options)


def test_changing_every_later_row_changes_no_projection(shared):
    table = pd.read_csv(shared / "data/plans/state_plans.csv").query("state in ['IL', 'TX', 'LA', 'KY']")
    later, figures, generator = table["fiscal_year"] > 2016, table.columns[5:], np.random.default_rng(0)
    table = table.assign(**table[figures].apply(pd.to_numeric, errors="coerce").astype(float))
    table.loc[
        (table["plan"] == table["plan"].iloc[0]) & (table["fiscal_year"] < 2016), "benefit_payments"
    ] = np.nan
    changed = table.copy()
    changed.loc[later, figures] *= generator.uniform(0.7, 1.4, (later.sum(), len(figures)))
    first, second, cut = (
        project(each, year=2016, horizon=8).tables for each in (table, changed, table[~later])
    )
    assert "pooled" in set(first["calibration"]["benefit_growth_basis"])
    pd.testing.assert_frame_equal(second["years"], first["years"], check_exact=True)
    pd.testing.assert_frame_equal(cut["years"], first["years"], check_exact=True)

    kept = ["assets", "investment_income", "assets_begin"]  # which give the returns
    changed[kept] = table[kept]
    key = ["plan", "quantity", "horizon"]
    first, second = (backtest(each, from_year=2016).tables["plans"] for each in (table, changed))
    both = first.merge(second, on=key)
    assert len(both) > 200
    np.testing.assert_array_equal(both["projected_x"], both["projected_y"])


def test_the_databases_later_rows_change_no_projection(shared):
    table = pd.read_csv(shared / "data/plans/ppd_2021.csv", low_memory=False).query("ppd_id % 8 == 1")
    whole, cut = (project(each, year=2012, horizon=5) for each in (table, table.query("fy <= 2012")))
    pd.testing.assert_frame_equal(whole.tables["years"], cut.tables["years"], check_exact=True)


@pytest.fixture(scope="module")
def unfitted(shared):
    """Plans with an odd ppd_id or, lacking one, a name of odd length; by file."""
    tables = [
        read(shared / "data/plans" / name).tables["plans"] for name in ("ppd_2021.csv", "state_plans.csv")
    ]
    return [
        t[pd.to_numeric(t["ppd_id"], errors="coerce").fillna(t["plan"].str.len()) % 2 == 1] for t in tables
    ]


def test_it_meets_its_targets_on_plans_that_were_not_fitted(unfitted):
    runs = [backtest(table, from_year=year) for table, year in zip(unfitted, (2012, 2015), strict=True)]
    errors = pd.concat([run.tables["plans"] for run in runs]).groupby(["quantity", "horizon"])["error"]
    sizes = errors.agg(lambda each: each.abs().fillna(np.inf).median())
    targets = {"benefit_payments": [1.8, 4.5], "employer_contributions": [5, 14.3], "assets": [0.45, 3.2]}
    for quantity, most in targets.items():
        assert (100 * sizes[quantity][[1, 5]] <= most).all(), sizes[quantity]
    assert abs(errors.median()["benefit_payments", 5]) <= 0.02


@pytest.mark.parametrize(("name", "year"), [("ppd_2021.csv", 2012), ("state_plans.csv", 2021)])
def test_the_nations_first_contribution_is_near_last_years(shared, name, year):
    table = read(shared / "data/plans" / name, year=year)
    paid = table.tables["plans"][["employer_contributions", "other_contributions"]].sum(axis=None)
    first = project(table, horizon=1, by="total").tables["summary"]["employer_contribution"].item()
    assert first == pytest.approx(1.03 * paid, rel=0.07)
