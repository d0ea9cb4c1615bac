"""The columns exp(θk) of a model and their derivatives in θ = log(pole)."""

from functools import cache
from math import comb, isqrt

import numpy as np
from scipy.linalg import qr
from scipy.linalg.lapack import zgeqrf, zpotrf

from ceapnb.arrays import Complex, Index, Real

_SHORT = 400  # Samples. Longer records are worked on in stretches.
_TALL = 16  # Rows to a column, beyond which compressing a matrix costs less than factoring it.
_FAINTEST = -90  # The log of a value that cannot matter, and whose cube would be subnormal.


def anchors(theta: Complex, n: int) -> Real:
    """Return the sample at which each mode is largest. Counting k from there avoids overflow."""
    return np.where(theta.real > 0, n - 1.0, 0.0)


def exponential(exponent: Complex) -> Complex:
    """Return exp, with values too small to matter set to 0, as subnormal numbers are slow."""
    if exponent.real.min(initial=0) > _FAINTEST:
        return np.exp(exponent)
    return np.exp(exponent, out=np.zeros_like(exponent), where=exponent.real > _FAINTEST)


def columns(theta: Complex, k: Real, n: int, degree: int = 0) -> list[Complex]:
    """Return [V, V', ...] up to the given derivative, at samples k of a record of n."""
    offset = k[:, None] - anchors(theta, n)
    blocks = [exponential(offset * theta)]
    for _ in range(degree):
        blocks.append(blocks[-1] * offset)
    return blocks


def product_rule(first: list[Complex], second: list[Complex]) -> list[Complex]:
    """Return a product and its derivatives, from each factor and its own: Leibniz's rule."""
    terms = (
        [comb(d, e) * first[e] * second[d - e] for e in range(d + 1)] for d in range(len(first))
    )
    return [np.sum(parts, axis=0) for parts in terms]


def rows(y: Complex, theta: Complex, degree: int, start: int, stop: int) -> Complex:
    """Return some rows of [V, V', ..., y]."""
    return np.column_stack([*columns(theta, np.arange(start, stop), len(y), degree), y[start:stop]])


def _stretches(
    theta: Complex, n: int, degree: int, length: int
) -> tuple[list[Complex], list[Complex]]:
    """Cut the record into equal stretches. A column is then a product of two short ones.

    One runs over the stretches and the other within a stretch. A few samples may be left over.
    """
    shift = length * np.arange(n // length)[:, None] + anchors(theta, length) - anchors(theta, n)
    over, within = exponential(shift * theta), columns(theta, np.arange(length), length, degree)
    return [over * shift**d for d in range(degree + 1)], within


def synthesis(theta: Complex, amplitudes: Complex, n: int) -> Complex:
    """Return V @ amplitudes, without forming V if the record is long."""
    if n <= _SHORT:
        return columns(theta, np.arange(n), n)[0] @ amplitudes
    (over,), (within,) = _stretches(theta, n, 0, isqrt(n))
    body = ((over * amplitudes) @ within.T).ravel()
    return np.append(body, columns(theta, np.arange(len(body), n), n)[0] @ amplitudes)


def triangle(
    y: Complex, theta: Complex, degree: int = 1, rough: bool = False, scale: Real | None = None
) -> Complex:
    """Return the square R factor of [V, V', ..., y], with each row divided by its `scale`.

    All of least squares is read off it. If it may be `rough`, ν need only be right to a
    thousandth of the noise variance.
    """
    n, m = len(y), len(theta)
    if n > _SHORT and m and scale is None:
        if rough and (quick := _cholesky(_products(y, theta, degree), m, n)) is not None:
            return quick
        if n > _TALL * (degree + 1) * m:
            return factor(_compressed(y, theta, degree))
    offset = np.arange(n) - anchors(theta, n)[:, None]
    plain = exponential(offset * theta[:, None])
    matrix = np.concatenate([plain, *[plain * offset**d for d in range(1, degree + 1)], y[None]])
    return factor(matrix.T if scale is None else (matrix / scale).T)


def factor(matrix: Complex) -> Complex:
    """Return a matrix's square R factor. The matrix may be overwritten."""
    size = matrix.shape[1]
    packed = zgeqrf(matrix, lwork=32 * size, overwrite_a=1)[0][:size] if len(matrix) else matrix
    square = np.zeros((size, size), complex)
    square[: len(packed)] = packed
    square[_below_diagonal(size)] = 0
    return square


def _products(y: Complex, theta: Complex, degree: int) -> Complex:
    """Return the inner products of [V, V', ..., y], on and above the diagonal.

    They are sums of products of those of `_stretches`, so a step that moves every pole costs
    no pass over n × m numbers.
    """
    n, m, orders = len(y), len(theta), range(degree + 1)
    over, within = map(np.hstack, _stretches(theta, n, degree, isqrt(n)))
    body = len(over) * len(within)
    rest = rows(y, theta, degree, body, n)
    gram = rest.conj().T @ rest
    outer, inner = over.conj().T @ over, within.conj().T @ within
    with_y = y[:body].reshape(len(over), -1) @ within.conj()
    at = [slice(d * m, (d + 1) * m) for d in orders]
    terms = [(d, e, comb(d, e)) for d in orders for e in range(d + 1)]  # Leibniz's rule.
    for d, e, weight in terms:
        gram[at[d], -1] += weight * np.vecdot(over.T[at[d - e]], with_y.T[at[e]])
        for c, f, other in (term for term in terms if term[0] >= d):
            gram[at[d], at[c]] += weight * other * outer[at[d - e], at[c - f]] * inner[at[e], at[f]]
    gram[-1, -1] = np.vdot(y, y)
    return gram


def _cholesky(gram: Complex, m: int, n: int) -> Complex | None:
    """Return R from the upper half of RᴴR, or None if ν would not be right to `rough`."""
    squares = gram.diagonal().real.copy()
    square, failed = zpotrf(gram, overwrite_a=1)
    if failed or not squares.all():
        return None
    kept = square.diagonal().real ** 2 / squares
    return square if kept[:-1].min() > 1e-9 and kept[:m].min() * kept[-1] > 1e-12 * n else None


@cache
def _below_diagonal(size: int) -> Index:
    return np.tri(size, k=-1, dtype=bool)


def _compressed(y: Complex, theta: Complex, degree: int) -> Complex:
    """Return a much shorter matrix with the same R factor as [V, V', ..., y].

    Cut the record into equal stretches. On each, the columns are combinations of those on
    the first, so one orthonormal basis serves every stretch. No accuracy is lost.
    """
    n, width = len(y), (degree + 1) * len(theta)
    length = n // isqrt(n // width)
    over, within = _stretches(theta, n, degree, length)
    basis, local = qr(np.hstack(within), mode="economic")
    stretches = y[: n - n % length].reshape(-1, length)
    coordinates = stretches @ basis.conj()
    blocks = product_rule([part[:, None] for part in over], np.hsplit(local, degree + 1))
    reached = np.dstack([*blocks, coordinates]).reshape(-1, width + 1)
    unreached = np.append(np.zeros(width), np.linalg.norm(stretches - coordinates @ basis.T))
    return np.vstack([reached, rows(y, theta, degree, stretches.size, n), unreached])
