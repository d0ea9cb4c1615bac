"""How large a ν rounding alone can leave. A fit that gets below it has nothing more to find."""

import numpy as np

from ceapnb.beyond.digits import resolution
from ceapnb.common.arrays import Complex

EPS = np.finfo(float).eps

_OPERATIONS = 16  # Rounding errors that the first sample is allowed. Each later one gets one more.
_FEW_LEVELS = 0.1  # A record with steps so coarse, such as a square wave, is taken as meant.


def arithmetic_error(y: Complex) -> float:
    """Bound the ν of an exact signal computed in double precision, whose phase drifts with k."""
    return float(np.sum((EPS * (_OPERATIONS + np.arange(len(y))) * np.abs(y.T)) ** 2))


def storage_error(record: Complex, unit: float) -> float:
    """Bound the ν, in the given unit, of an exact signal stored with the digits it shows."""
    values = np.concatenate([record.real, np.imag(record)])
    step = resolution(values).max() / unit
    if step >= _FEW_LEVELS:
        return 0.0
    return float(np.count_nonzero(values) * (step / 2) ** 2)


def band_error(short_record: Complex, n: int) -> float:
    """Bound the ν that arithmetic leaves in a band that was cut from n exact samples."""
    return float((EPS * n * np.linalg.norm(short_record)) ** 2)
