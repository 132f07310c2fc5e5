"""The Hilbert transform of signals that lie side by side, in single precision.

It is the filter of `hilbert`, by a Fourier transform whose every step works on a row of
`LANES` signals. SciPy's takes four at a time, and only after copying them together.
"""

import functools

import numpy as np

from .._utils.arrays import Floats, Ints, Singles, aligned_empty
from .hilbert import quadrature
from .jit import lean_kernel
from .vectors import LANES, filled, load, store

# A step mixes at most so many pairs of samples.
_RADIX = 5
# Longer signals do not fit the cache side by side.
_LONGEST = 2**13


def column_quadrature(x: Floats) -> Singles:
    """Give the imaginary part of the analytic signal of each column."""
    n, n_columns = x.shape
    plan = _plan(n) if n_columns >= LANES // 2 and n <= _LONGEST else None
    if plan is None:
        return np.ascontiguousarray(quadrature(x.T.astype(np.float32, "C")).T)
    room = aligned_empty(2, n * LANES // 2).view(np.float32)
    found = np.empty(x.shape, np.float32)
    _take_steps(x, room[0], room[1], *plan, found)
    return found


@functools.lru_cache(maxsize=8)
def _plan(n_samples: int) -> tuple[Ints, Singles] | None:
    """Give the steps and their weights, or None if a factor of the length is large.

    Each step there takes the first digit off a pair's place, and puts a digit of its
    frequency at the end (Pease's order). The steps back undo them. A step is a
    row: its radix; the distances between groups and between their members, as read
    and as written; and the number of its weights, whose matrices groups take in turn.
    """
    n = rest = n_samples // 2
    radices: list[int] = []
    for radix in range(_RADIX, 1, -1):
        while rest > 1 and rest % radix == 0:
            radices.insert(0, radix)
            rest //= radix
    if n_samples % 2 or rest > 1 or not radices:
        return None
    there, back, bins = [], [], np.zeros(1, np.int64)
    for radix in radices:
        digits, period = np.arange(radix), len(bins) * radix
        bins = bins.reshape(-1, 1) + len(bins) * digits
        forward = np.exp(-2j * np.pi * bins[..., None] * digits / period)
        inverse = forward.conj().swapaxes(1, 2) / radix
        spread, packed = (1, n // radix), (radix, 1)
        if period < n:
            there.append((forward, *spread, *packed))
            back.append((inverse, *packed, *spread))
        else:  # the last step, the filter and the first step back make one
            gains = -1j * np.exp(-1j * np.pi * bins / n) * (bins > 0)
            there.append((inverse @ (gains[..., None] * forward), *spread, *spread))
        bins = bins.ravel()
    steps, weights = [], []
    for matrices, *strides in there + back[::-1]:
        parts = np.stack([matrices.real, matrices.imag], axis=2).astype(np.float32)
        steps.append([matrices.shape[1], *strides, parts.size])
        weights.append(parts.ravel())
    return np.array(steps), np.concatenate(weights)


@lean_kernel
def _take_steps(
    columns: Floats,
    x: Singles,
    out: Singles,
    steps: Ints,
    weights: Singles,
    found: Singles,
) -> None:
    """Mix groups of pairs by their matrices, from one array to the other and back."""
    u, pair = np.uint64, 2 * LANES
    (n, n_columns), zeros = columns.shape, filled(np.float32(0))
    for left in range(0, n_columns, LANES):
        n_lanes, first = LANES if left + LANES < n_columns else n_columns - left, 0
        for i in range(n):
            source = u(i + 1 if i + 1 < n else 0)
            store(x, i * LANES, zeros)
            for lane in range(n_lanes):
                x[u(i * LANES + lane)] = columns[source, u(left + lane)]
        for s in range(len(steps)):
            radix, w = steps[s, 0], first
            from_group, from_member = pair * steps[s, 1], pair * steps[s, 2]
            to_group, to_member = pair * steps[s, 3], pair * steps[s, 4]
            for group in range(len(x) // (pair * radix)):
                for k in range(radix):
                    real = imag = zeros
                    for j in range(radix):
                        at = group * from_group + j * from_member
                        a, b = load(x, at), load(x, at + LANES)
                        cos, sin = weights[u(w + j)], weights[u(w + radix + j)]
                        real = real + cos * a - sin * b
                        imag = imag + sin * a + cos * b
                    to = group * to_group + k * to_member
                    store(out, to, real)
                    store(out, to + LANES, imag)
                    w += 2 * radix
                w = w if w < first + steps[s, 5] else first
            x, out, first = out, x, first + steps[s, 5]
        for i in range(n):
            for lane in range(n_lanes):
                found[i, u(left + lane)] = x[u(i * LANES + lane)]
