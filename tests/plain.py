"""The measures written plainly in NumPy and SciPy, to test and to time against."""

import numpy as np
from scipy import optimize, signal, special


def intervals_ms(x, sfreq):
    x = x - x.mean()
    level = -x[x < 0].std()
    before = np.flatnonzero((x[:-1] >= level) & (x[1:] < level))
    times = before + (x[before] - level) / (x[before] - x[before + 1])
    return 1000 * np.diff(times) / sfreq


def fit_q(intervals, span_ms, h=1.1):
    """Maximum likelihood with a general optimiser; gives (b, c, h, q) and its cost."""
    counts = np.histogram(intervals, np.arange(0, 1001, 2))[0]
    kept = np.r_[0:40, 60:500]
    x = (np.arange(500)[:, None] * 2 + (np.arange(8) + 0.5) / 4)[kept]

    def cost(theta):
        b, c, h, q = np.exp(theta[0]), *theta[1:]
        log_f = c * np.log(x) - np.log1p((q - 1) * b * x**h) / (q - 1)
        log_mass = special.logsumexp(log_f, b=span_ms - x, axis=1)
        return -counts[kept] @ (log_mass - special.logsumexp(log_mass)) / counts.sum()

    bounds = [(-20, np.log(0.5)), (0, 4), (1, 2) if h is None else (h, h), (1.01, 2)]
    start = [np.log(0.02), 2.3, h or 1.1, 1.25]
    found = optimize.minimize(cost, start, method="SLSQP", bounds=bounds, tol=1e-12)
    return np.r_[np.exp(found.x[0]), found.x[1:]], cost


def q(x, sfreq):
    return fit_q(intervals_ms(x, sfreq), 1000 * len(x) / sfreq)[0][3]


def sim(x):
    z = (x - x.mean()) / x.std()
    good = np.abs(z) <= 4
    z = np.interp(np.arange(len(z)), np.flatnonzero(good), z[good])
    a = np.abs(signal.hilbert(z).imag)
    p = a / a.sum()
    return -(p * np.log(p + 1e-12)).sum()


def lz76(bits):
    text = np.asarray(bits, np.uint8).tobytes()
    count = start = 0
    while start < len(text):
        stop = start + 1
        while stop <= len(text) and text.find(text[start:stop], 0, stop - 1) >= 0:
            stop += 1
        count, start = count + 1, stop
    return count


def analytic(x, low, high):
    sos = signal.butter(4, (low, high), "bandpass", fs=250, output="sos")
    return signal.hilbert(signal.sosfiltfilt(sos, x))


def hurst(x):
    walk = np.cumsum(x - x.mean())
    scales = np.unique((np.geomspace(16, len(x) // 4, 10) + 1e-9).astype(int))
    sizes = []
    for scale in scales:
        windows = walk[: len(x) // scale * scale].reshape(-1, scale).T
        t = np.arange(scale)
        slope, level = np.polyfit(t, windows, 1)
        sizes.append((windows - level - slope * t[:, None]).std(axis=0).mean())
    return np.polyfit(np.log(scales), np.log(sizes), 1)[0]


def mutual_information(phase, amplitude):
    edges = (
        np.linspace(-np.pi, np.pi, 13),
        np.quantile(amplitude, np.linspace(0, 1, 13)),
    )
    p = np.histogram2d(phase, amplitude, edges)[0] / len(phase)
    return special.rel_entr(p, p.sum(0) * p.sum(1)[:, None]).sum()


def tort(phase, amplitude):
    bins = np.digitize(phase, np.linspace(-np.pi, np.pi, 37)[1:-1])
    means = np.array([amplitude[bins == k].mean() for k in range(36)])
    return special.rel_entr(means / means.sum(), 1 / 36).sum()


def psi(x, sfreq, coupling=mutual_information):
    """The components h, pac, lz and m of each channel, from 12-s windows at 250 Hz."""
    assert sfreq == 250
    found = []
    for start in range(0, x.shape[1] - 2999, 3000):
        window = x[:, start : start + 3000]
        theta, gamma = (
            np.angle(analytic(window, 4, 8)),
            np.abs(analytic(window, 30, 80)),
        )
        alpha = np.angle(analytic(window, 8, 13))
        mean = np.exp(1j * alpha).mean(axis=0)
        order, shares = np.abs(mean), np.cos(alpha - np.angle(mean))
        found.append(
            [
                [hurst(row) for row in window],
                [coupling(*pair) for pair in zip(theta, gamma, strict=True)],
                [
                    lz76(e > np.median(e)) / 3000
                    for e in np.abs(analytic(window, 1, 40))
                ],
                [np.cov(c, order, ddof=0)[0, 1] / order.std() for c in shares],
            ]
        )
    return dict(zip(["h", "pac", "lz", "m"], np.mean(found, axis=0), strict=True))


def langevin_entropy(t, diffusion, rate, rhythm=0.0, decay=0.0, frequency=0.0):
    variance = 2 * diffusion / rate * (1 - np.exp(-rate * t))
    variance += (
        2 * rhythm * (1 - np.exp(-decay * t) * np.cos(2 * np.pi * frequency * t))
    )
    return 0.5 * np.log2(2 * np.pi * np.e * variance)


def de(x, sfreq, times):
    """S(t) of a signal that is not quantised, and (D, λ, C, γ, f) from three starts."""
    curve = []
    for lag in np.round(times * sfreq).astype(int):
        moves = x[lag:] - x[:-lag]
        width = 3.49 * moves.std() * len(moves) ** (-1 / 3)
        first, last = np.floor(moves.min() / width), np.floor(moves.max() / width) + 1
        counts = np.histogram(moves, int(last - first), (first * width, last * width))[
            0
        ]
        curve.append(
            special.entr(counts / len(moves)).sum() / np.log(2) + np.log2(width)
        )
    fits = [
        optimize.least_squares(
            lambda theta: langevin_entropy(times, *theta) - curve,
            [8 * x.var(), 10, 0.2 * x.var(), 3, frequency],
            bounds=([0, 0.01, 0, 0, 7], [np.inf, 1000, np.inf, 20, 12]),
            x_scale="jac",
        )
        for frequency in (8, 9.5, 11)
    ]
    return np.array(curve), min(fits, key=lambda fit: fit.cost).x
