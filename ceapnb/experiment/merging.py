"""The noise level at which the true density stops showing a pair as two peaks."""

from collections.abc import Mapping

import numpy as np
from scipy.ndimage import gaussian_filter

from ceapnb.arrays import Complex, Real
from ceapnb.density.grid import VALLEY, Grid

_FRAME = Grid((-1.5, 1.5, -1.5, 1.5), 75)
"""The plane around a pair, scaled and turned so that its poles lie at ±1/2."""


def valley_depth(eigenvalues: Complex, pair: Complex, blur: float = 0.08) -> float:
    """Return how far the density falls between the poles, as a share of the lower side.

    A side's height is the greatest within half the spacing of its pole. Every path between
    the sides crosses the line midway, so the highest point of that line is the pass. The
    histogram is first blurred by a Gaussian of `blur` spacings.
    """
    z = (eigenvalues.ravel() - pair.mean()) / (pair[1] - pair[0])
    density = gaussian_filter(_FRAME.histogram(z), blur / _FRAME.dx)
    lower = min(density[np.abs(_FRAME.points - pole) < 0.5].max() for pole in (-0.5, 0.5))
    return float(1 - density[:, _FRAME.size // 2].max() / lower)


def merging_level(depths: Mapping[float, float]) -> float:
    """Return the σ at which the depth first falls to `VALLEY`, or NaN if the levels miss it."""
    levels, values = np.array(sorted(depths.items())).T
    after = int(np.argmax(values < VALLEY))
    if after == 0:
        return np.nan
    two = [after, after - 1]
    return float(np.exp(np.interp(VALLEY, values[two], np.log(levels[two]))))


def resampled_levels(spectra: Mapping[float, Complex], pair: Complex, count: int, seed: int) -> Real:
    """Return the merging level for `count` bootstrap samples of the pencils at each σ.

    The blur varies too, from 0.05 to 0.12 spacings, so that the spread includes that choice.
    """
    rng, levels = np.random.default_rng(seed), []
    for blur in np.linspace(0.05, 0.12, count):
        depths = {}
        for sigma, pencils in spectra.items():
            picked = pencils[rng.integers(len(pencils), size=len(pencils))]
            depths[sigma] = valley_depth(picked[np.abs(picked - pair.mean()) < 0.3], pair, blur)
        levels.append(merging_level(depths))
    return np.array(levels)
