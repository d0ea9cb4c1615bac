"""Backward elimination of faint modes, with the noise learnt afresh each time."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.penalties import STRONG


def eliminate(found: Candidate, relearn: Callable[[Candidate], Candidate]) -> Candidate:
    """Drop the faintest mode for as long as a noise that is learnt without it does better.

    A false pole hides the noise that made it, and so looks real under its own model of the noise.
    `relearn` refits a candidate under the noise that its residual shows.
    """
    found = relearn(found)
    if found.problem.order is not None:
        return found
    while not found.problem.budget.exhausted:
        modes = found.model.modes
        losses = np.where(modes.theta == 0, np.inf, found.model.losses)  # A constant is kept.
        if losses.min(initial=np.inf) > STRONG * found.variance:
            return found

        model = found.criterion.descend(modes.without(int(losses.argmin())))
        smaller = relearn(replace(found, model=model, cut_short=False))
        # The two have different noises, so only `lead_over` can compare them. It leaves out the
        # `penalty_factor` that the search asked of this mode, so we add that back, on the part of
        # the penalty that every mode pays.
        dropped = found.model.order - smaller.model.order
        criterion = found.criterion
        surcharge = criterion.least_penalty * ((criterion.penalty_factor - 1) * dropped)
        if found.lead_over(smaller) > surcharge:
            return found
        found = smaller
    return replace(found, out_of_budget=True)
