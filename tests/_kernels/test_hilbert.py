import numpy as np
import pytest
from scipy import signal

from mne_complexity._kernels.hilbert import quadrature, rotated_quadrature


@pytest.mark.parametrize("n", [1, 2, 3, 6, 3000, 3001, 8192, 2 * 4099, 2 * 75 * 77])
@pytest.mark.parametrize(("dtype", "error"), [(np.float64, 1e-13), (np.float32, 5e-6)])
def test_quadrature_is_scipys(n, dtype, error):
    x = np.random.default_rng(0).normal(size=(3, n + 1)).astype(dtype)[:, 1:]
    found = quadrature(x)
    assert found.dtype == dtype
    np.testing.assert_allclose(found, signal.hilbert(x.astype(float)).imag, 0, error)
    np.testing.assert_allclose(quadrature(x[1]), found[1], 0, error)


@pytest.mark.parametrize("n", [6, 3001, 8192])
def test_rotated_quadrature_has_the_same_samples(n):
    x = np.random.default_rng(0).normal(size=(3, n))
    expected = np.sort(signal.hilbert(x).imag)
    np.testing.assert_allclose(np.sort(rotated_quadrature(x)), expected, 0, 1e-13)
