"""One year's plans in total, after Table 1 of Rauh (2017)."""

from collections.abc import Iterator

import pandas as pd

from pensionlens.analyses.restating.grouping import totals
from pensionlens.analyses.restating.restate import ESTIMATE_HEADINGS
from pensionlens.core.units import Unit
from pensionlens.plans.sponsors import LOCAL, sponsors
from pensionlens.plans.table import CONTRIBUTIONS, is_rolled
from pensionlens.quantities import quantity
from pensionlens.quantities.quantity import Combine
from pensionlens.quantities.restated import ADDITIONAL

_DEBT = "unfunded_market_liability"
_RATE_TOLERANCE = 1e-6  # two spellings of one rate are not a lower rate
_BELOW_RETURN = "plans_discounting_below_expected_return"
_STOP_GROWING = "To stop the debt growing"
_AVERAGED = ("discount_rate", "expected_return", "market_rate", "duration")
_SECTIONS = {
    "As reported": ("plans", "total_liability", "assets", "net_liability", "funded_ratio"),
    "At market rates": ("market_liability", "accrued_market_liability", _DEBT, "market_funded_ratio"),
    "Rates and duration": _AVERAGED,
    "Flows in the year": ("benefit_payments", *CONTRIBUTIONS),
    _STOP_GROWING: ("interest_on_market_debt", *ADDITIONAL, "true_annual_cost"),
}
_ESTIMATED = {
    "As reported": "Estimated, at the plans' own rates",
    "At market rates": "Estimated, at market rates",
    "Flows in the year": "Flows in the last reported year",
}
Line = tuple[str, str, str, Unit, float]  # section, quantity, label, unit, value


def summary_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Make a row for each quantity. The columns before `all` divide the plans among them.

    `state`, `local` and `other` are pensions by their sponsor; `opeb` is retiree health.
    """
    levels = sponsors(rows)["level"].replace(dict.fromkeys(LOCAL, "local"))
    group = levels.where(rows["kind"] != "opeb", "opeb")
    total = pd.DataFrame(_lines(rows), columns=["section", "quantity", "label", "unit", "all"])
    parts = {
        name: [line[-1] for line in _lines(rows[group == name])] if (group == name).any() else float("nan")
        for name in ("state", "local", "other", "opeb")
    }
    table = total.assign(**parts).astype({"unit": str})
    if is_rolled(rows):
        table["label"] = table["quantity"].map(ESTIMATE_HEADINGS).fillna(table["label"])
        table["section"] = table["section"].replace(_ESTIMATED)
    return table[["quantity", "label", *parts, "all", "unit", "section"]]


def _lines(rows: pd.DataFrame) -> Iterator[Line]:
    """List the figures of one column. A ratio or average is weighted by liability, and then unweighted."""
    total, gap = totals(rows), (rows["expected_return"] - rows["discount_rate"]).dropna()
    below = (gap > _RATE_TOLERANCE).sum() if len(gap) else float("nan")
    with_flows = rows[ADDITIONAL[2]].count()
    counts: list[tuple[str, str, str, float]] = [
        ("Rates and duration", _BELOW_RETURN, "Plans that discount below their expected return", below),
        ("Rates and duration", "plans_with_expected_return", "Plans that give an expected return", len(gap)),
        (_STOP_GROWING, f"{ADDITIONAL[2]}_plans", "Plans with the flows for the market figure", with_flows),
    ]
    for section, names in _SECTIONS.items():
        for each in map(quantity, names):
            name, label, unit = each.name, each.heading, each.unit
            if each.combine is Combine.SUM:
                yield section, name, label, unit, float(total[name])
                continue
            weighted = f"{name}_weighted" if name in _AVERAGED else name
            yield section, weighted, f"{label}, weighted", unit, total[name]
            yield section, f"{name}_unweighted", f"{label}, unweighted", unit, rows[name].mean()
        yield from ((at, name, label, Unit.COUNT, float(n)) for at, name, label, n in counts if at == section)
