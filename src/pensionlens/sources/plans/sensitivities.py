"""Whether a column headed only "1% Decrease" holds the net or the total liability."""

from collections.abc import Mapping
from itertools import product

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Mask
from pensionlens.core.codes import plan_figures as codes
from pensionlens.core.frames import floats
from pensionlens.plans.table import PlanTable
from pensionlens.sources.files.reading import hint
from pensionlens.sources.plans.fields import UNLABELED, UNLABELED_SOURCE
from pensionlens.sources.plans.rows import FileRows

_LARGEST_MOVE = 0.45  # of the liability, for one point of the rate
# By what is moved; the side with the larger liability first.
_PAIRS = {"liability": UNLABELED[:2], "trend": UNLABELED[:1:-1]}
_CERTAIN = 0.9  # the share of telling rows that must agree; the rest are then reported as out of order


def label_sensitivities(table: PlanTable, files: Mapping[int, FileRows]) -> PlanTable:
    """Move the unlabeled columns to the net or the total ones, whichever brackets the liability.

    It runs after files are joined, because the liability may come from another file. `files` are by source.
    """
    rows = table.rows.copy(deep=False)
    notes, net_only = [], rows["total_liability"].isna().to_numpy()
    for (source, file), (moved, pair) in product(files.items(), _PAIRS.items()):
        present = [name for name in pair if name in file.table]
        own = (rows[UNLABELED_SOURCE] == source).to_numpy()
        if not present or not own.any():
            continue
        measure = _infer_measure(rows[own], file, present, moved)
        for name in present:
            # An employer's share has no total to be set beside.
            for which, form in ((own & ~net_only, measure), (own & net_only, "net")):
                target = _labeled_column(name, form, moved)
                rows[target] = rows[target].fillna(rows[name].where(which))
        titles = " and ".join(repr(file.table.header[file.table.positions[name]]) for name in present)
        notes.append(
            findings.once(codes.SENSITIVITY_MEASURE, file=file.table.name, headers=titles, measure=measure)
        )
    return PlanTable(rows, table.left_out, table.findings).with_findings(*notes)


def _labeled_column(unlabeled: str, measure: str, moved: str) -> str:
    return f"{measure}_{moved}_{unlabeled.partition('_')[2]}"


def _infer_measure(rows: pd.DataFrame, file: FileRows, present: list[str], moved: str) -> str:
    liability, assets = floats(rows, "total_liability"), floats(rows, "assets")
    lower, higher = (floats(rows, name) for name in _PAIRS[moved])
    as_total = _brackets(lower, liability, higher)
    as_net = _brackets(lower + assets, liability, higher + assets)
    total, net = np.sum(as_total & ~as_net), np.sum(as_net & ~as_total)
    if max(total, net) >= _CERTAIN * (total + net) > 0:
        return "total" if total > net else "net"
    doubtful = (as_total | as_net) & (assets != 0)
    if not doubtful.any():
        return "net"  # the readings are the same, or neither is usable and the rows will say so
    titles = {name: file.table.header[file.table.positions[name]] for name in present}
    maps = " ".join(
        hint("--map", title, _labeled_column(name, "net", moved)) for name, title in titles.items()
    )
    place = {name: rows[doubtful].iloc[0][name] for name in ("file", "row", "plan")}
    raise codes.SENSITIVITY_AMBIGUOUS(**place, header=titles[present[0]], hints=maps, moved=moved)


def _brackets(lower: Floats, liability: Floats, higher: Floats) -> Mask:
    """Whether each side that is given lies on its own side of the liability, and near it."""
    moves = np.array([lower - liability, liability - higher])
    fits = (moves > 0) & (moves < _LARGEST_MOVE * liability)
    return np.asarray((fits | np.isnan(moves)).all(axis=0) & fits.any(axis=0))
