"""Read a candidate off: the modes that are wanted, in the record's units, with their errors."""

from dataclasses import dataclass

import numpy as np

from ceapnb.beyond.fitting.least_squares.errors import Errors, standard_errors
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.penalties import ONE_SAMPLE
from ceapnb.beyond.fitting.posing.exponentials import anchors, synthesis
from ceapnb.beyond.fitting.posing.request import Request
from ceapnb.common.arrays import Complex, Index, Real

_SUDDEN = 50  # E-folds over the record. A mode that grows by more lives only in its last samples.
_NO_SECOND_SAMPLE = 15  # At a higher rate, the second sample is under a millionth of the first.
_LOOSE_RATE = 0.3  # A rate with a larger error leaves the second sample unsure by a third.


@dataclass(frozen=True, eq=False)
class Solution:
    """A fit with time counted in samples. Modes are sorted by frequency, then by decay.

    With separate records, `amplitudes`, their errors, `mean` and `model` have a column for each
    record, and there is a `unit` for each. `mean` then holds the records themselves.
    """

    poles: Complex
    amplitudes: Complex
    errors: Errors
    departures: Real
    """For each pole, how far its line departs from an exponential, as a share of the line."""
    listed: Index
    """For each pole, which of the candidate's modes it is."""
    glitches: Index
    """For each of the candidate's modes, whether it only mends the first or the last samples."""
    mean: Complex
    model: Complex
    found: Candidate
    unit: float | Real
    """What the record was divided by, to pose the candidate's problem."""
    variance: float
    """Of the whitened noise in that problem. It is NaN if there was nothing to measure it by."""

    @property
    def log_poles(self) -> Complex:
        """The θ of all the candidate's modes, listed or not."""
        return self.found.problem.frame.restore(self.found.model.modes.theta)

    @property
    def sigma(self) -> float:
        """The noise of one record: its root mean square, if it varies or differs between them."""
        return float(np.hypot.reduce(self.sigmas) / self.found.problem.records**0.5)

    @property
    def sigmas(self) -> Real:
        """The noise of each separate record, or the one level that replicates share."""
        problem = self.found.problem
        n = len(problem.y)
        # A band holds only its share of the noise's power.
        power = np.mean(problem.noise.levels(n) ** 2) * len(self.mean) / n
        deviation = np.sqrt(self.variance * problem.replicates * power)
        return np.where(problem.live, self.unit * deviation, 0.0)


def read_off(found: Candidate, request: Request, mean: Complex, unit: float | Real) -> Solution:
    """Return the modes that were asked for, as those of the record `mean`."""
    modes = found.model.modes
    frame = found.problem.frame
    real = np.isrealobj(mean)
    variance = _variance(found)
    errors, departures = _errors_and_departures(found, variance)

    # Undo the scaling and the band, and refer the amplitudes to the first sample.
    theta = frame.restore(modes.theta)
    log_at_anchor = modes.theta * anchors(modes.theta, len(found.residual))
    to_first_sample = np.multiply.outer(np.exp(-log_at_anchor), unit)
    poles = modes.symmetrised(np.exp(theta))
    amplitudes = modes.symmetrised(found.model.amplitudes * to_first_sample)

    glitches = np.zeros(len(modes), bool)
    if request.order is None:  # An order that was given is kept.
        glitches = _glitches(found, errors.decay)
    listed = np.flatnonzero(_in_band(poles, request.band, real) & ~glitches)

    to_anchor = np.multiply.outer(np.exp(theta * anchors(theta, len(mean)) - log_at_anchor), unit)
    model = synthesis(theta[listed], (to_anchor * found.model.amplitudes)[listed], len(mean))
    poles = poles[listed]
    amplitudes = amplitudes[listed]
    if real and not found.problem.real:  # The band held only the positive frequencies.
        poles = np.append(poles, poles.conj())
        amplitudes = np.concatenate([amplitudes, amplitudes.conj()])
        listed = np.tile(listed, 2)
        model = 2 * model

    ranking = np.lexsort((-theta.real[listed], np.angle(poles)))
    listed = listed[ranking]
    return Solution(
        poles=poles[ranking],
        amplitudes=amplitudes[ranking],
        errors=Errors(
            amplitude=(errors.amplitude * np.abs(to_first_sample))[listed],
            decay=errors.decay[listed] * (1 / frame.stride),
            angle=errors.angle[listed] * (1 / frame.stride),
        ),
        departures=departures[listed],
        listed=listed,
        glitches=glitches,
        mean=mean,
        model=model.real.copy() if real else model,
        found=found,
        unit=unit,
        variance=variance,
    )


def _in_band(poles: Complex, band: tuple[float, float] | None, real: bool) -> Index:
    if band is None:
        return np.ones(len(poles), bool)
    frequencies = np.angle(poles) / (2 * np.pi)
    if real:
        frequencies = np.abs(frequencies)
    return (band[0] <= frequencies) & (frequencies <= band[1])


def _variance(found: Candidate) -> float:
    """Return the variance on which the errors rest: one that owes nothing to the fit, if any."""
    if found.criterion.freedom:
        return found.criterion.known_variance
    if found.spare > 0:
        return found.variance
    return np.nan


def _errors_and_departures(found: Candidate, variance: float) -> tuple[Errors, Real]:
    """Return the standard errors, widened for a learnt noise and bent lines, and the departures."""
    problem = found.problem
    model = found.model
    # Weights that were learnt from the data cost precision, as in Akaike's prediction error.
    inflation = 1 + 2 * problem.noise.unknowns / problem.noise_samples
    deviation = np.sqrt(variance * inflation)
    errors = Errors(*(deviation * row for row in standard_errors(problem, model, variance)))

    departures = np.zeros(model.order)
    if not model.order:
        return errors, departures
    for line in problem.bent_lines:
        j = line.own_mode(model.modes.theta)
        own = [j] if model.modes.partner is None else [j, model.modes.partner[j]]
        departures[own] = line.size
        amplitude_spread = line.size * abs(model.amplitudes[j])
        errors.amplitude[own] = np.hypot(errors.amplitude[own], amplitude_spread)
        errors.decay[own] = np.hypot(errors.decay[own], line.spread.real)
        errors.angle[own] = np.hypot(errors.angle[own], line.spread.imag)
    return errors, departures


def _glitches(found: Candidate, decay_errors: Real) -> Index:
    """Tell which modes mend an end of the record. In a band, those are tails from outside it."""
    rates = found.model.modes.theta.real
    brief = np.abs(rates) > ONE_SAMPLE
    if found.problem.band is not None:
        return brief

    # A very fast decay is real if the second sample confirms it, and so fixes its rate.
    unconfirmed = (np.abs(rates) > _NO_SECOND_SAMPLE) | (decay_errors > _LOOSE_RATE)
    sudden_rise = rates * len(found.residual) > _SUDDEN
    glitches = (brief & unconfirmed) | sudden_rise
    if glitches.all():
        return ~glitches  # With nothing else in the record, they are the signal.
    return glitches
