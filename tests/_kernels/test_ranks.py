import numpy as np

from mne_complexity._kernels.ranks import quantile_bins


def test_quantile_bins_are_those_of_a_sort():
    rng = np.random.default_rng(0)
    for n, count in (2, 1), (7, 12), (3000, 12), (3000, 1):
        rows = rng.random(n) ** 20, rng.integers(1, 4, n), np.ones(n)
        x = np.array([*rows, 1 + 1e-6 * rng.random(n)], np.float32)
        ranks = np.unique(rng.integers(1, n, count))
        expected = (x[:, :, None] >= np.sort(x)[:, None, ranks]).sum(axis=2)
        bins, gaps = quantile_bins(x, ranks)
        np.testing.assert_array_equal(bins, expected)
        roots = np.sqrt(np.sort(x))
        closest = (roots[:, ranks] - roots[:, ranks - 1]).min(axis=1) / roots[:, -1]
        np.testing.assert_allclose(gaps, closest, rtol=1e-6)
