"""What a different medical trend does to the value, scaled to any sensitivities in the report."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pensionlens.analyses.opeb.disclosure import Disclosure, Reported
from pensionlens.analyses.opeb.streams import TIMES, Fit
from pensionlens.core import findings
from pensionlens.core.codes import opeb as codes
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.curves.zero import Curve

DEFAULT_CHANGES = (-0.01, 0.01)  # as in GASB 75
_MOST_PASS_THROUGH = 3.0


def trend_table(
    disclosure: Disclosure, fit: Fit, changes: Sequence[float], curve: Curve | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Value each change, each reported change and no change. Return the table and its findings.

    Payments grow as if the trend moved by pass_through * change. The pass-through is that of the nearest
    reported change, and 1 if there is none.
    """
    widest = sorted(disclosure.trend_values, key=lambda each: (each.figure == "total", each.value))
    by_change = {each.trend_change: each for each in widest}  # of a row's figures, the one that covers most
    solved = {each: _pass_through(disclosure, fit, each) for each in by_change.values()}
    known = {each.trend_change: share for each, share in solved.items() if share is not None}
    rows = []
    for change in sorted({0.0, *changes, *known}):
        share = known[min(known, key=lambda other: abs(other - change))] if known else 1.0
        payments = Payments(TIMES, fit.with_trend_change(share * change).figure("total"))
        stated = float(payments.present_value(disclosure.stated_rate))
        market = np.nan if curve is None else float(payments.value_on(curve))
        rows.append((change, stated, market, share if change else np.nan))
    table = pd.DataFrame(rows, columns=["trend_change", "stated_value", "market_value", "pass_through"])
    for position, basis in ((2, "stated"), (4, "market")):
        values = table[f"{basis}_value"]
        table.insert(position, f"{basis}_change", values / values[table["trend_change"] == 0].item() - 1)
    missed = {"most": _MOST_PASS_THROUGH, "file": disclosure.file}
    unsolved = [each.row for each, share in solved.items() if share is None]
    return table, findings.combine(findings.once(codes.TREND_MISSED, row=row, **missed) for row in unsolved)


def _pass_through(disclosure: Disclosure, fit: Fit, reported: Reported) -> float | None:
    """Find the multiple of the change that moves the fitted value in the reported proportion."""
    from scipy import optimize

    def value(share: float) -> float:
        return fit.with_trend_change(share * reported.trend_change).value(reported.figure, reported.rate)

    target = value(0.0) * (reported.value / disclosure.stated[reported.figure])
    if target == value(0.0):
        return 0.0
    if (value(_MOST_PASS_THROUGH) - target) * reported.trend_change < 0:
        return None
    return float(optimize.brentq(lambda share: value(share) - target, 0.0, _MOST_PASS_THROUGH))
