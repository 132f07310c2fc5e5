import numpy as np

from mne_complexity._kernels.ranks import split_at_median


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
