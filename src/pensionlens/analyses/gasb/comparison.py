"""The depletion test on the rows of a plan table: our rate beside the one disclosed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pensionlens.analyses.funding.assumptions import FundingAssumptions
from pensionlens.analyses.funding.cases import Projector
from pensionlens.analyses.funding.paying import one_off_findings
from pensionlens.analyses.gasb import rates, schedule
from pensionlens.analyses.gasb.estimated import estimated, estimated_funds, recurring_contribution
from pensionlens.analyses.members.valuation import PLAN_COLUMNS
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, from_here_on
from pensionlens.core.codes import gasb as codes
from pensionlens.core.frames import floats
from pensionlens.core.result import Analysis, Tables
from pensionlens.methods.curves.rates import discount_factors
from pensionlens.methods.funding.flows import Flows
from pensionlens.methods.gasb.depletion import Depletion, Rule, break_even_share, least_that_lasts
from pensionlens.methods.gasb.estimated import HIGHEST_RISE
from pensionlens.plans.contributions import employer_paid
from pensionlens.plans.missing import summarize_never_counted
from pensionlens.plans.table import PlanTable
from pensionlens.quantities import derived
from pensionlens.quantities.plan import IDENTITY, IDS

_CONTRIBUTION_KEYS = ("amortization_years", "drift", "own_record")
_FUNDING_KEYS = {"payments", "cost_method", "payroll_growth", "hiring", *_CONTRIBUTION_KEYS}
_RANGE = ("drift", "current", "required")
_SEARCH_LIMIT = 0.5  # of the liability; the search for a break-even contribution stops here
_CLOSE = 0.10  # of the contributions

_PLAN = ("plan", "fiscal_year")
_BOUNDS = ("single_rate_low", "single_rate_high", "current_contribution", "break_even_contribution")
_OUTCOME = ("single_rate", "depletion_year")
_LAYOUTS = {
    "summary": replace(
        schedule.TABLES["summary"],
        title="The discount rate as disclosed, and the single rate on estimated flows, with its range",
        headline=(*_PLAN, "funded_ratio", "expected_return", "discount_rate", *_OUTCOME, *_BOUNDS),
    ),
    "scenarios": replace(
        schedule.TABLES["scenarios"],
        title="The single rate under each assumption about future contributions",
        headline=(*_PLAN, "contributions", "discount_rate", *_OUTCOME, "single_rate_liability"),
    ),
}


@dataclass(frozen=True)
class Terms:
    """The user's choices for the test. A rate of None leaves each plan its own."""

    rule: Rule
    contributions: str
    expected_return: float | None
    muni_rate: float | None


def single_rates_of_plans(table: PlanTable, projecting: Projector, terms: Terms) -> Analysis:
    # Only the keys that shape the flows are kept, since `--contributions` says who pays.
    given = projecting.assumptions.model_dump(exclude_unset=True)
    policy = FundingAssumptions.model_validate({key: given[key] for key in given if key in _FUNDING_KEYS})
    unused = [findings.once(codes.ASSUMPTION_UNUSED, option=key) for key in given if key not in _FUNDING_KEYS]
    if "cost_method" in given:
        unused.append(findings.once(codes.COST_METHOD_UNUSED, option="cost_method"))
    table, flows = _prepare(table.with_findings(*unused), replace(projecting, assumptions=policy), terms)
    rows = table.rows.assign(disclosed_blend=rates.discloses_blend(table.rows))
    if terms.expected_return is not None:
        rows["expected_return"] = terms.expected_return
    plans = estimated(rows, flows, policy)
    tests = {name: Depletion(fund, terms.rule) for name, fund in estimated_funds(rows, plans, policy).items()}
    outcomes = {name: _outcome(rows, flows, test) for name, test in tests.items()}
    test, usual = tests[terms.contributions], recurring_contribution(rows, plans, policy)
    stated = [*IDENTITY, *IDS, "total_liability", "assets", "discount_rate", "expected_return", "muni_rate"]
    ends = pd.DataFrame({name: outcomes[name]["single_rate"] for name in _RANGE}).dropna()
    least = least_that_lasts(plans.current, _SEARCH_LIMIT * floats(rows, "total_liability"), terms.rule)
    summary = rows[stated].join(outcomes[terms.contributions])
    summary = summary.assign(
        funded_ratio=derived(rows, "funded_ratio"),
        break_even_share=break_even_share(test.fund, terms.rule),
        single_rate_low=ends.min(axis=1),
        single_rate_high=ends.max(axis=1),
        current_contribution=usual,
        break_even_contribution=least,
        disclosed_blend=rows["disclosed_blend"],
        payment_source=flows.source,
    )
    tables = Tables(
        summary=summary.reset_index(drop=True),
        years=lambda: _years(rows, test),
        scenarios=_scenarios(rows, outcomes),
        excluded=table.excluded,
        findings=table.with_findings(*_check_results(rows, test, summary, terms)).findings,
    )
    facts = {"counts": table.counts, "missing": summarize_never_counted(table), "terms": terms}
    funding = policy.model_dump(include=_FUNDING_KEYS)
    used = {"contributions": terms.contributions, "funding": funding, **projecting.model.options}
    return Analysis(tables, facts | _compare_rates(summary, outcomes), used, _LAYOUTS)


def _prepare(table: PlanTable, projecting: Projector, terms: Terms) -> tuple[PlanTable, Flows]:
    table = table.pensions(codes.NOT_A_PENSION)
    table = rates.fill_muni_rates(table, terms.muni_rate, np.ones(len(table.rows), dtype=bool))
    table, flows = projecting.flows(table)
    if terms.expected_return is None:
        table = rates.fill_expected_returns(table)
    unknown = np.isnan(employer_paid(table.rows)) & (terms.contributions in ("drift", "current"))
    return table.exclude(unknown, codes.NO_CONTRIBUTIONS).require_rows(), flows[~unknown]


def _year_before(rows: pd.DataFrame) -> Floats:
    """Return the year before the first projected one. Years count from 1 for a plan with no fiscal year."""
    return np.nan_to_num(floats(rows, "fiscal_year"))


def _outcome(rows: pd.DataFrame, flows: Flows, test: Depletion) -> pd.DataFrame:
    """Add the liability: the value at the single rate of the payments earned so far, not of them all."""
    liability = (flows.accrued * discount_factors(test.single_rate[:, None], flows.times)).sum(axis=1)
    outcome = schedule.outcome(test, _year_before(rows)).assign(single_rate_liability=liability)
    return outcome.set_axis(rows.index)[~np.isnan(test.fund.contributions[:, 0])]


def _scenarios(rows: pd.DataFrame, outcomes: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    stated = rows[[*PLAN_COLUMNS, "discount_rate"]].assign(order=np.arange(len(rows)))
    parts = [stated.assign(contributions=name).join(part, how="inner") for name, part in outcomes.items()]
    return pd.concat(parts).sort_values("order", kind="stable", ignore_index=True).drop(columns="order")


def _years(rows: pd.DataFrame, test: Depletion) -> pd.DataFrame:
    benefits = test.fund.benefits
    who = rows[PLAN_COLUMNS].iloc[np.repeat(np.arange(len(rows)), benefits.shape[1])].reset_index(drop=True)
    years = who.join(schedule.yearly_schedule(test, _year_before(rows)))
    return years[(from_here_on(benefits) > 0).ravel()].reset_index(drop=True)


def _check_results(
    rows: pd.DataFrame, test: Depletion, summary: pd.DataFrame, terms: Terms
) -> Iterator[pd.DataFrame]:
    for column in ("member_contributions", "other_contributions"):
        blank = rows["employer_contributions"].notna() & rows[column].isna()
        yield findings.about(rows, codes.FLOW_UNKNOWN, blank, column=column)
    yield findings.about(rows, codes.FLOW_UNKNOWN, rows["admin_expenses"].isna(), column="admin_expenses")
    yield findings.about(rows, codes.MUNI_ABOVE_RETURN, rows["muni_rate"] > rows["expected_return"])
    year = test.recovery + _year_before(rows)
    yield findings.about(rows, codes.ASSETS_RECOVER, ~np.isnan(year), year=year, recovery=test.rule.recovery)
    if terms.contributions == "drift":
        # A drift ends by paying just what is needed, so its break-even share is near 1 and tells nothing.
        yield one_off_findings(rows, floats(summary, "current_contribution"))
        multiple = summary["break_even_contribution"] / summary["current_contribution"]
        risen = (multiple > 1 + _CLOSE) & (multiple < np.inf) & summary["depletion_year"].isna()
        yield findings.about(rows, codes.RESTS_ON_RISE, risen, multiple=multiple)
    else:
        share = summary["break_even_share"]
        yield findings.about(rows, codes.CLOSE_CALL, (share - 1).abs() <= _CLOSE, share=share)


def _compare_rates(summary: pd.DataFrame, outcomes: Mapping[str, pd.DataFrame]) -> dict[str, object]:
    """Average each rate over the same plans: those whose contributions are known, if any plan's are."""

    def compare(plans: pd.DataFrame) -> dict[str, float]:
        points = 100 * (plans["single_rate"] - plans["discount_rate"]).abs().median()
        return {"plans": len(plans), "depleted": plans["depletion_year"].count(), "points": points}

    ranged = summary.dropna(subset="single_rate_low")
    averaged = ["single_rate", "single_rate_low", "single_rate_high", "discount_rate"]
    mean = (ranged if len(ranged) else summary)[averaged].mean()
    even, paid = summary["break_even_contribution"], summary["current_contribution"]
    known = {name: outcome["single_rate"] for name, outcome in outcomes.items() if len(outcome)}
    common = min((each.index for each in known.values()), key=len)
    return {
        "mean": mean.to_dict(),
        "has_range": mean["single_rate_high"] - mean["single_rate_low"] >= 5e-5,
        "employers": paid.count(),
        "short": (~(even <= paid) & paid.notna()).sum(),
        "break_even": even.iloc[0],  # this and `paid` are quoted for a lone plan
        "paid": paid.iloc[0],
        "blended": compare(summary[summary["disclosed_blend"]]),
        "others": compare(summary[~summary["disclosed_blend"]]),
        "highest_rise": HIGHEST_RISE,
        "compared": len(common),
        "by_contributions": {name: each[common].mean() for name, each in known.items()},
    }
