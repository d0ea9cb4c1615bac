"""The time step of a column of time stamps."""

from collections.abc import Callable

import numpy as np

from ceapnb.arrays import Real
from ceapnb.digits import resolution


def time_step(stamps: Real, place: Callable[[int], str]) -> float:
    """Return the step of evenly spaced stamps, which may have been rounded.

    Raises:
        ValueError: at a gap, a repeat or an uneven step, naming its place.
    """
    if np.iscomplexobj(stamps):
        raise ValueError("the time column holds complex numbers")
    k = np.arange(len(stamps)) - (len(stamps) - 1) / 2
    elapsed = stamps - stamps[0]
    step = float(k @ elapsed / (k @ k))
    steps, drift = np.diff(stamps), elapsed - elapsed.mean() - step * k
    usual = float(np.median(steps))
    if usual <= 0:
        raise ValueError(
            f"{place(int(np.argmax(steps <= 0)) + 1)}: the time does not increase; "
            "sort the rows, or write the stamps with more digits"
        )

    # Stamps may be off by their last digit, but never by so much that it could hide a gap.
    noise = 1e-4 * usual + 4 * np.finfo(float).eps * np.abs(stamps).max()
    slack = resolution(stamps) + noise
    uneven = np.abs(steps - step) > np.minimum(slack[1:] + slack[:-1] + noise, 1.3 * usual) / 2
    adrift = np.abs(drift) > np.minimum(np.maximum(slack, slack.max() / 5), 0.35 * usual)
    if not (uneven.any() or adrift.any()):
        return float(f"{step:.12g}")
    departure = np.abs(steps - usual)
    index = int(np.argmax(departure >= 0.9 * departure.max())) + 1
    raise ValueError(
        f"{place(index)}: a gap or an uneven time step: {steps[index - 1]:.6g} where the usual "
        f"step is {usual:.6g}; the samples must be evenly spaced"
    )
