"""Spectral entropy."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import fft, signal

from .._checks import boolean, integer, interval, one_of, optional
from .._status import TOO_SHORT, UNDEFINED
from ._bands import band_note, band_status, rate_for
from ._core.arrays import apply_to_array
from ._core.engine import MIN_SAMPLES
from ._core.measure import Estimate, Measure, Params
from ._core.signals import Floats, Signals
from ._jit import kernel
from ._pooling import on_spans_of
from ._shannon import entropy_bits, scale_entropy, unit_note

# A band with a smaller share of the power holds nothing but rounding error.
_EMPTY = 1e-20


def spectral_entropy(
    x: ArrayLike,
    sfreq: float | None = None,
    *,
    method: str = "fft",
    n_per_seg: int = 256,
    band: tuple[float, float] | None = None,
    normalize: bool = True,
    full: bool = False,
) -> Any:
    r"""Compute spectral entropy.

    With :math:`p_k` the share of the power that lies in frequency bin :math:`k`,

    .. math:: H = -\sum_k p_k \log_2 p_k.

    Parameters
    ----------
    x : array-like, shape (..., n_times)
        The signals.
    sfreq : float | None
        The sampling rate in Hz. Only ``band`` needs it.
    method : "fft" | "welch"
        The periodogram of the whole signal, or the mean of those of half-overlapping
        Hann windows. Only Welch's compares across signals of different lengths.
    n_per_seg : int
        The length of Welch's windows, in samples.
    band : tuple of float | None
        The lowest and highest frequency to use, in Hz. None uses all.
    normalize : bool
        Whether to divide by :math:`\log_2` of the number of bins. Otherwise the unit
        is bits.
    full : bool
        Whether to return the status too.

    Returns
    -------
    entropy : float | ndarray | dict
        The entropy of each signal. With ``full``, a dict of ``spectral_entropy``,
        ``status`` and, for several channels, ``global``.

    References
    ----------
    Inouye et al. (1991), Electroencephalography and Clinical Neurophysiology 79:204.

    Examples
    --------
    Two tones of equal power make one bit:

    >>> t = np.arange(1000) / 250
    >>> x = np.sin(2 * np.pi * 10 * t) + np.sin(2 * np.pi * 20 * t)
    >>> print(f"{spectral_entropy(x, normalize=False):.3f}")
    1.000
    """
    return apply_to_array(
        SPECTRAL_ENTROPY,
        x,
        rate_for(sfreq, band=band),
        full,
        method=method,
        n_per_seg=n_per_seg,
        band=band,
        normalize=normalize,
    )


def _shortest(sfreq: float, params: Params) -> int:
    if params["method"] == "welch":
        return int(params["n_per_seg"])
    if params["band"] is None:
        return MIN_SAMPLES
    low, high = params["band"]
    width = min(high, sfreq / 2) - low
    # So many samples put two bins into the band wherever it lies.
    return max(MIN_SAMPLES, int(2 * sfreq / width) + 1 if width > 0 else 0)


def _bins(n: int, sfreq: float, params: Params) -> slice:
    """Give the bins of an FFT of n samples that lie in the band, ends included."""
    low, high = params["band"] or (0, sfreq)
    first, last = np.ceil(low * n / sfreq - 1e-9), np.floor(high * n / sfreq + 1e-9)
    return slice(int(first), int(min(last, n // 2)) + 1)


def _periodograms(x: Floats) -> Floats:
    """Give each row's sum of squares, shared out over the frequencies."""
    return _one_sided_power(fft.rfft(x), x.shape[1])


@kernel
def _one_sided_power(spectra: Any, n: int) -> Floats:
    power = np.empty(spectra.shape)
    factor = 2 / n
    for row in range(len(spectra)):
        for k in range(spectra.shape[1]):
            power[row, k] = factor * (
                spectra[row, k].real ** 2 + spectra[row, k].imag ** 2
            )
        power[row, 0] /= 2
        if n % 2 == 0:
            power[row, n // 2] /= 2
    return power


def _welch_power(signals: Signals, n: int) -> Floats:
    taper = signal.get_window("hann", n)
    power = np.zeros((len(signals), n // 2 + 1))
    for span in signals.spans:
        windows = sliding_window_view(signals.data[:, span], n, axis=1)[
            :, :: n - n // 2
        ]
        windows = windows - windows.mean(axis=2, keepdims=True)
        windows *= taper
        each = _periodograms(windows.reshape(-1, n))
        power += each.reshape(len(signals), -1, n // 2 + 1).sum(axis=1)
    return power


def _compute(signals: Signals, params: Params) -> Estimate:
    if (status := band_status(signals, params["band"])) == UNDEFINED:
        return Estimate(status=status)
    if params["method"] == "welch":
        n = params["n_per_seg"]
        spectra = [(n, _welch_power(signals, n))]
    else:
        n = signals.data.shape[1]
        parts = (signals.centered[:, span] for span in signals.spans)
        spectra = [(part.shape[1], _periodograms(part)) for part in parts]
    bins = _bins(n, signals.sfreq, params)
    if (n_bins := bins.stop - bins.start) < 2:
        return Estimate(status=TOO_SHORT)

    # Averaged periodograms are smoother than one, so each gap would shift the value.
    # How far a spectrum falls short of flat does not depend on its number of bins.
    shortfall, in_band, total = np.zeros((3, len(signals)))
    for length, power in spectra:
        kept = power[:, _bins(length, signals.sfreq, params)]
        weight = kept.sum(axis=1)
        own = np.log2(kept.shape[1]) - entropy_bits(kept)
        shortfall += np.where(weight > 0, weight * own, 0)
        in_band += weight
        total += weight if params["band"] is None else power.sum(axis=1)
    bits = np.maximum(np.log2(n_bins) - shortfall / in_band, 0)
    bits[in_band < _EMPTY * total] = np.nan
    return Estimate({"spectral_entropy": scale_entropy(bits, n_bins, params)}, status)


SPECTRAL_ENTROPY = Measure(
    name="spectral_entropy",
    title="spectral entropy",
    outputs={"spectral_entropy": "Spectral entropy"},
    function=spectral_entropy,
    compute=on_spans_of(_shortest, _compute),
    checks={
        "method": one_of(("fft", "welch")),
        "n_per_seg": integer(MIN_SAMPLES),
        "band": optional(interval(0)),
        "normalize": boolean(),
    },
    min_samples=_shortest,
    note=lambda p: ", ".join(filter(None, (band_note(p["band"]), unit_note(p)))),
    length_dependent=("spectral_entropy",),
    advice={
        UNDEFINED: "the band was not recorded, or holds no power",
        TOO_SHORT: "a span must hold n_per_seg samples for Welch's method, and the "
        "band two frequency bins",
    },
    reference="Inouye et al. (1991), Electroencephalography and Clinical "
    "Neurophysiology 79:204",
)
