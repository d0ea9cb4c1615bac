"""The columns exp(θk) of a model and their derivatives in θ = log(pole)."""

from functools import cache

import numpy as np
from scipy.linalg import qr
from scipy.linalg.lapack import zgeqrf

from ceapnb.arrays import Complex, Index, Real


def anchors(theta: Complex, n: int) -> Real:
    """Return the sample at which each mode is largest. Counting k from there avoids overflow."""
    return np.where(theta.real > 0, n - 1.0, 0.0)


def exponential(exponent: Complex) -> Complex:
    """Return exp, with values too small to matter set to 0, as subnormal numbers are slow."""
    return np.exp(exponent, out=np.zeros_like(exponent), where=exponent.real > -90)


def columns(theta: Complex, k: Real, n: int, degree: int = 0) -> list[Complex]:
    """Return [V, V', ...] up to the given derivative, at samples k of a record of n."""
    offset = k[:, None] - anchors(theta, n)
    blocks = [exponential(offset * theta)]
    for _ in range(degree):
        blocks.append(blocks[-1] * offset)
    return blocks


def triangle(y: Complex, theta: Complex, degree: int = 1) -> Complex:
    """Return the square R factor of [V, V', ..., y]. All of least squares is read off it."""
    n, width = len(y), (degree + 1) * len(theta)
    if n > max(16 * width, 400) and width:
        matrix = _compressed(y, theta, degree)
    else:
        matrix = np.column_stack([*columns(theta, np.arange(n), n, degree), y])
    packed = zgeqrf(matrix, lwork=32 * (width + 1), overwrite_a=1)[0][: width + 1]
    square = np.zeros((width + 1, width + 1), complex)
    square[: len(packed)] = packed
    square[_below_diagonal(width + 1)] = 0
    return square


@cache
def _below_diagonal(size: int) -> Index:
    return np.tri(size, k=-1, dtype=bool)


def _compressed(y: Complex, theta: Complex, degree: int) -> Complex:
    """Return a much shorter matrix with the same R factor as [V, V', ..., y].

    Cut the record into equal stretches. On each, the columns are combinations of those on
    the first, so one orthonormal basis serves every stretch. No accuracy is lost.
    """
    n, width = len(y), (degree + 1) * len(theta)
    count = int(np.sqrt(n / width))
    length = n // count
    basis, local = qr(np.hstack(columns(theta, np.arange(length), length, degree)), mode="economic")
    stretches = y[: count * length].reshape(count, length)
    coordinates = stretches @ basis.conj()
    unreached = np.zeros(width + 1, complex)
    unreached[-1] = np.linalg.norm(stretches - coordinates @ basis.T)

    shift = length * np.arange(count)[:, None, None] + anchors(theta, length) - anchors(theta, n)
    terms = [part * exponential(shift * theta) for part in np.hsplit(local, degree + 1)]
    blocks = []
    while terms:  # Each pass multiplies by (k + shift), k being counted within the stretch.
        blocks.append(terms[0].reshape(-1, len(theta)))
        terms = [high + shift * low for low, high in zip(terms, terms[1:], strict=False)]
    rest = np.arange(count * length, n)
    return np.vstack(
        [
            np.column_stack([*blocks, coordinates.ravel()]),
            np.column_stack([*columns(theta, rest, n, degree), y[rest]]),
            unreached,
        ]
    )
