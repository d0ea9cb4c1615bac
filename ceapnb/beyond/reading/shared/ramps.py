"""Whether numbers rise as time stamps do."""

import numpy as np

from ceapnb.common.arrays import Complex, Real

JITTER = 0.12  # The share of a step by which any one step may be off.
DRIFT = 0.01  # The share by which the clock's rate may change over the record.
FEWEST_FOR_A_RAMP = 16  # In a shorter record, noise may rise evenly by chance.
_ENOUGH_TO_TELL = 100_000  # More values would not change the verdict on whether they rise.


def rises(values: Complex) -> bool:
    """Tell whether values could be time stamps: nearly always rising, by like steps."""
    if np.iscomplexobj(values):
        return False
    values = values[:_ENOUGH_TO_TELL]
    steps = np.diff(values[np.isfinite(values)].astype(float))
    if len(steps) < 2:
        return False
    if 2 * np.count_nonzero(steps > 0) < len(steps):  # This spares most signals the median.
        return False
    usual = np.median(steps)
    like_usual = np.abs(steps - usual) <= 0.51 * usual  # Rounding may move a step by half.
    return bool(usual > 0 and like_usual.mean() >= 0.75)


def keeps_pace(values: Real) -> bool:
    """Tell whether rising values keep their pace, as a growing signal does not."""
    early, late = (np.median(half) for half in np.array_split(np.diff(values), 2))
    changes_pace = abs(early - late) > 2 * DRIFT * early
    return not changes_pace


def is_ramp(values: Complex) -> bool:
    """Tell whether values rise along a straight line."""
    return rises(values) and keeps_pace(values)


def increases(values: Complex) -> bool:
    """Tell whether each value is above the last, as in a scan whose steps are of any size."""
    return np.isrealobj(values) and bool((np.diff(values) > 0).all())
