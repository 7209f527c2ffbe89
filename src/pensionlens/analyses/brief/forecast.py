"""Projects the yearly cost of pensions and retiree health together, under one scenario at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pensionlens.analyses.brief.pensions import ScenarioEffect, apply_scenario
from pensionlens.analyses.brief.scenarios import Scenario, WhatIf
from pensionlens.analyses.funding.cases import Case, Projector
from pensionlens.analyses.funding.paying import AT_CURRENT_RATE
from pensionlens.analyses.opeb.paths import amortization_periods, health_figures
from pensionlens.analyses.project.project import Question
from pensionlens.analyses.restating.timing import infer_timing
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.analyses.rolling.projecting import with_current_flows
from pensionlens.analyses.stress.stress import SimulationConfig, simulate_case
from pensionlens.core.arrays import Floats, Mask, first_known, first_true
from pensionlens.core.frames import floats
from pensionlens.methods.curves.zero import Curve
from pensionlens.methods.funding import bond
from pensionlens.methods.funding.engine import projection
from pensionlens.methods.funding.outlook import funded
from pensionlens.methods.funding.returns import USUAL_RETURN, RandomReturns, held
from pensionlens.plans.contributions import employer_paid
from pensionlens.plans.shares import is_share
from pensionlens.plans.table import PlanTable, expected_returns, reported_normal_costs

HORIZON = 30
YEARS = np.arange(1, HORIZON + 1)
_WEIGHTED, _ANY_PLAN = "exhausted_liability_share", "exhaustion_probability"
RISKS = (_WEIGHTED, _ANY_PLAN, f"{_WEIGHTED}_{AT_CURRENT_RATE}")
TRUST_RETURN = 0.06  # for a trust that does not exist yet
_BOND_SPREAD = 0.01  # pension bonds are taxable, and yield more than Treasuries


@dataclass(frozen=True)
class Costs:
    """The outcome of one scenario. Each array has an element for each year."""

    scenario: Scenario
    health: Floats
    starts_prefunding: bool
    assets_left: float
    market_debt: float
    pensions: Floats = field(default_factory=lambda: np.zeros(HORIZON))
    debt_service: Floats = field(default_factory=lambda: np.zeros(HORIZON))
    low: Floats | float = 0.0  # the pensions' 5th and 95th percentiles
    high: Floats | float = 0.0
    funded_ratio: Floats = field(default_factory=lambda: np.full(HORIZON, np.nan))
    risks: dict[str, float] = field(default_factory=dict)  # `RISKS`, as `stress --by total` gives them
    runs_out: Sequence[tuple[str, int]] = ()  # each plan that does at the assumed returns, and its full years
    bond_rate: float = np.nan
    effect: ScenarioEffect | None = None  # None without a pension plan

    @property
    def total(self) -> Floats:
        return self.pensions + self.health + self.debt_service


@dataclass(frozen=True)
class Forecast:
    """Every scenario starts from this. `projecting` made `base` from the pension plans in `table`."""

    valuation: Valuation
    projecting: Projector
    table: PlanTable
    base: Case | None
    health: pd.DataFrame
    simulation: SimulationConfig
    annual_return: float | None

    @property
    def curve(self) -> Curve:
        """The market curve is that of the latest date among the plans."""
        curves = self.valuation.curves
        return curves.curves[int(curves.index.max())]

    @cached_property
    def factors(self) -> Floats:
        return self.curve.discount_factors(YEARS.astype(np.float64))

    @cached_property
    def prefunding(self) -> Mask:
        """Mark the health plans that are half funded, or that are paid a tenth more than their benefits."""
        rows, assets = self.health, floats(self.health, "assets")
        well_paid = employer_paid(rows) > 1.1 * floats(rows, "benefit_payments")
        return np.asarray((assets > 0) & ((assets >= 0.5 * floats(rows, "total_liability")) | well_paid))

    def project(self, scenario: Scenario, is_baseline: bool) -> Costs:
        what_if, valued, base = scenario.what_if, self.valuation.valued, self.base
        costs = Costs(scenario, *self._project_health(what_if), valued["unfunded_market_liability"].sum())
        if base is None:
            return costs
        effect = apply_scenario(scenario, base, self.table, self.projecting, self.valuation)
        rows, outlook = base.table.rows, effect.outlook
        means = self._mean_returns(what_if, expected_returns(rows))
        path = projection(outlook, _yearly_returns(what_if, means))
        others = {k: v for k, v in base.alternatives.items() if k == AT_CURRENT_RATE and is_baseline}
        table = base.table.assign(expected_return=means)
        risk = self._simulate(replace(base, table=table, outlook=outlook, alternatives=others), what_if)
        earned = floats(valued.loc[rows.index], "accrued_market_liability")
        waits = first_true(np.asarray(path.paygo > outlook.rounding[:, None]))
        rate, service, owed = self._price_bond(what_if, effect.proceeds)
        return replace(
            costs,
            pensions=(path.paid + path.paygo).sum(axis=0),
            debt_service=service,
            low=risk["contribution_p05"],
            high=risk["contribution_p95"],
            funded_ratio=funded(path.assets.sum(axis=0), outlook.liability.sum(axis=0))[1:],
            assets_left=costs.assets_left + path.assets[:, -1].sum(),
            risks={name: risk[name][-1] if name in risk else np.nan for name in RISKS},
            runs_out=[(plan, int(wait)) for plan, wait in zip(rows["plan"], waits, strict=True) if wait >= 0],
            market_debt=costs.market_debt + float(earned @ (effect.earned - 1)) + owed - effect.proceeds,
            bond_rate=rate,
            effect=effect,
        )

    def _simulate(self, case: Case, what_if: WhatIf) -> dict[str, Floats]:
        """Return the yearly figures of `stress --by total`."""
        assert isinstance(self.simulation.returns, RandomReturns)
        first = what_if.first_returns
        means = held([*first, USUAL_RETURN], HORIZON)
        returns = replace(self.simulation.returns, means=means, certain_years=len(first))
        figures = simulate_case(case, replace(self.simulation, returns=returns)).figures()
        if len(case.outlook) == 1:  # `stress` gives a lone plan's chance under one name.
            figures |= {k.replace(_ANY_PLAN, _WEIGHTED): v for k, v in figures.items() if _ANY_PLAN in k}
        return {name: values[0] for name, values in figures.items()}

    def _mean_returns(self, what_if: WhatIf, own: Floats) -> Floats:
        given = (np.nan if rate is None else rate for rate in (what_if.annual_return, self.annual_return))
        return first_known(*given, own) + what_if.return_change

    def _project_health(self, what_if: WhatIf) -> tuple[Floats, bool, float]:
        """Return the yearly cost, whether the scenario starts any prefunding, and the assets left."""
        rows, cost, left = self.health, np.zeros(HORIZON), 0.0
        if rows.empty:
            return cost, False, left
        starts = ~is_share(rows) & bool(what_if.prefund_health)
        assumed = np.where(self.prefunding, floats(rows, "discount_rate"), TRUST_RETURN)
        own = first_known(floats(rows, "expected_return"), assumed)
        periods = amortization_periods(rows, self.projecting.assumptions.amortization_years)
        periods = np.where(starts, what_if.prefund_health or 0, periods)
        rate = self._mean_returns(WhatIf(), own).clip(min=0)
        returns = _yearly_returns(what_if, self._mean_returns(what_if, own))
        for at, plans in infer_timing(rows).health.plans.blocks():
            paths = health_figures(plans, floats(rows, "assets")[at], rate[at], returns[at], periods[at])
            funds = (self.prefunding | starts)[at]
            paid = np.where(funds[:, None], paths["prefunded_contribution"], paths["paygo_contribution"])
            cost += paid.sum(axis=0)
            left += paths["prefunded_assets"][funds, -1].sum()
        return cost, bool(starts.any()), left

    def _price_bond(self, what_if: WhatIf, proceeds: float) -> tuple[float, Floats, float]:
        """Return the bond's rate, its yearly debt service, and the market value of that."""
        if not proceeds:
            return np.nan, np.zeros(HORIZON), 0.0
        rate, term = what_if.bond_rate, what_if.bond_years
        if not isinstance(rate, float):
            rate = bond.par_rate(self.curve, term) + (0.0 if rate == "market" else _BOND_SPREAD)
        service = bond.debt_service(proceeds, rate, term, HORIZON)
        return rate, service, float(service[0] * bond.level_payments(term).value_on(self.curve))


def start_forecast(
    valuation: Valuation, projecting: Projector, simulation: SimulationConfig, annual_return: float | None
) -> Forecast | None:
    """Project the baseline, unless no plan tells anything of its yearly cost."""
    rows = with_current_flows(valuation.table).rows
    health = rows["kind"] == "opeb"
    has_cost = ~np.isnan(reported_normal_costs(rows)) | ~np.isnan(employer_paid(rows))
    if not (has_cost | (rows["benefit_payments"].notna() & (health | rows["actives"].notna()))).any():
        return None
    pensions = PlanTable.of(rows[~health])
    base = projecting.cases(pensions, HORIZON)[0] if len(pensions.rows) else None
    return Forecast(valuation, projecting, pensions, base, rows[health], simulation, annual_return)


def _yearly_returns(what_if: WhatIf, means: Floats) -> Floats:
    rates = pd.DataFrame({"expected_return": means, "discount_rate": means})
    return Question(HORIZON, what_if.first_returns).returns(rates)
