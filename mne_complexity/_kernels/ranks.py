"""Medians and other order statistics."""

import math

import numpy as np
from numpy.typing import NDArray

from .._utils.arrays import Floats
from .jit import helper, kernel

# The median of so many samples or more is first narrowed down on one in so many.
_MANY, _STRIDE = 4096, 31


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
        median, ones = _lower_median(x, work), 0
        for i in range(n):
            out[i] = x[i] > median
            ones += x[i] > median
        for i in range(0 if ones else n):
            out[i] = x[i] == median
    return bits


@helper
def select(x: Floats, rank: int, work: Floats) -> float:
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


@helper
def _lower_median(x: Floats, work: Floats) -> float:
    """Select it from the few values that a sample leaves in doubt, or else from all."""
    rank, count = (len(x) - 1) // 2, len(x) // _STRIDE
    if len(x) >= _MANY:
        sample, rest = work[:count], work[count:]
        for i in range(count):
            sample[i] = x[i * _STRIDE]
        reach = int(1.5 * math.sqrt(count))  # three standard errors of the rank
        low = select(sample, count // 2 - reach, rest)
        high = select(sample, count // 2 + reach, rest)
        below, kept = 0, np.uint64(0)
        for i in range(len(x)):
            work[kept] = value = x[i]
            kept += np.uint64((value >= low) & (value <= high))
            below += value < low
        if 0 <= rank - below < kept:
            return select(work[: np.int64(kept)], rank - below, work)
    return select(x, rank, work)
