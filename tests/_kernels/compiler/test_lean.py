"""The short way through the compiler is taken, with this version of numba too."""

import numpy as np

from mne_complexity._kernels.compiler import lean
from mne_complexity._kernels.jit import lean_summing_kernel


def total(x):
    found = 0.0
    for i in range(len(x)):
        found += x[i]
    return found


def test_llvm_runs_once_leaves_the_wrapper_and_still_vectorises(monkeypatch):
    rounds, machine = [], lean._machine
    monkeypatch.setattr(lean, "_machine", lambda *a: rounds.append(a) or machine(*a))
    compiled = lean_summing_kernel(total)
    assert compiled(np.arange(1000.0)) == 499_500
    code = compiled.inspect_llvm(compiled.signatures[0])
    assert len(rounds) == 1
    assert "optnone" in code
    assert "x double>" in code
