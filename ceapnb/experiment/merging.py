"""The noise level at which the true density stops showing a pair as a peak at each pole."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter

from ceapnb.common.arrays import Complex, Real
from ceapnb.density.grid import VALLEY, Grid

_FRAME = Grid((-1.5, 1.5, -1.5, 1.5), 75)
"""The plane around a pair, scaled and turned so that its poles lie at ±1/2."""


class Parting(NamedTuple):
    """How a density shows a pair."""

    depth: float
    """How far it falls between the two sides, as a share of the lower side's top."""
    drift: float
    """The greater distance from a side's top to its pole, in spacings."""

    @property
    def margin(self) -> float:
        """Positive while the density itself would count as resolving the pair."""
        return min(self.depth - VALLEY, 0.5 - self.drift)


def parting(eigenvalues: Complex, pair: Complex, blur: float = 0.08) -> Parting:
    """Measure a histogram of eigenvalues, blurred by a Gaussian of `blur` spacings.

    A pole's side is what lies within one spacing of it, and 0.3 spacings clear of the line
    midway. Every path between the sides crosses that line, so its highest point is the
    pass. A top's place is the centre of what lies within a tenth of its height.
    """
    z = (eigenvalues.ravel() - pair.mean()) / (pair[1] - pair[0])
    density = gaussian_filter(_FRAME.histogram(z), blur / _FRAME.dx)
    points = _FRAME.points
    tops, drifts = [], []
    for pole in (-0.5, 0.5):
        side = density * ((np.abs(points - pole) < 1) & (points.real * pole > 0.15))
        tops.append(side.max())
        drifts.append(abs(points[side >= (1 - VALLEY) * side.max()].mean() - pole))
    return Parting(float(1 - density[:, _FRAME.size // 2].max() / min(tops)), float(max(drifts)))


def merging_level(partings: Mapping[float, Parting]) -> float:
    """Return the σ at which the margin first reaches zero, or NaN if the levels miss it."""
    levels, margins = np.array([(level, partings[level].margin) for level in sorted(partings)]).T
    after = int(np.argmax(margins < 0))
    if after == 0:
        return np.nan
    two = [after, after - 1]
    return float(np.exp(np.interp(0, margins[two], np.log(levels[two]))))


def resampled_levels(
    spectra: Mapping[float, Complex], pair: Complex, count: int, seed: int
) -> Real:
    """Return the merging level for `count` bootstrap samples of the pencils at each σ.

    The blur varies too, from 0.05 to 0.12 spacings, so that the spread includes that choice.
    """
    rng, levels = np.random.default_rng(seed), []
    for blur in np.linspace(0.05, 0.12, count):
        partings = {}
        for sigma, pencils in spectra.items():
            picked = pencils[rng.integers(len(pencils), size=len(pencils))]
            partings[sigma] = parting(picked[np.abs(picked - pair.mean()) < 0.3], pair, blur)
        levels.append(merging_level(partings))
    return np.array(levels)
