"""How finely numbers were rounded, judged from their values alone.

A type says nothing once numbers have been through a text file, so integers, single
precision and short decimals are all recognised by the digits they lack.
"""

import numpy as np

from ceapnb.common.arrays import Real

_EPS = np.finfo(float).eps


def resolution(values: Real) -> Real:
    """Return the step to which each value may have been rounded; 0 for full precision."""
    sizes = np.abs(values)
    used = sizes > 1e-290
    if not used.any():
        return np.zeros(sizes.shape)
    steps = np.maximum(_binary_steps(sizes[used]), _decimal_steps(sizes[used]))
    result = np.full(sizes.shape, steps.min())
    result[used] = steps
    return result


def _binary_steps(sizes: Real) -> Real:
    """Allow for single precision, which keeps 24 bits."""
    mantissas, exponents = np.frexp(sizes)
    if (mantissas == mantissas.astype(np.float32)).all():
        return np.ldexp(1.0, exponents - 24)
    return np.zeros(len(sizes))


def _decimal_steps(sizes: Real) -> Real:
    """Allow for a fixed number of decimals, and for a fixed number of significant digits."""
    leading = 10.0 ** np.floor(np.log10(sizes) + 1e-14)
    digits = np.zeros(len(sizes))  # How many each value needs after its first.
    for count in range(13):
        scaled = sizes / leading * 10.0**count
        longer = np.abs(scaled - np.rint(scaled)) > 4 * _EPS * scaled
        if not longer.any():
            last = leading / 10.0**digits
            return np.clip(leading / 10.0**count, last.min(), last[digits == count].max())
        digits[longer] = count + 1
    return np.zeros(len(sizes))
