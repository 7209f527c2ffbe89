"""`stress`: against `project`, closed forms and plain NumPy; and the same however the work is cut."""

import math
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pensionlens import project, stress
from pensionlens.api.inputs.funding import FUNDING_MODELS, read_projector
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run
from pensionlens.fast.ranks import order_statistics
from pensionlens.methods.funding.engine import projection
from pensionlens.methods.funding.returns import RandomReturns
from tests.samples import paragraphs, refused

PERCENTILES = (5, 25, 50, 75, 95)
POLICIES = [
    {},
    {"basis": "termination"},
    {"basis": "ongoing"},
    {"amortization": "open", "share_paid": 0.3, "corridor": "10%", "smoothing_years": 10},
    {"amortization": "closed", "amortization_years": 12, "amortization_method": "level_dollar"},
    {"amortization_years": 7, "layer_years": 1, "smoothing_years": 1, "amortize_surplus": False},
    {"layer_years": 40, "smoothing_years": 30, "cost_method": "projected_unit_credit", "discount_rate": "5%"},
    {"cost_method": "aggregate", "hiring": "headcount"},
    {"contribution_rate": "current"},
    {"payments": "extrapolated", "contribution_rate": "10%"},
    {"ramp_years": 6, "amortize_surplus": False},
]


@pytest.mark.parametrize("policy", POLICIES)
def test_at_zero_volatility_it_equals_project(pair, policy):
    same = {"annual_return": "2%,5%", "scenario": "crash", "horizon": 30, "set": policy}
    stressed, projected = stress(pair, volatility=0, paths=3, **same).tables, project(pair, **same).tables
    one, many = projected["years"].query("year > 0"), stressed["years"]
    for p in PERCENTILES:
        np.testing.assert_allclose(many[f"funded_ratio_p{p:02}"], one["funded_ratio"], atol=1e-12)
        cost = one["employer_contribution"] + one["paygo_cost"]
        np.testing.assert_allclose(many[f"contribution_p{p:02}"], cost, atol=0.005)
    assert list(stressed["summary"]["exhaustion_probability"]) == list(
        projected["summary"]["exhaustion_year"].notna()
    )


@pytest.mark.parametrize("by", ["plan", "total"])
@pytest.mark.parametrize("policy", POLICIES)
def test_the_kernel_equals_plain_numpy_on_the_same_draws(pair, policy, by):
    paths, run = 1100, Run({"set": policy})
    (case,) = read_projector(run, run.settings(*FUNDING_MODELS)).cases(load_plans(run, pair), 30)
    returns = [RandomReturns(np.full(30, own), 0.15, paths, seed=4).growth().T - 1 for own in (0.07, 0.065)]
    each = [projection(case.outlook[np.full(paths, i)], returns[i]) for i in range(2)]
    # Plans by paths by years.
    assets, paid, paygo = (
        np.array([getattr(one, name) for one in each]) for name in ("assets", "paid", "paygo")
    )
    liability, payroll = case.outlook.liability[:, None], case.outlook.payroll[:, None]
    run_out = np.maximum.accumulate(paygo > 1, axis=2).mean(axis=1)
    if by == "total":
        assets, paid, paygo, liability, payroll = (
            values.sum(axis=0, keepdims=True) for values in (assets, paid, paygo, liability, payroll)
        )
    funded, rate = (assets / liability)[..., 1:], (paid + paygo) / payroll
    events = {
        "exhaustion": paygo > 1,
        "low_funding": funded < 0.4,
        "sharp_rise": rate - rate[..., np.maximum(np.arange(30) - 5, 0)] > 0.1,
    }
    expected = {f"{k}_probability": np.maximum.accumulate(v, axis=2).mean(axis=1) for k, v in events.items()}
    expected["sharp_rise_probability"] += 0 * payroll[:, 0]
    expected["expected_paygo_cost"] = paygo.mean(axis=1)
    expected["expected_paygo_cost_std_error"] = paygo.std(axis=1, ddof=1) / math.sqrt(paths)
    if by == "total":
        expected["exhausted_liability_share"] = np.average(run_out, 0, case.outlook.liability[:, 0])
    for p in PERCENTILES:
        expected[f"assets_p{p:02}"] = np.percentile(assets[..., 1:], p, axis=1)
        expected[f"funded_ratio_p{p:02}"] = np.percentile(funded, p, axis=1)
        expected[f"contribution_p{p:02}"] = np.percentile(paid + paygo, p, axis=1)
    tables = stress(pair, paths=paths, seed=4, volatility=0.15, by=by, set=policy).tables
    for name, values in expected.items():
        np.testing.assert_allclose(tables["years"][name], values.ravel(), rtol=1e-8, atol=1e-12, err_msg=name)
    np.testing.assert_allclose(tables["summary"]["expected_paygo_total"], paygo.sum(axis=2).mean(axis=1))


@given(
    st.lists(
        st.sampled_from([0.0, 1.0, 1 + 1e-15, 5e-324, 1e300]) | st.floats(0, 1e12), min_size=1, max_size=300
    ),
    st.integers(1, 40),
)
def test_order_statistics_equal_a_sort(values, step):
    values, size = np.array(values), len(values)
    ranks = np.arange(size, dtype=np.int64)[(size - 1) % step :: step].copy()
    rows = np.array([values, values[::-1] / 2, values])
    np.testing.assert_array_equal(order_statistics(rows, ranks), np.sort(rows)[:, ranks])


@pytest.mark.parametrize("mean", ["compound", "arithmetic"])
def test_with_no_cash_flows_percentiles_are_the_lognormals(sheet, mean):
    # Members and the employer pay in exactly what is paid out, for ever.
    plan = sheet({"member_contributions": 3.5e7})
    policy = {"payments": "extrapolated", "contribution_rate": "current"}
    last = stress(plan, paths=40_000, mean=mean, set=policy).tables["summary"].iloc[0]
    spread = (0.12 / 1.07) ** 2
    variance = math.log((1 + math.sqrt(1 + 4 * spread)) / 2 if mean == "compound" else 1 + spread)
    logs = NormalDist(
        30 * (math.log(1.07 / 1.03) - variance / 2 * (mean == "arithmetic")), math.sqrt(30 * variance)
    )
    for p in PERCENTILES:
        log = logs.inv_cdf(p / 100)
        error = 0.6 * math.exp(log) * math.sqrt(p * (100 - p) / 40_000) / 100 / logs.pdf(log)
        assert last[f"funded_ratio_p{p:02}"] == pytest.approx(0.6 * math.exp(log), abs=3.5 * error)
        assert last[f"funded_ratio_p{p:02}_std_error"] == pytest.approx(error, rel=0.35)


@pytest.mark.parametrize("degrees", [None, 4])
@pytest.mark.parametrize("compound", [True, False])
def test_returns_have_the_stated_mean_and_standard_deviation(degrees, compound):
    growth = RandomReturns(np.full(10, 0.07), 0.2, 100_000, 1, compound, degrees).growth()
    logs = np.log(growth)
    assert (np.exp(logs.mean()) if compound else growth.mean()) == pytest.approx(1.07, abs=0.0007)
    assert growth.std() == pytest.approx(0.2, rel=0.015)
    assert (np.mean((logs - logs.mean()) ** 4) / logs.var() ** 2 > 5) == (degrees is not None)
    assert growth.min() > 0


@pytest.fixture(scope="module")
def several(pair):
    copies = [pair.assign(plan=pair["plan"] + str(i), assets=pair["assets"] * (1 - i / 9)) for i in range(4)]
    return pd.concat(copies).assign(state=["IL"] * 5 + ["OH", "OH", "TX"])


@pytest.mark.parametrize("by", ["plan", "state", "total"])
def test_threads_and_blocks_change_nothing(several, by):
    same = {"paths": 1500, "by": by, "set": {"share_paid": 0.4}}
    first = stress(several, threads=1, **same).tables["years"]
    for threads, block_size in ((2, 1), (3, 3)):
        again = stress(several, threads=threads, block_size=block_size, **same).tables["years"]
        pd.testing.assert_frame_equal(again, first, check_exact=True)


def test_other_plans_change_nothing_but_the_seed_does(shared):
    path, same = shared / "data/plans/state_plans.csv", {"year": 2022, "paths": 200}
    every = stress(path, **same).tables["summary"].set_index("plan")
    assert len(every) >= 165
    assert every[["funded_ratio_p05", "funded_ratio_p95", "exhaustion_probability"]].notna().all(axis=None)
    for name in ("Alaska Teachers Retirement System", "Alabama Judicial Retirement Fund (JRF)"):
        alone = stress(path, plan=name, **same).tables["summary"].set_index("plan")
        pd.testing.assert_frame_equal(alone, every.loc[[name]], check_exact=True)
    reseeded = stress(path, plan=name, seed=1, **same).tables["summary"]
    assert reseeded["funded_ratio_p50"][0] != every["funded_ratio_p50"][name]


@pytest.mark.parametrize(
    "text",
    [
        "path,year,return\na,1,-20%\na,2,5%\nb,2,-100%\nb,1,10%\n",
        "Scenario;Year;Return\n1;2025;-0,2\n1;2026;0,05\n2;2025;0,1\n2;2026;-1\n",
        "path,year_1,year_2\na,-20,5\nb,10,-100\n",
        "year_2,path,year_1,remark\n5%,a,-20%,slump\n-100%,b,10%,ruin\n",
        "1,2\n-0.2,0.05\n0.1,-1\n",
    ],
)
def test_own_paths_are_each_a_projection(sheet, write, text):
    summary = stress(sheet(), return_paths=write(text, "returns.csv")).tables["summary"]
    ends = [
        project(sheet(), annual_return=r).tables["years"]["funded_ratio"][2] for r in ("-20%,5%", "10%,-100%")
    ]
    assert summary["funded_ratio_p50"][0] == pytest.approx(np.mean(ends))
    assert summary["exhaustion_probability"][0] == 0.5


@pytest.mark.parametrize(
    ("text", "code", "values"),
    [
        ("path,year,return\na,1,5%\na,2,5%\nb,1,5%\n", "path_lacks_year", {"path": "b", "year": 2}),
        ("path,year_1,year_2\na,5%,5%\nb,5%\n", "return_blank", {"place": "returns.csv, row 3, year_2"}),
        ("path,year,return\na,1,5%\na,1,6%\n", "path_repeats_year", {"year": 1}),
        ("year,return\n1,5%\n3,6%\n", "paths_skip_year", {"following": 3}),
        ("year,return\n1,-120%\n", "return_impossible", {"value": -1.2}),
        ("year,return\n1,1.07\n2,0.95\n", "return_ambiguous", {"value": 1.07}),
        ("year,return\n1,high\n", "not_a_number", {"row": 2, "title": "return"}),
        ("0.05,0.06\n0.01,0.02\n", "not_return_paths", {}),
    ],
)
def test_bad_paths_are_refused(sheet, write, text, code, values):
    with refused(code, **values):
        stress(sheet(), return_paths=write(text, "returns.csv"))


@pytest.mark.parametrize(
    ("options", "code", "values"),
    [
        ({"volatility": "-1%"}, "rate_out_of_range", {"option": "--volatility"}),
        ({"paths": 0}, "count_too_low", {"option": "--paths"}),
        ({"paths": 10_000_001}, "over_limit", {"option": "--paths", "limit": 10_000_000}),
        ({"horizon": 151}, "over_limit", {"option": "--horizon", "limit": 150}),
        ({"seed": -1}, "count_too_low", {"option": "--seed"}),
        ({"mean": "median"}, "not_a_choice", {"option": "--mean"}),
        ({"threads": 0}, "count_too_low", {"option": "--threads"}),
        ({"scheduler": ""}, "not_an_address", {"option": "--scheduler"}),
        ({"return_paths": "returns.csv", "volatility": 0.1}, "returns_given", {"option": "--volatility"}),
    ],
)
def test_bad_options_are_refused_before_any_file_is_read(options, code, values):
    with refused(code, **values):
        stress("absent.csv", **options)


def test_the_command_says_which_mean_it_used(cli):
    outcome = cli("stress", "--example", "nation-2009", "--paths", 50, "--return", "6%", "--format", "csv")
    used = outcome.result.provenance.options
    assert (used["mean"], used["annual_return"], used["volatility"]) == ("compound", "6%", 0.12)
    assert "6%" in used["returns"]
    assert used["returns"] in outcome.err
    assert 0 < outcome.frame()["exhaustion_probability"][0] <= 1


def test_a_default_return_far_from_the_plans_own_is_reported(sheet):
    table = sheet({}, {"plan": "Cautious", "discount_rate": 0.05})
    found = stress(table, paths=10, set={"own_record": False}).findings
    assert found.query("code == 'return_differs'")["plan"].tolist() == ["Cautious"]
    assert "return_differs" not in set(stress(table, paths=10, annual_return="7%").findings["code"])


def test_a_funded_ratio_of_a_liability_that_has_run_off_is_explained(sheet):
    table = sheet({}, {"plan": "Frozen", "payroll": 0, "service_cost": 0, "benefit_payments": 1e8})
    found = stress(table, paths=10).findings
    assert found.query("code == 'liability_runs_off'")["plan"].tolist() == ["Frozen"]


def test_paths_past_the_memory_that_the_process_may_use_are_refused(sheet, monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(resource, "getrlimit", lambda _: (10**9, 10**9))
    with refused("too_little_memory", option="--paths", allowed=1):
        stress(sheet(), paths=5_000_000)


def test_a_total_does_not_pass_one_plans_exhaustion_off_as_everyones(sheet):
    plans = sheet({}, {"plan": "Empty", "assets": 0})
    result = stress(plans, by="total", basis="termination", paths=100, horizon=3)
    assert result.tables["summary"]["funded_ratio_p05"].item() > 0
    assert paragraphs(result, "answer")[0].endswith(
        "averages 50.0%. At least one plan, however small, runs out on 100.0% of paths."
    )
