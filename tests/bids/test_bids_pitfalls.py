"""Ways in which a study could mislead, or lose work."""

import pandas as pd
import pytest

from mne_complexity.bids import compute_bids
from mne_complexity.cli import main


@pytest.fixture(scope="module")
def groups(tmp_path_factory, write, noise):
    """Three and three people. The first three have Fp1 marked bad, and more data."""
    root = tmp_path_factory.mktemp("groups")
    for k in range(6):
        write(
            root,
            f"sub-0{k}_task-rest",
            noise(k, 8 if k < 3 else 4),
            bads=["Fp1"] * (k < 3),
        )
    rows = [f"sub-0{k}\t{'-+'[k < 3]}\t{k}\n" for k in range(6)]
    (root / "participants.tsv").write_text(
        "participant_id\tamyloid\tduration\n" + "".join(rows)
    )
    return root


def test_what_can_pass_for_an_effect_is_pointed_out(groups):
    study = compute_bids(groups, "hjorth")
    with pytest.warns(RuntimeWarning, match="lack Fp1. That goes with amyloid"):
        test = study.compare("hjorth_complexity", "amyloid", scope="global")
    assert "from 4 to 8 s" in " ".join(test.notes)
    assert test.to_data_frame().loc[0, ["n_+", "n_-"]].tolist() == [3, 3]


def test_the_sign_does_not_depend_on_who_comes_first(groups):
    study = compute_bids(groups, "hjorth")
    study.participants["group"] = list("bababa")
    for part in (study, study.select(subject=[1, "sub-02", 3, 4, 5])):
        assert "a − b" in part.compare("hjorth_complexity", "group").description


def test_a_person_twice_among_the_participants(groups):
    study = compute_bids(groups, "hjorth")
    study.participants = pd.concat([study.participants, study.participants[:1]])
    with pytest.raises(ValueError, match="several rows for 00"):
        study.to_data_frame()


def test_a_renamed_column_from_the_command(groups, tmp_path, capsys):
    words = ["bids", str(groups), str(tmp_path), "-m", "hjorth", "--covariates"]
    assert main([*words, "duration"]) == 2 and not list(tmp_path.iterdir())
    assert "participant_duration" in capsys.readouterr().err
    assert main([*words, "participant_duration", "--no-report"]) == 0


def test_a_mistyped_option_costs_no_result(root):
    first = compute_bids(root, "sim")
    files = {f: f.stat().st_mtime_ns for f in first.path.rglob("*.h5")}
    with pytest.warns(RuntimeWarning, match="6 of 6"):
        compute_bids(root, "sim", picks="Cz")
    assert compute_bids(root, "sim").to_data_frame().equals(first.to_data_frame())
    assert {f: f.stat().st_mtime_ns for f in first.path.rglob("*.h5")} == files


def test_versions_of_one_recording(tmp_path, write, noise):
    for k in range(3):
        write(tmp_path, f"sub-{k}_task-rest", noise(k, 4))
    write(tmp_path, "sub-0_task-rest_acq-b", noise(9, 4))
    with pytest.warns(RuntimeWarning, match="differ in acquisition"):
        compute_bids(tmp_path, "hjorth").compare_channels("hjorth_complexity")


def test_conditions_that_are_absent_or_overlap(tmp_path, write, noise):
    events = [(k / 2, 0.5, "ab"[k % 2]) for k in range(40)]
    write(tmp_path, "sub-1_task-x", noise(0), events=events)
    with pytest.warns(RuntimeWarning, match="No recording has good data for 'B'"):
        compute_bids(tmp_path, "hjorth", conditions=["a", "B"])
    with pytest.warns(RuntimeWarning, match="of the time is in two conditions"):
        compute_bids(tmp_path, "hjorth", conditions=["a", "b"], event_window=(0, 1))
