import numpy as np
import pytest

from mne_complexity._kernels.amplitudes import read_probes


@pytest.mark.parametrize("n", [6, 7, 128, 933])
def test_probes_give_the_figures_of_a_plain_sort(n):
    rng = np.random.default_rng(n)
    noise = rng.normal(size=2 * n)
    data = np.array([noise, np.exp(noise), np.round(3 * noise), noise.clip(-0.3, 0.3)])
    data[:2, 6:] += 100
    means = np.column_stack([data[:, :6].mean(axis=1), data[:, 6:].mean(axis=1)])
    probes, firsts = np.arange(1, 2 * n, 2, np.uint64), np.array([0, 3, n], np.uint64)
    here, before = data[:, 1::2], data[:, ::2]
    values = here - np.repeat(means, [3, n - 3], axis=1)
    found = np.empty((3, len(data)))
    middles = read_probes(data, probes, firsts, means, values.std(axis=1), found)

    median = np.sort(values)[:, n // 2]
    deviation = np.sort(abs(values - median[:, None]))[:, n // 2]
    np.testing.assert_allclose(middles, [median, deviation], atol=1e-6)
    repeats = here == before
    step = np.where(repeats, np.inf, abs(here - before)).min(axis=1)
    np.testing.assert_allclose(found[0], 1 + 4 * 1.4826 * deviation / step, rtol=1e-5)
    np.testing.assert_allclose(found[1], repeats.mean(axis=1))
    at_extreme = (here == here.min(1)[:, None]) | (here == here.max(1)[:, None])
    clipped = (repeats & at_extreme).sum(axis=1)
    np.testing.assert_allclose(found[2], np.where(clipped > 2, clipped / n, 0))
