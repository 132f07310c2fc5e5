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

# Probes are held as integers, which are quick to sort: so many to the signal's size,
# and up to 8 sizes, which is further out than a median or its deviation can lie.
_UNIT, _REACH = 2.0**26, 2.0**29

_Places = NDArray[np.uint64]


def read_probes(
    data: Floats,
    probes: _Places,
    firsts: _Places,
    means: Floats,
    sizes: Floats,
    found: Floats,
) -> Floats:
    """Give the median about the spans' ``means`` and the median absolute deviation.

    They come from a few ``probes``, of which those from ``firsts[k]`` on lie in span k.
    None is the first sample of a span. The rows of ``found`` get the levels within two
    robust standard deviations; the share of samples that repeat the one before; and
    the share that do so at an extreme.
    """
    values = np.empty((len(data), len(probes)), np.int32)
    middles = np.empty((2, len(data)))
    _take_probes(data, probes, firsts, means, sizes, values, found)
    values.sort()
    _find_middles(values, sizes, middles, found)
    return middles


@lean_kernel
def _take_probes(
    data: Floats,
    probes: _Places,
    firsts: _Places,
    means: Floats,
    sizes: Floats,
    values: NDArray[np.int32],
    found: Floats,
) -> None:
    """Fill in ``values`` and ``found``, with the smallest step in place of levels."""
    n, one = len(probes), np.uint64(1)
    for row in range(len(data)):
        scale, step, repeats = _UNIT / sizes[row], np.inf, 0
        for k in range(len(firsts) - 1):
            mean = means[row, k]
            for j in range(firsts[k], firsts[k + 1]):
                here = data[row, probes[j]]
                values[row, j] = larger(smaller((here - mean) * scale, _REACH), -_REACH)
                change = abs(here - data[row, probes[j] - one])
                if change < step:
                    if change > 0:
                        step = change
                    else:
                        repeats += 1
        # Two levels of a short signal may repeat by chance.
        lowest, highest, clipped = np.inf, -np.inf, 0
        if repeats > 2:
            for i in range(n):
                here = data[row, probes[i]]
                lowest, highest = smaller(lowest, here), larger(highest, here)
            for i in range(n):
                here = data[row, probes[i]]
                if here in (lowest, highest):
                    clipped += here == data[row, probes[i] - one]
        found[0, row], found[1, row] = step, repeats / n
        found[2, row] = (clipped > 2) * clipped / n


@lean_kernel
def _find_middles(
    ordered: NDArray[np.int32], sizes: Floats, middles: Floats, found: Floats
) -> None:
    """Take upper medians. The values nearest to the median lie side by side."""
    n = np.uint64(ordered.shape[1])
    half = n >> np.uint64(1)
    for row in range(len(ordered)):
        median, deviation = ordered[row, half], np.int32(2 * _REACH)
        for i in range(n - half):
            down = np.int32(median - ordered[row, i])
            up = np.int32(ordered[row, i + half] - median)
            furthest = up if up > down else down
            deviation = furthest if furthest < deviation else deviation
        unit = sizes[row] / _UNIT
        middles[0, row], middles[1, row] = median * unit, deviation * unit
        found[0, row] = 1 + 4 * (MAD_TO_SD * middles[1, row]) / found[0, row]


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
