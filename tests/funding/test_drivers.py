"""`drivers`, against textbook formulas written out here and the trial on the Public Plans Database."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import pensionlens
from tests.samples import refused, values_of


def plans(size=120, seed=4):
    rng = np.random.default_rng(seed)
    unit_credit, burden = rng.random(size) < 0.3, rng.uniform(0.05, 0.4, size)
    paid = rng.normal(size=size) + 1 - 0.6 * unit_credit - 3 * burden > 0
    liability = rng.lognormal(21, 1, size)
    funded = 0.8 + 0.07 * paid - 0.1 * unit_credit + rng.normal(0, 0.08, size)
    return pd.DataFrame(
        {
            "plan": [f"Plan {i}" for i in range(size)],
            "fiscal_year": 2008,
            "total_liability": liability,
            "assets": liability * funded * 0.9,
            "discount_rate": 0.08,
            "actuarial_liability": liability,
            "actuarial_assets": liability * funded,
            "cost_method": np.where(unit_credit, "projected_unit_credit", "entry_age"),
            "plan_type": rng.choice(["general", "teachers"], size),
            "inception_year": rng.integers(1910, 1990, size),
            "social_security": rng.integers(0, 2, size),
            "payroll": liability / 5,
            "required_contribution": burden * liability / 5,
            "required_share_paid": np.where(paid, 1.0, 0.8),
            "own": rng.normal(size=size),
        }
    )


def estimates(result, model):
    table = result.tables["coefficients"]
    return table[table["model"] == model].set_index("term")


def reasons(result):
    return [
        (each["model"], each["why"].kind.code, each["why"].values)
        for each in values_of(result, "not_estimated")
    ]


def test_least_squares_and_its_errors_match_the_sandwich_formula():
    given = plans()
    large = given["assets"].rank() > 80
    x = np.column_stack(
        [
            np.ones(120),
            given["required_share_paid"] == 1,
            given["cost_method"] != "entry_age",
            2008 - given["inception_year"],
            large,
            given["plan_type"] == "teachers",
            given["own"],
        ]
    )
    y = (given["actuarial_assets"] / given["actuarial_liability"]).to_numpy()
    bread = np.linalg.inv(x.T @ x)
    b = bread @ x.T @ y
    covariance = bread @ (x.T * (y - x @ b) ** 2) @ x @ bread * 120 / (120 - 7)
    got = estimates(pensionlens.drivers(given, term="own"), "funded_ratio")
    assert got["estimate"].to_numpy() == pytest.approx(b)
    assert got["std_error"].to_numpy() == pytest.approx(np.sqrt(np.diag(covariance)))


def test_probit_effects_and_their_errors_match_a_direct_maximization():
    given = plans()
    x = np.column_stack(
        [
            np.ones(120),
            given["cost_method"] != "entry_age",
            1 - given["social_security"],
            given["required_contribution"] / given["payroll"],
        ]
    )
    sign = np.where(given["required_share_paid"] == 1, 1, -1)

    def scores(b):
        return x * (sign * stats.norm.pdf(x @ b) / stats.norm.cdf(sign * (x @ b)))[:, None]

    def effects(b):
        jumps = [
            stats.norm.cdf(x @ b + (1 - x[:, k]) * b[k]) - stats.norm.cdf(x @ b - x[:, k] * b[k])
            for k in (1, 2)
        ]
        return np.mean([*jumps, stats.norm.pdf(x @ b) * b[3]], axis=1)

    b = optimize.fsolve(lambda b: scores(b).sum(axis=0), np.zeros(4))
    bread = np.linalg.inv(optimize.approx_fprime(b, lambda b: scores(b).sum(axis=0)))
    slopes = optimize.approx_fprime(b, effects)
    covariance = slopes @ bread @ scores(b).T @ scores(b) @ bread @ slopes.T
    got = estimates(pensionlens.drivers(given), "paid_in_full")
    assert got["estimate"].to_numpy() == pytest.approx(effects(b), rel=1e-6)
    assert got["std_error"].to_numpy() == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-4)


def test_a_term_in_dollars_gives_the_same_fit_as_in_billions():
    given = plans().assign(pay=lambda frame: frame["payroll"] / 1e9)
    big, small = (pensionlens.drivers(given, term=name).tables["coefficients"] for name in ("payroll", "pay"))
    scale = np.where(big["term"] == "payroll", 1e9, 1)
    assert (big["estimate"] * scale).to_numpy() == pytest.approx(small["estimate"].to_numpy())


def test_ppd_2008_has_the_papers_signs_and_accounts_for_every_row(cli, shared):
    outcome = cli("drivers", shared / "data/plans/ppd_2021.csv", "--year", 2008, "--format", "json")
    assert outcome.status == 0
    assert "associations, not causes" in outcome.err
    assert "state_debt_to_gsp" in values_of(outcome.result, "paper_terms_absent")[0]["terms"][-1]
    result = pensionlens.drivers(shared / "data/plans/ppd_2021.csv", year=2008)
    table = result.tables["coefficients"]
    assert len(table) == 9
    assert (np.sign(table["estimate"]) == np.sign(table["published"])).all()
    left_out = result.tables["excluded"]["model"].value_counts()
    for model, size in result.tables["models"][["model", "plans"]].to_numpy():
        assert size + left_out[model] + left_out["both"] == 209


def test_published_figures_are_the_papers_in_fractions(shared):
    rng = np.random.default_rng(1)
    own = {name: rng.random(120) for name in ("board_share", "investment_council", "state_debt_to_gsp")}
    result = pensionlens.drivers(plans().assign(**own), term=list(own))
    ols = pd.read_csv(shared / "papers/maq2010_table2_funded_ratio_ols.csv").iloc[:9, 2]
    per_percent = np.isin(np.arange(9), [2, 7])  # these two terms were in percent too
    probit = pd.read_csv(shared / "papers/maq2010_table3_arc_probit.csv").iloc[:5, 2]
    assert sorted(estimates(result, "funded_ratio")["published"]) == pytest.approx(
        sorted(np.where(per_percent, ols, ols / 100))
    )
    assert estimates(result, "paid_in_full")["published"].dropna().tolist() == probit.tolist()
    assert not values_of(result, "paper_terms_absent")


def test_rows_and_terms_that_are_missing_are_listed():
    given = plans().drop(columns="plan_type").astype({"inception_year": float}).assign(kind="pension")
    given.loc[3, "inception_year"], given.loc[5, "kind"] = np.nan, "opeb"
    result = pensionlens.drivers(given)
    assert result.tables["excluded"][["model", "plan", "column"]].to_numpy().tolist() == [
        ["both", "Plan 5", "kind"],
        ["funded_ratio", "Plan 3", "plan_age"],
    ]
    assert values_of(result, "terms_missing") == [
        {"model": "funded_ratio", "terms": ["teachers"], "needs": "plan_type"}
    ]


def test_paying_in_full_falls_back_on_the_contributions():
    given = plans()
    paid = given["required_contribution"] * given["required_share_paid"]
    other = given.drop(columns="required_share_paid").assign(employer_contributions=paid)
    pd.testing.assert_frame_equal(*(pensionlens.drivers(t).tables["coefficients"] for t in (given, other)))


def test_collinear_terms_are_named_and_left_out():
    given = plans().assign(twice=lambda frame: 2 * frame["own"] + 1, same=3.0)
    result = pensionlens.drivers(given, term=["own", "twice", "same"])
    others = {each["column"]: each["others"] for each in values_of(result, "term_collinear")}
    assert others == {"twice": ["own"], "same": []}
    expected = pensionlens.drivers(given, term="own").tables["coefficients"]
    pd.testing.assert_frame_equal(result.tables["coefficients"], expected)


def test_complete_separation_is_explained_and_the_other_model_stands():
    given = plans().assign(tell=lambda frame: frame["required_share_paid"] + frame["own"] / 100)
    result = pensionlens.drivers(given, term="tell")
    ((model, code, values),) = reasons(result)
    assert (model, code, values["alone"]) == ("paid_in_full", "perfect_separation", ["tell"])
    assert set(result.tables["coefficients"]["model"]) == {"funded_ratio"}


def test_a_group_that_never_pays_is_left_out_of_the_probit():
    given = plans()
    group = given["cost_method"] != "entry_age"
    given.loc[group, "required_share_paid"] = 0.5
    result = pensionlens.drivers(given)
    (found,) = values_of(result, "separation")
    assert (found["plans"], found["value"], found["paid"]) == (group.sum(), 1, 0)
    rest = estimates(pensionlens.drivers(given[~group]), "paid_in_full")
    assert estimates(result, "paid_in_full")["estimate"].to_dict() == pytest.approx(
        rest["estimate"].to_dict()
    )


def test_when_all_pay_there_is_no_probit():
    result = pensionlens.drivers(plans().assign(required_share_paid=1.0))
    assert reasons(result) == [("paid_in_full", "same_payment_record", {"paid": True})]


def test_a_term_that_rests_on_two_plans_is_flagged():
    result = pensionlens.drivers(plans().assign(rare=(np.arange(120) < 2) * 1), term="rare")
    assert {(each["column"], each["plans"]) for each in values_of(result, "term_thin")} == {("rare", 2)}


@pytest.mark.parametrize("size", [6, 1])
def test_too_few_rows_are_refused(size):
    with refused("neither_estimated") as caught:
        pensionlens.drivers(plans(size))
    why = caught.value.notice.values["funded_ratio"]
    assert (why.kind.code, why.values["rows"]) == ("too_few_rows", size)


def test_a_term_with_no_numbers_is_refused():
    with refused("term_empty", option="--term", column="annuitants"):
        pensionlens.drivers(plans(40), term="annuitants")


@pytest.mark.parametrize(
    ("term", "code"),
    [
        ("nonesuch", "no_such_column"),
        ("Cost method", "not_a_column_of_figures"),
        ("funded_ratio", "column_name_in_use"),
    ],
)
def test_a_bad_term_is_explained(term, code):
    with refused(code, column=term):
        pensionlens.drivers(plans(40), term=term)
