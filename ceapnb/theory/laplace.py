"""The Laplace approximation of Theorem 2.1, for n = 4."""

import numpy as np
from numpy.typing import ArrayLike

from ceapnb.common.arrays import Complex, Real
from ceapnb.theory.exact import Square

_STEP = 1e-4  # Of the finite differences in ζ.


def laplace_density(
    z: ArrayLike, samples: Complex, other: complex, sigma: float, *, mended: bool = True
) -> Real:
    """Return G exp(-ν/σ²)/σ² near one pole, the `other` being integrated out.

    Its mass should tend to 1. As printed, ζ stays at the other true pole. Mended, ζ moves
    to the minimum of ν for each z.
    """
    z = np.asarray(z, complex)
    zeta = np.full(z.shape, complex(other))
    for _ in range(20 if mended else 0):
        (fx, fy), (fxx, fxy, fyy) = _derivatives(samples, z, zeta)
        newton = (fyy * fx - fxy * fy + 1j * (fxx * fy - fxy * fx)) / (fxx * fyy - fxy**2)
        zeta = zeta - newton / np.maximum(1, np.abs(newton) / 0.1)
    fxx, fxy, fyy = _derivatives(samples, z, zeta)[1]
    square = Square.complete(samples, z, zeta)
    k = square.moment(0) * np.abs(zeta - z) ** 8 / (np.pi**2 * square.determinant)
    g = 2 * np.pi * k / np.sqrt(np.abs(fxx * fyy - fxy**2))
    return g * np.exp(-square.nu / sigma**2) / sigma**2


def _derivatives(
    samples: Complex, z: Complex, zeta: Complex
) -> tuple[tuple[Real, Real], tuple[Real, Real, Real]]:
    """Return the gradient and the Hessian of ν in the real and imaginary parts of ζ."""

    def nu(direction: complex) -> Real:
        return Square.complete(samples, z, zeta + _STEP * direction).nu

    centre, east, west, north, south = (nu(direction) for direction in (0, 1, -1, 1j, -1j))
    fxx = east + west - 2 * centre
    fxy = (nu(1 + 1j) + nu(-1 - 1j) - nu(1 - 1j) - nu(-1 + 1j)) / 4
    fyy = north + south - 2 * centre
    gradient = (east - west) / (2 * _STEP), (north - south) / (2 * _STEP)
    return gradient, (fxx / _STEP**2, fxy / _STEP**2, fyy / _STEP**2)
