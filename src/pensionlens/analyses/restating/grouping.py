"""Restated plans summed into groups, and set against the revenue and households that carry them."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.analyses.restating import ranges
from pensionlens.core.arrays import Floats, Texts, ratio
from pensionlens.core.frames import floats
from pensionlens.plans.governments import REVENUES
from pensionlens.plans.groups import Groups
from pensionlens.plans.payers import Payers
from pensionlens.plans.table import is_rolled
from pensionlens.quantities import quantity
from pensionlens.quantities.quantity import Combine
from pensionlens.quantities.restated import ADDITIONAL, BURDEN, RANGED


def combine_by_group(valued: pd.DataFrame, groups: Groups) -> pd.DataFrame:
    """Make a row for each group, with every column that is declared to combine."""
    if groups.by == "plan":
        return valued.reset_index(drop=True)
    liability, debt = valued["total_liability"], valued["unfunded_market_liability"]
    basis = valued["sensitivity_basis"]
    parts = {
        **{f"{how}_liability": liability.where(basis == how, 0.0) for how in ("estimated", "duration_only")},
        **{f"{name}_plans": valued[name].notna().astype(int) for name in ADDITIONAL},
        **{f"{kind}_{debt.name}": debt.where(valued["kind"] == kind) for kind in ("pension", "opeb")},
    }
    names, lacking = groups.labels.loc[:, :"plans"], groups.labels.loc[:, "excluded_plans":]
    table = pd.concat([names, groups.combined(valued.assign(**parts)), lacking], axis=1)
    borrowed = groups.known_total(np.where(basis == "borrowed", liability, 0.0))
    ends = ranges.range_columns(valued, table, groups.known_total)
    table = table.assign(borrowed_liability=borrowed, **ends)
    return table.assign(**_combine_last_reports(valued, groups)) if is_rolled(valued) else table


def _combine_last_reports(valued: pd.DataFrame, groups: Groups) -> dict[str, Any]:
    days = valued["last_reported_date"].groupby(groups.number)
    return {
        "figures_basis": valued["figures_basis"].groupby(groups.number).min(),  # an estimate, if any part is
        "first_reported_date": days.min(),
        "last_reported_date": days.max(),
        "last_market_debt": groups.total(floats(valued, "last_market_debt")),
    }


def burden_ratios(valued: pd.DataFrame, payers: Payers) -> pd.DataFrame:
    """Give each plan or group the ratios of `BURDEN` with their denominators."""
    groups, figures = payers.groups, payers.figures
    table = pd.DataFrame({base: payers.total(base) for base in (*REVENUES, "households", "total_revenue")})
    table = table.assign(
        revenue_basis=_join_distinct(figures["revenue_basis"], groups, " and "),
        revenue_year=figures["revenue_year"].groupby(groups.number).min(),
        matched_government=_join_distinct(figures["matched_government"], groups, "; "),
    )
    ends: dict[str, Floats] = {}
    for each in BURDEN:
        top, _, base = each.formula.split()
        table[each.name] = payers.ratio(floats(valued, top), base)
        if each.name in RANGED:
            margin = ranges.debt_margin(valued, groups.known_total, ~np.isnan(floats(figures, base)))
            ends |= ranges.around(each.name, floats(table, each.name), ratio(margin, floats(table, base)))
    if groups.by != "plan":
        table["plans_with_government"] = groups.known_total((figures["government"] != "").to_numpy(dtype=int))
    return table.assign(**ends)


def _join_distinct(words: "pd.Series[str]", groups: Groups, between: str) -> Texts:
    each = words.to_numpy(dtype=object)
    if groups.by == "plan":
        return each
    return np.array([between.join(sorted(set(each[rows]) - {""})) for rows in groups.members], dtype=object)


def totals(valued: pd.DataFrame) -> dict[Hashable, Any]:
    """Combine all these plans as one group."""
    labels = pd.DataFrame({"plans": [len(valued)], "excluded_plans": 0})
    number = np.zeros(len(valued), dtype=np.int64)
    everyone = Groups("total", labels, number, floats(valued, "total_liability"))
    figures = valued.drop(columns=[each.name for each in BURDEN], errors="ignore")
    return combine_by_group(figures, everyone).iloc[0].to_dict()


def counted_figures(valued: pd.DataFrame, share: "pd.Series[float]") -> pd.DataFrame:
    """Scale rows as totals count them: a whole plan less the employers' shares that are listed with it."""
    summed = [name for name in valued.columns if quantity(name).combine is Combine.SUM]
    return valued.assign(**{name: valued[name] * share for name in summed})[share > 0]
