"""The data as least squares sees them.

Colour, weights and a band are all one linear map, applied to the samples and to the model's
columns alike. The search knows nothing else about them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ceapnb.arrays import Complex
from ceapnb.fitting.band import Band
from ceapnb.fitting.columns import (
    anchors,
    columns,
    exponential,
    factor,
    product_rule,
    rows,
    synthesis,
    triangle,
)
from ceapnb.fitting.noises import WHITE, Noise


@dataclass(frozen=True, eq=False)
class View:
    """A record, at most 1 in size, with its noise. If there is a band, y is its short record."""

    y: Complex
    noise: Noise = WHITE
    band: Band | None = None
    decays_only: bool = False
    constant: bool = False

    @cached_property
    def filtered(self) -> Complex:
        """A record with the same poles as y, and with noise of no colour."""
        return Noise(self.noise.reflections).whiten(self.y)[self.noise.lags :]

    @cached_property
    def _tails(self) -> tuple[Complex, Complex]:
        """An orthonormal basis of a band's whitened tails, and the same before whitening."""
        assert self.band is not None
        basis, mixing = np.linalg.qr(self.noise.whiten(self.band.tails))
        return basis, self.band.tails @ np.linalg.inv(mixing)

    def mapped(self, values: Complex) -> Complex:
        """Apply the map along the first axis."""
        values = self.noise.whiten(values)
        if self.band is None:
            return values
        return values - self._tails[0] @ (self._tails[0].conj().T @ values)

    def columns(self, theta: Complex, degree: int = 1) -> Complex:
        """Return [V, V', ...] as the record would hold them, before the map."""
        n = len(self.y)
        band = self.band
        return np.hstack(
            band.columns(theta, degree) if band else columns(theta, np.arange(n), n, degree)
        )

    def residual(self, theta: Complex, amplitudes: Complex) -> Complex:
        """Return what a model leaves of y, with the noise still in its own colour and scale."""
        if self.band is None:
            left = self.y - synthesis(theta, amplitudes, len(self.y))
        else:
            left = self.y - self.columns(theta, 0) @ amplitudes
            left -= self._tails[1] @ (self._tails[0].conj().T @ self.noise.whiten(left))
        return left.real if np.isrealobj(self.y) else left

    def triangle(self, theta: Complex, degree: int = 1, rough: bool = False) -> Complex:
        """Return the R factor of the mapped [V, V', ..., y]. See `columns.triangle`."""
        n, lags = len(self.y), self.noise.lags
        if self.band is not None:
            return factor(self.mapped(np.vstack([self.columns(theta, degree).T, self.y]).T))
        scale = self.noise.scale
        plain = triangle(
            self.filtered, theta, degree, rough, None if scale is None else scale[lags:]
        )
        if not lags:
            return plain

        # A filtered exponential is the same exponential, times a number. So past the first few
        # samples, the fast factor of plain columns serves.
        head, taps = self.noise.filters(n)
        head = head if scale is None else head / scale[:lags, None]
        shift = np.arange(lags + 1)[:, None] + anchors(theta, n - lags) - anchors(theta, n)
        gains = [taps @ (shift**d * exponential(shift * theta)) for d in range(degree + 1)]
        blocks = product_rule(np.hsplit(plain[:, :-1], degree + 1), gains)
        first = head @ rows(self.y, theta, degree, 0, lags)
        return factor(np.vstack([first, np.column_stack([*blocks, plain[:, -1]])]))
