"""The accuracy figures of docs/accuracy.md: `python -m tests.health.scores [STATE_PLANS.csv]`."""

import sys

import numpy as np
import pandas as pd

from pensionlens import opeb, restate
from tests.health.made_up import KINDS, Plan


def spread(name, misses):
    print(f"{name}: median {np.median(np.abs(misses)):.2%}, worst {np.abs(misses).max():.2%}")


def made_up():
    plans = [Plan(kind, seed) for kind in KINDS for seed in range(20)]
    table, inside = pd.DataFrame([plan.note for plan in plans]), []
    stated = [plan.valued(plan.rate) for plan in plans]
    misses = {name: [] for name in ("value", "value, one stream", "service cost", "service cost, one stream")}
    for rate in (0.02, 0.075):
        value, cost = np.transpose([plan.valued(rate)[:2] for plan in plans])
        cost *= table["service_cost"].to_numpy() / [each[1] for each in stated]
        for on, how in ((True, ""), (False, ", one stream")):
            ours = restate(table, rate=rate, set={"entry_age": on}).tables["plans"]
            misses[f"value{how}"] += list(ours["market_liability"] / value - 1)
            misses[f"service cost{how}"] += list(ours["market_service_cost"] / cost - 1)
        tables = opeb(table, rate=rate).tables
        ours = tables["liabilities"].query("basis == 'market'")
        inside += list((ours["lowest_value"] <= value) & (value <= ours["highest_value"]))
    for name, each in misses.items():
        spread(name, each)
    print(f"in the range: {sum(inside)} of {len(inside)}")
    truth = np.array([each[2][:10] for each in stated])
    growing = table[["benefit_payments"]].to_numpy() * 1.05 ** np.arange(1, 11)
    for name, paid in (
        ("model", tables["payments"]["payment"].to_numpy().reshape(-1, 100)),
        ("5% a year", growing),
    ):
        worst = np.abs(paid[:, :10] / truth - 1).max(axis=1)
        spread(f"worst of ten payments, {name} ({(worst <= 0.2).sum()} of {len(worst)} within 20%)", worst)


def pensions(path):
    """Notes that no stream fits, three points lower, against the plan's sound note of an adjacent year."""
    rows = restate(path, rate=0.03).tables["plans"]
    odd, sound = (rows[rows["sensitivity_basis"] == basis] for basis in ("duration_only", "disclosed"))
    near = pd.concat(
        sound.assign(fiscal_year=sound["fiscal_year"] + step, year=sound["fiscal_year"]) for step in (-1, 1)
    )
    pairs = odd.merge(near, on=["plan", "state", "fiscal_year"], suffixes=("", "_near"))
    pairs = pairs[(pairs["discount_rate"] - pairs["discount_rate_near"]).abs() <= 0.005]
    given = ["plan", "total_liability", "assets", "discount_rate", "benefit_payments", "service_cost"]
    given += [f"{measure}_liability_{side}_1" for measure in ("net", "total") for side in ("minus", "plus")]

    def rise(row, suffix, kind):
        note = pd.DataFrame([{name: row[name if name == "plan" else name + suffix] for name in given}])
        (valued,) = (
            restate(note, kind=kind, rate=note["discount_rate"].item() - 0.03).tables["plans"].itertuples()
        )
        return valued.market_liability / valued.total_liability

    ways = (("_near", "pension"), ("", "pension"), ("", "opeb"))
    truth, *rises = np.transpose([[rise(row, *way) for way in ways] for _, row in pairs.iterrows()])
    for name, each in zip(("a typical convexity", "an entry age plan"), rises, strict=True):
        spread(f"{len(pairs)} pairs of the {len(odd)} odd pension notes, {name}", each / truth - 1)


if __name__ == "__main__":
    pensions(sys.argv[1]) if sys.argv[1:] else made_up()
