"""Find where in a record the signal is: after any lead-in, and before any padding."""

import numpy as np

from ceapnb.beyond.fitting.posing.blends import as_one_record
from ceapnb.beyond.fitting.posing.lead_in import FEWEST_KEPT, RUN, lead_in
from ceapnb.common.arrays import Complex
from ceapnb.common.messages import Message, option

_SAME_VALUE = 1e-12  # Padding may differ from itself by this share, after a change of units.
_LAST_STEPS = 2.5  # A rounded decay comes to rest from no more than two steps away.
_FADED = 1e-9  # An unrounded decay has come to rest once it is this share of its greatest size.


def signal_window(
    records: Complex, first: int, trim_front: bool, trim_back: bool, separate: bool = False
) -> tuple[slice, list[Message]]:
    """Trim the ends that the caller left open. Return the window, and a doubt for each cut.

    The records begin at sample `first`.
    """
    if separate:
        # Their mean may cancel. A blend shows an onset best, and a record itself has the digits
        # by which padding is known.
        blend = as_one_record(records.T)
        record = records[np.abs(np.diff(records)).sum(axis=1).argmax()]
    else:
        blend = record = records.mean(axis=0) if len(records) > 1 else records[0]
    start = 0
    stop = len(record)
    if trim_back:
        stop -= padding(record)
    if trim_front:
        start += padding(record[:stop][::-1])
        start += lead_in(blend[start:stop])

    cuts = []
    if start:
        what = (
            f"the signal starts at sample {first + start}, so the lead-in before it was left out "
            "and amplitudes refer to that sample"
        )
        cuts.append(Message(what, "; give ", option("start"), " to choose for yourself"))
    if stop < len(record):
        what = (
            f"the signal ends at sample {first + stop}, so the constant padding from there on "
            "was left out"
        )
        cuts.append(Message(what, "; give ", option("stop"), " to choose for yourself"))
    return slice(first + start, first + stop), cuts


def padding(record: Complex) -> int:
    """Return how many samples at the end repeat one value that the signal did not settle on."""
    last = record[-1]
    distance = np.abs(record - last)
    repeats = int(np.argmax(distance[::-1] > _SAME_VALUE * abs(last)))
    end = len(record) - repeats
    if end < FEWEST_KEPT or repeats < RUN or _settles(record, end):
        return 0
    # Padding that is not zero holds the last value, so its first copy is a real sample.
    if last != 0 and not distance[end:].any():
        return repeats - 1
    return repeats


def _settles(record: Complex, end: int) -> bool:
    """Tell whether the signal arrives at its last value by itself, at sample `end`.

    A decay that has merely sunk below the last digit arrives by the smallest steps there are.
    """
    distance = np.abs(record - record[-1])
    arrival = distance[end - RUN + 1 : end].max()
    if arrival < _FADED * distance.max():
        return True

    steps = np.abs(np.diff(record[: end + 1]))
    finest = steps[steps > 0].min()
    sinks_steadily = np.all(np.diff(distance[end - 2 * RUN : end]) <= 0)
    finest_recurs = np.isclose(steps, finest, atol=0).sum() > 1
    is_rounded = sinks_steadily or finest.is_integer() or finest_recurs
    return bool(is_rounded and arrival < _LAST_STEPS * finest)
