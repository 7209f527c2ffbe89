"""The member model against plain loops, and many plans against one."""

import numpy as np
import pandas as pd

from benchmarks import plain_members
from benchmarks.harness import PENSIONLENS, Figure, peak_megabytes, time_ratio
from pensionlens.analyses.members.assumptions import MemberAssumptions
from pensionlens.analyses.members.design import Design
from pensionlens.analyses.members.flows import member_flows
from pensionlens.sources.actuarial.bundled import bundled_table

RATE, RAISE, EXIT = 0.07, 0.04, 0.06


def measure(folder):
    cells = pd.DataFrame(
        [
            (age, service, 10.0, 40_000.0 + 900 * service, "")
            for age in range(21, 70)
            for service in range(age - 19)
        ],
        columns=["age", "service", "count", "amount", "tier"],
    )
    speedup = time_ratio(lambda: by_loops(cells), lambda: by_arrays(cells), warm_up=False, runs=5)
    np.testing.assert_allclose(by_arrays(cells), by_loops(cells), rtol=1e-9, atol=1e-6)
    why = "Our time is spread over careers, lives and payments, which are array operations already."
    yield Figure(f"member model against plain loops, {len(cells):,} cohorts", speedup, at_least=50, why=why)

    cells.rename(columns={"amount": "pay"}).drop(columns="tier").to_csv(folder / "actives.csv", index=False)
    (folder / "own.toml").write_text('[members]\nactives = "actives.csv"\n')
    one, many = (cashflows_command(folder, count) for count in (1, 200))
    yield Figure("cashflows, 200 plans against one", time_ratio(many, one), at_most=3)
    peak = peak_megabytes([*many, "--assumptions", folder / "own.toml"])
    yield Figure(f"cashflows, 200 plans of {len(cells):,} cohorts, memory", peak, at_most=300, unit="MB")


def cashflows_command(folder, count):
    """No two plans share a discount rate, so none shares another's work. Half have their cola fitted."""
    random = np.random.default_rng(0)
    liability = random.uniform(1e9, 9e10, count)
    plans = {
        "plan": [f"Plan {i}" for i in range(count)],
        "total_liability": liability,
        "assets": 0.7 * liability,
        "discount_rate": random.uniform(0.06, 0.08, count),
        "cola": np.where(np.arange(count) % 2, random.uniform(0, 0.03, count), np.nan),
        "actives": liability / 4e5,
        "annuitants": liability / 6e5,
        "payroll": liability / 6,
        "benefit_payments": 0.05 * liability,
    }
    pd.DataFrame(plans).to_csv(path := folder / f"plans_{count}.csv", index=False)
    return [*PENSIONLENS, "cashflows", path, "--rate", "4%", "--format", "csv"]


def by_arrays(cells):
    """This also works out normal costs, payroll and the inactive groups, which the loops do not."""
    rules = MemberAssumptions(actives="own", pay_growth=RAISE, exit_rates=EXIT)
    design = Design(rules, bundled_table("rp-2000"), {("actives", "own"): cells})
    flows = member_flows(
        design, pd.DataFrame({"fiscal_year": [2024], "cola": [0.03], "plan_type": ""}), np.array([RATE])
    )
    return np.array([flows.of(concept)[0] for concept in plain_members.CONCEPTS])


def by_loops(cells):
    rules, table = MemberAssumptions(), bundled_table("rp-2000")
    deaths = {age: table.rates(np.arange(age, age + 111)).tolist() for age in set(cells["age"])}
    total = np.zeros((len(plain_members.CONCEPTS), plain_members.YEARS))
    for age, service, count, pay, _ in cells.itertuples(index=False):
        paid = plain_members.cohort_payments(
            *(age, service, pay, rules, RATE),
            raise_at=lambda *_: RAISE,
            exit_at=lambda *_: EXIT,
            working=deaths[age],
            retired=deaths[age],
        )
        total += count * np.array(list(paid.values()))
    return total
