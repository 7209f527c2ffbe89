"""The estimated debt at the end of each month since the last reports."""

import numpy as np
import pandas as pd

from pensionlens.analyses.restating import ranges
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.analyses.rolling.forward import Rolled
from pensionlens.core.frames import floats
from pensionlens.core.result import Layout
from pensionlens.methods.restating.ranges import timing_margin
from pensionlens.quantities import with_derived

_DEBT = "unfunded_market_liability"
MONTHS_LAYOUT = Layout(
    "The estimated debt, month by month",
    ("date", _DEBT, f"{_DEBT}_low", f"{_DEBT}_high", "net_liability", "assets", "plans_held"),
    headings={_DEBT: "Estimated market debt", "net_liability": "Estimated debt at the plans' rates"},
    edition=2,
)


def debt_by_month(valuation: Valuation, rolled: Rolled) -> pd.DataFrame:
    """Value the same plans in each month, from that by which half of their liability had been measured.

    A plan that was measured later is held at those figures until then. A month with no curve has no market
    figures.
    """
    valued, span = valuation.valued, rolled.assets.shape[1] - 1
    final, ages = floats(valued, "total_liability"), floats(valued, "months_rolled")
    oldest_first = np.argsort(-ages)
    half = np.searchsorted(np.cumsum(final[oldest_first]), final.sum() / 2)
    days, shown = rolled.as_of.days(span), min(int(ages[oldest_first][half]), span)
    days[-1] = np.datetime64(rolled.as_of.day)
    liabilities, assets = (path.loc[valued.index].to_numpy() for path in (rolled.liabilities, rolled.assets))
    ratios, rows = floats(valued, "abo_ratio"), []
    for month in range(span - shown, span + 1):
        liability, age = final * liabilities[:, month], ages - (span - month)
        market = valuation.on_days(np.full(len(valued), days[month])) * liabilities[:, month]
        timing = timing_margin(market, liability, valuation.timing.margin_constant)
        then = pd.DataFrame({"market_liability": market, "timing_margin": timing, "abo_ratio": ratios})
        margin = ranges.debt_margin(then.assign(months_rolled=np.maximum(age, 0)), np.sum)
        rows.append((liability.sum(), final @ assets[:, month], ratios @ market, margin, (age < 0).sum()))
    columns = ["total_liability", "assets", "accrued_market_liability", "margin", "plans_held"]
    table = pd.DataFrame(rows, columns=columns)
    table.insert(0, "date", days[span - shown :].astype("datetime64[s]"))
    table = with_derived(table, "net_liability", _DEBT, "market_funded_ratio")
    ends = ranges.around(_DEBT, floats(table, _DEBT), floats(table, "margin"))
    return table.drop(columns="margin").assign(**ends, plans=len(valued))
