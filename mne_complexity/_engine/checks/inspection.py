"""Taking the figures of the signal checks, from a sample where that is enough."""

import functools
from collections.abc import Callable, Iterable

import numpy as np

from ..._kernels.amplitudes import (
    OUTLIER_Z,
    outlier_shares,
    read_levels,
)
from ..._utils.arrays import Floats, Ints
from ..quality import FIGURES, Quality
from ..screen import Survey, survey
from ..signals import Band
from ..status import OK
from .middles import find_middles
from .spectra import StepSpectrum

_DRIFT_BLOCK = 2.0
_FEWEST_PROBES, _MOST_PROBES = 128, 2048
# The spectrum comes from segments of about so many seconds, or from shorter spans.
_SEGMENT, _SHORTEST_SEGMENT = 0.5, 0.1
# Beyond its edge, a filter that the header names must take off at least 8 dB.
_LEAST_DROP = 10**-0.8
_MOST_WITNESSES = 16

# Where the figures lie in a table of all.
_ROW = {name: row for row, name in enumerate(FIGURES)}
_OF_NOISE = slice(_ROW["noise_share"], _ROW["hiss_share"] + 1)
_OF_LEVELS = slice(_ROW["n_levels"], _ROW["clipped_share"] + 1)


def inspection_of(edges: Ints, sfreq: float) -> "Inspection":
    """Give the inspection of some spans, which the batches of a recording share."""
    return _kept_inspection(tuple(edges.tolist()), sfreq)


@functools.lru_cache(maxsize=4)
def _kept_inspection(edges: tuple[int, ...], sfreq: float) -> "Inspection":
    return Inspection(np.array(edges), sfreq)


class Inspection:
    """The places at which signals with the same spans and rate are looked at."""

    def __init__(self, edges: Ints, sfreq: float) -> None:
        self.edges, self.sfreq = edges, sfreq
        longest = int(np.diff(edges).max())
        self.block = max(1, round(_DRIFT_BLOCK * sfreq))
        self.shows_drift = longest >= 2 * self.block
        # Less than two blocks of EEG often give too small a spread, by chance.
        self.z = OUTLIER_Z * max(1.0, 2 * self.block / int(edges[-1])) ** 0.5
        probes = _choose_probes(edges)
        self.probes = probes.astype(np.uint64)
        self.first_probes = np.searchsorted(probes, edges).astype(np.uint64)

        wanted = 2 ** int(np.ceil(np.log2(max(_SEGMENT * sfreq, 16))))
        length = min(wanted, longest - 1)
        #: Whether the spectrum is fine enough to show where filters set in.
        self.shows_filters = length == wanted and sfreq >= 64
        self.spectrum = None
        if length >= max(16, _SHORTEST_SEGMENT * sfreq):
            self.spectrum = StepSpectrum(edges, sfreq, length)

    def __call__(self, data: Floats) -> Quality:
        """Inspect signals. The figures of flat or non-finite ones mean nothing."""
        return Quality.of(self.figures(data, self.survey(data)))

    def survey(self, data: Floats, floor: float = 0.0, dropout: int = 0) -> Survey:
        """Screen signals, and take the sums that `figures` needs."""
        return survey(data, self.edges, floor, dropout, self.block, self.probes)

    def figures(self, data: Floats, sums: Survey) -> Floats:
        """Give the figures of usable signals, as (n_figures, n_signals)."""
        table = np.empty((len(FIGURES), len(data)))
        table.fill(np.nan)
        if self.shows_drift:
            table[_ROW["drift_share"]] = sums.in_blocks
        if len(self.probes):
            self._look_at_amplitudes(data, sums, table)
        if self.spectrum is not None:
            power, bandwidth = self.spectrum.power(data, sums.sizes), _ROW["bandwidth"]
            self.spectrum.read(power, table[_OF_NOISE], table[bandwidth])
            if not self.shows_filters:
                table[bandwidth] = np.nan
        return table

    def _look_at_amplitudes(self, data: Floats, sums: Survey, table: Floats) -> None:
        middles = find_middles(sums.probed, self.first_probes, sums.means, sums.sizes)
        found = table[_OF_LEVELS]
        read_levels(data, self.probes, sums.steps, sums.repeats, middles, found)
        shares = table[_ROW["outlier_share"]]
        outlier_shares(
            data, self.edges, sums.means, sums.reaches, middles, self.z, shares
        )

    def correct_header(
        self, read: Callable[[Ints], Iterable[Floats]], rows: Ints, passband: Band
    ) -> Band:
        """Drop those filters of a header that most of these rows plainly lack.

        ``read`` gives the signals of some rows, a few at a time.
        """
        low, high = passband
        can_tell = [8 <= edge <= self.sfreq / 4 for edge in passband]
        spectrum = self.spectrum
        if spectrum is None or not self.shows_filters or not any(can_tell):
            return passband
        found = []
        for data in read(rows[:: 1 + len(rows) // _MOST_WITNESSES]):
            sums = self.survey(data)
            if (usable := sums.status == OK).any():
                found.append(spectrum.power(data, sums.sizes)[usable])
        if not found:
            return passband
        power, level = np.concatenate(found), spectrum.level
        if can_tell[0]:
            # Below its rhythms, the spectrum of EEG itself is level or rises.
            plain = power / np.maximum(spectrum.freqs, 1) ** 2
            gain = level(plain, 1, low / 2) / level(plain, low, 1.5 * low)
            low = 0.0 if np.median(gain) > 1 else low
        if can_tell[1]:
            beyond = level(power, 1.5 * high, 2 * high)
            gain = beyond / level(power, high / 2, high)
            high = self.sfreq / 2 if np.median(gain) > _LEAST_DROP else high
        return low, high


def _choose_probes(edges: Ints) -> Ints:
    """Spread samples over the spans, unevenly, so that they lock to no rhythm."""
    n = int(edges[-1])
    count = min(n, max(_FEWEST_PROBES, min(n // 8, _MOST_PROBES)))
    places = np.arange(count)
    probes = np.unique(
        ((places + places**2 * 0.618034 % 1) * n / count).astype(np.int64)
    )
    return probes[edges[np.searchsorted(edges, probes)] != probes]
