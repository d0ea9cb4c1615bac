"""Signs that the data break the fit's assumptions. Each becomes a sentence: a doubt."""

from collections.abc import Iterator

import numpy as np

from ceapnb.arrays import Complex
from ceapnb.fitting.advice import THE_ORDER
from ceapnb.fitting.criterion import PLAIN, STRONG
from ceapnb.fitting.envelope import THRONG
from ceapnb.fitting.lines import crowds
from ceapnb.fitting.noises import burg
from ceapnb.fitting.problem import Candidate
from ceapnb.fitting.solution import Solution, frame_of
from ceapnb.messages import Message, option

_ADVICE = "so the errors are unreliable and some poles may be false or missing"
_IMITATED = 1e-4  # Other modes can make all but this share of a mode that only helps to shape them.
_FEWEST_TESTED = 16  # With fewer degrees of freedom, a residual says nothing about itself.
_ALARM = 14.0  # Evidence of a colour that real white noise supplies in under one record in 10,000.
_NEGLIGIBLE = 0.05  # A weaker correlation moves no error by more than a few per cent.
_RED = 5  # A noise with so many times its median power at frequency 0 may be drifting.
_SLOW_RATE, _SLOW_TURN = 0.05, 40
"""Radians per sample, and over the record. Our few lags cannot shape a drift slower than either."""
_PEAKED = 8  # Times the power at both ends of the spectrum. A filter's ripple stays below it.
_ENOUGH_TO_LEARN = 200  # Fewer samples of noise give its colour or scale too roughly to trust.


def _listed(theta: Complex, solution: Solution, dt: float) -> Message:
    """Name log-poles by their frequencies. A real oscillation is named once."""
    angles = np.angle(np.exp(theta))
    angles = np.unique(np.abs(angles) if np.isrealobj(solution.mean) else angles)
    frequencies = angles[:6] / (2 * np.pi * dt)
    names = ", ".join(f"frequency {frequency:.6g}" for frequency in frequencies)
    if len(angles) > len(frequencies):
        names += f" and {len(angles) - len(frequencies)} more"
    return Message(names, frequencies=frequencies.tolist())


def doubts(solution: Solution, band: tuple[float, float] | None, dt: float) -> Iterator[str]:
    """Yield a sentence for each assumption that clearly fails."""
    found, problem, theta = solution.found, solution.found.problem, np.log(solution.poles)
    if np.isnan(solution.variance):
        yield Message(
            "the model has as many unknowns as samples, so its errors need ",
            option("sigma"),
            " to be given",
        )
    for late in set() if problem.band else set(found.model.modes.theta[solution.glitches].real > 0):
        which, end = ("last samples", "stop") if late else ("first sample", "start")
        yield Message(
            f"a mode that only fits the {which} was ignored; give ",
            option(end),
            " to choose the samples",
        )
    if lines := _listed(theta[solution.departures > 0], solution, dt):
        yield Message(
            "the shape of the line at ",
            lines,
            " departs from an exponential, by up to "
            f"{float(f'{100 * solution.departures.max():.2g}'):g}%; its frequency and decay are "
            "averages, and their errors show how much they wander; give ",
            THE_ORDER,
            " to split it",
        )
    if band and _spills(solution, band):
        yield Message(
            "a strong line lies on the band's edge or reaches beyond it; give a wider ",
            option("band"),
        )
    if problem.order is None and not problem.criterion.exact(found.model):
        yield from _too_many(found)
    if problem.criterion.negligible(found.model):
        return
    overdamped = (theta.imag > 0) & (theta.imag < -theta.real) & np.isrealobj(solution.mean)
    if lines := _listed(theta[overdamped], solution, dt):
        yield Message(
            "the mode at ",
            lines,
            " dies before it swings, and may be two decays; try ",
            option("decays_only"),
        )
    misfits = list(_misfit(found))  # A close call means little if the model does not fit at all.
    rivals = [rival for rival in found.rivals if not misfits or rival.deviance]
    yield from [*(_other_account(solution, rival, dt) for rival in rivals), *misfits]
    yield from _noise_limits(solution, dt) if problem.noise.lags or problem.noise.knots else ()


def _too_many(found: Candidate) -> Iterator[str]:
    """Say if the number of poles itself suggests that they are not all real."""
    model, n = found.model, len(found.residual)
    frail = (model.losses < PLAIN * found.variance) | (model.prominence < _IMITATED)
    if found.cut_short:
        yield Message(
            f"the search stopped at {model.order} poles with more still to find, {_ADVICE}; "
            "give a ",
            option("band"),
            " with fewer lines, or ",
            THE_ORDER,
        )
    elif model.order >= 2 * THRONG and not found.sparing:
        yield Message(
            f"it took {model.order} poles to fit {n} samples, which is how filtered noise looks, "
            f"{_ADVICE}; give ",
            THE_ORDER,
            ", or a ",
            option("band"),
            " within the filter's range",
        )
    elif frail.any() and any(len(c) >= THRONG and frail[c].any() for c in crowds(model.modes, n)):
        yield Message(
            "many poles crowd together, and may describe one line whose shape departs from an "
            "exponential, so do not read them one by one; give ",
            THE_ORDER,
        )


def _spills(solution: Solution, band: tuple[float, float]) -> bool:
    """Tell whether a plain mode that is not listed overlaps the band, or fills an empty one."""
    found = solution.found
    theta = frame_of(found).restore(found.model.modes.theta)
    if not solution.listed.size and found.problem.band:
        return bool(np.mean(np.abs(found.problem.y) ** 2) > 2 * found.variance)
    angles = np.abs(theta.imag) if np.isrealobj(solution.mean) else np.angle(np.exp(theta))
    beyond = np.abs(angles - 2 * np.pi * np.mean(band)) - np.pi * np.ptp(band)
    strong = found.model.losses > PLAIN * found.variance
    return bool(np.any(strong & (beyond > 0) & (beyond < np.abs(theta.real) / 2)))


def _other_account(solution: Solution, rival: Candidate, dt: float) -> str:
    """Describe an account that the record does not rule out."""
    ours, theirs = solution.found.problem, rival.problem
    if theirs.noise.lags != ours.noise.lags:
        return Message(
            "coloured noise with fewer poles explains the record almost as well, so some poles "
            "may be false; give ",
            option("noise"),
            ", if you know its kind",
        )
    if changed := set(ours.bends) ^ set(theirs.bends):
        bend = changed.pop()
        line = _listed(frame_of(rival).restore(np.array([bend.theta])), solution, dt)
        return Message(
            "at ",
            line,
            f", {len(bend.crowd)} close lines and one line whose shape departs from an "
            "exponential fit about equally well; give ",
            THE_ORDER,
            ", if you know which it is",
        )
    lifetimes = ", ".join(f"{t:.3g}" for t in sorted(-dt / rival.model.modes.theta.real))
    return Message(
        "the background was held constant, but it slopes: left free, it gives the lifetimes "
        f"{lifetimes}, so the errors shown are too small; a later ",
        option("stop"),
        " would settle it",
    )


def _misfit(found: Candidate) -> Iterator[str]:
    problem, criterion = found.problem, found.problem.criterion
    spare = criterion.n - found.model.modes.unknowns
    if colour := _colour_in(problem.mapped(found.residual)[None], found.model.order):
        yield f"the residual is not white ({colour}), {_ADVICE}"
    rows = problem.mapped(problem.contrasts.T).T
    if found.unaligned:
        yield Message(
            "the noise between replicates is not white: they differ in size, phase or frequency, "
            "so their mean loses signal; align them, or give ",
            option("channel"),
            " to fit one",
        )
    elif colour := _colour_in(rows, 0):
        yield f"the noise between replicates is not white ({colour}), {_ADVICE}"
    if spare < _FEWEST_TESTED or not criterion.variance:
        return
    excess = (found.model.nu / spare / criterion.variance) ** 0.5
    counted = found.deviance is not None  # Their noise is known exactly, where a sigma is rough.
    if excess > (1.15 + 3 / spare**0.5 if counted else 2):
        source = "Poisson noise" if counted else "sigma"
        yield f"the residual is {excess:.3g} times what {source} explains, {_ADVICE}"


def autocorrelation(records: Complex, lags: int) -> Complex:
    """Return ρ at lags 1, ..., `lags`, pooled over records of shape (n,) or (R, n)."""
    rows = np.atleast_2d(records) / np.abs(records).max()
    sums = [np.vdot(rows[:, : rows.shape[1] - k], rows[:, k:]) for k in range(lags + 1)]
    return np.array(sums[1:]) / sums[0].real


def _colour_in(rows: Complex, order: int) -> str | None:
    """Describe any correlation that is sure, and large enough to matter.

    Fitting a pole leaves even white noise slightly correlated, so each raises the bar.
    """
    bar = _ALARM / (1 + np.iscomplexobj(rows)) + 2 * order  # Complex noise gives half as much.
    if rows.shape[1] - 2 * order < _FEWEST_TESTED or not (lags := len(burg(rows, bar))):
        return None
    size = np.abs(autocorrelation(rows, lags))
    worst = f"correlation {size.max():.2f} at lag {size.argmax() + 1}"
    return worst if size.max() > _NEGLIGIBLE else None


def _noise_limits(solution: Solution, dt: float) -> Iterator[str]:
    """Say where a noise that was learnt from the data cannot be relied on."""
    found, problem, theta = solution.found, solution.found.problem, np.log(solution.poles)
    n, gains = len(problem.y), found.model.losses[solution.listed] / found.variance
    # A scale that is learnt roughly does little harm, unless it hides the misfit of a crowd.
    crowded = any(len(crowd) > 2 for crowd in crowds(found.model.modes, n))
    if (problem.noise.lags or crowded) and n * max(problem.count - 1, 1) < _ENOUGH_TO_LEARN:
        kind = "is coloured or filtered" if problem.noise.lags else "varies"
        yield (
            f"the noise {kind}, and {n} samples are too few to measure it well, "
            f"{_ADVICE}; replicates or a longer record would settle it"
        )
        return
    if problem.order is None and problem.count == 1 and _may_hide_a_line(found):
        yield Message(
            "most of the record was taken for noise, but a line whose frequency wanders looks the "
            "same; if you expect such a line, give ",
            THE_ORDER,
            " and say that the noise is white",
        )
    power = problem.noise.spectrum(np.linspace(0, np.pi, 64))
    red = problem.band is None and power[0] > _RED * np.median(power)
    slow = red & (np.abs(theta) < max(_SLOW_RATE, _SLOW_TURN / n)) & (gains < STRONG)
    if problem.order is None and (lines := _listed(theta[slow | (gains < PLAIN)], solution, dt)):
        yield Message(
            "the mode at ",
            lines,
            " may be a hump, a burst or a slow drift of the noise; replicates, or a ",
            option("band"),
            " that leaves it out, would settle it",
        )


def _may_hide_a_line(found: Candidate) -> bool:
    """Tell whether the noise outweighs the modes, and has a peak or varies as a line would.

    Beside other modes it must do both, since a steady hum is rightly called noise.
    """
    noise, y = found.problem.noise, found.problem.y
    power = noise.spectrum(np.linspace(-np.pi, np.pi, len(y)))
    signs = power.max() > _PEAKED * noise.spectrum(np.array([0, np.pi])).max(), noise.knots > 0
    like_a_line = all(signs) if found.model.modes.theta.any() else any(signs)
    return like_a_line and bool(np.var(found.residual) > np.var(y) / 2)
