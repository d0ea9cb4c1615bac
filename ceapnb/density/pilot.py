"""The pilot density of Section 6, from the QR factors of U₁ - zU₀."""

import numpy as np
from scipy.linalg.blas import ztrsm
from scipy.special import digamma

from ceapnb.common.arrays import Complex, Real
from ceapnb.common.messages import Message, option, worded
from ceapnb.density.grid import Grid
from ceapnb.pencil import hankel

_CHUNK = 512  # Points taken at once: few enough to stay in cache.


def hankel_triangle(record: Complex) -> Complex:
    """Return T: the R factor of the Hankel matrix, with a last row (0, ..., 0, 1) added."""
    triangle = np.eye(len(record) // 2 + 1, dtype=complex)
    triangle[:-1] = np.linalg.qr(hankel(record), mode="r")
    return triangle


def qr_diagonal(triangle: Complex, z: Complex) -> Real:
    """Return |R_kk(z)|², shape (P, len(z)), from T, without factoring U₁ - zU₀ at any z.

    Solve Tᵀy = v(z) and put S_k = Σ_{i≤k} |y_i|². Then |R_kk|² = |T_{k+1,k+1}|² S_{k+1}/S_k,
    except that in the last one S_{k+1} gives way to its final term.
    """
    half = len(triangle) - 1
    # Substitute in blocks and rescale between them, or z^k overflows on long records.
    growth = np.maximum(np.abs(z), 1)
    block = max(1, int(60 / np.log10(max(growth.max(), 2))))
    y = np.zeros((half + 1, len(z)), complex)
    ratios = np.zeros((half + 1, len(z)))
    power, total = np.ones(len(z), complex), np.zeros(len(z))
    for start in range(0, half + 1, block):
        stop = min(start + block, half + 1)
        v = np.empty((stop - start + 1, len(z)), complex)
        v[0] = power
        for k in range(stop - start):
            np.multiply(v[k], z, out=v[k + 1])
        rest = v[:-1] - triangle[:start, start:stop].T @ y[:start] if start else v[:-1]
        corner = triangle[start:stop, start:stop]
        y[start:stop] = new = ztrsm(1, corner, rest.T, side=1).T
        terms = new.real**2 + new.imag**2
        sums = np.tri(len(terms) + 1, len(terms), -1) @ terms + total
        np.divide(terms, sums[:-1], out=ratios[start:stop], where=sums[:-1] > 0)
        if stop <= half:
            shrink = growth ** -float(block)
            y[:stop] *= shrink
            power = v[-1] * shrink
            total = sums[-1] * shrink**2
    ratios[1:half] += 1
    return np.abs(triangle.diagonal()[1:, None]) ** 2 * ratios[1:]


def pilot_density(data: Complex, sigma: float, grid: Grid, beta: float | None = None) -> Real:
    """Return Σ_r Σ_k Δ ψ(|R_kk|²/(σ²β) + 1), cut off at zero and scaled to unit mass.

    ψ is the digamma function and Δ the five-point Laplacian. β is 5n unless given.
    """
    n = data.shape[1]
    beta = 5.0 * n if beta is None else beta
    z = grid.padded().points
    chunks = np.array_split(z.ravel(), -(-z.size // _CHUNK))
    potential = np.zeros(z.shape)
    for triangle in map(hankel_triangle, data / sigma):
        parts = [digamma(qr_diagonal(triangle, chunk) / beta + 1).sum(axis=0) for chunk in chunks]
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
