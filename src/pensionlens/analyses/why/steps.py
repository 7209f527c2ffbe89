"""Each plan's change in debt from one fiscal year to the next, by cause."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.core.arrays import Floats, Ints, Mask, first_known
from pensionlens.core.frames import floats
from pensionlens.methods.markets.rolling import credible_flows
from pensionlens.methods.restating.causes import Year, market_causes, reported_causes
from pensionlens.methods.restating.deficits import market_service_cost
from pensionlens.plans.contributions import all_contributions
from pensionlens.plans.history import years_before
from pensionlens.plans.table import reported_normal_costs

DEBTS = {"reported": "net_liability", "market": "unfunded_market_liability"}
CAUSES = {
    "interest": "Interest on the debt",
    "contributions": "Cost of new benefits, less contributions",
    "investments": "Investment returns, against that interest",
    "discount_rate": "Changes of the plan's discount rate",
    "market_rates": "Changes in market rates",
    "other_assumptions": "Changes of other assumptions",
    "experience": "Experience unlike the assumptions",
    "benefits": "Changes of benefits",
    "coverage": "Plans or years missing from the table",
    "unexplained": "Unexplained",
}


@dataclass(frozen=True)
class Steps:
    """Each row of a valuation has an element. A row is `paired` if its plan's year before is `before`."""

    before: Ints
    paired: Mask
    has_flows: Mask
    causes: dict[str, Floats]  # by basis, as (row, cause), for the step that ends in that row's year
    unexplained_at_default_term: Floats  # at market rates


def attribute_each_year(valuation: Valuation, group: Ints, within: Mask) -> Steps:
    """Rows `within` the span pair up if they are of one plan and one group. Others' causes are all zero."""
    rows, valued = valuation.table.rows, valuation.valued
    found = years_before(rows, np.where(within, np.arange(len(rows)), np.nan), (1,))[0]
    before = np.where(np.isnan(found), np.arange(len(rows)), found).astype(np.int64)
    paired = within & ~np.isnan(found) & (group[before] == group)
    year, at_default_term = _describe_years(valuation, before)

    def table(known: dict[str, Floats], basis: str) -> Floats:
        debt = floats(valued, DEBTS[basis])
        parts = np.column_stack([known.get(name, np.zeros(len(rows))) for name in CAUSES])
        parts[:, -1] = debt - debt[before] - parts.sum(axis=1)
        return np.where(paired[:, None], parts, 0.0)

    known = {"reported": reported_causes(year), "market": market_causes(year)}
    causes = {basis: table(known[basis], basis) for basis in DEBTS}
    other = table(market_causes(at_default_term), "market")[:, -1]
    return Steps(before, paired, ~np.isnan(year.service_cost), causes, other)


def _describe_years(valuation: Valuation, before: Ints) -> tuple[Year, Year]:
    """Describe each year with service cost moved over the fitted term, and over the hidden deficit's."""
    rows, valued, assumed = valuation.table.rows, valuation.valued, valuation.basis.assumptions
    rate, market_rate = floats(valued, "discount_rate")[before], floats(valued, "market_rate")[before]
    assets = floats(valued, "assets")[before]
    cost, benefits, paid_in, income = _flows(rows, (assets == 0) & (floats(rows, "assets") == 0))
    (at_rate, stated_cost), (at_market_rate, market_cost) = map(valuation.at_rates, (rate, market_rate))
    fitted, default = (
        first_known(cost * market_cost / stated_cost, market_service_cost(cost, rate, market_rate, years))
        for years in (assumed.fitted_service_cost_years, assumed.service_cost_years)
    )
    liability, market = floats(rows, "total_liability"), floats(valued, "market_liability")
    year = Year(
        opening_liability=liability[before],
        opening_earned=floats(valued, "accrued_market_liability")[before],
        opening_assets=assets,
        rate=rate,
        market_rate=market_rate,
        liability=liability,
        market_liability=market,
        abo_ratio=floats(valued, "abo_ratio"),
        at_rate=np.where(rate == floats(rows, "discount_rate"), liability, at_rate),
        at_market_rate=np.where(market_rate == floats(valued, "market_rate"), market, at_market_rate),
        service_cost=cost,
        market_service_cost=fitted,
        benefits=benefits,
        paid_in=paid_in,
        income=income,
        interest_cost=floats(rows, "interest_cost"),
        assumptions=floats(rows, "assumption_changes"),
        experience=floats(rows, "experience_changes"),
        benefit_changes=floats(rows, "benefit_changes"),
    )
    return year, replace(year, market_service_cost=default)


def _flows(rows: pd.DataFrame, no_trust: Mask) -> tuple[Floats, Floats, Floats, Floats]:
    """Return service cost, benefits, net money paid in, and income. A plan with no trust earns nothing."""
    benefits, expenses = floats(rows, "benefit_payments"), np.nan_to_num(floats(rows, "admin_expenses"))
    paid = first_known(all_contributions(rows), np.where(no_trust, benefits + expenses, np.nan))
    given = np.column_stack([reported_normal_costs(rows), benefits, paid, expenses])
    cost, benefits, paid, expenses = credible_flows(given, floats(rows, "total_liability")).T
    income = first_known(floats(rows, "investment_income"), np.where(no_trust, 0.0, np.nan))
    paid_in = paid + np.nan_to_num(floats(rows, "other_changes")) - np.nan_to_num(expenses)
    return np.where(np.isnan(benefits + paid_in + income), np.nan, cost), benefits, paid_in, income
