"""The condensed density of Section 1, normalised to unit mass."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ceapnb.common.arrays import Complex, Real


def density_two(z: ArrayLike, pole: complex, snr: float) -> Real:
    """Return the density of d₁/d₀ (Lemma 1.3), where snr = |c|²/σ²."""
    z = np.asarray(z, complex)
    q = 1 + np.abs(z) ** 2
    height = (snr * np.abs(1 + z.conj() * pole) ** 2 / q + 1) / (np.pi * q**2)
    return height * np.exp(-snr * np.abs(z - pole) ** 2 / q)


def plane_rule(nodes: int, centre: complex = 0, scale: float = 1) -> tuple[Complex, Real]:
    """Return nodes² points and weights that integrate over the whole plane.

    It is the Gauss-Legendre by trapezoid rule on the Riemann sphere. Half of the points
    lie within `scale` of `centre`.
    """
    height, weight = np.polynomial.legendre.leggauss(nodes)
    radius = scale * np.sqrt((1 + height) / (1 - height))
    turn = np.exp(2j * np.pi * (np.arange(nodes) + 0.5) / nodes)
    weights = scale**2 * weight / (1 - height) ** 2 * 2 * np.pi / nodes
    return centre + np.outer(radius, turn).ravel(), np.repeat(weights, nodes)


@dataclass(frozen=True, eq=False)
class Square:
    """Lemma 1.1 for the two poles z and ζ: μ, the entries of Q⁻¹, det Q and ν."""

    mu: tuple[Complex, Complex]
    inverse: tuple[Real, Complex, Real]
    """Entries (1, 1), (1, 2) and (2, 2)."""
    determinant: Real
    nu: Real

    @classmethod
    def complete(cls, samples: Complex, z: ArrayLike, zeta: ArrayLike) -> "Square":
        """Complete the square by Gram-Schmidt. z and ζ broadcast against each other."""
        k = np.arange(len(samples))
        first, second = (np.asarray(pole, complex)[..., None] ** k for pole in (z, zeta))
        length = np.vecdot(first, first).real
        along = np.vecdot(first, second) / length
        second = second - along[..., None] * first
        across = np.maximum(np.vecdot(second, second).real, 1e-60)
        alone = np.vecdot(first, samples) / length
        mu = np.vecdot(second, samples) / across
        left = samples - alone[..., None] * first - mu[..., None] * second
        inverse = (1 / length + np.abs(along) ** 2 / across, -along / across, 1 / across)
        return cls((alone - along * mu, mu), inverse, length * across, np.vecdot(left, left).real)

    def moment(self, sigma: float) -> Real:
        """Return f = E|γ₁|²|γ₂|² for γ complex normal, with mean μ and covariance σ²Q⁻¹."""
        one, two = self.mu
        c11, c12, c22 = (sigma**2 * entry for entry in self.inverse)
        tie = np.abs(c12) ** 2 + 2 * (one.conj() * two * c12).real
        return (np.abs(one) ** 2 + c11) * (np.abs(two) ** 2 + c22) + tie


def density_four(
    z: ArrayLike, samples: Complex, sigma: float, rule: tuple[Complex, Real] | None = None
) -> Real:
    """Return the density for n = 4: the integral of Lemma 1.4 over the other pole, halved.

    The default rule suits σ above a fifth of the amplitudes. For less noise, pass a
    `plane_rule` centred on the pole that z is not near.
    """
    zeta, weights = rule or plane_rule(80)
    values = []
    for point in np.ravel(z):
        square = Square.complete(samples, point, zeta)
        factor = np.abs(zeta - point) ** 8 / ((np.pi * sigma**2) ** 2 * square.determinant)
        values.append(weights @ (square.moment(sigma) * factor * np.exp(-square.nu / sigma**2)))
    return np.reshape(values, np.shape(z)) / 2
