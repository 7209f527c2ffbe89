"""The stress kernel against NumPy on the same job: 200 plans, 10,000 paths, 30 years, the default policy.

Both sides draw the returns, run the recursion, count the three events, and take five percentiles of the
funded ratio and of contributions in each year, with their standard errors.
"""

import os
import statistics
import subprocess
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.harness import PENSIONLENS, Figure, peak_megabytes, seconds, time_ratio
from pensionlens.analyses.stress import simulation
from pensionlens.api.inputs.funding import FUNDING_MODELS, read_projector
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run
from pensionlens.fast import records
from pensionlens.methods.funding.returns import RandomReturns

PLANS, PATHS, YEARS = 200, 10_000, 30


def made_up_plans():
    generator = np.random.default_rng(0)
    liability = generator.lognormal(23, 1.3, PLANS).round()
    shares = {
        "assets": (0.35, 1.05),
        "benefit_payments": (0.04, 0.075),
        "service_cost": (0.01, 0.028),
        "member_contributions": (0.004, 0.01),
        "payroll": (0.1, 0.2),
        "employer_contributions": (0.01, 0.04),
    }
    amounts = {name: (liability * generator.uniform(*span, PLANS)).round() for name, span in shares.items()}
    names = [f"Plan {i}" for i in range(PLANS)]
    return pd.DataFrame(
        {"plan": names, "fiscal_year": 2022, "total_liability": liability, "discount_rate": 0.07, **amounts}
    )


def with_numpy(outlook, watch, returns, ordered):
    """One plan at a time, which keeps its paths in cache and beats arrays of plans by paths. It uses the
    kernel's running sums, so each year is a fixed number of array operations."""
    growth = returns.growth()
    roots, paths = np.sqrt(growth), returns.paths
    ranks = np.unique(records.percentile_ranks(paths))
    values = np.zeros((len(outlook), YEARS, records.COST + 2 * len(ranks)))
    each = records.plan_records(outlook, drawn=False), records.year_records(outlook, None)
    plans = zip(*each, watch, values, strict=True)
    for plan, years, limits, out in plans:
        assets = np.full(paths, plan["assets"])
        deferred, recent, balance, installment, total = np.zeros((5, paths))
        events = np.zeros((3, paths), dtype=bool)
        layers, gains, rates = [], [], []
        for t, (year, limit) in enumerate(zip(years, limits, strict=True)):
            actuarial = np.maximum(assets - deferred - year["opening_deferred"], 0)
            np.minimum(actuarial, plan["high"] * assets, out=actuarial)
            layers.append(year["unscheduled"] - actuarial - balance)
            installment += year["factor"] * layers[t]
            paid = np.maximum(
                year["least_paid"], year["share"] * (year["known_cost"] + installment) + year["fixed"]
            )
            balance = (balance + layers[t]) * plan["interest"] - installment * plan["carry"]
            installment *= plan["layer_growth"]
            flow = paid - year["outgo"]
            cash = assets * roots[t] + flow
            short = np.maximum(-cash, 0)
            closing = (cash + short) * roots[t]
            gains.append(closing - assets * plan["interest"] - (flow + short) * plan["carry"])
            assets = closing
            recent += gains[t]
            deferred += gains[t] - recent * (1 / plan["smoothing_years"])
            if t + 1 >= plan["smoothing_years"]:
                recent -= gains[t + 1 - plan["smoothing_years"]]
            if t + 1 >= plan["layer_years"]:
                installment -= plan["expiry"] * layers[t + 1 - plan["layer_years"]]
            paid += short
            total += short
            rates.append(paid * (1 / limit["payroll"]))
            events[0] |= short > limit["rounding"]
            events[1] |= assets < limit["low_assets"]
            events[2] |= rates[t] - rates[max(0, t - limit["rise_years"])] > limit["rise"]
            out[t, :3] = [np.count_nonzero(event) for event in events]
            if short.any():
                out[t, records.PAYGO : records.PAYGO + 2] = short.mean(), short.var() * paths
            out[t, records.COST :] = np.concatenate([ordered(paid, ranks), ordered(assets, ranks)])
        out[-1, records.TOTAL_PAYGO : records.RUN_OUT] = total.mean(), total.var() * paths
    return values


def by_sorting(values, ranks):
    """NumPy's quickest way on processors where its vectorized sort runs well."""
    return np.sort(values)[ranks]


def by_partition(values, ranks):
    """What np.percentile does, less its overhead."""
    return np.partition(values, ranks)[ranks]


def measure(folder):
    table, run = folder / "plans.csv", Run({})
    made_up_plans().to_csv(table, index=False)
    (case,) = read_projector(run, run.settings(*FUNDING_MODELS)).cases(load_plans(run, table), YEARS)
    outlook, members = case.outlook, list(np.arange(PLANS)[:, None])
    watch = records.watch_records(outlook.liability, outlook.payroll, outlook.rounding, 0.4, 0.1, 5)

    def returns(paths=PATHS):
        return RandomReturns(np.full(YEARS, 0.07), 0.12, paths)

    loadings = returns().loadings(np.full(PLANS, 0.07), np.full(PLANS, 0.12))

    def kernel(threads=1, paths=PATHS, outlook=outlook, percentiles=True):
        work = members, watch, returns(paths), loadings, simulation.thread_runner(threads)
        return simulation.simulate_groups(outlook, *work, percentiles=percentiles)

    def others():
        return [kernel(outlook=each, percentiles=False) for each in case.alternatives.values()]

    def numpy(ordered):
        return with_numpy(outlook, watch, returns(), ordered)

    np.testing.assert_allclose(kernel().values, numpy(by_partition), rtol=1e-7, atol=1)
    quicker = min(by_sorting, by_partition, key=lambda ordered: seconds(lambda: numpy(ordered)))
    ahead = time_ratio(lambda: numpy(quicker), kernel, warm_up=False)
    yield Figure(
        f"NumPy {quicker.__name__.replace('_', ' ')}, its quicker way / kernel, one thread each",
        ahead,
        at_least=8,
        why="About half of the kernel's time goes to exact percentiles, whose histogram takes a value at a "
        "time, while NumPy's sort takes eight. The recursion is already vector instructions.",
    )
    best = min(seconds(kernel) for _ in range(5))
    yield Figure(
        "kernel: million plan-years a second, over all paths, on one thread",
        PLANS * PATHS * YEARS / best / 1e6,
        unit="",
    )
    yield Figure("kernel: 1 thread / 2 threads", time_ratio(kernel, lambda: kernel(2), 5, warm_up=False))
    yield Figure("kernel: the two further outcomes / the policy's own", time_ratio(others, kernel), at_most=1)
    why = (
        "The draws and outcomes of 10,000 paths fit the processor's last cache, and those of 100,000 do not."
    )
    larger = time_ratio(lambda: kernel(paths=10 * PATHS), kernel, warm_up=False)
    yield Figure("kernel: 100,000 paths / 10,000 paths", larger, at_most=11, why=why)

    command = [*PENSIONLENS, "stress", table, "--threads", 2, "--format", "csv"]
    many = [*command, "--paths", 10 * PATHS]
    yield Figure(
        "stress command: 100,000 paths / 10,000 paths", time_ratio(many, command, 1, False), at_most=12
    )
    yield Figure(
        "stress command: peak memory at 100,000 paths", peak_megabytes(many), at_most=1000, unit="MB"
    )
    summed = peak_megabytes([*many, "--by", "total"])
    yield Figure("stress command: the same, --by total", summed, at_most=1000, unit="MB")

    def first_over_second(command, name):
        cache = os.environ | {"NUMBA_CACHE_DIR": str(folder / name)}
        run = partial(subprocess.run, list(map(str, command)), env=cache, check=True, capture_output=True)
        return seconds(run) / seconds(run)

    why = "Numba takes about two seconds to compile the two kernels, whatever the job."
    one = [*PENSIONLENS, "stress", "--example", "texas-teachers-2024"]
    for words, each in (("200 plans", command), ("one plan", one)):
        ratio = statistics.median(first_over_second(each, f"{words} {run}") for run in range(3))
        yield Figure(f"stress command: the first run / the second, {words}", ratio, at_most=2, why=why)
