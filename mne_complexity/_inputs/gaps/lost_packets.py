"""Finding the samples with which a recorder has filled in for lost packets.

A filling is constant, or a straight line, in every channel. So is a brief stretch of
coarse, smooth or clipped EEG. A stretch therefore counts as filled only if the signal
around it makes it too unlikely by chance. The evidence for that is a negative log
probability, summed over samples and channels.
"""

import functools
import itertools
import math
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from ..._utils.arrays import ByChannel, Floats, Ints, runs

#: The samples to either side of a stretch by which it is judged.
CONTEXT = 48
# One in ten million, by probabilities that are themselves taken several times too high.
_EVIDENCE = 16.0
# More channels than this are seldom independent.
_WITNESSES = 8
# A step of this many usual ones leads to a sentinel, not to a clipped peak.
_LEAP, _LEAP_EVIDENCE = 10.0, 14.0
# Losses are taken to begin less often than once in so many samples.
_RARE = 24
# The samples from which a channel's scale is measured.
_SAMPLE = 2048

#: One value repeated, a straight line, or the same value in all channels.
_Fill = Literal["held", "line", "shared"]


class _Scale(NamedTuple):
    """The finest step that a channel makes, and its usual second difference."""

    quantum: float
    bend: float


class _Channels:
    """The channels of (n_epochs, n_channels, n_times) data, with epochs end to end."""

    def __init__(self, data: ByChannel) -> None:
        self.data = data
        self.first = data[:, 0]
        self.n_epochs, self.count, self.n_times = data.shape
        self._scales: dict[int, _Scale] = {}

    def scale(self, channel: int) -> _Scale:
        if channel not in self._scales:
            self._scales[channel] = _measure_scale(self.data[:, channel])
        return self._scales[channel]

    def width(self, channel: int, fill: _Fill) -> float:
        """Give the range of differences that pass for none."""
        return self.scale(channel).quantum * (3 if fill == "line" else 1)


class FillSearch:
    """The search for filled stretches, which is shown one channel after another.

    So a long recording need neither be held whole nor be read for each kind of fill.
    """

    def __init__(self, data: ByChannel) -> None:
        self._channels = _Channels(data)
        #: The epochs and samples at which all channels so far look filled.
        self._suspects: dict[_Fill, tuple[Ints, Ints]] = {}
        if data.shape[-1] >= CONTEXT:
            with np.errstate(invalid="ignore", over="ignore"):
                for fill in get_args(_Fill):
                    self._keep(fill, *_first_suspects(self._channels, fill))

    @property
    def goes_on(self) -> bool:
        """Whether further channels matter. In clean data, they soon do not."""
        return bool(self._suspects)

    def _keep(self, fill: _Fill, epoch: Ints, at: Ints) -> None:
        if len(at):
            self._suspects[fill] = epoch, at
        else:
            self._suspects.pop(fill, None)

    def narrow(self, channel: int, x: Floats) -> None:
        """Keep the places at which a further channel, ``x``, looks filled too."""
        first = self._channels.first
        for fill, (epoch, at) in list(self._suspects.items()):
            if fill == "line":
                around = x[epoch, at - 1], x[epoch, at], x[epoch, at + 1]
                with np.errstate(invalid="ignore", over="ignore"):
                    keep = _fits(*around, self._channels.scale(channel).quantum)
            else:
                other = x[epoch, at - 1] if fill == "held" else first[epoch, at]
                keep = (x[epoch, at] == other) | np.isnan(x[epoch, at])
            self._keep(fill, epoch[keep], at[keep])

    def stretches(self) -> Ints:
        """Give the filled stretches. Each row holds an epoch, a start and a stop."""
        channels, found = self._channels, [np.empty((0, 3), np.int64)]
        for fill, (epoch, at) in self._suspects.items():
            with np.errstate(invalid="ignore", over="ignore"):
                stretches = _worth_judging(channels, _join(channels, epoch, at), fill)
                if not len(stretches):
                    continue
                stretches = stretches[_evidence(channels, stretches, fill) > _EVIDENCE]
            if fill == "held":  # the first of the equal samples repeats nothing
                stretches[:, 1] -= 1
            # A last sample that repeats, as some resamplers leave it, parts nothing.
            start, stop = stretches[:, 1:].T
            found.append(stretches[(stop < channels.n_times) | (stop - start > 2)])
        return np.concatenate(found)


def _measure_scale(x: Floats) -> _Scale:
    stride = max(1, x.size // _SAMPLE)
    if len(x) >= stride:
        x, stride = x[::stride], 1
    else:
        stride = max(1, stride // 2) | 1  # odd, to keep out of step with packets
    middle = x[:, 1:-1:stride]
    before, after = x[:, :-2:stride], x[:, 2::stride]
    bends = np.abs(before - 2 * middle + after).ravel()
    sizes = np.abs(middle).ravel()[::8]
    upper = 3 * len(sizes) // 4
    rounding = 1e-6 * np.partition(sizes, upper)[upper]  # that of single precision
    bends = bends[(bends > rounding) & (bends < np.inf)]
    if not len(bends):
        return _Scale(np.inf, 0.0)
    quantum, bend = float(bends.min()), float(bends.mean())
    # Data that were stored again with finer steps still keep to their old levels.
    steps = np.abs(after - middle)
    steps = steps[(steps > rounding) & (steps < np.inf)]
    least = float(steps.min(initial=np.inf))
    is_common = np.count_nonzero(steps < 1.3 * least) > max(4, len(steps) / 100)
    if is_common and least > 3 * quantum:
        quantum = least
    if returns := np.count_nonzero((before == after) & (before != middle)):
        reach = np.median(np.nan_to_num(np.abs(after - before)))
        implied = float(3.7 * reach * returns / middle.size)  # for normal steps
        if implied > 3 * quantum:
            quantum = implied
    return _Scale(quantum, bend)


def _fits(
    before: Floats, here: Floats, after: Floats, quantum: float
) -> NDArray[np.bool_]:
    """Say where three samples lie on a line, but for rounding."""
    bend = -2 * here  # in place from here on, as this scans a whole channel
    bend += before
    bend += after
    return ~(np.abs(bend, out=bend) > 1.5 * quantum)


def _first_suspects(channels: _Channels, fill: _Fill) -> tuple[Ints, Ints]:
    """Give the epochs and samples at which the first channel looks filled."""
    data, first = channels.data, channels.first
    if fill == "held":
        hits = first[:, 1:] == first[:, :-1]
    elif fill == "line":
        quantum = channels.scale(0).quantum
        hits = _fits(first[:, :-2], first[:, 1:-1], first[:, 2:], quantum)
    elif channels.count > 2:
        hits = first[:, 1:-1] == data[:, 1][:, 1:-1]
    else:
        hits = np.zeros(first.shape, bool)
    epoch, at = np.divmod(np.flatnonzero(hits), hits.shape[1])
    return epoch, at + 1


def _join(channels: _Channels, epoch: Ints, at: Ints) -> Ints:
    """Join neighbouring samples into stretches."""
    hits = np.zeros(channels.first.shape, bool)
    hits[epoch, at] = True
    found = runs(hits.ravel())
    epoch, start = np.divmod(found[:, 0], channels.n_times)
    return np.column_stack([epoch, start, start + found[:, 1] - found[:, 0]])


def _worth_judging(channels: _Channels, stretches: Ints, fill: _Fill) -> Ints:
    """Drop the short stretches, of which coarse or upsampled data have a great many."""
    epoch, start, stop = stretches.T
    length = stop - start
    live = (k for k in range(channels.count) if channels.scale(k).bend)
    most = length * sum(
        max(0.0, math.log(3 * channels.scale(k).bend / channels.width(k, fill)))
        for k in itertools.islice(live, _WITNESSES)
    )
    if fill == "held":
        first = channels.first
        jump = np.abs(first[epoch, start] - first[epoch, start - 2])
        most = most + _LEAP_EVIDENCE * (jump > 2 * channels.scale(0).bend)
    worth = most > _EVIDENCE
    if fill == "shared":  # longer ones are held
        worth &= length == 1
    # What happens every few samples belongs to the signal.
    rare = channels.n_epochs * channels.n_times // _RARE
    if len(length) > rare:
        worth &= length > np.sort(length)[-rare - 1]
    chosen: Ints = stretches[worth]
    return chosen


def _evidence(channels: _Channels, stretches: Ints, fill: _Fill) -> Floats:
    """Sum the evidence of the channels, counting copies of a channel once."""
    total = np.zeros(len(stretches))
    seen: set[bytes] = set()
    for channel in range(channels.count):
        x = channels.data[:, channel]
        signature = np.abs(np.diff(x[0, :: max(1, channels.n_times // 64)])).tobytes()
        if signature in seen or not channels.scale(channel).bend:
            continue
        seen.add(signature)
        if fill == "shared" and len(seen) == 1:  # it only says what the value is
            continue
        judge = functools.partial(_in_channel, x, channels.width(channel, fill), fill)
        for at in range(0, len(stretches), 4096):
            total[at : at + 4096] += judge(stretches[at : at + 4096])
        if len(seen) == _WITNESSES or (total > _EVIDENCE).all():
            break
    return total


def _in_channel(x: Floats, width: float, fill: _Fill, stretches: Ints) -> Floats:
    """Say how unlikely each stretch is in one channel, given the signal around it."""
    epoch, start, stop = stretches.T
    length, last = stop - start, x.shape[1] - 1
    if fill == "held":
        start = start - 1
    reach = np.arange(CONTEXT)
    at = np.stack([start[:, None] - 1 - reach, stop[:, None] + reach], axis=1)
    # Past either end of the data, the other side stands in.
    at = np.where((at < 0) | (at > last), at[:, ::-1], at).clip(0, last)
    sides = x[epoch[:, None, None], at]

    differences = [
        np.nan_to_num(np.abs(np.diff(sides, order)), posinf=0) for order in range(1, 5)
    ]
    usual = np.array([np.median(d, axis=(1, 2)) for d in differences])
    order = 1 if fill == "line" else 0
    still = differences[order] < width / 2
    begin_rate = (still[..., 1:] & ~still[..., :-1]).mean(axis=(1, 2))
    # Each further sample makes a difference of one order more vanish. In a smooth
    # signal these are small anyway.
    odds = np.minimum.accumulate(usual[order:]) / width
    odds = np.log(odds.clip(1, 1 / np.maximum(begin_rate, 1e-9)))
    repeats = (length > np.arange(len(odds))[:, None]).astype(float)
    repeats[-1] = np.maximum(length - len(odds) + 1, 0)
    evidence: Floats = (odds * repeats).sum(axis=0)

    value = x[epoch, start]
    if fill == "held":  # to land on zero is one more coincidence
        evidence += odds[0] * (value == 0)
    # Steps of 0 are left out here, as they may be those of other clipped peaks.
    steps = np.sort(differences[0].reshape(len(value), -1))
    halfway = steps.shape[1] - 1 - np.count_nonzero(steps, axis=1) // 2
    step = steps[np.arange(len(steps)), halfway]
    leaps = np.abs(sides[:, :, 0] - value[:, None]).min(axis=1) > _LEAP * step
    leaps &= fill != "line"
    evidence[leaps & (evidence > 0)] += _LEAP_EVIDENCE

    rows, row = np.unique(epoch, return_inverse=True)
    own = x if len(rows) == len(x) else x[rows]
    top, bottom = np.fmax.reduce(own, axis=1)[row], np.fmin.reduce(own, axis=1)[row]
    middle = x[epoch, (start + stop - 1) // 2]
    is_clipped = ((middle > top - width / 2) | (middle < bottom + width / 2)) & ~leaps
    evidence[is_clipped | ~np.isfinite(middle)] = 0
    return evidence
