"""Medians and other order statistics, and the bins that they bound."""

import math

import numpy as np
from numpy.typing import NDArray

from .._utils.arrays import Floats, Ints, Singles
from .jit import helper, kernel, lean_kernel

# The median of so many samples or more is first narrowed down on one in so many.
_MANY, _STRIDE = 4096, 31


def quantile_bins(squares: Singles, ranks: Ints) -> tuple[NDArray[np.uint8], Floats]:
    """Count, for each sample, the values of these rising ranks that it reaches.

    Each row has its own values. Ranks are from 1 up, and none is repeated. Also gives
    each row's closest call: the least gap between the roots of the values just below a
    rank and at it, over the largest root.
    """
    # The bits of a positive float rise with it, and are sorted sooner as integers.
    keys = squares.view(np.int32)
    ordered = np.sort(keys) if len(ranks) > 1 else np.partition(keys, ranks[0])
    bins, gaps = np.zeros(keys.shape, np.uint8), np.empty(len(keys))
    _count_borders_passed(keys, ordered, ranks, bins, gaps)
    return bins, gaps


@lean_kernel
def _count_borders_passed(
    keys: NDArray[np.int32],
    ordered: NDArray[np.int32],
    ranks: Ints,
    bins: NDArray[np.uint8],
    gaps: Floats,
) -> None:
    """Fill in the last two arrays. ``ordered`` need only be so at the ranks."""
    n_rows, n = keys.shape
    for row in range(n_rows):
        least, root = np.inf, 0.0
        for k in range(len(ranks) + 1):
            start, top = ranks[k - 1] if k else 0, np.int32(0)
            stop = ranks[k] if k < len(ranks) else n
            for j in range(np.uint64(start), np.uint64(stop)):
                top = ordered[row, j] if ordered[row, j] > top else top
            root = math.sqrt(np.int32(top).view(np.float32))
            if stop < n:
                border = ordered[row, stop]
                gap = math.sqrt(np.int32(border).view(np.float32)) - root
                least = gap if gap < least else least
                for i in range(n):
                    bins[row, i] += keys[row, i] >= border
        gaps[row] = least / root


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
