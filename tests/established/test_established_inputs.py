"""Known answers and hard inputs that are special to the established measures."""

import tracemalloc
import warnings

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from mne_complexity import measures

QUADRATIC = ["sample_entropy", "approx_entropy", "multiscale_entropy"]
ORDINAL = ["perm_entropy", "weighted_perm_entropy"]
NAMES = [*QUADRATIC, *ORDINAL, "spectral_entropy", "svd_entropy", "lziv", "dfa"]
NAMES += ["higuchi_fd", "katz_fd", "petrosian_fd", "hjorth"]
SINE = np.sin(2 * np.pi * np.arange(3000) / 10)


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


def as_raw(data, sfreq=250.0):
    return mne.io.RawArray(data, mne.create_info(len(data), sfreq, "eeg"))


def marked(name, status, x, *args, **params):
    """Give the main output, which must come with this status and a warning of it."""
    with pytest.warns(RuntimeWarning, match=f"'{status}'"):
        found = getattr(measures, name)(x, *args, full=True, **params)
    assert found["status"] == status
    return next(iter(found.values()))


@pytest.mark.parametrize("name", NAMES)
def test_unit_and_offset_do_not_matter_even_with_ties(name):
    x = np.round(3 * np.convolve(noise(3000), np.ones(5), "same"))
    variants = np.array([x, 1e-5 * x, 1e-13 * x, 3e-6 * x + 0.05])
    values = getattr(measures, name)(variants)
    assert_allclose(values, values[0], rtol=1e-9, equal_nan=False)


def test_the_example_of_bandt_and_pompe():
    x, bits = [4, 7, 9, 10, 6, 11, 3], {"normalize": False}
    found = [marked("perm_entropy", "short_window", x, order=m, **bits) for m in (2, 3)]
    assert_allclose(found, [0.918, 1.522], atol=5e-4)


@pytest.mark.parametrize("order", [2, 3, 5])
def test_ties_count_as_rises(order):
    staircase = np.repeat(np.arange(300), 3)
    found = measures.perm_entropy(staircase, order=order, full=True)
    assert found["perm_entropy"] == found["stat_complexity"] == 0
    assert found["fisher_information"] == 1
    assert measures.perm_entropy(-staircase, order=order) > 0.2


@pytest.mark.parametrize("name", ORDINAL)
def test_high_orders(name):
    for order in (12, 21):
        with pytest.raises(ValueError, match="order.*from 2 to 9"):
            getattr(measures, name)(noise(1000), order=order)
    assert np.isnan(marked(name, "too_short", noise(1000), order=9))
    # Nearly all of 5,000 windows differ, among 40,320 possible patterns.
    bits = marked(name, "short_window", noise(5007), order=8, normalize=False)
    assert np.log2(5000) - 0.5 < bits < np.log2(5000)


@pytest.mark.parametrize("name", [*ORDINAL, "svd_entropy"])
@pytest.mark.parametrize("delay", [500, 1001, 10**30])
def test_long_delays(name, delay):
    assert np.isnan(marked(name, "too_short", noise(1001), delay=delay))


@pytest.mark.parametrize("name", QUADRATIC[:2])
def test_no_matches_in_17_samples(name):
    assert np.isnan(marked(name, "undefined", noise(17)))


def test_multiscale_entropy_needs_every_scale():
    x = noise(90).cumsum()
    assert marked("multiscale_entropy", "short_window", x, max_scale=2) > 0
    assert np.isnan(marked("multiscale_entropy", "undefined", x))


@pytest.mark.parametrize("n", [2**16 - 2, 2**16 - 1, 2**16 + 1])
def test_pair_counts_where_ranks_outgrow_16_bits(n):
    """With few levels, only equal templates match, and a tally gives the pairs."""
    x = (np.random.default_rng(0).random(n) < 0.3) + (np.arange(n) % 3 == 0) * 2
    two, three = x[:-2] * 4 + x[1:-1], x[:-2] * 16 + x[1:-1] * 4 + x[2:]
    pairs = [special.comb(np.bincount(codes), 2).sum() for codes in (two, three)]
    assert_allclose(measures.sample_entropy(x), np.log(pairs[0] / pairs[1]), rtol=1e-12)


def test_templates_that_differ_beyond_single_precision():
    """An outlier leaves the rest with one key for the radix sort."""
    x = noise(400)
    spiked = np.r_[1e11, x]
    ours = measures.sample_entropy(spiked, r=0.3 * x.std() / spiked.std())
    assert_allclose(ours, measures.sample_entropy(x, r=0.3), rtol=1e-12)


def test_multiscale_curve_of_white_noise():
    result = as_raw(noise(2, 30_000)).compute_complexity("multiscale_entropy")
    x, observed, fitted = result.get_curve("multiscale_entropy")
    scales = np.arange(1, 21)
    assert_allclose(x, scales / 250)
    assert_allclose(observed, -np.log(special.erf(0.1 * np.sqrt(scales))), atol=0.04)
    assert_allclose(observed.mean(), result.get_global("multiscale_entropy"))
    assert np.isnan(fitted).all()


def test_the_16_bits():
    bits = np.array([int(bit) for bit in "1001111011000010"])
    assert measures.lziv(bits, normalize=False) == 6
    assert measures.lziv(bits) == 6 / (16 / 4)
    # Mostly ones, so that none lies above the median: 1, 110, 1111, 111110.
    assert measures.lziv([int(b) for b in "11101111111110"], normalize=False) == 4


def test_a_pure_sine_on_a_bin():
    assert measures.spectral_entropy(SINE) == pytest.approx(0, abs=1e-12)
    assert measures.sample_entropy(SINE) == pytest.approx(0, abs=1e-12)
    two_dimensions = measures.svd_entropy(SINE[:2999], order=10, normalize=False)
    assert two_dimensions == pytest.approx(1, abs=0.01)
    # The third singular value is zero, and must not be the root of a rounding error.
    assert np.ptp(measures.svd_entropy(np.outer([1, 3e-5, 7e-13], SINE))) < 1e-12
    found = measures.hjorth(SINE, full=True)
    assert_allclose(found["hjorth_mobility"], 2 * np.sin(np.pi / 10), rtol=1e-3)
    assert_allclose(found["hjorth_complexity"], 1, rtol=1e-3)
    assert np.isnan(marked("higuchi_fd", "undefined", SINE))
    assert np.isnan(marked("spectral_entropy", "undefined", SINE, 250, band=(1, 10)))


@pytest.mark.parametrize(
    "name, x",
    [
        ("hjorth", np.linspace(0.05, 0.0501, 1000)),
        ("katz_fd", [0.1, 0.3] * 500),
        ("katz_fd", [0] + [1, -1] * 500),
        ("dfa", np.repeat(noise(250), 4)),
    ],
)
def test_rounding_error_is_not_reported_as_a_value(name, x):
    assert np.isnan(marked(name, "undefined", x))


def test_dfa_curve():
    data = 1e-6 * noise(2, 40_000)
    result = as_raw(data).compute_complexity({"dfa": {"scales": (0.04, 0.5)}})
    x, observed, fitted = result.get_curve("dfa")
    assert x[0] == 0.04 and 0.5 / 1.2 < x[-1] <= 0.5
    s = x * 250  # white noise of 1 µV has F² = (s² - 4) / 15s
    assert_allclose(observed, np.sqrt((s**2 - 4) / (15 * s)), rtol=0.04)
    line = np.polyfit(np.log(x), np.log(observed), 1)
    assert_allclose(line[0], result.get_global("dfa"))
    assert_allclose(np.log(fitted), np.polyval(line, np.log(x)), atol=1e-12)


def test_dfa_of_an_envelope():
    x = noise(6, 40_000)
    assert 0.48 < measures.dfa(x, 100, band=(8, 13)).mean() < 0.58
    # The same noise under a slowly wandering gain has a long memory in its envelope.
    walk = x[::-1].cumsum(axis=1)
    x = x * np.exp(walk / walk.std(axis=1, keepdims=True))
    assert measures.dfa(x, 100, band=(8, 13)).mean() > 0.8


def test_dfa_says_when_scales_are_missing():
    x = noise(2000)
    cut = marked("dfa", "short_window", x, 100, scales=(1, 60))
    assert cut == measures.dfa(x, 100, scales=(1, 5))
    assert np.isnan(marked("dfa", "too_short", x, 100, scales=(5, 60)))
    assert np.isnan(marked("dfa", "too_short", x[:69]))
    assert np.isfinite(measures.dfa(x[:70]))


@pytest.mark.parametrize("name", ["dfa", "spectral_entropy"])
def test_bands_that_were_not_recorded(name):
    raw = as_raw(noise(1, 10_000)).filter(None, 40)
    for band, status in [((30, 60), "narrow_band"), ((50, 60), "undefined")]:
        with pytest.warns(RuntimeWarning, match=status):
            result = raw.compute_complexity({name: {"band": band}})
        assert_array_equal(result.get_status(name), [status])
    assert np.isnan(marked(name, "undefined", noise(1000), 50, band=(30, 40)))
    with pytest.raises(ValueError, match="band needs the sampling rate"):
        getattr(measures, name)(noise(1000), band=(8, 13))


@pytest.mark.parametrize(
    "name, params, message",
    [
        ("dfa", {"band": (0, 4)}, "above 0 Hz"),
        ("dfa", {"scales": (1, 1.2)}, "factor of 1.5"),
        ("sample_entropy", {"r": 0}, "above 0"),
        ("sample_entropy", {"tolerance": 0.2}, "Its parameters: order, r"),
        ("higuchi_fd", {"kmax": 1}, "from 2 to 1000"),
        ("spectral_entropy", {"method": "multitaper"}, "'fft', 'welch'"),
    ],
)
def test_bad_parameters(name, params, message):
    with pytest.raises(ValueError, match=message):
        as_raw(noise(1, 1000)).compute_complexity({name: params})


@pytest.mark.parametrize("name", QUADRATIC)
def test_quadratic_measures_refuse_a_night_but_not_an_hour(name):
    with pytest.raises(ValueError, match="2,000,000 samples.*window="):
        as_raw(np.zeros((1, 2_000_001))).compute_complexity(name)
    assert np.isnan(marked(name, "flat", np.zeros(3601 * 250)))


@pytest.mark.parametrize("name", NAMES)
def test_memory_is_linear(name):
    """tracemalloc sees the arrays of NumPy and of the compiled kernels."""
    function, x = getattr(measures, name), noise(40_000)
    function(x[:3000])
    tracemalloc.start()
    try:
        function(x)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 16 * x.nbytes


@pytest.mark.parametrize("name", NAMES)
def test_overflow_gives_the_same_value_or_none(name):
    x = noise(3000)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*'undefined'")
        right, *extreme = getattr(measures, name)(np.outer([1, 1e-200, 1e160], x))
    assert np.isfinite(right)
    assert all(np.isnan(value) or value == pytest.approx(right) for value in extreme)
