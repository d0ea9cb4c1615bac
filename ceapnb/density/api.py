"""`estimate_density`: check the arguments, run the estimator, and wrap the result."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ceapnb.common import checks
from ceapnb.common.arrays import Complex
from ceapnb.common.messages import Message, option
from ceapnb.common.threads import one_thread
from ceapnb.density.estimator import ALL_METHODS, BANDWIDTHS, SOLVERS, Estimator
from ceapnb.density.grid import Grid
from ceapnb.density.result import Density, density_from, levelled_density
from ceapnb.model import scatter
from ceapnb.pencil import steep_noise_ratio
from ceapnb.repeats import records_differ

MOST_DENSITY_SAMPLES = 4_096
MOST_GRID = 256

_LAGS = (1, 2)  # A line shows at one of these. A real one at frequency 1/4 does not at the first.
_BEYOND_CHANCE = 4  # Standard deviations. A false alarm costs only the time of a fit.

SHORTEN_THE_RECORD = Message(
    f"keep the first {MOST_DENSITY_SAMPLES:,}, give a narrow ",
    option("band"),
    ", or filter and decimate the record",
)


def estimate_density(
    data: ArrayLike,
    region: Sequence[float] | None = None,
    *,
    sigma: float | None = None,
    method: str = "diffusion",
    grid: int = 64,
    seed: int = 0,
    solver: str = "finite-volume",
    beta: float | None = None,
    progress: bool = False,
    bandwidth: str | float = "plug-in",
    dt: float = 1.0,
    band: Sequence[float] | None = None,
    amplitudes: str = "auto",
) -> Density:
    """Estimate the density of the Hankel pencil's eigenvalues over a region of the plane.

    The density has mass 1 over the whole plane, so over the region it has the share of the
    eigenvalues that lie there. In light noise its peaks lie at the poles of the signal. In heavier
    noise they drift, merge or split by chance, so confirm them with `fit`.

    The estimates assume the same noise in every sample. If the replicates show that their noise
    falls steeply along the record, each sample is first divided by the size of its noise, and
    the picture is scaled back afterwards. The result's `noise_ratio` says when that was done.

    Args:
        data: samples at equal steps, real or complex, of shape (n,) or (replicates, n).
        region: `(x_min, x_max, y_min, y_max)`. By default `fit` is run first. The region is
            then a square round its poles, and the samples and σ are those that it used.
        sigma: the noise of one replicate, `sqrt(E|ε|²)`. By default it comes from the
            scatter of the replicates or, for one record, from the residual of `fit`.
        method: `"empirical"` (a histogram), `"pilot"`, `"gaussian"`, `"diffusion"` (the
            paper's algorithm), `"closed-form"` (the kernel of its Section 4) or `"resampled"`
            (ours, which suits one record). The last two draw their peaks from the mean record,
            and do not estimate the density at σ.
        grid: the number of cells along each side, from 8 to 256.
        seed: seeds k-means and the resampling.
        solver: `"finite-volume"`, or `"chebyshev"` for the paper's collocation, which
            runs out of steps on most data and does not keep the density non-negative.
        beta: the pilot's β, a pure number. By default 5n.
        progress: show progress bars on standard error.
        bandwidth: how long the `"diffusion"` method smooths. `"plug-in"` is the paper's rule,
            as we mended it. `"cross-validated"` lets two or more records choose, and takes about
            four times as long. A number is the time itself, in units of σ². `"closed-form"` takes
            a number too, and otherwise uses σ²/R for R records.
        dt: the time between samples. With it, the table also gives each peak's frequency and
            decay rate.
        band: `(low, high)`, in cycles per unit of `dt`, in place of a region. It suits a long
            record, since the limit on samples then counts only the Fourier bins in and round the
            band. The result is tabulated and drawn against frequency and decay rate. Its `peaks`
            are poles of the record, while its grid lies in the plane of the band's short record.
        amplitudes: `"shared"` if the records repeat one signal, as the paper's do. `"separate"`,
            which is our extension, if they share only their poles. Each eigenvalue's ν is then
            measured against its own record, σ comes from the residuals of a fit, and the default
            bandwidth is 2σ² for the diffusion and σ² for the closed form. `"auto"` takes them as
            separate if they differ by more than noise, and the result's table says so.

    Raises:
        ValueError: for data that are not finite, too short or too long, an argument out of
            range, a region with no eigenvalue, a singular pencil (noiseless data), a
            Gaussian bandwidth that does not converge, a spent step budget, or too few records
            or eigenvalues to cross-validate.

    Warns:
        DataWarning: if the axes of `data` seem swapped, if records that differ were said to be
            `"shared"`, and for the doubts of any `fit`.

    Example:
        >>> import numpy as np
        >>> noise = np.random.default_rng(0).normal(size=(10, 20, 2)) @ [1, 1j]
        >>> data = (0.9j) ** np.arange(20) + 0.05 * noise
        >>> density = estimate_density(data, (-0.5, 0.5, 0.5, 1.3))
        >>> bool(abs(density.peaks[0] - 0.9j) < 0.03)
        True
    """
    records = checks.records(data)
    if band is None:
        checks.length(records, MOST_DENSITY_SAMPLES, "a density", SHORTEN_THE_RECORD)
    elif region is not None:
        raise ValueError(
            Message(option("band"), " sets what is drawn, so leave out ", option("region"))
        )
    dt = checks.step(dt)
    grid = checks.whole("grid", grid, 8, MOST_GRID)
    method = checks.one_of("method", method, ALL_METHODS)
    solver = checks.one_of("solver", solver, SOLVERS)
    seed = checks.whole("seed", seed, 0)
    if isinstance(bandwidth, str):
        checks.one_of("bandwidth, if it is not a number,", bandwidth, BANDWIDTHS)
    else:
        bandwidth = checks.positive("bandwidth", bandwidth)
    beta = None if beta is None else checks.positive("beta", beta)
    sigma = None if sigma is None else checks.positive("sigma", sigma)
    amplitudes = checks.one_of("amplitudes", amplitudes, checks.AMPLITUDES)
    options: dict[str, Any] = {"method": method, "grid": grid, "seed": seed, "solver": solver}
    options |= {"beta": beta, "progress": progress, "bandwidth": bandwidth}

    kind = None  # Of the amplitudes. It stays unknown if only a fit can settle the matter.
    if region is not None:
        region = checks.rectangle(region)
        kind = _evident_kind(records, amplitudes)
    if kind == "shared":
        sigma = sigma or scatter(records)
    if region is None or kind is None or not sigma:
        # The paper is told the region and σ. Where the caller does not know them, our fit helps.
        from ceapnb.beyond.aiming.defaults import completed, in_band

        if band is not None:
            return in_band(records, band, dt, sigma, amplitudes, options)
        records, region, sigma, kind = completed(records, region, dt, sigma, amplitudes, progress)

    mesh = Grid(checks.rectangle(region), grid)
    with one_thread():
        estimator = Estimator(
            records, sigma, mesh, seed, beta, SOLVERS[solver], progress=progress, amplitudes=kind
        )
        # The scatter of separate records is mostly signal, and says nothing of their noise.
        ratio = steep_noise_ratio(records) if kind == "shared" else 1
        if ratio != 1:
            density = levelled_density(estimator, ratio, method, bandwidth)
        else:
            density = density_from(estimator, method, bandwidth)
    return replace(density, dt=dt)


def _evident_kind(records: Complex, amplitudes: str) -> str | None:
    """Return "shared" or "separate", or None for records that differ by more than white noise.

    Those may have amplitudes of their own, or poles that drift, or only a coloured noise. It takes
    a fit to tell which.
    """
    if len(records) == 1:
        return "shared"
    if amplitudes == "separate":
        return "separate"
    with one_thread():
        differ = records_differ(records)
    if amplitudes == "auto":
        return "shared" if _scatter_is_white(records) and not differ else None
    if differ:
        doubt = Message(
            "the records differ by more than noise, so their mean may have lost the signal and "
            "their scatter overstates the noise; give ",
            option("amplitudes", "separate"),
        )
        warnings.warn(doubt, checks.DataWarning, stacklevel=3)
    return "shared"


def _scatter_is_white(records: Complex) -> bool:
    """Tell whether the records' differences from their mean are unlike from sample to sample."""
    deviations = records - records.mean(axis=0)
    deviations /= np.abs(deviations).max() or 1
    count, n = records.shape
    by_chance = np.vdot(deviations, deviations).real / np.sqrt((count - 1) * n)
    likenesses = [np.vdot(deviations[:, :-lag], deviations[:, lag:]) for lag in _LAGS]
    return bool(np.abs(likenesses).max() <= _BEYOND_CHANCE * by_chance)
