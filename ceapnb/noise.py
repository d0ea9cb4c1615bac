"""Our model of p(z), the condensed density of a pencil of pure noise."""

import numpy as np

from ceapnb.common.arrays import Complex, Real


def noise_density(z: Complex, n: int) -> Real:
    """Return p(z) = Δ log Σ_{j≤P} |z|^(2j) / (4πP) for records of n samples, P = n // 2.

    The model is exact for n = 2. For longer records its ring at |z| = 1 is too broad.
    The Laplacian equals 4/|z|² times the variance of j under the weights |z|^(2j).
    """
    half = n // 2
    terms = half + 1
    u = np.maximum(np.abs(z) ** 2, 1e-100)
    s = np.abs(np.log(u))

    def geometric_variance(rate: Real) -> Real:
        return np.exp(-rate) / np.expm1(-rate) ** 2

    near = terms * s < 1e-2  # Here the closed form cancels, and its series takes over.
    far = np.where(near, 1.0, s)
    closed = geometric_variance(far) - terms**2 * geometric_variance(terms * far)
    series = (terms**2 - 1) / 12 - (terms**4 - 1) * s**2 / 240
    return np.where(near, series, closed) / (np.pi * half * u)
