"""Percentages and ratios that stand where amounts of money are looked for."""

from collections.abc import Callable, Sequence

import numpy as np

from pensionlens.core.arrays import Floats
from pensionlens.core.codes import tables as codes
from pensionlens.core.notices import Notice
from pensionlens.sources.cells.numbers import Figures, read_numbers
from pensionlens.sources.cells.scales import says_percent
from pensionlens.sources.cells.text import quoted

Cells = Sequence[object]
_LARGEST_RATE, _LARGEST_PERCENT = 12, 200


def sample_figures(cells: Cells) -> Figures:
    """Read a column's first figures, well enough to tell their kind and size."""
    return read_numbers(cells[:200], small=False, table_mark=lambda: ".")


def drop_percentage_columns(
    rivals: list[tuple[int, int]], header: Sequence[str], cells_at: Callable[[int], Cells]
) -> list[tuple[int, int]]:
    """Among the (rank, position) of columns for one field, keep the amounts if the rest are percentages."""
    read = {i: sample_figures(cells_at(i)) for _, i in rivals}
    size = {i: np.nan_to_num(np.abs(figures.values)).max(initial=0) for i, figures in read.items()}
    large = max(size.values()) > 1000 * max(min(size.values()), 1)
    shares = {i for i in read if says_percent(header[i]) or read[i].percent.any() or (large and size[i] < 1)}
    amounts = [(rank, i) for rank, i in rivals if i not in shares]
    if not amounts or min(rivals)[0] == 0:
        return rivals
    # Two columns of rates are a true conflict, which the caller reports.
    least = _LARGEST_RATE if min(amounts)[0] == min(rivals)[0] else _LARGEST_PERCENT
    return amounts if size[min(amounts)[1]] > least else rivals


def find_percentages(title: str, cells: Cells, figures: Figures, largest: Floats | None) -> dict[int, Notice]:
    """Find the cells of a money column that are percentages. `largest` is each row's largest amount."""
    shares, kind = figures.percent, codes.PERCENT_BY_SIGN
    if says_percent(title):
        shares, kind = ~np.isnan(figures.values), codes.PERCENT_BY_HEADER
    elif largest is not None and not shares.any() and _too_small_for_amounts(figures.values, largest):
        shares, kind = ~np.isnan(figures.values), codes.PERCENT_BY_SIZE
    return {i: kind(cell=quoted(cells[i]), title=title) for i in np.flatnonzero(shares).tolist()}


def _too_small_for_amounts(values: Floats, largest: Floats) -> bool:
    """Recognize figures such as 0.73 or 18.5, each in a row of amounts too large for cents to matter."""
    given = np.abs(values) > 0
    sizes = np.abs(values[given])
    if not len(sizes) or sizes.max() > _LARGEST_PERCENT or not (sizes % 1).any():
        return False
    return bool((largest[given] > 1e5 * np.maximum(sizes, 1)).all())
