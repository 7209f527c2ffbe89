"""A few order statistics of many values, exactly, without sorting.

The bits of a float that is not negative sort as it does, so their top few make a histogram. Only the bins
that hold a wanted rank are gathered and searched. Bin 0 holds the least value and nothing else.
"""

from typing import Any

import numpy as np

from pensionlens.core.arrays import Floats, Ints
from pensionlens.fast.compiled import cached

_MOST_BINS = 60_000


def order_statistics(values: Floats, ranks: Ints) -> Floats:
    """Compute sort(values)[..., ranks], for ascending ranks."""
    size = values.shape[-1]
    found = np.empty((*values.shape[:-1], len(ranks)))
    bins = min(max(size // 2, 2), _MOST_BINS)
    scratch = (
        *(np.empty(size, np.uint16), np.empty(bins + 2, np.uint32), np.zeros(bins + 2, np.uint8)),
        *(np.empty(size + 1, np.uint32), np.empty(size, np.int64), np.empty((len(ranks), 4), np.int64)),
    )
    _select_ranks(
        values.reshape(-1, size).view(np.int64), ranks, found.reshape(-1, len(ranks)).view(np.int64), *scratch
    )
    return found


@cached()
def _select_ranks(
    bits: Ints,
    ranks: Ints,
    found: Ints,
    keys: Any,
    counts: Any,
    wanted: Any,
    picked: Any,
    gathered: Any,
    places: Any,
) -> None:
    rows, size = bits.shape
    for row in range(rows):
        # Zero is far from other floats, so the gap up to the least positive value is skipped.
        least, most, below_positive = bits[row, 0], bits[row, 0], np.uint64(2**63)
        for i in range(size):
            least, most = min(least, bits[row, i]), max(most, bits[row, i])
            below_positive = min(below_positive, np.uint64(bits[row, i] - 1))
        base, least = least if least > 0 else np.int64(below_positive), max(least, 0)
        if most <= least:
            for j in range(len(ranks)):
                found[row, j] = least
            continue
        shift = 0
        while (most - base) >> shift >= len(counts) - 2:
            shift += 1
        for i in range(size):
            keys[i] = ((max(bits[row, i], base) - base - 1) >> shift) + 1
        for i in range(len(counts)):
            counts[i] = 0
        for i in range(size):
            counts[keys[i]] += np.uint32(1)

        key, through, room, held = np.uint64(0), np.int64(counts[0]), np.int64(0), np.int64(0)
        for j in range(len(ranks)):
            while through <= ranks[j]:
                key += np.uint64(1)
                held = np.int64(counts[key])
                through += held
            if key and not wanted[key]:
                wanted[key] = 1
                counts[key] = room  # from here on, where the bin's next member goes
                room += held
            places[j, 0], places[j, 1] = room - held, room - through + ranks[j]
            places[j, 2], places[j, 3] = room, key
        taken = np.uint64(0)
        for i in range(size if room else 0):
            picked[taken] = i
            taken += np.uint64(wanted[keys[i]])
        for j in range(room):
            bin_ = keys[picked[j]]
            gathered[counts[bin_]] = bits[row, picked[j]]
            counts[bin_] += np.uint32(1)

        settled = np.int64(0)
        for j in range(len(ranks)):
            # Hoare's selection puts the right value at its place, with none larger before it.
            low, place, high = max(places[j, 0], settled), places[j, 1], places[j, 2] - 1
            while low < high:
                pivot, a, b = gathered[np.uint64((low + high) >> 1)], low, high
                while a <= b:
                    while gathered[np.uint64(a)] < pivot:
                        a += 1
                    while gathered[np.uint64(b)] > pivot:
                        b -= 1
                    if a <= b:
                        gathered[a], gathered[b] = gathered[b], gathered[a]
                        a, b = a + 1, b - 1
                low, high = a if b < place else low, b if place < a else high
            found[row, j] = gathered[place] if places[j, 2] else least
            settled, wanted[places[j, 3]] = place, 0
