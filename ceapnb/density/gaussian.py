"""The Gaussian kernel estimate of Botev, Grotowski and Kroese, from `kde-diffusion`."""

import numpy as np
from kde_diffusion import kde2d

from ceapnb.common.arrays import Complex, Real
from ceapnb.common.messages import Message, option
from ceapnb.density.grid import Grid


def gaussian_density(points: Complex, grid: Grid) -> tuple[Real, Real]:
    """Return the estimate, with unit mass, and the kernel's deviations along x and y.

    Raises:
        ValueError: if the search for a bandwidth does not converge.
    """
    limits = (grid.region[:2], grid.region[2:])
    try:
        with np.errstate(divide="raise", invalid="raise", over="raise", under="ignore"):
            values, _, widths = kde2d(points.real, points.imag, grid.size, limits)
    except (ValueError, FloatingPointError, RuntimeError):
        raise ValueError(
            Message(
                f"the Gaussian bandwidth did not converge on the {len(points)} eigenvalues in the "
                "region; use more replicates, a larger ",
                option("region"),
                " or another ",
                option("method"),
            )
        ) from None
    # kde2d rounds the size up to a power of two. Share its cells out by overlap.
    ours = np.linspace(0, 1, grid.size + 1)[:, None]
    theirs = np.linspace(0, 1, len(values) + 1)
    overlap = np.maximum(np.minimum(ours[1:], theirs[1:]) - np.maximum(ours[:-1], theirs[:-1]), 0)
    values = overlap @ np.maximum(values.T, 0) @ overlap.T
    return values / grid.integral(values), widths
