"""Measure the peak memory of 30-s windows over an 8-hour, 32-channel file.

Run ``python benchmarks/night.py`` on Linux. It writes a 460 MB temporary file.
"""

from _timing import eeg_like  # isort: skip

import io
import subprocess
import sys
import tempfile
from pathlib import Path

import edfio

N_CHANNELS, SFREQ, PIECE = 32, 250, 600
# The kernel's high-water mark, which unlike getrusage starts afresh in a new program.
ANALYSE = """
import re, sys, time, mne, mne_complexity
raw = mne.io.read_raw_edf(sys.argv[1], verbose="error")
start = time.perf_counter()
result = raw.compute_complexity(window=30, verbose="error")
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(len(result), time.perf_counter() - start, int(peak) / 1024)
"""


def write_edf(path, hours):
    """Write ten minutes of signal again and again, under a header that counts them."""
    signals = [
        edfio.EdfSignal(1e6 * x, SFREQ, label=f"E{k}", physical_dimension="uV")
        for k, x in enumerate(eeg_like(N_CHANNELS, PIECE * SFREQ))
    ]
    edfio.Edf(signals, data_record_duration=1).write(buffer := io.BytesIO())
    size = 256 * (N_CHANNELS + 1)
    header, records = buffer.getvalue()[:size], buffer.getvalue()[size:]
    with path.open("wb") as file:
        file.write(header[:236] + f"{hours * 3600:<8}".encode() + header[244:])
        for _ in range(hours * 3600 // PIECE):
            file.write(records)


def main():
    for hours in (1, 8):
        with tempfile.TemporaryDirectory() as folder:
            write_edf(path := Path(folder) / "night.edf", hours)
            output = subprocess.check_output([sys.executable, "-c", ANALYSE, path])
        windows, seconds, peak = map(float, output.split())
        loaded = N_CHANNELS * SFREQ * hours * 3600 * 8 / 2**20
        print(
            f"{hours} h: {windows:.0f} windows in {seconds:.1f} s, peak {peak:.0f} MB "
            f"({peak / loaded:.2f} of the {loaded:.0f} MB that loading would take)"
        )


if __name__ == "__main__":
    main()
