import numpy as np
import pytest
from scipy import signal

from mne_complexity._kernels import hilbert_columns
from mne_complexity._kernels.hilbert_columns import column_quadrature

SMOOTH = [4, 6, 8, 10, 16, 54, 500, 1000, 2250, 3000, 7500, 8192]


@pytest.mark.parametrize("n", [*SMOOTH, 2, 14, 375, 1750, 15_000])
@pytest.mark.parametrize("n_columns", [1, 8, 13, 16, 17, 32, 43])
def test_transform_is_scipys(n, n_columns):
    x = np.random.default_rng(n).normal(1, size=(n, n_columns))
    expected = signal.hilbert(x, axis=0).imag
    np.testing.assert_allclose(column_quadrature(x), expected, 0, 2e-6)


def test_a_column_does_not_see_the_others():
    x = np.random.default_rng(0).normal(size=(3000, 16))
    alone = column_quadrature(x[:, :9].copy())
    x[:, 9:] = np.nan
    np.testing.assert_array_equal(column_quadrature(x)[:, :9], alone)


def test_steps_run_uncompiled_too(monkeypatch):
    x = np.random.default_rng(0).normal(size=(120, 16))
    compiled = column_quadrature(x)
    plain = hilbert_columns._take_steps.py_func
    monkeypatch.setattr(hilbert_columns, "_take_steps", plain)
    np.testing.assert_allclose(column_quadrature(x), compiled, 0, 2e-6)
