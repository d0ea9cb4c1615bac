"""The time step of a column of time stamps."""

from collections.abc import Callable

import numpy as np

from ceapnb.arrays import Complex, Real
from ceapnb.digits import resolution

_JITTER, _MOST_JITTER, _DRIFT = 0.12, 0.4, 0.01
"""Allowed in one step: always, and if all steps scatter alike. Allowed in the clock's rate."""


def rises(values: Complex) -> bool:
    """Tell whether values could be time stamps: nearly always rising, by like steps."""
    values = values[:100_000]
    steps = np.diff(values[np.isfinite(values)].astype(np.result_type(values, float)))
    if np.iscomplexobj(steps) or len(steps) < 2:
        return False
    usual = np.median(steps)
    return bool(usual > 0 and np.mean(np.abs(steps - usual) <= 0.51 * usual) >= 0.75)


def keeps_pace(values: Real) -> bool:
    """Tell whether rising values keep their pace, as a growing signal does not."""
    halves = [np.median(half) for half in np.array_split(np.diff(values), 2)]
    return not abs(halves[0] - halves[1]) > 0.02 * halves[0]


def time_step(stamps: Real, place: Callable[[int], str]) -> tuple[float, float]:
    """Return the step of evenly spaced stamps, and how many steps they stray beyond rounding.

    Raises:
        ValueError: at a gap, a repeat or an uneven step, naming its place.
    """
    if np.iscomplexobj(stamps):
        raise ValueError("the time column holds complex numbers")
    k = np.arange(len(stamps)) - (len(stamps) - 1) / 2
    elapsed = stamps - stamps[0]
    step = float(k @ elapsed / (k @ k))
    steps, drift = np.diff(stamps), np.abs(elapsed - elapsed.mean() - step * k)
    usual = float(np.median(steps))
    if usual <= 0:
        raise ValueError(
            f"{place(int(np.argmax(steps <= 0)) + 1)}: the time does not increase; "
            "sort the rows, or write the stamps with more digits"
        )

    # Stamps may be off by their last digit, but never by so much that it could hide a gap.
    noise = 1e-4 * usual + 4 * np.finfo(float).eps * np.abs(stamps).max()
    slack, departure = resolution(stamps) + noise, np.abs(steps - step)
    rounded = departure <= np.minimum(slack[1:] + slack[:-1] + noise, 1.3 * usual) / 2
    if (
        rounded.all()
        and (drift <= np.minimum(np.maximum(slack, slack.max() / 5), 0.35 * usual)).all()
    ):
        return float(f"{step:.12g}"), 0.0
    allowed = np.clip(8 * np.median(departure), _JITTER * usual, _MOST_JITTER * usual)
    steady = drift.max() <= max(allowed, _DRIFT * step * len(stamps) / 4)
    if steady and (rounded | (departure <= allowed)).all():
        return float(f"{step:.12g}"), float(drift.max() / step)
    departure = np.abs(steps - usual)
    index = int(np.argmax(departure >= 0.9 * departure.max())) + 1
    raise ValueError(
        f"{place(index)}: a gap or an uneven time step: {steps[index - 1]:.6g} where the usual "
        f"step is {usual:.6g}"
    )
