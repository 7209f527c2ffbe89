"""What every benchmark shares: paired timings, whole-process measurements, and the row it reports.

A benchmark is a file `bench_*.py` with `measure(folder)`, which yields `Figure`s. `folder` is scratch space.
"""

import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"
# An installed package has its bytecode, so no timed command may compile it afresh.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
PENSIONLENS = [sys.executable, "-m", "pensionlens"]

# Linux counts the parent's memory at the fork in a child's peak, so a small process does the launching.
_LAUNCHER = (
    "import resource, subprocess, sys;"
    "done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss); sys.exit(done.returncode)"
)


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    at_most: float | None = None
    at_least: float | None = None
    unit: str = "x"
    why: str = ""  # what a profile shows, to be printed if the target is missed

    @property
    def met(self):
        return (self.at_most is None or self.value <= self.at_most) and (
            self.at_least is None or self.value >= self.at_least
        )


def shared_file(name):
    """A real data file. Without it, the benchmark is reported as skipped."""
    if not (SHARED / name).exists():
        raise FileNotFoundError(f"needs ../shared/data/{name}")
    return SHARED / name


def seconds(job):
    """Wall time of a function, or of a command given as a list of words."""
    start = time.perf_counter()
    if callable(job):
        job()
    else:
        subprocess.run(list(map(str, job)), check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start


def time_ratio(job, baseline, runs=3, warm_up=True):
    """The median of job / baseline over runs taken in turn, so that a drift in speed cancels."""
    if warm_up:
        seconds(job), seconds(baseline)
    return statistics.median(seconds(job) / seconds(baseline) for _ in range(runs))


def peak_megabytes(command):
    """The peak resident memory of a command."""
    done = subprocess.run(
        [sys.executable, "-c", _LAUNCHER, *map(str, command)], check=True, capture_output=True
    )
    return int(done.stdout) / (1e6 if os.uname().sysname == "Darwin" else 1e6 / 1024)
