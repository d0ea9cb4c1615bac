"""Go to the exact minimum, and see that the modes still pay their way there."""

from dataclasses import replace

import numpy as np

from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.penalties import copies


def polish(found: Candidate) -> Candidate:
    """Return the polished candidate, or a smaller one if polishing shows that to be better.

    The search stops each descent early, so two of its poles may have been on their way to merging.
    They then escaped the penalty for a copy, and must meet the lower orders again.
    """
    best = found.polished()
    has_merged = copies(best.model) > copies(found.model)
    if not has_merged or found.problem.order is not None or best.within_rounding:
        return best

    smaller = best
    while copies(smaller.model) and not found.problem.budget.exhausted:
        modes = smaller.model.modes
        losses = np.where(modes.theta == 0, np.inf, smaller.model.losses)  # A constant is kept.
        model = smaller.criterion.descend(modes.without(int(losses.argmin())), final=True)
        smaller = replace(smaller, model=model)
        if smaller.lead_over(best) > 0:
            best = smaller
    return best
