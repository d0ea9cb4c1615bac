"""The paper's ν: what is left of a signal after the best amplitudes for given poles."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.linalg import qr, solve_triangular

from ceapnb.common.arrays import Complex, Index, Real
from ceapnb.common.messages import Message, worded
from ceapnb.model import powers

_CHUNK = 512  # Points taken at once: few enough to stay in cache.

_NEAR_CIRCLE = 1e-3
"""Where |1 - |z|²| is less, dividing by it twice would cost more than six digits."""

_ROUNDING = 1e-11
"""The most by which |A|² and |B|² may differ on the unit circle, where they should be equal."""

Chunk = tuple[Complex, Complex]
"""Some points z, and their columns v(z)."""


def nu(signal: Complex, poles: Complex) -> float:
    """Return ν = min over c of ‖signal - Σ c_j v(pole_j)‖²."""
    basis = np.linalg.qr(powers(poles, len(signal))).Q
    return float(np.linalg.norm(signal - basis @ (basis.conj().T @ signal)) ** 2)


def nu_fields(signal: Complex, poles: Complex, moving: Index, z: Complex) -> tuple[Real, Complex]:
    """Return ν and ν_x + iν_y as each pole listed in `moving` is, in turn, put at z.

    Both results have shape (len(moving), *z.shape).
    """
    return nu_fields_from(signal, poles, moving, power_chunks(z, len(signal)), z.shape)


def power_chunks(z: Complex, n: int) -> Iterator[Chunk]:
    """Yield all the points and their columns v(z), a few at a time."""
    for points in np.array_split(z.ravel(), -(-z.size // _CHUNK)):
        yield points, powers(points, n)


def nu_fields_from(
    signal: Complex,
    poles: Complex,
    moving: Index,
    chunks: Iterable[Chunk],
    shape: tuple[int, ...],
    with_gradient: bool = True,
) -> tuple[Real, Complex]:
    """Return `nu_fields` from `power_chunks`, which many records can share.

    Let N be an orthonormal basis of what the other poles cannot reach, r = Nᴴ signal and
    w = Nᴴ v(z). Then ν = ‖r‖² - |rᴴw|²/‖w‖². All poles share N but for one vector each, so one
    matrix product serves them all. The gradient is empty if it is not asked for.
    """
    q, triangle = qr(powers(poles, len(signal)))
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
    energy = np.vdot(r_common, r_common).real + np.abs(r_own) ** 2
    ends = _end_polynomials(common)
    rows = _with_slopes(np.vstack([ends, r_common.conj() @ common, own]))
    common_rows = _with_slopes(common)

    values, gradients = [], []
    for z, v in chunks:
        w, dw = np.split(rows @ v, 2)
        length, bend = _squared_length(w[:2], dw[:2], z)
        unsure = np.isnan(length)
        if unsure.any():  # There the shortcut fails, so add up the squares one by one.
            w_common, dw_common = np.split(common_rows @ v[:, unsure], 2)
            length[unsure] = np.vecdot(w_common.T, w_common.T).real
            bend[unsure] = np.vecdot(w_common.T, dw_common.T)

        w_own, dw_own = w[3:], dw[3:]
        w_bar = w_own.conj()
        length = length + (w_bar * w_own).real
        overlap = w[2] + r_own * w_own
        ratio = overlap.conj() * (1 / np.maximum(length, np.finfo(float).tiny))
        values.append(np.maximum(energy - (ratio * overlap).real, 0))
        if with_gradient:
            bend = bend + w_bar * dw_own
            gradients.append(ratio * (ratio.conj() * bend - dw[2] - r_own * dw_own))
    field = np.hstack(values).reshape(len(own), *shape)
    if not with_gradient:
        return field, np.empty((len(own), 0), complex)
    return field, 2 * np.hstack(gradients).conj().reshape(field.shape)


def _with_slopes(rows: Complex) -> Complex:
    """Each row is a polynomial, with the value `row @ v(z)`. Put their derivatives below them."""
    slopes = np.zeros_like(rows)
    slopes[:, :-1] = rows[:, 1:] * np.arange(1, rows.shape[1])
    return np.vstack([rows, slopes])


def _end_polynomials(basis: Complex) -> Complex:
    """Return the A and B of `_squared_length`, or NaN if rounding has spoilt them."""
    ends = basis[:, [0, -1]].conj().T @ basis
    ends /= np.maximum(np.linalg.norm(ends, axis=1, keepdims=True), np.finfo(float).tiny)
    first, last = np.abs(np.fft.fft(ends)) ** 2
    if np.abs(first - last).max() > _ROUNDING or not first.any():
        return np.full_like(ends, np.nan)
    return ends


def _squared_length(ends: Complex, slopes: Complex, z: Complex) -> tuple[Real, Complex]:
    """Return K = Σ|f(z)|² and ∂K/∂z, for an orthonormal basis of polynomials f, from two of them.

    The basis spans the polynomials of degree below n that vanish at every pole. Let S be those
    whose top coefficient is zero, and k their sum of squares. One more polynomial, B, completes
    S, so K = k + |B|². Another, A, completes zS, so K = |z|²k + |A|². Eliminating k gives the
    formula of Christoffel and Darboux, K = (|A|² - |zB|²)/(1 - |z|²). Near |z| = 1 we return NaN.
    """
    a, zb = ends[0], z * ends[1]
    da, dzb = slopes[0], ends[1] + z * slopes[1]
    gap = 1 - np.abs(z) ** 2
    inverse = 1 / np.where(np.abs(gap) < _NEAR_CIRCLE, np.nan, gap)
    length = (a.conj() * a - zb.conj() * zb).real * inverse
    return length, (a.conj() * da - zb.conj() * dzb + z.conj() * length) * inverse
