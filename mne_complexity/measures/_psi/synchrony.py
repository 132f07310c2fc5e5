"""Metastability, from the analytic signals of groups of channels."""

import math
from collections.abc import Sequence

import numpy as np

from ..._kernels.jit import lean_summing_kernel
from ..._utils.arrays import Floats, Singles
from .analytic import Analytic


def metastability_shares(groups: Sequence[Analytic]) -> Floats:
    """Split SD(R) among the channels, as cov(c_i, R) / SD(R). Overwrites its input.

    R is the Kuramoto order parameter, and c_i the cosine between a channel's phase
    and the mean phase. R is the mean of the c_i, so the shares average to SD(R).
    """
    n_channels, n = sum(len(real) for real, _ in groups), groups[0][0].shape[1]
    mean = np.zeros((2, n))
    for group in groups:
        _add_phasors(*group, *mean)
    order = np.sqrt(mean[0] ** 2 + mean[1] ** 2) / n_channels
    swing = order - order.mean()
    deviation = np.sqrt(np.mean(swing**2))
    if deviation < 1e-6:  # locked phases: what is left is rounding error
        return np.zeros(n_channels)
    mean *= swing / ((order * n_channels + 1e-300) * n * deviation)
    shares = [np.empty(len(real)) for real, _ in groups]
    for group, sums in zip(groups, shares, strict=True):
        _project(*group, mean[0], mean[1], sums)
    return np.concatenate(shares)


@lean_summing_kernel
def _add_phasors(real: Singles, imaginary: Singles, x: Floats, y: Floats) -> None:
    """Bring each sample to length 1, and add it to x and y."""
    for row in range(real.shape[0]):
        for i in range(x.size):
            a, b = real[row, i], imaginary[row, i]
            inverse = np.float32(1) / math.sqrt(a * a + b * b + np.float32(1e-36))
            real[row, i], imaginary[row, i] = a * inverse, b * inverse
            x[i] += a * inverse
            y[i] += b * inverse


@lean_summing_kernel
def _project(
    real: Singles, imaginary: Singles, x: Floats, y: Floats, sums: Floats
) -> None:
    for row in range(sums.size):
        total = 0.0
        for i in range(x.size):
            total += real[row, i] * x[i] + imaginary[row, i] * y[i]
        sums[row] = total
