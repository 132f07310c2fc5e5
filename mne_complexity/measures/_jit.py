"""Compiling kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_F = TypeVar("_F", bound=Callable[..., Any])


def kernel(function: _F) -> _F:
    """Compile on first use, with a cache, to code that releases the GIL."""
    return _compile(function, fastmath=False)


def summing_kernel(function: _F) -> _F:
    """Compile as ``kernel`` does, with leave to reorder sums so that they vectorise.

    The last bits then depend on the processor, so use it for sums and filters and
    never where a tie decides the result.
    """
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})


def _compile(function: _F, fastmath: Any) -> _F:
    options = {"nogil": True, "error_model": "numpy", "fastmath": fastmath}
    options["no_cfunc_wrapper"] = True  # unused, and it adds to the compile time
    try:
        return cast(_F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # numba found no folder that it may write its cache to
        return cast(_F, numba.njit(**options)(function))
