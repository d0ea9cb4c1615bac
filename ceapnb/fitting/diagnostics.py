"""Signs that the data break the fit's assumptions."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from ceapnb.arrays import Complex, Index
from ceapnb.fitting.choice import drifts
from ceapnb.fitting.columns import columns
from ceapnb.fitting.criterion import EVIDENCE
from ceapnb.fitting.problem import Candidate
from ceapnb.fitting.search import MOST_CHOSEN
from ceapnb.fitting.solution import Request, Solution

_LEVELS = np.array([5e-5, 1e-8])
"""Levels of the test on the first two lags, and on all. In short records the second statistic
has a heavier tail than χ², so it needs the stricter level to raise as few false alarms."""


def _lagged_sums(rows: Complex, lags: int) -> Complex:
    return np.array([np.vdot(rows[:, : rows.shape[1] - k], rows[:, k:]) for k in range(lags + 1)])


def autocorrelation(records: Complex, lags: int) -> Complex:
    """Return ρ at lags 1, ..., `lags`, pooled over records of shape (n,) or (R, n)."""
    sums = _lagged_sums(np.atleast_2d(records) / np.abs(records).max(), lags)
    return sums[1:] / sums[0].real


def _colour(records: Complex, freedom: int, theta: Complex) -> str | None:
    """Describe the correlation if the Ljung-Box test finds it and it is large enough to matter.

    Fitting the poles takes their directions out of the noise, and so leaves even white noise
    slightly correlated. That part is known, and is subtracted.
    """
    n = records.shape[-1]
    if freedom < 16 or n < 16 or not records.any():
        return None
    lags = np.arange(1, min(20, n // 5) + 1)
    rho = autocorrelation(records, len(lags))
    if 2 * len(theta) > 0.01 * n and _significant(rho, n, freedom, records):
        taken = np.linalg.qr(np.hstack(columns(theta, np.arange(n), n, degree=1))).Q
        rho = rho + _lagged_sums(taken.T, len(lags))[1:] / freedom
    if not _significant(rho, n, freedom, records):
        return None
    return f"correlation {np.abs(rho).max():.2f} at lag {np.abs(rho).argmax() + 1}"


def _significant(rho: Complex, n: int, freedom: int, records: Complex) -> bool:
    size, lags, parts = np.abs(rho), 1 + np.arange(len(rho)), 1 if np.isrealobj(records) else 2
    statistic = np.cumsum(size**2 * n / (n - lags)) * parts * freedom
    return bool(size.max() >= 0.05 and (chdtrc(parts * lags, statistic)[[1, -1]] <= _LEVELS).any())


_ADVICE = "so the errors are unreliable and some poles may be false or missing"


def doubts(solution: Solution, request: Request, dt: float) -> Iterator[str]:
    """Yield a sentence for each assumption that clearly fails."""
    found, chosen = solution.found, request.order is None
    order, criterion = found.model.order, found.setting.criterion
    if np.isnan(solution.sigma):
        yield "the model has as many unknowns as samples, so its errors need sigma to be given"
    if chosen and found.overfull:
        yield (
            f"it took {order} poles to fit {criterion.n} samples, which is how filtered noise "
            f"looks, {_ADVICE}; give the order, or a band within the filter's range"
        )
    for sample in solution.glitches:
        which, option = ("last", "stop") if sample else ("first", "start")
        yield f"the {which} sample is out of line, and was ignored; give {option} to leave it out"
    yield from _shapes(solution, dt)
    if criterion.complete(found.model):
        return
    if chosen and order >= MOST_CHOSEN - 1:
        yield (
            f"the search stopped at its limit of {MOST_CHOSEN} poles; give a band with fewer "
            "lines, or an order to fit more"
        )
    if found.sloping:
        lifetimes = ", ".join(
            f"{t:.3g}" for t in sorted(-dt / found.sloping.model.modes.theta.real)
        )
        yield (
            "the background was held constant, but it slopes: left free, it gives the lifetimes "
            f"{lifetimes}, so the errors shown are too small; a later stop would settle it"
        )
    if found.contested:
        yield (
            "coloured noise with fewer poles explains the record almost as well, so some poles "
            "may be false; give noise, if you know its kind"
        )
    yield from _misfit(solution)
    if found.setting.noise.lags:
        yield from _colour_limits(solution, chosen, dt)


def _listed(solution: Solution, which: Index, dt: float) -> str:
    """Name modes by their frequencies. A real oscillation is named once."""
    which = which & ((solution.poles.imag >= 0) | np.iscomplexobj(solution.mean))
    texts = [f"{f:.6g}" for f in np.angle(solution.poles[which]) / (2 * np.pi * dt)]
    return ", ".join(texts[:6]) + f" and {len(texts) - 6} more" * (len(texts) > 6)


def _shapes(solution: Solution, dt: float) -> Iterator[str]:
    if lines := _listed(solution, solution.departures > 0, dt):
        yield (
            f"the shape of the line at frequency {lines} departs from an exponential, by up to "
            f"{100 * solution.departures.max():.2g}%; its frequency and decay are averages, and "
            "their errors show how much they wander; an order would split it into poles"
        )


def _misfit(solution: Solution) -> Iterator[str]:
    found = solution.found
    view, criterion, problem = found.setting.view, found.setting.criterion, found.setting.problem
    spare = criterion.n - found.spent
    if colour := _colour(view.mapped(found.residual), spare, found.model.modes.theta):
        yield f"the residual is not white ({colour}), {_ADVICE}"
    if problem.count > 1 and (trouble := _between_replicates(found)):
        yield f"the noise between replicates is not white ({trouble}), {_ADVICE}"
    if spare < 16 or not criterion.variance:
        return
    excess = (found.model.nu / spare / criterion.variance) ** 0.5
    if solution.deviance is not None and excess > 1.15 + 3 / spare**0.5:
        yield f"the counts scatter {excess:.3g} times as much as Poisson counts do, {_ADVICE}"
    elif excess > 2:
        yield f"the residual is {excess:.3g} times what sigma explains, {_ADVICE}"


def _between_replicates(found: Candidate) -> str | None:
    view, problem = found.setting.view, found.setting.problem
    if drifts(view, problem.contrasts)[1]:
        return "they differ in size, phase or frequency, and should be aligned"
    rows = view.mapped(problem.contrasts.T).T
    return _colour(rows, rows.size, np.empty(0))


def _colour_limits(solution: Solution, chosen: bool, dt: float) -> Iterator[str]:
    """Say where a colour that was learnt from the data cannot be relied on."""
    noise, problem = solution.found.setting.noise, solution.found.setting.problem
    n = len(problem.y)
    if n * max(problem.count - 1, 1) < 200:
        yield (
            f"the noise is coloured or filtered, and {n} samples are too few to measure it well, "
            f"{_ADVICE}; replicates or a longer record would settle it"
        )
        return
    theta = np.log(solution.poles)
    power = noise.spectrum(np.linspace(0, np.pi, 64))
    red = problem.band is None and power[0] > 5 * np.median(power)
    slow = red & (np.abs(theta) < max(0.05, 40 / n)) & (solution.gains < 1000)
    faint = solution.gains < 1.5 * solution.found.setting.criterion.caution * (EVIDENCE + np.log(n))
    if chosen and (lines := _listed(solution, slow | faint, dt)):
        yield (
            f"the mode at frequency {lines} may be a hump or a slow drift of the coloured noise; "
            "replicates, or a band that leaves it out, would settle it"
        )
