"""The cost of simulating a state, and of the Kraskov coupling, against plain Ψ."""

import sys
from pathlib import Path

from _timing import best_times

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import mne
import plain

from mne_complexity.measures import psi
from mne_complexity.simulation import simulate_state

mne.set_log_level("error")
x = simulate_state("wake", rng=0).get_data()
times = best_times(
    {
        "Ψ in plain NumPy": lambda: plain.psi(x, 250),
        "simulate wake": lambda: simulate_state("wake", rng=0),
        "simulate seizure": lambda: simulate_state("seizure", rng=0),
        "Ψ": lambda: psi(x, 250),
        "Ψ with coupling='kraskov'": lambda: psi(x, 250, coupling="kraskov"),
    }
)
print(f"{'16 channels, 12 s, 250 Hz':28}{'CPU ms':>8}{'times plain Ψ':>15}")
for name, seconds in times.items():
    print(f"{name:28}{1e3 * seconds:8.1f}{seconds / times['Ψ in plain NumPy']:15.2f}")
