"""A brief's figures are those of the commands behind it."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

import pensionlens
from pensionlens.analyses.restating.ranks import RANKS
from tests.brief.town import OWN, REVENUE, TOWN, brief_with_facts
from tests.samples import paragraphs, plans, refused, values_of
from tests.today.made import MARKETS

DEBT = "unfunded_market_liability"
TYPICAL = {"by": "total", "set": {"typical_costs": True}}


@pytest.fixture(scope="module")
def brief():
    return pensionlens.brief(TOWN, rate=0.04, governments=REVENUE)


def asked(result):
    return set(result.tables["text"].query("asks_for_data")["section"])


def test_the_debt_is_restates(brief):
    for table, by in (("summary", "sponsor"), ("plans", "plan")):
        theirs = pensionlens.restate(TOWN, rate=0.04, governments=REVENUE, by=by).tables["plans"]
        theirs = theirs.drop(columns=["level", *RANKS], errors="ignore")  # the table peers has those
        pd.testing.assert_frame_equal(brief.tables[table][theirs.columns], theirs)


def test_the_answer_opens_the_summary_and_the_text(brief):
    assert brief.summary[0] == (
        "Lakeside City reports a debt of $628.4 million for fiscal 2020 (68% funded), in 2 pension plans, "
        "1 share of a larger pension plan and 1 retiree health plan. At market rates that is a debt of "
        "$1.1 billion (56% funded)."
    )
    text = brief.tables["text"]
    assert text["explanation"].tolist() == paragraphs(brief)
    assert text["explanation"][text["asks_for_data"]].tolist() == paragraphs(brief, "next_step")


def test_tables_carry_the_ids_of_the_government_and_its_plans(brief):
    ids = pensionlens.read(TOWN).tables["plans"][["government_id", "plan_uid"]]
    for name in ("plans", "sources"):
        pd.testing.assert_frame_equal(brief.tables[name][ids.columns], ids)
    assert {brief.tables["summary"]["government_id"].item()} == set(ids["government_id"])


def test_the_bill_is_projects(brief):
    theirs = pensionlens.project(TOWN, horizon=30, retiree_health=True, **TYPICAL).tables
    years, bill = theirs["years"].query("year > 0"), brief.tables["bill"]
    assert bill["pension_bill"].to_numpy() == approx(
        (years["employer_contribution"] + years["paygo_cost"]).to_numpy()
    )
    assert bill["funded_ratio"].to_numpy() == approx(years["funded_ratio"].to_numpy())
    assert bill["health_bill"].to_numpy() == approx(theirs["retiree_health"]["paygo_contribution"].to_numpy())
    assert bill["bill_to_revenue"].to_numpy() == approx(
        bill["bill"].to_numpy() / (5e8 * 1.03 ** np.arange(1, 31))
    )
    assert brief.tables["summary"]["total_bill"].item() == approx(bill["bill"] @ 1.04 ** -np.arange(1, 31))


def test_the_risk_is_stresss(brief):
    theirs, bill = pensionlens.stress(TOWN, **TYPICAL).tables, brief.tables["bill"]
    assert (bill["bill_p95"] - bill["health_bill"]).to_numpy() == approx(
        theirs["years"]["contribution_p95"].to_numpy()
    )
    for name in (
        "exhaustion_probability",
        "exhausted_liability_share",
        "exhausted_liability_share_at_current_rate",
    ):
        assert brief.tables["summary"][name].item() == approx(theirs["summary"][name].item())
    assert brief.tables["summary"]["exhausted_liability_share_at_current_rate"].item() > 0


def test_a_lone_plans_chance_is_stresss():
    poor = plans(
        {"assets": 250e6, "payroll": 150e6, "net_liability_minus_1": None, "net_liability_plus_1": None}
    )
    ours, theirs = (
        pensionlens.brief(poor, rate=0.04).tables["summary"],
        pensionlens.stress(poor).tables["summary"],
    )
    assert (
        ours["exhausted_liability_share_at_current_rate"].item()
        == theirs["exhaustion_probability_at_current_rate"].item()
        > 0.5
    )


def test_the_causes_are_whys():
    table = pd.concat([OWN, OWN.assign(fiscal_year=2019, assets=OWN["assets_begin"])])
    ours, theirs = pensionlens.brief(table, rate=0.04), pensionlens.why(table, rate=0.04)
    pd.testing.assert_frame_equal(ours.tables["causes"], theirs.tables["causes"])
    assert "why" not in asked(ours)


def test_the_peers_are_reports():
    others = plans(
        {"plan": "Rich", "sponsor": "Hill City", "assets": 950e6},
        {"plan": "Poor", "sponsor": "Marsh City", "assets": 200e6},
    )
    table, options = pd.concat([OWN, others]), {"rate": 0.04, "sponsor": "Lakeside"}
    ours, theirs = pensionlens.brief(table, **options), pensionlens.report(table, **options)
    pd.testing.assert_frame_equal(ours.tables["peers"], theirs.tables["peers"])
    assert ours.tables["peers"]["name"].tolist() == ["Marsh City", "Lakeside City", "Hill City"]
    (own,) = ours.tables["peers"].query("chosen").itertuples()
    assert (own.rank, paragraphs(ours, "comparison", "peers")) == (2, [own.explanation])


def test_a_later_date_is_restates_and_is_labeled():
    table, options = (
        OWN.assign(measurement_date="2020-06-30"),
        {"rate": 0.04, "as_of": "2022-06-30", "markets": MARKETS},
    )
    result, facts = brief_with_facts(table, **options)
    assert (
        result.tables["summary"][DEBT].item()
        == pensionlens.restate(table, by="total", **options).tables["plans"][DEBT].item()
    )
    assert result.tables["bill"]["projection_year"][0] == 2023
    assert facts["estimate_date"] == pd.Timestamp("2022-06-30")
    assert all(day in paragraphs(result, "answer")[0] for day in ("2022-06-30", "2020-06-30"))


def test_four_numbers_give_a_short_brief_that_says_what_to_add():
    table = plans()[["plan", "total_liability", "assets", "discount_rate"]]
    result, facts = brief_with_facts(table, what_if="crash")
    assert asked(result) == {"owed", "paid", "ahead", "why", "peers"}
    assert (facts["name"], facts["total"]["net_liability"], facts["years"]) == ("Lakeside", 300e6, [])
    assert facts["verdicts"][1]["outcome"] == "not_projected"
    assert facts["estimates"][0]["sensitivity_basis"] == "estimated"
    assert result.tables["scenarios"]["verdict"][1]
    assert result.tables["sources"]["note"].item()


def test_a_name_that_fits_several_governments_lists_them():
    table = plans({"sponsor": "Lakeside City"}, {"plan": "B", "sponsor": "Lakeview City"})
    for options in ({}, {"sponsor": "Lake"}):
        with refused(
            "several_governments", option="--sponsor", names="Lakeside City (OH), Lakeview City (OH)"
        ):
            pensionlens.brief(table, rate=0.04, **options)
    assert (
        pensionlens.brief(table, rate=0.04, sponsor="Lakeview").tables["summary"]["sponsor"].item()
        == "Lakeview City"
    )


@pytest.mark.parametrize(
    ("years", "used", "lacking"),
    [
        ({"A": (2020, 2021), "B": (2020,)}, [2020, 2020], 0),
        ({"A": (2021,), "B": (2020,)}, [2021, 2020], 0),
        ({"A": (2021,), "B": (2015,)}, [2021], 1),
    ],
)
def test_no_plan_is_lost_to_a_missing_year_in_silence(years, used, lacking):
    table = plans(*({"plan": plan, "fiscal_year": year} for plan, each in years.items() for year in each))
    result, facts = brief_with_facts(table)
    assert result.tables["plans"]["fiscal_year"].tolist() == used
    assert result.tables["summary"]["excluded_plans"].item() == lacking
    assert len(values_of(result, "too_old")) == bool(facts["missing"]) == lacking
    if lacking:
        assert (facts["missing"]["largest_plan"], facts["missing"]["liability"]) == ("B", 1e9)


def test_a_report_is_cited_by_page(shared):
    result = pensionlens.brief(shared / "data/reports/crete_2023.pdf", rate=0.04)
    pages = result.tables["evidence"].groupby("column")["page"].min()
    assert (
        f"sensitivities, page {pages['net_liability_minus_1']}" in result.tables["sources"]["source"].item()
    )
    assert result.tables["summary"]["net_liability"].item() == 225_491


def test_a_bill_that_starts_below_last_years_says_why():
    table = plans({"employer_contributions": 200e6, "one_off_contribution": 180e6})
    result, facts = brief_with_facts(table)
    assert facts["ahead"]["pensions"]["one_off"] == approx(180e6)
    assert "$180.0 million" in paragraphs(result, "answer")[1]
