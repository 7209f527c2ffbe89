"""The revenue behind each plan or group, year by year."""

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats
from pensionlens.plans.governments import REVENUES, Governments
from pensionlens.plans.groups import Groups
from pensionlens.plans.payers import Payers


def revenues(
    rows: pd.DataFrame, groups: Groups, governments: Governments, span: int
) -> tuple[dict[str, Floats], pd.DataFrame]:
    """Project each kind of revenue as revenue_0 * (1 + revenue_growth)^t, for t = 0 to `span`.

    A group has none unless nearly all of its plans have one.
    """
    payers, by_kind = Payers.of(rows, groups, governments), {}
    growth = (1 + governments.assumptions.revenue_growth) ** np.arange(span + 1)
    for kind in REVENUES:
        covered = groups.covers(payers.figures[kind].notna().to_numpy())
        by_kind[kind] = np.where(covered, payers.total(kind), np.nan)[:, None] * growth
    return by_kind, payers.findings[payers.findings["column"].isin(["sponsor", *REVENUES])]
