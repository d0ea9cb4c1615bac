"""From checked data to the best account of them. Start reading here."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ceapnb.arrays import Complex, Real
from ceapnb.fitting.advice import THE_ORDER
from ceapnb.fitting.band import Band
from ceapnb.fitting.choice import from_one_record, from_replicates
from ceapnb.fitting.counts import Counts, look_like_counts
from ceapnb.fitting.criterion import EVIDENCE, storage_error
from ceapnb.fitting.hunt import Hunt
from ceapnb.fitting.noises import WHITE, Noise
from ceapnb.fitting.problem import Candidate, Problem
from ceapnb.fitting.projection import Modes
from ceapnb.fitting.solution import Solution, read_off
from ceapnb.messages import Message

NOISES = ("auto", "white", "coloured", "colored", "poisson")

_FLOOR_HEIGHT, _FLOOR_FADING = 0.01, 1.5
"""Counts under this share of the peak, which fade by fewer e-folds than this over the record, are
a background. Left free to slope, one trades off against the lifetimes that are wanted."""


@dataclass(frozen=True, eq=False)
class Request:
    """What the caller knows and wants, with time counted in samples."""

    sigma: float | Real | None = None
    order: int | None = None
    noise: str = "white"
    band: tuple[float, float] | None = None
    decays_only: bool = False
    constant: bool = False
    report: Callable[[int], object] = int

    @property
    def weighted(self) -> bool:
        """Whether there is a σ for each sample."""
        return isinstance(self.sigma, np.ndarray)

    def short_band(self, n: int, real: bool) -> Band | None:
        """Return the band to cut out, or None if the whole record must be fitted."""
        whole = self.decays_only or self.constant or self.noise == "poisson" or self.weighted
        return None if whole or not self.band else Band.around(*self.band, n, real)


def solve(data: Complex, request: Request) -> Solution:
    """Fit the mean of replicates, shape (R, n). Identical replicates count as one record."""
    data = data[:1] if request.noise != "poisson" and (data[1:] == data[0]).all() else data
    mean = data.mean(axis=0) if len(data) > 1 else data[0]
    problem, unit = _posed(data, request)

    def attempt(order: int | None) -> Solution:
        found = _best(replace(problem, order=order), data, request, unit)
        if order not in (None, found.model.order):
            raise ValueError(
                Message(f"the data do not hold {order} distinct modes; lower ", THE_ORDER)
            )
        return read_off(found, mean, unit, request.band, keep_all=request.order is not None)

    if request.band is None or request.order is None:
        return attempt(request.order)
    solution = attempt(None)  # The order counts the modes in the band; others come on top.
    for _ in range(4):
        if not (missing := request.order - len(solution.poles)):
            return solution
        solution = attempt(min(solution.found.model.order + missing, len(problem.y) // 2 - 2))
    raise ValueError(
        Message(f"the band does not hold {request.order} poles; leave out ", THE_ORDER)
    )


def _posed(data: Complex, request: Request) -> tuple[Problem, float]:
    """Cut out any band, and scale the records. Return the problem and its unit."""
    band = request.short_band(data.shape[1], np.isrealobj(data))
    records = data if band is None else np.array([band.shorten(record) for record in data])
    y = records.mean(axis=0)
    unit, storage = float(np.abs(y).max()) or 1.0, 0.0
    if band is not None:
        storage = (np.finfo(float).eps * band.n * np.linalg.norm(y / unit)) ** 2
    elif len(data) == 1 and request.sigma is None:
        storage = storage_error(y, unit)
    contrasts = (records[1:] - y - (records[0] - y) / (1 + np.sqrt(len(data)))) / unit
    view = y / unit, WHITE, band, request.decays_only, request.constant
    problem = Problem(*view, contrasts=contrasts, storage=storage, report=request.report)
    if isinstance(request.sigma, np.ndarray):
        return problem.under(*Noise.scaled(request.sigma / unit)), unit
    thinning = (len(y) / data.shape[1]) ** 0.5  # A band holds only its share of white noise.
    return replace(problem, level=request.sigma and request.sigma * thinning / unit), unit


def _best(problem: Problem, data: Complex, request: Request, unit: float) -> Candidate:
    """Return the fit under the noise that was asked for, or else under the noise that is found."""
    free = request.noise == "auto" and request.sigma is None and not request.band
    if request.noise == "poisson" or free and look_like_counts(data):
        counts = Counts(unit * problem.count)
        return _with_constant(counts.fit(problem), counts.likeliest)
    if request.weighted or request.noise == "white":
        found = Hunt(problem).run()
    else:
        choose = from_replicates if problem.count > 1 else from_one_record
        found = choose(problem, coloured=request.noise != "auto")
    return _with_constant(_polished(found), _polished) if problem.decays_only else _polished(found)


def _polished(found: Candidate) -> Candidate:
    return found.again(found.problem, final=True)


def _with_constant(found: Candidate, polished: Callable[[Candidate], Candidate]) -> Candidate:
    """Make the slowest decay a constant background, unless the data show that it is not."""
    modes, heights = found.model.modes, np.abs(found.model.amplitudes)
    fading = np.where(modes.theta.imag == 0, len(found.residual) * np.abs(modes.theta), np.inf)
    if not 0 < fading.min(initial=np.inf) < np.inf:
        return found
    slowest = int(fading.argmin())
    held = Modes(np.where(np.arange(len(modes)) == slowest, 0, modes.theta), modes.mirror)
    level = replace(found, model=found.problem.refit(held).model)
    loss = level.model.nu - found.model.nu
    if loss <= EVIDENCE * found.variance + found.problem.criterion.arithmetic:
        return polished(level)
    floor = heights[slowest] < _FLOOR_HEIGHT * heights.max() and fading[slowest] < _FLOOR_FADING
    if floor and found.deviance is not None:
        return replace(polished(level), rivals=(*found.rivals, found))
    return found
