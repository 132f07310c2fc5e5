"""Vectors of `LANES` singles or doubles, for kernels.

The compiler often declines to vectorise a short loop, which then takes ten times as
long, and it surrounds the others with code for every case. These are vectors by their
type, on any processor. They take ``+``, ``-``, ``*`` and ``abs``, with a vector of the
same precision or with a number. Nothing checks their bounds.

Each function is written as NumPy would do it, and followed by its LLVM instructions.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

LANES = 16
Vector = NDArray[Any]

_INDEX = ir.IntType(32)
# The doubles in a line of the processor's cache.
_LINE = 8


class _VectorType(numba.types.Type):
    """The type that kernels see."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"vector({dtype})")


@register_model(_VectorType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, LANES))


def _compiles(function: Any, result: Callable[..., Any]) -> Callable[[Any], Any]:
    """Register a function's instructions, which get each array as its address.

    ``result`` gives the type of the result from those of the arguments.
    """

    def register(build: Callable[..., Any]) -> Callable[..., Any]:
        type_callable(function)(lambda context: result)

        @lower_builtin(function, numba.types.VarArg(numba.types.Any))
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            values = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, numba.types.Array)
                else value
                for kind, value in zip(signature.args, arguments, strict=True)
            ]
            found = build(builder, *values)
            return context.get_dummy_value() if found is None else found

        return build

    return register


def _vector_of(x: Any) -> _VectorType | None:
    return _VectorType(x.dtype) if x.layout == "C" else None


def _none_if_held(x: Any, vector: Any) -> Any:
    return numba.none if _vector_of(x) == vector else None


def _address(builder: Any, x: Any, at: Any, kind: Any) -> Any:
    return builder.bitcast(builder.gep(x, [at]), kind.as_pointer())


def _spread(builder: Any, value: Any) -> Any:
    empty = ir.VectorType(value.type, LANES)(None)
    first = builder.insert_element(empty, value, _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(_INDEX, LANES)(None))


def _call(builder: Any, name: str, result: Any, *values: Any, **options: Any) -> Any:
    """Call an intrinsic of LLVM. Braces in its name stand for the type of vector."""
    for kind in (value.type for value in values):
        if isinstance(kind, ir.VectorType) and kind.element != ir.IntType(1):
            name = name.format(f"v{LANES}{kind.element.intrinsic_name}")
    signature = ir.FunctionType(result, [value.type for value in values])
    function = builder.module.declare_intrinsic(f"llvm.{name}", (), signature)
    return builder.call(function, values, **options)


def filled(value: Any) -> Vector:
    """Give a vector of one value, in the precision of that value."""
    return np.full(LANES, value)


_compiles(filled, lambda value: _VectorType(value))(_spread)


def load(x: NDArray[Any], at: int) -> Vector:
    """Give the vector that starts at a place in an array."""
    return x[at : at + LANES].copy()


@_compiles(load, lambda x, at: _vector_of(x))
def _load(builder: Any, x: Any, at: Any) -> Any:
    kind = ir.VectorType(x.type.pointee, LANES)
    return builder.load(_address(builder, x, at, kind), align=4)


def load_part(x: NDArray[Any], at: int, count: int, rest: Vector) -> Vector:
    """Do as `load` for at most ``count`` values, and take the others from ``rest``."""
    vector, count = rest.copy(), min(max(count, 0), LANES)
    vector[:count] = x[at : at + count]
    return vector


@_compiles(load_part, lambda x, at, count, rest: _vector_of(x))
def _load_part(builder: Any, x: Any, at: Any, count: Any, rest: Any) -> Any:
    address = _address(builder, x, at, rest.type)
    # Some processors have no masked load, and take many instructions in its place.
    is_whole = builder.icmp_signed(">=", count, count.type(LANES))
    with builder.if_else(is_whole, likely=True) as (then, otherwise):
        with then:
            whole = builder.load(address, align=4), builder.block
        with otherwise:
            lanes = ir.VectorType(_INDEX, LANES)(list(range(LANES)))
            counts = _spread(builder, builder.trunc(count, _INDEX))
            operands = address, _INDEX(4), builder.icmp_signed("<", lanes, counts), rest
            masked = _call(builder, "masked.load.{}.p0", rest.type, *operands)
            part = masked, builder.block
    vector = builder.phi(rest.type)
    vector.add_incoming(*whole)
    vector.add_incoming(*part)
    return vector


def prefetch(x: NDArray[np.float64], at: int) -> None:
    """Have a vector fetched from memory meanwhile. It may lie beyond the array."""


@_compiles(prefetch, lambda x, at: numba.none)
def _prefetch(builder: Any, x: Any, at: Any) -> None:
    for line in range(0, LANES, _LINE):
        address = _address(builder, x, builder.add(at, at.type(line)), ir.IntType(8))
        options = _INDEX(0), _INDEX(3), _INDEX(1)  # to read, soon, as data
        _call(builder, "prefetch.p0", ir.VoidType(), address, *options)


def store(x: NDArray[Any], at: int, vector: Vector) -> None:
    """Put a vector at a place in an array."""
    x[at : at + LANES] = vector


@_compiles(store, lambda x, at, vector: _none_if_held(x, vector))
def _store(builder: Any, x: Any, at: Any, vector: Any) -> None:
    builder.store(vector, _address(builder, x, at, vector.type), align=4)


def store_in_turns(x: NDArray[Any], at: int, even: Vector, odd: Vector) -> None:
    """Put the values of two vectors in turns at a place in an array."""
    x[at : at + 2 * LANES : 2], x[at + 1 : at + 2 * LANES : 2] = even, odd


@_compiles(store_in_turns, lambda x, at, even, odd: _none_if_held(x, even))
def _store_in_turns(builder: Any, x: Any, at: Any, even: Any, odd: Any) -> None:
    order = [k // 2 + k % 2 * LANES for k in range(2 * LANES)]
    both = builder.shuffle_vector(even, odd, ir.VectorType(_INDEX, len(order))(order))
    _store(builder, x, at, both)


def as_singles(vector: Vector) -> Vector:
    """Round doubles to single precision."""
    return vector.astype(np.float32)


@_compiles(as_singles, lambda vector: _VectorType(numba.float32))
def _as_singles(builder: Any, vector: Any) -> Any:
    return builder.fptrunc(vector, ir.VectorType(ir.FloatType(), LANES))


def as_indices(vector: Vector) -> Vector:
    """Round down numbers from 0 to 2**31. These can be stored, and nothing else."""
    return vector.astype(np.uint32)


@_compiles(as_indices, lambda vector: _VectorType(numba.uint32))
def _as_indices(builder: Any, vector: Any) -> Any:
    return builder.fptosi(vector, ir.VectorType(_INDEX, LANES))


def where_below(a: Vector, b: Vector, then: Vector, otherwise: Vector) -> Vector:
    """Choose lane by lane, by whether ``a < b``."""
    return np.where(a < b, then, otherwise)


@_compiles(where_below, lambda a, b, then, otherwise: then)
def _where_below(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


def bits_below(a: Vector, b: Vector) -> int:
    """Give a number whose bit k says whether ``a[k] < b[k]``."""
    return int((a < b) @ (1 << np.arange(LANES)))


@_compiles(bits_below, lambda a, b: numba.int64)
def _bits_below(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(64))


def count_bits(bits: int) -> int:
    """Count the bits that are set."""
    return int(bits).bit_count()


@_compiles(count_bits, lambda bits: numba.int64)
def _count_bits(builder: Any, bits: Any) -> Any:
    return builder.ctpop(bits)


def sum_of(vector: Vector) -> Any:
    """Add up the lanes, in any order."""
    return vector.sum()


@_compiles(sum_of, lambda vector: vector.dtype)
def _sum_of(builder: Any, vector: Any) -> Any:
    kind, name = vector.type.element, "vector.reduce.fadd.{}"
    return _call(builder, name, kind, kind(-0.0), vector, fastmath=["reassoc"])


def least_of(vector: Vector) -> Any:
    """Give the least of the lanes. With NaN among them, the result is arbitrary."""
    return vector.min()


@_compiles(least_of, lambda vector: vector.dtype)
def _least_of(builder: Any, vector: Any) -> Any:
    kind, name = vector.type.element, "vector.reduce.fmin.{}"
    return _call(builder, name, kind, vector, fastmath=["nnan", "nsz"])


def _add_operator(function: Any, instruction: str) -> None:
    def result(a: Any, b: Any) -> Any:
        vector, other = (a, b) if isinstance(a, _VectorType) else (b, a)
        fits = isinstance(vector, _VectorType) and other in (vector, vector.dtype)
        return vector if fits else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = [
            value if isinstance(value.type, ir.VectorType) else _spread(builder, value)
            for value in arguments
        ]
        return getattr(builder, instruction)(*vectors, flags=["contract"])

    type_callable(function)(lambda context: result)
    lower_builtin(function, _VectorType, _VectorType)(lower)
    lower_builtin(function, _VectorType, numba.types.Float)(lower)
    lower_builtin(function, numba.types.Float, _VectorType)(lower)


_add_operator(operator.add, "fadd")
_add_operator(operator.sub, "fsub")
_add_operator(operator.mul, "fmul")
type_callable(abs)(lambda context: lambda x: x if isinstance(x, _VectorType) else None)


@lower_builtin(abs, _VectorType)
def _abs(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _call(builder, "fabs.{}", arguments[0].type, *arguments)
