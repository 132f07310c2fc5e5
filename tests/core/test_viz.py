import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest
from signals import as_epochs, as_raw, compute, eeg

from mne_complexity import stats, viz
from mne_complexity.diffusion import alpha_packets

X = eeg(10, 30)


def named(names, data=X, types="eeg"):
    return compute(as_raw(data[: len(names)], names=names, types=types), "sim")


def sensors(result):
    """Where the map puts each channel's name."""
    ax = result.plot_topomap(show_names=True).axes[0]
    return {text.get_text(): np.array(text.get_position()) for text in ax.texts}


def test_names_are_placed_as_the_montage_would():
    names = ["EEG Fp1", "Fc5.", "O1..", "EEG O2-LE", "FP2", "T3", "EEG T6-REF", "C4-M1"]
    raw = as_raw(X[:8], names=["Fp1", "FC5", "O1", "O2", "Fp2", "T7", "P8", "C4"])
    expected = sensors(compute(raw.set_montage("spherical_1005"), "sim"))
    result = named(names)
    found = sensors(result)
    assert list(found) == names
    np.testing.assert_allclose(list(found.values()), list(expected.values()), atol=2e-3)
    assert result.info.get_montage() is None


def test_a_shared_reference_is_not_bipolar():
    found, expected = (
        sensors(named(["F3-Cz", "F4-Cz", "Oz-Cz"])),
        sensors(named(["F3", "F4", "Oz"])),
    )
    np.testing.assert_allclose(list(found.values()), list(expected.values()))


def test_bipolar_channels_go_midway():
    places = sensors(named(["Fp1", "F7", "F3", "Cz", "Pz"]))
    for name, place in sensors(named(["Fp1-F7", "Fp1-F3", "Cz-Pz"])).items():
        middle = np.mean([places[site] for site in name.split("-")], axis=0)
        assert place == pytest.approx(middle, abs=0.004)


def test_channels_without_place_or_value_are_named():
    data = X.copy()
    data[1] = 0
    result = named(
        ["Fp1", "Fp2", "EEG A2-A1", "O1", "O2", "$x$", "T3", "T7", "C3-C4"], data
    )
    assert list(sensors(result)) == ["Fp1", "O1", "O2", "T3"]
    note = result.plot_topomap().axes[0].get_xlabel().replace("\n", " ")
    for part in (
        r"No position: EEG A2-A1, \$x\$, C3-C4.",
        "No value: Fp2.",
        "position: T3, T7",
        "1 flat",
    ):
        assert part in note


def test_colours_span_the_values_and_h_is_shown():
    result = as_raw(X).compute_complexity()
    fig = result.plot_topomap()
    for ax, output in zip(fig.axes, ("q", "sim", "psi"), strict=False):
        values = result.get_data(output)
        assert ax.images[0].get_clim() == (values.min(), values.max())
    assert len(fig.axes) == 6 and "= 1.1" in fig.axes[0].get_title()
    _, ax = plt.subplots()
    assert (
        result.plot_topomap("q", axes=ax, vlim=(1, 2), contours=0, mask=[True] * 10)
        is ax.figure
    )
    assert ax.images[0].get_clim() == (1, 2)


@pytest.mark.parametrize(
    ("names", "seconds", "message"),
    [
        (["EEG Fpz-Cz", "EEG Pz-Oz"], 30, "too few"),
        (["Cz"], 30, "too few"),
        (["a", "b", "c"], 30, "set_montage"),
        (mne.channels.make_standard_montage("biosemi128").ch_names, 30, "set_montage"),
        (["Fz", "C3", "C4"], 3, "too short"),
    ],
)
def test_no_map_is_a_clear_message(names, seconds, message):
    result = compute(as_raw(eeg(len(names), seconds), names=names), "q")
    with pytest.raises(ValueError, match=f"{message}.*to_data_frame"):
        result.plot_topomap()
    assert not plt.get_fignums()


def test_each_type_gets_a_map():
    sites = mne.channels.make_standard_montage("biosemi16").get_positions()["ch_pos"]
    kinds = ["eeg", "mag", "grad", "grad", "seeg", "hbo", "hbr"]
    types = np.repeat(kinds, 8).tolist()
    names = [
        f"S{k % 8}_D1 {t}" if t[0] == "h" else f"ch{k}" for k, t in enumerate(types)
    ]
    raw = as_raw(eeg(56, 4), names=names, types=types)
    for k, ch in enumerate(raw.info["chs"]):
        ch["loc"][:3] = list(sites.values())[2 * (k % 8)]
    result = raw.compute_complexity("sim")
    fig = result.plot_topomap()
    assert [ax.get_title().split()[-1] for ax in fig.axes if ax.images] == list(
        dict.fromkeys(kinds)
    )
    pairs = result.get_data("sim", "grad").reshape(2, 8).mean(axis=0)
    assert fig.axes[2].images[0].get_clim() == pytest.approx((pairs.min(), pairs.max()))


@pytest.mark.filterwarnings("ignore:Typed as EEG")
def test_real_recordings_read_with_defaults(mirror):
    paths = [
        *mirror.glob("physionet/eegmat/*/*.edf"),
        *mirror.glob("physionet/eegmmidb/*/*/*.edf"),
    ]
    assert paths
    for path in sorted(paths):
        fig = compute(mne.io.read_raw(path)).plot_topomap(res=16, contours=0)
        assert [len(ax.images) for ax in fig.axes[:3]] == [1, 1, 1], path
        plt.close(fig)
    with pytest.raises(ValueError, match="too few"):
        compute(
            mne.io.read_raw(mirror / "clips/data_resting_EO_200Hz_raw.fif")
        ).plot_topomap()


@pytest.mark.filterwarnings("ignore:Typed as EEG")
def test_two_seconds_give_the_maps_that_they_can(mirror):
    raw = mne.io.read_raw(
        next(mirror.glob("tiny_bids/*/*/eeg/*.vhdr")), verbose="error"
    )
    q, sim, psi = compute(raw).plot_topomap().axes[:3]
    assert "too short" in " ".join(q.texts[0].get_text().split())
    assert sim.images and psi.images


def test_eegmat_padding_and_ecg(mirror):
    raw = mne.io.read_raw(mirror / "physionet/eegmat/1.0.0/Subject00_1.edf")
    with pytest.warns(RuntimeWarning, match="ECG ECG"):
        assert raw.compute_complexity("sim").n_samples == 90_010


def test_fit_of_q():
    result = as_raw(X[:2]).compute_complexity("q")
    ax = result.plot_fit("q", "Fp2").axes[0]
    lines = {line.get_label(): line for line in ax.lines}
    assert (ax.get_xscale(), ax.get_yscale()) == (
        "log",
        "log",
    ) and "= 1.1" in ax.get_title()
    assert lines["Left out"].get_xdata()[[0, -1]] == pytest.approx([0.081, 0.119])
    assert lines["Fit"].get_ydata() == pytest.approx(result.get_curve("q", "Fp2")[2])


def test_components_of_psi_average_to_it():
    result = as_raw(X[:3]).compute_complexity("psi")
    heights = [bar.get_height() for bar in result.plot_fit("psi").axes[0].patches]
    assert np.mean(heights) == pytest.approx(result.get_global("psi"))


def test_time_course_breaks_at_gaps():
    raw = as_raw(X[:3]).set_annotations(mne.Annotations(11, 1, "BAD"))
    result = raw.compute_complexity("sim", window=5)
    times, values = result.plot().axes[0].lines[0].get_data()
    np.testing.assert_array_equal(times, [2.5, 7.5, np.nan, 17.5, 22.5, 27.5])
    assert values[0] == result.get_global("sim")[0]
    counted = (
        as_epochs(X[:3].reshape(3, 3, -1)).compute_complexity("sim").plot().axes[0]
    )
    assert counted.get_xlabel() == "Epoch" and counted.lines[
        0
    ].get_xdata().tolist() == [0, 1, 2]
    assert len(result.plot(picks=["Fp1", "C3"]).axes[0].lines) == 2


def test_figures_of_the_papers():
    raw = as_raw(X[:2])
    result = raw.compute_complexity(["q", "de", "sim"])
    ax = viz.plot_curves({"a": result, "b": result}, "de", ["Fp1", "Fp2"]).axes[1]
    assert ax.lines[1].get_ydata() == pytest.approx(result.get_curve("de", "Fp2")[1])
    points = viz.plot_cq({"a": [result, result]}, channels=True).axes[0].collections[0]
    assert points.get_offsets()[1].tolist() == [
        result.get_data(o)[1] for o in ("q_c", "q")
    ]
    with pytest.raises(ValueError, match="one kind of q"):
        viz.plot_cq({"a": result, "b": raw.compute_complexity({"q": {"h": 1.2}})})
    packets = alpha_packets(raw)
    steps = packets.plot("Fp2").axes[2].patches[0].get_data().values
    assert steps == pytest.approx(packets.frequencies[1])
    sine = as_raw([np.sin(2 * np.pi * np.arange(500) / 25)])
    circle = viz.plot_phase_portrait(sine, 0).axes[0].lines[0].get_data()
    assert np.hypot(*circle) == pytest.approx(np.sqrt(2))
    labels = (
        stats.sim_reference(result, n_runs=5, rng=0)
        .plot(result)
        .axes[0]
        .get_xticklabels()
    )
    assert labels[-1].get_text() == "recording"
