"""Check the arguments that describe a measurement: its window, its noise and its band."""

from typing import Any

import numpy as np

from ceapnb.common.arrays import Complex, Real
from ceapnb.common.checks import positive, refusal, sample_number
from ceapnb.common.messages import Message, option


def window(start: Any, stop: Any, n: int) -> tuple[int, int]:
    """Return the ends of a slice that holds at least two of n samples."""
    first, last, _ = slice(sample_number("start", start), sample_number("stop", stop)).indices(n)
    if last - first < 2:
        raise ValueError(
            Message(
                "the window from ",
                option("start", 0 if start is None else start),
                " to ",
                option("stop", n if stop is None else stop),
                f" is empty, or a single sample; the record has {n}",
            )
        )
    return first, last


def sigmas(sigma: Any, n: int, first: int, last: int) -> float | Real | None:
    """Return one noise level, or one for each sample of the window."""
    if sigma is None:
        return None
    if not np.ndim(sigma):
        return positive("sigma", sigma)
    values = np.asarray(sigma)
    if values.dtype.kind not in "iuf" or values.shape not in [(n,), (last - first,)]:
        raise refusal(
            "sigma",
            f"must be one real number, or one for each of the {n} samples, "
            f"not an array of shape {values.shape} and type {values.dtype}",
        )
    if len(values) == n:
        values = values[first:last]
    bad = np.flatnonzero(~(np.isfinite(values) & (values > 0)))
    if bad.size:
        raise refusal(
            "sigma",
            f"must be positive and finite, but is {values[bad[0]]} at sample {first + bad[0]}",
        )
    return values.astype(float)


def band(ends: Any, dt: float, real: bool) -> tuple[float, float]:
    """Return a range of frequencies in cycles per sample. A real record has no negative ones."""
    try:
        low, high = (float(end) for end in ends)
    except (TypeError, ValueError):
        raise refusal("band", f"must be two frequencies (low, high), not {ends!r}") from None
    if not low < high:
        raise refusal(
            "band", f"must run from a lower frequency to a higher, not from {low:g} to {high:g}"
        )
    if max(-low, high) * dt > 0.5 + 1e-6:
        raise ValueError(
            f"the band {low:g} to {high:g} passes the Nyquist frequency, "
            f"which is {0.5 / dt:g} for dt = {dt:g}"
        )
    if real:
        low, high = max(low, -high, 0), max(-low, high)
    return low * dt, high * dt


def counts(data: Complex, first: int) -> None:
    """Refuse records that cannot be counts of events."""
    if np.iscomplexobj(data):
        raise ValueError("Poisson noise needs counts, and these data are complex")
    if data.max() > 2.0**53:
        raise ValueError(f"Poisson noise needs raw counts, and {data.max():g} is too large for one")
    if (data < 0).any():
        sample = int((data < 0).any(axis=0).argmax())
        raise ValueError(
            f"counts cannot be negative, but sample {first + sample} is {data[:, sample].min():g}; "
            "Poisson noise needs raw counts, with no background taken off"
        )
