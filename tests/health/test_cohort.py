"""The cohort fit, against a plan whose members are followed one age at a time."""

import numpy as np
import pandas as pd
import pytest

from pensionlens import opeb
from pensionlens.sources.actuarial.bundled import bundled_table
from tests.samples import refused, survival

RATES = [0.04, 0.03, 0.06]
YEARS = np.arange(1, 101)
RETIREES, ACTIVES = 1_000, 2_000
PLAN = {
    **{"trend_initial": 0.07, "trend_ultimate": 0.04, "trend_years": 3, "turnover": 0.02, "female_share": 1},
    **{"retiree_age": 68, "active_age": 44, "age_spread": 9, "retirement_age": 60, "retirement_spread": 0.1},
    "tilt": False,
}


def followed(costs, caps=(np.inf, np.inf), cap_growth=0.0, trend_change=0.0):
    """Retirees' and actives' payments. Everyone retires at 60, or after a year if already there."""
    index = np.cumprod([1, *(1 + trend_change + np.array([0.07, 0.06, 0.05, *[0.04] * 96]))])
    under, over = (
        np.minimum(c * index, cap * (1 + cap_growth) ** (YEARS - 1))
        for c, cap in zip(costs, caps, strict=True)
    )

    def group(count, peak, ages, working):
        weights = np.exp(-((ages - peak) ** 2) / (2 * 9**2))
        total = np.zeros(100)
        for age, heads in zip(ages, count * weights / weights.sum(), strict=True):
            alive = survival(bundled_table("rp-2000"), age, 99)[1]
            wait = max(60 - age, 1) if working else 0
            covered = heads * alive * (wait < YEARS) * 0.98 ** max(wait - 1, 0)
            total += covered * np.where(age + YEARS - 1 < 65, under, over)
        return total

    return group(RETIREES, 68, np.arange(45, 101), False), group(ACTIVES, 44, np.arange(20, 71), True)


def report(retired, active, **facts):
    factors = (1 + np.array(RATES))[:, None] ** -YEARS
    columns = {"discount_rate": RATES, "retired": factors @ retired, "active": factors @ active}
    return pd.DataFrame(
        columns | {"first_year_payments": retired[0], "retirees": RETIREES, "actives": ACTIVES} | facts
    )


def calibration(result):
    return result.tables["calibration"].set_index("parameter")["value"]


@pytest.mark.parametrize(
    ("caps", "keys"),
    [
        ({}, {}),
        (
            {"caps": (20e3, 7e3), "cap_growth": 0.02},
            {"cap_under_65": 20e3, "cap_over_65": 7e3, "cap_growth": 0.02},
        ),
        ({"caps": (np.inf, 0)}, {"cap_over_65": 0}),
    ],
)
def test_known_costs_payments_and_trend_effect_are_recovered(caps, keys):
    retired, active = followed((12_000, 5_000), **caps)
    result = opeb(report(retired, active), fit="cohort", set=PLAN | keys)
    assert calibration(result)["cost_under_65"] == pytest.approx(12_000, rel=1e-5)
    assert calibration(result)["cost_over_65"] == pytest.approx(
        min(5_000, keys.get("cap_over_65", 5_000)), rel=1e-5
    )
    assert list(result.tables["payments"]["payment"]) == pytest.approx(retired + active, rel=1e-5, abs=1e-6)
    dearer = sum(followed((12_000, 5_000), **caps, trend_change=0.01)) @ 1.04**-YEARS
    assert result.tables["trend"]["stated_value"].iloc[-1] == pytest.approx(dearer, rel=1e-5)
    assert list(result.findings["code"]) == ["trend_refitted"]


def test_the_tilt_makes_up_for_wrong_ages_and_without_it_the_miss_is_reported():
    retired, active = followed((12_000, 5_000))
    wrong = PLAN | {"retiree_age": 73, "active_age": 40}
    plain, tilted = (
        opeb(report(retired, active), fit="cohort", rate=0.02, set=wrong | {"tilt": t}) for t in (False, True)
    )
    assert "fit_missed" in set(plain.findings["code"])
    assert tilted.tables["liabilities"]["value"].iloc[-1] == pytest.approx(
        (retired + active) @ 1.02**-YEARS, rel=0.01
    )


def test_a_count_of_retirees_under_65_divides_the_first_year_bill():
    plan = report(*followed((12_000, 5_000)), retirees_under_65=300)
    costs = calibration(opeb(plan, fit="cohort", set=PLAN))
    assert 300 * costs["cost_under_65"] + 700 * costs["cost_over_65"] == pytest.approx(
        plan["first_year_payments"][0]
    )


def test_a_reported_trend_effect_that_the_caps_rule_out_is_flagged():
    plan = report(*followed((12_000, 5_000), caps=(12_000, 5_000)))
    plan.loc[3, ["total", "trend_change"]] = 1.2 * (plan["retired"][0] + plan["active"][0]), 0.01
    result = opeb(plan, fit="cohort", set=PLAN | {"cap_under_65": 12_000, "cap_over_65": 5_000})
    assert "trend_missed" in set(result.findings["code"])


@pytest.mark.parametrize(
    ("facts", "keys", "code", "expected"),
    [
        ({"retirees": None, "actives": None}, {}, "cohort_needs", {"names": ["retirees", "actives"]}),
        ({}, {"improvement": "mp-2020"}, "cohort_needs", {"names": ["fiscal_year"]}),
        ({}, {"cap_under_65": 900, "cap_over_65": 400}, "caps_too_low", {}),
        ({"retirees_under_65": 1_000}, {}, "one_side_of_65", {"option": "cap_over_65"}),
        ({"actives": 56.2}, {}, "fractional_count", {"column": "actives", "value": 56.2}),
    ],
)
def test_missing_or_unusable_inputs_are_named(facts, keys, code, expected):
    with refused(code, **expected):
        opeb(report(*followed((12_000, 5_000)), **facts), fit="cohort", set=keys)


@pytest.mark.parametrize(
    ("facts", "expected"),
    [
        ({"retirees_under_65": 1_001}, ("too_many_under_65", None)),
        ({"actives": 0}, ("no_members", "actives")),
    ],
)
def test_clashing_head_counts_are_named(facts, expected):
    with refused("disclosures_contradict") as caught:
        opeb(report(*followed((12_000, 5_000)), **facts), fit="cohort")
    (clash,) = caught.value.notice.values["clashes"]
    assert (clash.kind.code, clash.values.get("count")) == expected
