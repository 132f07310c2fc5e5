"""Figures of a signal's amplitudes that tell of outliers and coarse levels."""

import numpy as np
from numpy.typing import NDArray

from .._utils.arrays import Floats, Ints, Singles, aligned_empty
from .extremes import larger, smaller
from .jit import lean_kernel, lean_summing_kernel
from .vectors import (
    LANES,
    bits_below,
    count_bits,
    filled,
    least_of,
    load,
    store,
    where_below,
)

#: A sample further than so many robust standard deviations out is an outlier.
OUTLIER_Z = 5.0
#: What turns the median absolute deviation of Gaussian data into their SD.
MAD_TO_SD = 1.4826

# A median or its deviation lies within so many of the signal's sizes. Among equal
# values, the search for it ends when it is known to that share of the size.
_REACH, _PRECISION = 8.0, 2.0**-26
# So many steps of that search follow the slope that Gaussian data would have.
_GUESSES = 8
# So many levels of a short signal may repeat by chance.
_BY_CHANCE = 2

_Places = NDArray[np.uint64]


def find_middles(
    probed: Floats, firsts: _Places, means: Floats, sizes: Floats
) -> Floats:
    """Give the median about the spans' ``means`` and the median absolute deviation.

    Both are upper medians of a few samples of each signal, of which those from
    ``firsts[k]`` on lie in span k.
    """
    middles, n = np.empty((2, len(probed))), probed.shape[1]
    values = aligned_empty((n + -n % (2 * LANES)) // 2).view(np.float32)
    values[n:] = np.inf
    _search(probed, firsts, means, sizes, values, middles)
    return middles


@lean_kernel
def _search(
    probed: Floats,
    firsts: _Places,
    means: Floats,
    sizes: Floats,
    values: Singles,
    middles: Floats,
) -> None:
    """Look for a limit with just half the values below it, which beats a sort."""
    n, beyond = probed.shape[1], filled(np.float32(np.inf))
    for row in range(len(probed)):
        scale = 1 / sizes[row]
        for k in range(len(firsts) - 1):
            mean = means[row, k]
            for j in range(firsts[k], firsts[k + 1]):
                values[j] = (probed[row, j] - mean) * scale
        # The first guess, and the usual distance between the values that lie near it.
        guess, gap = 0.0, 2.0 / n
        for which in range(len(middles)):
            low, high, steps, missing = -_REACH, _REACH, 0, 1
            while missing and high - low > _PRECISION:
                limit, missing = filled(np.float32(guess)), n // 2
                for i in range(0, len(values), 2 * LANES):
                    bits = bits_below(load(values, i), limit) << LANES
                    missing -= count_bits(
                        bits | bits_below(load(values, i + LANES), limit)
                    )
                low, high = (low, guess) if missing < 0 else (guess, high)
                guess, steps = guess + missing * gap, steps + 1
                if (guess <= low) | (guess >= high) | (steps > _GUESSES):
                    guess = (low + high) / 2
            limit, least = filled(np.float32(low)), beyond
            for i in range(0, len(values), LANES):
                above = where_below(load(values, i), limit, beyond, load(values, i))
                least = where_below(least, above, least, above)
            middle = least_of(least)
            middles[which, row] = middle * sizes[row]
            for i in range(0, len(values), LANES):
                store(values, i, abs(load(values, i) - middle))
            guess, gap = 0.55, 1.3 / n


@lean_kernel
def read_levels(
    data: Floats,
    probes: _Places,
    steps: Floats,
    repeats: Floats,
    middles: Floats,
    found: Floats,
) -> None:
    """Tell how coarse signals are, from their probes' smallest steps and repeats.

    The rows of ``found`` get the levels within two robust standard deviations; the
    share of probes that repeat the sample before; and the share that do so at an
    extreme.
    """
    for row in range(len(data)):
        lowest, highest, clipped = np.inf, -np.inf, 0
        if repeats[row] > _BY_CHANCE:
            for at in probes:
                here = data[row, at]
                lowest, highest = smaller(lowest, here), larger(highest, here)
            for at in probes:
                here = data[row, at]
                if not lowest < here < highest:
                    clipped += here == data[row, at - np.uint64(1)]
        found[0, row] = 1 + 4 * MAD_TO_SD * middles[1, row] / steps[row]
        found[1, row] = repeats[row] / len(probes)
        found[2, row] = (clipped > _BY_CHANCE) * clipped / len(probes)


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

    That limit is ``z`` robust standard deviations. ``middles`` are as `find_middles`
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
