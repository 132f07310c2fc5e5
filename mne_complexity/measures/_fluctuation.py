"""The core of detrended fluctuation analysis."""

import numpy as np

from ._core.signals import Floats, Ints
from ._jit import summing_kernel


@summing_kernel
def fluctuation_sums(x: Floats, scales: Ints) -> tuple[Floats, Floats]:
    """Detrend the running sum of each centered row, in windows that do not overlap.

    Gives, by row and scale, the sums over the ``n // scale`` windows of the mean
    square residual and of its root.
    """
    n_rows, n = x.shape
    squares = np.zeros((n_rows, len(scales)))
    roots = np.zeros((n_rows, len(scales)))
    walk = np.empty(n)
    for row in range(n_rows):
        total = 0.0
        for i in range(n):
            total += x[row, i]
            walk[i] = total
        for k, scale in enumerate(scales):
            middle = (scale - 1) / 2
            spread = scale * (scale * scale - 1.0) / 12
            for start in range(0, n - scale + 1, scale):
                window = walk[start : start + scale]
                first, level, tilt, power = window[0], 0.0, 0.0, 0.0
                for i in range(scale):
                    y = window[i] - first
                    level += y
                    tilt += y * (i - middle)
                    power += y * y
                residual = power - level * level / scale - tilt * tilt / spread
                square = max(residual, 0.0) / scale
                squares[row, k] += square
                roots[row, k] += np.sqrt(square)
    return squares, roots


def fit_slope(x: Floats, y: Floats) -> Floats:
    """Give the least-squares slope of each row of y against x."""
    x = x - x.mean()
    slope: Floats = (y * x).sum(axis=-1) / (x * x).sum()
    return slope
