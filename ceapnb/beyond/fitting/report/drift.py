"""Tell whether a line's frequency differs between separate records, which then share no pole.

A fit with separate amplitudes can hide that well. It puts a pole at each of the frequencies, or a
few poles among them, and lets each record use its own. What gives it away is that the records then
hold one and the same shape, each shifted in frequency. True neighbours do not: they stay in place,
and only their amplitudes change.
"""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from ceapnb.beyond.fitting.least_squares.projection import along_slopes
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.clusters import clusters
from ceapnb.beyond.fitting.order.penalties import CLEAR
from ceapnb.beyond.fitting.posing.blends import leading_weights
from ceapnb.beyond.fitting.posing.exponentials import synthesis
from ceapnb.beyond.fitting.report.naming import named_groups
from ceapnb.beyond.fitting.report.solution import Solution
from ceapnb.common.arrays import Complex, Index, Real
from ceapnb.common.messages import Message

_MOST_RECORDS = 32  # Spread over the series. More would only cost time.
_PADDING = 4  # Points to a Fourier bin, in the search for a shift.
_REFINEMENTS = 3
_MOST_LEFT = 1 / 8  # Of how records differ. A shift leaves half, if a true pair has random phases.
_MISFIT = 1 / 50  # Of the same. So much may be left beyond noise, as no drift is a pure shift.
_OVER_NOISE = 2  # Noise seldom gives so many times what it does on average, and `CLEAR` more.


def drift(solution: Solution, dt: float) -> Iterator[Message]:
    """Yield a doubt if the frequency of a listed line seems to differ between the records."""
    found = solution.found
    if not found.problem.separate or found.problem.decays_only:
        return
    groups = clusters(found.model.modes, len(found.residual), reach=np.inf)
    names = named_groups([group for group in groups if _drifts(found, group)], solution, dt)
    if names:
        yield Message(
            "the frequencies seem to differ between the records, near ",
            names,
            ", as they do if the instrument drifts; such records do not share their poles, so one "
            "line may be listed several times; fit each record by itself",
        )


def _drifts(found: Candidate, group: Index) -> bool:
    if len(group) == 1:
        return _mode_is_shifted(found, group[0])
    return _are_shifted(found, group)


def _mode_is_shifted(found: Candidate, j: int) -> bool:
    """Tell whether the residuals would each move one mode's frequency, far more than its decay."""
    model = found.model
    # Against the mode's own phase, the imaginary part turns it and the real part damps it.
    pulls = along_slopes(found.problem, model)[j] * np.exp(-1j * np.angle(model.amplitudes[j]))
    pulls /= found.variance**0.5
    by_frequency = pulls.imag @ pulls.imag
    by_decay = pulls.real @ pulls.real
    is_clear = by_frequency > CLEAR + _OVER_NOISE * model.records
    return bool(is_clear and by_decay - model.records < _MOST_LEFT * by_frequency)


def _are_shifted(found: Candidate, group: Index) -> bool:
    """Tell whether what a group of modes adds up to is one shape, shifted in each record."""
    model = found.model
    amplitudes = model.amplitudes[group, :: -(model.records // -_MOST_RECORDS)]
    signals = synthesis(model.modes.theta[group], amplitudes, len(found.residual))
    before = _beyond_one_shape(signals)

    # Each amplitude after the first has taken up one variance of the noise at its frequency.
    noise = found.problem.noise
    colour = noise.spectrum(model.modes.theta[group].imag).max()
    variance = found.variance * colour * noise.levels(len(signals)).max() ** 2
    of_noise = variance * (len(group) - 1) * (signals.shape[1] - 1)
    if before < _OVER_NOISE * of_noise + CLEAR * variance:
        return False
    after = _beyond_one_shape(_aligned(signals))
    return after < min(_MOST_LEFT * before, _OVER_NOISE * of_noise + _MISFIT * before)


def _beyond_one_shape(signals: Complex) -> float:
    """Return the energy of columns that no multiples of one column can explain."""
    return float(np.sum(np.linalg.eigvalsh(signals.conj().T @ signals)[:-1]))


def _aligned(signals: Complex) -> Complex:
    """Shift each column in frequency, to match the others best."""
    n = len(signals)
    k = np.arange(n)
    strongest = signals[:, np.linalg.norm(signals, axis=0).argmax()]
    matches = np.abs(fft.fft(signals.T * strongest.conj(), _PADDING * n))
    shifts = 2 * np.pi * matches.argmax(axis=1) / (_PADDING * n)
    for _ in range(_REFINEMENTS):
        signals = signals * np.exp(-1j * np.outer(k, shifts))
        shape = signals @ leading_weights(signals, 1)[:, 0]
        shifts = _small_shifts(signals, shape)
    return signals * np.exp(-1j * np.outer(k, shifts))


def _small_shifts(signals: Complex, shape: Complex) -> Real:
    """Fit each column as `shape × (a + b × time)`. A shift by ω makes b/a = iω."""
    power = np.abs(shape) ** 2
    time = np.arange(len(shape)) - np.average(np.arange(len(shape)), weights=power)
    a, b = np.linalg.lstsq(np.column_stack([shape, shape * time]), signals)[0]
    return np.imag(b * a.conj()) / (np.abs(a) ** 2 + 1e-150)
