"""The fit to what plans disclose, scored on real plans that no constant was fitted to."""

import pandas as pd
import pytest

import pensionlens
from tests.samples import paragraphs, values_of

COUNTED = {"benefit_payments": 5e7, "actives": 2500, "annuitants": 1600, "separated": 300, "payroll": 1.5e8}
BY_GROUP = ["annuitant_liability", "separated_liability"]


def fit(result):
    return result.tables["calibration"].iloc[0]


@pytest.mark.parametrize("cola", [None, 0.03])
def test_every_disclosed_figure_is_met_at_once(town, total, cola):
    own = {"annuitant_liability": 5.5e8, "separated_liability": 4e7, "service_cost": 2e7, "cola": cola}
    result = town.result(COUNTED | own | {"benefit_growth": 0.06})
    groups = [total(result, "ean", group) for group in ("active", "annuitant", "separated")]
    assert groups == pytest.approx([4.1e8, 5.5e8, 4e7])
    paid = result.tables["payments"].query("concept == 'ean' and group == 'all'")["payment"]
    assert paid.iloc[0] == pytest.approx(5.3e7)
    cost = result.tables["normal_cost"].query("concept == 'ean'").iloc[0]
    assert [cost["normal_cost"], cost["payroll"]] == pytest.approx([2e7, 1.5e8])
    assert fit(result)["cola_basis"] == ("given" if cola else "fitted")


def test_fitted_normal_costs_pay_for_all_future_service(town):
    members = town.members(COUNTED | {"service_cost": 1e7})
    future = (members.payments("pvb") - members.payments("ean"))[0] @ 1.07**-members.times
    assert members.normal_cost("ean")[0] @ 1.07 ** (1 - members.times) == pytest.approx(future)


def test_with_no_disclosure_the_share_is_estimated_and_the_cola_is_shown_as_fitted(town, total):
    result = town.result(COUNTED)
    share = 0.158 + 4.184 * 0.05 + 0.435 * 1600 / 4100 - 0.071 * 0.15
    assert total(result, "ean", "annuitant") == pytest.approx(share * 1e9)
    assert abs(fit(result)["annuitant_drift"]) < 0.001
    assert paragraphs(result, section="calibration") == [
        "Calibrated: 1 plan to the stated liability and benefits paid. The cola is fitted, not disclosed, "
        "for 1 plan."
    ]
    assert fit(town.result({"benefit_payments": 5e7}))[["cola", "cola_basis"]].tolist() == [0.015, "assumed"]


def test_a_closed_plans_payroll_tempers_the_estimate(town):
    closed = {"benefit_payments": 9e7, "actives": 30, "annuitants": 3000, "separated": 0, "payroll": 2e6}
    assert fit(town.result(closed))["annuitant_share"] > 0.98  # nobody has earned ten years' pay


def test_a_share_that_cannot_be_is_not_fitted(town):
    result = town.result(COUNTED | {"annuitant_liability": 5.5e5})
    assert fit(result)["annuitant_share_basis"] == "estimated"
    assert result.findings.query("code == 'share_implausible'")["column"].tolist() == ["annuitant_liability"]


def test_a_share_that_the_benefits_cannot_support_is_reported(town):
    (found,) = values_of(town.result(COUNTED | {"annuitant_liability": 2e8}), "share_missed")
    assert found["target"] == pytest.approx(0.2)


def test_separated_members_are_capped(town, total):
    many, more = (town.result(COUNTED | {"separated": count}) for count in (375, 2000))
    assert total(more, "abo", "separated") == pytest.approx(total(many, "abo", "separated"))
    assert "separated_capped" in set(more.findings["code"]) - set(many.findings["code"])


def test_mortality_follows_the_plans_type_and_needs_no_year(town, total):
    teachers = town.result({"plan_type": "teachers", "fiscal_year": None}, calibration="none")
    named = town.result(calibration="none", mortality="pub-2010-teachers", improvement="mp-2020")
    assert total(teachers, "pvb") == total(named, "pvb") > total(town.result(calibration="none"), "pvb")
    assert "year_assumed" in set(teachers.findings["code"])


@pytest.mark.parametrize(
    ("wrong", "column"),
    [
        ({"payroll": 1.5e9}, "payroll"),
        (
            {"total_liability": 1e6, "assets": 7e5, "benefit_payments": 5e4, "payroll": None},
            "total_liability",
        ),
        ({"annuitants": 160_000, "annuitant_liability": 5.5e8}, "annuitants"),
        ({"benefit_payments": 5e6}, "benefit_payments"),
        ({"total_liability": 1e10}, "total_liability"),
    ],
)
def test_an_implausible_fit_names_the_figure_that_is_wrong(town, wrong, column):
    found = town.result(COUNTED | wrong).findings.query("code == 'calibration_implausible'")
    assert found["column"].tolist() == [column]


@pytest.mark.parametrize("year", [2005, 2010, 2012, 2014])
def test_the_retirees_share_of_unseen_plans_beats_a_constant(ppd, year):
    plans = ppd[(ppd["fiscal_year"] == year) & (ppd["ppd_id"].astype(int) % 2 == 1)]
    truth = (plans["annuitant_liability"] / plans["total_liability"]).set_axis(plans["plan"])
    truth = truth[truth.between(0.05, 0.99)]
    fitted = pensionlens.cashflows(plans.drop(columns=BY_GROUP)).tables["calibration"].set_index("plan")
    errors = fitted["annuitant_share"][truth.index] - truth
    assert len(errors) > 30
    assert errors.abs().median() < min(0.045, (truth - truth.median()).abs().median())
    assert abs(errors.median()) < 0.025


@pytest.fixture(scope="module")
def ppd(shared):
    return pd.DataFrame(pensionlens.read(shared / "data/plans/ppd_2021.csv").tables["plans"])


def test_the_state_plans_of_2022(shared, total):
    result = pensionlens.cashflows(shared / "data/plans/state_plans.csv", year=2022)
    assert len(result.tables["calibration"]) == 181 - 3  # less three slivers of municipal plans
    assert (result.findings["code"] == "calibration_implausible").sum() <= 20
    assert total(result, "ean", "separated") < 0.04 * total(result, "ean")
    texas = result.tables["liabilities"].query(
        "plan == 'Texas Teacher Retirement System' and concept == 'ean'"
    )
    values = texas.set_index("group")["value"]
    assert values["active"] / values["all"] == pytest.approx(0.47, abs=0.10)  # its actuary's, in 2024


def test_a_plans_own_actives_and_formula_outweigh_the_estimate(town, total):
    actives = "age,service,count,pay\n35,8,1500,55000\n52,20,1000,70000\n"
    earned = total(town.result(COUNTED, actives=actives, calibration="none"), "ean", "active")
    row = COUNTED | {"total_liability": 7.5e8}  # the estimate leaves actives a third less
    known, unknown = (town.result(row, actives=actives, **own) for own in ({"benefit_factor": 0.02}, {}))
    assert abs(total(known, "ean", "active") - earned) < abs(total(unknown, "ean", "active") - earned) / 2
    assert total(known, "ean") == pytest.approx(7.5e8)
