"""Find where in a record the signal is: after any lead-in, and before any padding."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from ceapnb.arrays import Complex

_FEWEST = 12
"""Samples that must remain."""


def signal_window(records: Complex, first: int, front: bool, back: bool) -> tuple[slice, list[str]]:
    """Trim the ends that the caller left open. Return the window, and a sentence for each cut.

    The records begin at sample `first`.
    """
    record = records.mean(axis=0) if len(records) > 1 else records[0]
    start, stop, cuts = 0, len(record) - (padding(record) if back else 0), []
    if front:
        start = padding(record[:stop][::-1])
        start += lead_in(record[start:stop])
    if start:
        cuts.append(
            f"the signal starts at sample {first + start}, so the lead-in before it was left out "
            "and amplitudes refer to that sample; give start to choose for yourself"
        )
    if stop < len(record):
        cuts.append(
            f"the signal ends at sample {first + stop}, so the constant padding from there on "
            "was left out; give stop to choose for yourself"
        )
    return slice(first + start, first + stop), cuts


def padding(record: Complex) -> int:
    """Return how many samples at the end repeat one value that the signal did not settle on."""
    if abs(record[-1] - record[-2]) > 1e-12 * abs(record[-1]):
        return 0
    distance = np.abs(record - record[-1])
    own = distance > 1e-12 * abs(record[-1])
    end = len(record) - int(own[::-1].argmax())
    if end < _FEWEST or len(record) - end < 4 or np.mean(own[max(end - 32, 0) : end]) < 0.85:
        return 0
    # A decay that has merely sunk below the last digit arrives by the smallest steps there are.
    steps = np.abs(np.diff(record[: end + 1]))
    finest, last = steps[steps > 0].min(), distance[max(end - 3, 0) : end]
    sinking = np.all(np.diff(distance[end - 8 : end]) <= 0)
    rounded = sinking or finest == np.rint(finest) or np.mean(steps <= 1.001 * finest) > 0.02
    if last.max() < 1e-9 * distance.max() or (rounded and last.max() < 2.5 * finest):
        return 0
    held = record[-1] != 0 and not distance[end:].any()  # Then the first copy is a real sample.
    return len(record) - end - int(held)


def lead_in(record: Complex) -> int:
    """Return how many samples pass before the record begins to behave as exponentials do.

    A lead-in is a quiet stretch that ends abruptly and never returns. A slow rise from the very
    first sample is not one, and nor are the lulls of a beat or a square wave.
    """
    record = record / (np.abs(record).max() or 1)
    distance = np.abs(record - record[:4].mean())
    loud = int(np.argmax(distance >= distance.max() / 2))
    if loud < 4 or len(record) - loud < 2 * _FEWEST:
        return 0
    onset = _change_point(record[: loud + 2])
    lead, rise = record[:onset], loud - onset
    distance = np.abs(record - lead.mean())
    after = np.mean(distance[onset : loud + max(min(onset, 16), rise)] ** 2)
    quiet = max(float(lead.var()), 1e-24 * after)
    # Neighbours in coloured noise are alike, so they count for less than one each.
    fresh = min(1, (np.mean(np.abs(np.diff(lead)) ** 2) + 1e-24 * after) / quiet)
    evidence = fresh * (onset - 2) * np.log(after / quiet) * (1 + np.iscomplexobj(record))
    if after < 4 * quiet or evidence < 44:
        return 0
    if 2 * rise > onset and (onset < 12 or np.mean(distance[onset : 2 * onset] ** 2) < 100 * quiet):
        return 0
    calm = uniform_filter1d(distance[loud:] ** 2, max(onset // 2, 4)) < 2 * quiet + after / 400
    if calm.any() and distance[loud + calm.argmax() :].max() > distance.max() / 2:
        return 0
    peak = loud + int(distance[loud : loud + 2 * rise + 2].argmax())
    return _first_foretold(record, onset, peak, quiet)


def _change_point(values: Complex) -> int:
    """Return the split into two stretches, each of one variance, that is most likely."""
    n, power = len(values), np.abs(values - values[:4].mean()) ** 2
    k, sums = np.arange(4, n - 1), np.cumsum(power + 1e-24 * power.max())
    before = sums[k - 1]
    costs = k * np.log(before / k) + (n - k) * np.log((sums[-1] - before) / (n - k) + 1e-300)
    return int(k[costs.argmin()])


def _first_foretold(record: Complex, onset: int, peak: int, quiet: float) -> int:
    """Go back from the peak for as long as each sample follows from those after it."""
    settled = min(peak + (peak - onset), len(record) - _FEWEST)
    later = record[settled : settled + 1024]
    lags = max(2, min(len(later) // 6, 24))
    windows = sliding_window_view(later, lags + 1)
    taps = np.linalg.lstsq(windows[:, 1:], windows[:, 0], rcond=1e-10)[0]
    taps = np.append(1, -taps)
    usual = np.sqrt(np.mean(np.abs(windows[: 4 * lags] @ taps) ** 2))
    smooth = onset < 24 or 2 * np.mean(np.abs(np.diff(record[:onset])) ** 2) < quiet
    if smooth and quiet > 30 * usual**2 + 1e-20:
        return 0  # The quiet stretch is more than noise, so it is part of the signal.
    surprise = np.abs(sliding_window_view(record[onset : settled + lags + 1], lags + 1) @ taps)
    (odd,) = np.nonzero(surprise > 4.5 * usual + 1e-9 * np.abs(later).max())
    return onset + (int(odd[-1]) + 1 if odd.size else 0)
