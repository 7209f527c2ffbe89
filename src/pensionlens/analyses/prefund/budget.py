"""The prefunding model's budget, estimated from a government's own history."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.errors import InputError, listed
from pensionlens.core.frames import floats
from pensionlens.core.result import Layout, Result
from pensionlens.core.units import Unit
from pensionlens.methods.health.budget import budget_line, market_volatility
from pensionlens.methods.health.parameters import PrefundAssumptions
from pensionlens.methods.markets.returns import MonthlyReturns

_LAYOUT = Layout("The budget's growth and risk, from its history", units={"volatility": Unit.RATE})
_ENOUGH_YEARS = 20


@dataclass(frozen=True)
class Budget:
    history: pd.DataFrame  # from `read_budget`
    inflation: float

    def with_returns(self, monthly: MonthlyReturns, last_month: int) -> "Budget":
        """With the return on stocks over each fiscal year, which ends in `last_month`."""
        ends = (floats(self.history, "fiscal_year")[1:].astype(np.int64) - 1970) * 12 + last_month - 1
        months = (ends[:, None] - np.arange(12)).astype("datetime64[M]")
        returns = np.prod(1 + monthly.of("stocks", months), axis=1) - 1
        if np.isnan(returns).any():
            years = listed(map(str, self.history["fiscal_year"].to_numpy()[1:][np.isnan(returns)]))
            raise InputError(
                f"--markets: {monthly.description} lacks some months of stock returns in fiscal {years}. "
                "Give a longer file, or drop those years from --budget."
            )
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
            return values | {
                "revenue_beta": paper.revenue_beta * revenue["volatility"] / paper.revenue_volatility
            }
        market = market_volatility(floats(self.history, "market_return")[1:])
        return values | {"revenue_beta": revenue["beta"], "market_volatility": market}

    def beside(self, result: Result, used: PrefundAssumptions, chosen: bool) -> Result:
        """`result` with the estimates, and what a reader must know of them. `chosen` is of the trigger."""
        years = self.history["fiscal_year"]
        overruled = [name for name, value in self.assumptions.items() if getattr(used, name) != value]
        doubts = {
            "short_history": f"{len(years)} years fix a budget's growth and risk only loosely. Give "
            f"{_ENOUGH_YEARS} or more, or try other values with --set." * (len(years) < _ENOUGH_YEARS),
            "beta_assumed": "With no market returns, revenue is taken to move with the market as closely as "
            "California's. Add a column market_return, or --markets." * bool(self.table["beta"].isna().any()),
            "estimate_overruled": f"Your own {listed(overruled)} beat the history's." * bool(overruled),
            "trigger_assumed": f"Default comes when revenue is {used.trigger:.0%} of spending, the paper's "
            f"figure for a state at 57%. Yours is at {used.revenue_to_spending:.0%}: choose --trigger to "
            "suit it." * (not chosen and "trigger" not in used.model_fields_set),
        }
        found = [findings.finding(code, "warning", text) for code, text in doubts.items() if text]
        tables = result.tables.with_tables(
            budget=self.table, findings=findings.combine([result.findings, *found])
        )
        sentence = (
            f"The budget is that of fiscal {years.min()} to {years.max()}: after {self.inflation:.1%} "
            f"inflation, revenue grows {used.revenue_growth:.1%} a year with a volatility of "
            f"{used.revenue_volatility:.1%} and a beta of {used.revenue_beta:.2f}, and spending grows "
            f"{used.spending_growth:.1%}."
        )
        layouts = {**result.layouts, "budget": _LAYOUT}
        return replace(result, tables=tables, layouts=layouts, summary=[*result.summary, sentence])
