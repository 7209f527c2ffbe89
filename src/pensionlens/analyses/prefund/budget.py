"""The prefunding model's budget, estimated from a government's own history."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.codes import prefund as codes
from pensionlens.core.frames import floats
from pensionlens.core.result import Analysis
from pensionlens.methods.health.budget import budget_line, market_volatility
from pensionlens.methods.health.parameters import PrefundAssumptions
from pensionlens.methods.markets.returns import MonthlyReturns

_ENOUGH_YEARS = 20


@dataclass(frozen=True)
class Budget:
    history: pd.DataFrame  # from `read_budget`
    inflation: float

    def with_returns(self, monthly: MonthlyReturns, last_month: int) -> "Budget":
        """Add the return on stocks over each fiscal year, which ends in `last_month`."""
        ends = (floats(self.history, "fiscal_year")[1:].astype(np.int64) - 1970) * 12 + last_month - 1
        months = (ends[:, None] - np.arange(12)).astype("datetime64[M]")
        returns = np.prod(1 + monthly.of("stocks", months), axis=1) - 1
        if np.isnan(returns).any():
            years = self.history["fiscal_year"].to_numpy()[1:][np.isnan(returns)].tolist()
            raise codes.BUDGET_RETURNS_MISSING(source=monthly.description, years=years)
        return replace(self, history=self.history.assign(market_return=np.insert(returns, 0, np.nan)))

    @cached_property
    def table(self) -> pd.DataFrame:
        returns = floats(self.history, "market_return")[1:]
        return pd.DataFrame(
            {"name": name, **budget_line(floats(self.history, name), returns, self.inflation)._asdict()}
            for name in ("revenue", "spending")
        )

    @cached_property
    def assumptions(self) -> dict[str, float]:
        """The model's spending is certain, so its log grows as the history's did."""
        (revenue, spending), last = self.table.to_dict("records"), self.history.iloc[-1]
        values = {
            "revenue_growth": revenue["real_growth"],
            "spending_growth": spending["real_growth"] - spending["volatility"] ** 2 / 2,
            "revenue_volatility": revenue["volatility"],
            "revenue_to_spending": float(last["revenue"] / last["spending"]),
        }
        if math.isnan(revenue["beta"]):  # the paper's correlation with the market stands
            paper = PrefundAssumptions()
            beta = paper.revenue_beta * revenue["volatility"] / paper.revenue_volatility
            return values | {"revenue_beta": beta}
        market = market_volatility(floats(self.history, "market_return")[1:])
        return values | {"revenue_beta": revenue["beta"], "market_volatility": market}

    def add_to(self, analysis: Analysis, used: PrefundAssumptions, has_trigger: bool) -> Analysis:
        """Add the estimates to the analysis, with warnings about what the history leaves open."""
        years, found = self.history["fiscal_year"], [analysis.findings]
        if len(years) < _ENOUGH_YEARS:
            found.append(findings.once(codes.SHORT_HISTORY, years=len(years), enough=_ENOUGH_YEARS))
        if self.table["beta"].isna().any():
            found.append(findings.once(codes.BETA_ASSUMED))
        if overruled := [name for name, value in self.assumptions.items() if getattr(used, name) != value]:
            found.append(findings.once(codes.ESTIMATE_OVERRULED, keys=overruled))
        if not has_trigger and "trigger" not in used.model_fields_set:
            notice = codes.TRIGGER_ASSUMED(trigger=used.trigger, ratio=used.revenue_to_spending)
            found.append(findings.of_notice(notice))
        tables = analysis.tables.with_tables(budget=self.table, findings=findings.combine(found))
        budget = used.model_dump() | {"first_year": years.min(), "last_year": years.max()}
        return replace(analysis, tables=tables, facts={**analysis.facts, "budget": budget})
