"""The Ljung-Box test of whether a residual is white."""

import numpy as np
from scipy.special import chdtrc

from ceapnb.arrays import Complex
from ceapnb.fitting.columns import columns

FEWEST_TESTED = 16  # With fewer degrees of freedom, a residual says nothing about itself.
_NEGLIGIBLE = 0.05  # A weaker correlation moves no error by more than a few per cent.
_LEVELS = np.array([5e-5, 1e-8])
"""Levels of the test on the first two lags, and on all. In short records the second statistic
has a heavier tail than χ², so it needs the stricter level to raise as few false alarms."""


def _lagged_sums(rows: Complex, lags: int) -> Complex:
    return np.array([np.vdot(rows[:, : rows.shape[1] - k], rows[:, k:]) for k in range(lags + 1)])


def autocorrelation(records: Complex, lags: int) -> Complex:
    """Return ρ at lags 1, ..., `lags`, pooled over records of shape (n,) or (R, n)."""
    sums = _lagged_sums(np.atleast_2d(records) / np.abs(records).max(), lags)
    return sums[1:] / sums[0].real


def colour_in(records: Complex, freedom: int, theta: Complex) -> str | None:
    """Describe the correlation, if the test finds it and it is large enough to matter.

    Fitting the poles takes their directions out of the noise, and so leaves even white noise
    slightly correlated. That part is known, and is subtracted.
    """
    n, parts = records.shape[-1], 1 if np.isrealobj(records) else 2
    if min(freedom, n) < FEWEST_TESTED or not records.any():
        return None
    lags = np.arange(1, min(20, n // 5) + 1)
    rho = autocorrelation(records, len(lags))
    if np.abs(rho).max() > _NEGLIGIBLE and 2 * len(theta) > n * _NEGLIGIBLE / 5:
        taken = np.linalg.qr(np.hstack(columns(theta, np.arange(n), n, degree=1))).Q
        rho = rho + _lagged_sums(taken.T, len(lags))[1:] / freedom
    size = np.abs(rho)
    chances = chdtrc(parts * lags, np.cumsum(size**2 * n / (n - lags)) * parts * freedom)
    significant = size.max() > _NEGLIGIBLE and (chances[[1, -1]] <= _LEVELS).any()
    return f"correlation {size.max():.2f} at lag {size.argmax() + 1}" if significant else None
