"""The depletion test laid out as an auditor expects it, and its result for one table of flows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Floats
from pensionlens.core.codes import gasb as codes
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.methods.curves.rates import discount_factors
from pensionlens.methods.gasb.depletion import LARGEST_SHARE, TIMINGS, Depletion, Fund, Rule, break_even_share
from pensionlens.plans.table import EXCLUDED_LAYOUT

_SHARES = (0.0, 0.25, 0.5, 0.75, 0.9, 1.0, 1.1, 1.25, 1.5)
_CUT_SHORT = 0.01  # a last payment worth this share of the present value suggests that more follow

_NEVER = {"depletion_year": "never"}
TABLES = {
    "summary": Layout(
        "The single discount rate of Statement 67",
        blanks=_NEVER,
        late_columns="single_rate_(low|high)|(current|break_even)_contribution",
    ),
    "years": Layout(
        "Projected fiduciary net position, and the present value of each year's benefits",
        (
            *("plan", "year", "beginning_assets", "contributions", "benefit_payments", "admin_expenses"),
            *("investment_income", "ending_assets", "funded_payments", "unfunded_payments"),
            *("funded_present_value", "unfunded_present_value", "single_rate_present_value"),
        ),
    ),
    "scenarios": Layout("The rate if only a share of the contributions arrives", blanks=_NEVER),
    "excluded": EXCLUDED_LAYOUT,
}


def outcome(test: Depletion, year_before: Floats | float) -> pd.DataFrame:
    """Make a row for each plan. The projection's first year is called `year_before` + 1."""
    columns = {
        "depletion_year": pd.Series(test.depletion + year_before).astype("Int64"),
        "single_rate": test.single_rate,
        "present_value": test.present_value,
        "funded_present_value": test.funded_values.sum(axis=1),
        "unfunded_present_value": test.unfunded_values.sum(axis=1),
    }
    return pd.DataFrame(columns)


def yearly_schedule(test: Depletion, year_before: Floats | float) -> pd.DataFrame:
    """Make a row for each plan and year.

    ending_assets = beginning_assets + contributions - benefits - expenses + investment_income + shortfall
    """
    fund = test.fund
    years = np.reshape(year_before, (-1, 1)) + np.arange(1, fund.benefits.shape[1] + 1)
    columns = {
        "year": years.astype(np.int64),
        "beginning_assets": test.assets.balances[:, :-1],
        "contributions": fund.contributions,
        "benefit_payments": fund.benefits,
        "admin_expenses": fund.expenses,
        "investment_income": test.assets.income,
        "shortfall": test.assets.shortfall,
        "ending_assets": test.assets.balances[:, 1:],
        "funded_payments": test.funded,
        "unfunded_payments": test.unfunded,
        "funded_present_value": test.funded_values,
        "unfunded_present_value": test.unfunded_values,
        "single_rate_present_value": fund.benefits * discount_factors(test.single_rate[:, None], test.times),
    }
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


def single_rate_of_flows(
    flows: pd.DataFrame, assets: float, expected_return: float, muni_rate: float, timing: str, rule: Rule
) -> Analysis:
    """Run the depletion test on `flows`, which has a row for each year in turn."""
    start = (np.array([value]) for value in (assets, expected_return, muni_rate, TIMINGS[timing]))
    amounts = flows[["benefit_payments", "contributions", "admin_expenses"]].to_numpy().T
    fund = Fund(*start, *amounts[:, None])
    test, year_before = Depletion(fund, rule), int(flows["year"].iloc[0]) - 1
    given = {"assets": assets, "expected_return": expected_return, "muni_rate": muni_rate}
    summary = outcome(test, year_before).assign(**given, break_even_share=break_even_share(fund, rule))
    outcomes = [outcome(Depletion(fund.paying(share), rule), year_before) for share in _SHARES]
    scenarios = pd.concat(outcomes, ignore_index=True)
    scenarios.insert(0, "contribution_share", _SHARES)
    years, found = yearly_schedule(test, year_before), findings.combine(_check_flows(test, year_before))
    tables = Tables(summary=summary, years=years, scenarios=scenarios, findings=found)
    facts = {name: summary[name].iloc[0] for name in summary.columns} | {
        "depletion": test.depletion[0],
        "dated": year_before != 0,
        "years": len(flows),
        "has_contributions": fund.contributions.any(),
        "by_share": dict(zip(_SHARES, scenarios["single_rate"], strict=True)),
        "largest_share": LARGEST_SHARE,
        "timing": timing,
        "rule": rule,
    }
    used = {"assets": assets, "annual_return": expected_return, "muni_rate": muni_rate, "timing": timing}
    return Analysis(tables, facts, used)


def _check_flows(test: Depletion, year_before: int) -> Iterator[pd.DataFrame]:
    fund, recovery = test.fund, test.rule.recovery
    if fund.muni_rate[0] > fund.expected_return[0]:
        yield findings.once(codes.RATES_SWAPPED)
    if not np.isnan(count := test.recovery[0]):
        other = Depletion(fund, replace(test.rule, recovery=not recovery)).single_rate[0]
        when = {"dated": year_before != 0, "year": year_before + int(count), "count": int(count)}
        yield findings.once(codes.FUND_RECOVERS, **when, recovery=recovery, other_rate=other)
    last = (test.funded_values[0, -1] + test.unfunded_values[0, -1]) / test.present_value[0]
    if last > _CUT_SHORT:
        yield findings.once(codes.FLOWS_END_EARLY, share=last)
