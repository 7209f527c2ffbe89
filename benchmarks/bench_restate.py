"""`restate`, file to file, against pandas reading and writing the same file."""

import sys

import numpy as np
import pandas as pd

from benchmarks.harness import PENSIONLENS, Figure, peak_megabytes, shared_file, time_ratio

ROWS = 100_000


def large_table(path, rows):
    """The real table, faults and all, repeated under new names with each copy's money rescaled."""
    real = pd.read_csv(shared_file("plans/state_plans.csv"), dtype=str, keep_default_na=False)
    table = real.iloc[np.arange(rows) % len(real)].reset_index(drop=True)
    copy = np.arange(rows) // len(real)
    table["plan"] += [f" {number}" for number in copy]
    scale = np.random.default_rng(0).uniform(0.5, 1.5, rows)
    for name in table.loc[:, "total_liability":"payroll"]:
        amounts = pd.to_numeric(table[name], errors="coerce")
        if amounts.abs().max() > 1:
            scaled = (amounts * scale).round().astype("Int64").astype(str)
            table[name] = scaled.where(amounts.notna(), table[name])
    table.to_csv(path, index=False)
    return path


def measure(folder):
    curve = shared_file("curves/fed_zero_yields.csv")

    def restate(path):
        return [*PENSIONLENS, "restate", path, "--curve", curve, "-o", folder / "restated.csv"]

    large, small = large_table(folder / "large.csv", ROWS), large_table(folder / "small.csv", ROWS // 10)
    script = "import pandas, sys; pandas.read_csv(sys.argv[1]).to_csv(sys.argv[2], index=False)"
    copying = [sys.executable, "-c", script, large, folder / "copy.csv"]
    why = (
        "Checking each cell of a list of rows takes nearly half. Writing takes a fifth, since the output "
        "carries its inputs and is three times their size; valuing takes another."
    )
    ratio = time_ratio(restate(large), copying, runs=5)
    yield Figure("100,000 rows / pandas read and write", ratio, at_most=2, why=why)
    yield Figure("100,000 rows: peak memory", peak_megabytes(restate(large)), at_most=1000, unit="MB")
    yield Figure("100,000 rows / 10,000 rows", time_ratio(restate(large), restate(small)), at_most=12)
    importing = [sys.executable, "-c", "import pandas"]
    yield Figure("--help / importing pandas", time_ratio([*PENSIONLENS, "--help"], importing))
