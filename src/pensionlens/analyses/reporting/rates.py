"""One year's totals at every flat rate: what `restate --rate R --by total` gives, for each R."""

import numpy as np
import pandas as pd

from pensionlens.analyses.restating.grouping import totals
from pensionlens.analyses.restating.valuation import Valuation, derive_market_figures
from pensionlens.core.arrays import Floats, Ints
from pensionlens.core.frames import floats
from pensionlens.methods.health import market as health_market
from pensionlens.methods.restating import market_value, rebuild
from pensionlens.plans.selection import in_year
from pensionlens.quantities import with_derived

_SUMMED = ("market_liability", "accrued_market_liability", "additional_contribution_market")


def totals_at_flat_rates(valuation: Valuation, year: int | None) -> pd.DataFrame:
    """Total the plans at each hundredth of a point, with market_rate = rate / (1 - tax_rate) + spread."""
    chosen = np.flatnonzero(in_year(valuation.valued, year))
    valued, market = valuation.valued.iloc[chosen], valuation.basis.market
    rates = _rate_grid((floats(valued, "market_rate") - market.spread) * (1 - market.tax_rate))
    adjusted = rates / (1 - market.tax_rate) + market.spread
    sums = sum(_sum_block(valuation, chosen[block], adjusted) for block in rebuild.blocks(len(chosen)))
    table = pd.DataFrame(np.transpose(sums), columns=list(_SUMMED))
    if valued[_SUMMED[2]].isna().all():
        table[_SUMMED[2]] = np.nan
    table.insert(0, "rate", rates)
    table.insert(1, "market_rate", adjusted)
    total = totals(valued)
    fixed = {name: total[name] for name in ("total_liability", "net_liability")}
    table = table.assign(assets=total["assets"])
    table = with_derived(table, "unfunded_market_liability", "market_funded_ratio")
    table = with_derived(table.assign(**fixed, plans=len(valued)), "unfunded_whole_liability")
    return table.drop(columns="assets")


def _rate_grid(own_rates: Floats) -> Floats:
    """Step from 0% to 10%, widened by whole points to take in the rates that the report itself used."""
    low = min(0, int(np.floor(own_rates.min() * 100 + 1e-9)))
    high = max(10, int(np.ceil(own_rates.max() * 100 - 1e-9)))
    return np.arange(100 * low, 100 * high + 1) / 10_000


def _sum_block(valuation: Valuation, rows: Ints, rates: Floats) -> Floats:
    """Sum each of `_SUMMED` over `rows`, at each of `rates`."""
    basis, timing = valuation.basis, valuation.timing
    values = market_value.at_flat_rates(basis.method, timing.note[rows], timing.tilts[rows], rates)
    cost_ratio = np.full_like(values, np.nan)
    if basis.method == "cashflow":
        ours, which = timing.health.among(rows)
        fitted = timing.health.plans[which]
        values[:, ours], _, cost_ratio[:, ours] = health_market.at_flat_rates(fitted, rates)
    plans = valuation.table.rows.iloc[rows]
    ratios = valuation.abo_ratios_at(plans, rates) if valuation.abo_ratios_at else np.nan
    figures = derive_market_figures(plans, basis, values, rates[:, None], ratios, cost_ratio)
    return np.array([np.nansum(figures[name], axis=1) for name in _SUMMED])
