"""Time the established measures against the other packages that have them.

    python benchmarks/peers.py [MEASURE ...] [--lengths N ...] [--no-checks]

Ours is the whole public call, ``epochs.compute_complexity(name)`` with its signal
checks, on 12 minutes of 64 channels at 250 Hz, cut into epochs of 1,000, 7,500 or
90,000 samples. The peers get bare arrays. Each is tried briefly in every way that it
can be called (signal by signal, or 8 or 64 at once), and the fastest then take turns
with ours. A peer that would take long gets only the first signals. Times are CPU time
on one thread.
"""

import argparse
import functools
import sys
import time
import warnings
from importlib.metadata import version

from _timing import best_times, eeg_like

# isort: split
import antropy
import kymora
import lzcomplexity
import mne
import neurokit2 as nk
import numpy as np
import ordpy
from mne_features import univariate as features

import mne_complexity

SFREQ, N_CHANNELS, N_TIMES = 250.0, 64, 180_000
LENGTHS = (1_000, 7_500, 90_000)
# The seconds that a peer's trial, and one turn in the final, should take.
TRIAL, TURN = 0.02, 0.15
# These would take many seconds on the whole recording, and so get 8 channels of it.
QUADRATIC = ("sample_entropy", "approx_entropy", "multiscale_entropy")
# A peer that is so many times as slow as another is not tried at greater lengths, where
# NeuroKit2's Lempel-Ziv would take minutes for one signal.
HOPELESS = 20
PACKAGES = (
    *("antropy", "kymora", "lzcomplexity", "mne-features", "neurokit2", "ordpy"),
    *("numba", "numpy"),
)


def _nk_dfa(x):
    scales = np.unique((4 * 1.2 ** np.arange(60)).astype(int))
    return nk.fractal_dfa(x, scale=scales[scales <= len(x) / 10], overlap=False)


def _antropy_multiscale(x):
    blocks = (x[: len(x) // s * s].reshape(-1, s).mean(axis=1) for s in range(1, 21))
    tolerance = 0.2 * x.std()
    return [antropy.sample_entropy(coarse, tolerance=tolerance) for coarse in blocks]


def _kymora(feature):
    return lambda x: kymora.extract_features(x, features=[feature], n_jobs=1)[:, 0]


def _lzcomplexity(x):
    return lzcomplexity.factorization((x > np.median(x)).tobytes())[0]


# By measure: the peer, its function, and the dimensions of the arrays that it takes.
PEERS = {
    "perm_entropy": [
        ("antropy", antropy.perm_entropy, (1, 2)),
        ("kymora", _kymora("permutation_entropy"), (2,)),
        ("NeuroKit2", nk.entropy_permutation, (1,)),
        ("ordpy", ordpy.permutation_entropy, (1,)),
    ],
    "weighted_perm_entropy": [
        ("NeuroKit2", lambda x: nk.entropy_permutation(x, weighted=True), (1,)),
        ("ordpy", ordpy.weighted_permutation_entropy, (1,)),
    ],
    "sample_entropy": [
        ("antropy", antropy.sample_entropy, (1,)),
        ("mne-features", lambda x: features.compute_samp_entropy(x[None]), (1,)),
        ("NeuroKit2", nk.entropy_sample, (1,)),
    ],
    "approx_entropy": [
        ("antropy", antropy.app_entropy, (1,)),
        ("mne-features", lambda x: features.compute_app_entropy(x[None]), (1,)),
        ("NeuroKit2", nk.entropy_approximate, (1,)),
    ],
    "multiscale_entropy": [
        ("antropy", _antropy_multiscale, (1,)),
        (
            "NeuroKit2",
            lambda x: nk.entropy_multiscale(x, scale=range(1, 21), dimension=2),
            (1,),
        ),
    ],
    "spectral_entropy": [
        ("antropy", lambda x: antropy.spectral_entropy(x, SFREQ), (1, 2)),
        ("kymora", _kymora("spectral_entropy"), (2,)),
        (
            "mne-features",
            lambda x: features.compute_spect_entropy(SFREQ, x, "fft"),
            (2,),
        ),
        ("NeuroKit2", nk.entropy_spectral, (1,)),
    ],
    "svd_entropy": [
        ("antropy", antropy.svd_entropy, (1,)),
        ("mne-features", lambda x: features.compute_svd_entropy(x[None], 1, 3), (1,)),
        ("NeuroKit2", lambda x: nk.entropy_svd(x, dimension=3), (1,)),
    ],
    "lziv": [
        ("antropy", lambda x: antropy.lziv_complexity(x > np.median(x), True), (1,)),
        ("lzcomplexity", _lzcomplexity, (1,)),
        ("NeuroKit2", lambda x: nk.complexity_lempelziv(x, symbolize="median"), (1,)),
    ],
    "dfa": [
        ("antropy", antropy.detrended_fluctuation, (1,)),
        ("NeuroKit2", _nk_dfa, (1,)),
    ],
    "higuchi_fd": [
        ("antropy", antropy.higuchi_fd, (1,)),
        ("mne-features", features.compute_higuchi_fd, (2,)),
        ("NeuroKit2", lambda x: nk.fractal_higuchi(x, k_max=10), (1,)),
    ],
    "katz_fd": [
        ("antropy", antropy.katz_fd, (1, 2)),
        ("mne-features", features.compute_katz_fd, (2,)),
        ("NeuroKit2", nk.fractal_katz, (1,)),
    ],
    "petrosian_fd": [
        ("antropy", antropy.petrosian_fd, (1, 2)),
        ("NeuroKit2", nk.fractal_petrosian, (1,)),
    ],
    "hjorth": [
        ("antropy", antropy.hjorth_params, (1, 2)),
        ("mne-features", features.compute_hjorth_complexity, (2,)),
        ("NeuroKit2", nk.complexity_hjorth, (1,)),
    ],
}


def check_compiled_peers(rows):
    """Make sure that kymora and lzcomplexity are asked for what we compute.

    ``agreement.py`` compares the values of the other peers.
    """
    ours = mne_complexity.measures
    same = np.testing.assert_allclose
    same(_kymora("permutation_entropy")(rows), ours.perm_entropy(rows), rtol=1e-10)
    # kymora leaves the bin at 0 Hz out of the number by which it normalises.
    bits = _kymora("spectral_entropy")(rows) * np.log2(rows.shape[1] // 2)
    same(bits, ours.spectral_entropy(rows, normalize=False), rtol=1e-4)
    # lzcomplexity does not count an unfinished last phrase.
    unfinished = ours.lziv(rows, normalize=False) - list(map(_lzcomplexity, rows))
    assert set(unfinished) <= {0, 1}, unfinished


def call_on(function, rows, group):
    """Call a peer on single signals (``group`` None) or on groups of them."""
    if group is None:
        return [function(x) for x in rows]
    return [function(rows[at : at + group]) for at in range(0, len(rows), group)]


def trial(function, rows, group):
    """Give a first estimate of a peer's seconds for each signal."""
    count, best = group or 1, np.inf
    while True:
        start = time.process_time()
        call_on(function, rows[:count], group)
        spent = time.process_time() - start
        best = min(best, spent / count)
        if spent > TRIAL or count >= len(rows):
            return best
        count = min(2 * count, len(rows))


def race(name, epochs, checks, hopeless):
    """Give our seconds a signal, the fastest peer's, and its name.

    The peers in ``hopeless`` are not tried, and others may join them.
    """
    data = epochs.get_data(copy=False)
    rows = data.reshape(-1, data.shape[-1])
    entries = []
    for peer, function, dimensions in PEERS[name]:
        groups = [None] * (1 in dimensions) + [8, N_CHANNELS] * (2 in dimensions)
        for group in groups if peer not in hopeless else ():
            call_on(function, rows[:2, :500].copy(), group)  # compile and import
            entries.append((trial(function, rows, group), peer, function, group))
    entries.sort(key=lambda entry: entry[0])
    fastest = entries[0][0]
    hopeful = {peer for seconds, peer, *_ in entries if seconds < HOPELESS * fastest}
    hopeless |= {peer for _, peer, *_ in entries} - hopeful

    calls = {"ours": lambda: epochs.compute_complexity(name, checks=checks)}
    counts = {"ours": len(rows)}
    if fastest > 5 * TURN:  # one signal takes so long that its trial is a fair time
        ours = best_times(calls, 1)["ours"] / len(rows)
        return ours, fastest, entries[0][1]
    for seconds, peer, function, group in entries[:3]:
        if seconds > 2 * fastest:
            break
        step = group or 1
        count = min(len(rows), step * max(1, int(TURN / seconds / step)))
        calls[peer, group] = functools.partial(call_on, function, rows[:count], group)
        counts[peer, group] = count
    repeats = 7 if fastest * len(rows) < TURN else 2
    each = {key: t / counts[key] for key, t in best_times(calls, repeats).items()}
    ours = each.pop("ours")
    winner = min(each, key=each.get)
    return ours, each[winner], winner[0]


def make_epochs(recording, length, n_channels):
    """Cut epochs from the first channels. Longer ones join channels end to end."""
    if length > N_TIMES:
        recording = recording.ravel()[: recording.size // length * length]
        recording = recording.reshape(-1, length)
    kept = recording[:n_channels, : recording.shape[1] // length * length]
    data = kept.reshape(len(kept), -1, length).swapaxes(0, 1).copy()
    return mne.EpochsArray(data, mne.create_info(len(kept), SFREQ, "eeg"))


def figure(value):
    """Round to three significant digits, with no exponent."""
    return f"{float(f'{value:.3g}'):,.10g}"


def print_table(header, rows):
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    rule = ["=" * width for width in widths]
    for row in (rule, header, rule, *rows, rule):
        cells = [row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]
        print("  ".join(cells))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("measures", nargs="*", metavar="MEASURE", help=", ".join(PEERS))
    parser.add_argument(
        "--lengths",
        nargs="+",
        type=int,
        default=LENGTHS,
        metavar="N",
        help=f"samples in an epoch, from 500 to {N_CHANNELS * N_TIMES:,}",
    )
    parser.add_argument(
        "--no-checks", action="store_true", help="time ours without its signal checks"
    )
    options = parser.parse_args()
    names = options.measures or list(PEERS)
    if not all(500 <= length <= N_CHANNELS * N_TIMES for length in options.lengths):
        parser.error(f"lengths must be from 500 to {N_CHANNELS * N_TIMES:,}")
    if unknown := [name for name in names if name not in PEERS]:
        parser.error(f"no peers for {unknown}; choose from {', '.join(PEERS)}")
    mne.set_log_level("error")
    warnings.simplefilter("ignore")

    recording = eeg_like(N_CHANNELS, N_TIMES, SFREQ)
    check_compiled_peers(recording[:8, :7_500].copy())
    epochs_of = functools.cache(functools.partial(make_epochs, recording))
    table = []
    for name in names:
        hopeless = set()
        # Slow peers must drop out at the usual lengths, or they would take hours.
        first = LENGTHS if max(options.lengths) > LENGTHS[-1] else ()
        for length in sorted({*first, *options.lengths}):
            epochs = epochs_of(length, 8 if name in QUADRATIC else None)
            ours, theirs, peer = race(name, epochs, not options.no_checks, hopeless)
            print(f"{name}, {length:,}: {theirs / ours:.2f} ({peer})", file=sys.stderr)
            times = figure(theirs * 1e6), figure(ours * 1e6), figure(theirs / ours)
            table.append((f"``{name}``", f"{length:,}", peer, *times))
    header = (
        "Measure",
        "Samples",
        "Fastest peer",
        "Peer (µs)",
        "Ours (µs)",
        "Speed-up",
    )
    print_table(header, table)
    print(
        f"\nCPU time for each signal, on one thread. mne-complexity "
        f"{mne_complexity.__version__}, "
        + ", ".join(f"{package} {version(package)}" for package in PACKAGES)
        + "."
    )


if __name__ == "__main__":
    main()
