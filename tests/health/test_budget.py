import math

import numpy as np
import pandas as pd
import pytest

import pensionlens
from tests.samples import codes, paragraphs, refused

SHOCKS = np.array([0, 1, -1, 1, -1, 1, -1])
SPREAD = math.sqrt(6 / 5)  # of the last six


def history():
    """Revenue's log grows 5% and moves 0.3 times as far as the market's; spending's grows 6% evenly."""
    years = np.arange(7)
    return pd.DataFrame(
        {
            "fiscal_year": 2010 + years,
            "revenue": 600 * np.exp(0.05 * years + 0.06 * SHOCKS.cumsum()),
            "spending": 1000 * np.exp(0.06 * years),
            "market_return": np.expm1(0.07 + 0.2 * SHOCKS),
        }
    )


def test_the_history_gives_the_models_budget():
    result = pensionlens.prefund(budget=history()[::-1], set={"inflation": 0.02})
    assert result.tables["budget"].iloc[0, 1:].tolist() == pytest.approx(
        [math.expm1(0.05), 0.05 + 0.0036 * 0.6 - math.log(1.02), 0.06 * SPREAD, 0.3]
    )
    typed = {
        "revenue_growth": 0.05 + 0.0036 * 0.6 - math.log(1.02),
        "spending_growth": 0.06 - math.log(1.02),
        "revenue_volatility": 0.06 * SPREAD,
        "revenue_to_spending": 0.6 * math.exp(-0.06),
    }
    costs = pensionlens.prefund(set=typed).tables["costs"]["cost"]
    assert result.tables["costs"]["cost"].tolist() == pytest.approx(costs.tolist())
    assert {"short_history", "trigger_assumed"} <= codes(result)
    assert paragraphs(result, section="budget") == [
        "The budget is that of fiscal 2010 to 2016: after 2.0% inflation, revenue grows 3.2% a year with a "
        "volatility of 6.6% and a beta of 0.30, and spending grows 4.0%."
    ]


def test_monthly_returns_are_compounded_over_fiscal_years():
    months = pd.period_range("2010-10", "2016-09", freq="M").astype(str)
    markets = pd.DataFrame(
        {"month": months, "stocks": np.repeat(np.expm1((0.07 + 0.2 * SHOCKS[1:]) / 12), 12)}
    )
    rows = history().drop(columns="market_return")
    result = pensionlens.prefund(budget=rows, markets=markets, set={"fiscal_year_end": 9})
    assert result.tables["budget"]["beta"][0] == pytest.approx(0.3)
    with refused("budget_returns_missing", option="--markets", years=[2011]):
        pensionlens.prefund(budget=rows, markets=markets)


def test_what_is_assumed_or_overruled_is_said():
    result = pensionlens.prefund(budget=history().iloc[:, :3], trigger=0.45, set={"revenue_growth": 0.01})
    assert {"beta_assumed", "estimate_overruled"} <= codes(result)
    assert "trigger_assumed" not in codes(result)
    assert result.provenance.options["revenue_growth"] == 0.01


@pytest.mark.parametrize(
    ("column", "value", "code", "row"),
    [
        ("fiscal_year", 2012, "year_repeated", 5),
        ("fiscal_year", 2017, "year_missing", 6),
        ("revenue", -5, "amount_not_positive", 5),
        ("spending", 1.2e6, "amount_leaps", 5),
        ("market_return", np.nan, "return_blank", 5),
    ],
)
def test_a_bad_cell_is_named(column, value, code, row):
    rows = history()
    rows.loc[3, column] = value
    with refused(code, column=column) as caught:
        pensionlens.prefund(budget=rows)
    assert caught.value.notice.values["place"].endswith(f"row {row}, {column}")


def test_too_little_or_too_much_is_refused():
    with refused("too_few_years", years=5, fewest=6):
        pensionlens.prefund(budget=history().head(5))
    with refused("option_not_used", option="--markets"):
        pensionlens.prefund(markets="returns.csv")
