"""Every table and chart of the papers, and whether this run computed it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pensionlens.replication.figures import published_table

_INPUTS = {("nmr2010", "Table 2"), ("nmr2010", "Table 4"), ("maq2010", "Appendix B"), ("nmr2013", "Table 4")}


def exhibits(papers: Sequence[str], figures: pd.DataFrame, series: pd.DataFrame) -> pd.DataFrame:
    """Give each exhibit a status: computed (`lacks` names any part that is not), input or needs_data."""
    table = published_table("exhibits").fillna("")
    table = pd.concat([table[table["paper"] == paper] for paper in papers], ignore_index=True)
    computed = figures[figures["status"] != "needs_data"]
    done = {*zip(computed["paper"], computed["location"], strict=True)}
    done |= {*zip(series["paper"], series["exhibit"], strict=True)}
    keys = list(zip(table["paper"], table["exhibit"], strict=True))
    tests = [[key in _INPUTS for key in keys], [key in done for key in keys]]
    table.insert(3, "status", np.select(tests, ["input", "computed"], "needs_data").astype(object))
    return table
