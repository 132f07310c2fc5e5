"""The spectrum of a signal's differences, which in EEG is nearly level.

The checks need thousands of short spectra to a few digits. Taken side by side in single
precision, they cost a fraction of what a library's FFT of each would.
"""

import threading

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ..._kernels.extremes import larger
from ..._kernels.jit import lean_kernel
from ..._utils.arrays import Floats, Ints, aligned_empty

_FEWEST_SEGMENTS, _MOST_SEGMENTS = 4, 48
# So many FFTs run side by side.
_LANES = 32
# Just below the lower of the two mains frequencies.
_NOISE_FROM = 47.0
_HISS = 75.0, 100.0
# The usual level of the spectrum is that in this band; its peak is sought up to _SLOW.
_USUAL, _SLOW = (4.0, 26.0), 30.0
# The signal has ended where the spectrum stays 30 dB below its usual level for so many
# Hz, which is more than a notch takes out.
_ENDED, _WIDER_THAN_A_NOTCH = 1e-3, 12.0

_Singles = NDArray[np.float32]


class _Room(threading.local):
    """The space in which each thread takes its FFTs."""

    def __init__(self, size: int) -> None:
        self.real, self.imag = aligned_empty(2, size * _LANES // 2).view(np.float32)


class StepSpectrum:
    """Welch's spectrum from segments of ``length`` differences, spread over spans."""

    def __init__(self, edges: Ints, sfreq: float, length: int) -> None:
        self.sfreq = sfreq
        self.starts = _choose_segments(edges, length).astype(np.uint64)
        self.taper = np.hanning(length + 1)[:-1]
        self.size = size = 1 << (length - 1).bit_length()
        self._room = _Room(size)
        self.freqs = freqs = fft.rfftfreq(size, 1 / sfreq)

        # The FFT leaves each frequency at the place that has its bits in reverse.
        places = np.zeros(1, np.int64)
        while len(places) < size:
            places = np.concatenate([2 * places, 2 * places + 1])
        turns = np.exp(-2j * np.pi * places[::2] / size)
        self.turns = np.array([turns.real, turns.imag], np.float32)
        bins = np.arange(len(freqs))
        self.places = np.array([places[bins], places[-bins]], np.uint64) * _LANES
        self.bins = (
            *np.searchsorted(freqs, [_NOISE_FROM, *_HISS, _SLOW], "right").tolist(),
            int(np.searchsorted(freqs, _USUAL[0])),
            int(np.searchsorted(freqs, _USUAL[1], "right")),
            round(_WIDER_THAN_A_NOTCH / freqs[1]),
        )

    def power(self, data: Floats, sizes: Floats) -> Floats:
        """Give each signal's spectrum, in a unit that goes with its size."""
        power = np.zeros((len(data), len(self.freqs)))
        plan = self.starts, self.taper, self.turns, self.places
        _add_power(data, sizes, *plan, self._room.real, self._room.imag, power)
        return power

    def read(self, power: Floats, shares: Floats, bandwidths: Floats) -> None:
        """Fill in the shares of noise, noise below 100 Hz and hiss, and bandwidths."""
        _read_spectra(power, self.bins, self.freqs[1], shares, bandwidths)

    def level(self, power: Floats, low: float, high: float) -> Floats:
        """Give the geometric mean in a band, on which a rhythm has little hold."""
        band = power[:, (self.freqs >= low) & (self.freqs <= high)]
        level: Floats = np.exp(np.log(band).sum(axis=1) / band.shape[1])
        return level


def _choose_segments(edges: Ints, size: int) -> Ints:
    """Give the starts of segments of ``size`` differences, spread over the spans."""
    held = (np.diff(edges) - 1) // size
    before = np.cumsum(held) - held
    total = int(held.sum())
    count = min(total, max(_FEWEST_SEGMENTS, min(total // 4, _MOST_SEGMENTS)))
    chosen = ((np.arange(count) + 0.5) * total / count).astype(np.int64)
    span = np.searchsorted(before, chosen, "right") - 1
    starts: Ints = edges[span] + (chosen - before[span]) * size
    return starts


@lean_kernel
def _add_power(
    data: Floats,
    sizes: Floats,
    starts: NDArray[np.uint64],
    taper: Floats,
    turns: _Singles,
    places: NDArray[np.uint64],
    real: _Singles,
    imag: _Singles,
    power: Floats,
) -> None:
    """Add the segments' periodograms to ``power``.

    Two segments make the real and imaginary parts of one FFT, whose power at a
    frequency and at its negative add up to twice theirs. Sample ``i`` of a lane lies at
    ``i * _LANES + lane``, so that each step of the FFT is a plain run through memory.
    Indices are unsigned, which spares the test for negative ones.
    """
    n_pairs, u = (len(starts) + 1) // 2, np.uint64
    n_ffts = len(data) * n_pairs
    for first in range(0, n_ffts, _LANES):
        n_lanes = _LANES if first + _LANES < n_ffts else n_ffts - first
        for i in range(len(real)):
            real[i] = imag[i] = 0
        for lane in range(n_lanes):
            row, k = (first + lane) // n_pairs, (first + lane) % n_pairs * 2
            # An odd segment out is paired with zeros.
            is_paired = k + 1 < len(starts)
            a, b, scale = starts[k], starts[k + is_paired], 1 / sizes[row]
            for i in range(u(len(taper))):
                to, weight = i * u(_LANES) + u(lane), scale * taper[i]
                real[to] = (data[row, a + i + u(1)] - data[row, a + i]) * weight
                weight *= is_paired
                imag[to] = (data[row, b + i + u(1)] - data[row, b + i]) * weight

        n_groups = 1
        while n_groups <= turns.shape[1]:
            half = len(real) // (2 * n_groups)
            for group in range(n_groups):
                cos, sin = turns[0, group], turns[1, group]
                a, b = u(2 * group * half), u((2 * group + 1) * half)
                for at in range(u(half)):
                    x, y, p, q = real[a + at], imag[a + at], real[b + at], imag[b + at]
                    dx, dy = p * cos - q * sin, p * sin + q * cos
                    real[a + at], imag[a + at] = x + dx, y + dy
                    real[b + at], imag[b + at] = x - dx, y - dy
            n_groups *= 2

        for i in range(len(real)):
            real[i] = real[i] * real[i] + imag[i] * imag[i]
        for lane in range(n_lanes):
            row = (first + lane) // n_pairs
            for k in range(power.shape[1]):
                both = real[places[0, k] + u(lane)] + real[places[1, k] + u(lane)]
                power[row, k] += both + 1e-300  # so that its logarithm is finite


@lean_kernel
def _read_spectra(
    power: Floats,
    bins: tuple[int, ...],
    resolution: float,
    shares: Floats,
    bandwidths: Floats,
) -> None:
    noise_from, hiss_from, hiss_to, slow_to, usual_from, usual_to, width = bins
    n = power.shape[1]
    for row in range(len(power)):
        low = middle = hiss = high = 0.0
        for k in range(n):
            if k < noise_from:
                low += power[row, k]
            elif k < hiss_from:
                middle += power[row, k]
            elif k < hiss_to:
                hiss += power[row, k]
            else:
                high += power[row, k]
        shares[0, row] = (middle + hiss + high) / (low + middle + hiss + high)
        shares[1, row] = (middle + hiss) / (low + middle + hiss)
        shares[2, row] = hiss / (low + middle + hiss)

        peak, top = 0, 0.0
        for k in range(slow_to):
            peak = k if power[row, k] > top else peak
            top = larger(top, power[row, k])
        product = 1.0
        for k in range(usual_from, usual_to):
            product *= power[row, k] / top
        # The geometric mean, on which a rhythm has little hold. After a low-pass at
        # 10 Hz or so, most of the usual band is gone as well.
        usual = product ** (1 / (usual_to - usual_from))
        least = _ENDED * top * larger(usual, 0.01)
        bandwidths[row], alive = (n - 1) * resolution, peak
        for k in range(peak + 1, n):
            alive = k if power[row, np.uint64(k)] > least else alive
            if k - alive == width:
                bandwidths[row] = (alive + 0.5) * resolution
                break
