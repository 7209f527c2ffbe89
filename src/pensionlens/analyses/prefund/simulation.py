"""The cost of every policy by simulation, with standard errors."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pensionlens.core.arrays import Floats
from pensionlens.fast import prefund as kernel
from pensionlens.methods.health.costs import Costs, Exposure, costs_of, riskless_exposure
from pensionlens.methods.health.employee import Employee, Losses
from pensionlens.methods.health.sponsor import MONTHS, Policies, drifts

_BATCHES = 100  # independent sums, whose spread gives the standard error
_ROUND = 500  # paths of each batch in one call of the kernel, during which Ctrl-C is not heard
_BINS = 128  # of recovery; utility is taken as straight within one, which moves a cost by about a cent


@dataclass(frozen=True)
class _Tallies:
    """These are sums over each batch's paths, by batch and policy. See `kernel.simulate`."""

    paths: Floats
    weights: Floats
    lost: Floats
    harmed: Floats


def simulated_costs(employee: Employee, policies: Policies, paths: int, seed: int) -> Costs:
    """For a risky fund, estimate = exact riskless + mean(risky - riskless on the same draws).

    A riskless fund is simulated plainly, and so checks the exact answer.
    """
    given = employee.given
    controlled = given.fund_beta > 0
    tallies = _simulate(employee, policies, paths, seed, controlled)
    grid = np.linspace(0, given.max_recovery, _BINS + 1)
    weights = tallies.weights.sum(axis=0) / paths
    felt = Losses(weights, np.broadcast_to(grid, weights.shape))
    priced, probability = tallies.lost.sum(axis=0) / paths, tallies.harmed.sum(axis=0) / paths
    exposure = Exposure(felt, priced, probability)
    if controlled:
        exposure = _add_exposures(exposure, riskless_exposure(employee, policies))
    costs = costs_of(employee, exposure)
    return replace(costs, std_error=_std_errors(employee, exposure, costs.wage_premium, tallies, grid))


def _simulate(employee: Employee, policies: Policies, paths: int, seed: int, controlled: bool) -> _Tallies:
    given = employee.given
    step = given.revenue_volatility / math.sqrt(MONTHS)
    real, priced = drifts(given)
    walk = kernel.Walk(
        real_drift=real / MONTHS,
        priced_drift=priced / MONTHS,
        market_loading=step * given.correlation,
        own_loading=step * math.sqrt(1 - given.correlation**2),
        continuous=given.monitoring == "continuous",
        fund_volatility=given.fund_beta * given.market_volatility / math.sqrt(MONTHS),
        fund_premium=np.exp(given.fund_beta * given.market_premium * np.arange(employee.horizon) / MONTHS),
    )
    rules = kernel.Rules(
        months=policies.months,
        distances=policies.distances,
        scales=policies.scales,
        paid_in=policies.paid_in,
        felt_from=employee.felt.retired_from,
        priced_from=employee.priced.retired_from,
        max_recovery=given.max_recovery,
        less_riskless=controlled,
    )
    batches = min(_BATCHES, paths)
    edges = np.arange(batches + 1) * paths // batches
    shape = (batches, len(policies.months))
    tallies = _Tallies(1.0 * np.diff(edges), np.zeros((*shape, _BINS + 1)), np.zeros(shape), np.zeros(shape))
    key = np.uint64(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])
    for done in range(0, -(-paths // batches), _ROUND):
        firsts, ends = edges[:-1] + done, np.minimum(edges[:-1] + done + _ROUND, edges[1:])
        kernel.simulate(key, firsts, ends, walk, rules, tallies.weights, tallies.lost, tallies.harmed)
    return tallies


def _add_exposures(first: Exposure, second: Exposure) -> Exposure:
    weights = np.hstack([first.felt.weights, second.felt.weights])
    felt = Losses(weights, np.hstack([first.felt.recoveries, second.felt.recoveries]))
    return Exposure(felt, first.priced + second.priced, first.probability + second.probability)


def _std_errors(
    employee: Employee, exposure: Exposure, premium: Floats, tallies: _Tallies, grid: Floats
) -> Floats:
    """By the delta method, a batch moves the premium by the utility that it loses, over utility's slope."""
    slope = employee.utility_gap(premium, exposure.felt)[1]
    utility = np.einsum("bpj,pj->bp", tallies.weights, employee.utility_change(premium, grid))
    sums = -employee.given.medical_benefit * tallies.lost - employee.premium_annuity * utility / slope
    sizes, paths = tallies.paths[:, None], tallies.paths.sum()
    squares = (sums - sizes * sums.sum(axis=0) / paths) ** 2 / sizes
    return np.asarray(np.sqrt(squares.sum(axis=0) / (len(sizes) - 1) / paths))
