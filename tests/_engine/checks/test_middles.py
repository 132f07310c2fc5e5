import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_complexity._engine.checks.middles import find_middles
from mne_complexity._kernels.amplitudes import read_levels


def plain_middles(values):
    median = np.sort(values)[:, values.shape[1] // 2]
    return median, np.sort(abs(values - median[:, None]))[:, values.shape[1] // 2]


@pytest.mark.parametrize("n", [6, 7, 128, 933])
def test_probes_give_the_figures_of_a_plain_sort(n):
    rng = np.random.default_rng(n)
    noise = rng.normal(size=2 * n)
    data = np.array([noise, np.exp(noise), np.round(3 * noise), noise.clip(-0.3, 0.3)])
    data[:2, 6:] += 100
    means = np.column_stack([data[:, :6].mean(axis=1), data[:, 6:].mean(axis=1)])
    probes, firsts = np.arange(1, 2 * n, 2, np.uint64), np.array([0, 3, n], np.uint64)
    here, before = data[:, 1::2].copy(), data[:, ::2]
    values = here - np.repeat(means, [3, n - 3], axis=1)
    repeats = here == before
    step = np.where(repeats, np.inf, abs(here - before)).min(axis=1)

    found = np.empty((3, len(data)))
    middles = find_middles(here, firsts, means, values.std(axis=1))
    read_levels(data, probes, step, repeats.sum(axis=1, dtype=float), middles, found)

    median, deviation = plain_middles(values)
    assert_allclose(middles, [median, deviation], atol=1e-6)
    assert_allclose(found[0], 1 + 4 * 1.4826 * deviation / step, rtol=1e-5)
    assert_allclose(found[1], repeats.mean(axis=1))
    at_extreme = (here == here.min(1)[:, None]) | (here == here.max(1)[:, None])
    clipped = (repeats & at_extreme).sum(axis=1)
    assert_allclose(found[2], np.where(clipped > 2, clipped / n, 0))


SHAPES = {
    "two humps": lambda x: np.sign(x) + 1e-3 * x,
    "two values": np.sign,
    "mostly one value": lambda x: x * (x > 0.5),
    "heavy tails": lambda x: x**9,
    "one-sided": lambda x: np.exp(3 * x),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("n", [1, 2, 31, 32, 33, 2048])
@pytest.mark.parametrize("unit", [1e-100, 1.0, 1e100])
def test_the_search_ends_at_the_median_of_any_distribution(shape, n, unit):
    values = unit * SHAPES[shape](np.random.default_rng(n).normal(size=(50, n)))
    sizes, firsts = abs(values).mean(axis=1) + unit * 1e-9, np.array([0, n], np.uint64)
    middles = find_middles(values, firsts, np.zeros((50, 1)), sizes)
    assert_allclose(middles / sizes, plain_middles(values) / sizes, 0, 5e-7)
