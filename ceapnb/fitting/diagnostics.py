"""Signs that the data break the fit's assumptions."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from ceapnb.arrays import Complex
from ceapnb.fitting.columns import columns
from ceapnb.fitting.search import MOST_CHOSEN
from ceapnb.fitting.solution import Solution
from ceapnb.model import scatter

_LEVELS = np.array([5e-5, 1e-8])
"""Levels of the test on the first two lags, and on all. In short records the second statistic
has a heavier tail than χ², so it needs the stricter level to raise as few false alarms."""


def _lagged_sums(rows: Complex, lags: int) -> Complex:
    return np.array([np.vdot(rows[:, : rows.shape[1] - k], rows[:, k:]) for k in range(lags + 1)])


def autocorrelation(records: Complex, lags: int) -> Complex:
    """Return ρ at lags 1, ..., `lags`, pooled over records of shape (n,) or (R, n)."""
    sums = _lagged_sums(np.atleast_2d(records) / np.abs(records).max(), lags)
    return sums[1:] / sums[0].real


def _colour(records: Complex, freedom: int, poles: Complex) -> str | None:
    """Describe the correlation if the Ljung-Box test finds it and it is large enough to matter.

    Fitting the poles takes their directions out of the noise, and so leaves even white noise
    slightly correlated. That part is known, and is subtracted.
    """
    n = records.shape[-1]
    if freedom < 16 or n < 16 or not records.any():
        return None
    lags = np.arange(1, min(20, n // 5) + 1)
    rho = autocorrelation(records, len(lags))
    if 2 * len(poles) > 0.01 * n:
        taken = np.linalg.qr(np.hstack(columns(np.log(poles), np.arange(n), n, degree=1))).Q
        rho = rho + _lagged_sums(taken.T, len(lags))[1:] / freedom
    size, parts = np.abs(rho), 1 if np.isrealobj(records) else 2
    statistic = np.cumsum(size**2 * n / (n - lags)) * parts * freedom
    if (chdtrc(parts * lags, statistic)[[1, -1]] > _LEVELS).all() or size.max() < 0.05:
        return None
    return f"correlation {size.max():.2f} at lag {size.argmax() + 1}"


def doubts(solution: Solution, data: Complex, chose_order: bool) -> Iterator[str]:
    """Yield a sentence for each assumption that clearly fails."""
    order, residual = len(solution.poles), solution.mean - solution.model
    if np.isnan(solution.sigma):
        yield "the model has as many unknowns as samples, so its errors need sigma to be given"
    if solution.exact:
        return
    if chose_order and order == MOST_CHOSEN:
        yield f"the search stopped at its limit of {MOST_CHOSEN} poles; give an order to fit more"
    spare, scattered = len(residual) - 2 * order, data.size - len(residual)
    advice = "so the errors are unreliable and some poles may be false or missing"
    if colour := _colour(residual, spare, solution.poles):
        yield f"the residual is not white ({colour}), {advice}"
    elif scatter(data) and (colour := _colour(data - solution.mean, scattered, np.empty(0))):
        yield f"the noise between replicates is not white ({colour}), {advice}"

    if spare >= 16 and solution.mean_noise > 0:
        excess = float(np.hypot.reduce(np.abs(residual)) / np.sqrt(spare) / solution.mean_noise)
        if excess > 2:
            yield f"the residual is {excess:.3g} times what sigma explains, {advice}"
