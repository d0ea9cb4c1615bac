"""From checked data to poles, amplitudes and their standard errors."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ceapnb.arrays import Complex, Real
from ceapnb.fitting.band import Band
from ceapnb.fitting.choice import from_one_record, from_replicates
from ceapnb.fitting.columns import anchors, synthesis
from ceapnb.fitting.counts import Counts, look_like_counts
from ceapnb.fitting.criterion import EVIDENCE, storage_error
from ceapnb.fitting.errors import standard_errors
from ceapnb.fitting.noises import WHITE, Noise
from ceapnb.fitting.problem import Candidate, Hunt, Problem
from ceapnb.fitting.projection import Modes

NOISES = ("auto", "white", "coloured", "colored", "poisson")


@dataclass(frozen=True, eq=False)
class Request:
    """What the caller knows and wants, with time counted in samples."""

    sigma: float | Real | None = None
    order: int | None = None
    noise: str = "white"
    band: tuple[float, float] | None = None
    """In cycles per sample."""
    decays_only: bool = False
    report: Callable[[int], object] = int

    @property
    def weighted(self) -> bool:
        """Whether there is a σ for each sample."""
        return isinstance(self.sigma, np.ndarray)

    def short_band(self, n: int, real: bool) -> Band | None:
        """Return the band to cut out, or None if the whole record must be fitted."""
        if not self.band or self.decays_only or self.noise == "poisson" or self.weighted:
            return None
        return Band.around(*self.band, n, real)


@dataclass(frozen=True, eq=False)
class Solution:
    """A fit with time counted in samples. Modes are sorted by frequency, then by decay."""

    poles: Complex
    amplitudes: Complex
    errors: Real
    """Rows: those of the amplitudes, the decays and the angles."""
    departures: Real
    gains: Real
    """How far ν would rise without each mode, in noise variances."""
    sigma: float
    """The noise of one replicate: its root mean square, if it varies."""
    mean: Complex
    model: Complex
    found: Candidate
    """The fit as the search saw it, with the modes that are not reported."""
    unit: float
    deviance: float | None
    """Of Poisson counts."""
    glitches: tuple[int, ...]
    """Samples that took a mode to themselves."""


def solve(data: Complex, request: Request) -> Solution:
    """Fit the mean of replicates, shape (R, n). Identical replicates count as one record."""
    counted = request.noise == "poisson"
    data = data[:1] if not counted and (data[1:] == data[0]).all() else data
    if request.noise == "auto" and request.sigma is None and not request.band:
        counted = look_like_counts(data)
    mean = data.mean(axis=0) if len(data) > 1 else data[0]
    band = request.short_band(len(mean), np.isrealobj(mean))
    records = data if band is None else np.array([band.shorten(record) for record in data])
    y = records.mean(axis=0)
    unit = float(np.abs(y).max()) or 1.0

    storage = 0.0
    if band is not None:
        storage = (np.finfo(float).eps * band.n * np.linalg.norm(y / unit)) ** 2
    elif len(data) == 1 and request.sigma is None:
        storage = storage_error(mean, unit)
    contrasts = (records[1:] - y - (records[0] - y) / (1 + np.sqrt(len(data)))) / unit
    problem = Problem(y / unit, contrasts, storage, None, band, request.decays_only, request.report)

    def attempt(order: int | None) -> Solution:
        found, deviance = _best(replace(problem, order=order), request, unit, counted)
        return _read_off(found, deviance, request, mean, unit)

    if request.band is None or request.order is None:
        return attempt(request.order)
    solution = attempt(None)  # The order counts the modes in the band; others come on top.
    for _ in range(3):
        if not (missing := request.order - len(solution.poles)):
            return solution
        solution = attempt(min(solution.found.model.order + missing, len(y) // 2 - 2))
    if len(solution.poles) != request.order:
        raise ValueError(f"the band does not hold {request.order} poles; leave out the order")
    return solution


def _best(
    problem: Problem, request: Request, unit: float, counted: bool
) -> tuple[Candidate, float | None]:
    """Return the fit under the noise that was asked for or found, and any Poisson deviance."""
    if counted:
        counts = Counts(problem, unit * problem.count)
        found = _with_constant(counts.fit(), counts.likeliest, counted)
        return found, counts.deviance(found)
    sigma = request.sigma
    level = None if sigma is None else float(np.mean(sigma)) / unit / _thinning(problem)
    if isinstance(sigma, np.ndarray):
        found = Hunt(problem.under(*Noise.scaled(sigma / unit))).run()
    elif request.noise == "white":
        found = Hunt(problem.under(WHITE, level)).run()
    else:
        choose = from_replicates if problem.count > 1 else from_one_record
        found = choose(problem, level, request.noise != "auto")
    if problem.order not in (None, found.model.order):
        raise ValueError(f"the data do not hold {problem.order} distinct modes; lower the order")

    def polished(found: Candidate, modes: Modes) -> Candidate:
        return replace(found, model=found.setting.refit(modes, final=True).model)

    found = polished(found, found.model.modes)
    return _with_constant(found, polished) if problem.decays_only else found, None


def _thinning(problem: Problem) -> float:
    """Return how many times weaker white noise is in the record that the search sees."""
    return 1.0 if problem.band is None else problem.band.stride**0.5


def _with_constant(
    found: Candidate, refit: Callable[[Candidate, Modes], Candidate], counted: bool = False
) -> Candidate:
    """Make the slowest decay a constant background, unless the data show that it is not."""
    modes, n = found.model.modes, len(found.residual)
    spans = np.where(modes.theta.imag == 0, n * np.abs(modes.theta), np.inf)
    if spans.min(initial=np.inf) > 1.5:
        return found
    slowest = int(spans.argmin())
    theta = np.where(np.arange(len(modes)) == slowest, 0, modes.theta)
    held = Modes(theta, modes.mirror, slowest)
    loss = found.setting.refit(held).model.nu - found.model.nu
    if loss <= EVIDENCE * found.variance + found.setting.criterion.arithmetic:
        return refit(found, held)
    # A faint floor of counts that outlasts the record is a background even if it slopes.
    heights = np.abs(found.model.amplitudes)
    if counted and heights[slowest] < 0.01 * heights.max():
        return replace(refit(found, held), sloping=found)
    return found


def _read_off(
    found: Candidate, deviance: float | None, request: Request, mean: Complex, unit: float
) -> Solution:
    """Put a fit in the record's own units, and keep the modes that are wanted."""
    model, noise, problem = found.model, found.setting.noise, found.setting.problem
    n, size, band = len(mean), len(problem.y), problem.band
    criterion = found.setting.criterion
    # With as many unknowns as samples, nothing is left to measure the noise by.
    variance = found.variance if criterion.n > 2 * model.order else np.nan
    variance = criterion.variance if criterion.freedom else variance
    learnt = 2 * (noise.lags + noise.knots) / (size * max(problem.count - 1, 1))
    errors = standard_errors(model, size, problem.decays_only) * np.sqrt(variance * (1 + learnt))
    spread = np.sqrt(variance * problem.count * np.mean(noise.levels(size) ** 2))

    theta, mirror = model.modes.theta, model.modes.mirror
    departures, heights = np.zeros(model.order), np.abs(model.amplitudes)
    for bend in problem.bends if model.order else ():
        j = np.abs(np.exp(theta) - np.exp(bend.theta)).argmin()
        own = [j] if mirror is None else [j, mirror[j]]
        departures[own] = np.hypot(departures[own], bend.size)
        added = np.array([[bend.size * heights[j]], [bend.wander.real], [bend.wander.imag]])
        errors[:, own] = np.hypot(errors[:, own], added)

    to_start = unit * np.exp(-theta * anchors(theta, size))
    amplitudes, gains = model.amplitudes * to_start, model.losses / max(variance, 1e-300)
    errors[0] *= np.abs(to_start)
    rates = np.abs(theta.real)
    glitch = (rates > 15) | ((rates > 2.5) & (errors[1] > 0.3))
    glitch &= request.order is None and not glitch.all()
    wanted, at_anchor = ~glitch, unit * model.amplitudes
    if band is not None:
        wanted &= rates < 2  # Anything broader than the band is a tail of what lies outside.
        errors[1:] /= band.stride
        at_anchor = at_anchor * np.exp((theta.real > 0) * theta * (1 - 1 / band.stride))
        theta = band.restore(theta)
        at_anchor = at_anchor * np.exp(1j * band.restore(0 * theta).imag * anchors(theta, n))
    poles = model.modes.conjugated(np.exp(theta))
    amplitudes, real = model.modes.conjugated(amplitudes), np.isrealobj(mean)
    if request.band:
        low, high = 2 * np.pi * np.array(request.band)
        angles = np.abs(np.angle(poles)) if real else np.angle(poles)
        wanted &= (low <= angles) & (angles <= high)
    samples = synthesis(theta[wanted], at_anchor[wanted], n)

    kept = np.flatnonzero(wanted)
    poles, amplitudes = poles[kept], amplitudes[kept]
    if real and mirror is None:  # Only positive frequencies were fitted.
        poles, amplitudes = (np.append(z, z.conj()) for z in (poles, amplitudes))
        kept, samples = np.tile(kept, 2), 2 * samples
    ranking = np.lexsort((-theta.real[kept], np.angle(poles)))
    kept = kept[ranking]
    given = (
        None
        if request.sigma is None
        else float(np.hypot.reduce(np.ravel(request.sigma)) / np.size(request.sigma) ** 0.5)
    )
    return Solution(
        poles=poles[ranking],
        amplitudes=amplitudes[ranking],
        errors=errors[:, kept],
        departures=departures[kept],
        gains=gains[kept],
        sigma=given or float(unit * spread * _thinning(problem)),
        mean=mean,
        model=samples.real.copy() if real else samples,
        found=found,
        unit=unit,
        deviance=deviance,
        glitches=() if band else tuple({int(a) for a in anchors(theta[glitch], n)}),
    )
