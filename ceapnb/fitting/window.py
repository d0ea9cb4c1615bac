"""Find where in a record the signal is: after any lead-in, and before any padding."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from ceapnb.arrays import Complex, Real
from ceapnb.messages import Message, option

_FEWEST = 12  # Samples that must remain.
_RUN = 4  # Samples that make a stretch, of padding or of quiet.
_PILE = 3  # Noise makes an extreme value rarer than those next to it, never so much commoner.
_ABRUPT = 44  # Evidence of a change in loudness. Noise alone supplies it in 1% of records or fewer.
_SURPRISE = 4.5  # In standard deviations: what noise does once in 100,000 samples.


def signal_window(records: Complex, first: int, front: bool, back: bool) -> tuple[slice, list[str]]:
    """Trim the ends that the caller left open. Return the window, and a sentence for each cut.

    The records begin at sample `first`.
    """
    record = records.mean(axis=0) if len(records) > 1 else records[0]
    stop = len(record) - (padding(record) if back else 0)
    cuts: list[str] = []
    start = padding(record[:stop][::-1]) if front else 0
    start += lead_in(record[start:stop]) if front else 0
    if start:
        cuts.append(
            Message(
                f"the signal starts at sample {first + start}, so the lead-in before it was left "
                "out and amplitudes refer to that sample; give ",
                option("start"),
                " to choose for yourself",
            )
        )
    if stop < len(record):
        cuts.append(
            Message(
                f"the signal ends at sample {first + stop}, so the constant padding from there on "
                "was left out; give ",
                option("stop"),
                " to choose for yourself",
            )
        )
    return slice(first + start, first + stop), cuts


def clipping(records: Complex, first: int) -> list[str]:
    """Return a sentence if samples pile up at an extreme value, as those of a full converter do."""
    clipped, parts = np.zeros(records.shape, bool), (records.real, records.imag)
    for values in (sign * part for part in parts for sign in (1, -1) if part.any()):
        at_top = values == values.max()
        if values.max() and at_top.sum() >= _PILE:  # Counts pile up at zero, and are not clipped.
            below = np.unique(values, return_counts=True)[1][-4:-1]
            clipped |= at_top & (below.size > 1 and at_top.sum() >= _PILE * below.max())
    where = first + np.flatnonzero(clipped.any(axis=0))
    return [
        Message(
            f"the record seems to be clipped in {len(where)} samples, which breeds false poles; "
            f"the last is sample {last}, so give ",
            option("start"),
            f" {last + 1} or later",
        )
        for last in where[-1:]
    ]


def padding(record: Complex) -> int:
    """Return how many samples at the end repeat one value that the signal did not settle on."""
    distance = np.abs(record - record[-1])
    end = len(record) - int(np.argmax(distance[::-1] > 1e-12 * abs(record[-1])))
    if end < _FEWEST or len(record) - end < _RUN:
        return 0
    # A decay that has merely sunk below the last digit arrives by the smallest steps there are.
    steps = np.abs(np.diff(record[: end + 1]))
    finest, arrival = steps[steps > 0].min(), distance[end - _RUN + 1 : end].max()
    sinking = np.all(np.diff(distance[end - 2 * _RUN : end]) <= 0)
    rounded = sinking or finest.is_integer() or np.isclose(steps, finest, atol=0).sum() > 1
    settled = arrival < max(2.5 * finest * rounded, 1e-9 * distance.max())
    held = record[-1] != 0 and not distance[end:].any()  # Then the first copy is a real sample.
    return 0 if settled else len(record) - end - int(held)


def lead_in(record: Complex) -> int:
    """Return how many samples pass before the record begins to behave as exponentials do.

    A lead-in is a quiet stretch that ends abruptly and never returns. A slow rise is not one, and
    nor are the lulls of a beat or a square wave.
    """
    distance = np.abs(record - record[:_RUN].mean())
    distance = distance / (distance.max() or 1)
    loud = int(np.argmax(distance >= 1 / 2))
    if loud < _RUN or len(record) - loud < 2 * _FEWEST:
        return 0
    power = distance**2 + 1e-24
    onset = _change_point(power[: loud + 2])
    rise, quiet = loud - onset, power[:onset].mean()
    after = power[onset : loud + max(min(onset, 16), rise)].mean()
    evidence = (onset - 2) * np.log(after / quiet) * (1 + np.iscomplexobj(record))
    calm = uniform_filter1d(power[loud:], max(onset // 2, _RUN)) < 2 * quiet + after / 400
    returns = calm.any() and distance[loud + calm.argmax() :].max() > 1 / 2
    if evidence < _ABRUPT or 2 * rise > onset or returns:
        return 0
    peak = loud + int(distance[loud : loud + 2 * rise + 2].argmax())
    return _first_foretold(record / np.abs(record).max(), onset, peak)


def _change_point(power: Real) -> int:
    """Return the split into two stretches, each of one variance, that is most likely."""
    n, k, sums = len(power), np.arange(_RUN, len(power) - 1), np.cumsum(power)
    costs = k * np.log(sums[k - 1] / k) + (n - k) * np.log((sums[-1] - sums[k - 1]) / (n - k))
    return int(k[costs.argmin()])


def _first_foretold(record: Complex, onset: int, peak: int) -> int:
    """Go back from the peak for as long as each sample follows from those after it."""
    settled = min(2 * peak - onset, len(record) - _FEWEST)
    later = record[settled : settled + 1024]
    lags = max(2, min(len(later) // 6, 24))
    windows = sliding_window_view(later, lags + 1)
    taps = np.append(1, -np.linalg.lstsq(windows[:, 1:], windows[:, 0], rcond=1e-10)[0])
    limit = _SURPRISE * np.sqrt(np.mean(np.abs(windows[: 4 * lags] @ taps) ** 2)) + 1e-9
    if record[:onset].std() > limit:
        return 0  # The quiet stretch is more than noise, so it is part of the signal.
    misses = np.abs(sliding_window_view(record[onset : settled + lags + 1], lags + 1) @ taps)
    return onset + 1 + int(np.flatnonzero(misses > limit).max(initial=-1))
