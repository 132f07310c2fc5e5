import numpy as np
import pytest
from scipy import signal

from mne_complexity._kernels.filters import band_pass
from mne_complexity.measures._psi.analytic import envelope_bins, phase_bins


@pytest.fixture(scope="module", params=[3000, 3001])
def windows(request):
    """So many windows that single precision alone puts some samples in wrong bins."""
    rng = np.random.default_rng(0)
    x = rng.normal(size=(1500, request.param))
    x[::3, 1000] += 300
    x[1::3, 1500:] *= 1e-3
    return band_pass(x, 250.0, (30.0, 80.0))


def in_groups(function, windows, size, *more):
    starts = range(0, len(windows), size)
    return np.concatenate([function(windows[at : at + size], *more) for at in starts])


@pytest.mark.parametrize("size", [16, 1500])
def test_every_phase_is_in_the_bin_of_double_precision(windows, size):
    angles = np.angle(signal.hilbert(windows)) % (2 * np.pi)
    bins = in_groups(phase_bins, windows, size, 12)
    np.testing.assert_array_equal(bins, angles // (np.pi / 6))


@pytest.mark.parametrize("size", [16, 1500])
def test_every_envelope_is_in_the_bin_of_double_precision(windows, size):
    order = np.abs(signal.hilbert(windows)).argsort().argsort()
    bins = in_groups(envelope_bins, windows, size, np.arange(250, 3000, 250))
    np.testing.assert_array_equal(bins, np.minimum(order // 250, 11))
