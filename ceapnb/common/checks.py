"""Check what a caller passes in, and name the cause when it will not do."""

import sys
import warnings
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ceapnb.common.arrays import Complex, Region
from ceapnb.common.messages import Message, option, worded

SANE_STEP = 1e100  # A time step beyond this, or its inverse, would overflow the rates.

AMPLITUDES = ("auto", "shared", "separate")
"""What a caller may say of several records, to the reader, the fit or a density."""

MOST_FIT_SAMPLES = 262_144
"""The longest record that is taken whole, by a fit or by an experiment."""


class DataWarning(UserWarning):
    """The data seem to break an assumption of the method, so the result may mislead."""


def records(data: ArrayLike) -> Complex:
    """Return the data with shape (R, n): as float64 if it is real, else as complex128."""
    if np.ma.is_masked(data):
        raise ValueError("data has masked samples; the method needs a record with no gaps")
    try:
        array = np.asarray(data)
    except ValueError:
        raise ValueError("the replicates in data must all have the same length") from None
    if array.dtype.kind not in "iufc":
        raise ValueError(f"data must hold real or complex numbers, not {array.dtype.name}")
    if array.ndim not in (1, 2):
        raise ValueError(f"data must have shape (n,) or (replicates, n), not {array.shape}")
    if not np.isfinite(array).all():
        first = np.argwhere(~np.isfinite(array))[0].tolist()
        raise ValueError(f"data must be finite, but holds NaN or infinity at index {first}")
    if array.ndim == 2 and array.shape[1] == 1 and len(array) > 1:
        _warn(f"data has shape {array.shape}, so axis 0 was taken as the time axis of one record")
        array = array.T
    array = np.atleast_2d(array)
    if array.shape[1] < 2 or not array.size:
        raise ValueError(f"too few samples: data has shape {array.shape}, and a record needs 2")
    real = array.dtype.kind != "c" or not array.imag.any()
    array = array.real.astype(float) if real else array.astype(complex)
    if _looks_transposed(array):
        _warn(
            Message(
                f"data was read as {len(array)} replicates of {array.shape[1]} samples, with time "
                "along axis 1, but time seems to run along axis 0; if it does, ",
                worded(python="pass data.T", command="give --time-axis 0"),
            )
        )
    return array


def _warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=4)


def _looks_transposed(array: Complex) -> bool:
    """Replicates share a signal, which survives averaging along the right axis only."""
    count, n = array.shape
    if count == 1 or not array.any():
        return False
    scaled = array / np.abs(array).max()
    if min(count, n) >= 8 and _likeness(scaled) > 2 * _likeness(scaled.T):
        return False  # The rows hold a signal, even if it cancels in their mean.
    along_time = count * scaled.mean(axis=0).var()
    along_replicates = n * scaled.mean(axis=1).var()
    if count > n:
        return bool(n < 8 or along_time < 2 * along_replicates)
    return bool(min(count, n) >= 16 and along_replicates > 5 * along_time)


def _likeness(rows: Complex) -> float:
    """Return how alike the near neighbours in a row are: about 0 in noise, and 1 in a tone."""
    rows = rows - rows.mean(axis=1, keepdims=True)
    products = [abs(np.vdot(rows[:, :-lag], rows[:, lag:])) for lag in (1, 2)]
    return max(products) / (np.vdot(rows, rows).real or 1)


def length(data: Complex, limit: int, purpose: str, remedy: str = "") -> int:
    """Return the number of samples in a record, which must be within the limit."""
    n = data.shape[1]
    if n > limit:
        remedy = remedy or f"keep the first {limit:,}, or filter and decimate the record"
        trouble = f"{n:,} samples exceed the limit of {limit:,} for {purpose}; "
        raise ValueError(Message(trouble, remedy))
    return n


def refusal(name: str, trouble: str) -> ValueError:
    """Return the refusal of an argument. A phrase, such as "each method", has no flag."""
    subject = option(name) if name.isidentifier() else name
    return ValueError(Message(subject, " ", trouble))


def positive(name: str, value: Any) -> float:
    """Return a finite number above zero."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        raise refusal(name, "is too large for a floating-point number")
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise refusal(name, f"must be a positive, finite number, not {value!r}")
    return float(value)


def step(dt: Any) -> float:
    """Return a time between samples."""
    dt = positive("dt", dt)
    if not 1 / SANE_STEP < dt < SANE_STEP:
        raise refusal("dt", f"must lie between 1e-100 and 1e100, not {dt:g}")
    return dt


def whole(name: str, value: Any, least: int, most: int | None = None) -> int:
    """Return an integer in a range."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise refusal(name, f"must be a whole number of at least {least}, not {value!r}")
    if most is not None and int(value) > most:
        raise refusal(name, f"is {value}, over the limit of {most}; use {most} or less")
    return int(value)


def sample_number(name: str, value: object) -> int | None:
    """Return one end of a slice of samples, or None if it is left open."""
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise refusal(name, f"must be a whole sample number, not {value!r}")
    return int(value)


def flag(name: str, value: Any) -> bool:
    """Return True or False."""
    if not isinstance(value, bool | np.bool_):
        raise refusal(name, f"must be True or False, not {value!r}")
    return bool(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """Return one of the allowed names."""
    if not isinstance(value, str) or value not in choices:
        raise refusal(name, f"must be one of {', '.join(choices)}, not {value!r}")
    return value


def rectangle(region: Any) -> Region:
    """Return a region with a positive, finite width and height."""
    try:
        x_min, x_max, y_min, y_max = (float(edge) for edge in region)
    except (TypeError, ValueError):
        raise refusal(
            "region", f"must be four numbers (x_min, x_max, y_min, y_max), not {region!r}"
        ) from None
    edges = (x_min, x_max, y_min, y_max)
    if not all(abs(edge) <= 1e6 for edge in edges):
        raise refusal("region", f"must be finite and within ±1e6, not {edges}")
    if x_min > x_max or y_min > y_max:
        raise refusal("region", f"{edges} is inverted; the order is x_min, x_max, y_min, y_max")
    if min(x_max - x_min, y_max - y_min) < 1e-12:
        raise refusal("region", f"{edges} is empty: it has no area")
    return edges
