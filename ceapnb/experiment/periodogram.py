"""The simplest rival to every other method: the Fourier transform of the mean record."""

from dataclasses import dataclass

import numpy as np

from ceapnb.arrays import Complex, Real
from ceapnb.density.grid import VALLEY

PADDING = 64
"""The record is padded with zeros to this many times its length. That adds no information, but
it traces the spectrum finely enough that the mesh does not limit where a peak is placed."""


@dataclass(frozen=True, eq=False)
class Periodogram:
    """The squared modulus of the zero-padded FFT of the mean record.

    Attributes:
        frequencies: in cycles per sample, from -1/2 up to 1/2.
        power: the squared modulus at each frequency, divided by the number of samples.
        peaks: the peaks that stand out, highest first, as points of the unit circle. They give
            frequencies and no decay rates.
    """

    frequencies: Real
    power: Real
    peaks: Complex


def periodogram(records: Complex) -> Periodogram:
    """Return the periodogram of the mean of records, shape (R, n)."""
    from scipy.signal import find_peaks  # This module is slow to import.

    n = records.shape[1]
    frequencies = np.fft.fftshift(np.fft.fftfreq(PADDING * n))
    power = np.abs(np.fft.fftshift(np.fft.fft(records.mean(axis=0), PADDING * n))) ** 2 / n

    # The spectrum is a closed loop. Cut it open at its lowest point, so that no peak is cut.
    loop = np.roll(np.arange(power.size), -power.argmin())
    loop = np.append(loop, loop[0])
    # A peak stands out by the same rule as that of a density: a valley sets it apart.
    places, _ = find_peaks(power[loop], prominence=VALLEY * power[loop])
    tops = loop[places]
    tops = tops[np.argsort(-power[tops], kind="stable")]
    return Periodogram(frequencies, power, np.exp(2j * np.pi * frequencies[tops]))
