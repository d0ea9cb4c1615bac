"""Decide whether the slowest decay is really a constant background."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ceapnb.beyond.fitting.least_squares.modes import Modes
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.penalties import EVIDENCE

# Counts under this share of the peak, which fade by fewer e-folds than this over the record, are
# a background. Left free to slope, one trades off against the lifetimes that are wanted.
_FLOOR_HEIGHT = 0.01
_FLOOR_FADING = 1.5


def with_background(found: Candidate, polish: Callable[[Candidate], Candidate]) -> Candidate:
    """Hold the slowest decay constant, unless the data show that it is not.

    `polish` takes a candidate to the exact maximum of its likelihood.
    """
    modes = found.model.modes
    e_folds = np.where(modes.theta.imag == 0, len(found.residual) * np.abs(modes.theta), np.inf)
    if not 0 < e_folds.min(initial=np.inf) < np.inf:
        return found  # There is a constant already, or no decay at all.

    slowest = int(e_folds.argmin())
    theta = modes.theta.copy()
    theta[slowest] = 0
    held = replace(found, model=found.criterion.descend(Modes(theta, modes.partner)))
    loss = held.model.nu - found.model.nu
    if loss <= EVIDENCE * found.variance + found.problem.arithmetic:
        return polish(held)

    heights = found.model.heights
    is_faint = heights[slowest] < _FLOOR_HEIGHT * heights.max()
    if found.is_poisson and is_faint and e_folds[slowest] < _FLOOR_FADING:
        return replace(polish(held), rivals=(*found.rivals, found))
    return found
