"""Munnell, Aubry and Quinby (2010), Public Pension Funding in Practice, NBER Working Paper 16442."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.api.cashflows import cashflows
from pensionlens.api.project import project
from pensionlens.core.frames import floats
from pensionlens.core.result import Tables
from pensionlens.core.units import Unit
from pensionlens.replication import maq2010_plans
from pensionlens.replication.figures import BILLION, PUBLISHED, Figure, published_table
from pensionlens.replication.ledger import Ledger

EXAMPLE = "nation-2009"
_NO_RULES = "The paper prints no benefit rules, and its single calibration factor overstates early benefits."


def figures(ledger: Ledger) -> Iterator[Figure]:
    yield from _cost_methods(ledger)
    yield from _riskless(ledger)
    years = {figure.figure: figure for figure in _exhaustion(ledger)}
    yield from years.values()
    yield from _recoveries(ledger)
    at_8 = {basis: years[f"Exhaustion year at 8%, {basis}"] for basis in ("termination", "ongoing")}
    yield from maq2010_plans.figures(ledger, at_8)


def _nation(ledger: Ledger, basis: Any, returns: Any = None, **assumed: object) -> Tables:
    return ledger.tables(project(example=EXAMPLE, basis=basis, annual_return=returns, set=assumed))


def _cost_methods(ledger: Ledger) -> Iterator[Figure]:
    """A five-year career that earns $15,000: $6,000 in the three years worked, and $9,000 in the last two.

    The paper ignores interest. Pay that grows at the discount rate has the same effect on the shares.
    """
    rules = {"benefit_factor": 0.02, "future_benefit_factor": 0.045, "pay_growth": 0.05, "exit_rates": 0}
    plan = pd.DataFrame([{"plan": "One member", "total_liability": 15_000, "assets": 0}])
    plan = plan.assign(discount_rate=0.05, annuitants=0, separated=0)
    member = {"actives": PUBLISHED / "maq2010_section2_member.csv", "latest_retirement_age": 60}
    uncalibrated = {"member_defaults": "papers", "calibration": "none"}
    values = ledger.tables(cashflows(plan, set=rules | member | uncalibrated))["liabilities"]
    value = values.query("group == 'all'").set_index("concept")["value"]
    printed = {"ean": ("entry age normal", 9000), "pbo": ("projected unit credit", 6000)}
    for concept, (method, published) in printed.items():
        name = f"Worked example: liability after three years, {method}"
        yield Figure(name, "Section 2", Unit.DOLLARS, published, 15_000 * value[concept] / value["pvb"])


def _riskless(ledger: Ledger) -> Iterator[Figure]:
    stated, riskless = (_nation(ledger, "policy", discount_rate=r)["summary"].iloc[0] for r in (0.08, 0.05))
    years, note = stated["assets_to_benefits"], "It is the ratio of two inputs."
    yield Figure("Assets over benefits", "Text", Unit.YEARS, 13, years, fitted=True, note=note)
    yield Figure("Liability at 5%", "Text", Unit.MONEY, 5400 * BILLION, riskless["liability"], note=_NO_RULES)
    note = (
        "The paper gives the employer's part and not the members' rate or benefit rules. Ours is the total."
    )
    for rate, row, published in ((8, stated, 0.07), (5, riskless, 0.15)):
        name = f"Normal cost over payroll at {rate}%"
        yield Figure(name, "Text", Unit.SHARE, published, row["normal_cost_to_payroll"], note=note)


def _exhaustion(ledger: Ledger) -> Iterator[Figure]:
    """The example is all the plans as one, so its assets are pooled, as the paper's are."""
    assets = {}

    def figure(words: str, rate: int, year: int, tables: Tables, **more: Any) -> Figure:
        name, computed = f"Exhaustion year at {rate}%, {words}", floats(tables["summary"], "exhaustion_year")
        return Figure(name, "Table 4", Unit.LABEL, year, computed.item(), **more)

    for rate, ongoing, closed in published_table("maq2010_table4_exhaustion").to_numpy():
        tables = _nation(ledger, "termination", rate / 100)
        assets[f"A return of {rate}%"] = tables["years"].set_index("projection_year")["assets"].loc[:2030]
        yield figure("termination", rate, closed, tables, note=_NO_RULES)
        note = "Our normal cost, which is paid in, is over twice the paper's 7% of payroll."
        yield (first := figure("ongoing", rate, ongoing, _nation(ledger, "ongoing", rate / 100), note=note))
        tables = _nation(ledger, "policy", rate / 100, contribution_rate=0.07, member_rate=0)
        note = "The contribution is the paper's, not our model's."
        words = "ongoing, paying the printed 7% of payroll"
        yield figure(words, rate, ongoing, tables, note=note, retry_of=first)
    ledger.draw("Table 4", "The plans' pooled assets, on termination", assets, Unit.MONEY, ("Year", "Assets"))


def _recoveries(ledger: Ledger) -> Iterator[Figure]:
    """The Wilshire 5000 goes from 9,428 to 12,000 in a year, and then evenly to each scenario's level.

    return = 0.6 * (change in the index + 2% dividend) + 0.4 * 5%
    """
    policy = {"payroll_growth": 0.05, "contribution_rate": 0.121, "member_rate": 0.05}
    note, lines = "The paper smooths each plan by its own rule; we smooth the total over five years.", {}
    for scenario, index, percent in published_table("maq2010_section3_scenarios").to_numpy():
        changes = np.array([12_000 / 9_428, *[(index / 12_000) ** (1 / 3)] * 3]) - 1
        returns = (0.6 * (changes + 0.02) + 0.4 * 0.05).tolist()
        tables = _nation(ledger, "policy", returns, payments="extrapolated", **policy)
        years = tables["years"].set_index("projection_year")
        funded, words = years["actuarial_funded_ratio"], scenario.replace("_", " ")
        lines[words.capitalize()] = funded.loc[:2013]
        name = f"Funded ratio in 2013, {words}"
        yield Figure(name, "Section 3", Unit.SHARE, percent / 100, funded[2013], note=note)
        if scenario == "most_likely":
            yield Figure("Funded ratio in 2010", "Section 3", Unit.SHARE, 0.77, funded[2010], note=note)
            unfunded = (years["liability"] - years["actuarial_assets"])[2013] / 1.03**4
            name = "Unfunded liability in 2013, in 2009 dollars"
            yield Figure(name, "Section 3", Unit.MONEY, 1000 * BILLION, unfunded, note=note)
    axes = ("Year", "Funded ratio")
    ledger.draw("Section 3", "The funded ratio under three recoveries", lines, Unit.SHARE, axes)
