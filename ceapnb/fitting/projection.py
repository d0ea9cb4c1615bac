"""Variable projection: minimise ν over θ = log(pole), the amplitudes being solved for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import ztrtri, ztrtrs

from ceapnb.arrays import Complex, Index, Real
from ceapnb.fitting.columns import factor
from ceapnb.fitting.view import View

_HOPE = 4.0
"""A descent may yet gain this many times what the linear model promises."""

_ROUNDING = 1e-14  # A change so small, in a pole or in a sample, is an error of arithmetic.
FASTEST = 36.0
"""Largest |Re θ|. A mode beyond it is a single sample, to double precision."""


@dataclass(frozen=True, eq=False)
class Modes:
    """Log-poles θ. For real data, `mirror[j]` is the conjugate of mode j, or j if it is real.

    A θ of exactly 0 is a constant, and is held there.
    """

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
    def unknowns(self) -> int:
        return len(self) + int(np.count_nonzero(self.theta))

    @property
    def paired(self) -> Index:
        """Which modes have a conjugate partner."""
        own = np.arange(len(self))
        return own != (own if self.mirror is None else self.mirror)

    def without(self, dropped: int | Index) -> "Modes":
        """Drop some modes, and their conjugates if they have any."""
        keep = np.ones(len(self), bool)
        keep[dropped] = False
        if self.mirror is None:
            return Modes(self.theta[keep])
        keep &= keep[self.mirror]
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
    triangle: Complex
    """The R factor of [V, V', y]."""

    @property
    def order(self) -> int:
        return len(self.modes)

    @cached_property
    def overlaps(self) -> Real:
        """For each mode, its greatest squared correlation with a longer-lived one."""
        unit = self.triangle[: self.order, np.argsort(np.abs(self.modes.theta.real), kind="stable")]
        unit = unit / np.linalg.norm(unit, axis=0)
        return np.tril(np.abs(unit.conj().T @ unit) ** 2, -1).max(axis=1, initial=0)

    @cached_property
    def losses(self) -> Real:
        """How far ν would rise without each mode, the other poles staying where they are."""
        if not self.order:
            return np.empty(0)
        inverse = ztrtri(self.triangle[: self.order, : self.order])[0]
        return (np.abs(self.amplitudes) / np.hypot.reduce(np.abs(inverse), axis=1)) ** 2

    @property
    def prominence(self) -> Real:
        """The share of each mode's own energy that the other modes cannot imitate."""
        own = np.sum(np.abs(self.triangle[:, : self.order] * self.amplitudes) ** 2, axis=0)
        return self.losses / np.maximum(own, np.finfo(float).tiny)


def project(view: View, modes: Modes, rough: bool = False) -> Model:
    """Fit the amplitudes. ν is infinite if the modes' columns are not independent."""
    m = len(modes)
    r = view.triangle(modes.theta, rough=rough)
    amplitudes, failed = ztrtrs(r[:m, :m], r[:m, -1]) if m else (np.empty(0, complex), 0)
    usable = not failed and np.abs(amplitudes).max(initial=0) < 1e10  # y is at most 1 in size.
    nu = float(np.vdot(r[m:, -1], r[m:, -1]).real)
    return Model(modes, amplitudes, nu if usable else np.inf, r)


def tangent(view: View, model: Model) -> tuple[Complex, Complex, Index]:
    """Return a triangular Jacobian in the θ that may move, the residual in its reach, and which."""
    m = model.order
    jacobian, residual = model.triangle[m:-1, m:-1] * model.amplitudes, model.triangle[m:-1, -1]
    free = model.modes.theta != 0
    if free.all() and not view.decays_only:
        return jacobian, residual, free
    both = np.column_stack([jacobian[:, free], residual])
    r = factor(np.vstack([both.real, both.imag]) if view.decays_only else both)
    return r[:-1, :-1], r[:-1, -1], free


def refine(
    view: View,
    modes: Modes,
    enough: Callable[[float], float],
    most_steps: int,
    rough: bool = False,
    goal: float = np.inf,
) -> Model:
    """Descend from the given modes until ν can fall by no more than `enough(ν)`.

    These are Gauss-Newton steps in a trust region. Each pole's move is measured in its own
    line width, so a sharp line and a broad one are restrained alike. The descent is given up
    once it is plain that ν will not come below `goal`.
    """
    model, radius, n = project(view, modes, rough), 1.0, len(view.y)
    for _ in range(most_steps):
        if model.nu == np.inf or radius < _ROUNDING:
            break
        jacobian, residual, free = tangent(view, model)
        slack = np.vdot(residual, residual).real  # How far ν could fall, were the model linear.
        if slack <= enough(model.nu) or model.nu - _HOPE * slack > goal:
            break
        width = (np.minimum(np.abs(model.modes.theta.real), 1) + 2 / n)[free]
        step = _bounded_step(jacobian * width, residual, radius)
        length, move = np.sqrt(np.vdot(step, step).real), np.zeros(len(modes), complex)
        move[free] = step * width
        trial = project(view, model.modes.moved(move), rough)
        gain = model.nu - trial.nu
        if gain > 0:
            model, radius = trial, min(max(radius, 2 * length), 3.0)
        else:
            radius = length / 4
        if -_ROUNDING * (model.nu * n) ** 0.5 < gain < enough(model.nu) / 4:
            break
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
