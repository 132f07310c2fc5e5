import shutil

import edfio
import numpy as np
import pytest

from mne_complexity.bids import compute_bids

CHANNELS = ["Fp1", "Fp2", "C3", "C4", "P3", "P4", "O1", "O2"]
SFREQ = 128


def _noise(seed, seconds=24, n_channels=8, sfreq=SFREQ):
    """Make 1/f noise in µV."""
    n = round(seconds * sfreq)
    gain = np.maximum(np.fft.rfftfreq(n, 1 / sfreq), 1) ** -0.6
    white = np.random.default_rng(seed).normal(size=(n_channels, n))
    data = np.fft.irfft(np.fft.rfft(white) * gain, n)
    return 20 * data / data.std()


def _write(root, name, data, *, events=(), bads=(), channels=CHANNELS, sfreq=SFREQ):
    """Write one recording, such as ``sub-01_task-rest``, and give its file."""
    folders = [part for part in name.split("_") if part.startswith(("sub-", "ses-"))]
    folder = root.joinpath(*folders, "eeg")
    folder.mkdir(parents=True, exist_ok=True)
    signals = [
        edfio.EdfSignal(
            x, sfreq, label=f"E{k}", physical_dimension="uV", physical_range=(-3e3, 3e3)
        )
        for k, x in enumerate(data)
    ]
    for signal, label in zip(signals, channels, strict=False):
        signal.label = label
    edfio.Edf(signals).write(folder / f"{name}_eeg.edf")
    rows = [
        f"{c}\tEEG\tuV\t{'bad' if c in bads else 'good'}\n"
        for c in channels[: len(data)]
    ]
    texts = {
        "channels.tsv": "name\ttype\tunits\tstatus\n" + "".join(rows),
        "eeg.json": '{"PowerLineFrequency": 50}',
    }
    if events:
        rows = ["\t".join(map(str, event)) + "\n" for event in events]
        texts["events.tsv"] = "onset\tduration\ttrial_type\n" + "".join(rows)
    for ending, text in texts.items():
        (folder / f"{name}_{ending}").write_text(text, encoding="utf-8")
    return folder / f"{name}_eeg.edf"


@pytest.fixture(scope="session")
def noise():
    return _noise


@pytest.fixture(scope="session")
def write():
    return _write


@pytest.fixture(scope="session")
def small_root(tmp_path_factory):
    """Three people at two tasks. Tests that change it take ``root``."""
    root = tmp_path_factory.mktemp("small") / "dataset"
    for k in range(6):
        name = f"sub-00{k // 2 + 1}_task-{['rest', 'sums'][k % 2]}"
        _write(root, name, _noise(k))
    rows = "participant_id\tage\nsub-001\t20\nsub-002\t31\nsub-003\t45\n"
    (root / "participants.tsv").write_text(rows)
    return root


@pytest.fixture
def root(small_root, tmp_path):
    return shutil.copytree(small_root, tmp_path / "dataset")


@pytest.fixture(scope="session")
def tables():
    """Give the bytes of all tables of an output folder."""

    def read(folder):
        found = {
            str(f.relative_to(folder)): f.read_bytes() for f in folder.rglob("*.tsv")
        }
        assert len(found) > 4
        return found

    return read


@pytest.fixture(scope="session")
def serial(small_root, tmp_path_factory):
    """The output of an unbroken run in one process."""
    return compute_bids(
        small_root, "sim", output=tmp_path_factory.mktemp("serial")
    ).path
