"""The measured figures of the pages on simulated states and on subsystems."""

from dataclasses import replace

import mne
import numpy as np
import pandas as pd
from scipy import linalg, signal

from mne_complexity import PsiCalibration
from mne_complexity.simulation import list_states, simulate_sleep_stage, simulate_state
from mne_complexity.stats import fit_psi_weights, roc_curve
from mne_complexity.subsystems import predictive_information

OUTPUTS = ["psi_h", "psi_d", "psi_m", "psi_h_eff", "psi"]
HIGH, LOW = ["psychedelic", "wake", "conscious"], ["anesthesia", "non_conscious"]
mne.set_log_level("error")
rng = np.random.default_rng(1)


def simulate(state, psi=None, duration=12, **settings):
    measures = {"psi": {"duration": duration, **(psi or {})}}
    raws = (
        simulate_state(state, duration=duration, rng=rng, **settings) for _ in range(30)
    )
    return [raw.compute_complexity(measures) for raw in raws]


def tabulate(results, calibration=None):
    results = [r.calibrate(calibration) if calibration else r for r in results]
    return pd.DataFrame(
        {o: np.hstack([r.get_global(o) for r in results]) for o in OUTPUTS}
    )


def show(title, tables):
    rows = {
        name: [f"{t[column].mean():.3f} ± {t[column].std():.3f}" for column in t]
        for name, t in tables.items()
    }
    columns = next(iter(tables.values())).columns
    frame = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
    print(f"\n{title}\n{frame.to_string()}")


def monte_carlo():
    training = {state: simulate(state) for state in list_states()}
    calibration = PsiCalibration.fit(training, [*HIGH, "dreaming"])
    runs = {state: simulate(state) for state in list_states()}
    tables = {state: tabulate(results, calibration) for state, results in runs.items()}
    show(f"States, with h_opt {calibration.h_opt:.3f}", tables)
    print("Medians:", {s: round(float(t.psi.median()), 2) for s, t in tables.items()})
    print(pd.concat(tables)[["psi_h_eff", "psi_d", "psi_m"]].corr().round(2))
    fitted = fit_psi_weights(training, HIGH, LOW, calibration=calibration)
    step = 0.1 * np.eye(3)
    moved = [1 / 3 + step[i] - step[j] for i in range(3) for j in range(3) if i != j]
    for weights in [calibration.weights, fitted.weights, *moved]:
        weighted = replace(calibration, weights=weights)
        high, low = (
            tabulate([r for state in group for r in runs[state]], weighted).psi
            for group in (HIGH, LOW)
        )
        print(
            f"Weights {np.round(weights, 2)}: lowest conscious {high.min():.2f}, "
            f"highest non-conscious {low.max():.2f}, AUC {roc_curve(high, low).auc:.2f}"
        )
    return calibration, runs["wake"]


def experiments(calibration, wake):
    fixed = replace(calibration, duration=None)
    varied = {"duration": (5, 10, 20), "n_channels": (8, 32), "noise": (0.3, 0.6)}
    tables = {
        f"{state}, {name}={x}": tabulate(simulate(state, **{name: x}), fixed)
        for state in ("wake", "anesthesia")
        for name, levels in varied.items()
        for x in levels
    }
    show("Robustness", tables)
    changes = [{"pac": 0}, {"coupling": 1e-3}, {"exponent": 0}]
    show("Ablation", {str(c): tabulate(simulate("wake", **c), fixed) for c in changes})
    sweeps = {"h_opt": (0.3, 0.44, 0.5, 0.7, 0.9), "sigma": (0.05, 0.12, 0.25)}
    tables = {
        f"{name}={x}": tabulate(wake, replace(calibration, **{name: x}))
        for name, levels in sweeps.items()
        for x in levels
    }
    raw = simulate_state("wake", duration=360, rng=rng)
    for x in (0, 1, 2):
        result = raw.compute_complexity({"psi": {"lz_weight": x}}, window=12)
        tables[f"lz_weight={x}"] = tabulate([result], calibration)
    show("Sensitivity", tables)
    tables = {}
    for stage in ("W", "N2", "REM"):
        raw = simulate_sleep_stage(stage, duration=360, sfreq=100, rng=rng)
        tables[stage] = tabulate([raw.compute_complexity("psi", window=12)])
    show("Sleep stages, default calibration", tables)


def coupling():
    variants = {"mi": {}, "mi, corrected": {"n_surrogates": 5}}
    variants["kraskov"] = {"coupling": "kraskov"}
    tables = {}
    for pac in (0, 0.1, 0.2, 0.4, 0.7):
        raw = simulate_state("wake", duration=360, rng=rng, pac=pac)
        found = {
            name: raw.compute_complexity({"psi": psi}, window=12).get_global("psi_pac")
            for name, psi in variants.items()
        }
        tables[f"pac={pac}"] = pd.DataFrame(found)
    show("Coupling I", tables)


def true_information(ar, tau):
    """Give the closed form for an autoregressive process, from its covariances."""
    response = signal.lfilter([1], ar, np.eye(1, 2000)[0])
    covariance = linalg.toeplitz(
        np.correlate(response, response, "full")[1999:][: 2 * tau]
    )
    half, whole = (
        np.linalg.slogdet(c)[1] for c in (covariance[:tau, :tau], covariance)
    )
    return half - whole / 2


def information():
    rng = np.random.default_rng(1)
    processes = [[1], [1, -0.5], [1, -0.9], [1, -1.6, 0.9]]
    for ar, n_channels in [(ar, n) for n in (1, 3) for ar in processes]:
        info = mne.create_info(n_channels, 50, "eeg")
        noise = rng.normal(size=(10, n_channels, 9000))
        raws = [mne.io.RawArray(x, info) for x in signal.lfilter([1], ar, noise)]
        cells = []
        for tau in (1, 2, 4):
            found = [predictive_information(raw, "eeg", tau=tau) for raw in raws]
            true = n_channels * true_information(ar, tau)
            cells.append(f"{np.mean(found):5.2f} ± {np.std(found):.2f} ({true:.2f})")
        print(f"{n_channels} x {ar!s:16}", *cells, sep="   ")


experiments(*monte_carlo())
coupling()
print("\nPredictive information at tau 1, 2 and 4 (closed form)")
information()
