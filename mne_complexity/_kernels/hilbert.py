"""The Hilbert transform, by Fourier transforms without padding.

For an even length, it takes odd samples to even ones and even to odd, by the same
filter. Pairs of samples are therefore filtered as complex numbers, which is quicker.
"""

import functools
import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .._utils.arrays import Floats

# From so many pairs on, a Fourier transform is quicker as many short ones.
_LONG = 2**12
# The factors for more pairs than this take too much memory to keep.
_MOST_KEPT = 2**19

_Real = TypeVar("_Real", np.float32, np.float64)
_Complex = NDArray[np.complexfloating[Any, Any]]


def quadrature(x: NDArray[_Real]) -> NDArray[_Real]:
    """Give the imaginary part of the analytic signal along the last axis."""
    n = x.shape[-1]
    if n % 2:
        spectrum = fft.rfft(x)
        spectrum *= -1j  # this makes the bin at 0 Hz imaginary, and irfft drops that
        result: NDArray[_Real] = fft.irfft(spectrum, n, overwrite_x=True)
        return result
    rolled = np.empty(x.shape, x.dtype)
    rolled[..., :-1], rolled[..., -1] = x[..., 1:], x[..., 0]
    return _filter_pairs(rolled)


def rotated_quadrature(x: Floats) -> Floats:
    """Give `quadrature`'s samples, perhaps moved round by one. May overwrite ``x``."""
    return quadrature(x) if x.shape[-1] % 2 else _filter_pairs(np.ascontiguousarray(x))


def _filter_pairs(x: NDArray[_Real]) -> NDArray[_Real]:
    """Give the transform one sample late, in the place of ``x`` if possible."""
    n, pairs = x.shape[-1], x.view(np.result_type(x.dtype, np.complex64))
    factors = _kept_factors if n // 2 <= _MOST_KEPT else _factors
    gains, twiddles, back = factors(n // 2, pairs.dtype)
    # A long signal is folded into a table, whose columns and then rows are transformed
    # (one step of Cooley and Tukey's method). They fit the cache and run side by side.
    table, folded = pairs.reshape(-1, *gains.shape), len(gains) > 1
    if folded:
        table = fft.fft(table, axis=1, overwrite_x=True)
        table *= twiddles
    table = fft.fft(table, overwrite_x=True)
    table *= gains
    table = fft.ifft(table, overwrite_x=True)
    if folded:
        table *= back
        table = fft.ifft(table, axis=1, overwrite_x=True)
    return np.ascontiguousarray(table).view(x.dtype).reshape(x.shape)


def _factors(n: int, dtype: np.dtype[Any]) -> tuple[_Complex, _Complex, _Complex]:
    """Give, for n pairs, tables of the filter's gains and of the twiddles both ways.

    Bin ``row + height * column`` lies at (row, column).
    """
    sizes = np.arange(1, math.isqrt(n) + 1)
    height = int(sizes[n % sizes == 0][-1]) if n >= _LONG else 1
    width = n // height
    # The filter turns each frequency by a quarter, and delays it by half a pair.
    gains = -1j * _powers(np.array([-np.pi / n]), n).reshape(width, height).T
    gains[0, 0] = 0
    twiddles = _powers(-2 * np.pi * np.arange(width if height > 1 else 0) / n, height)
    return gains.astype(dtype, "C"), twiddles, twiddles.conj()


_kept_factors = functools.lru_cache(maxsize=8)(_factors)


def _powers(angles: Floats, count: int) -> _Complex:
    """Give exp(i k angles) in row k. Doubling the rows spares most exponentials."""
    powers, done = np.ones((count, len(angles)), complex), 1
    while done < count:
        new = powers[done : 2 * done]
        np.multiply(powers[: len(new)], np.exp(1j * done * angles), out=new)
        done *= 2
    return powers
