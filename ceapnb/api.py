"""The two public computations: check the arguments, compute, and wrap the result."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from ceapnb import checks
from ceapnb.arrays import Complex
from ceapnb.density.estimator import ALL_METHODS, BANDWIDTHS, SOLVERS, Estimator
from ceapnb.density.grid import Grid, around
from ceapnb.fitting.posing.request import Request
from ceapnb.fitting.posing.window import signal_window
from ceapnb.fitting.report.clipping import clipping
from ceapnb.fitting.report.doubts import doubts
from ceapnb.fitting.report.late_start import late_start
from ceapnb.fitting.solve import NOISES, solve
from ceapnb.messages import Message, option
from ceapnb.model import scatter
from ceapnb.pencil import USE_FIT, steep_noise_ratio
from ceapnb.results import Density, Fit
from ceapnb.results.density import density_from, levelled_density
from ceapnb.results.fit import fit_from
from ceapnb.threads import one_thread

MOST_FIT_SAMPLES = 262_144
MOST_BAND_SAMPLES = 2**24
MOST_ORDER = 256
MOST_DENSITY_SAMPLES = 4_096
MOST_GRID = 256

NARROW_THE_BAND = Message("give a narrower ", option("band"), ", or give ", option("stop"))
SHORTEN_THE_RECORD = Message(
    "give ", option("stop"), " or a narrow ", option("band"), ", or filter and decimate the record"
)


def fit(
    data: ArrayLike,
    *,
    dt: float = 1.0,
    sigma: ArrayLike | None = None,
    order: int | None = None,
    progress: bool = False,
    noise: str = "auto",
    start: int | None = None,
    stop: int | None = None,
    band: Sequence[float] | None = None,
    decays_only: bool = False,
    constant: bool = False,
) -> Fit:
    """Find the poles ξ and amplitudes c of `d[k] = Σ c ξ**k + noise`, and how many there are.

    The fit is maximum likelihood on the mean record. Real data give real poles and exact
    conjugate pairs. Its work has a limit, which grows with the record. If that is reached, the
    best fit so far is returned with a doubt.

    Args:
        data: samples at equal steps, real or complex, of shape (n,) or (replicates, n).
        dt: the time between samples. Frequencies and decay rates are per unit of it.
        sigma: the noise of one replicate, `sqrt(E|ε|²)`: a number, or one for each sample.
            By default it comes from the scatter of the replicates or from the residual.
            If the noise is coloured, the fit and its errors use the level that is measured
            from the data, even when this is given.
        order: the number of poles, at most n/2. A real oscillation takes two. By default
            the data choose it, and pure noise gives 0.
        progress: show the order reached so far, on standard error.
        noise: `"auto"` finds out whether the noise is coloured, varies along the record or
            is that of counts. `"white"`, `"coloured"` (or `"colored"`) and `"poisson"` say so.
        start: the first sample to use, as in a slice. Amplitudes refer to it. By default a
            lead-in is left out, with a warning. 0 keeps it.
        stop: the end of that slice. By default padding is left out, with a warning.
        band: `(low, high)`, in the units of the frequencies. Only lines within it are
            returned, with their conjugates if the data are real. Others may lie outside.
        decays_only: allow no oscillation. A rate that cannot be told from zero becomes a
            constant background, as it also does for Poisson counts.
        constant: hold one pole at exactly 1, for a signal that sits on an offset. It counts in
            the order.

    Raises:
        ValueError: for data that are not finite, too short or too long, and for an argument
            out of range. The message names the cause.

    Warns:
        DataWarning: for each of the result's `doubts`, and if the axes of `data` seem swapped.

    Example:
        >>> import numpy as np
        >>> t = 0.01 * np.arange(200)
        >>> result = fit(np.exp((-2 + 2j * np.pi * 7) * t), dt=0.01)
        >>> result.order, result.frequencies.round(6), result.decay_rates.round(6)
        (1, array([7.]), array([2.]))
    """
    records = checks.records(data)
    dt = checks.positive("dt", dt)
    noise = checks.one_of("noise", noise, NOISES)
    if not 1 / checks.SANE_STEP < dt < checks.SANE_STEP:
        raise ValueError(Message(option("dt"), f" must lie between 1e-100 and 1e100, not {dt:g}"))
    total = records.shape[1]
    first, last = checks.window(start, stop, total)
    constant = checks.flag("constant", constant)
    request = Request(
        sigma=checks.sigmas(sigma, total, first, last),
        order=None if order is None else checks.whole("order", order, int(constant)),
        noise=noise,
        band=None if band is None else checks.band(band, dt, np.isrealobj(records)),
        decays_only=checks.flag("decays_only", decays_only),
        constant=constant,
    )
    _check_request(request, records[:, first:last], first)

    bar = tqdm(desc="searching", bar_format="{desc} [{elapsed}]", leave=False, disable=not progress)

    def show_order(reached: int) -> None:
        bar.set_description_str(f"searching: order {reached}")

    with one_thread(), bar:
        kept, all_doubts = signal_window(
            records[:, first:last], first, trim_front=start is None, trim_back=stop is None
        )
        request = replace(request, report=show_order)
        if isinstance(request.sigma, np.ndarray):
            request = replace(request, sigma=request.sigma[kept.start - first : kept.stop - first])
        _check_order(request.order, kept.stop - kept.start)
        solution = solve(records[:, kept], request)

        # A record that is fitted to its last digit, such as a square wave, was meant to be so.
        if not solution.found.within_rounding:
            all_doubts += clipping(records[:, kept], kept.start, solution.fastest_decay)
        if start is None:
            all_doubts += late_start(solution.found, kept.start)
        all_doubts += doubts(solution, request.band, dt)
        result = fit_from(solution, request, dt, kept.start, all_doubts)
    for doubt in result.doubts:
        warnings.warn(doubt, checks.DataWarning, stacklevel=2)
    return result


def _check_request(request: Request, records: Complex, first: int) -> None:
    if request.noise == "poisson":
        checks.counts(records, first)
        if request.sigma is not None:
            raise ValueError(
                Message("Poisson counts set their own noise; leave out ", option("sigma"))
            )
    if request.colour_was_asked and request.weighted:
        raise ValueError(
            Message(
                "a sigma for each sample describes independent noise; leave out ", option("noise")
            )
        )
    short = request.short_band(records.shape[1], np.isrealobj(records))
    if short is None:
        checks.length(records, MOST_FIT_SAMPLES, "a fit of a whole record", SHORTEN_THE_RECORD)
        return
    checks.length(records, MOST_BAND_SAMPLES, "a band", Message("give ", option("stop")))
    if short.size > MOST_FIT_SAMPLES:
        raise ValueError(
            Message(
                f"the band and its margins hold {short.size:,} Fourier bins, over the limit of "
                f"{MOST_FIT_SAMPLES:,}; ",
                NARROW_THE_BAND,
            )
        )


def _check_order(order: int | None, n: int) -> None:
    if order is not None and order > n // 2:
        raise ValueError(
            Message(
                option("order"),
                f" {order} is above n/2: {n} samples determine at most {n // 2} poles",
            )
        )
    checks.whole("order", order or 0, 0, MOST_ORDER)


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

    Raises:
        ValueError: for data that are not finite, too short or too long, an argument out of
            range, a region with no eigenvalue, a singular pencil (noiseless data), a
            Gaussian bandwidth that does not converge, a spent step budget, or too few records
            or eigenvalues to cross-validate.

    Warns:
        DataWarning: if the axes of `data` seem swapped, and for the doubts of any `fit`.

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
    if region is None:
        fitted = fit(records, sigma=sigma, progress=progress)
        records = records[:, fitted.start : fitted.stop]
        region = around(fitted.poles)
        sigma = fitted.sigma
    mesh = Grid(checks.rectangle(region), grid)
    with one_thread():
        sigma = sigma or scatter(records) or _residual_noise(records)
        estimator = Estimator(records, sigma, mesh, seed, beta, SOLVERS[solver], progress=progress)
        ratio = steep_noise_ratio(records)
        if ratio != 1:
            return levelled_density(estimator, ratio, method, bandwidth)
        return density_from(estimator, method, bandwidth)


def _residual_noise(records: Complex) -> float:
    solution = solve(records, Request())
    if solution.sigma <= 1e-12 * np.abs(records).max():
        raise ValueError(
            Message(
                "the data show no noise, so the Hankel pencil is singular; ",
                USE_FIT,
                ", or give ",
                option("sigma"),
                " with ",
                option("method", "resampled"),
            )
        )
    return solution.sigma
