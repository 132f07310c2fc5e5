import numpy as np

from mne_complexity._kernels.ranks import quantile_bins, split_at_median


def test_quantile_bins_are_those_of_a_sort():
    rng = np.random.default_rng(0)
    for n, count in (2, 1), (7, 12), (3000, 12), (3000, 1):
        rows = rng.random(n) ** 20, rng.integers(0, 3, n), np.ones(n)
        x = np.array([*rows, 1 + 1e-6 * rng.random(n)], np.float32)
        ranks = np.unique(rng.integers(1, n, count))
        expected = (x[:, :, None] >= np.sort(x)[:, None, ranks]).sum(axis=2)
        bins, gaps = quantile_bins(x, ranks)
        np.testing.assert_array_equal(bins, expected)
        roots = np.sqrt(np.sort(x))
        closest = (roots[:, ranks] - roots[:, ranks - 1]).min(axis=1)
        with np.errstate(invalid="ignore"):  # a row may be all zeros
            closest /= roots[:, -1]
        np.testing.assert_allclose(gaps, closest, rtol=1e-6)


def test_split_is_at_the_median_even_where_a_sample_misleads():
    rng = np.random.default_rng(0)
    for n in (100, 4096, 20_001):
        times = np.arange(n)
        x = rng.normal(size=(5, n))
        x[1], x[2] = rng.integers(0, 5, n), times
        x[3] += 10 * (times % 31 == 0)
        x[4] -= 10 * (times % 31 == 0)
        expected = x > np.median(x, axis=1, keepdims=True)
        np.testing.assert_array_equal(split_at_median(x, 0, n), expected)
