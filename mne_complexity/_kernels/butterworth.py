"""The design of Butterworth filters with eight poles.

These are the filters of :func:`scipy.signal.butter`, whose module takes longer to
import than q, Sim and Ψ take to compute.
"""

import numpy as np

from .._utils.arrays import Floats


def butterworth(sfreq: float, low: float, high: float) -> Floats:
    """Give a band-pass as four second-order sections, or a low-pass if ``low`` is 0."""
    if not 0 <= low < high < sfreq / 2:
        raise ValueError(f"A rate of {sfreq:g} Hz holds no band {low:g}-{high:g} Hz.")
    bottom, top = np.tan(np.pi * np.array([low, high]) / sfreq)
    order = 4 if low else 8
    # Of each conjugate pair of the analogue filter's poles, one stands for both.
    unit = np.exp(1j * np.pi * (order + np.arange(1, order, 2)) / (2 * order))
    if low:
        middle = unit * (top - bottom) / 2
        apart = np.sqrt(middle**2 - bottom * top)
        poles = np.concatenate([middle + apart, middle - apart])
        poles = poles[np.argsort(-abs(poles))]
        # Each pair of poles gets the zeros on its own side of the band, which keeps
        # down the rounding error.
        zeros = np.array([[1, 2, 1], [1, 2, 1], [1, -2, 1], [1, -2, 1]])
        gain = (top - bottom) ** 4
    else:
        poles, zeros, gain = top * unit, np.tile([1, 2, 1], (4, 1)), top**8
    digital = (1 + poles) / (1 - poles)  # the bilinear transform
    sos = np.column_stack([zeros, np.ones(4), -2 * digital.real, abs(digital) ** 2])
    sos[0, :3] *= gain / np.prod(abs(1 - poles) ** 2)
    return sos


def state_at_rest(sos: Floats) -> Floats:
    """Give the two delays of each section after a long run of ones."""
    b, a = sos[:, :3], sos[:, 3:]
    levels = np.cumprod([1, *b.sum(axis=1) / a.sum(axis=1)])
    terms = b * levels[:-1, None] - a * levels[1:, None]
    return np.column_stack([terms[:, 1] + terms[:, 2], terms[:, 2]])
