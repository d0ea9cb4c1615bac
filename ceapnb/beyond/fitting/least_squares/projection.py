"""Variable projection: minimise ν over θ = log(pole), the amplitudes being solved for."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import ztrtrs

from ceapnb.beyond.fitting.least_squares.factors import data_part, qr_factor, r_factor
from ceapnb.beyond.fitting.least_squares.modes import Model, Modes
from ceapnb.beyond.fitting.posing.problem import Problem
from ceapnb.common.arrays import Complex, Index

_LARGEST_AMPLITUDE = 1e10  # y is at most 1 in size, so larger ones only cancel one another.
_ROUNDING = 1e-14  # A change so small, in a pole or in a sample, is an error of arithmetic.
_MARGIN = 4.0  # A descent may yet gain this many times what the linear model predicts.
_FIRST_RADIUS = 1.0  # Of the trust region, in line widths.
_LARGEST_RADIUS = 3.0  # Farther than this, a column has little in common with what it was.
_DAMPINGS = 3.0 ** np.arange(-36, 1)[:, None]  # As shares of one that is sure to be enough.
_SVD_OPERATIONS = 4  # Times the cube of the size of a square matrix.


def project(problem: Problem, modes: Modes, rough: bool = False) -> Model:
    """Fit the amplitudes. ν is infinite if the modes' columns are not independent."""
    m = len(modes)
    r = r_factor(problem, modes.theta, rough=rough)
    y = data_part(problem, r)
    nu = float(np.vdot(y[m:], y[m:]).real)
    if m == 0:
        return Model(modes, y[:0], nu, r)
    amplitudes, singular = ztrtrs(r[:m, :m], y[:m])
    if singular or not np.abs(amplitudes).max() < _LARGEST_AMPLITUDE:
        nu = np.inf
    return Model(modes, amplitudes, nu, r)


def linearise(problem: Problem, model: Model) -> tuple[Complex, Complex, Index]:
    """Return the linear least-squares problem for a step in the θ that are free to move.

    That is Kaufman's Jacobian, made triangular; the part of the residual in its span; and which
    θ those are.
    """
    m = model.order
    slopes = model.factor[m:-1, m : 2 * m]
    residual = data_part(problem, model.factor)[m:-1]
    free = model.modes.theta != 0
    if problem.separate:  # Each record has m equations of its own for the one step.
        residual = residual.T.ravel()
        jacobian = (slopes * model.amplitudes.T[:, None]).reshape(len(residual), m)
    else:
        jacobian = slopes * model.amplitudes
        if free.all() and not problem.decays_only:
            return jacobian, residual, free

    system = np.column_stack([jacobian[:, free], residual])
    if problem.decays_only:  # Real equations give a real step.
        system = np.vstack([system.real, system.imag])
    r = qr_factor(system)
    return r[:-1, :-1], r[:-1, -1], free


def along_slopes(problem: Problem, model: Model) -> Complex:
    """Return how much of each record's residual lies along each mode's V', as [mode, record].

    Its squared size is what that record would gain, if it could move that pole by itself.
    """
    m = model.order
    slopes = model.factor[m:-1, m : 2 * m]
    directions = slopes / (np.linalg.norm(slopes, axis=0) + 1e-150)
    return directions.conj().T @ data_part(problem, model.factor)[m:-1]


def minimise(
    problem: Problem,
    start: Modes,
    tolerance: Callable[[float], float],
    most_steps: int,
    rough: bool = False,
    to_beat: float = np.inf,
) -> Model:
    """Descend from the start until ν can fall by no more than `tolerance(ν)`.

    These are Gauss-Newton steps in a trust region. Each pole's move is measured in its own
    line width, so a sharp line and a broad one are restrained alike. The descent is given up
    once it is plain that ν will not come below `to_beat`.
    """
    n = len(problem.y)
    model = project(problem, start, rough)
    radius = _FIRST_RADIUS
    for _ in range(most_steps):
        if model.nu == np.inf or radius < _ROUNDING:
            break
        jacobian, residual, free = linearise(problem, model)
        predicted_gain = np.vdot(residual, residual).real
        if predicted_gain <= tolerance(model.nu):
            break
        if model.nu - _MARGIN * predicted_gain > to_beat:
            break

        widths = model.modes.widths(n)[free]
        step = _bounded_step(jacobian * widths, residual, radius)
        problem.budget.charge(_SVD_OPERATIONS * len(step) ** 3)
        length = np.sqrt(np.vdot(step, step).real)
        move = np.zeros(len(start), complex)
        move[free] = step * widths
        trial = project(problem, model.modes.moved(move), rough)

        gain = model.nu - trial.nu
        if gain > 0:
            model = trial
            radius = min(max(radius, 2 * length), _LARGEST_RADIUS)
        else:
            radius = length / 4
        # A clear loss calls for a shorter step. A change that is next to nothing ends the descent.
        rounding_of_nu = _ROUNDING * (model.nu * n) ** 0.5
        if -rounding_of_nu < gain < tolerance(model.nu) / 4:
            break
    return model


def _bounded_step(jacobian: Complex, residual: Complex, radius: float) -> Complex:
    """Return the least-damped Levenberg step that is no longer than the radius."""
    undamped, singular = ztrtrs(jacobian, residual)
    if not singular and np.hypot.reduce(np.abs(undamped)) <= radius:
        return undamped

    left, values, right = np.linalg.svd(jacobian)
    gradient = values * (residual @ left.conj())
    surely_enough = np.linalg.norm(gradient) / radius + 1e-120
    steps = gradient / (values**2 + surely_enough * _DAMPINGS)
    squared_lengths = (steps.real**2 + steps.imag**2).sum(axis=1)
    short_enough = squared_lengths <= 1.01 * radius**2  # Rounding must not rule out the last.
    return steps[short_enough.argmax()] @ right.conj()
