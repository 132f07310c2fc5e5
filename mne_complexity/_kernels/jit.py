"""Compiling kernels.

Each kind of array that kernels allocate, and each assignment to a slice, adds a tenth
of a second or more to the first call, and a kernel is compiled anew with all that it
calls. Those of q, Sim and Ψ are therefore lean, and seldom call each other.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import event
from numba.core.registry import CPUDispatcher
from numba.extending import lower_builtin, register_jitable, type_callable

from .._utils.interrupts import checkpoint, interrupts_held
from .compiler.cache import attach_cache
from .compiler.lean import LeanCompiler

_F = TypeVar("_F", bound=Callable[..., Any])
_REORDER = {"reassoc", "contract", "nsz"}
_LEAN = {"_nrt": False, "no_rewrites": True, "pipeline_class": LeanCompiler}


def kernel(function: _F) -> _F:
    """Compile on first use, with a cache, to code that releases the GIL."""
    return _compile(function, fastmath=False)


def summing_kernel(function: _F) -> _F:
    """Compile as ``kernel`` does, with leave to reorder sums so that they vectorise.

    The last bits then depend on the processor, so use it for sums and filters and
    never where a tie decides the result.
    """
    return _compile(function, fastmath=_REORDER)


def lean_kernel(function: _F) -> _F:
    """Compile, as ``kernel`` does but sooner, code that allocates and returns no array.

    It needs no counts of references, so its views of arrays cost nothing either.
    """
    return _compile(function, fastmath=False, **_LEAN)


def lean_summing_kernel(function: _F) -> _F:
    """Compile as ``lean_kernel`` does, with the leave that a ``summing_kernel`` has."""
    return _compile(function, fastmath=_REORDER, **_LEAN)


def helper(function: _F) -> _F:
    """Compile for kernels alone to call, which saves compiling a way in from Python."""
    return cast(_F, register_jitable(**_options(False))(function))


def summing_helper(function: _F) -> _F:
    """Compile as ``helper`` does, with the leave that a ``summing_kernel`` has."""
    return cast(_F, register_jitable(**_options(_REORDER))(function))


def inlined_helper(function: _F) -> _F:
    """Compile a formula for the loops of kernels, which a call would slow down."""
    options = _options({"contract"})
    return cast(_F, register_jitable(forceinline=True, **options)(function))


def lean_helper(function: _F) -> _F:
    """Compile as ``summing_helper`` does, for lean kernels to call."""
    return cast(_F, register_jitable(**_options(_REORDER), **_LEAN)(function))


def instruction(name: str) -> Callable[[_F], _F]:
    """Compile a function of two floats as one of LLVM's, which may disregard NaN."""

    def infer(context: Any) -> Callable[[Any, Any], Any]:
        return lambda a, b: a if a == b == numba.float64 else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        double = ir.DoubleType()
        function = builder.module.declare_intrinsic(
            name, [double], ir.FunctionType(double, [double, double])
        )
        return builder.call(function, arguments, fastmath=("nnan", "nsz"))

    def register(function: _F) -> _F:
        type_callable(function)(infer)
        lower_builtin(function, numba.float64, numba.float64)(lower)
        return function

    return register


def _options(fastmath: Any) -> dict[str, Any]:
    # The C wrapper is unused, and adds to the compile time.
    return {"error_model": "numpy", "fastmath": fastmath, "no_cfunc_wrapper": True}


def _compile(function: _F, fastmath: Any, **more: Any) -> _F:
    dispatcher = numba.njit(nogil=True, **_options(fastmath), **more)(function)
    if isinstance(dispatcher, CPUDispatcher):  # not so under NUMBA_DISABLE_JIT
        dispatcher.__class__ = _Kernel
    attach_cache(dispatcher)
    return cast(_F, dispatcher)


class _Kernel(CPUDispatcher):
    """A compiled function that can be interrupted safely."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        checkpoint()
        try:
            return super().__call__(*args, **kwargs)
        except SystemError as error:
            # numba runs Python code to hand arrays back. A signal's handler gets its
            # turn there, and numba carries on past whatever that raises.
            cause: BaseException = error
            while isinstance(cause, SystemError) and cause.__cause__ is not None:
                cause = cause.__cause__
            if cause is error:
                raise
        raise cause

    def compile(self, sig: Any) -> Any:
        # At an arbitrary line, an interrupt can be lost in a callback from LLVM or
        # leave numba's registries half filled.
        with interrupts_held(), _collector_paused():
            return super().compile(sig)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Spare the compiler the garbage collector, which takes a tenth of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class _BetweenPasses(event.Listener):
    """Lets the compiler stop before each of its passes, where that is safe."""

    def on_start(self, event: Any) -> None:
        checkpoint()

    def on_end(self, event: Any) -> None:
        """Do nothing, as an exception may be on its way already."""


event.register("numba:run_pass", _BetweenPasses())
