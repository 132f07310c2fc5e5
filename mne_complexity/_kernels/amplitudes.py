"""Figures of a signal's amplitudes that tell of outliers and coarse levels."""

import numpy as np
from numpy.typing import NDArray

from .._utils.arrays import Floats, Ints
from .extremes import larger, smaller
from .jit import lean_kernel, lean_summing_kernel

#: A sample further than so many robust standard deviations out is an outlier.
OUTLIER_Z = 5.0
#: What turns the median absolute deviation of Gaussian data into their SD.
MAD_TO_SD = 1.4826

# Probes are held as integers, which are quick to count: so many to the signal's size,
# and up to 8 sizes, which is further out than a median or its deviation can lie.
_UNIT, _REACH = 2.0**26, 2**29


@lean_kernel
def read_probes(
    data: Floats,
    probes: NDArray[np.uint64],
    spans: NDArray[np.uint64],
    means: Floats,
    sizes: Floats,
    work: NDArray[np.int32],
    middles: Floats,
    found: Floats,
) -> None:
    """Fill a column of ``middles`` and ``found`` for each signal, from a few samples.

    The ``probes`` lie in these ``spans``, and are not the first of one. ``middles``
    gets the median about the spans' ``means``, and the median absolute deviation.
    ``found`` gets the levels within two robust standard deviations; the share of
    samples that repeat the one before; and the share that do so at an extreme.
    """
    n, one = len(probes), np.uint64(1)
    for row in range(len(data)):
        scale, step, repeats = _UNIT / sizes[row], np.inf, 0
        lowest, highest = np.inf, -np.inf
        for j in range(n):
            here = data[row, probes[j]]
            value = (here - means[row, spans[j]]) * scale
            work[j] = larger(smaller(value, 1.0 * _REACH), -1.0 * _REACH)
            change = abs(here - data[row, probes[j] - one])
            repeats += change == 0
            step = smaller(step, change if change > 0 else np.inf)
            lowest, highest = smaller(lowest, here), larger(highest, here)
        clipped = 0
        for j in range(n if repeats > 2 else 0):
            here = data[row, probes[j]]
            at_extreme = (here == lowest) | (here == highest)
            clipped += at_extreme & (here == data[row, probes[j] - one])
        # Two levels of a short signal may repeat by chance.
        found[1, row], found[2, row] = repeats / n, (clipped > 2) * clipped / n

        # The upper median of the values, and then of their distances from it. Each is
        # found by halving its range, as counting vectorises.
        for figure in range(2):
            low, high = np.int32(-_REACH), np.int32(_REACH + 1)
            while high - low > 1:
                middle, below = np.int32((low + high) >> 1), np.int32(0)
                for j in range(n):
                    below = np.int32(below + (work[j] < middle))
                low = middle if below <= n // 2 else low
                high = middle if below >= n // 2 else high
            median = beyond = np.int32(2 * _REACH)
            for j in range(n):
                held = work[j] if work[j] >= low else beyond
                median = held if held < median else median
            for j in range(n):
                work[j] = abs(work[j] - median)
            middles[figure, row] = median / scale
        found[0, row] = 1 + 4 * (MAD_TO_SD * middles[1, row]) / step


@lean_summing_kernel
def outlier_shares(
    data: Floats,
    edges: Ints,
    means: Floats,
    reaches: Floats,
    middles: Floats,
    z: float,
    shares: Floats,
) -> None:
    """Find the share of the power on one side of the median that lies past a limit.

    That limit is ``z`` robust standard deviations. ``middles`` are as `read_probes`
    gives them, and no sample lies further from its span's mean than its signal's reach.
    """
    for row in range(len(data)):
        median, limit = middles[0, row], z * (MAD_TO_SD * middles[1, row])
        shares[row] = 0.0
        if reaches[row] + abs(median) <= limit:
            continue
        above = below = far_above = far_below = 0.0
        for k in range(len(edges) - 1):
            centre = means[row, k] + median
            for i in range(np.uint64(edges[k]), np.uint64(edges[k + 1])):
                # Written as products, because sums with a condition do not vectorise.
                deviation = data[row, i] - centre
                up = larger(deviation, 0.0)
                down = up - deviation
                above += up * up
                below += down * down
                far_above += up * (up if up > limit else 0.0)
                far_below += down * (down if down > limit else 0.0)
        up, down = far_above / (above + 1e-300), far_below / (below + 1e-300)
        # Bursts of a rhythm reach out to both sides, and count for half.
        shares[row] = larger(up, down) - smaller(up, down) / 2
