"""The larger and the smaller of two numbers, for the loops of kernels.

A loop that keeps a maximum of floats vectorises only if the compiler may disregard NaN.
numba gives that leave to a whole function, which then cannot look for NaN either. These
have it alone: given NaN, their result is arbitrary, and nothing may branch on it.
"""

from .jit import instruction


@instruction("llvm.maxnum")
def larger(a: float, b: float) -> float:
    """Give the larger of two floats that are not NaN."""
    return max(a, b)


@instruction("llvm.minnum")
def smaller(a: float, b: float) -> float:
    """Give the smaller of two floats that are not NaN."""
    return min(a, b)
