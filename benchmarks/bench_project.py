"""Projecting every plan of the Public Plans Database against projecting one, as whole commands."""

from benchmarks.harness import PENSIONLENS, Figure, seconds, shared_file, time_ratio


def measure(folder):
    every = [*PENSIONLENS, "project", shared_file("plans/ppd_2021.csv"), "--format", "csv"]
    one = [*every, "--plan", "Texas Teachers"]
    yield Figure("project: every PPD plan / one plan", time_ratio(every, one), at_most=3)
    yield Figure("project: every PPD plan, 100 years", seconds(every), unit="s")
