import numpy as np
import pytest
from scipy import signal

from mne_complexity._kernels.butterworth import butterworth, state_at_rest
from mne_complexity._kernels.filters import band_pass, low_pass


@pytest.mark.parametrize("sfreq", [250.0, 1000.0, 5000.0])
@pytest.mark.parametrize("band", [(0, 100), (0.5, 4), (1, 40), (9.9, 10.1), (0.2, 124)])
def test_design_is_scipys(sfreq, band):
    order, edges, kind = (4, band, "bandpass") if band[0] else (8, band[1], "lowpass")
    theirs = signal.butter(order, edges, kind, fs=sfreq, output="sos")
    ours, x = butterworth(sfreq, *band), np.random.default_rng(0).normal(size=20_000)
    expected = signal.sosfilt(theirs, x)
    np.testing.assert_allclose(signal.sosfilt(ours, x), expected, 0, 1e-8)
    from_rest = signal.sosfilt(ours, np.ones(500), zi=state_at_rest(ours))[0]
    np.testing.assert_allclose(from_rest, 0 if band[0] else 1, 0, 1e-8)


@pytest.mark.parametrize("shape", [(1, 28), (3, 500), (19, 301)])
def test_filter_is_scipys(shape):
    x = np.random.default_rng(0).normal(size=shape)
    sos = signal.butter(4, (4, 8), "bandpass", fs=250, output="sos")
    assert band_pass(x, 250.0, (4.0, 8.0)) == pytest.approx(
        signal.sosfiltfilt(sos, x), abs=1e-10
    )


@pytest.mark.parametrize("n", [20, 500, 32_768, 70_001])
@pytest.mark.parametrize("sfreq", [300.0, 1000.0])
def test_low_pass_is_scipys_whether_whole_or_in_pieces(n, sfreq):
    x = np.random.default_rng(0).normal(size=(2, n)).cumsum(axis=1)
    sos = signal.butter(8, 100, fs=sfreq, output="sos")
    expected = signal.sosfiltfilt(sos, x, padlen=min(27, n - 1))
    np.testing.assert_allclose(low_pass(x, sfreq, 100.0), expected, 0, 1e-10)
