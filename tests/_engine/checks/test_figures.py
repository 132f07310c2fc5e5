"""The kernels of the signal checks, against plain NumPy and SciPy."""

from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from signals import eeg

from mne_complexity._engine.checks.inspection import Inspection

EDGES = [(0, 100), (0, 700), (0, 1000), (0, 3000, 3001, 7500)]


def signals(n_times):
    """Forty signals, of which some are coarse, clipped or have outliers."""
    data = eeg(40, n_times / 250)
    data[1] = np.round(data[1] / 5e-6) * 5e-6
    data[2] = data[2].clip(-1e-5, 1e-5)
    data[3, 50:53] += 1e-3
    data[4, 0] -= 1e-3
    data[5, -2:] += [2e-4, -3e-4]
    return data


def assert_spectrum_is_welchs(data, inspection):
    spectrum, sizes = inspection.spectrum, inspection.survey(data).sizes
    at = spectrum.starts[:, None] + np.arange(len(spectrum.taper) + 1)
    steps = np.diff(data[:, at]) * spectrum.taper
    plain = (np.abs(np.fft.rfft(steps, spectrum.size)) ** 2).sum(axis=1)
    found = spectrum.power(data, sizes) * sizes[:, None] ** 2 / 2
    assert_allclose(found, plain, rtol=1e-3)


@pytest.mark.parametrize("edges", EDGES)
def test_the_spectrum_is_welchs(edges):
    assert_spectrum_is_welchs(signals(edges[-1]), Inspection(np.array(edges), 250.0))


@pytest.mark.parametrize("sfreq", [20.0, 64.0, 600.0, 5000.0])
@pytest.mark.parametrize("n_segments", [3, 4])
def test_so_it_is_with_segments_of_any_length(sfreq, n_segments):
    n = 1 + n_segments * len(Inspection(np.array([0, 10**5]), sfreq).spectrum.taper)
    noise = np.random.default_rng(n).normal(size=(5, n)).cumsum(axis=1)
    assert_spectrum_is_welchs(noise, Inspection(np.array([0, n]), sfreq))


@pytest.mark.parametrize("edges", EDGES)
def test_outliers_and_levels_go_by_the_probes_medians(edges):
    data, inspection = signals(edges[-1]), Inspection(np.array(edges), 250.0)
    spans = [data[:, start:stop] for start, stop in pairwise(edges)]
    x = np.hstack([span - span.mean(axis=1, keepdims=True) for span in spans])
    probes = inspection.probes.astype(int)
    x -= np.sort(x[:, probes])[:, [len(probes) // 2]]
    sd = 1.4826 * np.sort(np.abs(x[:, probes]))[:, len(probes) // 2]
    far = np.abs(x) > inspection.z * sd[:, None]
    shares = [
        (x**2 * side * far).sum(1) / (x**2 * side).sum(1) for side in (x > 0, x < 0)
    ]
    changes = np.abs(data[:, probes] - data[:, probes - 1])
    step = np.where(changes > 0, changes, np.inf).min(axis=1)

    found = inspection(data).figures
    expected = np.maximum(*shares) - np.minimum(*shares) / 2
    assert expected[3] > 0.5
    assert_allclose(found["outlier_share"], expected, atol=1e-6)
    # Probes are rounded to 2**-26 of the signal's size, which an outlier can inflate.
    assert_allclose(found["n_levels"], 1 + 4 * sd / step, rtol=1e-5)


@pytest.mark.parametrize("edges", EDGES)
def test_a_signals_figures_do_not_depend_on_the_others(edges):
    data, inspection = signals(edges[-1]), Inspection(np.array(edges), 250.0)
    together = inspection(data).figures
    for row in (0, 3, 17, 39):
        for name, alone in inspection(data[[row]]).figures.items():
            assert_array_equal(alone, together[name][[row]])


@pytest.mark.parametrize("fault", [0.0, 3.0, np.nan, np.inf])
def test_an_unusable_signal_changes_no_other_signals_figures(fault):
    data = np.random.default_rng(0).normal(size=(20, 1501)).cumsum(axis=1).round()
    inspect = Inspection(np.array([0, 1501]), 250.0)
    expected = inspect(data[1:]).figures
    data[0] = fault
    with np.errstate(all="ignore"):
        found = inspect(data).figures
    for name, values in expected.items():
        np.testing.assert_array_equal(found[name][1:], values, name)
