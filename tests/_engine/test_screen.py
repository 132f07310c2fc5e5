from itertools import groupby, pairwise

import numpy as np
import pytest

from mne_complexity._engine.screen import screen
from mne_complexity._engine.status import FLAT, OK


@pytest.mark.parametrize("dropout", [30, 31, 250])
def test_dropouts_are_found_wherever_they_lie(dropout):
    """Runs just long enough, about a tenth of the signal in all, against a count."""
    rng, edges = np.random.default_rng(dropout), np.array([0, 17, 40, 60]) * dropout
    statuses = []
    for _ in range(60):
        x = rng.normal(size=edges[-1])
        for start in rng.integers(0, len(x), rng.integers(5, 11)):
            x[start : start + dropout + rng.integers(-1, dropout // 2)] = x[start]
        runs = [len(list(g)) for a, b in pairwise(edges) for _, g in groupby(x[a:b])]
        dead = sum(run for run in runs if run >= dropout)
        statuses.append(FLAT if dead > 0.1 * len(x) else OK)
        assert screen(x[None], edges, 0.0, dropout) == statuses[-1]
    assert set(statuses) == {FLAT, OK}
