"""Which poles belong to the line in question, and where a second one may lie.

Everything here is in the units of the fitted problem: a log-pole θ has the rate of decay -Re θ, and
the angle Im θ in radians per sample.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ceapnb.beyond.fitting.least_squares.modes import Modes
from ceapnb.beyond.fitting.posing.problem import Problem
from ceapnb.common.arrays import Complex, Index, Real

_BINS = 1.5  # Steady tones 1 Fourier bin apart can make one peak. At 2 bins they make two.
_AIM = 3  # A caller may miss the line by so many times its reach.

_HALF_GAP = 0.6  # In line widths, how far each half of a split pole starts from the middle.
_DIRECTIONS = np.exp(0.25j * np.pi * np.arange(4))  # Of a split: in rate, in angle, or in both.
_BESIDE = 0.6  # As a share of the reach, how far to each side a weak second pole is tried.
_BROADER = 4  # In line widths, how much faster a broad second pole is tried.
_NARROWER = 1 / 4  # And the share of the line's own rate at which a narrow one is tried.


@dataclass(frozen=True)
class Spectrum:
    """The circle of angles on which a problem's lines lie."""

    n: int
    real: bool
    period: float
    """The length of the circle. It is 2π, unless the problem is a band of a longer record."""

    @classmethod
    def of(cls, problem: Problem) -> "Spectrum":
        return cls(len(problem.y), problem.real, 2 * np.pi * problem.frame.stride)

    def reach(self, rates: Real | float) -> Real:
        """Return the difference of angle within which two lines of these rates can pass for one.

        It is the blur of a finite record, together with the line's full width at half height.
        """
        return np.hypot(_BINS * 2 * np.pi / self.n, 2 * rates)

    def distance(self, angles: Real | float, other: float) -> Real:
        """Return how far angles are from another, round the circle. Real data have no sign."""
        if self.real:
            return np.abs(self._from_zero(angles) - self._from_zero(other))
        return self._from_zero(angles - other)

    def _from_zero(self, angles: Real | float) -> Real:
        return np.abs(angles - self.period * np.round(angles / self.period))


@dataclass(frozen=True)
class Neighbourhood:
    """The poles that are too close to the line, or to the caller's frequency, to be other lines."""

    spectrum: Spectrum
    asked: float
    """The angle that the caller gave."""
    line: complex
    """The log-pole that is nearest to it."""
    on_axis: bool = False
    """Whether the line is a real pole of real data: a plain decay, or one that alternates."""

    @classmethod
    def around(cls, asked: float, theta: Complex, spectrum: Spectrum) -> "Neighbourhood | None":
        """Centre on the nearest of some log-poles. Return None if none of them is near."""
        misses = spectrum.distance(theta.imag, asked)
        misses[misses > _AIM * spectrum.reach(theta.real)] = np.inf
        if not np.isfinite(misses).any():
            return None
        nearest = complex(theta[misses.argmin()])

        # Two decays can be fitted as one very slow oscillation, so what the caller asked decides.
        axis = spectrum.period / 2 * round(2 * nearest.imag / spectrum.period)
        means_the_axis = nearest.imag == axis or spectrum.distance(asked, axis) < misses.min()
        if not (spectrum.real and means_the_axis):
            return cls(spectrum, asked, nearest)
        if abs(nearest.imag - axis) > spectrum.reach(nearest.real):
            return None
        return cls(spectrum, axis, complex(nearest.real, axis), on_axis=True)

    @property
    def poles_per_line(self) -> int:
        """An oscillation in real data takes a conjugate pair."""
        return 2 if self.spectrum.real and not self.on_axis else 1

    def covers(self, theta: Complex) -> Index:
        """Tell which log-poles are close enough. A narrow line stands out beside a broad one."""
        narrower = np.minimum(np.abs(theta.real), abs(self.line.real))
        from_line = self.spectrum.distance(theta.imag, self.line.imag)
        from_asked = self.spectrum.distance(theta.imag, self.asked)
        return np.minimum(from_line, from_asked) <= self.spectrum.reach(narrower)

    def members(self, modes: Modes) -> Index:
        """Tell which modes belong to the line. A constant background never does."""
        belongs = self.covers(modes.theta) & (modes.theta != 0)
        if self.poles_per_line == 2:
            return belongs & modes.paired
        return belongs

    def lines(self, *log_poles: complex) -> Modes:
        """Return the modes of lines of this kind, from one log-pole for each."""
        theta = np.array(log_poles, complex)
        if self.on_axis:
            return Modes.real_poles(theta.real + 1j * self.line.imag)
        return Modes.conjugate_pairs(theta) if self.spectrum.real else Modes(theta)

    def pairs(self, single: complex) -> Iterator[Modes]:
        """Yield starts for two poles in place of one: its halves, or itself and a weak other."""
        width = abs(single.real) + 2 / self.spectrum.n
        half_gap = _HALF_GAP * width
        narrower = complex(_NARROWER * single.real + 1 / self.spectrum.n, single.imag)
        yield self.lines(single, narrower)
        yield self.lines(single, single - _BROADER * width)
        if self.on_axis:
            yield self.lines(single - half_gap, single + half_gap)
            yield Modes.conjugate_pairs(np.array([single + 1j * half_gap]))
            return

        for step in half_gap * _DIRECTIONS:
            yield self.lines(single - step, single + step)
        aside = 1j * _BESIDE * float(self.spectrum.reach(single.real))
        yield self.lines(single, single - aside)
        yield self.lines(single, single + aside)
