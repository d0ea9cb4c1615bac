"""First-order standard errors of a fitted model."""

from typing import NamedTuple

import numpy as np

from ceapnb.beyond.fitting.least_squares.modes import Model
from ceapnb.beyond.fitting.least_squares.projection import linearise
from ceapnb.beyond.fitting.posing.exponentials import anchors
from ceapnb.beyond.fitting.posing.problem import Problem
from ceapnb.common.arrays import Complex, Real


class Errors(NamedTuple):
    """The standard errors of each mode's amplitude, of -Re θ and of Im θ."""

    amplitude: Real
    decay: Real
    angle: Real


def standard_errors(problem: Problem, model: Model) -> Errors:
    """Return the errors for whitened noise of variance 1.

    To first order each estimate is a linear function of the noise. Its error is the length of
    its row in that map.
    """
    m = model.order
    jacobian, _, free = linearise(problem, model)
    theta_map = np.eye(m)[:, free] @ _inverse(jacobian)
    if problem.decays_only and not problem.real:
        theta_map *= np.sqrt(0.5)  # A real θ feels only one of the noise's two parts.

    # An amplitude feels the noise directly, and also makes up for the errors of the poles. It is
    # wanted at sample 0, so a growing mode's is carried back from its anchor.
    direct_map = _inverse(model.factor[:m, :m])
    carried_back = np.diag(anchors(model.modes.theta, len(problem.y)))
    coupling = direct_map @ model.factor[:m, m:-1] + carried_back
    amplitude = _lengths(np.hstack([direct_map, coupling * model.amplitudes @ theta_map]))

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


def _inverse(triangle: Complex) -> Complex:
    """A mode that the data leave undetermined gets a huge error in place of a failure."""
    return np.linalg.inv(triangle + 1e-40 * np.eye(len(triangle)))


def _lengths(rows: Complex) -> Real:
    return np.hypot.reduce(np.abs(rows), axis=1)
