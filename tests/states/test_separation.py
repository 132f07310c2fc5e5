"""Fitted weights, the ROC curve and the figure of components."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import optimize, stats

from mne_complexity import PsiCalibration
from mne_complexity.simulation import simulate_state
from mne_complexity.stats import fit_psi_weights, roc_curve
from mne_complexity.viz import plot_psi_components


def windows(state, rng, **settings):
    raw = simulate_state(state, n_channels=8, duration=120, rng=rng, **settings)
    return raw.compute_complexity({"psi": {"duration": 4}}, window=4)


@pytest.fixture(scope="module")
def results():
    return {
        "wake": windows("wake", 0),
        "no PAC": windows("wake", 1, pac=0),
        "$dim$": [windows("wake", 2, pac=0.35, coupling=0, background=0.3)],
    }


@pytest.fixture(scope="module")
def wide():
    return PsiCalibration(h_opt=0.5, d_range=(0, 0.1))


def scaled(result, calibration):
    return calibration.scale(*(result.get_global(f"psi_{c}") for c in "hdm"), window=4)


def test_the_roc_curve_with_ties():
    rng = np.random.default_rng(0)
    positive, negative = rng.integers(2, 9, 40), rng.integers(0, 6, 25)
    roc = roc_curve(positive, negative)
    u = stats.mannwhitneyu(positive, negative).statistic
    assert roc.auc == pytest.approx(u / (40 * 25))
    np.testing.assert_allclose(roc.tpr, (positive >= roc.thresholds[:, None]).mean(1))
    np.testing.assert_allclose(roc.fpr, (negative >= roc.thresholds[:, None]).mean(1))
    assert (roc.fpr[0], roc.tpr[0], roc.fpr[-1], roc.tpr[-1]) == (0, 0, 1, 1)


def test_the_roc_curve_leaves_out_nan_and_says_so():
    with pytest.warns(RuntimeWarning, match="1 values of positive"):
        assert roc_curve([1, np.nan], [2]).auc == 0
    with pytest.raises(ValueError, match="negative needs 1 or more"):
        roc_curve([1], [])


def test_the_weight_goes_to_the_component_that_differs(results, wide):
    fitted = fit_psi_weights(results, "wake", "no PAC", calibration=wide)
    assert fitted.weights[1] > 0.8
    assert replace(fitted, weights=wide.weights) == wide
    floored = fit_psi_weights(
        results, "wake", "no PAC", calibration=wide, min_weight=0.2
    )
    np.testing.assert_allclose(floored.weights, [0.2, 0.6, 0.2])


def test_the_weights_are_those_of_a_constrained_optimiser(results, wide):
    high, low = scaled(results["wake"], wide), scaled(results["$dim$"][0], wide)

    def loss(w):
        a, b = high @ w, low @ w
        return (b.mean() - a.mean()) / np.sqrt(a.var() + b.var())

    best = optimize.minimize(loss, [0.3] * 3, bounds=[(0, 1)] * 3).x
    fitted = fit_psi_weights(results, ["wake"], ["$dim$"], calibration=wide)
    np.testing.assert_allclose(fitted.weights, best / best.sum(), atol=0.01)


def test_without_a_calibration_the_high_states_are_the_reference(results):
    fitted = fit_psi_weights(results, "wake", ["no PAC", "$dim$"])
    assert fitted.h_opt == pytest.approx(results["wake"].get_global("psi_h").mean())


@pytest.mark.parametrize(
    ("high", "low", "options", "message"),
    [
        ("wake", "wake", {}, "separate groups"),
        ("wake", "coma", {}, "separate groups among"),
        ("wake", "no PAC", {"min_weight": 0.5}, "min_weight must be"),
        ("no PAC", "wake", {"min_weight": 0.3}, "No weights put"),
        ("wake", "no PAC", {"calibration": PsiCalibration(coupling="tort")}, "tort"),
    ],
)
def test_mistakes_are_named(results, wide, high, low, options, message):
    with pytest.raises(ValueError, match=message):
        fit_psi_weights(results, high, low, **{"calibration": wide} | options)


def test_the_bars_are_the_mean_scaled_components(results, wide):
    fig = plot_psi_components(results, calibration=wide)
    (ax,) = fig.axes
    heights = np.reshape([bar.get_height() for bar in ax.patches], (3, 3)).T
    each = results["wake"], results["no PAC"], results["$dim$"][0]
    np.testing.assert_allclose(heights, [scaled(r, wide).mean(axis=0) for r in each])
    np.testing.assert_allclose(ax.lines[0].get_ydata().astype(float), heights.mean(1))
    assert ax.get_xticklabels()[2].get_text() == r"\$dim\$"


def test_the_figure_refuses_what_does_not_compare(results, wide):
    mixed = {"a": results["wake"], "b": results["no PAC"].calibrate(wide)}
    with pytest.raises(ValueError, match="differ in their calibration"):
        plot_psi_components(mixed)
    with pytest.raises(ValueError, match="'b' needs results that hold 'psi'"):
        plot_psi_components({"a": results["wake"], "b": []})
    assert not plt.get_fignums()
