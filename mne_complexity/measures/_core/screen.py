"""Finding the signals that no measure can use."""

import numpy as np
from numpy.typing import NDArray

from ..._status import FLAT, NON_FINITE, OK
from .._jit import summing_kernel
from .signals import Floats, Ints


@summing_kernel
def screen(data: Floats, edges: Ints) -> NDArray[np.uint8]:
    """Mark the signals that hold NaN or inf, or are constant within every span."""
    status = np.empty(len(data), np.uint8)
    for row in range(len(data)):
        spread = 0.0
        for k in range(len(edges) - 1):
            span = data[row, edges[k] : edges[k + 1]]
            first = span[0]
            for i in range(len(span)):
                spread += abs(span[i] - first)
        status[row] = FLAT if spread == 0 else OK if spread < np.inf else NON_FINITE
    return status
