"""The pilot density of Section 6, from the QR factors of U₁ - zU₀."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.linalg.blas import ztrsm
from scipy.special import digamma

from ceapnb.common.arrays import Complex, Real
from ceapnb.common.messages import Message, option, worded
from ceapnb.density.grid import Grid
from ceapnb.pencil import hankel

_CHUNK = 512  # Points taken at once: few enough to stay in cache.
_MOST_TRIANGLE_ENTRIES = 2**20  # Of the records that are taken at once: 16 MB.


def hankel_triangle(record: Complex) -> Complex:
    """Return T: the R factor of the Hankel matrix, with a last row (0, ..., 0, 1) added."""
    triangle = np.eye(len(record) // 2 + 1, dtype=complex)
    triangle[:-1] = np.linalg.qr(hankel(record), mode="r")
    return triangle


def qr_diagonal(triangle: Complex, z: Complex) -> Real:
    """Return |R_kk(z)|², shape (P, len(z)), from T, without factoring U₁ - zU₀ at any z."""
    return next(qr_diagonals([triangle], z))


def qr_diagonals(triangles: Sequence[Complex], z: Complex) -> Iterator[Real]:
    """Yield the `qr_diagonal` of each of several records, which share the powers of z.

    Solve Tᵀy = v(z) and put S_k = Σ_{i≤k} |y_i|². Then |R_kk|² = |T_{k+1,k+1}|² S_{k+1}/S_k,
    except that in the last one S_{k+1} gives way to its final term.
    """
    half = len(triangles[0]) - 1
    # Substitute in blocks and rescale between them, or z^k overflows on long records.
    growth = np.maximum(np.abs(z), 1)
    block = max(1, int(60 / np.log10(max(growth.max(), 2))))
    shrink = growth ** -float(block)
    v = np.ones((half + 1, len(z)), complex)
    for k in range(1, half + 1):
        v[k] = v[k - 1] * (z if k % block else z * shrink)

    for triangle in triangles:
        y = np.empty_like(v)
        ratios = np.empty(v.shape)
        total = np.full(len(z), 1e-200)  # Not zero, so that the unused first ratio is finite.
        for start in range(0, half + 1, block):
            rows = slice(start, start + block)
            y[rows] = v[rows]
            if start:
                y[:start] *= shrink
                y[rows] -= triangle[:start, rows].T @ y[:start]
            y[rows] = ztrsm(1, triangle[rows, rows], y[rows].T, side=1, overwrite_b=1).T
            terms = y[rows].real ** 2 + y[rows].imag ** 2
            sums = np.tri(len(terms) + 1, len(terms), -1) @ terms + total
            np.divide(terms, sums[:-1], out=ratios[rows])
            total = sums[-1] * shrink**2
        ratios[1:half] += 1
        yield np.abs(triangle.diagonal()[1:, None]) ** 2 * ratios[1:]


def _potential(triangles: Sequence[Complex], z: Complex, beta: float) -> Real:
    diagonals = qr_diagonals(triangles, z)
    return np.sum([digamma(squares / beta + 1).sum(axis=0) for squares in diagonals], axis=0)


def pilot_density(data: Complex, sigma: float, grid: Grid, beta: float | None = None) -> Real:
    """Return Σ_r Σ_k Δ ψ(|R_kk|²/(σ²β) + 1), cut off at zero and scaled to unit mass.

    ψ is the digamma function and Δ the five-point Laplacian. β is 5n unless given.
    """
    n = data.shape[1]
    beta = 5.0 * n if beta is None else beta
    z = grid.padded().points
    chunks = np.array_split(z.ravel(), -(-z.size // _CHUNK))
    together = max(1, _MOST_TRIANGLE_ENTRIES // (n // 2) ** 2)
    potential = np.zeros(z.shape)
    for first in range(0, len(data), together):
        triangles = [hankel_triangle(record / sigma) for record in data[first : first + together]]
        parts = [_potential(triangles, chunk, beta) for chunk in chunks]
        potential += np.concatenate(parts).reshape(z.shape)
    along_x = np.diff(potential[1:-1], 2, axis=1) / grid.dx**2
    along_y = np.diff(potential[:, 1:-1], 2, axis=0) / grid.dy**2
    values = np.maximum(along_x + along_y, 0)
    if not values.any():
        raise ValueError(
            Message(
                "the pilot density is zero throughout the region; check that ",
                worded(python="sigma and beta suit", command="--sigma suits"),
                " the data, or choose a larger ",
                option("region"),
            )
        )
    return values / grid.integral(values)
