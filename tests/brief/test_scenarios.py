"""Scenarios beside the baseline."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

import pensionlens
from pensionlens.analyses.brief.scenarios import PRESET_SCENARIOS
from pensionlens.core.codes import brief as codes
from tests.brief.town import HEALTH, OWN, SHARE, TOWN, brief_with_facts
from tests.samples import refused

DEBT = "unfunded_market_liability"
POLICE = OWN.head(1)


def tried(table, *what_if, **options):
    """The table of scenarios, with the facts behind each verdict, and each one's years."""
    result, facts = brief_with_facts(table, what_if=list(what_if), **options)
    years = [rows.reset_index() for _, rows in result.tables["bill"].groupby("scenario", sort=False)]
    return result.tables["scenarios"].assign(facts=facts["verdicts"]), years


@pytest.fixture(scope="module")
def ready():
    return tried(TOWN, *PRESET_SCENARIOS)[0].set_index("scenario")


@pytest.mark.parametrize(
    "nothing", [{}, {"return_change": 0, "extra": 0}, {"smoothing_years": 5}, {"cola_share": 1}]
)
def test_a_scenario_that_changes_nothing_is_the_baseline(nothing):
    scenarios, (base, same) = tried(POLICE, nothing)
    pd.testing.assert_frame_equal(same.select_dtypes(float), base.select_dtypes(float), rtol=1e-9)
    assert scenarios.select_dtypes(float).iloc[1].to_numpy() == approx(
        scenarios.select_dtypes(float).iloc[0].to_numpy()
    )
    assert scenarios["facts"][1]["outcome"] == "no_change"


@pytest.mark.parametrize(
    ("what_if", "options"),
    [
        ("lower-return", {"annual_return": "6.25%"}),
        ("crash", {"scenario": "2008-09"}),
        ("lower-discount-rate", {"set": {"discount_rate": "6%", "drift": "6%"}}),
        ("faster-amortization=12", {"set": {"amortization_years": 12}}),
        ("extra-payment=7m", {"set": {"extra_payment": "7m"}}),
        ({"extra_payment": "7m"}, {"set": {"extra_payment": "7m"}}),
        ("lower-cola", {"set": {"cola_share": "50%"}}),
        ("new-tier", {"set": {"new_tier.benefit_factor": "1.5%"}}),
        ({"funding": {"ramp_years": 5}}, {"set": {"ramp_years": 5}}),
    ],
)
def test_each_scenario_is_a_run_of_project(what_if, options):
    years = pensionlens.project(POLICE, horizon=30, rate=0.04, **options).tables["years"]
    scenarios, (base, ours) = tried(POLICE, what_if)
    assert ours["bill"].to_numpy() == approx(
        (years["employer_contribution"] + years["paygo_cost"])[1:].to_numpy()
    )
    assert ours["bill"].to_numpy() != approx(base["bill"].to_numpy())
    assert scenarios[DEBT][1] == approx(years["accrued_market_liability"][0] - years["assets"][0])


def test_a_bond_at_the_market_rate_leaves_market_debt_unchanged():
    curve = pd.DataFrame({"maturity": [1, 30], "zero_rate": ["2%", "5%"]})
    bond = {"bond": "100m", "bond_years": 20}
    scenarios, (base, _, dear) = tried(
        TOWN, bond | {"bond_rate": "market"}, bond | {"bond_rate": "6%"}, rate=None, curve=curve
    )
    assert scenarios[DEBT][1] == approx(scenarios[DEBT][0], rel=1e-12)
    assert (scenarios["facts"][1]["outcome"], scenarios["facts"][1]["debt"]) == ("adds_risk", 0)
    payment, times = 100e6 * 0.06 / (1 - 1.06**-20), np.arange(1, 21)
    assert dear["debt_service"].to_numpy() == approx([payment] * 20 + [0] * 10)
    worth = payment * ((1.02 + 0.03 * (times - 1) / 29) ** -times).sum()
    assert scenarios[DEBT][2] - scenarios[DEBT][0] == approx(worth - 100e6)
    assert dear["pension_bill"][0] < base["pension_bill"][0]
    assert dear["funded_ratio"][0] > base["funded_ratio"][0] + 0.04


def test_money_moved_in_time_costs_the_same_at_the_rate_that_it_earns():
    table = POLICE.assign(expected_return=0.07).drop(columns=["actives", "annuitants"])
    scenarios, _ = tried(table, "extra-payment", "faster-amortization", "skip-payments", rate=0.07)
    # Rebuilt payments and contributions fall at mid-year, and bills are discounted from the year's end.
    cost = (scenarios["total_bill"] * 1.07**0.5 - scenarios["assets_left"]).to_numpy()
    assert cost[1:] == approx(cost[0], rel=1e-9)


def test_each_verdict_says_what_the_scenario_really_does(ready):
    for name, outcome in {
        "lower-return": "is_a_risk",
        "skip-payments": "pays_later",
        "pension-bond": "adds_risk",
        "faster-amortization": "pays_sooner",
        "prefund-health": "pays_sooner",
        "lower-cola": "changes_benefits",
    }.items():
        assert ready.loc[name, "facts"]["outcome"] == outcome, name
    assert ready.loc["lower-cola", "facts"]["debt"] < 0
    moved = ready[DEBT] != ready.loc["baseline", DEBT]
    assert set(ready.index[moved]) == {"pension-bond", "lower-cola"}


def test_a_scenario_that_cannot_apply_to_a_plan_says_so(ready):
    assert ready.loc["skip-payments", "facts"]["exempt"] == {codes.SET_BY_THE_SYSTEM().text: ["State ERS"]}
    assert ready.loc["lower-cola", "facts"]["exempt"][codes.NEEDS_MEMBERS().text] == ["Fire"]
    scenarios, (base, *others) = tried(pd.DataFrame([SHARE]), "skip-payments", "new-tier", "prefund-health")
    assert all(years["bill"].equals(base["bill"]) for years in others)
    assert scenarios["facts"][3]["no_health_plan"]
    assert tried(pd.DataFrame([HEALTH]), "extra-payment")[0]["facts"][1]["no_pension_plan"]


def test_a_scenario_is_described_and_judged_in_sentences():
    scenarios, _ = tried(TOWN, {"cola": "3%", "return_change": "-1%"}, "skip-payments=2")
    assert scenarios["description"][1] == "Returns are 1 point lower; cola is 3%."
    assert scenarios["verdict"][2].startswith("It only moves cost to later years: $")
    assert scenarios["verdict"][2].endswith(
        " It does not apply to State ERS: the system sets its benefits and contributions."
    )


def test_the_help_lists_every_preset():
    assert all(name in pensionlens.brief.__doc__ for name in PRESET_SCENARIOS)


def test_skipped_payments_leave_only_the_share_and_retiree_health():
    _, (_, skipped) = tried(TOWN, "skip-payments=2")
    _, (share,) = tried(pd.DataFrame([SHARE]))
    assert skipped["pension_bill"][:2].to_numpy() == approx(share["pension_bill"][:2].to_numpy())


def test_prefunded_health_is_projects():
    _, (_, ours) = tried(pd.DataFrame([HEALTH]), "prefund-health=20")
    options = {
        "horizon": 30,
        "retiree_health": True,
        "annual_return": "6%",
        "set": {"amortization_years": 20},
    }
    theirs = pensionlens.project(pd.DataFrame([HEALTH]), **options).tables["retiree_health"]
    assert ours["bill"].to_numpy() == approx(theirs["prefunded_contribution"].to_numpy())


def test_files_hold_one_scenario_or_several(write, cli):
    one = write('return_change = "-1%"', "gloom.toml")
    two = write(
        '[[scenarios]]\nname = "=Same"\nreturn_change = -0.01\n[[scenarios]]\nskip_years = 1', "two.toml"
    )
    options = [word for each in (one, two, "lower-return") for word in ("--what-if", each)]
    table = cli(
        "brief",
        write(POLICE.to_csv(index=False)),
        "--rate",
        "4%",
        *options,
        "--table",
        "scenarios",
        "--format",
        "csv",
    ).frame()
    assert table["scenario"].tolist() == ["baseline", "gloom", "'=Same", "two 2", "lower-return"]
    assert table["total_bill"][[1, 2, 4]].nunique() == 1


@pytest.mark.parametrize(
    ("what_if", "code", "values"),
    [
        ("lower-retrun", "unknown_scenario", {"hint": "Did you mean lower-return?"}),
        ({"retrun_change": "-1%"}, "unknown_key", {"suggestion": "Did you mean return_change?"}),
        (
            {"funding": {"amortisation_years": 5}},
            "unknown_key",
            {"suggestion": "Did you mean amortization_years?"},
        ),
        ("extra-payment=lots", "not_an_amount", {"place": "--what-if extra-payment=lots", "typed": "lots"}),
        ("lower-return=1", "rate_out_of_range", {"typed": "-1", "sign_forgotten": True}),
        ("crash=boom", "bad_first_returns", {}),
        ("absent.toml", "no_such_file", {}),
        (["crash", "crash"], "scenario_named_twice", {"name": "crash", "option": "--what-if"}),
        ({"restate": {"entry_age": False}}, "section_not_for_scenarios", {"section": "restate"}),
        ({"basis": "termination"}, "basis_in_scenario", {"option": "basis"}),
    ],
)
def test_a_scenario_that_cannot_be_read_is_refused(what_if, code, values):
    with refused(code, **values):
        pensionlens.brief(POLICE, rate=0.04, what_if=what_if)
