"""The paper's ν: what is left of a signal after the best amplitudes for given poles."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.linalg import qr, solve_triangular

from ceapnb.common.arrays import Complex, Index, Real
from ceapnb.common.messages import Message, worded
from ceapnb.model import powers

_CHUNK = 256  # Points taken at once: few enough to stay in cache.


def nu(signal: Complex, poles: Complex) -> float:
    """Return ν = min over c of ‖signal - Σ c_j v(pole_j)‖²."""
    basis = np.linalg.qr(powers(poles, len(signal))).Q
    return float(np.linalg.norm(signal - basis @ (basis.conj().T @ signal)) ** 2)


def nu_fields(signal: Complex, poles: Complex, moving: Index, z: Complex) -> tuple[Real, Complex]:
    """Return ν and ν_x + iν_y as each pole listed in `moving` is, in turn, put at z.

    Both results have shape (len(moving), *z.shape).
    """
    return nu_fields_from(signal, poles, moving, power_chunks(z, len(signal)), z.shape)


def power_chunks(z: Complex, n: int) -> Iterator[Complex]:
    """Yield the columns v(z) of all the points, a few at a time."""
    return (powers(chunk, n) for chunk in np.array_split(z.ravel(), -(-z.size // _CHUNK)))


def nu_fields_from(
    signal: Complex,
    poles: Complex,
    moving: Index,
    chunks: Iterable[Complex],
    shape: tuple[int, ...],
    with_gradient: bool = True,
) -> tuple[Real, Complex]:
    """Return `nu_fields` from `power_chunks`, which many records can share.

    Let N be an orthonormal basis of what the other poles cannot reach, r = Nᴴ signal and
    w = Nᴴ v(z). Then ν = ‖r‖² - |rᴴw|²/‖w‖². All poles share N but for one vector each, so one
    matrix product serves them all. The gradient takes a second, and is empty if not asked for.
    """
    n, shared = len(signal), len(signal) - len(poles)
    q, triangle = qr(powers(poles, n))
    if not triangle.diagonal().all():
        remedy = worded(python="use fit", command="use ceapnb fit")
        raise ValueError(
            Message("the pencil has a repeated eigenvalue, which makes ν singular; ", remedy)
        )
    own = solve_triangular(triangle[: len(poles)], q[:, : len(poles)].conj().T)[moving]
    own /= np.linalg.norm(own, axis=1)[:, None]
    common = q[:, len(poles) :].conj().T
    r_common = common @ signal
    r_own = (own @ signal)[:, None].conj()
    rows = np.vstack([common, r_common.conj() @ common, own])
    slopes = np.zeros_like(rows)  # slopes @ v(z) is the derivative of rows @ v(z).
    slopes[:, :-1] = rows[:, 1:] * np.arange(1, n)
    energy = np.vdot(r_common, r_common).real + np.abs(r_own) ** 2

    values, gradients = [], []
    for v in chunks:
        w = v.T @ rows.T
        w_own = w[:, shared + 1 :].T.copy()
        w_bar = w_own.conj()
        length = (np.vecdot(w[:, :shared], w[:, :shared]) + w_bar * w_own).real
        overlap = w[:, shared] + r_own * w_own
        ratio = overlap.conj() * (1 / np.maximum(length, np.finfo(float).tiny))
        values.append(np.maximum(energy - (ratio * overlap).real, 0))
        if with_gradient:
            dw = v.T @ slopes.T
            dw_own = dw[:, shared + 1 :].T.copy()
            bend = np.vecdot(w[:, :shared], dw[:, :shared]) + w_bar * dw_own
            gradients.append(ratio * (ratio.conj() * bend - dw[:, shared] - r_own * dw_own))
    field = np.hstack(values).reshape(len(own), *shape)
    if not with_gradient:
        return field, np.empty((len(own), 0), complex)
    return field, 2 * np.hstack(gradients).conj().reshape(field.shape)
