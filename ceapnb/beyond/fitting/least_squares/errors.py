"""First-order standard errors of a fitted model."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ceapnb.beyond.fitting.least_squares.modes import Model
from ceapnb.beyond.fitting.least_squares.projection import linearise
from ceapnb.beyond.fitting.posing.exponentials import anchors
from ceapnb.beyond.fitting.posing.problem import Problem, as_rows
from ceapnb.common.arrays import Complex, Real

_LEAST_SIGNAL = 1 / 4  # Of the energy of fitted amplitudes. The rest may be put down to noise.


class Errors(NamedTuple):
    """The standard errors of each mode's amplitude, of -Re θ and of Im θ.

    With separate records, those of the amplitudes have a column for each.
    """

    amplitude: Real
    decay: Real
    angle: Real


def standard_errors(problem: Problem, model: Model, variance: float) -> Errors:
    """Return the errors for whitened noise of variance 1.

    To first order each estimate is a linear function of the noise. Its error is the length of
    its row in that map. The true `variance` says how much of separate amplitudes is noise.
    """
    m = model.order
    jacobian, _, free = linearise(problem, model)
    step_map = _inverse(jacobian)
    if problem.separate and m and variance > 0:
        # Noise adds to every record's amplitudes, and so makes ν seem more sharply curved than it
        # is. The slope of ν has all that noise, but only the true curvature holds a pole in place.
        true_map = _inverse(linearise(problem, _without_noise(model, variance))[0])
        step_map = true_map @ (jacobian @ true_map).conj().T
    theta_map = np.eye(m)[:, free] @ step_map
    if problem.decays_only and not problem.real:
        theta_map *= np.sqrt(0.5)  # A real θ feels only one of the noise's two parts.

    # An amplitude feels the noise directly, and also makes up for the errors of the poles. It is
    # wanted at sample 0, so a growing mode's is carried back from its anchor.
    direct_map = _inverse(model.factor[:m, :m])
    carried_back = np.diag(anchors(model.modes.theta, len(problem.y)))
    coupling = direct_map @ model.factor[:m, m : 2 * m] + carried_back
    in_each_record = [
        _lengths(np.hstack([direct_map, coupling * amplitudes @ theta_map]))
        for amplitudes in as_rows(model.amplitudes)
    ]
    amplitude = np.transpose(in_each_record).reshape(model.amplitudes.shape)

    if problem.decays_only:
        return Errors(amplitude, _lengths(theta_map), np.zeros(m))
    if model.modes.partner is None:
        # Circular noise shares the variance equally between the real and imaginary parts.
        each_part = _lengths(theta_map) * np.sqrt(0.5)
        return Errors(amplitude, each_part, each_part)
    # Real noise ties a mode to its conjugate: Re θ is half their sum, Im θ half their difference.
    conjugate_map = theta_map[model.modes.partner]
    decay = _lengths(theta_map + conjugate_map) / 2
    angle = _lengths(theta_map - conjugate_map) / 2
    return Errors(amplitude, decay, angle)


def _without_noise(model: Model, variance: float) -> Model:
    """Shrink separate amplitudes by the energy that noise gives them in all records but one."""
    triangle = model.factor[: model.order, : model.order]
    left, sizes, right = np.linalg.svd(triangle @ model.amplitudes, full_matrices=False)
    energies = np.maximum(sizes**2 - (model.records - 1) * variance, _LEAST_SIGNAL * sizes**2)
    return replace(model, amplitudes=_inverse(triangle) @ (left * np.sqrt(energies)) @ right)


def _inverse(triangle: Complex) -> Complex:
    """A mode that the data leave undetermined gets a huge error in place of a failure."""
    return np.linalg.inv(triangle + 1e-40 * np.eye(len(triangle)))


def _lengths(rows: Complex) -> Real:
    return np.hypot.reduce(np.abs(rows), axis=1)
