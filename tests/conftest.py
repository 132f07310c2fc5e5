import os
from pathlib import Path

import mne
import pytest


@pytest.fixture(scope="session")
def mirror():
    """The folder of real recordings."""
    folder = os.environ.get("MNE_COMPLEXITY_MIRROR")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs real recordings: set MNE_COMPLEXITY_MIRROR to their folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def read_eegmat(mirror):
    """Read the 19 scalp channels of an eegmat recording (1: rest, 2: arithmetic)."""

    def read(subject=0, task=1):
        path = mirror / f"physionet/eegmat/1.0.0/Subject{subject:02d}_{task}.edf"
        raw = mne.io.read_raw_edf(path, infer_types=True, preload=True, verbose="error")
        return raw.pick(raw.ch_names[:19])

    return read


@pytest.fixture(scope="session")
def reference_raw(read_eegmat):
    """The first 180 s of eegmat's first rest recording. Copy before changing it."""
    return read_eegmat().crop(0, 180, include_tmax=False)
