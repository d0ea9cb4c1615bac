"""Choose a band for a long record, so that each simulation need only be a short one."""

import numpy as np

from ceapnb.beyond.fitting.result import Fit
from ceapnb.beyond.pair_test.neighbourhood import Neighbourhood, Spectrum

_LONG_RECORD = 2**14  # Samples. The simulations of a shorter record take a few seconds.
_REACHES = 20  # To each side of the line. Beyond them lies under 2% of its energy.
_FEWEST_BINS = 200  # To each side, so that there is enough noise to measure its colour.
_WIDEST = 0.1  # In cycles per sample, to each side. A wider band would save little.


def band_for(whole: Fit, near: float) -> tuple[float, float] | None:
    """Return a band that holds all of the line, or None if the whole record is to be tested."""
    n = len(whole.mean)
    # A band mixes the samples, so it suits only a noise that is the same all along the record.
    if n <= _LONG_RECORD or whole.noise not in ("white", "coloured"):
        return None
    spectrum = Spectrum(n, np.isrealobj(whole.mean), 2 * np.pi)
    theta = np.log(whole.poles)
    neighbourhood = Neighbourhood.around(2 * np.pi * near * whole.dt, theta, spectrum)
    if neighbourhood is None:
        return None

    broadest = spectrum.reach(theta[neighbourhood.covers(theta)].real).max()
    room = max(_REACHES * broadest / (2 * np.pi), _FEWEST_BINS / n)
    low, high = near * whole.dt - room, near * whole.dt + room
    if spectrum.real:
        low, high = max(low, 0), min(high, 0.5)
    if room > _WIDEST or max(-low, high) > 0.5:
        return None
    return low / whole.dt, high / whole.dt
