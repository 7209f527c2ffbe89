"""`--as-of`: each plan from its last report to one date."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

import pensionlens
from pensionlens import InputError
from tests.samples import codes, paragraphs, refused, values_of
from tests.today.made import MARKETS, MONTHS, STOCKS, by_hand, dated

DEBT = "unfunded_market_liability"
FLOW = (25 + 8 + 2 - 50 - 1) * 1e6


def rolled(table, day, **options):
    return pensionlens.restate(table, **{"rate": 0.03, "markets": MARKETS, "as_of": day} | options)


def row(table, day, **options):
    return rolled(table, day, **options).tables["plans"].iloc[0]


def test_texas_teachers_a_year_on(real):
    """The figures were worked out apart from this code, from the same three files."""
    options = {**real, "plan": "Texas Teacher", "year": 2023, "as_of": "2024-08-31"}
    plan = pensionlens.restate(**options).tables["plans"].iloc[0]
    figures = plan[["assets", "total_liability", "market_liability", DEBT]].to_numpy(float) / 1e9
    assert figures == approx([213.92, 266.88, 380.99, 110.3], rel=0.003)
    assert plan["last_market_debt"] == approx(121.8e9, rel=0.001)
    assert plan[f"{DEBT}_high"] - plan[DEBT] == approx(19.6e9, rel=0.01)
    assert plan[f"{DEBT}_low"] < 120.6e9 < plan[f"{DEBT}_high"]  # what its next report gave
    steps = pensionlens.explain(**options).tables["steps"].set_index("quantity")["value"]
    assert steps["fund_return"] == approx(0.1658, abs=0.001)
    first = pensionlens.explain(**options | {"as_of": "2023-09-30"}).tables["steps"].set_index("quantity")
    assert first.loc["fund_return", "value"] == approx(-0.01911, abs=1e-5)


def test_assets_follow_the_markets_and_the_liability_an_annuity():
    plan, growth = row(dated(), "2021-12-31"), 1.07 ** (1 / 12)
    assert plan["assets"] == approx(by_hand(700e6, FLOW, "2020-07", "2021-12"))
    annuity = (growth**18 - 1) / (growth - 1) * growth**0.5 / 12
    assert plan["total_liability"] == approx(1000e6 * growth**18 - 30e6 * annuity)
    before = pensionlens.restate(dated(), rate=0.03).tables["plans"].iloc[0]
    assert plan["market_liability"] / plan["total_liability"] == approx(before["market_liability"] / 1000e6)
    assert (plan["figures_basis"], plan["months_rolled"], plan["last_reported_debt"]) == (
        "estimate",
        18,
        300e6,
    )
    assert plan["last_market_debt"] == approx(before[DEBT])


def test_no_days_change_nothing():
    before, after = (
        pensionlens.restate(dated(), rate=0.03).tables["plans"],
        rolled(dated(), "2020-06-30").tables["plans"],
    )
    same = [name for name in before.select_dtypes(float) if not name.startswith("last_")]
    pd.testing.assert_frame_equal(after[same], before[same], rtol=1e-12)


@pytest.mark.parametrize("blank", [{}, {"benefit_payments": np.nan, "service_cost": np.nan}])
def test_two_half_steps_are_one_whole(blank, tmp_path):
    half = rolled(dated(blank), "2020-12-31")
    half.save(tmp_path / "half.csv")
    whole = rolled(dated(blank), "2021-06-30").tables["plans"].drop(columns=["file", "row"])
    for source in (half, half.tables["plans"], tmp_path / "half.csv"):
        twice = rolled(source, "2021-06-30").tables["plans"]
        pd.testing.assert_frame_equal(
            twice[whole.select_dtypes(float).columns], whole.select_dtypes(float), rtol=1e-9
        )


def test_a_day_counts_as_the_nearest_end_of_a_month():
    assets = [row(dated(), day)["assets"] for day in ("2020-07-31", "2020-08-15", "2020-08-16", "2020-08-31")]
    assert assets[0] == assets[1] != assets[2] == assets[3]


def test_a_plans_own_mix_is_used_unless_one_is_set():
    table = dated({"stock_share": 0.7, "bond_share": 0.3})
    assert row(table, "2021-06-30")["assets"] == approx(by_hand(700e6, FLOW, "2020-07", "2021-06", 0.7, 0.3))
    assert row(table, "2021-06-30", set={"stock_weight": "10%"})["assets"] == approx(
        by_hand(700e6, FLOW, "2020-07", "2021-06", 0.1)
    )
    with refused("weights_over_whole"):
        row(table, "2021-06-30", set={"stock_weight": "90%"})


def test_totals_take_each_plans_latest_usable_year():
    table = dated(
        {"plan": "Early", "fiscal_year": 2019},
        {"plan": "Early", "discount_rate": np.nan, "assets": np.nan},
        {"plan": "Late"},
        {"plan": "Late", "fiscal_year": 2022, "assets": 1e6},
        {"plan": "Old", "fiscal_year": 2017},
        {"plan": "Unborn", "fiscal_year": 2022},
        {"plan": "Undated", "measurement_date": None},
    )
    result = rolled(table, "2021-06-30", by="total")
    total = result.tables["plans"].iloc[0]
    assert (len(result.tables["plans"]), total["plans"], total["excluded_plans"]) == (1, 2, 3)
    assert total["assets"] == approx(sum(by_hand(700e6, FLOW, m, "2021-06") for m in ("2019-07", "2020-07")))
    assert result.tables["excluded"].set_index("plan")["code"].to_dict() == {
        "Old": "too_old",
        "Unborn": "measured_later",
        "Undated": "no_date",
    }
    (answer,) = paragraphs(result, "answer")
    assert "2 of 5 plans" in answer
    assert "2019-06-30 to 2020-06-30" in answer


def test_thirty_six_months_is_the_limit():
    assert row(dated(), "2023-06-30")["months_rolled"] == 36
    with pytest.raises(InputError):
        row(dated(), "2023-07-31")
    (old,) = values_of(rolled(dated({}, {"plan": "Newer", "fiscal_year": 2021}), "2023-07-31"), "too_old")
    assert (old["months"], old["limit"]) == (37, pd.Timestamp("2023-06-30"))


@pytest.mark.parametrize(
    "table",
    [
        dated({"latest_assets": 900e6, "latest_assets_date": "2021-03-31"}),
        pd.concat(
            [
                dated(),
                dated({"fiscal_year": 2021, "measurement_date": "2021-03-31", "assets": 900e6}).iloc[
                    :, [0, 1, 2, 3, 5, -1]
                ],
            ]
        ),
    ],
    ids=["columns", "row"],
)
def test_a_later_value_of_the_assets_replaces_the_estimate(table):
    result = rolled(table, "2021-06-30")
    assert result.tables["plans"]["assets"].item() == approx(by_hand(900e6, FLOW, "2021-04", "2021-06"))
    assert "latest_assets_used" in codes(result)
    assert row(table, "2021-02-28")["assets"] == approx(by_hand(700e6, FLOW, "2020-07", "2021-02"))


@pytest.mark.parametrize("later", [(900e3, "2021-03-31"), (900e6, None), (900e6, "2019-03-31")])
def test_a_later_value_that_cannot_serve_is_not_dropped_in_silence(later):
    result = rolled(
        dated(dict(zip(("latest_assets", "latest_assets_date"), later, strict=True))), "2021-06-30"
    )
    assert "latest_assets_unused" in codes(result)
    assert result.tables["plans"]["assets"].item() == approx(by_hand(700e6, FLOW, "2020-07", "2021-06"))


def test_unknown_flows_are_typical_ones_and_invent_no_trust():
    bare = dated()[["plan", "measurement_date", "total_liability", "assets", "discount_rate"]]
    result = rolled(bare, "2021-06-30")
    assert result.tables["plans"]["assets"].item() == approx(by_hand(700e6, -18e6, "2020-07", "2021-06"))
    assert "flows_assumed" in codes(result)
    assert row(bare.assign(assets=0, kind="opeb", benefit_payments=10e6), "2021-06-30")["assets"] == 0


def test_a_share_and_its_plan_of_another_year_count_once():
    whole = dated({"sponsor": ""})
    share = dated({"fiscal_year": 2019, "total_liability": 100e6, "assets": 70e6, "proportion": 0.1})
    table = pd.concat(
        [
            whole,
            share[
                [
                    "plan",
                    "sponsor",
                    "state",
                    "measurement_date",
                    "total_liability",
                    "assets",
                    "discount_rate",
                    "proportion",
                ]
            ],
        ]
    )
    each = rolled(table, "2021-06-30").tables["plans"]["total_liability"]
    assert row(table, "2021-06-30", by="total")["total_liability"] == approx(0.9 * each[0] + each[1])


def test_a_date_past_the_files_names_the_last_that_can_be_had():
    table = dated({"fiscal_year": 2022})
    with refused("as_of_too_late", option="--as-of", last=date(2023, 12, 31)) as caught:
        rolled(table, "2024-01-31")
    assert caught.value.notice.values["why"].kind.code == "returns_end"
    curve = pd.DataFrame({"date": ["2022-06-30", "2023-03-17"], "10 Yr": ["3%", "4%"], "30 Yr": ["3%", "4%"]})
    with refused("as_of_too_late", last=date(2023, 3, 17)) as caught:
        rolled(table, "2023-06-30", rate=None, curve=curve)
    assert caught.value.notice.values["why"].kind.code == "curve_ends"
    for options, last in (({}, "2023-12-31"), ({"rate": None, "curve": curve}, "2023-03-17")):
        result = rolled(table, "today", **options)
        assert result.tables["plans"]["measurement_date"].item() == pd.Timestamp(last)
        assert values_of(result, "as_of_earlier")[0]["last"] == date.fromisoformat(last)
        assert last in paragraphs(result, "basis")[0]


def test_a_missing_month_costs_only_the_plans_that_need_it():
    table = dated({"plan": "Early", "fiscal_year": 2019}, {"plan": "Late"})
    result = rolled(table, "2021-06-30", markets=MARKETS[MARKETS["month"] != "2019-09"])
    assert list(result.tables["plans"]["plan"]) == ["Late"]
    assert values_of(result, "no_returns") == [{"month": "2019-09"}]


def test_without_returns_on_bonds_they_earn_the_return_on_cash():
    markets = pd.DataFrame(
        {"": MONTHS.strftime("%Y%m"), "Mkt-RF": 100 * STOCKS, "SMB": 0, "HML": 0, "RF": 0.1}
    )
    result = pensionlens.project(dated({"payroll": 150e6}), as_of="2020-12-31", markets=markets)
    (assumed,) = values_of(result, "bonds_assumed")
    assert (assumed["months"], str(assumed["first"]), str(assumed["last"])) == (6, "2020-07", "2020-12")


def test_each_option_needs_the_other():
    with refused("returns_needed", option="--markets"):
        rolled(dated(), "2021-06-30", markets=None)
    with refused("option_not_used", option="--markets"):
        rolled(dated(), None)
    with refused("option_not_a_date", option="--as-of"):
        rolled(dated(), "soon")


@pytest.mark.parametrize(("verb", "options"), [("project", {}), ("stress", {"paths": 50})])
def test_projections_start_from_the_estimates_and_say_so(verb, options):
    table, run = dated({"payroll": 150e6}), getattr(pensionlens, verb)
    result = run(table, as_of="2022-06-30", markets=MARKETS, rate=0.03, **options)
    assert result.tables["start"]["assets"].item() == approx(by_hand(700e6, FLOW, "2020-07", "2022-06"))
    assert result.tables["summary"]["figures_basis"].item() == "estimate"
    assert "estimates for 2022-06-30" in result.summary[-1]
    assert "2020-06-30" in result.summary[-1]
    chained = run(rolled(table, "2022-06-30"), **options, **({"rate": 0.03} if verb == "project" else {}))
    pd.testing.assert_frame_equal(chained.tables["years"], result.tables["years"])


def test_a_projection_opens_on_flows_that_have_grown():
    table = dated({"payroll": 150e6, "benefit_growth": 0.05})
    years = pensionlens.project(table, as_of="2022-06-30", markets=MARKETS).tables["years"].set_index("year")
    assert years.loc[1, "projection_year"] == 2023
    assert years.loc[1, "payments"] == approx(50e6 * 1.05**3, rel=0.005)  # the year's accruals add a little


def test_the_reports_months_are_restates_and_its_bridge_adds_up(real):
    options = {**real, "state": "IL", "year": 2022}
    result = pensionlens.report(**options, as_of="2024-06-30")
    months = result.tables["months"].set_index("date")
    for day in ("2023-03-31", "2024-06-30"):
        total = pensionlens.restate(**options, as_of=day, by="total").tables["plans"].iloc[0]
        for name in (DEBT, f"{DEBT}_high", "net_liability"):
            assert months.loc[day, name] == approx(total[name], rel=1e-9)
    since = result.tables["bridges"].query("bridge == 'since_reports'")["amount"]
    assert since.iloc[:-1].sum() == approx(since.iloc[-1])
    assert "estimated debt" in result.summary[0]
    assert {"decade", "months", "market_causes"} <= set(result.charts)
