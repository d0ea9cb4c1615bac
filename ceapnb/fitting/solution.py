"""Read an account off: the modes that are wanted, in the record's own units, with their errors."""

from dataclasses import dataclass

import numpy as np

from ceapnb.arrays import Complex, Index, Real
from ceapnb.fitting.band import Frame
from ceapnb.fitting.columns import anchors, synthesis
from ceapnb.fitting.criterion import ONE_SAMPLE
from ceapnb.fitting.errors import standard_errors
from ceapnb.fitting.problem import Candidate

_SUDDEN = 50  # E-folds over the record. A mode that grows by more lives only in its last samples.


@dataclass(frozen=True, eq=False)
class Solution:
    """A fit with time counted in samples. Modes are sorted by frequency, then by decay."""

    poles: Complex
    amplitudes: Complex
    errors: Real  # Rows: those of the amplitudes, the decays and the angles.
    departures: Real
    listed: Index  # Which of the account's modes each pole is.
    glitches: Index  # Which of them only mend the first or the last samples.
    mean: Complex
    model: Complex
    found: Candidate
    unit: float
    variance: float  # Of the noise that the search saw, in its white form. It may be NaN.

    @property
    def sigma(self) -> float:
        """The noise of one replicate: its root mean square, if it varies."""
        problem = self.found.problem
        power = np.mean(problem.noise.levels(len(problem.y)) ** 2) * len(self.mean) / len(problem.y)
        return float(self.unit * np.sqrt(self.variance * problem.count * power))


def frame_of(found: Candidate) -> Frame:
    return found.problem.band.frame if found.problem.band else Frame()


def read_off(
    found: Candidate, mean: Complex, unit: float, band: tuple[float, float] | None, keep_all: bool
) -> Solution:
    """Return the modes within the band, if one was asked for. `keep_all` spares the glitches."""
    modes, criterion, frame = found.model.modes, found.problem.criterion, frame_of(found)
    n, real, start = len(mean), np.isrealobj(mean), anchors(modes.theta, len(found.residual))
    # With as many unknowns as samples, nothing is left to measure the noise by.
    variance = found.variance if criterion.spare(modes.unknowns) > 0 else np.nan
    variance = criterion.variance if criterion.freedom else variance
    errors, departures = _errors(found, variance)
    glitches = _glitches(found, errors) & (not keep_all)

    theta, to_start = frame.restore(modes.theta), unit * np.exp(-modes.theta * start)
    poles, amplitudes = map(modes.conjugated, (np.exp(theta), found.model.amplitudes * to_start))
    errors *= [np.abs(to_start), *np.full((2, len(modes)), 1 / frame.stride)]
    angles = (np.abs(np.angle(poles)) if real else np.angle(poles)) / (2 * np.pi)
    low, high = band or (-1, 1)
    listed = np.flatnonzero((low <= angles) & (angles <= high) & ~glitches)
    at_anchor = unit * np.exp(theta * anchors(theta, n) - modes.theta * start)
    samples = synthesis(theta[listed], (at_anchor * found.model.amplitudes)[listed], n)

    poles, amplitudes = poles[listed], amplitudes[listed]
    if real and modes.mirror is None:  # Only positive frequencies were fitted.
        poles, amplitudes = (np.append(z, z.conj()) for z in (poles, amplitudes))
        listed, samples = np.tile(listed, 2), 2 * samples
    ranking = np.lexsort((-theta.real[listed], np.angle(poles)))
    listed, model = listed[ranking], samples.real.copy() if real else samples
    rows = poles[ranking], amplitudes[ranking], errors[:, listed], departures[listed], listed
    return Solution(*rows, glitches, mean, model, found, unit, variance)


def _errors(found: Candidate, variance: float) -> tuple[Real, Real]:
    """Return the standard errors, widened for a learnt noise and bent lines, and the departures."""
    problem, model = found.problem, found.model
    n, departures = len(problem.y), np.zeros(model.order)
    learnt = 2 * (problem.noise.lags + problem.noise.knots) / (n * max(problem.count - 1, 1))
    errors = standard_errors(problem, model) * np.sqrt(variance * (1 + learnt))
    for bend in problem.bends if model.order else ():
        j = bend.owner(model.modes.theta)
        own = [j] if model.modes.mirror is None else [j, model.modes.mirror[j]]
        departures[own] = bend.size
        added = [[bend.size * abs(model.amplitudes[j])], [bend.wander.real], [bend.wander.imag]]
        errors[:, own] = np.hypot(errors[:, own], added)
    return errors, departures


def _glitches(found: Candidate, errors: Real) -> Index:
    """Tell which modes mend an end of the record. In a band, those are tails from outside it."""
    rates, n = found.model.modes.theta.real, len(found.residual)
    brief = np.abs(rates) > ONE_SAMPLE
    if found.problem.band:
        return brief
    # A very fast decay is real if the second sample confirms it, and so fixes its rate.
    glitches = brief & ((np.abs(rates) > 15) | (errors[1] > 0.3)) | (rates * n > _SUDDEN)
    return glitches & (not glitches.all())
