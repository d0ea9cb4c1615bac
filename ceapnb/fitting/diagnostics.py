"""Signs that the data break the fit's assumptions."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from ceapnb.arrays import Complex, Real
from ceapnb.fitting.search import MOST_CHOSEN
from ceapnb.fitting.solution import Solution

_RARELY = 1e-4
"""How often white noise may fail a test."""


def autocorrelation(records: Complex, lags: int) -> Real:
    """Return |ρ| at lags 1, ..., `lags`, pooled over records of shape (n,) or (R, n)."""
    x = np.atleast_2d(records) / np.abs(records).max()
    sums = [np.vdot(x[:, : x.shape[1] - lag], x[:, lag:]) for lag in range(lags + 1)]
    return np.abs(sums[1:]) / sums[0].real


def _colour(records: Complex, independent: int) -> str | None:
    """Describe the correlation if the Ljung-Box test finds it and it is large enough to matter."""
    n = records.shape[-1]
    parts = 1 if np.isrealobj(records) else 2
    if n < 16 or not records.any():
        return None
    rho = autocorrelation(records, min(20, n // 5))
    sums = np.cumsum(rho**2 / (n - 1 - np.arange(len(rho)))) * parts * independent * n * (n + 2)
    chance = min(chdtrc(parts * lags, sums[lags - 1]) for lags in (2, len(rho)))
    if chance > _RARELY or rho.max() < 0.05:
        return None
    return f"correlation {rho.max():.2f} at lag {rho.argmax() + 1}"


def doubts(solution: Solution, data: Complex, chose_order: bool) -> Iterator[str]:
    """Yield a sentence for each assumption that clearly fails."""
    order, residual = len(solution.poles), solution.mean - solution.model
    if np.isnan(solution.sigma):
        yield "the model has as many unknowns as samples, so its errors need sigma to be given"
    if solution.exact:
        return
    if chose_order and order == MOST_CHOSEN:
        yield f"the search stopped at its limit of {MOST_CHOSEN} poles; give an order to fit more"
    advice = "so the errors are unreliable and some poles may be false or missing"
    if colour := _colour(residual, 1):
        yield f"the residual is not white ({colour}), {advice}"
    elif (data != data[0]).any() and (colour := _colour(data - solution.mean, len(data) - 1)):
        yield f"the noise between replicates is not white ({colour}), {advice}"

    spare = len(residual) - 2 * order
    if spare >= 16 and solution.mean_noise > 0:
        excess = float(np.hypot.reduce(np.abs(residual)) / np.sqrt(spare) / solution.mean_noise)
        if excess > 2:
            yield f"the residual is {excess:.3g} times what sigma explains, {advice}"
