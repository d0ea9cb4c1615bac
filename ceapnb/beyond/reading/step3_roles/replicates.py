"""Tell replicates of one signal, which may be averaged, from channels, which may not.

One test serves every container. Take the mean away from each record, and look at the spectrum
of what is left. Between replicates that is noise, in which no line stands out.
"""

import numpy as np
from scipy.ndimage import median_filter

from ceapnb.beyond.reading.shared.sheet import Column
from ceapnb.common.arrays import Complex

_FEWEST_SAMPLES = 16  # A shorter record has no spectrum to speak of.
_MOST_SAMPLES = 2**16  # These two bound the time that the test takes.
_MOST_VALUES = 2**21
_LINE_HEIGHT = 40  # Over the local median. In Gaussian noise one bin in 10^12 is so high.
_LARGE_SHARE = 0.3  # Differences above this share of the records deserve a second look.
_SIMILAR_STRENGTH = 0.6  # Blows that are struck by hand may differ from their mean by this share.


def records_of(columns: list[Column]) -> Complex:
    """Return enough of the columns for the tests below, scaled so that nothing overflows."""
    length = min(len(columns[0].values), _MOST_SAMPLES)
    stride = 1 + len(columns) * length // _MOST_VALUES
    records = np.array([column.values[:length] for column in columns[::stride]])
    return records / (np.abs(records).max() or 1)


def differ_by_noise(records: Complex) -> bool:
    """Tell whether nothing but noise sets the records apart."""
    return not _has_line(records - records.mean(axis=0), records)


def are_too_short_to_tell(records: Complex) -> bool:
    """Tell whether the records differ much, and have too few samples to show a line."""
    differences = np.linalg.norm(records - records.mean(axis=0))
    large = differences > _LARGE_SHARE * np.linalg.norm(records)
    return bool(large) and records.shape[1] < _FEWEST_SAMPLES


def differ_by_strength(records: Complex) -> bool:
    """Tell whether the records are one signal, at somewhat different strengths or phases."""
    mean = records.mean(axis=0)
    if not mean.any():
        return False
    gains = records @ mean.conj() / np.vdot(mean, mean)
    if np.abs(gains - 1).max() > _SIMILAR_STRENGTH:
        return False
    return not _has_line(records - np.outer(gains, mean), records)


def share_a_signal(records: Complex) -> bool:
    """Tell whether a line stands out in the mean of the records."""
    mean = records.mean(axis=0, keepdims=True)
    return _has_line(mean, records)


def _has_line(parts: Complex, records: Complex) -> bool:
    """Tell whether a line stands out in the spectrum of these parts of the records."""
    n = parts.shape[1]
    if n < _FEWEST_SAMPLES:
        return False
    large = np.linalg.norm(parts) > _LARGE_SHARE * np.linalg.norm(records)
    width = max(n // 4, 15) | 1  # The median filter needs an odd width.
    # With no taper a brief line shows best, and with one a lasting line does.
    for taper in (np.ones(n), np.hanning(n)):
        power = np.mean(np.abs(np.fft.fft(taper * parts)) ** 2, axis=0)
        floor = median_filter(power, width, mode="wrap")
        if (power > _LINE_HEIGHT * floor + 1e-20).any():  # Rounding error is not a line.
            return True
        # A short record's lines are so broad that they lift the local median.
        if large and np.median(power) < 0.01 * power.mean():
            return True
    return False
