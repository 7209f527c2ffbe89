"""The errors of `backtest` and `gasb rate` on plans that were not fitted, beside the naive rules."""

import numpy as np
import pandas as pd

from benchmarks.harness import Figure, shared_file
from pensionlens import backtest, gasb_rate, read

PPD, STATES = "ppd_2021.csv", "state_plans.csv"
STARTS = {
    "from 2012 and 2015": ((PPD, 2012), (STATES, 2015)),
    "from other years since 2011": (
        *((PPD, year) for year in (2011, *range(2013, 2020))),
        *((STATES, year) for year in (2014, *range(2016, 2023))),
    ),
    "from 2002 to 2010": tuple((PPD, year) for year in range(2002, 2011)),
}
TARGETS = {
    "benefit_payments": {1: 1.8, 5: 4.5},
    "employer_contributions": {1: 5, 5: 14.3},
    "assets": {1: 0.45, 5: 3.2},
}


def unfitted(rows):
    """Plans with an odd ppd_id or, lacking one, a name of odd length."""
    return rows[pd.to_numeric(rows["ppd_id"], errors="coerce").fillna(rows["plan"].str.len()) % 2 == 1]


def measure(folder):
    tables = {name: read(shared_file(f"plans/{name}")) for name in (PPD, STATES)}
    for label, starts in STARTS.items():
        runs = (backtest(tables[name], from_year=year, years=10) for name, year in starts)
        plans = unfitted(pd.concat(run.tables["plans"] for run in runs)).query("horizon in (1, 5, 10)")
        for (quantity, horizon), rows in plans.groupby(["quantity", "horizon"], sort=False):
            naive, bias = rows["naive_error"].abs().median(), rows["error"].median()
            yield Figure(
                f"backtest {label}: {quantity}, year {horizon} (bias {bias:+.1%}, naive {naive:.2%})",
                100 * rows["error"].abs().fillna(np.inf).median(),
                at_most=TARGETS.get(quantity, {}).get(horizon),
                why="The targets are for starts since 2011. Earlier ones are harder for the naive rule too.",
                unit="%",
            )
    states = pd.concat(gasb_rate(tables[STATES], year=y).tables["summary"] for y in range(2015, 2022, 2))
    yield from _rates("state plans", unfitted(states))
    yield from _rates("other plans", _other_plans(tables))


def _other_plans(tables):
    """The database's plans that are not in the state file, at that file's municipal rates."""
    states, plans = (tables[name].tables["plans"] for name in (STATES, PPD))
    plans = plans[~plans["ppd_id"].isin(states["ppd_id"]) & (plans["liability_basis"] == "gasb")]
    muni = states.groupby("fiscal_year")["muni_rate"].median()
    return pd.concat(gasb_rate(plans, year=y, muni_rate=muni[y]).tables["summary"] for y in range(2015, 2021))


def _rates(label, rates):
    gaps = rates[["single_rate", "expected_return"]].sub(rates["discount_rate"], axis=0)
    ours, naive = 100 * gaps.abs().mean()
    blended, found = rates["disclosed_blend"], rates["depletion_year"].notna()
    name = f"gasb rate, {label}"
    why = "A disclosed rate turns on the contributions that the actuary assumes, which no table holds."
    yield Figure(
        f"{name}: mean gap in points, of {len(rates)}", ours, at_most=round(naive, 3), unit="", why=why
    )
    yield Figure(
        f"{name}: depletions found, of {blended.sum()}",
        100 * found[blended].mean(),
        at_least=20,
        unit="%",
        why=why,
    )
    yield Figure(f"{name}: depletions found that were not disclosed", found[~blended].sum(), unit="")
