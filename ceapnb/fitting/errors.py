"""First-order standard errors of a fitted model."""

import numpy as np

from ceapnb.arrays import Complex, Real
from ceapnb.fitting.columns import anchors
from ceapnb.fitting.projection import Model, tangent
from ceapnb.fitting.view import View


def standard_errors(view: View, model: Model) -> Real:
    """Return, for unit noise, the standard errors of the amplitudes, of Re θ and of Im θ.

    To first order the estimates move by J⁻¹ε. Circular noise shares the variance equally
    between real and imaginary parts. Real noise also ties each mode to its conjugate.
    """
    m, mirror = model.order, model.modes.mirror
    jacobian, _, free = tangent(view, model)
    by_theta = np.eye(m)[:, free] @ _inverse(jacobian)
    if view.decays_only and mirror is None:  # A real θ feels only one of the noise's two parts.
        by_theta *= np.sqrt(0.5)
    direct = _inverse(model.triangle[:m, :m])
    coupling = direct @ model.triangle[:m, m:-1] + np.diag(anchors(model.modes.theta, len(view.y)))
    amplitude = _lengths(np.hstack([direct, coupling * model.amplitudes @ by_theta]))
    if view.decays_only:
        return np.array([amplitude, _lengths(by_theta), np.zeros(m)])
    if mirror is None:
        return np.array([amplitude, *[_lengths(by_theta) * np.sqrt(0.5)] * 2])
    parts = (_lengths(by_theta + sign * by_theta[mirror]) / 2 for sign in (1, -1))
    return np.array([amplitude, *parts])


def _inverse(triangle: Complex) -> Complex:
    """A mode that the data leave undetermined gets a huge error in place of a failure."""
    return np.linalg.inv(triangle + 1e-40 * np.eye(len(triangle)))


def _lengths(rows: Complex) -> Real:
    return np.hypot.reduce(np.abs(rows), axis=1)
