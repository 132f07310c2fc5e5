"""Show how many times as long each measure takes on ten times the data.

Run ``python benchmarks/growth.py [MEASURE ...]``. The data are 5 and 50 minutes of 8
channels at 250 Hz, in one span. Times are CPU times on one thread, with the checks on.
"""

from _timing import best_times, eeg_like  # isort: skip

import sys
import warnings

import mne

from mne_complexity import list_measures

# Their work grows with the square of the length, by definition.
MATCH_TEMPLATES = (
    "sample_entropy",
    "approx_entropy",
    "multiscale_entropy",
    "fuzzy_entropy",
)


def growth(name, short, long):
    # Ten short runs take as long as one long one, so noise has the same hold on both.
    times = best_times(
        {
            "ten": lambda: [raw.compute_complexity(name) for raw in short],
            "long": lambda: long.compute_complexity(name),
        },
        repeats=7,
    )
    return 10 * times["long"] / times["ten"]


def main():
    mne.set_log_level("error")
    warnings.simplefilter("ignore")
    long = mne.io.RawArray(eeg_like(8, 750_000), mne.create_info(8, 250, "eeg"))
    short = [long.copy().crop(at, at + 299.996) for at in range(0, 3000, 300)]
    for name in sys.argv[1:] or list_measures():
        if name not in MATCH_TEMPLATES:
            print(f"{name:26}{growth(name, short, long):6.1f}", flush=True)


if __name__ == "__main__":
    main()
