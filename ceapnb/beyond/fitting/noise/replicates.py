"""Fit several records, whose differences hold the noise and no signal."""

from dataclasses import replace

import numpy as np

from ceapnb.beyond.fitting.noise.learning import FEWEST_SAMPLES, learn
from ceapnb.beyond.fitting.noise.one_record import fit_one_record
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.penalties import CLEAR
from ceapnb.beyond.fitting.order.search import Search
from ceapnb.beyond.fitting.posing.problem import Problem
from ceapnb.common.arrays import Complex

_SHARE_FOR_DIFFERENCES = 1 / 3  # Of the budget. The search in the mean record matters more.


def fit_replicates(problem: Problem, colour_was_asked: bool) -> Candidate:
    """Learn the noise from the differences, and search once under it."""
    contrasts = problem.whiten(problem.contrasts.T).T
    may_vary = problem.level is None  # One σ for all the samples says that the noise is even.
    noise = learn(contrasts, 0, colour_was_asked, may_vary)

    # Replicates that differ in size or phase leave their lines in the differences. Those look like
    # a colour, which would then hide the same lines in the mean.
    stray_lines = np.empty(0, complex)
    if noise.lags and len(problem.y) >= FEWEST_SAMPLES:
        stray_lines = _lines_in_differences(problem)
    removed_unknowns = 2 * len(stray_lines) * len(contrasts)
    if stray_lines.size:
        contrasts = _without_lines(problem, contrasts, stray_lines)
        noise = learn(contrasts, removed_unknowns, colour_was_asked, may_vary)

    level = problem.level if noise.white else None  # A colour is measured, and its level with it.
    problem = replace(problem, contrasts=contrasts, projected_out=removed_unknowns)
    found = Search(problem.under(noise, level)).finish()
    return replace(found, unaligned=bool(stray_lines.size))


def _lines_in_differences(problem: Problem) -> Complex:
    """Return the log-poles of the clear lines in the largest difference."""
    largest = problem.contrasts[np.linalg.norm(problem.contrasts, axis=1).argmax()]
    budget = problem.budget.portion(_SHARE_FOR_DIFFERENCES)
    alone = Problem(largest / np.abs(largest).max(), band=problem.band, budget=budget)
    found = fit_one_record(alone, colour_was_asked=False)
    return found.model.modes.theta[found.model.losses > CLEAR * found.variance]


def _without_lines(problem: Problem, contrasts: Complex, theta: Complex) -> Complex:
    """Project the lines, and small shifts of them, out of each difference."""
    basis = np.linalg.qr(problem.whiten(problem.columns(theta))).Q
    contrasts = contrasts - contrasts @ basis.conj() @ basis.T
    return contrasts.real if problem.real else contrasts
