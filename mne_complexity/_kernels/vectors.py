"""Vectors of `LANES` singles, for kernels.

The compiler often declines to vectorise a loop that short, which then takes ten times
as long. These are vectors by their type, on any processor. Nothing checks their bounds.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import lower_builtin, models, register_model, type_callable

from .._utils.arrays import Singles
from .filters import LANES

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_SINGLES = numba.float32[::1]


def zeros() -> Singles:
    """Give a vector of zeros."""
    return np.zeros(LANES, np.float32)


def load(x: Singles, at: int) -> Singles:
    """Give the vector that starts at a place in an array."""
    return x[at : at + LANES].copy()


def store(x: Singles, at: int, vector: Singles) -> None:
    """Put a vector at a place in an array."""
    x[at : at + LANES] = vector


def add_scaled(total: Singles, factor: np.float32, vector: Singles) -> Singles:
    """Give ``total + factor * vector``."""
    return total + factor * vector


class _Vector(numba.types.Type):
    """The type that kernels see."""


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, _VECTOR)


_vector = _Vector("vector")
type_callable(zeros)(lambda context: lambda: _vector)
type_callable(load)(lambda context: lambda x, at: _vector)
type_callable(store)(lambda context: lambda x, at, vector: numba.none)
type_callable(add_scaled)(lambda context: lambda total, factor, vector: _vector)


def _address(context: Any, builder: Any, x: Any, at: Any) -> Any:
    start = context.make_array(_SINGLES)(context, builder, x).data
    return builder.bitcast(builder.gep(start, [at]), _VECTOR.as_pointer())


@lower_builtin(zeros)
def _zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _VECTOR(None)


@lower_builtin(load, _SINGLES, numba.int64)
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, *arguments), align=4)


@lower_builtin(store, _SINGLES, numba.int64, _Vector)
def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _address(context, builder, *arguments[:2]), align=4)
    return context.get_dummy_value()


@lower_builtin(add_scaled, _Vector, numba.float32, _Vector)
def _add_scaled(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    total, factor, vector = arguments
    index = ir.IntType(32)
    first = builder.insert_element(_VECTOR(None), factor, index(0))
    factors = builder.shuffle_vector(first, first, ir.VectorType(index, LANES)(None))
    product = builder.fmul(factors, vector, flags=["contract"])
    return builder.fadd(total, product, flags=["contract"])
