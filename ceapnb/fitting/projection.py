"""Variable projection: minimise ν over θ = log(pole), the amplitudes being solved for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import ztrtri, ztrtrs

from ceapnb.arrays import Complex, Index, Real
from ceapnb.fitting.columns import columns, triangle

FASTEST = 36.0
"""Largest |Re θ|. A mode beyond it is a single sample, to double precision."""


@dataclass(frozen=True, eq=False)
class Modes:
    """Log-poles θ. For real data, `mirror[j]` is the conjugate of mode j, or j if it is real."""

    theta: Complex
    mirror: Index | None = None

    @classmethod
    def symmetric(cls, singles: Complex, pairs: Complex) -> "Modes":
        """Build real data's modes from the real poles and one member of each pair."""
        own = np.arange(len(singles))
        first = len(singles) + np.arange(len(pairs))
        theta = np.concatenate([singles, pairs, pairs.conj()]).astype(complex)
        return cls(theta, np.concatenate([own, first + len(pairs), first]))

    def __len__(self) -> int:
        return len(self.theta)

    def __add__(self, other: "Modes") -> "Modes":
        theta = np.concatenate([self.theta, other.theta])
        if self.mirror is None or other.mirror is None:
            return Modes(theta)
        return Modes(theta, np.concatenate([self.mirror, other.mirror + len(self)]))

    @property
    def paired(self) -> Index:
        """Which modes have a conjugate partner."""
        own = np.arange(len(self))
        return own != (own if self.mirror is None else self.mirror)

    def without(self, j: int) -> "Modes":
        """Drop mode j, and its conjugate if it has one."""
        if self.mirror is None:
            return Modes(np.delete(self.theta, j))
        keep = (np.arange(len(self)) != j) & (self.mirror != j)
        return Modes(self.theta[keep], (np.cumsum(keep) - 1)[self.mirror[keep]])

    def conjugated(self, values: Complex) -> Complex:
        """Give one value per mode the exact symmetry that real data demand."""
        return values if self.mirror is None else (values + values[self.mirror].conj()) / 2

    def moved(self, step: Complex) -> "Modes":
        theta = self.theta + self.conjugated(step)
        theta.real = np.minimum(np.maximum(theta.real, -FASTEST), FASTEST)
        return Modes(theta, self.mirror)


@dataclass(frozen=True, eq=False)
class Model:
    """Modes with their best amplitudes, which are counted from each mode's anchor."""

    modes: Modes
    amplitudes: Complex
    nu: float
    slack: float
    """How far ν could still fall, were the model linear in θ."""
    triangle: Complex
    """The R factor of [V, V', y]."""

    @property
    def order(self) -> int:
        return len(self.modes)

    @cached_property
    def overlaps(self) -> Real:
        """For each mode, its greatest squared correlation with a longer-lived one."""
        ranking = np.argsort(np.abs(self.modes.theta.real), kind="stable")
        unit = self.triangle[: self.order, ranking]
        unit = unit / np.linalg.norm(unit, axis=0)
        return np.tril(np.abs(unit.conj().T @ unit) ** 2, -1).max(axis=1, initial=0)

    @property
    def losses(self) -> Real:
        """How far ν would rise without each mode, the other poles staying where they are."""
        if not self.order:
            return np.empty(0)
        inverse = ztrtri(self.triangle[: self.order, : self.order])[0]
        return (np.abs(self.amplitudes) / np.hypot.reduce(np.abs(inverse), axis=1)) ** 2

    def samples(self, n: int) -> Complex:
        values = columns(self.modes.theta, np.arange(n), n)[0] @ self.amplitudes
        return values if self.modes.mirror is None else values.real


def project(y: Complex, modes: Modes) -> Model:
    """Fit the amplitudes. ν is infinite if the modes' columns are not independent."""
    m = len(modes)
    r = triangle(y, modes.theta)
    slack = float(np.vdot(r[m:-1, -1], r[m:-1, -1]).real)
    amplitudes, failed = ztrtrs(r[:m, :m], r[:m, -1]) if m else (np.empty(0, complex), 0)
    usable = not failed and (np.abs(amplitudes) < 1e10).all()  # y is at most 1 in size.
    nu = slack + abs(r[-1, -1]) ** 2 if usable else np.inf
    return Model(modes, amplitudes, nu, slack, r)


def refine(y: Complex, modes: Modes, enough: Callable[[float], float], most_steps: int) -> Model:
    """Descend from the given modes until ν can fall by no more than `enough(ν)`.

    These are Gauss-Newton steps in a trust region. Each pole's move is measured in its own
    line width, so a sharp line and a broad one are restrained alike.
    """
    model, m, radius = project(y, modes), len(modes), 1.0
    for _ in range(most_steps):
        if model.nu == np.inf or model.slack <= enough(model.nu) or radius < 1e-14:
            break
        width = np.minimum(np.abs(model.modes.theta.real), 1) + 2 / len(y)
        jacobian = model.triangle[m:-1, m:-1] * (model.amplitudes * width)
        step = _bounded_step(jacobian, model.triangle[m:-1, -1], radius)
        length = float(np.linalg.norm(step))
        trial = project(y, model.modes.moved(step * width))
        gain = model.nu - trial.nu
        # Close to the minimum ν is flat to rounding error, and the slack is the better guide.
        flat = abs(gain) < 1e-14 * np.sqrt(model.nu * len(y))
        if gain > 0 or (flat and trial.slack < model.slack):
            stalled = not flat and gain < enough(model.nu) / 4
            model, radius = trial, min(max(radius, 2 * length), 3.0)
            if stalled:
                break
        elif flat:
            break
        else:
            radius = length / 4
    return model


_DAMPINGS = 3.0 ** np.arange(-36, 1)[:, None]


def _bounded_step(jacobian: Complex, residual: Complex, radius: float) -> Complex:
    """Return the least-damped Levenberg step that is no longer than the radius."""
    plain, singular = ztrtrs(jacobian, residual)  # The Jacobian is triangular.
    if not singular and np.hypot.reduce(np.abs(plain)) <= radius:
        return plain
    left, values, right = np.linalg.svd(jacobian)
    pull = values * (residual @ left.conj())
    always_enough = np.linalg.norm(pull) / radius + 1e-120
    steps = pull / (values**2 + always_enough * _DAMPINGS)
    short = (steps.real**2 + steps.imag**2).sum(axis=1) <= 1.01 * radius**2
    return steps[short.argmax()] @ right.conj()
