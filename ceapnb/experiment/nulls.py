"""Null controls: single poles that stand in for a pair.

A picture can show two peaks by chance. To learn how often, we put one pole in place of the pair,
keep the noise, and count the draws in which two peaks appear all the same.
"""

import numpy as np
from scipy.ndimage import maximum_filter
from scipy.optimize import least_squares

from ceapnb.common.arrays import Complex, Real
from ceapnb.model import Signal, powers

_PADDING = 8
"""The first search tries this many frequencies in each Fourier bin, so that it misses no peak."""

_DECAY_RATES = 25
"""How many rates of decay that search tries, and as many of growth."""

_FASTEST_DECAY = 5.0
"""At this rate, less than a hundredth of a component is left after one sample."""

_STARTS = 4
"""A pair has a peak at each pole, and may be matched at its start or its end: four candidates."""


def best_imitation(pair: Signal) -> Signal:
    """Return the one pole and amplitude that fit the pair's clean samples best."""
    samples = pair.samples / np.abs(pair.samples).max()

    def misfit(place: Real) -> Real:
        column = powers(np.array([complex(*place)]), pair.n)[:, 0]
        left_over = samples - column * np.vdot(column, samples) / np.vdot(column, column)
        return np.concatenate([left_over.real, left_over.imag])

    descents = [
        least_squares(misfit, [start.real, start.imag], xtol=1e-12, ftol=1e-12, gtol=1e-12)
        for start in _promising_poles(samples)
    ]
    best = min(descents, key=lambda descent: descent.cost)
    pole = complex(*best.x)
    column = pole ** np.arange(pair.n)
    amplitude = np.vdot(column, pair.samples) / np.vdot(column, column)
    return Signal.of([pole], [amplitude], pair.n)


def _promising_poles(samples: Complex) -> Complex:
    """Search a mesh of decay rates and frequencies, and return the tops of its highest hills."""
    n = len(samples)
    rates = np.geomspace(0.1 / n, _FASTEST_DECAY, _DECAY_RATES)
    radii = np.exp(np.concatenate([-rates[::-1], [0], rates]))
    envelopes = powers(radii, n).real.T
    envelopes /= np.linalg.norm(envelopes, axis=1, keepdims=True)

    # The length of the samples' projection on v(z), for every radius and every frequency.
    explained = np.abs(np.fft.fft(envelopes * samples, _PADDING * n))
    is_top = explained == maximum_filter(explained, 3, mode=["nearest", "wrap"])
    rows, columns = np.nonzero(is_top)
    highest = np.argsort(-explained[rows, columns], kind="stable")[:_STARTS]
    return radii[rows[highest]] * np.exp(2j * np.pi * columns[highest] / (_PADDING * n))


def merged(pair: Signal) -> Signal:
    """Return one pole with the summed amplitude, at the pair's mean weighted by amplitude.

    Its first two samples are those of the pair. It does not exist if the amplitudes cancel.
    """
    amplitude = pair.amplitudes.sum()
    return Signal.of([pair.amplitudes @ pair.poles / amplitude], [amplitude], pair.n)


NULLS = {"imitation": best_imitation, "merged": merged}
