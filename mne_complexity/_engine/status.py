"""The status that goes with each value, and the warning that sums statuses up."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from .._utils.log import list_names, warn

#: A status is held as its index here, and the later of two takes precedence. Files
#: and pickles hold the names.
STATUSES = (
    "ok",
    "at_bound",
    "poor_fit",
    "noisy",
    "short_window",
    "outliers",
    "drift",
    "coarse",
    "narrow_band",
    "fewer_channels",
    "undefined",
    "too_short",
    "flat",
    "non_finite",
)
(
    OK,
    AT_BOUND,
    POOR_FIT,
    NOISY,
    SHORT_WINDOW,
    OUTLIERS,
    DRIFT,
    COARSE,
    NARROW_BAND,
    FEWER_CHANNELS,
    UNDEFINED,
    TOO_SHORT,
    FLAT,
    NON_FINITE,
) = range(len(STATUSES))

#: The statuses of the signal checks. They keep the value, if the fault has left one.
FAULTS = (NOISY, OUTLIERS, DRIFT, COARSE)

ADVICE = {
    AT_BOUND: "a fitted parameter rests on its limit; look at plot_fit()",
    POOR_FIT: "the model does not describe the data; look at plot_fit()",
    NOISY: "mains, muscle or amplifier noise above 47 Hz moves this measure; low-pass "
    "all your recordings alike, as with raw.filter(None, 40) or --h-freq 40 (with Ψ, "
    "at 45 Hz, with a notch at the mains)",
    OUTLIERS: "a few large deflections move this measure; if they are artifacts, mark "
    "them with preprocessing.annotate_outliers, giving it any window, or with "
    "--mark-outliers (in sleep they may be signal, as K-complexes are)",
    DRIFT: "slow drift or a step rules the signal; high-pass it, as with "
    "raw.filter(0.5, None) or --l-freq 0.5, and annotate any step as BAD",
    COARSE: "the signal has too few levels, or is clipped; export it again with a "
    "finer resolution, or annotate the clipped stretches as BAD",
    NARROW_BAND: "part of the band was not recorded; compare only like with like",
    SHORT_WINDOW: "the spans are short; compare only with data cut the same way",
    FEWER_CHANNELS: "a channel was left out, and this measure compares only between "
    "equal channels; interpolate that channel, or leave it out of all your recordings",
    UNDEFINED: "the measure does not exist for this signal",
    TOO_SHORT: "use more data, longer windows or pool=True",
    FLAT: "the signal is constant, or drops out for over a tenth of the time; add the "
    "channel to info['bads'], or annotate those times as BAD",
    NON_FINITE: "the signal holds NaN or inf; annotate that stretch as BAD",
}


def has_value(codes: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """Tell where a status lets a value stand, and is no reason for NaN."""
    return codes < UNDEFINED


def joint_status(
    status: NDArray[np.uint8], valued: NDArray[np.bool_], axis: int
) -> NDArray[np.uint8]:
    """Give the gravest caution among the values, or if there are none the reason."""
    caution = np.where(valued, status, OK).max(axis=axis, initial=OK)
    reason = status.max(axis=axis, initial=OK)
    return np.where(valued.any(axis=axis), caution, reason).astype(np.uint8)


def status_codes(names: Sequence[str]) -> NDArray[np.uint8]:
    """Give the codes of statuses, as when a file has numbered them in its own way."""
    return np.array([STATUSES.index(name) for name in names], np.uint8)


def status_names(codes: NDArray[np.uint8]) -> NDArray[np.str_]:
    """Spell out status codes."""
    return np.array(STATUSES)[codes]


def count_statuses(codes: NDArray[np.uint8]) -> str:
    """Tally status codes, as in ``18 ok, 1 flat``."""
    counts = np.bincount(codes.ravel())
    return ", ".join(f"{n} {STATUSES[code]}" for code, n in enumerate(counts) if n)


def warn_of_statuses(
    measure: str,
    codes: NDArray[np.uint8],
    values: NDArray[np.float64],
    advice: Mapping[int, str],
    ch_names: Sequence[str] = (),
    global_only: bool = False,
) -> None:
    """Give one warning for all that is not ``ok`` in codes of (epochs, channels).

    With ``global_only``, they are those of the channels that went into global values.
    """
    if not codes.any():
        return
    parts = []
    for code in sorted(set(codes[codes != OK].tolist()), reverse=True):
        hit = codes == code
        names = [n for n, h in zip(ch_names, hit.any(axis=0), strict=False) if h]
        where = f" ({list_names(names, 4)})" if names and not hit.all() else ""
        missing = np.isnan(values[hit]).sum()
        if global_only:
            missing = 0 if has_value(code) else hit.sum()
        outcome = "NaN with status" if missing == hit.sum() else "kept but marked"
        if 0 < missing < hit.sum():
            outcome = f"marked ({missing} of them NaN) as"
        what = "values"
        if global_only:
            what = "signals"
            outcome = "left out as" if missing else "used, with its value marked"
        parts.append(
            f"{hit.sum()} of {codes.size} {what}{where} are {outcome} "
            f"'{STATUSES[code]}': {advice.get(code, ADVICE[code])}."
        )
    warn(f"{measure}: " + " ".join(parts))
