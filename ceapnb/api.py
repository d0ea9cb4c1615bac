"""The two public computations: check the arguments, compute, and wrap the result."""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ceapnb import checks
from ceapnb.arrays import Complex
from ceapnb.density.estimator import BANDWIDTHS, METHODS, SOLVERS, Estimator
from ceapnb.density.grid import Grid
from ceapnb.fitting.diagnostics import doubts
from ceapnb.fitting.solution import solve
from ceapnb.model import scatter
from ceapnb.results import Density, Fit
from ceapnb.results.density import density_from
from ceapnb.threads import one_thread

MOST_FIT_SAMPLES = 262_144
MOST_ORDER = 256
MOST_DENSITY_SAMPLES = 4_096
MOST_GRID = 256


def fit(
    data: ArrayLike,
    *,
    dt: float = 1.0,
    sigma: float | None = None,
    order: int | None = None,
    progress: bool = False,
) -> Fit:
    """Find the poles ξ and amplitudes c of `d[k] = Σ c ξ**k + noise`, and how many there are.

    The fit is least squares on the mean record, which is maximum likelihood for white
    Gaussian noise. Real data give real poles and exact conjugate pairs.

    Args:
        data: samples at equal steps, real or complex, of shape (n,) or (replicates, n).
        dt: the time between samples. Frequencies and decay rates are per unit of it.
        sigma: the noise of one replicate, `sqrt(E|ε|²)`. By default it comes from the
            scatter of the replicates or, for one record, from the residual.
        order: the number of poles, at most n/2. A real oscillation takes two. By default
            the data choose it, and pure noise gives 0.
        progress: show the search's progress on standard error.

    Raises:
        ValueError: for data that are not finite, too short or too long, and for an argument
            out of range. The message names the cause.

    Warns:
        DataWarning: if the residual is clearly not white, if it is much larger than σ, or
            if the axes of `data` seem swapped.

    Example:
        >>> import numpy as np
        >>> t = 0.01 * np.arange(200)
        >>> result = fit(np.exp((-2 + 2j * np.pi * 7) * t), dt=0.01)
        >>> result.order, result.frequencies.round(6), result.decay_rates.round(6)
        (1, array([7.]), array([2.]))
    """
    records = checks.records(data)
    n = checks.length(records, MOST_FIT_SAMPLES, "a fit")
    dt = checks.positive("dt", dt)
    sigma = None if sigma is None else checks.positive("sigma", sigma)
    if order is not None:
        if checks.whole("order", order, 0) > n // 2:
            raise ValueError(
                f"order {order} is above n/2: {n} samples determine at most {n // 2} poles"
            )
        order = checks.whole("order", order, 0, MOST_ORDER)
    with one_thread():
        solution = solve(records, sigma, order, progress)
        found = list(doubts(solution, records, chose_order=order is None))
    for doubt in found:
        warnings.warn(doubt, checks.DataWarning, stacklevel=2)
    return Fit(
        poles=solution.poles,
        amplitudes=solution.amplitudes,
        sigma=solution.sigma,
        dt=dt,
        pole_errors=solution.pole_errors,
        amplitude_errors=solution.amplitude_errors,
        frequency_errors=solution.angle_errors / (2 * np.pi * dt),
        decay_rate_errors=solution.decay_errors / dt,
        mean=solution.mean,
        model=solution.model,
    )


def estimate_density(
    data: ArrayLike,
    region: Sequence[float],
    *,
    sigma: float | None = None,
    method: str = "diffusion",
    grid: int = 64,
    seed: int = 0,
    solver: str = "finite-volume",
    beta: float | None = None,
    progress: bool = False,
    bandwidth: str | float = "plug-in",
) -> Density:
    """Estimate the density of the Hankel pencil's eigenvalues over a region of the plane.

    The density has mass 1 over the whole plane, so over the region it has the share of the
    eigenvalues that lie there. In light noise its peaks lie at the poles of the signal. In heavier
    noise they drift and merge, well before `fit` loses the poles.

    Args:
        data: samples at equal steps, real or complex, of shape (n,) or (replicates, n).
        region: `(x_min, x_max, y_min, y_max)`.
        sigma: the noise of one replicate, `sqrt(E|ε|²)`. By default it comes from the
            scatter of the replicates or, for one record, from the residual of `fit`.
        method: `"empirical"` (a histogram), `"pilot"`, `"gaussian"`, `"diffusion"` (the
            paper's estimator) or `"resampled"` (ours, which locates poles better and suits
            one record, but estimates the density at a lower noise level than σ).
        grid: the number of cells along each side, from 8 to 256.
        seed: seeds k-means and the resampling.
        solver: `"finite-volume"`, or `"chebyshev"` for the paper's collocation, which
            runs out of steps on most data and does not keep the density non-negative.
        beta: the pilot's β, a pure number. By default 5n.
        progress: show progress bars on standard error.
        bandwidth: how long the `"diffusion"` method smooths. `"plug-in"` is the paper's rule.
            `"cross-validated"` lets two or more records choose, and takes about four times as
            long. A number is the time itself, in units of σ².

    Raises:
        ValueError: for data that are not finite, too short or too long, an argument out of
            range, a region with no eigenvalue, a singular pencil (noiseless data), a
            Gaussian bandwidth that does not converge, a spent step budget, or too few records
            or eigenvalues to cross-validate.

    Warns:
        DataWarning: if the axes of `data` seem swapped.

    Example:
        >>> import numpy as np
        >>> noise = np.random.default_rng(0).normal(size=(10, 20, 2)) @ [1, 1j]
        >>> data = (0.9j) ** np.arange(20) + 0.05 * noise
        >>> density = estimate_density(data, (-0.5, 0.5, 0.5, 1.3))
        >>> bool(abs(density.peaks[0] - 0.9j) < 0.03)
        True
    """
    records = checks.records(data)
    checks.length(records, MOST_DENSITY_SAMPLES, "a density")
    mesh = Grid(checks.rectangle(region), checks.whole("grid", grid, 8, MOST_GRID))
    method = checks.one_of("method", method, METHODS)
    solver = checks.one_of("solver", solver, SOLVERS)
    seed = checks.whole("seed", seed, 0)
    if isinstance(bandwidth, str):
        checks.one_of("bandwidth, if it is not a number,", bandwidth, BANDWIDTHS)
    else:
        bandwidth = checks.positive("bandwidth", bandwidth)
    beta = None if beta is None else checks.positive("beta", beta)
    sigma = None if sigma is None else checks.positive("sigma", sigma)
    with one_thread():
        sigma = sigma or scatter(records) or _residual_noise(records)
        estimator = Estimator(records, sigma, mesh, seed, beta, SOLVERS[solver], progress=progress)
        return density_from(estimator, method, bandwidth)


def _residual_noise(records: Complex) -> float:
    solution = solve(records)
    if solution.sigma <= 1e-12 * np.abs(records).max():
        raise ValueError(
            "the data show no noise, so the Hankel pencil is singular; use fit, or give sigma "
            "with method='resampled'"
        )
    return solution.sigma
