"""A first look at the noise of one record, before its lines have been fitted."""

import numpy as np
from scipy import fft, ndimage

from ceapnb.beyond.fitting.noise.learning import FEWEST_SAMPLES, learn
from ceapnb.beyond.fitting.posing.problem import as_rows
from ceapnb.beyond.fitting.posing.whitening import WHITE, Noise
from ceapnb.common.arrays import Complex, Real

_DYING = 1.5  # The first half of a record is so many times as large as the second if lines die.
_MOST_SAMPLES = 2**13  # They resolve more detail than our few lags can use.
_FEWEST_BINS = 11  # Of the running median. A tapered line takes up four or five.
_MEDIANS_ACROSS = 16  # Otherwise its width is the spectrum's over this.
_UNEVEN = 5  # Over that width, it bounds how uneven the floor of white noise looks.
_MOST_GUESSED_LAGS = 16  # The floor has no more detail than `_MEDIANS_ACROSS` values.


def dies_away(record: Complex) -> bool:
    """Tell whether the first half is clearly the larger, as it is not for steady noise."""
    early, late = np.array_split(record, 2)
    return bool(np.linalg.norm(early) > _DYING * np.linalg.norm(late))


def quiet_part(record: Complex) -> Complex:
    """Return the part that best shows the noise: all of it, unless lines die in its first half."""
    _, late = np.array_split(record, 2)
    if dies_away(record) and len(late) >= 2 * FEWEST_SAMPLES:
        return late
    return record


def noise_floor(record: Complex) -> Real:
    """Return the noise variance at each of a set of equally spaced frequencies, from 0 to 2π.

    Lines are narrow and die away, so a running median of the later part's spectrum passes under
    them. The first fifth of the record is never used. Separate records give the mean of theirs.
    """
    later = quiet_part(record)[-min(4 * len(record) // 5, _MOST_SAMPLES) :]
    return np.mean([_running_median_of_power(row) for row in as_rows(later)], axis=0)


def _running_median_of_power(later: Complex) -> Real:
    taper = np.hanning(len(later) + 2)[1:-1]
    # The median of a periodogram is log 2 times its mean.
    power = np.abs(fft.fft(later * taper)) ** 2 / (taper @ taper * np.log(2))
    floor = ndimage.median_filter(power, _median_width(len(later)), mode="wrap")
    return np.maximum(floor, 1e-24 * power.max() + 1e-300)


def guess_colour(record: Complex, insist: bool) -> Noise:
    """Model the `noise_floor`. Unless we `insist`, one that is nearly flat gives white noise."""
    floor = noise_floor(record)
    unevenness = np.log(floor.mean()) - np.log(floor).mean()
    if unevenness < _UNEVEN / _median_width(len(floor)) and not insist:
        return WHITE

    # Burg's method needs samples, so make some with that spectrum and random phases.
    spectrum = fft.fft(np.random.default_rng(0).standard_normal(len(floor)))
    surrogate = fft.ifft(np.sqrt(floor) * spectrum / np.abs(spectrum))
    if np.isrealobj(record):
        surrogate = surrogate.real
    colour = learn(surrogate[None], must_be_coloured=True, may_vary=False)
    return Noise(colour.reflections[:_MOST_GUESSED_LAGS])


def _median_width(bins: int) -> int:
    odd_width = 2 * (bins // _MEDIANS_ACROSS // 2) + 1
    return max(_FEWEST_BINS, odd_width)
