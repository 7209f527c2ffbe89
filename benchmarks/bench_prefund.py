"""`prefund` against a NumPy simulation of the same model: the base case, 100 periods and pay-as-you-go.

Riskless fund: NumPy gets the paper's 100,000 paths, and a standard error near $100; ours is exact.
Risky fund: both use 100,000 paths and the same control variate, so their standard errors are equal.
NumPy is tuned to drop paths that are in default every two years.
"""

import numba

import pensionlens
from benchmarks import numpy_prefund
from benchmarks.harness import PENSIONLENS, Figure, peak_megabytes, time_ratio
from pensionlens.analyses.prefund.cases import Solver, solve
from pensionlens.methods.health.parameters import PrefundAssumptions
from pensionlens.sources.actuarial.bundled import bundled_table

PATHS = 100_000


def measure(folder):
    mortality = bundled_table("rp-2000")
    for name, beta, target in (("Riskless", 0.0, None), ("Risky", 0.7, 8)):
        given = PrefundAssumptions(fund_beta=beta)

        def ours(given=given):
            solve(given, mortality, Solver(paths=PATHS))

        def verb(beta=beta):
            pensionlens.prefund(fund_beta=beta)

        def baseline(given=given):
            numpy_prefund.simulate(given, PATHS, 0, block=24, riskless_too=True)

        ours(), verb()  # compiles, or loads the cache
        threads = numba.get_num_threads()
        numba.set_num_threads(1)
        yield Figure(
            f"{name} fund: NumPy's time over ours, one thread each", _speedup(ours, baseline), at_least=target
        )
        yield Figure(f"{name} fund: the same, with our checks and tables", _speedup(verb, baseline, 1))
        numba.set_num_threads(threads)
    for name, options in (("riskless fund", []), ("risky fund", ["--fund-beta", 0.7, "--paths", 1_000_000])):
        memory = peak_megabytes([*PENSIONLENS, "prefund", *options])
        yield Figure(f"Peak memory of the command, {name}", memory, at_most=500, unit="MB")


def _speedup(job, baseline, runs=3):
    return 1 / time_ratio(job, baseline, runs, warm_up=False)
