"""Doubts about the noise: that the residual does not match its model, or that this is unsure."""

from collections.abc import Iterator

import numpy as np

from ceapnb.beyond.fitting.advice import THE_ORDER, UNRELIABLE
from ceapnb.beyond.fitting.noise.colour import autocorrelation, burg
from ceapnb.beyond.fitting.noise.learning import FEWEST_SAMPLES
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.clusters import clusters
from ceapnb.beyond.fitting.order.penalties import CLEAR, STRONG
from ceapnb.beyond.fitting.posing.problem import as_rows
from ceapnb.beyond.fitting.posing.request import Request
from ceapnb.beyond.fitting.report.naming import named
from ceapnb.beyond.fitting.report.solution import Solution
from ceapnb.common.arrays import Complex, Index
from ceapnb.common.messages import Message, option

_FEWEST_TESTED = 16  # With fewer degrees of freedom, a residual says nothing about itself.
_ALARM = 14.0  # Evidence of a colour that real white noise supplies in under one record in 10,000.
_SLIGHT_CORRELATION = 0.05  # A weaker one moves no error by more than a few per cent.
_MOST_COMPARED = 64  # Records. More would only cost time.
_BEYOND_CHANCE = 2.5  # Over the root of n. Independent noise seldom goes a third as far.
_SLIGHT_BLEND = 1.1  # A blend that is larger by less moves no error by more than a tenth.
_SIGMA_EXCESS = 2  # A σ is often rough, so the residual may be so many times as large.
_COUNTS_EXCESS = 1.15  # The noise of counts is known exactly, so theirs may be only this.
_ENOUGH_TO_LEARN = 200  # Fewer samples of noise give its colour or scale too roughly to trust.
_RED = 5  # A noise with so many times its median power at frequency 0 may be drifting.
_PEAKED = 8  # Times the power at both ends of the spectrum. A filter's ripple stays below it.

# Our few lags cannot shape a drift that is slower than either of these.
_SLOW_PER_SAMPLE = 0.05  # Radians.
_SLOW_PER_RECORD = 40


def noise_mismatches(found: Candidate) -> Iterator[Message]:
    """Say where the residual, or the replicates, do not look like the noise that was assumed."""
    problem = found.problem
    colour = _colour_in(as_rows(problem.whiten(found.residual)), found.model.order)
    if colour:
        yield Message(f"the residual is not white ({colour}), {UNRELIABLE}")

    # Records that are known to differ have a doubt of their own.
    if problem.replicates > 1 and not found.unaligned:
        colour = _colour_in(problem.whiten(problem.contrasts.T).T, order=0)
        if colour:
            yield Message(
                f"the noise between replicates is not white ({colour}), {UNRELIABLE}; if they "
                "differ in size or phase, give ",
                option("amplitudes", "separate"),
            )
    if problem.separate and _residuals_move_together(found):
        yield Message(
            "the records' residuals move together, as when sensors share their noise or a line is "
            f"missing, {UNRELIABLE}; fit one record by itself, or give ",
            THE_ORDER,
        )
    yield from _residual_too_large(found)


def _residuals_move_together(found: Candidate) -> bool:
    """Tell whether some blend of separate records' residuals is too large for independent noise.

    Rows of unit length and n random entries have a largest singular value near 1 + √(rows / n).
    """
    problem = found.problem
    rows = as_rows(problem.whiten(found.residual))[problem.live][:_MOST_COMPARED]
    n = problem.dimension - found.model.order
    if n < _FEWEST_TESTED:
        return False
    rows = rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-150)
    largest = np.linalg.eigvalsh(rows @ rows.conj().T).max(initial=0) ** 0.5
    by_chance = 1 + (len(rows) ** 0.5 + _BEYOND_CHANCE) / n**0.5
    return bool(largest > max(by_chance, _SLIGHT_BLEND))


def _colour_in(rows: Complex, order: int) -> str | None:
    """Describe any correlation that is sure, and large enough to matter."""
    if rows.shape[1] - 2 * order < _FEWEST_TESTED:
        return None
    alarm = _ALARM if np.isrealobj(rows) else _ALARM / 2  # Complex noise gives half the evidence.
    # Fitting a pole leaves even white noise slightly correlated, so each unknown raises the bar.
    lags = len(burg(rows, alarm + (len(rows) + 1) * order))
    if not lags:
        return None
    sizes = np.abs(autocorrelation(rows, lags))
    if sizes.max() <= _SLIGHT_CORRELATION:
        return None
    return f"correlation {sizes.max():.2f} at lag {sizes.argmax() + 1}"


def _residual_too_large(found: Candidate) -> Iterator[Message]:
    known_variance = found.criterion.known_variance
    freedom = found.criterion.samples - found.model.unknowns
    if freedom < _FEWEST_TESTED or not known_variance:
        return
    excess = (found.model.nu / freedom / known_variance) ** 0.5
    if found.is_poisson:
        source = "Poisson noise"
        allowed = _COUNTS_EXCESS + 3 / freedom**0.5  # With room for chance.
    else:
        source = "sigma"
        allowed = _SIGMA_EXCESS
    if excess > allowed:
        yield Message(f"the residual is {excess:.3g} times what {source} explains, {UNRELIABLE}")


def unchecked_noise(solution: Solution, request: Request) -> Iterator[Message]:
    """Say if the noise was taken to be white only because there was too little of it to tell."""
    problem = solution.found.problem
    was_stated = request.sigma is not None or request.noise in ("white", "poisson")
    if was_stated or not solution.poles.size or np.isnan(solution.variance):
        return
    if problem.noise_samples < FEWEST_SAMPLES:
        yield Message(
            f"{len(problem.y)} samples are too few to check that the noise is white, and if it has "
            "been smoothed then the errors are too small and some poles may be false; give ",
            option("noise", "white"),
            " if you know that it is",
        )


def limits_of_learnt_noise(solution: Solution, dt: float) -> Iterator[Message]:
    """Say where a noise that was learnt from the data cannot be relied on."""
    found = solution.found
    problem = found.problem
    if _too_few_to_learn_from(found):
        kind = "is coloured or filtered" if problem.noise.lags else "varies"
        yield Message(
            f"the noise {kind}, and {len(problem.y)} samples are too few to measure it well, "
            f"{UNRELIABLE}; replicates or a longer record would settle it"
        )
        return
    if problem.order is not None:
        return  # The caller has said what is signal.

    if problem.replicates == 1 and _noise_may_hide_a_line(found):
        yield Message(
            "most of the record was taken for noise, but a line whose frequency wanders looks the "
            "same; if you expect such a line, give ",
            THE_ORDER,
            " and say that the noise is white",
        )
    suspect = _modes_that_may_be_noise(solution)
    if suspect.any():
        yield Message(
            "the mode at ",
            named(np.log(solution.poles[suspect]), solution, dt),
            " may be a hump, a burst or a slow drift of the noise; replicates, or a ",
            option("band"),
            " that leaves it out, would settle it",
        )


def _too_few_to_learn_from(found: Candidate) -> bool:
    problem = found.problem
    n = len(problem.y)
    if problem.noise_samples >= _ENOUGH_TO_LEARN:
        return False
    if problem.noise.lags:
        return True
    # A scale that is learnt roughly does little harm, unless it hides that a cluster fits badly.
    return any(len(group) > 2 for group in clusters(found.model.modes, n))


def _noise_may_hide_a_line(found: Candidate) -> bool:
    """Tell whether the noise outweighs the modes, and has a peak or varies as a line would."""
    noise = found.problem.noise
    y = found.problem.y
    if not np.var(found.residual) > np.var(y) / 2:
        return False
    power = noise.spectrum(np.linspace(-np.pi, np.pi, len(y)))
    has_peak = bool(power.max() > _PEAKED * noise.spectrum(np.array([0, np.pi])).max())
    varies = noise.knots > 0
    # Beside other modes it must do both, since a steady hum is rightly called noise.
    if found.model.modes.theta.any():
        return has_peak and varies
    return has_peak or varies


def _modes_that_may_be_noise(solution: Solution) -> Index:
    """Mark the poles that are faint, and those that are slow where the noise drifts."""
    found = solution.found
    problem = found.problem
    gains = found.model.losses[solution.listed] / found.variance
    suspect = gains < CLEAR

    power = problem.noise.spectrum(np.linspace(0, np.pi, 64))
    if problem.band is None and power[0] > _RED * np.median(power):
        slowest_shaped = max(_SLOW_PER_SAMPLE, _SLOW_PER_RECORD / len(problem.y))
        is_slow = np.abs(np.log(solution.poles)) < slowest_shaped
        suspect |= is_slow & (gains < STRONG)
    return suspect
