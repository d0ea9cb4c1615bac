"""The kernel of Section 4, Φ = G exp(-ν/t) / t, used as it stands and with no solver."""

import numpy as np

from ceapnb.common.arrays import Real
from ceapnb.density.grid import Grid


def closed_form_kernel(nu: Real, time: float, grid: Grid) -> Real:
    """Return exp(-ν/t), scaled to unit mass on the grid.

    The scaling stands in for G/t. It also cancels any constant in ν, so the least value can be
    taken off first, and the top of the kernel never underflows.
    """
    with np.errstate(over="ignore"):  # A very short time leaves only the lowest cell.
        kernel = np.exp((nu.min() - nu) / time)
    return kernel / grid.integral(kernel)
