"""The result of `curve`: one day's market basis, maturity by maturity."""

from datetime import date

import numpy as np
import pandas as pd

from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.methods.curves.market import Market

TABLES = {"curve": Layout("Zero rates, compounded annually", ("maturity", "zero_rate", "discount_factor"))}


def tabulate_curve(market: Market, day: date | None) -> Analysis:
    days = market.quotes.days
    if day is None and days is not None:
        day = days[-1].item()
    curve = market.on(day)
    maturities = np.arange(1, 101)
    times = maturities.astype(np.float64)
    table = pd.DataFrame({"maturity": maturities}).assign(
        zero_rate=curve.zero_rates(times),
        discount_factor=curve.discount_factors(times),
        curve_date=np.full(len(times), curve.day, dtype="datetime64[s]"),
    )
    longest = curve.maturities[-1] if len(curve.maturities) > 1 else None
    return Analysis(Tables(curve=table), {"market": market.description, "day": curve.day, "longest": longest})
