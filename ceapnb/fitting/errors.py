"""First-order standard errors of a fitted model."""

import numpy as np
from scipy.linalg.lapack import ztrtri

from ceapnb.arrays import Complex, Index, Real
from ceapnb.fitting.columns import anchors
from ceapnb.fitting.projection import Model


def standard_errors(model: Model, n: int, decays_only: bool) -> Real:
    """Return, for unit noise, the standard errors of the amplitudes, of Re θ and of Im θ.

    To first order the estimates move by J⁺ε. Circular noise shares the variance equally
    between real and imaginary parts. Real noise also ties each mode to its conjugate.
    """
    m, mirror = model.order, model.modes.mirror
    if not m:
        return np.empty((3, 0))
    jacobian = model.triangle[:-1, :-1] * np.concatenate([np.ones(m), model.amplitudes])
    # A mode that the data leave undetermined gets a huge error in place of a failure.
    jacobian += 1e-40 * np.eye(2 * m)
    by_theta = _response(jacobian[m:, m:], model.modes.theta != 0, decays_only and mirror is None)
    inverse = ztrtri(jacobian[:m, :m])[0]
    coupling = inverse @ jacobian[:m, m:] + np.diag(
        anchors(model.modes.theta, n) * model.amplitudes
    )
    amplitude = _lengths(np.hstack([inverse, coupling @ by_theta]))
    if decays_only:
        return np.array([amplitude, _lengths(by_theta), np.zeros(m)])
    if mirror is None:
        return np.array([amplitude, *[_lengths(by_theta) * np.sqrt(0.5)] * 2])
    parts = (_lengths(by_theta + sign * by_theta[mirror]) / 2 for sign in (1, -1))
    return np.array([amplitude, *parts])


def _response(jacobian: Complex, free: Index, real_theta: bool) -> Complex:
    """Return how each θ answers each independent part of the noise."""
    if free.all() and not real_theta:
        return ztrtri(jacobian)[0]
    if real_theta:
        jacobian = np.sqrt(2) * np.vstack([jacobian.real, jacobian.imag])
    response = np.zeros(jacobian.T.shape, complex)
    response[free] = np.linalg.pinv(jacobian[:, free], rcond=0)
    return response


def _lengths(rows: Complex) -> Real:
    return np.hypot.reduce(np.abs(rows), axis=1)
