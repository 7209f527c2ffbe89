"""The Society of Actuaries tables that come with the package."""

import csv
from functools import cache
from pathlib import Path

import numpy as np

from pensionlens.core.arrays import Floats
from pensionlens.methods.members.mortality import OLDEST, SEXES, Improvement, Mortality, whole_life


def bundled_table(name: str) -> Mortality:
    """Load one of `TABLES`. Pub-2010's employee and retiree rates each fill the ages that the other lacks."""
    retired, working = np.empty((2, OLDEST + 1)), np.empty((2, OLDEST + 1))
    for i, sex in enumerate(SEXES):
        ((year, first, rates),) = _bundled_lines()[name, sex]
        retired[i] = working[i] = whole_life(first, rates)
        for _, youngest, employees in _bundled_lines().get((f"{name}-employee", sex), []):
            last = youngest + len(employees)
            working[i, :last] = whole_life(youngest, employees)[:last]
            retired[i, :first] = working[i, :first]
    return Mortality(retired, working, year)


def bundled_scale(name: str) -> Improvement:
    """Load one of `SCALES`. Its first age also serves younger ones."""
    lines = [_bundled_lines()[name, sex] for sex in SEXES]
    rates = [[np.pad(rates, (first, 0), mode="edge") for _, first, rates in years] for years in lines]
    return Improvement(lines[0][0][0], np.transpose(rates, (0, 2, 1)))


@cache
def _bundled_lines() -> dict[tuple[str, str], list[tuple[int, int, Floats]]]:
    """Read the year, first age and rates of each line, by table and sex."""
    text = Path(__file__).with_suffix(".csv").read_text(encoding="utf-8")
    lines: dict[tuple[str, str], list[tuple[int, int, Floats]]] = {}
    for row in csv.DictReader(line for line in text.splitlines() if not line.startswith("#")):
        line = int(row["year"]), int(row["first_age"]), np.array(row["rates"].split(), dtype=np.float64)
        lines.setdefault((row["table"], row["sex"]), []).append(line)
    return lines
