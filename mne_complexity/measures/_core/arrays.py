"""Running a measure on a plain array."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import boolean, positive
from ..._status import status_names, warn_of_statuses
from .engine import evaluate
from .measure import Measure
from .signals import Batch, Floats


def as_real_array(x: ArrayLike) -> Floats:
    """Give signals as float64, refusing what is not a real signal."""
    if np.ma.is_masked(x):
        raise TypeError("x has masked samples. Fill them or cut them out first.")
    data = np.asarray(x)
    if data.dtype.kind == "c":
        raise TypeError(
            "The data are complex, as after apply_hilbert(), and the measures need "
            "real signals. Use the original data, or the envelope."
        )
    if data.dtype.kind not in "biuf":
        raise TypeError(f"x must be an array of numbers, got dtype {data.dtype}.")
    if data.ndim == 0 or data.size == 0:
        raise ValueError(f"x holds no signal: its shape is {data.shape}.")
    return data.astype(np.float64, copy=False)


def apply_to_array(
    measure: Measure, x: ArrayLike, sfreq: float, full: bool, /, **params: Any
) -> Any:
    """Compute a measure along the last axis, which is taken as one span.

    Give the main output or, with ``full``, a dict of all outputs and ``"status"``.
    Where there is a channel axis (the last but one), ``"global"`` holds the outputs'
    global values over it.
    """
    requests = {measure: measure.resolve(params)}
    sfreq = positive()("sfreq", sfreq)
    full = boolean()("full", full)
    data = as_real_array(x)
    measure.check_length(data.shape[-1])
    n_channels, n_times = np.atleast_2d(data).shape[-2:]
    batch = Batch(
        data.reshape(-1, n_channels, n_times),
        np.array([0, n_times]),
        sfreq,
        ["misc"] * n_channels,
        (0.0, sfreq / 2),
    )
    record = evaluate(batch, requests)[measure.name]
    warn_of_statuses(measure.name, record.status, measure.advice)
    arrays = record.values | {"status": status_names(record.status)}
    found: dict[str, Any] = {
        name: array.reshape(data.shape[:-1])[()] for name, array in arrays.items()
    }
    if data.ndim > 1:
        found["global"] = {
            name: array.reshape(data.shape[:-2])[()]
            for name, array in record.globals["misc"].items()
        }
    return found if full else found[measure.main]
