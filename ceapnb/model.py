"""The signal model: a sum of complex exponentials in white Gaussian noise."""

import numbers
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ceapnb.common.arrays import Complex, Real

Seed = int | tuple[int, ...] | np.random.Generator

DISC_95 = float(np.sqrt(-np.log(0.05)))
"""The radius, in root mean squares, that holds 95% of circular Gaussian noise."""


def white_noise(shape: tuple[int, ...], seed: Seed, *, real: bool = False) -> Complex:
    """Draw Gaussian noise with E|ε|² = 1, circular unless it is to be real."""
    rng = np.random.default_rng(seed)
    if real:
        return rng.standard_normal(shape)
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def powers(z: Complex, n: int) -> Complex:
    """Return the columns v(z) = (1, z, ..., z^(n-1)), shape (n, len(z)), kept in range.

    A column with |z| > 1 is divided by its last entry. That leaves its span unchanged.
    """
    base, outside = z.astype(complex), np.abs(z) > 1
    base[outside] = 1 / base[outside]
    columns = np.ones((n, len(z)), complex)
    done = 1
    while done < n:
        count = min(done, n - done)
        np.multiply(columns[:count], base, out=columns[done : done + count])
        done += count
        base = base * base
        base[np.abs(base) < 1e-40] = 0  # Subnormal numbers would slow later products down.
    columns[:, outside] = columns[::-1, outside]
    return columns


def scatter(data: Complex) -> float:
    """Estimate σ from how replicates, shape (R, n), differ. It is 0 if they do not."""
    if len(data) == 1 or (data == data[0]).all():
        return 0.0
    deviations = np.abs(data - data.mean(axis=0))
    unit = deviations.max()
    return float(unit * np.sqrt(np.sum((deviations / unit) ** 2) / (data.size - data.shape[1])))


def _numbers(name: str, values: ArrayLike) -> Complex:
    """Return a list of finite numbers as a complex array. One number counts as a list of one."""
    try:
        array = np.array(values, complex, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be a list of numbers, not {values!r}") from None
    if array.ndim != 1:
        raise ValueError(f"{name} must be a flat list of numbers, not of shape {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite numbers, not {values!r}")
    return array


@dataclass(frozen=True, eq=False)
class Signal:
    """The noiseless signal `s[k] = Σ c ξ**k`, for k = 0, ..., n - 1. Make one with `of`.

    Attributes:
        poles: the poles ξ. One with the decay rate a and the frequency f, both per sample, is
            `exp(-a + 2j * pi * f)`.
        amplitudes: the complex amplitude c of each pole.
        n: the number of samples.
    """

    poles: Complex
    amplitudes: Complex
    n: int

    @classmethod
    def of(cls, poles: ArrayLike, amplitudes: ArrayLike, n: int) -> "Signal":
        """Build a signal from plain lists.

        Raises:
            ValueError: unless the poles and the amplitudes are equally many finite numbers, and
                `n` is a whole number above zero.
        """
        poles = _numbers("poles", poles)
        amplitudes = _numbers("amplitudes", amplitudes)
        if len(poles) != len(amplitudes):
            raise ValueError(
                f"each pole needs one amplitude, but poles has length {len(poles)} and "
                f"amplitudes has length {len(amplitudes)}"
            )
        is_number = isinstance(n, numbers.Real) and not isinstance(n, bool)
        if not is_number or not 1 <= n < np.inf or n % 1:
            raise ValueError(f"n must be a whole number of samples, at least 1, not {n!r}")
        return cls(poles, amplitudes, int(n))

    @property
    def samples(self) -> Complex:
        """The n noiseless samples."""
        return self.poles ** np.arange(self.n)[:, None] @ self.amplitudes

    def replicates(self, sigma: float, count: int, seed: Seed = 0) -> Complex:
        """Draw noisy records, shape (count, n), with E|ε|² = σ²."""
        return self.samples + sigma * white_noise((count, self.n), seed)

    def cramer_rao(self, noise: float = 1.0) -> Real:
        """Bound sqrt(E|estimate - pole|²) for one record with the given noise level."""
        k = np.arange(self.n)[:, None]
        slopes = self.amplitudes * k * self.poles ** np.maximum(k - 1, 0)
        inverse = np.linalg.pinv(np.hstack([slopes, self.poles**k]), rcond=0)
        return noise * np.linalg.norm(inverse[: len(self.poles)], axis=1)
