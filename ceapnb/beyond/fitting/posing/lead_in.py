"""Find a lead-in: the samples that were recorded before the event that the signal responds to."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from ceapnb.common.arrays import Complex, Real

FEWEST_KEPT = 12
"""Samples that must remain after a cut."""

RUN = 4
"""Samples that make a stretch, of padding or of quiet."""

_LOUD = 1 / 2  # Of the signal's greatest distance from where it began.
_LEAST_AFTER = 16  # Samples over which the loudness after an onset is measured, if it has so many.
_ABRUPT = 44  # Evidence of a change in loudness. Noise alone supplies it in 1% of records or fewer.
_LULL = 400  # The power has died down when it has fallen by this factor: to 5% in size.
_SURPRISE = 4.5  # In standard deviations: what noise does once in 100,000 samples.
_MOST_LAGS = 24  # Enough to predict a dozen real oscillations.
_SAMPLES_PER_LAG = 6
_MOST_TRAINING = 1024  # Samples from which the predictor is learnt.


def lead_in(record: Complex) -> int:
    """Return how many samples pass before the record begins to behave as exponentials do.

    A lead-in is a quiet stretch that ends abruptly and never returns. A slow rise is not one, and
    nor are the lulls of a beat or a square wave.
    """
    distance = np.abs(record - record[:RUN].mean())
    distance = distance / (distance.max() or 1)
    first_loud = int(np.argmax(distance >= _LOUD))
    if first_loud < RUN or len(record) - first_loud < 2 * FEWEST_KEPT:
        return 0

    power = distance**2 + 1e-24
    onset = _change_point(power[: first_loud + 2])
    rise = first_loud - onset
    if 2 * rise > onset:
        return 0

    power_before = power[:onset].mean()
    power_after = power[onset : first_loud + max(min(onset, _LEAST_AFTER), rise)].mean()
    parts = 2 if np.iscomplexobj(record) else 1
    evidence = (onset - 2) * np.log(power_after / power_before) * parts
    if evidence < _ABRUPT:
        return 0

    # If the record falls quiet and then grows loud again, the first quiet was a lull too.
    local_power = uniform_filter1d(power[first_loud:], max(onset // 2, RUN))
    quiet = local_power < 2 * power_before + power_after / _LULL
    if quiet.any() and distance[first_loud + quiet.argmax() :].max() > _LOUD:
        return 0

    peak = first_loud + int(distance[first_loud : first_loud + 2 * rise + 2].argmax())
    return _first_predictable(record / np.abs(record).max(), onset, peak)


def _change_point(power: Real) -> int:
    """Return the split into two stretches, each of one variance, that is most likely."""
    n = len(power)
    k = np.arange(RUN, n - 1)
    sums = np.cumsum(power)
    before = sums[k - 1] / k
    after = (sums[-1] - sums[k - 1]) / (n - k)
    costs = k * np.log(before) + (n - k) * np.log(after)
    return int(k[costs.argmin()])


def _first_predictable(record: Complex, onset: int, peak: int) -> int:
    """Go back from the peak for as long as each sample follows from those after it.

    A sum of exponentials obeys a linear recurrence, and the blow that started it does not.
    """
    settled = min(2 * peak - onset, len(record) - FEWEST_KEPT)
    training = record[settled : settled + _MOST_TRAINING]
    lags = max(2, min(len(training) // _SAMPLES_PER_LAG, _MOST_LAGS))
    windows = sliding_window_view(training, lags + 1)
    weights = np.linalg.lstsq(windows[:, 1:], windows[:, 0], rcond=1e-10)[0]
    taps = np.append(1, -weights)

    # The earliest errors set the bar, since the noise may fade with the signal.
    usual_error = np.sqrt(np.mean(np.abs(windows[: 4 * lags] @ taps) ** 2))
    limit = _SURPRISE * usual_error + 1e-9
    if record[:onset].std() > limit:
        return 0  # The quiet stretch is more than noise, so it is part of the signal.

    errors = np.abs(sliding_window_view(record[onset : settled + lags + 1], lags + 1) @ taps)
    last_surprise = int(np.flatnonzero(errors > limit).max(initial=-1))
    return onset + last_surprise + 1
