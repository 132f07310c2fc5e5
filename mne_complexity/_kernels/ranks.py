"""Medians and other order statistics, several times as fast as a sort."""

import numpy as np
from numpy.typing import NDArray

from .._utils.arrays import Floats, Ints, Singles
from .jit import helper, kernel, lean_kernel


def quantile_bins(
    x: Singles, ranks: Ints
) -> tuple[NDArray[np.uint8], Singles, Singles]:
    """Count, for each sample, the values of these rising ranks that it reaches.

    Each row has its own values, none of which may be negative. Ranks are from 1 up,
    and none is repeated.
    Also gives the values just below each rank and at it, with the shape
    (2, n_rows, n_ranks), and each row's maximum.
    """
    # The bits of a positive float rise with it, and are sorted sooner as integers.
    keys, bins = x.view(np.int32), np.zeros(x.shape, np.uint8)
    ordered = np.sort(keys) if len(ranks) > 1 else np.partition(keys, ranks[0])
    borders = ordered.take(ranks, axis=1)
    _count_borders_passed(keys, borders, bins)
    tops = np.maximum.reduceat(ordered, np.append(0, ranks), axis=1)
    neighbours = np.array([tops[:, :-1], borders])
    return bins, neighbours.view(np.float32), tops[:, -1].view(np.float32)


@lean_kernel
def _count_borders_passed(
    keys: NDArray[np.int32], borders: NDArray[np.int32], bins: NDArray[np.uint8]
) -> None:
    for row in range(len(keys)):
        for k in range(borders.shape[1]):
            border = borders[row, k]
            for i in range(keys.shape[1]):
                bins[row, i] += keys[row, i] >= border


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
        median, ones = select(x, (n - 1) // 2, work), 0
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
