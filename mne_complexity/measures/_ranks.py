"""Order statistics of powers, several times as fast as a sort."""

import numpy as np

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
            found[row, k] = _select(held[places[k, 0] : places[k, 1]], places[k, 2])
    return found


@kernel
def _select(x: Floats, rank: int) -> float:
    """Find the value of a rank by Hoare's method, reordering x."""
    left, right = 0, len(x) - 1
    while left < right:
        pivot, i, j = x[rank], left, right
        while i <= j:
            while x[i] < pivot:
                i += 1
            while x[j] > pivot:
                j -= 1
            if i <= j:
                x[i], x[j] = x[j], x[i]
                i, j = i + 1, j - 1
        if j < rank:
            left = i
        if rank < i:
            right = j
    return float(x[rank])
