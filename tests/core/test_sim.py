import numpy as np
import plain
import pytest
from signals import as_raw, eeg

from mne_complexity import measures, stats
from mne_complexity.simulation import colored_noise, reference_noise


@pytest.mark.parametrize("n_times", [1000, 1001, 4999])
def test_matches_plain_version_with_outliers(n_times):
    x = eeg(3, 20)[:, :n_times]
    x[0, [0, 1, 500, 501, 503, -1]] = 3e-4
    assert measures.sim(x) == pytest.approx([plain.sim(row) for row in x], abs=1e-10)


def test_closed_forms():
    gaussian = (np.log(np.pi) - np.euler_gamma) / 2
    noise = measures.sim(eeg(1, 2000)[0], z_max=None, full=True)
    assert noise["sim_deficit"] == pytest.approx(gaussian, abs=0.002)
    sine = measures.sim(np.sin(2 * np.pi * 7 * np.arange(10_007) / 10_007), full=True)
    assert sine["sim_deficit"] == pytest.approx(np.log(np.pi) - 1, abs=1e-5)


def test_reference_recording(reference_raw):
    result = reference_raw.compute_complexity("sim")
    assert result.get_global("sim") == pytest.approx(11.1135, abs=0.001)
    found = result.get_data("sim", ["Fp1", "Cz", "O1"])
    assert found == pytest.approx([11.1155, 11.1226, 11.1005], abs=0.001)


@pytest.fixture(scope="module")
def reference():
    return stats.sim_reference(9080, rng=0)


def test_five_models(reference):
    expected = {
        "white": 8.830,
        "pink": 8.833,
        "brown": 8.88,
        "damped": 8.829,
        "mixture": 8.854,
    }
    for model, value in expected.items():
        runs = reference.models[model]
        # Both means come from 100 runs, and the expected one is rounded.
        assert runs.mean() == pytest.approx(
            value, abs=0.0005 + 3 * runs.std() * 0.02**0.5
        )


def test_sweep_and_its_fit(reference):
    means = reference.sweep.mean(axis=1)
    assert reference.coefficients == pytest.approx(
        np.polyfit(reference.exponents, means, 2)[::-1]
    )
    errors = reference.sweep.std(axis=1) / 10
    assert np.diff(reference.mean_ci)[:, 0] == pytest.approx(2 * 1.96 * errors, rel=0.2)
    low, high = reference.coefficients_ci.T
    assert (low < reference.coefficients).all() and (
        reference.coefficients < high
    ).all()


def test_placing_covers_the_true_exponent_and_admits_doubt(reference):
    table = reference.place(
        as_raw(colored_noise(1, (100, 9080), rng=1)).compute_complexity("sim")
    )
    assert ((table.exponent_low <= 1) & (table.exponent_high >= 1)).mean() > 0.88
    assert (table.verdict == "undecided").mean() > 0.85
    rng = np.random.default_rng(0)
    bursts = rng.normal(size=9080) * (0.01 + (np.arange(9080) % 2000 < 500))
    steep = colored_noise(2, (20, 9080), rng=rng)
    odd = reference.place(
        as_raw([bursts, steep[measures.sim(steep).argmax()]]).compute_complexity("sim")
    )
    assert odd.verdict.tolist() == ["no_match", "narrowed"]
    with pytest.raises(ValueError, match="sim_reference"):
        reference.place(as_raw(eeg()).compute_complexity("sim"))


@pytest.mark.parametrize(
    ("model", "exponent"), [("white", 0), ("pink", 1), ("brown", 2)]
)
def test_noises_have_their_slope(model, exponent):
    power = (np.abs(np.fft.rfft(reference_noise(model, (200, 1000), rng=0))) ** 2).mean(
        0
    )
    slope = np.polyfit(np.log(np.arange(5, 500)), np.log(power[5:500]), 1)[0]
    assert slope == pytest.approx(-exponent, abs=0.03)
