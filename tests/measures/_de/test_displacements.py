from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from mne_complexity._engine.signals import Signals
from mne_complexity.measures._de.displacements import entropy_curves


@pytest.mark.parametrize("n_lags", [6, 7, 8])
def test_ragged_spans_give_the_histogram_of_their_pooled_displacements(n_lags):
    edges = np.cumsum([0, 5000, 1, 17, 2048, 100, 2049, 301])
    lags = np.array([1, 2, 16, 17, 99, 300, 2048, 2500])[:n_lags]
    # With a trend, the displacements have a mean that matters.
    x = np.random.default_rng(0).normal(0.3, size=edges[-1]).cumsum()
    expected = []
    for lag in lags:
        spans = (x[start:stop] for start, stop in pairwise(edges))
        moves = np.concatenate([span[lag:] - span[:-lag] for span in spans])
        width = 3.49 * moves.std() * len(moves) ** (-1 / 3)
        _, counts = np.unique(moves // width, return_counts=True)
        expected.append(stats.entropy(counts, base=2) + np.log2(width))
    signals = Signals(x[None], edges, 250.0, "misc", (0.0, 125.0))
    assert entropy_curves(signals, lags)[0] == pytest.approx(expected, abs=1e-9)
