"""Employers' shares of a plan (GASB 68 and 75), counted once beside the whole plan."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, Ints, first_known, ratio
from pensionlens.core.codes import selection as codes
from pensionlens.core.frames import floats
from pensionlens.identity.linking import Linking
from pensionlens.identity.model import Share
from pensionlens.identity.shares import is_share as is_share
from pensionlens.identity.shares import link_shares, net_liabilities
from pensionlens.plans.table import COUNTS, MONEY, PlanTable

AMOUNTS = (*MONEY, *COUNTS)
"""The columns that shrink in proportion to a share."""

_ALL = 1e-3  # proportions within this of 100% are the whole plan


def whole_plans(rows: pd.DataFrame, shares: Sequence[Share]) -> Ints:
    """For each share, the position of its whole plan's row; -1 for other rows, or if there is none."""
    labels = pd.Series({share.row: share.whole_row for share in shares}, dtype=np.int64)
    return np.asarray(
        rows.index.get_indexer(pd.Index(labels.reindex(rows.index, fill_value=-1))), dtype=np.int64
    )


def proportions(rows: pd.DataFrame, whole: Ints) -> Floats:
    """Each row's proportion of its plan: its own, or else its debt over that of the whole plan."""
    debts = net_liabilities(rows)
    implied = np.where(whole >= 0, ratio(debts, debts[whole]), np.nan)
    return first_known(floats(rows, "proportion"), np.where((implied > 0) & (implied <= 1), implied, np.nan))


def with_counted_shares(table: PlanTable, shares: Sequence[Share] | None = None) -> PlanTable:
    """Set `counted_share` to 1, less the shares of the row that have rows of their own.

    Rows that were rolled forward to one date have no `shares` yet, and are linked again.
    """
    shares = link_shares(table.rows, Linking(list(table.sources.links))) if shares is None else shares
    whole = whole_plans(table.rows, shares)
    parts = np.nan_to_num(proportions(table.rows, whole))[whole >= 0]
    taken = np.bincount(whole[whole >= 0], parts, minlength=len(whole))
    return (
        table.assign(counted_share=np.where(taken > 1 - _ALL, 0.0, 1 - taken))
        .add_findings((taken > 0) & (taken <= 1 + _ALL), codes.SHARES_COUNTED_ONCE, part=taken)
        .add_findings(taken > 1 + _ALL, codes.SHARES_EXCEED_PLAN, part=taken)
    )


def count_shares_once(table: PlanTable) -> PlanTable:
    """The table for any analysis that adds plans up: a whole plan keeps only what no listed share holds."""
    rows, rest = table.rows, floats(table.rows, "counted_share")
    if (rest == 1).all():
        return table
    part = (rest > 0) & (rest < 1)
    amounts = {name: rows[name] * np.where(part, rest, 1.0) for name in AMOUNTS}
    return (
        table.add_findings(part, codes.PLAN_LESS_SHARES)
        .assign(**amounts, proportion=rows["proportion"].mask(part, rest), counted_share=1.0)
        .exclude(rest == 0, codes.ALL_IN_SHARES)
    )
