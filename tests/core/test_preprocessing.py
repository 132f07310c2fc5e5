import mne
import numpy as np
import pytest
from scipy import signal
from signals import as_raw, assert_same, compute, eeg

from mne_complexity import measures
from mne_complexity.preprocessing import (
    annotate_artifacts,
    annotate_gaps,
    blink_rate,
    clean,
    filter_spans,
    remove_heartbeat,
)

X = eeg(4, 60)
T = np.arange(X.shape[1]) / 250


def marked(raw):
    return np.isnan(raw.get_data(0, reject_by_annotation="NaN")[0])


def test_filter_is_mnes_on_unbroken_data():
    raw = as_raw(X, types=["eeg"] * 3 + ["eog"])
    ours, theirs = filter_spans(raw, 1, 40), raw.copy().filter(1, 40)
    np.testing.assert_allclose(ours.get_data(), theirs.get_data(), atol=5e-8)
    assert (ours.info["highpass"], ours.info["lowpass"]) == (1, 40)
    np.testing.assert_array_equal(raw.get_data(), X)


@pytest.mark.parametrize("sfreq", [None, 128, 600])
@pytest.mark.parametrize("date", [None, 1e9])
def test_nothing_spreads_out_of_a_gap(sfreq, date):
    results = []
    for garbage, offset in ((0.0, 0), (1.0, 0.03)):
        data = X.copy()
        data[:, 8001:] += offset
        data[0, 2503:2754], data[:, 5000:5100], data[:, -500:], data[3] = (
            garbage,
            np.nan,
            1e-3,
            0.013,
        )
        raw = as_raw(data, first_samp=777).set_meas_date(date)
        raw.set_annotations(
            mne.Annotations([10.012, 32.004], [1.004, 0], ["BAD", "boundary"])
        )
        results.append(
            compute(
                filter_spans(raw, 0.5, 45, notch=50, sfreq=sfreq), ["sim", "hjorth"]
            )
        )
    assert_same(*results, 1e-6)
    assert results[0].get_status("sim").tolist() == ["ok", "ok", "ok", "flat"]
    assert results[0].n_samples / (sfreq or 250) == pytest.approx(
        60 - 1.004 - 0.4 - 2, abs=0.02
    )


def test_resampling_keeps_time_and_triggers():
    trigger = np.zeros_like(T)
    trigger[5001] = 7
    raw = as_raw([np.sin(2 * np.pi * 9 * T), trigger], types=["eeg", "stim"])
    new = filter_spans(
        raw.set_annotations(mne.Annotations(30.004, 1.008, "BAD")),
        None,
        None,
        sfreq=128,
    )
    away = (np.abs(new.times - 30.5) > 0.7) & (np.abs(new.times - 30) < 29.8)
    np.testing.assert_allclose(
        new.get_data()[0, away], np.sin(2 * np.pi * 9 * new.times[away]), atol=0.005
    )
    assert (
        mne.find_events(new).tolist() == [[round(5001 * 128 / 250), 0, 7]]
        and new.info["lowpass"] == 64
    )


def test_one_channels_gaps_are_its_own():
    data = X.copy()
    data[0, 7000], data[1, 2500:7500] = np.nan, 0.01
    raw = as_raw(data).set_annotations(mne.Annotations(40, 2, "BAD", ch_names=[["C3"]]))
    filtered = filter_spans(raw, 1, None)
    np.testing.assert_allclose(
        filtered.get_data(3), filter_spans(as_raw(X), 1, None).get_data(3), atol=1e-15
    )
    status = compute(filtered, "sim", picks=[0, 1, 3], window=10).get_status("sim")
    assert status[:, 0].tolist() == ["ok", "ok", "non_finite", "ok", "ok", "ok"]
    assert status[:, 1].tolist() == ["ok", "flat", "flat", "ok", "ok", "ok"]


@pytest.mark.parametrize("date", [None, 1e9])
def test_annotations_line_up_with_a_cropped_raw(date):
    data = X / 2
    data[:, 5000:5050] = 0
    data[2, 10_000:10_200] *= 8
    raw = as_raw(data).set_meas_date(date).crop(10)
    raw.set_annotations(annotate_gaps(raw) + annotate_artifacts(raw))
    expected = np.zeros(raw.n_times, bool)
    expected[2500:2550] = expected[7300:7800] = True
    np.testing.assert_array_equal(marked(raw), expected)


def test_planted_artifacts_are_marked_and_clean_eeg_is_kept(read_eegmat):
    lost = [
        marked(clean(read_eegmat(subject)))[:-1000].mean()
        for subject in range(0, 20, 2)
    ]
    assert max(lost) < 0.15
    raw, rng = read_eegmat(), np.random.default_rng(0)
    planted = {
        ("T3", 20.2): 80e-6 * rng.normal(size=400),  # muscle
        ("O1", 60.4): -200e-6 * signal.windows.hann(40),  # a dip
        ("Fp1", 100.1): 300e-6 * np.exp(-np.arange(500) / 150),  # an electrode pop
    }
    for (name, time), wave in planted.items():
        where = slice(round(500 * time), round(500 * time) + len(wave))
        raw[name, where] = raw[name, where][0] + wave
    found = marked(clean(raw))
    assert (
        all(found[round(500 * time) + 20] for _, time in planted)
        and found.mean() < 0.06
    )


def test_blinks_are_counted_and_left_in():
    blinks = sum(
        180e-6 * np.exp(-((T - time) ** 2) / 0.015) for time in np.arange(2, 60, 4.0)
    )
    raw = as_raw(
        X / 2 + np.outer([1, 1, 0.1, 0.1], blinks),
        names=["EEG Fp1", "FP2.", "C3", "C4"],
    )
    assert blink_rate(raw) == 15 and blink_rate(as_raw(X / 2)) == 0
    assert not marked(clean(raw)).any()
    with pytest.raises(ValueError, match="Fp1"):
        blink_rate(raw.pick([2, 3]))


def test_heartbeat_is_removed():
    beats = np.cumsum(np.random.default_rng(0).uniform(0.75, 1.0, 66))
    ecg = sum(
        (1 - ((T - b) / 0.015) ** 2) * np.exp(-(((T - b) / 0.015) ** 2) / 2)
        for b in beats
    )
    pulse = np.outer([6e-5, -4e-5, 0], ecg)
    data = np.vstack([X[:3] * [[1], [1], [0]] + pulse, 1e-3 * ecg + X[3]])
    raw = as_raw(data, types=["eeg"] * 3 + ["ecg"], first_samp=99)
    cleaned = remove_heartbeat(raw).get_data()
    assert (cleaned[:2] - X[:2]).var() < 0.15 * pulse[:2].var() and not cleaned[2].any()
    np.testing.assert_array_equal(raw.get_data(), data)
    raw[3, :] = 0
    with pytest.warns(RuntimeWarning, match="shows 0 beats"):
        remove_heartbeat(raw)


def test_losing_most_of_the_data_is_warned_of():
    with pytest.warns(RuntimeWarning, match="floor=None"):
        annotate_artifacts(as_raw(4 * X))


@pytest.mark.parametrize("taper", ["hann", "boxcar"])
def test_band_power_is_scipys(taper):
    result = as_raw(X).compute_complexity({"band_power": {"taper": taper}})
    freqs, power = signal.welch(1e6 * X, 250, taper, 1250, 0)
    theta, beta = (
        power[:, (freqs > a + 0.01) & (freqs < b + 0.01)].mean(axis=1)
        for a, b in ((4, 8), (15, 25))
    )
    assert result.get_data("power_theta") == pytest.approx(theta)
    assert result.get_data("theta_beta1_ratio") == pytest.approx(theta / beta)
    assert result.get_global("theta_beta1_ratio") == pytest.approx(
        theta.mean() / beta.mean()
    )
    assert np.isnan(measures.band_power(X[0], 80, full=True)["power_gamma"])
