"""Matching plans to their governments, where no name is spelled alike in the two tables."""

import pandas as pd

import pensionlens
from benchmarks.harness import Figure, time_ratio
from pensionlens.core.states import STATE_NAMES
from pensionlens.identity.names import name_of


def job(folder, size):
    states = list(STATE_NAMES)[:50]
    places = pd.DataFrame({"state": [states[i % 50] for i in range(size)], "fiscal_year": 2020})
    names = pd.Series([f"Elm {i}" for i in range(size)])
    plans, governments = folder / f"plans{size}.csv", folder / f"governments{size}.csv"
    figures = {"total_liability": 5e8, "assets": 4e8, "discount_rate": 0.07}
    places.assign(plan=names + " Police", sponsor="Saint " + names, **figures).to_csv(plans, index=False)
    places.assign(name="ST " + names.str.upper() + " CITY", own_revenue=3e8).to_csv(governments, index=False)

    def run():
        name_of.cache_clear()
        rows = pensionlens.restate(plans, rate=0.03, by="sponsor", governments=governments).tables["plans"]
        assert rows["unfunded_to_own_revenue"].count() == size

    return run


def measure(folder):
    ratio = time_ratio(job(folder, 10_000), job(folder, 1000))
    yield Figure("10,000 governments and their plans / 1,000, in one process", ratio, at_most=12)
