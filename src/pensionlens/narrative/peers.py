"""The sentences that place a government among its peers."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pensionlens.narrative import phrase

_MOST_STANDINGS = 4


def explain_peers(table: pd.DataFrame, facts: Mapping[str, Any]) -> tuple[pd.DataFrame, list[str]]:
    """Add the column `explanation` to a table of peers, and choose the sentences for a summary."""
    texts = {label: phrase("peers", "standing", row, _ordinal) for label, row in facts["standings"].items()}
    table = table.assign(explanation=pd.Series(texts, dtype=object).reindex(table.index, fill_value=""))
    if facts["unranked"]:
        return table, [phrase("peers", "unranked", facts["unranked"])]
    return table, list(texts.values())[:_MOST_STANDINGS]


def _ordinal(place: int) -> str:
    ending = "th" if 10 < place % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(place % 10, "th")
    return f"{place:,}{ending}"
