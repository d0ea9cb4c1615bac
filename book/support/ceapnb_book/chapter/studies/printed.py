"""Section 5's solver and bandwidth rule, tried on one data set of the paper's Figure 2."""

from dataclasses import replace
from typing import Any

import numpy as np

from ceapnb.density.chebyshev import Chebyshev
from ceapnb.density.estimator import Estimator
from ceapnb.experiment.paper import FIGURES
from ceapnb_book.chapter.studies.collocation import equations, trial

CASE = FIGURES[2]
TRIAL_STEPS = 25
"""Enough for RK45 to settle on its step, which its stability limit then holds."""


def _collocation(steps: Estimator) -> dict[str, float]:
    """Try the fastest kernel, since an estimate is not finished until all of its kernels are."""
    kernels = replace(steps, solver=Chebyshev).kernels
    i = int(np.argmax([np.max(a / kernels.p) for a in kernels.a]))
    time = max(steps.points[steps.labels == steps.labels[i]].var(), steps.grid.cell_area)
    start = kernels.solver.delta(steps.points[i]) / kernels.p
    found = {}
    for form, rate in equations(kernels, i).items():
        found[f"steps, {form}"], found[f"growth, {form}"] = trial(rate, start, time, TRIAL_STEPS)
    return found


def _rule(steps: Estimator) -> dict[str, Any]:
    """Run the rule, with the printed start, from the paper's first guess and from σ²."""
    theirs, ours = (steps.diffusion(guess, shared_start=True) for guess in (None, 1.0))
    variances = [steps.points[steps.labels == label].var() for label in np.unique(steps.labels)]
    guesses = np.maximum(variances, steps.grid.cell_area) / steps.sigma**2
    powers = np.log(theirs.bandwidths / ours.bandwidths) / np.log(guesses)
    return {"power": np.median(powers), "their guess": theirs.values, "our guess": ours.values}


def printed_draw(seed: int) -> dict[str, Any]:
    """Return both trials. `power` is that of the guess which the rule's answer follows."""
    steps = Estimator(CASE.data(seed), CASE.sigma, CASE.grid, seed)
    return _collocation(steps) | _rule(steps)
