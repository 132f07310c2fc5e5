"""The short way through the compiler is taken, with this version of numba too."""

import numpy as np

from mne_complexity._kernels.compiler import lean
from mne_complexity._kernels.jit import lean_helper, lean_summing_kernel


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


def test_a_helper_is_optimised_only_within_its_callers(monkeypatch):
    rounds, machine = [], lean._machine
    monkeypatch.setattr(lean, "_machine", lambda *a: rounds.append(a) or machine(*a))

    @lean_helper
    def add_up(x):
        found = 0.0
        for i in range(len(x)):
            found += x[i]
        return found

    twice = lean_summing_kernel(lambda x: add_up(x) + add_up(x[1:]))
    mean = lean_summing_kernel(lambda x: add_up(x) / len(x))
    x = np.arange(1.0, 1001.0)
    assert (twice(x), mean(x)) == (1_000_999, 500.5)
    assert len(rounds) == 2
    assert "x double>" in mean.inspect_llvm(mean.signatures[0])
