"""Models of the noise, each as the linear map that makes it white, and how they are learnt."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import fft, ndimage

from ceapnb.arrays import Complex, Real

SHORTEST = 32
"""Fewer samples than this say too little about their noise, which is then taken as white."""

_DOUBT = 7.0
"""Evidence asked before white noise is given up. Under one white record in 300 supplies it."""

_MOST_LAGS, _MOST_USED = 32, 2**18
_LENIENT = 3  # The price of one more lag or knot, once a model is sure: too few breed false poles.
_COMPLEX_LAG = 2  # That of a lag of complex noise, which has two unknowns and half the evidence.
_PER_KNOT = 16  # Samples that fix a variance to about a third.


@dataclass(frozen=True, eq=False)
class Noise:
    """An autoregressive process, driven by shocks that may each have a scale of their own.

    The map has determinant 1, so the ν of fits under different models can be compared.
    """

    reflections: Complex = field(default_factory=lambda: np.empty(0))
    """The partial autocorrelations of the process."""
    scale: Real | None = None
    """Its geometric mean is 1."""
    knots: int = 0
    """How many numbers were fitted to describe the scale."""

    @classmethod
    def scaled(cls, sigmas: Real) -> tuple["Noise", float]:
        """Return independent noise with the given deviations, and the level of its white form."""
        level = float(np.exp(np.log(sigmas).mean()))
        return cls(scale=sigmas / level), level

    @property
    def lags(self) -> int:
        return len(self.reflections)

    @property
    def white(self) -> bool:
        return not self.lags and self.scale is None

    @cached_property
    def _predictors(self) -> tuple[Complex, Real]:
        """Row k, applied to samples 0 to k, leaves what earlier ones cannot foretell of the last.

        With it comes the variance of what is left, for a process of variance 1.
        """
        rows = np.eye(self.lags + 1, dtype=self.reflections.dtype)
        for k, reflection in enumerate(self.reflections, 1):
            rows[k, 1 : k + 1] = rows[k - 1, :k]
            rows[k, :k] -= reflection * rows[k - 1, :k][::-1].conj()
        return rows, np.cumprod(np.append(1, 1 - np.abs(self.reflections) ** 2))

    def gain(self, n: int) -> float:
        """Return the deviation of the process whose white form has deviation 1."""
        logs = np.log(self._predictors[1])
        return float(np.exp(-(logs[:-1].sum() + (n - self.lags) * logs[-1]) / (2 * n)))

    def filters(self, n: int) -> tuple[Complex, Complex]:
        """Return the matrix that whitens the first samples, and the taps that slide on."""
        rows, variances = self._predictors
        rows = rows / (self.gain(n) * np.sqrt(variances[:, None]))
        return rows[:-1, :-1], rows[-1]

    def whiten(self, values: Complex) -> Complex:
        """Apply the map along the first axis. No sample is lost."""
        if self.lags and values.size:
            head, taps = self.filters(len(values))
            columns = values.reshape(len(values), -1).T
            rest = np.array([np.convolve(column, taps[::-1], "valid") for column in columns]).T
            values = np.concatenate(
                [head @ values[: self.lags], rest.reshape(-1, *values.shape[1:])]
            )
        return values if self.scale is None else (values.T / self.scale).T

    def levels(self, n: int) -> Real:
        """Return each sample's deviation, if that of the white form is 1."""
        return self.gain(n) * (np.ones(n) if self.scale is None else self.scale)

    def spectrum(self, angles: Real) -> Real:
        """Return the power at these radians per sample, where white noise as large has 1."""
        rows, variances = self._predictors
        return variances[-1] / np.abs(np.polyval(rows[-1][::-1], np.exp(1j * angles))) ** 2

    def price(self, samples: int, real: bool) -> float:
        """Return the evidence asked of this model, on the scale of `criterion.price`."""
        first = min(self.lags, 1)  # It must show that there is a colour. The rest only shape it.
        dear = (first + self.knots / (2 - real)) * np.log(samples)
        cheap = (self.lags - first) * (_LENIENT if real else _COMPLEX_LAG)
        return dear + cheap + _DOUBT * (not self.white)


WHITE = Noise()


def learn(records: Complex, spent: int = 0, coloured: bool = False, varying: bool = True) -> Noise:
    """Model rows of pure noise, shape (R, n). It is white unless they clearly say otherwise.

    A fit leaves its mark on a residual, so each unknown `spent` on one raises the bar.
    """
    records = records[: max(1, _MOST_USED // records.shape[1])]
    if records.size < SHORTEST or not records.any():
        return WHITE
    records, bar = records / np.abs(records).max(), _DOUBT + spent
    # A few loud samples pass for a colour, and a colour swells and fades, so look at each in turn.
    scale, knots = _profile(records, bar) if varying else (None, 0)
    reflections = burg(records if scale is None else records / scale, -np.inf if coloured else bar)
    if varying and reflections.size:
        scale, knots = _profile(Noise(reflections).whiten(records.T).T, bar)
    return Noise(reflections, scale, knots)


def lasting(record: Complex) -> Complex:
    """Return the part that best shows the noise: all of it, unless lines die in its first half."""
    early, late = np.array_split(record, 2)
    dying = np.linalg.norm(early) > 1.5 * np.linalg.norm(late)
    return late if dying and len(late) >= 2 * SHORTEST else record


def burg(records: Complex, bar: float) -> Complex:
    """Return partial autocorrelations by Burg's method, or none if they gain less than the bar."""
    forward, backward, found, logs = records, records, [], [0.0]
    for _ in range(min(_MOST_LAGS, records.size // 6, records.shape[1] // 4)):
        forward, backward = forward[:, 1:].copy(), backward[:, :-1].copy()
        power = (np.vdot(forward, forward) + np.vdot(backward, backward)).real
        reflection = 2 * np.vdot(backward, forward) / power if power else 1
        if abs(reflection) > 1 - 1e-9 or logs[-1] < -46:
            break
        forward, backward = (
            forward - reflection * backward,
            backward - np.conj(reflection) * forward,
        )
        found.append(reflection)
        logs.append(logs[-1] + np.log1p(-(abs(reflection) ** 2)))
    gains, lags = -records.size * np.array(logs), np.arange(len(logs))
    if not found or (gains - lags * np.log(records.size))[1:].max() < bar:
        return np.empty(0)
    lenient = gains - lags * (_LENIENT if np.isrealobj(records) else _COMPLEX_LAG)
    return np.array(found[: 1 + lenient[1:].argmax()])


def _profile(records: Complex, bar: float) -> tuple[Real | None, int]:
    """Return each sample's scale, and the number of unknowns in it, if the scale varies.

    Its log runs straight between the middles of equal stretches, whose number is chosen.
    """
    (count, n), parts = records.shape, 1 if np.isrealobj(records) else 2
    power = np.mean(np.abs(records) ** 2, axis=0)
    power = np.maximum(power / power.mean(), 1e-24)
    options: list[tuple[float, Real, int]] = []
    for knots in (k for k in (2, 4, 8, 16, 32, 64) if k <= min(records.size / _PER_KNOT, n / 2)):
        edges, logs = np.linspace(0, n, knots + 1).astype(int), np.zeros(n)
        middles = (edges[1:] + edges[:-1] - 1) / 2
        left = np.clip(np.searchsorted(middles, np.arange(n)) - 1, 0, knots - 2)
        share = (np.arange(n) - middles[left]) / np.diff(middles)[left]
        for _ in range(3):  # The mean of a steep stretch is not the value at its middle.
            means = np.log(np.add.reduceat(power * np.exp(-logs), edges[:-1]) / np.diff(edges))
            logs += means[left] + share * np.diff(means)[left]
        options.append((-count * np.sum(logs + power * np.exp(-logs) - 1), logs, knots - 1))
    if not any(gain - knots * np.log(records.size) / parts > bar for gain, _, knots in options):
        return None, 0
    _, logs, knots = max(options, key=lambda option: option[0] - option[2] * _LENIENT / parts)
    return np.exp((logs - logs.mean()) / 2), knots


def noise_floor(record: Complex) -> Real:
    """Return the noise variance at each Fourier frequency, before any line has been fitted.

    Lines are narrow and die away, so a running median of the later part's spectrum passes under
    them.
    """
    later = lasting(record)[-min(4 * len(record) // 5, 2**13) :]
    taper = np.hanning(len(later) + 2)[1:-1]
    power = np.abs(fft.fft(later * taper)) ** 2 / (taper @ taper * np.log(2))
    smooth = ndimage.median_filter(power, _width(len(later)), mode="wrap")
    return np.maximum(smooth, 1e-24 * power.max() + 1e-300)


def _width(bins: int) -> int:
    return max(11, bins // 16 | 1)


def first_guess(record: Complex, insist: bool = False) -> Noise:
    """Model a `noise_floor` that is clearly not flat, by way of noise made to its measure."""
    floor = noise_floor(record)
    if np.log(floor.mean()) - np.log(floor).mean() < 5 / _width(len(floor)) and not insist:
        return WHITE
    turns = fft.fft(np.random.default_rng(0).standard_normal(len(floor)))
    stand_in = fft.ifft(np.sqrt(floor) * turns / np.abs(turns))
    stand_in = stand_in.real if np.isrealobj(record) else stand_in
    return Noise(learn(stand_in[None], coloured=True, varying=False).reflections[:16])
