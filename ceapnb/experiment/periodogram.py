"""The simplest rival to every other method: the Fourier transform of the mean record."""

from dataclasses import dataclass

import numpy as np

from ceapnb.common.arrays import Complex, Real
from ceapnb.density.grid import VALLEY

PADDING = 64
"""The record is padded with zeros to this many times its length. That adds no information, but
it traces the spectrum finely enough that the mesh does not limit where a peak is placed."""

SIDELOBE_MARGIN = 2
"""A tone that is cut off after n samples has small false peaks on both sides, called sidelobes.
Anyone who reads a periodogram ignores those, and so do we. Noise can lift a sidelobe, so a peak
counts only if its modulus is this many times what a higher peak could have leaked there."""


@dataclass(frozen=True, eq=False)
class Periodogram:
    """The squared modulus of the zero-padded FFT of the mean record, or its mean over records.

    Attributes:
        frequencies: in cycles per sample, from -1/2 up to 1/2.
        power: the squared modulus at each frequency, divided by the number of samples.
        peaks: the peaks that stand out and are not sidelobes, highest first, as points of the
            unit circle. They give frequencies and no decay rates.
    """

    frequencies: Real
    power: Real
    peaks: Complex


def periodogram(records: Complex) -> Periodogram:
    """Return the periodogram of the mean of records, shape (R, n)."""
    return mean_periodogram(records.mean(axis=0, keepdims=True))


def mean_periodogram(records: Complex) -> Periodogram:
    """Return the mean of the records' own periodograms, which needs no agreement in phase."""
    from scipy.signal import find_peaks  # This module is slow to import.

    count, n = records.shape
    frequencies = np.fft.fftshift(np.fft.fftfreq(PADDING * n))
    total = sum(np.abs(np.fft.fft(record, PADDING * n)) ** 2 for record in records)
    power = np.fft.fftshift(total) / (count * n)

    # The spectrum is a closed loop. Cut it open at its lowest point, so that no peak is cut.
    loop = np.roll(np.arange(power.size), -power.argmin())
    loop = np.append(loop, loop[0])
    # A peak stands out by the same rule as that of a density: a valley sets it apart.
    places, _ = find_peaks(power[loop], prominence=VALLEY * power[loop])
    tops = loop[places]
    tops = tops[np.argsort(-power[tops], kind="stable")]
    tops = tops[_not_sidelobes(frequencies[tops], np.sqrt(power[tops]), n)]
    return Periodogram(frequencies, power, np.exp(2j * np.pi * frequencies[tops]))


def _not_sidelobes(frequencies: Real, moduli: Real, n: int) -> list[int]:
    """Return the indices of the peaks that no higher one explains. They are given highest first."""
    kept: list[int] = []
    for i, frequency in enumerate(frequencies):
        # At a distance f from a tone, its transform is at most 1/(n sin πf) of its peak.
        distances = frequency - frequencies[kept]
        leaks = moduli[kept] / (n * np.abs(np.sin(np.pi * distances)))
        if np.all(moduli[i] > SIDELOBE_MARGIN * leaks):
            kept.append(i)
    return kept
