"""A method of the caller's own: call it, check what it returns, and choose the poles that count."""

import reprlib
from collections.abc import Callable
from textwrap import shorten

import numpy as np
from numpy.typing import ArrayLike

from ceapnb.common.arrays import Complex
from ceapnb.common.tables import printable
from ceapnb.density.grid import inside
from ceapnb.experiment.setups import Setup

OwnMethod = Callable[[Complex, float], ArrayLike]
"""Takes records, shape (R, n), and their σ. Returns poles, the most important first."""

SAME_PLACE = 0.1
"""Poles that lie within this many spacings of each other count as one. Otherwise a method that
finds one pole midway between the two could meet both standards by naming it twice."""

_LONGEST_REASON = 200  # Characters. A reason has to fit in a note below the table.


def poles_from(method: OwnMethod, records: Complex, sigma: float) -> Complex:
    """Call a method on a copy of the records, so that it cannot spoil them for the next.

    Raises:
        ValueError: with the reason, if the method raises anything or does not return poles.
    """
    try:
        answer = method(records.copy(), sigma)
    except (Exception, SystemExit) as error:
        raise ValueError(_one_line(f"{type(error).__name__}: {error}")) from error

    poles = _as_numbers(answer)
    if poles is None:
        raise ValueError(_one_line(f"it returned {_described(answer)}, and not a list of poles"))
    if np.squeeze(poles).ndim > 1:
        raise ValueError(f"it returned an array of shape {poles.shape}, and not a list of poles")
    if not np.isfinite(poles).all():
        raise ValueError("it returned NaN or infinity among its poles")
    return poles.ravel()


def counted(setup: Setup, poles: Complex) -> Complex:
    """Return the first distinct poles in the region, up to as many as it truly has."""
    least_gap = SAME_PLACE * setup.spacing if setup.pair.size else 0.0
    left = poles[inside(poles, setup.region)]
    kept: list[complex] = []
    while left.size and len(kept) < len(setup.poles):
        kept.append(left[0])
        left = left[np.abs(left - left[0]) > least_gap]
    return np.array(kept, complex)


def _as_numbers(answer: object) -> Complex | None:
    """Return a complex array, or None. NumPy alone would make numbers of text, True and None."""
    try:
        array = np.asarray(answer)
        if answer is None or array.dtype.kind not in "iufcO":
            return None
        return array.astype(complex)
    except Exception:  # Another library's array may refuse to be converted in any way it likes.
        return None


def _described(answer: object) -> str:
    if answer is None or isinstance(answer, str | bool | list | tuple):
        return reprlib.repr(answer)
    return f"an object of type {type(answer).__name__}"


def _one_line(text: str) -> str:
    return printable(shorten(text, _LONGEST_REASON, placeholder=" ...")).rstrip(".: ")
