"""The paper's ν: what is left of a signal after the best amplitudes for given poles."""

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

    Both results have shape (len(moving), *z.shape). Let N be an orthonormal basis of what
    the other poles cannot reach, r = Nᴴ signal and w = Nᴴ v(z). Then
    ν = ‖r‖² - |rᴴw|²/‖w‖². All poles share N but for one vector each, so one matrix
    product serves them all.
    """
    n, shared = len(signal), len(signal) - len(poles)
    q, triangle = qr(powers(poles, n))
    if not triangle.diagonal().all():
        raise ValueError("the pencil has a repeated eigenvalue, which makes ν singular; use fit")
    own = solve_triangular(triangle[: len(poles)], q[:, : len(poles)].conj().T)[moving]
    rows = np.vstack([q[:, len(poles) :].conj().T, own / np.linalg.norm(own, axis=1)[:, None]])
    slopes = np.zeros_like(rows)  # slopes @ v(z) is the derivative of rows @ v(z).
    slopes[:, :-1] = rows[:, 1:] * np.arange(1, n)
    r = (rows @ signal)[:, None]

    def inner(left: Complex, right: Complex) -> Complex:
        common = np.einsum("kz,kz->z", left[:shared], right[:shared])
        return common + left[shared:] * right[shared:]

    r_bar = r.conj()
    energy = inner(r_bar, r).real
    values, gradients = [], []
    for chunk in np.array_split(z.ravel(), -(-z.size // _CHUNK)):
        v = powers(chunk, n)
        w, dw = rows @ v, slopes @ v
        w_bar = w.conj()
        length = np.maximum(inner(w_bar, w).real, np.finfo(float).tiny)
        overlap = inner(r_bar, w)
        ratio = overlap.conj() / length
        values.append(np.maximum(energy - (ratio * overlap).real, 0))
        by_z = np.abs(ratio) ** 2 * inner(w_bar, dw) - ratio * inner(r_bar, dw)
        gradients.append(2 * by_z.conj())
    shape = (len(own), *z.shape)
    return np.hstack(values).reshape(shape), np.hstack(gradients).reshape(shape)
