"""Check that time stamps are evenly spaced, and measure their step."""

from collections.abc import Callable

import numpy as np

from ceapnb.beyond.digits import resolution
from ceapnb.beyond.reading.shared.ramps import DRIFT, JITTER
from ceapnb.common.arrays import Real

_MOST_JITTER = 0.4  # The jitter allowed if all steps scatter alike. Half could be a lost sample.

_LIKE_STEPS = (0.01, 0.1, 0.3, 0.55)
"""The shares by which neighbouring steps may differ: in exact stamps first, and last in rough."""
_MUCH_LONGER = 1.2  # A rougher stretch must gain this much, and not just an odd step at its end.
_RUNS_TRIED = 3  # The longest run of like steps may be uneven, as in a logarithmic scan.
_SHORTEST_STRETCH = 8  # A few samples are evenly spaced by chance, and too few for a fit.


def time_step(stamps: Real, place: Callable[[int], str]) -> tuple[float, float]:
    """Return the step of evenly spaced stamps, and how many steps they stray beyond rounding.

    Raises:
        ValueError: at a gap, a repeat or an uneven step, naming its place.
    """
    if np.iscomplexobj(stamps):
        raise ValueError("the time column holds complex numbers")
    steps = np.diff(stamps)
    usual = float(np.median(steps))
    if usual <= 0:
        raise ValueError(
            f"{place(int(np.argmax(steps <= 0)) + 1)}: the time does not increase; "
            "sort the rows, or write the stamps with more digits"
        )

    # The slope of a straight line through all the stamps averages out their rounding.
    counts = np.arange(len(stamps)) - (len(stamps) - 1) / 2
    elapsed = stamps - stamps[0]
    slope = float(counts @ elapsed / (counts @ counts))
    step = float(f"{slope:.12g}")
    off_line = np.abs(elapsed - elapsed.mean() - slope * counts)
    off_step = np.abs(steps - slope)

    # Stamps may be off by their last digit, but never by so much that it could hide a gap.
    float_error = 1e-4 * usual + 4 * np.finfo(float).eps * np.abs(stamps).max()
    last_digit = resolution(stamps) + float_error
    step_rounding = np.minimum(last_digit[1:] + last_digit[:-1] + float_error, 1.3 * usual) / 2
    line_rounding = np.minimum(np.maximum(last_digit, last_digit.max() / 5), 0.35 * usual)
    only_rounded = off_step <= step_rounding
    if only_rounded.all() and (off_line <= line_rounding).all():
        return step, 0.0

    jitter = np.clip(8 * np.median(off_step), JITTER * usual, _MOST_JITTER * usual)
    drift = DRIFT * slope * len(stamps) / 4  # How far a change of rate bends the line.
    steady = off_line.max() <= max(jitter, drift)
    if steady and (only_rounded | (off_step <= jitter)).all():
        return step, float(off_line.max() / slope)

    off_usual = np.abs(steps - usual)
    first_of_worst = int(np.argmax(off_usual >= 0.9 * off_usual.max()))
    raise ValueError(
        f"{place(first_of_worst + 1)}: a gap or an uneven time step: "
        f"{steps[first_of_worst]:.6g} where the usual step is {usual:.6g}"
    )


def is_even(stamps: Real) -> bool:
    """Tell whether `time_step` accepts these stamps."""
    try:
        time_step(stamps, str)
    except ValueError:
        return False
    return True


def longest_even_stretch(stamps: Real) -> slice | None:
    """Return the longest stretch of stamps that is evenly spaced, if there is one worth a fit."""
    if np.iscomplexobj(stamps):
        return None
    steps = np.diff(stamps)
    best = None
    to_beat = float(_SHORTEST_STRETCH - 1)
    for tolerance in _LIKE_STEPS:
        unlike = np.abs(np.diff(steps)) > tolerance * np.maximum(steps[1:], steps[:-1])
        edges = np.r_[0, np.flatnonzero(unlike) + 1, len(steps)]
        for run in np.argsort(-np.diff(edges), kind="stable")[:_RUNS_TRIED]:
            stretch = slice(int(edges[run]), int(edges[run + 1]) + 1)
            length = stretch.stop - stretch.start
            if length > to_beat and is_even(stamps[stretch]):
                best = stretch
                to_beat = _MUCH_LONGER * length
    return best
