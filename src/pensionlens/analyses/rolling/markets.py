"""The date to roll to, and what a fund earned in each month up to it."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.analyses.restating.assumptions import EstimateAssumptions
from pensionlens.core import findings
from pensionlens.core.arrays import Dates, Floats, Mask, first_known, nearest_month
from pensionlens.core.codes import rolling as codes
from pensionlens.core.frames import floats
from pensionlens.core.notices import Notice
from pensionlens.methods.curves.market import MAX_GAP_DAYS, Market, Quotes, RowCurves
from pensionlens.methods.markets import returns as markets
from pensionlens.methods.markets.returns import MonthlyReturns, month_end

_WHOLE = 1.005  # shares are rounded


@dataclass(frozen=True)
class AsOf:
    """`quotes` give the return on bonds where `returns` lack it. No spread or tax is applied to them."""

    day: date
    returns: MonthlyReturns
    quotes: Quotes | None
    assumed: EstimateAssumptions
    short_of_today: bool = False  # today was asked for, and the files end earlier

    @property
    def month(self) -> np.datetime64:
        return np.datetime64(nearest_month(np.array([self.day], "datetime64[D]"))[0], "M")

    @property
    def options(self) -> dict[str, object]:
        return {"as_of": self.day.isoformat(), "market_returns": self.returns.description}

    def summarize(self, rows: pd.DataFrame) -> dict[str, Any]:
        """Give the narrative the returns and the asset mixes that these rows are rolled forward on."""
        own, by_mix = self.mix(rows)[2], "fund" not in self.returns.series
        return {
            "day": self.day,
            "short_of_today": self.short_of_today,
            "returns": self.returns.description,
            "own_mix": by_mix and own.any(),
            "usual_mix": by_mix and not own.all(),
            "stocks": self.assumed.stock_weight,
            "bonds": self.assumed.bond_weight,
        }

    def months(self, span: int) -> Dates:
        return np.asarray(self.month + np.arange(1 - span, 1))

    def days(self, span: int) -> Dates:
        """Give the start, and the end of each of the last `span` months, none of them after `day`."""
        return np.minimum(month_end(self.months(span + 1)), np.datetime64(self.day, "D"))

    def mix(self, rows: pd.DataFrame) -> tuple[Floats, Floats, Mask]:
        """Give each fund's shares of stocks and bonds, and whether they are its own, which track better."""
        stocks, bonds = floats(rows, "stock_share"), floats(rows, "bond_share")
        assumed = self.assumed
        overruled = assumed.model_fields_set & {"stock_weight", "bond_weight"}
        own = (stocks + bonds > 0) & (stocks + bonds <= _WHOLE) & (bonds >= 0) & (not overruled)
        return np.where(own, stocks, assumed.stock_weight), np.where(own, bonds, assumed.bond_weight), own

    def fund_returns(self, rows: pd.DataFrame, span: int) -> tuple[Floats, pd.DataFrame]:
        """Give each fund's returns in the last `span` months, or NaN, and findings on assumed series."""
        months, given = self.months(span), self.returns
        if "fund" in given.series:
            return np.tile(given.of("fund", months), (len(rows), 1)), findings.combine()
        in_stocks, in_bonds = (share[:, None].astype(np.float64) for share in self.mix(rows)[:2])
        stocks, lagged = given.of("stocks", months), given.of("stocks", months - markets.LAG)
        bonds = given.of("bonds", months)
        if self.quotes is not None and np.isnan(bonds).any():
            bonds = first_known(bonds, markets.bond_returns(self._curves(span)))
        other = first_known(given.of("other", months), markets.other_returns(stocks, lagged))
        cash, used = given.of("cash", months), ~np.isnan(stocks)
        assumed = {
            codes.BONDS_ASSUMED: months[used & np.isnan(bonds) & ~np.isnan(cash) & in_bonds.any()],
            codes.LAG_ASSUMED: months[used & np.isnan(lagged) & np.isnan(given.of("other", months))],
        }
        spans = {kind: these for kind, these in assumed.items() if len(these)}
        found = [findings.once(kind, months=len(m), first=m[0], last=m[-1]) for kind, m in spans.items()]
        bonds = np.where(in_bonds > 0, first_known(bonds, cash), 0.0)
        return markets.fund_returns(stocks, bonds, other, in_stocks, in_bonds), findings.combine(found)

    def _curves(self, span: int) -> RowCurves:
        """A date late in a month stands for its end, whose curve is used once there is one."""
        assert self.quotes is not None
        ends, last = month_end(self.months(span + 1)), self.quotes.days
        return Market(self.quotes).on_each(ends if last is None or ends[-1] <= last[-1] else self.days(span))


def last_day(returns: MonthlyReturns, quotes: Quotes | None) -> tuple[date, Notice]:
    """Return the last date that the returns and the curve reach, and which of them ends there."""
    end = date.fromisoformat(str(month_end(returns.months)[-1]))
    if quotes is not None and quotes.days is not None:
        last = quotes.days[-1:].astype("datetime64[D]")
        quoted = (month_end(last.astype("datetime64[M]")) if quotes.monthly else last)[0].item()
        if (end - quoted).days > (0 if quotes.monthly else MAX_GAP_DAYS):
            return quoted, codes.CURVE_ENDS(day=quoted)
    return end, codes.RETURNS_END(day=end)


def require_covered(as_of: AsOf, market: Market | None) -> None:
    """Refuse a date that the returns or the curve do not reach."""
    last, why = last_day(as_of.returns, as_of.quotes if market and market.day is None else None)
    days = np.array([as_of.day], "datetime64[D]")
    no_curve = market is not None and as_of.day > last and not market.on_each(days).found[0]
    if as_of.month > as_of.returns.months[-1] or no_curve:
        raise codes.AS_OF_TOO_LATE(day=as_of.day, why=why, last=last)
