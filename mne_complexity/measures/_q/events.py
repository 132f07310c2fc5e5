"""From a signal to the intervals between its threshold crossings."""

import math

import numpy as np

from ..._engine.measure import Params
from ..._engine.signals import Signals
from ..._kernels.amplitudes import MAD_TO_SD, OUTLIER_Z
from ..._kernels.filters import low_pass
from ..._kernels.jit import lean_kernel, lean_summing_kernel
from ..._utils.arrays import Floats, Ints

#: The stretches of time whose scatter gives the error of the global value.
N_STRETCHES = 24
# Up to so many times the low-pass, the sampling rate limits the band well enough.
_UNFILTERED_UP_TO = 2.56


def prepare(signals: Signals, lowpass: float | None) -> Floats:
    """Give the signals low-passed, and without the mean of each span."""
    if lowpass is None or signals.sfreq <= _UNFILTERED_UP_TO * lowpass:
        return signals.centered
    filtered = np.empty_like(signals.data)
    for span in signals.spans:
        filtered[:, span] = low_pass(signals.centered[:, span], signals.sfreq, lowpass)
    return filtered


def count_intervals(x: Floats, signals: Signals, params: Params) -> tuple[Ints, Ints]:
    """Give the class of each interval of a prepared signal, and its stretch of time."""
    usual, middle = x, 0.0
    if params["z_max"] is not None:
        distance = np.abs(x - np.median(x))
        usual = x[distance <= params["z_max"] * MAD_TO_SD * np.median(distance)]
        middle = usual.mean()  # outliers have moved the mean too
        usual -= middle
    level = middle + params["threshold"] * _negative_std(usual)
    per_class = params["class_width"] * signals.sfreq
    found = np.empty((2, len(x) // 2 + 1), np.int64)
    count = _find_intervals(
        x, signals.edges, level, per_class, params["n_classes"], *found
    )
    return found[0, :count], found[1, :count]


def count_without_faults(x: Floats, signals: Signals, params: Params) -> Ints:
    """Give the classes of the intervals that drift and outliers may have hidden."""
    from scipy.ndimage import uniform_filter1d  # slow to import

    level = np.empty_like(x)
    for span in signals.spans:
        second = max(1, round(signals.sfreq))
        level[span] = x[span] - uniform_filter1d(x[span], second)
    return count_intervals(level, signals, {**params, "z_max": OUTLIER_Z})[0]


@lean_summing_kernel
def _negative_std(x: Floats) -> float:
    count = total = squares = 0.0
    for i in range(x.size):
        value = x[i] if x[i] < 0 else 0.0
        count += x[i] < 0
        total += value
        squares += value * value
    mean = total / count
    return math.sqrt(abs(squares / count - mean * mean))


@lean_kernel
def _find_intervals(
    x: Floats,
    edges: Ints,
    level: float,
    per_class: float,
    n_classes: int,
    classes: Ints,
    stretches: Ints,
) -> int:
    """Note each interval's class and the stretch that it ends in; give their number."""
    count = 0
    for k in range(edges.size - 1):
        span, previous = x[edges[k] : edges[k + 1]], -np.inf
        # The crossings are listed first, since a branch here could not be foreseen.
        crossings, n_crossings = stretches[count:], np.uint64(0)
        for i in range(span.size - 1):
            crossings[n_crossings] = i
            n_crossings += np.uint64((span[i] >= level) & (span[i + 1] < level))
        for j in range(n_crossings):
            i = crossings[j]
            time = i + (span[i] - level) / (span[i] - span[i + 1])
            # The nudge keeps rounding from deciding an interval on a class's edge.
            position = (time - previous) / per_class + 1e-7
            if position < n_classes:
                classes[count] = np.int64(position)
                stretches[count] = (edges[k] + i) * N_STRETCHES // x.size
                count += 1
            previous = time
    return count
