"""Signal processing that several measures share."""

import functools

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal

from ._core.signals import Floats
from ._jit import summing_kernel

#: A signal needs more samples than this to be band-passed (SciPy's default padding).
FILTER_PADDING = 27


def quadrature(x: Floats) -> Floats:
    """Give the imaginary part of the analytic signal along the last axis, unpadded."""
    spectrum = fft.rfft(x)
    # This makes the bins at 0 Hz and at Nyquist imaginary, and irfft drops those.
    spectrum *= -1j
    result: Floats = fft.irfft(spectrum, x.shape[-1], overwrite_x=True)
    return result


def above_median(x: Floats) -> NDArray[np.bool_]:
    """Mark the samples that lie above the median of their row."""
    # No sample lies between the two middle ones, so the lower serves as well.
    middle = (x.shape[1] - 1) // 2
    bits: NDArray[np.bool_] = x > np.partition(x, middle, axis=1)[:, middle, None]
    return bits


def band_pass(x: Floats, sfreq: float, band: tuple[float, float]) -> Floats:
    """Filter rows with a 4th-order Butterworth band-pass, forwards and backwards.

    The result is that of :func:`scipy.signal.sosfiltfilt`.
    """
    if x.shape[1] <= FILTER_PADDING:
        raise ValueError(f"Cannot filter {x.shape[1]} samples.")
    return _filter_both_ways(np.ascontiguousarray(x), *_design(sfreq, *band))


@functools.lru_cache(maxsize=64)
def _design(sfreq: float, low: float, high: float) -> tuple[Floats, Floats]:
    sos = signal.butter(4, (low, high), "bandpass", fs=sfreq, output="sos")
    return sos, signal.sosfilt_zi(sos)


@summing_kernel
def _filter_both_ways(x: Floats, sos: Floats, steady: Floats) -> Floats:
    n_rows, n = x.shape
    pad = FILTER_PADDING
    out = np.empty((n_rows, n))
    work = np.empty(n + 2 * pad)
    for row in range(n_rows):
        for i in range(pad):
            work[i] = 2 * x[row, 0] - x[row, pad - i]
            work[n + pad + i] = 2 * x[row, n - 1] - x[row, n - 2 - i]
        for i in range(n):
            work[pad + i] = x[row, i]
        _run_sections(work, sos, steady, 0, 1)
        _run_sections(work, sos, steady, len(work) - 1, -1)
        for i in range(n):
            out[row, i] = work[pad + i]
    return out


@summing_kernel
def _run_sections(x: Floats, sos: Floats, steady: Floats, at: int, step: int) -> None:
    """Run four second-order sections over x in place, their states in registers."""
    a, b, c, d = _taps(sos, 0), _taps(sos, 1), _taps(sos, 2), _taps(sos, 3)
    a1, a2 = steady[0, 0] * x[at], steady[0, 1] * x[at]
    b1, b2 = steady[1, 0] * x[at], steady[1, 1] * x[at]
    c1, c2 = steady[2, 0] * x[at], steady[2, 1] * x[at]
    d1, d2 = steady[3, 0] * x[at], steady[3, 1] * x[at]
    for _ in range(len(x)):
        i = np.uint64(at)  # unsigned, which spares the test for a negative index
        y, a1, a2 = _section(x[i], a1, a2, a)
        y, b1, b2 = _section(y, b1, b2, b)
        y, c1, c2 = _section(y, c1, c2, c)
        x[i], d1, d2 = _section(y, d1, d2, d)
        at += step


@summing_kernel
def _taps(sos: Floats, k: int) -> tuple[float, ...]:
    return sos[k, 0], sos[k, 1], sos[k, 2], sos[k, 4], sos[k, 5]


@summing_kernel
def _section(
    x: float, first: float, second: float, taps: tuple[float, ...]
) -> tuple[float, float, float]:
    y = taps[0] * x + first
    return y, taps[1] * x + second - taps[3] * y, taps[2] * x - taps[4] * y
