"""Projecting every plan of the Public Plans Database against projecting one, as whole commands."""

import sys

from benchmarks.bench_stress import made_up_plans
from benchmarks.harness import PENSIONLENS, Figure, seconds, shared_file, time_ratio


def measure(folder):
    made_up_plans().head(1).to_csv(folder / "one.csv", index=False)
    why = "Half of the excess is importing our modules and pydantic; the rest is pandas' cost for each call."
    for words, given in (
        ("a table of one plan", [folder / "one.csv"]),
        ("the example of one plan, with its curve and members", ["--example", "texas-teachers-2024"]),
    ):
        ratio = time_ratio(
            [*PENSIONLENS, "project", *given], [sys.executable, "-c", "import pandas"], runs=11
        )
        yield Figure(f"project: {words} / import pandas", ratio, at_most=1.8, why=why)
    every = [*PENSIONLENS, "project", shared_file("plans/ppd_2021.csv"), "--format", "csv"]
    one = [*every, "--plan", "Texas Teachers"]
    why = "Four fifths is the member model, which is built for each plan's own rate, mortality and members."
    yield Figure("project: every PPD plan / one plan", time_ratio(every, one), at_most=3, why=why)
    yield Figure("project: every PPD plan, 100 years", seconds(every), unit="s")
