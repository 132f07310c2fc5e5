"""What compute_bids reads, computes and writes."""

import datetime
import json
import shutil
from pathlib import Path

import h5py
import mne
import numpy as np
import pytest
import standins
from numpy.testing import assert_allclose, assert_array_equal

from mne_complexity import compute_complexity, preprocessing
from mne_complexity.bids import compute_bids, read_study
from mne_complexity.measures import sim

SAVED = Path(__file__).parents[1] / "files" / "study-1"
NAME = "sub-01_task-rest"


def read(file):
    return mne.io.read_raw_edf(file, preload=True)


def test_values_are_those_of_mne_filter_and_the_plain_function(small_root, serial):
    table = read_study(serial).select(subject="002", task="sums").to_data_frame()
    raw = read(small_root / "sub-002/eeg/sub-002_task-sums_eeg.edf").filter(0.5, None)
    assert table["channel"].tolist() == raw.ch_names
    assert set(table["age"]) == {31}
    expected = [compute_complexity(raw, "sim").get_data("sim"), table["sim"]]
    assert_allclose(*expected, atol=1e-5)


def test_layout_and_an_untouched_source(root):
    def state():
        files = (f for f in root.rglob("*") if "derivatives" not in f.parts)
        return {f: f.stat().st_mtime_ns for f in files}

    before = state()
    study = compute_bids(root, "sim", subjects=1, tasks="task-rest")
    assert state() == before
    assert study.path == root / "derivatives" / "mne-complexity"
    stem = study.path / "sub-001/eeg/sub-001_task-rest_complexity"
    sidecar = json.loads(stem.with_suffix(".json").read_text("utf-8"))
    description = json.loads((study.path / "dataset_description.json").read_text())
    assert description["DatasetType"] == "derivative"
    _, link, path = sidecar["Sources"][0].split(":")
    assert (study.path / description["DatasetLinks"][link] / path).is_file()
    assert sidecar["Parameters"]["l_freq"] == 0.5
    assert sidecar["Versions"]["mne"] == mne.__version__
    header = stem.with_suffix(".tsv").read_text().splitlines()[0].split("\t")
    assert all("Description" in sidecar[column] for column in header)
    (result,) = study.read_results()
    assert_array_equal(result.get_data("sim"), study.to_data_frame()["sim"])


def test_bad_channels_bad_events_and_padding_have_no_effect(tmp_path, write, noise):
    data = noise(0)
    data[:, -256:] = 0
    spoilt = data.copy()
    spoilt[:, 1280:1408], spoilt[2], spoilt[:, -256:] = 2500, data[2] * 20, -2000
    for subject, x in (("1", data), ("2", spoilt)):
        options = {"events": [(10, 1, "bad_cough")], "bads": ["C3"]}
        write(tmp_path, f"sub-{subject}_task-rest", x, **options)
    study = compute_bids(tmp_path, "sim", picks=["Fp1", "C3", "O1"], sfreq=64)
    first, second = study.read_results()
    assert first.ch_names == ["Fp1", "O1"]
    assert first.n_samples == 21 * 64
    assert_allclose(first.get_data("sim"), second.get_data("sim"), rtol=1e-12)


def test_a_join_and_personal_details(tmp_path, noise):
    """events.tsv must not hide the file's joins, nor its header reach the output."""
    info = mne.create_info(["MEG 001", "MEG 002"], 128, "mag")
    info["subject_info"] = {"last_name": "Secretname"}
    info["experimenter"] = info["description"] = "Secretperson"
    info["device_info"] = {"type": "x", "model": "y", "serial": "Secret1", "site": "z"}
    points = {"nasion": [0, 0.1, 0], "lpa": [-0.1, 0, 0], "rpa": [0.1, 0, 0]}
    shape = np.eye(3) / 10
    info.set_montage(mne.channels.make_dig_montage(**points, hsp=shape))
    for number, offset in ((1, 0), (2, 1e4)):
        parts = [noise(k, 10, 2) + k * offset for k in range(2)]
        raw = mne.concatenate_raws([mne.io.RawArray(x, info, 640) for x in parts])
        raw.set_meas_date(datetime.datetime(1987, 6, 5, tzinfo=datetime.UTC))
        stem = tmp_path / f"home/sub-{number}/meg/sub-{number}_task-rest"
        stem.parent.mkdir(parents=True)
        raw.save(f"{stem}_meg.fif", fmt="double")
        Path(f"{stem}_events.tsv").write_text("onset\tduration\ttrial_type\n1\t0\tgo\n")
    (stem.parent / "sub-2_task-broken_meg.fif").write_bytes(b"\0" * 300)
    with pytest.warns(RuntimeWarning, match="have no result|gave warnings"):
        study = compute_bids(tmp_path / "home", "sim", output=tmp_path / "a" / "out")
    first, second = study.read_results()
    assert_allclose(first.get_data("sim"), second.get_data("sim"), rtol=1e-9)
    assert first.info["meas_date"] is first.info["file_id"] is None
    assert (len(info["dig"]), len(first.info["dig"])) == (6, 3)
    assert len(study.warnings) and len(study.failures) == 1
    for file in study.path.rglob("*.*"):
        if file.suffix == ".h5":
            with h5py.File(file) as content:
                text = content["header"][()].tobytes().decode()
        else:
            text = file.read_text("utf-8") if file.is_file() else ""
        for secret in (
            "Secret",
            "1987-",
            str(tmp_path.parent),
            "home",
            "site-packages",
        ):
            assert secret not in text, file


def test_conditions(tmp_path, write, noise):
    odd = ["a/b", "=1+1", "<script>", "n/a é", "AB", "global"]
    events = [(0, 4, "eyes/open"), (4, 2, "eyes/open"), (6, 6, "eyes/shut")]
    events += [(12 + 2 * k, 2, name) for k, name in enumerate(odd)]
    file = write(tmp_path, NAME, noise(0), events=events)
    write(tmp_path, "sub-02_task-rest", noise(1), events=[(0, 5, "open")])
    conditions = ["open", "eyes", *odd]
    compute_bids(tmp_path, "sim", conditions=conditions, l_freq=None)
    study = read_study(tmp_path / "derivatives" / "mne-complexity")
    assert study.recordings["condition"].tolist() == [*conditions, "open"]
    assert study.recordings["duration"].tolist() == [6, 12, 2, 2, 2, 2, 2, 2, 5]
    assert study.recordings["file"].str.lower().is_unique
    # Events that follow one another make one span.
    for name, start, stop in (("open", 0, 6), ("=1+1", 14, 16)):
        table = study.select(subject="01", condition=name).to_data_frame()
        data = read(file).get_data(tmin=start, tmax=stop)
        assert_allclose(table["sim"], sim(data), rtol=1e-12)


def test_events_without_duration_and_windows(tmp_path, write, noise):
    events = [(4, 0, "go"), (12, 0, "go"), (23.5, 0, "end")]
    write(tmp_path, NAME, noise(0), events=events)
    for name, cause in (("go", "event_window"), ("stop", "events here: end, go")):
        with pytest.warns(RuntimeWarning, match=cause):
            assert compute_bids(tmp_path, "sim", conditions=name).to_data_frame().empty
    options = {"conditions": ["go", "end"], "event_window": (-1, 4), "window": 2}
    with (
        pytest.warns(RuntimeWarning, match="No recording has good data for 'end'"),
        pytest.warns(RuntimeWarning, match="'end' has too little good data"),
    ):
        study = compute_bids(tmp_path, "sim", **options)
    assert study.to_data_frame(scope="global")["time"].tolist() == [4, 6, 12, 14]
    assert study.recordings["duration"].tolist() == [8]


def test_cleaning_comes_before_the_users_function(tmp_path, write, noise):
    data = noise(0)
    data[:, 640:768] *= 10
    file, seen = write(tmp_path, NAME, data), []

    def reference(raw):
        seen.append(raw.info["description"])
        raw.set_eeg_reference("average")

    study = compute_bids(tmp_path, "sim", clean={"floor": None}, preprocess=reference)
    raw = preprocessing.clean(read(file), h_freq=None, notch=50, floor=None)
    expected = compute_complexity(raw.set_eeg_reference("average"), "sim")
    assert expected.n_samples == 23 * 128
    assert_allclose(study.to_data_frame()["sim"], expected.get_data("sim"), rtol=1e-12)
    assert seen == [f"{NAME}_eeg"]
    assert study.params["clean"]["threshold"] == 3


def test_channel_names_come_back(tmp_path, write, noise):
    names = ["n/a", "NA", "001", "=1+1", "<script>", "a/b", "a,b"]
    write(tmp_path, NAME, noise(0)[:7], channels=names)
    study = read_study(compute_bids(tmp_path, "sim").path)
    assert study.to_data_frame()["channel"].tolist() == names


def test_sleep_stages(tmp_path):
    root = standins.make_root("sleep_edf", tmp_path, [0])
    stages = ["W", "N1", "N2", "N3", "REM"]
    study = compute_bids(root, "sim", sessions=1, conditions=stages, window=30)
    counts = study.recordings.set_index("condition")["n_windows"].to_dict()
    assert counts == {"W": 1, "N1": 1, "N2": 2, "N3": 2, "REM": 1}


def test_brainvision(mirror, tmp_path):
    study = compute_bids(mirror / "tiny_bids", "sim", output=tmp_path, sfreq=250)
    (result,) = study.read_results()
    assert result.info["sfreq"] == 250
    assert "Fp1" in result.ch_names and "ECG" not in result.ch_names
    assert np.isfinite(result.get_data("sim")).all()


@pytest.mark.parametrize(
    ("options", "error", "match"),
    [
        ({"subjects": [1, 9]}, ValueError, "no subject 9. It has 001, 002, 003"),
        ({"sessions": "a"}, ValueError, "no session 'a'. It has none"),
        ({"step": 1}, ValueError, "step needs window"),
        ({"l_freq": 40, "h_freq": 1}, ValueError, "l_freq must be below"),
        ({"clean": {"h_freq": 1}}, ValueError, "clean takes"),
        ({"picks": [0]}, TypeError, "picks must be"),
        ({"preprocess": "ica"}, TypeError, "preprocess must be"),
        ({"executor": "cluster"}, TypeError, "executor must be"),
    ],
)
def test_mistakes_are_refused_before_any_work(
    small_root, tmp_path, options, error, match
):
    with pytest.raises(error, match=match):
        compute_bids(small_root, "sim", output=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_wrong_folders(root, tmp_path):
    for output in (root, root / "sub-001"):
        with pytest.raises(ValueError, match="outside the dataset"):
            compute_bids(root, "sim", output=output)
    with pytest.raises(FileExistsError, match="neither empty nor"):
        compute_bids(root, "sim", output=tmp_path)
    with pytest.raises(ValueError, match="top folder of a BIDS dataset"):
        compute_bids(root / "sub-001", "sim")
    with pytest.raises(FileNotFoundError, match="no study.json"):
        read_study(root)


def test_format_version_1(tmp_path):
    with pytest.warns(RuntimeWarning, match="1 of 3 recordings have no result"):
        study = read_study(SAVED)
    table = study.to_data_frame()
    assert table[["subject", "condition", "age"]].drop_duplicates().values.tolist() == [
        ["01", "open", 20],
        ["01", "shut", 20],
        ["02", "open", 31],
    ]
    stored = np.hstack([result.get_data("sim") for result in study.read_results()])
    assert_array_equal(table["sim"], stored)
    assert_allclose(table["sim"] + table["sim_deficit"], np.log(table["n_samples"]))
    assert "no good data" in study.failures["cause"][0]

    manifest = shutil.copytree(SAVED, tmp_path / "new") / "study.json"
    manifest.write_bytes(
        manifest.read_bytes().replace(b'"Version": 1', b'"Version": 2')
    )
    with pytest.raises(ValueError, match="study.json: its format version, 2, is newer"):
        read_study(manifest.parent)
    manifest.write_bytes(manifest.read_bytes()[:50])
    with pytest.raises(ValueError, match="study.json: it is damaged"):
        read_study(manifest.parent)
