"""The data as least squares sees them, and what is known about their noise.

Colour, weights and a band are all one linear map, `Problem.whiten`, which is applied to the
samples and to the model's columns alike. That map defines ν. For speed, `factors.r_factor` calls
it only for a band. For a whole record it reads the noise's lags and scale, and gets the same
result from `Problem.filtered`, so the two must be kept in step.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ceapnb.beyond.fitting.posing.band import Band, Frame
from ceapnb.beyond.fitting.posing.budget import Budget
from ceapnb.beyond.fitting.posing.exponentials import columns, synthesis
from ceapnb.beyond.fitting.posing.rounding import arithmetic_error
from ceapnb.beyond.fitting.posing.whitening import WHITE, Noise
from ceapnb.common.arrays import Complex, Index

_LARGEST_LEVEL = 1e100  # The square of a larger σ could overflow.


def as_rows(y: Complex) -> Complex:
    """Return one record, or the columns of several, in the shape (R, n)."""
    return np.atleast_2d(y.T)


def changes(rows: Complex) -> Index:
    """Tell which rows hold more than one value."""
    return np.any(rows != rows[:, :1], axis=1)


def tell_nobody(order: int) -> None:
    """Stand in for a display of progress."""


@dataclass(frozen=True, eq=False)
class BentLine:
    """A line whose logarithm is a smooth curve in time, where an exponential's is straight.

    It is split into the exponential that has its mean frequency and decay, which is fitted like
    any other mode, and the departure from that, which is taken out of the record. If that
    exponential would be a poor likeness of the line, the nearest one is used.
    """

    theta: complex
    """The log-pole of the exponential."""
    departure: Complex
    recorded: Complex
    """The departure as the record holds it: real, or cut down to a band."""
    size: float
    """The root mean square of the departure, over that of the line."""
    spread: complex
    """How far the decay (real part) and the angle (imaginary part) stray from their means."""
    terms: int
    """How many more coefficients the curve has than a straight line."""
    penalty: float
    cluster: Complex
    """The log-poles that the line replaced, so that they can be put back."""

    def own_mode(self, theta: Complex) -> int:
        """Return which of these log-poles stands for the line."""
        return int(np.abs(np.exp(theta) - np.exp(self.theta)).argmin())


class KnownVariance(NamedTuple):
    """The variance of the whitened noise in the mean record, as known before any fit."""

    variance: float
    freedom: float
    """The degrees of freedom behind it: none for one record, and infinite if σ was given."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A mean record, or several separate records, to be fitted under one model of the noise."""

    y: Complex
    """At most 1 in size. It is a band's short record if there is one, less any departures.

    Separate records are its columns, each in a unit that gives them all the same level of noise.
    Residuals and amplitudes then have a column for each record too.
    """
    noise: Noise = WHITE
    level: float | None = None
    """The deviation of one replicate's whitened noise, if that is known."""
    contrasts: Complex = field(default_factory=lambda: np.empty((0, 0)))
    """R - 1 independent differences of the replicates, each with the noise of one."""
    projected_out: int = 0
    """The degrees of freedom that the contrasts lost, if stray lines were taken out of them."""
    band: Band | None = None
    bent_lines: tuple[BentLine, ...] = ()
    """The lines whose departures have been taken out of y."""
    order: int | None = None
    """The number of poles, if it is not to be chosen."""
    decays_only: bool = False
    constant: bool = False
    storage: float = 0.0
    """The ν that the rounding of the stored numbers could explain."""
    report: Callable[[int], object] = tell_nobody
    """Is told the order reached, as a search goes on."""
    budget: Budget = field(default_factory=Budget)
    """Is shared with every problem that is made from this one."""

    def under(self, noise: Noise, level: float | None = None) -> "Problem":
        """Return the same problem under another model of the noise.

        Any σ that the caller gave is forgotten unless it is passed again as `level`. It described
        the old noise, so the level of the new one is measured from the data.
        """
        return replace(self, noise=noise, level=level)

    def with_share_of_budget(self, share: float) -> "Problem":
        """Return the same problem, with only a share of the work that is left."""
        return replace(self, budget=self.budget.portion(share))

    def with_bent_lines(self, lines: tuple[BentLine, ...]) -> "Problem":
        """Return the same problem with these lines' departures taken out, and no others."""
        put_back = sum(line.recorded for line in self.bent_lines)
        taken_out = sum(line.recorded for line in lines)
        return replace(self, y=self.y + (put_back - taken_out), bent_lines=lines)

    def as_recorded(self) -> "Problem":
        """Return the same problem with every departure put back."""
        return self.with_bent_lines(())

    @property
    def replicates(self) -> int:
        return len(self.contrasts) + 1

    @property
    def separate(self) -> bool:
        """Whether there are several records, each with amplitudes of its own."""
        return self.y.ndim > 1

    @cached_property
    def live(self) -> Index:
        """Which of the records in y have noise. Among separate ones, a dead channel has none."""
        if not self.separate:
            return np.ones(1, bool)
        return changes(self.y.T)

    @cached_property
    def records(self) -> int:
        """How many live records y holds."""
        return max(int(self.live.sum()), 1)

    @property
    def noise_samples(self) -> int:
        """How many samples there are to learn the noise from."""
        return len(self.y) * max(self.replicates - 1, self.records)

    @property
    def real(self) -> bool:
        return np.isrealobj(self.y)

    @property
    def poles_per_line(self) -> int:
        """An oscillation in real data takes a conjugate pair."""
        return 2 if self.real else 1

    @property
    def frame(self) -> Frame:
        """The way back from the log-poles of y to those of the record."""
        return Frame() if self.band is None else self.band.frame

    @property
    def dimension(self) -> int:
        """The number of samples in a record, less those spent on a band's tails."""
        if self.band is None:
            return len(self.y)
        return len(self.y) - self.band.tails.shape[1]

    @cached_property
    def energy(self) -> float:
        """The ν of the model with no poles."""
        whitened = self.whiten(self.y)
        return float(np.vdot(whitened, whitened).real)

    @cached_property
    def arithmetic(self) -> float:
        """The ν that arithmetic in double precision could explain."""
        return arithmetic_error(self.y) if self.noise.white else 0.0

    @cached_property
    def known(self) -> KnownVariance:
        if self.level is not None:
            variance = min(self.level, _LARGEST_LEVEL) ** 2
            return KnownVariance(variance / self.replicates, np.inf)
        if self.replicates == 1:
            return KnownVariance(0.0, 0.0)
        samples = len(self.contrasts) * self.dimension
        freedom = max(samples - self.projected_out - self.noise.unknowns, 1)
        variance = float(np.linalg.norm(self.whiten(self.contrasts.T))) ** 2 / freedom
        return KnownVariance(variance / self.replicates, freedom)

    @cached_property
    def filtered(self) -> Complex:
        """A record with the same poles as y, and with noise of no colour."""
        return Noise(self.noise.reflections).whiten(self.y)[self.noise.lags :]

    def whiten(self, values: Complex) -> Complex:
        """Make the noise white along the first axis, and project out a band's tails."""
        values = self.noise.whiten(values)
        if self.band is None:
            return values
        basis, _ = self._tails
        return values - basis @ (basis.conj().T @ values)

    def columns(self, theta: Complex, degree: int = 1) -> Complex:
        """Return [V, V', ...] as the record would hold them, before whitening."""
        if self.band is not None:
            return np.hstack(self.band.columns(theta, degree))
        n = len(self.y)
        return np.hstack(columns(theta, np.arange(n), n, degree))

    def residual(self, theta: Complex, amplitudes: Complex) -> Complex:
        """Return what a model leaves of y, with the noise still in its own colour and scale."""
        if self.band is None:
            left = self.y - synthesis(theta, amplitudes, len(self.y))
        else:
            left = self.y - self.columns(theta, 0) @ amplitudes
            basis, unwhitened_basis = self._tails
            left -= unwhitened_basis @ (basis.conj().T @ self.noise.whiten(left))
        return left.real if self.real else left

    @cached_property
    def _tails(self) -> tuple[Complex, Complex]:
        """An orthonormal basis of a band's whitened tails, and the same before whitening."""
        assert self.band is not None
        basis, mixing = np.linalg.qr(self.noise.whiten(self.band.tails))
        return basis, self.band.tails @ np.linalg.inv(mixing)
