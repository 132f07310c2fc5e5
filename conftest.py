"""Settings for the tests and for the examples in docstrings."""

import matplotlib
import mne
import numpy as np
import pytest

matplotlib.use("agg")


@pytest.fixture(scope="session", autouse=True)
def _quiet():
    with mne.use_log_level("warning"):
        yield


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture(autouse=True)
def _example_names(doctest_namespace):
    doctest_namespace.update(np=np, mne=mne)
