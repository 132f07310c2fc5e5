"""Finding the signals that no measure can use."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._kernels.extremes import larger, smaller
from .._kernels.jit import lean_kernel, lean_summing_kernel
from .._utils.arrays import Floats, Ints
from .signals import display_unit
from .status import FLAT, NON_FINITE, OK

# The largest share of a signal that may lie in dropouts.
_MOST_DEAD = 0.1


class Survey(NamedTuple):
    """What one pass through some signals has found.

    That pass waits for memory, so the sums that the signal checks need come free.
    """

    status: NDArray[np.uint8]
    #: The mean distance from the first sample of the span.
    sizes: Floats
    #: (n_signals, n_spans)
    means: Floats
    #: The greatest distance from the mean of the span.
    reaches: Floats
    #: The share of the variance about those means that the means of whole blocks hold.
    in_blocks: Floats

    def of(self, rows: NDArray[np.bool_]) -> "Survey":
        """Keep some of the signals."""
        return Survey._make(field[rows] for field in self)


def usable_rows(data: Floats, edges: Ints | None = None) -> NDArray[np.bool_]:
    """Tell which rows are finite and not flat, in the spans between ``edges``.

    None takes the whole of each row as one span.
    """
    if edges is None:
        edges = np.array([0, data.shape[1]])
    rows = np.require(data, np.float64, ["C", "W"])
    usable: NDArray[np.bool_] = screen(rows, edges, 0.0, 0) == OK
    return usable


def rounding_floor(samples: Floats, ch_type: str, filtered: bool) -> float:
    """Give the size up to which a channel beside these is only rounding error.

    A filter turns a constant into such error, whatever the unit. Once the constant is
    gone, only its size beside the other channels or any amplifier's noise tells.
    """
    some = np.nan_to_num(samples, posinf=0, neginf=0)
    usual = float(np.median(np.ptp(some, axis=1)))
    scale, unit = display_unit(ch_type)
    if not filtered or unit == "AU":  # channels of no unit need not be of one size
        return 5e-15 * usual
    return max(1e-8 * usual, 1e-8 / scale)


def screen(data: Floats, edges: Ints, floor: float, dropout: int) -> NDArray[np.uint8]:
    """Mark the signals that hold NaN or inf, or that are flat.

    A signal is flat if it moves by no more than ``floor`` or its own rounding error,
    or if much of it lies in such runs of ``dropout`` samples (0 turns that off).
    """
    return survey(data, edges, floor, dropout, data.shape[1]).status


def survey(data: Floats, edges: Ints, floor: float, dropout: int, block: int) -> Survey:
    """Screen signals, and add them up in blocks of so many samples on the way."""
    n = len(data)
    status, means = np.empty(n, np.uint8), np.empty((n, len(edges) - 1))
    found = Survey(status, np.empty(n), means, np.empty(n), np.empty(n))
    # With no dropouts to look for, no sample is that far from another.
    stride = max(1, dropout // 2) if dropout else data.shape[1]
    if _survey(data, edges, floor, max(1, block), max(1, stride), *found):
        _mark_dropouts(data, edges, floor, dropout, status)
    return found


@lean_summing_kernel
def _survey(
    data: Floats,
    edges: Ints,
    floor: float,
    block: int,
    stride: int,
    status: NDArray[np.uint8],
    sizes: Floats,
    means: Floats,
    reaches: Floats,
    in_blocks: Floats,
) -> bool:
    """Fill in a survey, and tell whether a signal may have too many dropouts.

    A dropout of two strides or more holds a pair of equal samples, one stride apart,
    for every three strides of its length.
    """
    n, suspect = edges[-1] - edges[0], False
    for row in range(len(data)):
        spread = reach = between = variance = still = 0.0
        for k in range(len(edges) - 1):
            start, stop = edges[k], edges[k + 1]
            # Sums are taken from the first sample, so that an offset costs no digits.
            first, at = data[row, start], start
            total = squares = top = bottom = block_total = block_squares = blocked = 0.0
            while at < stop:
                end, own = at + block if at + block < stop else stop, 0.0
                # Unsigned indices spare the test for negative ones.
                for i in range(np.uint64(at), np.uint64(end)):
                    offset = data[row, i] - first
                    own += offset
                    spread += abs(offset)
                    squares += offset * offset
                    top, bottom = larger(top, offset), smaller(bottom, offset)
                whole = end - at == block
                total += own
                block_total += whole * own
                block_squares += whole * own * own
                blocked += whole * block
                at = end
            mean = total / (stop - start)
            means[row, k] = first + mean
            variance += squares - total * mean
            between += block_squares / block - (2 * block_total - blocked * mean) * mean
            reach = larger(reach, larger(top - mean, mean - bottom))
            while start + stride < stop:
                still += abs(data[row, start + stride] - data[row, start]) <= 2 * floor
                start += stride
        sizes[row], reaches[row] = spread / n, reach
        in_blocks[row] = between / variance if between > 0 else 0.0
        rounding = 1e-14 * abs(data[row, edges[0]])
        if not spread < np.inf:
            status[row] = NON_FINITE
        elif spread <= n * floor or spread <= n * rounding:
            status[row] = FLAT
        else:
            status[row] = OK
            suspect |= 3 * stride * still > _MOST_DEAD * n
    return suspect


@lean_kernel
def _mark_dropouts(
    data: Floats, edges: Ints, floor: float, dropout: int, status: NDArray[np.uint8]
) -> None:
    """Count the samples in long runs, looking only where one would have to be."""
    for row in range(len(data)):
        dead = 0
        for k in range(len(edges) - 1):
            first, end = edges[k], edges[k + 1]
            at = first + dropout - 1
            while at < end:
                level, start, stop = data[row, at], at, at + 1
                while start > first and abs(data[row, start - 1] - level) <= floor:
                    start -= 1
                while stop < end and abs(data[row, stop] - level) <= floor:
                    stop += 1
                if stop - start >= dropout:
                    dead += stop - start
                at = stop - 1 + dropout
        if status[row] == OK and dead > _MOST_DEAD * (edges[-1] - edges[0]):
            status[row] = FLAT
