"""Medians and other order statistics, several times as fast as a sort."""

import numpy as np
from numpy.typing import NDArray

from .._utils.arrays import Floats, Ints, Singles
from .jit import helper, kernel, lean_kernel


def quantile_bins(
    x: Singles, ranks: Ints
) -> tuple[NDArray[np.uint8], Singles, Singles]:
    """Count, for each sample, the values of these rising ranks that it reaches.

    Each row has its own values, none of which may be negative, and ranks start at 1.
    Also gives the values just below each rank and at it, with the shape
    (2, n_rows, n_ranks), and each row's maximum.
    """
    # The bits of a positive float, read as an integer, rise with its logarithm.
    keys, bins = x.view(np.int32), np.zeros(x.shape, np.uint8)
    most, neighbours = keys.max(axis=1), np.empty((2, len(x), len(ranks)), np.int32)
    _count_borders_passed(keys, keys.min(axis=1), most, ranks, bins, neighbours)
    return bins, neighbours.view(np.float32), most.view(np.float32)


@lean_kernel
def _count_borders_passed(
    keys: NDArray[np.int32],
    least: NDArray[np.int32],
    most: NDArray[np.int32],
    ranks: Ints,
    bins: NDArray[np.uint8],
    neighbours: NDArray[np.int32],
) -> None:
    """Close in on each border by counting what lies below a guess, which vectorises."""
    n_rows, n = keys.shape
    for row in range(n_rows):
        low, below_low = least[row], np.int32(0)
        for k in range(ranks.size):
            high, below_high = most[row] + 1, np.int32(n)
            while below_low < ranks[k] and high - low > 1:
                share = (ranks[k] - below_low) / (below_high - below_low)
                # Staying clear of the ends bounds the number of guesses.
                share = 0.03 + 0.94 * share
                guess = np.int32(low + 1 + np.int64(share * (high - low - 1)))
                below = np.int32(0)
                for i in range(n):
                    below = np.int32(below + (keys[row, i] < guess))
                if below <= ranks[k]:
                    low, below_low = guess, below
                else:
                    high, below_high = guess, below
            border, over, under = np.int32(low), np.uint32(2**32 - 1), np.uint32(0)
            for i in range(n):
                bins[row, i] += keys[row, i] >= border
                # Unsigned, distances under the border wrap round to the top.
                distance = np.uint32(keys[row, i] - border)
                over = distance if distance < over else over
                under = distance if distance > under else under
            tied = below_low < ranks[k]
            neighbours[0, row, k] = border + np.int32(over if tied else under)
            neighbours[1, row, k] = border + np.int32(over)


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
