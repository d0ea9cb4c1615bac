"""Simulated measurements that break the paper's assumptions, and how `fit` is scored on them.

The bounds here come from the true covariance, and owe nothing to the fit's own noise models.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import fft, signal
from scipy.integrate import solve_ivp
from scipy.linalg import cholesky, solve_triangular, toeplitz

from ceapnb.common.arrays import Complex, Real
from ceapnb.experiment.scores import match
from ceapnb.model import Signal, white_noise
from ceapnb_book.chapter.studies.peers import quiet_fit

Row = dict[str, Any]


def _filter(*design: Any) -> Callable[[Real], Real]:
    return lambda w: np.abs(signal.freqz(*design, worN=w)[1]) ** 2


SPECTRA: dict[str, Callable[[Real], Real]] = {
    "white": np.ones_like,
    "autoregressive": _filter([1], [1, -0.8]),
    "moving-average": _filter([1, 0.9, 0.5], [1]),
    "low-pass": _filter(*signal.butter(2, 0.4)),
    "1/f": lambda w: 1 / np.maximum(np.abs(w), np.abs(w[1])),
    "sharply filtered": lambda w: _filter(*signal.butter(4, [35, 350], "band", fs=4096))(w) ** 2,
}
"""The power of each kind of noise, against radians per sample."""


@cache
def _power(kind: str, n: int) -> Real:
    power = SPECTRA[kind](2 * np.pi * fft.fftfreq(4 * n))
    return power / power.mean()


def noise_of(kind: str, count: int, n: int, rng: np.random.Generator, real: bool) -> Complex:
    """Draw records of noise with E|ε|² = 1, each the first quarter of a periodic one."""
    white = white_noise((count, 4 * n), rng, real=real)
    noise = fft.ifft(fft.fft(white) * np.sqrt(_power(kind, n)))[:, :n]
    return noise.real if real else noise


@cache
def _whitener(kind: str, n: int) -> Real:
    return cholesky(toeplitz(fft.ifft(_power(kind, n)).real[:n]) + 1e-12 * np.eye(n), lower=True)


def bounds(clean: Signal, whiten: Callable[[Complex], Complex]) -> Real:
    """Return each pole's Cramér-Rao bound, given the map that makes the noise white and unit."""
    k = np.arange(clean.n)[:, None]
    columns = np.hstack([clean.amplitudes * k * clean.poles ** (k - 1), clean.poles**k])
    return np.linalg.norm(np.linalg.pinv(whiten(columns), rcond=0)[: len(clean.poles)], axis=1)


@dataclass(frozen=True, eq=False)
class Measurement:
    """Data, the poles that should be found with their bounds, and the options for `fit`."""

    data: Complex
    poles: Complex
    bounds: Real
    options: dict[str, Any] = field(default_factory=dict)


def _lines(rng: np.random.Generator, angles: Real, n: int, real: bool) -> Signal:
    """Make lines near the angles, each of which lasts for a fifth of the record or more."""
    poles = np.exp(-rng.uniform(1, 5, len(angles)) / n + 1j * angles)
    amplitudes = rng.uniform(3, 6, len(angles)) * np.exp(2j * np.pi * rng.random(len(angles)))
    if real:
        poles = np.append(poles, poles.conj())
        amplitudes = np.append(amplitudes, amplitudes.conj())
    return Signal(poles, amplitudes, n)


def lines_in(kind: str, seed: int, lines: int = 3, n: int = 0) -> Measurement:
    """Draw clear lines in noise. By turns it is real or complex, of 1 or 6 records, long or not."""
    rng = np.random.default_rng((seed, 11))
    real = bool(seed % 2)
    count = (1, 6)[seed // 2 % 2]
    n = n or (256, 512)[seed // 4 % 2]
    clean = _lines(rng, (np.array([0.4, 1.1, 1.9]) + rng.uniform(0, 0.4, 3))[:lines], n, real)
    data = (clean.samples.real if real else clean.samples) + noise_of(kind, count, n, rng, real)
    limits = bounds(
        clean, lambda columns: solve_triangular(_whitener(kind, n), columns, lower=True)
    )
    return Measurement(data, clean.poles, limits / np.sqrt(count))


def short_ring(seed: int) -> Measurement:
    """Draw 82 samples of one quickly damped line, in sharply filtered noise."""
    pole = np.exp((-250 + 2j * np.pi * 250) / 4096)
    clean = Signal(np.array([pole, pole.conjugate()]), np.array([1.5, 1.5]), 82)
    noise = 0.4 * noise_of("sharply filtered", 1, 1024, np.random.default_rng((seed, 12)), True)
    return Measurement(clean.samples.real + noise[:, :82], clean.poles, np.full(2, np.nan))


def counts(seed: int) -> Measurement:
    """Draw photon counts with one or two lifetimes, on a constant background."""
    rng = np.random.default_rng((seed, 13))
    rates = np.append((rng.uniform(0.8, 1.25, 2) * [0.03, 0.15])[: 1 + seed % 2], 0)
    heights = np.append(np.full(len(rates) - 1, 10 ** rng.uniform(3, 4)), 10 ** rng.random())
    clean = Signal(np.exp(-rates) + 0j, heights + 0j, 500)
    mean = clean.samples.real
    k = np.arange(500)[:, None]
    slopes = (heights * k * clean.poles ** (k - 1))[:, :-1]  # The background is known to be level.
    inverse = np.linalg.pinv(np.hstack([slopes, clean.poles**k]) / np.sqrt(mean)[:, None])
    limits = np.append(np.linalg.norm(inverse[: len(rates) - 1], axis=1), np.nan)
    return Measurement(rng.poisson(mean)[None], clean.poles, limits, {"noise": "poisson"})


def crowded(seed: int, n: int = 4096) -> Measurement:
    """Draw three lines in a band, and a hundred outside it that are 3 to 10 times as strong."""
    rng = np.random.default_rng((seed, 14))
    real = bool(seed % 2)
    inside = _lines(
        rng, 2 * np.pi * (np.array([0.203, 0.209, 0.215]) + rng.uniform(0, 0.002, 3)), n, real
    )
    places = rng.uniform(0.01 if real else -0.49, 0.47, 100)
    outside = _lines(rng, 2 * np.pi * (places + 0.02 * (places > 0.2)), n, real)
    strong = outside.amplitudes * np.tile(rng.uniform(3, 10, 100), 1 + real)
    every = Signal(np.append(inside.poles, outside.poles), np.append(inside.amplitudes, strong), n)
    data = (every.samples.real if real else every.samples) + white_noise((1, n), rng, real=real)
    return Measurement(data, inside.poles, inside.cramer_rao(), {"band": (0.2, 0.22)})


def cluster(kind: str, seed: int, n: int = 512) -> Measurement:
    """Draw 3 to 7 true poles, one or two line widths apart. By turns it is real or complex."""
    rng = np.random.default_rng((seed, 17))
    real = bool(seed % 2)
    count = rng.integers(3, 8)
    decay = rng.uniform(3, 8) / n
    angles = rng.uniform(0.5, 2) + np.cumsum(2 * decay * rng.uniform(1, 2, count))
    poles = np.exp(-decay * rng.uniform(0.7, 1.3, count) + 1j * angles)
    heights = 10 ** rng.uniform(3, 4) * rng.uniform(0.3, 1, count) + 0j
    if real:
        poles = np.append(poles, poles.conj())
        heights = np.tile(heights, 2)
    clean = Signal(poles, heights, n)
    data = (clean.samples.real if real else clean.samples) + noise_of(kind, 1, n, rng, real)
    whiten = partial(solve_triangular, _whitener(kind, n), lower=True)
    return Measurement(data, poles, bounds(clean, whiten))


def wobbling_tone(seed: int = 0) -> Real:
    """Return a second of 440 Hz at 44,100 Hz, whose amplitude wanders by 3%, in low-pass noise."""
    wobble, noise = white_noise((2, 44_100), (seed, 15), real=True)
    wobble = fft.irfft(fft.rfft(wobble) * np.exp(-((np.arange(22_051) / 8) ** 2)))
    tone = (1 + 0.03 * wobble / wobble.std()) * np.sin(2 * np.pi * 440 * np.arange(44_100) / 44_100)
    return tone + signal.lfilter([0.01], [1, -0.9], noise)


def pendulum(seed: int = 0) -> Real:
    """Return two minutes of a swing at 100 Hz. Drag slows it, and a wide swing takes longer."""
    t = np.arange(12_000) / 100
    size = np.exp(-0.005 * t) / (1 + 0.02 * t)
    swing = size * np.cos(2 * np.pi * np.cumsum(0.8 * (1 - size**2 / 60)) / 100)
    return swing + signal.lfilter([0.001], [1, -0.9], white_noise(t.shape, (seed, 16), real=True))


def power_swing() -> Real:
    """Return 20 s, at 30 samples a second, of four generators in a row that swing after a fault.

    The record is the difference in speed between the first and the third. It has no noise, but the
    power in a line goes as the sine of the angle across it, so it is no sum of exponentials.
    """
    inertia = np.array([1.0, 0.9, 1.1, 0.8])
    line_strengths = np.array([22, 14, 25])
    angles_at_rest = np.array([0.75, 0.55, 0.0, -0.15])

    def power_sent(angles: Real) -> Real:
        along_lines = -line_strengths * np.sin(np.diff(angles))
        return np.diff(along_lines, prepend=0, append=0)

    def derivatives(time: float, state: Real) -> Real:
        angles, speeds, fields = state.reshape(3, 4)
        surplus = power_sent(angles_at_rest) - (1 + fields) * power_sent(angles)
        accelerations = surplus / inertia - 0.2 * speeds
        return np.concatenate([speeds, accelerations, -0.02 * surplus - fields / 3])

    t = np.arange(601) / 30
    after_fault = np.concatenate([angles_at_rest, [1.6, 1.1, -0.3, 0], np.zeros(4)])
    path = solve_ivp(derivatives, (0, 20), after_fault, "DOP853", t, rtol=1e-10, atol=1e-12).y
    speeds = path[4:8]
    return (speeds[0] - speeds[2]).round(7)


def write_ring_down(path: Path) -> Path:
    """Write an oscilloscope's file: two modes that start at sample 120, in filtered noise."""
    t = (np.arange(800) - 120) / 2000
    volts = 2 * np.exp(-12 * t) * np.cos(2 * np.pi * 130 * t)
    volts += 0.7 * np.exp(-25 * t) * np.cos(2 * np.pi * 171 * t + 1)
    noise = signal.lfilter([0.03], [1, -0.7], white_noise(t.shape, 0, real=True))
    rows = (f"{k},{value:.4f}" for k, value in enumerate(volts * (t >= 0) + noise))
    path.write_text("\n".join(["Model,simulated", "Sample Rate,2 kSa/s", "Point,CH1 (V)", *rows]))
    return path


def scored(draw: Callable[..., Measurement], *arguments: Any) -> Row:
    """Fit one measurement. Where the order is right, say how near and how honest each pole is."""
    case = draw(*arguments)
    fit = quiet_fit(case.data, **case.options)
    row: Row = {
        "right": fit.order == len(case.poles),
        "warned": bool(fit.doubts),
        "noise": fit.noise,
    }
    if not row["right"] or not fit.order:
        return row | {"covered": [], "misses": []}
    judged = (case.poles.imag >= 0) | np.iscomplexobj(case.data)
    judged &= case.poles != 1
    own, poles = match(fit.poles, case.poles)[judged], case.poles[judged]
    shift = np.log(fit.poles[own] / poles)
    by_frequency = np.abs(shift.imag) <= 1.96 * 2 * np.pi * fit.frequency_errors[own]
    by_decay = np.abs(shift.real) <= 1.96 * fit.decay_rate_errors[own]
    misses = np.abs(fit.poles[own] - poles) / case.bounds[judged]
    return row | {"covered": [*by_frequency[poles.imag != 0], *by_decay], "misses": list(misses)}


def summary(rows: list[Row]) -> dict[str, float]:
    """Return the shares of draws that are right, and right or warned; coverage; error / bound."""
    covered, misses = (np.hstack([row[key] for row in rows]) for key in ("covered", "misses"))
    accurate = [row["right"] and max(row["misses"], default=0) < 5 for row in rows]
    honest = np.logical_or(accurate, [row["warned"] for row in rows])
    return {
        "right": float(np.mean([row["right"] for row in rows])),
        "warned": float(np.mean([row["warned"] for row in rows])),
        "honest": float(np.mean(honest)),
        "covered": float(covered.mean()) if covered.size else np.nan,
        "error": float(np.sqrt(np.mean(misses**2))) if misses.size else np.nan,
    }
