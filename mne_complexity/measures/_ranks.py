"""Medians and other order statistics, several times as fast as a sort."""

import numpy as np
from numpy.typing import NDArray

from ._core.signals import Floats, Ints
from ._jit import kernel

_BUCKETS = 2048


@kernel
def order_statistics(x: Floats, ranks: Ints) -> Floats:
    """Give the values of these rising ranks in each row, which must not be negative.

    The bits of such a float, read as an integer, rise with its logarithm. One pass
    counts them in buckets, and only the buckets that hold a rank are searched.
    """
    n_rows, n = x.shape
    found = np.empty((n_rows, len(ranks)))
    keys, buckets, held = x.view(np.int64), np.empty(n, np.uint16), np.empty(n + 1)
    counts, slots = np.empty(_BUCKETS, np.uint32), np.empty(_BUCKETS, np.uint32)
    work = np.empty(n)
    places = np.empty((len(ranks), 3), np.int64)
    for row in range(n_rows):
        values, key = x[row], keys[row]
        low = high = key[0]
        for i in range(n):
            low, high = min(low, key[i]), max(high, key[i])
        shift = 0
        while (high - low) >> shift >= _BUCKETS:
            shift += 1
        for i in range(n):
            buckets[i] = ((key[i] - low) >> shift) & (_BUCKETS - 1)
        counts[:] = 0
        for i in range(n):
            counts[buckets[i]] += 1
        slots[:] = n  # no place: nothing is wanted from this bucket
        bucket = below = used = 0
        for k, rank in enumerate(ranks):
            while below + counts[bucket] <= rank:
                below += counts[bucket]
                bucket += 1
            if slots[bucket] == n:
                slots[bucket] = used
                used += counts[bucket]
            places[k, 0], places[k, 1] = slots[bucket], used
            places[k, 2] = rank - below
        for i in range(n):
            slot = slots[buckets[i]]
            if slot < n:
                held[slot] = values[i]
                slots[buckets[i]] += 1
        for k in range(len(ranks)):
            found[row, k] = _select(
                held[places[k, 0] : places[k, 1]], places[k, 2], work
            )
    return found


@kernel
def split_at_median(data: Floats, start: int, stop: int) -> NDArray[np.bool_]:
    """Mark the samples of ``data[:, start:stop]`` above the median of their row.

    Where the median is the maximum, the split goes just below it.
    """
    n = stop - start
    bits, work = np.empty((len(data), n), np.bool_), np.empty(n)
    for row in range(len(data)):
        x, out = data[row, start:stop], bits[row]
        # No sample lies between the two middle ones, so the lower serves as well.
        median, ones = _select(x, (n - 1) // 2, work), 0
        for i in range(n):
            out[i] = x[i] > median
            ones += x[i] > median
        for i in range(0 if ones else n):
            out[i] = x[i] == median
    return bits


@kernel
def _select(x: Floats, rank: int, work: Floats) -> float:
    """Find the finite value of a given rank: quickselect, with no branch to guess."""
    n, seed = len(x), 1
    while True:
        seed = seed * 48271 % 2147483647
        pivot, lower, higher = x[seed % n], 0, 0
        for i in range(n):
            lower += x[i] < pivot
            higher += x[i] > pivot
        if lower <= rank < n - higher:
            return float(pivot)
        kept = np.uint64(0)
        if rank < lower:
            for i in range(n):
                work[kept] = value = x[i]
                kept += np.uint64(value < pivot)
            n = lower
        else:
            for i in range(n):
                work[kept] = value = x[i]
                kept += np.uint64(value > pivot)
            rank, n = rank - (n - higher), higher
        x = work
