"""The paper's formulas, as slowly and as plainly as they are printed."""

import numpy as np
import scipy.integrate
import scipy.linalg
from scipy.special import digamma


def pencil(record):
    half = len(record) // 2
    return [np.array([record[i + s : i + s + half] for i in range(half)]) for s in (1, 0)]


def nu(signal, poles):
    x = np.conj(np.asarray(poles)[:, None] ** np.arange(len(signal)))
    projector = x.conj().T @ np.linalg.inv(x @ x.conj().T) @ x
    return (signal.conj() @ (np.eye(len(signal)) - projector) @ signal).real


def qr_diagonal(record, z):
    one, zero = pencil(record)
    return np.abs(scipy.linalg.qr(one - z * zero)[1].diagonal()) ** 2


def laplacian(function, z, dx, dy):
    along_x = (function(z + dx) - 2 * function(z) + function(z - dx)) / dx**2
    return along_x + (function(z + 1j * dy) - 2 * function(z) + function(z - 1j * dy)) / dy**2


def pilot(data, sigma, beta, z, dx, dy):
    def potential(point):
        return sum(digamma(qr_diagonal(d, point) / (sigma**2 * beta) + 1).sum() for d in data)

    return laplacian(potential, z, dx, dy)


def implicit_steps(a, p, h, dx, dy, tau, steps):
    """Implicit Euler with harmonic faces, as one dense matrix."""
    size = len(a)
    stiffness = np.zeros((size, size, size, size))
    for here in np.ndindex(size, size):
        for shift, spacing in [((0, 1), dx), ((0, -1), dx), ((1, 0), dy), ((-1, 0), dy)]:
            there = tuple(np.add(here, shift))
            if min(there) >= 0 and max(there) < size:
                face = 2 / (1 / a[here] + 1 / a[there]) / spacing**2
                stiffness[here + here] += face
                stiffness[here + there] -= face
    matrix = np.eye(size**2) + tau * stiffness.reshape(size**2, -1) / p.ravel()
    return (np.linalg.matrix_power(np.linalg.inv(matrix), steps) @ h.ravel()).reshape(h.shape)


def density_four(z, samples, sigma):
    """Lemma 1.4 over 2!: adaptive quadrature in the radius, the trapezoid rule in the angle."""

    def ring(radius):
        zeta = z + radius * np.exp(2j * np.pi * np.arange(96) / 96)
        v = np.stack([np.full(96, z), zeta], axis=1)[:, None, :] ** np.arange(4)[:, None]
        inverse = np.linalg.pinv(v)
        mu, cover = inverse @ samples, sigma**2 * inverse @ inverse.conj().mT
        left = np.sum(np.abs(samples - np.einsum("akj,aj->ak", v, mu)) ** 2, axis=1)
        second = mu[:, :, None] * mu[:, None, :].conj() + cover  # Isserlis, about a mean.
        f = (second[:, 0, 0] * second[:, 1, 1] + np.abs(second[:, 0, 1]) ** 2).real
        f -= np.abs(mu.prod(axis=1)) ** 2
        weight = np.linalg.det(cover).real / (np.pi * sigma**4) ** 2 * np.exp(-left / sigma**2)
        return 2 * np.pi * radius**9 * np.mean(f * weight)

    return scipy.integrate.quad(ring, 0, np.inf, epsabs=1e-10, epsrel=1e-10)[0] / 2
