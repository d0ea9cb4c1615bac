"""A set of modes, and the same set with its best amplitudes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import ztrtri

from ceapnb.common.arrays import Complex, Index, Real

FASTEST = 36.0
"""Largest |Re θ|. A mode beyond it is a single sample, to double precision."""


@dataclass(frozen=True, eq=False)
class Modes:
    """Log-poles θ. A θ of exactly 0 is a constant, and is held there."""

    theta: Complex
    partner: Index | None = None
    """For real data, the index of each mode's conjugate. A real pole is its own."""

    @classmethod
    def real_poles(cls, theta: Complex) -> "Modes":
        """Build real data's modes from poles on the real axis."""
        return cls(theta.astype(complex), np.arange(len(theta)))

    @classmethod
    def conjugate_pairs(cls, theta: Complex) -> "Modes":
        """Build real data's modes from one member of each pair."""
        first = np.arange(len(theta))
        both = np.concatenate([theta, theta.conj()]).astype(complex)
        return cls(both, np.concatenate([first + len(theta), first]))

    def __len__(self) -> int:
        return len(self.theta)

    def __add__(self, other: "Modes") -> "Modes":
        theta = np.concatenate([self.theta, other.theta])
        if self.partner is None or other.partner is None:
            return Modes(theta)
        return Modes(theta, np.concatenate([self.partner, other.partner + len(self)]))

    @property
    def unknowns(self) -> int:
        """An amplitude for each mode, and a pole for each that is not held."""
        return len(self) + int(np.count_nonzero(self.theta))

    @property
    def paired(self) -> Index:
        """Which modes have a conjugate other than themselves."""
        if self.partner is None:
            return np.zeros(len(self), bool)
        return self.partner != np.arange(len(self))

    def without(self, dropped: int | Index) -> "Modes":
        """Drop some modes, and their conjugates if they have any."""
        keep = np.ones(len(self), bool)
        keep[dropped] = False
        if self.partner is None:
            return Modes(self.theta[keep])
        keep &= keep[self.partner]
        new_index = np.cumsum(keep) - 1
        return Modes(self.theta[keep], new_index[self.partner[keep]])

    def symmetrised(self, values: Complex) -> Complex:
        """Give one value per mode the exact conjugate symmetry that real data demand."""
        if self.partner is None:
            return values
        return (values + values[self.partner].conj()) / 2

    def moved(self, step: Complex) -> "Modes":
        theta = self.theta + self.symmetrised(step)
        theta.real = np.minimum(np.maximum(theta.real, -FASTEST), FASTEST)
        return Modes(theta, self.partner)

    def widths(self, n: int) -> Real:
        """Return how far each θ must move to change its column much, in a record of n samples."""
        return np.minimum(np.abs(self.theta.real), 1) + 2 / n


@dataclass(frozen=True, eq=False)
class Model:
    """Modes with their best amplitudes, which are counted from each mode's anchor."""

    modes: Modes
    amplitudes: Complex
    """One for each mode. With separate records there is a column of them for each."""
    nu: float
    """The sum of the squared, whitened residuals."""
    factor: Complex
    """The R factor of the whitened [V, V', y]."""

    @property
    def order(self) -> int:
        return len(self.modes)

    @property
    def records(self) -> int:
        return self.amplitudes.shape[1] if self.amplitudes.ndim > 1 else 1

    @property
    def heights(self) -> Real:
        """The size of each mode's amplitude: its root mean square over separate records."""
        if self.amplitudes.ndim == 1:
            return np.abs(self.amplitudes)
        return np.linalg.norm(self.amplitudes, axis=1) / self.records**0.5

    @property
    def unknowns(self) -> int:
        """Those of the modes, with the amplitudes of every record."""
        return self.modes.unknowns + (self.records - 1) * self.order

    @cached_property
    def overlaps(self) -> Real:
        """For each mode, from the longest-lived on, its greatest squared correlation with one
        before it."""
        by_lifetime = np.argsort(np.abs(self.modes.theta.real), kind="stable")
        shapes = self.factor[: self.order, by_lifetime]
        shapes = shapes / np.linalg.norm(shapes, axis=0)
        squared_correlations = np.abs(shapes.conj().T @ shapes) ** 2
        return np.tril(squared_correlations, -1).max(axis=1, initial=0)

    @cached_property
    def losses(self) -> Real:
        """How far ν would rise, for each record, without each mode. The other poles stay put."""
        if not self.order:
            return np.empty(0)
        inverse = ztrtri(self.factor[: self.order, : self.order])[0]
        amplitude_errors = np.hypot.reduce(np.abs(inverse), axis=1)
        return (self.heights / amplitude_errors) ** 2

    @property
    def prominence(self) -> Real:
        """The share of each mode's own energy that the other modes cannot imitate."""
        energies = np.sum(np.abs(self.factor[:, : self.order] * self.heights) ** 2, axis=0)
        return self.losses / np.maximum(energies, np.finfo(float).tiny)
