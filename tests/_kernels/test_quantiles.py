import numpy as np
import pytest

from mne_complexity._kernels.quantiles import quantile_bins


@pytest.mark.parametrize(
    ("n", "count"), [(2, 1), (7, 12), (40, 100), (3000, 12), (3000, 1), (200_000, 3)]
)
def test_bins_are_those_of_a_sort(n, count):
    rng = np.random.default_rng(0)
    steady = 1 + 1e-6 * rng.random(n)
    crowded = np.append(1 + 1e-4 * rng.random(n - 1), 0)  # all but one in one bucket
    rows = rng.random(n) ** 20, rng.integers(0, 3, n), np.ones(n), np.zeros(n)
    x = np.array([*rows, steady, crowded, rng.exponential(size=n)], np.float32)
    ranks = np.unique(rng.integers(1, n, count))
    expected = (x[:, :, None] >= np.sort(x)[:, None, ranks]).sum(axis=2)
    bins, gaps = quantile_bins(x, ranks)
    np.testing.assert_array_equal(bins, expected)
    roots = np.sqrt(np.sort(x))
    closest = (roots[:, ranks] - roots[:, ranks - 1]).min(axis=1)
    with np.errstate(invalid="ignore"):  # a row may be all zeros
        closest /= roots[:, -1]
    np.testing.assert_allclose(gaps, closest, rtol=1e-6)


def test_a_row_of_nan_spoils_no_other():
    x = np.random.default_rng(0).random((3, 500), np.float32)
    ranks = np.array([100, 250])
    expected, _ = quantile_bins(x, ranks)
    x[0], x[0, ::2] = np.nan, -np.nan
    np.testing.assert_array_equal(quantile_bins(x, ranks)[0][1:], expected[1:])
