"""Borrowed notes, and the ranges of market figures."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

import pensionlens
from tests.samples import paragraphs, plans, values_of
from tests.today.made import MARKETS, dated

DEBT = "unfunded_market_liability"
NO_NOTE = {"net_liability_minus_1": np.nan, "net_liability_plus_1": np.nan}


def test_texas_teachers_without_its_note(real):
    """The figures were worked out apart from this code."""
    table = pensionlens.read(real["plans"], plan="Texas Teacher").tables["plans"]
    table.loc[table["fiscal_year"] == 2022, list(NO_NOTE)] = np.nan

    def valued(**options):
        return pensionlens.restate(table, curve=real["curve"], year=2022, **options).tables["plans"].iloc[0]

    lent, estimated = valued(), valued(set={"borrow_years": 0})
    assert (lent["sensitivity_basis"], lent["borrowed_from"]) == ("borrowed", 2021)
    assert lent["borrowed_term"] == approx(13.052, abs=0.001)
    assert lent["market_liability"] == approx(401.67e9, rel=0.002)
    assert lent["market_liability_high"] - lent["market_liability"] == approx(7.03e9, rel=0.02)
    assert estimated["sensitivity_basis"] == "estimated"
    assert (estimated["market_liability"], estimated["timing_margin"]) == approx(
        (374.38e9, 17.71e9), rel=0.002
    )


@pytest.mark.parametrize(
    ("others", "lender"), [((2018, 2022), 2018), ((2018, 2021), 2021), ((2015,), 2015), ((2014,), None)]
)
def test_the_nearest_note_within_five_years_lends_and_the_earlier_if_tied(others, lender):
    table = plans(
        NO_NOTE, *({"fiscal_year": year} for year in others), {"plan": "Other", "fiscal_year": 2019}
    )
    row = pensionlens.restate(table, rate=0.03, year=2020).tables["plans"].iloc[0]
    assert row["sensitivity_basis"] == ("borrowed" if lender else "estimated")
    assert row["borrowed_from"] == lender or (lender is None and pd.isna(row["borrowed_from"]))


def test_a_borrowed_note_reprices_the_same_payments_at_a_new_rate():
    times = np.arange(80) + 0.5
    payments = 1e7 * (times + 3) ** 1.2 * np.exp(-times / 14)

    def row(year, rate):
        base, lower, higher = (payments @ (1 + rate + step) ** -times for step in (0, -0.01, 0.01))
        note = {"total_liability_minus_1": lower, "total_liability_plus_1": higher} if year == 2019 else {}
        return {
            "plan": "A",
            "fiscal_year": year,
            "total_liability": base,
            "assets": 1e9,
            "discount_rate": rate,
        } | note

    result = pensionlens.restate(pd.DataFrame([row(2019, 0.075), row(2020, 0.065)]), rate=0.03, year=2020)
    assert result.tables["plans"]["market_liability"].item() == approx(payments @ 1.03**-times, rel=0.005)
    assert values_of(result, "sensitivity_borrowed")[0]["timing"].values == {"year": 2019}
    assert "borrowed from other years for 100.0%" in paragraphs(result, "answer")[0]


def test_a_borrowed_note_survives_a_filter():
    table = plans(NO_NOTE, {"fiscal_year": 2019})
    kept = pensionlens.read(table).tables["plans"].query("fiscal_year == 2020")
    filtered, direct = (
        pensionlens.restate(each, rate=0.03, year=2020).tables["plans"] for each in (kept, table)
    )
    assert filtered["sensitivity_basis"].item() == "borrowed"
    assert filtered[DEBT].item() == direct[DEBT].item()


def test_errors_of_timing_add_and_errors_of_returns_are_partly_shared():
    table = dated({"plan": "A"} | NO_NOTE, {"plan": "B", "fiscal_year": 2019})
    governments = pd.DataFrame([{"sponsor": "Lakeside City", "own_revenue": 5e8}])
    options = {"rate": 0.03, "as_of": "2021-06-30", "markets": MARKETS, "governments": governments}
    each, total = (pensionlens.restate(table, by=by, **options).tables["plans"] for by in ("plan", "sponsor"))
    earned, years = each["accrued_market_liability"], np.array([1, 2])
    timing = (earned * [0.11, 0.01] * np.log(each["market_liability"] / each["total_liability"])).sum()
    margin = np.sqrt(
        timing**2 + (0.025 * (earned * years**0.5).sum()) ** 2 + ((0.055 * earned) ** 2 * years).sum()
    )
    total = total.iloc[0]
    assert (total[f"{DEBT}_low"], total[f"{DEBT}_high"]) == approx(
        (total[DEBT] - margin, total[DEBT] + margin)
    )
    assert total["market_funded_ratio_low"] == approx(total["assets"] / (earned.sum() + margin))
    assert total["unfunded_to_own_revenue_high"] == approx((total[DEBT] + margin) / total["own_revenue"])


def test_there_is_no_doubt_about_timing_at_the_plans_own_rate():
    row = pensionlens.restate(plans(NO_NOTE), rate=0.07).tables["plans"].iloc[0]
    assert row[f"{DEBT}_low"] == approx(row[f"{DEBT}_high"])


def test_the_yearly_cost_is_shown_on_both_terms():
    row = pensionlens.restate(plans(), rate=0.03).tables["plans"].iloc[0]
    more = 20e6 * ((1.07 / 1.03) ** 28 - (1.07 / 1.03) ** 22)
    assert row["additional_contribution_market_fitted"] - row["additional_contribution_market"] == approx(
        more
    )
