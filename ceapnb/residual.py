"""The paper's ν: what is left of a signal after the best amplitudes for given poles."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.linalg import qr, solve_triangular

from ceapnb.arrays import Complex, Index, Real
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
) -> tuple[Real, Complex]:
    """Return `nu_fields` from `power_chunks`, which many records can share.

    Let N be an orthonormal basis of what the other poles cannot reach, r = Nᴴ signal and
    w = Nᴴ v(z). Then ν = ‖r‖² - |rᴴw|²/‖w‖². All poles share N but for one vector each, so one
    matrix product serves them all.
    """
    n, shared = len(signal), len(signal) - len(poles)
    q, triangle = qr(powers(poles, n))
    if not triangle.diagonal().all():
        raise ValueError("the pencil has a repeated eigenvalue, which makes ν singular; use fit")
    own = solve_triangular(triangle[: len(poles)], q[:, : len(poles)].conj().T)[moving]
    own /= np.linalg.norm(own, axis=1)[:, None]
    common = q[:, len(poles) :].conj().T
    r_common, r_own = common @ signal, (own @ signal)[:, None].conj()
    rows = np.vstack([common, r_common.conj() @ common, own])
    slopes = np.zeros_like(rows)  # slopes @ v(z) is the derivative of rows @ v(z).
    slopes[:, :-1] = rows[:, 1:] * np.arange(1, n)
    both = np.vstack([rows, slopes]).T
    energy = np.vdot(r_common, r_common).real + np.abs(r_own) ** 2

    values, gradients = [], []
    for v in chunks:
        w, dw = (v.T @ both).reshape(-1, 2, len(rows)).transpose(1, 0, 2)
        w_own, dw_own = w[:, shared + 1 :].T.copy(), dw[:, shared + 1 :].T.copy()
        w_bar = w_own.conj()
        length = (np.vecdot(w[:, :shared], w[:, :shared]) + w_bar * w_own).real
        bend = np.vecdot(w[:, :shared], dw[:, :shared]) + w_bar * dw_own
        overlap = w[:, shared] + r_own * w_own
        ratio = overlap.conj() * (1 / np.maximum(length, np.finfo(float).tiny))
        values.append(np.maximum(energy - (ratio * overlap).real, 0))
        gradients.append(ratio * (ratio.conj() * bend - dw[:, shared] - r_own * dw_own))
    shape = (len(own), *shape)
    return np.hstack(values).reshape(shape), 2 * np.hstack(gradients).conj().reshape(shape)
