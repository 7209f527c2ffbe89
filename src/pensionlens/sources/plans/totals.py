"""Rows of a plan table that sum up other rows, and so must not count as plans."""

import re

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Ints, Mask
from pensionlens.core.codes import plan_figures as codes
from pensionlens.core.frames import floats
from pensionlens.plans.shares import is_share
from pensionlens.sources.tables.layout import is_total

_SAYS_TOTAL = re.compile(r"(?i)\b(sub)?totals?\b")
_HINT = re.compile("total|sum|av[eg]|me[ad]|all|combined|aggregate|statewide")  # quick to rule names out
_MAY_BE_TOTAL = re.compile(r"(?i)\b((sub)?totals?|combined|all|aggregate|statewide)\b")
_ORDERS: tuple[list[str], ...] = ([], ["fiscal_year"], ["fiscal_year", "state"])
_SAME = 1e-3
# How many rows of a table like this one would add up by chance: below these, it is a total or may be one.
_CERTAIN, _LIKELY = 0.01, 0.05
_ROUNDED = 0.005  # the most that rounding is believed to move a sum
_LARGEST = 1e16
_SHORT = 30  # rows; so short a table is doubted even where its figures are too round to prove anything
_LEVELS = 3  # of subtotals within totals


def find_totals(rows: pd.DataFrame) -> tuple[Mask, pd.DataFrame]:
    """Mark the rows that are totals. A row named 'Average' always is; any other is if it adds up."""
    totals, worded = _find_named_totals(rows)
    summing, doubtful = _find_summing_rows(rows, totals)
    gone = findings.combine(
        [findings.about(rows, codes.ROW_SKIPPED, totals), findings.about(rows, codes.SUMMING_ROW, summing)]
    )
    totals |= summing
    doubtful &= rows["discount_rate"].notna().to_numpy()
    possible = findings.about(rows, codes.POSSIBLE_TOTAL, (worded | doubtful) & ~totals)
    return totals, findings.combine([gone.set_axis([-1] * len(gone)), possible])


def _find_named_totals(rows: pd.DataFrame) -> tuple[Mask, Mask]:
    """Mark the totals among rows whose names suggest one, and the rows whose names say 'total'."""
    names = set(rows["plan"].tolist())

    def called(chosen: set[str]) -> Mask:
        return rows["plan"].isin(chosen).to_numpy()

    hinted = [name for name in names if _HINT.search(name.lower())]
    plain = called(set(filter(is_total, hinted)))
    if plain.all():
        return ~plain, ~plain
    worded, suspect = (
        called(set(filter(_SAYS_TOTAL.search, hinted))),
        called({"", *filter(_MAY_BE_TOTAL.search, hinted)}),
    )
    totals = plain.copy()
    # Real plans bear such names too, so the suspects are first counted among the parts and then not.
    for no_part in (plain, plain | worded | called({""})) if (suspect & ~plain).any() else ():
        for keys in _ORDERS:
            order = rows.reset_index(drop=True).sort_values(keys, kind="stable").index.to_numpy()
            figures = np.array([floats(rows, "total_liability"), floats(rows, "assets")])[:, order]
            part, fewest = ~(no_part | totals)[order], np.where(worded, 1, 2)[order]
            for way in (slice(None), slice(None, None, -1)):
                totals[order[way]] |= suspect[order[way]] & _sums_above(
                    figures[:, way], part[way], fewest[way]
                )
    return totals, worded & (len(names) > 1)


def _find_summing_rows(rows: pd.DataFrame, known: Mask) -> tuple[Mask, Mask]:
    """Mark the rows that are surely the sum of others to the last digit typed, and those that may be."""
    liability = floats(rows, "total_liability")
    liability = floats(rows, "net_liability") if np.isnan(liability).all() else liability
    figures = np.nan_to_num([liability, floats(rows, "assets")], posinf=0, neginf=0)
    chance = np.full(len(rows), np.inf)
    labels = [pd.factorize(rows[name])[0] + 1 for name in ("fiscal_year", "state", "sponsor", "kind")]
    # Where each plan has one row, they may be of different years and their total of none.
    year = labels[0] if rows["plan"].duplicated().any() else np.zeros_like(labels[0])
    groupings = [
        year,
        *([labels[0]] if (labels[0] != year).any() and np.ptp(labels[0]) else []),
        *(pd.factorize(labels[0] * (len(rows) + 1) + own)[0] for own in labels[1:] if own.max(initial=1) > 1),
    ]
    # Shares add up to their whole plan, which is then counted once.
    usable = ~known & ~is_share(rows) & (figures[0] > 0) & (figures < _LARGEST).all(axis=0)
    for _ in range(_LEVELS):
        left = np.flatnonzero(usable & (chance >= _CERTAIN))
        if len(left) < 3:
            break
        units = np.array([[_rounding_unit(column)] for column in figures[:, left]])
        order = left[np.argsort(year[left], kind="stable")]
        tried = [(way, _run_before(figures[:, way], year[way])) for way in (order, order[::-1])]
        tried += [(left, _rest_of_group(figures[:, left], group[left])) for group in groupings]
        for chosen, (sums, count) in tried:
            odds = len(left) * _chance_of_coincidence(figures[:, chosen], sums, count, units)
            chance[chosen] = np.minimum(chance[chosen], odds)
        if not (chance[left] < _CERTAIN).any():
            break
    return chance < _CERTAIN, chance < (_LIKELY if len(rows) > _SHORT else np.inf)


def _rounding_unit(values: Floats) -> float:
    """The power of ten to which the figures were rounded."""
    common = str(np.gcd.reduce(np.round(values).astype(np.int64)) or 1)
    return float(10 ** (len(common) - len(common.rstrip("0"))))


def _run_before(figures: Floats, year: Ints) -> tuple[Floats, Ints]:
    """Sum and count the run of rows of the same year, just before each row, that is nearest in liability."""
    before = np.cumsum(figures, axis=1) - figures
    target = before[0] - figures[0]
    start = np.searchsorted(before[0], target)
    earlier = (start - 1).clip(0)
    start = np.where(target - before[0, earlier] < before[0, start] - target, earlier, start)
    return before - before[:, start], np.where(year[start] == year, np.arange(len(year)) - start, 0)


def _rest_of_group(figures: Floats, group: Ints) -> tuple[Floats, Ints]:
    """Sum and count the other rows of each row's group, wherever sorting has put them."""
    sums = np.array([np.bincount(group, column)[group] for column in figures])
    return sums - figures, np.bincount(group)[group] - 1


def _chance_of_coincidence(figures: Floats, sums: Floats, count: Ints, units: Floats) -> Floats:
    """Estimate the chance that a plan comes this near the sums; infinite if rounding cannot explain it.

    A plan's liability could as well be one part's worth away, and its assets a fifth of theirs.
    """
    gap = np.abs(figures - sums)
    near = (gap <= np.minimum(units * (count + 1) / 2, _ROUNDED * np.abs(figures))).all(axis=0) & (count > 1)
    chance = np.full(len(count), np.inf)
    room = np.abs(figures[:, near]) * [1 / count[near], 0.2 / np.sqrt(count[near])]
    window = 2 * gap[:, near] + units
    chance[near] = (window / np.maximum(room, window)).prod(axis=0)
    return chance


def _sums_above(figures: Floats, part: Mask, fewest: Floats) -> Mask:
    """Whether each row's liability, and assets if given, are those of a run of parts that ends above it."""
    part = part & (figures[0] > 0)
    terms = np.vstack([np.where(part, np.nan_to_num(figures), 0.0), part])
    before = np.cumsum(terms, axis=1) - terms
    start = np.searchsorted(before[0], before[0] - figures[0] * (1 + _SAME)).clip(max=len(part) - 1)
    sums = np.zeros(len(part), dtype=bool)
    for first in (start, (start + 1).clip(max=len(part) - 1)):  # the run's neighbor may be a tiny plan
        liability, assets, count = before - before[:, first]
        agree = np.isclose([liability, assets], figures, rtol=_SAME)
        sums |= agree[0] & (agree[1] | np.isnan(figures[1])) & (count >= fewest)
    return sums
