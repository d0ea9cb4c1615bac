"""Lines that are not quite exponentials.

Least squares mends such a line with pole after pole, all crowded round it. We recognise the crowd
by its sum, which is one line with a smooth envelope, where true neighbours would beat. The
line's departure from an exponential is then measured, and taken out of the record.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy import fft, sparse
from scipy.interpolate import BSpline
from scipy.sparse.linalg import spsolve

from ceapnb.arrays import Complex, Index, Real
from ceapnb.fitting.columns import anchors, exponential, synthesis
from ceapnb.fitting.projection import Model, Modes

_REACH = 4.0
"""How far a crowd extends, in widths of its line."""
_THRONG = 5
"""So many poles that add up to one line are taken for one, however well they fit."""


@dataclass(frozen=True, eq=False)
class Bend:
    """One line, and how it departs from the exponential that has its mean frequency and decay."""

    theta: complex
    departure: Complex
    size: float
    """The departure's root mean square, over the line's."""
    wander: complex
    """How much the decay (real part) and the frequency (imaginary part) are in doubt for it."""
    terms: int
    modes: Modes
    """The model, with this one line in place of the crowd."""


def find_bend(
    model: Model, n: int, residual: Callable[[], Complex], finished: bool, exact: bool
) -> Bend | None:
    """Return a bent line, if the model has one. Small crowds are judged once it is `finished`."""
    theta, real = model.modes.theta, model.modes.mirror is not None
    energies = np.abs(model.amplitudes) ** 2 / np.maximum(-np.expm1(-2 * np.abs(theta.real)), 1 / n)
    for crowd in _crowds(theta, energies, n, real):
        if len(crowd) < (2 if finished else _THRONG):
            continue
        angle = float(np.average(theta[crowd].imag, weights=energies[crowd]))
        line = _Line(synthesis(theta[crowd], model.amplitudes[crowd], n), angle, real)
        cancel = energies[crowd].sum() / line.energy
        if not line.oscillates or (exact and (cancel < 3 or len(crowd) < _THRONG)):
            continue
        if _is_one_line(theta[crowd], line, cancel, residual):
            bend = _measured(model, crowd, line, residual())
            if abs(bend.wander) < abs(angle):
                return bend
    return None


def _is_one_line(
    theta: Complex, line: "_Line", cancel: float, residual: Callable[[], Complex]
) -> bool:
    """Judge a crowd. Its members' energies add up to `cancel` times that of their sum."""
    if len(theta) >= _THRONG:
        return line.misfit(6) < 0.02
    # Only a long record shows an envelope well enough to judge it by its smoothness alone.
    widths, long = np.abs(theta.real) + np.pi / len(line.values), len(line.values) >= 256
    if long and len(theta) > 2 and widths.max() < 3 * widths.min() and line.misfit(1) < 0.01:
        return True  # A line with faint sidebands.
    touching = np.abs((theta[:, None] - theta).imag) < widths[:, None] + widths
    huddle = min(len(theta), 3)
    if cancel < 3 and np.sum(touching.sum(axis=1) >= huddle) < huddle:
        return False
    if len(theta) > 2:
        degree = 2 * len(theta) - 2
        return line.misfit(degree) < 0.004 and (long or line.excess(degree, residual()) < 12)
    if long and cancel > 10 and abs(line.values[0]) > 0.9 * np.abs(line.values).max():
        return line.misfit(4) < 0.004  # One pole twice over, as for a decay that is linear.
    if line.misfit(2) > 0.02:
        return False
    # A close pair in heavy noise can look like one line by chance. So the line must fit clearly
    # better, unless the poles cancel, or do so a little to make a Gaussian.
    gaussian = cancel > 1 and line.curvature.real < -3 * abs(line.curvature.imag)
    return line.excess(2, residual()) < (6 if gaussian else 2 if cancel > 3 else -6)


def _crowds(theta: Complex, energies: Real, n: int, real: bool) -> Iterator[Index]:
    """Yield the modes round each strong one, and those that they lead on to.

    Of a real signal, only those above the axis.
    """
    left, widths = (np.sin(theta.imag) > 1e-9) | (not real), np.abs(theta.real) + 2 * np.pi / n
    apart = np.abs(theta[:, None] - theta)
    linked = apart < np.minimum(np.maximum(2.5 * widths, 12 * np.pi / n), 0.02)[:, None]
    while left.sum() >= 2:
        centre = np.where(left, energies, -1).argmax()
        crowd = left & (apart[centre] < _REACH * widths[centre])
        while (joining := left & ~crowd & linked[crowd].any(axis=0)).any():
            crowd |= joining
        left &= ~crowd
        yield np.flatnonzero(crowd)


class _Line:
    """A crowd's sum, and single lines exp(polynomial) fitted to it on a few hundred samples."""

    def __init__(self, values: Complex, angle: float, real: bool) -> None:
        self.values, self.angle, self.real = values, angle, real
        so_far = np.cumsum(np.abs(values) ** 2)
        self.energy = float(so_far[-1])
        bulk, self._span, self.life = (
            min(max(int(np.searchsorted(so_far, (1 - rest) * self.energy)) + 1, 16), len(values))
            for rest in (1e-2, 1e-4, 1e-12)
        )
        self.oscillates = abs(np.sin(angle / 2) * (np.cos(angle / 2) if real else 1)) * bulk > 4
        self._k = np.arange(0, self._span, max(1, self._span // 256))
        self._envelope = values[self._k] * np.exp(-1j * angle * self._k)
        self._logs: dict[int, Complex] = {}

    def _basis(self, k: Real, degree: int) -> Real:
        return legvander(2 * k / self._span - 1, degree)

    def _fitted(self, target: Complex, degree: int) -> Complex:
        """Return the coefficients of the polynomial, by Gauss-Newton from the envelope's log."""
        basis, size = self._basis(self._k, degree), np.abs(self._envelope) + 1e-200
        logs = np.log(size) + 1j * np.unwrap(np.angle(self._envelope))
        series = np.linalg.lstsq(basis * size[:, None], logs * size)[0]
        for _ in range(2):
            now = _tame(basis @ series)
            series = series + np.linalg.lstsq(basis * now[:, None], target - now)[0]
        return series

    def misfit(self, degree: int) -> float:
        """Return the share of the sum's energy that a single line of this degree leaves."""
        if degree not in self._logs:
            self._logs[degree] = self._fitted(self._envelope, degree)
        left = self._envelope - _tame(self._basis(self._k, degree) @ self._logs[degree])
        return float(np.linalg.norm(left) / np.linalg.norm(self._envelope)) ** 2

    @property
    def curvature(self) -> complex:
        """That of the envelope's log. A Gaussian's is real and negative."""
        self.misfit(2)
        return complex(self._logs[2][2])

    def single(self, degree: int) -> Complex:
        """Return that line at every sample of its life."""
        self.misfit(degree)
        k = np.arange(self.life)
        logs = self._basis(np.minimum(k, self._span), degree) @ self._logs[degree]
        # A polynomial runs wild beyond its data, so the faint tail keeps the last rate of decay.
        logs -= abs((logs[self._span - 1] - logs[self._span - 2]).real) * np.maximum(
            k - self._span, 0
        )
        return _tame(logs + 1j * self.angle * k)

    def excess(self, degree: int, residual: Complex) -> float:
        """Return how much more ν a single line leaves than the crowd does, in noise variances.

        It has fewer unknowns, so to fit as well is to win.
        """
        left, single = residual[: self.life] * (1 + self.real), self.single(degree)
        gap = self.values[: self.life] - single
        slopes = np.linalg.qr(self._basis(np.arange(self.life), degree) * single[:, None]).Q
        regained = np.linalg.norm(slopes.conj().T @ (gap + left)) ** 2
        return (np.vdot(gap, gap + 2 * left).real - regained) / _floor(*_spectrum(left, self.angle))


def _tame(logs: Complex) -> Complex:
    return exponential(np.minimum(logs.real, 30) + 1j * logs.imag)


def _spectrum(values: Complex, angle: float) -> tuple[Real, Real]:
    """Return the periodogram, and each bin's distance from the angle, in bins."""
    n = len(values)
    power = np.abs(fft.fft(values * np.exp(-1j * angle * np.arange(n)))) ** 2 / n
    return power, np.abs(fft.fftfreq(n, 1 / n))


def _floor(power: Real, bins: Real) -> float:
    """Return the noise variance near the line."""
    return max(float(np.median(power[bins <= max(len(bins) / 16, 24)]) / np.log(2)), 1e-300)


def _measured(model: Model, crowd: Index, line: _Line, residual: Complex) -> Bend:
    """Follow the line's envelope with a spline, as finely as it stands above the noise."""
    theta, n, life, real = model.modes.theta, len(residual), line.life, line.real

    def as_seen(values: Complex) -> Complex:
        return 2 * values.real if real else values

    # The skirt ends at the first octave whose median is noise. A lone line cannot prolong it.
    carrier, skirt = line.single(4), 2.0
    power, bins = _spectrum(as_seen(line.values[:life] - carrier) + residual[:life], line.angle)
    room = min(line.angle, np.pi - line.angle) if real else np.pi
    widest, floor = min(life / 32, room * life / (8 * np.pi), 256), _floor(power, bins)
    skirt = max(skirt, min(widest, np.ptp(theta[crowd].imag) * life / (4 * np.pi)))
    while (
        2 * skirt <= widest and np.median(power[(skirt < bins) & (bins <= 2 * skirt)]) > 2 * floor
    ):
        skirt *= 2
    # A neighbour is left alone only if it is clearly a line of its own. Others may be helping to
    # shape this one. Whatever of them the spline cannot follow is found again later.
    offset, width = np.angle(np.exp(1j * (theta.imag - line.angle))), 2 * np.pi * skirt / life
    within = (np.abs(offset) < np.maximum(width, 6 * np.abs(theta.real))) & (
        np.abs(theta.real) < 16 * width
    )
    within &= (np.sin(theta.imag) > 1e-9) | (not real)
    crowd = np.union1d(crowd, np.flatnonzero(within))
    target = as_seen(synthesis(theta[crowd], model.amplitudes[crowd], n)) + residual

    pieces = int(3 * skirt)
    knots = np.pad(np.linspace(0, life, pieces + 1), 3, "edge")
    turning = np.where(
        carrier, np.exp(1j * np.angle(carrier)), np.exp(1j * line.angle * np.arange(life))
    )
    design = sparse.diags_array(turning) @ BSpline.design_matrix(np.arange(life), knots, 3)
    usable = sparse.hstack([2 * design.real, -2 * design.imag]) if real else design
    weights = spsolve(
        (usable.conj().T @ usable).tocsc(), usable.conj().T @ (target[:life] - as_seen(carrier))
    )
    followed = carrier + design @ (
        weights[: pieces + 3] + 1j * weights[pieces + 3 :] if real else weights
    )

    # The mean frequency and decay: a straight line through the log, weighted by the energy.
    k, weight = np.arange(life), np.abs(carrier) ** 2 / np.vdot(carrier, carrier).real
    logs = np.log(np.abs(carrier) + 1e-200) + 1j * np.unwrap(np.angle(carrier) - line.angle * k)
    time = k - weight @ k
    slope = weight @ (time * logs) / (weight @ time**2)
    stray = logs - weight @ logs - slope * time
    mean = slope + 1j * line.angle
    start = anchors(np.array([mean]), n)[0]
    plain = exponential(mean * (np.arange(n) - start))
    plain *= np.exp(1j * np.angle(np.vdot(plain[:life], followed)))
    plain *= np.linalg.norm(followed) / np.linalg.norm(plain)
    departure = np.pad(followed, (0, n - life)) - plain
    # The spline follows some noise too, which is no part of the line's shape.
    energy = np.linalg.norm(departure) ** 2
    noise = (pieces + 3) * np.median(power[(skirt < bins) & (bins <= 2 * skirt)]) / np.log(2)
    size = float(np.sqrt(max(energy - noise, energy / 16)) / np.linalg.norm(plain))
    ripple = np.linalg.norm(followed - carrier) ** 2 / (2 * line.energy)
    spreads = (
        np.sqrt((weight @ part**2 + ripple) / (weight @ time**2))
        for part in (stray.real, stray.imag)
    )

    others = model.modes
    for pole in theta[crowd]:
        others = others.without(int(np.abs(others.theta - pole).argmin()))
    own = Modes.symmetric(theta[:0], np.array([mean])) if real else Modes(np.array([mean]))
    return Bend(mean, as_seen(departure), size, complex(*spreads), pieces + 3, others + own)
